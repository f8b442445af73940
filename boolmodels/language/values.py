"""What a part of a rule can stand for, and how one kind of value is taken as another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field
from fractions import Fraction
from functools import cache, cached_property
from typing import cast

from lark import Tree

from boolmodels.language.source import Source
from boolmodels.language.syntax import Branch, locate
from boolmodels.language.tokens import spell_number
from boolmodels.limits import MAX_DIGITS, MAX_EXPANSION
from boolmodels.model import expressions as e
from boolmodels.model.diagnostics import Place
from boolmodels.model.levels import highest_target, reaches
from boolmodels.records import dataclass

Number = int | Fraction

_LARGEST = "round it, and keep it below 1.8e308"


@cache
def _power_of_ten(digits: int) -> int:
    return int(10**digits)


def has_at_most(digits: int, number: Number) -> bool:
    """Above the line of the fraction, and below it."""
    return max(abs(number.numerator), number.denominator) <= _power_of_ten(digits)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Sum:
    """Weights and what they multiply. It is flattened once, so deep nesting costs no copying."""

    parts: Sequence[tuple[Number, Value]]


@dataclass(frozen=True, eq=False, repr=False)
class Level:
    """A node with levels, or the value of an `if`. In logic it means "at least 1"."""

    cases: e.Cases
    node: str | None = None
    written: Mapping[int, Branch] = field(default_factory=dict)
    """Where each target that is given as a number stands."""

    @classmethod
    def of(cls, node: str, highest: int) -> Level:
        levels = tuple(range(highest, 0, -1))
        return cls(e.Cases(tuple(e.at_least(node, k) for k in levels), levels, 0), node)

    @cached_property
    def thresholds(self) -> tuple[e.Expr, ...]:
        """Whether it is at least 1, at least 2, and so on. Their sum is the level."""
        if self.node is not None:
            return self.cases.terms[::-1]
        levels = range(1, max(highest_target(self.cases), 1) + 1)
        return tuple(reaches(self.cases, level) for level in levels)


Value = Number | Sum | Level | e.Expr | None
"""None stands for a part whose mistake is reported already, and silences what would follow."""

Terms = tuple[tuple[e.Expr, ...], tuple[Fraction, ...], Fraction]


def unbracketed(branch: Branch) -> Branch:
    while isinstance(branch, Tree) and branch.data == "group":
        branch = branch.children[1]
    return branch


class Conversions:
    """Each gives None for a value of the wrong kind, and blames the branch that it came from."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.fractional: tuple[Place, Fraction] | None = None
        """The first number that had to be whole and was not."""
        self._room = MAX_EXPANSION
        self._digits = MAX_DIGITS

    def spend(self, terms: int, branch: Branch) -> None:
        """Count what indexed rules and named sums unfold to: a short file must not take hours."""
        self._room -= terms
        if self._room < 0:
            message = f"the model unfolds to more than the limit of {MAX_EXPANSION:,} terms"
            self.fail(branch, message, "make the ranges of its indexed rules smaller")
            raise self.source.failure()

    def whole(self, value: Value, branch: Branch) -> int | None:
        if isinstance(value, int | Fraction):
            if value.denominator == 1:
                return int(value)
            self.fractional = self.fractional or (locate(branch, self.source), Fraction(value))
            message = f"a whole number is needed here, not {spell_number(value)}"
            self.fail(branch, message, "indices, ranges and levels are whole")
        elif value is not None:
            message = "this depends on a node or a `let`, but a fixed number is needed"
            self.fail(branch, message, "use numbers, parameters and the variable of a `for`")
        return None

    def boolean(self, value: Value, branch: Branch) -> e.Expr | None:
        if value is None or isinstance(value, e.Expr):
            return value
        if isinstance(value, Level):
            return value.thresholds[0]
        if isinstance(value, Sum):
            branch = unbracketed(branch)
            alone = isinstance(branch, Tree) and branch.data == "signed"
            hint = "compare it, as in `A + B >= 1`, or take `sign(...)`; logic uses `or` and `not`"
            hint = "to negate a node, write `not`" if alone else hint
            self.fail(branch, "a sum is a number, not on or off", hint)
        elif value in (0, 1):
            return e.TRUE if value else e.FALSE
        else:
            hint = "a constant is 0 or 1; a node with more levels is declared as `A: 0..2 = ...`"
            self.fail(branch, f"the number {spell_number(value)} is neither on nor off", hint)
        return None

    def flatten(self, value: Value, branch: Branch) -> Terms | None:
        """The terms of a sum, their weights, and its constant."""
        weights: dict[e.Expr, Number] = {}
        constant: Number = 0
        pending: list[tuple[Number, Value]] = [(1, value)]
        while pending:
            factor, part = pending.pop()
            if isinstance(part, Sum):
                pending += [(factor * weight, inner) for weight, inner in reversed(part.parts)]
                total = factor
            elif isinstance(part, Level):
                pending += [(factor, threshold) for threshold in reversed(part.thresholds)]
                total = factor
            elif isinstance(part, e.Expr):
                total = weights[part] = weights.get(part, 0) + factor
            else:
                total = constant = constant + factor * cast(Number, part)
            if self.checked(total, branch) is None:
                return None
        return tuple(weights), tuple(map(Fraction, weights.values())), Fraction(constant)

    def fail(self, branch: Branch, message: str, hint: str) -> None:
        self.source.error(locate(branch, self.source), message, hint)

    def checked(self, number: Number | None, branch: Branch) -> Number | None:
        """None, too, stands for a number that is too long."""
        if number is not None and has_at_most(self._digits, number):
            return number
        message = f"this number has more than the limit of {self._digits} digits"
        self.fail(branch, message, "round it" if self._digits == MAX_DIGITS else _LARGEST)
        return None
