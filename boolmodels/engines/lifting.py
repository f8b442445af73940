"""Turns the counts of an exact engine, made on the feedback core, into the whole analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import lcm
from typing import Literal

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.analysis import Analysis, Attractor, Curve, Estimate, LazySequence
from boolmodels.engines.census import Basin, Census
from boolmodels.engines.options import Options
from boolmodels.engines.trajectory import outputs_in_step


def exact_analysis(
    network: Network,
    core: FeedbackCore,
    census: Census,
    cycle_states: Mapping[str, int],
    options: Options,
    method: Literal["exhaustive", "symbolic"],
    reason: str,
) -> Analysis:
    """`cycle_states` gives the key in `census.watched` under which to look for a named state."""
    named = {}
    for name, key in cycle_states.items():
        basin, state = census.watched.get(key), network.states[name]
        if basin and outputs_in_step(network, core, state, basin.length):
            named[name] = basin
    lift = _Lift(network, core, {basin.state: name for name, basin in reversed(named.items())})
    core_states = 1 << len(core.members)
    fragility = None
    if census.flips is not None:
        returns = dict(zip(core.network.nodes, census.flips, strict=True))
        fragility = {
            node: Estimate.exactly(Fraction(returns.get(node, core_states), core_states))
            for node in network.nodes
        }
    return Analysis(
        network=network,
        options=options,
        method=method,
        reason=reason,
        attractor_count=census.attractor_count,
        attractors=LazySequence(len(census.basins), partial(lift.attractor_at, census.basins)),
        named={name: lift.attractor(basin) for name, basin in named.items()},
        plateau=Estimate.exactly(Fraction(census.squared_sizes, core_states**2)),
        pret=None if census.pairs is None else lift.curve(census.pairs, core_states),
        fragility=fragility,
    )


@dataclass(frozen=True)
class _Lift:
    network: Network
    core: FeedbackCore
    names: Mapping[int, str]

    @property
    def outputs(self) -> int:
        return len(self.network) - len(self.core.members)

    def attractor_at(self, basins: Sequence[Basin], rank: int) -> Attractor:
        return self.attractor(basins[rank])

    def attractor(self, basin: Basin) -> Attractor:
        weight = Fraction(basin.size, 1 << len(self.core.members))
        return Attractor(
            name=self.names.get(basin.state),
            length=basin.length,
            basin_size=basin.size << self.outputs,
            weight=weight,
            weight_interval=(weight, weight),
            pret=None if basin.pairs is None else self.curve(basin.pairs, basin.length),
            _network=self.network,
            _core=self.core,
            _core_state=basin.state,
        )

    def curve(self, pairs: Sequence[int | Fraction], total: int) -> Curve:
        """Any flips that fall on outputs are undone, so the counts gain a factor (1 + z) each."""
        scale = lcm(*(count.denominator for count in pairs))
        free, every = self._binomials
        lifted = [0] * len(every)
        for distance, count in enumerate(pairs):
            if whole := count.numerator * (scale // count.denominator):
                for h, ways in enumerate(free, start=distance):
                    lifted[h] += whole * ways
        return Curve(
            {
                h: Estimate.exactly(Fraction(count, scale * total * every[h]))
                for h, count in enumerate(lifted)
            }
        )

    @cached_property
    def _binomials(self) -> tuple[list[int], list[int]]:
        return _pascal_row(self.outputs), _pascal_row(len(self.network))


def _pascal_row(n: int) -> list[int]:
    row = [1]
    for k in range(n):
        row.append(row[-1] * (n - k) // (k + 1))
    return row
