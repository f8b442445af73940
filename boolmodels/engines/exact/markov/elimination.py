"""Small chains whose rates lie too far apart for floats, solved in decimals.

States are taken out one by one, and their moves passed on (Grassmann, Taksar and Heyman 1985).
Nothing is subtracted, so the relative error is below 2 n^3 roundings (O'Cinneide 1993), and with
30 digits that is nothing. Nor does a chance underflow, although two rates of 1e308 make it 1e-616.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.exact.markov.chains import moves_from
from boolmodels.engines.kernels.absorption import ROUNDING
from boolmodels.engines.kernels.chains import Chain, Floats

_DIGITS = Context(prec=30)


class _Removed(NamedTuple):
    """A state, with its moves among those that were left when its turn came."""

    state: int
    rates_from: dict[int, Decimal]
    chances_to: dict[int, Decimal]
    total_rate: Decimal


def is_affordable(chain: Chain, size: int) -> bool:
    return bool(len(chain.rates)) and size <= tuning.ELIMINATED_IN_DECIMALS


def shares_of_time(chain: Chain, attractor: NDArray[Any], budget: Budget) -> Floats:
    first, *others = attractor.tolist()
    with localcontext(_DIGITS):
        times = {first: Decimal(1)}
        for own in reversed(_eliminated(chain, attractor, others, budget)):
            inflow = sum(times[source] * rate for source, rate in own.rates_from.items())
            times[own.state] = inflow / own.total_rate
        total = sum(times.values())
        return np.array([float(times[state] / total) for state in attractor.tolist()])


def fill_ends(chain: Chain, states: NDArray[Any], ends: Floats, budget: Budget) -> float:
    """Gives transient states the mean row of those to which they leave. Returns the error."""
    with localcontext(_DIGITS):
        removed = _eliminated(chain, states, states.tolist(), budget)
    for own in reversed(removed):
        ends[own.state] = [*map(float, own.chances_to.values())] @ ends[[*own.chances_to]]
    return sum(len(own.chances_to) + 1 for own in removed) * ROUNDING


def pass_on(chain: Chain, states: NDArray[Any], masses: Floats, budget: Budget) -> float:
    """Moves the masses of transient states to where they leave. Returns the error."""
    with localcontext(_DIGITS):
        removed = _eliminated(chain, states, states.tolist(), budget)
    for own in removed:
        masses[[*own.chances_to]] += masses[own.state] * np.array([*own.chances_to.values()], float)
        masses[own.state] = 0.0
    return 3 * len(removed) * ROUNDING


def _eliminated(
    chain: Chain, states: NDArray[Any], doomed: Iterable[int], budget: Budget
) -> list[_Removed]:
    """The one with the fewest pairs of moves goes first, which keeps the moves few for longest."""
    degrees, targets, rates = moves_from(chain, states)
    moves: dict[int, dict[int, Decimal]] = {state: {} for state in states.tolist()}
    sources: dict[int, set[int]] = {state: set() for state in [*moves, *targets.tolist()]}
    given = states.repeat(degrees).tolist(), targets.tolist(), rates.tolist()
    for source, target, rate in zip(*given, strict=True):
        moves[source][target] = Decimal(rate)
        sources[target].add(source)

    def pairs(state: int) -> int:
        return len(sources[state]) * len(moves[state])

    removed, pending = [], set(doomed)
    own = Budget(
        tuning.DECIMAL_ELIMINATION_WORK, obstacle="its rates lie too far apart to be solved"
    )
    while pending:
        pending.remove(state := min(pending, key=pairs))
        own.spend(work := tuning.DECIMAL_WORK * (pairs(state) + len(pending)))
        budget.spend(work)
        total = sum(moves[state].values(), Decimal(0))
        chances = {target: rate / total for target, rate in moves.pop(state).items()}
        arriving = {source: moves[source].pop(state) for source in sources.pop(state)}
        for target, chance in chances.items():
            sources[target].remove(state)
            for source, rate in arriving.items():
                if source != target:  # a return to the same state only takes time
                    moves[source][target] = moves[source].get(target, 0) + rate * chance
                    sources[target].add(source)
        removed.append(_Removed(state, arriving, chances, total))
    return removed
