"""The one expression model that every format reads into and writes from.

Published rules nest 10,000 deep, so nothing here recurses: expressions compare by identity, and
`walk` and `fold` keep their own stack. A subexpression may be shared, and is then visited once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, TypeVar

from boolmodels.records import dataclass

T = TypeVar("T")

Comparison = Literal[">", ">=", "<", "<=", "==", "!="]


class Expr:
    """A Boolean function of the nodes' current values."""

    __slots__ = ()

    @property
    def operands(self) -> Sequence[Expr]:
        return ()


@dataclass(frozen=True, slots=True, eq=False)
class Const(Expr):
    value: bool


@dataclass(frozen=True, slots=True, eq=False)
class Var(Expr):
    """Whether a node is on: at level 1 or above. As a node's whole own rule, it keeps its level."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class AtLeast(Expr):
    """Whether a node has reached a level of 2 or above."""

    name: str
    level: int


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Not(Expr):
    operand: Expr

    @property
    def operands(self) -> Sequence[Expr]:
        return (self.operand,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Let(Expr):
    """A use of a named expression. It means its body; the name is kept for writers."""

    name: str
    body: Expr

    @property
    def operands(self) -> Sequence[Expr]:
        return (self.body,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Variadic(Expr):
    terms: tuple[Expr, ...]

    @property
    def operands(self) -> Sequence[Expr]:
        return self.terms


class And(_Variadic):
    __slots__ = ()


class Or(_Variadic):
    __slots__ = ()


class Xor(_Variadic):
    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Threshold(_Variadic):
    """`sum(weight * term) <comparison> bound`, evaluated exactly."""

    weights: tuple[Fraction, ...]
    comparison: Comparison
    bound: Fraction


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Sign(_Variadic):
    """On when `sum(weight * term) + offset` is above zero, off below, and `tie` at zero."""

    weights: tuple[Fraction, ...]
    offset: Fraction
    tie: Expr

    @property
    def operands(self) -> Sequence[Expr]:
        return (*self.terms, self.tie)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Lookup(_Variadic):
    """A truth table: one "0" or "1" per row, with the first term most significant."""

    rows: str


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Cases(_Variadic):
    """The target level of a node: that of the first term that holds, or else `otherwise`.

    It is no Boolean function, and stands only as the whole rule of a node with levels.
    """

    targets: tuple[int, ...]
    otherwise: int


FALSE = Const(False)
TRUE = Const(True)


def walk(root: Expr) -> Iterator[Expr]:
    """Each distinct subexpression, operands first and from left to right."""
    seen = {root}
    stack = [(root, iter(root.operands))]
    while stack:
        expr, pending = stack[-1]
        for operand in pending:
            if operand not in seen:
                seen.add(operand)
                if operand.operands:
                    stack.append((operand, iter(operand.operands)))
                    break
                yield operand
        else:
            stack.pop()
            yield expr


def fold(root: Expr, combine: Callable[[Expr, list[T]], T]) -> T:
    """Compute `combine(expr, values of its operands)` from the leaves up."""
    if not root.operands:
        return combine(root, [])
    order = list(walk(root))
    last_reader = {operand: expr for expr in order for operand in expr.operands}
    values: dict[Expr, T] = {}
    for expr in order:
        operands = expr.operands
        values[expr] = combine(expr, [values[operand] for operand in operands])
        for operand in operands:
            # Values can be whole truth tables or long texts, so each goes when last read.
            if last_reader[operand] is expr:
                values.pop(operand, None)
    return values[root]


def variables(root: Expr) -> list[str]:
    """The nodes that an expression names, in order of first appearance."""
    return list(dict.fromkeys(e.name for e in walk(root) if isinstance(e, (Var, AtLeast))))


def at_least(name: str, level: int) -> Expr:
    """`name >= level`, for any level that the node has."""
    return TRUE if level < 1 else Var(name) if level == 1 else AtLeast(name, level)


def substitute(root: Expr, replacement: Callable[[str, int], Expr]) -> Expr:
    """The expression with `replacement(name, level)` in the place of each `name >= level`."""

    def combine(expr: Expr, operands: list[Expr]) -> Expr:
        if isinstance(expr, Var):
            return replacement(expr.name, 1)
        if isinstance(expr, AtLeast):
            return replacement(expr.name, expr.level)
        if isinstance(expr, Not):
            return Not(operands[0])
        if isinstance(expr, Let):
            return Let(expr.name, operands[0])
        if isinstance(expr, Sign):
            return replace(expr, terms=tuple(operands[:-1]), tie=operands[-1])
        return replace(expr, terms=tuple(operands)) if isinstance(expr, _Variadic) else expr

    return fold(root, combine)
