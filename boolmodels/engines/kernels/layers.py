"""Diagrams as layers, in which equal pairs of nodes must be found and numbered.

A pair is one word, with one node in each half. `slots` is a power of two of zeros, and has more
than there are pairs.
"""

from __future__ import annotations

import numpy as np

from boolmodels.engines.kernels.diagrams import BLOCK, Edges, Words, mixed
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, prefetch

HALF = 0xFFFFFFFF


@subroutine
def _number(pair: int, kinds: Words, count: int, slots: Edges) -> int:
    """Its place among the first `count` kinds, or else after them."""
    slot = mixed(pair >> 32, pair, 0) & slots.size - 1
    while slots[np.uint64(slot)] and kinds[np.uint64(slots[np.uint64(slot)] - 1)] != pair:
        slot = slot + 1 & slots.size - 1
    known = int64(slots[np.uint64(slot)])
    number: int = known - 1 if known else count
    kinds[np.uint64(count)], slots[np.uint64(slot)] = pair, number + 1
    return number


@kernel
def number_pairs(pairs: Words, numbers: Words, kinds: Words, slots: Edges) -> int:
    """Numbers the distinct ones as they come, lists them in `kinds`, and returns how many."""
    count = 0
    for at in range(pairs.size):
        ahead = pairs[np.uint64(min(at + BLOCK, pairs.size - 1))]
        prefetch(slots, mixed(ahead >> 32, ahead, 0) & slots.size - 1)
        numbers[at] = number = _number(pairs[at], kinds, count, slots)
        count += number == count
    return count


@kernel
def swap(upper: Words, lower: Words, both: Words, slots: Edges) -> int:
    """Two layers with their variables exchanged. Returns the length of the new lower one.

    `both` gets how many pairs of each have unequal halves, then the upper layer, and the lower.
    """
    kinds, count, widths = both[2 + upper.size :], 0, 0
    for at in range(upper.size):
        off, on = lower[np.uint64(upper[at] >> 32)], lower[np.uint64(upper[at] & HALF)]
        low = _number(off & ~HALF | on >> 32, kinds, count, slots)
        count += low == count
        high = _number(off << 32 | on & HALF, kinds, count, slots)
        count += high == count
        both[np.uint64(2 + at)], widths = low << 32 | high, widths + (low != high)
    both[0], widths = widths, 0
    for at in range(count):
        widths += kinds[at] >> 32 != kinds[at] & HALF
    both[1] = widths
    return count
