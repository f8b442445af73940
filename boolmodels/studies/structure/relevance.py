"""Divides the nodes into the frozen core, the relevant components, and those that only follow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Literal

from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.propagation import propagate_constants
from boolmodels.records import dataclass

Kind = Literal["even loop", "odd loop", "complex"]


@dataclass(frozen=True)
class Component:
    """Relevant nodes that are connected. It is a loop if each of them reads just one other.

    Attributes:
        kind: `even loop`, `odd loop` or `complex`.
        nodes: Its nodes, in the order of the model.
    """

    kind: Kind
    nodes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Partition:
    """The nodes by their part in the dynamics.

    Attributes:
        frozen: The nodes that come to the same constant value from every start, and that value:
            a truth value, or the level of a node with levels.
        relevant: The other nodes that lie on a feedback loop or lead to one. They decide the
            attractors. A node that moves between three levels remembers its own, and so is one.
        followers: The rest, which are driven by the relevant nodes and do not act back.
        components: The connected groups of relevant nodes, largest first.
    """

    frozen: Mapping[str, int]
    relevant: tuple[str, ...]
    followers: tuple[str, ...]
    components: tuple[Component, ...]

    def __repr__(self) -> str:
        return (
            f"<{len(self.frozen)} frozen, {len(self.relevant)} relevant, "
            f"{len(self.followers)} following>"
        )


def partition(network: Network, assumed: Mapping[int, bool] | None = None) -> Partition:
    """What follows from the rules, once the `assumed` bits are taken to be frozen."""
    values, rules = propagate_constants(network, assumed or {})
    space = network.space
    names: Sequence[str] = network.nodes
    frozen: dict[str, int]
    if network.levels:
        names = [node for node, bits in zip(space.nodes, space.bits, strict=True) for _ in bits]
        frozen = {
            node: sum(map(bool, own)) if node in network.levels else bool(own[0])
            for node, bits in zip(space.nodes, space.bits, strict=True)
            if None not in (own := values[bits.start : bits.stop])
        }
    else:
        frozen = {name: on for name, on in zip(names, values, strict=True) if on is not None}
    relevant: set[str] = set()
    components = []
    for group in relevant_components({bit: rule.inputs for bit, rule in rules.items()}):
        if nodes := tuple(dict.fromkeys(names[bit] for bit in group if names[bit] not in relevant)):
            kind = _kind([rules[bit] for bit in group]) if len(nodes) == len(group) else "complex"
            components.append(Component(kind, nodes))
            relevant.update(nodes)
    moving = dict.fromkeys(names[bit] for bit in rules)
    return Partition(
        frozen=frozen,
        relevant=tuple(node for node in moving if node in relevant),
        followers=tuple(node for node in moving if node not in relevant),
        components=tuple(sorted(components, key=lambda component: -len(component.nodes))),
    )


def relevant_components(regulators: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """The connected groups of nodes from which a feedback loop can be reached, largest first.

    `regulators` gives for some nodes those among them that each reads.
    """
    readers = Counter(chain.from_iterable(regulators.values()))
    unread = [node for node in regulators if node not in readers]
    while unread:
        for source in regulators[unread.pop()]:
            readers[source] -= 1
            if not readers[source]:
                unread.append(source)
    neighbours = {node: [*regulators[node]] for node, count in readers.items() if count}
    for node in neighbours:
        for source in regulators[node]:
            neighbours[source].append(node)
    groups = []
    while neighbours:
        first, pending = neighbours.popitem()
        group = [first]
        while pending:
            if (node := pending.pop()) in neighbours:
                group.append(node)
                pending += neighbours.pop(node)
        groups.append(sorted(group))
    return sorted(groups, key=lambda group: (-len(group), group[0]))


def _kind(rules: Sequence[Table]) -> Kind:
    if any(len(rule.inputs) > 1 for rule in rules):
        return "complex"
    return "odd loop" if sum(rule.bits & 1 for rule in rules) % 2 else "even loop"
