"""Networks with k = N, in which every state has a random successor: 2/3, and g(w)."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

from boolmodels.engines.choice import analyze_network
from boolmodels.paper import theory
from boolmodels.paper.experiments.settings import Settings, curve_of
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate, PlotLine, holds
from boolmodels.paper.measures import Measure, points
from boolmodels.results.options import Options
from boolmodels.studies.random.generators import RandomNetworks

_RANGES = list(pairwise(tenth / 10 for tenth in range(1, 11)))


def random_maps(settings: Settings) -> Evidence:
    n, networks = settings.size(16, 10), settings.size(4000, 500)
    results = settings.each(partial(_curve_and_weights, RandomNetworks(n, n)), range(networks), 50)
    sizes = range(1, n + 1)
    means = [Measure.mean_of([curve[h] for curve, _ in results]) for h in sizes]
    middle = means[n // 2 - 1]
    unevenness = max(abs(mean.value - middle.value) for mean in means)
    densities = [
        Measure.mean_of(
            [sum(low < w <= high for w in weights) / (high - low) for _, weights in results]
        )
        for low, high in _RANGES
    ]
    expected = [theory.attractors_between(low, high) / (high - low) for low, high in _RANGES]
    worst = max(abs(d.value - g) / d.error for d, g in zip(densities, expected, strict=True))
    claims = [
        Claim(
            "The mean plateau is 2/3",
            f"P_ret({n // 2}) = {middle} over {networks:,} networks of N = {n}",
            "within 3 standard errors",
            middle.equals(float(theory.CHAOTIC_PLATEAU)),
        ),
        Claim(
            "P_ret(h) is constant for h > 0",
            f"the mean curve stays within {unevenness:.4f} of its value at N/2",
            "within 0.02",
            holds(unevenness <= 0.02),
        ),
        Claim(
            "Weights have the density g(w) = 1 / (2w sqrt(1-w))",
            f"in {len(_RANGES)} ranges of w from 0.1 to 1, at most {worst:.1f} standard errors off",
            "within 3.5 standard errors in each",
            holds(worst <= 3.5),
        ),
    ]
    centres = [(low + high) / 2 for low, high in _RANGES]
    grid = [w / 100 for w in range(10, 100)]
    limit = PlotLine("2/3", sizes, [theory.CHAOTIC_PLATEAU] * n, style="theory")
    density = [
        points("measured", centres, densities),
        PlotLine("g(w)", grid, [theory.weight_density(w) for w in grid], style="theory"),
        PlotLine("g(w), mean over each range", centres, expected, style="histogram"),
    ]
    panels = [
        Panel([points("mean", sizes, means), limit]),
        Panel(density, ("weight, w", "attractors per unit of weight")),
    ]
    figure = Plate("k-equals-n", f"{networks:,} networks with k = N = {n}", panels)
    return Evidence("Networks with k = N", [figure], claims)


def _curve_and_weights(family: RandomNetworks, seed: int) -> tuple[list[float], list[float]]:
    """The weights are those of the ten heaviest attractors, and so all above 0.1."""
    options = Options("exhaustive", fragility=False, top=10, threads=1, repeated=True)
    analysis = analyze_network(family.network(seed), options)
    weights = [float(attractor.weight) for attractor in analysis.attractors[:10]]
    return [float(value) for value in curve_of(analysis)], weights
