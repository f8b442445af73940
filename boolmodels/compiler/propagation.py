"""Constant propagation: a node is frozen if the frozen nodes that it reads decide its rule."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from boolmodels.compiler.circuit import Circuit
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.tables import with_constants
from boolmodels.compiler.wide_rules import constant_value, remaining_rule, wide_nodes
from boolmodels.model.truth_tables import all_rows, column


class Freezing(NamedTuple):
    values: list[bool | None]
    """By node. None if it is not frozen."""
    remaining: dict[int, Table]
    """What is left of the other nodes' rules."""


def frozen_values(network: Network, assumed: Mapping[int, bool] | None = None) -> list[bool | None]:
    """By node, the value on which it ends in every run, or None. `assumed` wins over the rules.

    Each link is followed once, and strikes from its reader's table the rows it rules out.
    """
    wide = wide_nodes(network)
    values = [None if inputs else bool(bits) for inputs, bits in network.rules]
    for node, value in (assumed or {}).items():
        values[node] = value
    widths = [len(inputs) for inputs, _ in network.rules]
    ones = [bits for _, bits in network.rules]
    zeros = [all_rows(width) ^ bits for width, bits in zip(widths, ones, strict=True)]

    pending = [node for node, value in enumerate(values) if value is not None]
    stale = set(wide)
    while pending or stale:
        while pending:
            source = pending.pop()
            for node in network.readers[source]:
                if values[node] is not None:
                    continue
                if node in wide:
                    stale.add(node)
                    continue
                rows = column(network.regulators[node].index(source), widths[node])
                possible = rows if values[source] else ~rows
                ones[node] &= possible
                zeros[node] &= possible
                if not (ones[node] and zeros[node]):
                    values[node] = not zeros[node]
                    pending.append(node)
        # Wide rules are costly, so they wait until nothing else moves.
        for node in sorted(node for node in stale if values[node] is None):
            values[node] = constant_value(network, node, values)
            if values[node] is not None:
                pending.append(node)
        stale.clear()
    return values


def propagate_constants(network: Network, assumed: Mapping[int, bool]) -> Freezing:
    """The frozen values, and for each other node the regulators that still have an effect."""
    values, wide = frozen_values(network, assumed), wide_nodes(network)
    remaining = {
        node: remaining_rule(network, node, values)
        if node in wide
        else with_constants(network.rules[node], values)
        for node, value in enumerate(values)
        if value is None
    }
    return Freezing(values, remaining)


def settled(network: Network, values: Sequence[bool | None]) -> Network:
    """The same nodes, with the frozen ones constant. No rule or output reads those any more."""
    circuit = Circuit(len(network))
    algebra = circuit.algebra
    literals = [
        2 * node if value is None else algebra.true if value else algebra.false
        for node, value in enumerate(values)
    ]

    def folded(table: Table) -> Table:
        if max(table.inputs, default=-1) < len(network):
            return with_constants(table, values)
        return circuit.table(*network.evaluate([table], literals, algebra))

    rules = tuple(
        rule if value is None else Table((), int(value))
        for rule, value in zip(network.rules, values, strict=True)
    )
    rates = {node: own for node, own in network.rates.items() if values[node] is None}
    whole = replace(network, rules=rules, rates=rates).with_tables(folded)
    return replace(whole, wires=circuit.wires)
