"""Figure 5: frozen networks, in which half the nodes have one input and half have two."""

from __future__ import annotations

from functools import partial

from boolmodels.paper.experiments.recurring import no_self_averaging_claim, small_h_claim
from boolmodels.paper.experiments.scaling import count_nodes
from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.findings import Claim, Evidence
from boolmodels.paper.measures import Measure
from boolmodels.studies.random.generators import RandomNetworks

_N, _K = 200, 1.5


def frozen(settings: Settings) -> Evidence:
    figure, models = settings.three_examples("05-frozen", "frozen", RandomNetworks(_N, _K))
    networks = settings.size(1000, 60)
    small, large = (settings.survey(n, _K, networks) for n in (_N, 4 * _N))
    unfrozen = Measure.mean_of([member.attractors > 1 for member in small.members])
    relevant = []
    for n in (10 * _N, 40 * _N):
        counts = settings.each(partial(count_nodes, RandomNetworks(n, _K)), range(networks), 20)
        relevant.append(Measure.mean_of([count.relevant for count in counts]))
    claims = [
        small_h_claim(small),
        Claim(
            "Only few networks with a mean k of 1.5 are not completely frozen",
            f"a share of {unfrozen} of {networks:,} have more than one attractor",
            "less than half",
            unfrozen.below(0.5),
        ),
        Claim(
            "The number of relevant nodes stays finite as N grows",
            f"{relevant[0]} at N = {10 * _N:,}, and {relevant[1]} at N = {40 * _N:,}",
            "grows by less than a factor of 1.4 (N^(1/3) would give 1.59)",
            relevant[1].over(relevant[0]).below(1.4),
        ),
        no_self_averaging_claim(small, large),
    ]
    return Evidence("Frozen networks", [figure], claims, models)
