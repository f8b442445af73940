"""Follows constants through a network: from some step on, many nodes have one value in every run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from boolmodels.compiler.network import Network, Table


@dataclass(frozen=True)
class Freezing:
    waves: list[dict[int, bool]]
    """The nodes that become constant with the first step, with the second, and so on."""
    settled: Network
    """The rules once all of those are constant. They read no frozen node."""

    @property
    def values(self) -> dict[int, bool]:
        return {node: value for wave in self.waves for node, value in wave.items()}


def freeze(network: Network) -> Freezing:
    rules, wires = list(network.rules), list(network.wires)
    known: dict[int, bool] = {}
    waves = []
    while True:
        for at, wire in enumerate(wires):
            wires[at] = _given(wire, known)
            if not wires[at].inputs:
                known[len(rules) + at] = bool(wires[at].bits)
        rules = [_given(rule, known) for rule in rules]
        wave = {
            node: bool(rule.bits)
            for node, rule in enumerate(rules)
            if not rule.inputs and node not in known
        }
        if not wave:
            return Freezing(waves, replace(network, rules=tuple(rules), wires=tuple(wires)))
        waves.append(wave)
        known |= wave


def _given(table: Table, known: Mapping[int, bool]) -> Table:
    if known.keys().isdisjoint(table.inputs):
        return table
    for position, signal in reversed(list(enumerate(table.inputs))):
        if signal in known:
            table = table.holding(position, known[signal])
    return table.essential()
