"""Time courses from asynchronous runs, and how long such runs take to settle.

Runs are followed in batches, and leave only counts, so memory does not grow with their number.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import floor, log10

import numpy as np

from boolmodels.compiler.network import Output, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import Words
from boolmodels.engines.base.rates import slowest_rate, time_scale
from boolmodels.engines.base.schedule import Leg, Schedule, Tally
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.sampling.walks import Walks
from boolmodels.results.options import Progress

_STAGE = "Sampling runs"


class CourseSampler:
    def __init__(self, schedule: Schedule, threads: int, compiled: bool) -> None:
        self._schedule, self._starts = schedule, Starts(schedule.network)
        self._walks = [
            Walks(stage.network, threads, compiled, schedule.observed) for stage in schedule.stages
        ]
        self._slowdown = self._walks[0].slowdown
        self._last = self._walks[0], np.zeros((0, self._starts.words), dtype=np.uint64)

    @property
    def work(self) -> int:
        return sum(walks.work for walks in self._walks)

    def sample(
        self, times: Sequence[float], samples: int | None, seed: int, progress: Progress
    ) -> tuple[Tally, int]:
        """The counts, and the runs. A run that was given up is in no later count."""
        width, before, done = len(self._schedule.observed), self.work, 0
        counts = np.zeros((len(times), width + self._schedule.combinations), dtype=np.int64)
        wanted = samples or tuning.FIRST_COURSE_RUNS
        while done < wanted:
            # Batches grow, in case a few runs cost far more than the first have shown.
            count = min(wanted - done, tuning.COURSE_RUNS_AT_ONCE, samples or 7 * done or wanted)
            self._follow(times, seeds_of(seed, count, done), counts, progress, done / wanted)
            done += count
            wanted = samples or _affordable((self.work - before) / done)
        return Tally(counts[:, :width], counts[:, width:]), done

    def _follow(
        self,
        times: Sequence[float],
        seeds: Words,
        counts: np.ndarray,
        progress: Progress,
        share: float,
    ) -> None:
        states = self._starts.drawn(seeds)
        for walks, leg in zip(self._walks, self._schedule.legs(times), strict=False):
            walks.report = lambda: progress(_STAGE, share)
            states = leg.stage.entered(states)
            states, seeds = self._through(walks, leg, states, seeds, counts[leg.rows])
        self._last = walks, states

    def _through(
        self, walks: Walks, leg: Leg, states: Words, seeds: Words, counts: np.ndarray
    ) -> tuple[Words, Words]:
        """The runs that get to the end of a stage. In rounds, so that endless ones show."""
        times = np.array([*leg.times, leg.length], dtype=np.float64) / time_scale(walks.network)
        log = walks.logbook(self._schedule.weights, self._schedule.combinations, times)
        clocks, turns = np.zeros(len(states)), tuning.COURSE_TURNS + 4 * len(walks.network)
        walks.record(log, states, seeds, clocks, turns)
        pending, stalls = np.flatnonzero(clocks < np.inf), np.zeros(len(states), dtype=np.int64)
        for _ in range(tuning.LONGEST_WALK // self._slowdown // turns):
            if not len(pending):
                break
            own, before = (states[pending], seeds[pending], clocks[pending]), clocks[pending]
            walks.record(log, *own, turns)
            states[pending], seeds[pending], clocks[pending] = own
            is_stalled = (own[2] - before) * tuning.STALLED_ROUNDS < times[-1] - before
            stalls[pending] = (stalls[pending] + 1) * is_stalled
            pending = pending[(own[2] < np.inf) & (stalls[pending] < tuning.MOST_STALLS)]
        counts += log.counts()
        finished = clocks == np.inf
        return (states, seeds) if finished.all() else (states[finished], seeds[finished])

    def all_at_rest(self) -> bool:
        """Whether none of the last batch's runs, as far as they were finished, can still change."""
        walks, states = self._last
        return not walks.trap_spaces(states).any()


def _affordable(cost: float) -> int:
    """The number of runs, if each takes so much work."""
    for runs, work in tuning.COURSE_RUNS:
        if runs * cost <= work:
            return runs
    runs = max(int(work / cost), 1)
    return int(runs - runs % 10 ** floor(log10(runs)))


def settling_time(
    schedule: Schedule, threads: int, compiled: bool, progress: Progress
) -> tuple[float, bool]:
    """When trial runs no longer show a change in what is observed, and whether they got so far.

    The time after the last event grows until no run can change, or until no node has drifted in
    its second half and the slowest rate has had its chance. All nodes are watched, since a signal
    may still be on its way to an output.
    """
    network, begin, width = schedule.network, schedule.stages[-1].begin, len(schedule.observed)
    bits = tuple(Table((bit,), 0b10) for bit in range(len(network)))
    watched = replace(network, outputs=(*network.outputs, Output("", bits)))
    sampler = CourseSampler(Schedule(watched, schedule.events), threads, compiled)
    least = tuning.SLOW_CHANGES / slowest_rate(schedule.stages[-1].network)
    span, runs = min(least, tuning.SLOW_CHANGES), tuning.FIRST_COURSE_RUNS
    grid, found = np.linspace(0, 1, tuning.TRIAL_TIMES + 1), None
    while True:
        before = sampler.work
        tally, _ = sampler.sample((begin + span * grid).tolist(), runs, 0, progress)
        if tally.combinations[-1, 0] < runs:
            return begin + (found or span), False
        cost, shares = (sampler.work - before) / runs, tally.on / runs
        enough = int(min(tuning.STARTS, tuning.SETTLING_WORK / max(cost, 1)))
        late = shares[len(grid) // 2 :]
        noise = np.sqrt(2 * (late * (1 - late)).mean(axis=0) / runs)
        is_flat = (np.abs(late - late[-1]) <= tuning.SETTLED_CHANGE + 4.5 * noise).all()
        if sampler.all_at_rest() or (is_flat and span >= least):
            if runs < enough // 2:  # a few runs have found the scale, and many now confirm it
                runs = enough
                continue
            break
        found, growth = span, 2 if 8 * span >= least else 8
        if growth * cost * runs > 2 * tuning.SETTLING_WORK or span > tuning.LATEST_SETTLING:
            if runs <= tuning.FIRST_COURSE_RUNS or span > tuning.LATEST_SETTLING:
                return begin + span, False
            runs //= 2
        span *= growth
    for _ in range(tuning.MOST_ZOOMS):
        row = _last_change(shares[:, :width])
        if not row or 8 * row > len(grid):
            break
        span *= 2 * grid[row]
        shares = sampler.sample((begin + span * grid).tolist(), runs, 0, progress)[0].on / runs
    else:  # it all happens at once
        row = 0
    return begin + (span * grid[row] if row else min(least / tuning.SLOW_CHANGES, 1)), True


def _last_change(shares: np.ndarray) -> int:
    """The first row from which all stay as near to their end as they do in the last quarter."""
    distance = np.abs(shares - shares[-1])
    noise = distance[-len(shares) // 4 :].max(axis=0)
    away = np.flatnonzero((distance > np.maximum(1.6 * noise, tuning.SETTLED_CHANGE)).any(axis=1))
    return int(away[-1]) + 1 if len(away) else 0
