"""Splits the states on cycles into families: one attractor for each valuation of the inputs.

A family's states are functions of the inputs, so all its attractors are run together. There are as
many families as the richest valuation has attractors, however many valuations there are.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from oxidd.bcdd import BCDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.engines.symbolic.space import Space


@dataclass(frozen=True)
class Family:
    valuations: Function
    """The valuations of the inputs under which the family has an attractor."""
    by_length: Mapping[int, Function]
    """The same, by the length of that attractor."""
    phases: list[dict[int, Function]]
    """The value of each node after 0, 1, ... steps from the smallest state of the cycle."""
    smallest: Function
    """The set of those smallest states."""
    states: Function
    """The set of all states of the cycles."""


def split_into_families(
    space: Space, recurrent: Function, rules: Mapping[int, Function]
) -> Iterator[Family]:
    while recurrent.satisfiable():
        family = _run_cycles(space, recurrent, rules)
        recurrent = space.paid(recurrent & ~family.states)
        yield family


def _run_cycles(space: Space, recurrent: Function, rules: Mapping[int, Function]) -> Family:
    """The family of the smallest state under each valuation."""
    valuations = space.paid(recurrent.exists(space.state_variables))
    smallest, first = recurrent, {}
    for node in sorted(space.changing, reverse=True):
        can_be_off = smallest.apply_exists(
            BooleanOperator.AND, ~space.now[node], space.state_variables
        )
        first[node] = space.paid(valuations & ~can_be_off)
        smallest = space.paid(smallest & space.now[node].equiv(first[node]))

    phases, by_length, states, running = [first], {}, smallest, valuations
    while True:
        current = space.substitution(phases[-1])
        following = {
            node: space.paid(space.substitute(rule, current) & running)
            for node, rule in rules.items()
        }
        closed = running
        for node, value in following.items():
            closed = space.paid(closed & value.equiv(first[node]))
        if closed.satisfiable():
            by_length[len(phases)] = closed
            running &= ~closed
        if not running.satisfiable():
            return Family(valuations, by_length, phases, smallest, states)
        phases.append(following)
        states = space.paid(states | space.matching(following, running))
