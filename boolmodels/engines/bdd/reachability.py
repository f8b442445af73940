"""Asynchronous steps between sets of states, and all that a set leads to or comes from.

The closure is by saturation (Ciardo, Lüttgen and Siminiceanu 2001): nodes low in the diagram are
exhausted before a higher one moves, which keeps the diagrams on the way small.
"""

from __future__ import annotations

from collections.abc import Mapping

from oxidd.bdd import BDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.engines.bdd.space import Space
from boolmodels.engines.logic.decisions import Decision

AND = BooleanOperator.AND


def diagram(space: Space, decision: Decision) -> Function:
    return decision.folded(
        space.false, space.true, lambda node, off, on: space.metered(space.now[node].ite(on, off))
    )


class Transitions:
    """`moves[node]` is the set of states in which that node can change."""

    def __init__(self, space: Space, moves: Mapping[int, Function]) -> None:
        self.space = space
        self.moves = moves
        # A step of a node low in the diagram leaves all above it alone, so those come first.
        self.nodes = sorted(moves, key=space.number.__getitem__, reverse=True)

    @classmethod
    def of_rules(cls, space: Space, rules: Mapping[int, Function]) -> Transitions:
        return cls(space, {n: space.metered(rule ^ space.now[n]) for n, rule in rules.items()})

    def flipped(self, states: Function, node: int) -> Function:
        now = self.space.now[node]
        on, off = (states.apply_exists(AND, value, now) for value in (now, ~now))
        return self.space.metered(now.ite(off, on))

    def updated(self, states: Function, node: int, where: Function) -> Function:
        """The image when the node is updated in the states of `where`, and no other moves."""
        moves = self.moves[node] & where
        moving = self.space.metered(states & moves)
        if not moving.satisfiable():
            return states
        return self.space.metered(moves.imp_strict(states) | self.flipped(moving, node))

    def at_rest(self, states: Function) -> Function:
        for node in self.nodes:
            states = self.space.metered(self.moves[node].imp_strict(states))
        return states

    def forward(self, states: Function) -> Function:
        """All that can be reached from these states."""
        return self._saturated(states, None)

    def backward(self, states: Function, within: Function) -> Function:
        """The states of `within` from which these can be reached without leaving it."""
        return self._saturated(states, within)

    def _saturated(self, states: Function, within: Function | None) -> Function:
        space, nodes = self.space, self.nodes
        at, size = 0, states.node_count()
        while at < len(nodes) and states != within:
            node = nodes[at]
            if within is None:
                fresh = self.flipped(states & self.moves[node], node)
            else:
                fresh = self.flipped(states, node) & self.moves[node] & within
            grown = space.metered(states | fresh)
            space.budget.spend(10 + size // 8)
            if grown == states:
                at += 1
            else:
                at, states, size = 0, grown, grown.node_count()
        return states
