"""The state transition graph and the wiring as text, for Graphviz, Cytoscape and Gephi."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise

from boolmodels.report.document import Diagram, colour
from boolmodels.report.provenance import start_name
from boolmodels.report.render.data import Facts, dot_text, graphml_text
from boolmodels.report.words import active_nodes
from boolmodels.studies.state_flow import Flow
from boolmodels.studies.state_graph import state_names

_FLOW_KEYS = {
    "graph": {"model": "string", "nodes": "string", "update": "string"},
    "node": {"active": "string", "name": "string", "attractor": "int", "basin": "int"},
    "edge": {"main_path": "boolean"},
}
_START_KEYS = {"graph": {"from": "string"}, "node": {"is_start": "boolean"}}
_WIRING_KEYS = {
    "graph": {"model": "string"},
    "node": {"role": "string", "state": "string", "fill": "string", "x": "double", "y": "double"},
    "edge": {"effect": "string"},
}
_HEADS = {"activates": "normal", "inhibits": "tee"}
_BORDERS: dict[str, Facts] = {
    "input": {"style": "rounded,filled,dashed"},
    "output": {"penwidth": 2},
}

Positions = Mapping[str, tuple[float, float]]


def flow_dot(flow: Flow) -> str:
    nodes = []
    for at, (state, facts) in enumerate(_states(flow)):
        look = {"color": colour(flow.basins[at]), "tooltip": facts["active"]}
        if "attractor" in facts or "name" in facts:  # to Graphviz, `name` is the node's own
            look |= {"shape": "box", "label": facts.pop("name", state)}
        nodes.append((state, facts | look))
    defaults: dict[str, Facts] = {
        "graph": {"layout": "sfdp", "overlap": "prism", **_about(flow)},
        "node": {"shape": "point", "fontname": "Helvetica"},
        "edge": {"color": "#999999", "arrowsize": 0.5},
    }
    main: Facts = {"main_path": True, "color": "black", "penwidth": 3}
    edges = ((one, other, main if is_main else {}) for one, other, is_main in _edges(flow))
    return dot_text(flow.analysis.network.name, defaults, nodes, edges)


def flow_graphml(flow: Flow) -> str:
    edges = ((one, other, {"main_path": is_main}) for one, other, is_main in _edges(flow))
    more = _START_KEYS if flow.analysis.network.start else {}
    keys = {kind: own | more.get(kind, {}) for kind, own in _FLOW_KEYS.items()}
    return graphml_text(keys, _about(flow), _states(flow), edges)


def _about(flow: Flow) -> Facts:
    network = flow.analysis.network
    return {
        "model": network.name,
        "nodes": ", ".join(network.space.nodes),
        "update": network.update,
        **({"from": start_name(network)} if network.start else {}),
    }


def _states(flow: Flow) -> Iterator[tuple[str, dict[str, str | int]]]:
    """A state has one basin only under synchronous updates."""
    network = flow.analysis.network
    names, starts = state_names(network), set(flow.graph.starts)
    for at, state in enumerate(flow.graph.states):
        facts: dict[str, str | int] = {"active": ", ".join(active_nodes(network, state))}
        if state in names:
            facts["name"] = names[state]
        if at in starts:
            facts["is_start"] = True
        if at not in flow.onward:
            facts["attractor"] = flow.basins[at] + 1
        if network.update == "synchronous":
            facts["basin"] = flow.basins[at] + 1
        yield state, facts


def _edges(flow: Flow) -> Iterator[tuple[str, str, bool]]:
    main, states = set(pairwise(flow.main_path)), flow.graph.states
    return ((states[at], states[to], (at, to) in main) for at, to in flow.graph.edges())


def wiring_dot(diagram: Diagram, positions: Positions) -> str:
    """`neato -n` obeys the positions."""
    boxes, nodes = diagram.boxes, []
    for box in boxes:
        facts = {"label": box.name, "fillcolor": box.fill, "fontcolor": box.ink}
        facts |= {"state": box.state} if box.state else {}
        if place := positions.get(box.name):
            facts["pos"] = f"{place[0]:g},{0 - place[1]:g}"
        nodes.append((box.name, {**facts, **_BORDERS.get(box.role, {})}))
    edges = (
        (
            boxes[link.source].name,
            boxes[link.target].name,
            {"arrowhead": _HEADS.get(link.effect, "diamond"), "color": link.colour},
        )
        for link in diagram.links
    )
    defaults = {"node": {"shape": "box", "style": "rounded,filled", "fontname": "Helvetica"}}
    return dot_text(diagram.title.replace("\n", ": "), defaults, nodes, edges)


def wiring_graphml(diagram: Diagram, positions: Positions) -> str:
    boxes = diagram.boxes
    nodes: list[tuple[str, Facts]] = []
    for box in boxes:
        facts = {"role": box.role, "state": box.state, "fill": box.fill}
        place = dict(zip("xy", positions.get(box.name, ()), strict=False))
        nodes.append((box.name, {**{key: text for key, text in facts.items() if text}, **place}))
    edges = (
        (boxes[k.source].name, boxes[k.target].name, {"effect": k.effect}) for k in diagram.links
    )
    return graphml_text(_WIRING_KEYS, {"model": diagram.title.replace("\n", ": ")}, nodes, edges)
