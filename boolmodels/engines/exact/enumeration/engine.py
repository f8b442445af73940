"""Synchronous attractors, basins and P_ret(h), by visiting every state of the feedback core.

All results are counted fractions. The stages:

1. A `Landscape` divides the states into basins: on NumPy for small cores, else by the kernels.
2. The outputs are read on all cycles, and added up to phenotypes.
3. A `PairCounter` counts the states of each basin by their distance from its cycle.
4. `Ranking` orders the attractors and adds up their pairs, without an object for each.

It takes a few passes over the 2^n states, and under a byte for each, up to n = 32. P_ret is that
of Fretter and Drossel, "Response of Boolean networks to perturbations".
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import comb, inf, lcm, prod
from typing import cast

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.compiler.program import lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import StateGrid, distinct_values, unpacked
from boolmodels.engines.base.findings import Findings
from boolmodels.engines.base.outcomes import exact_outcomes
from boolmodels.engines.base.outputs import CycleOutputs, codes_over, distinct_fates
from boolmodels.engines.base.phenotypes import relevant_inputs
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.exact.counts import Basin, Counts, counted
from boolmodels.engines.exact.enumeration.landscape import (
    Landscape,
    PairCounter,
    SmallLandscape,
)
from boolmodels.engines.kernels.jit import KernelsUnusableError, is_loaded, note_on
from boolmodels.errors import TooLargeError
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Fates, Outcomes

Phenotypes = tuple[list[Fates], NDArray[np.intp]]
"""Those that occur, and for each attractor which is its own."""


def enumerated(
    network: Network, core: FeedbackCore, options: Options, progress: Progress, work: float
) -> Findings:
    """Gives up beyond that work. If only the returns are beyond it, it does without them."""
    space = core.network.space
    if space.size > 1 << tuning.MOST_ENUMERATED_NODES:
        raise TooLargeError(
            f"{len(space):,} nodes take part in feedback, and every state can be visited for"
            f" {tuning.MOST_ENUMERATED_NODES}" + ("" if space.is_boolean else " Boolean ones")
        )
    notes: tuple[str, ...] = ()
    small = space.size <= 1 << tuning.NUMPY_NODES
    pays = space.is_boolean or space.size > 1 << tuning.NUMPY_NODES_WITH_LEVELS
    if not small or (pays and (options.repeated or is_loaded("basins"))):
        try:
            budget = Budget(work, progress)
            return _findings(
                network, core, _by_kernels(core.network, options, budget), options, budget
            )
        except KernelsUnusableError as error:
            if space.size > tuning.NUMPY_STATES_AT_NEED and work < inf:
                raise
            notes = () if small else (note_on(error),)
    memory.require(tuning.NUMPY_STATE_BYTES * space.size, f"visiting all {space.size:,} states")
    landscape = SmallLandscape(lower(core.network), StateGrid(core.network))
    return _findings(network, core, landscape, options, Budget(work, progress)).noting(notes)


def _by_kernels(core: Network, options: Options, budget: Budget) -> Landscape:
    from boolmodels.engines.exact.enumeration.large import LargeLandscape
    from boolmodels.engines.exact.enumeration.loops import LoopLandscape, suits
    from boolmodels.engines.exact.enumeration.packing import PackedLandscape

    threads = thread_count(options.threads)
    landscape: Landscape
    if not core.space.is_boolean:
        landscape = PackedLandscape(core, threads, budget)
    elif options.same == "attractor" and suits(core):
        landscape = LoopLandscape(lower(core), threads, budget)
    else:
        with_pairs = options.pret and options.same == "attractor"
        landscape = LargeLandscape(lower(core), with_pairs, threads, budget)
    return landscape


def _findings(
    network: Network, core: FeedbackCore, landscape: Landscape, options: Options, budget: Budget
) -> Findings:
    grid, n = StateGrid(core.network), len(core.network.space)
    states = {name: core.project(state) for name, state in network.states.items()}
    through = {s: landscape.attractor_through(grid.number(s)) for s in states.values()}
    watched = {state: attractor for state, attractor in through.items() if attractor is not None}
    phenotypes = _phenotypes(network, core, landscape, grid) if network.outputs else None
    ranking = Ranking(landscape, grid, phenotypes)

    totals, obstacle = [], ""
    if options.pret:
        try:
            counter, columns = _counter(network, landscape, grid, phenotypes, options, budget)
            totals = ranking.count_all(counter, columns, watched.values())
        except KernelsUnusableError:
            raise
        except TooLargeError as error:
            obstacle, ranking = str(error), Ranking(landscape, grid, phenotypes)
    budget.lift()
    counts = Counts(
        attractor_count=len(landscape.sizes),
        basins=LazySequence(len(landscape.sizes), ranking.basin_at),
        watched={state: ranking.basin(attractor) for state, attractor in watched.items()},
        squared_sizes=sum(number * size**2 for size, _, number in ranking.kinds),
        pairs=totals[: n + 1] or None,
        flips=totals[n + 1 : 2 * n + 1] if totals and options.fragility else None,
        held_pairs=totals[2 * n + 1 :] or None,
        outcomes=_outcomes(network, landscape, grid, phenotypes) if phenotypes else Outcomes(),
    )
    found = counted(network, core, counts, states, "exhaustive")
    return replace(found, reason=obstacle) if obstacle else found


def _phenotypes(
    network: Network, core: FeedbackCore, landscape: Landscape, grid: StateGrid
) -> Phenotypes:
    observer = CycleOutputs(network, core)
    shape = len(observer.thresholds), len(landscape.sizes), 2
    memory.require(prod(shape) + 64 * shape[1], f"the phenotypes of {shape[1]:,} attractors")
    seen = np.zeros(shape, dtype=np.bool_)
    for states, attractors in landscape.cycle_states():
        for own, row in zip(seen, observer(grid.columns(states), len(states)), strict=True):
            own[attractors, unpacked([row], len(states))[0].view(np.uint8)] = True
    return distinct_fates(network, codes_over(network, seen[:, :, 1], ~seen[:, :, 0]))


def _outcomes(
    network: Network, landscape: Landscape, grid: StateGrid, phenotypes: Phenotypes
) -> Outcomes:
    fates, kinds = phenotypes
    inputs = relevant_inputs(network)
    levels = np.empty((len(inputs), len(landscape.states)), dtype=np.uint8)
    for row, name in zip(levels, inputs, strict=True):
        row[:] = grid.digit(landscape.states, grid.space.index[name])
    return exact_outcomes(network, inputs, fates, levels.T, kinds, landscape.sizes)


def _counter(
    network: Network,
    landscape: Landscape,
    grid: StateGrid,
    phenotypes: Phenotypes | None,
    options: Options,
    budget: Budget,
) -> tuple[PairCounter, int]:
    """The way to count returning pairs, and its number of columns."""
    n, alike = len(grid.space), phenotypes if options.same == "phenotype" else None
    on_cycles = int(landscape.lengths.sum() if alike else landscape.lengths.max())
    if on_cycles * prod(grid.space.highest) << n >= 1 << 62:
        raise TooLargeError(f"P_ret cannot be counted on {on_cycles:,} states of cycles")
    if len(landscape.sizes) == 1:
        return _OneAttractor(int(landscape.lengths[0]) * prod(grid.space.highest), n), 2 * n + 1
    if grid.space.is_boolean and not alike:
        return cast(PairCounter, landscape), 2 * n + 1
    from boolmodels.engines.exact.enumeration.neighbours import NeighbourCounter

    class_of = alike[1] if alike else np.arange(len(landscape.sizes))
    inputs = [grid.space.index[name] for name in network.inputs] if alike else []
    counter = NeighbourCounter(landscape, grid, class_of, inputs, network.held, budget)
    return counter, counter.columns


class _OneAttractor:
    """Every state returns."""

    def __init__(self, each: int, n: int) -> None:
        self._pairs = [each * comb(n, d) for d in range(n + 1)] + [each] * n

    def count_pairs(self, rows: NDArray[np.int32], counts: NDArray[np.int64]) -> None:
        counts[rows[0]] = self._pairs


class Ranking:
    """Orders the attractors, and counts their pairs without an object or a row for each.

    Attractors of one basin size and length are of one kind. Kinds are few, and the overall curve
    needs only their sums. Own curves are counted a page at a time, when asked for.
    """

    def __init__(
        self, landscape: Landscape, grid: StateGrid, phenotypes: Phenotypes | None
    ) -> None:
        self._states, self._grid, self._phenotypes = landscape.states, grid, phenotypes
        self._scale = prod(grid.space.highest)
        self._counter: PairCounter | None = None
        self._row_of: dict[int, int] = {}
        self._counts = np.zeros((0, 0), dtype=np.int64)

        def keys(at: int) -> NDArray[np.uint64]:
            key = (grid.size - landscape.sizes[at : at + tuning.ATTRACTORS_AT_ONCE]).astype(
                np.uint64
            )
            key <<= np.uint64(32)
            key |= (landscape.lengths[at : at + tuning.ATTRACTORS_AT_ONCE] - 1).astype(np.uint64)
            return key

        chunks = range(0, len(self._states), tuning.ATTRACTORS_AT_ONCE)
        distinct = sorted({key for at in chunks for key in distinct_values(keys(at)).tolist()})
        self._kind = np.empty(len(self._states), dtype=np.int32)
        numbers = np.zeros(len(distinct), dtype=np.int64)
        for at in chunks:
            self._kind[at : at + tuning.ATTRACTORS_AT_ONCE] = kinds = np.array(
                distinct, "u8"
            ).searchsorted(keys(at))
            numbers += np.bincount(kinds, minlength=len(distinct))
        self.kinds = [
            (grid.size - (key >> 32), (key & 0xFFFFFFFF) + 1, number)
            for key, number in zip(distinct, numbers.tolist(), strict=True)
        ]
        """Basin size, length and number of attractors: largest first, then shortest."""

        self._head = np.zeros(0, dtype=np.intp)
        for at in chunks:
            chunk = np.arange(at, min(at + tuning.ATTRACTORS_AT_ONCE, len(self._states)))
            self._head = self._first_of(
                np.concatenate([self._head, chunk]), tuning.ATTRACTORS_OF_A_PAGE
            )

    def basin_at(self, rank: int) -> Basin:
        order = self._head if rank < len(self._head) else self._order
        attractor = int(order[rank])
        if self._counter and attractor not in self._row_of:
            start = rank - rank % tuning.ATTRACTORS_OF_A_PAGE
            self._count(
                order[start : start + tuning.ATTRACTORS_OF_A_PAGE].tolist(),
                np.full_like(self._kind, -1),
                0,
            )
        return self.basin(attractor)

    def basin(self, attractor: int) -> Basin:
        size, length, _ = self.kinds[self._kind[attractor]]
        pairs = fates = None
        if self._row_of:
            own = self._counts[self._row_of[attractor], : len(self._grid.space) + 1].tolist()
            pairs = own if self._scale == 1 else [Fraction(count, self._scale) for count in own]
        if self._phenotypes:
            fates = self._phenotypes[0][self._phenotypes[1][attractor]]
        return Basin(self._grid.state(int(self._states[attractor])), length, size, pairs, fates)

    def count_all(
        self, counter: PairCounter, columns: int, watched: Collection[int]
    ) -> list[Fraction]:
        """For each column of the counter, the sum of size * pairs / length.

        With levels, the counter gives each pair its weight times the product of all highest levels.
        """
        self._counter, self._counts = counter, np.zeros((0, columns), dtype=np.int64)
        own = list(dict.fromkeys([*self._head.tolist(), *watched]))
        self._count(own, self._kind.copy(), len(self.kinds))
        by_kind = self._counts[: len(self.kinds)]
        np.add.at(by_kind, self._kind[own], self._counts[len(self.kinds) :])
        if len(own) == len(self._states):
            self._counter = None  # nothing is left to count, and it can be gigabytes
        by_length: dict[int, NDArray[np.object_]] = {}
        for (size, length, _), pairs in zip(self.kinds, by_kind.astype(object), strict=True):
            by_length[length] = by_length.get(length, 0) + size * pairs
        common = lcm(*by_length)
        totals = np.sum([pairs * (common // length) for length, pairs in by_length.items()], axis=0)
        return [Fraction(total, common * self._scale) for total in totals]

    def _count(self, own: list[int], rows: NDArray[np.int32], shared_rows: int) -> None:
        assert self._counter is not None
        rows[own] = own_rows = range(shared_rows, shared_rows + len(own))
        counts = np.zeros((own_rows.stop, self._counts.shape[1]), dtype=np.int64)
        self._counter.count_pairs(rows, counts)
        self._counts, self._row_of = counts, dict(zip(own, own_rows, strict=True))

    def _first_of(self, attractors: NDArray[np.intp], limit: int) -> NDArray[np.intp]:
        keys = self._kind[attractors].astype(np.int64) << 32 | self._states[attractors]
        first = np.argpartition(keys, min(limit, len(keys)) - 1)[:limit]
        return attractors[first[np.argsort(keys[first])]]

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        return self._first_of(np.arange(len(self._states)), len(self._states))
