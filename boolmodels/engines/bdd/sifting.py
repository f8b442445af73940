"""Improves the variable order for some functions, by Rudell's sifting.

OxiDD chooses no order, and each swap in it rewrites all that its store holds. So the diagram is
copied into arrays, one layer for each variable, where a swap touches two layers and no others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.bdd.space import Space
from boolmodels.engines.logic.arrays import DiagramArrays, Indices, distinct, read


class Sifter:
    """Reorders whenever some functions have doubled in size since the last time."""

    def __init__(self) -> None:
        self._due_at = tuning.WORTH_SIFTING

    def is_due(self, space: Space, functions: Sequence[Function]) -> bool:
        return _size(functions) > max(self._due_at, tuning.LEAST_SIFTED_WIDTH * len(space.order))

    def sifted(self, space: Space, functions: Sequence[Function]) -> tuple[Space, list[Function]]:
        """The functions in a new space, whose order suits them better."""
        space, functions = _sift(space, functions)
        self._due_at = max(self._due_at, 2 * _size(functions))
        return space, functions


def _size(functions: Sequence[Function]) -> int:
    return sum(function.node_count() for function in functions)


def _sift(space: Space, functions: Sequence[Function]) -> tuple[Space, list[Function]]:
    layers = _Layers(read(functions, space.budget), space.budget)
    widths = dict(zip(layers.order, layers.widths, strict=True))
    for variable in sorted(widths, key=lambda variable: -widths[variable])[
        : tuning.MOST_SIFTED_VARIABLES
    ]:
        layers.move_to_best_place(variable)
    node_of = {number: node for node, number in space.number.items()}
    nodes = [node_of[number] for number in layers.order]
    moved = space.reordered(_merged(nodes, space.order))
    variables = {at: moved.now[node] for at, node in enumerate(nodes)}
    return moved, moved.rebuilt(layers.listing(), variables)


class _Layers:
    """Every path meets every layer. Row 0 of a layer is where its nodes lead with the variable off.

    `widths` counts the nodes that a diagram would keep: those whose two children differ.
    """

    def __init__(self, listing: DiagramArrays, budget: Budget) -> None:
        self._budget = budget
        self.order = listing.variables()
        nodes, self._roots = distinct(listing.roots)
        self._layers: list[Indices] = []
        for variable in self.order:
            nodes, leads_to = distinct(listing.children(nodes, [variable]))
            budget.spend(tuning.SWAP_WORK + len(nodes) // 4)
            self._layers.append(leads_to)
        self._ends = nodes
        self.widths = list(map(_width, self._layers))

    def move_to_best_place(self, variable: int) -> None:
        start = self.order.index(variable)
        before = best = self._saved()
        least = sum(self.widths)
        for swaps in (range(start - 1, -1, -1), range(start, len(self.order) - 1)):
            self.order, self._layers, self.widths = before
            self.order, self._layers, self.widths = self._saved()
            for size in self._sizes_after(swaps[: tuning.FARTHEST_SIFT]):
                if size < least:
                    least, best = size, self._saved()
                elif size > least * tuning.SIFTING_GROWTH:
                    break
        self.order, self._layers, self.widths = best

    def listing(self) -> DiagramArrays:
        """With each variable numbered by its layer."""
        columns = [np.array([[-1, -1], [0, 1], [0, 1]])]
        numbers, count = self._ends, 2
        for at in reversed(range(len(self.order))):
            low, high = numbers[self._layers[at]]
            kept = np.flatnonzero(low != high)
            columns.append(np.array([np.full(len(kept), at), low[kept], high[kept]]))
            numbers = low
            numbers[kept] = np.arange(count, count := count + len(kept))
        return DiagramArrays(numbers[self._roots], *np.concatenate(columns, axis=1))

    def _saved(self) -> tuple[list[int], list[Indices], list[int]]:
        return list(self.order), list(self._layers), list(self.widths)

    def _sizes_after(self, swaps: range) -> Iterator[int]:
        """Swaps each of these layers in turn with the one below it."""
        order, layers, widths = self.order, self._layers, self.widths
        for at in swaps:
            upper, lower = layers[at], layers[at + 1]
            self._budget.spend(tuning.SWAP_WORK + upper.size // 12)
            keys, upper = distinct(lower.take(upper[0], 1) << 32 | lower.take(upper[1], 1))
            lower = np.array([keys >> 32, keys & 0xFFFFFFFF])
            layers[at : at + 2] = upper, lower
            widths[at : at + 2] = _width(upper), _width(lower)
            order[at : at + 2] = order[at + 1], order[at]
            yield sum(widths)


def _width(layer: Indices) -> int:
    return int(np.count_nonzero(layer[0] != layer[1]))


def _merged(nodes: list[int], old_order: list[int]) -> list[int]:
    """All nodes, with each that the function does not test still behind its old neighbour."""
    behind: dict[int | None, list[int]] = {None: []} | {node: [node] for node in nodes}
    leader = None
    for node in old_order:
        if node in behind:
            leader = node
        else:
            behind[leader].append(node)
    return [node for group in behind.values() for node in group]
