"""Counts the pairs of a cycle state and a basin state by their Hamming distance.

Columns of the counts are as in `Landscape.count_pairs`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD
from boolmodels.engines.kernels.basins import (
    BLOCK_BITS,
    Numbers,
    StateSpace,
    Words,
    block_size,
    cycle_states,
    label_block,
    label_of,
)
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    WORDS,
    Planes,
    lowest_one,
    matches,
    popcount,
    popcounts,
    read,
    repeated,
    write,
)
from boolmodels.engines.kernels.stepping import Workspace

TILE = 64
"""Blocks whose bitsets are counted together, while they are in cache."""

TALLIES = 13
"""Planes for sums: the 6 bits of the block in its tile and the 6 of the bit give 0 to 12."""

# _SHELLS[s, d] has bit y set if s and y, both below 64, differ in d bits.
_SHELLS = np.array(
    [
        [sum(1 << y for y in range(64) if (s ^ y).bit_count() == d) for d in range(7)]
        for s in range(64)
    ],
    dtype=np.uint64,
)


class Cycles(NamedTuple):
    """The cycle states of the attractors from number `first` on. Skipped ones have none."""

    first: int
    bounds: Words
    """Attractor `first + i` has `states[bounds[i] : bounds[i + 1]]`."""
    states: Numbers
    rows: NDArray[np.int32]
    heavy: Words
    """The attractors that are counted from bitsets."""
    any_light: bool


@kernel
def list_cycles(space: StateSpace, cyclic: Words, cycles: Cycles, cursors: Words) -> None:
    for word in range(space.image.size):
        bits = cycle_states(space, cyclic, word)
        while bits:
            state = word * WORD + lowest_one(bits)
            at = label_of(space, state) - cycles.first
            if 0 <= at < cursors.size and cursors[at] < cycles.bounds[at + 1]:
                cycles.states[cursors[at]] = state
                cursors[at] += 1
            bits &= bits - 1


@kernel
def count_distances(
    space: StateSpace,
    work: Workspace,
    first: int,
    end: int,
    cycles: Cycles,
    bitsets: Planes,
    counts: Words,
) -> None:
    """`bitsets` is scratch: a tile for each heavy attractor, then the tallies."""
    n, heavy, labels = space.program.nodes, cycles.heavy, work.numbers
    for tile in range(first, end, TILE):
        blocks = min(TILE, end - tile)
        for block in range(blocks):
            label_block(space, work, tile + block)
            for word in range(WORDS):
                light = -1
                for slot in range(heavy.size):
                    members = matches(labels, word, heavy[slot])
                    bitsets[slot * TILE + block, word] = members
                    light &= ~members
                while light and cycles.any_light:
                    at = 64 * word + lowest_one(light)
                    if at < block_size(space):
                        state = tile + block << BLOCK_BITS | at
                        _count_state(state, np.int64(labels[at]), cycles, counts, n)
                    light &= light - 1
        for slot in range(heavy.size):
            basin = bitsets[slot * TILE : slot * TILE + blocks]
            at, row = heavy[slot] - cycles.first, counts[cycles.rows[heavy[slot]]]
            for state in cycles.states[cycles.bounds[at] : cycles.bounds[at + 1]]:
                _count_tile(np.int64(state), basin, tile, bitsets[-TALLIES:], row, n)


@subroutine
def _count_state(state: int, attractor: Any, cycles: Cycles, counts: Words, n: int) -> None:
    """One basin state against its whole cycle."""
    at = np.uint64(attractor - cycles.first)
    if at < np.uint64(cycles.bounds.size - 1):
        row = np.uint64(cycles.rows[np.uint64(attractor)])
        for position in range(cycles.bounds[at], cycles.bounds[at + np.uint64(1)]):
            difference = cycles.states[np.uint64(position)] ^ state
            distance = popcount(difference)
            counts[row, np.uint64(distance)] += 1
            if distance == 1:
                counts[row, n + 1 + lowest_one(difference)] += 1


@subroutine
def _count_tile(state: Any, basin: Planes, tile: int, tallies: Planes, row: Words, n: int) -> None:
    """One cycle state against a tile of its basin: seven masked popcounts for 64 states."""
    for distance in range(TALLIES):
        write(tallies, distance, repeated(0))
    for block in range(len(basin)):
        members = read(basin, block)
        apart = popcount((block ^ state >> BLOCK_BITS) & TILE - 1)
        for shell in range(7):
            found = popcounts(members & repeated(_SHELLS[state & 63, shell]))
            write(tallies, apart + shell, read(tallies, apart + shell) + found)
    tiles_apart = popcount((tile ^ state >> BLOCK_BITS) & -TILE)
    for word in range(WORDS):
        apart = tiles_apart + popcount((word ^ state >> 6) & WORDS - 1)
        for distance in range(min(TALLIES, n + 1 - apart)):
            row[np.uint64(apart + distance)] += tallies[distance, word]
    for node in range(n):
        flipped = state ^ 1 << node
        block = (flipped >> BLOCK_BITS) - tile
        if 0 <= block < len(basin):
            row[n + 1 + node] += basin[block, flipped >> 6 & WORDS - 1] >> (flipped & 63) & 1
