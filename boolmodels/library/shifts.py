"""Matches the phenotypes and attractors of two analyses: gained, lost or changed in weight.

Where the models have different nodes, attractors are compared on the nodes they share, and those
that are alike there count as one.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import Literal

from boolmodels.compiler.network import Network
from boolmodels.engines.base.updates import successor
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import Estimate, Probability
from boolmodels.results.identity import identity

MAX_COMPARED = 1000
"""Attractors of each model, from the heaviest down."""

_WALK_BUDGET = 3_000_000
"""Table look-ups for walking through the attractors of one model."""

Change = Literal["lost", "gained", "kept", "unmatched"]
"""`unmatched` was found in one model, and may or may not be among the rest of the other's."""


@dataclass(frozen=True)
class Shift:
    change: Change
    old: Estimate | None
    new: Estimate | None
    """The weights. None where it is absent, or not among those compared."""

    @property
    def size(self) -> float:
        return abs(float((self.new.value if self.new else 0) - (self.old.value if self.old else 0)))

    @property
    def is_change(self) -> bool:
        """For estimates, only if the intervals do not meet."""
        if self.old and self.new:
            return self.old.differs_from(self.new)
        return self.change != "kept"


@dataclass(frozen=True)
class AttractorShift(Shift):
    attractor: Attractor
    """From the new model, unless it was found only in the old."""
    name: str | None


@dataclass(frozen=True)
class PhenotypeShift(Shift):
    values: Mapping[str, str]


@dataclass(frozen=True)
class Dynamics:
    old: Analysis
    new: Analysis
    shifts: tuple[AttractorShift, ...]
    """The largest change of weight first."""
    compared: tuple[int, int]
    """How many attractors of the old and of the new model were looked at."""

    @cached_property
    def phenotypes(self) -> list[PhenotypeShift]:
        """The largest change first. One that sampling missed is not known to be absent."""
        sides = self.old, self.new
        old, new = ({tuple(p.values.items()): p.weight for p in s.phenotypes} for s in sides)
        shifts = []
        for values in old | new:
            change: Change = "kept"
            if values not in new:
                change = "unmatched" if self.new.outcomes.estimate else "lost"
            elif values not in old:
                change = "unmatched" if self.old.outcomes.estimate else "gained"
            shifts.append(PhenotypeShift(change, old.get(values), new.get(values), dict(values)))
        return sorted(shifts, key=lambda shift: -shift.size)

    @property
    def changes(self) -> list[AttractorShift]:
        return [shift for shift in self.shifts if shift.is_change]

    @property
    def complete(self) -> bool:
        return all(map(_is_complete, (self.old, self.new), self.compared))

    @property
    def same_nodes(self) -> bool:
        return set(self.old.nodes) == set(self.new.nodes)

    @property
    def pret(self) -> list[tuple[int, Estimate | None, Estimate | None]]:
        old, new = (side.pret.points if side.pret else {} for side in (self.old, self.new))
        return [(h, old.get(h), new.get(h)) for h in sorted({*old, *new})]


Groups = dict[Hashable, list[Attractor]]


def compare_dynamics(old: Analysis, new: Analysis) -> Dynamics:
    shared = sorted(set(old.nodes) & set(new.nodes))
    before, after = _grouped(old, shared), _grouped(new, shared)
    compared = sum(map(len, before.values())), sum(map(len, after.values()))
    # Matched on only some nodes, any attractor that is left out might belong to any group.
    slack = [
        _left_out(groups) if len(shared) < len(side.nodes) else 0
        for side, groups in ((old, before), (new, after))
    ]
    shifts = []
    for key in before | after:
        was, now = before.get(key, []), after.get(key, [])
        change: Change = "kept"
        if not now:
            change = _absence(was[0], old, new, compared[1], "lost")
        elif not was:
            change = _absence(now[0], new, old, compared[0], "gained")
        name = next((attractor.name for attractor in now + was if attractor.name), None)
        weights = _weight(was, slack[0]), _weight(now, slack[1])
        shifts.append(AttractorShift(change, *weights, (now or was)[0], name))
    shifts.sort(key=lambda shift: -shift.size)
    return Dynamics(old, new, tuple(shifts), compared)


def _is_complete(analysis: Analysis, compared: int) -> bool:
    return analysis.complete and compared == analysis.attractor_count


def _affordable(analysis: Analysis) -> Iterator[Attractor]:
    steps = _WALK_BUDGET // (len(analysis.nodes) + len(analysis.network.wires) + 1)
    for attractor in islice(analysis.attractors, MAX_COMPARED):
        if attractor.length is not None and attractor.length <= steps:
            steps -= attractor.length
            yield attractor


def _grouped(analysis: Analysis, shared: Sequence[str]) -> Groups:
    index = {node: position for position, node in enumerate(analysis.nodes)}
    positions = [index[node] for node in shared]
    groups: Groups = {}
    for attractor in _affordable(analysis):
        key = (
            identity(attractor, positions) if shared or not index else attractor
        )  # which matches no other
        groups.setdefault(key, []).append(attractor)
    return groups


def _weight(group: list[Attractor], slack: Probability) -> Estimate | None:
    if not group:
        return None
    low, high = (sum(attractor.weight_interval[end] for attractor in group) for end in (0, 1))
    return Estimate(sum(attractor.weight for attractor in group), low, min(high + slack, 1))


def _left_out(groups: Groups) -> Probability:
    """The weight of the attractors that were not compared."""
    return max(1 - sum(attractor.weight for group in groups.values() for attractor in group), 0)


def _absence(
    attractor: Attractor, own: Analysis, other: Analysis, compared: int, absent: Change
) -> Change:
    """For an attractor that is not among those compared of the other model."""
    if _is_complete(other, compared):
        return absent
    if set(own.nodes) != set(other.nodes):
        return "unmatched"
    if not attractor.is_cycle:
        return "unmatched"
    if attractor.length != 1 and other.update != own.update:
        return absent
    if not _is_cycle_of(other.network, own.nodes, attractor):
        return absent
    return "kept" if other.network.starts_uniformly else "unmatched"  # it may not be reached


def _is_cycle_of(network: Network, nodes: Sequence[str], attractor: Attractor) -> bool:
    index = {node: position for position, node in enumerate(nodes)}
    space = network.space
    cycle = [[int(state[index[node]]) for node in space.nodes] for state in attractor.walk()]
    if any(at not in own for state in cycle for at, own in zip(state, space.levels, strict=True)):
        return False
    steps = pairwise(map(space.encode, [*cycle, cycle[0]]))
    return all(successor(network, state) == following for state, following in steps)
