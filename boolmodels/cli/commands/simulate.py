"""`boolmodels simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import present
from boolmodels.cli.experiments import open_experiment

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup


@click.command(
    "simulate",
    epilog=options.examples(
        "boolmodels simulate yeast.bn --from G1 --flip Cln3",
        "boolmodels simulate yeast.bn --from G1,Cln3 --update async --seed 2 --plot run.png",
    ),
)
@options.file_argument
@options.experiment_options(
    start=options.start_option("the model's own, or its first named state, or all off")
)
@click.option(
    "--flip",
    metavar="A,B",
    multiple=True,
    shell_complete=completion.nodes,
    help="Also run from the start with these nodes flipped. B=2 gives a level.",
)
@click.option(
    "--max-steps",
    type=values.at_least(1),
    metavar="N",
    help="Give up after so many steps.  [default: 10000, fewer for large models]",
)
@options.reading_options
@options.seed_option
@options.plot_option
@options.format_option()
def command(
    file: str,
    setup: Setup,
    flip: tuple[str, ...],
    max_steps: int | None,
    reading: options.Reading,
    seed: int,
    plot: Path | None,
    output_format: str,
) -> None:
    """Follow one run to its attractor, and watch a perturbation spread or heal."""
    from boolmodels.report.simulation import views
    from boolmodels.studies.simulation import simulate

    model = open_experiment(file, reading, setup).model
    result = simulate(model, flip=",".join(flip), seed=seed, max_steps=max_steps, **setup)
    present(views(result), output_format, plot=plot)
