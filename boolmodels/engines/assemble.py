"""The one place where an Analysis is made, from the findings of any engine.

Here attractors get their names and curves, followers their fragility, and conditions the levels
that users know.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from boolmodels.compiler.network import Network
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.findings import Findings, Returns, Weighed
from boolmodels.records import dataclass
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import ALWAYS, Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options
from boolmodels.results.phenotypes import Outcomes


def assemble(network: Network, options: Options, found: Findings) -> Analysis:
    if found.dropped_outputs:
        network = replace(network, outputs=(), outputs_guessed=False)
    returns, sampling = found.returns, found.sampling
    names = {own.key: name for name, own in reversed([*found.named.items()])}
    maker = _Attractors(found.listed, names, returns, network.starts_uniformly, options.seed)
    fragility = None
    if returns and returns.flips is not None and options.fragility:
        counted = network.update == "synchronous" and not sampling
        always = Estimate.exactly(Fraction(1)) if counted else ALWAYS
        fragility = {node: returns.flips.get(node, always) for node in network.flippable}
    return Analysis(
        network=network,
        options=options,
        method=found.method,
        reason=found.reason,
        attractor_count=found.count,
        attractors=LazySequence(len(found.listed), maker.of_rank),
        named={name: maker.attractor(own) for name, own in found.named.items()},
        undecided_states=found.undecided,
        plateau=found.plateau,
        pret=returns.curve if returns else None,
        held=returns.held if returns and network.flips_inputs else None,
        fragility=fragility,
        outcomes=_as_users_know(network, found.outcomes),
        sampling=sampling and replace(sampling, undecided_states=found.undecided),
        count_proved=bool(sampling) and found.count_proved,
        weights_proved=bool(sampling) and found.weights_proved,
        notes=found.notes,
    )


@dataclass(frozen=True)
class _Attractors:
    listed: Sequence[Weighed]
    names: Mapping[int, str]
    returns: Returns | None
    have_basins: bool
    seed: int

    def of_rank(self, rank: int) -> Attractor:
        return self.attractor(self.listed[rank])

    def attractor(self, own: Weighed) -> Attractor:
        return Attractor(
            name=self.names.get(own.key),
            length=own.states.length,
            basin_size=own.basin_size if self.have_basins else None,
            weight=own.weight.value,
            weight_interval=(own.weight.low, own.weight.high),
            pret=self.returns.own(own) if self.returns else None,
            _states=own.states,
            _shares=partial(_shares, own.states, self.seed),
        )


def _shares(states: Any, seed: int) -> Sequence[Estimate] | None:
    if isinstance(states, Cycle):
        return states.shares
    from boolmodels.engines.sampling.activity import shares_of_bits

    return shares_of_bits(states, seed)


def _as_users_know(network: Network, outcomes: Outcomes) -> Outcomes:
    """Without the conditions that no start meets, and with levels counted from 0."""
    if not outcomes.conditions or (network.starts_uniformly and not network.space.lowest):
        return outcomes
    from boolmodels.engines.base.starts import Starts

    starts, lowest = Starts(network), network.space.lowest
    conditions = tuple(
        replace(own, inputs={node: at + lowest.get(node, 0) for node, at in own.inputs.items()})
        for own in outcomes.conditions
        if starts.chance(own.inputs)
    )
    return replace(outcomes, conditions=conditions)
