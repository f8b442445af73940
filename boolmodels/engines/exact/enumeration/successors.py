"""Labels every state of a Boolean network whose successors fit in memory."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.program import Program
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.exact.enumeration.image import Finish, Prepare, Sweeper
from boolmodels.engines.kernels import basins, following
from boolmodels.engines.kernels.basins import Numbers, new_batch
from boolmodels.engines.kernels.jit import with_first


def suits(program: Program) -> bool:
    """The longer the rules take, the more memory is spent on running them only once."""
    n, cost = program.nodes, program.cost
    pays = cost > tuning.SLOW_RULES or (cost > tuning.DENSE_RULES and n < tuning.STORE_AT_MOST)
    return n <= tuning.STORE_ALWAYS or (
        pays and n <= tuning.STORE_AT_MOST and tuning.STORED_STATE_BYTES << n < memory.available()
    )


class StoredLabels:
    """Labels are as narrow as the attractors allow, since they are read at random.

    Which attractor has which label depends on the threads, so a copy cannot work them out again.
    """

    def __init__(self, program: Program, threads: int, budget: Budget) -> None:
        size = 1 << program.nodes
        self.purpose = f"visiting all 2^{program.nodes} states"
        self.pass_work = float(size)
        budget.spend(3 * self.pass_work, "too many states to visit")
        memory.require(5 * size + size // 8, self.purpose)
        self.sweeper = sweeper = Sweeper(program, threads, budget)
        successors = new_batch(size)
        tiles = successors.reshape(-1, sweeper.tile)
        sweeper.sweep(
            "Following every state", lambda worker, at: sweeper.advance(worker, tiles[at], 1, at)
        )
        self._cyclic = np.zeros(size // 64 + 1, dtype=np.int64)
        self._bytes = np.full(size + 64, 0xFF, dtype=np.uint8)
        self._label_type: np.dtype[Any] = self._bytes.dtype
        attractors, reached = np.zeros(1, dtype=np.int64), list(range(0, size, sweeper.tile))
        while not self._follow(successors, attractors, reached):
            self._widen()
        self.attractors = int(attractors[0])
        self._words = np.flatnonzero(self._cyclic)
        on_cycles = np.bitwise_count(self._cyclic[self._words].view(np.uint64)).sum()
        budget.spend(tuning.LABEL_WORK * int(on_cycles), "too many states on cycles to visit")

    def sweep(
        self, stage: str, prepare: Prepare | None = None, finish: Finish | None = None
    ) -> None:
        """As `Image.sweep`, but the labels are at hand."""

        def visit(worker: int, tile: int) -> None:
            first = tile * self.sweeper.tile
            labels = self._labels[first : first + self.sweeper.tile]
            if prepare:
                basins.sort_out(labels, prepare(worker, first))
            if finish:
                finish(worker, first, labels)

        self.sweeper.sweep(stage, visit)

    def attractor_through(self, state: int) -> int | None:
        on_cycle = int(self._cyclic[state >> 6]) >> (state & 63) & 1
        return int(self._labels[state]) if on_cycle else None

    def cycle_states(self) -> Iterator[tuple[Numbers, Numbers]]:
        for first in range(0, len(self._words), 4096):
            words = self._words[first : first + 4096]
            bits = np.unpackbits(self._cyclic[words].view(np.uint8), bitorder="little")
            places = np.flatnonzero(bits.view(np.bool_))
            states = words[places >> 6] << 6 | places & 63
            yield states.astype(np.uint32), self._labels[states].astype(np.uint32)

    @property
    def _labels(self) -> NDArray[Any]:
        """The largest value stands for none yet."""
        return self._bytes.view(self._label_type)

    def _follow(self, successors: Numbers, attractors: NDArray[Any], reached: list[int]) -> bool:
        """Goes on from where each tile has `reached`. False if the labels run out.

        A thread that is stuck gets the sole right to find attractors, for a stint of some starts.
        """
        sweeper, unknown = self.sweeper, np.iinfo(self._label_type).max
        shared = successors, self._labels, self._cyclic, attractors
        follows = [
            with_first(following.follow, *shared, following.new_paths(self._label_type), unknown)
            for _ in range(sweeper.threads)
        ]
        finding, ran_out = threading.Lock(), threading.Event()
        stints = [tuning.FIRST_STINT if sweeper.threads > 1 else sweeper.tile] * sweeper.threads

        def label(worker: int, tile: int) -> None:
            at, end = reached[tile], (tile + 1) * sweeper.tile
            while at < end and not ran_out.is_set():
                if (at := follows[worker](False, at, end)) < end:
                    until = min(at + stints[worker], end)
                    stints[worker] = min(2 * stints[worker], sweeper.tile)
                    with finding:
                        at = follows[worker](True, at, until)
                    if at < until:
                        ran_out.set()
            reached[tile] = at

        sweeper.sweep("Finding attractors", label)
        return not ran_out.is_set()

    def _widen(self) -> None:
        """In place and from the end, so that memory never holds the labels twice."""
        narrow, wide = self._label_type, np.dtype(f"u{2 * self._label_type.itemsize}")
        memory.require(self._bytes.size, self.purpose)
        self._bytes.resize(2 * self._bytes.size, refcheck=False)  # no view of it is kept
        old, new, self._label_type = self._bytes.view(narrow), self._bytes.view(wide), wide
        for first in reversed(range(0, len(new), self.sweeper.tile)):
            part = slice(first, min(first + self.sweeper.tile, len(new)))
            own = old[part].astype(wide)
            own[own == np.iinfo(narrow).max] = np.iinfo(wide).max
            new[part] = own
