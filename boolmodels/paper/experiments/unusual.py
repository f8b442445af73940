"""Figures 9 and 10: two unusual critical networks.

The paper gives neither network, so each is sought among the seeds from 0 up. A candidate passes
on few samples first, and must then pass again on the fresh samples that are plotted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice, pairwise

from boolmodels.paper.experiments.scaling import count_nodes
from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate, PlotLine
from boolmodels.results.curve import Curve
from boolmodels.studies.random.ensemble import Plan, measure_member
from boolmodels.studies.random.generators import RandomNetworks

_ROBUST = Plan(RandomNetworks(100, 2), 0, "sampled", 512, 20_000, h=(0, 1, 2, 5, 10, 50, 100))
_FALLING_SIZES = (1, 10, 30, 75, 150, 225)
_DECLINING = Plan(RandomNetworks(300, 2), 0, "sampled", 512, 20_000, h=(0, *_FALLING_SIZES))
_WAVE = 50


def unusual(settings: Settings) -> Evidence:
    seeds = range(settings.size(20_000, 1000))
    robust, robust_found = _search(settings, _ROBUST, seeds, _robust_margin)
    rising = settings.curve(_ROBUST.family.model(robust))

    counts = settings.each(partial(count_nodes, _DECLINING.family), seeds, 250)
    by_relevance = sorted(seeds, key=lambda seed: -counts[seed].relevant)
    # A node that copies itself gives any curve the factor 1 - h/N, which would be no finding.
    closed = (seed for seed in by_relevance if not _DECLINING.family.network(seed).inputs)
    ranked = list(islice(closed, settings.size(200, 20)))
    declining, declining_found = _search(settings, _DECLINING, ranked, _declining_margin)
    falling = settings.curve(_DECLINING.family.model(declining))
    most = counts[by_relevance[0]]

    claims = [
        Claim(
            "Some networks of N = 100 are very robust, and return more easily from larger flips",
            _account(robust, robust_found, rising, (1, 2, 5, 10, 50, 100)),
            f"the first of {len(seeds):,} seeds with P_ret(1), (2), (5) and (10) above 0.7, and "
            "both P_ret(50) and P_ret(100) above the least of them by 0.05",
            "found" if robust_found else "not found",
        ),
        Claim(
            "Some networks of N = 300 have no plateau, but a very extended decrease",
            _account(declining, declining_found, falling, _FALLING_SIZES)
            + f"; it has {counts[declining].relevant} relevant nodes",
            f"of the {len(ranked)} without inputs that have the most relevant nodes "
            f"among {len(seeds):,} seeds, the first that falls by 0.03 from each of "
            "h = 1, 10, 30, 75, 150 and 225 to the next",
            "found" if declining_found else "not found",
        ),
        Claim(
            "In that network all 300 nodes are relevant, and form one complex component",
            f"at most {most.relevant} are relevant (seed {by_relevance[0]}); even to have no "
            f"constant rule has a probability of {(7 / 8) ** 300:.0e}",
            f"any such network among {len(seeds):,} seeds",
            "found" if most == (300, 300, 0, 1) else "not found",
        ),
    ]
    figures = [
        _figure("09-robust", "A very robust", _ROBUST, robust, robust_found, rising),
        _figure("10-declining", "A plateau-free", _DECLINING, declining, declining_found, falling),
    ]
    models = {
        f"robust-seed-{robust}": _ROBUST.family.model(robust),
        f"declining-seed-{declining}": _DECLINING.family.model(declining),
    }
    return Evidence("Two unusual critical networks", figures, claims, models)


def _robust_margin(curve: Curve) -> float:
    """Each margin is at least 0 for a curve that meets its criterion."""
    lowest = min(curve[h] for h in (1, 2, 5, 10))
    return float(min(lowest - 0.7, curve[50] - lowest - 0.05, curve[100] - lowest - 0.05))


def _declining_margin(curve: Curve) -> float:
    return float(min(curve[a] - curve[b] for a, b in pairwise(_FALLING_SIZES))) - 0.03


def _search(
    settings: Settings, plan: Plan, seeds: Sequence[int], margin: Callable[[Curve], float]
) -> tuple[int, bool]:
    """The first seed that passes, or else the one that came closest; and whether it passed."""
    margins = {}
    for first in range(0, len(seeds), _WAVE):
        for member in settings.each(partial(measure_member, plan), seeds[first : first + _WAVE], 5):
            margins[member.seed] = margin(member.pret)
            if margins[member.seed] >= 0:
                margins[member.seed] = margin(settings.curve(plan.family.model(member.seed)))
                if margins[member.seed] >= 0:
                    return member.seed, True
    return max(margins, key=margins.__getitem__), False


def _account(seed: int, found: bool, curve: Curve, sizes: Sequence[int]) -> str:
    values = ", ".join(f"{float(curve[h]):.3f}" for h in sizes)
    which = f"seed {seed}" if found else f"none; the closest, seed {seed},"
    return f"{which} has P_ret = {values} at h = {', '.join(map(str, sizes))}"


def _figure(name: str, kind: str, plan: Plan, seed: int, found: bool, curve: Curve) -> Plate:
    title = f"{kind} network, {plan.family}" + ": not found; this is the closest" * (not found)
    return Plate(name, title, [Panel([PlotLine.of(f"seed {seed}", curve)])])
