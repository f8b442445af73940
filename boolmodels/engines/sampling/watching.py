"""The phenotypes in which runs end, as far as they are certain."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from boolmodels.compiler.core import FeedbackCore
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import (
    Words,
    bit_of,
    columns_of,
    distinct_rows,
    state_of,
    words_from_columns,
)
from boolmodels.engines.base.outputs import (
    UNDECIDED,
    VARYING,
    Codes,
    caught_up_values,
    followers_of_outputs,
    observed_network,
    thresholds_of,
    whole_state,
)
from boolmodels.engines.base.starts import seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.search.state_set import Explorer
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.options import Options


class OutputWatcher:
    """An output is constant if it is so in a trap space, and varies if a run has seen it change.

    To see that, each threshold of each output becomes a follower.
    """

    def __init__(
        self, explorer: Explorer, core: FeedbackCore, options: Options, compiled: bool
    ) -> None:
        self._threads, self._compiled = thread_count(options.threads), compiled
        self._explorer, self._network, self._core = explorer, explorer.network, core
        self._followers = followers_of_outputs(self._network, core)
        self._kept = sorted([*core.members, *self._followers])
        self._thresholds = thresholds_of(self._network)
        self._budget = Budget(tuning.DECIDING_WORK * options.effort)
        self._known: dict[bytes, Codes] = {}
        self.work = 0

    def codes(self, states: Words, free: Words, is_end: np.ndarray) -> Codes:
        """For states of the core with their trap spaces, of which some are in attractors."""
        if not (self._network.outputs and len(states)):
            return np.zeros((len(states), len(self._network.outputs)), dtype=np.uint8)
        firsts, which = distinct_rows(np.column_stack([states, is_end.astype(np.uint64)]))
        states, is_end = states[firsts], is_end[firsts]
        observed = self._observed(states)
        codes = self._by_output(observed).astype(np.uint8)
        moving = []
        for at in np.flatnonzero(free[firsts].any(axis=1)).tolist():
            if (known := self._known.get(states[at].tobytes())) is not None:
                codes[at] = known
            else:
                moving.append(at)
        if moving:
            rows, before = np.array(moving), self._runner.work
            codes[rows] = self._watched(observed[rows], codes[rows], is_end[rows])
            self.work += self._runner.work - before + 300 * len(rows)
            ends, crowd = rows[is_end[rows]], np.bincount(which)
            for at in ends[np.argsort(-crowd[ends], kind="stable")].tolist():
                self._decide(states[at], codes[at])
        return codes[which]

    def _decide(self, state: Words, codes: Codes) -> None:
        if UNDECIDED in codes.tolist():
            with suppress(TooLargeError):
                self._budget.spend(0)
                whole = whole_state(self._network, self._core, state_of(state))
                codes[:] = self._explorer.decided(whole, codes, self._budget)
        self._known[state.tobytes()] = codes.copy()

    def _observed(self, states: Words) -> Words:
        """With the followers caught up, and the outputs after them."""
        network, algebra = self._network, bit_vectors(len(states))
        columns = columns_of(states, len(self._core.members))
        values = caught_up_values(network, self._core, columns, algebra, self._followers)
        columns = [*map(values.__getitem__, self._kept)]
        columns += network.evaluate(self._thresholds, values, algebra)
        return words_from_columns(columns, len(states), -(-len(columns) // 64))

    def _by_output(self, observed: Words) -> np.ndarray:
        """How many bits of each output are set."""
        bits = iter(range(len(self._kept), len(self._kept) + len(self._thresholds)))
        outputs = self._network.outputs
        return np.column_stack(
            [sum(bit_of(observed, next(bits)) for _ in out.thresholds) for out in outputs]
        )

    def _watched(self, observed: Words, codes: Codes, is_end: np.ndarray) -> Codes:
        runner, seeds = self._runner, seeds_of(0, len(observed))
        free = runner.trap_spaces(observed)
        codes[self._by_output(free) > 0] = UNDECIDED
        sizes = np.array([len(output.thresholds) for output in self._network.outputs])
        for duration in tuning.WATCH_DURATIONS:
            pending = np.flatnonzero((codes == UNDECIDED).any(axis=1) & is_end)
            turns = duration * np.bitwise_count(free[pending]).sum(axis=1).cumsum()
            pending = pending[turns * runner.slowdown <= tuning.WATCHING_WORK]
            for first in range(0, len(pending), tuning.WATCHED_AT_ONCE):
                rows = pending[first : first + tuning.WATCHED_AT_ONCE]
                given = observed[rows], seeds[rows] + np.uint64(duration), free[rows], duration
                changes = runner.wander(*given, timed=True)[1][:, len(self._kept) :]
                has_changed = np.add.reduceat(changes, sizes.cumsum() - sizes, axis=1) > 0
                codes[rows] = np.where(has_changed, VARYING, codes[rows])
        return codes

    @cached_property
    def _runner(self) -> Walks:
        observed = observed_network(self._network, self._kept)
        return Walks(observed, self._threads, self._compiled)
