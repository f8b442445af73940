"""Labels the states that are reached after some steps, and through them every state.

Each pass goes over all states of a Boolean network, a tile at a time and on several threads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import accumulate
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
    MARK,
    Cofactors,
    Numbers,
    Task,
    Words,
    new_batch,
)
from boolmodels.engines.kernels.distances import TILE
from boolmodels.engines.kernels.jit import stage_name, with_first
from boolmodels.engines.kernels.simd import LANES, WORDS, Planes, blank_planes
from boolmodels.engines.kernels.stepping import HALF_WORDS, new_workspace

Prepare = Callable[[int, int], Task]
"""The task for a tile, given the worker and the tile's first state."""

Finish = Callable[[int, int, NDArray[Any]], None]
"""It also gets the labels of the tile's states, if the task keeps them."""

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
        read = _high_nodes_read(program)
        self._visits = [
            with_first(
                basins.visit, program, new_workspace(program.planes), low_nodes, _cofactors(read)
            )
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


def _high_nodes_read(program: Program) -> list[int]:
    """For each rule, as bits of a block's number. Empty unless keeping cofactors pays."""
    if program.nodes < tuning.FEWEST_COFACTOR_NODES or program.tables.size:
        return []
    read = [1 << node >> BLOCK_BITS for node in range(program.nodes)]
    read += [0] * (program.planes - program.nodes)
    for target, condition, then, otherwise in program.steps[0].tolist():
        read[target] = read[condition] | read[then >> 1] | read[otherwise >> 1]
    read = read[program.bank :][: program.nodes]
    return read if sum(1 << own.bit_count() for own in read) <= tuning.MOST_COFACTORS else []


def _cofactors(read: list[int]) -> Cofactors:
    starts = [0, *accumulate(1 << own.bit_count() for own in read)]
    planes, known = blank_planes(starts[-1]), np.zeros(starts[-1], dtype=np.uint8)
    return Cofactors(np.array(read, dtype=np.int64), np.array(starts), planes, known)


class Image:
    def __init__(self, program: Program, threads: int, budget: Budget) -> None:
        n = program.nodes
        self.purpose = f"visiting all 2^{n} states"
        self._steps = _steps(program)
        self.pass_work = (1 + 7 * self._steps * program.cost / LANES) * 2.0**n
        budget.spend(3 * self.pass_work, "too many states to visit")
        memory.require((1 << n) // 4, self.purpose)
        self.sweeper = Sweeper(program, threads, budget)
        self._words = np.zeros(max(1 << n >> 5, 1), dtype=np.int64)
        self.sweeper.sweep("Following every state", self._mark)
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
        self._few_cycle_states: list[tuple[Numbers, Numbers]] = []
        if _count(self._cyclic) <= 1 << 18:
            states, labels = map(np.concatenate, zip(*self.cycle_states(), strict=True))
            self._few_cycle_states = [(states, labels)]

    def __reduce__(self) -> tuple[object, ...]:
        """As for its sweeper. It would be gigabytes, too."""
        return Image, (*self.sweeper.given, Budget())

    def sweep(
        self, stage: str, prepare: Prepare | None = None, finish: Finish | None = None
    ) -> None:
        """Labels each tile."""

        def label(worker: int, tile: int) -> None:
            batch = self.sweeper.batches[worker]
            task = prepare(worker, tile * len(batch)) if prepare else _NONE
            task = task._replace(action=LOOK_UP, image=self._words, labels=self._labels)
            self.sweeper.advance(worker, batch, self._steps, tile, task)
            if finish:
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

    def _mark(self, worker: int, tile: int) -> None:
        task = Task(MARK, self._words, keep=False)
        self.sweeper.advance(worker, self.sweeper.batches[worker], self._steps, tile, task)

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
        self.sweeper.advance(worker, batch, 1, task=Task(LOOK_UP, self._words))
        rank = int(self._words[first]) >> 32 & 0xFFFFFFFF
        self._labels[rank : rank + len(batch)] = batch


def _count(bitset: Words) -> int:
    return int(np.bitwise_count(bitset.view(np.uint64)).sum())


def _steps(program: Program) -> int:
    """More steps shrink the image, which pays the more the less of it fits in cache."""
    useful = 3 if program.nodes <= 26 else 4
    return min(max(tuning.SLOW_RULES // max(program.cost, 1), 1), useful)
