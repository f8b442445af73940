"""The meaning of expressions, in any Boolean algebra: bits, truth tables, circuits or BDDs."""

from __future__ import annotations

import math
import operator
from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Generic, TypeVar

from boolmodels.model.expressions import (
    And,
    Const,
    Expr,
    Let,
    Lookup,
    Not,
    Or,
    Sign,
    Threshold,
    Var,
    Xor,
    fold,
)
from boolmodels.records import dataclass

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Algebra(Generic[T]):
    false: T
    true: T
    both: Callable[[T, T], T]
    either: Callable[[T, T], T]
    differ: Callable[[T, T], T]

    def negate(self, value: T) -> T:
        return self.differ(value, self.true)

    def choose(self, condition: T, then: T, otherwise: T) -> T:
        return self.either(self.both(condition, then), self.both(self.negate(condition), otherwise))


def bit_vectors(width: int) -> Algebra[int]:
    """Integers as `width` independent Boolean values, one per bit."""
    return Algebra(0, (1 << width) - 1, operator.and_, operator.or_, operator.xor)


def interpret(root: Expr, value_of: Callable[[str], T], algebra: Algebra[T]) -> T:
    """The value of an expression, given the value of each node that it names."""

    def combine(expr: Expr, values: list[T]) -> T:
        if isinstance(expr, Var):
            return value_of(expr.name)
        if isinstance(expr, And):
            return reduce(algebra.both, values) if values else algebra.true
        if isinstance(expr, Or):
            return reduce(algebra.either, values) if values else algebra.false
        if isinstance(expr, Not):
            return algebra.negate(values[0])
        if isinstance(expr, Xor):
            return reduce(algebra.differ, values, algebra.false)
        if isinstance(expr, Const):
            return algebra.true if expr.value else algebra.false
        if isinstance(expr, Let):
            return values[0]
        if isinstance(expr, Lookup):
            return look_up(expr.rows, values, algebra)
        if isinstance(expr, Sign):
            above, equal = _compare(expr.weights, values[:-1], -expr.offset, algebra)
            return algebra.either(above, algebra.both(equal, values[-1]))
        assert isinstance(expr, Threshold)
        above, equal = _compare(expr.weights, values, expr.bound, algebra)
        if expr.comparison in ("==", "!="):
            holds = equal
        else:
            holds = above if expr.comparison in (">", "<=") else algebra.either(above, equal)
        return algebra.negate(holds) if expr.comparison in ("!=", "<=", "<") else holds

    return fold(root, combine)


def look_up(rows: str, terms: Sequence[T], algebra: Algebra[T]) -> T:
    """Shannon expansion from the last term up, with equal parts of the table built once."""
    parts = {"0": algebra.false, "1": algebra.true}
    for depth, term in enumerate(reversed(terms)):
        half = 1 << depth
        wider = dict.fromkeys(rows[at : at + 2 * half] for at in range(0, len(rows), 2 * half))
        parts = {
            part: parts[part[:half]]
            if part[:half] == part[half:]
            else algebra.choose(term, parts[part[half:]], parts[part[:half]])
            for part in wider
        }
    return parts[rows]


def _compare(
    weights: Sequence[Fraction], terms: Sequence[T], bound: Fraction, algebra: Algebra[T]
) -> tuple[T, T]:
    """Whether a weighted sum is above the bound, and whether it equals it."""
    scale = math.lcm(bound.denominator, *(weight.denominator for weight in weights))
    limit = int(bound * scale)
    addends = []
    for weight, term in zip(weights, terms, strict=True):
        whole = int(weight * scale)
        if whole < 0:  # w*x = w + |w|*(not x)
            limit -= whole
        addends.append((abs(whole), algebra.negate(term) if whole < 0 else term))
    digits = _binary_sum(addends, algebra)
    if limit < 0 or limit >> len(digits):
        return algebra.true if limit < 0 else algebra.false, algebra.false
    above, equal = algebra.false, algebra.true
    for position, digit in enumerate(digits):
        if limit >> position & 1:
            above, equal = algebra.both(digit, above), algebra.both(digit, equal)
        else:
            above, equal = algebra.either(digit, above), algebra.both(algebra.negate(digit), equal)
    return above, equal


def _binary_sum(addends: Sequence[tuple[int, T]], algebra: Algebra[T]) -> list[T]:
    """The digits of sum(weight * bit), lowest first, by one full adder per bit of a weight."""
    digits = []
    carries: list[T] = []
    for position in range(sum(weight for weight, _ in addends).bit_length()):
        column = deque([*carries, *(bit for weight, bit in addends if weight >> position & 1)])
        carries = []
        digit = column.popleft() if column else algebra.false
        while column:
            first, second = column.popleft(), column.popleft() if column else algebra.false
            odd = algebra.differ(first, second)
            carries.append(algebra.either(algebra.both(first, second), algebra.both(odd, digit)))
            digit = algebra.differ(odd, digit)
        digits.append(digit)
    return digits
