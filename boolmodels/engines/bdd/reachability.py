"""Asynchronous steps between sets of states, and all that a set leads to or comes from.

The closure is by saturation (Ciardo, Lüttgen and Siminiceanu 2001): nodes low in the diagram are
exhausted before a higher one moves, which keeps the diagrams on the way small.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from oxidd.bdd import BDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.bdd.space import Space
from boolmodels.engines.logic.decisions import Decision, states_of
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.model.algebra import Algebra

AND = BooleanOperator.AND


def diagram(space: Space, decision: Decision) -> Function:
    return decision.folded(
        space.false, space.true, lambda node, off, on: space.metered(space.now[node].ite(on, off))
    )


def algebra_of(space: Space) -> Algebra[Function]:
    return Algebra(
        space.false,
        space.true,
        lambda a, b: space.metered(a & b),
        lambda a, b: space.metered(a | b),
        lambda a, b: space.metered(a ^ b),
    )


def space_of(logic: Logic, budget: Budget) -> Space:
    """For all nodes, in the order that the wiring suggests."""
    if len(logic.rules) > tuning.MOST_DIAGRAM_VARIABLES:
        raise GaveUp(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes take part in feedback")
    reads = {node: rule.reads for node, rule in enumerate(logic.rules)}
    return Space(logic.network, variable_order(reads, budget), budget)


def one_of(space: Space, states: Function) -> int:
    return next(states_of(states, space.number))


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

    @classmethod
    def of_logic(cls, space: Space, logic: Logic) -> Transitions:
        return cls.of_rules(space, {n: diagram(space, logic.rules[n]) for n in space.changing})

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

    def step(self, states: Function, node: int, is_forward: bool) -> Function:
        """Where a change of this node leads from these states, or where it comes from."""
        if is_forward:
            return self.flipped(states & self.moves[node], node)
        return self.flipped(states, node) & self.moves[node]

    def growth(self, states: Function, within: Function | None) -> Iterator[tuple[int, Function]]:
        """Each set on the way to the closure, and the node that gave it. Backward, if `within`."""
        space, nodes = self.space, self.nodes
        at, size = 0, states.node_count()
        while at < len(nodes) and states != within:
            fresh = self.step(states, nodes[at], within is None)
            grown = space.metered(states | (fresh if within is None else fresh & within))
            space.budget.spend(10 + size // 8)
            if grown == states:
                at += 1
            else:
                yield nodes[at], grown
                at, states, size = 0, grown, grown.node_count()

    def _saturated(self, states: Function, within: Function | None) -> Function:
        last = deque(self.growth(states, within), maxlen=1)
        return last[0][1] if last else states


def outgrows(steps: Transitions, start: Function, goal: Function, most: int) -> bool:
    """Whether runs that stop at the goal reach more than so many states."""
    space = steps.space
    moves = {node: space.metered(own & ~goal) for node, own in steps.moves.items()}
    growth = Transitions(space, moves).growth(start, None)
    return any(space.count_states(states) > most for _, states in growth)


def any_path(steps: Transitions, start: Function, goal: Function) -> tuple[int, list[int]] | None:
    """A first state, and the nodes that change. It keeps every set of the saturation."""
    space, history = steps.space, [(-1, start)]
    growth = steps.growth(start, None)
    while not (met := space.metered(history[-1][1] & goal)).satisfiable():
        if (grown := next(growth, None)) is None:
            return None
        history.append(grown)
    state, changes, at = one_of(space, met), [], len(history)
    while at := bisect_left(history, True, hi=at, key=lambda own: space.contains(own[1], state)):
        changes.append(history[at][0])
        state ^= 1 << changes[-1]
        space.budget.spend(len(space.order) * at.bit_length())
    return state, changes[::-1]


def shortest_path(
    steps: Transitions, start: Function, goal: Function, longest: int
) -> tuple[int, list[int]] | None:
    """Of at most so many changes. Breadth first from both ends, always on the smaller side."""
    space, ahead, behind = steps.space, [start], [goal]
    while not (met := space.metered(ahead[-1] & behind[-1])).satisfiable():
        if len(ahead) + len(behind) - 2 >= longest:
            return None
        side = min(ahead, behind, key=lambda layers: layers[-1].node_count())
        grown = side[-1]
        for node in steps.nodes:
            grown = space.metered(grown | steps.step(side[-1], node, side is ahead))
        space.revisit(grown, len(steps.nodes))
        side.append(grown)

    def descent(state: int, layers: Sequence[Function], is_forward: bool) -> Iterator[int]:
        for layer in reversed(layers[:-1]):
            space.budget.spend(len(space.order) ** 2 // 4)
            for node in steps.nodes:
                other = state ^ 1 << node
                source = state if is_forward else other
                if space.contains(steps.moves[node], source) and space.contains(layer, other):
                    state = other
                    yield node
                    break

    middle = first = one_of(space, met)
    earlier = list(descent(middle, ahead, False))
    for node in earlier:
        first ^= 1 << node
    return first, [*reversed(earlier), *descent(middle, behind, True)]
