"""Counts the parts of a network that do not touch each other, and combines their counts.

Beside a fixed point, any attractor of another part makes exactly one attractor, whose basin is the
product of the two. Two cycles make several, by their phases, so parts with cycles stay together.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.exact.counts import Basin
from boolmodels.engines.exact.symbolic.basins import PartAttractors, find_basins, placed
from boolmodels.engines.exact.symbolic.outcomes import (
    DrivenOutputs,
    PartOutcomes,
    Shown,
    part_outcomes,
)
from boolmodels.engines.exact.symbolic.returns import GroupGoals, ReturningPairs
from boolmodels.engines.exact.symbolic.sizes import BasinSizes, Group, Ranked
from boolmodels.results.options import Options


class PartCurve(NamedTuple):
    """As in `Counts`."""

    pairs: Sequence[Fraction]
    held_pairs: Sequence[Fraction]
    flips: Mapping[str, Fraction]


@dataclass(frozen=True)
class Part:
    """The counts of some nodes, whose states have their bits where the whole network has them."""

    nodes: Sequence[int]
    states: int
    count: int
    squared_sizes: int
    basins: Sequence[Basin]
    watched: Sequence[Basin]
    outcomes: PartOutcomes
    curve: PartCurve | None = None

    def through(self, state: int) -> Basin | None:
        own = state & sum(1 << node for node in self.nodes)
        return next((basin for basin in self.watched if basin.state == own), None)


def listed(options: Options, count: int, nodes: int, budget: Budget) -> int:
    """How many of `count` attractors to list. A long list is granted the work that it takes."""
    top = min(options.top, count)
    if top * nodes > tuning.MOST_LISTED_LEVELS:
        top = min(top, tuning.LISTED_INSTEAD)
    if top > Options.top:
        budget.extend(top * nodes * 20)
    return top


def product(
    first: Part, second: Part, options: Options, watch: Collection[int], budget: Budget
) -> Part:
    """Two parts side by side, of which at most one has cycles."""
    nodes, count = sorted([*first.nodes, *second.nodes]), first.count * second.count
    top = listed(options, count, len(nodes), budget)

    def rank(pair: tuple[Basin, Basin]) -> tuple[int, int, int]:
        a, b = pair
        return -a.size * b.size, a.length * b.length, a.state | b.state

    def joined(a: Basin, b: Basin) -> Basin:
        pairs = a.pairs and b.pairs and _times(a.pairs, b.pairs, budget)
        return Basin(a.state | b.state, a.length * b.length, a.size * b.size, pairs)

    # The product of the i-th and the j-th basin ranks behind i * j - 1 others.
    candidates = [(a, b) for i, a in enumerate(first.basins, 1) for b in second.basins[: top // i]]
    budget.spend(5 * len(candidates))
    curve = None
    if (one := first.curve) and (other := second.curve):
        pairs = held = _times(one.pairs, other.pairs, budget)
        if one.held_pairs != one.pairs or other.held_pairs != other.pairs:
            held = _times(one.held_pairs, other.held_pairs, budget)
        flips = {node: flip * second.states for node, flip in one.flips.items()}
        flips |= {node: flip * first.states for node, flip in other.flips.items()}
        curve = PartCurve(pairs, held, flips)
    return Part(
        nodes=nodes,
        states=first.states * second.states,
        count=count,
        squared_sizes=first.squared_sizes * second.squared_sizes,
        basins=[joined(a, b) for a, b in heapq.nsmallest(top, candidates, key=rank)],
        watched=[
            joined(a, b) for s in watch if (a := first.through(s)) and (b := second.through(s))
        ],
        outcomes=first.outcomes.beside(second.outcomes, budget),
        curve=curve,
    )


def _times(first: Sequence[Any], second: Sequence[Any], budget: Budget) -> list[Any]:
    """Distances add, so their counts, whole or fractions, multiply as polynomials."""
    terms, other_terms = ([(d, c) for d, c in enumerate(p) if c] for p in (first, second))
    per_product = 8 if isinstance(first[0] * second[0], Fraction) else 1
    budget.spend(per_product * len(terms) * len(other_terms) // 2 + (len(first) + len(second)) // 4)
    counts = [first[0] * 0] * (len(first) + len(second) - 1)
    for distance, count in terms:
        for other_distance, other_count in other_terms:
            counts[distance + other_distance] += count * other_count
    return counts


class PartCounter:
    def __init__(
        self,
        attractors: PartAttractors,
        outputs: DrivenOutputs,
        options: Options,
        watch: Collection[int],
    ) -> None:
        self._options, self._network, self._nodes = options, outputs.network, attractors.nodes
        self._home = home = attractors.space
        home.budget.begin("finding the basins")
        self._layout, groups = find_basins(attractors)
        home.budget.begin("counting the basins")
        self._batches = [BasinSizes(home, self._layout, batch) for batch in _batches(groups)]

        top = listed(options, attractors.count, len(home.network), home.budget)
        ranked = ([(f, batch) for f in batch.heaviest(top)] for batch in self._batches)
        self._heaviest = list(islice(heapq.merge(*ranked), top))
        own = {sum((s >> node & 1) << at for at, node in enumerate(self._nodes)) for s in watch}
        self._watched = [(f, batch) for batch in self._batches for f in batch.through(own)]

        home.budget.begin("finding the phenotypes")
        driven = outputs.driven_by(self._nodes)
        self._shown = {group: driven.phenotypes(home, group) for group in groups}
        self._goals = self._phenotype_basins(groups)
        self.weights = Part(
            nodes=self._nodes,
            states=home.network.space.size,
            count=attractors.count,
            squared_sizes=sum(batch.squared_sizes for batch in self._batches),
            basins=[self._basin(found) for found, _ in self._heaviest],
            watched=[self._basin(found) for found, _ in self._watched],
            outcomes=part_outcomes(self._layout, self._goals),
        )
        """All but the curves."""

    def with_curve(self) -> Part:
        self._home.budget.begin("counting the returns")
        network, alike = self._network, self._options.same == "phenotype"
        steady = frozenset(node.name for node in self._layout.inputs if alike)
        unheld = steady.difference(network.inputs)
        flipped = unheld if network.held else steady
        pairs, held = [], []
        flips: dict[str, Fraction] = defaultdict(Fraction)
        own: dict[int, Sequence[int | Fraction]] = {}
        # The walks down are charged for all, and take little of the time. So they come first.
        walks = []
        for batch in self._batches:
            goals = self._goals_of(batch.groups) if alike else None
            kinds = dict.fromkeys([flipped, unheld])
            walks.append({moved: ReturningPairs(batch, goals, moved) for moved in kinds})
        for batch in self._batches:
            walk = walks.pop(0)
            returns = walk[flipped]
            pairs.append(returns.pairs())
            held.append(pairs[-1] if unheld == flipped else walk[unheld].pairs())
            if self._options.fragility:
                for node, total in returns.flips().items():
                    flips[node] += total
            wanted = [found for found, home in self._heaviest + self._watched if home is batch]
            own.update(zip((f.state for f in wanted), returns.of_attractors(wanted), strict=True))

        def with_pairs(
            basins: Sequence[Basin], kept: list[tuple[Ranked, BasinSizes]]
        ) -> list[Basin]:
            return [b._replace(pairs=own[f.state]) for b, (f, _) in zip(basins, kept, strict=True)]

        return replace(
            self.weights,
            basins=with_pairs(self.weights.basins, self._heaviest),
            watched=with_pairs(self.weights.watched, self._watched),
            curve=PartCurve(_sums(pairs), _sums(held), flips),
        )

    def _basin(self, found: Ranked) -> Basin:
        return Basin(placed(found.state, self._nodes), found.length, -found.minus_size, None)

    def _goals_of(self, groups: Sequence[Group]) -> GroupGoals:
        return [
            {self._goals[shown]: among for shown, among in self._shown[group].items()}
            for group in groups
        ]

    def _phenotype_basins(self, groups: Sequence[Group]) -> dict[Shown, Function]:
        """The states that end in each. A valuation with just one needs no basin of an attractor."""
        home, space = self._home, self._layout.space
        possible: dict[Shown, Function] = defaultdict(lambda: home.false)
        for by_phenotype in self._shown.values():
            for shown, among in by_phenotype.items():
                possible[shown] = home.metered(possible[shown] | among)
        if len(possible) == 1:
            return dict.fromkeys(possible, space.true)
        seen = mixed = home.false
        for among in possible.values():
            seen, mixed = seen | among, home.metered(mixed | seen & among)
        pieces = [(shown, space.true, among & ~mixed) for shown, among in possible.items()]
        pieces += [
            (shown, group.basin, contested)
            for group in groups
            for shown, among in self._shown[group].items()
            if (contested := home.metered(among & mixed)).satisfiable()
        ]
        goals = dict.fromkeys(possible, space.false)
        here = self._layout.fetch(home, [among for _, _, among in pieces])
        for (shown, basin, _), among in zip(pieces, here, strict=True):
            goals[shown] = space.metered(goals[shown] | basin & among)
        return goals


def _batches(groups: Sequence[Group]) -> Iterator[list[Group]]:
    """Basins that hold all states stay apart, because counting them walks over no node."""
    if whole := [group for group in groups if group.basin.valid()]:
        yield whole
    batch, size = [], 0
    for group in groups:
        if not group.basin.valid():
            batch.append(group)
            size += group.basin.node_count() * group.length
        if size > tuning.BASINS_AT_ONCE or (batch and group is groups[-1]):
            yield batch
            batch, size = [], 0


def _sums(rows: Sequence[Sequence[Fraction]]) -> list[Fraction]:
    return [sum(column, Fraction()) for column in zip(*rows, strict=True)]
