"""The one entry to the engines: exact where that is affordable, and otherwise sampled.

The choice rests on size and counted work alone, so every machine gives the same answer. What an
attempt has proved before it gave up stands beside the estimates.

| start | synchronous | asynchronous |
|---|---|---|
| uniform | enumeration or diagrams | the whole Markov chain, or sole attractors |
| chosen | a trajectory from each of its states | the chain of the states that it reaches |

From a chosen start, the curves of the attractors reached come from the first row. Engines are
imported when they are needed, since a small model takes less time than they take to load.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import field, replace
from functools import cached_property, partial
from math import inf

from boolmodels.arguments import require_callable, require_whole
from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.compiler.network import Network
from boolmodels.engines.assemble import assemble
from boolmodels.engines.base import tuning
from boolmodels.engines.base.findings import Findings, Proved
from boolmodels.engines.exact.enumeration import tiny
from boolmodels.errors import OptionError, TooLargeError
from boolmodels.records import dataclass
from boolmodels.results.analysis import Analysis
from boolmodels.results.options import Options, Progress, silent

_ASKED = "as requested"
_TOO_MANY = "too many states to visit"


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
    wired = network
    if network.update == "asynchronous":
        from boolmodels.engines.logic.decisions import shortened

        wired = shortened(network)
    return assemble(network, options, _Choice(wired, options, progress).findings())


@dataclass(eq=False)
class _Choice:
    network: Network
    options: Options
    progress: Progress
    for_curves: bool = False
    """Only the curves of some attractors are wanted, which is worth less work."""
    obstacles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    proved: Proved | None = None

    @cached_property
    def _core(self) -> FeedbackCore:
        return feedback_core(self.network)

    @property
    def _is_auto(self) -> bool:
        return self.options.method == "auto"

    def findings(self) -> Findings:
        options = self.options
        if options.method == "sampled":
            return self._sampled(None, _ASKED)
        found = self._exact()
        if found and (found.returns or not options.pret):
            return found.noting(self.notes) if self._is_auto else replace(found, reason=_ASKED)
        obstacles = "; ".join(dict.fromkeys(self.obstacles))
        if self._is_auto:
            return self._sampled(found or self.proved, obstacles).noting(self.notes)
        raise TooLargeError(
            f"the {options.method} method cannot answer for {self.network.name}: {obstacles}."
            " Fix some nodes, or use the method `auto`, which answers at any size"
        )

    def _sampled(self, known: Findings | Proved | None, reason: str) -> Findings:
        from boolmodels.engines.sampling.driver import sampled

        found = sampled(self.network, self._core, self.options, self.progress, known)
        return replace(found, reason=reason)

    def _exact(self) -> Findings | None:
        """The first that is whole, or else exact weights without the curve."""
        if not self.network.starts_uniformly:
            return self._from_start()
        best = None
        for attempt in (
            self._synchronous() if self.network.update == "synchronous" else self._asynchronous()
        ):
            if not (found := self._tried(attempt)):
                continue
            if self.options.pret and not found.returns:
                self.obstacles.append(found.reason)
                best = best or found
                continue
            best = found
            if len(found.listed) >= min(self.options.top, found.count):
                break
        return best

    def _tried(self, attempt: Callable[[], Findings]) -> Findings | None:
        try:
            return attempt()
        except TooLargeError as error:
            from boolmodels.engines.kernels.jit import KernelsUnusableError, note_on

            self.obstacles += [str(error)] if str(error) else []
            if isinstance(error, KernelsUnusableError):
                self.notes.append(note_on(error))
        return None

    def _because(self, found: Findings, reason: str) -> Findings:
        return replace(found, reason=reason) if found.returns or not self.options.pret else found

    def _is_small(self, limit: int) -> str:
        reason = "small enough to visit every state"
        if self._core.followers and self.network.space.size > limit:
            return f"its feedback core, {len(self._core.network.space)} of the nodes, is {reason}"
        return reason

    # From uniform starts, under synchronous updates

    def _synchronous(self) -> list[Callable[[], Findings]]:
        core, effort, most = (
            self._core.network,
            self.options.effort,
            1 << tuning.MOST_ENUMERATED_NODES,
        )
        if self.options.method == "exhaustive":
            return [partial(self._enumerated, inf)]
        if self.options.method == "symbolic":
            return [partial(self._symbolic, tuning.PATIENCE)]
        if (states := core.space.size) > most:
            self.obstacles.append(_TOO_MANY)
            return [partial(self._symbolic, effort)]
        attempts: list[Callable[[], Findings]] = [
            partial(self._enumerated, tuning.ENUMERATION_WORK * effort),
            # Diagrams are worth only a share of the time that enumeration would take.
            partial(self._symbolic, min(max(states / (4 * most), 0.02), effort)),
        ]
        few_inputs = len(core.self_copying) <= tuning.FEW_ENUMERATED_INPUTS
        quick = states <= 1 << tuning.NUMPY_NODES or (
            states <= tuning.QUICKLY_ENUMERATED and few_inputs
        )
        return attempts if quick else attempts[::-1]

    def _enumerated(self, work: float) -> Findings:
        if not (found := tiny.enumerated(self.network, self._core, self.options)):
            from boolmodels.engines.exact.enumeration.engine import enumerated

            found = enumerated(self.network, self._core, self.options, self.progress, work)
        return self._because(found, self._is_small(1 << tuning.MOST_ENUMERATED_NODES))

    def _symbolic(self, effort: float) -> Findings:
        from boolmodels.engines.exact.symbolic.engine import Unfinished, symbolic_findings

        network, options = self.network, self.options
        try:
            if self._core.members:
                found = symbolic_findings(network, self._core, options, self.progress, effort)
            else:  # a single state needs no diagram
                found = replace(self._enumerated(inf), method="symbolic")
        except Unfinished as error:
            self.proved = error.proved
            if error.outputs_in_the_way and network.outputs_guessed and options.same == "attractor":
                with suppress(TooLargeError):
                    if (found := self._without_outputs(effort)).returns or not options.pret:
                        return found
            raise
        return self._because(found, "its basins have a compact description")

    def _without_outputs(self, effort: float) -> Findings:
        """A guess of ours must not cost the exact answer."""
        names = ",".join(output.name for output in self.network.outputs)
        plain = replace(self.network, outputs=(), outputs_guessed=False)
        found = _Choice(plain, self.options, self.progress)._symbolic(effort)
        note = f"phenotypes would take too much work to count: --outputs {names} samples them"
        return replace(found, notes=(*found.notes, note), dropped_outputs=True)

    # From uniform starts, under asynchronous updates

    def _asynchronous(self) -> list[Callable[[], Findings]]:
        options = self.options
        if options.method == "exhaustive":
            return [partial(self._solved, inf)]
        if options.method == "symbolic":
            return [self._sole]
        most = tuning.RETURNS_SOLVED_STATES if self.for_curves else tuning.SOLVED_STATES
        if self._core.network.space.size > most:
            self.obstacles.append(_TOO_MANY)
            return [self._sole]
        work = max(tuning.SOLVING_WORK * options.effort, tuning.LEAST_SOLVING_WORK)
        return [partial(self._solved, work), self._sole]

    def _solved(self, work: float) -> Findings:
        from boolmodels.engines.exact.markov.engine import solved

        found = solved(self.network, self._core, self.options, self.progress, work)
        return replace(found, reason=self._is_small(tuning.SOLVED_STATES))

    def _sole(self) -> Findings:
        from boolmodels.engines.sampling.sole_attractors import has_sole_attractors, sole_attractors
        from boolmodels.engines.search.attractors import find_attractors

        network, core = self.network, self._core
        options = self.options if self._is_auto else replace(self.options, effort=tuning.PATIENCE)
        effort = tuning.ANALYSIS_SEARCH_EFFORT * options.effort
        attractors = find_attractors(core.network, effort, self.progress)
        if has_sole_attractors(network, attractors, options):
            found = sole_attractors(network, core, attractors, options, self.progress)
            if found.sampling and not self._is_auto:
                raise TooLargeError("its phenotypes could not all be worked out")
            return found
        if self._is_auto:  # no obstacle to speak of: this seldom applies
            self.proved = Proved(attractors.count) if attractors.complete else None
            raise TooLargeError("")
        raise TooLargeError(
            attractors.reason
            or "decision diagrams find the asynchronous attractors (see `boolmodels attractors`),"
            " but not the chances of ending in one rather than another"
        )

    # From a chosen start

    def _from_start(self) -> Findings | None:
        from boolmodels.engines.exact.reweighting import with_returns

        weights = self._weights_from_start()
        if not (weights and self.options.pret):
            return weights
        whole = partial(with_returns, self.network, weights, self.options, self._whole_space)
        return self._tried(whole) or weights

    def _weights_from_start(self) -> Findings | None:
        from boolmodels.engines.base.encodings import mask_of
        from boolmodels.engines.base.starts import Starts
        from boolmodels.engines.exact.reached import reached_attractors
        from boolmodels.engines.search.regions import around_start, moving_part

        moving, options = moving_part(self.network), replace(self.options, pret=False)
        starts, free, space = Starts(moving), around_start(self.network).free, moving.space
        live = [
            node
            for node in feedback_core(moving).network.space.nodes
            if free & mask_of(space.bits[space.index[node]])
        ]
        uniform = _Choice(
            replace(moving, start=None, outputs_guessed=False),
            replace(options, top=max(options.top, tuning.MOST_WATCHED * self.options.pret)),
            self.progress,
            obstacles=self.obstacles,
            notes=self.notes,
        )
        effort = options.effort if self._is_auto else tuning.PATIENCE
        reached = partial(reached_attractors, moving, options, self.progress, effort)
        asynchronous = moving.update == "asynchronous"
        if live and starts.is_even(live):  # the start sets only what never moves
            found = uniform._exact()
            self.proved = uniform.proved and Proved(uniform.proved.total)
        else:
            found = None if asynchronous and options.method == "symbolic" else self._tried(reached)
            if found:
                found = replace(
                    found, reason="its start reaches few enough states to visit them all"
                )
            elif (
                asynchronous
                and options.method != "exhaustive"
                and starts.is_even(moving.unchanging)
            ):
                found = self._tried(uniform._sole)
        return found and replace(found, plateau=None)

    def _whole_space(self, network: Network, options: Options) -> Findings:
        options = replace(options, effort=options.effort * tuning.RETURNS_EFFORT)
        choice = _Choice(network, options, self.progress, for_curves=True, notes=self.notes)
        if (found := choice._exact()) and found.returns:
            return found
        raise TooLargeError(
            f"flips lead beyond what its start reaches ({'; '.join(choice.obstacles)})"
        )
