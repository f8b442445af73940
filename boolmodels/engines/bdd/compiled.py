"""Decision diagrams in NumPy arrays, worked on by `kernels.diagrams`.

A large one gains a node in less than half of OxiDD's time. It is also composed, read and rebuilt in
one call, where OxiDD takes several from Python for each node.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from oxidd.bdd import BDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.bdd.store import Choice, Matching, NodeLayer, Store, Substitution
from boolmodels.engines.kernels import diagrams, layers
from boolmodels.engines.kernels.diagrams import (
    BLOCK,
    COMPOSED,
    HIGH,
    LOW,
    OUT_OF_NODES,
    OUT_OF_TASKS,
    PAUSED,
    ROOM,
    SIZE,
    TASKS,
    VARIABLE,
    WAITING,
    WINDOW,
    Edges,
    Originals,
    Tables,
)
from boolmodels.engines.kernels.jit import with_all_but
from boolmodels.engines.logic.arrays import DiagramArrays, Indices
from boolmodels.model.diagrams import OutOfMemory

T = TypeVar("T")


class CompiledFunction:
    """Stands in for a function of OxiDD, with those of its methods that synchronous steps need.

    There is one object for each function, so they are compared and hashed as objects.
    """

    __slots__ = ("__weakref__", "edge", "store")

    def __init__(self, store: CompiledStore, edge: int) -> None:
        self.store, self.edge = store, edge

    def __invert__(self) -> CompiledFunction:
        return self.store.at(self.edge ^ 1)

    def __and__(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(min(self.edge, other.edge), max(self.edge, other.edge), 0)

    def __or__(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(min(self.edge, other.edge), 1, max(self.edge, other.edge))

    def __xor__(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(self.edge, other.edge ^ 1, other.edge)

    def equiv(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(other.edge, self.edge, self.edge ^ 1)

    def imp(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(self.edge, other.edge, 1)

    def imp_strict(self, other: CompiledFunction) -> CompiledFunction:
        return self.store.choice(self.edge, 0, other.edge)

    def ite(self, then: CompiledFunction, otherwise: CompiledFunction) -> CompiledFunction:
        return self.store.choice(self.edge, then.edge, otherwise.edge)

    def exists(self, cube: CompiledFunction) -> CompiledFunction:
        return self.store.product(self.edge, 1, cube.edge)

    def forall(self, cube: CompiledFunction) -> CompiledFunction:
        return ~(~self).exists(cube)

    def apply_exists(
        self, operator: BooleanOperator, other: CompiledFunction, cube: CompiledFunction
    ) -> CompiledFunction:
        assert operator == BooleanOperator.AND
        return self.store.product(self.edge, other.edge, cube.edge)

    def satisfiable(self) -> bool:
        return self.edge != 0

    def valid(self) -> bool:
        return self.edge == 1

    def node_count(self) -> int:
        """As it would be without complement edges, which is how it is read and sifted."""
        return len(self.store.below([self.edge])) if self.edge > 1 else 1

    def sat_count(self, variables: int) -> int:
        listing = self.store.listing([self.edge])
        counts = [0] + [1 << variables] * (len(listing.variable) - 1)
        for at, _, low, high in listing.upward():
            counts[at] = counts[low] + counts[high] >> 1
        return counts[int(listing.roots[0])]

    def eval(self, values: Iterable[tuple[int, bool]]) -> bool:
        edge, is_on = self.edge, dict(values)
        while edge > 1:
            node = self.store.nodes[edge >> 1].tolist()
            edge = node[HIGH if is_on[node[VARIABLE]] else LOW] ^ edge & 1
        return bool(edge)


class CompiledStore(Store):
    """Its arrays grow with use. May raise `KernelsUnusableError`."""

    def __init__(self, variables: int, limit: int, cache: int, budget: Budget) -> None:
        # Garbage stays while a composition runs, and a node takes less memory than in OxiDD.
        super().__init__(variables, 2 * limit, cache, budget)
        self._diagrams: dict[int, weakref.ref[CompiledFunction]] = {}
        self._operands = np.zeros(4 * tuning.CHOICES_AT_ONCE, dtype=np.uint32)
        self._first_operands = self._operands.data
        self._values = np.zeros(variables, dtype=np.uint32)
        self._composing: object = None
        """Whose values those are, and whose results bear the stamp."""
        self._stamp = 0

        first = np.array([(variables, 0, 0, 0), *((at, 0, 1, 0) for at in range(variables))])
        queues, tally = (
            np.zeros(variables + 1, np.int64),
            np.array([len(first), 0, 0, 0, 0], np.int64),
        )
        none = np.zeros(0, dtype=np.uint32)
        self._tables = Tables(first.ravel(), none, none, none, none, none, queues, tally)
        self._source = Originals(none, none, np.zeros(variables, dtype=np.uint32))
        self._tally = tally.data
        self._resize(
            tuning.FIRST_STORED_NODES + variables + BLOCK,
            tuning.FIRST_STORED_NODES + tuning.CHOICES_AT_ONCE,
        )
        diagrams.sweep(self._tables, np.ones(len(first), dtype=np.uint32))

    def size(self) -> int:
        return self._tally[SIZE]

    def true(self) -> Function:
        return cast(Function, self.at(1))

    def variable(self, number: int) -> Function:
        return cast(Function, self.at(2 * number + 2))

    def at(self, edge: int) -> CompiledFunction:
        known = self._diagrams.get(edge)
        if known is None or (diagram := known()) is None:
            diagram = CompiledFunction(self, edge)
            self._diagrams[edge] = weakref.ref(diagram)
        return diagram

    def choice(self, test: int, then: int, otherwise: int) -> CompiledFunction:
        if test < 2 or then == otherwise:
            return self.at(then if test else otherwise)
        if then | otherwise < 2:
            return self.at(test ^ otherwise)
        operands = self._first_operands
        operands[0], operands[1], operands[2] = test, then, otherwise
        self._finished(lambda: self._choices(1))
        return self.at(operands[3])

    def product(self, one: int, other: int, cube: int) -> CompiledFunction:
        if cube == 1:
            return self.choice(one, other, 0)
        return self.at(self._finished(lambda: self._product(one, other, cube)))

    def matching(self, questions: Sequence[Matching]) -> list[Function]:
        return self._in_batches(self._matching, questions)

    def _matching(self, questions: Sequence[Matching]) -> list[Function]:
        """Side by side, with two calls for each variable."""
        rows = self._operands.reshape(-1, 4)[: len(questions)]
        states = np.array(_edges(among for _, among in questions), dtype=np.uint32)
        for number in sorted({at for values, _ in questions for at in values}, reverse=True):
            own = self.variable(number)
            rows[:, 0] = _edges(values.get(number, own) for values, _ in questions)
            rows[:, 1:3] = _edges([own, ~own])
            self._finished(lambda: self._choices(len(rows)))
            rows[:, 0], rows[:, 1], rows[:, 2] = rows[:, 3], states, 0
            self._finished(lambda: self._choices(len(rows)))
            states[:] = rows[:, 3]
        return self._charged_for(states.tolist(), sum(len(values) for values, _ in questions))

    def choices(self, operands: Sequence[Choice]) -> list[Function]:
        return self._in_batches(self._chosen, operands)

    def _chosen(self, operands: Sequence[Choice]) -> list[Function]:
        rows = self._operands.reshape(-1, 4)[: len(operands)]
        rows[:, :3] = list(map(_edges, operands))
        self._finished(lambda: self._choices(len(rows)))
        return self._charged_for(rows[:, 3].tolist(), len(rows))

    def _in_batches(
        self, work: Callable[[Sequence[T]], list[Function]], items: Sequence[T]
    ) -> list[Function]:
        size = len(self._operands) // 4
        return [done for at in range(0, len(items), size) for done in work(items[at : at + size])]

    def composition(self, values: Mapping[int, Function]) -> Substitution:
        return self._composer(values, lambda _, nodes: tuning.COMPOSING_NODE_WORK * nodes)

    def substitution(self, values: Mapping[int, Function]) -> Substitution:
        return self._composer(values, lambda roots, _: roots * self.substituting_work)

    def _composer(
        self, values: Mapping[int, Function], work: Callable[[int, int], int]
    ) -> Substitution:
        """`work` is that of so many diagrams, of which so many nodes are new to it."""
        values, own = dict(values), object()

        def compose(roots: list[int]) -> int:
            if self._composing is not own:
                self._values[:] = np.arange(2, 2 * self.variables + 2, 2)
                self._values[list(values)] = _edges(values.values())
                self._composing, self._stamp = own, self._stamp + 1
            self._found[: len(roots)] = roots
            return self._compose(self._stamp, len(roots))

        def composed(functions: Sequence[Function]) -> list[Function]:
            roots, self._tally[COMPOSED] = _edges(functions), 0
            try:
                self._finished(lambda: compose(roots))
            except BaseException:  # the store may yet be used for something else
                self._source.chains[:], self._composing = 0, None
                raise
            self.budget.spend(work(len(roots), self._tally[COMPOSED]))
            return self._charged_for(_results(self._source, roots), len(roots))

        return composed

    def rebuilt(self, listing: DiagramArrays, values: Mapping[int, Function]) -> list[Function]:
        self.budget.spend(tuning.REBUILDING_NODE_WORK * len(listing.variable))
        edges = 2 * np.arange(len(listing.variable))
        edges[1] = 1
        fields = listing.variable, edges[listing.low], edges[listing.high], edges
        nodes, roots = np.column_stack(fields).astype(np.uint32).ravel(), edges[listing.roots]
        tested = listing.variables()
        table = np.zeros(max(tested, default=0) + 1, dtype=np.uint32)
        table[tested] = _edges(values[number] for number in tested)
        source = Originals(nodes, np.zeros(2 * len(edges), dtype=np.uint32), np.zeros_like(table))
        pending = np.concatenate([roots, table, [0]]).astype(np.uint32)  # with room for a path
        self._finished(
            lambda: diagrams.compose(self._tables, source, table, pending.copy(), 1, len(roots))
        )
        return self._charged_for(_results(source, roots.tolist()))

    def read(self, functions: Sequence[Function]) -> DiagramArrays:
        listing = self.listing(_edges(functions))
        self.budget.spend(tuning.READING_NODE_WORK * len(listing.variable))
        return listing

    def below(self, edges: Sequence[int]) -> Edges:
        """False, true, these edges and all that they lead to. The next call overwrites it."""
        first = list(dict.fromkeys([0, 1, *edges]))
        self._found[: len(first)] = first
        return self._found[: self._gather(len(first))]

    def listing(self, edges: Sequence[int]) -> DiagramArrays:
        found, places = self.below(edges), self._source.done
        places[found], self._composing = np.arange(len(found)), None
        nodes, negated = self.nodes.take(found >> 1, axis=0), found & 1
        low, high = (places[nodes[:, field] ^ negated] for field in (LOW, HIGH))
        columns = places[edges], nodes[:, VARIABLE], low, high
        listing = DiagramArrays(*(column.astype(np.int64) for column in columns))
        places[found], listing.variable[:2] = 0, -1
        return listing

    def distinct(self, pairs: Indices) -> tuple[Indices, Indices]:
        kinds, numbers = np.empty(pairs.size, dtype=np.int64), np.empty(pairs.size, dtype=np.int64)
        count = layers.number_pairs(pairs.ravel(), numbers, kinds, _slots(pairs.size))
        return kinds[:count], numbers.reshape(pairs.shape)

    def swapped(self, upper: Indices, lower: Indices) -> tuple[NodeLayer, NodeLayer]:
        both, middle = np.empty(2 + 3 * len(upper), dtype=np.int64), 2 + len(upper)
        end = middle + layers.swap(upper, lower, both, _slots(2 * len(upper)))
        return NodeLayer(both[2:middle], both.item(0)), NodeLayer(both[middle:end], both.item(1))

    def collect(self) -> None:
        alive = [diagram for known in self._diagrams.values() if (diagram := known())]
        edges = np.array([diagram.edge for diagram in alive], dtype=np.uint32)
        moved = np.zeros(self.size(), dtype=np.uint32)
        moved[: self.variables + 1] = moved[edges >> 1] = 1
        self._tables.buckets[: len(moved) + WINDOW] = self._tables.cache[:] = 0
        diagrams.sweep(self._tables, moved)
        for diagram, edge in zip(alive, (moved[edges >> 1] | edges & 1).tolist(), strict=True):
            diagram.edge = edge
        self._diagrams = {diagram.edge: weakref.ref(diagram) for diagram in alive}
        self._composing = None

    def _charged_for(self, edges: list[int], calls: int = 1) -> list[Function]:
        """The results of many steps. They are held first, since a collection moves the edges."""
        held = list(map(self.at, edges))
        self._charge_steps()
        self.charge(calls)
        return cast(list[Function], held)

    def _charge_steps(self) -> None:
        """For new nodes, which count once however many they are. It collects nothing."""
        made, self._charged = self.size() - self._charged, self.size()
        self.budget.spend(made)

    def _finished(self, operation: Callable[[], int]) -> int:
        """Calls it again as often as it stops, for as long as the budget lasts."""
        tally = self._tally
        while True:
            tally[ROOM] = min(len(self.nodes) - BLOCK, self._charged + self.budget.left + 1)
            tally[TASKS] = tuning.TASKS_AT_ONCE
            if (outcome := operation()) >= 0:
                return outcome
            if outcome == PAUSED:  # tasks that make no node must end too
                idle = tuning.TASKS_AT_ONCE // tuning.VISITS_PER_NODE - (
                    self.size() - self._charged
                )
                self.budget.spend(max(0, idle))
            else:
                self._tables.queues[:] = self._tables.cache[:] = tally[WAITING] = 0
            self._charge_steps()
            nodes, tasks = len(self.nodes), len(self._tables.results)
            if outcome == OUT_OF_NODES:
                self._resize(self._grown(nodes), tasks)
            elif outcome == OUT_OF_TASKS:
                self._resize(nodes, self._grown(tasks))

    def _grown(self, capacity: int) -> int:
        if capacity >= self.limit:
            raise MemoryError
        return min(tuning.STORE_GROWTH * capacity, self.limit)

    def _resize(self, nodes: int, tasks: int) -> None:
        old, size = self._tables, self.size()
        results = min(
            1 << max(nodes, tasks).bit_length() - 1,
            self.cache,
        )
        try:
            tables = old._replace(
                nodes=_longer(old.nodes, 4 * nodes, keep=4 * size),
                buckets=_longer(old.buckets, nodes + WINDOW, keep=size + WINDOW),
                requests=_longer(old.requests, 8 * tasks),
                results=_longer(old.results, tasks),
                slots=_longer(old.slots, tasks),
                cache=_longer(old.cache, 4 * results),
            )
            done = _longer(self._source.done, 2 * nodes, keep=2 * size)
            seen, found = np.zeros(nodes // 16 + 1, np.uint32), np.empty(2 * nodes + 1, np.uint32)
        except MemoryError:
            raise OutOfMemory from None
        self._tables, self._found, self.nodes = tables, found, tables.nodes.reshape(-1, 4)
        self._source = source = self._source._replace(nodes=tables.nodes, done=done)
        self._choices = with_all_but(1, diagrams.choices, tables, self._operands)
        self._product = with_all_but(3, diagrams.product, tables, found)
        self._compose = with_all_but(2, diagrams.compose, tables, source, self._values, found)
        self._gather = with_all_but(1, diagrams.gather, tables.nodes, seen, found)


def _edges(functions: Iterable[Any]) -> list[int]:
    return [function.edge for function in functions]


def _results(source: Originals, roots: list[int]) -> list[int]:
    done = source.done.data
    return [done[root | 1] ^ root & 1 for root in roots]


def _slots(pairs: int) -> Edges:
    return np.zeros(2 << pairs.bit_length(), dtype=np.uint32)


def _longer(values: Edges, length: int, keep: int = 0) -> Edges:
    """With zeros, for which the system gives memory only when they are written to."""
    if len(values) == length:
        return values
    longer = np.zeros(length, dtype=np.uint32)
    longer[: min(keep, len(values))] = values[:keep]
    return longer
