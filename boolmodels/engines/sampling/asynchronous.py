"""Asynchronous runs from random starts, and from flips in the attractors that they reach."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import intervals, phenotypes, tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Words, bit_of, distinct_rows, state_of, words_of
from boolmodels.engines.base.intervals import share
from boolmodels.engines.base.outputs import UNDECIDED, Codes, fates_of, whole_state
from boolmodels.engines.base.starts import Starts, mixed, seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.kernels.jit import by_any_means, stage_name
from boolmodels.engines.kernels.walks import advance
from boolmodels.engines.sampling.activity import shares_in
from boolmodels.engines.sampling.ends import FIXED_POINT, UNFINISHED, EndFinder, Ends
from boolmodels.engines.sampling.synchronous import selected_sizes
from boolmodels.engines.sampling.walks import Counts, Walks
from boolmodels.engines.sampling.watching import OutputWatcher
from boolmodels.engines.search.regions import Regions
from boolmodels.engines.search.state_set import AttractorStates, Explorer
from boolmodels.errors import TooLargeError
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import Attractor
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Outcomes

_UNLIMITED = 1e18

NEVER, ALWAYS = Estimate.exactly(0.0), Estimate.exactly(1.0)
_LOST, _UNKNOWN, _BACK = -1, 0, 1
_FLIPS, _RUNS, _STOPS = 1 << 40, 2 << 40, 3 << 40  # purposes of random numbers

Flip = Callable[[Walks, Words, Words], Words]
"""From states and their seeds, for each state one row for each kind of perturbation."""


def sampled_analysis(
    network: Network, core: FeedbackCore, options: Options, reason: str, progress: Progress
) -> Analysis:
    found, notes = by_any_means(partial(_sampled, network, core, options, reason, progress))
    return replace(found, notes=(*notes, *found.notes))


def _sampled(
    network: Network,
    core: FeedbackCore,
    options: Options,
    reason: str,
    progress: Progress,
    compiled: bool,
) -> Analysis:
    stage = stage_name("Following random starts", advance)
    progress(stage, 0.0)
    runner = Walks(core.network, thread_count(options.threads), compiled)
    follower, explorer = EndFinder(runner, options), Explorer(network, options)
    count = options.samples or (tuning.STARTS if compiled else tuning.UNCOMPILED_STARTS)
    memory.require(count * (100 * runner.words + 200), f"keeping {count:,} samples")
    seeds = seeds_of(options.seed, count)
    states = Starts(core.network).drawn(mixed(seeds, 0))
    work = tuning.START_WORK * max(count, tuning.STARTS // 10) * min(max(options.effort, 0.05), 1)
    work *= runner.slowdown**0.5
    runner.report = lambda: progress(stage, min(runner.work / work, 1))
    starts = follower.follow(states, mixed(seeds, 1), work)
    explorer.expect(len(follower.known), tuning.SAMPLED_LISTING_SHARE)
    observer = OutputWatcher(explorer, core, compiled)
    is_end = starts.attractors != UNFINISHED
    codes = observer.codes(starts.states, starts.free, is_end)

    pret = held = fragility = None
    notes = []
    if undecided := int(((codes == UNDECIDED).any(axis=1) & is_end).sum()):
        notes.append(
            f"for {undecided:,} starts an output could not be proved to be constant, nor to vary:"
            " their attractors show it as oscillating, and they count toward no phenotype"
        )
    if options.pret:
        by_phenotype = observer if options.same == "phenotype" else None
        perturber = Perturber(follower, starts, seeds, codes, by_phenotype)
        experiment = Experiment(network, core, options, perturber, count, progress)
        pret, held = experiment.curves()
        if options.fragility:
            fragility = experiment.single_flips()
        if perturber.unsolved:
            notes.append(
                "in attractors that were not solved, the state at the flip is that of a run after"
                f" {tuning.SETTLING} updates of each node, on average;"
                " the intervals take that for typical"
            )
    runs, unfinished, max_steps = follower.runs, follower.unfinished, follower.max_steps

    reached = _Reached(explorer, core, starts, codes, pret)
    named, unplaced = reached.locate_named_states(follower, observer)
    hits, lost = reached.hits, reached.unfinished
    curve = pret.among() if pret else None
    # The most hits give the widest interval of a weight, unless they are most of the starts.
    widest = [intervals.weight(found, count, lost) for found in [*hits[:2].tolist(), 0]]
    return Analysis(
        network=network,
        options=options,
        method="sampled",
        reason=reason,
        attractor_count=len(hits),
        attractors=LazySequence(len(hits), reached.attractor_at),
        named=named,
        plateau=intervals.plateau(hits, count, lost),
        pret=curve,
        held=held.among() if held else None,
        fragility=fragility,
        outcomes=_outcomes(network, core, starts.states, codes),
        notes=tuple(notes),
        sampling=Sampling(
            starts=count,
            perturbations=pret.perturbations if pret else 0,
            runs=runs,
            unfinished=unfinished,
            max_steps=max_steps,
            unseen_weight=intervals.unseen_weight(hits, count, lost),
            target_precision=None if options.samples else tuning.PRECISION,
            precision=max(
                float(point.high - point.low) / 2
                for point in (curve.points.values() if curve else widest)
            ),
            undecided_states=unplaced,
        ),
    )


def input_levels(network: Network, core: FeedbackCore, states: Words) -> np.ndarray:
    """A column for each of the relevant inputs."""
    inputs, space = phenotypes.relevant_inputs(network), core.network.space
    levels = np.zeros((len(states), len(inputs)), dtype=np.uint8)
    for column, node in enumerate(inputs):
        levels[:, column] = sum(bit_of(states, bit) for bit in space.bits[space.index[node]])
    return levels


def _outcomes(network: Network, core: FeedbackCore, states: Words, codes: Codes) -> Outcomes:
    if not network.outputs:
        return Outcomes()
    decided = np.flatnonzero((codes != UNDECIDED).all(axis=1))
    kinds = np.full(len(codes), phenotypes.UNFINISHED)
    firsts, kinds[decided] = distinct_rows(codes[decided])
    fates = [fates_of(network, row) for row in codes[decided[firsts]].tolist()]
    inputs, levels = phenotypes.relevant_inputs(network), input_levels(network, core, states)
    return phenotypes.sampled_outcomes(network, inputs, fates, levels, kinds)


@dataclass(frozen=True)
class _Reached:
    """The attractors that the starts ended in, by rank."""

    explorer: Explorer
    core: FeedbackCore
    starts: Ends
    codes: Codes
    pret: Measured | None
    names: dict[bytes, str] = field(default_factory=dict)

    @cached_property
    def _ranking(self) -> tuple[Counts, Counts]:
        """For each attractor a start that reached it, and for each start its attractor, or -1."""
        ended = np.flatnonzero(self.starts.attractors != UNFINISHED)
        firsts, which = distinct_rows(self.starts.states[ended])
        order = np.argsort(-np.bincount(which), kind="stable")
        ranks = np.full(len(self.starts.states), -1)
        ranks[ended] = order.argsort()[which]
        return ended[firsts[order]], ranks

    @cached_property
    def hits(self) -> Counts:
        return np.bincount(self._ranking[1] + 1)[1:]

    @cached_property
    def unfinished(self) -> int:
        return len(self.starts.states) - int(self.hits.sum())

    def attractor_at(self, rank: int) -> Attractor:
        start = self._ranking[0][rank]
        state, free = self.starts.states[start], self.starts.free[start]
        return self._attractor(state, self._states(state, free, self.codes[start]))

    def locate_named_states(
        self, follower: EndFinder, observer: OutputWatcher
    ) -> tuple[dict[str, Attractor], tuple[str, ...]]:
        """The attractors that hold named states, and the states for which that is not known."""
        states, words = self.explorer.network.states, follower.runner.words
        in_core = words_of(map(self.core.project, states.values()), words)
        ends = follower.follow(
            in_core, seeds_of(0, len(states)), 100 * tuning.START_WORK * len(states)
        )
        codes = observer.codes(ends.states, ends.free, ends.attractors != UNFINISHED)
        named, undecided = {}, []
        for at, (name, state) in enumerate(states.items()):
            members = self._states(ends.states[at], ends.free[at], codes[at])
            if ends.attractors[at] != UNFINISHED:
                holds = members.holds(state)
            else:  # a state of an attractor lies in every trap space that it leads to
                left = (self.core.project(state) ^ state_of(ends.states[at])) & ~state_of(
                    ends.free[at]
                )
                holds = False if left else None
            if holds is None:
                undecided.append(name)
            elif holds:
                self.names.setdefault(ends.states[at].tobytes(), name)
                named[name] = self._attractor(ends.states[at], members)
        return named, tuple(undecided)

    def _states(self, state: Words, free: Words, codes: Codes) -> AttractorStates:
        network = self.explorer.network
        whole, fates = (
            whole_state(network, self.core, state_of(state)),
            fates_of(network, codes.tolist()),
        )
        return AttractorStates(self.explorer, whole, fates, None if free.any() else 1)

    def _attractor(self, state: Words, members: AttractorStates) -> Attractor:
        own = np.flatnonzero((self.starts.states == state).all(axis=1) & (self._ranking[1] >= 0))
        weight = intervals.weight(len(own), len(self.starts.states), self.unfinished)
        return Attractor(
            name=self.names.get(state.tobytes()),
            length=members.length,
            basin_size=None,
            weight=weight.value,
            weight_interval=(weight.low, weight.high),
            pret=self.pret.among(own) if self.pret and len(own) else None,
            _states=members,
        )


def unchanging_nodes(network: Network) -> set[str]:
    """The inputs, and any node whose rule has come to the same."""
    steady, space = set(network.self_copying), network.space
    return {node for node, bits in zip(space.nodes, space.bits, strict=True) if {*bits} <= steady}


def sparing(nodes: int, fatal: int) -> list[float]:
    """By h, the chance that h flips miss the fatal ones among the nodes."""
    chances = [1.0]
    for h in range(nodes):
        chances.append(chances[-1] * max(nodes - fatal - h, 0) / (nodes - h))
    return chances


@dataclass(frozen=True)
class Measured:
    """Flips that are certain to fail are not tried, since the chance of making one is known."""

    sizes: Sequence[int]
    sparing: Sequence[float]
    parts: Sequence[tuple[Sequence[int], Trials]]

    def among(self, starts: Counts | None = None) -> Curve:
        points = {h: NEVER if h else ALWAYS for h in self.sizes}
        for sizes, trials in self.parts:
            for h, point in zip(sizes, trials.returns(starts), strict=True):
                if h in points:
                    points[h] = Estimate(*(self.sparing[h] * end for end in point))
        return Curve(points)

    @property
    def perturbations(self) -> int:
        return min(len(trials.outcomes) for _, trials in self.parts)


@dataclass(frozen=True)
class Experiment:
    network: Network
    core: FeedbackCore
    options: Options
    perturber: Perturber
    starts: int
    progress: Progress

    def curves(self) -> tuple[Measured, Measured | None]:
        """The one asked for, and beside free inputs the one with them held."""
        network, fatal = self.network, self._fatal
        groups = [network.flippable]
        if network.inputs and not network.held:
            groups.append(tuple(node for node in network.flippable if node not in network.inputs))
        sizes = [self._sizes(len(nodes)) for nodes in groups]
        tried = [[node for node in nodes if node not in fatal] for nodes in groups]
        if tried[0] == tried[-1]:
            parts = [self._tried(tried[0], {*sizes[0], *sizes[-1]}, 1)] * len(groups)
        else:
            parts = [self._tried(*given, 1 / 2) for given in zip(tried, sizes, strict=True)]
        pret, *held = (
            Measured(own, sparing(len(nodes), len(fatal.intersection(nodes))), part)
            for nodes, own, part in zip(groups, sizes, parts, strict=True)
        )
        return pret, held[0] if held else None

    def single_flips(self) -> dict[str, Estimate] | None:
        """None where the network is too large for a useful number of flips of every node."""
        flippable, fatal, samples = self.network.flippable, self._fatal, self.options.samples
        nodes = [node for node in flippable if node not in fatal and self._bits(node)]
        wanted = samples or tuning.ROUGH_STARTS
        work = tuning.ASYNCHRONOUS_FRAGILITY_WORK * max(wanted / 10_000, 1)
        flip = single_flips(list(map(self._bits, nodes)))
        report = partial(self.progress, "Flipping each node")
        trials = self.perturber.try_out(flip, len(nodes), wanted, work, report)
        if len(trials.outcomes) < min(tuning.FEWEST_SINGLE_FLIPS, wanted):
            return None
        measured = dict(zip(nodes, trials.returns(), strict=True))
        return {node: measured.get(node, NEVER if node in fatal else ALWAYS) for node in flippable}

    @property
    def _fatal(self) -> set[str]:
        return unchanging_nodes(self.network) if self.options.same == "attractor" else set()

    def _bits(self, node: str) -> range:
        space = self.core.network.space
        return space.bits[space.index[node]] if node in space.index else range(0)

    def _sizes(self, nodes: int) -> list[int]:
        if self.options.h is not None:
            return sorted({0, *(h for h in self.options.h if h <= nodes)})
        return list(range(nodes + 1)) if nodes <= tuning.ALL_SIZES else selected_sizes(nodes)

    def _tried(
        self, nodes: Sequence[str], sizes: Sequence[int] | set[int], share: float
    ) -> list[tuple[Sequence[int], Trials]]:
        bits, report = list(map(self._bits, nodes)), partial(self.progress, "Perturbing attractors")
        possible = sorted(h for h in sizes if 0 < h <= len(nodes))
        work = _UNLIMITED if self.options.samples else tuning.ASYNCHRONOUS_CURVE_WORK * share
        # P_ret(1) is the figure that people quote, so it gets the most work.
        parts = [
            ([h for h in possible if h == 1], 2 * work),
            ([h for h in possible if h > 1], work),
        ]
        return [
            (
                part,
                self.perturber.try_out(random_flips(bits, part), len(part), self.starts, w, report),
            )
            for part, w in parts
        ]


@dataclass(frozen=True)
class Trials:
    outcomes: np.ndarray
    """A row for each of the first starts, and a column for each kind of perturbation."""

    def returns(self, starts: Counts | None = None) -> list[Estimate]:
        """For each kind, the share that returned: of all starts, or of these."""
        rows = (
            self.outcomes if starts is None else self.outcomes[starts[starts < len(self.outcomes)]]
        )
        back, unknown = ((rows == kind).sum(axis=0).tolist() for kind in (_BACK, _UNKNOWN))
        return [share(b, len(rows), u) for b, u in zip(back, unknown, strict=True)]


def random_flips(nodes: Sequence[range], sizes: Sequence[int]) -> Flip:
    return lambda runner, states, seeds: runner.flip(states, seeds, nodes, sizes)


def single_flips(nodes: Sequence[range]) -> Flip:
    """Each of the nodes alone."""

    def flip(runner: Walks, states: Words, seeds: Words) -> Words:
        flipped = [runner.flip(states, seeds, [bits], [1]) for bits in nodes]
        return np.hstack(flipped).reshape(-1, states.shape[1])

    return flip


class Perturber:
    """`codes` are the phenotypes of the starts. With an observer, it is those that must return."""

    def __init__(
        self,
        follower: EndFinder,
        starts: Ends,
        seeds: Words,
        codes: Codes,
        observer: OutputWatcher | None,
    ) -> None:
        self._follower, self._starts, self._seeds = follower, starts, seeds
        self._codes, self._observer = codes, observer
        self.unsolved = 0
        """The attractors in which the state at the flip is drawn by a run."""

    def try_out(
        self, flip: Flip, kinds: int, wanted: int, work: float, report: Callable[[float], None]
    ) -> Trials:
        """Perturbs the first `wanted` starts, or as many batches of them as `work` allows."""
        memory.require(wanted * kinds, f"keeping {wanted:,} samples")
        outcomes, stops = np.full((wanted, kinds), _UNKNOWN, dtype=np.int8), self._stops
        in_memory = max(tuning.BATCH_BYTES // (8 * stops.shape[1] + 32) // max(kinds, 1), 1)
        runner, done, before = self._follower.runner, 0, self._work
        batch = max(tuning.FIRST_RUNS // runner.slowdown // max(kinds, 1), 1)
        runner.report = lambda: report(min(max(done / wanted, (self._work - before) / work), 1))
        while kinds and batch and done < wanted:
            end = min(done + batch, wanted)
            chosen = done + np.flatnonzero(self._starts.attractors[done:end] != UNFINISHED)
            states = flip(runner, stops[chosen], mixed(self._seeds[chosen], _FLIPS))
            seeds = mixed(self._seeds[chosen, None], _RUNS + np.arange(kinds)).ravel()
            # Long runs get room, so that it is the number of trials that gives way.
            allowed = min(work, len(states) * tuning.LONG_RUN_WORK * runner.slowdown)
            returns = self._returns(states, seeds, chosen.repeat(kinds), allowed)
            outcomes[chosen], done = returns.reshape(len(chosen), kinds), end
            spent = self._work - before + 1
            batch = int(max(min(in_memory, 8 * done, (work - spent) * done / spent), 0))
            if done < wanted - batch and batch < done // 20:
                break
        return Trials(outcomes[: done if kinds else wanted])

    @property
    def _work(self) -> int:
        return self._follower.runner.work + (self._observer.work if self._observer else 0)

    def _returns(self, states: Words, seeds: Words, starts: Counts, work: float) -> np.ndarray:
        homes, left = self._starts.states[starts], self._starts.attractors[starts]
        ends = self._follower.follow(states, seeds, work, (homes, left), bool(self._observer))
        is_back = ends.attractors == left
        is_back &= (left != FIXED_POINT) | (ends.states == homes).all(axis=1)
        outcomes = np.where(
            is_back, _BACK, np.where(ends.attractors == UNFINISHED, _UNKNOWN, _LOST)
        )
        if self._observer:
            away = np.flatnonzero(~is_back)
            is_end = ends.attractors[away] != UNFINISHED
            after = self._observer.codes(ends.states[away], ends.free[away], is_end)
            before = self._codes[starts[away]]
            is_known = (before != UNDECIDED) & (after != UNDECIDED)
            outcomes[away] = np.where(is_known.all(axis=1), _BACK, _UNKNOWN)
            outcomes[away[(is_known & (before != after)).any(axis=1)]] = _LOST
        return outcomes

    @cached_property
    def _stops(self) -> Words:
        """For each start, its state at the moment of the flip."""
        starts, runner = self._starts, self._follower.runner
        stops, seeds = starts.states.copy(), mixed(self._seeds, _STOPS)
        pending = starts.attractors >= 0
        if not pending.any():
            return stops
        hits = np.bincount(starts.attractors[pending])
        regions, budget = Regions(runner.network), Budget(5e8)
        for number in np.argsort(-hits, kind="stable")[
            : min(tuning.SOLVED_STOP_ATTRACTORS, (hits > 0).sum())
        ]:
            own = np.flatnonzero(starts.attractors == number)
            with suppress(TooLargeError):
                budget.spend(2000 * len(runner.network.wires))
                region = regions.around(state_of(stops[own[0]]))
                budget.spend(10**6 * len(region.bits))
                if (numbers := region.closure(tuning.SOLVED_STOP_STATES)) is not None:
                    shares = shares_in(region, numbers, budget).cumsum()
                    drawn = shares[:-1].searchsorted(seeds[own] / 2.0**64, "right")
                    distinct, which = np.unique(drawn, return_inverse=True)
                    states = (region.whole(int(number)) for number in numbers[distinct])
                    stops[own], pending[own] = words_of(states, runner.words)[which], False
        self.unsolved = len(np.unique(starts.attractors[pending]))
        moving = stops[pending]
        runner.wander(moving, seeds[pending], starts.free[pending], tuning.SETTLING)
        stops[pending] = moving
        return stops
