"""Counts the basins of parametrised cycles under all valuations, and picks the heaviest.

Valuations under which a basin's diagram arrives at the same node have the same size, and are
counted once.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.bdd.space import (
    Space,
    all_states,
    bits_of,
    in_increasing_order,
    nodes_in_order,
)
from boolmodels.engines.logic.arrays import Indices, Integers, added_up, merged
from boolmodels.engines.search.recurrence import ParametrisedCycle


class CountedNode(NamedTuple):
    name: str
    bits: range
    """In the network."""
    variables: tuple[int, ...]
    """The store's numbers of those bits."""

    @property
    def highest(self) -> int:
        return len(self.bits)

    def levels(self, states: Integers) -> Indices:
        """Its level in each of these states."""
        levels: Indices = np.sum([states >> bit & 1 for bit in self.bits], axis=0)
        return levels.astype(np.int64)


class CountingOrder:
    """A space in which the bits of each node stand together, and inputs are the variables `top`.

    The model's own inputs lie above the other nodes that never change.
    """

    def __init__(self, like: Space) -> None:
        network, steady = like.network, set(like.inputs)
        names, bits = network.space.nodes, network.space.bits
        order = nodes_in_order(network, like.order)
        inputs = [node for node in order if bits[node][0] in steady]
        inputs.sort(key=lambda node: names[node] not in network.inputs)
        changing = [node for node in order if bits[node][0] not in steady]
        self.space = space = like.reordered(bits_of(network, inputs + changing))
        number = space.number | {bit: at for at, bit in enumerate(space.inputs)}

        def described(node: int) -> CountedNode:
            return CountedNode(names[node], bits[node], tuple(number[bit] for bit in bits[node]))

        self.inputs = list(map(described, inputs))
        self.changing = list(map(described, changing))

    def fetch(self, source: Space, functions: Sequence[Function]) -> list[Function]:
        space = self.space
        return space.fetch(source, functions, space.now | space.top)


class Group(NamedTuple):
    """The attractors of one length that a parametrised cycle has under some valuations."""

    cycle: ParametrisedCycle
    length: int
    valuations: Function
    """In the space of the cycle."""
    basin: Function
    """In the space of the layout."""


class Ranked(NamedTuple):
    """One attractor. They sort in the order of a report."""

    minus_size: int
    length: int
    state: int
    group: int


class BasinSizes:
    def __init__(self, home: Space, layout: CountingOrder, groups: Sequence[Group]) -> None:
        self.home, self.layout, self.groups = home, layout, groups
        budget, store = home.budget, layout.space.store
        self.basins = basins = store.read([group.basin for group in groups])
        self.sizes = basins.sizes([node.variables for node in layout.changing])
        """By node of `basins`, below the inputs."""
        among = store.read(layout.fetch(home, [group.valuations for group in groups]))
        basin, given = basins.roots, among.roots
        length = np.array([group.length for group in groups])
        counts = np.ones(len(groups), dtype=object)
        self._layers: list[Indices] = []
        for node in layout.inputs:
            budget.spend(tuning.LAYER_WORK + len(basin) * node.highest)
            basin = basins.children(basin, node.variables)
            ahead = [basin, among.children(given, node.variables), length + 0 * basin]
            (basin, given, length), leads_to = merged(ahead, store.distinct)
            counts = added_up(leads_to, np.broadcast_to(counts, leads_to.shape), len(basin))
            self._layers.append(leads_to)
        self._size, self._length, self._count = self.sizes[basin], length, counts * (basin != 0)
        self.count = int(self._count.sum())
        self.squared_sizes = int((self._count * self._size).dot(self._size))

    def heaviest(self, top: int) -> list[Ranked]:
        if not top:
            return []
        if self.count <= max(2 * top, tuning.FEW_SORTED_ATTRACTORS):
            return self._all_in(self._sets(self._count > 0))[:top]
        kinds = sorted(zip(-self._size, self._length.tolist(), self._count, strict=True))
        left = top
        minus_size, length = next(kind[:2] for kind in kinds if (left := left - kind[2]) <= 0)
        as_large = self._size == -minus_size
        ahead = (self._size > -minus_size) | as_large & (self._length < length)
        found = self._all_in(self._sets(ahead))
        tied = [
            self._one_by_one(Ranked(minus_size, length, 0, group), states)
            for group, states in self._sets(as_large & (self._length == length)).items()
        ]
        return [*found, *islice(heapq.merge(*tied), top - len(found))]

    def through(self, states: Iterable[int]) -> list[Ranked]:
        """The attractors here whose smallest states are among these."""
        contains = self.home.contains
        return self._measured(
            [
                (state, at)
                for state in states
                for at, group in enumerate(self.groups)
                if contains(group.cycle.smallest, state) and contains(group.valuations, state)
            ]
        )

    def _one_by_one(self, kind: Ranked, states: Function) -> Iterator[Ranked]:
        return (kind._replace(state=state) for state in in_increasing_order(self.home, states))

    def _all_in(self, sets: dict[int, Function]) -> list[Ranked]:
        if not sets:
            return []
        groups, listed = list(sets), all_states(self.home, list(sets.values()))
        return sorted(self._measured([(state, groups[at]) for state, at in listed]))

    def _measured(self, attractors: Sequence[tuple[int, int]]) -> list[Ranked]:
        """From the smallest state and the group of each."""
        states = np.array([state for state, _ in attractors], dtype=object)
        at = np.array([group for _, group in attractors], dtype=np.int64)
        for node, leads_to in zip(self.layout.inputs, self._layers, strict=True):
            at = leads_to[node.levels(states), at]
        return [
            Ranked(-size, self.groups[group].length, state, group)
            for size, (state, group) in zip(self._size[at], attractors, strict=True)
        ]

    def _sets(self, ends: NDArray[np.bool_]) -> dict[int, Function]:
        """By group, the smallest states of its attractors that belong to these classes."""
        home, wanted = self.home, [ends]
        for leads_to in reversed(self._layers):
            wanted.append(np.logical_or.reduce(wanted[-1][leads_to]))
        home.budget.spend(sum(len(layer) // 16 + 8 for layer in wanted))
        reached = [np.flatnonzero(wanted.pop())]
        for leads_to in self._layers:
            is_reached = np.zeros_like(wanted[-1])
            is_reached[leads_to[:, reached[-1]]] = True
            reached.append(np.flatnonzero(is_reached & wanted.pop()))
        sets = dict.fromkeys(reached.pop().tolist(), home.true)
        for node, leads_to in zip(self.layout.inputs[::-1], self._layers[::-1], strict=True):
            layer, below, sets = reached.pop(), sets, {}
            for at, children in zip(layer.tolist(), leads_to[:, layer].T.tolist(), strict=True):
                chosen = below.get(children.pop(), home.false)
                for bit in reversed(node.bits):
                    chosen = home.now[bit].ite(chosen, below.get(children.pop(), home.false))
                sets[at] = home.metered(chosen)
        return {at: home.metered(self.groups[at].cycle.smallest & sets[at]) for at in sets}
