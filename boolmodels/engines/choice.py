"""The one entry to the engines: exact where that is affordable, and otherwise sampled.

The choice rests on size and counted work alone, so every machine gives the same answer. What an
attempt has proved before it gave up stands beside the estimates.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

from boolmodels.arguments import require_callable, require_whole
from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.compiler.network import Network
from boolmodels.engines.assemble import exact_analysis
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.updates import follow
from boolmodels.engines.exact.counts import CurveTooLargeError, ProvedAttractors
from boolmodels.engines.exact.enumeration.engine import exhaustive_analysis
from boolmodels.engines.kernels.jit import KernelsUnusableError, note_on
from boolmodels.errors import OptionError, TooLargeError
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import Options, Progress, silent

TOO_LONG = "solving its Markov chain takes too long"


def analyze_network(
    network: Network, options: Options | None = None, progress: Progress = silent
) -> Analysis:
    options = options or Options()
    require_callable("progress", progress)
    for h in options.h or ():
        require_whole("h", h, 0, len(network.flippable))
    if options.same == "phenotype" and not network.outputs:
        raise OptionError(
            f"a return to the same phenotype needs outputs, and {network.name} has none:"
            " declare them with `output`, or give --outputs"
        )
    if network.update == "asynchronous":
        return asynchronous_analysis(network, options, progress)
    return synchronous_analysis(network, options, progress)


def synchronous_analysis(network: Network, options: Options, progress: Progress) -> Analysis:
    job = _Job(network, feedback_core(network), options, progress)
    if options.method == "auto":
        return job.best()
    if options.method == "sampled":
        return job.sampled("as requested")
    try:
        if options.method == "exhaustive":
            return job.exhaustive("as requested")
        return job.symbolic("as requested", tuning.PATIENCE)
    except TooLargeError as error:
        raise TooLargeError(
            f"the {options.method} method cannot answer for {network.name}: {error}."
            " Fix some nodes, or use the method `auto`, which answers at any size"
        ) from None


@dataclass
class _Job:
    network: Network
    core: FeedbackCore
    options: Options
    progress: Progress
    proved: ProvedAttractors | None = None
    notes: list[str] = field(default_factory=list)

    def best(self) -> Analysis:
        obstacles = (
            ["too many states to visit"] if self._states > 1 << tuning.MOST_ENUMERATED_NODES else []
        )
        result = weights = None
        for attempt in self._attempts():
            try:
                result = attempt()
            except TooLargeError as error:
                obstacles.append(str(error))
                if isinstance(error, CurveTooLargeError):
                    weights = weights or error.weights
                if isinstance(error, KernelsUnusableError):
                    self.notes.append(note_on(error))
                continue
            if len(result.attractors) >= min(self.options.top, result.attractor_count):
                break
        result = result or self.sampled("; ".join(obstacles), weights)
        return replace(result, notes=tuple(dict.fromkeys([*self.notes, *result.notes])))

    @property
    def _states(self) -> int:
        return self.core.network.space.size

    def _attempts(self) -> list[Callable[[], Analysis]]:
        states, effort, core = self._states, self.options.effort, self.core.network
        symbolic = partial(self.symbolic, "its basins have a compact description")
        if states > 1 << tuning.MOST_ENUMERATED_NODES:
            return [partial(symbolic, effort)]
        small = "small enough to visit every state"
        if self.core.followers and self.network.space.size > 1 << tuning.MOST_ENUMERATED_NODES:
            small = f"its feedback core, {len(core.space)} of the nodes, is {small}"
        attempts: list[Callable[[], Analysis]] = [
            partial(self.exhaustive, small, tuning.ENUMERATION_WORK * effort),
            # Diagrams are worth only a share of the time that enumeration would take.
            partial(symbolic, min(max(states / (4 << tuning.MOST_ENUMERATED_NODES), 0.02), effort)),
        ]
        # Each combination of inputs has attractors of its own, and millions of those are slow.
        few_inputs = len(core.self_copying) <= 18
        quick = states <= 1 << tuning.NUMPY_NODES or (
            states <= tuning.QUICKLY_ENUMERATED and few_inputs
        )
        return attempts if quick else attempts[::-1]

    def exhaustive(self, reason: str, budget: float = inf) -> Analysis:
        network, core, options = self.network, self.core, self.options
        return exhaustive_analysis(network, core, options, reason, self.progress, budget)

    def symbolic(self, reason: str, effort: float) -> Analysis:
        from boolmodels.engines.exact.symbolic.engine import Unfinished, symbolic_counts

        network, core, options = self.network, self.core, self.options
        if not core.members:  # a single state needs no diagram
            return replace(self.exhaustive(reason), method="symbolic")
        states = self._named_cycles()
        try:
            counts = symbolic_counts(
                network, core, options, {*states.values()}, self.progress, effort
            )
        except Unfinished as error:
            self.proved = error.proved
            may_do_without = network.outputs_guessed and options.same == "attractor"
            if error.outputs_in_the_way and may_do_without:
                with suppress(TooLargeError):
                    return self._without_outputs(reason, effort)
            raise
        result = exact_analysis(network, core, counts, states, options, "symbolic", reason)
        if options.pret and counts.pairs is None:
            raise CurveTooLargeError(
                "counting the returns exactly would take too much work", result
            )
        return result

    def sampled(self, reason: str, weights: Analysis | None = None) -> Analysis:
        from boolmodels.engines.sampling import synchronous

        core, options, progress = self.core, self.options, self.progress
        if weights:
            return synchronous.with_sampled_curve(weights, core, options, reason, progress)
        return synchronous.sampled_analysis(
            self.network, core, options, reason, progress, self.proved
        )

    def _without_outputs(self, reason: str, effort: float) -> Analysis:
        """A guess of ours must not cost the exact answer."""
        names = ",".join(output.name for output in self.network.outputs)
        plain = replace(self, network=replace(self.network, outputs=(), outputs_guessed=False))
        result = plain.symbolic(reason, effort)
        note = f"phenotypes would take too much work to count: --outputs {names} samples them"
        return replace(result, notes=(*result.notes, note))

    def _named_cycles(self) -> Mapping[str, int]:
        """For each named state whose core is on a cycle, the smallest state of that cycle."""
        core = self.core.network
        max_steps = 4_000_000 // (len(core) + len(core.wires))
        cycles = {}
        for name, state in self.network.states.items():
            run = follow(core, self.core.project(state), max_steps)
            if not run.cycle:
                raise TooLargeError(f"the run from `{name}` is longer than {max_steps:,} steps")
            if not run.transient:
                cycles[name] = min(run.cycle)
        return cycles


def asynchronous_analysis(network: Network, options: Options, progress: Progress) -> Analysis:
    from boolmodels.engines.logic.decisions import shortened

    return replace(_by_method(shortened(network), options, progress), network=network)


def _by_method(network: Network, options: Options, progress: Progress) -> Analysis:
    core = feedback_core(network)
    if options.method == "auto":
        return _best(network, core, options, progress)
    try:
        if options.method == "sampled":
            return _sampled(network, core, options, "as requested", progress)
        if options.method == "exhaustive":
            return _solved(network, core, options, "as requested", progress, inf)
        return _symbolic(network, core, options, progress)
    except TooLargeError as error:
        raise TooLargeError(
            f"the {options.method} method cannot answer for {network.name}: {error}."
            " Fix some nodes, or use the method `auto`, which answers at any size"
        ) from None


def _best(network: Network, core: FeedbackCore, options: Options, progress: Progress) -> Analysis:
    obstacle, size = "too many states to visit", core.network.space.size
    if size <= tuning.SOLVED_STATES:
        reason = "small enough to visit every state"
        if network.space.size > tuning.SOLVED_STATES:
            reason = f"its feedback core, {len(core.network.space)} of the nodes, is {reason}"
        work = max(tuning.SOLVING_WORK * options.effort, tuning.LEAST_SOLVING_WORK)
        try:
            return _solved(network, core, options, reason, progress, work)
        except TooLargeError as error:
            obstacle = str(error)

    from boolmodels.engines.sampling import sole_attractors
    from boolmodels.engines.search.attractors import find_attractors

    found = find_attractors(core.network, tuning.ANALYSIS_SEARCH_EFFORT * options.effort, progress)
    if sole_attractors.has_sole_attractors(network, found, options):
        given = network, core, found, options, obstacle, progress
        return sole_attractors.sole_attractor_analysis(*given)
    analysis = _sampled(network, core, options, obstacle, progress)
    if not (found.complete and analysis.sampling):
        return analysis
    sampling = analysis.sampling
    if found.count == analysis.attractor_count:
        sampling = replace(sampling, unseen_weight=Estimate.exactly(0.0))
    return replace(analysis, attractor_count=found.count, count_proved=True, sampling=sampling)


def _solved(
    network: Network,
    core: FeedbackCore,
    options: Options,
    reason: str,
    progress: Progress,
    work: float,
) -> Analysis:
    from boolmodels.engines.exact.markov.engine import solved_analysis

    return solved_analysis(
        network, core, options, reason, progress, Budget(work, obstacle=TOO_LONG)
    )


def _sampled(
    network: Network, core: FeedbackCore, options: Options, reason: str, progress: Progress
) -> Analysis:
    from boolmodels.engines.sampling.asynchronous import sampled_analysis

    return sampled_analysis(network, core, options, reason, progress)


def _symbolic(
    network: Network, core: FeedbackCore, options: Options, progress: Progress
) -> Analysis:
    from boolmodels.engines.sampling import sole_attractors
    from boolmodels.engines.search.attractors import find_attractors

    found = find_attractors(core.network, tuning.PATIENCE * tuning.ANALYSIS_SEARCH_EFFORT, progress)
    if not found.complete:
        raise TooLargeError(found.reason)
    if not sole_attractors.has_sole_attractors(network, found, options):
        raise TooLargeError(
            "decision diagrams find the asynchronous attractors (see `boolmodels attractors`),"
            " but not the chances of ending in one rather than another"
        )
    patient = replace(options, effort=tuning.PATIENCE)
    analysis = sole_attractors.sole_attractor_analysis(network, core, found, patient, "", progress)
    if not analysis.exact:
        raise TooLargeError("its phenotypes could not all be worked out")
    return replace(analysis, options=options, reason="as requested")
