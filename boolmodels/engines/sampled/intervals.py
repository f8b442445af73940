"""95% intervals for shares of independent trials, some of which may have no known outcome."""

from __future__ import annotations

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.analysis import Estimate

Z = 1.959963984540054

# Wilson's bound is too near for 1 to 3 events. These are the one-sided Poisson bounds that Brown,
# Cai and DasGupta (Statistical Science 16, 101, 2001) put in its place.
_FEW_EVENTS = {1: 0.0513, 2: 0.3554, 3: 0.8177}


def trials_for(half_width: float) -> int:
    """Enough trials for this precision, whatever the share turns out to be."""
    return int((Z / (2 * half_width)) ** 2) + 1


def share(events: float, trials: float, unknown: float = 0) -> Estimate:
    """An unknown outcome counts against the lower end, for the upper end, and half for the value."""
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
    expressed here as a smaller number of trials.
    """
    once, twice = int((hits == 1).sum()), int((hits == 2).sum())
    spread = once * (1 - once / starts) + 1
    worth = spread / (spread + 2 * twice)
    return share(once * worth, starts * worth, unfinished * worth)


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
    if events < 1e-9:
        return 0.0
    wilson = (events + Z**2 / 2 - Z * sqrt(max(events * (1 - events / trials), 0) + Z**2 / 4)) / (
        trials + Z**2
    )
    few = _FEW_EVENTS.get(round(events))
    return wilson if few is None else min(wilson, few / trials)
