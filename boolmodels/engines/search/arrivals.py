"""Which of the attractors, fixed points or trap spaces that a search has found a start reaches.

For a start that reaches too many states to visit. Random runs show most of those that are reached.
The solver decides the rest one by one, and what it proves of one helps with the next.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import columns_of, state_of, words_from_columns
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.base.updates import run
from boolmodels.engines.logic.subspaces import Logic, Subspace
from boolmodels.engines.search.biased_walks import sweeps
from boolmodels.engines.search.cycles import Orbit
from boolmodels.engines.search.found import Found, collected
from boolmodels.engines.search.invariants import Frames, Pattern
from boolmodels.results.listing import Kind


def covers_all(moving: Network) -> bool:
    """Whether every state of the trap space around the start can be a start itself."""
    starts = Starts(moving)
    return _are_free(
        moving,
        [
            bit
            for bit, rule in enumerate(moving.rules)
            if rule.inputs or starts.varying >> bit & 1 or starts.state >> bit & 1 != rule.bits
        ],
    )


def _are_free(moving: Network, bits: Sequence[int]) -> bool:
    """Whether the start gives these bits all their values, whatever the other nodes have."""
    starts, space, wanted = Starts(moving), moving.space, set(bits)
    for node, own in zip(space.nodes, space.bits, strict=True):
        needed = {at + above for at, bit in enumerate(own) if bit in wanted for above in (0, 1)}
        if needed and (node in starts.tied or not needed <= set(starts.levels(node))):
            return False
    return True


def has_one_for_each_input(moving: Network, attractors: Found[Orbit]) -> bool:
    """Then all are reached, since every run ends somewhere and keeps its inputs."""
    steady, combinations = set(moving.self_copying), 1
    for bits in moving.space.bits:
        if steady.issuperset(live := [bit for bit in bits if moving.rules[bit].inputs]):
            combinations *= len(live) + 1
        elif not steady.isdisjoint(live):
            return False
    is_sole = attractors.complete and attractors.count == combinations
    return is_sole and _are_free(moving, moving.self_copying)


def reached_among(moving: Network, kind: Kind, found: Found[Orbit], budget: Budget) -> Found[Orbit]:
    """`moving` is the moving part of a network. Each of those found is given by a whole state."""
    if found.count > tuning.MOST_CANDIDATES_OF_A_START:
        raise GaveUp("there are too many to ask of each whether the start reaches it")
    core, listed = feedback_core(moving), list(found.listed())
    logic, is_synchronous = Logic(core.network), moving.update == "synchronous"
    budget.spend(len(listed) * len(moving))
    states = [core.project(orbit.state) for orbit in listed]
    goals = [Subspace(0, state) for state in states]
    if kind == "trap-spaces" or (found.complete and not is_synchronous):
        # A run that enters a trap space with one attractor gets there, and that is far easier.
        for at in (at for at, orbit in enumerate(listed) if orbit.length != 1):
            budget.spend(3 * logic.size)
            goals[at] = logic.trap_space(states[at])
        held = Counter(_holding(goals, states, budget))
        goals = [
            goal if held[goal] == 1 else Subspace(0, state)
            for goal, state in zip(goals, states, strict=True)
        ]
    ends = _ends(logic, len(listed), budget)
    seen = set(_holding(goals, list(ends), budget))
    if is_synchronous and kind == "attractors":
        for goal, orbit in zip(goals, listed, strict=True):
            budget.spend(orbit.length * logic.size)
            if not ends.isdisjoint(islice(run(core.network, goal.values), orbit.length)):
                seen.add(goal)

    def solved() -> Iterator[Subspace]:
        frames, every = Frames(logic, budget), (1 << len(logic.rules)) - 1
        for goal in goals:
            if goal not in seen and frames.path(Pattern(every ^ goal.free, goal.values)):
                yield goal

    more = collected(solved())
    seen.update(more.listed())
    kept = [orbit for orbit, goal in zip(listed, goals, strict=True) if goal in seen]
    return counted(kept, found.reason or more.reason)


def counted(orbits: Sequence[Orbit], reason: str = "") -> Found[Orbit]:
    return Found(len(orbits), orbits.__iter__, reason, sum(own.length == 1 for own in orbits))


def seen_fixed_points(moving: Network, budget: Budget) -> list[int]:
    """Those on which random runs end."""
    logic = Logic(moving)
    ends, rules = sorted(_ends(logic, 0, budget)), list(enumerate(logic.rules))
    return [end for end in ends if all(rule.holds(end) == end >> bit & 1 for bit, rule in rules)]


def _holding(
    spaces: Sequence[Subspace], states: Sequence[int], budget: Budget
) -> Iterator[Subspace]:
    """Each distinct subspace, once for each of the states in it."""
    known = set(spaces)
    for free in {space.free for space in known}:
        budget.spend(2 * len(states))
        yield from filter(known.__contains__, (Subspace(free, state & ~free) for state in states))


def _ends(logic: Logic, candidates: int, budget: Budget) -> set[int]:
    """Where random runs from the start have come to after a while."""
    width = max(tuning.SCOUTING_RUNS, tuning.RUNS_OF_A_CANDIDATE * candidates)
    starts, size, full = Starts(logic.network), len(logic.rules), (1 << width) - 1
    lanes = dict(enumerate(columns_of(starts.drawn(seeds_of(0, width)), size)))
    budget.spend(tuning.SCOUTING_SWEEPS * logic.size * (1 + width / tuning.LANES_PER_NODE))
    rules = dict(enumerate(logic.rules))
    biased = sweeps(rules, lanes, width, random.Random(0))
    for sweep in range(tuning.SCOUTING_SWEEPS):
        if logic.network.update == "synchronous":
            lanes.update({node: rule.in_lanes(lanes, full) for node, rule in rules.items()})
        elif 2 * sweep < tuning.SCOUTING_SWEEPS:
            next(biased)
        else:  # nobody lags any more, so that the runs settle
            for node in random.Random(sweep).sample(range(size), size):
                lanes[node] = rules[node].in_lanes(lanes, full)
    return set(map(state_of, words_from_columns(list(lanes.values()), width, starts.words)))
