"""`boolmodels control`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import present
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup


@click.command(
    "control",
    epilog=options.examples(
        "boolmodels control yeast.bn --target Cdh1=on",
        "boolmodels control cell_fate.bn --from Resting,TNF --update async --target Apoptosis=on",
        "boolmodels control drugs.bn --target Growth=off --nodes MEK=0,AKT=0,PI3K=0 --up-to 2",
    ),
)
@options.file_argument
@options.list_option(
    "--target",
    "OUTPUT=FATE",
    completion.outputs,
    "An output or node, and on, off, oscillating or a level. Or several: A=on,B=off.",
    required=True,
)
@click.option(
    "--up-to",
    type=values.at_least(0),
    default=3,
    metavar="K",
    help="The most clamps in a set.  [default: 3]",
)
@options.clamps_option(
    "--nodes",
    "A,B=0",
    "Choose only among these nodes or clamps.  [default: all but inputs and the target's own]",
)
@options.clamps_option("--exclude", "A,B=1", "Leave out these nodes or clamps.")
@click.option(
    "--top",
    type=values.top,
    metavar="K|all",
    help="Show K groups of sets. JSON and CSV always hold all.  [default: 40]",
)
@options.experiment_options("start", "fix", "inputs", "update")
@options.reading_options
@click.option(
    "--effort",
    type=values.at_least(1),
    default=1,
    metavar="N",
    help="Times the usual budget of work, which is about two minutes of one core.  [default: 1]",
)
@options.threads_option
@options.plot_option
@options.html_option
@options.format_option()
def command(
    file: str,
    top: int | None,
    setup: Setup,
    reading: options.Reading,
    plot: Path | None,
    html: Path | None,
    output_format: str,
    **settings: Any,
) -> None:
    """Find every minimal set of clamps under which every attractor shows a target.

    With --from, every attractor that the start reaches. On Ctrl-C, or at the end of its budget, it
    shows what it has proved, and says up to which size that is complete.
    """
    from boolmodels.report.control import views
    from boolmodels.studies.control import control

    options.require_distinct(plot=plot, html=html)
    model = open_experiment(file, reading, setup).model
    with progress_bar() as progress:
        result = control(model, progress=progress, **{**setup, **settings})
    line = options.command_line(file, "top")
    present(views(result, top), output_format, plot=plot, html=html, command=line)
    if result.interrupted:
        raise KeyboardInterrupt
