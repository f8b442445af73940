"""Time courses under synchronous updates, from every start or from a sample of them.

A batch of runs is one long integer for each node, with a bit for each run, so that a step of all
of them is one pass through the rules. Once the whole batch repeats, the rest is known.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.program import lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Words, columns_of, packed, set_bits
from boolmodels.engines.base.schedule import Schedule, Tally
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.base.stepper import Stepper
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.options import Progress

TOO_MANY = "its start has too many states to follow each"
TOO_LONG = "its runs do not repeat, and following them for so many steps would take too much work"


class _Batch(NamedTuple):
    states: Words
    planes: Sequence[tuple[int, int]]
    """Pairs of a mass and the runs that have it. A run's own mass is the sum of its pairs."""


class Lockstep:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._starts = schedule, Starts(schedule.network)
        programs = [lower(stage.network) for stage in schedule.stages]
        self._steppers = list(map(Stepper, programs))
        self._cost = programs[0].cost + len(schedule.network) + 8
        self._width = max(min(tuning.LOCKSTEP_RUNS, tuning.BATCH_BYTES // programs[0].planes), 64)

    def counted(self, times: Sequence[float], budget: Budget, limit: int) -> Tally:
        """Fractions. Gives up beyond `limit` states of the start."""
        size = self._starts.size
        if size > limit:
            raise GaveUp(TOO_MANY)
        memory.require(size * (32 * self._starts.words + 32), f"listing {size:,} states")
        budget.begin("following every start")
        states, masses, total = self._starts.listed()
        counts = self._blank(times)
        for first in range(0, len(states), self._width):
            own, before = slice(first, first + self._width), budget.spent
            self._follow(_Batch(states[own], _planes(masses[own])), times, counts, budget)
            if (budget.spent - before) * ((len(states) - own.stop) // self._width) > budget.left:
                raise GaveUp(TOO_MANY)
        counts[counts != 0] *= Fraction(1, total)
        return self._tally(counts)

    def sampled(
        self, times: Sequence[float], samples: int | None, seed: int, progress: Progress
    ) -> tuple[Tally, int]:
        """The counts, and the runs."""
        counts, runs = self._blank(times), samples or tuning.COURSE_RUNS[0][0]
        if not samples and self._work(runs) * times[-1] > tuning.COURSE_RUNS[0][1]:
            runs = tuning.STARTS
        for first in range(0, runs, self._width):
            progress("Sampling runs", first / runs)
            count = min(self._width, runs - first)
            batch = _Batch(self._starts.drawn(seeds_of(seed, count, first)), [(1, 2**count - 1)])
            self._follow(batch, times, counts, Budget(tuning.PATIENCE * tuning.COURSE_WORK))
        return self._tally(counts.astype(np.int64)), runs

    def settling(self) -> tuple[int, int | None]:
        """When trial runs have all gone twice round their cycles, and their common period.

        Without a period, they did not repeat within the steps that a chart can show.
        """
        starts, schedule = self._starts, self._schedule
        if starts.size <= self._width:
            states = starts.listed().states
        else:
            states = starts.drawn(seeds_of(0, min(self._width, tuning.STARTS)))
        columns, count = columns_of(states, len(schedule.network)), len(states)
        begin = int(schedule.stages[-1].begin)
        for number, leg in enumerate(schedule.legs([begin])):
            [columns] = self._course(
                number, columns, count, [leg.length], Budget(tuning.COURSE_WORK)
            )
        seen: dict[int, int] = {}
        most = min(tuning.MOST_SETTLING_STEPS, int(tuning.SETTLING_WORK / self._work(count)) + 1)
        for step in range(most):
            first = seen.setdefault(hash(tuple(map(_digest, columns))), step)
            if first < step:
                return begin + step + step - first, step - first
            columns = self._steppers[-1](columns, count)
        return begin + min(most, tuning.UNSETTLED_STEPS), None

    def _work(self, runs: int) -> int:
        """Of one step, in the units of a Markov chain."""
        return self._cost * (150 + runs // 24)

    def _blank(self, times: Sequence[float]) -> NDArray[Any]:
        width = len(self._schedule.observed) + self._schedule.combinations
        return np.zeros((len(times), width), dtype=object)

    def _tally(self, counts: NDArray[Any]) -> Tally:
        width = len(self._schedule.observed)
        return Tally(counts[:, :width], counts[:, width:])

    def _follow(
        self, batch: _Batch, times: Sequence[float], counts: NDArray[Any], budget: Budget
    ) -> None:
        schedule, count = self._schedule, len(batch.states)
        columns = columns_of(batch.states, len(schedule.network))
        for number, leg in enumerate(schedule.legs(times)):
            course = self._course(number, columns, count, [*leg.times, leg.length], budget)
            latest: list[int] | None = None
            for row, columns in zip(counts[leg.rows], course, strict=False):
                if columns != latest:
                    latest, masses = columns, self._masses(columns, batch)
                    budget.spend(len(masses) * (len(batch.planes) + 2) * (150 + count // 24))
                row[list(masses)] += np.array(list(masses.values()), dtype=object)
            columns = next(course)

    def _course(
        self, number: int, columns: list[int], count: int, times: Sequence[float], budget: Budget
    ) -> Iterator[list[int]]:
        """The columns at rising times of a stage. A repeat is found by Brent's method."""
        stage, columns = self._schedule.stages[number], columns.copy()
        for bit in set_bits(stage.held):
            columns[bit] = (stage.values >> bit & 1) * ((1 << count) - 1)
        now, period, mark, marked = 0, 0, columns, 0
        for time in map(int, times):
            while now < (time - (time - now) // period * period if period else time):
                budget.spend(self._work(count), TOO_LONG)
                columns, now = self._steppers[number](columns, count), now + 1
                if not period and columns == mark:
                    period = now - marked
                elif now >= 2 * marked:
                    mark, marked = columns, now
            now = time
            yield columns

    def _masses(self, columns: Sequence[int], batch: _Batch) -> dict[int, int]:
        """By the column of the counts."""
        schedule, algebra = self._schedule, bit_vectors(len(batch.states))
        on = schedule.network.evaluate(schedule.observed, columns, algebra)
        showing = {len(on): algebra.true}
        for holds, weight in zip(on, schedule.weights, strict=True):
            if weight:
                parts = [(code + weight, runs & holds) for code, runs in showing.items()]
                showing = {code: left for code, runs in showing.items() if (left := runs & ~holds)}
                for code, runs in parts:
                    if runs:
                        showing[code] = showing.get(code, 0) | runs
        return {
            at: sum(mass * (runs & own).bit_count() for mass, own in batch.planes)
            for at, runs in (*enumerate(on), *showing.items())
        }


def _planes(masses: NDArray[Any]) -> list[tuple[int, int]]:
    """By distinct mass, or by binary digit where those are fewer."""
    distinct: list[int] = np.unique(masses).tolist()
    unit = reduce(gcd, distinct)
    digits = (distinct[-1] // unit).bit_length()
    if len(distinct) <= digits:
        return [(mass, packed(masses == mass)) for mass in distinct]
    return [(unit << at, packed(masses // unit >> at & 1 != 0)) for at in range(digits)]


def _digest(column: int) -> int:
    """Python's own hash of a long integer is too regular for columns that are shifts of others."""
    return column % 0xFFFFFFFFFFFFFFC5
