"""Many random runs at once, one for each bit of an integer.

They only show what can be reached, so they need not be fair: each has slow nodes, or nodes that
keep a favoured value, which makes rare coincidences common. Never use them for probabilities.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import mask_of
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic


def sweeps(
    rules: Mapping[int, Decision], lanes: dict[int, int], width: int, source: random.Random
) -> Iterator[None]:
    """Changes `lanes` in place, and pauses each time that all nodes have had a turn."""
    each = turns(rules, lanes, width, source)
    while True:
        for _ in islice(each, len(rules)):
            pass
        yield


def turns(
    rules: Mapping[int, Decision], lanes: dict[int, int], width: int, source: random.Random
) -> Iterator[int]:
    """Changes `lanes` in place, and gives each node after its turn."""
    full, nodes, draw = (1 << width) - 1, list(rules), source.getrandbits
    alternate = int("01" * width, 2) & full
    for sweep in count() if nodes else ():
        if not sweep % tuning.SWEEPS_OF_A_BIAS:
            favoured = {node: draw(width) & alternate for node in nodes}
            quick = {node: (draw(width) | draw(width)) & ~alternate for node in nodes}
        source.shuffle(nodes)
        for node in nodes:
            now = lanes[node]
            free = quick[node] | (now ^ favoured[node]) & alternate
            lanes[node] = now ^ (now ^ rules[node].in_lanes(lanes, full)) & free
            yield node


def descended(
    logic: Logic, states: Sequence[int], length: int, source: random.Random, budget: Budget
) -> list[int]:
    """For each state, one that it leads to: of several, that with the smallest trap space."""
    runs = min(
        max(tuning.BIASED_RUNS // len(states), tuning.BIASED_RUNS_OF_A_STATE[0]),
        tuning.BIASED_RUNS_OF_A_STATE[-1],
    )
    width, nodes, block = runs * len(states), range(len(logic.rules)), (1 << runs) - 1
    budget.spend((length + 20) * logic.size * (2 + width // 1500) // 4 + len(states) * len(nodes))
    lanes = {
        node: block * mask_of(at * runs for at, state in enumerate(states) if state >> node & 1)
        for node in nodes
    }
    for _ in islice(sweeps(dict(enumerate(logic.rules)), lanes, width, source), length):
        pass
    full = (1 << width) - 1
    on = list(lanes.values())
    off = [full ^ lane for lane in on]
    logic.widen(off, on, 0, full)

    digits = [0] * len(nodes).bit_length()  # of each run's number of free nodes, lowest first
    for carry in map(int.__and__, off, on):
        for at, digit in enumerate(digits):
            digits[at], carry = digit ^ carry, digit & carry
    ends = []
    for first in range(0, width, runs):
        best = block << first
        for digit in reversed(digits):
            best = best & ~digit or best
        best &= -best
        ends.append(mask_of(node for node in nodes if lanes[node] & best))
    return ends
