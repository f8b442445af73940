"""How fast a node changes under asynchronous updates: a number that may depend on the state."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

from boolmodels.errors import OptionError
from boolmodels.limits import MAX_RATE_VALUES
from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.expressions import FALSE, TRUE, Expr
from boolmodels.records import dataclass

Operator = Literal["+", "-", "*", "/"]
_OPERATIONS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_MOST_BITS = 20_000
"""Room for a product of a dozen floating-point numbers of any size."""


@dataclass(frozen=True, slots=True, eq=False)
class Number:
    value: Fraction
    parameter: str | None = None
    """The parameter that it came from, which writers keep."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Arithmetic:
    operator: Operator
    left: Rate
    right: Rate


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Choice:
    """`then if condition else otherwise`. A node in a sum is `1 if node else 0`."""

    condition: Expr
    then: Rate
    otherwise: Rate


Rate = Number | Arithmetic | Choice
ONE = Number(Fraction(1))


class Rates(NamedTuple):
    """Of one node: for a rise of one level, and for a fall. A rate of 0 forbids the change."""

    up: Rate = ONE
    down: Rate = ONE


Values = dict[Fraction | None, Expr]
"""Each value of a rate, with the condition under which it holds. The conditions are disjoint and
cover all states, but some may hold in none. None stands for a division by zero."""


def parts(root: Rate) -> Iterator[Rate]:
    """Each distinct part of a rate, operands first. Like `walk`, it does not recurse."""
    seen = {root}
    stack = [(root, iter(_operands(root)))]
    while stack:
        rate, pending = stack[-1]
        fresh = next((operand for operand in pending if operand not in seen), None)
        if fresh is None:
            stack.pop()
            yield rate
        else:
            seen.add(fresh)
            stack.append((fresh, iter(_operands(fresh))))


def conditions(root: Rate) -> list[Expr]:
    return [part.condition for part in parts(root) if isinstance(part, Choice)]


def _operands(rate: Rate) -> tuple[Rate, ...]:
    if isinstance(rate, Arithmetic):
        return rate.left, rate.right
    return (rate.then, rate.otherwise) if isinstance(rate, Choice) else ()


def values(root: Rate) -> Values:
    """A rate as a list of cases. Raises OptionError if they are too many."""
    known: dict[Rate, Values] = {}
    for rate in parts(root):
        cases: Iterable[tuple[Fraction | None, Expr]]
        if isinstance(rate, Number):
            cases = [(rate.value, TRUE)]
        elif isinstance(rate, Choice):
            sides = ((rate.condition, rate.then), (negation(rate.condition), rate.otherwise))
            cases = [(v, all_of([when, c])) for when, side in sides for v, c in known[side].items()]
        else:
            cases = (
                (applied(rate.operator, left, right), all_of([first, second]))
                for left, first in known[rate.left].items()
                for right, second in known[rate.right].items()
            )
        grouped: dict[Fraction | None, list[Expr]] = {}
        for value, condition in cases:
            if condition is not FALSE:
                grouped.setdefault(value, []).append(condition)
            if len(grouped) > MAX_RATE_VALUES:
                raise OptionError(f"a rate may take at most {MAX_RATE_VALUES:,} different values")
        if any(v and (v.numerator * v.denominator).bit_length() > _MOST_BITS for v in grouped):
            raise OptionError("its numbers have too many digits")
        known[rate] = {
            value: TRUE if len(grouped) == 1 else any_of(conditions)
            for value, conditions in grouped.items()
        }
    return known[root]


def applied(sign: Operator, left: Fraction | None, right: Fraction | None) -> Fraction | None:
    if left is None or right is None or (sign == "/" and not right):
        return None
    return _OPERATIONS[sign](left, right)


def mapped(root: Rate, change: Callable[[Expr], Expr]) -> Rate:
    """The rate with each of its conditions changed."""
    built: dict[Rate, Rate] = {}
    for rate in parts(root):
        if isinstance(rate, Choice):
            built[rate] = Choice(change(rate.condition), built[rate.then], built[rate.otherwise])
        elif isinstance(rate, Arithmetic):
            built[rate] = replace(rate, left=built[rate.left], right=built[rate.right])
        else:
            built[rate] = rate
    return built[root]
