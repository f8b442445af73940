"""Counts returning pairs in the general case: with levels, or for a return to the same phenotype.

Attractors fall into classes, and a pair returns if its second state ends in the class of its first.
A pair counts as the product of the highest levels of the nodes that agree, which is a whole number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from math import comb, prod
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import StateGrid
from boolmodels.engines.exact.enumeration.landscape import Landscape

Indices = NDArray[np.int64]

_OBSTACLE = "too many states to count the returns of"


class Sources(NamedTuple):
    """States on cycles, each with its class and its row of the counts."""

    states: Indices
    classes: Indices
    rows: Indices

    def where(self, chosen: NDArray[Any] | slice) -> Sources:
        return Sources(*(part[chosen] for part in self))


@runtime_checkable
class _HasBitsets(Protocol):
    def count_in_classes(
        self, sources: Sources, class_of: Indices, held: int, counts: NDArray[np.int64]
    ) -> None: ...


class NeighbourCounter:
    def __init__(
        self,
        landscape: Landscape,
        grid: StateGrid,
        class_of: Indices,
        inputs: Sequence[int],
        held: bool,
        budget: Budget,
    ) -> None:
        """A class may reach across `inputs`. Unless they are `held`, both curves are counted."""
        self._landscape, self._grid, self._budget = landscape, grid, budget
        self._class_of, self._n = class_of, len(grid.space)
        self._sizes = np.zeros(class_of.max() + 1, dtype=np.int64)
        np.add.at(self._sizes, class_of, landscape.sizes)
        self._curves = {0: inputs if held else ()}
        """By its first column, the nodes that are never flipped."""
        if inputs and not held:
            self._curves[2 * self._n + 1] = inputs
        self.columns = 2 * self._n + 1 + (len(self._curves) - 1) * (self._n + 1)

    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        n, size = self._n, self._grid.size
        memory.require(100 * int(self._landscape.lengths.sum()), "counting returns")
        states, attractors = map(np.concatenate, zip(*self._landscape.cycle_states(), strict=True))
        parts = states, self._class_of[attractors], rows[attractors]
        sources = Sources(*(part.astype(np.int64) for part in parts))
        sources = sources.where(np.lexsort((sources.states, sources.classes)))
        sources = sources.where(sources.rows >= 0)

        members = np.bincount(sources.classes, minlength=len(self._sizes))
        one_by_one = tuning.CLASS_PAIR_WORK * 1.0 * members * self._sizes
        depth = np.minimum(np.log(members + 1) / np.log(max(size, 2)) * n + 3, n + 1)
        node_by_node = tuning.CLASS_SUM_WORK * size * depth**2 / 2 + tuning.CLASS_NODE_WORK * n
        work = np.minimum(one_by_one, node_by_node).sum() + 20 * size
        by_bitsets = size * (
            5 + tuning.CLASS_BITSET_WORK * len(sources.states) + 0.05 * len(members)
        )
        if isinstance(self._landscape, _HasBitsets) and size >= 4096 and by_bitsets < work:
            self._budget.spend(by_bitsets * len(self._curves), _OBSTACLE)
            self._by_bitsets(self._landscape, sources, counts)
            return
        self._budget.spend(work * len(self._curves), _OBSTACLE)
        memory.require(24 * size, "counting returns")
        self._single_flips(sources, counts[:, n + 1 : 2 * n + 1])
        heavy = one_by_one > node_by_node
        for first, held in self._curves.items():
            columns = counts[:, first : first + n + 1]
            self._one_by_one(sources.where(~heavy[sources.classes]), held, columns)
            for kind in np.flatnonzero(heavy):
                self._budget.progress("Counting returns", kind / len(heavy))
                own = sources.where(slice(*sources.classes.searchsorted([kind, kind + 1])))
                for part, sums in self._node_by_node(own.states, self._classes == kind, held):
                    np.add.at(columns[:, : sums.shape[1]], own.rows[part], sums.astype(np.int64))

    @cached_property
    def _classes(self) -> NDArray[Any]:
        return self._landscape.classes(self._class_of.astype(np.min_scalar_type(len(self._sizes))))

    def _by_bitsets(self, landscape: _HasBitsets, sources: Sources, counts: Indices) -> None:
        for first, held in self._curves.items():
            own = np.zeros((len(counts), 2 * self._n + 1), dtype=np.int64)
            landscape.count_in_classes(sources, self._class_of, sum(1 << i for i in held), own)
            columns = counts[:, first : first + own.shape[1]]
            columns += own[:, : columns.shape[1]]

    def _single_flips(self, sources: Sources, counts: Indices) -> None:
        grid = self._grid
        for node, (stride, top) in enumerate(zip(grid.strides, grid.space.highest, strict=True)):
            lowest = sources.states - grid.digit(sources.states, node) * np.int64(stride)
            alike = sum(
                self._classes[lowest + stride * k] == sources.classes for k in range(top + 1)
            )
            np.add.at(
                counts[:, node], sources.rows, (alike - 1) * (prod(grid.space.highest) // top)
            )

    def _node_by_node(
        self, states: Indices, members: NDArray[np.bool_], held: Sequence[int]
    ) -> Iterator[tuple[slice, NDArray[Any]]]:
        """For rising states, their neighbours among the members by distance, some at a time.

        The nodes are summed out from the last to the first. `sums[p, d, rest]` counts the members
        that have the levels `rest` in the nodes still to come, and in the others lie at distance d
        from the p-th distinct beginning of a state. So states share the work while they agree.
        """
        highest, strides = self._grid.space.highest, self._grid.strides
        pending = [(self._n, slice(0, len(states)), members.view(np.uint8)[None, None])]
        while pending:
            left, part, sums = pending.pop()
            if not left:
                yield part, sums[:, :, 0]
                continue
            node = left - 1
            top, stride, distances = highest[node], strides[node], sums.shape[1]
            beginnings = states[part] // stride
            firsts = np.flatnonzero(np.diff(beginnings, prepend=-1))
            above, level = np.divmod(beginnings[firsts], top + 1)
            parent = np.cumsum(np.diff(above, prepend=above[0]) > 0)
            if len(firsts) > 1 and len(firsts) * distances * stride > tuning.NUMBERS_AT_ONCE:
                half = len(firsts) // 2
                middle = part.start + firsts[half]
                pending.append((left, slice(middle, part.stop), sums[parent[half] :]))
                pending.append((left, slice(part.start, middle), sums[: parent[half - 1] + 1]))
                continue
            sums = sums.reshape(len(sums), distances, top + 1, stride)
            largest = prod(highest[node:]) * comb(self._n - node, (self._n - node) // 2)
            shape = len(firsts), distances + (node not in held), stride
            new = np.zeros(shape, dtype=np.min_scalar_type(largest))
            np.multiply(sums[parent, :, level], new.dtype.type(top), out=new[:, :distances])
            for shift in range(1, top + 1) if node not in held else ():
                new[:, 1:] += sums[parent, :, (level + shift) % (top + 1)]
            pending.append((node, part, new))

    def _one_by_one(self, sources: Sources, held: Sequence[int], counts: Indices) -> None:
        if not len(sources.states):
            return
        used = np.zeros(len(self._sizes), dtype=np.bool_)
        used[sources.classes] = True
        members = np.flatnonzero(used[self._classes])
        members = members[np.argsort(self._classes[members], kind="stable")]
        fields = _Fields(self._grid)
        members, own = fields.encode(members), fields.encode(sources.states)
        starts = (np.cumsum(self._sizes * used) - self._sizes)[sources.classes]
        sizes = self._sizes[sources.classes]
        before = np.cumsum(sizes) - sizes
        totals = np.zeros(counts.size, dtype=np.int64)
        first = 0
        while first < len(sizes):
            part = slice(
                first, int(before.searchsorted(before[first] + tuning.NUMBERS_AT_ONCE // 8))
            )
            others = np.repeat(starts[part] - before[part] + before[first], sizes[part])
            others += np.arange(len(others))
            distances, weights = fields.compare(
                own[part].repeat(sizes[part]), members[others], held
            )
            cells = np.repeat(sources.rows[part] * counts.shape[1], sizes[part]) + distances
            np.add.at(totals, cells, weights)
            first = part.stop
        counts += totals.reshape(counts.shape)


class _Fields:
    """A state as a word with a field for each level, and above each field a bit for its carry."""

    def __init__(self, grid: StateGrid) -> None:
        self._highest, self._carries, parts, shift = grid.space.highest, [], [], 0
        self._filled = 0
        for top in grid.space.highest:
            parts.append(np.arange(top + 1, dtype=np.uint64) << np.uint64(shift))
            self._carries.append(1 << shift + top.bit_length())
            self._filled += self._carries[-1] - (1 << shift)
            shift += top.bit_length() + 1
        half, zero = len(parts) // 2, np.zeros(1, dtype=np.uint64)
        self._low, self._high = (
            reduce(lambda lower, own: np.add.outer(own, lower).ravel(), some, zero)
            for some in (parts[:half], parts[half:])
        )

    def encode(self, numbers: Indices) -> NDArray[Any]:
        high, low = np.divmod(numbers, len(self._low))
        codes: NDArray[Any] = self._high[high] + self._low[low]
        return codes

    def compare(
        self, ones: NDArray[Any], others: NDArray[Any], held: Sequence[int]
    ) -> tuple[NDArray[np.uint8], Indices]:
        """The distance and the weight of each pair."""
        differing = ((ones ^ others) + np.uint64(self._filled)) & np.uint64(sum(self._carries))
        weights = (differing & np.uint64(sum(self._carries[i] for i in held)) == 0).astype(np.int64)
        for top in set(self._highest) - {1}:
            own = [bit for bit, m in zip(self._carries, self._highest, strict=True) if m == top]
            powers = top ** np.arange(len(own), -1, -1)
            weights *= powers[np.bitwise_count(differing & np.uint64(sum(own)))]
        return np.bitwise_count(differing), weights
