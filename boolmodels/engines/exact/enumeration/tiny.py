"""Enumeration on Python's integers, for a Boolean core that is done sooner than NumPy is imported.

A set of states is an integer with a bit for each state, like a truth table. So one evaluation of
the rules updates all states, and `bit_count` counts the part of a basin that lies at some distance
from its cycle. Each state on a cycle takes a few passes over the 2^n bits, so those must be few.
The findings are the same as those of `engine`, which takes all other networks.
"""

from __future__ import annotations

import struct
import sys
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.findings import Findings
from boolmodels.engines.exact.counts import Basin, Counts, counted
from boolmodels.model.algebra import bit_vectors
from boolmodels.model.truth_tables import cofactors, column
from boolmodels.results.options import Options
from boolmodels.results.phenotypes import Fates, Outcomes, fate_of

_visited = 0


def pays(states: int) -> bool:
    """Whether to visit so many here. A process that goes on analysing soon gains from NumPy."""
    global _visited
    _visited += states
    return _visited <= tuning.TINY_STATES and "numpy" not in sys.modules


def enumerated(network: Network, core: FeedbackCore, options: Options) -> Findings | None:
    """None if this is not the way for that network."""
    n, size = len(core.network), core.network.space.size
    suits = core.network.space.is_boolean and len(core.followers) <= tuning.TINY_FOLLOWERS
    if not (suits and options.same == "attractor" and pays(size)):
        return None
    if not (landscape := _landscape(_successors(core.network))):
        return None
    cycles, labels = landscape
    fates = _fates(network, core, cycles) if network.outputs else None
    shells = _shells(n)
    basins, pairs = [], []
    for label, cycle in enumerate(cycles):
        members = int(labels.translate(b"0" * label + b"1" + b"0" * (255 - label))[::-1], 2)
        pairs.append(_pairs(cycle, members, shells) if options.pret else [])
        own, kind = pairs[label][: n + 1] or None, fates[label] if fates else None
        basins.append(Basin(min(cycle), len(cycle), members.bit_count(), own, kind))

    common = lcm(*map(len, cycles))
    weights = [basin.size * common // basin.length for basin in basins]
    totals = [
        Fraction(sum(weight * count for weight, count in zip(weights, own, strict=True)), common)
        for own in zip(*pairs, strict=True)
    ]
    states = {name: core.project(state) for name, state in network.states.items()}
    counts = Counts(
        attractor_count=len(basins),
        basins=sorted(basins, key=lambda basin: (-basin.size, basin.length, basin.state)),
        watched={s: basins[labels[s]] for s in states.values() if s in cycles[labels[s]]},
        squared_sizes=sum(basin.size**2 for basin in basins),
        pairs=totals[: n + 1] or None,
        flips=totals[n + 1 :] if totals and options.fragility else None,
        outcomes=_outcomes(network, core, basins, fates) if fates else Outcomes(),
    )
    return counted(network, core, counts, states, "exhaustive")


def _successors(core: Network) -> Sequence[int]:
    """UTF-16 spreads the digits of each node's next values to 16 bits for each state."""
    n, size = len(core), 1 << len(core)
    columns = [column(node, n) for node in range(n)]
    lowest, numbers = int.from_bytes(b"\0\1" * size, "big"), 0
    for node, values in enumerate(core.evaluate(core.rules, columns, bit_vectors(size))):
        numbers |= (int.from_bytes(f"{values:b}".encode("utf-16-be"), "big") & lowest) << node
    return struct.unpack(f"<{size}H", numbers.to_bytes(2 * size, "little"))


def _landscape(successors: Sequence[int]) -> tuple[list[list[int]], bytes] | None:
    """The cycles, and for each state the number of its own. None if their states are too many."""
    cycles: list[list[int]] = []
    labels: dict[int, int] = {}
    room = tuning.TINY_CYCLE_STATES
    for state in set(successors):  # most states follow no other
        path = []
        while state not in labels:
            labels[state] = len(cycles)
            path.append(state)
            state = successors[state]
        if labels[state] == len(cycles):
            cycles.append(path[path.index(state) :])
            if (room := room - len(cycles[-1])) < 0:
                return None
        else:
            for passed in path:
                labels[passed] = labels[state]
    return cycles, bytes(map(labels.__getitem__, successors))


def _shells(n: int) -> list[int]:
    """For d = 0..n, the set of the states in which d nodes are on."""
    shells = [1]
    for node in range(n):
        halves = zip([*shells, 0], [0, *shells], strict=True)
        shells = [off | on << (1 << node) for off, on in halves]
    return shells


def _pairs(cycle: Sequence[int], basin: int, shells: Sequence[int]) -> list[int]:
    """The returning pairs at each distance, and then those that differ in each node alone."""
    n = len(shells) - 1
    pairs = [0] * (2 * n + 1)
    for state in cycle:
        flips = basin  # becomes the set of the differences from that state
        for node in range(n):
            if state >> node & 1:
                off, on = cofactors(flips, node, n)
                flips = on | off << (1 << node)
        for distance, shell in enumerate(shells):
            pairs[distance] += (flips & shell).bit_count()
        for node in range(n):
            pairs[n + 1 + node] += bool(flips & 1 << (1 << node))
    return pairs


def _fates(network: Network, core: FeedbackCore, cycles: Sequence[Sequence[int]]) -> list[Fates]:
    """All states on cycles run side by side, until the followers have fallen into step."""
    states = [state for cycle in cycles for state in cycle]
    values, algebra = [0] * len(network), bit_vectors(len(states))
    for bit, node in enumerate(core.members):
        values[node] = sum((state >> bit & 1) << at for at, state in enumerate(states))
    for _ in range(core.delay):
        values = network.evaluate(network.rules, values, algebra)
    outputs = [network.evaluate(output.thresholds, values, algebra) for output in network.outputs]
    fates, first = [], 0
    for cycle in cycles:
        own, first = (1 << len(cycle)) - 1 << first, first + len(cycle)
        reached = ([row & own for row in rows] for rows in outputs)
        fates.append(
            tuple(fate_of([r != 0 for r in rows], [r == own for r in rows]) for rows in reached)
        )
    return fates


def _outcomes(
    network: Network, core: FeedbackCore, basins: Sequence[Basin], fates: Sequence[Fates]
) -> Outcomes:
    from boolmodels.engines.base.phenotypes import listed_outcomes, relevant_inputs

    inputs = relevant_inputs(network)
    bits = [core.network.space.index[name] for name in inputs]
    masses: dict[tuple[int, ...], Counter[Fates]] = {}
    for basin, own in zip(basins, fates, strict=True):
        levels = tuple(basin.state >> bit & 1 for bit in bits)
        masses.setdefault(levels, Counter())[own] += basin.size
    return listed_outcomes(network, inputs, masses)
