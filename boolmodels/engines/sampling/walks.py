"""Many asynchronous runs at once: the rules laid out for the kernels, and the calls to those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import GaveUp
from boolmodels.engines.base.encodings import Words, unpacked
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.kernels import uniqueness, walks
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.engines.kernels.walks import ASK, OFF, ON, Flags, Homes, Rules, Walker
from boolmodels.engines.logic.decisions import decision_of, of_table

Counts = NDArray[np.int64]
_NO_TIMES = np.zeros((0, 2), dtype=np.int64)


class Walks:
    """Work is in links followed, of a few nanoseconds each. Threads change no result, nor it."""

    def __init__(self, network: Network, threads: int) -> None:
        self.without_kernels = _kernel_failure()
        """If set, why Python itself runs the kernels."""
        self.slowdown = tuning.UNCOMPILED_WALK_COST if self.without_kernels else 1
        self._layout = WalkTables(network, compact=not self.without_kernels)
        self._threads = 1 if self.without_kernels else threads
        self._walkers: dict[int, Walker] = {}
        self.network, self.words = network, self._layout.words
        self.work = 0
        self.report: Callable[[], None] | None = None
        """Called between pieces."""

    def advance(
        self, states: Words, seeds: Words, homes: Homes, changes: int
    ) -> tuple[Flags, Words]:
        """What has become of each run, and the free bits of the trap spaces of those going on."""
        advance = walks.advance if self.without_kernels else walks.compiled_advance
        outcomes, free = np.zeros(len(states), dtype=np.uint8), np.zeros_like(states)

        def task(walker: Walker, part: slice) -> int:
            own = homes._replace(of_run=homes.of_run[part])
            given = states[part], seeds[part], own, changes, free[part], outcomes[part], _NO_TIMES
            return advance(self._layout.rules, walker, *given)

        self._share(task, len(states), changes + len(self.network) // 4)
        return outcomes, free

    def trap_spaces(self, states: Words) -> Words:
        """The free bits of the smallest one around each state."""
        nowhere = Homes(states[:0], states[:0], np.full(len(states), -1))
        return self.advance(states, np.zeros(len(states), dtype=np.uint64), nowhere, 0)[1]

    def prove_unique(self, states: Words, free: Words, attempts: int) -> NDArray[np.bool_]:
        """Which trap spaces are proved to hold one attractor. Their rows are changed to it."""
        prove = (
            uniqueness.prove_unique if self.without_kernels else uniqueness.compiled_prove_unique
        )
        proved = np.zeros(len(states), dtype=np.uint8)

        def task(walker: Walker, part: slice) -> int:
            given = states[part], free[part], attempts, proved[part]
            return prove(self._layout.rules, walker, *given)

        self._share(task, len(states), 20 * attempts * len(self.network))
        return proved > 0

    def wander(
        self, states: Words, seeds: Words, free: Words, duration: int, timed: bool = False
    ) -> tuple[NDArray[np.float64], Counts]:
        """If `timed`, by run and bit: the share of the time that it was on, and its changes."""
        wander = walks.wander if self.without_kernels else walks.compiled_wander
        widths = np.bitwise_count(free).sum(axis=1, dtype=np.int64) + 1
        times = np.zeros((len(states), len(self.network) * timed, 2), dtype=np.int64)

        def task(walker: Walker, part: slice) -> int:
            given = states[part], seeds[part], widths[part], duration, times[part]
            return wander(self._layout.rules, walker, *given)

        self._share(task, len(states), duration * int(widths.max(initial=1)) // 2)
        return times[..., 0] / (duration * widths[:, None]), times[..., 1]

    def flip(
        self, states: Words, seeds: Words, nodes: Sequence[range], sizes: Sequence[int]
    ) -> Words:
        """For each state and each of the rising `sizes`, a row with so many of the nodes flipped.

        A node is given by its bits, which may be none.
        """
        flip = walks.flip_levels if self.without_kernels else walks.compiled_flip_levels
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


def _kernel_failure() -> KernelsUnusableError | None:
    layout = WalkTables(Network((), ()))
    none, numbers = np.zeros((0, 1), dtype=np.uint64), np.zeros(0, dtype=np.int64)
    given = none, none.ravel(), Homes(none, none, numbers), 0, none, numbers.astype(np.uint8)
    try:
        walks.compiled_advance(layout.rules, layout.walker(), *given, _NO_TIMES)
    except KernelsUnusableError as error:
        return error
    return None


class WalkTables:
    def __init__(self, network: Network, compact: bool = True) -> None:
        n = len(network)
        self._compact = compact
        self.network = network
        self.words = max(-(-n // 64), 1)
        links: list[list[tuple[int, int]]] = [[] for _ in range(n)]
        tables: list[bytes] = []
        choices: list[tuple[int, int, int]] = []
        first_choice, roots = [], []
        for node, (rule, sources) in enumerate(zip(network.rules, network.regulators, strict=True)):
            is_narrow = len(sources) <= tuning.WIDEST_MOVE_TABLE and sources == rule.inputs
            for position, source in enumerate(sources):
                links[source].append((node, 2 << position if is_narrow else 0))
            tables.append(_moves(rule.bits, len(sources)) if is_narrow else bytes([ASK, ASK]))
            first_choice.append(len(choices))
            roots.append(_add_choices(network, rule, choices))

        # The longest first, so that each starts at a multiple of its length, and xor stays in it.
        order = sorted(range(n), key=lambda node: -len(tables[node]))
        self._first_rows = np.zeros(n, dtype=np.uint32)
        self._first_rows[order[1:]] = np.cumsum([len(tables[node]) for node in order[:-1]])
        self.rules = Rules(
            first_link=np.cumsum([0, *map(len, links)]).astype(np.uint32),
            links=np.array([link for own in links for link in own], np.uint32).reshape(-1, 2),
            moves=np.frombuffer(b"".join(tables[node] for node in order), dtype=np.uint8),
            first_choice=np.array(first_choice, dtype=np.uint32),
            choices=np.array(choices, dtype=np.uint32).reshape(-1, 3),
            roots=np.array(roots, dtype=np.uint32),
        )
        if not compact:
            self.rules = Rules._make(array.astype(np.int64) for array in self.rules)

    def walker(self) -> Walker:
        """In the state with all nodes off."""
        n = len(self.network)

        def array(length: int, dtype: type) -> np.ndarray:
            """With room around it, so that no two threads write to one cache line."""
            dtype = dtype if self._compact or dtype == np.uint64 else np.int64
            return np.zeros(length + 128, dtype=dtype)[64:-64]

        values, rows = array(n + 2 + len(self.rules.choices), np.uint8), array(n, np.uint32)
        values[:], values[n + 1], rows[:] = OFF, ON, self._first_rows
        queue, trail, order = (array(n + 1, np.uint32) for _ in range(3))
        return Walker(
            array(self.words, np.uint64), rows, values, queue, array(n, np.uint8), trail, order
        )


@lru_cache(maxsize=1024)
def _moves(bits: int, width: int) -> bytes:
    [targets] = unpacked([bits], 1 << width)
    return np.column_stack([targets, ~targets]).tobytes()


def _add_choices(network: Network, rule: Table, choices: list[tuple[int, int, int]]) -> int:
    """Returns the place of the rule's value."""
    n = len(network)
    places: dict[int, int] = {}

    def add(tests: Sequence[tuple[int, int, int]], root: int) -> int:
        own = [n, n + 1, *range(n + 2 + len(choices), n + 2 + len(choices) + len(tests))]
        choices.extend([(places.get(test, test), own[off], own[on]) for test, off, on in tests])
        return own[root]

    try:
        return add(*decision_of(network, rule))
    except GaveUp:  # too intricate for a diagram, so wire by wire
        for signal in network.signals_behind(rule.inputs):
            if signal >= n:
                places[signal] = add(*of_table(*network.wires[signal - n]))
        return add(*of_table(*rule))
