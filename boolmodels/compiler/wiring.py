"""The wiring graph of a network, and its components."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import rustworkx

from boolmodels.compiler.network import Network


def upstream_first(network: Network) -> list[list[int]]:
    """The strongly connected components, each after all that regulate it."""
    components = rustworkx.strongly_connected_components(_network_graph(network))
    return [sorted(component) for component in reversed(components)]


def independent_parts(network: Network, together: Iterable[Sequence[int]] = ()) -> list[list[int]]:
    """Sets of nodes with no link between them. Inputs that nothing else reads make one set.

    No group of nodes in `together` is divided.
    """
    inputs, graph = set(network.self_copying), _network_graph(network)
    graph.add_edges_from_no_data([link for nodes in together for link in pairwise(nodes)])
    components = rustworkx.weakly_connected_components(graph)
    unread = [node for component in components if component <= inputs for node in component]
    parts = [unread, *(component for component in components if not component <= inputs)]
    return sorted(sorted(part) for part in parts if part)


def _network_graph(network: Network) -> rustworkx.PyDiGraph[None, None]:
    graph = _graph(network.dependencies)
    for bits in network.levels.values():  # the bits of one node stay together
        graph.add_edges_from_no_data([(a, b) for a in bits for b in bits if abs(a - b) == 1])
    return graph


def _graph(regulators: Iterable[Sequence[int]]) -> rustworkx.PyDiGraph[None, None]:
    by_node = list(regulators)
    graph: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    graph.add_nodes_from([None] * len(by_node))
    graph.add_edges_from_no_data(
        [(source, node) for node, sources in enumerate(by_node) for source in sources]
    )
    return graph
