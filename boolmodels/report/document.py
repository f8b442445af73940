"""The forms in which a result can be shown. Each report module has `views(result, ...)`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from boolmodels.arguments import require_choice
from boolmodels.errors import OptionError
from boolmodels.report.formatting import WHOLE
from boolmodels.results.attractor import VARIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from rich.console import RenderableType

T = TypeVar("T")

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart,
# with violet in the place of black, which is for marks.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#5B3F8C")
OTHERS = "#BBBBBB"


class Rows(NamedTuple):
    """A table of plain values, for CSV and for data frames."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]
    cut: str = ""
    """If these are not all rows: what they cover, and how to get the rest."""


class Drawing(NamedTuple):
    draw: Callable[[Axes], object]
    size: tuple[float, float] | None = None
    """Of a figure of its own, in inches, if the usual one does not suit it."""
    beside: Callable[[Axes], object] | None = None
    """A second panel to the right, which only a figure of its own has room for."""


@dataclass(frozen=True)
class Views:
    """Nothing is rendered, and nothing heavy imported, until one of these is called."""

    text: Callable[[int], Iterable[RenderableType]]
    """For a terminal of this width."""
    document: Callable[[], Mapping[str, object]]
    """For JSON. `format` and `version` are put before it."""
    tables: Mapping[str, Callable[[], Rows]]
    """By what one row stands for. The first is the default."""
    drawings: Mapping[str, Callable[[], Drawing]] = field(default_factory=dict)
    """By kind. The first is the default."""
    html: Callable[[], str] | None = None
    """For a notebook. By default, the text."""

    def table(self, rows: str | None = None) -> Rows:
        return _chosen("rows", rows, self.tables, "table")()

    def drawing(self, kind: str | None = None) -> Drawing:
        return _chosen("kind", kind, self.drawings, "figure")()


def _chosen(argument: str, name: str | None, choices: Mapping[str, T], what: str) -> T:
    if not choices:
        raise OptionError(f"this result has no {what}")
    if name is None:
        return next(iter(choices.values()))
    require_choice(argument, name, list(choices))
    return choices[name]


def colour(rank: int) -> str:
    """That of a phenotype or a basin, counted from 0. The light ones share a grey."""
    return PALETTE[rank] if rank < len(PALETTE) else OTHERS


class Bar(NamedTuple):
    """A cell that shows a share of 1."""

    share: Fraction | float
    rank: int = 0
    """Gives its colour on a page."""


class Stack(NamedTuple):
    """A cell that shows shares side by side, coloured by rank. A terminal leaves it out."""

    shares: Sequence[Fraction | float]


Cell = str | Bar | Stack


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

    def without_empty_columns(self) -> Sheet:
        kept = [at for at in range(len(self.columns)) if any(row[at] for row in self.rows)]
        return Sheet([self.columns[at] for at in kept], [[r[at] for at in kept] for r in self.rows])


def bare(title: str) -> str:
    """A column's title without the mark of its kind."""
    return title[1:] if title.startswith((">", "^")) else title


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


class Picture(NamedTuple):
    """A figure. Only a page shows it, as it does the kinds below."""

    drawing: Drawing
    description: str


class Code(NamedTuple):
    text: str


class Markup(NamedTuple):
    """HTML of our own making, in which all that a user wrote is escaped already."""

    html: str


class Group(NamedTuple):
    """Blocks that are folded away behind a summary, or without one stand side by side."""

    blocks: Sequence[Block]
    summary: str = ""


Block = str | Caution | Remark | Sheet | Grid | Picture | Code | Markup | Group


class Section(NamedTuple):
    title: str
    remark: str
    blocks: Sequence[Block]


def plot_format(path: str | os.PathLike[str]) -> str:
    """`png`, `svg` or `pdf`, by the file's extension."""
    format = Path(path).suffix[1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise OptionError(f"cannot write {path}: a plot's name must end in .png, .svg or .pdf")
    return format


class Room(NamedTuple):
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


def terminal_room(width: int, top: int | None) -> Room:
    """Whoever gives `--top` has asked for the attractors, and sees more of each."""
    width = max(width, 60)
    cycles, nodes = (1, 12) if top is None else (16, 40)
    return Room(width, width, 8, conditions=16, columns=32, cycles=cycles, nodes=nodes, sizes=14)
