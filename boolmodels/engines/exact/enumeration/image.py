"""Labels the states that are reached after some steps, and through them every state.

Each pass goes over all states of a Boolean network, a tile at a time and on several threads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.kernels import basins
from boolmodels.engines.kernels.basins import (
    BLOCK_BITS,
    GIVEN,
    LOOK_UP,
    MARK_OWN,
    MARK_SHARED,
    Numbers,
    Task,
    Words,
    new_batch,
)
from boolmodels.engines.kernels.distances import TILE
from boolmodels.engines.kernels.jit import stage_name, with_first
from boolmodels.engines.kernels.simd import LANES, WORDS, Planes
from boolmodels.engines.kernels.stepping import HALF_WORDS, new_workspace

_NONE = Task()

_ALL = np.empty(0, dtype=np.int64)


class Sweeper:
    def __init__(self, program: Program, threads: int, budget: Budget) -> None:
        self._budget, self.given = budget, (program, threads)
        self.tile = min(1 << program.nodes, TILE * LANES)
        """States in a tile."""
        self.tiles = (1 << program.nodes) // self.tile
        self.threads = min(threads, self.tiles)
        low_nodes = _low_nodes(min(program.nodes, BLOCK_BITS))
        self._visits = [
            with_first(basins.visit, program, new_workspace(program.planes), low_nodes)
            for _ in range(self.threads)
        ]
        self.batches = [new_batch(self.tile) for _ in range(self.threads)]
        """Room for a tile, for each worker."""

    def __reduce__(self) -> tuple[object, ...]:
        """Kernels know its arrays by their addresses, so another process builds its own."""
        return Sweeper, (*self.given, Budget())

    def sweep(self, stage: str, task: Callable[[int, int], None], tiles: int | None = None) -> None:
        """Calls `task(worker, tile)` for every tile."""
        report = partial(self._budget.progress, stage_name(stage, basins.visit))
        share_out(task, self.tiles if tiles is None else tiles, self.threads, report)

    def advance(
        self, worker: int, batch: Numbers, steps: int, tile: int | None = None, task: Task = _NONE
    ) -> None:
        """Moves on the states of a tile into a batch, or without a tile, those in the batch.

        The batch is whole blocks, or else the head of a `new_batch`, whose last block is filled up.
        """
        shape = -(-len(batch) // LANES) * WORD, WORDS
        planes: Planes = np.ndarray(shape, np.int64, batch.base if len(batch) % LANES else batch)
        first = GIVEN if tile is None else tile * TILE
        self._visits[worker](first, steps, task, len(batch), planes)


@cache
def _low_nodes(nodes: int) -> Planes:
    lanes = np.arange(LANES).reshape(-1, HALF_WORDS).T.ravel() % (1 << nodes)
    bits = (lanes >> np.arange(BLOCK_BITS)[:, None] & 1).astype(np.uint8)
    return np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little")).view(np.int64)


class Image:
    def __init__(self, program: Program, threads: int, budget: Budget) -> None:
        n, slow = program.nodes, program.cost > tuning.SLOW_RULES
        self.purpose = f"visiting all 2^{n} states"
        store = n <= (tuning.STORE_AT_MOST if slow else tuning.STORE_ALWAYS)
        self._steps = _steps(program)
        self.pass_work = (1 + (not store) * 7 * self._steps * program.cost / LANES) * 2.0**n
        budget.spend(3 * self.pass_work, "too many states to visit")
        memory.require((1 << n) // 4 + (4 << n) * store, self.purpose)
        self.sweeper = Sweeper(program, threads, budget)
        self._stored = new_batch(1 << n) if store else None
        """Where each state is some steps later, and from the second pass on, its attractor."""
        self._labelled = [False] * self.sweeper.tiles
        self._words = np.zeros(max(1 << n >> 5, 1), dtype=np.int64)
        self._mark(shared=n > tuning.STORE_ALWAYS)
        dropped = self._shrink() if store else []
        size = basins.rank_image(self._words)
        budget.spend(tuning.LABEL_WORK * size, "too many states on or near cycles to visit")
        memory.require(size * 4 + size // 4, self.purpose)
        self._labels = np.empty(size, dtype=np.uint32)
        self._parts = self._cut(size)
        self.sweeper.sweep("Finding attractors", self._link, len(self._parts))
        done, self._cyclic = np.zeros((2, size // 64 + 1), dtype=np.int64)
        self.attractors = 0
        for first in range(0, size, 1 << 20):
            budget.progress("Finding attractors", first / size)
            end = min(first + (1 << 20), size)
            self.attractors = basins.label_image(
                self._labels, done, self._cyclic, first, end, self.attractors
            )
        if dropped:
            self._inherit(dropped)
        self._few_cycle_states: list[tuple[Numbers, Numbers]] = []
        if _count(self._cyclic) <= 1 << 18:
            states, labels = map(np.concatenate, zip(*self.cycle_states(), strict=True))
            self._few_cycle_states = [(states, labels)]

    def __reduce__(self) -> tuple[object, ...]:
        """As for its sweeper. It would be gigabytes, too."""
        return Image, (*self.sweeper.given, Budget())

    def sweep(
        self,
        stage: str,
        prepare: Callable[[int, int], Task] = lambda worker, first: Task(),
        finish: Callable[[int, int, Numbers], None] = lambda worker, first, labels: None,
    ) -> None:
        """Labels each tile, with the task from `prepare(worker, first state)`.

        `finish` also gets the labels of the tile's states, if the task keeps them.
        """

        def label(worker: int, tile: int) -> None:
            batch = self._batch(worker, tile)
            task = prepare(worker, tile * len(batch))
            if not self._labelled[tile]:
                task = task._replace(action=LOOK_UP, image=self._words, labels=self._labels)
            if self._stored is None:
                self.sweeper.advance(worker, batch, self._steps, tile, task)
            else:
                self.sweeper.advance(worker, batch, 0, None, task._replace(keep=bool(task.action)))
                self._labelled[tile] = True
            finish(worker, tile * len(batch), batch)

        self.sweeper.sweep(stage, label)

    def attractor_through(self, state: int) -> int | None:
        word = int(self._words[state >> 5]) % (1 << 64)
        rank = (word >> 32) + (word % (1 << (state & 31))).bit_count()
        if word >> (state & 31) & 1 and int(self._cyclic[rank >> 6]) >> (rank & 63) & 1:
            return int(self._labels[rank])
        return None

    def cycle_states(self) -> Iterator[tuple[Numbers, Numbers]]:
        """In rising order."""
        yield from self._few_cycle_states
        for first, end in () if self._few_cycle_states else self._parts:
            batch = self.sweeper.batches[0]
            if count := basins.list_image(self._words, first, end, self._cyclic, batch):
                states = batch[:count].copy()
                task = Task(LOOK_UP, self._words, self._labels)
                self.sweeper.advance(0, batch[:count], 0, task=task)
                yield states, batch[:count].copy()

    def _batch(self, worker: int, tile: int) -> Numbers:
        if self._stored is None:
            return self.sweeper.batches[worker]
        return self._stored[tile * self.sweeper.tile :][: self.sweeper.tile]

    def _mark(self, shared: bool) -> None:
        words = self._words
        own = np.zeros((0 if shared else self.sweeper.threads, -(-len(words) // 2)), dtype=np.int64)

        def mark(worker: int, tile: int) -> None:
            action, image = (MARK_SHARED, words) if shared else (MARK_OWN, own[worker])
            task = Task(action, image, keep=self._stored is not None)
            self.sweeper.advance(worker, self._batch(worker, tile), self._steps, tile, task)

        self.sweeper.sweep("Following every state", mark)
        for bitset in own.view(np.uint32):
            words |= bitset[: len(words)]

    def _shrink(self) -> list[Words]:
        """Takes the image of the image while that pays. Returns bitsets of what each step drops."""
        before, size = WORD * len(self._words), _count(self._words)
        if size <= tuning.LARGE_IMAGE or before < 64:
            return []
        image = self._words.astype(np.uint32).view(np.int64)
        dropped = [~image]
        own = np.empty((self.sweeper.threads, len(image)), dtype=np.int64)
        while tuning.LARGE_IMAGE < size < tuning.IMAGE_SHRINKING * before:
            memory.require(3 * image.nbytes, self.purpose)
            own[:] = 0
            self._for_each_of(image, basins.mark_successors, own)
            smaller = np.bitwise_or.reduce(own)
            dropped.append(image ^ smaller)
            image, before, size = smaller, size, _count(smaller)
        self._words[:] = image.view(np.uint32)
        return dropped

    def _inherit(self, dropped: list[Words]) -> None:
        """Labels every stored state. Bytes are read from cache more often than whole numbers."""
        assert self._stored is not None
        labels = np.empty(len(self._stored), np.uint8) if self.attractors <= 256 else self._stored
        for first, end in self._parts:
            batch = self.sweeper.batches[0]
            states = batch[: basins.list_image(self._words, first, end, _ALL, batch)]
            own = self._labels[int(self._words[first]) >> 32 :][: len(states)]
            self._stored[states] = labels[states] = own
        for bitset in reversed(dropped):
            self._for_each_of(bitset, basins.inherit, [labels] * self.sweeper.threads)
        self._labelled = [True] * self.sweeper.tiles

    def _for_each_of(self, states: Words, kernel: Callable[..., None], results: Any) -> None:
        """Shares out a bitset. There is an array of results for each worker."""
        span = self.sweeper.tile // 64

        def task(worker: int, tile: int) -> None:
            kernel(self._stored, states, tile * span, (tile + 1) * span, results[worker])

        self.sweeper.sweep("Finding attractors", task)

    def _cut(self, size: int) -> list[tuple[int, int]]:
        """Runs of words whose states fill at most a batch, and that give each thread some."""
        tile = self.sweeper.tile
        if size <= min(tile, LANES):
            return [(0, len(self._words))]
        span = max(tile // WORD, 1)
        ranks: NDArray[np.int64] = self._words[::span] >> 32 & 0xFFFFFFFF
        ends = np.append(ranks[1:], size)
        room = min(tile, max(size // (2 * self.sweeper.threads), LANES))
        parts, first = [], 0
        while first < len(ranks):
            end = max(int(ends.searchsorted(ranks[first] + room, side="right")), first + 1)
            parts.append((first * span, end * span))
            first = end
        return parts

    def _link(self, worker: int, part: int) -> None:
        """Stores the rank of the successor of each of some image states."""
        (first, end), batch = self._parts[part], self.sweeper.batches[worker]
        batch = batch[: basins.list_image(self._words, first, end, _ALL, batch)]
        steps = 1
        if self._stored is not None and self._steps == 1:
            batch[:], steps = self._stored[batch], 0
        self.sweeper.advance(worker, batch, steps, task=Task(LOOK_UP, self._words))
        rank = int(self._words[first]) >> 32 & 0xFFFFFFFF
        self._labels[rank : rank + len(batch)] = batch


def _count(bitset: Words) -> int:
    return int(np.bitwise_count(bitset.view(np.uint64)).sum())


def _steps(program: Program) -> int:
    """More steps shrink the image, which pays the more the less of it fits in cache."""
    useful = 2 if program.nodes <= 22 else 3 if program.nodes <= 26 else 4
    return min(max(tuning.SLOW_RULES // max(program.cost, 1), 1), useful)
