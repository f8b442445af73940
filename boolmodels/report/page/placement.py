"""Where the nodes of a wiring diagram go, so that no two labels overlap."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np
import rustworkx as rx

_MOST_ON_A_RING = 14
_CELLS_PER_NODE = 2.2
_TRIES = 6


def place(nodes: int, links: Collection[tuple[int, int]], cell: complex) -> list[complex]:
    """A centre for each node, as x + iy. `cell` is the room that one node needs."""
    pairs = sorted({(min(link), max(link)) for link in links if link[0] != link[1]})
    graph: rx.PyGraph[None, None] = rx.PyGraph()
    graph.add_nodes_from([None] * nodes)
    graph.add_edges_from_no_data(pairs)

    def length(centres: list[complex]) -> float:
        return sum(abs(centres[one] - centres[other]) for one, other in pairs)

    arrange = _on_a_ring if nodes <= _MOST_ON_A_RING else _on_a_grid
    return min((arrange(_springs(graph, seed), cell) for seed in range(_TRIES)), key=length)


def _springs(graph: rx.PyGraph[None, None], seed: int) -> list[complex]:
    layout = rx.graph_spring_layout(graph, seed=seed, num_iter=300)
    # Rounded, because the sum of the forces is taken in no fixed order.
    return [complex(round(layout[n][0], 4), round(layout[n][1], 4)) for n in graph.node_indices()]


def _on_a_ring(points: list[complex], cell: complex) -> list[complex]:
    """In their order around the centre. On a ring no link passes through a node."""
    angles = np.argsort(np.argsort(np.angle(points), kind="stable")) * math.tau / len(points)
    across, down = (max(len(points), 4) * side for side in (0.2 * cell.real, 0.24 * cell.imag))
    return [complex(across * math.cos(angle), down * math.sin(angle)) for angle in angles]


def _on_a_grid(points: list[complex], cell: complex) -> list[complex]:
    """Each in the nearest free cell of a brick pattern, working outward from the centre."""
    radius = math.sqrt(_CELLS_PER_NODE * len(points) * cell.real * cell.imag / math.pi)
    centred = np.array(points) - complex(np.median(np.real(points)), np.median(np.imag(points)))
    order = np.argsort(np.abs(centred), kind="stable")
    # Springs crowd the core and fling loose nodes far out. Distances by rank fill a disc evenly.
    wanted = radius * np.sqrt(np.argsort(order) / len(points)) * np.exp(1j * np.angle(centred))
    reach = math.ceil(radius / min(cell.real, cell.imag))
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    free = (column + row % 2 / 2) * cell.real + 1j * row * cell.imag
    centres = [0j] * len(points)
    for node in order:
        nearest = np.argmin(np.abs(free - wanted[node]))
        centres[node] = complex(free[nearest])
        free = np.delete(free, nearest)
    return centres
