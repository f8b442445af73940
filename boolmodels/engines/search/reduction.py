"""Removes nodes that do not read themselves, by putting their rules in their place.

The smaller network (Naldi et al. 2011) is the original one with those nodes updated at once, so
each of its steps is a path in the original. Fixed points correspond one to one. Every other
attractor holds at least one attractor of the smaller network, which may have more.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from heapq import heapify, heappop, heappush

from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.bdd.reachability import AND, Transitions, diagram
from boolmodels.engines.bdd.sifting import Sifter
from boolmodels.engines.bdd.space import Space
from boolmodels.engines.logic.decisions import states_of
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.members import strong_components

Signs = Mapping[int, Mapping[int, int]]
"""By node and regulator: 1 if it activates, -1 if it inhibits, and 0 if it can do both."""


def reduced(logic: Logic, budget: Budget) -> Reduction:
    """If the order of variables that the wiring suggests proves poor, a better one is taken."""
    if len(logic.rules) > tuning.MOST_DIAGRAM_VARIABLES:
        raise GaveUp(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes take part in feedback")
    reads = {node: rule.reads for node, rule in enumerate(logic.rules)}
    space = Space(logic.network, variable_order(reads, budget), budget)
    reduction, sifter = Reduction(logic, space), Sifter()
    # What the search will build is sampled by the fixed points, in pieces of bounded size.
    moves, samples = reduction.transitions.moves, [reduction.valid]
    for node in reduction.transitions.nodes:
        samples[-1] = space.metered(moves[node].imp_strict(samples[-1]))
        if samples[-1].node_count() > tuning.LARGEST_ORDER_SAMPLE:
            samples.append(space.true)
    samples += moves.values()
    if not sifter.is_due(space, samples):
        return reduction
    return Reduction(logic, sifter.sifted(space, samples)[0])


class Reduction:
    """Its sets of states are over the inputs and the nodes that stay."""

    def __init__(self, logic: Logic, space: Space) -> None:
        self.logic = logic
        self.space = space
        self.original = {node: diagram(space, logic.rules[node]) for node in space.changing}
        self.rules = dict(self.original)
        self.reads = {node: self.rules.keys() & logic.rules[node].reads for node in self.rules}
        self._removed: list[tuple[int, Function, list[int]]] = []
        self.valid = space.true
        """The patterns of bits that stand for levels."""
        self.valid = space.at_levels(self.valid, logic.steps)
        self._remove_nodes({bit for step in logic.steps for bit in step})
        self.transitions = Transitions.of_rules(space, self.rules)

    @cached_property
    def fixed_points(self) -> Function:
        return self.transitions.at_rest(self.valid)

    def count(self, states: Function) -> int:
        return self.space.count_states(states) >> len(self._removed)

    def listed(self, *sets: Function) -> Iterator[int]:
        """The states of these sets with all nodes, in an order that is the same in every run."""
        numbers = {node: self.space.number[node] for node in [*self.space.inputs, *self.rules]}
        for states in sets:
            yield from map(self._completed, states_of(states, numbers))

    def set_of(self, states: Iterable[int]) -> Function:
        """The set of these states, without the removed nodes."""
        space, whole = self.space, self.space.false
        upward = sorted([*space.inputs, *self.rules], key=space.number.__getitem__, reverse=True)
        for state in set(states):
            one = space.true
            for node in upward:
                now = space.now[node]
                one = now & one if state >> node & 1 else now.imp_strict(one)
            whole = space.metered(whole | one)
        return whole

    def lifted(self, states: Function) -> Function:
        """The same states in the original network."""
        for node, rule, _ in reversed(self._removed):
            states = self.space.metered(states & self.space.now[node].equiv(rule))
        return states

    def image(self, states: Function, values: Sequence[Function]) -> Function:
        """Where a set goes when each node takes its value from `values`."""
        space = self.space
        for node in self.transitions.nodes:
            states = space.metered(states & space.next[node].equiv(values[node]))
        renaming = {space.number[node] + 1: space.now[node] for node in self.rules}
        arrived = space.metered(states.exists(space.cube(self.rules)))
        return space.store.substitution(renaming)([arrived])[0]

    def values(self, states: Function) -> list[Function]:
        """For every node, also those removed, the states of a set in which it is on."""
        space = self.space
        values = {node: space.metered(space.now[node] & states) for node in space.order}
        gone: set[int] = set()
        for node, rule, reads in reversed(self._removed):
            for source in gone.intersection(reads):
                rule = self._replaced(rule, source, values[source])
            values[node] = space.metered(rule & states)
            gone.add(node)
        return [values[node] for node in range(len(values))]

    def _completed(self, state: int) -> int:
        for node, rule, _ in reversed(self._removed):
            while (number := rule.node_var()) is not None and (parts := rule.cofactors()):
                rule = parts[0] if state >> self._node_of[number] & 1 else parts[1]
            state |= rule.valid() << node
        return state

    @cached_property
    def _node_of(self) -> dict[int, int]:
        return {number: node for node, number in self.space.number.items()}

    def _replaced(self, function: Function, node: int, value: Function) -> Function:
        now = self.space.now[node]
        on, off = (function.apply_exists(AND, literal, now) for literal in (now, ~now))
        return self.space.metered(value.ite(on, off))

    def _remove_nodes(self, with_levels: Collection[int]) -> None:
        """Those first whose removal makes the fewest new links."""
        space, rules, reads = self.space, self.rules, self.reads
        readers: dict[int, set[int]] = {node: set() for node in rules}
        for node, sources in reads.items():
            for source in sources:
                readers[source].add(node)
        sizes = {node: rule.node_count() for node, rule in rules.items()}

        def cost(node: int) -> int:
            return (sizes[node] - 3) * len(readers[node]) - sizes[node]

        queue = [(cost(node), node) for node in rules]
        heapify(queue)
        refused = set()
        while queue:
            listed, node = heappop(queue)
            if node not in rules or node in reads[node] or listed != cost(node) or node in refused:
                continue
            changed = {}
            for reader in sorted(readers[node]):
                changed[reader] = self._replaced(rules[reader], node, rules[node])
                if changed[reader].node_count() > max(tuning.LARGEST_REDUCED_RULE, sizes[reader]):
                    refused.add(node)
                    break
            if node in refused:
                continue
            if node in with_levels:
                self.valid = self._replaced(self.valid, node, rules[node])
                with_levels = {*with_levels, *reads[node]}
            sources = reads.pop(node)
            self._removed.append((node, rules.pop(node), sorted(sources)))
            touched = sources | readers.pop(node)
            for source in sources:
                readers[source].discard(node)
            for reader, rule in changed.items():
                maybe = (reads[reader] | sources) - {node}
                rules[reader], sizes[reader] = rule, rule.node_count()
                reads[reader] = {
                    s for s in maybe if space.metered(rule.exists(space.now[s])) != rule
                }
                space.revisit(rule, len(maybe))
                touched |= maybe
                for source in maybe:
                    if source in reads[reader]:
                        readers[source].add(reader)
                    else:
                        readers[source].discard(reader)
            for other in sorted(touched):
                heappush(queue, (cost(other), other))


def negative_feedback_nodes(reduction: Reduction) -> set[int]:
    """A few nodes that meet every negative feedback loop.

    Without a negative loop, every state leads to a fixed point (Richard 2010). So if these nodes
    may only fall, every state leads to one in which nothing can change any more. Greedily, a node
    with many links is taken from each part that has such a loop.
    """
    signs = _signs(reduction)
    taken = {node for node in signs if signs[node].get(node, 1) != 1}
    pending = [signs.keys() - taken]
    while pending:
        for part in _unbalanced_parts(signs, pending.pop()):
            reduction.space.budget.spend(sum(len(signs[node]) for node in part))
            readers = Counter(source for node in part for source in signs[node])
            busiest = max(sorted(part), key=lambda n: readers[n] * len(part & signs[n].keys()))
            taken.add(busiest)
            pending.append(part - {busiest})
    return taken


def _signs(reduction: Reduction) -> Signs:
    space = reduction.space
    signs: dict[int, dict[int, int]] = {node: {} for node in reduction.rules}
    for node, rule in reduction.rules.items():
        for source in sorted(reduction.reads[node]):
            now = space.now[source]
            on, off = (rule.apply_exists(AND, value, now) for value in (now, ~now))
            signs[node][source] = off.imp(on).valid() - space.metered(on.imp(off)).valid()
    return signs


def _unbalanced_parts(signs: Signs, nodes: Set[int]) -> Iterator[set[int]]:
    """The strongly connected ones whose nodes have no sides such that inhibition alone crosses."""
    reads = {node: sorted(nodes & signs[node].keys()) for node in sorted(nodes)}
    for part in map(set, strong_components(reads)):
        sides, pending = {min(part): 1}, [min(part)]
        while pending:
            node = pending.pop()
            for source in part.intersection(reads[node]).difference(sides):
                sides[source] = sides[node] * (signs[node][source] or 1)
                pending.append(source)
        links = ((node, source) for node in part for source in part.intersection(reads[node]))
        if any(sides[node] * sides[source] != signs[node][source] for node, source in links):
            yield part
