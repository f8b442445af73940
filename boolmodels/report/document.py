"""What a report is made of, so that a terminal, a page and a notebook say the same things.

Each command's module has `views(result)`. Its `Views` give sections of blocks for people, data and
tables for programs, and drawings. All are plain values, which `render/` turns into text and files.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from boolmodels.arguments import require_choice
from boolmodels.errors import OptionError
from boolmodels.records import dataclass
from boolmodels.report.formatting import WHOLE, printable, text_width
from boolmodels.results.attractor import VARIES
from boolmodels.results.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart,
# with violet in the place of black, which is for marks.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#5B3F8C")
OTHERS = "#BBBBBB"
ON, OFF, VARYING = PALETTE[0], "#E8EDF1", "#F0B429"
INK = "#1C2126"


def colour(rank: int) -> str:
    """That of a phenotype or a basin, counted from 0. The light ones share a grey."""
    return PALETTE[rank] if rank < len(PALETTE) else OTHERS


def tint(colour: str, strength: float) -> str:
    """`#RRGGBB`, mixed with white."""
    channels = (round(255 - strength * (255 - value)) for value in bytes.fromhex(colour[1:]))
    return "#" + bytes(channels).hex().upper()


class Bar(NamedTuple):
    """A cell that shows a share of 1."""

    share: Fraction | float
    rank: int = 0
    """Gives its colour on a page."""
    length: int = 10
    """Characters in a terminal. In the last column it has at least 20."""


class Stack(NamedTuple):
    """A cell that shows shares side by side, coloured by rank. A terminal leaves it out."""

    shares: Sequence[Fraction | float]


Tone = Literal["", "strong", "quiet", "accent", "good", "bad", "caution"]

Span = tuple[str, Tone]


class Styled(NamedTuple):
    """A paragraph or a cell whose parts have tones."""

    spans: Sequence[Span]
    indent: int = 0

    @property
    def text(self) -> str:
        return "".join(text for text, _ in self.spans)


def styled(*parts: str | Span, indent: int = 0) -> Styled:
    return Styled([(part, "") if isinstance(part, str) else part for part in parts], indent)


class Verbatim(NamedTuple):
    """Lines that are never wrapped: a picture in characters, or a `file:line` to click on."""

    lines: Sequence[Styled]


class Stanza(NamedTuple):
    """A cell of several styled lines."""

    lines: Sequence[Styled]


Cell = str | Styled | Stanza | Bar | Stack


class Caution(NamedTuple):
    """A paragraph that limits how far the result can be trusted."""

    text: str


class Remark(NamedTuple):
    """A quiet paragraph: a legend, or how to get more."""

    text: str


class Sheet(NamedTuple):
    """A table. A title that begins with `>` heads a column of numbers.

    One that begins with `^` is a node's name, above its levels: `on`, `off`, `2` or `any`.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def width(self) -> int:
        """In a terminal, if nothing wraps."""
        return sum(map(column_width, zip(self.columns, *self.rows, strict=True)))

    def without_empty_columns(self) -> Sheet:
        kept = [at for at in range(len(self.columns)) if any(row[at] for row in self.rows)]
        return Sheet([self.columns[at] for at in kept], [[r[at] for at in kept] for r in self.rows])


def bare(title: str) -> str:
    """A column's title without the mark of its kind."""
    return title[1:] if title.startswith((">", "^")) else title


def column_width(column: Sequence[Cell]) -> int:
    """Of a title and the cells below it, with the gap before them."""

    def width(cell: Cell) -> int:
        if isinstance(cell, Bar | Stack):
            return cell.length if isinstance(cell, Bar) else 0
        if isinstance(cell, Stanza):
            return max(map(width, cell.lines))
        lines = cell.split("\n") if isinstance(cell, str) else [cell.text]
        return max(text_width(printable(line)) for line in lines)

    title, *cells = column
    return 2 + max(map(width, [bare(str(title)), *cells]))


class GridRow(NamedTuple):
    group: str
    label: str
    marks: str
    """For each column a level, or `VARIES`."""
    highest: int = 1

    def glyph(self, mark: str) -> str:
        if mark == "1" and self.highest == 1:
            return "■"
        return {"0": "·", VARIES: "~"}.get(mark, mark)


class Grid(NamedTuple):
    """Nodes by attractors, or by the steps of a cycle."""

    columns: Sequence[str]
    rows: Sequence[GridRow]


class Trace(NamedTuple):
    """One series of a chart: probabilities by their place on the horizontal axis."""

    label: str
    points: Mapping[float, Estimate] | Mapping[int, Estimate]
    kind: Literal["measured", "theory"] = "measured"


class Chart(NamedTuple):
    """Probabilities drawn with characters. Only a terminal shows it; a page takes a `Picture`."""

    axis: str
    """A short name for the horizontal axis, which begins at 0."""
    traces: Sequence[Trace]
    """The first lies on top, and has its intervals drawn."""
    level: tuple[str, Estimate] | None = None
    """A horizontal line, and its label."""


class Beside(NamedTuple):
    """A table and its chart or figure, side by side where there is room."""

    sheet: Sheet
    view: Chart | Picture


class Picture(NamedTuple):
    """A figure. Only a page shows it, as it does the kinds below."""

    drawing: Drawing
    description: str


class Code(NamedTuple):
    text: str


class Effect(NamedTuple):
    """How a link is drawn. Each effect has its own head, so that a diagram also reads in grey."""

    verb: str
    colour: str
    head: Sequence[complex]
    """The outline, for a link that points to the right and ends at 0."""


_DIAMOND = (0, -5 + 4j, -10, -5 - 4j)
EFFECTS = {
    "activates": Effect("activates", "#27587A", (0, -9 + 4j, -9 - 4j)),
    "inhibits": Effect("inhibits", "#D55E00", (6j, -2.2 + 6j, -2.2 - 6j, -6j)),
    "both": Effect("can activate or inhibit", "#7A4FA3", _DIAMOND),
    "unknown": Effect("regulates", "#777777", _DIAMOND),
}
BOX_LINE = 14
"""Pixels between the lines in a box, whose type has 12."""


class Box(NamedTuple):
    """A node of a diagram. Points are complex numbers, in pixels, with y downward."""

    name: str
    lines: Sequence[str]
    note: str
    """A smaller line below those of the name."""
    role: str
    """`input`, `output`, or empty."""
    fill: str
    state: str
    """What the fill stands for."""
    centre: complex = 0
    corner: complex = 0
    """The lower right one, from the centre."""

    @property
    def ink(self) -> str:
        return "#FFFFFF" if sum(bytes.fromhex(self.fill[1:])) < 420 else INK


class Link(NamedTuple):
    source: int
    target: int
    effect: str
    faint: bool
    curve: Sequence[complex] = ()
    """A point, and then two controls and an end for each cubic piece."""
    head: Sequence[complex] = ()

    @property
    def colour(self) -> str:
        return tint(EFFECTS[self.effect].colour, 0.3 if self.faint else 1)


class Diagram(NamedTuple):
    """The wiring. Only a page and a figure show it."""

    title: str
    boxes: Sequence[Box]
    links: Sequence[Link]
    fills: Mapping[str, str]
    """By colour, its meaning."""
    notes: Sequence[str]

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The upper left corner, and the lower right."""
        points = [box.centre + side * box.corner for box in self.boxes for side in (1, -1)]
        for link in self.links:  # the middle of a curve, where it bulges most
            points += [*link.curve[::3], (sum(link.curve[:4]) + 2 * sum(link.curve[1:3])) / 8]
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return complex(min(xs) - 10, min(ys) - 10), complex(max(xs) + 10, max(ys) + 10)

    @property
    def is_dense(self) -> bool:
        return len(self.links) > max(60, 3 * len(self.boxes))

    @property
    def stroke(self) -> float:
        """The width of a link."""
        return 1.0 if self.is_dense else 1.4


class Folded(NamedTuple):
    """Blocks that open on a click."""

    summary: str
    blocks: Sequence[Block]


Block = (
    str
    | Caution
    | Remark
    | Styled
    | Verbatim
    | Sheet
    | Grid
    | Chart
    | Beside
    | Picture
    | Code
    | Diagram
    | Folded
)


class Section(NamedTuple):
    """Without a title it has no heading. That of the first section is the main one."""

    title: str
    remark: str
    blocks: Sequence[Block]


class Room(NamedTuple):
    """How much of a result a terminal has room for, and how much a page."""

    names: int
    """Characters for one list of names."""
    width: int
    """Characters in a line."""
    phenotypes: int
    conditions: int
    columns: int
    """Of a grid: attractors, or steps."""
    cycles: int
    """Attractors that are shown from within, state by state or by activity."""
    nodes: int
    """Rows of a grid or a table."""
    sizes: int
    """Values of h."""

    @property
    def is_page(self) -> bool:
        return self.names == WHOLE


PAGE = Room(WHOLE, 130, phenotypes=12, conditions=32, columns=64, cycles=10, nodes=25, sizes=16)


def room_for(width: int, top: int | None = None) -> Room:
    """Whoever gives `--top` has asked for the attractors, and sees more of each."""
    if width == WHOLE:
        return PAGE
    width = max(width, 60)
    cycles, nodes = (1, 12) if top is None else (16, 40)
    return Room(width, width, 8, conditions=16, columns=32, cycles=cycles, nodes=nodes, sizes=14)


class Rows(NamedTuple):
    """A table of plain values, for CSV and for data frames."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]
    cut: str = ""
    """If these are not all rows: what they cover, and how to get the rest."""


Panel = Callable[["Axes"], object]


class Drawing(NamedTuple):
    """A figure that is yet to be drawn, on axes of our own or of the user."""

    draw: Panel
    size: tuple[float, float] | None = None
    """Of a figure of its own, in inches, if the usual one does not suit it."""
    beside: Panel | None = None
    """A second panel to the right, which only a figure of its own has room for."""


def plot_format(path: str | os.PathLike[str]) -> str:
    """`png`, `svg` or `pdf`, by the file's extension."""
    format = Path(path).suffix[1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise OptionError(f"cannot write {path}: a plot's name must end in .png, .svg or .pdf")
    return format


@dataclass(frozen=True)
class Views:
    """The forms of one result. Nothing is built, and nothing heavy imported, until it is called."""

    sections: Callable[[int], Iterable[Section]]
    """For a terminal of this width. `WHOLE` stands for a notebook or a page."""
    data: Callable[[], Mapping[str, object]]
    """For JSON. `format` and `version` are put before it."""
    tables: Mapping[str, Callable[[], Rows]]
    """By what one row stands for. The first is the default."""
    drawings: Mapping[str, Callable[[], Drawing]] = field(default_factory=dict)
    """By kind. The first is the default."""
    page: Callable[[], Iterable[Section]] | None = None
    """If a page to send holds more than a notebook shows."""

    def table(self, rows: str | None = None) -> Rows:
        """With distinct titles: a later `weight`, which is then a node, becomes `weight_`."""
        table = _chosen("rows", rows, self.tables, "table")()
        taken: dict[str, None] = {}
        for title in table.columns:
            while title in taken:
                title += "_"
            taken[title] = None
        return table._replace(columns=list(taken))

    def drawing(self, kind: str | None = None) -> Drawing:
        return _chosen("kind", kind, self.drawings, "figure")()


def _chosen(argument: str, name: str | None, choices: Mapping[str, T], what: str) -> T:
    if not choices:
        raise OptionError(f"this result has no {what}")
    if name is None:
        return next(iter(choices.values()))
    require_choice(argument, name, list(choices))
    return choices[name]
