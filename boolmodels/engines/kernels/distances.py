"""Counts the pairs of a cycle state and a basin state by their Hamming distance.

By bitsets for large basins, one by one for small ones, and for very long cycles by Walsh-Hadamard
transforms that cost n * 2^n in all. Columns of the counts are as in `PairCounter.count_pairs`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.basins import BLOCK_BITS, Numbers, Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    STRIPS,
    WORDS,
    Planes,
    hadamard,
    lowest_one,
    popcount,
    popcounts,
    read,
    read_strip,
    repeated,
    strip_of,
    write,
    write_strip,
)

TILE = 64
"""Blocks whose bitsets are counted together, while they are in cache."""

TALLIES = TILE + 4
"""Planes of scratch: one for each block, one for a sum of them, and three for the later sums."""

_FIELD = 9  # bits of a count, enough for 20 states of each of 20 words
_EVEN_FIELDS = 0x7FC01FF007FC01FF


def shells(held: int) -> Words:
    """For the bit of a state in its word, and for its block in its tile.

    Entry [which, s, d] has bit y set if s and y differ in d bits, and in none of those held.
    """
    difference = np.arange(64)[:, None, None] ^ np.arange(64)
    barred = (held >> np.array([0, BLOCK_BITS]))[:, None, None, None]
    members = (np.bitwise_count(difference) == np.arange(7)[:, None]) & (difference & barred == 0)
    return np.packbits(members, axis=3, bitorder="little").view(np.int64)[..., 0]


@subroutine
def _count_in_words(
    bitsets: Planes, first: int, blocks: int, shells: Words, bit: int, tallies: Planes
) -> None:
    """For each word, seven fields: its members by their distance from a bit."""
    for block in range(blocks):
        for part in range(STRIPS):
            members = read_strip(bitsets, first + block, part)
            fields = (members & strip_of(shells[0, bit, 6])) >> strip_of(bit ^ 63)
            for shell in range(5):
                found = popcounts(members & strip_of(shells[0, bit, 5 - shell]))
                fields = fields << strip_of(_FIELD) | found
            same = members >> strip_of(bit) & strip_of(1)
            write_strip(tallies, block, part, fields << strip_of(_FIELD) | same)


@subroutine
def _add_up(tallies: Planes, blocks: int, shells: Words, state: int, held: int) -> None:
    """Over blocks, strips and then words, by their distance from those of a state.

    The fields become twice as wide: field i of word d of the last plane is for distance d + 2 i.
    """
    sums, even = TILE + 1, strip_of(_EVEN_FIELDS)
    for plane in range(sums, TALLIES):
        write(tallies, plane, repeated(0))
    for apart in range(7):
        chosen = shells[1, state >> BLOCK_BITS & TILE - 1, apart] & (2 << blocks - 1) - 1
        total = repeated(0)
        while chosen:
            total = total + read(tallies, lowest_one(chosen))
            chosen &= chosen - 1
        write(tallies, TILE, total)
        for part in range(STRIPS):
            if not part & held >> 9:
                fields, at = (
                    read_strip(tallies, TILE, part ^ state >> 9 & 7),
                    apart + popcount(part),
                )
                write_strip(tallies, sums, at, read_strip(tallies, sums, at) + (fields & even))
                odd = fields >> strip_of(_FIELD) & even
                write_strip(tallies, sums, at + 1, read_strip(tallies, sums, at + 1) + odd)
    for word in range(8):
        near = (word ^ state >> 6) & 7
        for at in range(0 if near & held >> 6 else 11):
            summed = tallies[sums + (at >> 3), np.uint64(8 * (at & 7) + word)]
            tallies[TALLIES - 1, np.uint64(at + popcount(near))] += summed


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
    """Cycle states against bitsets of the blocks from `first` on: an addition for 64 states.

    A source is a state, the number of its bitset, and its row of the counts. Only states that
    agree with it in the bits `held` are counted. It takes 5 popcounts for 64 states too, unless
    the source before it has the same bitset and the same 6 low bits.
    """
    n, counted = counts.shape[1] >> 1, -1
    for source in range(sources.shape[0]):
        state, plane, row = sources[source, 0], sources[source, 1] * blocks, sources[source, 2]
        far = (first ^ state >> BLOCK_BITS) & -TILE
        if far & held >> BLOCK_BITS:
            continue
        if counted != 64 * plane + (state & 63):
            counted = 64 * plane + (state & 63)
            _count_in_words(bitsets, plane, blocks, shells, state & 63, tallies)
        _add_up(tallies, blocks, shells, state, held)
        for apart in range(14):
            fields, distance = np.uint64(tallies[TALLIES - 1, apart]), popcount(far) + apart
            while fields:
                counts[row, np.uint64(distance)] += np.int64(fields) & (1 << 2 * _FIELD) - 1
                fields >>= np.uint64(2 * _FIELD)
                distance += 2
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


@kernel
def add_spectrum(
    cycle: Planes, basin: Planes, n: int, negative: int, values: Planes, spectrum: Planes
) -> None:
    """Sums the product of the transforms of two bitsets, over the frequencies that share their
    6 low bits. `negative` has a one for each place in a word that those give a minus sign.

    Word j of `spectrum[w]` takes the frequencies with j as their next 6 bits, and w ones above.
    Both transforms are made in one, with the cycle's in the bits above n.
    """
    count, shift = values.shape[0], strip_of(n + 1)
    signs, excess = strip_of(negative), strip_of(popcount(negative) * ((2 << n) + 1))
    for at in range(count):
        for part in range(STRIPS):
            upper = popcounts(read_strip(cycle, at, part) ^ signs) << shift
            lower = popcounts(read_strip(basin, at, part) ^ signs)
            write_strip(values, at, part, upper + lower - excess)
        write(values, at, hadamard(read(values, at)))
        # Each stage is done as soon as its parts are, while they are in cache.
        span = 1
        while at & span:
            for left in range(at + 1 - 2 * span, at + 1 - span):
                for part in range(STRIPS):
                    one = read_strip(values, left, part)
                    other = read_strip(values, left + span, part)
                    write_strip(values, left, part, one + other)
                    write_strip(values, left + span, part, one - other)
            span *= 2
    # These make both parts positive, so that a shift can separate them.
    upper_offset, lower_offset = strip_of(1 << 62 - n), strip_of(1 << n - 1)
    for at in range(count):
        weight = popcount(at)
        for part in range(STRIPS):
            both = read_strip(values, at, part)
            upper = (both + lower_offset + (upper_offset << shift) >> shift) - upper_offset
            product = upper * (both - (upper << shift))
            write_strip(spectrum, weight, part, read_strip(spectrum, weight, part) + product)
