"""Follows trajectories of any number of nodes, 4,096 side by side.

Runs are the columns of an array whose row j holds nodes 32 j to 32 j + 31. A kernel takes the
4,096 columns from `first` on, and needs `extra_planes` beyond the program's own.

A kernel is deaf to Ctrl-C, so a call takes only the steps from `begin` to `end`. The runs wait in
the workspace for the next.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import (
    LANES,
    Plane,
    Planes,
    lowest_one,
    merged,
    read,
    repeated,
    write,
)
from boolmodels.engines.kernels.stepping import (
    HALF_WORDS,
    NODES,
    Workspace,
    copy_planes,
    transpose,
    update,
)

Batch = NDArray[np.uint32]
Int64s = NDArray[np.int64]

RETURNED = -1

STREAM_STEP = np.uint64(0x9E3779B97F4A7C15)


def extra_planes(program: Program) -> int:
    return 2 * program.bank + WORD


@subroutine
def _load(work: Workspace, plane: int, states: Batch, first: int) -> None:
    """Lanes past the last run repeat the first, so that they finish when it does."""
    for word in range(len(states)):
        source = states[word, first : first + LANES]
        target = work.numbers[(plane + word * WORD) * HALF_WORDS :]
        for lane in range(source.size):
            target[lane] = source[lane]
        for lane in range(source.size, LANES):
            target[lane] = source[0]
        transpose(work.planes, plane + word * WORD)


@subroutine
def _store(work: Workspace, plane: int, states: Batch, first: int) -> None:
    for word in range(len(states)):
        transpose(work.planes, plane + word * WORD)
        source = work.numbers[(plane + word * WORD) * HALF_WORDS :]
        target = states[word, first : first + LANES]
        for lane in range(target.size):
            target[lane] = source[lane]


@subroutine
def _differing(planes: Planes, one: int, other: int, nodes: int) -> Plane:
    lanes = repeated(0)
    for node in range(nodes):
        lanes = lanes | read(planes, one + node) ^ read(planes, other + node)
    return lanes


@subroutine
def _record(work: Workspace, plane: int, outcomes: Int64s, value: int) -> None:
    for column in range(HALF_WORDS):
        bits = np.int64(work.numbers[plane * HALF_WORDS + column])
        while bits:
            lane = lowest_one(bits) * HALF_WORDS + column
            if lane < outcomes.size:
                outcomes[lane] = value
            bits &= bits - 1


@subroutine
def _take(planes: Planes, lanes: Plane, source: int, target: int, nodes: int) -> None:
    """Copies the states of some lanes."""
    for node in range(nodes):
        old = read(planes, target + node)
        write(planes, target + node, old ^ lanes & (old ^ read(planes, source + node)))


@kernel
def run_until_repeat(
    program: Program,
    work: Workspace,
    first: int,
    states: Batch,
    homes: Batch,
    horizon: int,
    outcomes: Int64s,
    begin: int,
    end: int,
) -> int:
    """One round of Brent's cycle search. Moves the states on, and returns the steps so far.

    The round is over when those are `horizon`, or fewer than `end`.

    A run that meets its state in `homes`, which may be empty, gets the outcome RETURNED. One that
    first comes back to where this round began gets the length of its cycle. Others keep 0.
    """
    planes, n = work.planes, program.nodes
    anchor, home, finished = program.planes, program.planes + program.bank, len(planes) - 1
    going = finished - 1
    if not begin:
        _load(work, NODES, states, first)
        _load(work, home, homes, first)
        copy_planes(planes, NODES, anchor, n)
        write(planes, going, repeated(-1))
    running, step = read(planes, going), begin
    while step < end and merged(running):
        update(program, work, step & 1)
        step += 1
        for returning in range(len(homes) > 0, -1, -1):
            away = _differing(planes, program.bank * (step & 1), home if returning else anchor, n)
            arrived = running ^ running & away
            if merged(arrived):
                running = running & away
                write(planes, finished, arrived)
                _record(work, finished, outcomes[first:], RETURNED if returning else step)
    write(planes, going, running)
    if step < end or step == horizon:
        copy_planes(planes, program.bank * (step & 1), NODES, n)
        _store(work, NODES, states, first)
    return step


@kernel
def tour_cycles(
    program: Program,
    work: Workspace,
    first: int,
    states: Batch,
    delays: Batch,
    steps: int,
    found: Batch,
    changes: int,
    begin: int,
    end: int,
) -> None:
    """Goes round cycles of at most `steps` states, and finds the smallest state of each.

    With `changes`, it finds the nodes that change on each instead. Otherwise, each of `states` is
    also moved on by its own number of steps in `delays`.
    """
    planes, n = work.planes, program.nodes
    least, stop, delay = program.planes, program.planes + program.bank, len(planes) - WORD
    if not begin:
        _load(work, NODES, states, first)
        _load(work, delay, delays, first)
        copy_planes(planes, NODES, stop, program.bank)
        for node in range(program.bank):
            write(planes, least + node, read(planes, NODES + node) & repeated(changes - 1))
    for step in range(begin or 1, end):
        update(program, work, ~step & 1)
        now = program.bank * (step & 1)
        if changes:
            for node in range(n):
                changed = read(planes, now + node) ^ read(planes, stop + node)
                write(planes, least + node, read(planes, least + node) | changed)
            continue
        smaller = repeated(0)
        for node in range(n):  # the highest node that differs decides
            record = read(planes, least + node)
            smaller = smaller ^ (read(planes, now + node) ^ record) & (record ^ smaller)
        if merged(smaller):
            _take(planes, smaller, now, least, n)
        due = repeated(-1)
        for bit in range(WORD):
            due = due & (read(planes, delay + bit) ^ repeated((step >> bit & 1) - 1))
        if merged(due):
            _take(planes, due, now, stop, n)
    if end == steps:
        _store(work, least, found, first)
        _store(work, stop, states, first)


@kernel
def flip_nodes(
    states: Batch,
    seeds: NDArray[np.uint64],
    nodes: Int64s,
    sizes: Int64s,
    order: Int64s,
    begin: int,
    end: int,
) -> None:
    """Perturbs `len(sizes)` neighbouring columns, which hold one state, for each of some seeds.

    They get the first `sizes[0]`, `sizes[1]`, ... of `nodes` flipped, in an order shuffled for
    that seed. A node of -1 is one whose flip has no effect. `order` is scratch.
    """
    for start in range(begin, end):
        stream, flipped = seeds[start], 0
        for at in range(nodes.size):
            order[at] = nodes[at]
        for j in range(sizes.size):
            run = start * sizes.size + j
            if j:
                for word in range(len(states)):
                    states[word, run] = states[word, run - 1]
            while flipped < sizes[j]:
                stream += STREAM_STEP
                drawn = flipped + int(uniform(stream) * (nodes.size - flipped))
                node, order[drawn] = order[drawn], order[flipped]
                if node >= 0:
                    states[node // WORD, run] ^= 1 << node % WORD
                flipped += 1


@subroutine
def uniform(counter: Any) -> Any:
    """A number in [0, 1), by SplitMix64. Outside a kernel, it takes an array."""
    mixed = (counter ^ counter >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return ((mixed ^ mixed >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53
