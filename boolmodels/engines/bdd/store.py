"""Where the nodes of a space's diagrams are kept, and how each new one is charged to a `Budget`.

`LibraryStore` is OxiDD's. It needs no compiler and is quick to call, which suits the searches.
The symbolic basins take millions of nodes, and use `compiled.CompiledStore` where they can.
Both charge for the same steps, so they give up at about the same point.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.logic.arrays import DiagramArrays, Indices, distinct, halves, read
from boolmodels.model.diagrams import NodeStore

Substitution = Callable[[Sequence[Function]], list[Function]]
Choice = tuple[Function, Function, Function]
"""If, then and else."""
Matching = tuple[Mapping[int, Function], Function]
"""Asks where some variables have these values, within a set."""


class NodeLayer(NamedTuple):
    """All nodes of a diagram at one variable, if every path has one at each."""

    pairs: Indices
    """For each node, where it leads in the next layer: from bit 32 on, with the variable off."""
    width: int
    """The nodes that a diagram would keep: those whose two children differ."""

    @classmethod
    def of(cls, pairs: Indices) -> NodeLayer:
        return cls(pairs, int(np.count_nonzero(pairs >> 32 != pairs & 0xFFFFFFFF)))


class Store(ABC):
    """Variables go by their numbers, from the top down. Raises MemoryError beyond `limit` nodes.

    It remembers the results of up to `cache` operations, a power of two.
    """

    def __init__(self, variables: int, limit: int, cache: int, budget: Budget) -> None:
        self.variables, self.limit, self.cache, self.budget = variables, limit, cache, budget
        self.substituting_work = variables // 8  # the library lays them all out each time
        self._charged = 0
        self._collect_at = min(tuning.LEAST_GARBAGE, limit // 2)

    def charge(self, calls: int = 1) -> None:
        """For all nodes made since the last time. It may also collect the garbage."""
        size = self.size()
        made = size - self._charged
        large = max(0, made - tuning.LARGE_RESULT)
        self.budget.spend(tuning.LIBRARY_CALL_WORK * calls + made + large)
        if size > self._collect_at:
            self.collect()
            self.budget.spend(size // 8)
            size = self.size()
            self._collect_at = size + min(max(size, tuning.LEAST_GARBAGE), (self.limit - size) // 2)
        self._charged = size

    @abstractmethod
    def size(self) -> int:
        """The nodes, garbage included."""

    @abstractmethod
    def collect(self) -> None: ...

    @abstractmethod
    def true(self) -> Function: ...

    @abstractmethod
    def variable(self, number: int) -> Function: ...

    @abstractmethod
    def read(self, functions: Sequence[Function]) -> DiagramArrays: ...

    @abstractmethod
    def rebuilt(self, listing: DiagramArrays, values: Mapping[int, Function]) -> list[Function]:
        """The functions listed, with others in the place of all their variables."""

    @abstractmethod
    def composition(self, values: Mapping[int, Function]) -> Substitution:
        """Puts functions in the place of some variables, and remembers what it has done."""

    @abstractmethod
    def substitution(self, values: Mapping[int, Function]) -> Substitution:
        """The same for single rules, and for renaming."""

    @abstractmethod
    def choices(self, operands: Sequence[Choice]) -> list[Function]: ...

    @abstractmethod
    def matching(self, questions: Sequence[Matching]) -> list[Function]: ...

    @abstractmethod
    def distinct(self, pairs: Indices) -> tuple[Indices, Indices]:
        """As `arrays.distinct`, in any order. Walks down many diagrams at once mostly do this."""

    @abstractmethod
    def swapped(self, upper: Indices, lower: Indices) -> tuple[NodeLayer, NodeLayer]:
        """The pairs of two layers, with their variables exchanged."""


class LibraryStore(Store):
    def __init__(self, variables: int, limit: int, cache: int, budget: Budget) -> None:
        self._nodes = NodeStore(variables, limit, cache)
        super().__init__(variables, self._nodes.limit, cache, budget)

    def size(self) -> int:
        return self._nodes.size()

    def collect(self) -> None:
        self._nodes.collect()

    def true(self) -> Function:
        return self._nodes.manager.true()

    def variable(self, number: int) -> Function:
        return self._nodes.manager.var(number)

    def read(self, functions: Sequence[Function]) -> DiagramArrays:
        return read(functions, self.budget)

    def rebuilt(self, listing: DiagramArrays, values: Mapping[int, Function]) -> list[Function]:
        self.budget.spend(tuning.REBUILDING_NODE_WORK * len(listing.variable))
        built = [~self.true()] + [self.true()] * (len(listing.variable) - 1)
        for at, variable, low, high in listing.upward():
            built[at] = values[variable].ite(built[high], built[low])
            if not at % 32:
                self.charge()
        self.charge()
        return [built[root] for root in listing.roots]

    def substitution(self, values: Mapping[int, Function]) -> Substitution:
        pairs = Function.make_substitution(values.items())

        def substitute(function: Function) -> Function:
            self.budget.spend(self.substituting_work)
            result = function.substitute(pairs)
            self.charge()
            return result

        return lambda functions: list(map(substitute, functions))

    def composition(self, values: Mapping[int, Function]) -> Substitution:
        composition = _Composition(self, values)
        return lambda functions: list(map(composition.of, functions))

    def choices(self, operands: Sequence[Choice]) -> list[Function]:
        chosen = []
        for test, then, otherwise in operands:
            chosen.append(test.ite(then, otherwise))
            self.charge()
        return chosen

    def matching(self, questions: Sequence[Matching]) -> list[Function]:
        found = []
        for values, states in questions:
            for number in sorted(values, reverse=True):
                states &= self.variable(number).equiv(values[number])
                self.charge()
            found.append(states)
        return found

    def distinct(self, pairs: Indices) -> tuple[Indices, Indices]:
        return distinct(pairs)

    def swapped(self, upper: Indices, lower: Indices) -> tuple[NodeLayer, NodeLayer]:
        off, on = (halves(lower.take(nodes)) for nodes in halves(upper))
        kinds, (low, high) = distinct(off << 32 | on)
        return NodeLayer.of(low << 32 | high), NodeLayer.of(kinds)


class _Composition:
    """Node by node.

    The library's own substitution collects its garbage as it goes, so one call on a large function
    can run for minutes, and nothing can stop it. This one remembers its results, since one step's
    functions share most nodes with the next one's.
    """

    def __init__(self, store: Store, values: Mapping[int, Function]) -> None:
        self._store = store
        self._values = [values.get(at) or store.variable(at) for at in range(store.variables)]
        self._results: dict[Function, Function] = {}
        self._forget_at = 0

    def of(self, function: Function) -> Function:
        store, budget = self._store, self._store.budget
        if budget.spent >= self._forget_at:
            self._results = {constant: constant for constant in (store.true(), ~store.true())}
            self._forget_at = budget.spent + tuning.COMPOSITIONS_KEPT_FOR
        results = self._results
        pending = [] if function in results else [function]
        while pending:
            node = pending[-1]
            variable, children = node.node_var(), node.cofactors()
            assert variable is not None and children is not None
            if (high := results.get(children[0])) is None:
                pending.append(children[0])
            elif (low := results.get(children[1])) is None:
                pending.append(children[1])
            else:
                results[pending.pop()] = self._values[variable].ite(high, low)
                if len(results) % tuning.COMPOSED_BETWEEN_CHARGES == 0:
                    budget.spend(tuning.COMPOSING_NODE_WORK * tuning.COMPOSED_BETWEEN_CHARGES)
                    store.charge()
        store.charge()
        return results[function]
