"""Diagrams of the BDD library as plain arrays: to count on them, to keep them as decisions, and
to move them from one store to another.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget

Indices = NDArray[np.int64]
Integers = NDArray[Any]
"""Python integers, in an array of objects."""
Distinct = Callable[[Indices], tuple[Indices, Indices]]


class DiagramArrays(NamedTuple):
    """Node 0 is false and node 1 is true. Every other node tests a variable, by its number."""

    roots: Indices
    variable: Indices
    low: Indices
    high: Indices

    def variables(self) -> list[int]:
        """The variables that are tested, from the top down."""
        return list(map(int, np.unique(self.variable[2:])))

    def children(self, nodes: Indices, bits: Sequence[int]) -> Indices:
        """A row for each level of the node that has these variables: where the nodes lead."""
        rows = []
        for bit in bits:
            rows.append(nodes)
            nodes = np.where(self.variable[nodes] == bit, self.high[nodes], nodes)
            rows = [np.where(self.variable[row] == bit, self.low[row], row) for row in rows]
        return np.array([*rows, nodes])

    def only_child(self, nodes: Indices, bits: Sequence[int]) -> tuple[Indices, Indices]:
        """Of diagrams that each hold one state: its level at these variables, and what follows."""
        level = np.zeros_like(nodes)
        for _ in bits:
            low = self.low[nodes]
            level += (low == 0) & (nodes > 1)
            nodes = low | self.high[nodes]
        return level, nodes

    def sizes(self, nodes: Sequence[Sequence[int]]) -> Integers:
        """How many states of these nodes each diagram node holds, if it tests no other.

        Each node is given by its variables, from the top down.
        """
        sizes = np.zeros(len(self.variable), dtype=object)
        sizes[1] = math.prod(len(bits) + 1 for bits in nodes)
        upward = np.argsort(self.variable)
        variables = self.variable[upward]
        for bits in reversed(nodes):
            first, last = variables.searchsorted([bits[0], bits[-1] + 1])
            if len(own := upward[first:last]):
                sizes[own] = sizes[self.children(own, bits)].sum(axis=0) // (len(bits) + 1)
        return sizes

    def upward(self) -> Iterator[tuple[int, int, int, int]]:
        """Each node that tests a variable, after its children: its number and three columns."""
        nodes = np.argsort(-self.variable, kind="stable")[:-2]
        columns = (nodes, self.variable[nodes], self.low[nodes], self.high[nodes])
        return zip(*(column.tolist() for column in columns), strict=True)


def read(functions: Sequence[Function], budget: Budget) -> DiagramArrays:
    manager = functions[0].manager
    found = [manager.false(), manager.true()]
    index = {function: at for at, function in enumerate(found)}

    def number(function: Function) -> int:
        at = index.setdefault(function, len(found))
        if at == len(found):
            found.append(function)
        return at

    roots = [number(function) for function in functions]
    variable: list[int | None] = [-1, -1]
    children = [0, 0, 1, 1]
    while fresh := found[len(variable) :]:
        budget.spend(tuning.READING_NODE_WORK * len(fresh))
        if len(found) > tuning.MOST_READ_NODES:
            raise MemoryError
        for function in fresh:
            variable.append(function.node_var())
            children += map(number, function.cofactors() or ())
    high, low = np.array(children, dtype=np.int64).reshape(-1, 2).T
    return DiagramArrays(
        np.array(roots, dtype=np.int64), np.array(variable, dtype=np.int64), low, high
    )


def distinct(keys: Indices) -> tuple[Indices, Indices]:
    """The distinct keys in increasing order, and in the shape of `keys`, the number of each."""
    flat = keys.ravel()
    order = flat.argsort()
    ordered = flat[order]
    is_new = np.ones(len(flat), dtype=np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    numbers = np.empty(len(flat), dtype=np.int64)
    numbers[order] = is_new.cumsum() - 1
    return ordered[is_new], numbers.reshape(keys.shape)


def halves(pairs: Indices) -> Indices:
    """A row of the nodes that stand from bit 32 on, and one of those below."""
    return np.array([pairs >> 32, pairs & 0xFFFFFFFF])


def merged(columns: Sequence[Indices], distinct: Distinct) -> tuple[list[Indices], Indices]:
    """The distinct rows of some columns of nodes, and the number of each old row among them.

    All rows that hold the node false become one row of zeros.
    """
    alive = np.logical_and.reduce([column != 0 for column in columns])
    columns = [column * alive for column in columns]
    numbers = columns[0]
    for column in columns[1:] or columns:
        keys, numbers = distinct(numbers << 32 | column)
    example = np.empty(len(keys), dtype=np.int64)
    example[numbers.ravel()] = np.arange(numbers.size)
    return [column.ravel()[example] for column in columns], numbers


def added_up(bins: Indices, values: Integers, length: int) -> Integers:
    sums = np.zeros((length, *values.shape[bins.ndim :]), dtype=object)
    np.add.at(sums, bins, values)
    return sums
