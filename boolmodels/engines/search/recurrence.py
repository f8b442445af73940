"""Synchronous cycles as diagrams, for all valuations of the inputs at once.

1. `Settling` works out which nodes freeze under which valuations, which simplifies the rules.
2. `recurrent_states` takes images of the set of all states until it stops shrinking. What is left
   lies on cycles.
3. `split_into_cycles` divides that into parametrised cycles, whose states are functions of the
   inputs. There are as many as the richest valuation has attractors, however many valuations
   there are.

The first images are the largest, and decide whether the budget suffices.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice

from oxidd.bdd import BDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.compiler.network import Network
from boolmodels.compiler.wiring import upstream_first
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.base.updates import run
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.bdd.reachability import algebra_of
from boolmodels.engines.bdd.sifting import Sifter
from boolmodels.engines.bdd.space import Space, input_bits, set_of, valid_inputs
from boolmodels.engines.bdd.store import LibraryStore, Matching, Store
from boolmodels.engines.logic.subspaces import LiveCore
from boolmodels.engines.search.cycles import cycles_by_solver

RuleDiagrams = dict[int, Function]


def recurrent_states(
    network: Network, settled: Network, budget: Budget, kind: type[Store] = LibraryStore
) -> tuple[Space, Function]:
    """The states on cycles, in a space whose order suits them."""
    frozen = {node: rule.bits for node, rule in enumerate(settled.rules) if not rule.inputs}
    live = {node: sources for node, sources in enumerate(settled.regulators) if node not in frozen}
    inputs = input_bits(network)
    space = Space(
        network, [*variable_order(live, budget), *frozen], budget, inputs=inputs, kind=kind
    )
    if len(inputs) <= tuning.INPUTS_FOR_SOLVER:
        # Diagrams take all valuations and cycles at once, but the first images can be huge.
        with suppress(GaveUp), budget.at_most(budget.limit // tuning.FIRST_IMAGES_DIVISOR):
            return _by_images(space, settled, frozen)
        with suppress(GaveUp, ImportError), budget.at_most(budget.limit // tuning.SOLVER_DIVISOR):
            return _by_solver(space)
    return _by_images(space, settled, frozen)


def recurrent_from_start(network: Network, budget: Budget) -> tuple[Space, Function]:
    """The states on those cycles that the start reaches."""
    order = variable_order(dict(enumerate(network.regulators)), budget)
    space, sifter = Space(network, order, budget, inputs=input_bits(network)), Sifter()
    step = _Step(space, network, space.rules(network, space.changing))
    states = Starts(network).holds(space.now, algebra_of(space))
    # The set is moved on, then closed under steps, and then shrunk to its cycles.
    for is_closing, steps in (
        (False, range(tuning.IMAGES_BEFORE_CLOSURE)),
        (True, count()),
        (False, count()),
    ):
        for _ in steps:
            states, earlier = step.image(states), states
            states = space.metered(states | earlier) if is_closing else states
            if states == earlier:
                break
            if sifter.is_due(space, [states]):
                space, (states,) = sifter.sifted(space, [states])
                step = _Step(space, network, space.rules(network, space.changing))
    return space, states


def _by_solver(space: Space) -> tuple[Space, Function]:
    network = space.network
    orbits = cycles_by_solver(LiveCore(network), space.budget)
    states = [state for first, length in orbits for state in islice(run(network, first), length)]
    return space, set_of(space, states)


def _by_images(space: Space, settled: Network, frozen: Mapping[int, int]) -> tuple[Space, Function]:
    """What is left of all states after enough steps."""
    budget = space.budget
    states, sifter, settling = space.true, Sifter(), Settling(space, settled, in_step=False)
    for stage in _stages(settled, set(space.changing).difference(frozen)):
        step = None
        while True:
            if step is None:
                rules = {node: settling.rules[node] for node in space.order if node in stage}
                step = _Step(space, settled, settling.fetched(space, rules))
            # Steps come by the dozen, and the first from a small set is by far the cheapest.
            allowed = min(budget.limit // 40 + 200 * states.node_count(), budget.limit // 6)
            with budget.at_most(allowed):
                states, earlier = step.image(states), states
            if states == earlier:
                break
            if sifter.is_due(space, [states]):
                space, (states,) = sifter.sifted(space, [states])
                step = None
    values = {node: space.true if on else space.false for node, on in frozen.items()}
    return space, space.matching(values, states & valid_inputs(space))


def _stages(network: Network, nodes: Set[int]) -> list[frozenset[int]]:
    """Growing parts of the network that nothing outside them regulates.

    What a large component receives has shrunk to its cycles before that component joins in, and
    what it drives joins in after it.
    """
    stages = []
    joined: frozenset[int] = frozenset()
    for component in upstream_first(network):
        if len(component) >= tuning.LARGE_COMPONENT:
            stages += [joined, joined | (nodes & set(component))]
        joined |= nodes & set(component)
    return [stage for stage in dict.fromkeys([*stages, joined]) if stage]


class _Step:
    """The image of a set, one rule at a time, forgetting each old value after its last reader."""

    def __init__(self, space: Space, network: Network, rules: Mapping[int, Function]) -> None:
        self._space = space
        reads = {
            node: [source for source in network.regulators[node] if source in rules]
            for node in rules
        }
        space.budget.spend(len(reads) * (len(reads) + sum(map(len, reads.values()))) // 2)
        self._parts = [
            (space.metered(space.next[node].equiv(rules[node])), space.cube(finished))
            for node, finished in schedule(reads)
        ]
        self._rename = space.store.substitution(
            {space.number[node] + 1: space.now[node] for node in rules}
        )

    def image(self, states: Function) -> Function:
        self._space.revisit(states, len(self._parts))
        pairs = states
        for relation, finished in self._parts:
            pairs = self._space.metered(pairs.apply_exists(BooleanOperator.AND, relation, finished))
        return self._rename([pairs])[0]


def schedule(reads: Mapping[int, Sequence[int]]) -> list[tuple[int, list[int]]]:
    """An order of the rules, each with the old values that no later one reads.

    Next comes always the rule that does most toward freeing the old values that it reads.
    """
    readers: dict[int, set[int]] = defaultdict(set)
    for node, sources in reads.items():
        for source in sources:
            readers[source].add(node)

    def merit(node: int) -> int:
        return sum(4096 // len(readers[source]) ** 2 for source in reads[node])

    finished = [node for node in reads if not readers[node]]
    left = {node: merit(node) for node in reads}
    sequence = []
    while left:
        node = max(left, key=left.__getitem__)
        del left[node]
        for source in reads[node]:
            readers[source].remove(node)
        affected = {other for source in reads[node] for other in readers[source]}
        left |= {other: merit(other) for other in affected}
        sequence.append((node, finished + [s for s in reads[node] if not readers[s]]))
        finished = []
    return sequence


@dataclass(frozen=True, eq=False)
class ParametrisedCycle:
    valuations: Function
    """The valuations of the inputs under which there is an attractor."""
    by_length: Mapping[int, Function]
    """The same, by the length of that attractor."""
    phases: list[dict[int, Function]]
    """The value of each node after 0, 1, ... steps from the smallest state of the cycle."""
    smallest: Function
    """The set of those smallest states."""
    states: Function
    """The set of all states of the cycles."""


def split_into_cycles(
    space: Space, recurrent: Function, settled: Network
) -> list[ParametrisedCycle]:
    """Each takes the smallest state that is left under each valuation."""
    rules = space.rules(settled, space.changing)
    total, budget = space.count_states(recurrent), space.budget
    budget.foresee(tuning.LEAST_CYCLE_STATE_WORK * (total >> len(space.inputs)))
    start = budget.spent
    cycles: list[ParametrisedCycle] = []
    while recurrent.satisfiable():
        cycles.append(_run_cycles(space, recurrent, rules, settled.regulators))
        recurrent = space.metered(recurrent & ~cycles[-1].states)
        if len(cycles) % tuning.CYCLES_BETWEEN_FORECASTS == 0:
            left = space.count_states(recurrent)
            budget.foresee((budget.spent - start) * left // (total - left))
    return cycles


def _run_cycles(
    space: Space,
    recurrent: Function,
    rules: Mapping[int, Function],
    regulators: Sequence[Sequence[int]],
) -> ParametrisedCycle:
    valuations = space.metered(recurrent.exists(space.state_variables))
    smallest, must_be_on = recurrent, {}
    for node in sorted(space.changing, reverse=True):
        off = ~space.now[node]
        must_be_on[node] = ~smallest.apply_exists(BooleanOperator.AND, off, space.state_variables)
        smallest = space.metered(smallest & (off | must_be_on[node]))
    first = dict(zip(must_be_on, space.within(must_be_on.values(), valuations), strict=True))
    space.revisit(smallest, 4 * len(first))

    phases, by_length, running = [first], {}, valuations
    later: list[Matching] = []
    stale = space.changing
    while True:
        current = phases[-1]
        stepped = space.substitution(current)([rules[node] for node in stale])
        following = current | dict(zip(stale, space.within(stepped, valuations), strict=True))
        away = {node: value for node, value in following.items() if value != first[node]}
        closed = running
        for node, value in away.items():
            closed = space.metered(closed & value.equiv(first[node]))
            if not closed.satisfiable():
                break
        else:
            by_length[len(phases)] = closed
            running &= ~closed
        if not running.satisfiable():
            break
        phases.append(following)
        unmoved = smallest.apply_exists(BooleanOperator.AND, running, space.cube(away))
        later.append((away, space.metered(unmoved)))
        changed = {node for node in stale if following[node] != current[node]}
        stale = [node for node in rules if not changed.isdisjoint(regulators[node])]
        space.budget.spend(2 * len(rules))
    states = space.union([smallest, *space.each_matching(later)])
    return ParametrisedCycle(valuations, by_length, phases, smallest, states)


class Settling:
    """What every run has come to after 1, 2, ... steps, and how that simplifies the rules.

    This is constant propagation under all valuations of the inputs at once: a node may be frozen
    under some and free under others. Nodes whose rules have become equal, or opposite, move in
    step.
    """

    def __init__(self, space: Space, network: Network, in_step: bool = True) -> None:
        self.space = space
        plain = space.rules(network, space.changing)
        self.rules: RuleDiagrams = dict(plain)
        """Right in all states that a run can be in after `len(earlier)` steps."""
        self.earlier: list[RuleDiagrams] = []
        """For each of those steps, the rules that differed before it."""

        readings, changed = dict(space.now), set(plain)
        while fresh := self._readings(readings, changed, in_step):
            readings |= fresh
            before = {}
            for node in sorted({reader for source in fresh for reader in network.readers[source]}):
                read = space.substitution({s: readings[s] for s in network.regulators[node]})
                if (rule := read([plain[node]])[0]) != self.rules[node]:
                    before[node], self.rules[node] = self.rules[node], rule
            if not before:
                break
            self.earlier.append(before)
            changed = set(before)

    def fetched(self, space: Space, rules: Mapping[int, Function]) -> RuleDiagrams:
        """Some of these rules, in another space."""
        if space is self.space or not rules:
            return dict(rules)
        return dict(zip(rules, space.fetch(self.space, list(rules.values())), strict=True))

    def _readings(self, old: RuleDiagrams, changed: set[int], in_step: bool) -> RuleDiagrams:
        """What may stand for a node after one more step, where that is new."""
        space, fresh = self.space, {}
        leaders: dict[Function, Function] = {}
        space.budget.spend(len(self.rules) // 2)
        for node, rule in self.rules.items():
            if in_step and rule in leaders:
                reading = leaders[rule]
            elif node in changed:
                never_off = rule.forall(space.state_variables)
                reading = space.now[node].ite(rule.exists(space.state_variables), never_off)
                if space.metered(reading).node_count() > tuning.LARGEST_READING:
                    return {}
            else:
                reading = old[node]
            if in_step and rule not in leaders:
                leaders[rule], leaders[~rule] = reading, ~reading
            if reading != old[node]:
                fresh[node] = reading
        return fresh
