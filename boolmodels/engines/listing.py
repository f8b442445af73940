"""Lists attractors, fixed points or minimal trap spaces, without their weights.

It chooses among the searches as `choice` does among the engines. A list is complete, or says why
it may not be.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from math import prod
from typing import TYPE_CHECKING

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.updates import run, whole_cycle_state
from boolmodels.engines.exact.enumeration.engine import enumerated
from boolmodels.engines.logic.decisions import states_of
from boolmodels.engines.logic.subspaces import LiveCore, Logic, Subspace
from boolmodels.engines.search import attractors
from boolmodels.engines.search.cycles import Orbit, cycles
from boolmodels.engines.search.found import (
    Found,
    Search,
    collected,
    first_complete,
    first_complete_of,
)
from boolmodels.engines.search.state_set import StateSet
from boolmodels.results.attractor import VARIES
from boolmodels.results.listing import MOST_LISTED, USUAL_TOP, Entry, Kind, Listing
from boolmodels.results.options import ALL, Options, Progress, silent
from boolmodels.results.phenotypes import OSCILLATING

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function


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


def _cycle_entries(live: LiveCore, top: int, progress: Progress) -> Found[Entry]:
    """Fixed points are far easier to count than cycles, so a search that gave up is topped up."""

    cycles = find_cycles(live, tuning.LISTING_EFFORT, progress)
    found = cycles.mapped(lambda orbit: _cycle_entry(live, *orbit))
    if found.complete and not 0 < top < found.count:
        return found
    fixed = attractors.find_fixed_points(
        live, tuning.LISTING_EFFORT / (16 if found.complete else 4), progress
    )
    if not fixed.complete:
        return found
    if found.complete:
        return replace(found, fixed_points=fixed.count)
    longer = [orbit for orbit in cycles.listed() if orbit.length > 1]

    def listed() -> Iterator[Entry]:
        yield from (_subspace_entry(live, state) for state in fixed.listed())
        yield from (_cycle_entry(live, *orbit) for orbit in longer)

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
    first = whole_cycle_state(network, live.core, core_state, length)
    varying, unmet = 0, set(network.states.values())
    for state in islice(run(network, first), length):
        varying |= state ^ first
        unmet.discard(state)
    cycle, hull = Cycle(network, live.core, core_state, length), Subspace(varying, first & ~varying)
    fates = cycle.phenotype.values()
    return _entry(network, hull, length, fates, lambda state: state not in unmet, cycle.walk)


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


def _by_diagrams(logic: Logic, budget: Budget) -> Found[Orbit]:
    from boolmodels.engines.search.recurrence import recurrent_states, split_into_cycles

    network = logic.network
    if len(network) > tuning.MOST_DIAGRAM_VARIABLES:
        raise GaveUp(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes take part in feedback")
    space, recurrent = recurrent_states(network, network, budget)
    for lower, upper in logic.steps:
        recurrent = space.metered(recurrent & space.now[upper].imp(space.now[lower]))
    by_length: dict[int, Function] = {}
    for cycle in split_into_cycles(space, recurrent, network):
        for length, valuations in cycle.by_length.items():
            states = cycle.smallest & valuations
            by_length[length] = space.metered(by_length.get(length, space.false) | states)

    def listed() -> Iterator[Orbit]:
        for length in sorted(by_length):
            yield from (Orbit(s, length) for s in states_of(by_length[length], space.number))

    return Found(sum(map(space.count_states, by_length.values())), listed)
