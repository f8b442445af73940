"""Where the mass of a start ends, with a proved error: one vector, pushed forward.

Most components are single states, or empty after some sweeps. A small one that does not is
eliminated. In a large one the time spent in each state is extrapolated, or solved for, and what
those times fail to balance bounds the error.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import ranges
from boolmodels.engines.exact.markov import elimination
from boolmodels.engines.exact.markov.absorption import TOO_SLOW
from boolmodels.engines.exact.markov.chains import generators, moves_from
from boolmodels.engines.kernels.absorption import ROUNDING
from boolmodels.engines.kernels.chains import (
    Chain,
    Components,
    Floats,
    Indices,
    add_net_inflow,
    circulate,
)
from boolmodels.engines.kernels.jit import either
from boolmodels.engines.kernels.pushing import MassFlow, push

_OUTSIDE = 2**32 - 1


def final_masses(
    chain: Chain, components: Components, start: Floats, budget: Budget, compiled: bool = True
) -> Floats:
    """By closed component, in their order, the chance of ending there.

    `start` gives the chances of the first states. Gives up unless all errors sum to under 1e-9.
    """
    slowdown, side = 1 if compiled else tuning.UNCOMPILED_WALK_COST, tuning.ELIMINATED_IN_PASSING
    cursor = np.array([len(components.closed), 0], dtype=np.int64)
    flow = MassFlow(
        np.zeros(len(chain.starts) - 1), np.zeros(1), cursor, np.zeros((side, side + 3))
    )
    flow.masses[: len(start)] = start
    numbers = np.full(len(flow.masses), _OUTSIDE, dtype=np.uint32)
    while cursor[0]:
        limits = tuning.PUSHING_SWEEPS, tuning.LARGEST_SWEPT, tuning.MOVES_AT_ONCE // slowdown
        with np.errstate(all="ignore"):
            budget.spend(either(push, compiled)(chain, components, flow, *limits) * slowdown)
        if cursor[1]:
            first, last = components.bounds[cursor[0] - 1 :][:2]
            states = components.states[first:last]
            flow.error[0] += _drain(chain, states, flow, numbers, budget, compiled)
            cursor[:] = cursor[0] - 1, 0
        if not flow.error[0] <= tuning.PUSHING_ERROR:
            raise GaveUp(TOO_SLOW)
    closed = np.flatnonzero(components.closed)
    sizes = (components.bounds[closed + 1] - components.bounds[closed]).astype(np.intp)
    states = components.states[ranges(components.bounds[closed], sizes)]
    masses: Floats = np.add.reduceat(flow.masses[states], sizes.cumsum() - sizes)
    if not abs(masses.sum() - start.sum()) <= 2 * tuning.PUSHING_ERROR:  # a float has overflowed
        raise GaveUp(TOO_SLOW)
    return masses


def _drain(
    chain: Chain,
    states: NDArray[Any],
    flow: MassFlow,
    numbers: Indices,
    budget: Budget,
    compiled: bool,
) -> float:
    """Passes on all that waits in a component, and returns the error. `numbers` is scratch."""
    degrees, targets, rates = moves_from(chain, states)
    budget.spend(tuning.DRAINING_MOVE_WORK * len(targets) + tuning.HALTING_WORK)
    # What leaves goes to one more state, which swallows it.
    numbers[states] = np.arange(len(states))
    places = numbers[targets].clip(None, len(states))
    numbers[states] = _OUTSIDE
    exits = np.flatnonzero(places == len(states))
    bounds = np.concatenate([[0], degrees.cumsum(), [len(targets)]]).astype(np.uint32)
    inner = Chain(bounds, places, rates if len(chain.rates) else chain.rates)
    entered = np.append(flow.masses[states], 0.0)
    totals = np.add.reduceat(rates, bounds[:-2]) if len(chain.rates) else degrees

    def error_of(times: Floats) -> float:
        left = entered.copy()
        either(add_net_inflow, compiled)(inner, times, left)
        rounding = 4 * (int(degrees.max()) + 1) * ROUNDING * (np.abs(times[:-1]) @ totals)
        return float(np.abs(left[:-1]).sum() + rounding)

    times, aim = np.zeros(len(entered)), tuning.PUSHING_ERROR / 100 * entered.sum()
    with np.errstate(all="ignore"):
        if len(states) > tuning.QUICKLY_ELIMINATED:
            times = _by_sweeps(inner, entered, aim, budget, compiled)
        if not error_of(times) <= 10 * aim and len(states) <= tuning.DENSE_STATES:
            budget.spend(len(states) ** 3 / 50)
            with suppress(np.linalg.LinAlgError):
                [generator] = generators(inner, np.arange(len(entered))[None])
                times[:-1] = np.linalg.solve(-generator[:-1, :-1].T, entered[:-1])
        times = times.clip(0)
        if not error_of(times) <= 10 * aim and elimination.is_affordable(chain, len(states)):
            return elimination.pass_on(chain, states, flow.masses, budget)
        flow.masses[states] = 0.0
        sources = bounds.searchsorted(exits, "right") - 1
        np.add.at(flow.masses, targets[exits], times[sources] * rates[exits])
        return error_of(times)


def _by_sweeps(inner: Chain, entered: Floats, aim: float, budget: Budget, compiled: bool) -> Floats:
    """Once the mass has mixed, each sweep takes the same share of it, and the rest is a series."""
    waiting, times, earlier = entered.copy(), np.zeros(len(entered)), np.inf
    slowdown = 1 if compiled else tuning.UNCOMPILED_WALK_COST
    for sweep in range(tuning.MOST_SWEEPS):
        budget.spend(2 * len(inner.targets) * slowdown + 10 * len(entered))
        before, gained = waiting.copy(), np.zeros(len(entered))
        either(circulate, compiled)(inner, waiting, gained)
        waiting[-1] = 0.0
        times += gained
        before -= waiting
        more = (waiting @ before) / (before @ before)
        rest, left = waiting - more * before, np.abs(waiting).sum()
        if np.abs(rest).sum() < left / 4:
            waiting = rest
            times += more * gained
        if not left > aim:
            break
        if not sweep % 100:
            if (
                left * min(left / earlier, 1) ** ((tuning.MOST_SWEEPS - sweep) / 100) > 100 * aim
                and sweep > 200
            ):
                break
            earlier = left
    return times
