"""Lists attractors, fixed points or minimal trap spaces, without their weights.

It chooses among the searches as `choice` does among the engines. A list is complete, or says why
it may not be.

From a start, the states that it reaches are visited if they are few. Otherwise the usual search
runs on the part of the network that can move, and each of its finds is tested for being reached.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import islice, product
from math import prod
from operator import and_
from typing import TYPE_CHECKING

from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.compiler.network import Network, Output
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.encodings import flags_of, state_from_flags
from boolmodels.engines.base.outputs import whole_state
from boolmodels.engines.base.updates import cycle_histories, successor, whole_cycle_state
from boolmodels.engines.exact.enumeration.engine import enumerated
from boolmodels.engines.exact.reached import reached_attractors
from boolmodels.engines.logic.decisions import states_of
from boolmodels.engines.logic.subspaces import LiveCore, Logic, Subspace
from boolmodels.engines.search import arrivals, attractors
from boolmodels.engines.search.cycles import Orbit, cycles
from boolmodels.engines.search.found import (
    Found,
    Search,
    collected,
    first_complete,
    first_complete_of,
)
from boolmodels.engines.search.regions import moving_part
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.engines.search.trap_spaces import minimal_trap_spaces
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.attractor import VARIES
from boolmodels.results.listing import MOST_LISTED, USUAL_TOP, Entry, Kind, Listing
from boolmodels.results.options import ALL, Options, Progress, silent
from boolmodels.results.phenotypes import OSCILLATING, fate_of

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function

_TOO_MANY = "the start reaches too many attractors to look into each"


def listing(network: Network, kind: Kind, top: int, progress: Progress = silent) -> Listing:
    found = first_complete(partial(_entries, network, kind, top, progress))
    shown = min(found.count, USUAL_TOP if top == ALL and found.count > MOST_LISTED else top, ALL)
    entries = []
    for entry in islice(found.listed(), shown):
        entries.append(entry)
        progress("Listing", len(entries) / shown)
    fixed_points = found.fixed_points
    if len(entries) == found.count:
        fixed_points = sum(entry.length == 1 for entry in entries)
    return Listing(network, kind, found.count, entries, fixed_points, found.reason)


def _entries(network: Network, kind: Kind, top: int, progress: Progress) -> Found[Entry]:
    if not network.starts_uniformly:
        network = moving_part(network)
        if not arrivals.covers_all(network):
            return _reached_entries(network, kind, progress)
    if kind == "attractors" and network.update == "asynchronous":
        sets = attractors.find_attractors(network, tuning.LISTING_EFFORT, progress)
        return Found(
            sets.count, lambda: _set_entries(sets.listed()), sets.reason, sets.fixed_points
        )
    live = LiveCore(network)
    if kind == "attractors":
        return _cycle_entries(live, top, progress)
    find = attractors.find_fixed_points if kind == "fixed-points" else attractors.find_trap_spaces
    return find(live, tuning.LISTING_EFFORT, progress).mapped(partial(_subspace_entry, live))


def _reached_entries(moving: Network, kind: Kind, progress: Progress) -> Found[Entry]:
    live = LiveCore(moving)
    found = find_reached(moving, kind, tuning.LISTING_EFFORT, progress)
    if kind != "attractors":
        return found.mapped(lambda orbit: _subspace_entry(live, orbit.state))
    if moving.update == "synchronous":
        return found.mapped(lambda o: _cycle_entry(live, live.core.project(o.state), o.length))
    explorer = Explorer(moving, live.whole)
    sets = found.mapped(lambda orbit: StateSet(moving, orbit.state, explorer=explorer))
    return Found(sets.count, lambda: _set_entries(sets.listed()), sets.reason, sets.fixed_points)


def _cycle_entries(live: LiveCore, top: int, progress: Progress) -> Found[Entry]:
    found = _cycles_or_fixed_points(live, tuning.LISTING_EFFORT, progress)
    if found.complete and 0 < top < found.count:
        fixed = attractors.find_fixed_points(live, tuning.LISTING_EFFORT / 16, progress)
        found = replace(found, fixed_points=fixed.count if fixed.complete else None)
    return found.mapped(lambda orbit: _cycle_entry(live, *orbit))


def _cycles_or_fixed_points(live: LiveCore, effort: float, progress: Progress) -> Found[Orbit]:
    """Fixed points are far easier to count than cycles, so a search that gave up is topped up."""
    found = find_cycles(live, effort, progress)
    if found.complete:
        return found
    fixed = attractors.find_fixed_points(live, effort / 4, progress)
    if not fixed.complete:
        return found
    longer = [orbit for orbit in found.listed() if orbit.length > 1]

    def listed() -> Iterator[Orbit]:
        yield from (Orbit(live.core.project(state), 1) for state in fixed.listed())
        yield from longer

    return Found(fixed.count + len(longer), listed, found.reason, fixed.count)


def _set_entries(sets: Iterable[StateSet]) -> Iterator[Entry]:
    left = tuning.COUNTING_ALL_STATES_WORK
    for states in sets:
        states.effort = max(left, 0) / 2 / tuning.STATE_SET_WORK
        length = states.length
        left -= states.work
        entry = _entry(states.network, states.hull, length, states.fates, states.holds, states.walk)
        yield entry if states.proved else replace(entry, proved=False)


def _cycle_entry(live: LiveCore, core_state: int, length: int) -> Entry:
    if length == 1:
        return _subspace_entry(live, live.whole_state(core_state))
    network = live.whole.network
    histories = cycle_histories(network, live.core, core_state, length)
    algebra = bit_vectors(length)
    every = algebra.true
    hull = Subspace(
        state_from_flags(0 < own < every for own in histories),
        state_from_flags(own == every for own in histories),
    )

    def fate(output: Output) -> str:
        reached = network.evaluate(output.thresholds, histories, algebra)
        return fate_of([own != 0 for own in reached], [own == every for own in reached])

    def holds(state: int) -> int:
        pairs = zip(histories, flags_of(state, len(network)), strict=True)
        return reduce(and_, (own if flag else ~own for own, flag in pairs), every)

    cycle = Cycle(network, live.core, core_state, length)
    return _entry(network, hull, length, map(fate, network.outputs), holds, cycle.walk)


def _subspace_entry(live: LiveCore, state: int) -> Entry:
    """Of the smallest trap space around a state."""
    network, space = live.whole.network, live.whole.trap_space(state)
    fates = (VARIES if fate == OSCILLATING else fate for fate in live.whole.fates(space))
    length = prod(map(len, space.levels(network))) if space.free else 1
    return _entry(network, space, length, fates, space.holds, partial(_states, network, space))


def _states(network: Network, space: Subspace) -> Iterator[str]:
    return map("".join, product(*space.levels(network)))


def _entry(
    network: Network,
    hull: Subspace,
    length: int | None,
    fates: Iterable[str],
    holds: Callable[[int], object],
    walk: Callable[[], Iterator[str]],
) -> Entry:
    levels = zip(network.space.nodes, hull.levels(network) if network.levels else (), strict=False)
    return Entry(
        pattern=hull.pattern(network),
        ranges={n: (int(v[0]), int(v[-1])) for n, v in levels if n in network.levels and v[1:]},
        length=length,
        phenotype=dict(zip((output.name for output in network.outputs), fates, strict=True)),
        name=next((name for name, state in network.states.items() if holds(state)), None),
        proved=True,
        _walk=walk,
    )


def find_cycles(live: LiveCore, effort: float = 1.0, progress: Progress = silent) -> Found[Orbit]:
    """Those of the live core."""
    size, inputs = len(live.logic.rules), len(live.logic.network.self_copying)
    plan: list[tuple[Search[Orbit], float]] = []
    if size <= tuning.NUMPY_NODES:
        plan.append((_by_enumeration, 1))
    if inputs <= tuning.INPUTS_FOR_SOLVER_FIRST:
        plan.append((_by_solver, 1 / 16))
    plan.append((_by_diagrams, 1))
    if tuning.NUMPY_NODES < size <= tuning.MOST_ENUMERATED_NODES:
        plan.append((partial(_by_enumeration, progress=progress), 1))
    plan.append((_by_solver, 1 if inputs <= 2 * tuning.INPUTS_FOR_SOLVER_FIRST else 1 / 64))
    return first_complete_of(plan, live.logic, "attractors", effort, progress)


def _by_solver(logic: Logic, budget: Budget) -> Found[Orbit]:
    return collected(cycles(logic, budget))


def _by_enumeration(logic: Logic, budget: Budget, progress: Progress = silent) -> Found[Orbit]:
    network, work = logic.network, budget.limit * tuning.ENUMERATION_WORK_PER_NODE
    options = Options(pret=False, top=ALL)
    result = enumerated(network, feedback_core(network), options, progress, work)

    def listed() -> Iterator[Orbit]:
        return (Orbit(own.states.state, own.states.length or 1) for own in result.listed)

    return Found(result.count, listed)


def _by_diagrams(logic: Logic, budget: Budget, from_start: bool = False) -> Found[Orbit]:
    from boolmodels.engines.search import recurrence

    network = logic.network
    if len(network) > tuning.MOST_DIAGRAM_VARIABLES:
        raise GaveUp(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes take part in feedback")
    if from_start:
        space, recurrent = recurrence.recurrent_from_start(network, budget)
    else:
        space, recurrent = recurrence.recurrent_states(network, network, budget)
    recurrent = space.at_levels(recurrent, logic.steps)
    by_length: dict[int, Function] = {}
    for cycle in recurrence.split_into_cycles(space, recurrent, network):
        for length, valuations in cycle.by_length.items():
            states = cycle.smallest & valuations
            by_length[length] = space.metered(by_length.get(length, space.false) | states)

    def listed() -> Iterator[Orbit]:
        for length in sorted(by_length):
            yield from (Orbit(s, length) for s in states_of(by_length[length], space.number))

    counts = {length: space.count_states(states) for length, states in by_length.items()}
    return Found(
        sum(counts.values()), listed, fixed_points=counts.get(1, 0) if from_start else None
    )


def find_reached(
    moving: Network, kind: Kind = "attractors", effort: float = 1.0, progress: Progress = silent
) -> Found[Orbit]:
    """Those that the start reaches, each by one state, given the `moving_part` of a network.

    The length is 1 for a fixed point, that of a synchronous cycle, and otherwise 0.
    """
    search = _FromStart(moving, kind, effort, progress)
    return first_complete(
        partial(search.by_visit, tuning.QUICK_VISIT_EFFORT * effort),
        search.by_candidates,
        search.by_diagrams,
        partial(search.by_visit, effort / 2),
        search.by_runs,
    )


class _FromStart:
    def __init__(self, moving: Network, kind: Kind, effort: float, progress: Progress) -> None:
        self._moving = replace(moving, outputs=(), states={})
        self._kind, self._effort, self._progress = kind, effort, progress
        self._is_synchronous = moving.update == "synchronous"

    def by_visit(self, effort: float) -> Found[Orbit]:
        found = reached_attractors(self._moving, Options(), self._progress, effort, weigh=False)

        def orbit(at: int) -> Orbit:
            own = found.listed[at].states
            return (
                Orbit(own.state, own.length or 0) if self._is_synchronous else self._set(own.state)
            )

        return self._of_kind(Found(found.count, lambda: map(orbit, range(found.count))))

    def by_candidates(self) -> Found[Orbit]:
        moving, live = self._moving, LiveCore(self._moving)
        given = self._effort, self._progress
        if self._kind == "fixed-points":
            found = attractors.find_fixed_points(live, *given).mapped(lambda state: Orbit(state, 1))
        elif self._kind == "trap-spaces":
            found = attractors.find_trap_spaces(live, *given).mapped(self._set)
        elif self._is_synchronous:
            cycles = _cycles_or_fixed_points(live, *given)
            found = cycles.mapped(partial(_in_whole, live.whole.network, live.core))
        else:
            found = attractors.find_attractors(moving, *given).mapped(lambda s: self._set(s.state))
        if self._kind == "attractors" and arrivals.has_one_for_each_input(moving, found):
            return found
        if not found.count:
            return found
        return arrivals.reached_among(moving, self._kind, found, self._budget(1 / 2))

    def by_diagrams(self) -> Found[Orbit]:
        from boolmodels.engines.search.terminal_sets import reached_states

        moving, core, budget = self._moving, feedback_core(self._moving), self._budget(1 / 2)
        if self._is_synchronous:
            cycles = _by_diagrams(Logic(core.network), budget, from_start=True)
            return self._of_kind(cycles.mapped(partial(_in_whole, moving, core)), fixed_first=True)
        states = reached_states(Logic(core.network), budget, self._kind == "fixed-points")
        sets = states.mapped(lambda state: self._set(whole_state(moving, core, state)))
        return self._of_kind(sets, fixed_first=True)

    def by_runs(self) -> Found[Orbit]:
        """A last resort, which is never complete."""
        budget = self._budget(1 / 4)
        orbits = [Orbit(state, 1) for state in arrivals.seen_fixed_points(self._moving, budget)]
        return arrivals.counted(orbits, str(budget.exceeded()))

    def _budget(self, share: float) -> Budget:
        work = max(tuning.SEARCH_WORK * self._effort * share, tuning.LEAST_SEARCH_WORK)
        budget = Budget(work, self._progress)
        budget.begin("finding all that the start reaches")
        return budget

    def _set(self, state: int) -> Orbit:
        return Orbit(state, int(successor(self._moving, state) == state))

    def _of_kind(self, found: Found[Orbit], fixed_first: bool = False) -> Found[Orbit]:
        """From the attractors reached. A trap space is reached if one of them lies in it."""
        if self._kind == "attractors" or found.fixed_points == found.count:
            return found
        if fixed_first and (self._kind == "fixed-points" or found.count > MOST_LISTED):
            reason = found.reason or _TOO_MANY * (self._kind == "trap-spaces")
            count = found.fixed_points or 0
            return Found(count, lambda: islice(found.listed(), min(count, ALL)), reason, count)
        if found.count > MOST_LISTED:
            raise GaveUp(_TOO_MANY)
        orbits = list(found.listed())
        fixed = [orbit for orbit in orbits if orbit.length == 1]
        larger = collected(self._minimal(orbits) if self._kind == "trap-spaces" else ())
        return arrivals.counted([*fixed, *larger.listed()], found.reason or larger.reason)

    def _minimal(self, orbits: Iterable[Orbit]) -> Iterator[Orbit]:
        logic, budget = Logic(self._moving), self._budget(1 / 2)
        seen = set()
        for state in (orbit.state for orbit in orbits if orbit.length != 1):
            budget.spend(3 * logic.size)
            if (space := logic.trap_space(state)) not in seen:
                seen.add(space)
                if next(minimal_trap_spaces(logic, budget, within=space)) == space:
                    yield Orbit(state, 0)


def _in_whole(network: Network, core: FeedbackCore, cycle: Orbit) -> Orbit:
    return Orbit(whole_cycle_state(network, core, *cycle), cycle.length)
