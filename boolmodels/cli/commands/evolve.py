"""`boolmodels evolve`"""

from __future__ import annotations

from pathlib import Path
from typing import get_args

import click

from boolmodels.cli import options
from boolmodels.cli.console import note, present
from boolmodels.cli.progress import progress_bar
from boolmodels.cli.sources import open_model
from boolmodels.cli.values import ModelFile, OutputFile, at_least
from boolmodels.compiler.compile import Scheme
from boolmodels.formats.guard import require_no_model, write_model, write_result
from boolmodels.formats.writing import export, format_for
from boolmodels.report import evolution as report
from boolmodels.report.render.data import to_csv
from boolmodels.studies.random.evolution import (
    DEFAULT_SAMPLES,
    DEFAULT_STEPS,
    MAX_EXACT_NODES,
    evolve,
)


@click.command(
    epilog=options.examples("boolmodels evolve chaotic.bn -o robust.bn --seed 1 --plot walk.png")
)
@options.file_argument
@click.option(
    "-o", "--output", type=ModelFile(), metavar="OUT", required=True, help="The evolved model."
)
@click.option(
    "--history",
    type=OutputFile(),
    metavar="FILE",
    help="The fitness at each step, as CSV.  [default: beside OUT, as NAME.history.csv]",
)
@click.option(
    "--steps",
    type=at_least(0),
    default=DEFAULT_STEPS,
    metavar="N",
    help=f"The most mutations to try.  [default: {DEFAULT_STEPS}]",
)
@click.option(
    "--samples",
    type=at_least(1),
    default=DEFAULT_SAMPLES,
    metavar="N",
    help=f"Above {MAX_EXACT_NODES} nodes: flips for one fitness.  [default: {DEFAULT_SAMPLES}]",
)
@click.option(
    "--from",
    "start",
    metavar="others=random",
    help="Set aside a model's own start, from which it cannot evolve.",
)
@click.option(
    "--update",
    type=click.Choice(get_args(Scheme)),
    metavar="sync",
    help="Set aside a model's asynchronous scheme and its rates, under which it cannot evolve.",
)
@options.seed_option
@options.max_steps_option
@options.threads_option
@options.reading_options
@options.plot_option
@options.format_option()
def command(
    file: str,
    output: Path,
    history: Path | None,
    steps: int,
    samples: int,
    start: str | None,
    update: Scheme | None,
    seed: int,
    max_steps: int | None,
    threads: int | None,
    reading: options.Reading,
    plot: Path | None,
    output_format: str,
) -> None:
    """Evolve a model for robustness, by an adaptive walk after Szejka and Drossel.

    Each step mutates the wiring or the function of one node, and keeps the mutant unless its
    P_ret(1) is lower. Inputs keep their rules, and no rule becomes constant. The final curve is
    measured afresh, not on the samples that selected it.
    """
    model_format = format_for(output)  # refused now, not after the walk
    history = history or output.with_suffix(".history.csv")
    options.require_distinct(output=output, history=history, plot=plot)
    require_no_model(history)
    if model_format == "dot":  # a diagram holds no rules
        require_no_model(output)
    model = open_model(file, **reading)
    with progress_bar() as progress:
        evolution = evolve(
            model,
            steps,
            start=start,
            update=update,
            seed=seed,
            samples=samples,
            max_steps=max_steps,
            threads=threads,
            progress=progress,
        )
    views, written = report.views(evolution), export(evolution.model, model_format, alone=True)
    original = write_model(output, written.text, source=file)
    if original:
        note(f"{output} was the model to evolve; the original is kept as {original}")
    for remark in written.notes:
        note(remark)
    write_result(history, to_csv(*views.table()[:2]))
    if plot:
        from boolmodels.report.render.figure import save_drawing

        save_drawing(views.drawing(), plot)
    present(views, output_format)
    note(f"wrote the model to {output} and the history to {history}")
