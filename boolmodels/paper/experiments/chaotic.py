"""Figures 6 and 7: chaotic networks, the table of mean plateaus, and their distributions."""

from __future__ import annotations

import math
import statistics

from boolmodels.paper.experiments.recurring import no_self_averaging_claim
from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate, PlotLine
from boolmodels.paper.measures import Measure, points
from boolmodels.paper.theory import CHAOTIC_PLATEAU
from boolmodels.studies.random.ensemble import Ensemble, Plan
from boolmodels.studies.random.generators import RandomNetworks

PRINTED_MEANS = {3: 0.6764, 4: 0.675, 5: 0.6735, 6: 0.6686, 9: 0.6675}
"""Of P_ret(10) at N = 20, by k."""

_PRINTED_NETWORKS = 10_000
_FULL = {3: 10_000, 4: 10_000, 5: 10_000, 6: 5000, 9: 2500}
_QUICK = {3: 400, 4: 150, 5: 100, 6: 60, 9: 30}
"""Networks by k. One with k = 9 costs a dozen with k = 3."""

_LIMIT = float(CHAOTIC_PLATEAU)


def chaotic(settings: Settings) -> Evidence:
    examples, models = settings.three_examples("06-chaotic", "chaotic", RandomNetworks(60, 3))
    networks = settings.size(_FULL, _QUICK)
    table = {
        k: settings.ensemble(Plan(RandomNetworks(20, k)), many) for k, many in networks.items()
    }
    large = settings.survey(60, 3, settings.size(2000, 60), samples=128)
    means = {k: Measure.pret(ensemble, 10) for k, ensemble in table.items()}
    large_mean = Measure.pret(large, 30)
    members = large.members
    excess = Measure.mean_of([float(member.pret[3] - member.pret[30]) for member in members])
    gap = Measure.mean_of([float(member.pret[30] - member.plateau) for member in members])

    def approach(far: Measure, near: Measure) -> Measure:
        return far.distance_from(_LIMIT).minus(near.distance_from(_LIMIT))

    claims = [
        Claim(
            "With N = 60 and k = 3, P_ret is on a plateau for h > 2",
            f"P_ret(3) lies {excess} above P_ret(30), on average over {len(members):,} networks",
            "within 0.05",
            excess.near(0, 0.05),
        ),
        Claim(
            "The plateau is the sum of the squared weights",
            f"P_ret(30) differs from that by {gap} on average",
            "within 0.02",
            gap.near(0, 0.02),
        ),
        *(_table_claim(k, ensemble, means[k]) for k, ensemble in table.items()),
        Claim(
            "The mean plateau is closer to 2/3 for larger k",
            f"{means[3]} for k = 3, and {means[9]} for k = 9",
            "closer for k = 9",
            approach(means[3], means[9]).above(0),
        ),
        Claim(
            "The mean plateau moves closer to 2/3 as N grows",
            f"for k = 3, {means[3]} at N = 20, and {large_mean} at N = 60",
            "closer at N = 60",
            approach(means[3], large_mean).above(0),
        ),
        no_self_averaging_claim(table[3], large),
    ]
    distributions = Panel(
        [
            _distribution(f"k = {k}, {networks[k]:,} networks", ensemble)
            for k, ensemble in table.items()
        ],
        ("P_ret(10)", "probability density"),
    )
    ks = list(table)
    comparison = Panel(
        [
            points("measured", ks, list(means.values())),
            PlotLine("the paper", ks, list(PRINTED_MEANS.values()), style="points"),
            PlotLine("2/3", ks, [_LIMIT] * len(ks), style="theory"),
        ],
        ("k", "mean P_ret(10)"),
    )
    figures = [
        examples,
        Plate("07-distributions", "The plateau of random networks, N = 20", [distributions]),
        Plate("ensemble-table", "The mean plateau, N = 20", [comparison]),
    ]
    return Evidence("Chaotic networks", figures, claims, models)


def _table_claim(k: int, ensemble: Ensemble, ours: Measure) -> Claim:
    # The paper gives no errors. Its networks must spread as ours do.
    error = statistics.stdev(ensemble.values(10)) / math.sqrt(_PRINTED_NETWORKS)
    difference = ours.minus(Measure(PRINTED_MEANS[k], error))
    return Claim(
        f"At N = 20 and k = {k}, the mean P_ret(10) is {PRINTED_MEANS[k]}",
        f"{ours} over {len(ensemble.members):,} networks, "
        f"{abs(difference.value) / difference.error:.1f} standard errors apart",
        "within 3 standard errors, the paper's included",
        difference.equals(0),
    )


def _distribution(label: str, ensemble: Ensemble) -> PlotLine:
    counts = ensemble.histogram(10)
    centres = [(at + 0.5) / len(counts) for at in range(len(counts))]
    densities = [count * len(counts) / len(ensemble.members) for count in counts]
    return PlotLine(label, centres, densities, style="histogram")
