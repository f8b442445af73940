"""The entry to the searches for asynchronous attractors, fixed points and minimal trap spaces.

Each is a plan of attempts, cheapest first: truth tables for small cores, diagrams on the reduced
network, and a SAT solver. The result is complete, or says why not and keeps what was proved.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.logic.subspaces import LiveCore, Logic
from boolmodels.engines.search import tables, trap_spaces
from boolmodels.engines.search.found import (
    Found,
    Search,
    collected,
    first_complete,
    first_complete_of,
)
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.results.options import Progress, silent


def find_attractors(
    network: Network, effort: float = 1.0, progress: Progress = silent
) -> Found[StateSet]:
    """Fixed points come first. A search that gives up says why, and keeps what it has proved."""

    def search() -> Found[StateSet]:
        live = LiveCore(network)
        found = first_complete_of(_plan(live.logic), live.logic, "attractors", effort, progress)
        explorer = Explorer(network, live.whole)
        return found.mapped(
            lambda state: StateSet(network, live.whole_state(state), effort, explorer)
        )

    return first_complete(search)


def find_fixed_points(
    live: LiveCore, effort: float = 1.0, progress: Progress = silent
) -> Found[int]:
    """States of the whole network. They are the same under both update schemes."""

    def by_solver(logic: Logic, budget: Budget) -> Found[int]:
        found = collected(trap_spaces.fixed_points(logic, budget))
        return replace(found, fixed_points=found.count)

    plan = [(_by_diagrams("fixed points"), 1), (by_solver, 1 / 4)]
    if len(live.logic.rules) <= tuning.FIXED_POINT_TABLE_NODES:
        plan.insert(0, (tables.fixed_points_by_tables, 1))
    found = first_complete_of(plan, live.logic, "fixed points", effort, progress)
    return found.mapped(live.whole_state)


def find_trap_spaces(
    live: LiveCore, effort: float = 1.0, progress: Progress = silent
) -> Found[int]:
    """One state of the whole network in each minimal trap space, under either update scheme."""

    def by_solver(logic: Logic, budget: Budget) -> Found[int]:
        spaces = collected(trap_spaces.minimal_trap_spaces(logic, budget))
        points = sum(not space.free for space in spaces.listed())
        return replace(spaces, fixed_points=points).mapped(lambda space: space.values)

    plan = [(by_solver, 1 / 256), (_by_diagrams("trap spaces"), 1 / 2), (by_solver, 1)]
    found = first_complete_of(plan, live.logic, "minimal trap spaces", effort, progress)
    return found.mapped(live.whole_state)


def _plan(logic: Logic) -> list[tuple[Search[int], float]]:
    by_diagrams, by_tables = _by_diagrams("attractors"), tables.attractors_by_tables
    last_resort = (_in_minimal_trap_spaces, 1 / 8)
    if len(logic.rules) <= tuning.QUICK_TABLE_NODES:
        return [(by_tables, 1 / 16), (by_diagrams, 1), last_resort]
    if len(logic.rules) <= tuning.MOST_TABLE_NODES:
        quick = 2.0 ** (len(logic.rules) - tuning.MOST_TABLE_NODES - 3)
        return [(by_diagrams, quick), (by_tables, 1), (by_diagrams, 1 / 2), last_resort]
    return [(by_diagrams, 1), last_resort]


def _by_diagrams(wanted: Literal["attractors", "fixed points", "trap spaces"]) -> Search[int]:
    """Imports the BDD library only when the search is reached."""

    def search(logic: Logic, budget: Budget) -> Found[int]:
        from boolmodels.engines.search import terminal_sets

        if wanted == "attractors":
            return terminal_sets.attractor_states(logic, budget)
        if wanted == "fixed points":
            return terminal_sets.fixed_points(logic, budget)
        return terminal_sets.trap_space_states(logic, budget)

    return search


def _in_minimal_trap_spaces(logic: Logic, budget: Budget) -> Found[int]:
    """A last resort, which is never complete: there may be attractors outside them."""

    def states() -> Iterator[int]:
        for space in trap_spaces.minimal_trap_spaces(logic, budget):
            if not space.free:
                yield space.values
                continue
            nodes = (node for node in range(len(logic.rules)) if not space.free >> node & 1)
            budget.spend(20 * logic.size)
            inside = LiveCore(logic.network, {n: bool(space.values >> n & 1) for n in nodes})
            is_small = len(inside.logic.rules) <= tuning.QUICK_TABLE_NODES
            search = tables.attractors_by_tables if is_small else _by_diagrams("attractors")
            found = first_complete(partial(search, inside.logic, budget))
            yield from map(inside.whole_state, found.listed())
        raise budget.exceeded()

    return collected(states())
