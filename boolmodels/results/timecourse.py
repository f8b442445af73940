"""Probabilities over time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.model.model import Clamp
from boolmodels.results.display import Result
from boolmodels.results.estimate import TOLERANCE, Estimate

Course = tuple[Estimate, ...]
"""A probability at each of the times."""


class Event(NamedTuple):
    """From this time on, nodes are clamped, or with None set free."""

    time: float
    clamps: Mapping[str, Clamp | None]


@dataclass(frozen=True)
class Courses:
    """The probabilities over time in one experiment.

    Attributes:
        courses: By output or node, the probability of being on. A node with levels also has
            `p53>=2` and so on.
        combinations: For each combination of the outputs that occurs, such as `A + B` or `none`,
            the probability that just these are on. The most likely come first.
        method: `counted` in fractions, `solved` in floating point, or `sampled`.
        error: What a solved value is proved to lie within.
        runs: How many were sampled.
        unfinished: Runs that changed too often to be followed to the last time. From where they
            were left they count as off for the lower end, and as on for the upper.
        obstacle: Why the result is not exact, if that was tried.
    """

    courses: Mapping[str, Course]
    combinations: Mapping[str, Course]
    method: Literal["counted", "solved", "sampled"]
    error: float
    runs: int
    unfinished: int
    obstacle: str

    @property
    def exact(self) -> bool:
        """Whether every value is a fraction, or proved to within 1e-9."""
        return self.method != "sampled" and self.error <= TOLERANCE


@dataclass(frozen=True, repr=False)
class TimeCourse(Courses, Result):
    """The probabilities over time of an experiment: all that `Courses` has, and these.

    Attributes:
        times: Rising. Under synchronous updates, steps.
        outputs: The names in `courses` that are outputs.
        events: The clamps and releases, in order.
        mutants: By name, the same as for the wild type, at the same times.
        settled: Whether trial runs had settled by the last time. None if that time was given.
        period: The steps after which everything repeats, if it was found to be more than one.
        notes: What could not be done as asked.
    """

    _report = "boolmodels.report.timecourse"

    network: Network
    times: tuple[float, ...]
    outputs: tuple[str, ...]
    events: tuple[Event, ...]
    mutants: Mapping[str, Courses]
    settled: bool | None
    period: int | None
    seed: int
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        courses = f"{len(self.courses)} course{'s' * (len(self.courses) != 1)}"
        extent = f"{courses} up to time {self.times[-1]:g}"
        return f"<TimeCourse of {self.network.name!r}: {extent}, {self.method}>"
