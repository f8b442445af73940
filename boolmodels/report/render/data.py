"""Text for programs, written the same way by every command: JSON and CSV, and a graph as DOT for
Graphviz or as GraphML for Cytoscape and Gephi.
"""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real

from boolmodels.report.formatting import digits, printable

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
Facts = Mapping[str, str | int | float]
Nodes = Iterable[tuple[str, Facts]]
Edges = Iterable[tuple[str, str, Facts]]


def to_json(document: object) -> str:
    """ASCII-only JSON, with a container of plain values on one line.

    Fractions become floats, NaN becomes null, and integers keep every digit.
    """
    return _encode(document, "") + "\n"


def to_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A header and rows. None is empty, and text that a spreadsheet would run gets a `'`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _encode(value: object, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, Mapping):
        brackets, members = "{}", list(value.values())
        parts = [f"{json.dumps(str(key))}: {_encode(item, inner)}" for key, item in value.items()]
    elif isinstance(value, list | tuple):
        brackets, members = "[]", list(value)
        parts = [_encode(item, inner) for item in value]
    else:
        return _scalar(value)
    if any(isinstance(member, Mapping | list | tuple) for member in members):
        return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"
    return brackets[0] + ", ".join(parts) + brackets[1]


def _scalar(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, Real):
        return json.dumps(value)
    if isinstance(value, Integral):
        return digits(int(value))
    return repr(float(value)) if math.isfinite(value) else "null"


def _cell(value: object) -> str:
    if isinstance(value, str):
        # A lone carriage return would end the row: older Pythons do not quote it.
        return ("'" if value.startswith(_FORMULA_STARTS) else "") + value.replace("\r", "\n")
    text = _scalar(value)
    return "" if text == "null" else text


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
        f'  <graph edgedefault="directed">{_data_elements(about)}',
        *(f"    <node id={_id(node)}>{_data_elements(facts)}</node>" for node, facts in nodes),
        *(
            f"    <edge source={_id(one)} target={_id(other)}>{_data_elements(facts)}</edge>"
            for one, other, facts in edges
        ),
    ]
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def _attributes(facts: Facts) -> str:
    # Graphviz reads entities in what it shows.
    shown = {
        key: escape(str(facts[key]), quote=False) for key in ("label", "tooltip") if key in facts
    }
    pairs = (f"{key}={_quoted(_fact_text(value))}" for key, value in {**facts, **shown}.items())
    return f" [{', '.join(pairs)}]" if facts else ""


def _quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _id(name: str) -> str:
    return f'"{escape(printable(name))}"'


def _data_elements(facts: Facts) -> str:
    return "".join(
        f'<data key="{k}">{escape(printable(_fact_text(v)))}</data>' for k, v in facts.items()
    )


def _fact_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
