"""Holds a mutant's attractors and P_ret(1) against those of the unchanged model.

A clamped node leaves the state space, so the two are compared on the other nodes only.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import TOLERANCE, Estimate, Probability
from boolmodels.results.identity import identity
from boolmodels.studies.screen.mutants import Mutant

MOST_COMPARED = 512
"""Attractors of each network. The weight of the others widens the bounds of a shift."""

_ZERO, _ONE = Fraction(0), Fraction(1)


def comparable(analysis: Analysis) -> list[Attractor]:
    return [a for a in analysis.attractors[:MOST_COMPARED] if not a.states_cut]


@dataclass(frozen=True)
class ReducedBaseline:
    """The unchanged model without some nodes, as plain data that a worker can be sent."""

    weights: Mapping[Hashable, Estimate]
    """By the identity of an attractor. Those that differ only in these nodes have become one."""
    states: frozenset[str]
    main: Hashable | None
    unknown: Probability
    exact: bool
    pret_of_others: Estimate | None

    @classmethod
    def without(
        cls, nodes: Collection[str], baseline: Analysis, known: Sequence[Attractor]
    ) -> ReducedBaseline:
        others = [at for at, node in enumerate(baseline.nodes) if node not in nodes]
        gone = [at for at, node in enumerate(baseline.nodes) if node in nodes]
        stretches = [slice(a + 1, b) for a, b in pairwise([-1, *gone, len(baseline.nodes)])]
        alike: dict[Hashable, list[Attractor]] = {}
        for attractor in known:
            alike.setdefault(identity(attractor, others), []).append(attractor)
        heaviest_known = bool(known) and not baseline.attractors[0].states_cut
        return cls(
            weights={key: _total(attractors) for key, attractors in alike.items()},
            states=frozenset("".join([s[at] for at in stretches]) for a in known for s in a.states),
            main=next(iter(alike)) if heaviest_known else None,
            unknown=_unknown_weight(baseline, known),
            exact=baseline.exact,
            pret_of_others=_pret_of_others(baseline, nodes),
        )

    def compared(self, mutant: Mutant, analysis: Analysis) -> Mutant:
        listed, every = analysis.attractors[:MOST_COMPARED], range(len(analysis.nodes))
        # One state tells most attractors apart, and spares the walk around their cycles.
        similar = (a for a in listed if not a.states_cut and next(a.walk()) in self.states)
        kept = {key: _total([a]) for a in similar if (key := identity(a, every)) in self.weights}
        unlisted = _unknown_weight(analysis, listed)
        unknown = self.unknown + unlisted
        pairs = [(self.weights[key], weight) for key, weight in kept.items()]
        common, least, most = (sum((min(a[k], b[k]) for a, b in pairs), _ZERO) for k in range(3))
        whole = self.exact and analysis.exact and not unknown
        pret = analysis.pret.points.get(1) if analysis.pret else None
        before = self.pret_of_others
        return replace(
            mutant,
            exact=whole,
            attractor_count=int(analysis.attractor_count),
            shift=Estimate(*map(_clipped, (1 - common, 1 - most - unknown, 1 - least))),
            lost=len(self.weights) - len(kept) if whole else None,
            gained=int(analysis.attractor_count) - len(kept) if whole else None,
            main_weight=kept.get(self.main, Estimate(_ZERO, _ZERO, unlisted))
            if self.main
            else None,
            pret_1=pret,
            pret_1_change=_difference(pret, before) if pret and before else None,
        )


def _pret_of_others(baseline: Analysis, nodes: Collection[str]) -> Estimate | None:
    """P_ret(1) is the mean over all nodes, so the share of some can be taken out of it."""
    flippable, fragility = baseline.network.flippable, baseline.fragility
    pret = baseline.pret.points.get(1) if baseline.pret else None
    gone = [node for node in nodes if node in flippable]
    if not gone or not pret:
        return pret
    if (n := len(flippable)) == len(gone):
        return None
    others = Estimate(*(n * end for end in pret))
    for node in gone:
        others = _difference(
            others, fragility[node] if fragility else Estimate(pret.value, _ZERO, _ONE)
        )
    return Estimate(*(_clipped(end / (n - len(gone))) for end in others))


def _total(attractors: Sequence[Attractor]) -> Estimate:
    weights = [(attractor.weight, *attractor.weight_interval) for attractor in attractors]
    return Estimate(*(sum(ends, _ZERO) for ends in zip(*weights, strict=True)))


def _unknown_weight(analysis: Analysis, known: Sequence[Attractor]) -> Probability:
    """At most this much weight lies on other attractors than these."""
    if analysis.weights_exact and len(known) == analysis.attractor_count:
        return _ZERO
    unseen = analysis.sampling.unseen_weight.high if analysis.sampling else 0
    return _clipped(1 - sum((attractor.weight for attractor in known), _ZERO) + unseen)


def _difference(first: Estimate, second: Estimate) -> Estimate:
    if first.exact and second.exact and not first.differs_from(second):
        return Estimate.exactly(first.value - first.value)
    return Estimate(first.value - second.value, first.low - second.high, first.high - second.low)


def _clipped(share: Probability) -> Probability:
    """Solved weights that should add up to 0 or 1 miss it by their errors."""
    if isinstance(share, float) and abs(share - round(share)) < 2 * TOLERANCE:
        share = float(round(share))
    return min(max(share, _ZERO), _ONE)
