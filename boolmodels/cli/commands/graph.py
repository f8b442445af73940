"""`boolmodels graph`."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from boolmodels.cli import completion, options, values
from boolmodels.cli.console import note
from boolmodels.cli.experiments import open_experiment
from boolmodels.cli.progress import progress_bar
from boolmodels.errors import OptionError
from boolmodels.formats.guard import write_result
from boolmodels.model.names import node_list

if TYPE_CHECKING:
    from boolmodels.compiler.experiment import Experiment, Setup
    from boolmodels.compiler.network import Network
    from boolmodels.report.graph.wiring import Paint

_PICTURES = (".svg", ".png", ".pdf")
_TEXTS = (".dot", ".gv", ".graphml")


@click.command(
    "graph",
    epilog=options.examples(
        "boolmodels graph yeast.bn -o flow.svg",
        "boolmodels graph yeast.bn --kind wiring --paint G1 -o wiring.pdf",
        "boolmodels graph cell_fate.bn --kind wiring --around CASP8,NFkB -o part.png",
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
@click.option(
    "--kind",
    type=click.Choice(["states", "wiring"]),
    default="states",
    help="The states and their transitions, or who regulates whom.  [default: states]",
)
@click.option(
    "--paint",
    metavar="STATE",
    shell_complete=completion.starts,
    help="Colour the wiring by a state, given as for --from, or by the attractor that has this "
    "number in the report of analyze.",
)
@options.list_option(
    "--around", "A,B", completion.nodes, "Of the wiring, only the links to and from these nodes."
)
@options.experiment_options("start", "fix", "inputs", "update")
@options.reading_options
def command(
    file: str,
    output: Path,
    kind: str,
    paint: str | None,
    around: str | None,
    setup: Setup,
    reading: options.Reading,
) -> None:
    """Draw all states of a small model as they flow into its attractors, or any model's wiring.

    A picture holds up to 16,384 states (14 Boolean nodes), and DOT or GraphML up to 65,536. With a
    start, only the states that it reaches count.
    """
    if output.suffix.lower() not in (*_PICTURES, *_TEXTS):
        endings = ", ".join([*_PICTURES, *_TEXTS])
        raise click.UsageError(f"cannot write {output}: its name must end in one of {endings}.")
    for flag, value in (("--paint", paint), ("--around", around)):
        if value is not None and kind != "wiring":
            raise click.UsageError(f"{flag} needs --kind wiring.")
    if kind == "states":
        _write_states(open_experiment(file, reading, {**setup, "outputs": ()}).network, output)
    else:
        experiment = open_experiment(file, reading, setup)
        rank = _rank(paint or "", experiment.network)
        if rank is None and (setup["start"] or setup["update"]):
            flag = "--from" if setup["start"] else "--update"
            note(f"{flag} does not change the wiring; it chooses the attractors for --paint 1")
        nodes = [] if around is None else node_list(around, experiment.model, "draw around")
        colours = None if paint is None else _paint(experiment, paint)
        _write_wiring(experiment, colours, nodes, output)
    note(f"wrote {output}")


def _write_states(network: Network, output: Path) -> None:
    from boolmodels.studies.state_flow import flow
    from boolmodels.studies.state_graph import MOST_STATES

    if output.suffix.lower() in _PICTURES:
        from boolmodels.report.graph.states import MOST_STATES_DRAWN, flow_drawing
        from boolmodels.report.render.figure import save_drawing

        save_drawing(flow_drawing(flow(network, MOST_STATES_DRAWN)), output)
    else:
        from boolmodels.report.graph.export import flow_dot, flow_graphml

        text = flow_graphml if output.suffix.lower() == ".graphml" else flow_dot
        write_result(output, text(flow(network, MOST_STATES)))


def _write_wiring(
    experiment: Experiment, paint: Paint | None, nodes: list[str], output: Path
) -> None:
    from boolmodels.report.graph.wiring import MOST_NODES, around, laid_out, wiring

    model = experiment.model
    diagram = wiring(model, experiment.network, paint)
    diagram = around(diagram, nodes) if nodes else diagram
    if output.suffix.lower() in _PICTURES:
        from boolmodels.report.render.figure import diagram_drawing, save_drawing

        save_drawing(diagram_drawing(laid_out(diagram, model.positions)), output)
        if len(diagram.boxes) > MOST_NODES:
            note(
                f"a picture shows the {MOST_NODES} best connected nodes; .dot and .graphml hold all"
            )
        if diagram.is_dense and not nodes:
            note("this wiring is dense; --around A,B draws only the links of those nodes")
    else:
        from boolmodels.report.graph.export import wiring_dot, wiring_graphml

        text = wiring_graphml if output.suffix.lower() == ".graphml" else wiring_dot
        write_result(output, text(diagram, model.positions))


def _rank(text: str, network: Network) -> int | None:
    """A number is that of an attractor, unless it is a name or has a digit for each node."""
    is_name = text in {*network.space.nodes, *network.fixed, *network.start_names}
    is_state = is_name or len(text) == len(network.space)
    return int(text) if re.fullmatch("[0-9]{1,6}", text) and not is_state else None


def _paint(experiment: Experiment, text: str) -> Paint:
    from boolmodels.compiler.states import parse_start
    from boolmodels.engines.choice import analyze_network
    from boolmodels.report.formatting import counted
    from boolmodels.report.graph.wiring import attractor_paint, pattern_paint, start_paint
    from boolmodels.results.options import Options

    network = experiment.network
    if (rank := _rank(text, network)) is not None:
        with progress_bar() as progress:
            settings = Options(pret=False, top=max(rank, Options.top))
            analysis = analyze_network(network, settings, progress)
        if not 1 <= rank <= len(analysis.attractors):
            known = counted(len(analysis.attractors), "attractor is", "attractors are")
            raise OptionError(
                f"cannot paint attractor {rank}: {known} listed, from 1 on; "
                f"a state has {counted(len(network.space), 'digit')}"
            )
        return attractor_paint(analysis, rank)
    is_pattern = re.fullmatch("[0-9*]+", text) and "*" in text
    if is_pattern and len(text) == len(network.space):
        pairs = zip(text, network.space.levels, strict=True)
        if all(mark == "*" or int(mark) in levels for mark, levels in pairs):
            return pattern_paint(network, text, "")
    if is_pattern:
        nodes = counted(len(network.space), "unfixed node")
        raise OptionError(f"cannot paint {text}: give a level or * for each of {nodes}")
    try:
        state = parse_start(text, experiment.model, lambda: network.space, states_first=True)
    except OptionError as error:
        raise OptionError(str(error).replace("start from", "paint", 1)) from None
    return start_paint(replace(experiment, start=state).network)
