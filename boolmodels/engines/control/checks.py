"""Decides one set of clamps by the searches for attractors, where the sieve has left it open.

Only what still moves and leads to the target is searched. Many sets leave the same of that, and
share one check.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from boolmodels.compiler.clamping import behind_outputs
from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network
from boolmodels.compiler.propagation import frozen_values, settled
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.encodings import columns_of, mask_of, set_bits
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.control.goal import Goal
from boolmodels.engines.control.sieve import FAILS, OPEN, WORKS, cycled
from boolmodels.engines.logic.decisions import Decision, states_of
from boolmodels.engines.logic.subspaces import Logic, Subspace
from boolmodels.engines.search.cycles import cycles
from boolmodels.engines.search.found import Found, collected, first_complete
from boolmodels.engines.search.invariants import Frames, Pattern
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.engines.search.tables import StateTables, attractors_by_tables
from boolmodels.model.algebra import bit_vectors

_TOO_HARD = "the attractors under some sets of clamps take too much work to find"

Attempt = Callable[[Logic, Goal, Budget], Iterator[int]]
"""Yields states of the attractors that miss the target, one at least of each. It may give up."""


class Ruling(NamedTuple):
    """Whether every attractor shows the target under one set of clamps."""

    verdict: int
    witness: int = 0
    """Its values of the nodes that still move and lead to the target."""
    work: int = 0
    reason: str = ""
    """Why it is still open."""


class Remainders:
    """Tells which trap spaces pose the same question."""

    def __init__(self, logic: Logic) -> None:
        self._rules = [*logic.rules, *(t for thresholds in logic.outputs for t in thresholds)]
        self._first_output = len(logic.rules)
        self._masks = [mask_of(rule.reads) for rule in self._rules]
        self._given: dict[tuple[int, int, int], tuple[int, list[int]]] = {}
        self._numbers: dict[Decision, int] = {}

    def key(self, space: Subspace) -> Hashable:
        left: dict[int, int] = {}
        pending = list(range(self._first_output, len(self._rules)))
        while pending:
            if (node := pending.pop()) in left:
                continue
            mask = self._masks[node]
            if (own := (node, space.free & mask, space.values & mask)) not in self._given:
                rest = self._rules[node].given(*space)
                self._given[own] = self._numbers.setdefault(rest, len(self._numbers)), rest.reads
            left[node], reads = self._given[own]
            pending += reads
        return frozenset(left.items())


def checked(network: Network, goal: Goal, space: Subspace, effort: float) -> Ruling:
    """The trap space holds the start, or without one, all attractors."""
    rest, budgets = _within(network, space), []
    logic = Logic(rest)

    def tried(attempt: Attempt, share: float) -> Found[int]:
        budgets.append(Budget(tuning.CHECK_WORK * effort * share, obstacle=_TOO_HARD))
        return collected(islice(attempt(logic, goal, budgets[-1]), 1))

    plan = _plan(rest) if rest.starts_uniformly else _plan_from_start(rest)
    found = first_complete(*(partial(tried, *step) for step in plan))
    work = sum(tuning.CHECK_LINK_WORK * logic.size + budget.spent for budget in budgets)
    if not (found.complete and found.count):
        return Ruling(WORKS if found.complete else OPEN, 0, work, found.reason)
    state, place = next(found.listed()), {node: bit for bit, node in enumerate(network.nodes)}
    return Ruling(FAILS, mask_of(place[node] for node in rest.active(state)), work)


def _within(network: Network, space: Subspace) -> Network:
    return behind_outputs(settled(network, space.constants(len(network))))


def _plan(network: Network) -> list[tuple[Attempt, float]]:
    if network.update == "synchronous":
        return [(_by_solver, 1 / 16), (_by_images, 1 / 2), (_by_solver, 1)]
    if len(network) <= tuning.CHECKED_BY_TABLES:
        return [(_by_tables, 1 / 16), (_by_diagrams, 1)]
    # A small budget also spares most of the search for a good order of the variables.
    if len(network) <= tuning.MOST_TABLE_NODES:
        return [(_by_diagrams, 1 / 16), (_by_tables, 1), (_by_diagrams, 1)]
    return [(_by_diagrams, 1 / 16), (_by_diagrams, 1)]


def _plan_from_start(network: Network) -> list[tuple[Attempt, float]]:
    if network.update == "synchronous":
        return [(_by_runs, 1 / 16), (_by_invariants, 1), (_by_runs, 1)]
    plan: list[tuple[Attempt, float]] = [(_by_invariants, 1 / 16), (_by_closure, 1 / 16)]
    plan += [(_by_invariants, 1 / 2), (_by_closure, 1)]
    if len(network) <= tuning.MOST_TABLE_NODES:
        plan.insert(0 if len(network) <= tuning.CHECKED_BY_TABLES else 2, (_by_tables, 1))
    return plan


def _by_tables(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    states = attractors_by_tables(logic, budget).listed()
    if not logic.network.starts_uniformly:
        tables = StateTables(dict(enumerate(logic.rules)), budget)
        start = Starts(logic.network).holds(tables.on, bit_vectors(1 << len(logic.rules)))
        reached = tables.forward(start)
        states = (state for state in states if reached >> state & 1)
    return _missing(states, logic, goal, budget)


def _by_diagrams(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    from boolmodels.engines.search.terminal_sets import doubtful_states

    found = doubtful_states(logic, budget, lambda *spaces: goal.within(logic, *spaces).met)
    return _missing(found, logic, goal, budget)


def _missing(found: Iterable[int], logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    """Of states of asynchronous attractors, those whose attractor misses the target."""
    explorer = Explorer(logic.network, logic)
    reason = ""
    for state in found:
        budget.spend(4 * logic.size)
        space = logic.trap_space(state)
        on = [(space.values | space.free) >> node & 1 for node in range(len(logic.rules))]
        off = [~space.values >> node & 1 for node in range(len(logic.rules))]
        met, missed = goal.within(logic, off, on, 1)
        if not (met or missed):
            effort = budget.left / 2 / tuning.STATE_SET_WORK
            states = StateSet(logic.network, state, effort, explorer)
            if states.proved:
                missed = not goal.is_met_by(states.fates)
            else:
                reason = _TOO_HARD
            budget.spend(states.work + tuning.VARYING_SWEEPS * logic.size // 2)
        if missed:
            yield state
    if reason:
        raise GaveUp(reason)


def _by_solver(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    core, breaches = feedback_core(logic.network), goal.breaches(logic)
    for breach in [None] if breaches is None else breaches:
        for state, length in cycles(logic, budget, breach):
            budget.spend((length + 20) * logic.size // 4)
            cycle = Cycle(logic.network, core, core.project(state), length)
            if not goal.is_met_by(cycle.phenotype.values()):
                yield state


def _by_images(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    """Looks at the states of all cycles at once."""
    from boolmodels.engines.bdd.reachability import diagram
    from boolmodels.engines.search.recurrence import recurrent_states

    if (breaches := goal.breaches(logic)) is None:
        raise GaveUp("there are too many cycles to look at each")
    if len(logic.rules) > tuning.MOST_DIAGRAM_VARIABLES:
        raise GaveUp(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes lead to the target")
    network = logic.network
    space, recurrent = recurrent_states(network, settled(network, frozen_values(network)), budget)
    recurrent = space.at_levels(recurrent, logic.steps)
    for breach in breaches:
        yield from states_of(space.metered(recurrent & diagram(space, breach)), space.number)


def _by_runs(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    """Follows every synchronous run from the start."""
    starts, n, step = Starts(logic.network), len(logic.rules), tuning.SIFTED_AT_ONCE
    budget.foresee(starts.size * (1 + 20 * logic.size // tuning.LANES_PER_NODE))
    states = starts.listed().states
    for block in (states[first : first + step] for first in range(0, len(states), step)):
        lanes = dict(enumerate(columns_of(block, n)))
        for lane in set_bits(cycled(logic, goal, lanes, len(block), None, budget).missed):
            yield mask_of(node for node in range(n) if lanes[node] >> lane & 1)


def _by_invariants(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    """Asks of each attractor without the target whether the start reaches it."""
    search = _by_solver if logic.network.update == "synchronous" else _by_diagrams
    frames, every = Frames(logic, budget), (1 << len(logic.rules)) - 1
    return (state for state in search(logic, goal, budget) if frames.path(Pattern(every, state)))


def _by_closure(logic: Logic, goal: Goal, budget: Budget) -> Iterator[int]:
    """Looks for the asynchronous attractors among all states that the start reaches."""
    from boolmodels.engines.bdd.reachability import Transitions, algebra_of, space_of
    from boolmodels.engines.search.terminal_sets import gathered, representatives

    space = space_of(logic, budget)
    steps = Transitions.of_logic(space, logic)
    reached = steps.forward(Starts(logic.network).holds(space.now, algebra_of(space)))
    fixed = steps.at_rest(reached)
    on = [space.now[node] for node in range(len(logic.rules))]
    missed = goal.within(logic, [~own for own in on], on, space.true).missed
    yield from states_of(space.metered(fixed & missed), space.number)
    others = representatives(steps, gathered(steps, reached, fixed), fixed)
    yield from _missing(states_of(others, space.number), logic, goal, budget)
