"""The share of time that each node is on in an attractor: solved where it can be, or sampled."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Numbers, unpacked, words_of
from boolmodels.engines.base.starts import seeds_of
from boolmodels.engines.exact.markov.chains import chain_among
from boolmodels.engines.exact.markov.stationary import stationary
from boolmodels.engines.kernels.chains import Floats
from boolmodels.engines.search.regions import Region
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.estimate import Estimate

if TYPE_CHECKING:
    from boolmodels.engines.sampling.walks import Walks

_RUNS, _STUDENT = 64, 2.0  # the 97.5% point of Student's t with 63 degrees of freedom


def solved_activity(
    region: Region, numbers: Numbers | None, wanted: Sequence[int], limit: int
) -> dict[int, float]:
    """By bit of the whole network. `numbers` are the attractor's states, if they are listed.

    A bit is on for as long as its rule is, since it rises as often as it falls. So in an attractor
    that is too large, it is enough to solve what lies upstream of that rule.
    """
    place = {bit: at for at, bit in enumerate(region.bits)}
    rules, budget = region.network.rules, Budget(tuning.ACTIVITY_WORK * limit + 10**8)
    upstream = {bit: region.upstream(rules[place[bit]].inputs) for bit in wanted}
    if numbers is not None:
        upstream = dict.fromkeys(wanted, frozenset(place.values()))
    activity: dict[int, float] = {}
    too_large: list[frozenset[int]] = []
    for own in sorted(dict.fromkeys(upstream.values()), key=len):
        if any(failed <= own for failed in too_large):
            continue
        too_large.append(own)
        with suppress(TooLargeError):
            part = region.part(own)
            budget.spend(10**6 + (part.grid.size if part.grid.size <= 16 * limit else 1000 * limit))
            states = part.closure(limit) if numbers is None else numbers
            if states is None:
                continue
            shares, count = shares_in(part, states, budget), len(states)
            values = dict(zip(sorted(own), part.grid.columns(states), strict=True))
            for bit in (bit for bit in wanted if upstream[bit] == own):
                on = region.network.evaluate([rules[place[bit]]], values, bit_vectors(count))
                activity[bit] = min(round(float(shares[unpacked(on, count)[0]].sum()), 11), 1.0)
            too_large.pop()
    pending = list(activity)
    copies = {bit: rule for bit in wanted if len((rule := rules[place[bit]]).inputs) == 1}
    while pending:
        source = pending.pop()
        for bit, rule in copies.items():
            if bit not in activity and rule.inputs[0] == place[source]:
                activity[bit] = activity[source] if rule.bits == 0b10 else 1 - activity[source]
                pending.append(bit)
    return activity


def shares_in(region: Region, numbers: Numbers, budget: Budget) -> Floats:
    budget.spend(300 * len(numbers))
    chain = chain_among(region.grid, numbers)
    return stationary(chain, np.arange(len(numbers)), np.array([len(numbers)]), budget)


def sampled_activity(runner: Walks, state: int, seed: int, limit: int) -> list[Estimate]:
    """By bit, from independent runs. Each is timed only after it has gone on for half as long."""
    states, seeds = words_of([state] * _RUNS, runner.words), seeds_of(seed, _RUNS)
    free = runner.trap_spaces(states)
    affordable = 16 * limit // _RUNS // int(np.bitwise_count(free[0]).sum())
    duration = max(min(affordable, tuning.LONGEST_ACTIVITY_RUN), tuning.SHORTEST_ACTIVITY_RUN)
    runner.wander(states, seeds, free, duration // 2)
    shares, _ = runner.wander(states, seeds, free, duration, timed=True)
    # The second term allows for changes too rare to have been seen.
    margins = _STUDENT * shares.std(axis=0, ddof=1) / _RUNS**0.5 + 4 / (_RUNS * duration)
    means = zip(shares.mean(axis=0).tolist(), margins.tolist(), strict=True)
    return [Estimate(mean, max(mean - by, 0.0), min(mean + by, 1.0)) for mean, by in means]
