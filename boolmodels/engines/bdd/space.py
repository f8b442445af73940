"""The variables of a network's diagrams, and its rules and sets of states over them."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import accumulate, pairwise, zip_longest

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.compiler.circuit import Circuit
from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.bdd.store import LibraryStore, Matching, Store, Substitution
from boolmodels.engines.logic.arrays import DiagramArrays, distinct, halves
from boolmodels.model.algebra import Algebra, bit_vectors
from boolmodels.model.truth_tables import all_rows, column


class Space:
    """Each node has a variable `now` and, right below it, a variable `next`.

    Each input also has a variable `top`, above all of those, where counting needs it.
    """

    def __init__(
        self,
        network: Network,
        order: Sequence[int],
        budget: Budget,
        inputs: Collection[int] | None = None,
        kind: type[Store] = LibraryStore,
    ) -> None:
        """By default, all nodes that copy themselves are `inputs`."""
        self.network = network
        self.budget = budget
        constant = set(network.self_copying if inputs is None else inputs)
        self.order = list(order)
        self.inputs = [node for node in order if node in constant]
        self.changing = [node for node in order if node not in constant]

        cache = 1 << min(20, 8 + len(order) // 2, max(8, budget.limit.bit_length() - 4))
        budget.spend(cache // 16 + 20 * len(order))
        # A call cannot be interrupted, except by running out of room.
        room = min(tuning.MOST_STORED_NODES + budget.limit // 25, budget.limit // 4 + 100_000)
        self.store = store = kind(len(self.inputs) + 2 * len(order), room, cache, budget)
        self.true, self.false = store.true(), ~store.true()
        self.number = {node: len(self.inputs) + 2 * at for at, node in enumerate(order)}
        """The store's number of each node's variable `now`."""
        self.now = {node: store.variable(number) for node, number in self.number.items()}
        self.next = {node: store.variable(number + 1) for node, number in self.number.items()}
        self.top = {node: store.variable(at) for at, node in enumerate(self.inputs)}
        self.state_variables = self.cube(self.changing)

    def metered(self, result: Function) -> Function:
        """Charges the budget for all nodes made since the last call, and passes `result` on."""
        self.store.charge()
        return result

    def revisit(self, function: Function, times: int) -> None:
        """Charges for passes over a function, which take time even where they make no node."""
        self.budget.spend(times * function.node_count() // tuning.VISITS_PER_NODE)

    def reordered(self, order: Sequence[int]) -> Space:
        return Space(self.network, order, self.budget, inputs=self.inputs, kind=type(self.store))

    def fetch(
        self,
        source: Space,
        functions: Sequence[Function],
        variables: Mapping[int, Function] | None = None,
    ) -> list[Function]:
        """Copies functions of the variables `now` of another space, by default onto those here."""
        target = self.now if variables is None else variables
        by_number = {source.number[node]: variable for node, variable in target.items()}
        return self.store.rebuilt(source.store.read(functions), by_number)

    def cube(self, nodes: Iterable[int]) -> Function:
        """The variables `now` of these nodes, in the form that quantifiers take."""
        return self.matching(dict.fromkeys(nodes, self.true))

    def matching(self, values: Mapping[int, Function], among: Function | None = None) -> Function:
        """The states in which these nodes have these values."""
        return self.each_matching([(values, self.true if among is None else among)])[0]

    def each_matching(self, questions: Sequence[Matching]) -> list[Function]:
        return self.store.matching(
            [(self._by_number(values), among) for values, among in questions]
        )

    def _by_number(self, values: Mapping[int, Function]) -> dict[int, Function]:
        return {self.number[node]: value for node, value in values.items()}

    def within(self, sets: Iterable[Function], among: Function) -> list[Function]:
        return self.store.choices([(among, states, self.false) for states in sets])

    def union(self, sets: Iterable[Function]) -> Function:
        """Two by two, so that the large ones are gone over only a few times."""
        joined = list(sets) or [self.false]
        while len(joined) > 1:
            pairs = zip_longest(joined[::2], joined[1::2], fillvalue=self.false)
            joined = self.store.choices([(one, self.true, other) for one, other in pairs])
        return joined[0]

    def at_levels(self, states: Function, steps: Iterable[tuple[int, int]]) -> Function:
        """Without the patterns in which the upper bit of a step is set, and the lower is not."""
        for lower, upper in steps:
            states = self.metered(states & self.now[upper].imp(self.now[lower]))
        return states

    def substitution(self, values: Mapping[int, Function]) -> Substitution:
        """For single rules, and for renaming. Anything larger takes a `composition`."""
        return self.store.substitution(self._by_number(values))

    def composition(self, values: Mapping[int, Function]) -> Substitution:
        return self.store.composition(self._by_number(values))

    def count_valuations(self, valuations: Function) -> int:
        """The size of a set that constrains the inputs alone."""
        return self.count_states(valuations) >> len(self.changing)

    def count_states(self, states: Function) -> int:
        variables = self.store.variables
        return states.sat_count(variables) >> (variables - len(self.order))

    def contains(self, states: Function, state: int) -> bool:
        return states.eval((number, bool(state >> n & 1)) for n, number in self.number.items())

    def rules(self, network: Network, nodes: Sequence[int]) -> dict[int, Function]:
        """The next value of each of these nodes, as a function of the variables `now`."""
        values = self.evaluate(network, [network.rules[node] for node in nodes], self.now)
        return dict(zip(nodes, values, strict=True))

    def evaluate(
        self, network: Network, tables: Sequence[Table], values: Mapping[int, Function]
    ) -> list[Function]:
        """The values of rules or outputs, given those of the nodes that they read."""
        signals: dict[int, Function] = {}
        for signal in network.signals_behind(s for table in tables for s in table.inputs):
            wire = signal - len(network)
            signals[signal] = (
                values[signal] if wire < 0 else self._look_up(network.wires[wire], signals)
            )
        return [self._look_up(table, signals) for table in tables]

    def _look_up(self, table: Table, signals: Mapping[int, Function]) -> Function:
        """Shannon expansion, with equal parts of the table built once."""
        if table.is_conjunction:
            algebra = Algebra(self.false, self.true, operator.and_, operator.or_, operator.xor)
            return self.metered(table.applied(signals, algebra))
        layers = [{table.bits: (0, 0)}]
        for position in reversed(range(len(table.inputs))):
            self.budget.spend(tuning.LIBRARY_CALL_WORK * len(layers[-1]))
            rows, lower = 1 << position, all_rows(position)
            layers[-1] = {bits: (bits >> rows, bits & lower) for bits in layers[-1]}
            layers.append({half: (0, 0) for halves in layers[-1].values() for half in halves})
        parts = {0: self.false, 1: self.true}
        for signal, layer in zip(table.inputs, layers[-2::-1], strict=True):
            parts = {
                bits: self.metered(signals[signal].ite(parts[on], parts[off]))
                for bits, (on, off) in layer.items()
            }
        return parts[table.bits]


def all_states(space: Space, sets: Sequence[Function]) -> list[tuple[int, int]]:
    """Each state of each set, with the number of that set."""
    listing = space.store.read(sets)
    owner = np.flatnonzero(listing.roots)
    nodes, states = listing.roots[owner], np.zeros(len(owner), dtype=object)
    for bit in space.order:
        ahead = listing.children(nodes, [space.number[bit]])
        value, path = np.nonzero(ahead)
        nodes, owner, states = ahead[value, path], owner[path], states[path]
        states[value == 1] |= 1 << bit
    return list(zip(states.tolist(), owner.tolist(), strict=True))


def set_of(space: Space, states: Sequence[int]) -> Function:
    """A tree of their common beginnings is built downward, and equal branches merged upward."""
    space.budget.spend(len(space.order) * (100 + len(states) // 4))
    values, prefix = np.array(states, dtype=object), np.zeros(len(states), dtype=np.int64)
    layers = []
    for bit in space.order:
        keys, prefix = distinct(2 * prefix + (values >> bit & 1).astype(np.int64))
        layers.append(keys)
    columns = [np.array([[-1, -1], [0, 1], [0, 1]])]
    nodes, count = np.ones(prefix.max() + 1, dtype=np.int64), 2
    for bit, keys in zip(space.order[::-1], layers[::-1], strict=True):
        children = np.zeros((2, keys[-1] // 2 + 1), dtype=np.int64)
        children[keys % 2, keys // 2] = nodes
        kinds, nodes = distinct(children[0] << 32 | children[1])
        number = np.full(len(kinds), space.number[bit])
        columns.append(np.array([number, *halves(kinds)]))
        nodes, count = nodes + count, count + len(kinds)
    listing = DiagramArrays(nodes, *np.concatenate(columns, axis=1))
    return space.store.rebuilt(listing, {space.number[bit]: space.now[bit] for bit in space.order})[
        0
    ]


def in_increasing_order(space: Space, states: Function) -> Iterator[int]:
    """Each follows the path to the smallest state, and leaves the other branches for later."""
    listing = space.store.read([states])
    space.budget.spend(len(listing.variable) // 2)
    bit_of = {number: 1 << node for node, number in space.number.items()}
    smallest: dict[int, int] = {1: 0}
    for at, variable, low, high in listing.upward():
        on = [smallest[high] | bit_of[variable]] if high else []
        smallest[at] = min([smallest[low], *on] if low else on)
    root = listing.roots.item(0)
    pending = [(smallest[root], 0, root, 0)] if root else []
    while pending:
        state, first, at, above = heappop(pending)
        space.budget.spend(2 * (len(space.order) - first))
        for depth, node in enumerate(space.order[first:], first + 1):
            bit, taken, other = 1 << node, at, at
            if listing.variable.item(at) == space.number[node]:
                low, high = listing.low.item(at), listing.high.item(at)
                taken, other = (high, low) if state & bit else (low, high)
            if other:
                branch = above | bit & ~state
                heappush(pending, (branch | smallest[other], depth, other, branch))
            at, above = taken, above | bit & state
        yield state


def input_bits(network: Network) -> set[int]:
    """The bits of the nodes that never change their level."""
    steady = set(network.self_copying)
    return {bit for bits in network.space.bits if steady.issuperset(bits) for bit in bits}


def reading_levels_only(network: Network) -> Network:
    """The same runs from all states. A pattern that is no level acts as its leading run of ones.

    So such patterns have no cycles of their own, and add no variety to a diagram.
    """
    if not network.levels:
        return network
    node_bits = {bit: bits for bits in network.space.bits for bit in bits}
    circuit, inputs = Circuit(len(network)), input_bits(network)

    def value(node: int, variables: dict[int, int], algebra: Algebra[int]) -> int:
        values: dict[int, int] = {}
        for bits in {node_bits[bit] for bit in variables}:
            chain = accumulate((variables[bit] for bit in bits if bit in variables), algebra.both)
            values.update(zip(bits, chain, strict=False))
        return network.evaluate([network.rules[node]], values, algebra)[0]

    def rule(node: int) -> Table:
        if node in inputs:
            return network.rules[node]
        read = sorted(
            {b for bit in network.regulators[node] for b in range(node_bits[bit][0], bit + 1)}
        )
        if len(read) > tuning.WIDEST_RECODED_TABLE:
            return circuit.table(value(node, {bit: 2 * bit for bit in read}, circuit.algebra))
        columns = {bit: column(at, len(read)) for at, bit in enumerate(read)}
        return Table(tuple(read), value(node, columns, bit_vectors(1 << len(read)))).essential()

    return replace(network, rules=tuple(map(rule, range(len(network)))), wires=circuit.wires)


def valid_inputs(space: Space) -> Function:
    """The valuations in which each input has a level."""
    valid = space.true
    for bits in space.network.levels.values():
        if bits[0] in space.top:
            valid = space.at_levels(valid, pairwise(bits))
    return valid


def nodes_in_order(network: Network, order: Sequence[int]) -> list[int]:
    """The numbers in `network.space` of the nodes of these bits, each at its middle bit."""
    middle = {bits[len(bits) // 2]: node for node, bits in enumerate(network.space.bits)}
    return [middle[bit] for bit in order if bit in middle]


def bits_of(network: Network, nodes: Iterable[int]) -> list[int]:
    return [bit for node in nodes for bit in network.space.bits[node]]
