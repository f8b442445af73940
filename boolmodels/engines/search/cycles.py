"""Synchronous cycles: the states of one, and all of them by a SAT solver.

The search is after Dubrova and Teslenko (2011). The solver is asked for a state that ends a path
of k steps and lies on no known cycle. The run from there finds a new cycle, or shows that
transients are longer than k. When there is no such state, every run is on a known cycle after k
steps, and so there is no other. It takes a call for each cycle, so it suits few inputs.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.updates import run, whole_cycle_state
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.sat import TRUE, Formula
from boolmodels.engines.logic.subspaces import LiveCore, Logic
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.attractor import MAX_LISTED_STATES, VARIES
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, Fates, fate_of


@dataclass(frozen=True, eq=False)
class Cycle:
    network: Network
    core: FeedbackCore
    core_state: int
    length: int
    fates: Fates | None = None
    """If the engine knows them. Otherwise they may cost a walk around the whole cycle."""

    def walk(self) -> Iterator[str]:
        return map(self.network.space.spell, self._bits())

    def __contains__(self, state: str) -> bool:
        return state in self.walk()

    @cached_property
    def pattern(self) -> str:
        histories = zip(*islice(self.walk(), MAX_LISTED_STATES), strict=True)
        return "".join(VARIES if len(set(history)) > 1 else history[0] for history in histories)

    @cached_property
    def phenotype(self) -> Mapping[str, str]:
        names = [output.name for output in self.network.outputs]
        return dict(zip(names, self.fates or self._walked_fates(), strict=True))

    @cached_property
    def activity(self) -> Mapping[str, Estimate] | None:
        if self.length > MAX_LISTED_STATES:
            return None
        histories = zip(self.network.space.nodes, zip(*self.walk(), strict=True), strict=True)
        return {
            node: Estimate.exactly(1 - Fraction(history.count("0"), self.length))
            for node, history in histories
        }

    @cached_property
    def _first(self) -> int:
        return whole_cycle_state(self.network, self.core, self.core_state, self.length)

    def _bits(self) -> Iterator[int]:
        return islice(run(self.network, self._first), self.length)

    def _walked_fates(self) -> Fates:
        network, states = self.network, self._bits()
        seen: list[set[str]] = [set() for _ in network.outputs]
        while any(len(fates) < 2 and OSCILLATING not in fates for fates in seen):
            if not (stretch := list(map(network.spell, islice(states, MAX_LISTED_STATES)))):
                break
            histories = [int("".join(history), 2) for history in zip(*stretch, strict=True)]
            algebra = bit_vectors(len(stretch))
            for fates, output in zip(seen, network.outputs, strict=True):
                reached = network.evaluate(output.thresholds, histories, algebra)
                fates.add(fate_of([r != 0 for r in reached], [r == algebra.true for r in reached]))
        return tuple(OSCILLATING if len(fates) > 1 else fates.pop() for fates in seen)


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
    values = [rule.holds(state) for rule in logic.rules]
    stale = set(range(len(values)))
    while state not in known and state not in seen:
        seen[state] = None
        budget.spend(5 + len(stale))
        for node in stale:
            values[node] = logic.rules[node].holds(state)
        changed = [node for node in stale if values[node] != state >> node & 1]
        state ^= sum(1 << node for node in changed)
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
