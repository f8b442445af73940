"""The share of time that each node is on in an attractor: solved where it can be, or sampled."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import (
    Numbers,
    Words,
    mask_of,
    set_bits,
    state_of,
    unpacked,
    words_of,
)
from boolmodels.engines.base.starts import seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.exact.markov.chains import chain_among
from boolmodels.engines.exact.markov.stationary import stationary
from boolmodels.engines.kernels.chains import Floats
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.search.regions import Region
from boolmodels.engines.search.state_set import StateSet
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.estimate import ALWAYS, NEVER, Estimate

_RUNS, _STUDENT = 64, 2.0  # the 97.5% point of Student's t with 63 degrees of freedom


def shares_of_bits(attractor: StateSet, seed: int) -> list[Estimate] | None:
    """None if some would have to be sampled, and there are no kernels for that."""
    network, state, wanted = attractor.network, attractor.state, list(set_bits(attractor.varying))
    shares: dict[int, Estimate] = {}
    if wanted:
        solved = _solved(attractor.region, attractor.numbers, wanted, attractor.limit)
        shares = {bit: Estimate.exactly(share) for bit, share in solved.items()}
    if len(shares) < len(wanted):
        try:
            sampled = _sampled(Walks(network, thread_count(None)), attractor, seed)
        except KernelsUnusableError:
            return None
        shares = {bit: sampled[bit] for bit in wanted} | shares
    return [shares.get(bit) or (NEVER, ALWAYS)[state >> bit & 1] for bit in range(len(network))]


def _solved(
    region: Region, numbers: Numbers | None, wanted: Sequence[int], limit: int
) -> dict[int, float]:
    """By bit of the whole network. `numbers` are the attractor's states, if they are listed.

    Without rates of its own, a bit is on for as long as its rule is, since it rises as often as it
    falls. So in an attractor that is too large, it is enough to solve what lies upstream of that.
    """
    place = {bit: at for at, bit in enumerate(region.bits)}
    network, budget = (
        region.network,
        Budget(tuning.ACTIVITY_WORK * limit + tuning.LEAST_ACTIVITY_WORK),
    )
    rules = [
        Table((at,), 0b10) if at in network.rates else rule for at, rule in enumerate(network.rules)
    ]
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
            budget.spend(
                tuning.REGION_WORK
                + (part.grid.size if part.grid.size <= 16 * limit else 1000 * limit)
            )
            states = part.closure(limit) if numbers is None else numbers
            if states is None:
                continue
            shares, count = shares_in(part, states, budget), len(states)
            values = dict(zip(sorted(own), part.grid.columns(states), strict=True))
            for bit in (bit for bit in wanted if upstream[bit] == own):
                on = network.evaluate([rules[place[bit]]], values, bit_vectors(count))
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


def _sampled(runner: Walks, attractor: StateSet, seed: int) -> list[Estimate]:
    """By bit, from independent runs. Each is timed only after it has gone on for half as long.

    Runs from one state all share its slow nodes. So where nodes hardly changed, more runs begin
    with those flipped, and what the two sets disagree on is known only to lie between them. Of
    several such bits not every combination is tried, so nothing is known of what they lead to.
    """
    states, seeds = words_of([attractor.state] * _RUNS, runner.words), seeds_of(seed, _RUNS)
    free = runner.trap_spaces(states)
    affordable = 16 * attractor.explorer.limit // _RUNS // int(np.bitwise_count(free[0]).sum())
    duration = max(min(affordable, tuning.LONGEST_ACTIVITY_RUN), tuning.SHORTEST_ACTIVITY_RUN)

    def timed(states: Words) -> tuple[Floats, Floats, NDArray[Any]]:
        runner.wander(states, seeds, free, duration // 2)
        shares, changes = runner.wander(states, seeds, free, duration, timed=True)
        covered = max(float(runner.covered.min()), 1e-9)  # fast rates can use up the work
        # The second term allows for changes too rare to have been seen.
        margins = _STUDENT * shares.std(axis=0, ddof=1) / _RUNS**0.5 + 4 / (
            _RUNS * duration * covered
        )
        return shares, margins, changes.mean(axis=0)

    shares, margins, changes = timed(states)
    means = shares.mean(axis=0)
    lows, highs = means - margins, means + margins
    slow = attractor.varying & mask_of(np.flatnonzero(changes < tuning.MIXED_CHANGES).tolist())
    if slow:
        others, other_margins, _ = timed(_dispersed(attractor, states, seeds, slow))
        apart = np.abs(others.mean(axis=0) - means) > 1.5 * (margins + other_margins)
        lows = np.where(apart, np.minimum(lows, others.min(axis=0)), lows)
        highs = np.where(apart, np.maximum(highs, others.max(axis=0)), highs)
        unmixed = [bit for bit in set_bits(slow) if apart[bit]]
        if len(unmixed) > 1:
            apart[_downstream(attractor.network, unmixed, attractor.varying)] = True
            lows[apart], highs[apart] = 0.0, 1.0
        means = np.where(apart, (lows.clip(0) + highs.clip(None, 1)) / 2, means)
    return list(map(Estimate, means.tolist(), lows.clip(0).tolist(), highs.clip(None, 1).tolist()))


def _downstream(network: Network, bits: Sequence[int], varying: int) -> list[int]:
    """These bits, and those that they lead to by way of bits that vary."""
    readers: dict[int, list[int]] = {}
    for bit in set_bits(varying):
        for source in network.dependencies[bit]:
            readers.setdefault(source, []).append(bit)
    found = list(bits)
    for bit in found:
        found += readers.pop(bit, ())
    return found


def _dispersed(attractor: StateSet, states: Words, seeds: Words, slow: int) -> Words:
    """Half of the runs get all slow nodes at their other extreme, and the others some of them."""
    dispersed, chosen = [], random.Random(int(seeds[0]))
    for run, state in enumerate(map(state_of, states)):
        for bits in attractor.network.space.bits:
            own = mask_of(bits) & attractor.varying
            if own & slow and (run % 2 or chosen.getrandbits(1)):
                state = state & ~own if state & own & slow else state | own
        dispersed.append(state)
    return words_of(dispersed, states.shape[1])
