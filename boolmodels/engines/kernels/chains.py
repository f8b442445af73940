"""Markov chains: their strongly connected components (Tarjan 1972), and sweeps over an attractor
for the time spent in each state and for a bound on its error. Each pass is linear in the moves.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, uint32

Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]

_FINISHED = 2**32 - 1


class Chain(NamedTuple):
    """State s moves to one of `targets[starts[s]:starts[s + 1]]`."""

    starts: Indices
    targets: Indices
    rates: Floats = np.zeros(0)
    """Of each move. Empty if all are 1."""


@subroutine
def rate_of(chain: Chain, edge: Any) -> Any:
    return chain.rates[edge] if len(chain.rates) else 1.0


@subroutine
def mean_stay(chain: Chain, state: Any) -> Any:
    """One over the sum of its rates. 1 for a state without moves."""
    first, last = chain.starts[state], chain.starts[state + 1]
    if first == last or not len(chain.rates):
        return 1.0 / max(int64(last) - int64(first), 1)
    total = 0.0
    for edge in range(first, last):
        total += chain.rates[edge]
    return 1.0 / total


class Components(NamedTuple):
    """The strongly connected components, each after all that it leads to."""

    states: Indices
    """Those of component c are `states[bounds[c]:bounds[c + 1]]`, in increasing order."""
    bounds: Indices
    closed: NDArray[np.uint8]
    """Whether nothing leads out of it, which makes it an attractor."""


@kernel
def find_components(
    chain: Any, found: Any, marks: Any, stack: Any, path: Any, cursor: Any, most_turns: int
) -> int:
    """Tarjan's algorithm without recursion. Returns their number. Works on plain lists too.

    A state's mark is 0 until it is visited, then the lowest visit that it is known to reach, and
    at last counts its component down from `_FINISHED`. `path` has four numbers for each depth.
    After `most_turns` it returns -1, and a later call goes on from the ten numbers in `cursor`.
    """
    starts, targets = chain.starts, chain.targets
    size, turns = len(marks), 0
    first, depth, state, edge, visit = cursor[0], cursor[1], cursor[2], cursor[3], cursor[4]
    leaves, count, visits, top, done = cursor[5], cursor[6], cursor[7], cursor[8], cursor[9]
    for root in range(first, size):
        if turns:
            if marks[root]:
                continue
            state = root
        while True:
            if turns == most_turns:
                cursor[0], cursor[1], cursor[2], cursor[3] = root, depth, state, edge
                cursor[4], cursor[5], cursor[6] = visit, leaves, count
                cursor[7], cursor[8], cursor[9] = visits, top, done
                return -1
            turns += 1
            if not marks[state]:
                visits += 1
                marks[state] = visits
                stack[top] = state
                top += 1
                edge, visit, leaves = starts[state] + 0, visits, 0
            low, last, mark = marks[state], starts[state + 1], marks[state]
            while edge < last:
                mark = marks[targets[edge]]
                if not mark:
                    break
                leaves |= mark > size
                low = min(low, mark)
                edge += 1
            marks[state] = low
            if not mark:
                path[depth], path[depth + 1] = state, edge
                path[depth + 2], path[depth + 3] = visit, leaves
                depth += 4
                state = targets[edge] + 0
                continue
            if low == visit:
                found.bounds[count + 1] = done
                while marks[state] <= size:
                    top -= 1
                    marks[stack[top]] = _FINISHED - count
                    done += 1
                found.closed[count] = not leaves
                count += 1
            if not depth:
                break
            depth -= 4
            state, edge, visit = path[depth] + 0, path[depth + 1] + 0, path[depth + 2] + 0
            leaves |= path[depth + 3]
    for state in range(size):
        following = _FINISHED - marks[state] + 1
        found.states[found.bounds[following]] = state
        found.bounds[following] += 1
    return int(count)


@kernel
def circulate(chain: Chain, waiting: Floats, times: Floats) -> None:
    """Pass on the mass that waits in each state, up and then down, and add up its stay there."""
    size = len(waiting)
    for turn in range(2 * size):
        state = uint32(turn if turn < size else 2 * size - 1 - turn)
        first, last = chain.starts[state], chain.starts[state + 1]
        share = waiting[state] * mean_stay(chain, state)
        waiting[state] = 0.0
        times[state] += share
        for edge in range(first, last):
            waiting[chain.targets[edge]] += share * rate_of(chain, edge)


@kernel
def approach(chain: Chain, goal: int, values: Floats) -> None:
    """A sweep toward one state: the time spent so far, and the chance of having got there."""
    size = len(values)
    for turn in range(2 * size):
        state = uint32(turn if turn < size else 2 * size - 1 - turn)
        first, last = chain.starts[state], chain.starts[state + 1]
        time, chance = 1.0, 0.0
        for edge in range(first, last):
            time += values[chain.targets[edge], 0] * rate_of(chain, edge)
            chance += values[chain.targets[edge], 1] * rate_of(chain, edge)
        share = mean_stay(chain, state)
        values[state, 0] = 0.0 if state == goal else time * share
        values[state, 1] = 1.0 if state == goal else chance * share


@kernel
def add_net_inflow(chain: Chain, shares: Floats, inflow: Floats) -> None:
    """What flows into each state, less what flows out."""
    for state in range(len(shares)):
        for edge in range(chain.starts[state], chain.starts[state + 1]):
            flow = shares[state] * rate_of(chain, edge)
            inflow[chain.targets[edge]] += flow
            inflow[state] -= flow
