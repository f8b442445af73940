"""Many asynchronous runs at once, shared among threads: the calls to the kernels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import Words, words_of
from boolmodels.engines.base.rates import time_scale
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.kernels import races, uniqueness, walks
from boolmodels.engines.kernels.jit import either
from boolmodels.engines.kernels.races import Floats, Log, Watch
from boolmodels.engines.kernels.walks import Flags, Homes, Walker
from boolmodels.engines.logic.walk_tables import WalkTables

Counts = NDArray[np.int64]
_NO_TIMES = np.zeros((0, 2), dtype=np.int64)
_NO_TRAIL = np.zeros(0, dtype=np.int64)


@dataclass
class Logbook:
    """What `Walks.record` has counted, on all threads."""

    watch: Watch
    times: Floats
    """In the kernels' time, and then the end of the runs."""
    columns: int
    logs: dict[int, Log] = field(default_factory=dict)

    def counts(self) -> Counts:
        """By time: the runs with each table on, and then those in each combination."""
        changes = np.zeros((len(self.times), self.columns), dtype=np.int64)
        for log in self.logs.values():
            changes += log.changes
        return changes[:-1].cumsum(axis=0)


class Walks:
    """Work is in links followed, of a few nanoseconds each. Threads change no result, nor it."""

    def __init__(
        self, network: Network, threads: int, compiled: bool = True, watched: Sequence[Table] = ()
    ) -> None:
        self.compiled = compiled
        self.slowdown = 1 if compiled else tuning.UNCOMPILED_WALK_COST
        self._layout = WalkTables(network, compiled, watched)
        self._threads = threads if compiled else 1
        self._walkers: dict[int, Walker] = {}
        self.network, self.words = network, self._layout.words
        self.work = 0
        self.report: Callable[[], None] | None = None
        """Called between pieces."""
        self.covered = np.ones(0)
        """For each run of the last `wander`, the share of its duration that could be afforded."""

    def advance(
        self, states: Words, seeds: Words, homes: Homes, changes: int
    ) -> tuple[Flags, Words]:
        """What has become of each run, and the free bits of the trap spaces of those going on."""
        layout = self._layout
        outcomes, free = np.zeros(len(states), dtype=np.uint8), np.zeros_like(states)

        def task(walker: Walker, part: slice) -> int:
            own = homes._replace(of_run=homes.of_run[part])
            given = states[part], seeds[part], own, changes, free[part], outcomes[part]
            if changes and self.network.rates:
                race = either(races.advance, self.compiled)
                return race(layout.rules, layout.pace, walker, layout.queues(), *given)
            return either(walks.advance, self.compiled)(layout.rules, walker, *given, _NO_TIMES)

        self._share(task, len(states), changes + len(self.network) // 4)
        return outcomes, free

    def meet(
        self, states: Words, seeds: Words, target: Table, changes: int, trail: Counts = _NO_TRAIL
    ) -> tuple[NDArray[np.bool_], Words]:
        """Which runs have stopped at a `watched` table, and the others' trap spaces, as free bits.

        A `trail` with room for the changes gets those of a single run.
        """
        layout, meet = self._layout, either(races.meet, self.compiled)
        place = layout.places[target]
        met, free = np.zeros(len(states), dtype=np.uint8), np.zeros_like(states)

        def task(walker: Walker, part: slice) -> int:
            given = states[part], seeds[part], *place, changes, free[part], met[part]
            return meet(layout.rules, layout.pace, walker, layout.queues(), *given, trail)

        self._share(task, len(states), changes + len(self.network) // 4)
        return met > 0, free

    def trap_spaces(self, states: Words) -> Words:
        """The free bits of the smallest one around each state."""
        nowhere = Homes(states[:0], states[:0], np.full(len(states), -1))
        return self.advance(states, np.zeros(len(states), dtype=np.uint64), nowhere, 0)[1]

    def prove_unique(self, states: Words, free: Words, attempts: int) -> NDArray[np.bool_]:
        """Which trap spaces are proved to hold one attractor. Their rows are changed to it."""
        prove = either(uniqueness.prove_unique, self.compiled)
        proved = np.zeros(len(states), dtype=np.uint8)

        def task(walker: Walker, part: slice) -> int:
            given = states[part], free[part], attempts, proved[part]
            return prove(self._layout.rules, walker, *given)

        self._share(task, len(states), 20 * attempts * len(self.network))
        return proved > 0

    def wander(
        self, states: Words, seeds: Words, free: Words, duration: int, timed: bool = False
    ) -> tuple[NDArray[np.float64], Counts]:
        """If `timed`, by run and bit: the share of the time that it was on, and its changes.

        The unit of the duration is the time that the slowest of a run's `free` bits takes.
        """
        widths = np.bitwise_count(free).sum(axis=1, dtype=np.int64) + 1
        self.covered = np.ones(len(states))
        if self.network.rates and duration:
            turns = duration * int(widths.max(initial=1))
            return self._wander_at_rates(states, seeds, duration * self._unit(free), turns, timed)
        wander = either(walks.wander, self.compiled)
        widths += self._layout.asked  # a queue longer than the width would stretch the time
        times = np.zeros((len(states), len(self.network) * timed, 2), dtype=np.int64)

        def task(walker: Walker, part: slice) -> int:
            given = states[part], seeds[part], widths[part], duration, times[part]
            return wander(self._layout.rules, walker, *given)

        self._share(task, len(states), duration * int(widths.max(initial=1)) // 2)
        return times[..., 0] / (duration * widths[:, None]), times[..., 1]

    def logbook(self, weights: Sequence[int], combinations: int, times: Floats) -> Logbook:
        """The weights of the watched tables that are on add up to the number of a combination."""
        return Logbook(self._layout.watch(weights), times, len(weights) + combinations)

    def record(
        self, book: Logbook, states: Words, seeds: Words, clocks: Floats, turns: int
    ) -> None:
        """Takes each run at most so many turns further. At the end, its clock is infinite."""
        record, layout = either(races.record, self.compiled), self._layout

        def task(walker: Walker, part: slice) -> int:
            if id(walker) not in book.logs:
                changes = layout.array(len(book.times) * book.columns, np.int64)
                holds = layout.array(len(book.watch.tables), np.uint8)
                book.logs[id(walker)] = Log(holds, changes.reshape(len(book.times), -1))
            own = walker, layout.queues(), book.watch, book.logs[id(walker)], book.times
            given = states[part], seeds[part], clocks[part], turns
            return record(layout.rules, layout.pace, *own, *given)

        # Most runs end long before their turns do.
        self._share(task, len(states), turns // 16 if clocks.max(initial=0) == 0 else turns)

    def _unit(self, free: Words) -> NDArray[np.float64]:
        """In the kernels' time."""
        bits_by_rate: dict[float, int] = {}
        for bit in range(len(self.network)):
            rate = min((min(own.values) for own in self.network.rates.get(bit, ())), default=1.0)
            bits_by_rate[rate] = bits_by_rate.get(rate, 0) | 1 << bit
        slowest = np.ones(len(free))
        for rate, bits in sorted(bits_by_rate.items(), reverse=True):
            slowest[(free & words_of([bits], self.words)).any(axis=1)] = rate
        unit: Floats = 1 / (slowest * time_scale(self.network)).clip(1e-290)
        return unit

    def _wander_at_rates(
        self, states: Words, seeds: Words, spans: NDArray[np.float64], turns: int, timed: bool
    ) -> tuple[NDArray[np.float64], Counts]:
        wander, layout = either(races.wander, self.compiled), self._layout
        spare = tuning.WANDERING_TURNS // self.slowdown // max(len(states), 1)
        turns = max(
            min(max(tuning.WANDERING_STRETCH * turns, spare), tuning.LONGEST_WANDERING), turns
        )
        times, spent = np.zeros((len(states), len(self.network) * timed, 2)), spans.copy()

        def task(walker: Walker, part: slice) -> int:
            given = states[part], seeds[part], spent[part], turns, times[part]
            return wander(layout.rules, layout.pace, walker, layout.queues(), *given)

        self._share(task, len(states), turns // tuning.WANDERING_STRETCH)
        self.covered = spent / spans
        return (times[..., 0] / spent[:, None]).clip(0, 1), times[..., 1].astype(np.int64)

    def flip(
        self, states: Words, seeds: Words, nodes: Sequence[range], sizes: Sequence[int]
    ) -> Words:
        """For each state and each of the rising `sizes`, a row with so many of the nodes flipped.

        A node is given by its bits, which may be none.
        """
        flip = either(walks.flip_levels, self.compiled)
        spans = np.array([(bits.start, len(bits)) for bits in nodes], dtype=np.int64)
        flipped, order = states.repeat(len(sizes), axis=0), np.zeros(len(nodes), dtype=np.int64)
        with np.errstate(over="ignore"):
            flip(flipped, seeds, spans, np.array(sizes, dtype=np.int64), order)
        return flipped

    def _share(self, task: Callable[[Walker, slice], int], count: int, changes: int) -> None:
        size = max(tuning.CHANGES_AT_ONCE // self.slowdown // (changes + 1), 1)
        work = [0] * -(-count // size)

        def piece(worker: int, at: int) -> None:
            if worker not in self._walkers:
                self._walkers[worker] = self._layout.walker()
            work[at] = task(self._walkers[worker], slice(at * size, (at + 1) * size))

        def report(share: float) -> None:
            if self.report:
                self.report()

        with np.errstate(over="ignore"):
            share_out(piece, len(work), self._threads, report)
        self.work += int(sum(work)) * self.slowdown
