"""Phenotypes, their weights, conditions and influences, from the states that end in each.

The outputs are read on each parametrised cycle, under all valuations at once. The diagrams of the
phenotypes' basins are then walked down the inputs together, which gives the decision tree.
"""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.phenotypes import (
    decision_tree,
    named_phenotypes,
    ranked,
    relevant_inputs,
)
from boolmodels.engines.bdd.space import Space
from boolmodels.engines.exact.symbolic.sizes import CountingOrder, Group
from boolmodels.engines.logic.arrays import Indices, added_up, distinct
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, Condition, Outcomes, fate, is_on

Shown = tuple[tuple[int, str], ...]
"""A phenotype of some outputs: the number and the fate of each, in order."""

Weights = Mapping[Shown, Fraction]


class DrivenOutputs:
    """The outputs of the whole network, as the feedback core drives them."""

    def __init__(self, network: Network, core: FeedbackCore) -> None:
        self.network, self._core = network, core
        in_core = {node: at for at, node in enumerate(core.members)}
        self.sources: list[list[int]] = []
        """For each output, the nodes of the core that it reads, directly or through followers."""
        self._read: list[set[int]] = []
        for output in network.outputs:
            signals = network.signals_behind(s for table in output.thresholds for s in table.inputs)
            pending = [signal for signal in signals if signal < len(network)]
            read = set(pending)
            while pending:
                if (node := pending.pop()) not in in_core:
                    pending += set(network.regulators[node]) - read
                    read.update(network.regulators[node])
            self.sources.append(sorted(in_core[node] for node in read if node in in_core))
            self._read.append(read)

    def driven_by(self, nodes: Sequence[int]) -> PartOutputs:
        """Those of one part of the core. Outputs that read none of it go with its first node."""
        own = set(nodes)
        outputs = [at for at, read in enumerate(self.sources) if min(read, default=0) in own]
        read = {node for output in outputs for node in self._read[output]}
        members = [self._core.members[node] for node in nodes]
        sources = {at: node for at, node in enumerate(members) if node in read}
        followers = [node for node in self._core.followers if node in read]
        return PartOutputs(self.network, outputs, sources, followers)


@dataclass(frozen=True)
class PartOutputs:
    network: Network
    outputs: Sequence[int]
    sources: Mapping[int, int]
    """From the nodes of the part that are read, to their numbers in `network`."""
    followers: Sequence[int]

    def phenotypes(self, space: Space, group: Group) -> dict[Shown, Function]:
        """By phenotype, the valuations under which the attractor of a group shows it."""
        network, among = self.network, group.valuations
        found: dict[Shown, Function] = {(): among}
        states = [
            {
                node: space.metered(among & phase.get(at, space.now[at]))
                for at, node in self.sources.items()
            }
            for phase in group.cycle.phases[: group.length]
        ]
        for node in self.followers:
            rule = [network.rules[node]]
            values = [among & space.evaluate(network, rule, state)[0] for state in states]
            for at, state in enumerate(states):
                state[node] = values[at - 1]
        for output in self.outputs:
            tables = network.outputs[output].thresholds
            histories = zip(*(space.evaluate(network, tables, s) for s in states), strict=True)
            fates = _fates(space, list(histories))
            found = {
                (*shown, (output, value)): both
                for shown, valuations in found.items()
                for value, others in fates.items()
                if (both := space.metered(valuations & others)).satisfiable()
            }
        return found


def _fates(space: Space, histories: Sequence[Sequence[Function]]) -> dict[str, Function]:
    """From whether each threshold is reached at each phase, the valuations with each fate."""
    always = [space.true, *(reduce(operator.and_, history) for history in histories)]
    ever = [*(reduce(operator.or_, history) for history in histories), space.false]
    steady = {
        fate([level], len(histories)): space.metered(reached & ~exceeded)
        for level, (reached, exceeded) in enumerate(zip(always, ever, strict=True))
    }
    return steady | {OSCILLATING: space.metered(~reduce(operator.or_, steady.values()))}


@dataclass(frozen=True)
class PartOutcomes:
    """Of the outputs that one part of a network drives."""

    weights: Weights
    conditions: Sequence[tuple[Mapping[str, int], Weights]] | None
    influences: Mapping[str, Mapping[int, Sequence[Fraction]]]
    """By input and number of output."""

    def beside(self, other: PartOutcomes, budget: Budget) -> PartOutcomes:
        """With those of an independent part."""

        def product(first: Weights, second: Weights) -> Weights:
            budget.spend(20 * len(first) * len(second))
            return {tuple(sorted(a + b)): first[a] * second[b] for a in first for b in second}

        ours, theirs, conditions = self.conditions, other.conditions, None
        if ours and theirs and len(ours) * len(theirs) <= tuning.MOST_CONDITIONS:
            conditions = [({**a, **b}, product(v, w)) for a, v in ours for b, w in theirs]
        influences = {**self.influences, **other.influences}
        return PartOutcomes(product(self.weights, other.weights), conditions, influences)

    def of_whole(self, network: Network) -> Outcomes:
        if not network.outputs:
            return Outcomes()
        kinds = list(self.weights)
        fates = [tuple(value for _, value in shown) for shown in kinds]
        weights = [Estimate.exactly(self.weights[shown]) for shown in kinds]
        order, never = ranked(fates, weights), Estimate.exactly(Fraction())

        def in_order(found: Weights) -> tuple[Estimate, ...]:
            ordered = (found.get(kinds[kind]) for kind in order)
            return tuple(Estimate.exactly(weight) if weight else never for weight in ordered)

        overall = [
            sum((w for shown, w in self.weights.items() if is_on(shown[at][1])), Fraction())
            for at in range(len(network.outputs))
        ]

        def influence(name: str, output: int) -> tuple[Estimate, ...]:
            unmoved = [overall[output]] * (network.space.highest[network.space.index[name]] + 1)
            return tuple(map(Estimate.exactly, self.influences.get(name, {}).get(output, unmoved)))

        return Outcomes(
            named_phenotypes(network, fates, weights, order),
            tuple(Condition(given, in_order(found)) for given, found in self.conditions)
            if self.conditions
            else None,
            {
                name: {out.name: influence(name, at) for at, out in enumerate(network.outputs)}
                for name in relevant_inputs(network)
            },
        )


def part_outcomes(layout: CountingOrder, basins: Mapping[Shown, Function]) -> PartOutcomes:
    kinds, network, budget = list(basins), layout.space.network, layout.space.budget
    if len(kinds) == 1:
        return PartOutcomes({kinds[0]: Fraction(1)}, [({}, {kinds[0]: Fraction(1)})], {})
    listing = layout.space.store.read(list(basins.values()))
    sizes = listing.sizes([node.variables for node in layout.inputs + layout.changing])
    total = sizes[1]

    # For each diagram node and output: the valuations that lead there with the output on.
    counts = np.array([[int(is_on(value)) for _, value in shown] for shown in kinds], dtype=object)
    inputs = [node for node in layout.inputs if node.name in network.inputs]
    nodes, valuations, layers, influences = listing.roots, 1, [], {}
    for node in inputs:
        budget.spend(tuning.LAYER_WORK + counts.size * node.highest // 2)
        ahead = listing.children(nodes, node.variables)
        influences[node.name] = {
            output: [Fraction(size, total * valuations) for size in by_level]
            for (output, _), by_level in zip(kinds[0], sizes[ahead].dot(counts).T, strict=True)
        }
        nodes, leads_to = distinct(ahead)
        counts = added_up(leads_to, np.array([counts] * len(ahead)), len(nodes))
        valuations *= len(ahead)
        layers.append(leads_to)

    def weights(found: Sequence[int]) -> Weights:
        return {kinds[at]: Fraction(size, total) for at, size in enumerate(found) if size}

    names = [node.name for node in inputs]
    paths = layered_conditions(network.inputs, names, layers, sizes[nodes].tolist())
    conditions = None if paths is None else [(given, weights(found)) for given, found in paths]
    return PartOutcomes(weights(sizes[listing.roots].tolist()), conditions, influences)


def layered_conditions(
    inputs: Sequence[str], asked: Sequence[str], layers: Sequence[Indices], values: Sequence[int]
) -> list[tuple[Mapping[str, int], list[int]]] | None:
    """Each condition with its numbers, or None if they are too many.

    Number k starts at node k. `layers[i][level, node]` is where a node leads at that level of the
    input `asked[i]`, and the last nodes have these `values`.
    """
    if not layers:
        return [({}, list(values))]
    numbers = {value: at for at, value in enumerate(dict.fromkeys(values))}
    classes = [np.array([numbers[value] for value in values])]
    for leads_to in reversed(layers):
        classes.append(_distinct_rows(classes[-1][leads_to].T)[1])
    # All numbers are walked down together, each through one example of its class of nodes.
    rows, joint = np.arange(len(classes.pop()))[None], []
    for leads_to in layers:
        ahead = leads_to[:, rows].reshape(-1, rows.shape[1])
        first, row = _distinct_rows(classes.pop()[ahead])
        if len(first) > tuning.LARGEST_CONDITION_DIAGRAM:
            return None
        rows = ahead[first]
        joint.append(row.reshape(len(leads_to), -1).T.tolist())
    if len(rows) > tuning.MOST_CONDITIONS:
        return None

    diagram, nodes = _InputDiagram(len(rows)), list(range(len(rows)))
    for name, layer in zip(asked[::-1], joint[::-1], strict=True):
        nodes = [diagram.node(inputs.index(name), tuple(nodes[c] for c in cs)) for cs in layer]
    if len(diagram) > tuning.LARGEST_CONDITION_DIAGRAM:
        return None
    leaves: list[int] = []

    def noted(leaf: int) -> tuple[Estimate, ...]:
        leaves.append(leaf)
        return ()

    tree = decision_tree(nodes[0], inputs, diagram.support, diagram.split, noted)
    if tree is None:
        return None
    paths = zip(tree, leaves, strict=True)
    return [(path.inputs, [values[node] for node in rows[leaf].tolist()]) for path, leaf in paths]


def _distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """Where each distinct row first stands, and for each row, which of them it is."""
    _, first, number = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first, number.ravel()


class _InputDiagram:
    """A reduced decision diagram over inputs with levels. Its first nodes are the leaves."""

    def __init__(self, leaves: int) -> None:
        self._nodes: list[tuple[int, tuple[int, ...]]] = [(-1, ())] * leaves
        self._supports: list[frozenset[int]] = [frozenset()] * leaves
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._splits: dict[tuple[int, int], tuple[int, ...]] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def node(self, asked: int, children: tuple[int, ...]) -> int:
        if len(set(children)) == 1:
            return children[0]
        number = self._numbers.setdefault((asked, children), len(self))
        if number == len(self):
            self._nodes.append((asked, children))
            self._supports.append(frozenset([asked]).union(*(self._supports[c] for c in children)))
        return number

    def support(self, node: int) -> list[int]:
        return sorted(self._supports[node])

    def split(self, node: int, at: int) -> tuple[int, ...]:
        """A tree asks for fewer inputs than it has leaves, which bounds the depth of the calls."""
        asked, children = self._nodes[node]
        if asked == at:
            return children
        if (node, at) not in self._splits:
            parts = [self.split(c, at) if at in self._supports[c] else (c,) for c in children]
            levels = max(map(len, parts))
            by_level = zip(*(part * (levels // len(part)) for part in parts), strict=True)
            self._splits[node, at] = tuple(self.node(asked, level) for level in by_level)
        return self._splits[node, at]
