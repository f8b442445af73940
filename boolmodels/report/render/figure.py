"""The style of every plot, how it is saved, and how a P_ret curve and a diagram are drawn.

No pyplot for files: it would pick a window system and keep figures alive. Importing this module
imports matplotlib, which takes half a second.
"""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from math import nan, sqrt
from textwrap import fill
from typing import Any

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch
from matplotlib.path import Path
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from boolmodels.arguments import require_path
from boolmodels.errors import OptionError
from boolmodels.formats.guard import write_result
from boolmodels.report.document import (
    BOX_LINE,
    EFFECTS,
    INK,
    PALETTE,
    Box,
    Diagram,
    Drawing,
    Panel,
    plot_format,
)
from boolmodels.report.formatting import WHOLE, is_vague, shortened
from boolmodels.results.curve import Curve

COLOURS = (*PALETTE[:6], "#000000")
GREY = "#777777"
PRET_LABEL = r"$P_\mathrm{ret}(h)$"
SIZE = (5.2, 3.6)
TWO_PANELS = (8.4, 3.4)
LEGEND_ROW = 0.19  # inches

_DPI = 300
_MOST_PIXELS, _LONGEST_SIDE = 40e6, 30_000
_PIXEL = 0.7  # of a diagram, in points

_STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "font.size": 10,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "savefig.dpi": _DPI,
    "pdf.fonttype": 42,  # journals refuse the default Type 3 fonts
    "svg.hashsalt": "boolmodels",  # otherwise the ids in an SVG are random
}
_WITHOUT_DATES: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
}
_MOST_MARKERS = 40


@contextmanager
def styled_figure(size: tuple[float, float] = SIZE) -> Iterator[Figure]:
    """A figure in our style, whatever the user's matplotlibrc says. Render it inside the block."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure(figsize=size, layout="constrained")


def render(figure: Figure, format: str) -> bytes:
    """The figure as a PNG, SVG or PDF. The same figure gives the same bytes."""
    image = io.BytesIO()
    inches = figure.get_size_inches()
    dpi = min(_DPI, sqrt(_MOST_PIXELS / inches.prod()), _LONGEST_SIDE / inches.max())
    figure.savefig(image, format=format, dpi=dpi, metadata=_WITHOUT_DATES[format])
    return image.getvalue()


@contextmanager
def plot_to(path: str | os.PathLike[str], size: tuple[float, float] = SIZE) -> Iterator[Figure]:
    """A figure to draw on, which is written whole when the block ends without an error."""
    format = plot_format(path)
    with styled_figure(size) as figure:
        yield figure
        write_result(path, render(figure, format))


def save_drawing(drawing: Drawing, path: str | os.PathLike[str]) -> Axes:
    """As PNG, SVG or PDF, by the extension. It never replaces a model."""
    with plot_to(path, drawing.size or SIZE) as figure:
        return _fill(figure, drawing)


def image_of(drawing: Drawing, format: str) -> bytes:
    with styled_figure(drawing.size or SIZE) as figure:
        _fill(figure, drawing)
        return render(figure, format)


def draw_on(drawing: Drawing, axes: Axes | None = None) -> Axes:
    """On a user's axes, in their style. Without any, on a new figure that a notebook shows."""
    if axes is None:
        from matplotlib import pyplot

        with style.context(_STYLE):
            return _fill(pyplot.figure(figsize=drawing.size or SIZE, layout="constrained"), drawing)
    drawing.draw(axes)
    return axes


def place_drawing(drawing: Drawing, path: str | os.PathLike[str] | None, ax: Axes | None) -> Axes:
    """Into a file, on a user's axes, both, or on a new figure."""
    if ax is not None and not isinstance(ax, Axes):
        raise OptionError(f"ax must be matplotlib axes, not a {type(ax).__name__}")
    if path is None:
        return draw_on(drawing, ax)
    require_path("path", path)
    if ax is None:
        return save_drawing(drawing, path)
    format = plot_format(path)
    write_result(path, render(draw_on(drawing, ax).figure.figure, format))
    return ax


def _fill(figure: Figure, drawing: Drawing) -> Axes:
    drawing.draw(axes := figure.add_subplot(1, 2 if drawing.beside else 1, 1))
    if drawing.beside:
        drawing.beside(figure.add_subplot(1, 2, 2))
    return axes


def legend_below(axes: Axes, gap: float = 4.2, **options: Any) -> None:
    """Where it covers nothing. `gap` leaves room for the labels of the axis, in font sizes."""
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=gap, frameon=False, **options
    )


def without_frame(axes: Axes) -> None:
    for spine in axes.spines.values():
        spine.set_visible(False)


def label_length(labels: Iterable[str]) -> float:
    """Of the longest, in inches and in small type."""
    return 0.075 * max(map(len, labels), default=0)


def literal(text: str, limit: int = 60) -> str:
    """A user's text as a label: `$` starts no formula, and a leading `_` hides no legend entry."""
    label = "\n".join(shortened(line, limit) for line in text.split("\n")).replace("$", r"\$")
    return " " + label if label.startswith("_") else label


def titled_panels(title: str, first: Panel, second: Panel | None = None) -> Drawing:
    def draw(axes: Axes) -> None:
        first(axes)
        axes.set_title(title, loc="left")

    return Drawing(draw, TWO_PANELS, second) if second else Drawing(draw)


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def pret_axes(axes: Axes) -> Axes:
    """Label and scale axes for P_ret against h."""
    axes.set(xlabel="nodes flipped, $h$", ylabel=PRET_LABEL, ylim=(-0.02, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return axes


def draw_curve(axes: Axes, curve: Curve, *, per: int = 1, **line: Any) -> None:
    """Draw P_ret against h / `per`, with its 95% intervals as a band. `line` goes to `plot`."""
    sizes = [h / per for h in curve.points]
    values, lows, highs = ([float(point[at]) for point in curve.points.values()] for at in range(3))
    if len(sizes) > _MOST_MARKERS:
        line.setdefault("markevery", 0.05)
    values = [nan if is_vague(*ends) else v for v, *ends in zip(values, lows, highs, strict=True)]
    (drawn,) = axes.plot(sizes, values, **{"marker": "o", **line})
    if lows != highs:
        axes.fill_between(sizes, lows, highs, color=drawn.get_color(), alpha=0.22, linewidth=0)


def legend_in_line(axes: Axes, handles: Sequence[Artist]) -> None:
    """In one line, under the label of the horizontal axis."""
    below = ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
    if handles:
        axes.legend(
            handles=list(handles),
            ncols=len(handles),
            loc="upper center",
            bbox_to_anchor=(0.5, 0.0),
            bbox_transform=axes.transAxes + below,
            handlelength=1.1,
            columnspacing=1.2,
        )


def diagram_drawing(diagram: Diagram) -> Drawing:
    """As large as it takes to keep the type readable."""
    corner, far = diagram.bounds
    size = (far - corner) * _PIXEL / 72
    width = max(size.real + 0.2, 5)
    title, notes = (
        "\n".join(literal(fill(line, int(width * per_inch)), WHOLE) for line in lines)
        for lines, per_inch in ((diagram.title.split("\n"), 12), (diagram.notes, 14))
    )
    keys = _diagram_keys(diagram)
    columns = max(min(len(keys), int(width / (0.6 + label_length(map(_label, keys))))), 1)
    rows = -(-len(keys) // columns) + len(notes.splitlines()) + len(title.splitlines())

    def draw(axes: Axes) -> None:
        for faint in (True, False):
            links = [link for link in diagram.links if link.faint == faint]
            colours = [link.colour for link in links]
            curves = [_path(link.curve, Path.CURVE4) for link in links]
            heads = [_path(link.head, Path.LINETO) for link in links]
            lines: dict[str, Any] = {"facecolors": "none", "linewidths": diagram.stroke * _PIXEL}
            axes.add_collection(PathCollection(curves, edgecolors=colours, **lines))
            axes.add_collection(PathCollection(heads, facecolors=colours, linewidths=0))
        for box in diagram.boxes:
            _draw_box(box, axes)
        axes.set(xlim=(corner.real, far.real), ylim=(far.imag, corner.imag), aspect="equal")
        axes.set_axis_off()
        axes.set_title(title)
        if keys or notes:
            legend_below(axes, 0.3, handles=keys, ncols=columns, title=notes, title_fontsize=8.5)

    return Drawing(draw, (width, size.imag + LEGEND_ROW * rows + 0.5))


def _path(points: Sequence[complex], code: Any) -> Path:
    return Path([(p.real, p.imag) for p in points], [Path.MOVETO, *[code] * (len(points) - 1)])


def _border(role: str) -> dict[str, Any]:
    return {
        "edgecolor": INK if role == "output" else "#59636E",
        "linewidth": (2.2 if role == "output" else 1) * _PIXEL,
        "linestyle": (0, (4, 3)) if role == "input" else "-",
    }


def _draw_box(box: Box, axes: Axes) -> None:
    first, size = box.centre - box.corner, 2 * box.corner
    look = {"boxstyle": "round,pad=0,rounding_size=6", "facecolor": box.fill, **_border(box.role)}
    axes.add_artist(FancyBboxPatch((first.real, first.imag), size.real, size.imag, **look))
    for row, line in enumerate([*box.lines, box.note]):
        type_size = (12 if row < len(box.lines) else 10) * _PIXEL
        place = box.centre.real, first.imag + 16 + row * BOX_LINE
        text = axes.text(*place, line, size=type_size, color=box.ink, ha="center", parse_math=False)
        text.set_in_layout(False)


def _diagram_keys(diagram: Diagram) -> list[Artist]:
    used, roles = {link.effect for link in diagram.links}, {box.role for box in diagram.boxes}
    heads = {"activates": ">", "inhibits": "|"}
    ending: dict[str, Any] = {"markersize": 6, "markeredgewidth": 1.5}
    return [
        *(
            Line2D([], [], color=colour, label=verb, marker=heads.get(name, "d"), **ending)
            for name, (verb, colour, _) in EFFECTS.items()
            if name in used
        ),
        *(Patch(color=colour, label=text) for colour, text in diagram.fills.items()),
        *(Patch(fill=False, label=r, **_border(r)) for r in ("input", "output") if r in roles),
    ]


def _label(key: Artist) -> str:
    return str(key.get_label())
