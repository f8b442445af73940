"""What an engine has found, in the one form from which an Analysis is assembled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from boolmodels.records import dataclass
from boolmodels.results.analysis import Sampling
from boolmodels.results.attractor import States
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate, Probability
from boolmodels.results.phenotypes import Outcomes

LOST, UNKNOWN, BACK = -1, 0, 1
"""What becomes of a perturbed run."""
Method = Literal["exhaustive", "symbolic", "sampled"]


class Weighed(NamedTuple):
    """An attractor, before it has a name and a curve."""

    key: int
    """Tells it from the others. Of a cycle, the smallest state of its core."""
    states: States
    weight: Estimate
    basin_size: int | None = None
    place: Any = None
    """Where its engine finds its curve."""


@dataclass(frozen=True)
class Returns:
    """The response to flips."""

    curve: Curve
    held: Curve | None
    """With the inputs never flipped. Needed only if the network flips them."""
    flips: Mapping[str, Estimate] | None
    """After the flip of one node. Those that are absent always return."""
    own: Callable[[Weighed], Curve | None]
    own_flips: Callable[[Weighed], Mapping[str, Estimate]] | None = None
    """For an attractor that holds a named state, where the engine keeps them."""


@dataclass(frozen=True)
class Findings:
    method: Method
    count: int
    listed: Sequence[Weighed]
    """Heaviest first. They may be fewer than are counted."""
    named: Mapping[str, Weighed]
    outcomes: Outcomes
    plateau: Estimate | None = None
    returns: Returns | None = None
    undecided: tuple[str, ...] = ()
    """The named states that may or may not lie on one of the attractors."""
    sampling: Sampling | None = None
    count_proved: bool = True
    weights_proved: bool = True
    reason: str = ""
    """Why this method was used. If a curve was wanted and is missing, why that is."""
    notes: tuple[str, ...] = ()
    dropped_outputs: bool = False
    """They were only guessed, and stood in the way of an exact answer."""

    def noting(self, notes: Iterable[str]) -> Findings:
        joined = tuple(dict.fromkeys([*notes, *self.notes]))
        return self if joined == self.notes else replace(self, notes=joined)


class Proved(NamedTuple):
    """What is known of the attractors when their weights are not."""

    total: int
    cycles: Sequence[tuple[int, int]] = ()
    """The smallest state of the core, and the length, of any number of them."""


def sparing(nodes: int, fatal: int, one: Probability = 1.0) -> list[Any]:
    """By h, the chance that h flips miss the fatal ones among the nodes, in the type of `one`."""
    chances = [one]
    for h in range(nodes):
        chances.append(chances[-1] * max(nodes - fatal - h, 0) / (nodes - h))
    return chances
