"""Figures 11 and 12: networks evolved for robustness, and the cell cycle of budding yeast."""

from __future__ import annotations

import operator
from functools import partial
from typing import NamedTuple

from boolmodels.files import bundled
from boolmodels.formats.reading import load
from boolmodels.model.model import Model
from boolmodels.paper.experiments.settings import Settings, curve_of, exactly
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate, PlotLine, holds
from boolmodels.studies.random.evolution import evolve
from boolmodels.studies.random.generators import random_model


class _Walk(NamedTuple):
    model: Model
    before: PlotLine
    after: PlotLine
    fitness: PlotLine
    reached_ceiling: bool


def evolved(settings: Settings) -> Evidence:
    count, steps = settings.size(20, 4), settings.size(2000, 500)
    walks = settings.each(partial(_walk, steps), range(count))
    lowest = [float(min(walk.after.y)) for walk in walks]
    ended = sum(walk.reached_ceiling for walk in walks)
    high, perfect = sum(low >= 0.9 for low in lowest), lowest.count(1)
    claims = [
        Claim(
            "Selection for P_ret(1) makes a network of 60 nodes robust to one flip",
            f"{ended} of {count} walks reached the highest fitness within {steps:,} steps",
            "more than half",
            holds(2 * ended > count),
        ),
        Claim(
            "P_ret is then very high for all h",
            f"{high} of {count} stay above 0.9 on fresh samples; the lowest is {min(lowest):.3f}",
            "more than half",
            holds(2 * high > count),
        ),
        Claim(
            "Many such networks have P_ret(h) = 1 for all h",
            f"{perfect} of {count} returned from every sampled perturbation",
            "a quarter or more",
            holds(4 * perfect >= count),
        ),
    ]
    first, worst = walks[0], walks[lowest.index(min(lowest))]
    shown = [first] if worst is first else [first, worst]
    panels = [
        Panel([*(walk.after for walk in shown), first.before]),
        Panel([walk.fitness for walk in shown], ("mutations tried", "fitness, P_ret(1)")),
    ]
    title = f"Evolved networks, N = 60: the first of {count} walks, and the least robust"
    models = {f"evolved-seed-{seed}": walk.model for seed, walk in enumerate(walks)}
    return Evidence("Evolved networks", [Plate("11-evolved", title, panels)], claims, models)


def _walk(steps: int, seed: int) -> _Walk:
    start = random_model(60, 3, seed=seed, canalizing=True)
    result = evolve(start, steps, seed=seed, threads=1)
    fitness = [step.fitness.value for step in result.history]
    return _Walk(
        result.model,
        PlotLine.of(f"seed {seed}, before", curve_of(result.before)),
        PlotLine.of(f"seed {seed}, evolved", curve_of(result.after)),
        PlotLine(f"seed {seed}", range(len(fitness)), fitness),
        result.reached_ceiling,
    )


def yeast(settings: Settings) -> Evidence:
    analysis = exactly(load(bundled("models") / "yeast.bn"))
    curve, (main, *others) = curve_of(analysis), analysis.attractors
    neighbours = sum(
        other.length == 1 and sum(map(operator.ne, main.states[0], other.states[0])) == 1
        for other in others
    )
    claims = [
        Claim(
            "One fixed point attracts 86% of all states",
            f"{main.basin_size:,} of {2 ** len(analysis.nodes):,} ({float(main.weight):.1%})",
            "rounds to 86%",
            holds(main.length == 1 and round(main.weight * 100) == 86),
        ),
        Claim(
            "P_ret(h) has its minimum at h = 1",
            f"at h = {curve.minima[0]}, where it is {min(curve)} = {float(min(curve)):.4f}",
            "there alone",
            holds(curve.minima == (1,)),
        ),
        Claim(
            "Three other fixed points differ from the main one in a single node",
            f"{neighbours} do",
            "equal",
            holds(neighbours == 3),
        ),
    ]
    assert main.pret is not None
    panel = Panel([PlotLine.of("all attractors", curve), PlotLine.of("from G1 alone", main.pret)])
    figure = Plate("12-yeast", "The cell cycle of budding yeast", [panel])
    return Evidence("Budding yeast", [figure], claims)
