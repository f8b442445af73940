"""The variables of a network's diagrams, its rules over them, and the metering of the library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from oxidd.bcdd import BCDDFunction as Function
from oxidd.bcdd import BCDDSubstitution as Substitution

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.symbolic.budget import Budget
from boolmodels.model.diagrams import NodeStore

_CALL = 6
"""The work charged for a call into the library, beside the nodes that it makes."""
_LEAST_GARBAGE = 3_000_000


class Space:
    """Each node has a variable `now` and, right below it, a variable `next`.

    Each input also has a variable `top`, above all of those, where counting needs it.
    """

    def __init__(
        self, network: Network, order: Sequence[int], budget: Budget, nodes: int, cache: int
    ) -> None:
        self.network = network
        self.budget = budget
        constant = set(network.self_copying)
        self.order = list(order)
        self.inputs = [node for node in order if node in constant]
        self.changing = [node for node in order if node not in constant]

        self._store = NodeStore(len(self.inputs) + 2 * len(order), nodes, cache)
        self._size = 0
        self._collect_at = min(_LEAST_GARBAGE, nodes // 2)
        self.manager = manager = self._store.manager
        self.true, self.false = manager.true(), manager.false()
        self.number = {node: len(self.inputs) + 2 * at for at, node in enumerate(order)}
        """The library's number of each node's variable `now`."""
        self.now = {node: manager.var(number) for node, number in self.number.items()}
        self.next = {node: manager.var(number + 1) for node, number in self.number.items()}
        self.top = {node: manager.var(at) for at, node in enumerate(self.inputs)}
        self.state_variables = self.cube(self.changing)

    def paid(self, result: Function) -> Function:
        """Charges the budget for all nodes made since the last call, and passes `result` on."""
        size = self._store.size()
        self.budget.spend(size - self._size + _CALL)
        if size > self._collect_at:
            self._store.collect()
            self.budget.spend(size // 8)
            size = self._store.size()
            room = self._store.limit - size
            self._collect_at = size + min(max(size, _LEAST_GARBAGE), room // 2)
        self._size = size
        return result

    def cube(self, nodes: Iterable[int]) -> Function:
        """The variables `now` of these nodes, in the form that quantifiers take."""
        return self.matching(dict.fromkeys(nodes, self.true))

    def matching(self, values: Mapping[int, Function], among: Function | None = None) -> Function:
        """The states in which these nodes have these values."""
        states = self.true if among is None else among
        for node in sorted(values, key=self.number.__getitem__, reverse=True):
            states = self.paid(states & self.now[node].equiv(values[node]))
        return states

    def constants(self, values: Mapping[int, bool]) -> dict[int, Function]:
        return {node: self.true if value else self.false for node, value in values.items()}

    def substitution(self, values: Mapping[int, Function]) -> Substitution:
        return Function.make_substitution((self.number[n], value) for n, value in values.items())

    def substitute(self, function: Function, substitution: Substitution) -> Function:
        self.budget.spend(len(self.order) // 8)  # the library lays out all variables each time
        return self.paid(function.substitute(substitution))

    def count_valuations(self, valuations: Function) -> int:
        """The size of a set that constrains the inputs alone."""
        variables = self.manager.num_vars()
        return valuations.sat_count(variables) >> (variables - len(self.inputs))

    def contains(self, states: Function, state: int) -> bool:
        return states.eval((number, bool(state >> n & 1)) for n, number in self.number.items())

    def rules(self, network: Network, nodes: Sequence[int]) -> dict[int, Function]:
        """The next value of each of these nodes, as a function of the variables `now`."""
        signals = dict(self.now)
        for signal in network.signals_behind(s for n in nodes for s in network.rules[n].inputs):
            if signal >= len(network):
                signals[signal] = self._look_up(network.wires[signal - len(network)], signals)
        return {node: self._look_up(network.rules[node], signals) for node in nodes}

    def _look_up(self, table: Table, signals: Mapping[int, Function]) -> Function:
        """Shannon expansion, with equal parts of the table built once."""
        layers = [{table.bits: (0, 0)}]
        for position in reversed(range(len(table.inputs))):
            self.budget.spend(_CALL * len(layers[-1]))
            layers[-1] = {bits: divmod(bits, 1 << (1 << position)) for bits in layers[-1]}
            layers.append({half: (0, 0) for halves in layers[-1].values() for half in halves})
        parts = {0: self.false, 1: self.true}
        for signal, layer in zip(table.inputs, layers[-2::-1], strict=True):
            parts = {
                bits: self.paid(signals[signal].ite(parts[on], parts[off]))
                for bits, (on, off) in layer.items()
            }
        return parts[table.bits]
