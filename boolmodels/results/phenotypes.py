"""What becomes of the outputs, and how that depends on the inputs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import field
from fractions import Fraction

from boolmodels.records import dataclass
from boolmodels.results.estimate import Estimate

OSCILLATING = "oscillating"

Fates = tuple[str, ...]
"""A phenotype without its names: the fate of each output, in the order of the outputs."""


def fate(levels: Collection[int], highest: int) -> str:
    """What an output does on an attractor, given the distinct levels that it takes there."""
    if len(levels) > 1:
        return OSCILLATING
    [level] = levels
    return str(level) if highest > 1 else "on" if level else "off"


def fate_of(ever: Sequence[bool], always: Sequence[bool]) -> str:
    """The same, given whether each of its thresholds is reached in some state, and in all."""
    return fate({sum(ever), sum(always)}, len(ever))


def is_on(value: str) -> bool:
    """Whether a fate is one level above 0, in all states."""
    return value not in ("off", "0", OSCILLATING)


def is_fate(value: str, wanted: str) -> bool:
    """Whether a fate is the one asked for. `on` is any steady level above 0, and `off` is 0."""
    levels = {"off": "0", "on": "1"}
    return (
        is_on(value) if wanted == "on" else levels.get(value, value) == levels.get(wanted, wanted)
    )


@dataclass(frozen=True)
class Phenotype:
    """One fate for each output.

    Attributes:
        values: By output: `on`, `off`, `oscillating`, or a level such as `"2"`.
        weight: That of all attractors that show it, listed or not.
    """

    values: Mapping[str, str]
    weight: Estimate


@dataclass(frozen=True)
class Condition:
    """Values of some inputs, under which the others make no difference.

    Attributes:
        inputs: By input, its level.
        weights: Of each phenotype under this condition, in the order of the phenotypes.
    """

    inputs: Mapping[str, int]
    weights: tuple[Estimate, ...]


@dataclass(frozen=True)
class Outcomes:
    phenotypes: tuple[Phenotype, ...] = ()
    """Heaviest first. Empty without outputs."""
    conditions: tuple[Condition, ...] | None = None
    """Disjoint, and covering all combinations. None if they are too many, or without outputs."""
    influences: Mapping[str, Mapping[str, tuple[Estimate, ...]]] = field(default_factory=dict)
    """By input and output: the weight with the output on, at each level of the input.

    An input that is known to make no difference may be absent.
    """
    starts: int = 0
    estimate: Callable[[int], Estimate] | None = None
    """If the weights are sampled: the weight that so many of the `starts` stand for."""

    def weight_where(self, holds: Callable[[Mapping[str, str]], bool]) -> Estimate:
        """The weight of the phenotypes whose values pass a test."""
        weight = sum((p.weight.value for p in self.phenotypes if holds(p.values)), Fraction(0))
        if self.estimate:
            return self.estimate(round(weight * self.starts))
        return Estimate.exactly(min(weight, Fraction(1)))
