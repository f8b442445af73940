"""The mean of a function over the states h flips away from an attractor's, for every h at once.

A flip of one node leaves a function that does not depend on that node as it is. It multiplies
one whose mean over the node's m + 1 levels is zero by -1/m. So in a basis of products of such
functions (Walsh's, for Boolean nodes) flipping is a multiplication, by a number that hangs only
on how many nodes of each m the basis function depends on: its *order*.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache, cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.kernels.chains import Floats


class FlipBasis:
    """For functions over a grid of this shape, lowest digit first. Each is a row of an array."""

    def __init__(self, shape: Sequence[int]) -> None:
        self._shape = tuple(shape)
        self._size = prod(shape)
        self._nodes = Counter(shape)
        self.orders = prod(count + 1 for count in self._nodes.values())

    def transformed(self, rows: Floats) -> Floats:
        """In the orthonormal basis. Each pass moves the digits that it has done to the top."""
        count, pending = len(rows), self._shape
        while pending:
            done = max(at for at in range(1, 6) if prod(pending[:at]) <= tuning.WIDEST_BASIS)
            basis, pending = _basis(pending[:done]), pending[done:]
            rows = basis @ rows.reshape(count, -1, len(basis)).transpose(0, 2, 1)
        return rows.reshape(count, self._size)

    def spectra(self, shares: Floats, chances: Floats) -> Floats:
        """The scalar products of transformed rows, order by order."""
        by_order, firsts = self._by_order
        # NumPy adds each stretch in pairs, which keeps the rounding near 1e-16.
        return np.add.reduceat((shares * chances).take(by_order, axis=1), firsts, axis=1)

    def spectrum_at(self, state: int, chances: Floats) -> Floats:
        """The spectrum for a fixed point, in one pass over a row that is not transformed.

        A single state is a product over the nodes, and so over the lower and upper half of them.
        """
        halves, middle = [], len(self._shape) // 2
        for shape in (self._shape[:middle], self._shape[middle:]):
            parts = np.eye(1, self.orders)
            for levels in shape:
                state, level = divmod(state, levels)
                raised = np.roll(parts, self._steps[levels], axis=1)
                blocks = [(parts - raised) / levels] * levels
                blocks[level] = blocks[level] + raised
                parts = np.concatenate(blocks)
            halves.append(parts)
        low, high = halves
        pairs = high.T @ (chances.reshape(len(high), len(low)) @ low)
        orders = np.add.outer(*[np.arange(self.orders)] * 2)
        return np.asarray(np.bincount(orders.ravel(), pairs.ravel())[: self.orders], np.float64)

    def curves(self, harmless: int, fatal: int) -> Floats:
        """Turns a spectrum into P_ret(h), given the nodes off the grid whose flip is always undone,
        and those whose flip never is."""
        means = np.ones((1, harmless + 1))
        for _ in range(fatal):
            means = _with_node(means, 0.0)
        for levels, count in self._nodes.items():
            blocks = [means]
            for _ in range(count):
                dependent = _with_node(blocks[-1], -1 / (levels - 1))
                blocks = [
                    *np.split(_with_node(np.concatenate(blocks), 1.0), len(blocks)),
                    dependent,
                ]
            means = np.concatenate(blocks)
        return means

    def single_flips(self, states: NDArray[Any], masses: Floats, chances: Floats) -> Floats:
        """For each node, the chances one flip of it away from these states, times their masses."""
        sums, flat, stride = np.zeros(len(self._shape)), chances.ravel(), 1
        for axis, levels in enumerate(self._shape):
            level = states // stride % levels
            for turn in range(1, levels):
                others = flat[states + ((level + turn) % levels - level) * stride]
                sums[axis] += (masses * others).sum() / (levels - 1)
            stride *= levels
        return sums

    @cached_property
    def _steps(self) -> dict[int, int]:
        """What a node of so many levels adds to the number of an order."""
        step, steps = 1, {}
        for levels, count in self._nodes.items():
            steps[levels], step = step, step * (count + 1)
        return steps

    @cached_property
    def _by_order(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        orders, steps = np.zeros(1, dtype=np.uint16), self._steps
        for levels in self._shape:
            orders = np.concatenate([orders, *[orders + steps[levels]] * (levels - 1)])
        counts = np.bincount(orders)
        return orders.argsort(kind="stable"), counts.cumsum() - counts


@cache
def _basis(shape: tuple[int, ...]) -> Floats:
    basis: Any = np.ones((1, 1))
    for levels in shape:
        basis = np.kron(_helmert(levels), basis)
    return np.asarray(basis)


def _helmert(levels: int) -> Floats:
    """Orthonormal rows, of which the first is constant."""
    rows = np.tril(np.ones((levels, levels)), -1) - np.diag(np.arange(levels))
    rows[0] = 1.0
    lengths: Floats = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / lengths


def _with_node(means: Floats, factor: float) -> Floats:
    """Mean products of h factors out of n, from those out of n - 1. h / n of them hold the new."""
    n = means.shape[1]
    holding = np.arange(1, n + 1) / n
    wider = np.zeros((len(means), n + 1))
    wider[:, :n] = means
    wider[:, 1:] *= 1 - holding
    wider[:, 1:] += factor * holding * means
    return wider
