"""The state space divided into basins: what every way of enumerating delivers, and the way on
NumPy alone, for small networks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from math import comb
from operator import mul
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import Program
from boolmodels.engines.base.encodings import StateGrid, weighted_sums
from boolmodels.engines.base.stepper import Stepper

Indices = NDArray[np.intp]


class Landscape(Protocol):
    """Attractors are numbered in no particular order. There can be millions, so all is arrays.

    States go by their numbers on the `StateGrid`.
    """

    states: NDArray[np.uint32]
    """The smallest state of each cycle."""
    lengths: NDArray[np.int64]
    sizes: NDArray[np.int64]

    def attractor_through(self, state: int) -> int | None:
        """The attractor that this state lies on, if any."""

    def cycle_states(self) -> Iterator[tuple[NDArray[np.uint32], NDArray[Any]]]:
        """All states on cycles, a batch at a time, and the attractor of each."""

    def classes(self, class_of: NDArray[Any]) -> NDArray[Any]:
        """For every state, the entry of its attractor."""


class PairCounter(Protocol):
    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        """Add attractor a's returning pairs to `counts[rows[a]]`; -1 skips it.

        Column d takes the pairs at distance d = 0..n, and column n + 1 + i those that differ in
        node i alone. Any further columns take the pairs with the same inputs, by distance.
        """


def pairs_from_spectrum(spectrum: Sequence[int]) -> list[int]:
    """Pairs of two sets by distance, by the MacWilliams identity.

    `spectrum[w]` sums the product of the sets' Walsh-Hadamard transforms over all frequencies
    with w ones.
    """
    n = len(spectrum) - 1
    return [sum(map(mul, spectrum, polynomial)) >> n for polynomial in _krawtchouk(n)]


@cache
def _krawtchouk(n: int) -> list[list[int]]:
    def value(d: int, w: int) -> int:
        return sum((-1) ** j * comb(w, j) * comb(n - w, d - j) for j in range(min(d, w) + 1))

    return [[value(d, w) for w in range(n + 1)] for d in range(n + 1)]


class SmallLandscape:
    def __init__(self, program: Program, grid: StateGrid) -> None:
        self._n = program.nodes
        following = Stepper(program)(grid.block_columns(0, grid.size), grid.size)
        successor = weighted_sums(following, grid.steps, grid.size).astype(np.intp)
        later, self._cyclic = _run_to_cycles(successor)
        position = np.zeros_like(successor)
        position[self._cyclic] = np.arange(len(self._cyclic))
        smallest = _smallest_on_cycle(position[successor[self._cyclic]])
        first, cycle_labels, self.lengths = np.unique(
            smallest, return_inverse=True, return_counts=True
        )
        self.states = self._cyclic[first].astype(np.uint32)
        self._labels = cycle_labels[position[later]]
        self.sizes = np.bincount(self._labels)

    def attractor_through(self, state: int) -> int | None:
        return int(self._labels[state]) if state in self._cyclic else None

    def cycle_states(self) -> Iterator[tuple[NDArray[np.uint32], Indices]]:
        yield self._cyclic.astype(np.uint32), self._labels[self._cyclic]

    def classes(self, class_of: NDArray[Any]) -> NDArray[Any]:
        return class_of.take(self._labels)

    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        """Of a Boolean network, and for a return to the same attractor."""
        n, labels = self._n, self._labels
        cyclic = self._cyclic[rows[labels[self._cyclic]] >= 0]
        owners = labels[cyclic]
        for node in range(n):
            returned = owners[labels[cyclic ^ 1 << node] == owners]
            counts[:, n + 1 + node] += np.bincount(rows[returned], minlength=len(counts))

        by_transform = (rows >= 0) & (self.lengths * self.sizes > n << n)
        for attractor in np.flatnonzero(by_transform):
            cycle = cyclic[owners == attractor]
            counts[rows[attractor], : n + 1] += _transformed_pairs(cycle, labels == attractor)

        # The other attractors together: every basin state against the j-th state of its cycle.
        cycles = self._cyclic[np.argsort(labels[self._cyclic])]
        states = np.flatnonzero(((rows >= 0) & ~by_transform)[labels])
        owners = labels[states]
        cursor = (np.cumsum(self.lengths) - self.lengths)[owners]
        cells, length = rows[owners].astype(np.intp) * counts.shape[1], self.lengths[owners]
        for j in range(length.max(initial=0)):
            if not (longer := length > j).all():
                states, cursor, cells, length = (a[longer] for a in (states, cursor, cells, length))
            np.add.at(counts.reshape(-1), cells + np.bitwise_count(states ^ cycles[cursor + j]), 1)


def _run_to_cycles(successor: Indices) -> tuple[Indices, Indices]:
    """A state of its attractor for every state, and all states on cycles.

    The number of steps doubles until the set of states reached stops shrinking.
    """
    later, reached_before = successor, len(successor)
    while True:
        reached = np.zeros(len(successor), dtype=np.bool_)
        reached[later] = True
        if (count := int(np.count_nonzero(reached))) == reached_before:
            return later, np.flatnonzero(reached)
        later, reached_before = later[later], count


def _smallest_on_cycle(permutation: Indices) -> Indices:
    smallest = np.arange(len(permutation))
    while not np.array_equal(smallest, ahead := smallest[permutation]):
        smallest, permutation = np.minimum(smallest, ahead), permutation[permutation]
    return smallest


def _transformed_pairs(cycle: Indices, basin: NDArray[np.bool_]) -> list[int]:
    both = np.zeros((2, len(basin)), dtype=np.int32)
    both[0, cycle], both[1] = 1, basin
    n = len(basin).bit_length() - 1
    for _ in range(n):
        even, odd = both[:, ::2], both[:, 1::2]
        both = np.concatenate([even + odd, even - odd], axis=1)
    spectrum = np.zeros(n + 1, dtype=np.int64)
    np.add.at(spectrum, np.bitwise_count(np.arange(len(basin))), both[0].astype(np.int64) * both[1])
    return pairs_from_spectrum(spectrum.tolist())
