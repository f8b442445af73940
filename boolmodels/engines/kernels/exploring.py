"""The states that asynchronous runs can reach, breadth first, with a hash table of those seen."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base.encodings import Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, prefetch
from boolmodels.engines.kernels.walks import (
    Flags,
    Indices,
    Rules,
    Walker,
    load,
    toggle,
    would_change,
)

HASHED, KNOWN, DONE, MOVES = range(4)


class Frontier(NamedTuple):
    states: Words
    """In the order found, with one spare row."""
    slots: Indices
    """A power of two of them: 0, or one more than the number of a state."""
    starts: Indices
    targets: Indices
    bits: Indices
    """For each move, the bit that it changes."""
    counts: NDArray[np.int64]
    """The states in `slots`, those found, those whose moves are listed, and their moves."""


@subroutine
def _home(slots: Indices, state: Words) -> Any:
    mixed = np.uint64(0)
    for word in range(len(state)):
        mixed = (mixed ^ state[word]) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    return int64(mixed >> np.uint64(32)) & len(slots) - 1


@subroutine
def _slot(frontier: Frontier, state: Words) -> Any:
    """The one that holds a state, or the empty one where it belongs."""
    slot = _home(frontier.slots, state)
    while frontier.slots[slot]:
        other, differing = int64(frontier.slots[slot]) - 1, np.uint64(0)
        for word in range(len(state)):
            differing |= state[word] ^ frontier.states[other, word]
        if not differing:
            break
        slot = slot + 1 & len(frontier.slots) - 1
    return slot


@kernel
def explore(rules: Rules, walker: Walker, frontier: Frontier, last: int, halted: Flags) -> int:
    """Lists the moves of the states before `last`, while there is room. Returns the work.

    `halted` marks, from the first that is not done, the states that get no moves. It may be empty.
    """
    counts, states, nodes, work = frontier.counts, frontier.states, len(walker.rows), 0
    for number in range(counts[HASHED], counts[KNOWN]):
        frontier.slots[_slot(frontier, states[number])] = number + 1
    known, first, moves = counts[KNOWN], counts[DONE], counts[MOVES]
    done = first
    while done < min(known, last) and known + nodes < len(states):
        if moves + nodes > len(frontier.targets):
            break
        before = moves
        if not (len(halted) and halted[done - first]):
            for at in range(load(rules, walker, states[done])):
                node = walker.queue[at]
                if would_change(rules, walker, node):
                    frontier.bits[moves] = node
                    moves += 1
                    toggle(walker.words, node)
                    prefetch(frontier.slots, _home(frontier.slots, walker.words))
                    toggle(walker.words, node)
        for move in range(before, moves):
            for word in range(len(walker.words)):
                states[known, word] = walker.words[word]
            toggle(states[known], frontier.bits[move])
            slot = _slot(frontier, states[known])
            if not frontier.slots[slot]:
                known += 1
                frontier.slots[slot] = known
            frontier.targets[move] = frontier.slots[slot] - 1
        done += 1
        frontier.starts[done] = moves
        work += nodes + max(20, 5 * len(walker.words)) * (moves - before)  # a state is copied
    counts[HASHED], counts[KNOWN], counts[DONE], counts[MOVES] = known, known, done, moves
    return work
