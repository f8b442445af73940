"""Finds the attractor of every state without storing every state's successor.

A state has the attractor of the state that it reaches some steps later, and in most networks those
later states, the image, are few. So only the image is labelled, and each pass over the state space
runs the rules again, on 4,096 states at a time, which is faster than memory.

The image has one word for each 32 states: a bit for each in its lower half, and the number of
image states before them in its upper half. That gives each its rank, an index into the labels.

One kernel makes every pass, so that a first run has little to compile.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    LANES,
    WORDS,
    Planes,
    atomic_or,
    lowest_one,
    matches,
    popcount,
    prefetch,
    read,
    repeated,
    write,
)
from boolmodels.engines.kernels.stepping import HALF_WORDS, NODES, Workspace, transpose, update

BLOCK_BITS = 12
"""A block is the 4,096 states that differ only in the first 12 nodes."""

Words = NDArray[np.int64]
Numbers = NDArray[np.uint32]

SLACK = LANES
"""Kernels may read or write this many numbers past the end of a batch."""

GIVEN = -1
"""In place of a first block: the states to advance are those in the batch."""

NOTHING, MARK, LOOK_UP = range(3)
"""Actions. LOOK_UP replaces states of the image with their labels, or without labels, with their
ranks."""

_NO_WORDS, _NO_NUMBERS = np.empty(0, dtype=np.int64), np.empty(0, dtype=np.uint32)
_LOWER_HALF = 0xFFFFFFFF
_IN_CACHE = 1 << 17  # states of an image
_FEW_LABELS = 16  # are sooner compared with all states than tallied
_AHEAD = 48  # look-ups between asking for memory and using it


def new_batch(size: int) -> Numbers:
    """It starts on a cache line, and so does its `base`, which includes the slack."""
    memory = np.empty(4 * (size + SLACK) + 64, dtype=np.uint8)
    skip = -memory.ctypes.data % 64
    return np.frombuffer(memory.data[skip:], dtype=np.uint32, count=size + SLACK)[:size]


class Task(NamedTuple):
    """What to do with states once they have moved on. Each part that is empty is left out."""

    action: int = NOTHING
    image: Words = _NO_WORDS
    labels: Numbers = _NO_NUMBERS
    wanted: Words = _NO_WORDS
    bitsets: Words = _NO_WORDS.reshape(0, 0)
    rest: Words = _NO_WORDS
    """For each wanted label, a bitset of the states that have it. `rest` gets the others."""
    sizes: Words = _NO_WORDS.reshape(0, 0)
    """Gets the count of each label, as `sizes[label, tally]`. Several tallies run side by side."""
    keep: int = True
    """Whether the results go into the batch."""


class Cofactors(NamedTuple):
    """The planes that the rules give after one step, kept for later blocks.

    A rule reads few of the nodes that tell blocks apart, so most blocks have met all theirs before.
    """

    read: Words
    """For each rule, those nodes, as bits of a block's number. Empty if nothing is kept."""
    starts: Words
    """For each rule, the first of its planes, of which it has one for each value of those nodes."""
    planes: Planes
    known: NDArray[np.uint8]


@kernel
def visit(
    program: Program,
    work: Workspace,
    low_nodes: Planes,
    cofactors: Cofactors,
    first: int,
    steps: int,
    task: Task,
    count: int,
    batch: Planes,
) -> None:
    """Moves `count` states some steps on, and does a task with each block while it is in cache.

    They are those of the blocks from `first` on, and `low_nodes` has the planes of their 12 low
    nodes. The batch is seen as 32 planes for each block.
    """
    planes, result = work.planes, WORD * (steps & 1)
    numbers = work.numbers[result * HALF_WORDS :]
    for block in range(count + LANES - 1 >> BLOCK_BITS):
        keeping = cofactors.read.size if first != GIVEN else 0
        recalled = _recall(cofactors, first + block, planes) if keeping else 0
        for node in range(0 if recalled else WORD):
            if first == GIVEN:
                plane = read(batch, block * WORD + node)
            elif node < BLOCK_BITS:
                plane = read(low_nodes, node)
            else:
                plane = repeated(-(first + block >> node - BLOCK_BITS & 1))
            write(planes, node, plane)
        if steps:
            if first == GIVEN:
                transpose(planes, NODES)
            for step in range(recalled, steps):
                update(program, work, step & 1)
                for node in range(0 if step else keeping):
                    place = _place(cofactors, node, first + block)
                    write(cofactors.planes, place, read(planes, WORD + node))
                    cofactors.known[place] = 1
            for node in range(program.nodes, WORD):
                write(planes, result + node, repeated(0))
            transpose(planes, result)
        size = count - block * LANES if count < (block + 1) * LANES else LANES
        if task.action == LOOK_UP:
            _look_up(task.image, task.labels, numbers, size)
        elif task.action:
            _mark(task.image, numbers, size)
        _sort_out(numbers, size, task, block * WORDS)
        for node in range(WORD * task.keep):
            write(batch, block * WORD + node, read(planes, result + node))


@subroutine
def _place(cofactors: Cofactors, node: int, block: int) -> Any:
    place, nodes, value = cofactors.starts[node], cofactors.read[node], 1
    while nodes:
        place += value * (block >> lowest_one(nodes) & 1)
        nodes &= nodes - 1
        value *= 2
    return place


@subroutine
def _recall(cofactors: Cofactors, block: int, planes: Planes) -> int:
    """Makes a block's first step and returns 1, if the planes of all its rules are known."""
    for node in range(cofactors.read.size):
        place = _place(cofactors, node, block)
        if not cofactors.known[place]:
            return 0
        write(planes, WORD + node, read(cofactors.planes, place))
    return 1


@subroutine
def _mark(image: Words, states: Numbers, count: int) -> None:
    for at in range(count):
        prefetch(image, states[at + _AHEAD] >> 5)
        state = states[at]
        if not image[state >> np.uint32(5)] >> (state & 31) & 1:
            atomic_or(image, state >> 5, 1 << (state & 31))


@subroutine
def _rank(image: Words, state: Any) -> Any:
    word = image[state >> np.uint32(5)]
    return np.uint32((word >> 32) + popcount(word & (1 << (state & 31)) - 1))


@subroutine
def _look_up(image: Words, labels: Numbers, states: Numbers, count: int) -> None:
    if 0 < labels.size < _IN_CACHE:
        for at in range(count):
            states[at] = labels[_rank(image, states[at])]
        return
    for at in range(count):
        prefetch(image, states[at + _AHEAD] >> 5)
        states[at] = _rank(image, states[at])
    for at in range(count if labels.size else 0):
        prefetch(labels, states[at + _AHEAD])
        states[at] = labels[states[at]]


@subroutine
def _sort_out(labels: NDArray[Any], count: int, task: Task, first: int) -> None:
    for word in range(count + 63 >> 6 if task.rest.size else 0):
        others = -1
        for slot in range(task.wanted.size):
            members = matches(labels, 64 * word, task.wanted[slot])
            task.bitsets[slot, first + word] = members
            others &= ~members
        task.rest[first + word] = others
    if task.sizes.shape[0] <= _FEW_LABELS and not count & 63:
        for label in range(task.sizes.shape[0]):
            members = 0
            for word in range(count >> 6):
                members += popcount(matches(labels, 64 * word, label))
            task.sizes[label, 0] += members
    elif task.sizes.size:
        for at in range(count):
            task.sizes[labels[at], np.uint64(at & task.sizes.shape[1] - 1)] += 1


@kernel
def sort_out(labels: NDArray[Any], task: Task) -> None:
    """Fills the bitsets and the sizes of a task, from labels that are at hand."""
    _sort_out(labels, labels.size, task, 0)


@kernel
def rank_image(image: Words) -> int:
    """Fills in the upper halves, and returns the size of the image."""
    total = 0
    for at in range(image.size):
        bits = image[at]
        image[at] = total << 32 | bits
        total += popcount(bits)
    return total


@subroutine
def _has_bit(words: Words, position: Any) -> Any:
    return words[np.uint64(position >> 6)] >> (position & 63) & 1


@kernel
def list_image(image: Words, first: int, end: int, chosen: Words, batch: Numbers) -> int:
    """The states of some words, and their number. `chosen` has a bit for each rank, or is empty."""
    count = 0
    for word in range(first, end):
        bits, rank = image[word] & _LOWER_HALF, image[word] >> 32 & _LOWER_HALF
        while bits:
            batch[count] = word * WORD + lowest_one(bits)
            count += _has_bit(chosen, rank) if chosen.size else 1
            bits &= bits - 1
            rank += 1
    return count


@kernel
def label_image(
    links: Numbers, done: Words, cyclic: Words, first: int, end: int, attractors: int
) -> int:
    """Overwrites links with attractor numbers, and returns how many there are so far.

    Each path is walked twice: marked as cyclic until it meets itself or a labelled state, then
    labelled, with the marks before its cycle taken back.
    """
    for start in range(first, end):
        if start + _AHEAD < end:  # most paths end within two links
            prefetch(links, links[start + _AHEAD])
            prefetch(links, links[links[start + _AHEAD // 2]])
        meeting: Any = start
        while not _has_bit(done, meeting) | _has_bit(cyclic, meeting):
            cyclic[meeting >> 6] ^= 1 << (meeting & 63)
            meeting = np.int64(links[meeting])
        is_new = 1 - _has_bit(done, meeting)
        label = attractors if is_new else np.int64(links[meeting])
        attractors += is_new
        at: Any = start
        before_cycle = 1
        while not _has_bit(done, at):
            before_cycle &= at != meeting
            cyclic[at >> 6] ^= before_cycle << (at & 63)
            done[at >> 6] ^= 1 << (at & 63)
            links[at], at = label, np.int64(links[at])
    return attractors
