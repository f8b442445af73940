"""Asynchronous attractors, fixed points and minimal trap spaces as sets, for all inputs at once.

It gives exactly one state of each. The stages:

1. The reduced network gives candidates: states of which every attractor holds at least one.
2. Candidates are moved on, and one is dropped that leads to another. The set still meets every
   attractor.
3. A candidate whose smallest trap space holds no other is in an attractor, and is its only
   candidate. That settles nearly all of them.
4. Only the rest are followed through the original network, by reachability.

The cost is that of the diagrams, and does not grow with the number of attractors.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from oxidd.bdd import BDDFunction as Function

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.bdd.reachability import AND, Transitions, algebra_of
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.biased_walks import descended
from boolmodels.engines.search.found import Found, reason_of
from boolmodels.engines.search.reduction import Reduction, negative_feedback_nodes, reduced

Clearing = Callable[[list[Function], list[Function], Function], Function]
"""Takes where each node can be off, and on, in the trap spaces of some states; and those states."""


def fixed_points(logic: Logic, budget: Budget) -> Found[int]:
    reduction = reduced(logic, budget)
    return _found(reduction, [reduction.fixed_points])


def trap_space_states(logic: Logic, budget: Budget) -> Found[int]:
    """One state of each minimal trap space, which is the smallest trap space around it."""
    reduction = reduced(logic, budget)
    fixed = reduction.fixed_points
    moving = _candidates(reduction)
    superfluous = Enclosures(reduction, fixed | moving, moving).superfluous()
    return _found(reduction, [fixed, moving & ~superfluous])


def doubtful_states(logic: Logic, budget: Budget, is_cleared: Clearing) -> Iterator[int]:
    """One state of each attractor, but for those whose smallest trap space is cleared.

    Mostly the candidates are all cleared, and then nobody needs to know which are in attractors.
    """
    reduction = reduced(logic, budget)
    space = reduction.space

    def doubtful(states: Function) -> Function:
        on = reduction.values(states)
        off = [space.metered(value ^ states) for value in on]
        if states != reduction.fixed_points:
            logic.widen(off, on, space.false, states, space.metered)
        return space.metered(states & ~is_cleared(off, on, states))

    yield from reduction.listed(doubtful(reduction.fixed_points))
    if doubtful(_candidates(reduction)).satisfiable():
        search = _CandidateSearch(reduction)
        search.run()
        yield from reduction.listed(doubtful(search.oscillating))


def attractor_states(logic: Logic, budget: Budget) -> Found[int]:
    """One state of each attractor, fixed points first."""
    search = _CandidateSearch(reduced(logic, budget))
    reason = ""
    try:
        search.run()
    except (GaveUp, MemoryError) as error:
        reason = reason_of(error)
    return _found(search.reduction, [search.fixed, search.oscillating], reason)


def reached_states(logic: Logic, budget: Budget, fixed_only: bool = False) -> Found[int]:
    """One state of each attractor that the start reaches, fixed points first.

    Runs are followed only under those inputs that leave a choice of attractors.
    """
    search = _CandidateSearch(reduction := reduced(logic, budget))
    search.run()
    space, reason = reduction.space, ""
    start = Starts(logic.network).holds(space.now, algebra_of(space))
    ends = space.metered(search.settled & start.exists(space.state_variables))
    # Under each valuation, only the trap space around the start can hold any.
    nodes = [space.now[node] for node in range(len(logic.rules))]
    off = [start.apply_exists(AND, ~node, space.state_variables) for node in nodes]
    on = [start.apply_exists(AND, node, space.state_variables) for node in nodes]
    with suppress(GaveUp), budget.at_most(budget.left // 4):
        logic.widen(off, on, space.false, start.exists(space.state_variables), space.metered)
        for node in reduction.rules:
            ends = space.metered(ends & space.now[node].ite(on[node], off[node]))
    choice = space.false
    for node in reduction.rules:
        sides = (space.now[node], ~space.now[node])
        high, low = (ends.apply_exists(AND, side, space.state_variables) for side in sides)
        choice = space.metered(choice | high & low)
    ends = space.metered(ends & search.fixed) if fixed_only else ends
    wanted = reduction.lifted(ends & choice)
    reached = space.metered(start & wanted.exists(space.state_variables))
    try:
        for _, grown in Transitions.of_rules(space, reduction.original).growth(reached, None):
            reached = grown
            if not (wanted & ~reached).satisfiable():
                break
    except GaveUp as error:
        reason = str(error)
    budget.lift()
    removed = space.cube(reduction.original.keys() - reduction.rules.keys())
    ends = ends & ~choice | wanted.apply_exists(AND, reached, removed)
    return _found(reduction, [ends & search.fixed, ends & search.oscillating], reason)


def _candidates(reduction: Reduction) -> Function:
    """Few states, of which each attractor that is no fixed point holds at least one."""
    space, steps, states = reduction.space, reduction.transitions, reduction.valid
    falling = negative_feedback_nodes(reduction)
    if not falling:
        return space.false
    for node in steps.nodes:
        moves = steps.moves[node] & space.now[node] if node in falling else steps.moves[node]
        states = space.metered(moves.imp_strict(states))
    return gathered(steps, states, reduction.fixed_points)


def _found(reduction: Reduction, sets: list[Function], reason: str = "") -> Found[int]:
    """The first set is that of the fixed points."""
    counts = list(map(reduction.count, sets))
    return Found(sum(counts), partial(reduction.listed, *sets), reason, counts[0])


class _CandidateSearch:
    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction
        self.space = reduction.space
        self.fixed = reduction.fixed_points
        self.oscillating = self.space.false
        """One state of each other attractor that is proved so far."""
        self._random = random.Random(0)

    @property
    def settled(self) -> Function:
        return self.space.metered(self.fixed | self.oscillating)

    def run(self) -> None:
        reduction, steps = self.reduction, self.reduction.transitions
        left = _candidates(reduction)
        if len(reduction.rules) > tuning.FEW_REDUCED_NODES:
            left = self._thinned(self._crowded(left), is_reduced=False)
        if left.satisfiable():
            left = self._thinned(self._crowded(representatives(steps, left, self.settled)))
        if left.satisfiable():
            self.oscillating |= self._followed(left)

    def _crowded(self, candidates: Function) -> Function:
        """Settles those that are alone in their trap spaces, and gives those that stay in doubt."""
        around = Enclosures(self.reduction, self.settled | candidates, candidates)
        crowded, near = around.crowded(), around.enclosed() & self.oscillating
        self.oscillating = self.space.metered(self.oscillating | candidates & ~crowded)
        # The trap space of a settled state holds no other attractor.
        return self.space.metered(crowded & ~Enclosures(self.reduction, crowded, near).enclosed())

    def _thinned(self, candidates: Function, is_reduced: bool = True) -> Function:
        """Lets the candidates run in the original network for as long as that settles some."""
        reduction, idle = self.reduction, 0
        follow = partial(representatives if is_reduced else gathered, reduction.transitions)
        while (
            idle < tuning.IDLE_ROUNDS
            and (count := reduction.count(candidates)) > tuning.FEW_CANDIDATES
        ):
            idle += 1
            moved = follow(self._wandered(candidates, idle), self.settled)
            if reduction.count(moved) < count:
                candidates, idle = self._crowded(moved), 0
        for length in tuning.CANDIDATE_RUN_LENGTHS:
            while 0 < (count := reduction.count(candidates)) <= tuning.FEW_CANDIDATES:
                states = list(reduction.listed(candidates))
                ends = descended(reduction.logic, states, length, self._random, self.space.budget)
                candidates = self._crowded(follow(reduction.set_of(ends), self.settled))
                if reduction.count(candidates) == count:
                    break
        return candidates

    def _wandered(self, states: Function, sweeps: int) -> Function:
        """Where one random sequence of updates takes the states."""
        space, rules = self.space, self.reduction.logic.rules
        values = self.reduction.values(states)

        def choose(node: int, off: Function, on: Function) -> Function:
            return space.metered(values[node].ite(on, off))

        for _ in range(sweeps):
            # The reduction hides what happens while some nodes lag far behind.
            quick = [node for node in space.changing if self._random.random() < 0.8]
            for node in self._random.choices(quick, k=2 * len(quick)):
                values[node] = rules[node].folded(space.false, states, choose)
        return self.reduction.image(states, values)

    def _followed(self, candidates: Function) -> Function:
        """Decides in the original network which candidates stand for an attractor."""
        space, reduction = self.space, self.reduction
        steps = Transitions.of_rules(space, reduction.original)
        inputs = space.metered(candidates.exists(space.state_variables))
        start, settled = map(reduction.lifted, (candidates, self.settled & inputs))
        removed = space.cube(reduction.original.keys() - reduction.rules.keys())
        return space.metered(representatives(steps, start, settled).exists(removed))


def gathered(transitions: Transitions, states: Function, fixed: Function) -> Function:
    """Moves all states by the same updates while that merges them. Fixed points are left out."""
    space = transitions.space
    nodes, draw = transitions.nodes[::-1], random.Random(0).random
    states = space.metered(fixed.imp_strict(states))
    best, fewest, idle = states, space.count_states(states), 0
    while idle < tuning.IDLE_SWEEPS and fewest:
        # Plain updates only turn an oscillation round. Those in one direction bring it to a halt.
        for is_plain in (True, False):
            for node in nodes:
                states = transitions.updated(
                    states, node, space.true if is_plain else space.now[node]
                )
                space.revisit(states, 4)
        states = space.metered(fixed.imp_strict(states))
        count = space.count_states(states)
        idle = idle + 1 if 8 * count > 7 * fewest else 0
        if count < fewest:
            best, fewest = states, count
        nodes.sort(key=lambda _: draw())
    return best


def representatives(transitions: Transitions, states: Function, settled: Function) -> Function:
    """Of states that meet every attractor but those of `settled`, one in each of those attractors.

    Each round drops the states that lead to one with a certain value of a certain node. So there
    are at most two searches for each node, however many attractors there are.
    """
    space = transitions.space
    variables = space.cube(transitions.nodes)
    region = transitions.forward(states)
    region = space.metered(transitions.backward(region & settled, region).imp_strict(region))
    states = space.metered(states & region)
    for node in transitions.nodes:
        for value in (~space.now[node], space.now[node]):
            preferred = space.metered(states & value)
            both = preferred.exists(variables) & states.apply_exists(AND, ~value, variables)
            if space.metered(both).satisfiable():
                leading = transitions.backward(preferred & both, region & both)
                states = space.metered(preferred | leading.imp_strict(states))
    return states


class Enclosures:
    """Pairs of `members`: one of `moving`, in the variables `now`, and another, in `next`."""

    def __init__(self, reduction: Reduction, members: Function, moving: Function) -> None:
        self._space = space = reduction.space
        self._nodes = nodes = sorted(reduction.rules, key=space.number.__getitem__, reverse=True)
        self._others = space.true
        self._differing = space.false
        self._earlier = space.false
        for node in nodes:
            now, other = space.now[node], space.next[node]
            self._others &= other
            self._differing |= now ^ other
            self._earlier = (now ^ other).ite(now, self._earlier)
        pairs = self._mirrored(members) & self._differing
        self.pairs = space.metered(moving & pairs)
        """Where the second lies in the trap space of the first."""
        moving = self.crowded()
        if not moving.satisfiable():
            return
        on = reduction.values(moving)
        off = [space.metered(value ^ moving) for value in on]
        reduction.logic.widen(off, on, space.false, moving, space.metered)
        for node in nodes:
            self.pairs = space.metered(self.pairs & space.next[node].ite(on[node], off[node]))

    def crowded(self) -> Function:
        """The members whose trap space holds another."""
        return self._space.metered(self.pairs.exists(self._others))

    def enclosed(self) -> Function:
        """The members that lie in the trap space of another."""
        return self._mirrored(self._space.metered(self.pairs.exists(self._space.cube(self._nodes))))

    def superfluous(self) -> Function:
        """The members whose trap space is not minimal, or is also that of an earlier member."""
        gives_way = ~self._mirrored(self.pairs) | self._earlier
        return self._space.metered(self.pairs.apply_exists(AND, gives_way, self._others))

    def _mirrored(self, function: Function) -> Function:
        space = self._space
        swaps = {space.number[node]: space.next[node] for node in self._nodes}
        swaps |= {space.number[node] + 1: space.now[node] for node in self._nodes}
        return space.store.substitution(swaps)([function])[0]
