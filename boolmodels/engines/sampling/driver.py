"""Weights, phenotypes and P_ret(h) with 95% intervals, under either update scheme.

A `Simulator` runs starts to their ends, and perturbs them there. The driver decides how often,
and counts:

1. Runs from the start give the weights and the phenotypes.
2. Each is perturbed once for each h, so the trials behind any one P_ret(h) are independent. Points
   of the curve share their starts, which makes it smoother but widens no interval.
3. Some are perturbed once more for each single node.

A run whose end is not proved is never guessed: it widens every interval that it could have
entered. The same seed gives the same result on any number of threads. Beside exact weights, the
starts serve the curve alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, prod

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import intervals, tuning
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.findings import (
    BACK,
    UNKNOWN,
    Findings,
    Proved,
    Returns,
    Weighed,
    sparing,
)
from boolmodels.engines.base.outcomes import input_levels, sampled_outcomes
from boolmodels.engines.base.outputs import UNDECIDED, distinct_fates
from boolmodels.engines.base.phenotypes import UNFINISHED, relevant_inputs
from boolmodels.engines.kernels.jit import by_any_means
from boolmodels.engines.sampling.simulator import Perturbation, Ranks, Sighted, Simulator
from boolmodels.engines.search.regions import around_start
from boolmodels.results.analysis import Sampling
from boolmodels.results.attractor import States
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import ALWAYS, NEVER, Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Outcomes

_UNLIMITED = 1e18


def sampled(
    network: Network,
    core: FeedbackCore,
    options: Options,
    progress: Progress,
    known: Findings | Proved | None = None,
) -> Findings:
    """Known findings get only their returns. Proved attractors count even if no start hits them."""

    exact, proved = (known, None) if isinstance(known, Findings) else (None, known)
    watched = replace(network, outputs=()) if exact and options.same == "attractor" else network

    def sample(compiled: bool) -> Findings:
        simulator = _simulator(network.update)(watched, core, options, progress, compiled)
        own = _Sample(network, core, options, progress, simulator)
        return own.beside(exact) if exact else own.findings(proved)

    found, notes = by_any_means(sample)
    return found.noting(notes)


def _simulator(update: str) -> Callable[..., Simulator]:
    if update == "synchronous":
        from boolmodels.engines.sampling.synchronous import SynchronousRuns

        return SynchronousRuns
    from boolmodels.engines.sampling.asynchronous import AsynchronousRuns

    return AsynchronousRuns


@dataclass(frozen=True)
class _Trials:
    outcomes: NDArray[np.int8]
    """A row for each of the first starts, and a column for each way to perturb it."""

    def returns(self, starts: Ranks | None = None) -> list[Estimate]:
        """For each way, the share that returned: of all starts, or of these."""
        rows = (
            self.outcomes if starts is None else self.outcomes[starts[starts < len(self.outcomes)]]
        )
        back, unknown = ((rows == kind).sum(axis=0).tolist() for kind in (BACK, UNKNOWN))
        return [intervals.share(b, len(rows), u) for b, u in zip(back, unknown, strict=True)]


@dataclass(frozen=True)
class _Measured:
    """Flips that are certain to fail are not tried, since the chance of making one is known."""

    sizes: Sequence[int]
    sparing: Sequence[float]
    parts: Sequence[tuple[Sequence[int], _Trials]]

    def points(self, starts: Ranks | None = None) -> dict[int, Estimate]:
        points = {h: NEVER if h else ALWAYS for h in self.sizes}
        for sizes, trials in self.parts:
            for h, point in zip(sizes, trials.returns(starts), strict=True):
                if h in points:
                    points[h] = Estimate(*(self.sparing[h] * end for end in point))
        return points


@dataclass(frozen=True)
class _Hits:
    """Makes attractors and their curves when they are asked for."""

    ranks: Ranks
    sighted: Sighted
    curve: _Measured | None
    keys: Mapping[int, int | None] | None = None
    """By the keys of an exact engine, ours, if those differ."""

    @cached_property
    def hits(self) -> Ranks:
        return np.bincount(self.ranks - UNFINISHED)[1:]

    @cached_property
    def unfinished(self) -> int:
        return len(self.ranks) - int(self.hits.sum())

    @cached_property
    def rank_of(self) -> dict[int | None, int]:
        return {self.sighted.key(rank): rank for rank in range(len(self.hits))}

    def weight(self, rank: int | None) -> Estimate:
        hits = 0 if rank is None else int(self.hits[rank])
        return intervals.weight(hits, len(self.ranks), self.unfinished)

    def weighed(self, key: int, states: States) -> Weighed:
        return Weighed(key, states, self.weight(self.rank_of.get(key)))

    def of_rank(self, others: Sequence[Cycle], rank: int) -> Weighed:
        if rank >= len(self.hits):
            cycle = others[rank - len(self.hits)]
            return Weighed(cycle.core_state, cycle, self.weight(None))
        return Weighed(self.sighted.key(rank), self.sighted.states(rank), self.weight(rank))

    def own_curve(self, own: Weighed) -> Curve | None:
        rank = self.rank_of.get(own.key if self.keys is None else self.keys.get(own.key))
        return None if rank is None else Curve(partial(self._own_points, rank))

    def _own_points(self, rank: int) -> dict[int, Estimate]:
        assert self.curve
        return self.curve.points(np.flatnonzero(self.ranks == rank))


class _Sample:
    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        options: Options,
        progress: Progress,
        simulator: Simulator,
    ) -> None:
        self._network, self._core, self._options = network, core, options
        self._progress, self._simulator = progress, simulator
        self._starts, self._starts_work = len(simulator.ranks), simulator.work
        self._fatal = network.unchanging if options.same == "attractor" else frozenset()
        """The nodes whose flip is never undone."""
        self._curve: _Measured | None = None
        self._held: _Measured | None = None
        if options.pret:
            self._curve, self._held = self._curves()
        self._flips = self._single_flips() if options.pret and options.fragility else None
        self._hits = hits = _Hits(simulator.ranks, simulator.sighted, self._curve)
        self._plateau = None
        if network.starts_uniformly:
            self._plateau = intervals.plateau(hits.hits, self._starts, hits.unfinished)
        elif options.pret:
            self._plateau = self._return_from_anywhere()
        self._sampling = self._how_it_went()

    def findings(self, proved: Proved | None) -> Findings:
        hits, sampling = self._hits, self._sampling
        named, undecided = self._named()
        if proved and proved.total == len(hits.hits):
            sampling = replace(sampling, unseen_weight=NEVER)
        unseen = [
            (n, key) for key, n in (proved.cycles if proved else ()) if key not in hits.rank_of
        ]
        others = [Cycle(self._network, self._core, key, n) for n, key in sorted(unseen)]
        return Findings(
            method="sampled",
            count=proved.total if proved else len(hits.hits),
            listed=LazySequence(len(hits.hits) + len(others), partial(hits.of_rank, others)),
            named=named,
            undecided=undecided,
            outcomes=self._outcomes(),
            plateau=self._plateau,
            returns=self._returns(hits),
            sampling=sampling,
            count_proved=proved is not None,
            weights_proved=False,
            notes=tuple(self._simulator.notes),
        )

    def beside(self, exact: Findings) -> Findings:
        hits = self._hits
        if not self._network.starts_uniformly:  # they were weighed on another core
            most = min(max(self._options.top, Options.top), tuning.MOST_WATCHED)
            wanted = [*exact.listed[:most], *exact.named.values()]
            keys = self._simulator.ends([own.states.state for own in wanted])
            hits = replace(hits, keys=dict(zip((own.key for own in wanted), keys, strict=True)))
        return replace(
            exact,
            method="sampled",
            plateau=exact.plateau or self._plateau,
            returns=self._returns(hits),
            sampling=replace(self._sampling, unseen_weight=NEVER),
            notes=(*exact.notes, *self._simulator.notes),
        )

    def _returns(self, hits: _Hits) -> Returns | None:
        if not self._curve:
            return None
        held = Curve(self._held.points()) if self._held else None
        return Returns(Curve(self._curve.points()), held, self._flips, hits.own_curve)

    def _named(self) -> tuple[dict[str, Weighed], tuple[str, ...]]:
        network, named, undecided = self._network, {}, []
        for name, state in network.states.items():
            holder = self._simulator.holder(state)
            if holder is None:
                undecided.append(name)
            elif isinstance(holder, tuple):
                if network.starts_uniformly or holder[0] in self._hits.rank_of:
                    named[name] = self._hits.weighed(*holder)
                elif around_start(network).holds(state):  # a rare run might still get there
                    undecided.append(name)
        return named, tuple(undecided)

    def _outcomes(self) -> Outcomes:
        network = self._network
        if not network.outputs:
            return Outcomes()
        states, codes = self._simulator.observed()
        decided = np.flatnonzero((codes != UNDECIDED).all(axis=1))
        kinds = np.full(len(codes), UNFINISHED)
        fates, kinds[decided] = distinct_fates(network, codes[decided])
        levels = input_levels(network, self._core.network, states)
        return sampled_outcomes(network, relevant_inputs(network), fates, levels, kinds)

    def _how_it_went(self) -> Sampling:
        hits, curve, (runs, unfinished, max_steps) = self._hits, self._curve, self._simulator.tally
        # The most hits give the widest interval of a weight, unless they are most of the starts.
        weights = map(hits.weight, [*range(len(hits.hits))[:2], None])
        judged = curve.points().values() if curve else weights
        return Sampling(
            starts=self._starts,
            perturbations=min(len(trials.outcomes) for _, trials in curve.parts) if curve else 0,
            runs=runs,
            unfinished=unfinished,
            max_steps=max_steps,
            unseen_weight=intervals.unseen_weight(hits.hits, self._starts, hits.unfinished),
            target_precision=None if self._options.samples else tuning.PRECISION,
            precision=max(float(point.high - point.low) / 2 for point in judged),
        )

    def _curves(self) -> tuple[_Measured, _Measured | None]:
        """The one asked for, and beside free inputs the one with them held."""
        network, fatal = self._network, self._fatal
        groups = [network.flippable]
        if network.flips_inputs:
            inputs = set(network.inputs)
            groups.append(tuple(node for node in network.flippable if node not in inputs))
        sizes = [self._sizes(len(nodes)) for nodes in groups]
        tried = [[node for node in nodes if node not in fatal] for nodes in groups]
        if tried[0] == tried[-1]:
            parts = [self._parts(tried[0], {*sizes[0], *sizes[-1]}, 1)] * len(groups)
        else:
            parts = [self._parts(*given, 1 / 2) for given in zip(tried, sizes, strict=True)]
        asked, *held = (
            _Measured(own, sparing(len(nodes), len(fatal.intersection(nodes))), part)
            for nodes, own, part in zip(groups, sizes, parts, strict=True)
        )
        return asked, held[0] if held else None

    def _sizes(self, n: int) -> list[int]:
        """All, or else dense where the curve falls, at small h, and even over the rest."""
        if self._options.h is not None:
            return sorted({0, *(h for h in self._options.h if h <= n)})
        is_cheap = (self._affordable(n, self._curve_work) or 0) >= tuning.ROUGH_STARTS
        if n <= (tuning.ALL_CHEAP_SIZES if is_cheap else tuning.ALL_SIZES):
            return list(range(n + 1))
        falling = {round(1.4**power) for power in range(40)}
        even = {n * twentieth // 20 for twentieth in range(21)}
        return sorted(
            h for h in {h for h in falling if h < n // 10} | even | {0, 1, 2, n - 1} if h <= n
        )

    def _parts(
        self, nodes: Sequence[str], sizes: Iterable[int], share: float
    ) -> list[tuple[Sequence[int], _Trials]]:
        bits, work = list(map(self._bits, nodes)), self._curve_work * share
        possible = sorted(h for h in sizes if 0 < h <= len(nodes))
        first, rest = [h for h in possible if h == 1], [h for h in possible if h > 1]
        # P_ret(1) is the figure that people quote, so it gets enough for every start.
        parts = (first, 2 * max(work, self._starts_work)), (rest, work)
        stage = "Perturbing attractors"
        return [
            (own, self._try(Perturbation(bits, own), self._starts, w, stage)) for own, w in parts
        ]

    def _single_flips(self) -> dict[str, Estimate] | None:
        """None where the network is too large for a useful number of flips of every node."""
        flippable = self._network.flippable
        nodes = [node for node in flippable if node not in self._fatal and self._bits(node)]
        wanted = min(self._options.samples or tuning.ROUGH_STARTS, self._starts)
        work = self._simulator.fragility_work * max(wanted / tuning.STARTS, 1)
        fewest = min(tuning.FEWEST_SINGLE_FLIPS, wanted)
        if (self._affordable(len(nodes), work) or inf) < fewest:
            return None
        how = Perturbation(list(map(self._bits, nodes)), kind="each")
        trials = self._try(how, wanted, work, "Flipping each node")
        if len(trials.outcomes) < fewest:
            return None
        return dict.fromkeys(self._fatal, NEVER) | dict(zip(nodes, trials.returns(), strict=True))

    def _return_from_anywhere(self) -> Estimate:
        """The plateau. A state with other inputs never returns, so those are kept."""
        space, steady = self._core.network.space, self._network.unchanging
        how = Perturbation(
            [self._bits(node) for node in space.nodes if node not in steady], (), "anew"
        )
        [back] = self._try(how, self._starts, self._curve_work, "Perturbing attractors").returns()
        alike = 1 / prod(len(self._bits(node)) + 1 for node in steady)
        return Estimate(*(alike * end for end in back))

    @property
    def _curve_work(self) -> float:
        return _UNLIMITED if self._options.samples else self._simulator.curve_work

    def _affordable(self, ways: int, work: float) -> float | None:
        """About how many starts can be perturbed in this many ways, if that can be told."""
        each = self._simulator.work_per_run
        return each and work / (each * max(ways, 1))

    def _bits(self, node: str) -> range:
        space = self._core.network.space
        return space.bits[space.index[node]] if node in space.index else range(0)

    def _try(self, how: Perturbation, wanted: int, work: float, stage: str) -> _Trials:
        """Perturbs the first `wanted` starts, or as many batches of them as `work` allows."""
        simulator, ways = self._simulator, how.ways
        memory.require(wanted * ways, f"keeping {wanted:,} samples")
        outcomes = np.full((wanted, ways), UNKNOWN, dtype=np.int8)
        room = min(tuning.BATCH_BYTES, (memory.address_space_left() or inf) / 10)
        in_memory = max(int(room) // simulator.bytes_per_run // max(ways, 1), 1)
        batch = max(min(int(simulator.first_runs(work)) // max(ways, 1), in_memory), 1)
        done, before = 0, simulator.work

        def report(finished: float) -> None:
            share = max((done + finished * batch) / wanted, (simulator.work - before) / work)
            self._progress(stage, min(share, 1))

        while ways and batch and done < wanted:
            end = min(done + batch, wanted)
            chosen = done + np.flatnonzero(simulator.ranks[done:end] != UNFINISHED)
            outcomes[chosen] = simulator.returns(how, chosen, work, report).reshape(-1, ways)
            done, spent = end, simulator.work - before + 1
            batch = int(max(min(in_memory, 8 * done, (work - spent) * done / spent), 0))
            if done < wanted - batch and batch < min(done // 20, in_memory):
                break
        return _Trials(outcomes[: done if ways else wanted])
