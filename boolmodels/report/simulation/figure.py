"""Runs as a figure: a row for each node, a column for each step."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from boolmodels.report.document import Drawing
from boolmodels.report.formatting import count
from boolmodels.report.render.figure import COLOURS, GREY, legend_in_line, literal
from boolmodels.report.simulation import moving_rows
from boolmodels.studies.simulation.runs import Simulation

_MOST_STEPS = 120
_MOST_ROWS = 80
_MOST_STEPS_WITH_DIGITS = 40
_OFF = "#E8EDF1"
_SHADES = LinearSegmentedColormap.from_list("level", [_OFF, COLOURS[0]])


def trajectory_drawing(simulation: Simulation) -> Drawing:
    steps = min(simulation.steps, _MOST_STEPS)
    moving, resting = moving_rows(simulation, steps)
    rows = (moving or resting)[:_MOST_ROWS]
    labels = [literal(simulation.network.space.nodes[row]) for row in rows]
    margin = 0.4 + 0.07 * max(map(len, labels), default=0)
    width = margin + min(max(0.2 * steps * len(simulation.runs), 4.2), 9)
    size = width, 1.6 + 0.18 * max(len(rows), 3)
    return Drawing(partial(_draw, simulation, rows, labels, steps), size)


def _draw(
    simulation: Simulation, rows: list[int], labels: list[str], steps: int, axes: Axes
) -> None:
    network, runs = simulation.network, simulation.runs
    highest = np.array([network.space.highest[row] for row in rows]).reshape(-1, 1)
    pitch = steps + max(steps // 12, 1)
    marks = MaxNLocator(5, integer=True).tick_values(0, max(steps - 1, 1))
    marks = [int(step) for step in marks if 0 <= step < steps]
    panels = [
        np.array([[int(run.at(t)[row]) for t in range(steps)] for row in rows]).reshape(-1, steps)
        for run in runs
    ]
    for at, (run, levels) in enumerate(zip(runs, panels, strict=True)):
        left = at * pitch
        if rows:
            edges = np.arange(steps + 1) + left - 0.5, np.arange(len(rows) + 1) - 0.5
            gap = 0.5 if steps <= 60 else 0.1
            axes.pcolormesh(*edges, levels / highest, cmap=_SHADES, vmin=0, vmax=1, ec="w", lw=gap)
        if steps <= _MOST_STEPS_WITH_DIGITS:
            for row, step in np.argwhere((highest > 1) & (levels > 0)):
                ink = "white" if 2 * levels[row, step] > highest[row, 0] else "black"
                digit = str(levels[row, step])
                axes.text(left + step, row, digit, ha="center", va="center", size=7, color=ink)
        if at:
            row, step = np.nonzero(levels != panels[0])
            axes.plot(left + step + 0.27, row - 0.27, "o", color=COLOURS[4], markersize=2.6)
        if run.transient is not None and run.transient < steps:
            span = [left + run.transient - 0.5, left + steps - 0.5]
            axes.plot(span, [len(rows) - 0.2] * 2, color=GREY, linewidth=2, solid_capstyle="butt")
        if simulation.perturbed:
            name = "perturbed" if at else "unperturbed"
            axes.text(left - 0.5, -0.7, name, size=9, va="bottom")
    ticks = [at * pitch + step for at in range(len(runs)) for step in marks]
    axes.set_xticks(ticks, list(map(str, marks)) * len(runs))
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.set(xlim=(-0.5, (len(runs) - 1) * pitch + steps - 0.5), ylim=(len(rows), -0.6))
    axes.set_xlabel(_caption(simulation, len(rows), steps))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(literal(network.name), loc="left", pad=18 if simulation.perturbed else 6)
    _legend(simulation, axes)


def _caption(simulation: Simulation, rows: int, steps: int) -> str:
    network = simulation.network
    caption = "step" if network.update == "synchronous" else "asynchronous change"
    cuts = [f"{rows} of {count(len(network.space))} nodes"] * (rows < len(network.space))
    cuts += [f"the first {steps} of {count(simulation.steps)} states"] * (steps < simulation.steps)
    return caption + (f" ({'; '.join(cuts)})" if cuts else "")


def _legend(simulation: Simulation, axes: Axes) -> None:
    handles = [
        Patch(
            color=COLOURS[0], label="on, or highest level" if simulation.network.levels else "on"
        ),
        Patch(color=_OFF, label="off"),
        Line2D([], [], color=GREY, linewidth=2, label="on its attractor"),
    ]
    if simulation.perturbed:
        dot = Line2D([], [], color=COLOURS[4], marker="o", linestyle="", label="differs")
        handles.append(dot)
    legend_in_line(axes, handles)
