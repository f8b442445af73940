"""How the nonfrozen and the relevant nodes of critical networks grow with N."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate
from boolmodels.paper.measures import Measure, exponent, points, power_law
from boolmodels.studies.random.generators import RandomNetworks
from boolmodels.studies.structure.relevance import partition

_FULL = {100: 4000, 1000: 2000, 10**4: 600, 10**5: 120, 10**6: 30}
_QUICK = {100: 200, 1000: 100, 10**4: 20, 10**5: 6}
"""The networks of each size. The smallest size is drawn, but left out of the fits."""

_MOST_WORKERS = 8
"""Each needs about a gigabyte for a million nodes."""


class NodeCounts(NamedTuple):
    nonfrozen: int
    relevant: int
    loops: int
    complex: int


def count_nodes(family: RandomNetworks, seed: int) -> NodeCounts:
    found = partition(family.network(seed))
    loops = sum(component.kind != "complex" for component in found.components)
    nonfrozen = family.n - len(found.frozen)
    return NodeCounts(nonfrozen, len(found.relevant), loops, len(found.components) - loops)


def scaling(settings: Settings) -> Evidence:
    settings = replace(settings, threads=min(settings.threads, _MOST_WORKERS))
    networks = settings.size(_FULL, _QUICK)
    sizes = list(networks)
    counts = [
        settings.each(partial(count_nodes, RandomNetworks(n, 2)), range(many), max(10**5 // n, 1))
        for n, many in networks.items()
    ]
    series, claims = [], []
    for kind, thirds in (("nonfrozen", 2), ("relevant", 1)):
        means = [Measure.mean_of([getattr(count, kind) for count in group]) for group in counts]
        slope, law = exponent(sizes[1:], means[1:]), f"N^({thirds}/3)"
        series += [points(kind, sizes, means), power_law(law, sizes, means[-1], thirds / 3)]
        claims.append(
            Claim(
                f"The number of {kind} nodes grows as {law}",
                f"exponent {slope} from N = {sizes[1]:,} to {sizes[-1]:,}",
                f"within 0.1 of {thirds}/3",
                slope.near(thirds / 3, 0.1),
            )
        )
    loops = Measure.mean_of([count.loops for count in counts[-1]])
    others = Measure.mean_of([count.complex for count in counts[-1]])
    claims.append(
        Claim(
            "Most relevant components are simple loops",
            f"{loops} loops and {others} complex components in a network of N = {sizes[-1]:,}",
            "more loops",
            Measure.mean_of([count.loops - count.complex for count in counts[-1]]).above(0),
        )
    )
    panel = Panel(series, ("N", "mean number of nodes"), "xy")
    figure = Plate("scaling", "Networks with k = 2, by constant propagation", [panel])
    return Evidence("Scaling of critical networks", [figure], claims)
