"""The plots of `ensemble` and `evolve`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boolmodels.report.document import Drawing
from boolmodels.report.formatting import counted
from boolmodels.report.render.figure import COLOURS, draw_curve, literal, pret_axes
from boolmodels.studies.random.ensemble import Ensemble
from boolmodels.studies.random.evolution import Evolution

TWO_PANELS = (8.4, 3.4)

Panel = Callable[[Axes], None]


def ensemble_drawing(ensemble: Ensemble, at: int, *kinds: str) -> Drawing:
    """The mean `curve` within the spread of the networks, or the `distribution` of P_ret(`at`)."""
    plan = ensemble.plan
    title = f"{counted(len(ensemble.members), 'random network')}, {plan.family}"
    panels: dict[str, Panel] = {
        "curve": partial(_mean_curve, ensemble),
        "distribution": partial(_distribution, ensemble, at),
    }
    scheme = ", asynchronous" * (plan.update == "asynchronous")
    return _drawing(title + scheme, [panels[kind] for kind in kinds])


def evolution_drawing(evolution: Evolution, *kinds: str) -> Drawing:
    """The `fitness` along the walk, or the `curve` before and after it."""
    panels = {"fitness": partial(_fitness, evolution), "curve": partial(_curves, evolution)}
    return _drawing(literal(evolution.model.name), [panels[kind] for kind in kinds])


def _drawing(title: str, panels: Sequence[Panel]) -> Drawing:
    def first(axes: Axes) -> None:
        panels[0](axes)
        axes.set_title(title, loc="left")

    return Drawing(first, TWO_PANELS, panels[1]) if panels[1:] else Drawing(first)


def _mean_curve(ensemble: Ensemble, axes: Axes) -> None:
    sizes = list(ensemble.pret.points)
    for tail, shade in ((0.05, "0.92"), (0.25, "0.8")):
        lows, highs = zip(*(ensemble.quantiles(h, (tail, 1 - tail)) for h in sizes), strict=True)
        label = f"middle {1 - 2 * tail:.0%} of networks"
        axes.fill_between(sizes, lows, highs, color=shade, linewidth=0, label=label)
    draw_curve(pret_axes(axes), ensemble.pret, label="mean, with 95% interval")
    axes.legend(loc="lower left")


def _distribution(ensemble: Ensemble, at: int, axes: Axes) -> None:
    counts = ensemble.histogram(at)
    edges = [edge / len(counts) for edge in range(len(counts) + 1)]
    axes.stairs(counts, edges, fill=True, alpha=0.7)
    axes.axvline(float(ensemble.pret[at]), color=COLOURS[1], linestyle="--", label="mean")
    axes.set(xlabel=rf"$P_\mathrm{{ret}}({at})$", ylabel="networks", xlim=(0, 1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6, steps=[1, 2, 5, 10]))
    axes.legend()


def _fitness(evolution: Evolution, axes: Axes) -> None:
    steps = range(len(evolution.history))
    values, lows, highs = ([float(s.fitness[at]) for s in evolution.history] for at in range(3))
    marker = "o" if len(steps) < 20 else None
    axes.plot(steps, values, drawstyle="steps-post", linewidth=1, marker=marker)
    axes.fill_between(steps, lows, highs, step="post", alpha=0.22, linewidth=0)
    axes.set(xlabel="mutations tried", ylabel=r"fitness, $P_\mathrm{ret}(1)$", ylim=(-0.02, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=6, min_n_ticks=1))


def _curves(evolution: Evolution, axes: Axes) -> None:
    assert evolution.before.pret and evolution.after.pret
    draw_curve(pret_axes(axes), evolution.after.pret, label="evolved")
    draw_curve(axes, evolution.before.pret, label="before", marker="s")
    axes.legend()
