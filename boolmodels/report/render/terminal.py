"""The look of every terminal report: headings, tables and bars.

A terminal that lacks a glyph gets its stand-in from `glyphs`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from boolmodels.report.document import (
    Bar,
    Caution,
    Cell,
    Grid,
    GridRow,
    Remark,
    Section,
    Sheet,
    Stack,
    bare,
)
from boolmodels.report.formatting import printable, shortened
from boolmodels.results.attractor import VARIES

ACCENT = "cyan"
GOOD = "green"
BAD = "red"
CAUTION = "yellow"
QUIET = "dim"

_NARROWEST_TEXT = 24
_LEVEL_STYLES = {"off": "", "0": "", "any": QUIET}
_EIGHTHS = " ▏▎▍▌▋▊▉"


def plain(text: str, style: str = "") -> Text:
    """One line or paragraph that is never taken for markup or terminal control."""
    return Text(printable(text), style)


def heading(title: str, remark: str = "") -> Text:
    """A section's title after an empty line, with a quieter remark beside it."""
    line = Text.assemble("\n", plain(title, "bold"))
    return line.append_text(plain(f"  {remark}", QUIET)) if remark else line


def divider(title: str, width: int, *, first: bool = False) -> Text:
    """A line across the terminal that opens the report on one of several files."""
    line = Text(f"── {shortened(title, max(width - 8, 8))} ", QUIET)
    line.append("─" * (width - line.cell_len))
    return line if first else Text.assemble("\n", line)


def table(*columns: str) -> Table:
    """A table without borders. A title that begins with `>` is a column of numbers.

    Numbers are aligned to the right and never cut; text columns wrap.
    """
    titled = any(map(bare, columns))
    made = Table(box=None, padding=(0, 0, 0, 2), header_style=QUIET, show_header=titled)
    for title in columns:
        if title.startswith(">"):
            made.add_column(plain(title[1:]), justify="right", no_wrap=True)
        else:
            made.add_column(plain(bare(title)), overflow="fold")
    return made


def bar(share: Fraction | float, width: int, style: str = ACCENT) -> Text:
    """A share of `width` cells, to an eighth of a cell. Anything above zero is visible."""
    whole, part = divmod(max(round(share * width * 8), share > 0), 8)
    return Text(("█" * whole + _EIGHTHS[part].strip()).ljust(width), style, no_wrap=True)


def rendered(section: Section, *, first: bool = False) -> Iterator[RenderableType]:
    """The heading, then one renderable for each block that a terminal can show."""
    yield _FittedHeading(section, first)
    for block in section.blocks:
        if isinstance(block, Sheet):
            yield _FittedSheet(block)
        elif isinstance(block, Grid):
            yield _FittedGrid(block)
        elif isinstance(block, Caution | Remark):
            yield plain(block.text, CAUTION if isinstance(block, Caution) else QUIET)
        elif isinstance(block, str):
            yield plain(block)


def all_rendered(sections: Iterable[Section]) -> Iterator[RenderableType]:
    """A whole report."""
    for at, section in enumerate(sections):
        yield from rendered(section, first=not at)


class _FittedHeading:
    """A remark that fits a line of its own, but not beside the title, stands below it."""

    def __init__(self, section: Section, first: bool) -> None:
        self._section, self._first = section, first

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        title, remark, _ = self._section
        below = cell_len(remark) <= options.max_width < cell_len(f"{title}  {remark}")
        yield heading(title, "" if below else remark)[self._first :]
        if below:
            yield plain(remark, QUIET)


class _FittedSheet:
    """Where the last column's text gets too little room, titles that are names stand in steps
    above the table, then the bars go, and then that text moves below its row."""

    def __init__(self, sheet: Sheet) -> None:
        columns = zip(sheet.columns, *sheet.rows, strict=True)
        self._columns = [c for c in columns if not any(isinstance(x, Stack) for x in c)]

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, _filled(self._columns))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        def fits(columns: Sequence[Sequence[Cell]], least: int = _NARROWEST_TEXT) -> bool:
            *others, last = map(_width, columns)
            return sum(others) + min(last, least) <= options.max_width

        columns = self._columns
        if not fits(columns, options.max_width // 2):
            yield from _steps(columns, options.max_width)
            columns = [("^", *c[1:]) if str(c[0]).startswith("^") else c for c in columns]
        without_bars = [c for c in columns if not any(isinstance(x, Bar) for x in c)]
        if fitting := next(filter(fits, (columns, without_bars)), None):
            yield _filled(fitting)
            return
        *others_kept, (title, *texts) = without_bars
        lines = console.render_lines(_filled(others_kept), options, new_lines=True)
        titled = any(bare(str(column[0])) for column in others_kept)
        if str(title).startswith(">") or len(lines) != len(texts) + titled:
            yield _filled(without_bars)
            return
        yield from lines[0] if titled else ()
        for line, text in zip(lines[titled:], texts, strict=True):
            yield from line
            yield Padding.indent(_cell(text), 5)


def sheet_width(sheet: Sheet) -> int:
    return sum(map(_width, zip(sheet.columns, *sheet.rows, strict=True)))


def _steps(columns: Sequence[Sequence[Cell]], width: int) -> Iterator[Text]:
    line = ""
    for title, *cells in columns:
        if str(title).startswith("^"):
            name = shortened(str(title)[1:], max(width - len(line) - 2, 8))
            yield Text.assemble((line + "  ", QUIET), name)
            line += "  │".ljust(_width(["", *cells]))
        else:
            line += " " * _width([title, *cells])


def _width(column: Sequence[Cell]) -> int:
    """With the gap before it."""
    title, *cells = column
    texts = [bare(str(title)), *(_cell(cell).plain for cell in cells)]
    return 2 + max(cell_len(line) for text in texts for line in text.split("\n"))


def _filled(columns: Sequence[Sequence[Cell]]) -> Table:
    titles, *rows = zip(*columns, strict=True)
    made = table(*map(str, titles))
    for row in rows:
        cells = [*map(_cell, row[:-1]), _cell(row[-1], bar_width=20)]
        for title, cell in zip(titles, cells, strict=True):
            if str(title).startswith("^"):
                cell.stylize(_LEVEL_STYLES.get(cell.plain, ACCENT))
        made.add_row(*cells)
    return made


def _cell(cell: Cell, bar_width: int = 10) -> Text:
    if isinstance(cell, Bar):
        return bar(cell.share, bar_width)
    return Text("\n".join(map(printable, str(cell).split("\n"))))


class _FittedGrid:
    """The names stand to the right, where they can wrap. Many columns come in several bands."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        labels, rows = [shortened(label, 8) for label in self._grid.columns], self._grid.rows
        pitch = max(map(cell_len, labels)) + 1
        margin = max(len(row.group) for row in rows) + 4
        per_band = max((options.max_width - margin - _NARROWEST_TEXT) // pitch, 1)
        for first in range(0, len(labels), per_band):
            band = slice(first, first + per_band)
            made = table("", "", "")
            made.columns[0].no_wrap = made.columns[1].no_wrap = True
            head = "".join(label.rjust(pitch) for label in labels[band])[1:]
            made.add_row("", Text(head, QUIET), "")
            for at, row in enumerate(rows):
                group = "" if at and rows[at - 1].group == row.group else row.group
                made.add_row(Text(group, QUIET), _marks(row, band, pitch), plain(row.label))
            yield made


def _marks(row: GridRow, band: slice, pitch: int) -> Text:
    styles = {"0": QUIET, VARIES: CAUTION}
    marks = ((row.glyph(mark).rjust(pitch), styles.get(mark, ACCENT)) for mark in row.marks[band])
    return Text.assemble(*marks)[1:]
