"""`boolmodels attractors`."""

from __future__ import annotations

from typing import TYPE_CHECKING, get_args

import click

from boolmodels.cli import options, values
from boolmodels.cli.console import present
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar
from boolmodels.report.attractors import SHOWN, views
from boolmodels.results.listing import USUAL_TOP, Kind

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup


@click.command(
    "attractors",
    epilog=options.examples(
        "boolmodels attractors yeast.bn --update async",
        "boolmodels attractors yeast.bn --kind trap-spaces --format csv",
    ),
)
@options.file_argument
@click.option(
    "--kind",
    type=click.Choice(get_args(Kind)),
    default="attractors",
    help="What to find. Trap spaces are the minimal ones.  [default: attractors]",
)
@click.option(
    "--top",
    type=values.top,
    metavar="K|all",
    help=f"List K of them; all are counted.  [default: {SHOWN}; {USUAL_TOP:,} in JSON and CSV]",
)
@options.experiment_options()
@options.reading_options
@options.format_option()
def command(
    file: str,
    kind: Kind,
    top: int | None,
    setup: Setup,
    reading: options.Reading,
    output_format: str,
) -> None:
    """Find all attractors, fixed points or minimal trap spaces, without their basins.

    This reaches far larger models than an exact analysis does. Where they are too many to list,
    they are counted. A search that gives up says so, and shows what it has proved.
    """
    from boolmodels.api import attractors

    if top is None:
        top = SHOWN if output_format == "text" else USUAL_TOP
    model = open_experiment(file, reading, setup).model
    with progress_bar() as progress:
        result = attractors(model, kind, top=top, progress=progress, **setup)
    present(views(result, top), output_format)
