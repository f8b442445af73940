"""The probability of ending in each attractor, from every state, with a proved error."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.exact.markov import elimination
from boolmodels.engines.exact.markov.chains import moves_from
from boolmodels.engines.kernels.absorption import ROUNDING, SIDE_BY_SIDE, Absorption, Inner, absorb
from boolmodels.engines.kernels.chains import Chain, Components, Floats
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.errors import TooLargeError

TOO_SLOW = "its runs wander for too long to be solved to 1e-9"


@dataclass(frozen=True)
class Goals:
    """The states of attractors, each with the number of its goal, counted within its slice."""

    states: NDArray[Any]
    numbers: NDArray[np.intp]
    counts: NDArray[np.intp]
    """The goals of each slice. Slices are of one size, and follow each other."""


def absorption(
    chain: Chain, components: Components, goals: Goals, bits: int, budget: Budget
) -> Iterator[Floats]:
    """For goal 0, goal 1 and so on, the probability of ending there, with a row for each slice."""
    size, slices, most = len(chain.starts) - 1, len(goals.counts), int(goals.counts.max())
    width = max(tuning.MOST_CHANCES // size // SIDE_BY_SIDE, 1) * SIDE_BY_SIDE - 1
    budget.spend(2 * most * size)
    is_last = goals.numbers == goals.counts[goals.states // (size // slices)] - 1
    rest, error = np.ones((slices, size // slices)), 0.0
    for first in range(0, most - 1, width):
        count = min(width, most - 1 - first)
        chosen = ~is_last & (first <= goals.numbers) & (goals.numbers < first + count)
        ends = np.zeros((size, (count // SIDE_BY_SIDE + 1) * SIDE_BY_SIDE))
        ends[goals.states, 0] = 1.0
        ends[goals.states[chosen], goals.numbers[chosen] - first + 1] = 1.0
        contested = np.repeat(goals.counts > first + 1, size // slices)
        error += _solve(chain, components, contested, ends, bits, budget) + count * ROUNDING
        if error > tuning.ABSORPTION_ERROR:
            raise TooLargeError(TOO_SLOW)
        columns, step = np.empty((count, size)), max(tuning.CACHED_CHANCES // count, 1)
        for at in range(0, size, step):  # at once, each value would be a trip to memory
            columns[:, at : at + step] = ends[at : at + step, 1 : count + 1].T
        del ends
        for column, chances in enumerate(columns.reshape(count, slices, -1)):
            rest -= chances
            last = goals.counts == first + column + 1
            chances[last], rest[last] = rest[last], 0.0
            yield chances
    yield rest


def _solve(
    chain: Chain,
    components: Components,
    contested: NDArray[np.bool_],
    ends: Floats,
    bits: int,
    budget: Budget,
) -> float:
    """Fills in the rows of the contested states, and returns a bound on the error of any row."""
    transient = (
        np.flatnonzero(contested & (ends[:, 0] == 0))
        if len(ends) <= tuning.NUMPY_STATES and not len(chain.rates)
        else None
    )
    if transient is not None:
        error = _plain_sweeps(chain, transient, ends, bits, tuning.NUMPY_SWEEPS, budget)
        if error < inf:
            return error
    is_pending = contested[components.states[components.bounds[:-1]]] & (components.closed == 0)
    pending = np.flatnonzero(is_pending).astype(np.uint32)
    try:
        return _by_components(chain, components, pending, ends, bits, budget)
    except KernelsUnusableError as unusable:
        budget.without_kernels = unusable
        transient = np.flatnonzero(contested & (ends[:, 0] == 0))
        if len(transient) <= tuning.DENSE_STATES:
            return _directly(chain, transient, ends, bits, budget)
        if len(chain.rates):
            raise
        return _plain_sweeps(chain, transient, ends, bits, 25 * tuning.NUMPY_SWEEPS, budget)


def _plain_sweeps(
    chain: Chain, states: NDArray[np.intp], ends: Floats, bits: int, most: int, budget: Budget
) -> float:
    """Sweeps from zero give lower bounds, so what column 0 lacks of 1 bounds the error.

    Returns infinity, and leaves `ends` alone, once it is plain that `most` will not do.
    """
    if not len(states):
        return 0.0
    # With the states of most moves first, the k-th moves of all states are one stretch.
    degrees = (chain.starts[states + 1] - chain.starts[states]).astype(np.intp)
    order = np.argsort(-degrees, kind="stable")
    states, degrees = states[order], degrees[order]
    first, *others = (
        chain.targets[chain.starts[states[degrees > k]] + k].astype(np.intp)
        for k in range(degrees[0])
    )
    values, earlier, work = ends.copy(), 1.0, int(degrees.sum()) * ends.shape[1]
    shares = np.repeat(1 / degrees[:, None], ends.shape[1], axis=1)
    for sweep in range(1, most + 1):
        budget.spend(work)
        sums = values.take(first, axis=0)
        for targets in others:
            sums[: len(targets)] += values.take(targets, axis=0)
        sums *= shares
        values[states] = sums
        missing = 1 - float(sums[:, 0].min())
        if missing < 1e-12 + (rounding := sweep * (bits + 2) * ROUNDING):
            ends[:] = values
            return abs(missing) + 2 * rounding
        if not sweep % 40:
            if missing * min(missing / earlier, 1) ** ((most - sweep) / 40) > 1e-12:
                break
            earlier = missing
    return inf


def _by_components(
    chain: Chain,
    components: Components,
    pending: NDArray[np.uint32],
    ends: Floats,
    bits: int,
    budget: Budget,
) -> float:
    cursor, width = np.zeros(2, dtype=np.int64), ends.shape[1]
    at = Absorption(ends, np.zeros(len(ends)), cursor)
    largest = int(np.diff(components.bounds)[pending].max(initial=0))
    room = largest * bits + 1
    inner = Inner(
        np.zeros(len(ends), dtype=np.uint32),
        Chain(
            np.zeros(largest + 1, dtype=np.uint32),
            np.empty(room, np.uint32),
            np.empty(room if len(chain.rates) else 0),
        ),
        shares=np.zeros(largest),
        sums=np.zeros((largest, width)),
        gains=np.zeros((largest, width)),
        ratios=np.zeros((2, width)),
        inherited=np.zeros(1),
        staying=np.zeros(2),
    )
    degree = int(np.diff(chain.starts).max())
    while cursor[0] < len(pending):
        work = absorb(
            chain,
            components,
            pending,
            at,
            inner,
            degree,
            bits,
            tuning.MOST_SWEEPS,
            tuning.MOVES_AT_ONCE // 4,  # these lie far apart in memory
        )
        budget.spend(work / 2 if width >= 16 else work)  # long rows are read faster
        if cursor[1] == tuning.MOST_SWEEPS:
            first, last = components.bounds[pending[cursor[0]] :][:2]
            states = components.states[first:last]
            if len(states) > tuning.DENSE_STATES:
                return inf
            inherited = at.errors[moves_from(chain, states)[1]].max()
            at.errors[states] = inherited + _directly(chain, states, ends, bits, budget)
            cursor[:] = cursor[0] + 1, 0
    return float(at.errors.max())


def _directly(chain: Chain, states: NDArray[Any], ends: Floats, bits: int, budget: Budget) -> float:
    """By elimination. Returns the error."""
    with np.errstate(all="ignore"):
        error = _in_floats(chain, states, ends, bits, budget)
    if not error <= tuning.ABSORPTION_ERROR / 10 and elimination.is_affordable(chain, len(states)):
        return elimination.fill_ends(chain, states, ends, budget)
    return error


def _in_floats(
    chain: Chain, states: NDArray[Any], ends: Floats, bits: int, budget: Budget
) -> float:
    """The error is at most the residual times the mean number of moves to leave."""
    budget.spend(len(states) ** 3 / 50)
    degrees, targets, rates = moves_from(chain, states)
    firsts, sources = degrees.cumsum() - degrees, np.repeat(np.arange(len(states)), degrees)
    rates = rates / np.maximum.reduceat(rates, firsts)[sources]  # a state's own scale is free
    totals, places = np.add.reduceat(rates, firsts), states.searchsorted(targets)
    stays = states.take(places, mode="clip") == targets
    matrix = np.diag(totals)
    matrix[sources[stays], places[stays]] = -rates[stays]
    ends[states] = 0.0
    known = np.add.reduceat(ends[targets] * rates[:, None], firsts)
    known[:, 0] = totals
    try:
        solution = np.linalg.solve(matrix, known)
    except np.linalg.LinAlgError:
        return inf
    moves = solution[:, 0]
    if not moves.max() < 1e12 or not (matrix @ moves >= 0.99 * totals).all():
        return inf
    ends[states, 0], ends[states, 1:] = 1.0, solution[:, 1:].clip(0, 1)
    # Differences are summed, so that rounding is small where the values are close.
    differences = (ends[targets, 1:] - ends[states[sources], 1:]) * rates[:, None]
    residual = np.abs(np.add.reduceat(differences, firsts))
    residual += (bits + 3) * ROUNDING * np.add.reduceat(np.abs(differences), firsts)
    return float((residual.sum(axis=1) / totals).max() * moves.max() / 0.9)
