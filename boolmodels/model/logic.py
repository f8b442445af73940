"""Questions about what a rule means, whatever way it is written."""

from __future__ import annotations

from typing import Literal

from boolmodels.model.expressions import FALSE, TRUE, Expr, Xor, variables
from boolmodels.model.truth_tables import cofactors, tabulate

Effect = Literal["activates", "inhibits", "both", "none"]


def effects(rule: Expr) -> dict[str, Effect]:
    """What each node that the rule names does to it, in order of first appearance."""
    names = variables(rule)
    bits = tabulate(rule, names)
    found: dict[str, Effect] = {}
    for position, name in enumerate(names):
        off, on = cofactors(bits, position, len(names))
        raises, lowers = on & ~off, off & ~on
        found[name] = (
            ("both" if lowers else "activates") if raises else ("inhibits" if lowers else "none")
        )
    return found


def counterexample(first: Expr, second: Expr) -> dict[str, bool] | None:
    """Values of the named nodes on which two rules differ, or None if they never do."""
    difference = Xor((first, second))
    names = variables(difference)
    bits = tabulate(difference, names)
    if not bits:
        return None
    row = (bits & -bits).bit_length() - 1
    return {name: bool(row >> position & 1) for position, name in enumerate(names)}


def constant_value(rule: Expr) -> bool | None:
    """The value of a rule that has only one, and otherwise None."""
    return next((c.value for c in (FALSE, TRUE) if counterexample(rule, c) is None), None)
