"""Counts the returning pairs of parametrised cycles, under all valuations at once.

Three diagrams are walked down the inputs together: the states of the cycles, their basins, whose
sizes are the weights, and the goals, in which a flip must end. The goal of an attractor is its own
basin, or that of its phenotype. Only the latter can be reached with an input flipped.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.bdd.store import Matching, Store
from boolmodels.engines.exact.symbolic.sizes import BasinSizes, CountedNode, Ranked
from boolmodels.engines.logic.arrays import (
    DiagramArrays,
    Indices,
    Integers,
    added_up,
    distinct,
    halves,
    merged,
)

GroupGoals = Sequence[Mapping[Function, Function]]
"""For each group: by goal, the valuations under which it is that of the group's attractor."""


class ReturningPairs:
    """`flipped` names the inputs that a flip may change and still reach the goal."""

    def __init__(
        self, sizes: BasinSizes, goals: GroupGoals | None, flipped: Collection[str]
    ) -> None:
        self._sizes, self._flipped = sizes, flipped
        layout, groups, budget = sizes.layout, sizes.groups, sizes.home.budget
        store = layout.space.store
        aims = goals or [{group.basin: group.valuations} for group in groups]
        listing = store.read([goal for aim in aims for goal in aim]) if goals else sizes.basins
        tested = set(listing.variables())
        self._tested = [node for node in layout.changing if not tested.isdisjoint(node.variables)]
        self._untested = [node for node in layout.changing if tested.isdisjoint(node.variables)]

        roots = list(self._roots(aims))
        states = store.read(layout.space.each_matching([state for _, _, state in roots]))
        self._group = np.array([group for group, _, _ in roots])
        state, basin = states.roots, sizes.basins.roots[self._group]
        goal = listing.roots[[aim for _, aim, _ in roots]]
        self._layers: list[Indices] = []
        """For each input, where the triples lead: by its level, and by how far it is flipped."""
        for node in layout.inputs:
            levels = np.arange(node.highest + 1)
            moves = levels if node.name in flipped else levels[:1]
            width = len(state) * len(levels) * len(moves)
            budget.spend(tuning.LAYER_WORK + width)
            if width > tuning.WIDEST_INPUT_LAYER:
                raise MemoryError
            ahead = [
                states.children(state, node.variables)[:, None],
                sizes.basins.children(basin, node.variables)[:, None],
                listing.children(goal, node.variables)[(levels[:, None] + moves) % len(levels)],
            ]
            (state, basin, goal), leads_to = merged(np.broadcast_arrays(*ahead), store.distinct)
            self._layers.append(leads_to)
        self._size = sizes.sizes[basin]
        (state, goal), self._pair = merged([state, goal], store.distinct)
        self._pairs = len(state)
        self._distances = DistanceCounts(self._tested, listing, goal, states, state, store)

        phases = [self._phases(groups[group].length) for group in self._group]
        self._denominator = math.lcm(*phases)
        self._shares = np.array([self._denominator // count for count in phases], dtype=object)
        self._scale = self._distances.scale * math.prod(
            node.highest for node in layout.inputs if node.name in flipped
        )
        states_in_all = layout.space.network.space.size
        self._digit = (self._denominator * self._scale * states_in_all**2).bit_length()
        """Of the polynomials that count by the number of flipped inputs."""

    def pairs(self) -> list[Fraction]:
        """For each distance, the sum of size * pairs / length."""
        weights = self._shares
        for leads_to in self._layers:
            ahead = np.broadcast_to(self._moved(weights, leads_to.shape[1]), leads_to.shape)
            weights = added_up(leads_to, ahead, leads_to.max() + 1)
        totals = self._distances.totals(added_up(self._pair, weights * self._size, self._pairs))
        [counts] = self._widened(np.array([totals], dtype=object))
        return [Fraction(count, self._denominator * self._scale) for count in counts]

    def flips(self) -> dict[str, Fraction]:
        """By node, the same sum over the pairs that differ in that node alone."""
        returning = [self._size * self._distances.inside[self._pair]]
        for leads_to in reversed(self._layers):
            returning.append(returning[-1][leads_to[:, 0]].sum(axis=0))
        weights, totals = self._shares, {}
        unflipped = Fraction(int(weights.dot(returning.pop())))
        for node, leads_to in zip(self._sizes.layout.inputs, self._layers, strict=True):
            below, kept = returning.pop(), leads_to[:, 0]
            returns = (below[leads_to[:, 1:]] * weights).sum()
            totals[node.name] = Fraction(int(returns), node.highest)
            weights = added_up(kept, np.broadcast_to(weights, kept.shape), len(below))
        totals |= self._distances.flips(added_up(self._pair, weights * self._size, self._pairs))
        totals |= {node.name: unflipped for node in self._untested}
        return {name: total / self._denominator for name, total in totals.items()}

    def of_attractors(self, attractors: Sequence[Ranked]) -> list[list[int | Fraction]]:
        """For each, its returning pairs by distance."""
        if not attractors:
            return []
        states = np.array([found.state for found in attractors], dtype=object)
        first = self._group.searchsorted(np.arange(len(self._sizes.groups) + 1)).tolist()
        own = [range(first[found.group], first[found.group + 1]) for found in attractors]
        owner = np.repeat(np.arange(len(own)), list(map(len, own)))
        at = np.array([root for roots in own for root in roots])
        repeats = [found.length // self._phases(found.length) for found in attractors]
        weights = np.array(repeats, dtype=object)[owner]
        for node, leads_to in zip(self._sizes.layout.inputs, self._layers, strict=True):
            at = leads_to[node.levels(states)[owner], :, at].T
            if len(at) == 1:
                at = at[0]
                continue
            keys, numbers = distinct(owner << 32 | at)
            self._sizes.home.budget.spend(len(keys))
            weights = added_up(numbers, self._moved(weights, len(at)), len(keys))
            owner, at = halves(keys)
        counts = self._distances.counts(self._pair[at])
        totals = np.array([added_up(owner, weights * count, len(own)) for count in counts]).T
        rows: list[list[int | Fraction]] = self._widened(totals).tolist()
        if self._scale == 1:
            return rows
        return [[Fraction(count, self._scale) for count in row] for row in rows]

    def _phases(self, length: int) -> int:
        """Where the goals test no node, one state stands for the whole cycle."""
        return length if self._tested else 1

    def _roots(self, aims: GroupGoals) -> Iterator[tuple[int, int, Matching]]:
        """The group, the number of the goal and the cycle states, for each goal and phase."""
        sizes = self._sizes
        bits = [bit for node in self._tested for bit in node.bits]
        phases = [group.cycle.phases[: self._phases(group.length)] for group in sizes.groups]
        values = {phase[bit]: None for own in phases for phase in own for bit in bits}
        wanted = [*values, *(valuations for aim in aims for valuations in aim.values())]
        here = dict(zip(wanted, sizes.layout.fetch(sizes.home, wanted), strict=True))
        number = 0
        for group, aim in enumerate(aims):
            for valuations in aim.values():
                for phase in phases[group]:
                    state = {bit: here[phase[bit]] for bit in bits}
                    yield group, number, (state, here[valuations])
                number += 1

    def _moved(self, weights: Integers, moves: int) -> Integers:
        """A row for an input that keeps its level, and one for each other level it may get."""
        if moves == 1:
            return weights[None]
        return np.array([weights * (moves - 1), *[weights << self._digit] * (moves - 1)])

    def _widened(self, totals: Integers) -> Integers:
        """From a column for each distance over the tested nodes, to one for each over all nodes."""
        nodes, tested = len(self._sizes.layout.space.network.space), totals.shape[1]
        counts = np.zeros((len(totals), nodes + 1), dtype=object)
        for inputs in range(len(self._flipped) + 1):
            counts[:, inputs : inputs + tested] += totals & ((1 << self._digit) - 1)
            totals = totals >> self._digit
        free, width = len(self._untested), tested + len(self._flipped)
        binomials = [1]
        for flipped in range(free):
            binomials.append(binomials[-1] * (free - flipped) // (flipped + 1))
        factor, widened = np.array(binomials, dtype=object), np.zeros_like(counts)
        for distance in range(width):
            widened[:, distance : distance + free + 1] += counts[:, distance, None] * factor
        return widened


class DistanceCounts:
    """Counts the states of sets by their Hamming distance from single states, many pairs at once.

    Each set and its state are walked down together, one node at a time, and pairs that arrive at
    the same diagram nodes are counted once. On the way back up, each gets the polynomial
    `near + z * far`, whose coefficient of z**d is the number of states at distance d. A polynomial
    is held as one integer, at z = 2**digit.

    A flip reaches each other level of a node with the chance 1 / highest. To keep the numbers
    whole, `near` is multiplied by that highest level, and all counts are `scale` times too large.

    Pair k is the set `goal[k]` of `goals` and the state `state[k]` of `states`.

    The sets test no nodes but `nodes`, and the states give a level to each of them.
    """

    def __init__(
        self,
        nodes: Sequence[CountedNode],
        goals: DiagramArrays,
        goal: Indices,
        states: DiagramArrays,
        state: Indices,
        store: Store,
    ) -> None:
        self._nodes, budget = nodes, store.budget
        self.scale = math.prod(node.highest for node in nodes)
        self._digit = len(nodes) + self.scale.bit_length() + 1
        arithmetic = 1 + self._digit**2 // 30_000
        self._layers: list[Indices] = []
        """For each node, where the pairs lead: at the state's own level, and then at the others."""
        held = 0
        budget.spend(len(goal) * len(nodes) * arithmetic // 2)  # for `totals`
        for node in nodes:
            width = len(goal) * node.highest
            held += width
            budget.spend(tuning.LAYER_WORK + width * arithmetic)
            if (
                held > tuning.MOST_HELD_PAIRS
                or width * (self._digit**2 // 8 + 99) > tuning.MOST_LAYER_BYTES
            ):
                raise MemoryError
            own, state = states.only_child(state, node.variables)
            goal = _rotated(goals.children(goal, node.variables), own)
            # Where the set is all or nothing, the state no longer matters.
            keys, leads_to = store.distinct(goal << 32 | np.where(goal > 1, state, goal))
            goal, state = halves(keys)
            self._layers.append(leads_to.astype(np.int32))
        self._inside = [goal == 1]
        """For each layer, whether the state lies in the set."""
        for near, *_ in self._layers[::-1]:
            self._inside.insert(0, self._inside[0][near])

    @cached_property
    def _polynomials(self) -> Integers:
        values: Integers = self._inside[-1].astype(int).astype(object)
        for node, (near, *others) in zip(self._nodes[::-1], self._layers[::-1], strict=True):
            shifted = values << self._digit
            values = values[near] if node.highest == 1 else values[near] * node.highest
            for far in others:
                values += shifted[far]
        return values

    @property
    def inside(self) -> Integers:
        """For each pair, 1 if the state lies in the set, and otherwise 0."""
        return np.array(self._inside[0].astype(int), dtype=object)

    def counts(self, pairs: Indices) -> Iterator[Integers]:
        """For each distance, the scaled counts of these pairs."""
        polynomials = self._polynomials[pairs]
        for _ in range(len(self._nodes) + 1):
            yield polynomials & ((1 << self._digit) - 1)
            polynomials = polynomials >> self._digit

    def totals(self, weights: Integers) -> list[int]:
        """For each distance, the scaled counts of all pairs, weighted and added up."""
        return [int(weights.dot(counts)) for counts in self.counts(np.arange(len(weights)))]

    def flips(self, weights: Integers) -> dict[str, Fraction]:
        """For each node, the weight of the pairs in which one flip of it leads into the set."""
        totals, at = {}, np.arange(len(weights))
        layers = zip(self._nodes, self._layers, self._inside[1:], strict=True)
        for node, (near, *others), inside in layers:
            returns = sum(weights[inside[far[at]]].sum() for far in others)
            totals[node.name] = Fraction(int(returns), node.highest)
            at, merged = distinct(near[at])
            weights = added_up(merged, weights, len(at))
        return totals


def _rotated(rows: Indices, first: Indices) -> Indices:
    """Each column from its own first row on, and then round."""
    if len(rows) == 2:  # much the most common, and several times faster
        return np.where(first, rows[::-1], rows)
    return np.take_along_axis(rows, (first + np.arange(len(rows))[:, None]) % len(rows), axis=0)
