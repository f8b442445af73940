"""All states of an attractor, from one of them.

Seen from downstream, the nodes of an attractor can be in any of their states at any time, and stay
there. So the attractor is a product, with one factor for each strongly connected part of the nodes
that can change, and no search has to go beyond one such part.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.logic.decisions import Decision, flattened, of_table
from boolmodels.engines.search.tables import StateTables

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function


class Members(NamedTuple):
    """A set of values of the nodes that are free in the attractor's trap space."""

    decision: Decision
    order: Sequence[int]
    size: int
    constant: Mapping[Decision, bool]
    """Those of the tests asked about that have one value in all its states."""


def members_by_tables(
    rules: Mapping[int, Decision], state: int, tests: Sequence[Decision], budget: Budget
) -> Members:
    tables, nodes = StateTables(rules, budget), list(rules)
    states = tables.forward(1 << sum((state >> node & 1) << at for at, node in enumerate(nodes)))
    passing = {test: tables.table(test) & states for test in tests}
    constant = {test: bool(part) for test, part in passing.items() if part in (0, states)}
    return Members(of_table(nodes, states), nodes[::-1], states.bit_count(), constant)


def members_by_diagrams(
    network: Network,
    rules: Mapping[int, Decision],
    state: int,
    tests: Sequence[Decision],
    budget: Budget,
) -> Members:
    from boolmodels.engines.bdd.reachability import AND, Transitions, diagram
    from boolmodels.engines.bdd.space import Space

    reads = {node: rule.reads for node, rule in rules.items()}
    budget.spend(tuning.ORDERING_NODE_WORK * len(rules))
    parts = [
        variable_order({node: sorted(set(part).intersection(reads[node])) for node in part}, budget)
        if len(part) > 2
        else part
        for part in strong_components(reads)
    ]
    space = Space(network, [node for part in parts for node in part], budget)
    factors = [space.true] * len(parts)
    number = {node: at for at, part in enumerate(parts) for node in part}
    variables = [space.cube(part) for part in parts]

    def somewhere(test: Decision, value: bool, own: int = -1) -> Function:
        """Where the other parts can give a test this value, as a function of the part `own`."""
        function = diagram(space, test) if value else ~diagram(space, test)
        for at in sorted({number[node] for node in test.reads} - {own}):
            function = space.metered(factors[at].apply_exists(AND, function, variables[at]))
            space.revisit(factors[at], 1)
        return function

    for at, part in enumerate(parts):
        moves = {
            node: space.now[node].ite(*(somewhere(rules[node], on, at) for on in (False, True)))
            for node in part
        }
        start = {node: space.true if state >> node & 1 else space.false for node in part}
        factors[at] = Transitions(space, moves).forward(space.matching(start))
    states = space.true
    for factor in reversed(factors):
        states = space.metered(factor & states)
    constant = {
        test: value
        for test in tests
        if not somewhere(test, not (value := test.holds(state))).satisfiable()
    }
    decision = flattened(states, {at: node for node, at in space.number.items()}, budget)
    return Members(decision, space.order, space.count_states(states), constant)


def strong_components(reads: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """Each after all that it reads."""
    import rustworkx

    graph: rustworkx.PyDiGraph[int, None] = rustworkx.PyDiGraph()
    index = {node: graph.add_node(node) for node in reads}
    graph.add_edges_from_no_data([(index[n], index[s]) for n in reads for s in reads[n]])
    parts = rustworkx.strongly_connected_components(graph)
    return [sorted(graph[at] for at in part) for part in parts]
