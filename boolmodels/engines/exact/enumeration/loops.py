"""Cores that are nothing but loops, as with one input for each node: all states are on cycles.

That is the worst case for labelling an image, and needs no labels: a cycle is its own basin.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.network import Network
from boolmodels.compiler.program import Program
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.exact.enumeration.image import Sweeper
from boolmodels.engines.kernels import distances
from boolmodels.engines.kernels.basins import Numbers

_INVERT = 0b01


def suits(core: Network) -> bool:
    """Whether each node copies or inverts one other, and all cycles are short."""
    if len(core) < tuning.FEWEST_LOOP_NODES or core.wires:
        return False
    if sorted(rule.inputs for rule in core.rules) != [(node,) for node in range(len(core))]:
        return False
    periods = []
    for start in range(len(core)):
        loop = [core.rules[start]]
        while loop[-1].inputs != (start,):
            loop.append(core.rules[loop[-1].inputs[0]])
        periods.append(len(loop) << sum(rule.bits == _INVERT for rule in loop) % 2)
    return lcm(*periods) <= tuning.LONGEST_LOOP_PERIOD


class LoopLandscape:
    def __init__(self, program: Program, threads: int, budget: Budget) -> None:
        self._budget, self._sweeper = budget, Sweeper(program, threads, budget)
        budget.spend(tuning.LOOP_STATE_WORK << program.nodes, "too many states to visit")
        found: dict[int, tuple[Numbers, NDArray[np.uint16]]] = {}

        def search(worker: int, tile: int) -> None:
            if not tile % 64:
                count = sum(len(states) for states, _ in list(found.values()))
                memory.require(
                    tuning.LOOP_ATTRACTOR_BYTES * count, f"listing over {count:,} attractors"
                )
            found[tile] = self._smallest_states(worker, tile)

        self._sweeper.sweep("Finding attractors", search)
        self.states = np.concatenate([found[tile][0] for tile in sorted(found)])
        lengths = [found[tile][1] for tile in sorted(found)]
        self.sizes = self.lengths = np.concatenate(lengths, dtype=np.int64)

    def attractor_through(self, state: int) -> int | None:
        smallest = self._run(0, np.array([state], dtype=np.uint32), int(self.lengths.max())).min()
        return int(self.states.searchsorted(smallest))

    def cycle_states(self) -> Iterator[tuple[Numbers, NDArray[np.intp]]]:
        for attractors in self._groups(np.full(len(self.states), True)):
            length = int(self.lengths[attractors[0]])
            yield self._run(0, self.states[attractors], length).ravel(), np.tile(attractors, length)

    def classes(self, class_of: NDArray[Any]) -> NDArray[Any]:
        classes = np.empty(int(self.sizes.sum()), dtype=class_of.dtype)
        for states, attractors in self.cycle_states():
            classes[states] = class_of[attractors]
        return classes

    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        pairs = float(np.square(self.lengths[rows >= 0]).sum())
        self._budget.spend(tuning.LOOP_PAIR_WORK * pairs, "too many long cycles to count")
        groups = list(self._groups(rows >= 0))
        own = [np.zeros_like(counts) for _ in range(self._sweeper.threads)]

        def count(worker: int, group: int) -> None:
            attractors = groups[group]
            cycles = self._run(worker, self.states[attractors], int(self.lengths[attractors[0]]))
            distances.count_within_cycles(cycles.T.copy(), rows[attractors], own[worker])

        self._sweeper.sweep("Counting returns", count, len(groups))
        counts += sum(own)

    def _smallest_states(self, worker: int, tile: int) -> tuple[Numbers, NDArray[np.uint16]]:
        """Those of a tile that meet no smaller state before they recur, and when they recur."""
        batch = self._sweeper.batches[worker]
        first = tile * len(batch)
        starts = np.arange(first, first + len(batch), dtype=np.uint32)
        lengths, step = np.zeros(len(batch), dtype=np.uint16), 0
        while len(starts):
            self._sweeper.advance(worker, batch, 1, None if step else tile)
            step += 1
            if not (going := batch > starts).all():
                lengths[starts[batch == starts] - np.uint32(first)] = step
                kept = np.flatnonzero(going)
                starts, batch[: len(kept)] = starts.take(kept), batch.take(kept)
                batch = batch[: len(kept)]
        smallest = np.flatnonzero(lengths)
        return (smallest + first).astype(np.uint32), lengths[smallest]

    def _groups(self, chosen: NDArray[np.bool_]) -> Iterator[NDArray[np.intp]]:
        """Attractors of one length, few enough for their states to stay in cache."""
        size = min(self._sweeper.tile, 1 << 14)
        for length in np.flatnonzero(np.bincount(self.lengths)):
            attractors = np.flatnonzero(chosen & (self.lengths == length))
            yield from (attractors[at : at + size] for at in range(0, len(attractors), size))

    def _run(self, worker: int, starts: Numbers, length: int) -> Numbers:
        """A row for each step."""
        batch = self._sweeper.batches[worker][: len(starts)]
        batch[:] = starts
        states = np.empty((length, len(starts)), dtype=np.uint32)
        for row in states:
            row[:] = batch
            self._sweeper.advance(worker, batch, 1)
        return states
