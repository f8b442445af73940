"""`boolmodels reach`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.cli import completion, options
from boolmodels.cli.console import note, present
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar
from boolmodels.results.options import Method

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup


@click.command(
    "reach",
    epilog=options.examples(
        "boolmodels reach cell_fate.bn --from Resting,TNF --update async --to Apoptosis",
        'boolmodels reach yeast.bn --from G1,Cln3 --to "Clb12 and Sic1"',
    ),
)
@options.file_argument
@click.option(
    "--to",
    required=True,
    multiple=True,
    callback=options.once('target; join several as "A and B" or "A or B"'),
    metavar="TARGET",
    shell_complete=completion.targets,
    help='A state\'s name, an expression over nodes and outputs ("A and p53 >= 2"), or A=1,B=0.',
)
@options.experiment_options()
@options.reading_options
@options.method_option
@options.samples_option("the runs", "10,000")
@options.seed_option
@options.threads_option
@options.plot_option
@options.format_option()
def command(
    file: str,
    to: str,
    setup: Setup,
    reading: options.Reading,
    method: Method,
    samples: int | None,
    seed: int,
    threads: int | None,
    plot: Path | None,
    output_format: str,
) -> None:
    """Can a run from the start meet a target, if only in passing? How likely is it, and how?

    "No" is said only when it is proved. The path is a shortest one where that is affordable.
    """
    from boolmodels.report.reach import views
    from boolmodels.studies.reach import reach

    experiment = open_experiment(file, reading, setup)
    with progress_bar() as progress:
        result = reach(
            experiment.model,
            to,
            method=method,
            samples=samples,
            seed=seed,
            threads=threads,
            progress=progress,
            **setup,
        )
    for text in result.notes:
        if text not in experiment.notes:
            note(text)
    present(views(result), output_format, plot=plot)
