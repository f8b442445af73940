"""Networks with one attractor for each combination of the inputs.

Every run ends there, so the weights and the curve follow without a single one. Only phenotypes are
sampled, if the attractors are too many to look into.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import islice
from math import prod
from typing import Any

import numpy as np

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import mask_of, state_of, words_of
from boolmodels.engines.base.findings import Findings, Returns, Weighed, sparing
from boolmodels.engines.base.outcomes import exact_outcomes, input_levels
from boolmodels.engines.base.outputs import UNDECIDED, distinct_fates
from boolmodels.engines.base.phenotypes import relevant_inputs
from boolmodels.engines.kernels.jit import by_any_means
from boolmodels.engines.sampling.driver import sampled
from boolmodels.engines.sampling.watching import OutputWatcher
from boolmodels.engines.search.found import Found
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.results.attractor import States
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import NEVER, Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Outcomes


def has_sole_attractors(network: Network, found: Found[StateSet], options: Options) -> bool:
    """And whether that settles what counts as a return."""
    steady, space = network.unchanging, network.space
    if options.pret and options.same == "phenotype" and not steady.isdisjoint(network.flippable):
        return False
    combinations = prod(space.highest[space.index[node]] + 1 for node in steady)
    return found.complete and found.count == combinations < 2**1000


def sole_attractors(
    network: Network,
    core: FeedbackCore,
    found: Found[StateSet],
    options: Options,
    progress: Progress,
) -> Findings:
    """`found` is of the core. All combinations must be equally likely."""
    sole = _Sole(network, core, found, options)
    (named, undecided), outcomes = sole.holders(), sole.outcomes()
    reason = "each combination of the inputs has one attractor"
    result = Findings(
        method="symbolic",
        count=found.count,
        listed=LazySequence(len(sole.states), sole.weighed),
        named=named,
        outcomes=outcomes or Outcomes(),
        plateau=sole.weight,
        returns=_returns(network) if options.pret else None,
        reason=reason if found.count > 1 else "it has one attractor",
    )
    if outcomes is not None and not undecided:
        return result
    sample = sampled(network, core, replace(options, pret=False), progress)
    assert sample.sampling
    named = {name: sole.as_weighed(own.states) for name, own in sample.named.items()} | named
    return replace(
        result,
        method="sampled",
        named={name: named[name] for name in network.states if name in named},
        undecided=tuple(name for name in undecided if name in sample.undecided),
        outcomes=outcomes or sample.outcomes,
        sampling=replace(sample.sampling, unseen_weight=NEVER),
        reason=f"{result.reason}, but they could not all be looked into",
        notes=sample.notes,
    )


def _returns(network: Network) -> Returns:
    steady, flippable = network.unchanging, {*network.flippable}

    def curve(nodes: set[str]) -> Curve:
        chances = sparing(len(nodes), len(nodes & steady))
        return Curve(dict(enumerate(map(Estimate.exactly, chances))))

    asked, flips = curve(flippable), dict.fromkeys(steady, NEVER)
    held = curve(flippable.difference(network.inputs))
    return Returns(asked, held, flips, partial(_for_all, asked), partial(_for_all, flips))


def _for_all(value: Any, attractor: Weighed) -> Any:
    return value


class _Sole:
    """All attractors if that is affordable, and otherwise the first few."""

    def __init__(
        self, network: Network, core: FeedbackCore, found: Found[StateSet], options: Options
    ) -> None:
        self._network, self._core, self._explorer = network, core, Explorer(network)
        self.weight = Estimate.exactly(1 / found.count)
        most = max(int(tuning.SOLE_ATTRACTORS_WORK * options.effort / (len(network) + 50)), 64)
        self._is_whole = found.count <= most
        count = found.count if self._is_whole else min(max(options.top, 1), 4 * most)
        sets, words = list(islice(found.listed(), count)), len(core.members) // 64 + 1
        self.states = words_of((own.state for own in sets), words)
        self._free = words_of((own.space.free for own in sets), words)
        self._explorer.expect(int(self._free.any(axis=1).sum()), tuning.SAMPLED_LISTING_SHARE)
        given = self.states, self._free, np.ones(len(sets), dtype=np.bool_)
        watcher = partial(OutputWatcher, self._explorer, core, options)
        self._codes, _ = by_any_means(lambda compiled: watcher(compiled).codes(*given))

    def weighed(self, at: int) -> Weighed:
        return self.as_weighed(self._members(at))

    def as_weighed(self, states: States) -> Weighed:
        return Weighed(states.state & mask_of(self._network.self_copying), states, self.weight)

    def holders(self) -> tuple[dict[str, Weighed], list[str]]:
        """The attractors that hold named states, and the states of which that is not known."""
        steady, named, undecided = mask_of(self._core.network.self_copying), {}, []
        for name, state in self._network.states.items():
            own, mask = words_of([self._core.project(state), steady], self.states.shape[1])
            alike = np.flatnonzero(~((self.states ^ own) & mask).any(axis=1))
            members = self._members(int(alike[0])) if len(alike) else None
            if members is None or (holds := members.holds(state)) is None:
                undecided.append(name)
            elif holds:
                named[name] = self.as_weighed(members)
        return named, undecided

    def outcomes(self) -> Outcomes | None:
        network, codes = self._network, self._codes
        if not network.outputs:
            return Outcomes()
        if not self._is_whole or UNDECIDED in codes:
            return None
        (fates, kinds), inputs = distinct_fates(network, codes), relevant_inputs(network)
        levels = input_levels(network, self._core.network, self.states)
        return exact_outcomes(network, inputs, fates, levels, kinds, np.ones(len(kinds)))

    def _members(self, at: int) -> StateSet:
        state, size = state_of(self.states[at]), None if self._free[at].any() else 1
        return self._explorer.attractor(self._core, state, self._codes[at], size)
