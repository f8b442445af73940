"""Takes batches of synchronous runs to their cycles, 4,096 side by side.

Cycles are recognised by Brent's method (1980), in rounds that double, so a run needs no memory of
its past. Its end is certain, or it is reported as unfinished.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.base import tuning
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.kernels import plain_runs, runs
from boolmodels.engines.kernels.runs import STREAM_STEP, Batch, Int64s, uniform
from boolmodels.engines.kernels.simd import LANES
from boolmodels.engines.kernels.stepping import Workspace, new_workspace

Report = Callable[[float], None]
_LONGEST_CALL = 1 << 31  # steps; delays on a cycle are 32-bit numbers


class Tour(NamedTuple):
    smallest: Batch
    """The smallest state of each run's cycle, which identifies it."""
    stops: Batch
    """A uniformly random state of it."""


class Trajectories:
    """Work is counted in instructions on 4,096 runs. Threads change neither it nor any result."""

    def __init__(
        self, program: Program, max_steps: int | None, threads: int, compiled: bool
    ) -> None:
        self._program, self._threads, self._compiled = program, threads if compiled else 1, compiled
        self.kernels: Any = runs if compiled else plain_runs
        self._planes = program.planes + runs.extra_planes(program)
        self._workspaces: dict[int, Workspace] = {}
        # Past a megabyte the planes leave the cache. Steps then take up to six times as long, and
        # a run is given three times the work, because such networks also need more steps.
        slowdown, patience = (6, 3) if self._planes > 2048 else (1, 1)
        slowdown = slowdown if compiled else tuning.UNCOMPILED_TRAJECTORY_COST
        self._step_work = (program.cost + program.nodes + 8) * slowdown
        affordable = max(patience * tuning.LONGEST_TRAJECTORY_WORK / self._step_work, 1e3)
        self.max_steps = max_steps or int(float(f"{affordable:.0e}"))
        self.words = program.bank // WORD
        self.work = self.runs = self.unfinished = 0

    def for_program(self, program: Program) -> Trajectories:
        """One like this, which counts its own work."""
        return Trajectories(program, self.max_steps, self._threads, self._compiled)

    def pack(self, states: Iterable[int]) -> Batch:
        data = b"".join(state.to_bytes(4 * self.words, "little") for state in states)
        return np.frombuffer(data, dtype=np.uint32).reshape(-1, self.words).T.copy()

    def follow(
        self, states: Batch, homes: Batch | None, report: Report, moves: bool = False
    ) -> Int64s:
        """For each run: RETURNED to its home, the length of another cycle, or 0 if unfinished.

        Without homes, or with `moves`, `states` end on their cycles. Between rounds, which double
        in length, the runs that go on are packed together, so that a few do not hold up the rest.
        """
        outcomes = np.zeros(states.shape[1], dtype=np.int64)
        pending = np.arange(states.shape[1])
        moving, targets = states, states[:0] if homes is None else homes
        for horizon in _horizons(self.max_steps):
            if not len(pending):
                break
            report(1 - len(pending) / len(outcomes))
            found = self._round(moving, targets, horizon)
            outcomes[pending] = found
            if (homes is None or moves) and moving is not states:
                states[:, pending] = moving
            if len(still := np.flatnonzero(found == 0)) < len(pending):
                pending = pending[still]
                moving, targets = moving.take(still, axis=1), targets.take(still, axis=1)
        self.runs += len(outcomes)
        self.unfinished += len(pending)
        return outcomes

    def tour(self, states: Batch, lengths: Int64s, draws: NDArray[np.uint64]) -> Tour:
        """Go once round the cycle of each state. `draws` are random numbers, one for each."""
        return Tour(*self._tour(states, lengths, draws % lengths.astype(np.uint64), False))

    def advance(self, states: Batch, steps: int) -> Batch:
        count = states.shape[1]
        return self._tour(states, np.full(count, steps + 1), np.full(count, steps), False)[1]

    def changing(self, states: Batch, lengths: Int64s) -> Batch:
        """For each state, the nodes that change on its cycle."""
        return self._tour(states, lengths, np.zeros_like(lengths), True)[0]

    def _tour(
        self, states: Batch, lengths: Int64s, delays: NDArray[Any], changes: bool
    ) -> tuple[Batch, Batch]:
        order = np.argsort(lengths, kind="stable")  # so that runs side by side end together
        stops, lengths = states.take(order, axis=1), lengths[order]
        delays = delays[order].astype(np.uint32)[None]
        found = np.empty_like(stops)
        steps = np.maximum.reduceat(lengths, np.arange(0, len(lengths), LANES)).tolist()

        def task(worker: int, row: int) -> None:
            arguments = row * LANES, stops, delays, steps[row], found, int(changes)
            self.kernels.tour_cycles(self._program, self._workspace(worker), *arguments)

        self._share(task, len(steps), sum(steps))
        self.work += sum(steps) * self._step_work
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return found.take(back, axis=1), stops.take(back, axis=1)

    def _round(self, states: Batch, homes: Batch, horizon: int) -> Int64s:
        found = np.zeros(states.shape[1], dtype=np.int64)
        steps = [0] * -(-len(found) // LANES)

        def task(worker: int, row: int) -> None:
            steps[row] = self.kernels.run_until_repeat(
                self._program, self._workspace(worker), row * LANES, states, homes, horizon, found
            )

        self._share(task, len(steps), len(steps) * horizon)
        self.work += sum(steps) * self._step_work
        return found

    def _share(self, task: Callable[[int, int], None], rows: int, steps: int) -> None:
        worth_a_thread = steps * self._step_work > 100_000
        share_out(task, rows, self._threads if worth_a_thread else 1)

    def _workspace(self, worker: int) -> Workspace:
        if worker not in self._workspaces:
            memory.require(self._planes * LANES // 8, "following trajectories")
            self._workspaces[worker] = new_workspace(self._planes)
        return self._workspaces[worker]


def _horizons(max_steps: int) -> list[int]:
    """Rounds that add up to the budget. The last is half of it: the longest cycle recognised."""
    rounds = []
    while max_steps > 24:
        rounds.append(min(max_steps - max_steps // 2, _LONGEST_CALL))
        max_steps //= 2
    return [max_steps, *reversed(rounds)]


def bit_in_batch(states: Batch, bit: int) -> NDArray[np.bool_]:
    values: NDArray[np.bool_] = states[bit // WORD] & np.uint32(1 << bit % WORD) != 0
    return values


def level_of(states: Batch, bits: range) -> NDArray[np.uint8]:
    levels: NDArray[np.uint8] = np.sum(
        [bit_in_batch(states, b) for b in bits], axis=0, dtype=np.uint8
    )
    return levels


def set_level(states: Batch, bits: range, levels: NDArray[Any]) -> None:
    for below, bit in enumerate(bits):
        states[bit // WORD] ^= (bit_in_batch(states, bit) != (levels > below)) * np.uint32(
            1 << bit % WORD
        )


def move_to_other_level(
    states: Batch, homes: Batch, bits: range, seeds: NDArray[np.uint64]
) -> None:
    """Where the first bit was flipped, the node goes from its level at home to a random other.

    There is a seed for each run of equally many neighbouring columns.
    """
    # Which nodes to flip is drawn from the steps after the seed, so these are taken before it.
    draws = uniform(seeds - np.uint64((bits.start + 1) * int(STREAM_STEP) % 2**64))
    shifts = (1 + draws * len(bits)).astype(np.uint8).repeat(states.shape[1] // max(len(seeds), 1))
    shifts *= bit_in_batch(states, bits.start) != bit_in_batch(homes, bits.start)
    set_level(states, bits, (level_of(homes, bits) + shifts) % (len(bits) + 1))
