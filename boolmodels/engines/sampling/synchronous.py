"""Synchronous runs from random starts, and from flips on the cycles that they reach."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.program import WORD, lower
from boolmodels.engines.base import intervals, tuning
from boolmodels.engines.base.intervals import share
from boolmodels.engines.base.outputs import distinct_fates, nodes_behind, thresholds_of
from boolmodels.engines.base.phenotypes import UNFINISHED, relevant_inputs, sampled_outcomes
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.base.updates import followers_in_step
from boolmodels.engines.exact.counts import ProvedAttractors
from boolmodels.engines.kernels.jit import KernelsUnusableError, note_on, stage_name
from boolmodels.engines.kernels.runs import (
    RETURNED,
    Batch,
    Int64s,
    run_until_repeat,
)
from boolmodels.engines.search.cycles import Cycle
from boolmodels.engines.search.trajectories import (
    Report,
    Trajectories,
    bit_in_batch,
    level_of,
    move_to_other_level,
    set_level,
)
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import Attractor
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Fates, Outcomes

NEVER, _ALWAYS = Estimate(0.0, 0.0, 0.0), Estimate(1.0, 1.0, 1.0)

_LOST, _UNKNOWN, _BACK = -1, 0, 1

Flip = Callable[[Batch, NDArray[np.uint64]], None]
"""Changes a batch of runs in place, given the seeds of their starts."""


def sampled_analysis(
    network: Network,
    core: FeedbackCore,
    options: Options,
    reason: str,
    progress: Progress,
    proved: ProvedAttractors | None = None,
) -> Analysis:
    """Attractors that are `proved` are counted and listed even if no start reaches them."""
    sample = partial(_Sample, network, core, options, progress, bool(network.outputs))
    return _by_any_means(lambda compiled: sample(compiled).analysis(reason, proved))


def with_sampled_curve(
    weights: Analysis, core: FeedbackCore, options: Options, reason: str, progress: Progress
) -> Analysis:
    """An exact analysis that has no curve, with an estimated one."""
    watch = options.same == "phenotype"
    sample = partial(_Sample, weights.network, core, options, progress, watch)
    return _by_any_means(lambda compiled: sample(compiled).beside(weights, reason))


def _by_any_means(analyze: Callable[[bool], Analysis]) -> Analysis:
    try:
        return analyze(True)
    except KernelsUnusableError as error:
        note = note_on(error)
    analysis = analyze(False)
    return replace(analysis, notes=tuple(dict.fromkeys([*analysis.notes, note])))


class _Sample:
    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        options: Options,
        progress: Progress,
        watch_outputs: bool,
        compiled: bool,
    ) -> None:
        self._network, self._options = network, options
        threads, count = thread_count(options.threads), options.samples or tuning.STARTS
        self._runner = runner = Trajectories(
            lower(core.network), options.max_steps, threads, compiled
        )
        memory.require(count * (24 * runner.words + 100), f"keeping {count:,} samples")
        stage = "Following random starts"
        report = partial(progress, stage_name(stage, run_until_repeat) if compiled else stage)
        self._starts = starts = run_starts(runner, core.network, count, options.seed, report)
        self._watcher = CycleWatcher(network, core, runner, starts) if watch_outputs else None

        self._curve = self._held = self._after_one_flip = None
        if options.pret:
            watcher = self._watcher if options.same == "phenotype" else None
            levels = core.network.levels.values()
            perturber = Perturber(runner, starts, (runner.work + 1) / count, levels, watcher)
            measurer = Measurer(network, core, perturber, options, progress)
            self._curve, self._held = measurer.curves()
            if options.fragility:
                self._after_one_flip = measurer.after_one_flip()
        self._pret = Curve(self._curve.points()) if self._curve else None
        self._found = _Sighted(network, core, starts, self._curve)

    def analysis(self, reason: str, proved: ProvedAttractors | None) -> Analysis:
        starts, watcher = self._starts, self._watcher
        sampling = self._sampling()
        named, undecided = self._found.locate_named_states(self._runner, watcher)
        if proved and proved.total == len(starts.hits):
            sampling = replace(sampling, unseen_weight=NEVER)
        return Analysis(
            network=self._network,
            options=self._options,
            method="sampled",
            reason=reason,
            attractor_count=proved.total if proved else len(starts.hits),
            attractors=self._found.listed(watcher, proved.cycles if proved else ()),
            named=named,
            plateau=intervals.plateau(starts.hits, len(starts), starts.unfinished),
            pret=self._pret,
            fragility=self._after_one_flip,
            sampling=replace(sampling, undecided_states=undecided),
            held=self._held,
            outcomes=watcher.outcomes() if watcher else Outcomes(),
            count_proved=proved is not None,
        )

    def beside(self, weights: Analysis, reason: str) -> Analysis:
        return replace(
            weights,
            options=self._options,
            method="sampled",
            reason=reason,
            attractors=self._found.with_curves(weights.attractors),
            named={name: self._found.with_curve(own) for name, own in weights.named.items()},
            pret=self._pret,
            fragility=self._after_one_flip,
            sampling=replace(self._sampling(), unseen_weight=NEVER),
            held=self._held,
            count_proved=True,
        )

    def _sampling(self) -> Sampling:
        starts, runner, curve = self._starts, self._runner, self._curve
        weight = partial(intervals.weight, starts=len(starts), unfinished=starts.unfinished)
        # The most hits give the widest interval of a weight, unless they are most of the starts.
        weights = map(weight, [*starts.hits[:2].tolist(), 0])
        judged = self._pret.points.values() if self._pret else weights
        return Sampling(
            starts=len(starts),
            perturbations=min(len(trials) for _, trials in curve.parts) if curve else 0,
            runs=runner.runs,
            unfinished=runner.unfinished,
            max_steps=runner.max_steps,
            unseen_weight=intervals.unseen_weight(starts.hits, len(starts), starts.unfinished),
            target_precision=None if self._options.samples else tuning.PRECISION,
            precision=max(float(point.high - point.low) / 2 for point in judged),
        )


@dataclass(frozen=True)
class StartRuns:
    attractor: Int64s
    """For each start, the rank of its attractor or UNFINISHED."""
    stops: Batch
    """For each finished start, a uniformly random state of its attractor. The others have
    some state of their run, and so their inputs."""
    seeds: NDArray[np.uint64]
    """For each start, the seed of its perturbations."""
    hits: Int64s
    """By attractor, like the next two: most hits first, then shortest, then by state."""
    lengths: Int64s
    smallest: Batch

    def __len__(self) -> int:
        return len(self.attractor)

    @property
    def unfinished(self) -> int:
        return len(self) - int(self.hits.sum())


def run_starts(
    runner: Trajectories, core: Network, count: int, seed: int, report: Report
) -> StartRuns:
    # Raw bits, because only they are the same in every version of NumPy.
    draws = np.random.PCG64(seed).random_raw((count, 2 + (runner.words + 1) // 2))
    states = draws.view(np.uint32)[:, 4 : 4 + runner.words].T.copy()
    states &= runner.pack([(1 << len(core)) - 1])
    for number, bits in enumerate(core.levels.values(), 1):
        own = np.random.PCG64(seed).jumped(number).random_raw(count)
        set_level(states, bits, own % np.uint64(len(bits) + 1))
    lengths = runner.follow(states, None, report)

    finished = np.flatnonzero(lengths)
    cycles = runner.tour(states.take(finished, axis=1), lengths[finished], draws[finished, 0])
    states[:, finished] = cycles.stops
    kept, copy_of = _thin_out(cycles.smallest)
    group = _number_in_order(cycles.smallest.take(kept, axis=1))[copy_of]
    hits = np.bincount(group)
    member = np.empty_like(hits)
    member[group] = np.arange(len(group))
    ranked = np.lexsort((lengths[finished[member]], -hits))
    attractor = np.full(count, UNFINISHED)
    attractor[finished] = np.argsort(ranked)[group]
    return StartRuns(
        attractor=attractor,
        stops=states,
        seeds=draws[:, 1].copy(),
        hits=hits[ranked],
        lengths=lengths[finished[member[ranked]]],
        smallest=cycles.smallest[:, member[ranked]],
    )


def _thin_out(states: Batch) -> tuple[Int64s, Int64s]:
    """Some columns, and for every column which of those equals it. Spares most repeats the sort."""
    slot = np.zeros(states.shape[1], dtype=np.uint32)
    for word in states:
        slot = (slot + word) * np.uint32(0x9E3779B1)
    slot >>= 20
    own, table = np.arange(len(slot)), np.empty(1 << 12, dtype=np.int64)
    table[slot] = own
    twin = table[slot]
    twin = np.where((states.take(twin, axis=1) == states).all(axis=0), twin, own)
    is_kept = twin == own
    return np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[twin]


def _number_in_order(states: Batch) -> Int64s:
    """Equal states get equal numbers, counting up from the smallest state."""
    group = np.zeros(states.shape[1], dtype=np.int64)
    for word in states[::-1]:
        typical = np.empty_like(word)
        typical[group] = word
        if (typical[group] != word).any():
            group = np.unique(group << 32 | word, return_inverse=True)[1]
    return group


class _Sighted:
    """Attractors go by the smallest state of their cycle. One that no start reached has no rank."""

    def __init__(
        self, network: Network, core: FeedbackCore, starts: StartRuns, curve: MeasuredCurve | None
    ) -> None:
        self._network, self._core, self._starts, self._curve = network, core, starts, curve
        self._names: dict[int, str] = {}
        self._fates: Sequence[Fates] = ()

    def listed(
        self, watcher: CycleWatcher | None, known: Iterable[tuple[int, int]]
    ) -> Sequence[Attractor]:
        """Those that were reached, and then the others of the `known` states and lengths."""
        reached = len(self._starts.hits)
        self._fates = watcher.fates_by_rank() if watcher else ()
        others = sorted((length, state) for state, length in known if state not in self._ranks)
        return LazySequence(reached + len(others), partial(self._attractor_at, others))

    def with_curves(self, attractors: Sequence[Attractor]) -> Sequence[Attractor]:
        """For attractors that an exact engine has weighed."""
        return LazySequence(len(attractors), partial(self._with_curve_at, attractors))

    def with_curve(self, attractor: Attractor) -> Attractor:
        cycle = attractor._states
        rank = self._ranks.get(cycle.core_state) if isinstance(cycle, Cycle) else None
        return replace(attractor, pret=self._own_curve(rank))

    def locate_named_states(
        self, runner: Trajectories, watcher: CycleWatcher | None
    ) -> tuple[Mapping[str, Attractor], tuple[str, ...]]:
        """The attractors that hold named states, and the states whose runs did not finish."""
        named, undecided = {}, []
        for name, whole in self._network.states.items():
            home = runner.pack([self._core.project(whole)])
            outcome = runner.follow(home.copy(), home, _unwatched)[0]
            lengths = runner.follow(home, None, _unwatched)
            length = int(lengths[0])
            if not outcome or (outcome == RETURNED and not length):
                undecided.append(name)
            elif outcome == RETURNED and followers_in_step(
                self._network, self._core, whole, length
            ):
                state = _unpack(runner.tour(home, lengths, np.zeros(1, dtype=np.uint64)).smallest)
                self._names.setdefault(state, name)
                fates = watcher.fates_of(home, length) if watcher else None
                named[name] = self._attractor(state, length, self._ranks.get(state), fates)
        return named, tuple(undecided)

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {_unpack(state): rank for rank, state in enumerate(self._starts.smallest.T)}

    def _with_curve_at(self, attractors: Sequence[Attractor], position: int) -> Attractor:
        return self.with_curve(attractors[position])

    def _attractor_at(self, others: Sequence[tuple[int, int]], rank: int) -> Attractor:
        starts = self._starts
        if rank >= len(starts.hits):
            length, state = others[rank - len(starts.hits)]
            return self._attractor(state, length, None, None)
        state, fates = _unpack(starts.smallest[:, rank]), self._fates[rank] if self._fates else None
        return self._attractor(state, int(starts.lengths[rank]), rank, fates)

    def _attractor(
        self, state: int, length: int, rank: int | None, fates: Fates | None
    ) -> Attractor:
        hits = 0 if rank is None else int(self._starts.hits[rank])
        weight = intervals.weight(hits, len(self._starts), self._unfinished)
        return Attractor(
            name=self._names.get(state),
            length=length,
            basin_size=None,
            weight=weight.value,
            weight_interval=(weight.low, weight.high),
            pret=self._own_curve(rank),
            _states=Cycle(self._network, self._core, state, length, fates),
        )

    @cached_property
    def _unfinished(self) -> int:
        return self._starts.unfinished

    def _own_curve(self, rank: int | None) -> Curve | None:
        if self._curve is None or rank is None:
            return None
        return Curve(partial(self._own_points, self._curve, rank))

    def _own_points(self, curve: MeasuredCurve, rank: int) -> dict[int, Estimate]:
        return curve.points(np.flatnonzero(self._starts.attractor == rank))


def _unpack(state: Batch) -> int:
    return int.from_bytes(state.tobytes(), "little")


def _unwatched(share: float) -> None:
    """A single run needs no progress bar."""


@dataclass(frozen=True)
class MeasuredCurve:
    """A flipped input never returns to its attractor, so only flips that spare them are tried."""

    sizes: Sequence[int]
    tried: int
    """The number of nodes among which the flips were chosen."""
    flippable: int
    parts: Sequence[tuple[Sequence[int], Trials]]

    def points(self, starts: Int64s | None = None) -> dict[int, Estimate]:
        """Among all starts, or among these."""
        sparing = [1.0]
        for h in range(self.tried):
            sparing.append(sparing[-1] * (self.tried - h) / (self.flippable - h))
        points = {h: NEVER if h else _ALWAYS for h in self.sizes if h <= self.flippable}
        for sizes, trials in self.parts:
            for h, point in zip(sizes, trials.returns(starts), strict=True):
                points[h] = Estimate(*(sparing[h] * end for end in point))
        return points


class Measurer:
    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        perturber: Perturber,
        options: Options,
        progress: Progress,
    ) -> None:
        self._network, self._core, self._perturber = network, core, perturber
        self._options, self._progress = options, progress
        space, unchanging = core.network.space, set(core.network.self_copying)
        self._first_bits = {
            name: bits[0] for name, bits in zip(space.nodes, space.bits, strict=True)
        }
        self._hopeless = {
            name
            for name, bits in zip(space.nodes, space.bits, strict=True)
            if options.same == "attractor" and unchanging.issuperset(bits)
        }
        """The nodes whose flip is never undone."""

    def curves(self) -> tuple[MeasuredCurve, Curve | None]:
        """The curve that was asked for, and if its inputs are free, the one with them held."""
        network = self._network
        asked = self._curve(network.held)
        if network.held or not network.inputs:
            return asked, None
        if self._options.same == "phenotype":
            return asked, Curve(self._curve(held=True).points())
        flippable = len(network.space) - len(network.inputs)
        return asked, Curve(replace(asked, flippable=flippable).points())

    def after_one_flip(self) -> dict[str, Estimate] | None:
        """None where the network is too large for a useful number of flips of every node."""
        nodes = self._worth_flipping(self._network.held)
        wanted = self._options.samples or tuning.ROUGH_STARTS
        work = tuning.SYNCHRONOUS_FRAGILITY_WORK * max(wanted / tuning.STARTS, 1)
        if self._perturber.affordable(len(nodes), work) < min(tuning.FEWEST_SINGLE_FLIPS, wanted):
            return None
        flip = single_flips([self._first_bits[name] for name in nodes])
        report = partial(self._progress, "Flipping each node")
        trials = self._perturber.try_out(flip, len(nodes), wanted, work, report)
        measured = dict(zip(nodes, trials.returns(), strict=True))
        measured |= dict.fromkeys(self._hopeless, NEVER)
        return {name: measured.get(name, _ALWAYS) for name in self._network.flippable}

    def _worth_flipping(self, held: bool) -> list[str]:
        """Of the core."""
        spared = self._hopeless.union(self._network.inputs if held else ())
        return [name for name in self._first_bits if name not in spared]

    def _curve(self, held: bool) -> MeasuredCurve:
        perturber, options = self._perturber, self._options
        n = len(self._network.space) - held * len(self._network.inputs)
        nodes = [self._first_bits[name] for name in self._worth_flipping(held)]
        nodes += [-1] * len(self._core.followers)
        work = inf if options.samples else tuning.SYNCHRONOUS_CURVE_WORK
        if options.h is not None:
            sizes = sorted({0, *options.h})
        elif n <= 100 or (n <= 400 and perturber.affordable(n, work) >= tuning.ROUGH_STARTS):
            sizes = list(range(n + 1))
        else:
            sizes = selected_sizes(n)

        def measure(part: list[int], work: float) -> tuple[list[int], Trials]:
            flip = random_flips(perturber.runner, nodes, part)
            report = partial(self._progress, "Perturbing attractors")
            return part, perturber.try_out(flip, len(part), len(perturber.starts), work, report)

        tried = [h for h in sizes if 0 < h <= len(nodes)]
        # P_ret(1) is the figure that people quote, so it gets every start whatever the cost.
        first, rest = [h for h in tried if h == 1], [h for h in tried if h > 1]
        return MeasuredCurve(sizes, len(nodes), n, [measure(first, inf), measure(rest, work)])


@dataclass(frozen=True)
class Trials:
    outcomes: NDArray[np.int8]
    """A row for each of the first starts, and a column for each kind of perturbation."""

    def __len__(self) -> int:
        return len(self.outcomes)

    def returns(self, starts: Int64s | None = None) -> list[Estimate]:
        """For each kind, the share that returned: of all starts, or of these."""
        outcomes = self.outcomes if starts is None else self.outcomes[starts[starts < len(self)]]
        back, unknown = ((outcomes == kind).sum(axis=0).tolist() for kind in (_BACK, _UNKNOWN))
        return [share(b, len(outcomes), u) for b, u in zip(back, unknown, strict=True)]


def random_flips(runner: Trajectories, nodes: Sequence[int], sizes: Sequence[int]) -> Flip:
    """For each of the rising `sizes`, that many of `nodes`. A node of -1 has no effect."""
    choices, counts = np.array(nodes, dtype=np.int64), np.array(sizes, dtype=np.int64)
    flip_nodes = runner.kernels.flip_nodes
    return lambda states, seeds: flip_nodes(states, seeds, choices, counts, choices.copy())


def single_flips(nodes: Sequence[int]) -> Flip:
    """Each of `nodes` alone."""

    def flip(states: Batch, seeds: NDArray[np.uint64]) -> None:
        for kind, node in enumerate(nodes):
            states[node // WORD, kind :: len(nodes)] ^= np.uint32(1 << node % WORD)

    return flip


@dataclass(frozen=True)
class Perturber:
    runner: Trajectories
    starts: StartRuns
    work_per_run: float
    """As measured on the starts."""
    levels: Collection[range]
    """The bits of each node with levels. A `Flip` names such a node by its first."""
    watcher: CycleWatcher | None
    """If a return is to the same phenotype."""

    def affordable(self, kinds: int, work: float) -> float:
        """About how many starts can be perturbed in this many ways."""
        return work / (self.work_per_run * max(kinds, 1))

    def try_out(self, flip: Flip, kinds: int, wanted: int, work: float, report: Report) -> Trials:
        """Perturbs the first `wanted` starts, or as many batches of them as `work` allows."""
        starts = self.starts
        memory.require(wanted * kinds, f"keeping {wanted:,} samples")
        outcomes = np.full((wanted, kinds), _UNKNOWN, dtype=np.int8)
        batch = max(
            int(min(self._in_memory() / max(kinds, 1), self.affordable(kinds, work / 4))), 1
        )
        done, work_before = 0, self._work()
        while done < wanted and (spent := (self._work() - work_before) / work) < 1:
            end = min(done + batch, wanted)
            chosen = done + np.flatnonzero(starts.attractor[done:end] != UNFINISHED)
            part = _part_of(report, max(done / wanted, spent), (end - done) / wanted)
            outcomes[chosen] = self._try(flip, kinds, chosen, part).reshape(len(chosen), kinds)
            done = end
        return Trials(outcomes[:done])

    def _try(self, flip: Flip, kinds: int, chosen: Int64s, report: Report) -> NDArray[np.int8]:
        homes = self.starts.stops.take(chosen, axis=1).repeat(kinds, axis=1)
        states, seeds = homes.copy(), self.starts.seeds[chosen]
        flip(states, seeds)
        for bits in self.levels:
            move_to_other_level(states, homes, bits, seeds)
        found = self.runner.follow(states, homes, report, moves=self.watcher is not None)
        outcomes = np.where(found > 0, np.int8(_LOST), np.int8(_UNKNOWN))
        outcomes[found == RETURNED] = _BACK
        if self.watcher:
            lost = np.flatnonzero(found > 0)
            left = self.starts.attractor[chosen[lost // max(kinds, 1)]]
            outcomes[lost[self.watcher.alike(states.take(lost, axis=1), found[lost], left)]] = _BACK
        return outcomes

    def _work(self) -> int:
        return self.runner.work + (self.watcher.runner.work if self.watcher else 0)

    def _in_memory(self) -> float:
        """The runs of one batch. Several copies of it are alive at once."""
        room = memory.address_space_left()
        words = (self.watcher.runner if self.watcher else self.runner).words
        return min(tuning.BATCH_BYTES, inf if room is None else room / 10) / (4 * words + 16)


def _part_of(report: Report, before: float, size: float) -> Report:
    return lambda finished: report(min(before + size * finished, 1))


def selected_sizes(n: int) -> list[int]:
    """Dense where the curve falls, at small h, and even over the rest."""
    falling = {round(1.4**power) for power in range(40)}
    even = {n * twentieth // 20 for twentieth in range(21)}
    return sorted({h for h in falling if h < n // 10} | even | {0, 1, 2, n - 1})


class CycleWatcher:
    """Runs the core together with the followers that outputs read, and a node for each output."""

    def __init__(
        self, network: Network, core: FeedbackCore, runner: Trajectories, starts: StartRuns
    ) -> None:
        self._network, self._core, self._starts = network, core, starts
        watched, self._delay = _watched_network(network, core)
        self._bits = range(len(watched) - len(thresholds_of(network)), len(watched))
        self.runner = runner.for_program(lower(watched))
        self._fates, self._kinds = self._phenotypes(starts.smallest, starts.lengths)

    def fates_by_rank(self) -> list[Fates]:
        return [self._fates[kind] for kind in self._kinds.tolist()]

    def fates_of(self, state: Batch, length: int) -> Fates:
        return self._phenotypes(state, np.array([length]))[0][0]

    def alike(self, states: Batch, lengths: Int64s, ranks: Int64s) -> NDArray[np.bool_]:
        """Whether each state, on a cycle, shows the phenotype of the attractor of its rank."""
        fates, kinds = self._phenotypes(states, lengths)
        known = {own: kind for kind, own in enumerate(self._fates)}
        renumbered = np.array([known.get(own, -1) for own in fates], dtype=np.intp)
        same: NDArray[np.bool_] = renumbered[kinds] == self._kinds[ranks]
        return same

    def outcomes(self) -> Outcomes:
        starts, space, inputs = (
            self._starts,
            self._core.network.space,
            relevant_inputs(self._network),
        )
        levels = np.empty((len(inputs), len(starts)), dtype=np.uint8)
        for row, name in zip(levels, inputs, strict=True):
            row[:] = level_of(starts.stops, space.bits[space.index[name]])
        kinds = np.append(self._kinds, UNFINISHED)[starts.attractor]
        return sampled_outcomes(self._network, inputs, self._fates, levels.T, kinds)

    def _phenotypes(self, states: Batch, lengths: Int64s) -> tuple[list[Fates], NDArray[np.intp]]:
        whole = np.zeros((self.runner.words, states.shape[1]), dtype=np.uint32)
        whole[: len(states)] = states
        whole = self.runner.advance(whole, self._delay)
        changing = self.runner.changing(whole, lengths)
        now, varies = (
            np.array([bit_in_batch(s, bit) for bit in self._bits]) for s in (whole, changing)
        )
        return distinct_fates(self._network, ever=now | varies, always=now & ~varies)


def _watched_network(network: Network, core: FeedbackCore) -> tuple[Network, int]:
    """With the nodes of the core first. Also the steps after which all others are in step."""
    thresholds = thresholds_of(network)
    depth = dict.fromkeys(nodes_behind(network, thresholds), 1)
    for node in reversed(core.followers):
        if node in depth:
            for regulator in network.regulators[node]:
                depth[regulator] = max(depth.get(regulator, 0), depth[node] + 1)
    followers = [node for node in core.followers if node in depth]
    nodes = [*core.members, *followers]
    rules = [*(network.rules[node] for node in nodes), *thresholds]
    behind = network.signals_behind(signal for rule in rules for signal in rule.inputs)
    wires = [signal for signal in behind if signal >= len(network)]
    renumbered = {node: at for at, node in enumerate(nodes)}
    renumbered |= {signal: at for at, signal in enumerate(wires, len(rules))}

    def moved(table: Table) -> Table:
        return Table(tuple(renumbered[signal] for signal in table.inputs), table.bits)

    watched = Network(
        nodes=tuple(map(str, range(len(rules)))),
        rules=tuple(map(moved, rules)),
        wires=tuple(moved(network.wires[signal - len(network)]) for signal in wires),
    )
    return watched, 1 + max((depth[node] for node in followers), default=0)
