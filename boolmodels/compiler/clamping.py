"""Mutants of a compiled network, which are far cheaper to make than by compiling the model anew."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from boolmodels.compiler.network import Network
from boolmodels.compiler.propagation import settled


def clamped(network: Network, fix: Mapping[str, int]) -> Network:
    """The network with more of the model's nodes fixed, each at one of its levels."""
    space = network.space
    values: list[bool | None] = [None] * len(network)
    for node, level in fix.items():
        for at, bit in enumerate(space.bits[space.index[node]]):
            values[bit] = level > at + space.lowest.get(node, 0)
    held = [(bit, value) for bit, value in enumerate(values) if value is not None]
    agreeing = {
        name: state
        for name, state in network.states.items()
        if all(state >> bit & 1 == value for bit, value in held)
    }
    folded = replace(settled(network, values), fixed={**network.fixed, **fix}, states=agreeing)
    return _only(folded, [node for node in space.nodes if node not in fix])


def upstream_of_outputs(network: Network) -> tuple[str, ...]:
    """The nodes of the model from which a path leads to an output, or that are one."""
    space = network.space
    owner = [at for at, bits in enumerate(space.bits) for _ in bits]
    read = (s for output in network.outputs for table in output.thresholds for s in table.inputs)
    reached = {owner[signal] for signal in network.signals_behind(read) if signal < len(network)}
    pending = list(reached)
    while pending:
        bits = space.bits[pending.pop()]
        fresh = {owner[source] for bit in bits for source in network.dependencies[bit]} - reached
        reached |= fresh
        pending += fresh
    return tuple(space.nodes[at] for at in sorted(reached))


def behind_outputs(network: Network) -> Network:
    """Only the nodes upstream of the outputs. The phenotypes and their weights stay the same."""
    return _only(replace(network, states={}), upstream_of_outputs(network))


def _only(network: Network, nodes: Collection[str]) -> Network:
    """Some nodes of the model, in order. Neither they nor the outputs may read any other."""
    space = network.space
    return network.only([bit for node in nodes for bit in space.bits[space.index[node]]])
