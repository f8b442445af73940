"""The part of a network that can still move from a state, and the states that it reaches."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from boolmodels.compiler.core import subnetwork
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.propagation import settled
from boolmodels.compiler.tables import with_constants
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import (
    Numbers,
    StateGrid,
    Words,
    set_bits,
    unpacked,
    words_of,
)
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.kernels.jit import by_any_means
from boolmodels.engines.logic.subspaces import Subspace
from boolmodels.engines.search.reached import reached_from
from boolmodels.engines.search.tables import shifted_closure
from boolmodels.errors import TooLargeError


@dataclass(frozen=True)
class Region:
    """Some bits of a network, which move by themselves while the rest is as in one state."""

    network: Network
    """Of these bits alone."""
    bits: tuple[int, ...]
    state: int

    @cached_property
    def grid(self) -> StateGrid:
        return StateGrid(self.network)

    @cached_property
    def mask(self) -> int:
        return sum(1 << bit for bit in self.bits)

    def gathered(self, state: int) -> int:
        """Its own part of a state of the whole network."""
        return sum((state >> bit & 1) << at for at, bit in enumerate(self.bits))

    def spread(self, own: int) -> int:
        """A state of its own as one of the whole network."""
        moved = sum((own >> at & 1) << bit for at, bit in enumerate(self.bits))
        return self.state & ~self.mask | moved

    def number(self, state: int) -> int:
        """The place on the grid of a state of the whole network."""
        return self.grid.number(self.gathered(state))

    def whole(self, number: int) -> int:
        return self.spread(self.grid.state(number))

    def upstream(self, signals: Iterable[int]) -> frozenset[int]:
        """The region's own bits that are among these signals of it, or lead to them."""
        network = self.network
        pending = [signal for signal in network.signals_behind(signals) if signal < len(network)]
        siblings = {bit: bits for bits in network.levels.values() for bit in bits}
        found = set(pending)
        while pending:
            bit = pending.pop()
            fresh = {*network.dependencies[bit], *siblings.get(bit, ())} - found
            found |= fresh
            pending += fresh
        return frozenset(found)

    def part(self, upstream: Collection[int]) -> Region:
        own = tuple(sorted(upstream))
        return Region(subnetwork(self.network, own), tuple(self.bits[at] for at in own), self.state)

    def closure(self, limit: int) -> Numbers | None:
        """The states that its own leads to, in order. None if they are more than the limit."""
        if self.grid.size <= 16 * limit:
            return _dense_closure(self.grid, self.number(self.state), limit)
        network = replace(self.network, rates={})
        start = words_of([self.gathered(self.state)], max(-(-len(network) // 64), 1))

        def search(compiled: bool) -> Words:
            most = limit if compiled else min(limit, tuning.FEWEST_LISTED)
            return reached_from(network, start, Budget(), most, compiled).states

        try:
            states, _ = by_any_means(search)
        except TooLargeError:
            return None
        return np.sort(self.grid.numbers(states)) if len(states) <= limit else None


class Regions:
    """Finds around any state a small trap space: freed are the bits that might change in it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._tables = (*network.rules, *network.wires)
        self._readers: list[list[int]] = [[] for _ in self._tables]
        for reader, table in enumerate(self._tables):
            for signal in table.inputs:
                self._readers[signal].append(reader)

    def around(self, state: int, free: int = 0) -> Region:
        """Around all states that agree with this one outside the mask `free`."""
        network, n = self._network, len(self._network)
        values: list[bool | None] = [bool(state >> bit & 1) for bit in range(n)]
        for wire in network.wires:
            values.append(_value(wire, values))
        pending = [bit for bit in range(n) if _value(network.rules[bit], values) != values[bit]]
        pending = list({*pending, *set_bits(free)})
        for bit in pending:
            values[bit] = None
        while pending:
            for reader in self._readers[pending.pop()]:
                if values[reader] is not None and self._left(reader, values).inputs:
                    values[reader] = None
                    pending.append(reader)

        moving = [signal for signal, value in enumerate(values) if value is None]
        place = {signal: at for at, signal in enumerate(moving)}

        def left(table: Table) -> Table:
            inputs, rows = with_constants(table, values)
            return Table(tuple(map(place.__getitem__, inputs)), rows)

        tables = tuple(left(self._tables[signal]) for signal in moving)
        bits = tuple(signal for signal in moving if signal < n)
        spans = ((v, [place[b] for b in own if b in place]) for v, own in network.levels.items())
        own = Network(
            nodes=tuple(network.nodes[bit] for bit in bits),
            rules=tables[: len(bits)],
            wires=tables[len(bits) :],
            name=network.name,
            levels={node: range(span[0], span[-1] + 1) for node, span in spans if len(span) > 1},
            update=network.update,
            rates={
                place[bit]: (up.with_tables(left), down.with_tables(left))
                for bit, (up, down) in network.rates.items()
                if bit in place
            },
        )
        return Region(own, bits, state)

    def _left(self, signal: int, values: list[bool | None]) -> Table:
        return with_constants(self._tables[signal], values)


def _value(table: Table, values: list[bool | None]) -> bool:
    row = sum(1 << at for at, signal in enumerate(table.inputs) if values[signal])
    return bool(table.bits >> row & 1)


def _dense_closure(grid: StateGrid, start: int, limit: int) -> Numbers | None:
    """For a grid that the states reached may nearly fill."""
    columns = grid.block_columns(0, grid.size)
    changes = grid.changes(columns, grid.size)
    moves = [
        (moving & ~on, moving & on, step)
        for moving, on, step in zip(changes, columns, grid.steps, strict=True)
    ]
    sweeps = Budget(max(tuning.CLOSURE_WORK / grid.size / (len(moves) + 1), 50))

    def meter(states: int) -> None:
        sweeps.spend(1 if states.bit_count() <= limit else sweeps.limit + 1)
        moves.reverse()  # chains of nodes run both ways

    try:
        return np.flatnonzero(unpacked([shifted_closure(1 << start, moves, meter)], grid.size))
    except GaveUp:
        return None


def around_start(network: Network) -> Subspace:
    """A trap space that holds every start."""
    starts = Starts(network)
    free = Regions(network).around(starts.state, starts.varying).mask
    return Subspace(free, starts.state & ~free)


def moving_part(network: Network) -> Network:
    """The same nodes, of which those that never leave their one value at the start are constant.

    Runs from the start are the same, and the feedback core is often far smaller.
    """
    starts, values = Starts(network), around_start(network).constants(len(network))
    inputs = tuple(node for node in network.inputs if node not in starts.certain)
    return replace(settled(network, values), inputs=inputs)
