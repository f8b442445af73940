"""Updates 4,096 states at once, by running a `Program` on planes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.program import GATHER, WORD, Program
from boolmodels.engines.kernels.jit import subroutine
from boolmodels.engines.kernels.simd import (
    LANES,
    STRIPS,
    Planes,
    blank_planes,
    read,
    read_strip,
    strip_of,
    write,
    write_strip,
)

HALF_WORDS = LANES // WORD
"""Lane i is bit i // HALF_WORDS of the 32-bit number i % HALF_WORDS of a plane."""

NODES = 0
"""The first plane of the nodes."""


class Workspace(NamedTuple):
    """One thread's planes, in two views of the same memory."""

    planes: Planes
    numbers: NDArray[np.uint32]
    """After `transpose`, 32 planes are 4,096 numbers, one for each lane."""


def new_workspace(count: int) -> Workspace:
    planes = blank_planes(count)
    return Workspace(planes, planes.view(np.uint32).reshape(-1))


@subroutine
def transpose(planes: Planes, first: int) -> None:
    """Turn 32 planes into one number for each lane, or back: 128 bit matrices side by side."""
    width, mask = 16, 0x0000FFFF0000FFFF
    while width:
        shift, keep = strip_of(width), strip_of(mask)
        for pair in range(WORD // 2):
            low = first + pair + (pair & -width)
            for part in range(STRIPS):
                upper, lower = read_strip(planes, low, part), read_strip(planes, low + width, part)
                swapped = (upper >> shift ^ lower) & keep
                write_strip(planes, low, part, upper ^ swapped << shift)
                write_strip(planes, low + width, part, lower ^ swapped)
        width >>= 1
        mask ^= mask << width


@subroutine
def update(program: Program, work: Workspace, side: int) -> None:
    """One step, from the nodes in bank `side` to those in the other bank."""
    steps, planes = program.steps, work.planes
    for at in range(steps.shape[1]):
        target, condition = steps[side, at, 0], steps[side, at, 1]
        then, otherwise = steps[side, at, 2], steps[side, at, 3]
        if condition >= 0:
            for part in range(STRIPS):
                on = read_strip(planes, then >> 1, part) ^ strip_of(-(then & 1))
                off = read_strip(planes, otherwise >> 1, part) ^ strip_of(-(otherwise & 1))
                chosen = off ^ read_strip(planes, condition, part) & (on ^ off)
                write_strip(planes, target, part, chosen)
        elif condition == GATHER:
            transpose(planes, target)
        else:
            _read_table(program, work, target, then, otherwise)


@subroutine
def _read_table(program: Program, work: Workspace, target: int, offset: int, width: int) -> None:
    numbers = work.numbers
    rows = (2 * program.bank + 1) * HALF_WORDS
    for column in range(HALF_WORDS):
        bits = 0
        for bit in range(WORD):
            row = numbers[np.uint64(rows + bit * HALF_WORDS + column)] & (1 << width) - 1
            bits |= (program.tables[np.uint64(offset + (row >> 3))] >> (row & 7) & 1) << bit
        numbers[target * HALF_WORDS + column] = bits


@subroutine
def copy_planes(planes: Planes, source: int, target: int, count: int) -> None:
    for at in range(count):
        write(planes, target + at, read(planes, source + at))
