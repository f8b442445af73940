"""A directed graph with attributes, as DOT for Graphviz and as GraphML for Cytoscape and Gephi."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from xml.sax.saxutils import escape, quoteattr

from boolmodels.report.formatting import printable

Facts = Mapping[str, str | int | float]
Nodes = Iterable[tuple[str, Facts]]
Edges = Iterable[tuple[str, str, Facts]]


def dot_text(name: str, defaults: Mapping[str, Facts], nodes: Nodes, edges: Edges) -> str:
    """`defaults` are those of the `graph`, of each `node` and of each `edge`."""
    statements = [
        *(owner + _attributes(facts) for owner, facts in defaults.items()),
        *(_quoted(node) + _attributes(facts) for node, facts in nodes),
        *(f"{_quoted(one)} -> {_quoted(other)}{_attributes(facts)}" for one, other, facts in edges),
    ]
    return "\n".join([f"digraph {_quoted(name)} {{", *(f"  {s};" for s in statements), "}", ""])


def graphml_text(
    keys: Mapping[str, Mapping[str, str]], about: Facts, nodes: Nodes, edges: Edges
) -> str:
    """`keys` gives the type of each fact about the `graph`, a `node` and an `edge`."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'  <key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>'
            for owner, kinds in keys.items()
            for key, kind in kinds.items()
        ),
        f'  <graph edgedefault="directed">{_data(about)}',
        *(f"    <node id={_id(node)}>{_data(facts)}</node>" for node, facts in nodes),
        *(
            f"    <edge source={_id(one)} target={_id(other)}>{_data(facts)}</edge>"
            for one, other, facts in edges
        ),
    ]
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def _attributes(facts: Facts) -> str:
    # Graphviz reads entities in what it shows.
    shown = {key: escape(str(facts[key])) for key in ("label", "tooltip") if key in facts}
    pairs = (f"{key}={_quoted(_text(value))}" for key, value in {**facts, **shown}.items())
    return f" [{', '.join(pairs)}]" if facts else ""


def _quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _id(name: str) -> str:
    return quoteattr(printable(name))


def _data(facts: Facts) -> str:
    return "".join(
        f'<data key="{k}">{escape(printable(_text(v)))}</data>' for k, v in facts.items()
    )


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
