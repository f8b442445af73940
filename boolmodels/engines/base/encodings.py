"""The forms in which engines hold many states, and the ways from one to another.

| form | what it is | good for |
|---|---|---|
| state | an integer with a bit for each node | one state of any size |
| number | its place on a `StateGrid`, without patterns that are no level | arrays over all states |
| columns | an integer for each node; bit k belongs to state k | rules on many states at once |
| words | an array with a row of 64-bit words for each state | kernels, sorting |
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate
from operator import mul, xor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.model.algebra import bit_vectors

Words = NDArray[np.uint64]
Numbers = NDArray[Any]
"""Of states: 64-bit integers, or Python's where those are too short."""
_FLAGS, _DIGITS = bytes.maketrans(b"01", b"\0\1"), bytes.maketrans(b"\0\1", b"01")


class StateGrid:
    """A state's number has one digit for each node. The nodes named `last` are the highest.

    Many states at once are *columns*: an integer for each bit of the network, whose bit k is its
    value in the k-th state.
    """

    def __init__(self, network: Network, last: Collection[str] = ()) -> None:
        space = network.space
        axes = sorted(range(len(space)), key=lambda node: space.nodes[node] in last)
        self.network, self.space = network, space
        self._is_binary = space.is_boolean and axes == sorted(axes)
        self.nodes = [space.nodes[node] for node in axes]
        self.shape = [space.highest[node] + 1 for node in axes]
        *self.strides, self.size = accumulate(self.shape, mul, initial=1)
        self.dtype = np.int64 if self.size < 2**62 else object
        place = {
            bit: (axis, level)
            for axis, node in enumerate(axes)
            for level, bit in enumerate(space.bits[node], 1)
        }
        self.places = [place[bit] for bit in range(len(network))]
        """For each bit, its digit, and the level from which it is on."""
        self.steps = [self.strides[axis] for axis, _ in self.places]
        """What each bit adds to the number."""

    def number(self, state: int) -> int:
        if self._is_binary:
            return state
        return sum(step for bit, step in enumerate(self.steps) if state >> bit & 1)

    def numbers(self, states: Words) -> Numbers:
        if self.dtype is object:
            return np.array([self.number(state_of(row)) for row in states], dtype=object)
        numbers = np.zeros(len(states), dtype=np.int64)
        for bit, step in enumerate(self.steps):
            numbers += bit_of(states, bit) * np.int64(step)
        return numbers

    def state(self, number: int) -> int:
        if self._is_binary:
            return number
        return sum(
            (self.digit(number, axis) >= level) << bit
            for bit, (axis, level) in enumerate(self.places)
        )

    def digit(self, numbers: Any, axis: int) -> Any:
        return numbers // self.strides[axis] % self.shape[axis]

    def columns(self, numbers: Numbers) -> list[int]:
        if self._is_binary and self.dtype is not object:
            return [packed(numbers & step != 0) for step in self.steps]
        return [packed(self.digit(numbers, axis) >= level) for axis, level in self.places]

    def block_columns(self, first: int, count: int) -> list[int]:
        """The columns of `count` states from `first` on. `count` is a stride, and divides that."""
        columns = []
        for axis, level in self.places:
            stride, period = self.strides[axis], self.strides[axis] * self.shape[axis]
            if stride >= count:
                column = -(self.digit(first, axis) >= level)
            else:
                column = (1 << period) - (1 << level * stride)
                while period < count:
                    column |= column << period
                    period *= 2
            columns.append(column & (1 << count) - 1)
        return columns

    def changes(self, columns: Sequence[int], count: int) -> list[int]:
        """For each bit, the states in which its rule would change it."""
        targets = self.network.evaluate(self.network.rules, columns, bit_vectors(count))
        return list(map(xor, targets, columns))

    def moves(self, numbers: Numbers) -> tuple[NDArray[np.bool_], Numbers]:
        """For each state, which bits can change; and state by state, where each change leads."""
        columns, count = self.columns(numbers), len(numbers)
        changes = unpacked(self.changes(columns, count), count).T
        state, bit = np.nonzero(changes)
        step = np.array(self.steps, dtype=self.dtype)[bit]
        return changes, numbers[state] + np.where(unpacked(columns, count)[bit, state], -step, step)


def packed(flags: NDArray[Any]) -> int:
    """A column: bit k is set where `flags[k]` is not zero."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def unpacked(columns: Sequence[int], count: int) -> NDArray[np.bool_]:
    """A row for each column."""
    width = -(-count // 8)
    data = np.frombuffer(b"".join(c.to_bytes(width, "little") for c in columns), dtype=np.uint8)
    rows = data.reshape(len(columns), width)
    return np.unpackbits(rows, axis=1, count=count, bitorder="little").view(np.bool_)


def words_of(states: Iterable[int], words: int) -> Words:
    data = b"".join(state.to_bytes(8 * words, "little") for state in states)
    return np.frombuffer(data, dtype=np.uint64).reshape(-1, words).copy()


def state_of(row: Words) -> int:
    return int.from_bytes(row.tobytes(), "little")


def bit_of(states: Words, bit: int) -> NDArray[Any]:
    return states.view(np.uint8)[:, bit >> 3] >> (bit & 7) & 1


def columns_of(states: Words, bits: int) -> list[int]:
    by_byte = np.ascontiguousarray(states.view(np.uint8).T)
    return [packed(by_byte[bit >> 3] & 1 << (bit & 7) != 0) for bit in range(bits)]


def words_from_columns(columns: Sequence[int], count: int, words: int) -> Words:
    return words_from_flags(unpacked(columns, count).T, words)


def words_from_flags(flags: NDArray[np.bool_], words: int) -> Words:
    data = np.packbits(flags, axis=1, bitorder="little")
    states = np.zeros((len(flags), words), dtype=np.uint64)
    states.view(np.uint8)[:, : data.shape[1]] = data
    return states


def distinct_rows(rows: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first of each distinct row, and for each row which of those it equals.

    They are in the order of the rows as numbers, whose lowest digits come first.
    """
    if len(rows) <= tuning.FEW_ROWS:
        keys = [state_of(row) for row in rows]
        place = {key: at for at, key in enumerate(sorted(set(keys)))}
        firsts, places = list(map(keys.index, place)), [place[key] for key in keys]
        return np.array(firsts, dtype=np.intp), np.array(places, dtype=np.intp)
    data = (
        np.ascontiguousarray(rows).view(np.uint8).reshape(len(rows), rows.shape[1] * rows.itemsize)
    )
    words = np.zeros((len(rows), max(-(-data.shape[1] // 8), 1)), dtype=np.uint64)
    words.view(np.uint8)[:, : data.shape[1]] = data
    if words.shape[1] > 1:  # most nodes of a large network are frozen
        words = words[:, np.append(True, (words[:, 1:] != words[:1, 1:]).any(axis=0))]
    order = np.lexsort(words.T)
    words, is_first = words.take(order, axis=0), np.ones(len(rows), dtype=np.bool_)
    is_first[1:] = (words[1:] != words[:-1]).any(axis=1)
    which = np.empty(len(rows), dtype=np.intp)
    which[order] = is_first.cumsum() - 1
    return order[is_first], which


def distinct_values(values: NDArray[Any]) -> NDArray[Any]:
    """Like `np.unique`, which would import `numpy.ma` on the way to the smallest report."""
    values = np.sort(values)
    distinct: NDArray[Any] = values[np.append(True, values[1:] != values[:-1])]
    return distinct


def set_bits(mask: int) -> Iterator[int]:
    return (at for at, bit in enumerate(bin(mask)[:1:-1]) if bit == "1")


def flags_of(state: int, bits: int) -> bytes:
    """A byte, 0 or 1, for each bit. To shift a state for each would take quadratic time."""
    return format(state, f"0{bits}b").encode()[: -bits - 1 : -1].translate(_FLAGS)


def state_from_flags(flags: Iterable[int]) -> int:
    return int(b"0" + bytes(flags)[::-1].translate(_DIGITS), 2)


def mask_of(nodes: Iterable[int]) -> int:
    return sum(1 << node for node in nodes)


def ranges(firsts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.intp]:
    """The ranges of these lengths from these numbers on, one after the other."""
    lengths = lengths.astype(np.intp)
    ends = lengths.cumsum()
    shifts: NDArray[np.intp] = np.repeat(firsts - ends + lengths, lengths)
    return np.arange(lengths.sum()) + shifts


def weighted_sums(rows: Sequence[int], weights: Sequence[int], width: int) -> NDArray[np.uint32]:
    """For each state, the sum of the weights of the rows in which its bit is set."""
    total = np.zeros(width, dtype=np.uint32)
    used = [(row, weight) for row, weight in zip(rows, weights, strict=False) if row]
    for flags, (_, weight) in zip(unpacked([row for row, _ in used], width), used, strict=True):
        total += flags.view(np.uint8) * np.uint32(weight)
    return total
