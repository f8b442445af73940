"""Sets of states as truth tables: one bit for each state, in one integer.

This needs no library, and takes the same time for a chaotic network as for an orderly one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import set_bits
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.found import Found
from boolmodels.model.truth_tables import all_rows, column


def shifted_closure(
    states: int, moves: Sequence[tuple[int, int, int]], meter: Callable[[int], None]
) -> int:
    """All that some states reach, with a bit for each state, so that a move of all is one shift.

    `moves` give for each node where it rises, where it falls, and how far that leads. `meter` sees
    the states before each sweep, and may give up.
    """
    before = 0
    while states != before:
        meter(before := states)
        for rises, falls, distance in moves:
            states |= (states & rises) << distance | (states & falls) >> distance
    return states


class StateTables:
    """The k-th of the nodes that have a rule is bit k of a row."""

    def __init__(self, rules: Mapping[int, Decision], budget: Budget) -> None:
        self._width = width = len(rules)
        self._budget = budget
        self._step = 2 + (1 << width) // tuning.TABLE_STATES_PER_NODE
        self.all = all_rows(width)
        self.on = {node: column(at, width) for at, node in enumerate(rules)}
        moves = [(self.on[node], self.table(rule) ^ self.on[node]) for node, rule in rules.items()]
        self._moves = [(move & ~on, move & on, 1 << at) for at, (on, move) in enumerate(moves)]

    def table(self, decision: Decision) -> int:
        if len(decision.tests) << self._width > tuning.MOST_TABLE_BITS:
            raise MemoryError
        self._budget.spend(len(decision.tests) * self._step // 2)
        return decision.in_lanes(self.on, self.all)

    def at_rest(self, states: int) -> int:
        for rises, falls, _ in self._moves:
            states &= ~(rises | falls)
        return states

    def forward(self, states: int) -> int:
        return shifted_closure(
            states, self._moves, lambda _: self._budget.spend(self._width * self._step)
        )

    def backward(self, states: int) -> int:
        before = 0
        while states != before:
            before = states
            self._budget.spend(self._width * self._step)
            for rises, falls, distance in self._moves:
                states |= states >> distance & rises | states << distance & falls
        return states


def _valid_states(logic: Logic, tables: StateTables) -> int:
    states = tables.all
    for lower, upper in logic.steps:
        states &= tables.on[lower] | ~tables.on[upper]
    return states


def fixed_points_by_tables(logic: Logic, budget: Budget) -> Found[int]:
    tables = StateTables(dict(enumerate(logic.rules)), budget)
    fixed = tables.at_rest(_valid_states(logic, tables))
    return Found(fixed.bit_count(), lambda: set_bits(fixed), "", fixed.bit_count())


def attractors_by_tables(logic: Logic, budget: Budget) -> Found[int]:
    """One state of each. What leads to a state is done with, once that state has been looked at."""
    tables = StateTables(dict(enumerate(logic.rules)), budget)
    left = _valid_states(logic, tables)
    fixed = tables.at_rest(left)
    left &= ~tables.backward(fixed)
    others: list[int] = []
    ahead = 0
    while left:
        state = (ahead or left).bit_length() - 1
        leading = tables.backward(1 << state)
        left &= ~leading
        if not (ahead := tables.forward(1 << state) & ~leading):
            others.append(state)

    def listed() -> Iterator[int]:
        return chain(set_bits(fixed), others)

    return Found(fixed.bit_count() + len(others), listed, "", fixed.bit_count())
