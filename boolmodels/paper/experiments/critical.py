"""Figure 8: critical networks, and how their response changes with N."""

from __future__ import annotations

from boolmodels.paper.experiments.recurring import small_h_claim
from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate
from boolmodels.paper.measures import Measure, exponent, points, power_law
from boolmodels.paper.theory import CHAOTIC_PLATEAU
from boolmodels.studies.random.generators import RandomNetworks


def critical(settings: Settings) -> Evidence:
    examples, models = settings.three_examples("08-critical", "critical", RandomNetworks(100, 2))
    networks = settings.size({100: 2000, 300: 1000, 1000: 500}, {100: 100, 300: 60, 1000: 20})
    sizes = list(networks)
    surveys = [settings.survey(n, 2, count) for n, count in networks.items()]
    returns = [Measure.pret(survey, 1) for survey in surveys]
    losses = [Measure(1 - measure.value, measure.error) for measure in returns]
    plateaus = [Measure.pret(survey, survey.plan.family.n // 2) for survey in surveys]
    printed, argued = exponent(sizes, returns), exponent(sizes, losses)

    def trend(measures: list[Measure]) -> str:
        return f"{measures[0]} at N = {sizes[0]}, and {measures[-1]} at N = {sizes[-1]:,}"

    claims = [
        Claim(
            "P_ret(1) ≈ a N^(-1/3), as printed",
            f"the mean is {trend(returns)}: exponent {printed}",
            "exponent within 0.1 of -1/3",
            printed.near(-1 / 3, 0.1),
        ),
        Claim(
            "1 - P_ret(1) ≈ a N^(-1/3), which is what the paper's argument gives",
            f"exponent {argued}",
            "within 0.1 of -1/3",
            argued.near(-1 / 3, 0.1),
        ),
        small_h_claim(surveys[-1]),
        Claim(
            "The plateau falls as N grows",
            f"the mean P_ret(N/2) is {trend(plateaus)}",
            "lower at the larger N",
            plateaus[-1].minus(plateaus[0]).below(0),
        ),
        Claim(
            "Chaotic networks are more robust to large perturbations than critical ones",
            f"the critical plateau is {plateaus[-1]} at N = {sizes[-1]:,}",
            "below 2/3",
            plateaus[-1].below(float(CHAOTIC_PLATEAU)),
        ),
    ]
    series = [
        points("P_ret(1)", sizes, returns),
        points("P_ret(N/2)", sizes, plateaus),
        points("1 - P_ret(1)", sizes, losses),
        power_law("N^(-1/3)", sizes, losses[-1], -1 / 3),
    ]
    panel = Panel(series, ("N", "mean over networks"), "xy")
    growth = Plate("critical-response", "The response of networks with k = 2", [panel])
    return Evidence("Critical networks", [examples, growth], claims, models)
