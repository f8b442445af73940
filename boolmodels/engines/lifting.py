"""Turns the counts of an exact engine, made on the feedback core, into the whole analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import comb, lcm, perm
from operator import mul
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

    def attractor_at(self, basins: Sequence[Basin], rank: int) -> Attractor:
        return self.attractor(basins[rank])

    def attractor(self, basin: Basin) -> Attractor:
        weight = Fraction(basin.size, 1 << len(self.core.members))
        return Attractor(
            name=self.names.get(basin.state),
            length=basin.length,
            basin_size=basin.size << len(self.core.outputs),
            weight=weight,
            weight_interval=(weight, weight),
            pret=None if basin.pairs is None else self.curve(basin.pairs, basin.length),
            _network=self.network,
            _core=self.core,
            _core_state=basin.state,
        )

    def curve(self, pairs: Sequence[int | Fraction], total: int) -> Curve:
        """P_ret(h) from the core's pairs by distance. Flips that fall on outputs are undone."""
        scale = lcm(*(count.denominator for count in pairs))
        whole = [count.numerator * (scale // count.denominator) for count in pairs]
        points = {}
        for h, (fewest, ways, every) in enumerate(self._chances):
            returns = sum(map(mul, ways, whole[fewest:]))
            points[h] = Estimate.exactly(Fraction(returns, scale * total * every))
        return Curve(points)

    @cached_property
    def _chances(self) -> list[tuple[int, list[int], int]]:
        """For each h, the chance that the flips hit exactly some given d nodes of the core.

        Each is the lowest possible d, a numerator for each d from there on, and the denominator.
        """
        nodes, core, outputs = len(self.network), len(self.core.members), len(self.core.outputs)
        chances = []
        for h in range(nodes + 1):
            hits = range(max(h - outputs, 0), min(h, core) + 1)
            # Two forms of one ratio. The first keeps the numbers short behind a small core.
            if core * nodes.bit_length() < nodes:
                ways = [perm(h, d) * perm(nodes - h, core - d) for d in hits]
                chances.append((hits.start, ways, perm(nodes, core)))
            else:
                ways = [self._output_choices[h - d] for d in hits]
                chances.append((hits.start, ways, comb(nodes, h)))
        return chances

    @cached_property
    def _output_choices(self) -> list[int]:
        outputs = len(self.core.outputs)
        return [comb(outputs, flipped) for flipped in range(outputs + 1)]
