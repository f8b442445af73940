"""The question whether a run meets a target, and paths that show that one does.

Any path proves it, so they are looked for with biased runs, and then rid of the changes that they
can do without (action elimination: Nakhost and Müller 2010).
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, islice, pairwise
from operator import xor
from typing import NamedTuple

import numpy as np

from boolmodels.compiler.clamping import behind_outputs
from boolmodels.compiler.network import Network, Output, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import columns_of, mask_of, set_bits, state_of, unpacked
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.logic.decisions import Decision, decision_of
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.biased_walks import turns
from boolmodels.engines.search.reached import Reached
from boolmodels.engines.search.regions import moving_part


class Route(NamedTuple):
    """A run from a state of the start to the first that meets the target."""

    first: int
    steps: int
    changes: Sequence[int] = ()
    """Under asynchronous updates, the bit that each step changes."""

    @classmethod
    def of(cls, first: int, changes: Sequence[int]) -> Route:
        return cls(first, len(changes), changes)

    @classmethod
    def through(cls, states: Sequence[int]) -> Route:
        return cls.of(states[0], [(a ^ b).bit_length() - 1 for a, b in pairwise(states) if a != b])

    def states(self) -> Iterator[int]:
        """Of an asynchronous one."""
        return accumulate((1 << bit for bit in self.changes), xor, initial=self.first)


class Question:
    """Does a run from the start meet the target?

    `network` keeps only the nodes that can move and have a say in the target. The others change
    neither the answer, nor its probability, nor the length of a shortest path.
    """

    def __init__(self, whole: Network, target: Table) -> None:
        self.whole = whole
        self.network = behind_outputs(moving_part(replace(whole, outputs=(Output("", (target,)),))))
        [self.table] = self.network.outputs[0].thresholds
        self.starts = Starts(self.network)
        self.is_synchronous = whole.update == "synchronous"

    @cached_property
    def logic(self) -> Logic:
        return Logic(self.network)

    @cached_property
    def target(self) -> Decision:
        return decision_of(self.network, self.table)

    def in_whole(self, path: Route) -> Route:
        """With the nodes that were left out at the likeliest levels that the start allows."""
        own, space, starts = self.network.space, self.whole.space, Starts(self.whole)
        spans = zip(own.nodes, own.bits, strict=True)
        levels = {node: (path.first & mask_of(bits)).bit_count() for node, bits in spans}
        for node in space.nodes:
            if node not in levels:
                partners = starts.tied[node][0].chances if node in starts.tied else ()
                given = {other: levels[other] for other in partners if other in levels}
                chances = {at: starts.chance({**given, node: at}) for at in starts.levels(node)}
                levels[node] = max(chances, key=chances.__getitem__)
        bits = {node: space.bits[at] for node, at in space.index.items()}
        places = [bit for node in own.nodes for bit in bits[node]]
        first = mask_of(bit for node, level in levels.items() for bit in bits[node][:level])
        return Route(first, path.steps, [places[bit] for bit in path.changes])


def path_to(reached: Reached, sources: int, number: int) -> Route:
    """A shortest one to a listed state. The search began with so many `sources`."""
    starts, targets = reached.moves.starts, reached.moves.targets
    # States are numbered as they are found, so each is found where this maximum rises to it.
    newest = np.maximum.accumulate(targets[: starts[number]])
    changes = []
    while number >= sources:
        move = newest.searchsorted(np.uint32(number))
        changes.append(int(reached.bits[move]))
        number = int(starts.searchsorted(np.uint32(move), "right")) - 1
    return Route.of(state_of(reached.states[number]), changes[::-1])


def scouted(question: Question, seed: int, budget: Budget) -> Route | None:
    """The best path of those that asynchronous biased runs come upon first."""
    width, logic, target = tuning.SCOUTING_RUNS, question.logic, question.target
    full, size = (1 << width) - 1, len(logic.rules)
    firsts = question.starts.drawn(seeds_of(seed, width))
    lanes = dict(enumerate(columns_of(firsts, size)))
    if met := target.in_lanes(lanes, full):
        return Route(state_of(firsts[next(set_bits(met))]), 0)
    before, read, history = dict(lanes), set(target.reads), []
    each = turns(dict(enumerate(logic.rules)), lanes, width, random.Random(seed))
    for _ in range(tuning.SCOUTING_SWEEPS):
        budget.spend(logic.size + 4 * size)
        for node in islice(each, size):
            if changed := lanes[node] ^ before[node]:
                history.append((node, changed))
                before[node] = lanes[node]
                met |= target.in_lanes(lanes, full) if node in read else 0
        if met:
            break
    paths = (
        Route.of(state_of(firsts[lane]), [node for node, changed in history if changed >> lane & 1])
        for lane in islice(set_bits(met), tuning.SCOUTED_PATHS)
    )
    return min((shortened(question, path) for path in paths), key=_length, default=None)


def shortened(question: Question, path: Route) -> Route:
    """An asynchronous path that meets the target somewhere, without what it can spare."""
    budget = Budget(tuning.SHORTENING_WORK)
    with suppress(GaveUp):
        path = _causes(question, path)
        while (shorter := _with_a_change_spared(question, path, budget)) is not None:
            path = _causes(question, shorter)
    return path


def _length(path: Route) -> int:
    return path.steps


def _causes(question: Question, path: Route) -> Route:
    """The changes of those nodes that the target, or a later change that is kept, looks at."""
    target, rules = question.target, question.logic.rules
    end, state = next((at, s) for at, s in enumerate(path.states()) if target.holds(s))
    needed, kept = target.reasons(state), []
    for bit in reversed(path.changes[:end]):
        state ^= 1 << bit
        if needed >> bit & 1:
            needed |= rules[bit].reasons(state)
            kept.append(bit)
    shorter = Route.of(path.first, kept[::-1])
    return shorter if len(kept) == end else _causes(question, shorter)


def _with_a_change_spared(question: Question, path: Route, budget: Budget) -> Route | None:
    """Run k leaves out change k, and each later one that is then no longer due."""
    width, target, rules = path.steps, question.target, question.logic.rules
    budget.spend(width * (10 + len(target.tests)) + width**2 // 200)
    full = (1 << width) - 1
    lanes = [full * (path.first >> bit & 1) for bit in range(len(rules))]
    going, made = full, []
    for at, (bit, state) in enumerate(zip(path.changes, path.states(), strict=False)):
        due = lanes[bit] ^ rules[bit].in_lanes(lanes, full)
        made.append(due & (lanes[bit] if state >> bit & 1 else ~lanes[bit]) & going & ~(1 << at))
        lanes[bit] ^= made[-1]
        going &= ~target.in_lanes(lanes, full)
    if going == full:
        return None
    flags = unpacked(made, width)
    best = min(set_bits(full ^ going), key=flags.sum(axis=0).tolist().__getitem__)
    return Route.of(
        path.first, [path.changes[at] for at in np.flatnonzero(flags[:, best]).tolist()]
    )
