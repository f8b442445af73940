"""Truth tables held in integers: bit r is the value in row r, and input j is bit j of r."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from boolmodels.model.algebra import bit_vectors, interpret
from boolmodels.model.expressions import Expr, Lookup, Var

MAX_TABULATED = 16
"""Rules that name more nodes than this are not expanded to one table."""


def all_rows(width: int) -> int:
    """The table of the constant 1."""
    return (1 << (1 << width)) - 1


@cache
def column(position: int, width: int) -> int:
    """The table of the function that copies one input."""
    run = 1 << position
    bits = ((1 << run) - 1) << run
    for doubled in range(position + 1, width):
        bits |= bits << (1 << doubled)
    return bits


def cofactors(bits: int, position: int, width: int) -> tuple[int, int]:
    """The values with one input off and with it on, both in the rows where it is off."""
    on = bits & column(position, width)
    return bits ^ on, on >> (1 << position)


def restrict(bits: int, position: int, value: bool, width: int) -> int:
    """The table that is left, one input narrower, when that input is held at `value`."""
    kept = cofactors(bits, position, width)[value]
    for above in range(position + 1, width):  # each higher input moves down one place
        moved = kept & column(above, width)
        kept ^= moved ^ (moved >> (1 << (above - 1)))
    return kept


def plain_lookup(expr: Expr) -> tuple[list[str], int] | None:
    """The inputs and the table of a `table(...)` of distinct nodes, read off at any width."""
    if not isinstance(expr, Lookup):
        return None
    names = [term.name for term in reversed(expr.terms) if isinstance(term, Var)]
    if len(set(names)) != len(expr.terms):
        return None
    return names, int(expr.rows[::-1], 2)


def tabulate(expr: Expr, inputs: Sequence[str], held: Mapping[str, bool] | None = None) -> int:
    """The table of an expression over `inputs`. Any other node that it names must be `held`."""
    algebra = bit_vectors(1 << len(inputs))
    columns = {name: column(position, len(inputs)) for position, name in enumerate(inputs)}
    values = held or {}

    def value_of(name: str) -> int:
        return columns[name] if name in columns else algebra.true * values[name]

    return interpret(expr, value_of, algebra)
