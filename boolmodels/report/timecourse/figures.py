"""Probabilities over time as lines, as a heat map, stacked, and with a panel for each output."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from boolmodels.errors import OptionError
from boolmodels.report.document import INK, ON, OTHERS, PALETTE, Drawing
from boolmodels.report.formatting import count, is_vague, listed
from boolmodels.report.provenance import figure_title
from boolmodels.report.render.figure import GREY, label_length, literal, whole_ticks, without_frame
from boolmodels.report.timecourse import MOST_LINES, event_words, everyone, most_changing
from boolmodels.results.timecourse import Course, Courses, TimeCourse

_COLOURS = (*PALETTE[:6], PALETTE[7], "#8C6D31")  # yellow is too faint for a line
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)))
_LONGEST_NAME = 36
_FEW_TIMES = 30  # each then has its marker
_MOST_PANELS = 9
_MOST_ROWS = 150
_MOST_EVENT_LABELS = 6
_FAINTEST = 0.005  # a combination that never gets this likely would be a hairline
_LEAST_JUMP = 0.03
_PLOT = (4.5, 3.2)  # inches, without the legend


def lines(result: TimeCourse) -> Drawing:
    names = most_changing(result.courses, 3 * MOST_LINES // 2, result.outputs)

    def draw(axes: Axes) -> None:
        for rank, name in enumerate(names):
            course, look = result.courses[name], _look(rank)
            if any(course == result.courses[other] for other in names[:rank]):
                look["linestyle"] = (0, (2.5, 2.5))  # or it would hide the other
            _draw_course(axes, result, course, label=_label(name), **look)
        _frame(axes, result, "probability of being on")
        _title(axes, result)
        _legend(axes, _part(len(names), len(result.courses), "that change most"), [result])

    return Drawing(draw, (_PLOT[0] + 0.7 + _legend_width(names), _PLOT[1]))


def combinations(result: TimeCourse) -> Drawing:
    """Stacked, since they add up to 1."""
    if not result.combinations:
        raise OptionError("there are no combinations to draw: choose 2 to 12 with --outputs")
    values = {name: _ends(course)[0] for name, course in result.combinations.items()}
    likely = [name for name, own in values.items() if own.max() >= _FAINTEST and name != "none"]
    likely = likely[: len(_COLOURS)]
    alone = {name: c for name, c in zip(result.outputs, _COLOURS, strict=False) if name in likely}
    spare = (colour for colour in _COLOURS if colour not in alone.values())
    shown = {name: alone.get(name) or next(spare) for name in likely}
    layers = [(_label(name), values[name], colour) for name, colour in shown.items()]
    if rest := [own for name, own in values.items() if name not in (*shown, "none")]:
        layers.append((f"{count(len(rest))} more", np.sum(rest, axis=0), GREY))
    if "none" in values:
        layers.append(("none", values["none"], "#E4E7EA"))

    def draw(axes: Axes) -> None:
        labels, shares, colours = zip(*layers, strict=True)
        if _is_spread(result):
            step = "mid" if result.network.update == "synchronous" else None
            axes.stackplot(
                *_with_jumps(result, np.array(shares)), colors=colours, linewidth=0, step=step
            )
            _frame(axes, result, "probability")
        else:
            places = [f"{time:g}" for time in result.times]
            for own, top, colour in zip(shares, np.cumsum(shares, axis=0), colours, strict=True):
                axes.bar(places, own, bottom=top - own, color=colour, width=0.7)
            axes.set(xlabel=_axis(result), ylabel="probability")
        axes.set_ylim(0, 1)
        _title(axes, result)
        keys = [Patch(color=c, label=label) for label, c in zip(labels, colours, strict=True)]
        _legend(axes, "outputs that are on", [result], keys[::-1], bands=False)

    width = max(_legend_width([label for label, _, _ in layers]), 1.1)
    return Drawing(draw, (_PLOT[0] + 0.7 + width, _PLOT[1]))


def heatmap(result: TimeCourse) -> Drawing:
    """A row for each name, in the order in which they peak."""
    names = most_changing(result.courses, _MOST_ROWS, result.outputs)
    values = {name: _ends(result.courses[name])[0] for name in names}

    def onset(name: str) -> tuple[bool, int]:
        own = np.nan_to_num(values[name])
        return bool(np.ptp(own) < 0.02), int(np.argmax(own >= own.max() - np.ptp(own) / 2))

    names.sort(key=onset)
    shades = LinearSegmentedColormap.from_list("on", ["#FFFFFF", ON, "#06263F"])
    times = np.array(result.times, dtype=float)
    edges = np.arange(len(times) + 1) - 0.5
    if _is_spread(result):
        edges = np.array([times[0], *(times[1:] + times[:-1]) / 2, times[-1]])

    def draw(axes: Axes) -> None:
        rows = np.array([values[name] for name in names])
        looks: dict[str, Any] = {"cmap": shades.with_extremes(bad=OTHERS), "rasterized": True}
        mesh = axes.pcolormesh(edges, np.arange(len(names) + 1), rows, vmin=0, vmax=1, **looks)
        axes.hlines(range(1, len(names)), edges[0], edges[-1], color="white", linewidth=0.6)
        if _is_spread(result):
            _frame(axes, result, "")
        else:
            axes.set_xticks(range(len(times)), [f"{time:g}" for time in times])
            axes.set_xlabel(_axis(result))
        axes.set_ylim(len(names), 0)
        axes.set_yticks(np.arange(len(names)) + 0.5, list(map(_label, names)), fontsize=7.5)
        axes.tick_params(axis="y", length=0)
        without_frame(axes)
        _title(axes, result)
        part = _part(len(names), len(result.courses), "that change most")
        words = ["probability of being on", part, _sampling([result], bands=False)]
        bar = axes.figure.colorbar(mesh, ax=axes, shrink=min(1, 16 / len(names)), aspect=16)
        bar.set_label("\n".join(filter(None, words)), fontsize=8.5)
        bar.outline.set_visible(False)

    return Drawing(draw, (5.6 + _legend_width(names), max(1.1 + 0.135 * len(names), 2.8)))


def mutants(result: TimeCourse) -> Drawing:
    """A panel for each output or node, with the wild type in black."""
    names, compared = list(result.courses)[:_MOST_PANELS], everyone(result)
    across = 2 if len(names) == 4 else min(len(names), 3)
    down = -(-len(names) // across)
    parts = [_part(len(names), len(result.courses), "outputs and nodes")]
    if len(compared) > len(_COLOURS) * len(_DASHES):
        compared = compared[: len(_COLOURS) * len(_DASHES)]
        parts.append(_part(len(compared) - 1, len(result.mutants), "mutants"))

    def draw(axes: Axes) -> None:
        panels = _panels(axes, down, across, len(names))
        for at, (name, panel) in enumerate(zip(names, panels, strict=True)):
            for rank, (label, found) in enumerate(compared):
                look = _look(rank - 1) if rank else {"color": INK, "linewidth": 2.2}
                _draw_course(panel, result, found.courses[name], label=_label(label), **look)
            _frame(panel, result, "" if at % across else "probability of being on")
            panel.tick_params(labelleft=not at % across)
            if at < len(names) - across:
                panel.set_xlabel("")
            panel.set_title(_label(name), loc="left", pad=_title_gap(result))
        _legend(panels[across - 1], "\n".join(filter(None, parts)), [own for _, own in compared])

    legend = max(_legend_width([label for label, _ in compared]), 1.1)
    height = max(0.5 + 2.2 * down, 0.9 + 0.2 * len(compared))
    return Drawing(draw, (1.3 + (2.2 * across if across > 1 else 3.8) + legend, height))


DRAWINGS = {draw.__name__: draw for draw in (lines, combinations, heatmap, mutants)}


def _is_spread(result: TimeCourse) -> bool:
    """Whether an area may fill the gaps. A few chosen times get a column each instead."""
    times = result.times
    return len(times) > _FEW_TIMES or (len(times) > 1 and times == tuple(range(len(times))))


def _panels(axes: Axes, down: int, across: int, wanted: int) -> list[Axes]:
    """In the place of the given axes, which become the first of them."""
    place = axes.get_subplotspec()
    if wanted == 1:
        return [axes]
    if place is None:
        axes.set_axis_off()
        corners = ((at % across / across, 1 - (at // across + 1) / down) for at in range(wanted))
        return [axes.inset_axes((x, y, 0.9 / across, 0.75 / down)) for x, y in corners]
    grid = place.subgridspec(down, across)
    axes.set_subplotspec(grid[0])
    return [axes, *(axes.figure.add_subplot(grid[at]) for at in range(1, wanted))]


def _look(rank: int) -> dict[str, Any]:
    turn, place = divmod(rank, len(_COLOURS))
    return {"color": _COLOURS[place], "linestyle": _DASHES[turn], "linewidth": 1.6}


def _ends(course: Course) -> np.ndarray:
    """Rows of the values, without those that would mislead, and of the two ends."""
    points = [(np.nan if is_vague(low, high) else v, low, high) for v, low, high in course]
    return np.array(points, dtype=float).T


def _with_jumps(result: TimeCourse, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A clamp acts at an instant, so a line that leaps there runs on to that time first."""
    times = np.array(result.times, dtype=float)
    if result.network.update == "synchronous" or len(times) <= _FEW_TIMES:
        return times, rows
    places = np.flatnonzero(np.isin(times, [event.time for event in result.events if event.time]))
    places = places[places > 1]
    last, before, after = rows[:, places - 1], rows[:, places - 2], rows[:, places]
    leaps = np.abs(after - last) > 3 * np.abs(last - before) + _LEAST_JUMP
    ends = np.where(leaps, last, after)
    return np.insert(times, places, times[places]), np.insert(rows, places, ends, axis=1)


def _draw_course(axes: Axes, result: TimeCourse, course: Course, **look: Any) -> None:
    times, (values, lows, highs) = _with_jumps(result, _ends(course))
    marker = "o" if len(course) <= _FEW_TIMES else None
    axes.plot(times, values, marker=marker, markersize=3.2, clip_on=False, zorder=3, **look)
    if (lows < highs).any():
        axes.fill_between(times, lows, highs, color=look["color"], alpha=0.25, linewidth=0)


def _axis(result: TimeCourse) -> str:
    return "step" if result.network.update == "synchronous" else "time"


def _frame(axes: Axes, result: TimeCourse, ylabel: str) -> None:
    last = result.times[-1] or 1
    axes.set(xlabel=_axis(result), ylabel=ylabel, xlim=(0, last), ylim=(-0.02, 1.02))
    if result.network.update == "synchronous":
        whole_ticks(axes.xaxis)
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    events = [event for event in result.events if event.time <= last]
    for event in events:
        axes.axvline(event.time, color=GREY, linewidth=0.7, linestyle=(0, (3, 2)), zorder=2)
    for event, line in zip(events, _event_lines(result), strict=False):
        axes.annotate(
            literal(listed(event_words(event), 24)),
            (event.time, 1),
            (0, 2 + 9 * line),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            ha="left" if event.time < 0.08 * last else "center",
            va="bottom",
            fontsize=7.5,
            color="#555555",
        )


def _event_lines(result: TimeCourse) -> list[int]:
    """The line of each event's label. One that is near the one before stands above it."""
    last, found = result.times[-1], [0]
    times = [event.time for event in result.events if event.time <= last]
    near = last * (0.4 if result.mutants else 0.22)
    for before, time in pairwise(times):
        found.append((found[-1] + 1) % 3 if time - before < near else 0)
    return found if 0 < len(times) <= _MOST_EVENT_LABELS else []


def _title_gap(result: TimeCourse) -> float:
    return 6 + 10 * (max(_event_lines(result), default=-1) + 1)


def _title(axes: Axes, result: TimeCourse) -> None:
    axes.set_title(literal(figure_title(result.network), 70), loc="left", pad=_title_gap(result))


def _label(name: str) -> str:
    return literal(
        "\n+ ".join(name.split(" + ")) if len(name) > _LONGEST_NAME else name, _LONGEST_NAME
    )


def _legend_width(names: Sequence[str]) -> float:
    return 0.85 * label_length(line for name in names for line in _label(name).split("\n"))


def _part(shown: int, total: int, words: str) -> str:
    return f"{count(shown)} of {count(total)} {words}" if shown < total else ""


def _sampling(found: Sequence[Courses], bands: bool) -> str:
    runs = sorted({own.runs for own in found if own.runs})
    if not runs:
        return ""
    words = " to ".join(map(count, dict.fromkeys([runs[0], runs[-1]]))) + " runs"
    return f"{words},\n95% bands" if bands else words


def _legend(
    axes: Axes,
    title: str,
    found: Sequence[Courses],
    keys: Sequence[Artist] | None = None,
    bands: bool = True,
) -> None:
    """To the right, where it covers nothing, and above a word on the sampling."""
    keys = list(axes.get_legend_handles_labels()[0] if keys is None else keys)
    if sampling := _sampling(found, bands):
        keys.append(Patch(visible=False, label=sampling))
    options: Mapping[str, Any] = {"alignment": "left", "title_fontsize": 8.5, "handlelength": 1.5}
    legend = axes.legend(
        handles=keys,
        title=title or None,
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        frameon=False,
        **options,
    )
    if sampling:
        legend.get_texts()[-1].set(color=GREY, fontsize=7.5)
