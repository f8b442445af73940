"""Asynchronous runs, one change at a time. After a change, only its readers are looked at.

States are rows of 64-bit words. Each run carries its own random numbers, so that its course does
not depend on which thread takes it, nor on the runs beside it. Where no compiler works, the
same functions run as they are, given arrays of 64-bit numbers.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base.encodings import Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, lowest_one, uint32

Indices = NDArray[np.uint32]
Flags = NDArray[np.uint8]

OFF, ON, EITHER = 1, 2, 3
"""The values that a node can have in a subspace."""

STEADY, CHANGES, ASK = 0, 1, 3
"""Entries of `Rules.moves`. A wide rule has no table, and is asked when its node's turn comes."""

GOING, FIXED, HOME = 0, 1, 2

_ONE, _HALF = np.uint64(1), np.uint64(32)
BETWEEN_LOOKS = 16  # changes, between two tests of whether a run is home


class Rules(NamedTuple):
    first_link: Indices
    links: Indices
    """For each node, rows of a reader, and the bit of that reader's row which this node is."""
    moves: Flags
    """The tables, which say whether a node would change. The lowest bit of a row is its own."""
    first_choice: Indices
    choices: Indices
    """Each rule again, as rows of (test, if off, if on). They name places in `Walker.values`."""
    roots: Indices


class Walker(NamedTuple):
    """One thread's memory."""

    words: Words
    rows: Indices
    """For each node, the place in `Rules.moves` that applies in the state `words`."""
    values: Flags
    """Of the nodes, then of the two constants, then of each choice."""
    queue: Indices
    """The nodes that would change, and some that no longer would."""
    queued: Flags
    trail: Indices
    order: Indices


class Homes(NamedTuple):
    """Trap spaces that hold one attractor each, and by run the one to look out for, or -1."""

    values: Words
    free: Words
    of_run: NDArray[np.int64]


@subroutine
def next_random(random: Any) -> Any:
    """Knuth's linear congruence. Only its upper half is used."""
    return random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@subroutine
def below(random: Any, bound: Any) -> Any:
    return uint32((random >> _HALF) * np.uint64(bound) >> _HALF)


@subroutine
def is_set(words: Words, bit: Any) -> Any:
    return words[uint32(bit >> 6)] >> np.uint64(bit & 63) & _ONE != 0


@subroutine
def toggle(words: Words, bit: Any) -> None:
    words[uint32(bit >> 6)] ^= _ONE << np.uint64(bit & 63)


@subroutine
def target(rules: Rules, values: Flags, node: Any) -> Any:
    """What a rule can give."""
    return value_at(rules, values, rules.roots[node], rules.first_choice[node])


@subroutine
def value_at(rules: Rules, values: Flags, place: Any, first_choice: Any) -> Any:
    """Follows the choices while they are decided, and then tries them all."""
    nodes = len(rules.roots)
    while place >= nodes + 2:
        choice = uint32(place - nodes - 2)
        test = rules.choices[choice, 0]
        if test >= nodes or values[test] == EITHER:
            for at in range(first_choice, uint32(choice + 1)):
                given = int64(values[rules.choices[at, 0]])
                off, on = values[rules.choices[at, 1]], values[rules.choices[at, 2]]
                values[uint32(nodes + 2 + at)] = off & -(given & 1) | on & -(given >> 1)
            break
        place = rules.choices[choice, values[test]]
    return int64(values[place])


@subroutine
def store(walker: Walker, state: Words) -> None:
    for word in range(len(walker.words)):
        state[word] = walker.words[word]


@subroutine
def move_to(rules: Rules, walker: Walker, state: Words) -> None:
    for word in range(len(state)):
        differing = int64(state[word] ^ walker.words[word])
        walker.words[word] = state[word]
        while differing:
            node = uint32(64 * word + lowest_one(differing))
            differing &= differing - 1
            walker.values[node] ^= EITHER
            walker.rows[node] ^= 1
            for link in range(rules.first_link[node], rules.first_link[node + 1]):
                walker.rows[rules.links[link, 0]] ^= rules.links[link, 1]


@subroutine
def load(rules: Rules, walker: Walker, state: Words) -> int:
    """Returns the length of the queue."""
    move_to(rules, walker, state)
    count = 0
    for node in range(len(walker.rows)):
        walker.queue[uint32(count)] = node
        walker.queued[node] = moves = rules.moves[walker.rows[node]] & 1
        count += moves
    return count


@subroutine
def would_change(rules: Rules, walker: Walker, node: Any) -> Any:
    move = rules.moves[walker.rows[node]]
    if move == ASK:
        return target(rules, walker.values, node) != walker.values[node]
    return move != STEADY


@subroutine
def _walk(
    rules: Rules, walker: Walker, count: int, random: Any, turns: int, width: int, times: Any
) -> tuple[int, Any, int]:
    """Returns the length of the queue, the random numbers, and the links followed.

    A turn is a change. Given a `width`, it is a draw among so many nodes, of which those beyond
    the queue do nothing; and `times` then gains the turn at each fall, and loses it at each rise.
    """
    queue, queued, rows = walker.queue, walker.queued, walker.rows
    turn = work = 0
    while count and turn < turns:
        random = next_random(random)
        place = below(random, max(count, width))
        turn += width > 0
        if place >= count:
            continue
        node = queue[place]
        count -= 1
        queue[place], queued[node] = queue[uint32(count)], 0
        if not would_change(rules, walker, node):
            continue
        turn += width == 0
        if len(times):
            times[node, 0] += turn if walker.values[node] == ON else -turn
            times[node, 1] += 1
        toggle(walker.words, node)
        walker.values[node] ^= EITHER
        rows[node] ^= 1
        first, last = rules.first_link[node], rules.first_link[node + 1]
        work += 6 + int64(last) - int64(first)
        for link in range(first, last):
            reader = rules.links[link, 0]
            row = uint32(rows[reader] ^ rules.links[link, 1])
            rows[reader] = row
            # Without a branch, which the processor could not foresee.
            joins = rules.moves[row] & 1 & ~queued[reader]
            queue[uint32(count)] = reader
            queued[reader] |= joins
            count += joins
    return count, random, work + turn * (width > 0)


@subroutine
def enclose(rules: Rules, values: Flags, trail: Indices, count: int, free: Words) -> int:
    """Marks in `free` the smallest trap space around `values`, and returns the work.

    The first `count` of `trail` are the nodes that would change.
    """
    for at in range(count):
        values[trail[at]] = EITHER
    done = work = 0
    while done < count:
        node = trail[done]
        done += 1
        toggle(free, node)
        for link in range(rules.first_link[node], rules.first_link[node + 1]):
            reader = rules.links[link, 0]
            work += 4
            if values[reader] != EITHER and target(rules, values, reader) != values[reader]:
                values[reader] = EITHER
                trail[count] = reader
                count += 1
    return work


@subroutine
def is_home(words: Words, homes: Homes, home: Any) -> Any:
    away = np.uint64(0)
    for word in range(len(words)):
        away |= words[word] & ~homes.free[home, word] ^ homes.values[home, word]
    return away == 0


@subroutine
def conclude(rules: Rules, walker: Walker, count: int, free: Words) -> tuple[int, int]:
    """`FIXED`, or `GOING` with the trap space marked in `free`; and the work."""
    moving = 0
    for at in range(count):
        walker.trail[moving] = walker.queue[at]
        moving += would_change(rules, walker, walker.queue[at])
    if not moving:
        return FIXED, 0
    work = enclose(rules, walker.values, walker.trail, moving, free)
    for node in range(len(walker.rows)):
        walker.values[node] = OFF + is_set(walker.words, node)
    return GOING, work


@kernel
def advance(
    rules: Rules,
    walker: Walker,
    states: Words,
    seeds: Words,
    homes: Homes,
    changes: int,
    free: Words,
    outcomes: Flags,
    no_times: NDArray[np.int64],
) -> int:
    """Take each run some changes further. For one still `GOING`, set its trap space in `free`."""
    work, nodes = 0, len(walker.rows)
    for run in range(len(states)):
        count, random, home = load(rules, walker, states[run]), seeds[run], homes.of_run[run]
        left, outcome = changes, GOING
        while count and left > 0 and outcome == GOING:
            turns = left if home < 0 else min(left, BETWEEN_LOOKS)
            count, random, followed = _walk(rules, walker, count, random, turns, 0, no_times)
            left, work = left - turns, work + followed
            if home >= 0 and is_home(walker.words, homes, home):
                outcome = HOME
        store(walker, states[run])
        if outcome == GOING:
            outcome, followed = conclude(rules, walker, count, free[run])
            work += followed
        seeds[run], outcomes[run] = random, outcome
        work += nodes // 2
    return work


@kernel
def wander(
    rules: Rules,
    walker: Walker,
    states: Words,
    seeds: Words,
    widths: NDArray[np.int64],
    duration: int,
    times: NDArray[np.int64],
) -> int:
    """Let each run go on for a time in which each node has `duration` turns, on average.

    A run's width is more than the nodes that can change in it. If `times` has room for them, it
    gets by run and node the turns spent on, and the number of changes.
    """
    work = 0
    for run in range(len(states)):
        count, turns, own = load(rules, walker, states[run]), duration * widths[run], times[run]
        _, random, followed = _walk(rules, walker, count, seeds[run], turns, widths[run], own)
        seeds[run] = random
        work += followed
        for node in range(len(own)):
            own[node, 0] += turns * (walker.values[node] == ON)
        store(walker, states[run])
    return work


@kernel
def flip_levels(
    states: Words, seeds: Words, nodes: NDArray[np.int64], sizes: NDArray[np.int64], order: Any
) -> None:
    """Each seed has a row of `states` for each of the rising `sizes`: flip so many of `nodes`.

    A node is its first bit and its number of bits, which is 0 if its flip has no effect.
    """
    for start in range(len(seeds)):
        random, done = seeds[start], 0
        for at in range(len(nodes)):
            order[at] = at
        for kind in range(len(sizes)):
            state = states[start * len(sizes) + kind]
            if kind:
                for word in range(len(state)):
                    state[word] = states[start * len(sizes) + kind - 1, word]
            while done < sizes[kind]:
                random = next_random(random)
                place = done + int64(below(random, len(nodes) - done))
                chosen = order[place]
                order[place] = order[done]
                done += 1
                first, bits, level = nodes[chosen, 0], nodes[chosen, 1], 0
                for bit in range(first, first + bits):
                    level += is_set(state, bit)
                random = next_random(random)
                other = int64(below(random, bits))
                other += other >= level
                for bit in range(min(level, other), min(max(level, other), bits)):
                    toggle(state, first + bit)
