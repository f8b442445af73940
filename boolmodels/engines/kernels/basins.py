"""Finds the attractor of every state without storing every state's successor.

A state has the attractor of the state that it lands on some steps later, and in most networks
those landing states, the image, are few. So only the image is labelled, and each pass over the
state space works out the landings again, 4,096 at a time, which is faster than memory.

The image has one word for each 32 states: a bit for each in its lower half, and the number of
image states before them in its upper half. That gives each its rank, an index into `labels`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    LANES,
    Planes,
    atomic_or,
    lowest_one,
    popcount,
    prefetch,
    read,
    repeated,
    write,
)
from boolmodels.engines.kernels.stepping import NODES, Workspace, advance, transpose

BLOCK_BITS = 12
"""A block is the 4,096 states that differ only in the first 12 nodes."""

Words = NDArray[np.int64]
Numbers = NDArray[np.uint32]

_LOWER_HALF = 0xFFFFFFFF
_AHEAD = 48  # look-ups between asking for memory and using it


class StateSpace(NamedTuple):
    program: Program
    steps: int
    """From a state to its landing."""
    first_block: Planes
    """The planes of the first 12 nodes, which are the same in every block."""
    stored: Numbers
    """All landings if the rules are too slow to run again, and otherwise empty."""
    image: Words
    labels: Numbers
    """By rank: first the rank of the successor, then the attractor."""


@subroutine
def has_bit(words: Words, position: Any) -> Any:
    return words[np.uint64(position >> 6)] >> (position & 63) & 1


@subroutine
def flip_bit(words: Words, position: Any) -> None:
    words[np.uint64(position >> 6)] ^= 1 << (position & 63)


@subroutine
def _rank(image: Words, state: Any) -> Any:
    word = image[np.uint64(state >> 5)]
    return np.uint64((word >> 32 & _LOWER_HALF) + popcount(word & (1 << (state & 31)) - 1))


@subroutine
def _rank_all(image: Words, states: Numbers, count: int) -> None:
    """In place. `states` is a workspace, so it goes on past the count."""
    for at in range(count):
        prefetch(image, states[at + _AHEAD] >> 5)
        states[at] = _rank(image, np.int64(states[at]))


@subroutine
def block_size(space: StateSpace) -> int:
    return min(1 << space.program.nodes, LANES)


@subroutine
def _compute_landings(space: StateSpace, work: Workspace, block: int) -> None:
    for node in range(WORD):
        if node < BLOCK_BITS:
            write(work.planes, node, read(space.first_block, node))
        else:
            write(work.planes, node, repeated(-(block >> node - BLOCK_BITS & 1)))
    advance(space.program, work, space.steps)
    transpose(work.planes, NODES)


@subroutine
def label_block(space: StateSpace, work: Workspace, block: int) -> None:
    """Leaves the attractor of each state of a block in `work.numbers`."""
    numbers = work.numbers
    if space.stored.size:
        landings = space.stored[block << BLOCK_BITS :]
        for at in range(block_size(space)):
            numbers[at] = landings[at]
    else:
        _compute_landings(space, work, block)
    _rank_all(space.image, numbers, block_size(space))
    for at in range(block_size(space)):
        prefetch(space.labels, numbers[at + _AHEAD])
        numbers[at] = space.labels[numbers[at]]


@kernel
def mark_image(space: StateSpace, work: Workspace, first: int, end: int) -> None:
    landings = work.numbers
    for block in range(first, end):
        _compute_landings(space, work, block)
        for at in range(block_size(space)):
            prefetch(space.image, landings[at + _AHEAD] >> 5)
            state = np.int64(landings[at])
            if not space.image[np.uint64(state >> 5)] >> (state & 31) & 1:
                atomic_or(space.image, state >> 5, 1 << (state & 31))
        if space.stored.size:
            for at in range(block_size(space)):
                space.stored[(block << BLOCK_BITS) + at] = landings[at]


@kernel
def rank_image(image: Words) -> int:
    """Fills in the upper halves, and returns the size of the image."""
    total = 0
    for at in range(image.size):
        bits = image[at]
        image[at] = total << 32 | bits
        total += popcount(bits)
    return total


@kernel
def link_image(space: StateSpace, work: Workspace, first: int, end: int) -> None:
    """Stores the rank of the successor of each image state in these blocks."""
    states = work.numbers
    word, end_word = first * LANES // WORD, min(end * LANES // WORD, space.image.size)
    rank = space.image[word] >> 32 & _LOWER_HALF
    while word < end_word:
        count = 0
        while word < end_word and count <= LANES - WORD:
            bits = space.image[word] & _LOWER_HALF
            while bits:
                states[count] = word * WORD + lowest_one(bits)
                count += 1
                bits &= bits - 1
            word += 1
        if space.stored.size:
            for at in range(count):
                states[at] = space.stored[states[at]]
        else:
            transpose(work.planes, NODES)
            advance(space.program, work, 1)
            transpose(work.planes, NODES)
        _rank_all(space.image, states, count)
        for at in range(count):
            space.labels[rank + at] = states[at]
        rank += count


@kernel
def label_image(
    links: Numbers, done: Words, cyclic: Words, first: int, end: int, attractors: int
) -> int:
    """Overwrites links with attractor numbers, and returns how many there are so far.

    Each path is walked twice: marked as cyclic until it meets itself or a labelled state, then
    labelled, with the marks before its cycle taken back.
    """
    for start in range(first, end):
        prefetch(links, links[min(start + _AHEAD, end - 1)])
        if has_bit(done, start):
            continue
        meeting = start
        while not has_bit(done, meeting) | has_bit(cyclic, meeting):
            flip_bit(cyclic, meeting)
            meeting = int(links[meeting])
        if has_bit(done, meeting):
            label = int(links[meeting])
        else:
            label = attractors
            attractors += 1
        at, on_cycle = start, False
        while not has_bit(done, at):
            on_cycle |= at == meeting
            if not on_cycle:
                flip_bit(cyclic, at)
            flip_bit(done, at)
            following = int(links[at])
            links[at] = label
            at = following
    return attractors


@subroutine
def cycle_states(space: StateSpace, cyclic: Words, word: int) -> Any:
    """Of the 32 states of an image word, those on cycles."""
    bits = space.image[word] & _LOWER_HALF
    rank, found = space.image[word] >> 32 & _LOWER_HALF, 0
    while bits:
        found |= has_bit(cyclic, rank) << lowest_one(bits)
        bits &= bits - 1
        rank += 1
    return found


@subroutine
def label_of(space: StateSpace, state: int) -> Any:
    """The attractor of a state of the image."""
    return np.int64(space.labels[_rank(space.image, state)])


@kernel
def measure_cycles(space: StateSpace, cyclic: Words, smallest: Numbers, lengths: Words) -> None:
    for word in range(space.image.size):
        bits = cycle_states(space, cyclic, word)
        while bits:
            state = word * WORD + lowest_one(bits)
            attractor = label_of(space, state)
            if not lengths[attractor]:
                smallest[attractor] = state
            lengths[attractor] += 1
            bits &= bits - 1


@kernel
def count_basins(space: StateSpace, work: Workspace, first: int, end: int, sizes: Words) -> None:
    """Adds to `sizes[attractor, tally]`. Several tallies let equal labels be counted at once."""
    last_tally = sizes.shape[1] - 1
    for block in range(first, end):
        label_block(space, work, block)
        for at in range(block_size(space)):
            sizes[work.numbers[at], np.uint64(at & last_tally)] += 1
