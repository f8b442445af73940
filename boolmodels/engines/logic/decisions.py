"""Single rules as small decision diagrams in plain tuples.

Unlike a circuit, such a diagram reads each node at most once on a path. So it tells exactly which
values a rule can take in a subspace, in one pass and at any width.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.tables import with_constants
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.errors import TooLargeError
from boolmodels.model.diagrams import MAX_NODES, MAX_VARIABLES, NodeStore
from boolmodels.model.truth_tables import all_rows, column
from boolmodels.results.options import silent

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function


T = TypeVar("T")
_CHOICE = 0b11100100  # the third input if the first is on, and else the second


class Decision(NamedTuple):
    """Entries 0 and 1 are the constants. Entry k + 2 is `tests[k]`, and the last is the root."""

    tests: tuple[tuple[int, int, int], ...]
    """A node, and the earlier entries that apply when it is off and when it is on."""
    root: int

    @property
    def reads(self) -> list[int]:
        return sorted({node for node, _, _ in self.tests})

    def holds(self, state: int) -> bool:
        at = self.root
        while at > 1:
            node, off, on = self.tests[at - 2]
            at = on if state >> node & 1 else off
        return bool(at)

    def holds_for(self, flags: Sequence[int]) -> bool:
        """The same for a state with a flag for each node, which no shift has to copy."""
        at = self.root
        while at > 1:
            node, off, on = self.tests[at - 2]
            at = on if flags[node] else off
        return bool(at)

    def reasons(self, state: int) -> int:
        """The mask of the nodes that it tests in a state. Their values alone settle it."""
        at, tested = self.root, 0
        while at > 1:
            node, off, on = self.tests[at - 2]
            at, tested = on if state >> node & 1 else off, tested | 1 << node
        return tested

    def folded(self, false: T, true: T, choose: Callable[[int, T, T], T]) -> T:
        """`choose` takes a node, and the values for when it is off and when it is on."""
        values = [false, true]
        for node, off, on in self.tests:
            values.append(choose(node, values[off], values[on]))
        return values[self.root]

    def in_lanes(self, lanes: Sequence[int] | Mapping[int, int], full: int) -> int:
        """The values in many states at once. Bit k of `lanes[node]` belongs to state k."""
        values = [0, full]
        for node, off, on in self.tests:
            low = values[off]
            values.append(low ^ (low ^ values[on]) & lanes[node])
        return values[self.root]

    def reaching(
        self,
        ends: tuple[Any, Any],
        off: Sequence[Any] | Mapping[int, Any],
        on: Sequence[Any] | Mapping[int, Any],
        meter: Callable[[Any], Any] = lambda value: value,
    ) -> Any:
        """In which of many subspaces it can give off, for the ends (all, none), or on, for the
        ends (none, all). `off[node]` and `on[node]` say in which the node can be so."""
        values = list(ends)
        for node, low, high in self.tests:
            values.append(meter(off[node] & values[low] | on[node] & values[high]))
        return values[self.root]

    def renamed(self, names: Mapping[int, int]) -> Decision:
        return Decision(tuple([(names[node], off, on) for node, off, on in self.tests]), self.root)

    def states(self, order: Sequence[int]) -> Iterator[int]:
        """All values of these nodes for which it holds. It must test them in this order."""

        def branches(entry: int, node: int) -> Iterable[int | None]:
            tested, off, on = self.tests[entry - 2] if entry > 1 else (-1, 0, 0)
            return (off or None, on or None) if tested == node else (entry, entry)

        return _solutions(self.root or None, order, branches)

    def given(self, free: int, values: int) -> Decision:
        """What is left when the nodes outside the mask `free` are constant."""
        made = _Tests()

        def choose(node: int, off: int, on: int) -> int:
            if free >> node & 1:
                return made.entry(node, off, on)
            return on if values >> node & 1 else off

        return made.decision(self.folded(0, 1, choose))


class _Tests:
    def __init__(self) -> None:
        self._entries: dict[tuple[int, int, int], int] = {}

    def entry(self, node: int, off: int, on: int) -> int:
        if off == on:
            return off
        return self._entries.setdefault((node, off, on), len(self._entries) + 2)

    def decision(self, root: int) -> Decision:
        """Of the tests, only those that the root leads to."""
        tests, used = list(self._entries), {0, 1, root}
        for at in range(root, 1, -1):
            if at in used:
                used.update(tests[at - 2][1:])
        new = {old: at for at, old in enumerate(sorted(used))}
        kept = (tests[old - 2] for old in new if old > 1)
        return Decision(tuple((node, new[off], new[on]) for node, off, on in kept), new[root])


def rule_decisions(network: Network) -> list[Decision]:
    constant = set(network.self_copying)
    return [
        Decision(((node, 0, 1),), 2) if node in constant else decision_of(network, rule)
        for node, rule in enumerate(network.rules)
    ]


def decision_of(network: Network, table: Table) -> Decision:
    """Of a rule or an output.

    A bit of a node with levels counts only if all below it are set. So the patterns that stand
    for no level, which a subspace has among its corners, add no value of their own.
    """
    if not network.levels and max(table.inputs, default=-1) < len(network):
        return of_table(*table)
    lowest = {bit: bits.start for bits in network.levels.values() for bit in bits}
    nodes = list(dict.fromkeys(_as_read(network, table, lowest)))

    def value(variables: Sequence[T], false: T, true: T, ite: Callable[[T, T, T], T]) -> T:
        values = dict(zip(nodes, variables, strict=True))
        for node in sorted(node for node in nodes if node > lowest.get(node, node)):
            values[node] = ite(values[node - 1], values[node], false)

        def choose(signal: int, off: T, on: T) -> T:
            return ite(values[signal], on, off)

        for signal in network.signals_behind(table.inputs):
            if signal >= len(network):
                wire = of_table(*network.wires[signal - len(network)])
                values[signal] = wire.folded(false, true, choose)
        return of_table(*table).folded(false, true, choose)

    if (width := len(nodes)) <= max(tuning.WIDEST_TABULATED_RULE, len(table.inputs)):
        columns = [column(at, width) for at in range(width)]
        rows = value(columns, 0, all_rows(width), lambda test, on, off: off ^ (off ^ on) & test)
        return of_table(nodes, rows)
    try:
        if width > MAX_VARIABLES:
            raise MemoryError
        store = NodeStore(width, MAX_NODES, cache=1 << 16)
        manager = store.manager

        def checked(test: Function, on: Function, off: Function) -> Function:
            store.size()
            return test.ite(on, off)

        # Rules are built from left to right, which is cheapest with each new node on top.
        variables = [manager.var(number) for number in reversed(range(width))]
        function = value(variables, manager.false(), manager.true(), checked)
        return flattened(
            function, dict(enumerate(nodes[::-1])), Budget(tuning.READING_ONE_RULE_WORK, silent)
        )
    except ImportError:
        raise GaveUp("the BDD library oxidd is not installed") from None
    except (MemoryError, GaveUp):
        raise GaveUp(f"a rule that reads {width} nodes is too intricate") from None


def flattened(function: Function, node_of: Mapping[int, int], budget: Budget) -> Decision:
    """A diagram of the library, given the node that each of its variables stands for."""
    from boolmodels.engines.logic.arrays import read

    roots, variable, low, high = (array.tolist() for array in read([function], budget))
    upward = sorted(range(2, len(variable)), key=lambda at: -variable[at])
    new = {old: at for at, old in enumerate([0, 1, *upward])}
    tests = tuple((node_of[variable[at]], new[low[at]], new[high[at]]) for at in upward)
    return Decision(tests, new[roots[0]])


def states_of(function: Function, numbers: Mapping[int, int]) -> Iterator[int]:
    """The values of some nodes that a diagram holds, given the number of each one's variable."""

    def branches(rest: Function, node: int) -> Iterable[Function | None]:
        if rest.node_var() != numbers[node]:
            return rest, rest
        return [part if part.satisfiable() else None for part in reversed(rest.cofactors() or ())]

    root = function if function.satisfiable() else None
    return _solutions(root, sorted(numbers, key=numbers.__getitem__), branches)


def _solutions(
    root: T | None, order: Sequence[int], branches: Callable[[T, int], Iterable[T | None]]
) -> Iterator[int]:
    """`branches` gives what is left with a node off and on, or None where nothing is."""
    pending = [(root, 0, 0)]
    while pending:
        rest, at, state = pending.pop()
        if rest is None:
            continue
        if at == len(order):
            yield state
            continue
        off, on = branches(rest, order[at])
        pending += [(on, at + 1, state | 1 << order[at]), (off, at + 1, state)]


def _as_read(network: Network, table: Table, lowest: Mapping[int, int]) -> Iterator[int]:
    """The nodes behind a table, with those that meet in a wire close together."""
    pending, seen = list(reversed(table.inputs)), set()
    while pending:
        if (signal := pending.pop()) < len(network):
            yield from range(lowest.get(signal, signal), signal + 1)
        elif signal not in seen:
            seen.add(signal)
            pending += sorted(network.wires[signal - len(network)].inputs)


def of_table(inputs: Sequence[int], bits: int) -> Decision:
    """The last input is tested first."""
    tests, root = (_cached_shape if len(inputs) <= 8 else _shape)(len(inputs), bits)
    return Decision(tuple([(inputs[at], off, on) for at, off, on in tests]), root)


def _shape(width: int, bits: int) -> Decision:
    layers = [{bits: (0, 0)}]
    for position in reversed(range(width)):
        rows, lower = 1 << position, all_rows(position)
        layers[-1] = {part: (part & lower, part >> rows) for part in layers[-1]}
        layers.append({half: (0, 0) for halves in layers[-1].values() for half in halves})
    made, entries = _Tests(), {0: 0, 1: 1}
    for position, layer in enumerate(layers[-2::-1]):
        entries = {
            part: made.entry(position, entries[off], entries[on])
            for part, (off, on) in layer.items()
        }
    return made.decision(entries[bits])


_cached_shape = lru_cache(maxsize=1 << 12)(_shape)


def shortened(network: Network) -> Network:
    """The same nodes and outputs with the same meaning. Its wires may read three signals."""
    if len(network.wires) <= tuning.FEW_WIRES:
        return network

    n, wires = len(network), list[Table]()

    def rewired(table: Table) -> Table:
        if max(table.inputs, default=-1) < n:
            return table
        tests, root = decision_of(network, table)
        constants: dict[int, bool | None] = {-2: False, -1: True}
        signals = [*constants, *range(n + len(wires), n + len(wires) + len(tests))]
        for node, off, on in tests:
            inputs = node, signals[off], signals[on]
            wires.append(with_constants(Table(inputs, _CHOICE), dict.fromkeys(inputs) | constants))
        return wires.pop() if tests else Table((), root)

    try:
        short = network.with_tables(rewired)
    except TooLargeError:
        return network
    if len(wires) >= len(network.wires):
        return network
    return replace(short, wires=tuple(wires))
