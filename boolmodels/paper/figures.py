"""Draws the figures of the reproduction, and writes their data."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import cycle, zip_longest
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from boolmodels.paper.findings import Panel, Plate, PlotLine
from boolmodels.report.render.data import to_csv
from boolmodels.report.render.figure import COLOURS, SIZE, TWO_PANELS, plot_to, pret_axes
from boolmodels.results.estimate import Probability


def figure_csv(figure: Plate) -> str:
    if figure.links:
        return to_csv(["source", "target"], figure.links)
    rows = (
        [number, series.label, *point]
        for number, panel in enumerate(figure.panels, 1)
        for series in panel.series
        for point in zip_longest(series.x, series.y, series.low or (), series.high or ())
    )
    return to_csv(["panel", "series", "x", "y", "low", "high"], rows)


def plot_figure(figure: Plate, path: Path) -> None:
    with plot_to(path, TWO_PANELS if len(figure.panels) > 1 else SIZE) as canvas:
        canvas.suptitle(figure.title, fontsize=10)
        if figure.links:
            _draw_ring(canvas.add_subplot(), figure.links)
        for number, panel in enumerate(figure.panels, 1):
            _draw_panel(canvas.add_subplot(1, len(figure.panels), number), panel)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    if panel.axes:
        axes.set(xlabel=_typeset(panel.axes[0]), ylabel=_typeset(panel.axes[1]))
    else:
        pret_axes(axes)
    if panel.logarithmic:
        axes.set(**{f"{axis}scale": "log" for axis in panel.logarithmic})
        axes.autoscale()
    colours, markers, dashes = cycle(COLOURS), cycle("osD^v"), cycle(("--", ":"))
    for series in panel.series:
        label = _typeset(series.label)
        if series.style == "theory":
            axes.plot(series.x, _floats(series.y), next(dashes), c="black", lw=1, label=label)
        else:
            _draw_measured(axes, series, label, next(colours), next(markers))
    axes.legend()


def _draw_measured(axes: Axes, series: PlotLine, label: str, colour: str, marker: str) -> None:
    x, y = series.x, _floats(series.y)
    low, high = _floats(series.low or y), _floats(series.high or y)
    if series.style == "histogram":
        half = (x[1] - x[0]) / 2
        edges = [x[0] - half, *(centre + half for centre in x)]
        axes.stairs(y, edges, baseline=None, color=colour, linewidth=1.2, label=label)
    elif series.style == "points":
        axes.plot(x, y, marker, color=colour, label=label)
        axes.vlines(x, low, high, color=colour, linewidth=1)
    else:
        axes.plot(x, y, marker=marker if len(x) <= 25 else None, color=colour, label=label)
        axes.fill_between(x, low, high, color=colour, alpha=0.22, linewidth=0)


def _draw_ring(axes: Axes, links: Sequence[tuple[str, str]]) -> None:
    turn = 2 * math.pi / len(links)
    discs = {}
    for at, (_, node) in enumerate(links):
        centre = math.sin(at * turn), math.cos(at * turn)
        discs[node] = Circle(centre, 0.18, facecolor="white", edgecolor=COLOURS[0], linewidth=1.4)
        axes.add_patch(discs[node])
        axes.text(*centre, node, ha="center", va="center")
    for source, target in links:
        arrow = FancyArrowPatch(
            discs[source].center,
            discs[target].center,
            patchA=discs[source],
            patchB=discs[target],
            arrowstyle="-|>",
            mutation_scale=14,
            connectionstyle="arc3,rad=-0.2",
            color="black",
        )
        axes.add_patch(arrow)
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.2, 1.3), aspect="equal")
    axes.set_axis_off()


def _floats(values: Sequence[Probability]) -> list[float]:
    return [float(value) for value in values]


def _typeset(label: str) -> str:
    """Our own labels, which stay plain text in the data files, with subscripts and powers."""
    label = label.replace("P_ret", r"$P_\mathrm{ret}$")
    return re.sub(r"(\w)\^\(?([-/\w]+)\)?", r"$\1^{\2}$", label)
