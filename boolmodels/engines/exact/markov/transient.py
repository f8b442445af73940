"""The probabilities of an asynchronous network at given times, by uniformisation (Jensen 1953).

Let every state move at one rate, above that of any, and mostly to itself. The number of such steps
by a time t is then Poisson, so the distribution at t is a Poisson mean of those after each step.
One pass through the steps serves all times, and only sums of positive numbers occur.

A step never enlarges an error, measured as the sum over all states. So the bound is the sum of
Poisson's tails, the tiny masses that are dropped, each step's rounding, and what could still
change when the steps end early. The cost is the moves times the common rate times t.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, log, sqrt

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Words, columns_of, distinct_rows, unpacked
from boolmodels.engines.base.rates import slowest_rate, time_scale
from boolmodels.engines.base.schedule import Leg, Schedule, Tally
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.kernels.absorption import ROUNDING
from boolmodels.engines.kernels.chains import Chain, Floats
from boolmodels.engines.kernels.jit import either
from boolmodels.engines.kernels.uniformising import Masses, take_steps
from boolmodels.engines.search.reached import TOO_MANY, reached_from
from boolmodels.model.algebra import bit_vectors

TOO_LONG = "solving it for so long a time would take too much work"
TOO_STIFF = "its fastest rates are too fast to be solved for so long a time"


def solved_course(
    schedule: Schedule, times: Sequence[float], budget: Budget, limit: int, compiled: bool
) -> tuple[Tally, float]:
    """The chances, and a bound on the error of each. Gives up beyond `limit` states."""
    starts = Starts(schedule.network)
    if starts.size > limit:
        raise GaveUp(TOO_MANY)
    memory.require(starts.size * tuning.CHAIN_STATE_BYTES, f"listing {starts.size:,} states")
    listed, width = starts.listed(), len(schedule.observed)
    states, chances, error = listed.states, listed.chances, 4 * ROUNDING
    legs, most = list(schedule.legs(times)), 0
    found = np.zeros((len(times), width + schedule.combinations))
    budget.begin("solving the time course")
    for leg in legs:
        states = leg.stage.entered(states)
        if leg.stage.held:
            firsts, which = distinct_rows(states)
            error += int(np.bincount(which).max()) * ROUNDING
            states, chances = states[firsts], np.bincount(which, chances).astype(np.float64)
        reached = reached_from(leg.stage.network, states, budget, limit, compiled)
        classes = _Classes(schedule, reached.states)
        steps = _Steps(
            reached.chain, chances, classes, leg, tuning.COURSE_CUT / len(legs), compiled
        )
        found[leg.rows] = steps.run(budget)
        error, most = error + steps.error, max(most, len(reached.states) + len(classes))
        if error > tuning.LARGEST_COURSE_ERROR:
            raise GaveUp(TOO_LONG)
        kept = np.flatnonzero(steps.ending)
        states, chances = reached.states[kept], steps.ending[kept]
    found = found.clip(0, 1)
    return Tally(found[:, :width], found[:, width:]), error + most * ROUNDING


class _Classes:
    """Sorts the states by their combination, and by each eight of the other observed tables."""

    def __init__(self, schedule: Schedule, states: Words) -> None:
        network, weights = schedule.network, np.array(schedule.weights, dtype=np.uint32)
        self._combinations, combined = schedule.combinations, int(np.count_nonzero(weights))
        bytes_ = -(-(len(weights) - combined) // 8)
        memory.require(len(states) * (4 * bytes_ + 32), f"following {len(states):,} states")
        self.of_state = np.zeros((len(states), 1 + bytes_), dtype=np.uint32)
        for first in range(0, len(states), tuning.STATES_AT_ONCE):
            block = states[first : first + tuning.STATES_AT_ONCE]
            columns, algebra = columns_of(block, len(network)), bit_vectors(len(block))
            on = unpacked(network.evaluate(schedule.observed, columns, algebra), len(block))
            own = self.of_state[first : first + len(block)]
            own[:, 0] = weights[:combined] @ on[:combined]
            own[:, 1:] = np.packbits(on[combined:], axis=0, bitorder="little").T
        self.of_state[:, 1:] += (self._combinations + 256 * np.arange(bytes_)).astype(np.uint32)
        present = np.bincount(self.of_state.ravel()) > 0
        self.of_state = (present.cumsum() - 1).astype(np.uint32)[self.of_state]
        self._codes = np.flatnonzero(present)
        self._tables = np.zeros((len(self._codes), len(weights)))
        sizes = [len(output.thresholds) for output in network.outputs[: schedule.combined]]
        for row, code in zip(self._tables, self._codes.tolist(), strict=True):
            if code < self._combinations:
                levels = zip(schedule.levels(code), sizes, strict=True)
                row[:combined] = [at < level for level, size in levels for at in range(size)]
            else:
                byte, value = divmod(code - self._combinations, 256)
                bits = row[combined + 8 * byte :][:8]
                bits[:] = value >> np.arange(len(bits)) & 1

    def __len__(self) -> int:
        return len(self._codes)

    def observed(self, sums: Floats) -> Floats:
        """From the masses of the classes: those of the tables, and then of the combinations."""
        combinations, own = np.zeros((len(sums), self._combinations)), self._codes
        own = own[own < self._combinations]
        combinations[:, own] = sums[:, : len(own)]
        return np.hstack([sums @ self._tables, combinations])


class _Poisson:
    """The chances of the counts from `first` to before `end`. Bernstein bounds the others."""

    def __init__(self, mean: float) -> None:
        tail = -log(tuning.POISSON_TAIL)
        self._mean, self._chances = mean, np.zeros(0)
        self.first = max(int(mean - sqrt(2 * tail * mean)), 0)
        self.end = ceil(mean + tail / 3 + sqrt(tail**2 / 9 + 2 * tail * mean)) + 1 if mean else 1

    def within(self, first: int, end: int) -> Floats:
        """Ask in rising order: the chances are kept only while they are needed."""
        chances = np.zeros(end - first)
        if first < self.end and end > self.first:
            if not len(self._chances):
                # From the mode outward, where nothing overflows (Fox and Glynn 1988).
                mode = int(self._mean)
                below = (np.arange(mode, self.first, -1) / self._mean).cumprod()[::-1]
                above = (self._mean / np.arange(mode + 1, self.end)).cumprod()
                self._chances = np.concatenate([below, [1.0], above])
                self._chances /= self._chances.sum()
            own = self._chances[max(first - self.first, 0) : end - self.first]
            chances[max(self.first - first, 0) :][: len(own)] = own
            if end >= self.end:
                self._chances = np.zeros(0)
        return chances


class _Steps:
    """Those of one stage. Dropping masses may cost `cut`, and so may ending early."""

    def __init__(
        self, chain: Chain, start: Floats, classes: _Classes, leg: Leg, cut: float, compiled: bool
    ) -> None:
        network, count = leg.stage.network, len(chain.starts) - 1
        self._classes, self._cut, self._compiled = classes, cut, compiled
        self._slowdown = 1 if compiled else tuning.UNCOMPILED_WALK_COST
        self._moving: NDArray[np.bool_] = np.diff(chain.starts) > 0
        exits: NDArray[np.generic] = np.diff(chain.starts)
        if len(chain.rates):
            exits = np.add.reduceat(chain.rates, chain.starts[:-1][self._moving].astype(np.intp))
        common = tuning.UNIFORM_RATE_MARGIN * float(np.max(exits, initial=0))
        rate = common / time_scale(network)
        self._rounding = (4 * len(network) + 8) * ROUNDING  # a state has a move for each bit
        needed = rate * min(leg.length, tuning.SOONEST_SETTLING / slowest_rate(network))
        if needed * self._rounding > tuning.LARGEST_COURSE_ERROR or rate * leg.length > 2.0**60:
            raise GaveUp(TOO_STIFF)
        self._step_work = len(chain.targets) + (2 + classes.of_state.shape[1]) * count + 4
        self._least_work = needed * self._step_work * self._slowdown
        self._counts = [_Poisson(rate * t if t else 0) for t in (*leg.times, leg.length)]
        self._chain = chain._replace(rates=chain.rates / common) if common else chain
        least = cut / count / self._counts[-1].end
        self.ending = np.zeros(0 if leg.is_last else count)
        """The chances at the end of the stage, if another follows."""
        numbers = np.array([1 / common if common else 0, least])
        self._masses = Masses(np.zeros((2, count)), self.ending, numbers)
        self._masses.by_parity[0, : len(start)] = start
        self.error = cut + 4 * tuning.POISSON_TAIL

    def run(self, budget: Budget) -> Floats:
        """A row for each of the stage's times."""
        if self._least_work > budget.left:
            raise GaveUp(TOO_LONG)
        classes, counts, done = self._classes, self._counts, 0
        found, given = np.zeros((len(counts), len(classes))), np.zeros(len(counts))
        most = tuning.MOVES_AT_ONCE // (self._step_work * self._slowdown)
        most = min(max(most, 2), max(tuning.NUMBERS_AT_ONCE // len(classes), 2))
        while done < counts[-1].end:
            end = min(done + min(most, done + 64), counts[-1].end)
            sums = np.zeros((end - done, len(classes)))
            weights = [
                (row, count.within(done, end))
                for row, count in enumerate(counts)
                if done < count.end and end > count.first
            ]
            keeps = len(self.ending) and end > counts[-1].first
            last = weights[-1][1] if keeps else np.zeros(len(sums))
            left = self._advance(done, last, sums, counts[-1].end - end, budget)
            for row, chances in weights:
                found[row] += chances @ sums
                given[row] += chances.sum()
            done = end
            if left is not None:
                self.error += left
                break
        found += (1 - given).clip(0)[:, None] * sums[-1] * (done < counts[-1].end)
        if len(self.ending) and done < counts[-1].end:
            self.ending += (1 - given[-1]) * self._masses.by_parity[done & 1]
        self.error += done * (self._rounding + 4 * ROUNDING)
        return classes.observed(found[:-1])

    def _advance(
        self, done: int, weights: Floats, sums: Floats, rest: int, budget: Budget
    ) -> float | None:
        """If the `rest` of the steps need not be taken, a bound on what they would change."""
        take, masses = either(take_steps, self._compiled), self._masses
        last, classes = done + len(sums) - 1, self._classes.of_state
        work = take(self._chain, masses, done, weights[:-1], classes, sums[:-1])
        before = masses.by_parity[last & 1].copy()
        work += take(self._chain, masses, last, weights[-1:], classes, sums[-1:])
        budget.spend(work * self._slowdown + sums.size, TOO_LONG)
        moving = float(before @ self._moving)
        before -= masses.by_parity[~last & 1]
        # No step changes more than the one before it, and none moves what has come to rest.
        drift, blur = float(np.abs(before, out=before).sum()), self._rounding * moving
        bound = min(2 * moving, (rest + 1) * (drift + blur))
        return bound if rest and (bound <= self._cut or drift <= blur) else None
