"""Rates that no run could follow: negative ones, infinite ones, and divisions by zero."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from boolmodels.errors import BoolmodelsError
from boolmodels.model.connectives import all_of
from boolmodels.model.expressions import FALSE, TRUE, Expr, variables
from boolmodels.model.levels import is_due
from boolmodels.model.logic import counterexample
from boolmodels.model.model import Model
from boolmodels.model.rates import Rates, values

FASTEST = Fraction(sys.float_info.max)
_SLOWEST = Fraction(math.ulp(0))
"""A slower one would be taken for 0, which forbids the change."""
AT_ONCE = "for a change that happens at once, write 1e308"
_MOST_SHOWN = 8


class RateFault(NamedTuple):
    node: str
    direction: str
    """up or down."""
    message: str
    hint: str


def rate_faults(model: Model) -> Iterator[RateFault]:
    """At most one for each rate. Only the states count in which the rule asks for that change."""
    for node, rates in model.rates.items():
        for direction, rate in zip(Rates._fields, rates, strict=True):
            subject = f"the rate {direction} of `{node}`"
            try:
                for value, condition in values(rate).items():
                    if value is not None and (value == 0 or _SLOWEST <= value <= FASTEST):
                        continue
                    if (where := _where(model, node, direction, condition)) is not None:
                        cause, hint = _cause(value)
                        yield RateFault(node, direction, f"{subject} {cause}{where}", hint)
                        break
            except BoolmodelsError as error:
                message = f"{subject} is too intricate: {error}"
                yield RateFault(node, direction, message, "let it depend on fewer nodes")


def _cause(value: Fraction | None) -> tuple[str, str]:
    if value is None:
        return "divides by zero", "give that case a rate of its own, as in `1/A if A else 0`"
    if value < 0:
        return "is negative", "a rate is 0 or more, and 0 forbids the change"
    if value < _SLOWEST:
        return "is too small to tell from 0", "write 0, or keep it above 1e-308"
    return "is infinite: it is above 1.8e308", AT_ONCE


def _where(model: Model, node: str, direction: str, condition: Expr) -> str | None:
    """The words for a state in which the condition holds and the change is due, if there is one."""
    if condition is TRUE:
        return ""
    state = counterexample(all_of([condition, is_due(model, node, direction)]), FALSE)
    if state is None:
        return None
    shown = [f"{name}={int(state[name])}" for name in variables(condition)]
    more = ", ..." if len(shown) > _MOST_SHOWN else ""
    return f" with {', '.join(shown[:_MOST_SHOWN])}{more}" if shown else ""
