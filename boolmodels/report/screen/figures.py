"""A screen as a figure: a row for each of the strongest mutants, or a matrix of all pairs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from boolmodels.report.document import Drawing
from boolmodels.report.formatting import WHOLE, count
from boolmodels.report.provenance import figure_title
from boolmodels.report.render.figure import (
    COLOURS,
    GREY,
    label_length,
    legend_in_line,
    literal,
    without_frame,
)
from boolmodels.report.screen.sections import (
    by_moves,
    clamp_words,
    improving,
    move_words,
    notable,
    unchanged_words,
)
from boolmodels.report.words import target_words
from boolmodels.results.estimate import Estimate
from boolmodels.studies.screen.mutants import Mutant, Screen

_ROWS = 25
_MOST_ROWS = 200
_KNOCK_OUT, _FORCED = COLOURS[:2]
_MOVES = LinearSegmentedColormap.from_list("move", [COLOURS[0], "#F4F4F4", COLOURS[1]])


def screen_drawing(screen: Screen, kind: str, top: int | None) -> Drawing:
    """Of the `target`, the `score`, all `pairs`, the moves of the `outputs`, or the `shift`."""
    if kind == "pairs":
        return _matrix(screen)
    worthy, which = _worthy(screen, kind)
    if kind != "shift":  # the real hits lead
        worthy = sorted(worthy, key=lambda mutant: bool(mutant.role))
    shown = worthy[: _ROWS if top is None else min(top, _MOST_ROWS)]
    labels = [literal(clamp_words(mutant, WHOLE)) for mutant in shown]
    first = f"the first {len(shown)} of " if len(shown) < len(worthy) else ""
    title = f"{literal(figure_title(screen.network), 70)}\n{first}{count(len(worthy))} {which}"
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
        for mutant, label in zip(shown, axes.get_yticklabels()[1:], strict=True):
            if mutant.role and kind != "shift":
                label.set(style="italic", color=GREY)
        axes.set_ylim(len(shown) - 0.5 + 0.01, -0.5 if kind == "shift" else -1.5)
        axes.tick_params(axis="y", length=0)

    return Drawing(titled, (size[0], size[1] + 0.19 * (len(shown) + 1)))


def _worthy(screen: Screen, kind: str) -> tuple[Sequence[Mutant], str]:
    named = screen.singles is None and any(mutant.is_named for mutant in screen.mutants)
    noun = "mutants" if named else "clamps" if screen.singles is None else "pairs"
    if named:
        return screen.mutants, noun
    if kind == "outputs":
        return by_moves(screen), f"{noun} that move an output"
    if marked := [mutant for mutant in screen.mutants if mutant.synergy]:
        return marked, "pairs that do what neither clamp does alone"
    verb = "lower" if screen.score else "raise"
    aim = "the score" if screen.score else "the target"
    if better := improving(screen, screen.mutants):
        return better, f"{noun} that {verb} {aim}"
    return screen.mutants, noun + f", of which none {verb}s {aim}" * screen.has_aim


def _measured(screen: Screen) -> str:
    what = (
        f"weight with {target_words(screen.target)}"
        if screen.target
        else "weight that moves to other attractors"
    )
    what = f"mean of {screen.score.text}" if screen.score else what
    return literal(what, 70)


def _bars(screen: Screen, shown: Sequence[Mutant], axes: Axes) -> None:
    weights = [mutant.measure for mutant in shown]
    colours = [_FORCED if _is_forced(mutant) else _KNOCK_OUT for mutant in shown]
    rows = list(range(len(shown)))
    if screen.has_aim:
        before = screen.unchanged.measure
        weights, colours, rows = [before, *weights], [GREY, *colours], [-1, *rows]
        axes.axvline(float(before.value), color=GREY, linewidth=0.8, linestyle="--")
    values = [float(weight.value) for weight in weights]
    axes.barh(rows, values, 0.7, color=colours)
    if screen.score:  # it may be 0, which a bar does not show
        axes.scatter(values, rows, 90, colours, marker="|", linewidths=2, clip_on=False, zorder=3)
    for row, weight in zip(rows, weights, strict=True):
        if not weight.exact:
            axes.hlines(row, float(weight.low), float(weight.high), color="black", linewidth=1)
    for row, mutant in enumerate(shown):
        alone = [float(weight.value) for weight in mutant.alone]
        axes.plot(alone, [row] * len(alone), "o", color="black", mfc="white", clip_on=False)

    forced = "with an " * any(len(mutant.fix) > 1 for mutant in shown) + "over-expression"
    kinds = {_KNOCK_OUT: "knock-out", _FORCED: forced}
    handles = [Patch(color=c, label=label) for c, label in kinds.items() if c in colours]
    marks = [Line2D([], [], color="black", label="interval")] * any(not w.exact for w in weights)
    if screen.singles is not None:
        marks.append(Line2D([], [], color="k", marker="o", mfc="w", ls="", label="each alone"))
    axes.set_xlabel(_measured(screen))
    if not screen.score:
        axes.set_xlim(0, 1.005)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend_in_line(axes, [*handles, *marks])


def _is_forced(mutant: Mutant) -> bool:
    return any(at[0] if isinstance(at, tuple) else at for at in mutant.fix.values())


def _matrix(screen: Screen) -> Drawing:
    """Each clamp alone on the diagonal, and the pairs below it."""
    singles = screen.singles or ()
    place = {mutant.parts[0]: at for at, mutant in enumerate(singles)}
    labels = [literal(clamp_words(mutant, WHOLE), 30) for mutant in singles]
    before, mutants = screen.unchanged.measure, (*singles, *screen.mutants)
    reach = max(abs(float(mutant.measure.value - before.value)) for mutant in mutants) or 1
    # Blue is what was asked for: a lower score, or a heavier target.
    scale, sign = Normalize(-reach, reach), 1 if screen.score else -1

    def words(measure: Estimate) -> str:
        value = float(measure.value)
        text = f"{value:.2f}".replace("-", "−") if screen.score else f"{value:.0%}"
        return "≈" * (not measure.exact) + text

    def draw(axes: Axes) -> None:
        for mutant in mutants:
            places = [place[part] for part in mutant.parts]
            column, row = min(places), max(places)
            shade = float(scale(sign * float(mutant.measure.value - before.value)))
            edge = "black" if mutant.synergy else "white"
            cell = Rectangle((column - 0.46, row - 0.46), 0.92, 0.92, linewidth=1.4)
            cell.set(facecolor=_MOVES(shade), edgecolor=edge)
            axes.add_patch(cell)
            axes.text(
                column,
                row,
                words(mutant.measure) + "\nalone" * (row == column),
                ha="center",
                va="center",
                size=8.5,
                color="white" if abs(shade - 0.5) > 0.33 else "black",
                weight="bold" if mutant.synergy else "normal",
            )
        axes.set_xticks(range(len(labels)), labels, size=8.5, rotation=35, ha="right")
        axes.set_yticks(range(len(labels)), labels, size=8.5)
        axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(len(labels) - 0.5, -0.5))
        axes.tick_params(length=0)
        without_frame(axes)
        axes.set_title(
            f"{literal(figure_title(screen.network), 70)}\n{_measured(screen)}", loc="left"
        )
        marked = sum(mutant.synergy for mutant in screen.mutants)
        keys = [
            Patch(color=_MOVES(0.5), label=f"without a clamp: {words(before)}"),
            Patch(color=_MOVES(0.1), label="lower" if screen.score else "higher"),
            Patch(color=_MOVES(0.9), label="higher" if screen.score else "lower"),
            Patch(fc="white", ec="black", linewidth=1.4, label=f"beats both parts: {marked}"),
        ]
        if not any(
            sign * (mutant.measure.value - before.value) > reach / 100 for mutant in mutants
        ):
            del keys[2]
        axes.legend(handles=keys, loc="upper right", frameon=False, borderaxespad=0, handlelength=1)

    side, margin = max(0.55 * len(labels), 3.3), label_length(labels)
    return Drawing(draw, (side + margin + 0.5, 0.85 * side + 0.6 * margin + 0.9))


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
