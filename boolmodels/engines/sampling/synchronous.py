"""The simulator of synchronous updates: runs to their cycles, 4,096 side by side.

A cycle goes by its smallest state, and a flip strikes at a uniformly random one.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.compiler.program import WORD, lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import Words, distinct_rows, state_of
from boolmodels.engines.base.outputs import UNDECIDED, Codes
from boolmodels.engines.base.phenotypes import UNFINISHED
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.base.updates import followers_in_step
from boolmodels.engines.kernels.jit import stage_name
from boolmodels.engines.kernels.runs import RETURNED, Batch, run_until_repeat
from boolmodels.engines.sampling.simulator import Perturbation, Ranks
from boolmodels.engines.search.trajectories import (
    CycleWatcher,
    Report,
    Trajectories,
    as_words,
    move_to_other_level,
    returned,
    set_level,
    unwatched,
    watched_cycles,
)
from boolmodels.results.attractor import States
from boolmodels.results.options import Options, Progress


class SynchronousRuns:
    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        options: Options,
        progress: Progress,
        compiled: bool,
    ) -> None:
        self._network, self._core = network, core
        threads, count = thread_count(options.threads), options.samples or tuning.STARTS
        self._runner = runner = Trajectories(
            lower(core.network), options.max_steps, threads, compiled
        )
        memory.require(count * (24 * runner.words + 100), f"keeping {count:,} samples")
        stage = "Following random starts" if network.starts_uniformly else "Following runs"
        report = partial(progress, stage_name(stage, run_until_repeat) if compiled else stage)
        # Raw bits, because only they are the same in every version of NumPy.
        draws = np.random.PCG64(options.seed).random_raw((count, 2 + (runner.words + 1) // 2))
        self._stops, self._seeds = self._drawn(draws, options.seed), draws[:, 1].copy()
        """A finished start stops at a random state of its cycle, and the others anywhere."""
        lengths = runner.follow(self._stops, None, report)
        finished = np.flatnonzero(lengths)
        lengths = lengths[finished]
        tour = runner.tour(self._stops.take(finished, axis=1), lengths, draws[finished, 0])
        self._stops[:, finished] = tour.stops

        smallest = as_words(tour.smallest)
        firsts, cycle_of = distinct_rows(smallest)
        order = np.lexsort((lengths[firsts], -np.bincount(cycle_of)))
        self.ranks = np.full(count, UNFINISHED)
        self.ranks[finished], firsts = order.argsort()[cycle_of], firsts[order]
        self._watcher = CycleWatcher(network, core, runner) if options.same == "phenotype" else None
        self.sighted = watched_cycles(network, core, runner, smallest[firsts], lengths[firsts])

        self.curve_work = tuning.SYNCHRONOUS_CURVE_WORK
        self.fragility_work = tuning.SYNCHRONOUS_FRAGILITY_WORK
        self.work_per_run: float | None = (runner.work + 1) / count
        widest = self._watcher.runner if self._watcher else runner
        self.bytes_per_run = 4 * widest.words + 16
        self.notes: list[str] = []

    @property
    def work(self) -> int:
        return self._runner.work + (self._watcher.runner.work if self._watcher else 0)

    @property
    def tally(self) -> tuple[int, int, int]:
        return self._runner.runs, self._runner.unfinished, self._runner.max_steps

    def first_runs(self, work: float) -> float:
        return work / 4 / (self.work_per_run or 1)

    def observed(self) -> tuple[Words, Codes]:
        unknown = np.full((1, len(self._network.outputs)), UNDECIDED, dtype=np.uint8)
        return as_words(self._stops), np.concatenate([self.sighted.codes, unknown])[self.ranks]

    def returns(
        self, how: Perturbation, starts: Ranks, work: float, report: Report
    ) -> NDArray[Any]:
        runner, seeds = self._runner, self._seeds[starts]
        homes = self._stops.take(starts, axis=1).repeat(how.ways, axis=1)
        if how.kind == "anew":
            states = runner.batch(how.drawn_anew(self._core.network, as_words(homes), seeds))
            return returned(runner, states, homes, report)
        # A node with levels is flipped by its first bit, and then moved to where it belongs.
        states, firsts = homes.copy(), [bits[0] for bits in how.nodes if bits]
        if how.kind == "each":
            for way, bit in enumerate(firsts):
                states[bit // WORD, way :: how.ways] ^= np.uint32(1 << bit % WORD)
        else:
            runner.flip(states, seeds, firsts + [-1] * (len(how.nodes) - len(firsts)), how.sizes)
        for bits in self._core.network.levels.values():
            move_to_other_level(states, homes, bits, seeds)
        if self._watcher:
            left = self.sighted.codes[self.ranks[starts]].repeat(how.ways, axis=0)
            return returned(runner, states, homes, report, (self._watcher, left))
        return returned(runner, states, homes, report)

    def holder(self, state: int) -> tuple[int, States] | bool | None:
        runner, home = self._runner, self._runner.pack([self._core.project(state)])
        outcome = runner.follow(home.copy(), home, unwatched)[0]
        lengths = runner.follow(home, None, unwatched)
        if not outcome or (outcome == RETURNED and not lengths[0]):
            return None
        if outcome != RETURNED or not followers_in_step(
            self._network, self._core, state, int(lengths[0])
        ):
            return False
        smallest = runner.tour(home, lengths, np.zeros(1, dtype=np.uint64)).smallest
        cycles = watched_cycles(self._network, self._core, runner, as_words(smallest), lengths)
        return cycles.key(0), cycles.states(0)

    def ends(self, states: Sequence[int]) -> list[int | None]:
        batch = self._runner.pack(map(self._core.project, states))
        lengths = self._runner.follow(batch, None, unwatched)
        smallest = self._runner.tour(
            batch, lengths.clip(1), np.zeros(len(lengths), np.uint64)
        ).smallest
        return [
            state_of(row) if n else None for row, n in zip(as_words(smallest), lengths, strict=True)
        ]

    def _drawn(self, draws: Words, seed: int) -> Batch:
        runner, core = self._runner, self._core.network
        if not core.starts_uniformly:
            return runner.batch(Starts(core).drawn(seeds_of(seed, len(draws))))
        states = runner.batch(draws[:, 2:].copy()) & runner.pack([(1 << len(core)) - 1])
        for number, bits in enumerate(core.levels.values(), 1):
            own = np.random.PCG64(seed).jumped(number).random_raw(len(draws))
            set_level(states, bits, own % np.uint64(len(bits) + 1))
        return states
