"""`boolmodels screen`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.batch import batch_options, resumable
from boolmodels.cli.console import note, present
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup


@click.command(
    "screen",
    epilog=options.examples(
        "boolmodels screen yeast.bn",
        "boolmodels screen yeast.bn --target Cdh1=off --pairs --plot pairs.pdf",
        "boolmodels screen cell_fate.bn --from Resting,TNF --update async --mutants",
        'boolmodels screen drugs.bn --score "Growth - Death" --nodes MEK=0,AKT=0,PI3K=0 --pairs',
    ),
)
@options.file_argument
@options.list_option(
    "--target",
    "OUTPUT=FATE",
    completion.outputs,
    "Rank by the weight with an output on, off, oscillating or at a level. Or A=on,B=off.",
)
@click.option(
    "--score",
    metavar="SUM",
    multiple=True,
    callback=options.once('sum; join several as "A + B"'),
    shell_complete=completion.outputs,
    help='Rank by the long-run mean of a sum of levels, lowest first: "Growth - 2*Death".',
)
@click.option("--pairs", is_flag=True, help="With --target or --score: rank all pairs of clamps.")
@options.clamps_option(
    "--nodes",
    "A,B=0",
    "Try only these nodes, clamps or named mutants.  [default: every node at every level]",
)
@options.clamps_option("--exclude", "A,B=1", "Leave out these nodes, clamps or named mutants.")
@click.option("--mutants", is_flag=True, help="Compare the model's named mutants.")
@click.option(
    "--top",
    type=values.top,
    metavar="K|all",
    help="List the K strongest effects.  [default: 30; all in JSON and CSV]",
)
@options.experiment_options()
@options.reading_options
@options.engine_options
@batch_options
@options.plot_option
@options.html_option
@options.format_option()
@options.rows_option(("mutant", "output"), "mutant")
def command(
    file: str,
    top: int | None,
    setup: Setup,
    reading: options.Reading,
    checkpoint: Path | None,
    plot: Path | None,
    html: Path | None,
    output_format: str,
    rows: str | None,
    **settings: Any,
) -> None:
    """Clamp each node at each of its levels, and show what that does to the outputs.

    Without --target or --score, the rank is by the weight that moves to other attractors.
    If a run is interrupted, the same command resumes it.
    """
    from boolmodels.report.formatting import counted
    from boolmodels.report.screen import views
    from boolmodels.studies.screen import screen

    options.require_agreement(output_format, rows)
    options.require_distinct(checkpoint=checkpoint, plot=plot, html=html)
    model = open_experiment(file, reading, setup).model
    with resumable("screen", checkpoint) as settings["checkpoint"]:
        with progress_bar() as progress:
            result = screen(model, progress=progress, **setup, **settings)
        if result.resumed:
            note(f"resumed: {counted(result.resumed, 'mutant')} came from the checkpoint")
        for text in result.notes:
            note(text)
        command = options.command_line(file, "top")
        present(views(result, top), output_format, rows, plot=plot, html=html, command=command)
