"""All states flowing into their attractors, with the main path marked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise
from math import sqrt
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke

from boolmodels.report.document import INK, PALETTE, Drawing, colour
from boolmodels.report.formatting import WHOLE, assignments, counted, listed, percent, shortened
from boolmodels.report.graph.state_layout import Placement, Points, place
from boolmodels.report.provenance import extent, start_name
from boolmodels.report.render.figure import LEGEND_ROW, legend_below, literal
from boolmodels.report.words import active_nodes, attractor_words
from boolmodels.studies.state_flow import Flow
from boolmodels.studies.state_graph import state_names

MOST_STATES_DRAWN = 1 << 14

_WIDTH, _TALLEST = 9.0, 7.5  # inches
_MOST_SPELLED = 64  # states, each with its digits and arrows
_MOST_ARROWS = 200
_MOST_NUMBERED = 30  # steps of the main path


def flow_drawing(flow: Flow) -> Drawing:
    placement = _placed(flow)
    corner, far = _bounds(placement)
    size = far - corner
    inches = min(_WIDTH / size.real, _TALLEST / size.imag, 0.4)
    keys = _keys(flow)
    below = LEGEND_ROW * ((len(keys) + 1) // 2 + len(_caption(flow).split("\n")) + 1)
    draw = partial(_draw, flow, placement, 72 * inches, keys)
    return Drawing(draw, (_WIDTH, size.imag * inches + below + 0.5))


def _placed(flow: Flow) -> Placement:
    """A cycle is a ring. A set of states hangs, as a tree, from one of them."""
    roots, inside = [], {}
    for attractor, states in zip(flow.analysis.attractors, flow.attractors, strict=True):
        is_ring = attractor.is_cycle or all(len(flow.graph.successors[s]) == 1 for s in states)
        reached, seen = [states[0]], {states[0]}
        for state in reached:
            fresh = [other for other in flow.graph.successors[state] if other not in seen]
            seen.update(fresh)
            reached += fresh
            inside.update(dict.fromkeys(() if is_ring else fresh, state))
        roots.append(reached if is_ring else reached[:1])
    few = len(flow.graph.states) <= _MOST_SPELLED
    marked = range(len(flow.graph.states)) if few else [*flow.main_path, *inside]
    return place(roots, inside | flow.onward, marked, len(PALETTE))


def _bounds(placement: Placement) -> tuple[complex, complex]:
    xs, ys = placement.points.real, placement.points.imag
    margin = 2.5 + 0.03 * max(np.ptp(xs), np.ptp(ys))
    return complex(xs.min() - margin, ys.min() - 2), complex(xs.max() + margin, ys.max() + margin)


def _draw(flow: Flow, placement: Placement, unit: float, keys: list[Line2D], axes: Axes) -> None:
    """`unit` is the distance between neighbouring states, in points of type."""
    points, network = placement.points, flow.analysis.network
    colours = np.array([colour(basin) for basin in flow.basins])
    final = [state for states in flow.attractors for state in states]
    dot = min(0.62 * unit, 9)
    if len(points) <= _MOST_SPELLED:
        for source, target in flow.graph.edges():
            is_side = flow.onward.get(source, target) != target
            look = {"color": colours[source], "alpha": 0.35 if is_side else 1, "linewidth": 0.9}
            _arrow(axes, points[source], points[target], 1.6 * dot, **look)
    else:
        _draw_streams(flow, points, colours, unit, axes)
    axes.scatter(points.real, points.imag, dot**2, colours, linewidths=0, zorder=3)
    large = dot * 1.3 + (7 if len(final) <= _MOST_SPELLED else 0.5)
    ends = points[final].real, points[final].imag, large**2, colours[final]
    axes.scatter(*ends, edgecolors=INK, linewidths=min(large / 8, 1.2), zorder=6)
    _draw_main_path(flow, points, dot, axes)

    names = state_names(network)
    for state, point in zip(flow.graph.states, points, strict=True):
        spelled = state if len(points) <= _MOST_SPELLED else ""
        if text := f"{names.get(state, '')} {spelled}".strip():
            _label(axes, literal(text), point, (0, -large / 2 - 2), va="top", bold=state in names)
    heaviest = flow.analysis.attractors[: len(PALETTE)]
    for attractor, top in zip(heaviest, placement.tops, strict=False):
        _label(axes, percent(attractor.weight), top, (0, large / 2 + 2), va="bottom", bold=True)

    corner, far = _bounds(placement)
    axes.set(xlim=(corner.real, far.real), ylim=(corner.imag, far.imag), aspect="equal", anchor="N")
    axes.set_axis_off()
    axes.set_title(f"{literal(network.name)}: {extent(network)}")
    caption = {"title": literal(_caption(flow), WHOLE), "title_fontsize": 8.5}
    legend_below(axes, gap=0.3, handles=keys, ncols=2, **caption)


def _draw_streams(flow: Flow, points: Points, colours: Any, unit: float, axes: Axes) -> None:
    """The more states pass through a transition, the wider it is."""
    traffic = [1] * len(points)
    for state, following in reversed(flow.onward.items()):
        traffic[following] += traffic[state]
    others = [(at, to) for at, to in flow.graph.edges() if at != to and flow.onward.get(at) != to]
    sides = [edge for edge in others if edge[0] in flow.onward]
    faint = min(0.25, 6 / sqrt(len(sides) + 1))
    _lines(axes, points, sides, colors="#888888", linewidths=0.2, alpha=faint, rasterized=True)
    thin = min(0.09 * unit, 0.8)
    widths = [thin * (1 + 11 * sqrt((traffic[at] - 1) / len(points))) for at in flow.onward]
    sources = list(flow.onward)
    _lines(axes, points, flow.onward.items(), colors=colours[sources], linewidths=widths, alpha=0.6)
    within = [edge for edge in others if edge[0] not in flow.onward]
    if len(within) > _MOST_ARROWS:
        shades = colours[[source for source, _ in within]]
        _lines(axes, points, within, colors=shades, linewidths=2 * thin, alpha=0.7)
    else:
        for source, target in within:
            _arrow(axes, points[source], points[target], 9, color=INK, linewidth=1, zorder=5)


def _draw_main_path(flow: Flow, points: Points, dot: float, axes: Axes) -> None:
    path = flow.main_path
    numbered = len(path) <= _MOST_NUMBERED
    if len(path) > _MOST_ARROWS:
        _lines(axes, points, pairwise(path), colors=INK, linewidths=1.2, zorder=5)
        return
    for source, target in pairwise(path):
        gap = max(dot, 9) if numbered else 0
        _arrow(
            axes, points[source], points[target], gap, color=INK, linewidth=1.7, zorder=5, bend=0
        )
    for step, point in enumerate(points[list(path[:-1])] if numbered else ()):
        axes.scatter(point.real, point.imag, max(dot, 9.5) ** 2, INK, linewidths=0, zorder=6)
        centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 7}
        axes.annotate(str(step), (point.real, point.imag), color="white", fontsize=6, **centred)


def _lines(axes: Axes, points: Points, edges: Iterable[tuple[int, int]], **look: Any) -> None:
    if len(ends := points[np.array(list(edges), dtype=np.intp)]):
        segments = list(np.stack([ends.real, ends.imag], axis=-1))
        axes.add_collection(LineCollection(segments, capstyle="round", **look))


def _arrow(
    axes: Axes, start: complex, end: complex, gap: float, bend: float = 0.1, **look: Any
) -> None:
    if start != end:
        tail, head = (start.real, start.imag), (end.real, end.imag)
        look |= {"arrowstyle": "-|>", "mutation_scale": 8, "connectionstyle": f"arc3,rad={bend}"}
        axes.add_artist(FancyArrowPatch(tail, head, shrinkA=gap / 2, shrinkB=gap / 2, **look))


def _label(
    axes: Axes, text: str, point: complex, offset: tuple[float, float], *, va: str, bold: bool
) -> None:
    axes.annotate(
        text,
        (point.real, point.imag),
        offset,
        textcoords="offset points",
        ha="center",
        va=va,
        fontsize=9 if bold else 7,
        fontweight="bold" if bold else "normal",
        path_effects=[withStroke(linewidth=2.2, foreground="white")],
        zorder=8,
    )


def _keys(flow: Flow) -> list[Line2D]:
    analysis = flow.analysis
    texts = []
    for attractor in analysis.attractors[: len(PALETTE)]:
        active = listed(active_nodes(analysis.network, attractor.pattern), 32)
        steady = f": {active}" if active else ": all off" * (attractor.length == 1)
        texts.append(f"{percent(attractor.weight)}  {attractor_words(attractor)}{steady}")
    if rest := analysis.attractor_count - len(texts):
        weight = percent(1 - analysis.weight_of_first(len(texts)))
        texts.append(f"{weight}  {counted(rest, 'other attractor')}")
    return [
        Line2D([], [], linestyle="", marker="o", markersize=7, color=colour(rank), label=label)
        for rank, label in enumerate(literal(text, 90) for text in texts)
    ]


def _caption(flow: Flow) -> str:
    network = flow.analysis.network
    sentences = ["Each dot is a state; those of attractors have a dark rim."]
    if flow.graph.starts:
        reached = counted(len(flow.graph.states), "state")
        sentences.append(f"Shown: the {reached} reached from {shortened(start_name(network), 60)}.")
    if network.update == "asynchronous":
        sentences.append("A state stands with the attractor that it is most likely to reach.")
    if len(flow.graph.states) <= _MOST_SPELLED:
        sentences.append(f"Digits: {listed(network.space.nodes, WHOLE)}.")
    if network.fixed:
        sentences.append(f"Fixed: {listed(assignments(network.fixed))}.")
    if flow.main_path:
        sentences.append(f"In black: {path_words(flow)}.")
    return fill(" ".join(sentences), 125)


def path_words(flow: Flow) -> str:
    """`the way back to the fixed point G1 after a flip of Cln3, in 12 steps`."""
    analysis, states = flow.analysis, flow.graph.states
    start, goal = states[flow.main_path[0]], attractor_words(analysis.attractors[0])
    steps = counted(len(flow.main_path) - 1, "step")
    way = "way" if analysis.update == "synchronous" else "shortest way"
    if flow.graph.starts:
        origin = "the farthest state of the start" if flow.graph.starts[1:] else "the start"
        return f"the {way} from {origin} to the {goal}, in {steps}"
    for member in flow.attractors[0]:
        if len(flipped := _differing(analysis.nodes, start, states[member])) == 1:
            return f"the {way} back to the {goal} after a flip of {flipped[0]}, in {steps}"
    return f"the {way} to the {goal} from the farthest state, in {steps}"


def _differing(nodes: Sequence[str], one: str, other: str) -> list[str]:
    return [node for node, *levels in zip(nodes, one, other, strict=True) if len(set(levels)) > 1]
