"""Counts the pairs of a cycle state and a basin state by their Hamming distance.

By bitsets for large basins, one by one for small ones, and for very long cycles by Walsh-Hadamard
transforms that cost n * 2^n in all. Columns of the counts are as in `PairCounter.count_pairs`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.basins import BLOCK_BITS, Numbers, Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    WORDS,
    Plane,
    Planes,
    hadamard,
    lowest_one,
    popcount,
    popcounts,
    read,
    repeated,
    write,
)

TILE = 64
"""Blocks whose bitsets are counted together, while they are in cache."""

TALLIES = 13
"""Planes for sums: the 6 bits of the block in its tile and the 6 of the bit give 0 to 12."""


def shells(held: int) -> Words:
    """Entry [s, d] has bit y set if s and y, both below 64, differ in d bits and in none held."""
    difference = np.arange(64)[:, None, None] ^ np.arange(64)
    members = (np.bitwise_count(difference) == np.arange(7)[:, None]) & (difference & held == 0)
    return np.packbits(members, axis=2, bitorder="little").view(np.int64)[:, :, 0]


@kernel
def count_in_tile(
    first: int,
    bitsets: Planes,
    blocks: int,
    sources: Words,
    shells: Words,
    held: int,
    tallies: Planes,
    counts: Words,
) -> None:
    """Cycle states against bitsets of the blocks from `first` on: 7 popcounts for 64 states.

    A source is a state, the number of its bitset, and its row of the counts. Only states that
    agree with it in the bits `held` are counted.
    """
    n = counts.shape[1] >> 1
    for source in range(sources.shape[0]):
        state, plane, row = sources[source, 0], sources[source, 1] * blocks, sources[source, 2]
        far = first ^ state >> BLOCK_BITS
        if far & -TILE & held >> BLOCK_BITS:
            continue
        for distance in range(TALLIES):
            write(tallies, distance, repeated(0))
        for block in range(blocks):
            if not (block ^ far) & held >> BLOCK_BITS:
                members, apart = read(bitsets, plane + block), popcount((block ^ far) & TILE - 1)
                for shell in range(7):
                    found = popcounts(members & repeated(shells[state & 63, shell]))
                    write(tallies, apart + shell, read(tallies, apart + shell) + found)
        for word in range(WORDS):
            near = (word ^ state >> 6) & WORDS - 1
            apart = popcount(far & -TILE) + popcount(near)
            for distance in range(0 if near & held >> 6 else TALLIES):
                if apart + distance <= n:
                    counts[row, np.uint64(apart + distance)] += tallies[distance, word]
        for node in range(n):
            flipped = state ^ 1 << node
            block = (flipped >> BLOCK_BITS) - first
            if 0 <= block < blocks:
                member = bitsets[plane + block, flipped >> 6 & WORDS - 1] >> (flipped & 63)
                counts[row, n + 1 + node] += member & 1


@kernel
def count_one_by_one(
    first: int,
    labels: Numbers,
    chosen: Words,
    lowest: int,
    bounds: Words,
    cycles: Numbers,
    rows: NDArray[np.int32],
    counts: Words,
) -> None:
    """Each chosen state, from number `first` on, against its whole cycle.

    That of attractor `lowest + i` is `cycles[bounds[i] : bounds[i + 1]]`. Others are skipped.
    """
    n = counts.shape[1] >> 1
    for word in range(labels.size + 63 >> 6):
        bits = chosen[word]
        while bits:
            at = 64 * word + lowest_one(bits)
            bits &= bits - 1
            if at < labels.size and 0 <= labels[at] - lowest < bounds.size - 1:
                own, row = labels[at] - lowest, np.uint64(rows[labels[at]])
                for position in range(bounds[own], bounds[own + 1]):
                    difference = cycles[np.uint64(position)] ^ first + at
                    distance = popcount(difference)
                    counts[row, np.uint64(distance)] += 1
                    if distance == 1:
                        counts[row, n + 1 + lowest_one(difference)] += 1


@kernel
def sort_into_cycles(
    states: Numbers, labels: Numbers, lowest: int, ends: Words, cursors: Words, cycles: Numbers
) -> None:
    """Puts each state of attractor `lowest + i` at `cursors[i]`, unless that is at `ends[i]`."""
    for at in range(states.size):
        own = labels[at] - lowest
        if 0 <= own < cursors.size and cursors[own] < ends[own]:
            cycles[cursors[own]] = states[at]
            cursors[own] += 1


@kernel
def count_within_cycles(cycles: Numbers, rows: NDArray[np.int32], counts: Words) -> None:
    """For cycles that are their own basins, one in each row of `cycles`."""
    n, length = counts.shape[1] >> 1, cycles.shape[1]
    for cycle in range(rows.size):
        row, states = counts[rows[cycle]], cycles[cycle]
        row[0] += length
        for one in range(length):
            for other in range(one):
                difference = states[one] ^ states[other]
                distance = popcount(difference)
                row[np.uint64(distance)] += 2
                if distance == 1:
                    row[n + 1 + lowest_one(difference)] += 2


@subroutine
def _signed_sums(members: Plane, negative: Any) -> Plane:
    return popcounts(members) - (popcounts(members & repeated(negative)) << repeated(1))


@kernel
def add_spectrum(
    cycle: Planes, basin: Planes, n: int, negative: int, values: Planes, spectrum: Planes
) -> None:
    """Sums the product of the transforms of two bitsets, over the frequencies that share their
    6 low bits. `negative` has a one for each place in a word that those give a minus sign.

    Word j of `spectrum[w]` takes the frequencies with j as their next 6 bits, and w ones above.
    Both transforms are made in one, with the cycle's in the bits above n.
    """
    count, shift = values.shape[0], repeated(n + 1)
    for at in range(count):
        upper = _signed_sums(read(cycle, at), negative) << shift
        write(values, at, hadamard(upper + _signed_sums(read(basin, at), negative)))
        # Each stage is done as soon as its parts are, while they are in cache.
        span = 1
        while at & span:
            for left in range(at + 1 - 2 * span, at + 1 - span):
                one, other = read(values, left), read(values, left + span)
                write(values, left, one + other)
                write(values, left + span, one - other)
            span *= 2
    # These make both parts positive, so that a shift can separate them.
    upper_offset, lower_offset = repeated(1 << 62 - n), repeated(1 << n - 1)
    for at in range(count):
        both = read(values, at)
        upper = (both + lower_offset + (upper_offset << shift) >> shift) - upper_offset
        weight = popcount(at)
        write(spectrum, weight, read(spectrum, weight) + upper * (both - (upper << shift)))
