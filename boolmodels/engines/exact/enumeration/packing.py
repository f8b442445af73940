"""Runs a network with levels on the Boolean kernels, in about as many bits as its states need.

Nodes are gathered into groups, whose levels together are written as one binary number: five nodes
of three levels fit in 8 bits. The numbers that are left over all lead to the state of all ones,
which is one of them, so they form one basin of their own. That is dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.program import WORD, Program, lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import StateGrid, packed
from boolmodels.engines.exact.enumeration.large import LargeLandscape
from boolmodels.errors import TooLargeError

_EITHER = 0b1110


class PackedLandscape:
    def __init__(self, core: Network, threads: int, budget: Budget) -> None:
        self._grid = StateGrid(core)
        self._groups, program = _cheapest(core, self._grid)
        bits = program.nodes
        self._packed = packed = LargeLandscape(program, False, threads, budget)
        has_spare = self._grid.size < 1 << bits
        self._spare = packed.attractor_through((1 << bits) - 1) if has_spare else None
        self._kept = np.arange(len(packed.sizes)) != self._spare
        self._renumbered = np.cumsum(self._kept) - 1
        self.sizes, self.lengths = packed.sizes[self._kept], packed.lengths[self._kept]
        self.states = np.full(len(self.sizes), 0xFFFFFFFF, dtype=np.uint32)
        for states, attractors in self.cycle_states():
            np.minimum.at(self.states, attractors, states)

    def attractor_through(self, state: int) -> int | None:
        code = sum(int(group.codes(np.array([state]))[0]) << group.start for group in self._groups)
        attractor = self._packed.attractor_through(code)
        return None if attractor is None else int(self._renumbered[attractor])

    def cycle_states(self) -> Iterator[tuple[NDArray[np.uint32], NDArray[Any]]]:
        for codes, labels in self._packed.cycle_states():
            if (kept := self._kept[labels]).any():
                yield self._numbers(codes[kept]), self._renumbered[labels[kept]]

    def classes(self, class_of: NDArray[Any]) -> NDArray[Any]:
        """The spare numbers are cut off each group's axis, and the nodes put back in order."""
        groups = self._groups[::-1]
        classes = self._packed.classes(class_of[self._renumbered])
        classes = classes.reshape([1 << group.end - group.start for group in groups])
        classes = classes[tuple(slice(len(group.levels)) for group in groups)]
        nodes = [node for group in groups for node in reversed(group.nodes)]
        classes = classes.reshape([self._grid.space.highest[node] + 1 for node in nodes])
        return classes.transpose(np.argsort(nodes)[::-1]).ravel()

    def _numbers(self, codes: NDArray[np.uint32]) -> NDArray[np.uint32]:
        numbers = np.zeros_like(codes)
        for group in self._groups:
            numbers += group.numbers[codes >> group.start & (1 << group.end - group.start) - 1]
        return numbers


class _Group:
    """Some nodes, whose levels are written in the bits from `start` to `end`."""

    def __init__(self, grid: StateGrid, nodes: Sequence[int], start: int) -> None:
        self._grid, self.nodes, self.start = grid, nodes, start
        ranges = [range(grid.space.highest[node] + 1) for node in reversed(nodes)]
        self.levels = np.array(list(product(*ranges)))[:, ::-1]
        """A row for each code, and a column for each node."""
        self.end = start + (len(self.levels) - 1).bit_length()
        self.numbers = (self.levels @ [grid.strides[node] for node in nodes]).astype(np.uint32)

    def codes(self, numbers: NDArray[Any]) -> NDArray[Any]:
        return self._of_levels([self._grid.digit(numbers, node) for node in self.nodes])

    def decoders(self) -> Iterator[tuple[int, Table]]:
        """Each of the nodes' own bits, and its value."""
        inputs = tuple(range(self.start, self.end))
        for node, levels in zip(self.nodes, self.levels.T, strict=True):
            for below, bit in enumerate(self._grid.space.bits[node]):
                yield bit, Table(inputs, packed(levels > below)).essential()

    def encoders(self, signals: Sequence[int]) -> Iterator[Table]:
        """Each bit of the code, given a signal for each of the network's own bits."""
        own = [self._grid.space.bits[node] for node in self.nodes]
        inputs = tuple(signals[bit] for bits in own for bit in bits)
        rows, levels = np.arange(1 << len(inputs)), []
        for bits in own:
            levels.append(np.bitwise_count(rows & (1 << len(bits)) - 1))
            rows = rows >> len(bits)
        codes = self._of_levels(levels)
        for bit in range(self.end - self.start):
            yield Table(inputs, packed(codes >> bit & 1)).essential()

    def is_spare(self) -> Table:
        codes = np.arange(1 << self.end - self.start)
        return Table(tuple(range(self.start, self.end)), packed(codes >= len(self.levels)))

    def _of_levels(self, levels: Sequence[NDArray[Any]]) -> NDArray[Any]:
        codes = np.zeros(len(levels[0]), dtype=np.int64)
        for node, own in zip(reversed(self.nodes), reversed(levels), strict=True):
            codes = codes * (self._grid.space.highest[node] + 1) + own
        return codes


def _cheapest(core: Network, grid: StateGrid) -> tuple[list[_Group], Program]:
    """Larger groups waste fewer numbers, but take more instructions to pack and unpack."""
    choices: list[tuple[list[_Group], Program]] = []
    for width in (0, 5, 7, 8, 10):
        groups = _grouped(grid, 1 << width)
        if groups[-1].end < (choices[-1][1].nodes if choices else WORD + 1):
            choices.append((groups, lower(_recoded(core, groups))))
    if not choices:
        raise TooLargeError("too many states to visit")
    return min(
        choices, key=lambda choice: choice[1].cost + tuning.PASS_INSTRUCTIONS << choice[1].nodes
    )


def _grouped(grid: StateGrid, most: int) -> list[_Group]:
    """Groups of at most this many states. A node that fills its bits stays alone."""
    highest = grid.space.highest
    members: list[list[int]] = []
    wasteful: list[list[int]] = []
    for node in sorted(range(len(highest)), key=lambda node: -highest[node]):
        if not highest[node] & highest[node] + 1:
            members.append([node])
            continue
        for nodes in wasteful:
            tops = [highest[other] for other in (*nodes, node)]
            if prod(top + 1 for top in tops) <= most and sum(tops) <= tuning.WIDEST_PACKING_TABLE:
                nodes.append(node)
                break
        else:
            wasteful.append([node])
    groups: list[_Group] = []
    for nodes in sorted(members + wasteful):
        groups.append(_Group(grid, nodes, groups[-1].end if groups else 0))
    return groups


def _recoded(core: Network, groups: Sequence[_Group]) -> Network:
    """Only fit for `lower`, since its wires may read any number of signals."""
    bits, wires = groups[-1].end, list[Table]()

    def signal_of(table: Table) -> int:
        wires.append(table)
        return bits + len(wires) - 1

    def on_decoded(table: Table) -> Table:
        return Table(tuple(signals[signal] for signal in table.inputs), table.bits)

    decoded = {bit: signal_of(table) for group in groups for bit, table in group.decoders()}
    signals = [decoded[bit] for bit in range(len(core))]
    for wire in core.wires:
        signals.append(signal_of(on_decoded(wire)))
    following = [signal_of(on_decoded(rule)) for rule in core.rules]
    spare = signal_of(Table((), 0))
    for group in groups:
        if (table := group.is_spare()).bits:
            spare = signal_of(Table((spare, signal_of(table)), _EITHER))
    encoded = [signal_of(table) for group in groups for table in group.encoders(following)]
    rules = tuple(Table((signal, spare), _EITHER) for signal in encoded)
    return Network(tuple(map(str, range(bits))), rules, tuple(wires))
