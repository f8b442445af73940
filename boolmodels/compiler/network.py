"""The compiled form of a model, and the only one that the engines see."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import NamedTuple, TypeVar

from boolmodels.compiler.state_space import StateSpace
from boolmodels.model.algebra import Algebra, look_up
from boolmodels.model.model import Parameters, Update
from boolmodels.model.starts import Start, certain, even
from boolmodels.model.truth_tables import cofactors, restrict
from boolmodels.records import dataclass

T = TypeVar("T")


class Table(NamedTuple):
    """A lookup table over distinct signals. Input j is bit j of the row; row r is bit r."""

    inputs: tuple[int, ...]
    bits: int

    def holding(self, position: int, value: bool) -> Table:
        """What is left of the table when one of its inputs is constant."""
        rest = self.inputs[:position] + self.inputs[position + 1 :]
        return Table(rest, restrict(self.bits, position, value, len(self.inputs)))

    @property
    def is_conjunction(self) -> bool:
        """Of two inputs or their negations, as nearly all wires are."""
        return len(self.inputs) == 2 and self.bits.bit_count() == 1

    def applied(self, signals: Mapping[int, T], algebra: Algebra[T]) -> T:
        """The table's value, given those of its signals in any Boolean algebra."""
        if self.is_conjunction:
            first, second = signals[self.inputs[0]], signals[self.inputs[1]]
            return algebra.both(
                first if self.bits & 0b1010 else algebra.negate(first),
                second if self.bits & 0b1100 else algebra.negate(second),
            )
        rows = format(self.bits, f"0{1 << len(self.inputs)}b")[::-1]
        return look_up(rows, [signals[signal] for signal in reversed(self.inputs)], algebra)

    def essential(self) -> Table:
        """The same function without the inputs that have no effect on it."""
        table = self
        for position in reversed(range(len(self.inputs))):
            off, on = cofactors(table.bits, position, len(table.inputs))
            if off == on:
                table = table.holding(position, False)
        return table


class Output(NamedTuple):
    """A node or a named expression whose fate on an attractor is part of the phenotype."""

    name: str
    thresholds: tuple[Table, ...]
    """Whether it is at level 1 or above, at 2 or above, and so on, in the current state."""


class RateTable(NamedTuple):
    """A positive rate that may depend on the state. Rates of 0 are folded into the rules."""

    conditions: tuple[Table, ...] = ()
    values: tuple[float, ...] = (1.0,)
    """That of the first condition that holds, or else the last."""

    def with_tables(self, change: Callable[[Table], Table]) -> RateTable:
        return self._replace(conditions=tuple(map(change, self.conditions)))


@dataclass(frozen=True, repr=False)
class Network:
    """N unfixed Boolean nodes. A state is an integer whose bit i is node i.

    A node of the model that has levels is several nodes here. `space` undoes that, and is what
    results and reports go by.

    Tables read signals. Signal i < N is the current value of node i, and signal N + j is the
    value of `wires[j]`. Wires are the tables that a wide rule is cut into, and each reads
    a few earlier signals.
    """

    nodes: tuple[str, ...]
    rules: tuple[Table, ...]
    wires: tuple[Table, ...] = ()
    name: str = ""
    inputs: tuple[str, ...] = ()
    """The model's inputs, as far as they are not fixed."""
    fixed: Mapping[str, int] = field(default_factory=dict)
    states: Mapping[str, int] = field(default_factory=dict)
    """The model's named states, as far as they agree with the fixed nodes."""
    levels: Mapping[str, range] = field(default_factory=dict)
    """For each unfixed node of the model that has levels, the nodes that are its bits."""
    update: Update = "synchronous"
    held: bool = False
    """The inputs take all combinations, and are never flipped."""
    outputs: tuple[Output, ...] = ()
    outputs_guessed: bool = False
    parameters: Parameters = field(default_factory=dict)
    """Those that the model was read with."""
    ranges: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """The lowest and highest level of each node that is held within a range. It keeps the bits
    between those, and engines count its levels from the lowest."""
    start: Start | None = None
    """Over the unfixed nodes, with levels counted from the lowest. None if none was chosen."""
    start_names: tuple[str, ...] = ()
    """The starts and states that the model offers."""
    rates: Mapping[int, tuple[RateTable, RateTable]] = field(default_factory=dict)
    """Up and down, of the nodes where they are not both 1. Empty under synchronous updates."""

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self)} nodes>"

    @cached_property
    def space(self) -> StateSpace:
        """The unfixed nodes of the model, and their levels."""
        if not self.levels:
            return StateSpace(self.nodes, (1,) * len(self))
        owner = {bit: node for node, bits in self.levels.items() for bit in bits}
        highest = Counter(owner.get(bit, name) for bit, name in enumerate(self.nodes))
        lowest = {node: low for node, (low, _) in self.ranges.items() if low and node in highest}
        return StateSpace(tuple(highest), tuple(highest.values()), lowest)

    @cached_property
    def starts_uniformly(self) -> bool:
        """Whether all states are equally likely starts, as in the paper."""
        if self.start is None:
            return True
        named = self.start.chances
        return not self.start.mixtures and all(
            named[node] == even(highest) if node in named else self.start.others_random
            for node, highest in zip(self.space.nodes, self.space.highest, strict=True)
        )

    @cached_property
    def random_inputs(self) -> tuple[str, ...]:
        """The inputs that the start leaves to chance."""
        return tuple(node for node in self.inputs if 1 not in self.start_chances(node))

    def start_chances(self, node: str) -> tuple[Fraction, ...]:
        """The chance of starting at each of a node's `space.levels`."""
        levels = self.space.levels[self.space.index[node]]
        return tuple(self.start_chance({node: level}) for level in levels)

    def start_chance(self, levels: Mapping[str, int]) -> Fraction:
        """The chance of starting with these nodes at these levels, as users know them."""
        start, space = self.start or Start(others_random=True), self.space
        wanted = {node: level - space.lowest.get(node, 0) for node, level in levels.items()}
        chance = Fraction(1)
        for shares in start.mixtures:
            if tied := {n: wanted.pop(n) for n in shares[0].chances if n in wanted}:
                chance *= sum(w * prod(own[n][at] for n, at in tied.items()) for w, own in shares)
        for node, at in wanted.items():
            highest = space.highest[space.index[node]]
            usual = even(highest) if start.others_random else certain(0, highest)
            chance *= start.chances.get(node, usual)[at]
        return chance

    @cached_property
    def flippable(self) -> tuple[str, ...]:
        """The nodes of the model among which a perturbation chooses. h runs to their number."""
        held = set(self.inputs if self.held else ())
        return tuple(node for node in self.space.nodes if node not in held)

    @property
    def flips_inputs(self) -> bool:
        return bool(self.inputs) and not self.held

    @cached_property
    def unchanging(self) -> frozenset[str]:
        """The inputs, and any node of the model whose rule has come to the same."""
        steady, space = set(self.self_copying), self.space
        nodes = zip(space.nodes, space.bits, strict=True)
        return frozenset(node for node, bits in nodes if steady.issuperset(bits))

    @cached_property
    def regulators(self) -> tuple[tuple[int, ...], ...]:
        """For each node, the nodes that its rule reads, directly or through wires."""
        if not self.wires:
            return tuple(rule.inputs for rule in self.rules)
        return tuple(
            tuple(signal for signal in self.signals_behind(rule.inputs) if signal < len(self))
            for rule in self.rules
        )

    @cached_property
    def readers(self) -> tuple[tuple[int, ...], ...]:
        """For each node, those whose rules read it."""
        found: list[list[int]] = [[] for _ in self.rules]
        for node, sources in enumerate(self.regulators):
            for source in sources:
                found[source].append(node)
        return tuple(map(tuple, found))

    @cached_property
    def dependencies(self) -> tuple[tuple[int, ...], ...]:
        """For each node, its regulators and the nodes that its rates read."""
        found = list(self.regulators)
        for node in self.rates:
            signals = self.signals_behind(s for t in self.rate_conditions(node) for s in t.inputs)
            found[node] = tuple(sorted({*found[node], *(s for s in signals if s < len(self))}))
        return tuple(found)

    def rate_conditions(self, node: int) -> Iterator[Table]:
        return (table for rate in self.rates.get(node, ()) for table in rate.conditions)

    def with_tables(self, change: Callable[[Table], Table]) -> Network:
        """The network with each table of its rules, outputs and rates changed."""

        return replace(
            self,
            rules=tuple(map(change, self.rules)),
            outputs=tuple(
                output._replace(thresholds=tuple(map(change, output.thresholds)))
                for output in self.outputs
            ),
            rates={
                node: (up.with_tables(change), down.with_tables(change))
                for node, (up, down) in self.rates.items()
            },
        )

    def with_followers(self, rules: Mapping[str, Table]) -> Network:
        """With more nodes after the others, which read the signals of this network."""

        def shifted(table: Table) -> Table:
            inputs = (signal + len(rules) * (signal >= len(self)) for signal in table.inputs)
            return Table(tuple(inputs), table.bits)

        whole = replace(self, nodes=(*self.nodes, *rules), rules=(*self.rules, *rules.values()))
        return replace(whole.with_tables(shifted), wires=tuple(map(shifted, self.wires)))

    def only(self, members: Sequence[int]) -> Network:
        """Some nodes, in this order, with all bits of a node with levels or none.

        Neither they nor the outputs may read any other.
        """
        tables = [self.rules[node] for node in members]
        read = [*tables, *(table for output in self.outputs for table in output.thresholds)]
        read += [table for node in members for table in self.rate_conditions(node)]
        needed = self.signals_behind(signal for table in read for signal in table.inputs)
        wires = [signal for signal in needed if signal >= len(self)]
        number = {signal: at for at, signal in enumerate([*members, *wires])}

        def renumbered(table: Table) -> Table:
            return Table(tuple([number[signal] for signal in table.inputs]), table.bits)

        levels = {
            node: range(number[bits[0]], number[bits[-1]] + 1)
            for node, bits in self.levels.items()
            if bits[0] in number
        }
        nodes = tuple(self.nodes[node] for node in members)
        kept = {*nodes, *levels}
        return replace(
            self,
            nodes=nodes,
            rules=tuple(tables),
            wires=tuple(renumbered(self.wires[signal - len(self)]) for signal in wires),
            inputs=tuple(filter(kept.__contains__, self.inputs)),
            states={
                name: sum((state >> node & 1) << at for at, node in enumerate(members))
                for name, state in self.states.items()
            },
            levels=levels,
            start=self.start and self.start.without(set(self.start.nodes) - kept),
            rates={number[node]: rates for node, rates in self.rates.items() if node in number},
        ).with_tables(renumbered)

    @cached_property
    def self_copying(self) -> tuple[int, ...]:
        """The nodes that never change: inputs, and any rule that has come to the same."""
        return tuple(node for node, rule in enumerate(self.rules) if rule == ((node,), 0b10))

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the names and tables. Comments and layout do not enter it."""
        tables = [(table.inputs, hex(table.bits)) for table in (*self.rules, *self.wires)]
        return hashlib.sha256(ascii((self.nodes, tables)).encode()).hexdigest()

    def signals_behind(self, signals: Iterable[int]) -> list[int]:
        """These signals and all that their wires read, in increasing order."""
        found = set(signals)
        pending = list(found)
        while pending:
            wire = pending.pop() - len(self)
            if wire >= 0:
                fresh = [signal for signal in self.wires[wire].inputs if signal not in found]
                found.update(fresh)
                pending += fresh
        return sorted(found)

    def evaluate(
        self, tables: Sequence[Table], values: Mapping[int, T] | Sequence[T], algebra: Algebra[T]
    ) -> list[T]:
        """The values of rules or outputs, given those of the nodes in any Boolean algebra."""
        signals: dict[int, T] = {}
        for signal in self.signals_behind(s for table in tables for s in table.inputs):
            wire = signal - len(self)
            signals[signal] = (
                values[signal] if wire < 0 else self.wires[wire].applied(signals, algebra)
            )
        return [table.applied(signals, algebra) for table in tables]

    def spell(self, state: int) -> str:
        """A state as one character for each bit. Users see `space.spell`."""
        return format(state, f"0{len(self)}b")[::-1][: len(self)]

    def active(self, state: int) -> tuple[str, ...]:
        """The nodes that are on in a state."""
        return tuple(n for n, bit in zip(self.nodes, self.spell(state), strict=True) if bit == "1")
