"""The one place where an Analysis is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base.updates import followers_in_step
from boolmodels.engines.exact.counts import Basin, Counts, exact_curve
from boolmodels.engines.search.cycles import Cycle
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options


def exact_analysis(
    network: Network,
    core: FeedbackCore,
    counts: Counts,
    cycle_states: Mapping[str, int],
    options: Options,
    method: Literal["exhaustive", "symbolic"],
    reason: str,
) -> Analysis:
    """`cycle_states` gives the key in `counts.watched` under which to look for a named state."""
    named = {}
    for name, key in cycle_states.items():
        basin, state = counts.watched.get(key), network.states[name]
        if basin and followers_in_step(network, core, state, basin.length):
            named[name] = basin
    lift = _Lift(network, core, {basin.state: name for name, basin in reversed(named.items())})
    core_states = core.network.space.size
    pret = held = fragility = None
    if counts.pairs is not None:
        pret = lift.curve(counts.pairs, core_states, network.held)
        if network.inputs and not network.held:
            held = lift.curve(counts.held_pairs or counts.pairs, core_states, held=True)
    if counts.flips is not None:
        returns = dict(zip(core.network.space.nodes, counts.flips, strict=True))
        fragility = {
            node: Estimate.exactly(Fraction(returns.get(node, core_states), core_states))
            for node in network.flippable
        }
    return Analysis(
        network=network,
        options=options,
        method=method,
        reason=reason,
        attractor_count=counts.attractor_count,
        attractors=LazySequence(len(counts.basins), partial(lift.attractor_at, counts.basins)),
        named={name: lift.attractor(basin) for name, basin in named.items()},
        plateau=Estimate.exactly(Fraction(counts.squared_sizes, core_states**2)),
        pret=pret,
        fragility=fragility,
        held=held,
        outcomes=counts.outcomes,
        notes=counts.notes,
    )


@dataclass(frozen=True)
class _Lift:
    network: Network
    core: FeedbackCore
    names: Mapping[int, str]

    def attractor_at(self, basins: Sequence[Basin], rank: int) -> Attractor:
        return self.attractor(basins[rank])

    def attractor(self, basin: Basin) -> Attractor:
        weight = Fraction(basin.size, self.core.network.space.size)
        pairs = basin.pairs
        return Attractor(
            name=self.names.get(basin.state),
            length=basin.length,
            basin_size=basin.size << len(self.core.followers),
            weight=weight,
            weight_interval=(weight, weight),
            pret=None if pairs is None else self.curve(pairs, basin.length, self.network.held),
            _states=Cycle(self.network, self.core, basin.state, basin.length, basin.fates),
        )

    def curve(self, pairs: Sequence[int | Fraction], total: int, held: bool) -> Curve:
        flippable = len(self.core.network.space) - held * len(self.network.inputs)
        return exact_curve(pairs[: flippable + 1], total, len(self.core.followers))
