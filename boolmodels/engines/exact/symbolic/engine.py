"""Synchronous attractors, basins and P_ret(h) by decision diagrams, for cores too large to visit.

All results are counted fractions; or it gives up, with a reason and the cycles that it has proved.

1. The core is divided into parts that do not touch each other (`parts`).
2. The cycles of each are found under all valuations of the inputs at once (`search.recurrence`).
3. Their basins are pulled back through the rules, and counted (`basins`, `sizes`).
4. The basins are added up to phenotypes and conditions (`outcomes`).
5. The states of each basin are counted by their distance from its cycle (`returns`).

The cost is the size of the diagrams, mostly in stage 3, and cannot be told from the wiring.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.compiler.wiring import independent_parts
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import EXACT_ATTEMPT, Budget, GaveUp
from boolmodels.engines.base.findings import Findings, Proved
from boolmodels.engines.base.updates import follow
from boolmodels.engines.bdd.space import reading_levels_only
from boolmodels.engines.bdd.store import LibraryStore, Store
from boolmodels.engines.exact.counts import Counts, counted
from boolmodels.engines.exact.symbolic.basins import PartAttractors
from boolmodels.engines.exact.symbolic.outcomes import DrivenOutputs
from boolmodels.engines.exact.symbolic.parts import Part, PartCounter, product
from boolmodels.engines.kernels.jit import by_any_means, stage_name
from boolmodels.errors import TooLargeError
from boolmodels.model.diagrams import OutOfMemory
from boolmodels.results.options import Options, Progress


class Unfinished(GaveUp):
    """The basins were not counted. It holds what was learned on the way."""

    def __init__(
        self, reason: str, proved: Proved | None = None, outputs_in_the_way: bool = False
    ) -> None:
        super().__init__(reason)
        self.proved, self.outputs_in_the_way = proved, outputs_in_the_way


def symbolic_findings(
    network: Network, core: FeedbackCore, options: Options, progress: Progress, effort: float
) -> Findings:
    """Without returns if those alone would take too much work."""
    cycles = _named_cycles(network, core)
    counts = symbolic_counts(network, core, options, {*cycles.values()}, progress, effort)
    found = counted(network, core, counts, cycles, "symbolic")
    return replace(found, reason="counting the returns exactly would take too much work")


def _named_cycles(network: Network, core: FeedbackCore) -> dict[str, int]:
    """For each named state whose core is on a cycle, the smallest state of that cycle."""
    max_steps = tuning.NAMED_RUN_WORK // (len(core.network) + len(core.network.wires))
    cycles = {}
    for name, state in network.states.items():
        run = follow(core.network, core.project(state), max_steps)
        if not run.cycle:
            raise TooLargeError(f"the run from `{name}` is longer than {max_steps:,} steps")
        if not run.transient:
            cycles[name] = min(run.cycle)
    return cycles


def symbolic_counts(
    network: Network,
    core: FeedbackCore,
    options: Options,
    watch: Collection[int],
    progress: Progress,
    effort: float = 1.0,
) -> Counts:
    """Raises `Unfinished` when `effort` times the usual budget is spent, or will not be enough.

    Where that is so for the curve alone, the counts have none.
    """
    if len(core.members) > tuning.MOST_DIAGRAM_VARIABLES:
        raise Unfinished(f"more than {tuning.MOST_DIAGRAM_VARIABLES:,} nodes take part in feedback")
    try:
        import oxidd.bdd  # noqa: F401
    except ImportError:
        raise Unfinished("the BDD library oxidd is not installed") from None

    work = max(1, int(tuning.SYMBOLIC_WORK * effort))
    stages = partial(_Stages, network, core, options, watch)
    with suppress(_WorthTheKernels), (budget := Budget(work, progress)).watched(_check_if_easy):
        return _attempt(stages(LibraryStore), budget)

    from boolmodels.engines.bdd.compiled import CompiledStore
    from boolmodels.engines.kernels.diagrams import choices

    progress(stage_name(EXACT_ATTEMPT, choices), 0.0)
    counts, notes = by_any_means(
        lambda can: _attempt(stages(CompiledStore if can else LibraryStore), Budget(work, progress))
    )
    return replace(counts, notes=counts.notes + notes)


class _WorthTheKernels(Exception):
    """An easy model is done before they would be loaded, let alone compiled. This one is not."""


def _check_if_easy(work: float) -> None:
    if work > tuning.WORK_BEFORE_KERNELS:
        raise _WorthTheKernels


def _attempt(search: _Stages, budget: Budget) -> Counts:
    try:
        return search.counts(budget)
    except OutOfMemory:
        reason = f"{budget.stage} exactly would take more memory than this process may use"
    except (GaveUp, MemoryError):
        reason = str(budget.exceeded())
    # Raised out here, the error holds no frame of the search, and so none of its diagrams.
    raise Unfinished(reason, search.proved, search.might_do_without_outputs(budget.stage))


class _Stages:
    """What it has learned stays readable after it has given up."""

    def __init__(
        self,
        network: Network,
        core: FeedbackCore,
        options: Options,
        watch: Collection[int],
        kind: type[Store],
    ) -> None:
        self._kind = kind
        self._core = replace(core.network, inputs=network.inputs)
        self._outputs, self._options, self._watch = DrivenOutputs(network, core), options, watch
        self.proved: Proved | None = None
        self._outputs_join_parts = False

    def might_do_without_outputs(self, stage: str) -> bool:
        """Whether it could get past this stage without them. Joined parts multiply attractors."""
        joined = self._outputs_join_parts and stage != "finding the attractors"
        return joined or stage == "finding the phenotypes"

    def counts(self, budget: Budget) -> Counts:
        """They have no curve if that alone would take too much work."""
        budget.begin("finding the attractors")
        budget.spend(
            tuning.LINK_WORK * (len(self._core.wires) + sum(map(len, self._core.regulators)))
        )
        parts, last = self._all_but_the_largest(reading_levels_only(self._core), budget)
        try:
            counters = [self._counter(attractors) for attractors in last]
        except (GaveUp, MemoryError):
            self.proved = _proved(parts, last, budget)
            raise
        if self._options.pret:
            with suppress(GaveUp, MemoryError):
                return self._whole(parts + [counter.with_curve() for counter in counters], budget)
            budget.extend(budget.limit // 10)
        return self._whole(parts + [counter.weights for counter in counters], budget)

    def _all_but_the_largest(
        self, network: Network, budget: Budget
    ) -> tuple[list[Part], list[PartAttractors]]:
        """The small parts that have only fixed points, counted, and the attractors of the rest."""
        groups = sorted(independent_parts(network, self._outputs.sources), key=len)
        if self._outputs.sources:
            self._outputs_join_parts = _changing(network, groups) < _changing(
                network, independent_parts(network)
            )
        parts, last = [], []
        cycling: list[Sequence[int]] = []
        for nodes in groups:
            attractors = PartAttractors(network, nodes, budget, self._kind)
            if not attractors.are_fixed_points:
                cycling.append(nodes)
                kept = attractors
            elif nodes is groups[-1]:
                last.append(attractors)
            else:
                counter = self._counter(attractors)
                parts.append(counter.with_curve() if self._options.pret else counter.weights)
        if len(cycling) > 1:
            kept = PartAttractors(
                network, sorted(node for nodes in cycling for node in nodes), budget, self._kind
            )
        return parts, [*last, kept] if cycling else last

    def _counter(self, attractors: PartAttractors) -> PartCounter:
        return PartCounter(attractors, self._outputs, self._options, self._watch)

    def _whole(self, parts: list[Part], budget: Budget) -> Counts:
        options = self._options
        whole, *others = sorted(parts, key=lambda part: len(part.nodes))
        for part in others:
            whole = product(whole, part, options, self._watch, budget)
        curve, names = whole.curve, self._core.space.nodes
        notes = []
        if len(whole.basins) < min(options.top, whole.count):
            notes.append(f"the attractors are too many to list, so only {len(whole.basins):,} are")
        return Counts(
            attractor_count=whole.count,
            basins=whole.basins,
            watched={basin.state: basin for basin in whole.watched},
            squared_sizes=whole.squared_sizes,
            pairs=curve.pairs if curve else None,
            flips=[curve.flips[name] for name in names] if curve and options.fragility else None,
            held_pairs=curve.held_pairs if curve else None,
            outcomes=whole.outcomes.of_whole(self._outputs.network),
            notes=tuple(notes),
        )


def _changing(network: Network, parts: Sequence[Sequence[int]]) -> int:
    """How many of these parts are more than inputs."""
    inputs = set(network.self_copying)
    return sum(not inputs.issuperset(part) for part in parts)


def _proved(parts: Sequence[Part], last: Sequence[PartAttractors], budget: Budget) -> Proved:
    total = math.prod([*(part.count for part in parts), *(found.count for found in last)])
    if total <= tuning.MOST_PROVED_CYCLES:
        budget.extend(budget.limit // 20)
        with suppress(GaveUp, MemoryError):
            cycles = [(0, 1)]
            lists = [[(basin.state, basin.length) for basin in part.basins] for part in parts]
            for others in lists + [found.listed() for found in last]:
                cycles = [(a | b, length * other) for a, length in cycles for b, other in others]
            return Proved(total, cycles)
    return Proved(total)
