"""Questions about what a rule means, whatever way it is written.

Narrow rules and plain tables are answered from their truth table, and wide ones from a decision
diagram. A rule whose diagram outgrows a fixed number of nodes raises `TooLargeError`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import interpret
from boolmodels.model.expressions import Expr, Xor, variables
from boolmodels.model.truth_tables import MAX_TABULATED, all_rows, cofactors, plain_lookup, tabulate

if TYPE_CHECKING:
    from boolmodels.model.diagrams import Diagrams

Effect = Literal["activates", "inhibits", "both", "none"]


def effects(rule: Expr) -> dict[str, Effect]:
    """What each node that the rule names does to it, in order of first appearance."""
    names = variables(rule)
    found: dict[str, Effect] = {}
    if table := _truth_table(rule, names):
        inputs, bits = table
        for name in names:
            off, on = cofactors(bits, inputs.index(name), len(inputs))
            found[name] = _effect(raises=bool(on & ~off), lowers=bool(off & ~on))
        return found
    with _diagrams(names) as diagrams:
        function = interpret(rule, diagrams.variable, diagrams.algebra)
        for name in names:
            low, high = (diagrams.holding(function, name, value) for value in (False, True))
            common = diagrams.algebra.both(low, high)
            found[name] = _effect(raises=high != common, lowers=low != common)
    return found


def counterexample(first: Expr, second: Expr) -> dict[str, bool] | None:
    """Values of the named nodes on which two rules differ, or None if they never do.

    Of all such values, these turn off the nodes that are named last wherever they can.
    """
    written = plain_lookup(first)
    if written and written == plain_lookup(second):
        return None
    difference = Xor((first, second))
    names = variables(difference)
    if len(names) <= MAX_TABULATED:
        bits = tabulate(difference, names)
        if not bits:
            return None
        row = (bits & -bits).bit_length() - 1
        return {name: bool(row >> position & 1) for position, name in enumerate(names)}
    with _diagrams(names) as diagrams:
        left = interpret(difference, diagrams.variable, diagrams.algebra)
        if left == diagrams.algebra.false:
            return None
        values = dict.fromkeys(names, False)
        for name in reversed(names):
            values[name] = diagrams.holding(left, name, False) == diagrams.algebra.false
            left = diagrams.holding(left, name, values[name])
    return values


def constant_value(rule: Expr) -> bool | None:
    """The value of a rule that has only one, and otherwise None."""
    names = variables(rule)
    if table := _truth_table(rule, names):
        return {0: False, all_rows(len(names)): True}.get(table[1])
    with _diagrams(names) as diagrams:
        algebra = diagrams.algebra
        function = interpret(rule, diagrams.variable, algebra)
        return {algebra.false: False, algebra.true: True}.get(function)


def _effect(*, raises: bool, lowers: bool) -> Effect:
    if raises:
        return "both" if lowers else "activates"
    return "inhibits" if lowers else "none"


def _truth_table(rule: Expr, names: list[str]) -> tuple[list[str], int] | None:
    """The inputs and the table of a rule, where that is cheap."""
    if written := plain_lookup(rule):
        return written
    return (names, tabulate(rule, names)) if len(names) <= MAX_TABULATED else None


@contextmanager
def _diagrams(names: Sequence[str]) -> Iterator[Diagrams]:
    from boolmodels.model.diagrams import diagrams_over

    try:
        yield diagrams_over(names)
    except MemoryError:
        raise TooLargeError(
            f"a rule that reads {len(names):,} nodes is too intricate to examine"
        ) from None
