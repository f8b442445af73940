"""What each part of the reproduction hands back: figures as data, claims with verdicts, models."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from boolmodels.model.model import Model
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Probability

Verdict = Literal["agrees", "disagrees", "inconclusive", "found", "not found"]


class PlotLine(NamedTuple):
    label: str
    x: Sequence[float]
    y: Sequence[Probability]
    low: Sequence[Probability] | None = None
    high: Sequence[Probability] | None = None
    """With `low`, the 95% intervals of estimates."""
    style: Literal["curve", "points", "theory", "histogram"] = "curve"

    @classmethod
    def of(cls, label: str, curve: Curve) -> PlotLine:
        values, lows, highs = zip(*curve.points.values(), strict=True)
        return cls(label, list(curve.points), values, lows, highs)


class Panel(NamedTuple):
    series: Sequence[PlotLine]
    axes: tuple[str, str] | None = None
    """The labels of x and y. None for P_ret against h."""
    logarithmic: Literal["", "x", "y", "xy"] = ""


class Plate(NamedTuple):
    name: str
    """The stem of its files. A number is that of the figure in the paper."""
    title: str
    panels: Sequence[Panel] = ()
    links: Sequence[tuple[str, str]] = ()
    """In place of panels: the wiring of a loop, as (source, target) around the ring."""


class Claim(NamedTuple):
    claim: str
    measured: str
    criterion: str
    """What must hold for the verdict to be `agrees` or `found`."""
    verdict: Verdict


@dataclass(frozen=True)
class Evidence:
    topic: str
    figures: Sequence[Plate]
    claims: Sequence[Claim]
    models: Mapping[str, Model] = field(default_factory=dict)
    """The networks behind the figures, by file stem."""


def holds(condition: bool) -> Verdict:
    return "agrees" if condition else "disagrees"
