"""The target of an intervention, and what can be told of it without knowing a whole attractor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.results.phenotypes import OSCILLATING, is_fate

Values = list[list[tuple[Any, Any]]]
"""By output and threshold: in which lanes it is ever off, and ever on. As bits, or as diagrams."""


class Verdicts(NamedTuple):
    """The lanes in which the target is shown, and in which it is not. The rest are open."""

    met: Any
    missed: Any


@dataclass(frozen=True)
class Goal:
    fates: tuple[str, ...]
    """One for each output of the network."""

    @classmethod
    def of(cls, network: Network, target: Mapping[str, str]) -> Goal:
        return cls(tuple(target[output.name] for output in network.outputs))

    def is_met_by(self, fates: Iterable[str]) -> bool:
        return all(map(is_fate, fates, self.fates))

    def judged(self, possible: Values, seen: Values | None, full: Any) -> Verdicts:
        """An attractor takes no value that is not `possible`, and takes all that were `seen`."""
        none = full ^ full
        seen = seen or [[(none, none)] * len(own) for own in possible]
        met, missed = full, none
        for fate, may, does in zip(self.fates, possible, seen, strict=True):
            if fate == OSCILLATING:
                met, missed = met & _varying(does, none), missed | full ^ _varying(may, none)
                continue
            if fate == "on":
                met, missed = met & (full ^ _varying(may, none)), missed | _varying(does, none)
            for at, wanted in _demands(fate, len(may)):
                met &= full ^ may[at][not wanted]
                missed |= does[at][not wanted] | full ^ may[at][wanted]
        return Verdicts(met, missed)

    def within(self, logic: Logic, off: Sequence[Any], on: Sequence[Any], full: Any) -> Verdicts:
        """Of all attractors in some trap spaces."""
        return self.judged(possible_values(logic, off, on, full), None, full)

    def breaches(self, logic: Logic) -> list[Decision] | None:
        """An attractor misses the target just if one of these holds in one of its states.

        None if single states do not tell, as with an oscillation, or any steady level above 0.
        """
        found = []
        for fate, own in zip(self.fates, logic.outputs, strict=True):
            if fate == OSCILLATING or (fate == "on" and len(own) > 1):
                return None
            found += [_negated(own[at]) if on else own[at] for at, on in _demands(fate, len(own))]
        return found


def possible_values(logic: Logic, off: Sequence[Any], on: Sequence[Any], full: Any) -> Values:
    none = full ^ full
    return [
        [(t.reaching((full, none), off, on), t.reaching((none, full), off, on)) for t in own]
        for own in logic.outputs
    ]


def with_state(seen: Values | None, logic: Logic, lanes: Mapping[int, int], full: int) -> Values:
    """What was seen, and the outputs in one more state of each run."""
    now = [[(full ^ (on := t.in_lanes(lanes, full)), on) for t in own] for own in logic.outputs]
    return [
        [(off | was_off, on | was_on) for (off, on), (was_off, was_on) in zip(*own, strict=True)]
        for own in zip(now, seen or now, strict=True)
    ]


def _demands(fate: str, highest: int) -> list[tuple[int, bool]]:
    """The thresholds that a steady fate is about, and the value of each."""
    if fate == "on":
        return [(0, True)]
    level = 0 if fate == "off" else int(fate)
    return [(at, at < level) for at in (level - 1, level) if 0 <= at < highest]


def _varying(thresholds: Iterable[tuple[Any, Any]], none: Any) -> Any:
    for off, on in thresholds:
        none = none | off & on
    return none


def _negated(decision: Decision) -> Decision:
    def swapped(entry: int) -> int:
        return entry ^ (entry < 2)

    tests = tuple((node, swapped(off), swapped(on)) for node, off, on in decision.tests)
    return Decision(tests, swapped(decision.root))
