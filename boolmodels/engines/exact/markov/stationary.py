"""The share of time that an attractor spends in each of its states, with a proved error.

Let r be the net inflow into each state under the shares found, and T the longest mean time to
reach one chosen state. Then no mean of values between 0 and 1 is off by more than T |r| / 2.
"""

from __future__ import annotations

from contextlib import suppress
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import ranges
from boolmodels.engines.exact.markov import elimination
from boolmodels.engines.exact.markov.chains import generators, part_of
from boolmodels.engines.kernels.chains import Chain, Floats, add_net_inflow, approach, circulate
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.errors import TooLargeError

_ROUNDINGS = 64 * 2.0**-53  # of the flow through a state, for its moves in and out
_TOO_SLOW = "an attractor mixes too slowly to be solved to 1e-9"


def stationary(chain: Chain, states: NDArray[Any], sizes: NDArray[Any], budget: Budget) -> Floats:
    """The shares of `states`, which are those of attractors of these sizes, each sorted."""
    shares = np.ones(len(states))
    firsts = sizes.cumsum() - sizes
    for size in set(sizes[sizes > 1].tolist()):
        alike = firsts[sizes == size]
        together = (1 << 22) // size**2 if size <= tuning.QUICKLY_ELIMINATED else 1
        for at in range(0, len(alike), together):
            chosen = alike[at : at + together]
            places = ranges(chosen, np.full(len(chosen), size))
            shares[places] = _solved(chain, states[places].reshape(-1, size), budget).ravel()
    return shares


def _solved(chain: Chain, attractors: NDArray[Any], budget: Budget) -> Floats:
    size, error = attractors.shape[1], inf
    if size > tuning.QUICKLY_ELIMINATED:
        whole = size == len(chain.starts) - 1
        try:
            shares, error = _by_sweeps(chain if whole else part_of(chain, attractors[0]), budget)
        except KernelsUnusableError as unusable:
            budget.without_kernels = unusable
    if not error <= tuning.STATIONARY_ERROR and size <= tuning.DENSE_STATES:
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            shares, error = _directly(chain, attractors, budget)
    if not error <= tuning.STATIONARY_ERROR and elimination.is_affordable(chain, size):
        return np.array([elimination.shares_of_time(chain, own, budget) for own in attractors])
    if not error <= tuning.STATIONARY_ERROR:
        raise budget.without_kernels or TooLargeError(_TOO_SLOW)
    return shares


def _in_two_parts(shares: Floats) -> tuple[Floats, Floats]:
    """Sums of the first part are exact, and the second is too small for its rounding to matter."""
    coarse = np.rint(shares * 2.0**42) / 2.0**42
    return coarse, shares - coarse


def _directly(chain: Chain, attractors: NDArray[Any], budget: Budget) -> tuple[Floats, float]:
    """Many attractors of one size at once, by elimination."""
    count, size = attractors.shape
    budget.spend(count * (size**3 / 25 + 20 * size**2))
    each, rates = np.arange(count), generators(chain, attractors)
    balance, total = rates.transpose(0, 2, 1).copy(), np.zeros((count, size, 1))
    balance[:, 0] = total[:, 0] = 1.0
    shares = np.linalg.solve(balance, total)[..., 0].clip(0)
    shares /= shares.sum(axis=1, keepdims=True)
    coarse, fine = (part[:, None] @ rates for part in _in_two_parts(shares))
    imbalance = np.abs(coarse + fine).sum(axis=(1, 2))
    if len(chain.rates):  # products with rates are rounded
        imbalance += _ROUNDINGS * (shares[:, None] @ np.abs(rates)).sum(axis=(1, 2))

    goal, clock = shares.argmax(axis=1), np.ones((count, size, 1))
    rates[each, goal] = clock[each, goal] = 0.0
    rates[each, goal, goal] = -1.0
    times = np.linalg.solve(-rates, clock)
    if not (
        np.abs(rates @ times + clock).max() < 0.01 and times.max() * np.abs(rates).max() < 1e13
    ):
        return shares, inf
    return shares, float((imbalance * times.max(axis=(1, 2))).max() / 2 / 0.9)


def _by_sweeps(chain: Chain, budget: Budget) -> tuple[Floats, float]:
    size = len(chain.starts) - 1
    waiting, longest, changes = np.full(size, 1 / size), inf, []
    aim = tuning.STATIONARY_ERROR / (
        2 if size > 1 << 18 else 500
    )  # more digits, where they are cheap
    for sweep in range(tuning.MOST_SWEEPS):
        budget.spend(2 * len(chain.targets) + 10 * size)
        before, times = waiting.copy(), np.zeros(size)
        circulate(chain, waiting, times)
        before -= waiting
        changes.append(float(np.abs(before).sum() / times.sum()))
        pace = 1 / times.sum() if len(chain.rates) else 1.0
        waiting += before / 8  # keeps the mass from going round and round
        if longest == inf and changes[-1] < 1e-3 * pace:
            longest = _longest_time(chain, int(times.argmax()), budget)
            if longest == inf:  # further sweeps would only ask again
                break
        stuck = sweep > 4 and changes[-1] < 1e-13 * pace and changes[-1] > 0.99 * changes[-5]
        if stuck or changes[-1] * longest < aim:
            break
    shares, inflow = times / times.sum(), np.zeros(size)
    for part in _in_two_parts(shares):
        add_net_inflow(chain, part, inflow)
    imbalance = float(np.abs(inflow).sum())
    if len(chain.rates):
        imbalance += 2 * _ROUNDINGS * float(shares.repeat(np.diff(chain.starts)) @ chain.rates)
    return shares, imbalance * longest / 2


def _longest_time(chain: Chain, goal: int, budget: Budget) -> float:
    """A bound on the mean time to reach the goal, from any state.

    Some sweeps cover the time t of a run, in which it gets there with the chance p. What is left
    takes at most T, so that T <= t + (1 - p) T for the worst state, and T <= t / p.
    """
    values, longest = np.zeros((len(chain.starts) - 1, 2)), inf
    for _ in range(tuning.MOST_SWEEPS):
        budget.spend(2 * len(chain.targets))
        approach(chain, goal, values)
        if values[:, 1].min() > 1e-100:
            earlier, longest = longest, float((values[:, 0] / values[:, 1]).max())
            if longest > 0.9 * earlier:
                break
    return 1.01 * longest
