"""Random numbers that are the same for a seed on every machine and NumPy version.

NumPy promises that only for the raw words of a bit generator, not for the methods of `Generator`,
so everything here is made from raw words.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from boolmodels.arguments import require_whole

T = TypeVar("T")


def weighted_choice(weights: Sequence[float | Fraction], draw: float) -> int:
    """The position that a uniform number from 0 to 1 picks, each in proportion to its weight."""
    heaviest = max(weights)  # a sum of huge weights could overflow
    sums = list(accumulate(weight / heaviest for weight in weights))
    return min(bisect_right(sums, draw * sums[-1]), bisect_left(sums, sums[-1]))


class Draws:
    def __init__(self, seed: int, purpose: int = 0) -> None:
        """Streams of one seed and different purposes are independent."""
        require_whole("seed", seed, 0)
        self._words = np.random.PCG64(np.random.SeedSequence(int(seed), spawn_key=(purpose,)))

    def uniform(self, count: int) -> NDArray[np.float64]:
        return (self._words.random_raw(count) >> np.uint64(11)) * 2.0**-53

    def stream(self) -> Iterator[float]:
        """Uniform numbers without end."""
        while True:
            yield from self.uniform(256).tolist()

    def below(self, bound: int, count: int) -> NDArray[np.int64]:
        return (self.uniform(count) * bound).astype(np.int64)

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(self.below(len(choices), 1)[0])]

    def subsets(self, n: int, size: int, count: int) -> NDArray[np.int64]:
        """`count` rows of `size` distinct numbers below `n`, each row in increasing order."""
        chosen = np.empty((count, size), np.int64)
        for taken in range(size):
            rank = self.below(n - taken, count)  # among the numbers not yet chosen
            for earlier in range(taken):
                rank += rank >= chosen[:, earlier]
            chosen[:, taken] = rank
            chosen[:, : taken + 1].sort(axis=1)
        return chosen

    def tables(self, width: int, bias: float, count: int) -> list[int]:
        """Truth tables over `width` inputs, in which each row is 1 with probability `bias`."""
        rows = 1 << width
        size = (rows + 7) // 8
        if bias == 0.5:
            data = self._words.random_raw((count * size + 7) // 8).astype("<u8").tobytes()
        else:
            batch = max(1, 2**20 // rows)
            data = b"".join(
                np.packbits(
                    self.uniform(min(batch, count - done) * rows).reshape(-1, rows) < bias,
                    axis=1,
                    bitorder="little",
                ).tobytes()
                for done in range(0, count, batch)
            )
        mask = (1 << rows) - 1
        return [
            int.from_bytes(data[at : at + size], "little") & mask
            for at in range(0, count * size, size)
        ]
