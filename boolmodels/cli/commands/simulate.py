"""`boolmodels simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import note, present
from boolmodels.cli.sources import open_model

if TYPE_CHECKING:
    from boolmodels.compiler.compile import InputMode, Scheme
    from boolmodels.model.model import Parameters


@click.command(
    "simulate",
    epilog=options.examples(
        "boolmodels simulate yeast.bn --from G1 --flip Cln3",
        "boolmodels simulate yeast.bn --from G1,Cln3 --update async --seed 2 --plot run.png",
    ),
)
@options.file_argument
@click.option(
    "--from",
    "start",
    metavar="STATE",
    shell_complete=completion.states,
    help="A named state, digits such as 0110, or states and nodes as G1,A,B=2.  "
    "[default: the first named state, or all off]",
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
@options.model_options
@options.update_option
@options.seed_option
@options.plot_option
@options.format_option()
def command(
    file: str,
    start: str | None,
    flip: tuple[str, ...],
    max_steps: int | None,
    fix: dict[str, int],
    inputs: InputMode,
    parameters: Parameters,
    input_format: str | None,
    update: Scheme | None,
    seed: int,
    plot: Path | None,
    output_format: str,
) -> None:
    """Follow one run to its attractor, and watch a perturbation spread or heal."""
    from boolmodels.report.simulation import views
    from boolmodels.studies.simulation import simulate

    model = open_model(file, parameters, input_format)
    result = simulate(
        model,
        start,
        ",".join(flip),
        fix=fix,
        inputs=inputs,
        update=update,
        seed=seed,
        max_steps=max_steps,
    )
    shown = views(result)
    present(shown, output_format)
    if plot:
        from boolmodels.report.render.figure import save_drawing

        save_drawing(shown.drawing(), plot)
        note(f"wrote {plot}")
