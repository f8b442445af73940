"""95% intervals for shares of independent trials, some of which may have no known outcome."""

from __future__ import annotations

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from boolmodels.results.estimate import Estimate

Z = 1.959963984540054


def share(events: float, trials: float, unknown: float = 0) -> Estimate:
    """An unknown outcome counts as 0 for the lower end, 1 for the upper, and 1/2 for the value."""
    if not trials:
        return Estimate(0.5, 0.0, 1.0)
    low, high = _lower_bound(events, trials), 1 - _lower_bound(trials - events - unknown, trials)
    return Estimate((events + unknown / 2) / trials, low, high)


def weight(hits: int, starts: int, unfinished: int) -> Estimate:
    """Any unfinished start may belong to this attractor, but only the hits are known to."""
    return share(hits, starts, unfinished)._replace(value=hits / starts)


def unseen_weight(hits: NDArray[np.int64], starts: int, unfinished: int) -> Estimate:
    """Good and Turing's estimate: the share of starts that were alone on their attractor.

    Attractors hit twice add to its error (Esty, Annals of Statistics 11, 905, 1983), which is
    expressed here as a smaller number of trials. A few lone starts do not show that anything is
    missing, so the lower end is Esty's own, which reaches zero.
    """
    once, twice = int((hits == 1).sum()), int((hits == 2).sum())
    spread = once * (1 - once / starts) + 1
    worth = spread / (spread + 2 * twice)
    low = max(once - Z * sqrt(spread + 2 * twice), 0) / starts
    return share(once * worth, starts * worth, unfinished * worth)._replace(low=low)


def plateau(hits: NDArray[np.int64], starts: int, unfinished: int) -> Estimate:
    """The share of all pairs of starts that met. It varies no more than among disjoint pairs."""
    pairs = starts * (starts - 1)
    if not pairs:
        return share(0, 0)
    met = int((hits * (hits - 1)).sum()) / pairs
    known = (starts - unfinished) * (starts - unfinished - 1) / pairs
    disjoint = starts // 2
    return share(met * disjoint, disjoint, (1 - known) * disjoint)


def _lower_bound(events: float, trials: float) -> float:
    """Wilson's. Rare events need the continuity correction to be covered often enough."""
    least = events - 0.5 if events < 10 else events
    if least <= 0:
        return 0.0
    return (least + Z**2 / 2 - Z * sqrt(least * (1 - least / trials) + Z**2 / 4)) / (trials + Z**2)
