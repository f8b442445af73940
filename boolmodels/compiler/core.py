"""Removes the nodes that only follow the others.

A node from which no feedback loop can be reached has no say in where a run ends. Without such
followers a network keeps its attractors, their lengths and their weights, and flipping a follower
is always undone. So the engines work on the rest, the feedback core.
"""

from __future__ import annotations

from dataclasses import replace

from boolmodels.compiler.network import Network
from boolmodels.records import dataclass


@dataclass(frozen=True)
class FeedbackCore:
    network: Network
    members: tuple[int, ...]
    """For each node of the core, its index in the whole network."""
    followers: tuple[int, ...]
    """The other nodes, each after those that it reads."""
    delay: int
    """Steps after which the followers no longer show their own start values."""

    def project(self, state: int) -> int:
        """The core's part of a state of the whole network."""
        return sum((state >> node & 1) << at for at, node in enumerate(self.members))


def feedback_core(network: Network) -> FeedbackCore:
    readers = [0] * len(network)
    for regulators in network.dependencies:
        for regulator in regulators:
            readers[regulator] += 1
    for bits in network.levels.values():  # a node with levels remembers its own
        for bit in bits:
            readers[bit] += 1
    unread = [node for node, count in enumerate(readers) if not count]
    followers: list[int] = []
    delay = 0
    while unread:
        delay += 1
        followers += unread
        layer, unread = unread, []
        for node in layer:
            for regulator in network.dependencies[node]:
                readers[regulator] -= 1
                if not readers[regulator]:
                    unread.append(regulator)
    members = tuple(node for node, count in enumerate(readers) if count)
    return FeedbackCore(subnetwork(network, members), members, tuple(reversed(followers)), delay)


def subnetwork(network: Network, members: tuple[int, ...]) -> Network:
    """Some nodes that read no others, in order, and with all bits of a node or none."""
    bare = replace(network, inputs=(), fixed={}, states={}, held=False, outputs=())
    return bare.only(members)
