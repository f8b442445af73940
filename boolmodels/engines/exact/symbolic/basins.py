"""Finds the basins, by pulling tests that tell the attractors apart back through the rules.

Each attractor gets a short binary label that no other one has under its valuation. For each digit,
the set of states is found that end on an attractor with that digit on. A basin is an intersection
of those sets and their complements, so a thousand attractors take some ten or twenty sets, and a
valuation with a single attractor takes none.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oxidd.bdd import BDDFunction as Function

from boolmodels.compiler.core import subnetwork
from boolmodels.compiler.network import Network
from boolmodels.compiler.propagation import frozen_values, settled
from boolmodels.compiler.wiring import upstream_first
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.bdd.sifting import Sifter
from boolmodels.engines.bdd.space import Space, all_states, valid_inputs
from boolmodels.engines.bdd.store import Store, Substitution
from boolmodels.engines.exact.symbolic.sizes import CountingOrder, Group
from boolmodels.engines.search.recurrence import (
    ParametrisedCycle,
    Settling,
    recurrent_states,
    split_into_cycles,
)

Digit = Sequence[Function]
"""For each parametrised cycle, the valuations under which this digit of its label is on."""


class PartAttractors:
    def __init__(
        self, network: Network, nodes: Sequence[int], budget: Budget, kind: type[Store]
    ) -> None:
        self.nodes = nodes
        part = subnetwork(network, tuple(nodes))
        part = replace(part, inputs=tuple(filter(part.space.index.__contains__, network.inputs)))
        budget.begin("finding the attractors")
        self.settled = settled(part, frozen_values(part))
        with budget.at_most(budget.limit // tuning.STAGE_DIVISOR):
            self.space, self.recurrent = recurrent_states(part, self.settled, budget, kind)
        budget.begin("listing the attractors")
        with budget.at_most(budget.limit // tuning.STAGE_DIVISOR):
            self.cycles = split_into_cycles(self.space, self.recurrent, self.settled)
        self.count = sum(self.space.count_valuations(cycle.valuations) for cycle in self.cycles)
        self.are_fixed_points = all(len(cycle.phases) == 1 for cycle in self.cycles)

    def listed(self) -> list[tuple[int, int]]:
        """The smallest state, with its bits where the whole network has them, and the length."""
        sets = [
            (cycle.smallest & among, length)
            for cycle in self.cycles
            for length, among in cycle.by_length.items()
        ]
        states = all_states(self.space, [states for states, _ in sets])
        return [(placed(state, self.nodes), sets[at][1]) for state, at in states]


def placed(state: int, nodes: Sequence[int]) -> int:
    """A state of these nodes alone, with its bits moved to where they stand among all."""
    if nodes[-1] == len(nodes) - 1:
        return state
    return sum((state >> at & 1) << node for at, node in enumerate(nodes))


def find_basins(attractors: PartAttractors) -> tuple[CountingOrder, list[Group]]:
    home, cycles = attractors.space, attractors.cycles
    if len(cycles) == 1:
        layout = CountingOrder(home)
        return layout, _groups(home, cycles[0], home.true, layout.space.true)
    contested = cycles[1].valuations
    # Tests keep the nodes that lie upstream, where fewer others have a say in them.
    expendable = [node for nodes in upstream_first(attractors.settled)[::-1] for node in nodes]
    digits = _labels(home, cycles, expendable)
    tests = [_separator(attractors, digit, expendable) for digit in digits]
    pulled, tests = pulled_back(home, tests)
    layout = CountingOrder(pulled)
    space, ends = layout.space, layout.fetch(pulled, tests)

    labels = [
        [home.metered(cycle.valuations & contested), *(digit[at] for digit in digits)]
        for at, cycle in enumerate(cycles)
    ]
    fetched = iter(layout.fetch(home, [function for label in labels for function in label]))
    groups = _groups(home, cycles[0], ~contested, space.true)
    for cycle in cycles:
        basin = next(fetched)
        for states in ends:
            digit = next(fetched)
            on = basin & states if digit.satisfiable() else space.false
            off = space.false if digit.valid() else states.imp_strict(basin)
            basin = space.metered(digit.ite(on, off))
        groups += _groups(home, cycle, contested, basin)
    return layout, groups


def _groups(home: Space, cycle: ParametrisedCycle, among: Function, basin: Function) -> list[Group]:
    return [
        Group(cycle, length, both, basin)
        for length, valuations in cycle.by_length.items()
        if (both := home.metered(valuations & among)).satisfiable()
    ]


def _labels(
    space: Space, cycles: Sequence[ParametrisedCycle], expendable: Sequence[int]
) -> list[Digit]:
    """The values of a few nodes in the smallest state of the cycle, or else the cycle's number.

    Where a node ends often depends on one switch, and is simpler than an arbitrary digit.
    But where each valuation has its own switches, it takes too many of them.
    """
    contested = cycles[1].valuations
    marks = space.metered(space.union(cycle.smallest for cycle in cycles) & contested)
    markers = []
    for node in filter(set(space.changing).__contains__, expendable):
        space.revisit(marks, 2)
        if space.metered(marks.forall(space.now[node])).satisfiable():  # it alone tells two apart
            markers.append(node)
        else:
            marks = space.metered(marks.exists(space.now[node]))
    width = (len(cycles) - 1).bit_length()
    if len(markers) <= 2 * width:
        return [space.within((c.phases[0][node] for c in cycles), contested) for node in markers]
    return [
        [space.true if number >> digit & 1 else space.false for number in range(len(cycles))]
        for digit in range(width)
    ]


def _separator(attractors: PartAttractors, digit: Digit, expendable: Sequence[int]) -> Function:
    """A set that holds the cycles with this digit on, and no other, and tests few nodes."""
    space, recurrent = attractors.space, attractors.recurrent
    pairs = zip(attractors.cycles, digit, strict=True)
    chosen = space.union(
        space.store.choices([(among, c.states, space.false) for c, among in pairs])
    )
    others = space.metered(recurrent & ~chosen)
    space.revisit(recurrent, len(expendable))
    for node in expendable:
        wider = space.metered(chosen.exists(space.now[node]))
        if not space.metered(wider & others).satisfiable():
            chosen = wider
    # Runs from an input's pattern that is no level go round cycles which are not among ours.
    return space.metered(chosen & valid_inputs(space))


def pulled_back(home: Space, tests: Sequence[Function]) -> tuple[Space, list[Function]]:
    """Turns tests that are constant on each cycle into the sets of states that end where they hold.

    Most steps are taken with the simpler rules that hold once a run has settled. One more step for
    each stage of the settling then leads back to the start, where the rules are the network's own.
    """
    network, budget = home.network, home.budget
    space = home.reordered(variable_order(dict(enumerate(network.regulators)), budget))
    tests, sifter, settling = space.fetch(home, tests), Sifter(), Settling(space, network)
    rules, stages = dict(settling.rules), list(settling.earlier)
    here = dict(rules)
    step, every = space.composition(here), range(len(tests))
    moving, settled = list(every), True
    while (moving and settled) or stages:
        if not (moving and settled):
            changed, moving, settled = stages.pop(), list(every), False
            rules |= changed
            here |= settling.fetched(space, changed)
            step = space.composition(here)
        with budget.at_most(
            budget.limit // (tuning.SETTLED_STEP_DIVISOR if settled else tuning.LAST_STEP_DIVISOR)
        ):
            moving = _take_step(step, tests, moving)
        if sifter.is_due(space, tests):
            space, tests = sifter.sifted(space, tests)
            here = settling.fetched(space, rules)
            step = space.composition(here)
    return space, tests


def _take_step(step: Substitution, tests: list[Function], moving: Sequence[int]) -> list[int]:
    """Changes these tests in place, and returns those that it did change."""
    earlier = dict(zip(moving, step([tests[at] for at in moving]), strict=True))
    changed = [at for at in moving if earlier[at] != tests[at]]
    for at in changed:
        tests[at] = earlier[at]
    return changed
