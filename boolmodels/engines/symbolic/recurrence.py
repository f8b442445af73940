"""Finds the states that lie on cycles: what is left of all states after enough steps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from oxidd.bcdd import BCDDFunction as Function
from oxidd.util import BooleanOperator

from boolmodels.engines.symbolic.freezing import Freezing
from boolmodels.engines.symbolic.space import Space


def recurrent_states(space: Space, freezing: Freezing) -> Function:
    frozen = freezing.values
    live = [node for node in space.changing if node not in frozen]
    step = _Step(space, space.rules(freezing.settled, live), freezing.settled.regulators)
    states = space.true
    while (image := step.image(states)) != states:
        states = image
    return space.paid(states & space.matching(space.constants(frozen)))


class _Step:
    """The image of a set, one rule at a time, forgetting each old value after its last reader."""

    def __init__(
        self, space: Space, rules: Mapping[int, Function], regulators: Sequence[Sequence[int]]
    ) -> None:
        self._space = space
        reads = {node: [source for source in regulators[node] if source in rules] for node in rules}
        sequence = _schedule(reads)
        last_reader = {source: node for node in sequence for source in reads[node]}
        self._unread = space.cube(node for node in rules if node not in last_reader)
        self._parts = [
            (
                space.paid(space.next[node].equiv(rules[node])),
                space.cube(source for source in reads[node] if last_reader[source] == node),
            )
            for node in sequence
        ]
        self._rename = Function.make_substitution(
            (space.number[node] + 1, space.now[node]) for node in rules
        )

    def image(self, states: Function) -> Function:
        pairs = states.exists(self._unread)
        for relation, finished in self._parts:
            pairs = self._space.paid(pairs.apply_exists(BooleanOperator.AND, relation, finished))
        return self._space.substitute(pairs, self._rename)


def _schedule(reads: Mapping[int, Sequence[int]]) -> list[int]:
    """Greedily, the rule that comes closest to freeing the old values that it reads."""
    readers = Counter(source for sources in reads.values() for source in sources)
    left = list(reads)
    sequence = []
    while left:
        node = max(left, key=lambda node: sum(4096 // readers[s] ** 2 for s in reads[node]))
        left.remove(node)
        readers.subtract(reads[node])
        sequence.append(node)
    return sequence
