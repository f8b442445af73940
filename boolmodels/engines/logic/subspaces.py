"""Subspaces, the smallest trap space around a state, and the network that is left inside one.

A trap space fixes some nodes so that no run leaves it, under either scheme. Percolation finds the
smallest by freeing every node whose rule can disagree with it, in time linear in the links.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from operator import and_, or_
from string import digits
from typing import Any, NamedTuple

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network
from boolmodels.compiler.propagation import frozen_values, settled
from boolmodels.engines.base.encodings import flags_of, state_from_flags
from boolmodels.engines.logic.decisions import Decision, decision_of, rule_decisions
from boolmodels.results.attractor import VARIES
from boolmodels.results.phenotypes import Fates, fate_of


class Subspace(NamedTuple):
    """The states that have `values` outside the mask `free`."""

    free: int
    values: int

    def holds(self, state: int) -> bool:
        return state & ~self.free == self.values

    def constants(self, size: int) -> list[bool | None]:
        """For each of so many bits its value, or None where it is free."""
        return [None if self.free >> at & 1 else bool(self.values >> at & 1) for at in range(size)]

    def pattern(self, network: Network) -> str:
        if not self.free:
            return network.space.spell(self.values)
        return "".join(own if len(own) == 1 else VARIES for own in self.levels(network))

    def levels(self, network: Network) -> list[str]:
        """For each node of the model, the digits that it can have."""
        lowest, highest = map(network.space.spell, (self.values, self.values | self.free))
        return [digits[int(a) : int(b) + 1] for a, b in zip(lowest, highest, strict=True)]


class Logic:
    """The rules and outputs of a network as decisions. Wide ones may raise `GaveUp`."""

    def __init__(self, network: Network, rules: list[Decision] | None = None) -> None:
        self.network = network
        self.rules = rule_decisions(network) if rules is None else rules
        self.size = len(self.rules) + sum(len(rule.tests) for rule in self.rules)

    @cached_property
    def outputs(self) -> list[list[Decision]]:
        network = self.network
        return [[decision_of(network, t) for t in out.thresholds] for out in network.outputs]

    @cached_property
    def steps(self) -> list[tuple[int, int]]:
        """The pairs of bits of one node, of which the second is never set without the first."""
        return [pair for bits in self.network.levels.values() for pair in pairwise(bits)]

    @cached_property
    def readers(self) -> list[list[int]]:
        readers: list[list[int]] = [[] for _ in self.rules]
        for node, rule in enumerate(self.rules):
            for source in rule.reads:
                readers[source].append(node)
        return readers

    def trap_space(self, state: int) -> Subspace:
        """The smallest one that holds a state."""
        on = list(flags_of(state, len(self.rules)))
        off = [1 - bit for bit in on]
        if any(rule.holds_for(on) != bit for rule, bit in zip(self.rules, on, strict=True)):
            self.widen(off, on, 0, 1)
        free = state_from_flags(map(and_, off, on))
        return Subspace(free, state & ~free)

    def widen(
        self,
        off: list[Any],
        on: list[Any],
        false: Any,
        true: Any,
        meter: Callable[[Any], Any] = lambda value: value,
    ) -> None:
        """Grows many subspaces at once, in place, until no step leaves them.

        `off[node]` and `on[node]` say in which of them the node can be so: as bits, or as diagrams.
        """
        self._percolate(off, on, false, true, meter, or_, true)

    def narrow(self, off: list[int], on: list[int], full: int) -> None:
        """Shrinks many trap spaces at once, in place, by the values that no rule gives in them.

        Each keeps all its attractors.
        """
        self._percolate(off, on, 0, full, lambda value: value, and_, 0)

    def _percolate(
        self,
        off: list[Any],
        on: list[Any],
        false: Any,
        true: Any,
        meter: Callable[[Any], Any],
        join: Callable[[Any, Any], Any],
        final: Any,
    ) -> None:
        """Joins what each node can be with what its rule can give. `final` changes no more."""
        pending = [(0, node) for node in range(len(self.rules))]
        waiting = [True] * len(pending)
        while pending:
            sweep, node = heappop(pending)
            waiting[node] = False
            changed = False
            for side, ends in ((off, (true, false)), (on, (false, true))):
                if side[node] == final:
                    continue
                given = self.rules[node].reaching(ends, off, on, meter)
                if (joined := meter(join(side[node], given))) != side[node]:
                    side[node], changed = joined, True
            for reader in self.readers[node] if changed else ():
                if not waiting[reader]:
                    waiting[reader] = True
                    heappush(pending, (sweep + (reader <= node), reader))

    def fates(self, space: Subspace, known: Mapping[Decision, bool] | None = None) -> Fates:
        """Of the outputs over a subspace, or a part of it in which these tests are constant."""

        def value(threshold: Decision) -> int:
            rest = threshold.given(*space)
            return (known or {}).get(rest, rest.root)

        values = [list(map(value, thresholds)) for thresholds in self.outputs]
        return tuple(fate_of([v != 0 for v in own], [v == 1 for v in own]) for own in values)


class LiveCore:
    """The feedback core that is left once the frozen nodes are constant."""

    def __init__(self, network: Network, assumed: Mapping[int, bool] | None = None) -> None:
        self.whole = Logic(settled(network, frozen_values(network, assumed)))
        self.core = feedback_core(self.whole.network)
        index = {node: at for at, node in enumerate(self.core.members)}
        self.logic = Logic(self.core.network, [self.whole.rules[n].renamed(index) for n in index])

    def whole_state(self, core_state: int) -> int:
        """With each follower at the value of its rule, as asynchronous updates can make it."""
        members, flags = self.core.members, bytearray(len(self.whole.rules))
        for node, flag in zip(members, flags_of(core_state, len(members)), strict=True):
            flags[node] = flag
        for node in self.core.followers:
            flags[node] = self.whole.rules[node].holds_for(flags)
        return state_from_flags(flags)
