"""A screen as a figure: a row for each of the strongest mutants."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from boolmodels.report.document import Drawing
from boolmodels.report.formatting import WHOLE, count
from boolmodels.report.render.figure import COLOURS, GREY, legend_in_line, literal
from boolmodels.report.screen.sections import (
    by_moves,
    clamp_words,
    move_words,
    notable,
    raising,
    target_words,
    unchanged_words,
)
from boolmodels.results.estimate import Estimate
from boolmodels.studies.screen.mutants import Mutant, Screen

_ROWS = 25
_MOST_ROWS = 200
_KNOCK_OUT, _FORCED = COLOURS[:2]
_MOVES = LinearSegmentedColormap.from_list("move", [COLOURS[0], "#F4F4F4", COLOURS[1]])


def screen_drawing(screen: Screen, kind: str, top: int | None) -> Drawing:
    """Of the `target`, of the moves of the `outputs`, or of the `shift`."""
    worthy, which = _worthy(screen, kind)
    shown = worthy[: _ROWS if top is None else min(top, _MOST_ROWS)]
    labels = [literal(clamp_words(mutant, WHOLE)) for mutant in shown]
    first = f"the first {len(shown)} of " if len(shown) < len(worthy) else ""
    title = f"{literal(screen.network.name)}\n{first}{count(len(worthy))} {which}"
    margin = 0.07 * max(map(len, labels), default=0)
    if kind == "outputs":
        longest = max(map(len, screen.outputs))
        size = max(margin + 2 + 1.0 * len(screen.outputs), 5), 1.6 + 0.04 * min(longest, 60)
        draw = partial(_moves, screen, shown)
    else:
        size, draw = (margin + 4.6, 1.7), partial(_bars, screen, shown)

    def titled(axes: Axes) -> None:
        draw(axes)
        axes.set_title(title, loc="left")
        axes.set_yticks(range(-1, len(shown)), ["no clamp", *labels], fontsize=8)
        axes.set_ylim(len(shown) - 0.5 + 0.01, -0.5 if kind == "shift" else -1.5)
        axes.tick_params(axis="y", length=0)

    return Drawing(titled, (size[0], size[1] + 0.19 * (len(shown) + 1)))


def _worthy(screen: Screen, kind: str) -> tuple[Sequence[Mutant], str]:
    noun = "clamps" if screen.singles is None else "pairs"
    if kind == "outputs":
        return by_moves(screen), f"{noun} that move an output"
    if marked := [mutant for mutant in screen.mutants if mutant.synergy]:
        return marked, "pairs that do what neither clamp does alone"
    if raisers := raising(screen, screen.mutants):
        return raisers, f"{noun} that raise the target"
    return screen.mutants, noun + ", of which none raises the target" * bool(screen.target)


def _bars(screen: Screen, shown: Sequence[Mutant], axes: Axes) -> None:
    weights = [mutant.target or mutant.shift or Estimate(0, 0, 0) for mutant in shown]
    colours = [_FORCED if any(mutant.fix.values()) else _KNOCK_OUT for mutant in shown]
    rows = list(range(len(shown)))
    if before := screen.unchanged.target:
        weights, colours, rows = [before, *weights], [GREY, *colours], [-1, *rows]
        axes.axvline(float(before.value), color=GREY, linewidth=0.8, linestyle="--")
    axes.barh(rows, [float(weight.value) for weight in weights], 0.7, color=colours)
    for row, weight in zip(rows, weights, strict=True):
        if not weight.exact:
            axes.hlines(row, float(weight.low), float(weight.high), color="black", linewidth=1)
    for row, mutant in enumerate(shown):
        alone = [float(weight.value) for weight in mutant.alone]
        axes.plot(alone, [row] * len(alone), "o", color="black", mfc="white", clip_on=False)

    forced = "over-expression" if screen.singles is None else "with an over-expression"
    kinds = {_KNOCK_OUT: "knock-out", _FORCED: forced}
    handles = [Patch(color=c, label=label) for c, label in kinds.items() if c in colours]
    marks = [Line2D([], [], color="black", label="interval")] * any(not w.exact for w in weights)
    if screen.singles is not None:
        marks.append(Line2D([], [], color="k", marker="o", mfc="w", ls="", label="each alone"))
    what = "weight that moves to other attractors"
    axes.set(
        xlim=(0, 1.005), xlabel=literal(f"weight with {target_words(screen)}") if before else what
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend_in_line(axes, [*handles, *marks])


def _moves(screen: Screen, shown: Sequence[Mutant], axes: Axes) -> None:
    outputs = screen.outputs
    changes = np.zeros((len(shown) + 1, len(outputs)))
    for column, output in enumerate(outputs):
        cells = {0: unchanged_words(screen, output)}
        for row, mutant in enumerate(shown, 1):
            if move := notable(mutant).get(output):
                changes[row, column] = move.change
                cells[row] = move_words(mutant, output)
        for row, words in cells.items():
            ink = "white" if abs(changes[row, column]) > 0.65 else "black"
            axes.text(column, row - 1, words, ha="center", va="center", size=7, color=ink)
    edges = np.arange(len(outputs) + 1) - 0.5, np.arange(len(changes) + 1) - 1.5
    axes.pcolormesh(*edges, changes, cmap=_MOVES, vmin=-1, vmax=1, edgecolors="white", linewidth=1)
    labels = list(map(literal, outputs))
    angle, anchor = (30, "right") if max(map(len, labels)) > 9 else (0, "center")
    axes.set_xticks(range(len(outputs)), labels, fontsize=8, rotation=angle, ha=anchor)
    axes.set_xlabel("weight with the output on; blue is lowered, orange is raised", fontsize=8.5)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
