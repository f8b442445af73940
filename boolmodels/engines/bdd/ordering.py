"""Chooses the order of the variables, on which the size of every diagram depends.

Nodes that meet in one rule, or read one regulator, form a group. A diagram stays narrow where
few groups reach across a position, so the order minimises the total span of the groups: first by
the FORCE heuristic (each node moves to the centre of its groups), then by moving one node at a
time to its best place. Whole numbers only, so that every machine finds the same order.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import add

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget

Groups = Sequence[Sequence[int]]


def variable_order(
    regulators: Mapping[int, Sequence[int]], budget: Budget | None = None
) -> list[int]:
    """The nodes that are keys of `regulators`, with regulators mostly before their targets."""
    steps = min(tuning.ORDERING_STEPS, budget.limit // 2) if budget else tuning.ORDERING_STEPS
    return list(_order(tuple((node, tuple(read)) for node, read in regulators.items()), steps))


@lru_cache(maxsize=4)  # the stages and attempts of one analysis often ask the same
def _order(links: tuple[tuple[int, Sequence[int]], ...], steps: int) -> list[int]:
    regulators = dict(links)
    readers: dict[int, set[int]] = {node: {node} for node in regulators}
    for node, sources in regulators.items():
        for source in sources:
            readers[source].add(node)
    sets = [*({node, *sources} for node, sources in regulators.items()), *readers.values()]
    groups = [sorted(group) for group in sets if len(group) > 1]
    groups_of: dict[int, list[int]] = {node: [] for node in regulators}
    for number, group in enumerate(groups):
        for node in group:
            groups_of[node].append(number)

    sweeps = steps // (1 + 4 * len(regulators) ** 2 + 2 * sum(len(g) ** 2 for g in groups))
    draw = random.Random(0).random
    orders = []
    for _ in range(max(1, min(tuning.ORDERING_TRIES, sweeps // (2 * tuning.ORDERING_SWEEPS)))):
        order = _by_force(sorted(regulators, key=lambda _: draw()), groups, groups_of)
        for _ in range(min(sweeps, tuning.ORDERING_SWEEPS)):
            if not _move_each_node(order, groups, groups_of):
                break
        orders.append(order)
    best = min(orders, key=lambda order: sum(_crossings(groups, _places(order))))
    place = _places(best)
    downhill = sum(place[node] - place[source] for node in best for source in regulators[node])
    return best if downhill >= 0 else best[::-1]


def _places(order: Sequence[int]) -> dict[int, int]:
    return {node: at for at, node in enumerate(order)}


def _crossings(groups: Groups, place: Mapping[int, int]) -> list[int]:
    """How many groups reach across the gap before each position, and the one after the last."""
    changes = [0] * (len(place) + 1)
    for group in groups:
        places = [place[node] for node in group]
        changes[min(places) + 1] += 1
        changes[max(places) + 1] -= 1
    return list(accumulate(changes))


def _by_force(order: list[int], groups: Groups, groups_of: Mapping[int, list[int]]) -> list[int]:
    for _ in range(tuning.FORCE_ROUNDS):
        place = _places(order)
        centres = [1024 * sum(map(place.__getitem__, group)) // len(group) for group in groups]
        pull = {
            node: sum(map(centres.__getitem__, own)) // len(own) if own else 0
            for node, own in groups_of.items()
        }
        order.sort(key=pull.__getitem__)
    return order


def _move_each_node(order: list[int], groups: Groups, groups_of: Mapping[int, list[int]]) -> bool:
    """One sweep, in place. Says whether any node moved."""
    moved = False
    place = _places(order)
    crossings = _crossings(groups, place)
    for node in list(order):
        at = place[node]
        own = [groups[number] for number in groups_of[node]]
        # The node lengthens each foreign group that it lands in, and its own ones from outside.
        foreign = [a - b for a, b in zip(crossings, _crossings(own, place), strict=True)]
        del foreign[at]
        bends = [-len(own)] + [0] * len(order)
        for group in own:
            others = [place[other] - (place[other] > at) for other in group if other != node]
            bends[min(others)] += 1
            bends[max(others) + 1] += 1
        cost = list(map(add, foreign, accumulate(accumulate(bends), initial=0)))
        best = cost.index(min(cost))
        if cost[best] < cost[at]:
            moved = True
            order.insert(best, order.pop(at))
            place = _places(order)
            foreign.insert(best, foreign[best])
            crossings = list(map(add, foreign, _crossings(own, place)))
    return moved
