"""The Markov chain of a network's changes, and its strongly connected components.

Steps that change nothing are left out: they do not alter where a run ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Numbers, StateGrid, ranges, unpacked
from boolmodels.engines.base.rates import rates_of_moves
from boolmodels.engines.kernels.chains import (
    Chain,
    Components,
    Floats,
    find_components,
)
from boolmodels.engines.kernels.jit import KernelsUnusableError, either

_Block = tuple[NDArray[np.bool_], Numbers, Floats | None]
"""For some states, which bits can change; and move by move, the target and the rate."""


def block_size(grid: StateGrid) -> int:
    return max(stride for stride in (*grid.strides, grid.size) if stride <= tuning.STATES_AT_ONCE)


def chain_of_range(grid: StateGrid, first: int, count: int, budget: Budget) -> Chain:
    """Of whole blocks of states that lead to no others, numbered from 0."""
    size = block_size(grid)
    bits = [bit for bit, step in enumerate(grid.steps) if step < count]
    steps = np.array([grid.steps[bit] for bit in bits], dtype=np.int32)
    low = int((steps < size).sum())
    bits.sort(key=grid.steps.__getitem__)
    steps.sort()
    columns = grid.block_columns(first, size)
    offsets = np.where(unpacked([columns[bit] for bit in bits], size).T, -steps, steps).copy()
    offsets += np.arange(size, dtype=np.int32)[:, None]

    def block(start: int) -> _Block:
        budget.spend(0)  # it is paid for beforehand, but may have been interrupted
        columns = grid.block_columns(first + start, size)
        changes = grid.changes(columns, size)
        if start:
            high = np.where([columns[bit] & 1 for bit in bits[low:]], -steps[low:], steps[low:])
            np.add(np.arange(size, dtype=np.int32)[:, None], high, out=offsets[:, low:])
        moving = unpacked([changes[bit] for bit in bits], size).T
        targets = offsets.take(np.flatnonzero(moving)) + start
        return moving, targets, _rates(grid, columns, moving, bits)

    return _joined(map(block, range(0, count, size)), count, len(bits))


def chain_among(grid: StateGrid, numbers: Numbers) -> Chain:
    """Of sorted states that lead to no others."""
    if grid.size <= 16 * len(numbers):
        places = np.empty(grid.size, dtype=np.uint32)
        places[numbers] = np.arange(len(numbers))
        place_of: Any = places.take
    else:
        place_of = numbers.searchsorted

    def block(first: int) -> _Block:
        own = numbers[first : first + tuning.STATES_AT_ONCE]
        changes, targets = grid.moves(own)
        columns = grid.columns(own) if grid.network.rates else ()
        return changes, place_of(targets), _rates(grid, columns, changes, range(len(grid.steps)))

    blocks = map(block, range(0, len(numbers), tuning.STATES_AT_ONCE))
    return _joined(blocks, len(numbers), len(grid.steps))


def _rates(
    grid: StateGrid, columns: Sequence[int], moving: NDArray[np.bool_], bits: Sequence[int]
) -> Floats | None:
    if not grid.network.rates:
        return None
    states, places = np.nonzero(moving)
    changed = np.array(bits, dtype=np.intp)[places]
    return rates_of_moves(grid.network, columns, len(moving), states, changed)


def _joined(blocks: Iterable[_Block], count: int, bits: int) -> Chain:
    starts = np.zeros(count + 1, dtype=np.uint32)
    targets = np.empty(count * bits, dtype=np.uint32)  # pages that stay unused take no memory
    rates, states, moves = np.zeros(0), 0, 0
    for changes, reached, own in blocks:
        starts[states + 1 : states + 1 + len(changes)] = changes.sum(axis=1, dtype=np.uint16)
        targets[moves : moves + len(reached)] = reached
        if own is not None:
            rates = rates if states else np.empty(len(targets))
            rates[moves : moves + len(reached)] = own
        states, moves = states + len(changes), moves + len(reached)
    return Chain(starts.cumsum(dtype=np.uint32), targets[:moves], rates[:moves])


def moves_from(chain: Chain, states: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    """How many moves each of these states has, and all their targets and rates."""
    degrees = (chain.starts[states + 1] - chain.starts[states]).astype(np.intp)
    moves = ranges(chain.starts[states], degrees)
    rates = chain.rates[moves] if len(chain.rates) else np.broadcast_to(1.0, len(moves))
    return degrees, chain.targets[moves], rates


def generators(chain: Chain, parts: NDArray[Any]) -> Floats:
    """The dense matrices of rates, for rows of equally many states that lead to no others."""
    count, size = parts.shape
    states, rows = parts.ravel(), np.arange(count * size)
    degrees, targets, rates = moves_from(chain, states)
    order, matrices = states.argsort(), np.zeros((count * size, size))
    places = rows.repeat(degrees), order[states[order].searchsorted(targets)] % size
    np.add.at(matrices, places, rates)
    matrices[rows, rows % size] = -matrices.sum(axis=1)
    return matrices.reshape(count, size, size)


def part_of(chain: Chain, states: NDArray[Any]) -> Chain:
    """The chain among sorted states that lead to no others."""
    starts = np.zeros(len(states) + 1, dtype=np.uint32)
    starts[1:] = (chain.starts[states + 1] - chain.starts[states]).cumsum()
    targets = np.empty(starts[-1], dtype=np.uint32)
    part = Chain(starts, targets, np.empty(len(targets) if len(chain.rates) else 0))
    places = np.empty(len(chain.starts), dtype=np.uint32)
    places[states] = np.arange(len(states))
    for at in range(0, len(states), tuning.STATES_AT_ONCE):
        _, reached, rates = moves_from(chain, states[at : at + tuning.STATES_AT_ONCE])
        targets[starts[at] : starts[at] + len(reached)] = places[reached]
        if len(chain.rates):
            part.rates[starts[at] : starts[at] + len(reached)] = rates
    return part


def strong_components(chain: Chain, budget: Budget) -> Components:
    def search(find: Callable[..., int], *given: Any) -> int:
        while (count := find(*given, tuning.VISITS_AT_ONCE)) < 0:
            budget.spend(0)  # it is paid for beforehand, but may have been interrupted
        return count

    size = len(chain.starts) - 1
    if size > tuning.NUMPY_STATES:
        states, bounds, marks, stack, path = (
            np.zeros(length, dtype=np.uint32) for length in (size, size + 1, size, size, 4 * size)
        )
        found = Components(states, bounds, np.zeros(size, dtype=np.uint8))
        try:
            count = search(
                find_components, chain, found, marks, stack, path, np.zeros(10, np.int64)
            )
            return Components(states, bounds[: count + 1], found.closed[:count])
        except KernelsUnusableError as error:
            budget.without_kernels = error
            budget.spend(10 * tuning.UNCOMPILED_CHAIN_COST * len(chain.targets))
    lists: list[Any] = [[0] * length for length in (size, size + 1, size, size, size, 4 * size)]
    moves = Chain(chain.starts.tolist(), chain.targets.tolist())
    count = search(
        either(find_components, False), moves, Components(*lists[:3]), *lists[3:], [0] * 10
    )
    return Components(
        np.array(lists[0], dtype=np.uint32),
        np.array(lists[1][: count + 1], dtype=np.uint32),
        np.array(lists[2][:count], dtype=np.uint8),
    )
