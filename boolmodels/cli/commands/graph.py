"""`boolmodels graph`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.cli import options, values
from boolmodels.cli.console import note
from boolmodels.cli.experiments import open_experiment
from boolmodels.formats.guard import write_result

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Setup

_PICTURES = (".svg", ".png", ".pdf")
_TEXTS = (".dot", ".gv", ".graphml")


@click.command(
    "graph",
    epilog=options.examples(
        "boolmodels graph yeast.bn -o flow.svg",
        "boolmodels graph yeast.bn --update async --fix Cln3=0 -o flow.graphml",
    ),
)
@options.file_argument
@click.option(
    "-o",
    "--output",
    type=values.OutputFile(),
    required=True,
    metavar="FILE",
    help="A picture (.svg, .png, .pdf), or a graph for other programs (.dot, .graphml).",
)
@options.experiment_options("start", "fix", "inputs", "update")
@options.reading_options
def command(
    file: str,
    output: Path,
    setup: Setup,
    reading: options.Reading,
) -> None:
    """Draw all states of a small model as they flow into its attractors, with the main path marked.

    A picture holds up to 16,384 states (14 Boolean nodes), and DOT or GraphML up to 65,536.
    """
    kind = output.suffix.lower()
    if kind not in (*_PICTURES, *_TEXTS):
        endings = ", ".join([*_PICTURES, *_TEXTS])
        raise click.UsageError(f"cannot write {output}: its name must end in one of {endings}.")

    from boolmodels.studies.state_flow import flow
    from boolmodels.studies.state_graph import MOST_STATES

    network = open_experiment(file, reading, {**setup, "outputs": ()}).network
    if kind in _PICTURES:
        from boolmodels.report.graph.states import MOST_STATES_DRAWN, flow_drawing
        from boolmodels.report.render.figure import save_drawing

        save_drawing(flow_drawing(flow(network, MOST_STATES_DRAWN)), output)
    else:
        from boolmodels.report.graph.export import dot, graphml

        write_result(output, (graphml if kind == ".graphml" else dot)(flow(network, MOST_STATES)))
    note(f"wrote {output}")
