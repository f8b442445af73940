"""Measured numbers with standard errors, and the rules that turn them into verdicts."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from boolmodels.paper.findings import PlotLine, Verdict, holds
from boolmodels.studies.random.ensemble import Ensemble
from boolmodels.studies.random.means import Z95, mean, standard_error


class Measure(NamedTuple):
    value: float
    error: float

    def __str__(self) -> str:
        places = 4 if self.error < 0.005 else 3 if self.error < 0.05 else 2
        return f"{self.value:.{places}f} ± {self.error:.{places}f}"

    @classmethod
    def mean_of(cls, values: Sequence[float]) -> Measure:
        return cls(mean(values), standard_error(values))

    @classmethod
    def pret(cls, ensemble: Ensemble, h: int) -> Measure:
        """The ensemble's mean. The error includes the doubt about runs that did not finish."""
        value, low, high = map(float, ensemble.pret.points[h])
        return cls(value, max(value - low, high - value) / Z95)

    @classmethod
    def spread_of(cls, values: Sequence[float]) -> Measure:
        """The standard deviation."""
        centre = mean(values)
        variance = cls.mean_of([(value - centre) ** 2 for value in values])
        deviation = math.sqrt(variance.value)
        return cls(deviation, variance.error / 2 / deviation)

    def minus(self, other: Measure) -> Measure:
        return Measure(self.value - other.value, math.hypot(self.error, other.error))

    def over(self, other: Measure) -> Measure:
        ratio = self.value / other.value
        return Measure(ratio, math.hypot(self.error, ratio * other.error) / other.value)

    def distance_from(self, target: float) -> Measure:
        return Measure(abs(self.value - target), self.error)

    def equals(self, target: float) -> Verdict:
        return holds(abs(self.value - target) <= 3 * self.error)

    def above(self, bound: float) -> Verdict:
        """Inconclusive within two standard errors of the bound, as are `below` and `near`."""
        if abs(self.value - bound) <= 2 * self.error:
            return "inconclusive"
        return holds(self.value > bound)

    def below(self, bound: float) -> Verdict:
        return Measure(-self.value, self.error).above(-bound)

    def near(self, target: float, tolerance: float) -> Verdict:
        return self.distance_from(target).below(tolerance)


def exponent(sizes: Sequence[int], measures: Sequence[Measure]) -> Measure:
    """The slope of the least-squares line through the logarithms."""
    logs = [math.log(size) for size in sizes]
    slope = statistics.linear_regression(logs, [math.log(m.value) for m in measures]).slope
    offsets = [log - mean(logs) for log in logs]
    errors = (offset * m.error / m.value for offset, m in zip(offsets, measures, strict=True))
    return Measure(slope, math.hypot(*errors) / math.fsum(offset**2 for offset in offsets))


def points(label: str, x: Sequence[float], measures: Sequence[Measure]) -> PlotLine:
    low, high = ([m.value + sign * Z95 * m.error for m in measures] for sign in (-1, 1))
    return PlotLine(label, x, [m.value for m in measures], low, high, "points")


def power_law(label: str, sizes: Sequence[int], last: Measure, power: float) -> PlotLine:
    """A guide to the eye through the last point."""
    values = [last.value * (size / sizes[-1]) ** power for size in sizes]
    return PlotLine(label, sizes, values, style="theory")
