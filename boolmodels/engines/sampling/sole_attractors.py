"""Networks with one attractor for each combination of the inputs. Every run ends there, so the
weights and the curve follow without a single one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from math import prod
from typing import Any

import numpy as np

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import distinct_rows, state_of, words_of
from boolmodels.engines.base.outputs import UNDECIDED, fates_of, whole_state
from boolmodels.engines.base.phenotypes import exact_outcomes, relevant_inputs
from boolmodels.engines.kernels.jit import by_any_means
from boolmodels.engines.sampling.asynchronous import (
    ALWAYS,
    NEVER,
    input_levels,
    sampled_analysis,
    sparing,
    unchanging_nodes,
)
from boolmodels.engines.sampling.watching import OutputWatcher
from boolmodels.engines.search.found import Found
from boolmodels.engines.search.state_set import AttractorStates, Explorer, StateSet
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor, States
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Outcomes


def has_sole_attractors(network: Network, found: Found[StateSet], options: Options) -> bool:
    """And whether that settles what counts as a return."""
    steady, space = unchanging_nodes(network), network.space
    if options.pret and options.same == "phenotype" and not steady.isdisjoint(network.flippable):
        return False
    combinations = prod(space.highest[space.index[node]] + 1 for node in steady)
    return found.complete and found.count == combinations < 2**1000


def sole_attractor_analysis(
    network: Network,
    core: FeedbackCore,
    found: Found[StateSet],
    options: Options,
    reason: str,
    progress: Progress,
) -> Analysis:
    """`found` is of the core. Phenotypes are sampled if the attractors are too many to list."""
    listing = _Listing(network, core, found, options)
    holders, is_decided = listing.holders()
    outcomes, sampling = listing.outcomes(), None
    why = "each combination of the inputs has one attractor"
    why = why if found.count > 1 else "it has one attractor"
    notes: tuple[str, ...] = ()
    if outcomes is None or not is_decided:
        sampled = sampled_analysis(network, core, replace(options, pret=False), reason, progress)
        assert sampled.sampling
        holders |= {name: own._states for name, own in sampled.named.items()}
        outcomes, notes = outcomes or sampled.outcomes, sampled.notes
        sampling = replace(sampled.sampling, unseen_weight=NEVER)
        why += ", but they could not all be looked into"

    steady, flippable, inputs = unchanging_nodes(network), {*network.flippable}, {*network.inputs}
    places, weight = [network.space.index[node] for node in steady], 1 / found.count

    def curve(nodes: set[str]) -> Curve | None:
        chances = sparing(len(nodes), len(nodes & steady))
        return Curve(dict(enumerate(map(Estimate.exactly, chances)))) if options.pret else None

    pret = curve(flippable)
    names = {_levels(states, places): name for name, states in reversed(holders.items())}
    attractor = partial(_attractor, places, names, weight, pret)
    returns = {node: NEVER if node in steady else ALWAYS for node in network.flippable}
    return Analysis(
        network=network,
        options=options,
        method="sampled" if sampling else "symbolic",
        reason=why,
        attractor_count=found.count,
        attractors=LazySequence(len(listing.states), partial(listing.attractor, attractor)),
        named={name: attractor(states) for name, states in holders.items()},
        plateau=Estimate.exactly(weight),
        pret=pret,
        held=curve(flippable - inputs) if flippable & inputs else None,
        fragility=returns if options.pret and options.fragility else None,
        outcomes=outcomes,
        sampling=sampling,
        count_proved=True,
        notes=notes,
    )


def _levels(states: States, places: Sequence[int]) -> str:
    return "".join(map(next(states.walk()).__getitem__, places))


def _attractor(
    places: Sequence[int], names: Mapping[str, str], weight: float, pret: Curve | None, states: Any
) -> Attractor:
    """`names` go by the levels of the nodes that never change, which are at these `places`."""
    name = names.get(_levels(states, places)) if names else None
    return Attractor(name, states.length, None, weight, (weight, weight), pret, states)


class _Listing:
    """All attractors if that is affordable, and otherwise the first few."""

    def __init__(
        self, network: Network, core: FeedbackCore, found: Found[StateSet], options: Options
    ) -> None:
        self._network, self._core, self._explorer = network, core, Explorer(network, options)
        most = max(int(tuning.SOLE_ATTRACTORS_WORK * options.effort / (len(network) + 50)), 64)
        self._is_whole = found.count <= most
        count = found.count if self._is_whole else min(max(options.top, 1), 4 * most)
        sets, words = list(islice(found.listed(), count)), len(core.members) // 64 + 1
        self.states = words_of((own.state for own in sets), words)
        self._free = words_of((own.space.free for own in sets), words)
        self._explorer.expect(int(self._free.any(axis=1).sum()), 1 / 8)
        are_ends = np.ones(len(sets), dtype=np.bool_)
        self._codes, _ = by_any_means(
            lambda compiled: OutputWatcher(self._explorer, core, compiled).codes(
                self.states, self._free, are_ends
            )
        )

    def members(self, at: int) -> AttractorStates:
        state = whole_state(self._network, self._core, state_of(self.states[at]))
        fates = fates_of(self._network, self._codes[at].tolist())
        return AttractorStates(self._explorer, state, fates, None if self._free[at].any() else 1)

    def attractor(self, make: Callable[[AttractorStates], Attractor], at: int) -> Attractor:
        return make(self.members(at))

    def holders(self) -> tuple[dict[str, States], bool]:
        """The attractors that hold named states, and whether that is known for them all."""
        steady, words = (
            sum(1 << bit for bit in self._core.network.self_copying),
            self.states.shape[1],
        )
        holders: dict[str, States] = {}
        is_decided = True
        for name, state in self._network.states.items():
            own, mask = words_of([self._core.project(state), steady], words)
            alike = np.flatnonzero(~((self.states ^ own) & mask).any(axis=1))
            members = self.members(int(alike[0])) if len(alike) else None
            holds = members.holds(state) if members else None
            is_decided &= holds is not None
            if members and holds:
                holders[name] = members
        return holders, is_decided

    def outcomes(self) -> Outcomes | None:
        network, codes = self._network, self._codes
        if not network.outputs:
            return Outcomes()
        if not self._is_whole or UNDECIDED in codes:
            return None
        firsts, kinds = distinct_rows(codes)
        fates = [fates_of(network, row) for row in codes[firsts].tolist()]
        inputs, levels = relevant_inputs(network), input_levels(network, self._core, self.states)
        return exact_outcomes(network, inputs, fates, levels, kinds, np.ones(len(kinds)))
