"""Probabilities, and how well they are known."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

Probability = Fraction | float
"""A fraction when counted. A float when solved or estimated."""

TOLERANCE = 1e-9
"""A solved value is proved to lie this close to the truth."""


class Estimate(NamedTuple):
    """A probability and its 95% interval, whose ends equal the value when it is exact."""

    value: Probability
    low: Probability
    high: Probability

    @classmethod
    def exactly(cls, value: Probability) -> Estimate:
        """A fraction, or a float that is solved to within `TOLERANCE`."""
        return cls(value, value, value)

    @property
    def exact(self) -> bool:
        return self.low is self.high or self.low == self.high

    def differs_from(self, other: Estimate) -> bool:
        """Whether the intervals do not meet, nor the errors of values that were solved."""
        solved = any(side.exact and isinstance(side.value, float) for side in (self, other))
        gap = max(other.low - self.high, self.low - other.high)
        return gap > (2 * TOLERANCE if solved else 0)


NEVER, ALWAYS = Estimate.exactly(0.0), Estimate.exactly(1.0)


def solved_value(value: float) -> Estimate:
    """Without the digits that are noise, so that 0, 1 and 1/2 come out as themselves."""
    return Estimate.exactly(min(abs(round(float(value), 11)), 1.0))
