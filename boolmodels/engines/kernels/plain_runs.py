"""The kernels of `kernels/runs.py` on Python's integers, for where those cannot be compiled.

They take the same arguments and give the same results. Ctrl-C reaches them anywhere, so they are
given all steps in one call.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_, xor

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import WORD, Program
from boolmodels.engines.base.encodings import packed, unpacked, weighted_sums
from boolmodels.engines.base.stepper import POWERS, Stepper
from boolmodels.engines.kernels.runs import RETURNED, STREAM_STEP, Batch, Int64s, uniform
from boolmodels.engines.kernels.simd import LANES


def run_until_repeat(
    program: Program,
    work: object,
    first: int,
    states: Batch,
    homes: Batch,
    horizon: int,
    outcomes: Int64s,
    begin: int,
    end: int,
) -> int:
    own, stepper = slice(first, first + LANES), Stepper(program)
    width = len(outcomes[own])
    now = anchor = _rows(states[:, own], program.nodes)
    home = _rows(homes[:, own], program.nodes) if len(homes) else None
    running, step = (1 << width) - 1, 0
    while step < horizon and running:
        now, step = stepper(now, width), step + 1
        for goal, outcome in ((home, RETURNED), (anchor, step)):
            if goal is not None and (arrived := running & ~reduce(or_, map(xor, now, goal), 0)):
                running ^= arrived
                outcomes[own][unpacked([arrived], width)[0]] = outcome
    _store(now, states[:, own])
    return step


def tour_cycles(
    program: Program,
    work: object,
    first: int,
    states: Batch,
    delays: Batch,
    steps: int,
    found: Batch,
    changes: int,
    begin: int,
    end: int,
) -> None:
    own, stepper = slice(first, first + LANES), Stepper(program)
    width = states[:, own].shape[1]
    now = stop = _rows(states[:, own], program.nodes)
    record = [0] * len(now) if changes else now
    for step in range(1, steps):
        now = stepper(now, width)
        if changes:
            record = list(map(or_, record, map(xor, now, stop)))
            continue
        smaller = 0
        for new, least in zip(now, record, strict=True):  # the highest node that differs decides
            smaller ^= (new ^ least) & (least ^ smaller)
        record = _taken(smaller, now, record)
        stop = _taken(packed(delays[0, own] == step), now, stop)
    _store(record, found[:, own])
    _store(stop, states[:, own])


def flip_nodes(
    states: Batch,
    seeds: NDArray[np.uint64],
    nodes: Int64s,
    sizes: Int64s,
    order: Int64s,
    begin: int,
    end: int,
) -> None:
    streams = seeds[begin:end].copy()
    starts, flipped = np.arange(len(streams)), 0
    orders = np.repeat(nodes.astype(np.int32)[:, None], len(streams), axis=1)
    flips = np.zeros((len(states) + 1, len(streams)), dtype=np.uint32)  # the last row takes -1
    for j, size in enumerate(sizes):
        while flipped < size:
            streams += STREAM_STEP
            drawn = flipped + (uniform(streams) * (len(nodes) - flipped)).astype(np.intp)
            node, orders[drawn, starts] = orders[drawn, starts], orders[flipped].copy()
            flips[node // WORD, starts] ^= np.uint32(1) << (node % WORD).astype(np.uint32)
            flipped += 1
        states[:, j :: len(sizes)][:, begin:end] ^= flips[:-1]


def _rows(states: Batch, nodes: int) -> list[int]:
    return [packed(states[node // WORD] & POWERS[node % WORD] != 0) for node in range(nodes)]


def _store(rows: Sequence[int], states: Batch) -> None:
    for word, values in enumerate(states):
        values[:] = weighted_sums(rows[word * WORD : (word + 1) * WORD], POWERS, len(values))


def _taken(lanes: int, source: list[int], target: list[int]) -> list[int]:
    if not lanes:
        return target
    return [old ^ lanes & (old ^ new) for new, old in zip(source, target, strict=True)]
