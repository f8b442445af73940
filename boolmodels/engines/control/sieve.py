"""Decides thousands of sets of clamps at once, one for each bit of an integer.

Each node gets a switch that holds it where it is. A set of clamps is then part of a state, and
percolation and runs need know nothing of clamps. In order:

1. Percolation proves a set under which the target is frozen as wanted.
2. Random runs refute a set when one ends in a trap space without the target, or on such a cycle.
3. Under asynchronous updates, a trap space with an open target is led to one state that all its
   attractors hold (`kernels/uniqueness.py`). Whatever a run from there meets is in the attractor.

Chance decides only how much is left open. The state that refutes a set is its *witness*.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import (
    Words,
    columns_of,
    mask_of,
    state_of,
    unpacked,
    words_from_columns,
    words_of,
)
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.control.goal import Goal, Verdicts, possible_values, with_state
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic, Subspace
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.search.biased_walks import sweeps

Sets = NDArray[np.int32]
"""A row for each set: the numbers of its clamps, in increasing order."""
Flags = NDArray[np.bool_]

OPEN, WORKS, FAILS = range(3)

_SWITCHED = (
    0b11001010  # the second input if the third is on, else the first; the last is read first
)


class Sifted(NamedTuple):
    verdicts: NDArray[np.uint8]
    witnesses: Words
    work: int


class Sieve:
    def __init__(self, network: Network, goal: Goal, clamps: Sequence[tuple[str, int]]) -> None:
        """The outputs of the network are those of the goal."""
        self.network, self.goal, self.clamps = network, goal, list(clamps)
        self.plain = Logic(network)
        self.logic = Logic(_switched(network))
        self.starts = Starts(network)
        self.is_asynchronous = network.update == "asynchronous"
        space, n = network.space, len(network)
        self.words = 2 * n // 64 + 1
        self._settings = [
            {
                bit: level > at + space.lowest.get(node, 0)
                for at, bit in enumerate(space.bits[space.index[node]])
            }
            for node, level in clamps
        ]
        masks = [mask_of(own) for own in self._settings]
        values = (mask_of(filter(own.__getitem__, own)) for own in self._settings)
        self._masks = words_of(masks, self.words)
        self._values = words_of(
            (v | m << n for v, m in zip(values, masks, strict=True)), self.words
        )
        self._nodes = words_of([(1 << n) - 1], self.words)

    def sifted(self, sets: Sets, hints: Words, seed: int) -> Sifted:
        """`hints` has a state for each set from which a run may refute it."""
        budget, source = Budget(), random.Random(seed)
        verdicts = np.full(len(sets), OPEN, dtype=np.uint8)
        witnesses = np.zeros((len(sets), self.words), dtype=np.uint64)
        off, on = self._narrowed(sets, budget)
        met = self.goal.within(self.logic, off, on, _full(len(sets))).met
        verdicts[_flags(met, len(sets))] = WORKS
        if not (self.is_asynchronous or self.starts.uniform):
            self._follow_all_starts(sets, verdicts, budget)
        for number, (copies, attempts) in enumerate(tuning.SIFTING_ROUNDS):
            if not len(left := np.flatnonzero(verdicts == OPEN)):
                break
            copies = max(copies, min(tuning.FEWEST_SIFTING_RUNS // len(left), 32 * copies))
            copies = max(min(copies, 4 * tuning.SIFTED_AT_ONCE // len(left)), 1)
            owners = np.tile(left, copies)
            states = self._drawn(len(owners), source)
            if self.starts.uniform and not number:
                states[: len(left)] = hints[left]
            ends, failed = self._ran(sets[owners], states, source, budget)
            verdicts[owners[failed]], witnesses[owners[failed]] = FAILS, ends[failed]
            if self.is_asynchronous and attempts:
                is_open = verdicts[owners] == OPEN
                rows, ends = self._refuted_within(
                    owners[is_open], ends[is_open], attempts, source, budget
                )
                verdicts[rows], witnesses[rows] = FAILS, ends
        if self.is_asynchronous and len(left := np.flatnonzero(verdicts == OPEN)):
            off, on = self._narrowed(sets[left], budget)
            rows, ends, (met, missed) = self._sole_attractors(
                off, on, len(left), tuning.UNIQUENESS_ATTEMPTS, source, budget
            )
            verdicts[left[rows[met]]], verdicts[left[rows[missed]]] = WORKS, FAILS
            witnesses[left[rows[missed]]] = ends[missed]
        return Sifted(verdicts, witnesses & self._nodes, budget.spent)

    def retried(self, sets: Sets, hints: Words, seed: int) -> Sifted:
        """Tries on all sets the witnesses that have refuted others."""
        budget, source = Budget(), random.Random(seed)
        hints = hints[: max(4 * tuning.SIFTED_AT_ONCE // len(sets), 1)]
        owners = np.tile(np.arange(len(sets)), len(hints))
        verdicts = np.full(len(sets), OPEN, dtype=np.uint8)
        witnesses = np.zeros((len(sets), self.words), dtype=np.uint64)
        ends, failed = self._ran(sets[owners], hints.repeat(len(sets), axis=0), source, budget)
        verdicts[owners[failed]], witnesses[owners[failed]] = FAILS, ends[failed]
        return Sifted(verdicts, witnesses & self._nodes, budget.spent)

    def enclosures(self, sets: Sets, budget: Budget) -> list[Subspace]:
        """For each set, a trap space around the start, or without one, around all attractors."""
        off, on = (self._narrowed if self.starts.uniform else self._around_start)(sets, budget)
        rows = (words & self._nodes for words in self._subspaces(off, on, len(sets)))
        return [Subspace(*map(state_of, own)) for own in zip(*rows, strict=True)]

    def breakers(self, sets: Sets, witnesses: Words, budget: Budget) -> Flags:
        """For each refuted set and each clamp, whether it could undo the refutation.

        The target rests on some nodes of the trap space around the witness, these on others, and
        so on. Clamps that leave all those as they are leave a bad attractor. With a start the
        way to it counts too, so the trap space is that around the start.
        """
        n, full = len(self.network), _full(len(sets))
        if self.starts.uniform:
            off, on = self._widened(self._lanes(sets, witnesses), len(sets), budget)
        else:
            off, on = self._around_start(sets, budget)
        needed, done = [0] * n, on[n:]
        costless = list(done)

        def need(rule: Decision, lanes: int) -> None:
            _charge(budget, len(sets), len(rule.tests) * min(len(rule.reads), 16))
            for source, own in _reasons(rule, lanes, off, on, costless, full).items():
                needed[source] |= own
                costless[source] |= own

        for thresholds in self.plain.outputs:
            for threshold in thresholds:
                need(threshold, full)
        while stale := [node for node in range(n) if needed[node] & ~done[node]]:
            for node in stale:
                fresh, done[node] = needed[node] & ~done[node], done[node] | needed[node]
                need(self.plain.rules[node], fresh)
        columns = [0] * len(self.clamps)
        for clamp, setting in enumerate(self._settings):
            for bit, value in setting.items():
                columns[clamp] |= needed[bit] & (off if value else on)[bit] & ~on[n + bit]
        return unpacked(columns, len(sets)).T if columns else np.zeros((len(sets), 0), np.bool_)

    def _lanes(self, sets: Sets, states: Words) -> list[int]:
        for clamps in sets.T:
            states = states & ~self._masks[clamps] | self._values[clamps]
        return columns_of(states, 2 * len(self.network))

    def _drawn(self, count: int, source: random.Random) -> Words:
        return self._padded(self.starts.drawn(seeds_of(source.getrandbits(63), count)))

    def _padded(self, states: Words) -> Words:
        return np.pad(states, ((0, 0), (0, self.words - states.shape[1])))

    def _around_start(self, sets: Sets, budget: Budget) -> tuple[list[int], list[int]]:
        state, varying, full = self.starts.state, self.starts.varying, _full(len(sets))
        lowest, on = (
            self._lanes(sets, words_of([corner], self.words).repeat(len(sets), axis=0))
            for corner in (state & ~varying, state | varying)
        )
        off = [full ^ lane for lane in lowest]
        if not self.starts.uniform:
            _charge(budget, len(sets), 8 * self.logic.size)
            self.logic.widen(off, on, 0, full)
        return off, on

    def _narrowed(self, sets: Sets, budget: Budget) -> tuple[list[int], list[int]]:
        off, on = self._around_start(sets, budget)
        _charge(budget, len(sets), 8 * self.logic.size)
        self.logic.narrow(off, on, _full(len(sets)))
        return off, on

    def _widened(self, lanes: list[int], width: int, budget: Budget) -> tuple[list[int], list[int]]:
        full = _full(width)
        off, on = [full ^ lane for lane in lanes], list(lanes)
        _charge(budget, width, 6 * self.logic.size)
        self.logic.widen(off, on, 0, full)
        return off, on

    def _subspaces(self, off: list[int], on: list[int], width: int) -> tuple[Words, Words]:
        """Their free bits, and their values."""
        free = [a & b for a, b in zip(off, on, strict=True)]
        values = [lane ^ own for lane, own in zip(on, free, strict=True)]
        return self._rows(free, width), self._rows(values, width)

    def _rows(self, lanes: list[int], width: int) -> Words:
        if not lanes:
            return np.zeros((width, self.words), dtype=np.uint64)
        return words_from_columns(lanes, width, self.words)

    @cached_property
    def _moving(self) -> dict[int, Decision]:
        return dict(enumerate(self.logic.rules[: len(self.network)]))

    @cached_property
    def _walks(self) -> Walks:
        return Walks(self.logic.network, 1)

    def __getstate__(self) -> dict[str, object]:
        """A worker lays out the kernel's tables anew."""
        return {name: value for name, value in vars(self).items() if name != "_walks"}

    def _ran(
        self, sets: Sets, states: Words, source: random.Random, budget: Budget
    ) -> tuple[Words, Flags]:
        """Where runs from these states end, and which of them refute their set."""
        width, full = len(sets), _full(len(sets))
        lanes, missed = dict(enumerate(self._lanes(sets, states))), 0
        if self.is_asynchronous:
            for _ in islice(sweeps(self._moving, lanes, width, source), tuning.SIFTING_SWEEPS):
                pass
            for node in [*self._moving] * tuning.SETTLING_SWEEPS:
                lanes[node] = self._moving[node].in_lanes(lanes, full)
            turns = tuning.SIFTING_SWEEPS + tuning.SETTLING_SWEEPS
            _charge(budget, width, turns * self.logic.size)
        else:
            missed = self._cycled(lanes, width, budget).missed
        ends = list(lanes.values())
        if missed != full:
            missed |= self.goal.within(self.logic, *self._widened(ends, width, budget), full).missed
        return self._rows(ends, width), _flags(missed, width)

    def _cycled(self, lanes: dict[int, int], width: int, budget: Budget) -> Verdicts:
        return cycled(self.logic, self.goal, lanes, width, tuning.LONGEST_SIFTED_CYCLE, budget)

    def _follow_all_starts(self, sets: Sets, verdicts: NDArray[np.uint8], budget: Budget) -> None:
        """Synchronous runs from a few states are few, and tell all. Those sets need no witness."""
        if self.starts.size > tuning.MOST_SIFTED_STARTS:
            return
        left = np.flatnonzero(verdicts == OPEN)
        is_sure = np.ones(len(left), dtype=np.bool_)
        for state in self._padded(self.starts.listed().states):
            if not len(left):
                return
            lanes = dict(enumerate(self._lanes(sets[left], np.tile(state, (len(left), 1)))))
            met, missed = (_flags(own, len(left)) for own in self._cycled(lanes, len(left), budget))
            verdicts[left[missed]] = FAILS
            left, is_sure = left[~missed], (is_sure & met)[~missed]
        verdicts[left[is_sure]] = WORKS

    def _refuted_within(
        self,
        owners: NDArray[np.intp],
        ends: Words,
        attempts: int,
        source: random.Random,
        budget: Budget,
    ) -> tuple[NDArray[np.intp], Words]:
        """Looks into one trap space of each set. Gives those that this refutes, and witnesses."""
        if not len(owners):
            return owners, ends
        n, width = 2 * len(self.network), len(owners)
        off, on = self._widened(columns_of(ends, n), width, budget)
        is_open = ~_flags(self.goal.within(self.logic, off, on, _full(width)).met, width)
        owners, firsts = np.unique(owners[is_open], return_index=True)
        off, on = self._widened(columns_of(ends[is_open][firsts], n), len(owners), budget)
        rows, ends, (_, missed) = self._sole_attractors(
            off, on, len(owners), attempts, source, budget
        )
        return owners[rows[missed]], ends[missed]

    def _sole_attractors(
        self,
        off: list[int],
        on: list[int],
        width: int,
        attempts: int,
        source: random.Random,
        budget: Budget,
    ) -> tuple[NDArray[np.intp], Words, Verdicts]:
        """The trap spaces that are proved to hold one attractor, a state of it, and its verdict."""
        free, states = self._subspaces(off, on, width)
        rows = np.zeros(0, dtype=np.intp)
        if width > tuning.FEW_FOR_UNIQUENESS:
            with suppress(KernelsUnusableError):
                walks = self._walks
                walks.work = 0
                rows = np.flatnonzero(walks.prove_unique(states, free, attempts))
                budget.spend(walks.work / tuning.UNIQUENESS_STEPS_PER_NODE + 20 * self.logic.size)
        states, width, full = states[rows], len(rows), _full(len(rows))
        if not width:
            return rows, states, Verdicts(rows, rows)
        columns = columns_of(states, 2 * len(self.network))
        possible = possible_values(self.logic, *self._widened(columns, width, budget), full)
        lanes = dict(enumerate(columns))
        seen = with_state(None, self.logic, lanes, full)
        for _ in islice(sweeps(self._moving, lanes, width, source), tuning.VARYING_SWEEPS):
            met, missed = self.goal.judged(possible, seen, full)
            if met | missed == full:
                break
            _charge(budget, width, self.logic.size)
            seen = with_state(seen, self.logic, lanes, full)
        met, missed = self.goal.judged(possible, seen, full)
        return rows, states, Verdicts(_flags(met, width), _flags(missed, width))


def cycled(
    logic: Logic, goal: Goal, lanes: dict[int, int], width: int, longest: int | None, budget: Budget
) -> Verdicts:
    """Takes synchronous steps in place, in ever longer rounds.

    A run that comes back to where it began a round has shown its cycle, and nothing else.
    """
    full, length, constant = _full(width), 1, set(logic.network.self_copying)
    rules = {node: rule for node, rule in enumerate(logic.rules) if node not in constant}
    while True:
        length *= 4
        first, seen, closed = dict(lanes), with_state(None, logic, lanes, full), 0
        for _ in range(length):
            _charge(budget, width, logic.size)
            lanes |= {node: rule.in_lanes(lanes, full) for node, rule in rules.items()}
            seen, away = with_state(seen, logic, lanes, full), 0
            for node in rules:
                away |= lanes[node] ^ first[node]
            if (closed := closed | full ^ away) == full:
                break
        if closed == full or (longest is not None and length >= longest):
            met, missed = goal.judged(seen, seen, full)
            return Verdicts(met & closed, missed & closed)


def _charge(budget: Budget, width: int, tests: int) -> None:
    budget.spend(tests * (0.5 + width / tuning.LANES_PER_NODE))


def _switched(network: Network) -> Network:
    """Node N + i is a switch that never changes. While it is on, node i does not either."""
    n = len(network)
    whole = network.with_followers({f"{node} held": Table((), 0) for node in network.nodes})
    first = 2 * n + len(network.wires)
    return replace(
        whole,
        rules=(
            *(Table((first + node, node, n + node), _SWITCHED) for node in range(n)),
            *(Table((n + node,), 0b10) for node in range(n)),
        ),
        wires=(*whole.wires, *whole.rules[:n]),
        start=None,
    )


def _reasons(
    rule: Decision, lanes: int, off: list[int], on: list[int], costless: list[int], full: int
) -> dict[int, int]:
    """By regulator, those of the lanes in which the rule must find it as it is in the subspace."""
    reads = rule.reads
    if len(reads) * len(rule.tests) > tuning.LARGEST_THINNED_RULE:
        return dict.fromkeys(reads, lanes)
    low, high = {node: off[node] for node in reads}, {node: on[node] for node in reads}

    def varying() -> int:
        return int(rule.reaching((lanes, 0), low, high) & rule.reaching((0, lanes), low, high))

    moving, reasons = varying(), dict.fromkeys(reads, 0)
    reached = [0] * (len(rule.tests) + 2)
    reached[rule.root] = moving
    for entry in range(rule.root, 1, -1):
        node, if_off, if_on = rule.tests[entry - 2]
        reasons[node] |= reached[entry]
        reached[if_off] |= reached[entry] & off[node]
        reached[if_on] |= reached[entry] & on[node]
    for node in reads if moving != lanes else ():
        tried = full ^ costless[node]
        low[node], high[node] = off[node] | tried, on[node] | tried
        kept = varying() & ~moving
        reasons[node] |= kept
        low[node], high[node] = off[node] | tried & ~kept, on[node] | tried & ~kept
    return reasons


def _full(width: int) -> int:
    return (1 << width) - 1


def _flags(lanes: int, width: int) -> Flags:
    flags: Flags = unpacked([lanes], width)[0]
    return flags
