"""`boolmodels timecourse`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from boolmodels.cli import completion, options
from boolmodels.cli.console import note, present
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup

FIGURES = ("lines", "combinations", "heatmap", "mutants")


@click.command(
    "timecourse",
    epilog=options.examples(
        "boolmodels timecourse cell_fate.bn --from Resting,TNF --update async --plot fates.pdf",
        "boolmodels timecourse model.cfg --times 1,5,20 --nodes all --format csv",
        "boolmodels timecourse model.bn --at 5:Drug=1 --at 15:Drug=0 --until 40 --mutant p53=0",
    ),
)
@options.file_argument
@click.option(
    "--until", metavar="T", help="The last time.  [default: the model's own, or until it settles]"
)
@options.list_option("--times", "1,5,20", None, "Only these times.")
@options.list_option(
    "--nodes", "A,B|all", completion.nodes, "Follow these nodes beside the outputs."
)
@click.option(
    "--at",
    metavar="T:NODE=LEVEL",
    multiple=True,
    help="Clamp from a time on (10:TNF=0), or release (20:TNF=free). Repeatable.",
)
@click.option("--mutants", is_flag=True, help="Follow the model's named mutants too.")
@click.option(
    "--mutant",
    metavar="NAME|A=0,B=1",
    multiple=True,
    shell_complete=completion.clamps,
    help="Follow this mutant beside the wild type. Repeatable.",
)
@options.experiment_options()
@options.reading_options
@click.option(
    "--method",
    type=click.Choice(["auto", "exhaustive", "sampled"]),
    default="auto",
    help="auto is exact where that is affordable, and samples otherwise.  [default: auto]",
)
@options.samples_option("the runs", "10,000 or 100,000, fewer if they are slow")
@options.seed_option
@options.threads_option
@options.plot_option
@options.figure_option(FIGURES, "what suits the result")
@options.html_option
@options.format_option()
@options.rows_option(("time", "value", "combination"), "time")
def command(
    file: str,
    mutants: bool,
    mutant: tuple[str, ...],
    setup: Setup,
    reading: options.Reading,
    plot: Path | None,
    figure: str | None,
    html: Path | None,
    output_format: str,
    rows: str | None,
    **settings: Any,
) -> None:
    """Follow the probability of each output, of their combinations and of any nodes over time.

    Under asynchronous updates each node changes at its rate, which is 1 unless the model gives
    another. Under synchronous updates a unit of time is one step.
    """
    from boolmodels.report.timecourse import views
    from boolmodels.studies.timecourse import timecourse

    options.require_agreement(output_format, rows, plot, figure)
    if figure == "mutants" and not (mutants or mutant):
        raise click.UsageError("--figure mutants needs --mutants or --mutant.")
    if settings["until"] is not None and settings["times"] is not None:
        raise click.UsageError("Give --until or --times, not both.")
    options.require_distinct(plot=plot, html=html)
    model = open_experiment(file, reading, setup).model
    chosen = [*(model.mutants if mutants else ()), *mutant] or mutants
    with progress_bar() as progress:
        result = timecourse(model, mutants=chosen, progress=progress, **setup, **settings)
    for text in result.notes:
        note(text)
    line = options.command_line(file)
    present(views(result), output_format, rows, plot=plot, figure=figure, html=html, command=line)
