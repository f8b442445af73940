"""The rules laid out for the kernels that change one node at a time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from boolmodels.compiler.network import Network, RateTable, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import GaveUp
from boolmodels.engines.base.encodings import unpacked
from boolmodels.engines.base.rates import time_scale
from boolmodels.engines.kernels.races import DEPENDS, Pace, Queues, Watch
from boolmodels.engines.kernels.walks import ASK, OFF, ON, Rules, Walker
from boolmodels.engines.logic.decisions import decision_of, of_table


class WalkTables:
    """`watched` are further tables that a kernel is to evaluate."""

    def __init__(
        self, network: Network, compact: bool = True, watched: Sequence[Table] = ()
    ) -> None:
        n = len(network)
        self._compact, self._watched = compact, watched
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
            if node in network.rates:
                for source in sorted({*network.dependencies[node]} - {*sources}):
                    links[source].append((node, 0))
        conditions = (table for node in network.rates for table in network.rate_conditions(node))
        self.places: dict[Table, tuple[int, int]] = {}
        """Of each table that is no rule: the place of its value, and its first choice."""
        for table in dict.fromkeys([*conditions, *watched]):
            first = len(choices)
            self.places[table] = _add_choices(network, table, choices), first
        self.asked = tables.count(bytes([ASK, ASK]))
        """So many rules are too wide for a table. They join the queue whether or not they move."""
        self._lengths = [len(table) for table in tables]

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

    @cached_property
    def pace(self) -> Pace:
        """The rates, times `time_scale`. Similar ones share a group."""
        network, scale = self.network, time_scale(self.network)
        usual = RateTable(), RateTable()
        rates = [rate for node in range(len(network)) for rate in network.rates.get(node, usual)]
        values = np.array([value for rate in rates for value in rate.values]) * scale
        values = values.clip(np.finfo(np.float64).tiny)
        tops: list[float] = []
        for value in np.unique(values)[::-1].tolist():
            if not tops or value * tuning.RATE_GROUP_SPAN <= tops[-1]:
                tops.append(value)
        rising = np.array(tops[::-1] or [1.0])
        place = np.searchsorted(rising, values)
        order = np.argsort(-np.bincount(place, minlength=len(rising)), kind="stable")
        bounds, group_of = np.array([0.0, *rising[order]]), np.argsort(order)[place] + 1
        first_case = np.cumsum([0, *(len(rate.values) for rate in rates)])
        always = len(network) + 1, 0
        tests = [t for rate in rates for t in (*(self.places[c] for c in rate.conditions), always)]
        groups = np.zeros(len(self.rules.moves), dtype=np.uint16)
        for at, rate in enumerate(rates):
            first = int(self._first_rows[at // 2])
            rows = slice(first + at % 2, first + self._lengths[at // 2], 2)
            group = DEPENDS if rate.conditions else group_of[first_case[at]]
            groups[rows] = np.where(self.rules.moves[rows], group, 0)
        whole = np.uint32 if self._compact else np.int64
        return Pace(
            bounds=bounds,
            groups=groups if self._compact else groups.astype(np.int64),
            first_case=first_case.astype(whole),
            cases=np.column_stack([np.reshape(tests, (-1, 2)), group_of]).astype(whole),
            shares=values / bounds[group_of],
        )

    def watch(self, weights: Sequence[int]) -> Watch:
        network, whole = self.network, np.uint32 if self._compact else np.int64
        readers: list[list[int]] = [[] for _ in range(len(network))]
        for at, table in enumerate(self._watched):
            for signal in network.signals_behind(table.inputs):
                if signal < len(network):
                    readers[signal].append(at)
        rows = [(*self.places[t], w) for t, w in zip(self._watched, weights, strict=True)]
        return Watch(
            np.cumsum([0, *map(len, readers)]).astype(whole),
            np.array([at for own in readers for at in own], dtype=whole),
            np.reshape(rows, (-1, 3)).astype(whole),
        )

    def queues(self) -> Queues:
        """All empty."""
        room, groups = len(self.network) + 1, len(self.pace.bounds)
        members, queued = (self.array((groups - 1) * room, kind) for kind in (np.uint32, np.uint8))
        return Queues(members, queued, self.array(groups, np.uint32))

    def array(self, length: int, dtype: type) -> np.ndarray:
        """With room around it, so that no two threads write to one cache line."""
        dtype = dtype if self._compact or dtype == np.uint64 else np.int64
        return np.zeros(length + 128, dtype=dtype)[64:-64]

    def walker(self) -> Walker:
        """In the state with all nodes off."""
        n, array = len(self.network), self.array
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
