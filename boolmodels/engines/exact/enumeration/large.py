"""The basins and the returning pairs of a Boolean network, by the compiled kernels."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.program import Program
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.exact.enumeration import successors
from boolmodels.engines.exact.enumeration.image import Image
from boolmodels.engines.exact.enumeration.landscape import pairs_from_spectrum
from boolmodels.engines.exact.enumeration.successors import StoredLabels
from boolmodels.engines.kernels import basins, distances
from boolmodels.engines.kernels.basins import BLOCK_BITS, Numbers, Task, Words
from boolmodels.engines.kernels.jit import with_first
from boolmodels.engines.kernels.simd import LANES, STRIPS, WORDS, blank_planes

if TYPE_CHECKING:
    from boolmodels.engines.exact.enumeration.neighbours import Sources


class LargeLandscape:
    def __init__(self, program: Program, with_pairs: bool, threads: int, budget: Budget) -> None:
        self._n, self._budget = program.nodes, budget
        labelling = StoredLabels if successors.suits(program) else Image
        self._labelling = labelling(program, threads, budget)
        self._threads, count = self._labelling.sweeper.threads, self._labelling.attractors
        self.attractor_through = self._labelling.attractor_through
        self.cycle_states = self._labelling.cycle_states

        memory.require(tuning.ATTRACTOR_BYTES * count, f"listing {count:,} attractors")
        self.states = np.full(count, 0xFFFFFFFF, dtype=np.uint32)
        self.lengths = np.zeros(count, dtype=np.int64)
        for states, labels in self.cycle_states():
            np.minimum.at(self.states, labels, states)
            np.add.at(self.lengths, labels, 1)
        self._pairs = self._pairs_at_once() if with_pairs else None
        self.sizes = self._basin_sizes(count)

    def classes(self, class_of: NDArray[Any]) -> NDArray[Any]:
        self._budget.spend(2 * self._labelling.pass_work, "too many states to visit")
        memory.require(class_of.itemsize << self._n, self._labelling.purpose)
        classes = np.empty(1 << self._n, dtype=class_of.dtype)

        def fill(worker: int, first: int, labels: NDArray[Any]) -> None:
            classes[first : first + len(labels)] = class_of.take(labels)

        self._labelling.sweep("Counting returns", finish=fill)
        return classes

    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        """Each attractor goes the cheapest of three ways."""
        if self._pairs is not None:
            np.add.at(counts, rows[rows >= 0], self._pairs[rows >= 0])
            return
        states, pass_work = float(1 << self._n), self._labelling.pass_work
        for first, end in self._batches(rows):
            lengths = np.where(rows[first:end] >= 0, self.lengths[first:end], 0)
            one_by_one = self.sizes[first:end] * (2.0 + lengths)
            by_bitset = states * _bitset_work(lengths)
            whole_blocks = (lengths > 0) & (self._n >= BLOCK_BITS)
            direct = np.minimum(one_by_one, by_bitset)
            transform = states * self._n * tuning.TRANSFORM_WORK + pass_work / 2 + 1e6
            work = np.minimum(direct, transform)[lengths > 0].sum()
            self._budget.spend(work + pass_work * (first > 0), "too many long cycles to count")
            by_transform = whole_blocks & (direct > transform)
            heavy = whole_blocks & ~by_transform & (by_bitset < one_by_one)
            for attractor in first + np.flatnonzero(by_transform):
                counts[rows[attractor]] += self._pairs_by_transform(int(attractor))
            lengths[by_transform] = 0
            if lengths.any():
                self._count_distances(first, lengths, heavy, by_transform, rows, counts)

    def count_in_classes(self, sources: Sources, class_of: Words, held: int, counts: Words) -> None:
        """By bitsets, where a return is to any attractor of the same class."""
        classes, numbers = np.arange(class_of.max() + 1), class_of.astype(np.uint32)
        tiles = self._tile_counters(classes, np.column_stack(sources), held, counts)

        def add(worker: int, first: int, labels: NDArray[Any]) -> None:
            basins.sort_out(numbers.take(labels), tiles[worker].task)
            tiles[worker].count(first)

        self._labelling.sweep("Counting returns", finish=add)
        counts += sum(tile.counts for tile in tiles)

    def _tile_counters(
        self, labels: Words, sources: Words, held: int, counts: Words
    ) -> list[_TileCounter]:
        """One for each thread."""
        tile = self._labelling.sweeper.tile
        room = len(labels) * tile // 8 + counts.nbytes
        memory.require(self._threads * room, self._labelling.purpose)
        plan, low, high = _plan(max(tile >> BLOCK_BITS, 1))
        states, slots = sources[:, 0], sources[:, 1]
        sources = sources[np.argsort(slots << 32 | low[states & 511] | high[states >> 9 & 511])]
        return [
            _TileCounter(plan, labels, sources, held, np.zeros_like(counts))
            for _ in range(self._threads)
        ]

    def _pairs_at_once(self) -> NDArray[np.int64] | None:
        """Where bitsets for all attractors cost less than the pass that would weigh them first."""
        n, count, pass_work = self._n, len(self.lengths), self._labelling.pass_work
        if count == 1 or n < BLOCK_BITS or count * tuning.BITSET_WORK * 2.0**n > pass_work:
            return None
        if _bitset_work(self.lengths).sum() * 2.0**n > pass_work:
            return None
        pairs = np.zeros((count, 2 * n + 1), dtype=np.int64)
        rows, every = np.arange(count, dtype=np.int32), np.full(count, True)
        self._count_distances(0, self.lengths, every, ~every, rows, pairs)
        return pairs

    def _basin_sizes(self, count: int) -> NDArray[np.int64]:
        if count == 1:
            return np.array([1 << self._n])
        if self._pairs is not None:
            pairs: NDArray[np.int64] = self._pairs[:, : self._n + 1].sum(axis=1)
            return pairs // self.lengths
        if count <= tuning.FEW_ATTRACTORS:
            tallies = np.zeros((self._threads, count, 8), dtype=np.int64)
            tasks = [Task(sizes=own, keep=False) for own in tallies]
            self._labelling.sweep("Measuring basins", lambda worker, first: tasks[worker])
            totals: NDArray[np.int64] = tallies.sum(axis=(0, 2))
            return totals
        sizes, lock = np.zeros(count, dtype=np.int64), threading.Lock()

        def add(worker: int, first: int, labels: NDArray[Any]) -> None:
            with lock:
                np.add.at(sizes, labels, 1)

        self._labelling.sweep("Measuring basins", finish=add)
        return sizes

    def _batches(self, rows: NDArray[np.int32]) -> Iterator[tuple[int, int]]:
        """Runs of attractors whose cycle states, as a list, take at most half a byte a state."""
        room = max(1 << self._n >> 3, tuning.CYCLE_STATES_AT_ONCE)
        first = 0
        while first < len(rows):
            ahead = slice(first, first + max(room // 16, 1))
            listed = np.cumsum(np.where(rows[ahead] >= 0, self.lengths[ahead], 0))
            end = first + max(int(listed.searchsorted(room, side="right")), 1)
            yield first, end
            first = end

    def _count_distances(
        self,
        lowest: int,
        lengths: NDArray[np.int64],
        heavy: NDArray[np.bool_],
        counted: NDArray[np.bool_],
        rows: NDArray[np.int32],
        counts: NDArray[np.int64],
    ) -> None:
        """For the attractors from `lowest` on, but not those whose length is given as 0.

        Of those, the `counted` have large basins, which are best skipped as bitsets.
        """
        bounds = np.concatenate([[0], np.cumsum(lengths)])
        cycles = self._list_cycles(lowest, bounds)
        slots = np.flatnonzero(heavy)
        slot = np.arange(len(slots)).repeat(lengths[slots])
        states = cycles[heavy.repeat(lengths)]
        sources = np.column_stack([states, slot, rows[lowest + slots[slot]]])
        any_light = lengths[~heavy].any()
        matched = lowest + np.concatenate([slots, np.flatnonzero(counted & any_light)])
        tiles = self._tile_counters(matched, sources, 0, counts)

        def add(worker: int, first: int, labels: NDArray[Any]) -> None:
            tile = tiles[worker]
            tile.count(first)
            if any_light:
                distances.count_one_by_one(
                    first, labels, tile.task.rest, lowest, bounds, cycles, rows, tile.counts
                )

        tasks = [tile.task._replace(keep=bool(any_light)) for tile in tiles]
        self._labelling.sweep("Counting returns", lambda worker, first: tasks[worker], add)
        for tile in tiles:
            counts += tile.counts

    def _list_cycles(self, lowest: int, bounds: Words) -> Numbers:
        """The states of attractor `lowest + i` from `bounds[i]` on, if it has room there."""
        memory.require(5 * int(bounds[-1]), self._labelling.purpose)
        if self.lengths.sum() <= LANES:  # not worth compiling a kernel for
            [(states, labels)] = self.cycle_states()
            chosen = np.zeros(len(self.lengths), dtype=np.bool_)
            chosen[lowest : lowest + len(bounds) - 1] = np.diff(bounds)
            order = np.argsort(labels)
            return states[order[chosen[labels[order]]]]
        cycles, cursors = np.empty(bounds[-1], dtype=np.uint32), bounds[:-1].copy()
        for states, labels in self.cycle_states():
            distances.sort_into_cycles(states, labels, lowest, bounds[1:], cursors, cycles)
        return cycles

    def _pairs_by_transform(self, attractor: int) -> list[int]:
        n, blocks, threads = self._n, 1 << self._n >> BLOCK_BITS, min(self._threads, 4)
        memory.require((2 + threads << n) // 8, self._labelling.purpose)
        basin, cycle = blank_planes(blocks), blank_planes(blocks)
        in_basin, on_cycle = basin.reshape(1, -1), cycle.reshape(-1).view(np.uint8)
        wanted, rest = np.array([attractor]), np.empty((self._threads, LANES), dtype=np.int64)

        def mark(worker: int, first: int) -> Task:
            bitsets = in_basin[:, first >> 6 :]
            return Task(wanted=wanted, bitsets=bitsets, rest=rest[worker], keep=False)

        self._labelling.sweep("Counting returns", mark)
        flips, members = [0] * n, in_basin[0].view(np.uint8)
        for states, labels in self.cycle_states():
            states = states[labels == attractor]
            np.add.at(on_cycle, states >> 3, (1 << (states & 7)).astype(np.uint8))
            for node in range(n):
                flipped = states ^ np.uint32(1 << node)
                flips[node] += int(np.count_nonzero(members[flipped >> 3] >> (flipped & 7) & 1))

        scratch = [blank_planes(blocks) for _ in range(threads)]
        sums = np.zeros((64, n - BLOCK_BITS + 1, WORDS), dtype=np.int64)
        ones = np.bitwise_count(np.arange(64))
        odd = np.bitwise_count(np.arange(64)[:, None] & np.arange(64)) & 1
        negative = np.packbits(odd, axis=1, bitorder="little").view(np.int64).ravel().tolist()

        def transform(worker: int, low: int) -> None:
            distances.add_spectrum(cycle, basin, n, negative[low], scratch[worker], sums[low])

        share_out(transform, 64, threads, partial(self._budget.progress, "Counting returns"))
        spectrum = np.zeros(n + 1, dtype=np.int64)
        weights = ones[:, None, None] + np.arange(sums.shape[1])[:, None] + ones
        np.add.at(spectrum, weights.ravel(), sums.ravel())
        return [*pairs_from_spectrum(spectrum.tolist()), *flips]


def _bitset_work(lengths: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each state. The longer a cycle is, the more of their sums its states share."""
    return tuning.BITSET_WORK * np.sqrt(lengths)


@cache
def _plan(blocks: int) -> tuple[Words, Words, Words]:
    """A plan, and what a state's first and second 9 bits add to a key that sorts by its nodes."""
    plan, bits = distances.plan_sums(blocks), np.arange(512)[:, None]
    nodes = plan[:0:-1, distances.NODE]
    low, high = ((own >> nodes & 1) @ (1 << np.arange(len(nodes))) for own in (bits, bits << 9))
    return plan, low, high


class _TileCounter:
    """One thread's bitsets of a tile, one for each of some labels, and the pairs in them."""

    def __init__(
        self, plan: Words, labels: Words, sources: Words, held: int, counts: Words
    ) -> None:
        self._any, self.counts = len(sources) > 0, counts
        blocks = plan[0, distances.COLUMNS] // STRIPS
        bitsets = blank_planes(len(labels) * blocks)
        rest = np.empty(blocks * WORDS, dtype=np.int64)
        rows = bitsets.reshape(len(labels), len(rest))
        self.task = Task(wanted=labels, bitsets=rows, rest=rest)
        """It fills the bitsets."""
        given = bitsets, sources, plan, held, distances.room_for_sums(plan), counts
        self._count = with_first(distances.count_in_tile, *given)

    def count(self, first: int) -> None:
        if self._any:
            self._count(first >> BLOCK_BITS)
