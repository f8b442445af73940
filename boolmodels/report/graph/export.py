"""The state transition graph as text, for Graphviz, Cytoscape and Gephi."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from xml.sax.saxutils import escape

from boolmodels.report.document import colour
from boolmodels.report.formatting import printable
from boolmodels.report.words import active_nodes
from boolmodels.studies.state_flow import Flow
from boolmodels.studies.state_graph import state_names

_KEYS = {
    "graph": {"model": "string", "nodes": "string", "update": "string"},
    "node": {"active": "string", "name": "string", "attractor": "int", "basin": "int"},
    "edge": {"main_path": "boolean"},
}

Facts = dict[str, str | int]


def dot(flow: Flow) -> str:
    network, states = flow.analysis.network, flow.graph.states
    lines = [
        f"digraph {_quoted(network.name)} {{",
        f"  graph [layout=sfdp, overlap=prism, {_attributes(_about(flow))}];",
        '  node [shape=point, fontname=Helvetica]; edge [color="#999999", arrowsize=0.5];',
    ]
    for at, facts in enumerate(_state_facts(flow)):
        look: Facts = {"color": colour(flow.basins[at]), "tooltip": facts["active"]}
        if "attractor" in facts or "name" in facts:  # to Graphviz, `name` is the node's own
            look |= {"shape": "box", "label": facts.pop("name", states[at])}
        lines.append(f'  "{states[at]}" [{_attributes(facts | look)}];')
    for source, target, is_main in _edges(flow):
        marked = " [main_path=true, color=black, penwidth=3]" * is_main
        lines.append(f'  "{source}" -> "{target}"{marked};')
    return "\n".join([*lines, "}", ""])


def graphml(flow: Flow) -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'  <key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>'
            for owner, keys in _KEYS.items()
            for key, kind in keys.items()
        ),
        f'  <graph edgedefault="directed">{_data(_about(flow))}',
    ]
    for state, facts in zip(flow.graph.states, _state_facts(flow), strict=True):
        lines.append(f'    <node id="{state}">{_data(facts)}</node>')
    for source, target, is_main in _edges(flow):
        data = _data({"main_path": str(is_main).lower()})
        lines.append(f'    <edge source="{source}" target="{target}">{data}</edge>')
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def _about(flow: Flow) -> Facts:
    network = flow.analysis.network
    return {
        "model": network.name,
        "nodes": ", ".join(network.space.nodes),
        "update": network.update,
    }


def _state_facts(flow: Flow) -> Iterator[Facts]:
    """A state has one basin only under synchronous updates."""
    network = flow.analysis.network
    names = state_names(network)
    for at, state in enumerate(flow.graph.states):
        facts: Facts = {"active": ", ".join(active_nodes(network, state))}
        if state in names:
            facts["name"] = names[state]
        if at not in flow.onward:
            facts["attractor"] = flow.basins[at] + 1
        if network.update == "synchronous":
            facts["basin"] = flow.basins[at] + 1
        yield facts


def _edges(flow: Flow) -> Iterator[tuple[str, str, bool]]:
    main, states = set(pairwise(flow.main_path)), flow.graph.states
    return ((states[at], states[to], (at, to) in main) for at, to in flow.graph.edges())


def _attributes(facts: Facts) -> str:
    # Graphviz reads entities in what it shows.
    shown = {key: escape(str(facts[key])) for key in ("label", "tooltip") if key in facts}
    return ", ".join(f"{key}={_quoted(str(value))}" for key, value in (facts | shown).items())


def _quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _data(facts: Facts) -> str:
    return "".join(f'<data key="{k}">{escape(printable(str(v)))}</data>' for k, v in facts.items())
