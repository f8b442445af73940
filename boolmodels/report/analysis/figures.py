"""The figures of an analysis: curves, phenotypes by condition, influences, and the attractors.

Each is drawn on one pair of axes, which may be the user's.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from boolmodels.errors import OptionError
from boolmodels.report.analysis import require_outputs
from boolmodels.report.analysis.attractors import Listed, pattern_of, ranked
from boolmodels.report.analysis.phenotypes import deciding_inputs, label, movers, moves, points
from boolmodels.report.analysis.response import small_h_law, telling_plateau
from boolmodels.report.document import OFF, ON, OTHERS, PALETTE, VARYING, Drawing, colour
from boolmodels.report.formatting import WHOLE, count, counted, is_vague, listed, percent
from boolmodels.report.grid import Line, lines_of
from boolmodels.report.provenance import from_start, with_clamps
from boolmodels.report.render.figure import (
    COLOURS,
    GREY,
    LEGEND_ROW,
    SIZE,
    draw_curve,
    label_length,
    legend_below,
    literal,
    pret_axes,
    without_frame,
)
from boolmodels.report.words import phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import VARIES
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import Condition

_MARKERS = "os^Dv"
_MOST_IN_LEGEND = len(COLOURS) * len(_MARKERS)

_MOST_CONDITIONS = 40
_MOST_INPUTS = 40
_ROW = 0.24  # inches
_BARS = 3.8
_LEGEND_LINE = 70
_SLANTED: dict[str, Any] = {"rotation": 45, "rotation_mode": "anchor", "ha": "left"}

_MOST_COLUMNS = 64
_MOST_ROWS = 60
_GRID_ROW, _COLUMN = 0.165, 0.26  # inches
_GAP = 0.6


class Series(NamedTuple):
    """All that a plot needs of an analysis, which may itself hold gigabytes."""

    label: str
    nodes: int
    """Those that can be flipped."""
    curve: Curve
    held: Curve | None
    plateau: Estimate | None
    setting: str
    """What is not as usual: the scheme, held inputs, or what counts as a return."""
    experiment: str
    """The start and the clamps."""
    has_start: bool

    @classmethod
    def of(cls, analysis: Analysis) -> Series:
        network = analysis.network
        if analysis.pret is None:
            raise OptionError(
                f"the analysis of {network.name} has no curve to draw; "
                "its phenotypes and attractors are other kinds of figure"
            )
        unusual = {
            ", asynchronous": network.update == "asynchronous",
            ", inputs held": network.held and network.inputs,
            ", same phenotype": analysis.options.same == "phenotype",
        }
        setting = "".join(words for words, applies in unusual.items() if applies)
        curves = analysis.pret, analysis.held, telling_plateau(analysis)
        words = setting, _experiment(analysis), network.start is not None
        return cls(network.name, len(network.flippable), *curves, *words)


def _experiment(analysis: Analysis) -> str:
    """`, from Resting,TNF, with CASP8=0`."""
    return literal(from_start(analysis.network, 32) + with_clamps(analysis.network, 26), WHOLE)


def curve_drawing(analysis: Analysis, *, titled: bool = True) -> Drawing:
    return series_drawing([Series.of(analysis)], titled=titled)


def curves_drawing(analyses: Sequence[Analysis]) -> Drawing:
    """Several analyses on one pair of axes."""
    return series_drawing([Series.of(analysis) for analysis in analyses])


def series_drawing(models: Sequence[Series], *, titled: bool = True) -> Drawing:
    # The legend stands below the axes, where it covers no curve.
    rows = len(models) if len(models) <= _MOST_IN_LEGEND else 0
    size = SIZE[0], SIZE[1] + LEGEND_ROW * rows
    if len(models) == 1:
        return Drawing(partial(_draw_one, models[0], titled), size)
    return Drawing(partial(_draw_several, models), size)


def _draw_one(series: Series, titled: bool, axes: Axes) -> None:
    pret_axes(axes)
    label = "exact" if series.curve.exact else "estimate, 95% band"
    if series.held:
        band = "" if series.curve.exact else ", 95% band"
        label = f"inputs free{band}"
        held = f"inputs held{band}"
        draw_curve(axes, series.held, label=held, marker="s", color=COLOURS[2], zorder=2)
    draw_curve(axes, series.curve, label=label, zorder=3)
    if not series.held and (law := small_h_law(series.curve)):
        label = r"$P_\mathrm{ret}(1)^h$"
        axes.plot(list(law), list(law.values()), "--", color=COLOURS[1], label=label)
    if (plateau := series.plateau) and not is_vague(plateau.low, plateau.high):
        label = "plateau" if series.has_start else r"plateau $\Sigma w^2$"
        axes.axhline(float(plateau.value), color=GREY, linestyle=":", label=label)
    if titled:
        start = series.experiment.replace(", ", "\n", 1)
        axes.set_title(f"{literal(series.label)}, $N$ = {series.nodes}{series.setting}{start}")
    legend_below(axes, ncols=3, columnspacing=1.2)


def _draw_several(models: Sequence[Series], axes: Axes) -> None:
    pret_axes(axes)
    relative = len({series.nodes for series in models}) > 1
    for at, series in enumerate(models):
        band = "" if series.curve.exact else ", 95% band"
        draw_curve(
            axes,
            series.curve,
            per=max(series.nodes, 1) if relative else 1,
            label=f"{literal(series.label)} ($N$ = {series.nodes}{series.setting}{band})"
            + series.experiment,
            marker=_MARKERS[at % len(_MARKERS)],
        )
    if relative:
        axes.set(xlabel="share of the nodes flipped, $h/N$", xticks=[0, 0.25, 0.5, 0.75, 1])
    if len(models) <= _MOST_IN_LEGEND:
        legend_below(axes)


def phenotype_drawing(analysis: Analysis) -> Drawing:
    """A bar for each condition where they are few, and otherwise one for each phenotype."""
    require_outputs(analysis.network)
    if not analysis.phenotypes:
        raise OptionError("no run reached an attractor, so there are no phenotypes to draw")
    conditions = analysis.conditions or ()
    if not 1 < len(conditions) <= _MOST_CONDITIONS:
        names = _names(analysis, _LEGEND_LINE // 2)
        lines = max(name.count("\n") for name in names) + 1
        height = 1 + len(names) * (0.15 + 0.15 * lines)
        return Drawing(partial(_draw_weights, analysis, names), (6.4, height))
    inputs, names = deciding_inputs(conditions), _names(analysis, _LEGEND_LINE)
    legend = LEGEND_ROW * sum(name.count("\n") + 1 for name in [*names, _outputs(analysis)])
    height = _ROW * (len(conditions) + 1.5) + label_length(inputs) * 0.75 + legend + 0.9
    size = max(_BARS + _ROW * len(inputs) + 0.6, 5.2), height
    return Drawing(partial(_draw_conditions, analysis, conditions, inputs, names), size)


def _names(analysis: Analysis, width: int) -> list[str]:
    names = [
        literal(fill(f"{label(rank)}: {phenotype_words(phenotype.values, WHOLE)}", width), WHOLE)
        for rank, phenotype in enumerate(analysis.phenotypes[: len(PALETTE)])
    ]
    rest = len(analysis.phenotypes) - len(names)
    return names + [counted(rest, "other phenotype")] * bool(rest)


def _outputs(analysis: Analysis) -> str:
    return literal(fill(f"outputs: {listed(analysis.outputs, WHOLE)}", _LEGEND_LINE), WHOLE)


def _shares(weights: Sequence[Estimate]) -> list[float]:
    """With those that have no colour of their own as one."""
    values = [float(weight.value) for weight in weights]
    rest = values[len(PALETTE) :]
    return values[: len(PALETTE)] + [sum(rest)] * bool(rest)


def _weight_label(analysis: Analysis) -> str:
    weight = "weight" if analysis.weights_exact else "estimated weight, with 95% intervals"
    return weight + _experiment(analysis).replace(", ", ", " if analysis.weights_exact else "\n", 1)


def _whiskers(axes: Axes, weights: Sequence[Estimate], starts: Sequence[float], y: float) -> None:
    """The interval of each weight, about the end of its bar."""
    for weight, start in zip(weights[: len(PALETTE)], starts, strict=False):
        if weight.value and not weight.exact:
            ends = [min(start + float(end), 1) for end in weight[1:]]
            axes.plot(ends, [y, y], color="#222222", linewidth=0.8)


def _draw_weights(analysis: Analysis, names: Sequence[str], axes: Axes) -> None:
    weights = [phenotype.weight for phenotype in analysis.phenotypes]
    places = range(len(names))
    axes.barh(places, _shares(weights), color=[colour(rank) for rank in places], height=0.65)
    for rank, weight in enumerate(weights[: len(PALETTE)]):
        _whiskers(axes, [weight], [0], rank)
    axes.set_yticks(places, names, fontsize=8.5)
    axes.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5), xlabel=_weight_label(analysis))
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _draw_conditions(
    analysis: Analysis,
    conditions: Sequence[Condition],
    inputs: Sequence[str],
    names: Sequence[str],
    axes: Axes,
) -> None:
    rows = [*(c.weights for c in conditions), [p.weight for p in analysis.phenotypes]]
    places = [*range(len(conditions)), len(conditions) + 0.5]
    shares = np.array([_shares(weights) for weights in rows])
    starts = shares.cumsum(axis=1) - shares
    for rank, name in enumerate(names):
        axes.barh(places, shares[:, rank], 0.78, starts[:, rank], color=colour(rank), label=name)
    for weights, own, y in zip(rows, starts, places, strict=True):
        _whiskers(axes, weights, own, y)

    pitch = _ROW / _BARS
    for column, name in enumerate(inputs):
        x = (column - len(inputs)) * pitch + pitch / 4
        axes.text(x, -0.7, literal(name, WHOLE), fontsize=8.5, **_SLANTED)
        for y, condition in enumerate(conditions):
            level = condition.inputs.get(name)
            if level is None:
                axes.plot(x, y, "_", color=OTHERS, markersize=5)
            elif name in analysis.network.levels:
                axes.text(x, y, str(level), ha="center", va="center_baseline", fontsize=8.5)
            else:
                face = "#222222" if level else "white"
                axes.plot(x, y, "o", color="#222222", markerfacecolor=face, markersize=6)
    axes.text(-pitch / 3, places[-1], "all", ha="right", va="center_baseline", fontsize=8.5)
    axes.set(xlim=(-(len(inputs) + 0.3) * pitch, 1), ylim=(places[-1] + 0.7, -0.6), yticks=[])
    title = _weight_label(analysis) + ("\n" if _experiment(analysis) else "    ")
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
    axes.set_xlabel(f"{title}(inputs: ● on  ○ off  – any)")
    without_frame(axes)
    axes.spines["bottom"].set(visible=True, bounds=(0, 1))
    gap = 4.2 + 1.5 * title.count("\n")
    legend_below(axes, gap, title=_outputs(analysis), title_fontsize=8.5, alignment="left")


def influence_drawing(analysis: Analysis) -> Drawing:
    require_outputs(analysis.network)
    if not (inputs := movers(analysis)):
        raise OptionError(f"no input of {analysis.network.name} is known to move an output")
    shown, outputs = inputs[:_MOST_INPUTS], analysis.outputs
    slant = label_length(outputs) * 0.75
    width = label_length(shown) + 0.45 * len(outputs) + slant + 0.3
    size = max(width, 4.4), _ROW * len(shown) + slant + 0.8
    return Drawing(partial(_draw_influences, analysis, shown, len(inputs)), size)


def _draw_influences(analysis: Analysis, inputs: Sequence[str], of: int, axes: Axes) -> None:
    changes = np.zeros((len(inputs), len(analysis.outputs)))
    for column, output in enumerate(analysis.outputs):
        for move in moves(analysis, output):
            if move.established and move.input in inputs:
                row = inputs.index(move.input)
                changes[row, column] = move.change
    limit = np.abs(changes).max()
    edges = [np.arange(size + 1) - 0.5 for size in reversed(changes.shape)]
    axes.pcolormesh(*edges, changes, cmap="RdBu", vmin=-limit, vmax=limit, edgecolor="white")
    for (row, column), change in np.ndenumerate(changes):
        if change:
            ink = "white" if abs(change) > 0.6 * limit else "black"
            axes.text(column, row, points(change), ha="center", va="center", color=ink, fontsize=8)
    _label_cells(axes, analysis.outputs, inputs)
    notes = ["change in the weight with the output on,", "in points, as the input is turned on"]
    notes += filter(None, [_experiment(analysis).removeprefix(", ")])
    notes += ["(estimates, where the 95% intervals lie apart)"] * (not analysis.weights_exact)
    notes += [f"(the strongest {len(inputs)} of {of} inputs)"] * (len(inputs) < of)
    axes.set_xlabel("\n".join(notes), fontsize=8.5)


def _label_cells(axes: Axes, columns: Sequence[str], rows: Sequence[str]) -> None:
    without_frame(axes)
    axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=8.5)
    axes.set_xticks(range(len(columns)), [literal(name, WHOLE) for name in columns], **_SLANTED)
    axes.set_yticks(range(len(rows)), [literal(name, WHOLE) for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)


def attractor_drawing(analysis: Analysis, top: int | None = None) -> Drawing:
    network, shown = analysis.network, ranked(analysis, top)[:_MOST_COLUMNS]
    if not shown:
        raise OptionError("there is no attractor to draw")
    patterns = [pattern_of(attractor, network) for _, attractor in shown]
    phenotypes = [attractor.phenotype for _, attractor in shown] if network.outputs else ()
    lines = every = lines_of(network, patterns, phenotypes)
    if len(lines) > _MOST_ROWS:
        lines = _telling(lines)
    notes = _notes(analysis, shown, len(lines), len(every))
    width = _COLUMN * len(shown) + label_length([line.name for line in lines]) + 0.9
    size = max(width, 3.8), _GRID_ROW * (len(lines) + len(notes)) + 1.5
    return Drawing(partial(_draw_grid, shown, lines, notes), size)


def _telling(lines: Sequence[Line]) -> list[Line]:
    """All outputs, and as many rows as fit of those that differ. Inputs get a third at most."""
    outputs = [line for line in lines if line.group == "outputs"]
    inputs = [line for line in lines if line.group == "inputs" and line.telling][: _MOST_ROWS // 3]
    nodes = [line for line in lines if line.group == "nodes"]
    nodes = [line for line in nodes if line.telling] or nodes
    return outputs + inputs + nodes[: max(_MOST_ROWS - len(outputs) - len(inputs), 0)]


def _notes(analysis: Analysis, shown: Sequence[Listed], rows: int, of: int) -> list[str]:
    kind = "weight" if analysis.weights_exact else "estimated weight"
    notes = [kind, *filter(None, [_experiment(analysis).removeprefix(", ")])]
    if len(shown) < analysis.attractor_count:
        total = counted(analysis.attractor_count, "attractor") + " found" * (not analysis.complete)
        weight = percent(sum(attractor.weight for _, attractor in shown))
        notes.append(f"{len(shown)} of {total}, with {weight} of the weight")
    return notes + [f"the {rows} most telling of {count(of)} rows"] * (rows < of)


def _draw_grid(
    shown: Sequence[Listed], lines: Sequence[Line], notes: Sequence[str], axes: Axes
) -> None:
    places: list[float] = []
    groups = [(group, len(list(own))) for group, own in groupby(lines, lambda line: line.group)]
    for at, (group, size) in enumerate(groups):
        first = len(places) + at * _GAP
        places += (first + row for row in range(size))
        if len(groups) > 1:
            middle = first + (size - 1) / 2
            axes.text(len(shown) - 0.3, middle, group, va="center", color=GREY, fontsize=8)
    cells = []
    for y, line in zip(places, lines, strict=True):
        for x, mark in enumerate(line.marks):
            shade = {"0": OFF, VARIES: VARYING}.get(mark) or to_rgba(ON, _depth(mark, line))
            cells.append(Rectangle((x - 0.46, y - 0.44), 0.92, 0.88, color=shade, linewidth=0))
            if line.highest > 1 and mark not in ("0", VARIES):
                axes.text(x, y, mark, ha="center", va="center_baseline", color="white", fontsize=7)
    axes.add_collection(PatchCollection(cells, match_original=True))

    without_frame(axes)
    axes.tick_params(length=0, labelsize=8)
    axes.set_yticks(places, [literal(line.name, WHOLE) for line in lines])
    weights = [percent(attractor.weight) for _, attractor in shown]
    axes.set_xticks(range(len(shown)), weights, rotation=90)
    for x, one in enumerate(shown):
        name = literal(one.attractor.name or one.rank, WHOLE)
        axes.text(
            x, -0.7, name, ha="center", va="bottom", fontsize=8, rotation=90 * (len(name) > 2)
        )
    axes.set(xlim=(-0.5, len(shown) - 0.5), ylim=(max(places, default=0) + 0.5, -0.5))
    axes.set_xlabel("\n".join(notes), fontsize=8.5)
    keys = [Patch(color=ON, label="on"), Patch(color=OFF, label="off")]
    keys += [Patch(color=VARYING, label="oscillating")] * any(VARIES in n.marks for n in lines)
    legend_below(axes, gap=3.6 + 1.3 * len(notes), handles=keys, ncols=3, columnspacing=1)


def _depth(mark: str, line: Line) -> float:
    return 0.4 + 0.6 * int(mark) / line.highest
