"""`boolmodels structure`"""

from __future__ import annotations

import click

from boolmodels.cli import options
from boolmodels.cli.console import note, present
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.sources import open_model
from boolmodels.compiler.experiment import Setup
from boolmodels.report.structure import views
from boolmodels.studies.structure.summary import structure


@click.command(
    epilog=options.examples(
        "boolmodels structure critical.bn",
        "boolmodels generate random -n 1000 -k 2 | boolmodels structure - --format json",
    )
)
@options.file_argument
@options.experiment_options("fix", "inputs", "update")
@options.reading_options
@click.option("--no-observe", is_flag=True, help="Only what the rules prove; seek no attractors.")
@options.seed_option
@options.format_option()
def command(
    file: str,
    setup: Setup,
    reading: options.Reading,
    no_observe: bool,
    seed: int,
    output_format: str,
) -> None:
    """Find the frozen core, the relevant components and the average sensitivity.

    Frozen nodes come to one constant value from every start. Of the others, the relevant nodes
    lie on a feedback loop or lead to one, and so decide the attractors. The rest only follow.
    """
    model = open_model(file, **reading)
    with progress_bar() as progress:
        found = structure(
            model,
            fix=setup["fix"],
            inputs=setup["inputs"],
            update=setup["update"],
            observe=not no_observe,
            seed=seed,
            progress=progress,
        )
    for text in found.notes:
        note(text)
    present(views(found), output_format)
