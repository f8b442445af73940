"""When synchronous runs first meet a target: all runs at once, as bits or as diagrams.

A set of runs is an integer with a bit for each, or a diagram over the nodes at the start. A run is
followed until it meets the target or returns to a state that was noted, which is renewed after 1,
2, 4, ... steps (Brent 1980). So no run needs a memory of its past.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Words, columns_of, state_of, unpacked
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.search.paths import Question, Route
from boolmodels.model.starts import Chances

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function

    from boolmodels.engines.bdd.space import Space


class Followed(NamedTuple):
    met: NDArray[np.bool_]
    unfinished: int
    path: Route | None
    """The shortest of those that were seen."""


def _steps(
    question: Question, values: list[Any], going: Any, value: Callable[[Decision, list[Any]], Any]
) -> Iterator[tuple[Any, Any]]:
    """For each step from 0, the runs that first meet the target there, and those that go on."""
    nobody, noted = going ^ going, None
    for step in count(1):
        met = going & value(question.target, values)
        going ^= met
        if noted is not None:
            moved = nobody
            for now, then in zip(values, noted, strict=True):
                moved |= going & (now ^ then)
                if moved == going:
                    break
            going = moved
        yield met, going
        if going == nobody:
            return
        noted = noted if step & step - 1 else values
        values = [value(rule, values) for rule in question.logic.rules]


def followed(question: Question, states: Words, budget: Budget) -> Followed:
    """The runs from these states. Those that the budget does not last for are unfinished."""
    met, unfinished, paths = np.zeros(len(states), dtype=np.bool_), 0, []
    for first in range(0, len(states), tuning.FOLLOWED_AT_ONCE):
        block = states[first : first + tuning.FOLLOWED_AT_ONCE]
        left = full = (1 << len(block)) - 1
        columns, ever = columns_of(block, len(question.network)), 0
        work = 4 + question.logic.size * (0.3 + len(block) / tuning.LANES_PER_NODE)
        steps = _steps(question, columns, full, partial(Decision.in_lanes, full=full))
        try:
            for step, (fresh, going) in enumerate(steps):
                if fresh and not ever:
                    paths.append(Route(state_of(block[(fresh & -fresh).bit_length() - 1]), step))
                ever, left = ever | fresh, going
                budget.spend(work)
        except GaveUp:
            unfinished += left.bit_count()
        met[first : first + len(block)] = unpacked([ever], len(block))[0]
    return Followed(met, unfinished, min(paths, key=lambda path: path.steps, default=None))


def by_diagrams(question: Question, budget: Budget) -> Iterator[Route | Fraction]:
    """A shortest path as soon as there is one, and at the end the probability."""
    from boolmodels.engines.bdd.reachability import algebra_of, one_of, space_of

    space, starts = space_of(question.logic, budget), question.starts
    values = [
        space.now[bit] if starts.varying >> bit & 1 else (space.false, space.true)[on]
        for bit, on in enumerate(map(int, question.network.spell(starts.state)))
    ]

    def value(test: Decision, values: list[Function]) -> Function:
        return test.folded(
            space.false, space.true, lambda bit, off, on: space.metered(values[bit].ite(on, off))
        )

    ever, everybody = space.false, starts.holds(space.now, algebra_of(space))
    for step, (fresh, going) in enumerate(_steps(question, values, everybody, value)):
        if fresh.satisfiable() and not ever.satisfiable():
            yield Route(one_of(space, fresh), step)
        ever = space.metered(ever | fresh)
        space.revisit(going, len(values))
    yield _chance(question, space, ever)


def _chance(question: Question, space: Space, states: Function) -> Fraction:
    """Gives node after node its levels, and keeps the chance of each set that is then left."""
    from boolmodels.engines.bdd.reachability import AND
    from boolmodels.engines.bdd.space import nodes_in_order

    network, own, tied = question.network, question.network.space, question.starts.tied
    Left = Mapping["Function", Fraction]

    def given(left: Left, node: str, chances: Chances) -> Left:
        bits, after = own.bits[own.index[node]], defaultdict["Function", Fraction](Fraction)
        for level, chance in enumerate(chances):
            truths = {b: space.true if k < level else space.false for k, b in enumerate(bits)}
            there, variables = space.matching(truths), space.cube(bits)
            for rest, weight in left.items() if chance else ():
                after[space.metered(rest.apply_exists(AND, there, variables))] += weight * chance
        space.budget.spend(20 * len(left))
        return after

    left: Left = {states: Fraction(1)}
    for node in (own.nodes[at] for at in nodes_in_order(network, space.order)):
        if node not in tied:
            left = given(left, node, network.start_chances(node))
        elif node == next(iter(tied[node][0].chances)):
            total = defaultdict["Function", Fraction](Fraction)
            for share, named in tied[node]:
                part = left
                for member, chances in named.items():
                    part = given(part, member, chances)
                for rest, weight in part.items():
                    total[rest] += share * weight
            left = total
    return left.get(space.true, Fraction(0))
