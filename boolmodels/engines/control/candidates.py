"""Which sets of clamps are worth a try, size by size.

Control is not monotone: a further clamp can spoil a set that works. But each proper part of a
minimal set fails, and the rest of the set holds a clamp that breaks that part's refutation. So
adding one *breaker* at a time, from the empty set on, meets every minimal set, and few others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import Words
from boolmodels.engines.control.sieve import Flags, Sets


class Index:
    """Finds sets of one size among some."""

    def __init__(self, sets: Sets) -> None:
        keys = _keys(sets)
        self._order = keys.argsort()
        self._sorted = keys[self._order]

    def rows(self, sets: Sets) -> NDArray[np.intp]:
        """-1 for one that is not there."""
        if not len(self._order):
            return np.full(len(sets), -1)
        keys = _keys(sets)
        places = self._sorted.searchsorted(keys).clip(max=len(self._order) - 1)
        return np.where(self._sorted[places] == keys, self._order[places], -1)


def _keys(sets: Sets) -> NDArray[np.generic]:
    if sets.shape[1] > 3:
        return np.ascontiguousarray(sets).view(f"S{4 * sets.shape[1]}").ravel()
    keys: NDArray[np.int64] = sets @ (1 << 21 * np.arange(sets.shape[1], dtype=np.int64))
    return keys


def holding(sets: Sets, parts: Sequence[Sets]) -> Flags:
    """Which sets have one of these as a part. They come in an array for each size."""
    found = np.zeros(len(sets), dtype=np.bool_)
    for own in filter(len, parts):
        index = Index(own)
        for columns in combinations(range(sets.shape[1]), own.shape[1]):
            found |= index.rows(sets[:, list(columns)]) >= 0
    return found


class Children(NamedTuple):
    sets: Sets
    parents: NDArray[np.intp]
    """For each, a row of the smaller sets."""
    refuted: Flags
    """Whether that one's refutation holds for it too."""
    share: float
    """Of all children, those that have been given so far."""


class Layer(NamedTuple):
    """The sets of one size that were tried and do not work, or are not known to."""

    sets: Sets
    breakers: Flags
    """By set and clamp. All are, for a set that is undecided."""
    witnesses: Words

    def children(self, node_of: NDArray[np.intp], working: Sequence[Sets]) -> Iterator[Children]:
        """Each set with one more clamp, once, unless a part of it works."""
        index, ends = Index(self.sets), self.breakers.sum(axis=1).cumsum()
        first, step = 0, 2 * tuning.SIFTED_AT_ONCE
        while first < len(self.sets):
            last = max(int(ends.searchsorted(ends[first] + step)), first + 1)
            parents, added = np.nonzero(self.breakers[first:last])
            parents += first
            is_new = (node_of[self.sets[parents]] != node_of[added, None]).all(axis=1)
            parents, added = parents[is_new], added[is_new]
            sets = np.sort(np.column_stack([self.sets[parents], added]), axis=1).astype(np.int32)
            kept, refuted = ~holding(sets, working), np.zeros(len(sets), dtype=np.bool_)
            for column, clamps in enumerate(sets.T):
                rows = index.rows(np.delete(sets, column, axis=1))
                breaks = self.breakers[rows, clamps]
                kept &= ~((rows >= 0) & breaks & (clamps < added))  # that parent gives it
                stands = (rows >= 0) & ~breaks
                parents[stands], refuted = rows[stands], refuted | stands
            share = float(ends[last - 1] / max(ends[-1], 1))
            yield Children(sets[kept], parents[kept], refuted[kept], share)
            first = last
