"""Divides the nodes into the frozen core, the relevant components, and those that only follow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import rustworkx

from boolmodels.compiler.network import Network, Table
from boolmodels.studies.tables import simplified
from boolmodels.studies.wide_rules import (
    effective_inputs,
    is_wide,
    rebuilt_rule,
    value_when_all_off,
)

Kind = Literal["even loop", "odd loop", "complex"]


@dataclass(frozen=True)
class Component:
    """Relevant nodes that are connected. It is a loop if each of them reads just one other."""

    kind: Kind
    nodes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Partition:
    frozen: Mapping[str, bool]
    """The nodes that come to the same constant value from every start."""
    relevant: tuple[str, ...]
    """The other nodes that lie on a feedback loop or lead to one. They decide the attractors."""
    followers: tuple[str, ...]
    """The rest, which are driven by the relevant nodes and do not act back."""
    components: tuple[Component, ...]
    """Largest first."""

    def __repr__(self) -> str:
        return (
            f"<{len(self.frozen)} frozen, {len(self.relevant)} relevant, "
            f"{len(self.followers)} following>"
        )


def partition(network: Network, assumed: Mapping[int, bool] | None = None) -> Partition:
    """What follows from the rules, once the `assumed` nodes are taken to be frozen."""
    frozen, rules = _propagate_constants(network, assumed or {})
    free = [node for node in range(len(network)) if node not in frozen]
    groups = _relevant_groups(free, rules)
    relevant = {node for group in groups for node in group}
    names = network.nodes
    return Partition(
        frozen={names[node]: frozen[node] for node in sorted(frozen)},
        relevant=tuple(names[node] for node in free if node in relevant),
        followers=tuple(names[node] for node in free if node not in relevant),
        components=tuple(
            Component(_kind([rules[node] for node in group]), tuple(names[node] for node in group))
            for group in groups
        ),
    )


def _propagate_constants(
    network: Network, assumed: Mapping[int, bool]
) -> tuple[dict[int, bool], list[Table]]:
    """The frozen nodes, and what is left of each rule. Of a wide rule only row 0 is filled in."""
    rules = list(network.rules)
    wide = {node for node in range(len(network)) if network.wires and is_wide(network, node)}
    readers = defaultdict(list)
    for node, regulators in enumerate(network.regulators):
        for regulator in regulators:
            readers[regulator].append(node)
    frozen = {node: bool(rule.bits) for node, rule in enumerate(rules) if not rule.inputs}
    frozen.update(assumed)
    pending = list(frozen)
    stale = wide - frozen.keys()  # wide rules are costly, so they wait until nothing else moves
    while pending or stale:
        if pending:
            source = pending.pop()
            changed = []
            for node in readers.pop(source, ()):
                inputs, bits = rules[node]
                if node in wide:
                    stale.add(node)
                elif source in inputs:
                    rules[node] = simplified(inputs, bits, inputs.index(source), frozen[source])
                    changed.append(node)
        else:
            changed, stale = sorted(stale - frozen.keys()), set()
            for node in changed:
                rule = rebuilt_rule(network, node, frozen)
                rules[node] = Table(effective_inputs(rule), value_when_all_off(rule))
        for node in changed:
            if not rules[node].inputs and node not in frozen:
                frozen[node] = bool(rules[node].bits)
                pending.append(node)
    return frozen, rules


def _relevant_groups(free: Sequence[int], rules: Sequence[Table]) -> list[list[int]]:
    """The connected groups of nodes from which a feedback loop can be reached."""
    index = {node: at for at, node in enumerate(free)}
    graph: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    graph.add_nodes_from([None] * len(free))
    graph.add_edges_from_no_data(
        [(index[source], at) for at, node in enumerate(free) for source in rules[node].inputs]
    )
    on_loops = [
        part[0]
        for part in rustworkx.strongly_connected_components(graph)
        if len(part) > 1 or graph.has_edge(part[0], part[0])
    ]
    sink = graph.add_node(None)  # lets one search find the ancestors of all loops
    graph.add_edges_from_no_data([(at, sink) for at in on_loops])
    relevant = rustworkx.ancestors(graph, sink)
    graph.remove_nodes_from([at for at in range(sink + 1) if at not in relevant])
    groups = [
        sorted(free[at] for at in part) for part in rustworkx.weakly_connected_components(graph)
    ]
    return sorted(groups, key=lambda group: (-len(group), group[0]))


def _kind(rules: Sequence[Table]) -> Kind:
    if any(len(rule.inputs) > 1 for rule in rules):
        return "complex"
    return "odd loop" if sum(rule.bits & 1 for rule in rules) % 2 else "even loop"
