"""Writes many sets of clamps as a few products, such as "A, and one of B, C and D"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import prod

from boolmodels.studies.control import Control

Clamp = tuple[str, int]
Group = tuple[tuple[Clamp, ...], ...]
"""Slots of interchangeable clamps, the smallest first. Any one from each makes a set."""

_Slots = frozenset[frozenset[Clamp]]


def grouped(result: Control) -> list[Group]:
    """Each intervention is in exactly one. Those of fewer clamps lead, and then the larger."""
    place = result.network.space.index

    def rank(clamp: Clamp) -> tuple[int, int]:
        return place[clamp[0]], clamp[1]

    def ordered(slots: _Slots) -> Group:
        own = (tuple(sorted(slot, key=rank)) for slot in slots)
        return tuple(sorted(own, key=lambda slot: (len(slot), rank(slot[0]))))

    groups: list[Group] = [
        tuple((clamp,) for clamp in own.fix.items()) for own in result.interventions
    ]
    while len(fewer := list(map(ordered, _merged(groups)))) < len(groups):
        groups = fewer
    return sorted(fewer, key=lambda own: (len(own), -set_count(own), [rank(s[0]) for s in own]))


def members(group: Group) -> Iterator[frozenset[Clamp]]:
    return map(frozenset, product(*group))


def set_count(group: Group) -> int:
    return prod(map(len, group))


def _merged(groups: list[Group]) -> Iterator[_Slots]:
    """Joins groups that differ in one slot, the largest such families first."""
    left = dict.fromkeys(frozenset(map(frozenset, group)) for group in groups)
    families: dict[_Slots, list[frozenset[Clamp]]] = defaultdict(list)
    for group in groups:
        slots = list(map(frozenset, group))
        for slot in slots:
            families[frozenset(slots) - {slot}].append(slot)
    for rest, choices in sorted(families.items(), key=lambda family: -len(family[1])):
        if len(free := [slot for slot in choices if rest | {slot} in left]) > 1:
            for slot in free:
                del left[rest | {slot}]
            yield rest | {frozenset().union(*free)}
    yield from left
