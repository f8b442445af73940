"""Counts pairs for very long cycles, by Walsh-Hadamard transforms that cost n * 2^n in all."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD
from boolmodels.engines.kernels.basins import (
    StateSpace,
    Words,
    cycle_states,
    flip_bit,
    has_bit,
    label_block,
    label_of,
)
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import WORDS, lowest_one, matches, popcount
from boolmodels.engines.kernels.stepping import Workspace

Signal = NDArray[np.signedinteger[Any]]

# The transform of each byte, read as eight values: the three stages too narrow for registers.
_BYTES = np.array(
    [
        [sum((-1) ** (u & x).bit_count() for x in range(8) if byte >> x & 1) for u in range(8)]
        for byte in range(256)
    ],
    dtype=np.int32,
)


@kernel
def mark_basin(
    space: StateSpace, work: Workspace, first: int, end: int, attractor: int, basin: Words
) -> None:
    for block in range(first, end):
        label_block(space, work, block)
        for word in range(WORDS):
            basin[block * WORDS + word] = matches(work.numbers, word, attractor)


@kernel
def mark_cycle(
    space: StateSpace, cyclic: Words, attractor: int, basin: Words, cycle: Words, flips: Words
) -> None:
    """Also counts, for each node, the cycle states that return after it is flipped."""
    for word in range(space.image.size):
        bits = cycle_states(space, cyclic, word)
        while bits:
            state = word * WORD + lowest_one(bits)
            if label_of(space, state) == attractor:
                flip_bit(cycle, state)
                for node in range(flips.size):
                    flips[node] += has_bit(basin, state ^ 1 << node)
            bits &= bits - 1


@kernel
def add_spectrum(
    cycle: NDArray[np.uint8], basin: NDArray[np.uint8], part: int, scratch: Signal, spectrum: Words
) -> None:
    """Sums the product of both transforms over one part of the frequencies, by their weight."""
    _transform_part(cycle, part, scratch[0])
    _transform_part(basin, part, scratch[1])
    for low in range(scratch.shape[1]):
        spectrum[popcount(part) + popcount(low)] += np.int64(scratch[0, low]) * scratch[1, low]


@subroutine
def _transform_part(members: NDArray[np.uint8], part: int, values: Signal) -> None:
    """The frequencies whose high bits are `part`, so that the whole transform is never held."""
    octets = values.size // 8
    for at in range(values.size):
        values[at] = 0
    for high in range(members.size // octets):
        sign = 1 - 2 * (popcount(high & part) & 1)
        for at, byte in enumerate(members[high * octets : (high + 1) * octets]):
            if byte:
                for u in range(8):
                    values[np.uint64(8 * at + u)] += sign * _BYTES[byte, u]
    span = 8
    while span < values.size:
        for start in range(0, values.size, 2 * span):
            left, right = values[start : start + span], values[start + span : start + 2 * span]
            for at in range(span):
                left[at], right[at] = left[at] + right[at], left[at] - right[at]
        span *= 2
