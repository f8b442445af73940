"""Improves the variable order for some functions, by Rudell's sifting.

OxiDD chooses no order, and each swap in it rewrites all that its store holds. So the diagram is
copied into arrays, one layer for each variable, where a swap touches two layers and no others.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.bdd.space import Space
from boolmodels.engines.bdd.store import NodeLayer, Store
from boolmodels.engines.logic.arrays import DiagramArrays, halves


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
    layers = _Layers(space.store.read(functions), space.store)
    widths = {
        variable: layer.width for variable, layer in zip(layers.order, layers.layers, strict=True)
    }
    for variable in sorted(widths, key=lambda variable: -widths[variable])[
        : tuning.MOST_SIFTED_VARIABLES
    ]:
        layers.move_to_best_place(variable)
    node_of = {number: node for node, number in space.number.items()}
    nodes = [node_of[number] for number in layers.order]
    moved = space.reordered(_merged(nodes, space.order))
    variables = {at: moved.now[node] for at, node in enumerate(nodes)}
    return moved, moved.store.rebuilt(layers.listing(), variables)


class _Layers:
    def __init__(self, listing: DiagramArrays, store: Store) -> None:
        self._store = store
        self.order = listing.variables()
        nodes, self._roots = store.distinct(listing.roots)
        self.layers: list[NodeLayer] = []
        for variable in self.order:
            nodes, (low, high) = store.distinct(listing.children(nodes, [variable]))
            store.budget.spend(tuning.SWAP_WORK + len(nodes) // 4)
            self.layers.append(NodeLayer.of(low << 32 | high))
        self._ends = nodes

    def move_to_best_place(self, variable: int) -> None:
        start = self.order.index(variable)
        before = best = self.order, self.layers
        least = 0
        for swaps in (range(start - 1, -1, -1), range(start, len(self.order) - 1)):
            order, layers, growth = list(before[0]), list(before[1]), 0
            size = sum(layer.width for layer in layers)
            for at in swaps[: tuning.FARTHEST_SIFT]:
                upper, lower = layers[at : at + 2]
                self._store.budget.spend(tuning.SWAP_WORK + len(upper.pairs) // 6)
                layers[at : at + 2] = self._store.swapped(upper.pairs, lower.pairs)
                order[at : at + 2] = order[at + 1], order[at]
                growth += layers[at].width + layers[at + 1].width - upper.width - lower.width
                if growth < least:
                    least, best = growth, (list(order), list(layers))
                elif size + growth > (size + least) * tuning.SIFTING_GROWTH:
                    break
        self.order, self.layers = best

    def listing(self) -> DiagramArrays:
        """With each variable numbered by its layer."""
        columns = [np.array([[-1, -1], [0, 1], [0, 1]])]
        numbers, count = self._ends, 2
        for at in reversed(range(len(self.order))):
            low, high = numbers[halves(self.layers[at].pairs)]
            kept = np.flatnonzero(low != high)
            columns.append(np.array([np.full(len(kept), at), low[kept], high[kept]]))
            numbers = low
            numbers[kept] = np.arange(count, count := count + len(kept))
        return DiagramArrays(numbers[self._roots], *np.concatenate(columns, axis=1))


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
