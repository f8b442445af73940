"""All synchronous cycles, by a SAT solver.

The search is after Dubrova and Teslenko (2011). The solver is asked for a state that ends a path
of k steps and lies on no known cycle. The run from there finds a new cycle, or shows that
transients are longer than k. When there is no such state, every run is on a known cycle after k
steps, and so there is no other. It takes a call for each cycle, so it suits few inputs.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import flags_of, state_from_flags
from boolmodels.engines.base.updates import run, whole_cycle_state
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.sat import TRUE, Formula
from boolmodels.engines.logic.subspaces import LiveCore, Logic


class Orbit(NamedTuple):
    state: int
    """One of the cycle."""
    length: int


def cycles(logic: Logic, budget: Budget, through: Decision | None = None) -> Iterator[Orbit]:
    """With `through`, all that have a state in which it holds, and others that are met."""
    paths = _Paths(logic, Formula(budget))
    if through is not None:
        paths.formula.equate(TRUE, through, paths.last)
    known: set[int] = set()
    while (state := paths.formula.solution(paths.last)) is not None:
        run = _run(logic, state, known, budget)
        *states, end = run
        transient = len(states)
        if end not in known:
            transient = states.index(end)
            cycle = states[transient:]
            yield Orbit(min(cycle), len(cycle))
            known.update(cycle)
            for member in cycle:
                paths.formula.exclude(paths.last, member)
        if transient:
            paths.lengthen(max(min(transient, 2 * paths.steps + 4), paths.steps // 4))


def _run(logic: Logic, state: int, known: set[int], budget: Budget) -> list[int]:
    """Up to the first state that is known or repeated."""
    seen: dict[int, None] = {}
    rules, flags = logic.rules, bytearray(flags_of(state, len(logic.rules)))
    stale = set(range(len(rules)))
    while state not in known and state not in seen:
        seen[state] = None
        budget.spend(5 + len(stale) + len(rules) // tuning.FLAGS_PER_NODE)
        changed = [node for node in stale if rules[node].holds_for(flags) != flags[node]]
        for node in changed:
            flags[node] ^= 1
        state = state_from_flags(flags)
        stale = {reader for node in changed for reader in logic.readers[node]}
    return [*seen, state]


class _Paths:
    """They grow at their start, so that what is known of their last state keeps its variables."""

    def __init__(self, logic: Logic, formula: Formula) -> None:
        self.formula = formula
        self.last = self._first = [formula.variable() for _ in logic.rules]
        self.steps = 0
        self._logic = logic
        self._keep_to_levels()
        self.lengthen(1)

    def lengthen(self, steps: int) -> None:
        formula, inputs = self.formula, set(self._logic.network.self_copying)
        for _ in range(steps):
            later = self._first
            self._first = [v if n in inputs else formula.variable() for n, v in enumerate(later)]
            self._keep_to_levels()
            for node, rule in zip(later, self._logic.rules, strict=True):
                formula.equate(node, rule, self._first)
        self.steps += steps

    def _keep_to_levels(self) -> None:
        for lower, upper in self._logic.steps:
            self.formula.require((self._first[lower], -self._first[upper]))


def cycles_by_solver(live: LiveCore, budget: Budget) -> list[Orbit]:
    """All cycles of the whole network, each by its smallest state. Raises `GaveUp`."""
    network, found = live.whole.network, []
    for state, length in cycles(live.logic, budget):
        budget.spend((length + 4) * live.whole.size // 4)
        first = whole_cycle_state(network, live.core, state, length)
        found.append(Orbit(min(islice(run(network, first), length)), length))
    return found
