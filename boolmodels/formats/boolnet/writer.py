"""Writes `.bnet` that BoolNet loads with the same meaning."""

from __future__ import annotations

import re
from fractions import Fraction

from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.export import Export, as_boolean, changed, safe_names
from boolmodels.formats.common.plain_logic import plain_logic
from boolmodels.formats.common.spelling import KEYWORDS, Spelling, about_model, about_node, spell
from boolmodels.formats.common.sums import SumAtLeast
from boolmodels.model.expressions import And, Const, Expr, Threshold, walk
from boolmodels.model.model import Model

# `targets, factors` as a rule would be the header again.
_NAME = re.compile(
    rf"(?!.*time(is|lt|gt)|({KEYWORDS}|all|any|maj|sum(gt|lt|is)|targets)$)[a-z_]\w*", re.I | re.A
)
_SIGNS = Spelling("!", " & ", " | ", ("0", "1"))
_LONGEST_PLAIN_SUM = 1000


def write_bnet(model: Model) -> Export:
    model, notes = as_boolean(model)
    names = safe_names(model.rules, _NAME.fullmatch)
    rules = {node: plain_logic(node, rule, _sumgt) for node, rule in model.rules.items()}
    lines = [*about_model(model), "targets, factors"]
    for node, rule in rules.items():
        lines += about_node(model, node, names[node])
        lines.append(f"{names[node]}, {spell(rule, names, _SIGNS)}")
    if counted := [n for n, rule in rules.items() if Threshold in map(type, walk(rule))]:
        notes.append(f"wide sums use `sumgt`, which few tools but BoolNet read: {listed(counted)}")
    if constant := [node for node, rule in rules.items() if isinstance(rule, Const)]:
        notes.append(
            f"BoolNet clamps constant nodes, so its basins are smaller: {listed(constant)}"
        )
    return Export("\n".join(lines) + "\n", changed(names), notes)


def _sumgt(condition: SumAtLeast, plain_length: int) -> Expr | None:
    """BoolNet counts equal arguments once, so a weight of 3 is `A, A & A, A & A & A`."""
    own_length = sum(weight * (weight + 1) // 2 for weight in condition.weights)
    if plain_length <= max(_LONGEST_PLAIN_SUM, own_length) or not condition.counts_nodes:
        return None
    copies = tuple(
        And((term,) * times) if times > 1 else term
        for weight, term in zip(condition.weights, condition.terms, strict=True)
        for times in range(1, weight + 1)
    )
    return Threshold(copies, (Fraction(1),) * len(copies), ">", Fraction(condition.bound - 1))
