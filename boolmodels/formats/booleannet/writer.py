"""Writes BooleanNet, which wants a start value for every node and ignores letter case."""

from __future__ import annotations

import re

from boolmodels.formats.common.export import Export, as_boolean, changed, safe_names
from boolmodels.formats.common.plain_logic import plain_logic
from boolmodels.formats.common.spelling import KEYWORDS, Spelling, about_model, about_node, spell
from boolmodels.model.model import Model

_NAME = re.compile(rf"(?!({KEYWORDS}|random)$)[a-z_][\w+-]*", re.I | re.A)
_WORDS = Spelling("not ", " and ", " or ", ("False", "True"))


def write_booleannet(model: Model) -> Export:
    model, notes = as_boolean(model)
    names = safe_names(model.rules, _NAME.fullmatch, key=str.lower)
    lines = [*about_model(model), *(f"{name} = Random" for name in names.values()), ""]
    for node, rule in model.rules.items():
        lines += about_node(model, node, names[node])
        lines.append(f"{names[node]}* = {spell(plain_logic(node, rule), names, _WORDS)}")
    return Export("\n".join(lines) + "\n", changed(names), notes)
