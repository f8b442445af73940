"""What the outputs do on attractors of the core, whose followers the engines have left out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.core import FeedbackCore, subnetwork
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.program import run_table
from boolmodels.engines.base.encodings import distinct_rows, packed, unpacked
from boolmodels.model.algebra import Algebra, bit_vectors
from boolmodels.results.phenotypes import OSCILLATING, Fates, fate

T = TypeVar("T")
Codes = NDArray[np.uint8]
"""A row for each attractor, and for each output its level, or one of the following."""

VARYING, UNDECIDED = 254, 255

Possible = tuple[int, int]
"""The states in which a signal may be off, and those in which it may be on."""


def caught_up_values(
    network: Network,
    core: FeedbackCore,
    values: Sequence[T],
    algebra: Algebra[T],
    followers: Sequence[int] | None = None,
) -> dict[int, T]:
    """By bit: the values of the core, and those of the followers once they have caught up."""
    known = dict(zip(core.members, values, strict=True))
    for bit in core.followers if followers is None else followers:
        [known[bit]] = network.evaluate([network.rules[bit]], known, algebra)
    return known


def whole_state(network: Network, core: FeedbackCore, state: int) -> int:
    """For a state in an attractor of the core, one in the whole network's attractor."""
    values = [state >> at & 1 for at in range(len(core.members))]
    return sum(
        on << bit for bit, on in caught_up_values(network, core, values, bit_vectors(1)).items()
    )


def followers_of_outputs(network: Network, core: FeedbackCore) -> list[int]:
    """The followers on which an output depends, each after those that it reads."""
    read = (s for output in network.outputs for table in output.thresholds for s in table.inputs)
    needed = set(network.signals_behind(read))
    for bit in reversed(core.followers):
        if bit in needed:
            needed.update(network.regulators[bit])
    return [bit for bit in core.followers if bit in needed]


def output_codes(
    network: Network, core: FeedbackCore, columns: Sequence[int], sizes: NDArray[Any]
) -> Codes:
    """`columns` hold all states of some attractors of the core, which have these sizes.

    An output varies if it does so with the followers caught up. It is constant if it is so
    whatever the followers that may lag behind are. Otherwise it hangs on a race between them.
    """
    count, firsts = int(sizes.sum()), sizes.cumsum() - sizes
    followers = followers_of_outputs(network, core)
    tables = thresholds_of(network)

    def ever(columns: Sequence[int]) -> NDArray[np.bool_]:
        return np.logical_or.reduceat(unpacked(columns, count), firsts, axis=1)

    algebra = bit_vectors(count)
    caught_up = network.evaluate(
        tables, caught_up_values(network, core, columns, algebra, followers), algebra
    )
    on, off = ever(caught_up), ever([algebra.negate(column) for column in caught_up])
    unsure = np.zeros_like(on)
    if followers and count > len(sizes):
        possible = _three_valued(count)
        known = {b: (algebra.negate(c), c) for b, c in zip(core.members, columns, strict=True)}
        for bit in followers:
            [target] = network.evaluate([network.rules[bit]], known, possible)
            may_be_off, may_be_on = ever(target).repeat(sizes, axis=1)
            known[bit] = packed(may_be_off), packed(may_be_on)
        unsure = np.array([ever(p).all(axis=0) for p in network.evaluate(tables, known, possible)])

    codes = codes_over(network, on, ~off)
    codes[(codes != VARYING) & (codes_over(network, unsure, unsure) > 0)] = UNDECIDED
    return codes


def fates_of(network: Network, codes: Sequence[int]) -> Fates:
    """What is undecided may vary, and is shown so."""
    return tuple(
        OSCILLATING if code >= VARYING else fate([code], len(output.thresholds))
        for output, code in zip(network.outputs, codes, strict=True)
    )


def codes_of(fates: Fates) -> list[int]:
    named = {"off": 0, "on": 1, OSCILLATING: VARYING}
    return [named[value] if value in named else int(value) for value in fates]


class _ThreeValued(Algebra[Possible]):
    def choose(self, condition: Possible, then: Possible, otherwise: Possible) -> Possible:
        """Sharper than by `and` and `or`: where both agree, the condition does not matter."""
        off, on = condition
        return on & then[0] | off & otherwise[0], on & then[1] | off & otherwise[1]


def _three_valued(count: int) -> Algebra[Possible]:
    every = (1 << count) - 1
    return _ThreeValued(
        (every, 0),
        (0, every),
        lambda a, b: (a[0] | b[0], a[1] & b[1]),
        lambda a, b: (a[0] & b[0], a[1] | b[1]),
        lambda a, b: (a[0] & b[0] | a[1] & b[1], a[0] & b[1] | a[1] & b[0]),
    )


def thresholds_of(network: Network) -> list[Table]:
    return [table for output in network.outputs for table in output.thresholds]


def observed_network(network: Network, kept: Sequence[int]) -> Network:
    """These nodes, which read no others, and then a follower for each threshold of each output."""
    followers = {f" {at}": table for at, table in enumerate(thresholds_of(network))}
    # What varies does so whatever the rates, and shows it sooner without them.
    whole = replace(network, rates={}, start=None).with_followers(followers)
    return subnetwork(whole, (*kept, *range(len(network), len(whole))))


def nodes_behind(network: Network, tables: Iterable[Table]) -> list[int]:
    signals = network.signals_behind(signal for table in tables for signal in table.inputs)
    return [signal for signal in signals if signal < len(network)]


class CycleOutputs:
    """Gives the outputs from the core alone, a fixed number of steps after a state of it.

    On a cycle that is just another of its states, so over the whole cycle the delay cancels.
    """

    def __init__(self, network: Network, core: FeedbackCore) -> None:
        self._network, self._members = network, core.members
        self.thresholds = thresholds_of(network)
        followers = set(core.followers)
        self._steps: list[list[int]] = []
        """From the last step back: the nodes whose values are needed after it."""
        needed = nodes_behind(network, self.thresholds)
        while not followers.isdisjoint(needed):
            self._steps.append(needed)
            needed = nodes_behind(network, (network.rules[node] for node in needed))

    def __call__(self, core_rows: Sequence[int], width: int) -> list[int]:
        """A row of bits for each threshold of each output, given one for each node of the core."""
        values = dict(zip(self._members, core_rows, strict=True))
        for nodes in reversed(self._steps):
            rules = [self._network.rules[node] for node in nodes]
            values = dict(zip(nodes, self._evaluate(rules, values, width), strict=True))
        return self._evaluate(self.thresholds, values, width)

    def _evaluate(self, tables: list[Table], nodes: Mapping[int, int], width: int) -> list[int]:
        network, signals = self._network, dict(nodes)
        if network.wires:
            for signal in network.signals_behind(s for table in tables for s in table.inputs):
                if signal >= len(network):
                    signals[signal] = run_table(
                        network.wires[signal - len(network)], signals, width
                    )
        return [run_table(table, signals, width) for table in tables]


def codes_over(network: Network, ever: NDArray[np.bool_], always: NDArray[np.bool_]) -> Codes:
    """From a row for each threshold of each output, with a column for each attractor."""
    codes, first = np.empty((ever.shape[1], len(network.outputs)), dtype=np.uint8), 0
    for at, output in enumerate(network.outputs):
        own = slice(first, first := first + len(output.thresholds))
        top, bottom = (reached[own].sum(axis=0, dtype=np.uint8) for reached in (ever, always))
        codes[:, at] = np.where(top == bottom, top, VARYING)
    return codes


def distinct_fates(network: Network, codes: Codes) -> tuple[list[Fates], NDArray[np.intp]]:
    """The phenotypes that occur, and for each row which is its own."""
    firsts, kinds = distinct_rows(codes)
    return [fates_of(network, row) for row in codes[firsts].tolist()], kinds
