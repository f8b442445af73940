"""P_ret(h) from a chosen start: the curves of the attractors that it reaches, under their weights.

An attractor's own curve does not depend on the start, and flips leave what the start reaches. So
the curves come from an engine for the whole space, which is given one state of each attractor as a
named state. Inputs that the start sets are clamped for that, since their flips never return.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod

from boolmodels.compiler.clamping import clamped
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.findings import Findings, Returns, Weighed, sparing
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.exact.reached import single_flips
from boolmodels.errors import TooLargeError
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import NEVER, Estimate, Probability, solved_value
from boolmodels.results.options import Options

Engine = Callable[[Network, Options], Findings]
"""For uniform starts, exact and with returns. Raises `TooLargeError`."""


def with_returns(network: Network, weights: Findings, options: Options, engine: Engine) -> Findings:
    if not len(weights.listed) == weights.count <= tuning.MOST_WATCHED:
        raise TooLargeError("it reaches too many attractors to work out the curve of each")
    reached, synchronous = list(weights.listed), network.update == "synchronous"
    by_phenotype, starts, space = options.same == "phenotype", Starts(network), network.space
    whole = replace(
        network,
        start=None,
        states={f"#{rank}": own.states.state for rank, own in enumerate(reached)},
        outputs=network.outputs if by_phenotype else (),
    )
    asked = replace(options, top=1, fragility=options.fragility and not synchronous)
    set_inputs = {node: starts.certain[node] for node in network.inputs if node in starts.certain}
    levels = {node: at + space.lowest.get(node, 0) for node, at in set_inputs.items()}
    held = found = engine(replace(clamped(whole, levels), held=True), asked)
    own = _own_curves(held, whole)
    held_curve = curve = Curve(partial(_mean, reached, own))
    if network.flips_inputs:
        if by_phenotype:
            own = _own_curves(found := engine(whole, asked), whole)
        else:
            spared = sparing(len(space), len(network.inputs), Fraction(1) if synchronous else 1.0)
            own = [Curve(partial(_scaled, points, spared)) for points in own]
        curve = Curve(partial(_mean, reached, own))

    flips = None
    if options.fragility and synchronous:
        flips = single_flips(network, reached, options)
    elif options.fragility and found.returns and found.returns.own_flips:
        each = [found.returns.own_flips(found.named[name]) for name in whole.states]
        lost = dict.fromkeys(() if by_phenotype else network.inputs, NEVER)
        flips = {node: _weighted(reached, [own[node] for own in each]) for node in each[0]} | lost
    alike = prod(len(space.levels[space.index[node]]) for node in set_inputs)
    basins = [Estimate.exactly(held.named[name].weight.value / alike) for name in whole.states]
    by_key = dict(zip((attractor.key for attractor in reached), own, strict=True))
    returns = Returns(curve, held_curve, flips, partial(_looked_up, by_key))
    method = "symbolic" if found.method == "symbolic" else weights.method
    plateau = _weighted(reached, basins)
    return replace(weights, method=method, plateau=plateau, returns=returns).noting(found.notes)


def _own_curves(found: Findings, whole: Network) -> list[Curve]:
    returns = found.returns
    curves = [returns.own(own) for own in found.named.values()] if returns else []
    if len(curves) < len(whole.states) or None in curves or found.sampling:
        raise TooLargeError("the curves of its attractors could not all be worked out")
    return [curve for curve in curves if curve is not None]


def _looked_up(curves: Mapping[int, Curve], attractor: Weighed) -> Curve:
    return curves[attractor.key]


def _weighted(attractors: Sequence[Weighed], values: Sequence[Estimate]) -> Estimate:
    total = sum(
        own.weight.value * value.value for own, value in zip(attractors, values, strict=True)
    )
    return Estimate.exactly(total) if isinstance(total, Fraction) else solved_value(total)


def _mean(attractors: Sequence[Weighed], curves: Sequence[Curve]) -> dict[int, Estimate]:
    points = {h: _weighted(attractors, [own.points[h] for own in curves]) for h in curves[0].points}
    return points | {0: curves[0].points[0]}


def _scaled(held: Curve, spared: Sequence[Probability]) -> dict[int, Estimate]:
    return {
        h: Estimate.exactly(chance * held[h] if chance else chance)
        for h, chance in enumerate(spared)
    }
