"""Where a Markov chain is absorbed, solved one strongly connected component after the other."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.chains import Chain, Components, Floats, Indices, mean_stay, rate_of
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, prefetch, uint32

ROUNDING = 2.0**-53
SIDE_BY_SIDE = 4
"""Columns are averaged in groups of this many, which share one pass over the moves."""

_AHEAD = 2
_FAR = 4  # times the work, for a move that leaves the cache
_MOST_ROUNDING = 1.2e-10  # beyond which more sweeps are of no use
_SETTLED = 1e-12  # leaves room for a run to pass through dozens of components


class Absorption(NamedTuple):
    """A row for each state. Column 0 is for all attractors together, and the others for some."""

    ends: Floats
    """The probability of ending there. Zero until the state is solved."""
    errors: Floats
    """By state, a bound on the sum of the errors in its row."""
    cursor: NDArray[np.int64]
    """The components that are done, and the sweeps made of the next."""


class Inner(NamedTuple):
    """The component at hand, numbered from 0 so that it stays in the cache."""

    places: Indices
    """By state of the whole chain, its number here."""
    chain: Chain
    """The moves that stay inside."""
    shares: Floats
    """By state, what turns the rate of a move into its probability."""
    sums: Floats
    """Like `Absorption.ends`, over the runs that the sweeps have seen leave."""
    gains: Floats
    """What the last sweep added to those."""
    ratios: Floats
    """Two rows: for each column, the least and the greatest ratio of its gain to column 0's."""
    inherited: Floats
    """One number: over its states, the greatest mean error of those outside that one leads to."""
    staying: Floats
    """The greatest chance of not having left after the last sweep, and its sum over all."""


@kernel
def absorb(
    chain: Chain,
    components: Components,
    pending: Indices,
    at: Absorption,
    inner: Inner,
    degree: int,
    bits: int,
    most_sweeps: int,
    most_work: int,
) -> int:
    """Solve the `pending` components in turn, and return the work done, in moves followed.

    Stops early after `most_work`, or when one has had `most_sweeps`. A state has at most `degree`
    moves, and at most `bits` in a row can all go up, or all go down, in the numbers of the states.
    """
    work, groups = 0, at.ends.shape[1] // SIDE_BY_SIDE
    step_error = (degree + 2) * ROUNDING * (3 if len(chain.rates) else 1)
    while at.cursor[0] < len(pending) and at.cursor[1] < most_sweeps and work < most_work:
        if at.cursor[0] + 3 * _AHEAD < len(pending):
            _fetch_ahead(chain, components, pending, at)
        component = pending[at.cursor[0]]
        first, last = components.bounds[component], components.bounds[component + 1]
        states = components.states[first:last]
        if not at.cursor[1]:
            work += _FAR * groups * _enter(chain, states, at, inner)
        error = 2 * step_error
        if len(states) > 1:
            work += groups * _sweep(inner, len(states), at.cursor[1] == 0)
            at.cursor[1] += 1
            error = _remaining_error(inner, len(states))
            # Each move of a run is rounded, and a sweep takes it up to 2 * bits + 1 moves further.
            sweeps = inner.staying[1] + at.cursor[1] * inner.staying[0]
            rounding = 2 * (2 * bits + 1) * sweeps * step_error + 2 * at.cursor[1] * ROUNDING
            if rounding > _MOST_ROUNDING:
                at.cursor[1] = most_sweeps
            if error > _SETTLED or rounding > _MOST_ROUNDING:
                continue
            error += rounding
        for place in range(len(states)):
            state, missing = states[place], max(1.0 - inner.sums[place, 0], 0.0)
            for column in range(at.ends.shape[1]):
                ratio = (inner.ratios[0, column] + inner.ratios[1, column]) / 2
                at.ends[state, column] = inner.sums[place, column] + missing * ratio
            at.ends[state, 0], at.errors[state] = 1.0, error + inner.inherited[0]
        at.cursor[0] += 1
        at.cursor[1] = 0
    return work


@subroutine
def _fetch_ahead(chain: Chain, components: Components, pending: Indices, at: Absorption) -> None:
    """Most components are single states, far apart in memory. Each step here needs the last."""
    now, width = at.cursor[0], at.ends.shape[1]
    state = components.states[components.bounds[pending[now + 3 * _AHEAD]]]
    prefetch(chain.starts, state)
    state = components.states[components.bounds[pending[now + 2 * _AHEAD]]]
    prefetch(chain.targets, chain.starts[state])
    prefetch(chain.targets, chain.starts[state + 1])
    state = components.states[components.bounds[pending[now + _AHEAD]]]
    prefetch(at.ends, state * width)
    for edge in range(chain.starts[state], chain.starts[state + 1]):
        prefetch(at.errors, chain.targets[edge])
        for column in range(0, width, 8):
            prefetch(at.ends, chain.targets[edge] * width + column)


@subroutine
def _enter(chain: Chain, states: Indices, at: Absorption, inner: Inner) -> int:
    """Copies out a component, with what its exits are worth as its sums. Returns its moves."""
    ends, moves, kept, inherited = at.ends, 0, 0, 0.0
    for place in range(len(states)):
        inner.places[states[place]] = place
    for place in range(len(states)):
        first, last = chain.starts[states[place]], chain.starts[states[place] + 1]
        degree = int64(last) - int64(first)
        inner.shares[place] = share = mean_stay(chain, states[place])
        for group in range(uint32(ends.shape[1] // SIDE_BY_SIDE)):
            column = uint32(SIDE_BY_SIDE * group)
            a = b = c = d = 0.0
            for edge in range(first, last):
                target, rate = chain.targets[edge], rate_of(chain, edge)
                a += rate * ends[target, column]
                b += rate * ends[target, column + 1]
                c += rate * ends[target, column + 2]
                d += rate * ends[target, column + 3]
            inner.sums[place, column], inner.sums[place, column + 1] = a * share, b * share
            inner.sums[place, column + 2], inner.sums[place, column + 3] = c * share, d * share
        if inner.sums[place, 0] > 0.0:
            errors = 0.0
            for edge in range(first, last):
                errors += rate_of(chain, edge) * at.errors[chain.targets[edge]]
            inherited = max(inherited, errors * share / inner.sums[place, 0])
        if len(states) > 1:
            for edge in range(first, last):
                inner.chain.targets[uint32(kept)] = inner.places[chain.targets[edge]]
                if len(chain.rates):
                    inner.chain.rates[uint32(kept)] = chain.rates[edge]
                kept += ends[chain.targets[edge], 0] == 0.0
            inner.chain.starts[place + 1] = kept
            for column in range(ends.shape[1]):
                inner.gains[place, column] = 0.0
        moves += degree
    inner.inherited[0], inner.staying[1] = inherited, 1.0
    return moves


@subroutine
def _sweep(inner: Inner, size: int, is_first: bool) -> Any:
    """Gauss-Seidel, up and then down. After the first, only the gains need to be passed on."""
    starts, targets, gains, sums = inner.chain.starts, inner.chain.targets, inner.gains, inner.sums
    for turn in range(2 * size):
        place = uint32(turn if turn < size else 2 * size - 1 - turn)
        share = inner.shares[place]
        for group in range(uint32(gains.shape[1] // SIDE_BY_SIDE)):
            column = uint32(SIDE_BY_SIDE * group)
            a = b = c = d = 0.0
            for edge in range(starts[place], starts[place + 1]):
                target, rate = targets[edge], rate_of(inner.chain, edge)
                a += rate * gains[target, column]
                b += rate * gains[target, column + 1]
                c += rate * gains[target, column + 2]
                d += rate * gains[target, column + 3]
            gains[place, column], gains[place, column + 1] = a * share, b * share
            gains[place, column + 2], gains[place, column + 3] = c * share, d * share
        if is_first:  # the sums are still the worth of the exits
            for other in range(gains.shape[1]):
                gains[place, other] += sums[place, other]
                if turn >= size:
                    sums[place, other] = gains[place, other]
        elif turn >= size:
            for other in range(gains.shape[1]):
                sums[place, other] += gains[place, other]
    return 2 * int64(starts[size]) + 8 * size


@subroutine
def _remaining_error(inner: Inner, size: int) -> float:
    """Later gains are positive sums of the present ones, so their ratios lie between today's.

    Those agree as soon as the component has mixed, however long a run then stays in it. But a gain
    too small for a float may be all that ever leaves a loop at a rate of 1e308, so with rates
    every gain must be seen.
    """
    ratios, gains, sums = inner.ratios, inner.gains, inner.sums
    for column in range(gains.shape[1]):
        ratios[0, column], ratios[1, column] = 1.0, 0.0
    missing, least = 0.0, 1.0
    for place in range(size):
        missing, least = max(missing, 1.0 - sums[place, 0]), min(least, gains[place, 0])
        if gains[place, 0] > 1e-300:
            scale = 1.0 / gains[place, 0]
            for column in range(gains.shape[1]):
                ratio = gains[place, column] * scale
                ratios[0, column] = min(ratios[0, column], ratio)
                ratios[1, column] = max(ratios[1, column], ratio)
    inner.staying[0] = missing
    inner.staying[1] += missing
    if len(inner.chain.rates) and least < 1e-200:
        return missing * len(gains[0])
    spread = 0.0
    for column in range(1, gains.shape[1]):
        spread += abs(ratios[1, column] - ratios[0, column]) / 2
    return missing * spread
