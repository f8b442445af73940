"""JSON and CSV, written the same way by every command."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real

from boolmodels.report.formatting import digits

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
