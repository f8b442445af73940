"""Counts the pairs of a cycle state and a basin state by their Hamming distance.

Large basins are bitsets whose nodes are summed out. Small ones go pair by pair, and very long
cycles by Walsh-Hadamard transforms. Columns of the counts are as in `PairCounter.count_pairs`.
"""

from __future__ import annotations

from math import comb
from typing import Any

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
    merged,
    popcount,
    popcounts,
    read,
    read_strip,
    strip_of,
    write,
    write_strip,
)
from boolmodels.engines.kernels.stepping import Workspace, new_workspace

TILE = 64
"""Blocks whose bitsets are counted together, while they are in cache."""

_STRIP_BITS = 9
"""A strip is the 512 states that differ only in the first 9 nodes."""

_LAST_FIELD = 5
"""Counts end in fields of 32 bits. The 16 fields of a strip stand for the nodes from this on."""

_FIELDS = 1 << _STRIP_BITS - _LAST_FIELD
_DISTANCES = 33  # from 0 to 32
_BETWEEN_TOTALS = 1 << 20  # sources, each of which adds less than 2^12 to a field

NODE, START, COLUMNS, MASK = range(4)
"""The entries of a plan, which has a row for each table."""


def plan_sums(blocks: int) -> Words:
    """The bitset of a tile, and then the tables that are left as its nodes are summed out.

    Table k has columns of k + 1 strips, one for each distance in the first k nodes. A node that
    tells strips apart halves the columns. Only when the counts would overflow their fields does a
    node within the words take its turn: it doubles the fields, whose lower halves the mask selects.
    """
    across, within, columns, start = _STRIP_BITS, 0, blocks * STRIPS, 0
    plan = [(0, 0, columns, 0)]
    while within < _LAST_FIELD or columns > 1:
        field, most = 1 << within, comb(len(plan), len(plan) // 2)
        if columns > 1 and not most >> field:
            node, mask, across, columns = across, 0, across + 1, columns // 2
        else:
            node, mask, within = within, (1 << 64) // ((1 << field) + 1), within + 1
        plan.append((node, start, columns, mask))
        start += len(plan) * columns
    return np.array(plan)


def room_for_sums(plan: Words) -> Workspace:
    """For the tables, and after them, the totals by field and distance."""
    strips = plan[-1, START] + len(plan) + _FIELDS * _DISTANCES
    return new_workspace(int(strips) // STRIPS + 1)


@subroutine
def _sum_out(
    old: Planes, first: int, tables: Planes, plan: Words, table: int, state: int, held: int
) -> None:
    """Members that agree with the state in a node keep their distance, and the others gain one."""
    node, new, mask = plan[table, NODE], plan[table, START], plan[table, MASK]
    own, free = state >> node & 1, strip_of((held >> node & 1) - 1)
    lower, same, other = strip_of(mask), strip_of(own << node), strip_of(1 - own << node)
    for _ in range(plan[table, COLUMNS]):
        gained = strip_of(0)
        if mask:
            for distance in range(table):
                both = read_strip(old, 0, first + distance)
                write_strip(tables, 0, new + distance, (both >> same & lower) + gained)
                gained = both >> other & (lower & free)
            first += table
        else:
            for distance in range(table):
                kept = read_strip(old, 0, first + own * table + distance)
                write_strip(tables, 0, new + distance, kept + gained)
                gained = read_strip(old, 0, first + (1 - own) * table + distance) & free
            first += 2 * table
        write_strip(tables, 0, new + table, gained)
        new += table + 1


@subroutine
def _take_totals(sums: Numbers, first: int, used: int, held: int, counts: Words) -> None:
    """Sums out the last nodes, for each value of them whose bit is in `used`."""
    while used:
        own = lowest_one(used)
        used &= used - 1
        for field in range(_FIELDS):
            apart, counted = popcount(field ^ own), not (field ^ own) & held >> _LAST_FIELD
            for distance in range((counts.size >> 1) - 3):
                at = np.uint64((first + own * _DISTANCES + distance) * _FIELDS + field)
                counts[np.uint64(apart + distance)] += sums[at] * counted
                sums[at] = 0


@kernel
def count_in_tile(
    bitsets: Planes,
    sources: Words,
    plan: Words,
    held: int,
    work: Workspace,
    counts: Words,
    first: int,
) -> None:
    """Cycle states against bitsets of the blocks from `first` on, by summing out node after node.

    A source is a state, the number of its bitset, and its row of the counts. Only states that
    agree with it in the bits `held` are counted. It takes over the tables of the source before it
    as far as the two agree, so sources are best sorted by the nodes of the plan.
    """
    n, tables, last = counts.shape[1] >> 1, work.planes, plan.shape[0] - 1
    blocks, result = plan[0, COLUMNS] // STRIPS, plan[last, START]
    totals = result + last + 1
    plane, before, used, empty = -1, 0, 0, 0
    for source in range(sources.shape[0]):
        state, row, table = sources[source, 0], sources[source, 2], 1
        far = (first ^ state >> BLOCK_BITS) & -blocks
        if plane != sources[source, 1] * blocks:
            plane, before, empty = sources[source, 1] * blocks, -1, 0
            while empty < blocks and not merged(read(bitsets, plane + empty)):
                empty += 1
        if empty < blocks and not far & held >> BLOCK_BITS:
            while before >= 0 and table <= last and not (state ^ before) >> plan[table, NODE] & 1:
                table += 1
            for at in range(table, last + 1):
                old, start = (tables, plan[at - 1, START]) if at > 1 else (bitsets, plane * STRIPS)
                _sum_out(old, start, tables, plan, at, state, held)
            before, own = state, state >> _LAST_FIELD & _FIELDS - 1
            used |= 1 << own
            total = totals + own * _DISTANCES + popcount(far)
            for at in range(last + 1):
                found = read_strip(tables, 0, result + at)
                write_strip(tables, 0, total + at, read_strip(tables, 0, total + at) + found)
            for node in range(0 if far & far - 1 else n):
                flipped = state ^ 1 << node
                block = (flipped >> BLOCK_BITS) - first
                if 0 <= block < blocks:
                    member = bitsets[plane + block, flipped >> 6 & WORDS - 1] >> (flipped & 63)
                    counts[row, n + 1 + node] += member & 1
        following = source + 1
        if (
            following == sources.shape[0]
            or sources[following, 2] != row
            or not following & _BETWEEN_TOTALS - 1
        ):
            _take_totals(work.numbers, totals, used, held, counts[row])
            used = 0


@kernel
def count_one_by_one(
    first: int,
    labels: NDArray[Any],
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
