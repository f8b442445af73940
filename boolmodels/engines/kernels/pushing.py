"""Mass pushed forward through a Markov chain, one strongly connected component after the other."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.absorption import ROUNDING
from boolmodels.engines.kernels.chains import Chain, Components, Floats, Indices, mean_stay, rate_of
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64

_SETTLED = 1e-14  # of what entered a component; leaves room for a run to pass through thousands


class MassFlow(NamedTuple):
    masses: Floats
    """By state, what waits there."""
    error: Floats
    """One number: a bound on the sum of the errors of all masses."""
    cursor: NDArray[np.int64]
    """The components still to do, and whether the last of those has resisted."""
    dense: Floats
    """Scratch for a component: a row for each state, and three spare columns."""


@kernel
def push(
    chain: Chain, components: Components, flow: MassFlow, sweeps: int, largest: int, most_work: int
) -> int:
    """Empties the components that are not closed, sources first. Returns the moves followed.

    Stops after `most_work`, or at a component that does not fit `dense`, and that is beyond the
    `largest` or outlasts the `sweeps`.
    """
    work = 0
    while flow.cursor[0] and work < most_work:
        component = flow.cursor[0] - 1
        states = components.states[components.bounds[component] : components.bounds[component + 1]]
        if not components.closed[component]:
            entered = left = _waiting(flow.masses, states)
            for _ in range(sweeps if len(states) <= largest else 0):
                if left <= _SETTLED * entered:
                    break
                for turn in range(2 * len(states) - 1):
                    place = turn if turn < len(states) else 2 * len(states) - 2 - turn
                    work += _pass_on(chain, flow, states[place])
                left = _waiting(flow.masses, states)
            if left <= _SETTLED * entered:
                flow.error[0] += left
            elif len(states) <= len(flow.dense):
                work += _eliminate(chain, flow, states)
                flow.error[0] += 2 * len(states) ** 3 * ROUNDING * left
            else:
                flow.cursor[1] = 1
                break
        flow.cursor[0] -= 1
    return work


@subroutine
def _waiting(masses: Floats, states: Indices) -> float:
    total = 0.0
    for state in states:
        total += masses[state]
    return total


@subroutine
def _pass_on(chain: Chain, flow: MassFlow, state: Any) -> Any:
    mass = flow.masses[state]
    if not mass:
        return 1
    first, last = chain.starts[state], chain.starts[state + 1]
    flow.masses[state], stay, touched = 0.0, mean_stay(chain, state), 0.0
    for edge in range(first, last):
        flow.masses[chain.targets[edge]] += mass * (rate_of(chain, edge) * stay)
        touched += min(flow.masses[chain.targets[edge]] * ROUNDING, mass)
    moves = int64(last) - int64(first)
    flow.error[0] += mass * (moves + 3) * ROUNDING + touched
    return 2 + moves


@subroutine
def _place(states: Indices, state: Any) -> int:
    """In a sorted list, or -1."""
    low, high = 0, len(states)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if states[middle] <= state else (low, middle)
    return low if states[low] == state else -1


@subroutine
def _eliminate(chain: Chain, flow: MassFlow, states: Indices) -> int:
    """After Grassmann, Taksar and Heyman (1985). Nothing is subtracted, so no ratio of rates is too
    large: the relative error is below 2 n^3 roundings (O'Cinneide 1993)."""
    size, chances = len(states), flow.dense
    leaves, visits, moves_on = size, size + 1, size + 2
    for at in range(size):
        for column in range(size + 3):
            chances[at, column] = 0.0
        chances[at, visits], flow.masses[states[at]] = flow.masses[states[at]], 0.0
        stay = mean_stay(chain, states[at])
        for edge in range(chain.starts[states[at]], chain.starts[states[at] + 1]):
            place = _place(states, chain.targets[edge])
            chances[at, leaves if place < 0 else place] += rate_of(chain, edge) * stay
    for gone in range(size - 1, -1, -1):
        total = chances[gone, leaves]
        for other in range(gone):
            total += chances[gone, other]
        chances[gone, moves_on] = total = max(total, 1e-320)
        for at in range(gone):
            share = chances[at, gone]
            chances[at, visits] += chances[gone, visits] * (chances[gone, at] / total)
            if share:
                chances[at, leaves] += share * (chances[gone, leaves] / total)
                for other in range(gone):
                    chances[at, other] += share * (chances[gone, other] / total)
    for at in range(size):
        # Counted in units of 2^100 visits, since a state may be left and entered 1e308 times.
        total = chances[at, visits] * 2.0**-100
        for earlier in range(at):
            total += chances[earlier, visits] * chances[earlier, at]
        chances[at, visits] = total = total / chances[at, moves_on]
        stay = mean_stay(chain, states[at])
        for edge in range(chain.starts[states[at]], chain.starts[states[at] + 1]):
            if _place(states, chain.targets[edge]) < 0:
                chance = rate_of(chain, edge) * stay
                flow.masses[chain.targets[edge]] += total * chance * 2.0**100
    return size**3 // 3
