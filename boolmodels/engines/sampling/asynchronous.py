"""The simulator of asynchronous updates: runs until their ends are certain.

An attractor goes by one state of its core, the same for all runs that end there. A flip strikes at
a state that is drawn by the time spent there.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Words, distinct_rows, state_of, words_of
from boolmodels.engines.base.findings import BACK, LOST, UNKNOWN
from boolmodels.engines.base.outputs import UNDECIDED, Codes
from boolmodels.engines.base.phenotypes import UNFINISHED
from boolmodels.engines.base.starts import Starts, mixed, seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.kernels.jit import stage_name
from boolmodels.engines.kernels.walks import advance
from boolmodels.engines.sampling.activity import shares_in
from boolmodels.engines.sampling.ends import FIXED_POINT, EndFinder, Ends
from boolmodels.engines.sampling.simulator import Perturbation, Ranks
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.sampling.watching import OutputWatcher
from boolmodels.engines.search.regions import Regions
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.engines.search.trajectories import Report
from boolmodels.errors import TooLargeError
from boolmodels.results.attractor import States
from boolmodels.results.options import Options, Progress

_FLIPS, _RUNS, _STOPS = 1 << 40, 2 << 40, 3 << 40  # purposes of random numbers


@dataclass(frozen=True)
class _Attractors:
    explorer: Explorer
    core: FeedbackCore
    members: Words
    are_fixed: NDArray[np.bool_]
    codes: Codes

    def key(self, rank: int) -> int:
        return state_of(self.members[rank])

    def states(self, rank: int) -> StateSet:
        size = 1 if self.are_fixed[rank] else None
        return self.explorer.attractor(self.core, self.key(rank), self.codes[rank], size)


class AsynchronousRuns:
    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        options: Options,
        progress: Progress,
        compiled: bool,
    ) -> None:
        stage = "Following random starts" if network.starts_uniformly else "Following runs"
        progress(stage := stage_name(stage, advance), 0.0)
        self._core, self._by_phenotype = core, options.same == "phenotype"
        self._runner = runner = Walks(core.network, thread_count(options.threads), compiled)
        self._finder, self._explorer = EndFinder(runner, options), Explorer(network)
        count = options.samples or (tuning.STARTS if compiled else tuning.UNCOMPILED_STARTS)
        memory.require(count * (100 * runner.words + 200), f"keeping {count:,} samples")
        self._seeds = seeds = seeds_of(options.seed, count)
        work = (
            tuning.START_WORK * max(count, tuning.STARTS // 10) * min(max(options.effort, 0.05), 1)
        )
        work *= runner.slowdown**0.5
        runner.report = lambda: progress(stage, min(runner.work / work, 1))
        states = Starts(core.network).drawn(mixed(seeds, 0))
        self._starts = starts = self._finder.follow(states, mixed(seeds, 1), work)
        self._explorer.expect(len(self._finder.known), tuning.SAMPLED_LISTING_SHARE)
        self._watcher = OutputWatcher(self._explorer, core, options, compiled)
        self._codes = self._watcher.codes(
            starts.states, starts.free, starts.attractors != UNFINISHED
        )

        ended = np.flatnonzero(starts.attractors != UNFINISHED)
        firsts, which = distinct_rows(starts.states[ended])
        order = np.argsort(-np.bincount(which), kind="stable")
        self.ranks = np.full(count, UNFINISHED)
        self.ranks[ended] = order.argsort()[which]
        self.sighted = self._attractors(starts, self._codes, ended[firsts[order]])

        self.curve_work = tuning.ASYNCHRONOUS_CURVE_WORK
        self.fragility_work = tuning.ASYNCHRONOUS_FRAGILITY_WORK
        self.work_per_run: float | None = None  # most flips are undone far sooner than starts end
        self.bytes_per_run = 8 * runner.words + 32
        self._unsolved = 0
        """The attractors in which the state at the flip is drawn by a run."""

    @property
    def work(self) -> int:
        return self._runner.work + (self._watcher.work if self._by_phenotype else 0)

    @property
    def tally(self) -> tuple[int, int, int]:
        return self._finder.runs, self._finder.unfinished, self._finder.max_steps

    @property
    def notes(self) -> list[str]:
        notes, is_end = [], self.ranks != UNFINISHED
        if undecided := int(((self._codes == UNDECIDED).any(axis=1) & is_end).sum()):
            notes.append(
                f"for {undecided:,} starts an output could not be proved to be constant, nor to"
                " vary: their attractors show it as oscillating, and they count toward no phenotype"
            )
        if self._unsolved:
            notes.append(
                "in attractors that were not solved, the state at the flip is that of a run after"
                f" {tuning.SETTLING} updates of each node, on average; the intervals take that for"
                " typical"
            )
        return notes

    def first_runs(self, work: float) -> float:
        return tuning.FIRST_RUNS // self._runner.slowdown

    def observed(self) -> tuple[Words, Codes]:
        return self._starts.states, self._codes

    def returns(
        self, how: Perturbation, starts: Ranks, work: float, report: Report
    ) -> NDArray[Any]:
        runner, stops, seeds = self._runner, self._stops[starts], mixed(self._seeds[starts], _FLIPS)
        runner.report = partial(report, 0)
        if how.kind == "anew":
            states = how.drawn_anew(runner.network, stops, seeds)
        elif how.kind == "each":
            flipped = [runner.flip(stops, seeds, [bits], [1]) for bits in how.nodes]
            states = np.hstack(flipped).reshape(-1, runner.words)
        else:
            states = runner.flip(stops, seeds, how.nodes, how.sizes)
        seeds = mixed(self._seeds[starts, None], _RUNS + np.arange(how.ways)).ravel()
        # Long runs get room, so that it is the number of trials that gives way.
        work = min(work, len(states) * tuning.LONG_RUN_WORK * runner.slowdown)
        starts, by_phenotype = starts.repeat(how.ways), self._by_phenotype and how.kind != "anew"
        homes, left = self._starts.states[starts], self._starts.attractors[starts]
        ends = self._finder.follow(states, seeds, work, (homes, left), by_phenotype)
        is_back = ends.attractors == left
        is_back &= (left != FIXED_POINT) | (ends.states == homes).all(axis=1)
        outcomes = np.where(is_back, BACK, np.where(ends.attractors == UNFINISHED, UNKNOWN, LOST))
        if by_phenotype:
            away = np.flatnonzero(~is_back)
            is_end = ends.attractors[away] != UNFINISHED
            after = self._watcher.codes(ends.states[away], ends.free[away], is_end)
            before = self._codes[starts[away]]
            is_known = (before != UNDECIDED) & (after != UNDECIDED)
            outcomes[away] = np.where(is_known.all(axis=1), BACK, UNKNOWN)
            outcomes[away[(is_known & (before != after)).any(axis=1)]] = LOST
        return outcomes

    def holder(self, state: int) -> tuple[int, States] | bool | None:
        ends = self._follow([state])
        if ends.attractors[0] == UNFINISHED:
            # A state of an attractor lies in every trap space that it leads to.
            left = (self._core.project(state) ^ state_of(ends.states[0])) & ~state_of(ends.free[0])
            return False if left else None
        codes = self._watcher.codes(ends.states, ends.free, np.ones(1, dtype=np.bool_))
        attractors = self._attractors(ends, codes, np.arange(1))
        states = attractors.states(0)
        return states.holds(state) and (attractors.key(0), states)

    def ends(self, states: Sequence[int]) -> list[int | None]:
        ends = self._follow(states)
        found = zip(ends.states, ends.attractors != UNFINISHED, strict=True)
        return [state_of(state) if is_end else None for state, is_end in found]

    def _follow(self, states: Sequence[int]) -> Ends:
        in_core = words_of(map(self._core.project, states), self._runner.words)
        work = 100 * tuning.START_WORK * len(states)
        return self._finder.follow(in_core, seeds_of(0, len(states)), work)

    def _attractors(self, ends: Ends, codes: Codes, runs: NDArray[Any]) -> _Attractors:
        are_fixed = ~ends.free[runs].any(axis=1)
        return _Attractors(self._explorer, self._core, ends.states[runs], are_fixed, codes[runs])

    @cached_property
    def _stops(self) -> Words:
        """For each start, its state at the moment of the flip."""
        starts, runner = self._starts, self._runner
        stops, seeds = starts.states.copy(), mixed(self._seeds, _STOPS)
        pending = starts.attractors >= 0
        if not pending.any():
            return stops
        hits = np.bincount(starts.attractors[pending])
        regions, budget = Regions(runner.network), Budget(tuning.SOLVED_STOPS_WORK)
        for number in np.argsort(-hits, kind="stable")[
            : min(tuning.SOLVED_STOP_ATTRACTORS, (hits > 0).sum())
        ]:
            own = np.flatnonzero(starts.attractors == number)
            with suppress(TooLargeError):
                budget.spend(2000 * len(runner.network.wires))
                region = regions.around(state_of(stops[own[0]]))
                budget.spend(tuning.REGION_WORK * len(region.bits))
                if (numbers := region.closure(tuning.SOLVED_STOP_STATES)) is not None:
                    shares = shares_in(region, numbers, budget).cumsum()
                    drawn = shares[:-1].searchsorted(seeds[own] / 2.0**64, "right")
                    distinct, which = np.unique(drawn, return_inverse=True)
                    states = (region.whole(int(number)) for number in numbers[distinct])
                    stops[own], pending[own] = words_of(states, runner.words)[which], False
        self._unsolved = len(np.unique(starts.attractors[pending]))
        moving = stops[pending]
        runner.wander(moving, seeds[pending], starts.free[pending], tuning.SETTLING)
        stops[pending] = moving
        return stops
