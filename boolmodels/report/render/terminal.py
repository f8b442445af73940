"""Sections as text for a terminal: headings, tables, bars, grids and charts, fitted to its width.

rich wraps whatever is too wide. A table that fits is only padded, which is done here, since rich
would take longer over that than a small analysis takes.

A terminal that lacks a glyph gets its stand-in from `formatting.stand_ins`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import count, cycle, groupby, zip_longest
from math import floor, log10
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.segment import Segment, SegmentLines
from rich.text import Text

from boolmodels.report.document import (
    Bar,
    Beside,
    Caution,
    Cell,
    Chart,
    Grid,
    GridRow,
    Remark,
    Section,
    Sheet,
    Span,
    Stack,
    Stanza,
    Styled,
    Tone,
    Trace,
    Verbatim,
    bare,
    column_width,
    styled,
)
from boolmodels.report.formatting import is_vague, printable, shortened, text_width
from boolmodels.results.attractor import VARIES

if TYPE_CHECKING:
    from rich.table import Table

_Line = list[tuple[str, str]]
"""Pieces of text, each with its style."""

_STYLES: Mapping[Tone, str] = {
    "": "",
    "strong": "bold",
    "quiet": "dim",
    "accent": "cyan",
    "good": "green",
    "bad": "red",
    "caution": "yellow",
}
_QUIET, _ACCENT, _CAUTION = _STYLES["quiet"], _STYLES["accent"], _STYLES["caution"]

_WIDEST = 100
_NARROWEST_CHART = 33
_WIDEST_UNWRAPPED = 16  # so narrow a column leaves the wrapping to the last
_GAP = 3
_LAST_BAR = 20
_NARROWEST_TEXT = 24
_LEVEL_STYLES = {"off": "", "0": "", "any": _QUIET}
_EIGHTHS = " ▏▎▍▌▋▊▉"
_CHART_ROWS = 10
_AXIS_MARGIN = len("1.0 ┤")
_WIDEST_STEP = 6  # columns from one whole number to the next
# Each differs in its shape too, for terminals without colour.
_MARKS: tuple[Span, ...] = (
    ("●", "accent"),
    ("○", "good"),
    ("▲", "bad"),
    ("△", "caution"),
    ("◆", ""),
    ("◇", "accent"),
    ("■", "good"),
    ("×", "bad"),
)
_THEORY: Span = ("·", "caution")
_LEVEL: Span = ("─", "quiet")
_INTERVAL: Span = ("░", "accent")
_BLANK: Span = (" ", "")


def terminal_width() -> int:
    return _console().width


def terminal_text(
    sections: Iterable[Section], width: int | None = None, *, continued: bool = False
) -> str:
    """With colours if stdout takes them, and without the blanks that rich pads its tables with.

    `continued` sets the first heading off from what was printed before.
    """
    console = _console()
    console.width = width or console.width
    with console.capture() as captured:
        for renderable in _rendered(sections, continued):
            console.print(renderable, crop=False)
    return "\n".join(line.rstrip(" ") for line in captured.get().split("\n"))


def show_on_stderr(section: Section) -> None:
    _console(stderr=True).print(Group(*_rendered([section], continued=False)))


@contextmanager
def progress_display() -> Iterator[Callable[[float, float, str, Section | None], None]]:
    """A bar on stderr that vanishes after the block.

    It is told a share, seconds, a stage, and what stands beneath it.
    """
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    console = _console(stderr=True)
    laid_out: tuple[Section | None, list[list[Segment]]] = None, []

    def draw(share: float, seconds: float, stage: str, beneath: Section | None) -> None:
        nonlocal laid_out
        line = Table.grid(padding=(0, 1))
        line.add_row(
            ProgressBar(total=1, completed=share, width=20),
            f"{share:4.0%} {seconds:3.0f} s",
            Text(stage, no_wrap=True, overflow="ellipsis"),
        )
        if beneath and beneath is not laid_out[0]:  # once, since it takes time from the work
            whole = Group(*_rendered([beneath], continued=True))
            laid_out = beneath, console.render_lines(whole, pad=False)
        # Lines that scrolled off the screen could not be erased.
        lines = laid_out[1][: max(console.height - 2, 0)]
        live.update(Group(line, SegmentLines(lines, new_lines=True)), refresh=True)

    with Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:
        yield draw


def _console(*, stderr: bool = False) -> Console:
    """One on which plain strings are text, not markup."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False, force_jupyter=False)
    made.width = min(made.width, _WIDEST) or 80
    return made


def _plain(text: str, style: str = "") -> Text:
    """One line or paragraph that is never taken for markup or terminal control."""
    return Text(printable(text), style)


def _heading(title: str, remark: str = "") -> Text:
    """A section's title after an empty line, with a quieter remark beside it."""
    line = Text.assemble("\n", _plain(title, "bold"))
    return line.append_text(_plain(f"  {remark}", _QUIET)) if remark else line


def _table(*columns: str) -> Table:
    """A table without borders. A title that begins with `>` is a column of numbers.

    Numbers are aligned to the right and never cut; text columns wrap.
    """
    from rich.table import Table

    titled = any(map(bare, columns))
    made = Table(box=None, padding=(0, 0, 0, 2), header_style=_QUIET, show_header=titled)
    for title in columns:
        if title.startswith(">"):
            made.add_column(_plain(title[1:]), justify="right", no_wrap=True)
        else:
            made.add_column(_plain(bare(title)), overflow="fold")
    return made


def _bar(share: Fraction | float, width: int) -> str:
    """A share of `width` cells, to an eighth of a cell. Anything above zero is visible."""
    whole, part = divmod(max(round(share * width * 8), share > 0), 8)
    return ("█" * whole + _EIGHTHS[part].strip()).ljust(width)


def _rendered(sections: Iterable[Section], continued: bool) -> Iterator[RenderableType]:
    """Blocks that only a page can show are left out."""
    for at, section in enumerate(sections):
        if section.title:
            yield _FittedHeading(section, first=not (at or continued))
        for block in section.blocks:
            match block:
                case Sheet():
                    yield _FittedSheet(block)
                case Grid():
                    yield _FittedGrid(block)
                case Chart():
                    yield _FittedChart(block)
                case Beside(sheet, Chart() as chart):
                    yield _FittedChart(chart, sheet)
                case Caution(text) | Remark(text):
                    yield _plain(text, _CAUTION if isinstance(block, Caution) else _QUIET)
                case Styled():
                    yield Padding(_styled(block), (0, 0, 0, block.indent), expand=False)
                case Verbatim(lines):
                    yield from map(_Unwrapped, lines)
                case str():
                    yield _plain(block)


def _styled(line: Styled) -> Text:
    return Text.assemble(*_pieces(line))


class _Unwrapped:
    def __init__(self, line: Styled) -> None:
        self._line = line

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from (Text(" " * self._line.indent) + _styled(self._line)).render(console, "\n")


class _FittedChart:
    """Beside its table if there is room, and otherwise below it."""

    def __init__(self, chart: Chart, sheet: Sheet | None = None) -> None:
        self._chart, self._sheet = chart, sheet

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        def drawn(width: int) -> Text:
            return Text("\n", no_wrap=True).join(map(_styled, _chart_lines(self._chart, width)))

        sheet = self._sheet
        if sheet and (beside := options.max_width - sheet.width - _GAP) >= _NARROWEST_CHART:
            if lines := _side_by_side(sheet, _chart_lines(self._chart, beside), options.max_width):
                yield from _segments(lines, console)
                return
            from rich.table import Table

            both = Table.grid(padding=(0, _GAP))
            both.add_row(_FittedSheet(sheet), drawn(beside))
            yield both
        else:
            yield from (_FittedSheet(sheet), "") if sheet else ()
            yield drawn(max(options.max_width, 20))


class _FittedHeading:
    """A remark that fits a line of its own, but not beside the title, stands below it."""

    def __init__(self, section: Section, first: bool) -> None:
        self._section, self._first = section, first

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        title, remark, _ = self._section
        below = cell_len(remark) <= options.max_width < cell_len(f"{title}  {remark}")
        yield _heading(title, "" if below else remark)[self._first :]
        if below:
            yield _plain(remark, _QUIET)


class _FittedSheet:
    """Where the last column's text gets too little room, titles that are names stand in steps
    above the table, then the bars go, and then that text moves below its row."""

    def __init__(self, sheet: Sheet) -> None:
        self._columns = _shown_columns(sheet)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, _filled(self._columns))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        def fits(columns: Sequence[Sequence[Cell]], least: int = _NARROWEST_TEXT) -> bool:
            *others, last = map(column_width, columns)
            return sum(others) + min(last, least) <= options.max_width

        columns = self._columns
        if not fits(columns, options.max_width // 2):
            yield from _steps(columns, options.max_width)
            columns = [("^", *c[1:]) if str(c[0]).startswith("^") else c for c in columns]
        without_bars = [c for c in columns if not any(isinstance(x, Bar) for x in c)]
        if fitting := next(filter(fits, (columns, without_bars)), None):
            padded = _padded(fitting, options.max_width)
            yield from _segments(padded, console) if padded else [_filled(fitting)]
            return
        if len(without_bars) < 2:
            yield _filled(without_bars or columns)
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


def _shown_columns(sheet: Sheet) -> list[tuple[Cell, ...]]:
    columns = zip(sheet.columns, *sheet.rows, strict=True)
    return [column for column in columns if not any(isinstance(x, Stack) for x in column)]


def _padded(columns: Sequence[Sequence[Cell]], width: int) -> list[_Line] | None:
    """The lines that rich makes of `_filled(columns)`. None unless all is simple, and fits."""
    titled = any(bare(str(column[0])) for column in columns)
    lines: list[_Line] = [[] for _ in range(len(columns[0]) - (not titled))]
    for at, (first, *cells) in enumerate(columns, 1):
        title, least = str(first), _LAST_BAR if at == len(columns) else 0
        texts = [bare(title)] * titled + [_cell_text(cell, least) for cell in cells]
        if not all(map(_is_simple, texts)):
            return None
        size = max(map(len, texts), default=0)
        if (width := width - 2 - size) < 0 or not size:
            return None
        if titled:
            head = texts[0].rstrip().rjust(size) if title[:1] == ">" else texts[0].ljust(size)
            lines[0] += [("  ", _QUIET), (head, _QUIET)]
        for line, cell, text in zip(lines[titled:], cells, texts[titled:], strict=True):
            line.append(("  ", ""))
            if isinstance(cell, str) and title[:1] == ">":
                line.append((text.rstrip().rjust(size), ""))
            elif isinstance(cell, str):
                style = _LEVEL_STYLES.get(text, _ACCENT) if title[:1] == "^" else ""
                line += [(text, style), (" " * (size - len(text)), "")]
            elif title.startswith((">", "^")):
                return None
            elif isinstance(cell, Styled):
                line += [*_pieces(cell), (" " * (size - len(text)), "")]
            else:
                line.append((text.ljust(size), _ACCENT))
    return lines


def _cell_text(cell: Cell, least: int) -> str:
    match cell:
        case Bar(share, _, length):
            return _bar(share, max(length, least))
        case Styled():
            return cell.text
        case Stanza():
            return "\n"
    return str(cell)


def _is_simple(text: str) -> bool:
    """One line, with a character in each cell."""
    return text.isprintable() and (text.isascii() or all(cell_len(c) == 1 for c in set(text)))


def _side_by_side(sheet: Sheet, chart: Sequence[Styled], width: int) -> list[_Line] | None:
    """As `_padded`, with a chart to the right."""
    room = width - _GAP - max(len(line.text) for line in chart)
    left = _padded(_shown_columns(sheet), room)
    if not (left and all(_is_simple(line.text) for line in chart)):
        return None
    blank = [(" " * sum(len(text) for text, _ in left[0]), "")]
    pairs = zip_longest(left, map(_pieces, chart))
    return [[*(row or blank), (" " * _GAP, ""), *(drawn or ())] for row, drawn in pairs]


def _pieces(line: Styled) -> _Line:
    return [(printable(text), _STYLES[tone]) for text, tone in line.spans]


def _segments(lines: Iterable[_Line], console: Console) -> Iterator[Segment]:
    for line in lines:
        for style, pieces in groupby(line, key=lambda piece: piece[1]):
            if style:
                yield from (Segment(text, console.get_style(style)) for text, _ in pieces if text)
            else:
                yield Segment("".join(text for text, _ in pieces))
        yield Segment.line()


def _steps(columns: Sequence[Sequence[Cell]], width: int) -> Iterator[Text]:
    line = ""
    for title, *cells in columns:
        if str(title).startswith("^"):
            name = shortened(str(title)[1:], max(width - len(line) - 2, 8))
            yield Text.assemble((line + "  ", _QUIET), name)
            line += "  │".ljust(column_width(["", *cells]))
        else:
            line += " " * column_width([title, *cells])


def _filled(columns: Sequence[Sequence[Cell]]) -> Table:
    titles, *rows = zip(*columns, strict=True)
    made = _table(*map(str, titles))
    for column, own in zip(made.columns[:-1], columns, strict=False):
        column.no_wrap |= column_width(own) <= _WIDEST_UNWRAPPED
    for row in rows:
        cells = [*map(_cell, row[:-1]), _cell(row[-1], least=_LAST_BAR)]
        for title, cell in zip(titles, cells, strict=True):
            if str(title).startswith("^"):
                cell.stylize(_LEVEL_STYLES.get(cell.plain, _ACCENT))
        made.add_row(*cells)
    return made


def _cell(cell: Cell, least: int = 0) -> Text:
    match cell:
        case Bar(share, _, length):
            return Text(_bar(share, max(length, least)), _ACCENT, no_wrap=True)
        case Styled():
            return _styled(cell)
        case Stanza(lines):
            return Text("\n").join(map(_styled, lines))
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
            made = _table("", "", "")
            made.columns[0].no_wrap = made.columns[1].no_wrap = True
            head = "".join(label.rjust(pitch) for label in labels[band])[1:]
            made.add_row("", Text(head, _QUIET), "")
            for at, row in enumerate(rows):
                group = "" if at and rows[at - 1].group == row.group else row.group
                made.add_row(Text(group, _QUIET), _marks(row, band, pitch), _plain(row.label))
            yield made


def _marks(row: GridRow, band: slice, pitch: int) -> Text:
    styles = {"0": _QUIET, VARIES: _CAUTION}
    marks = ((row.glyph(mark).rjust(pitch), styles.get(mark, _ACCENT)) for mark in row.marks[band])
    return Text.assemble(*marks)[1:]


def _chart_lines(chart: Chart, width: int) -> list[Styled]:
    """The legend, eleven rows from 1 down to 0, and the axis. A vague point is left out."""
    places = [place for trace in chart.traces for place in trace.points]
    last, whole = max(places, default=0) or 1, all(isinstance(place, int) for place in places)
    span = width - _AXIS_MARGIN - 1
    if whole:  # evenly spaced wherever each gets a column
        span = min(span // int(last), _WIDEST_STEP) * int(last) or span
    cells = [[_BLANK] * (span + 1) for _ in range(_CHART_ROWS + 1)]
    if chart.level and not is_vague(*chart.level[1][1:]):
        cells[round(chart.level[1].value * _CHART_ROWS)] = [_LEVEL] * (span + 1)
    for trace in chart.traces[:1]:
        for place, (_, low, high) in trace.points.items():
            if high - low > 1 / _CHART_ROWS:  # a narrower interval hides behind its point
                for level in range(round(low * _CHART_ROWS), round(high * _CHART_ROWS) + 1):
                    cells[level][round(place * span / last)] = _INTERVAL
    marks = cycle(_MARKS)
    marked = [(_THEORY if t.kind == "theory" else next(marks), t) for t in chart.traces]
    for mark, trace in reversed(marked):
        for place, (value, low, high) in trace.points.items():
            if not is_vague(low, high):
                cells[round(value * _CHART_ROWS)][round(place * span / last)] = mark

    lines = _chart_legend(marked, chart, width)
    for level in reversed(range(_CHART_ROWS + 1)):
        axis = f"{level / _CHART_ROWS:.1f} ┤" if level % 5 == 0 else "    │"
        # Equal neighbours as one span: rich is slow over hundreds of one-cell spans.
        runs = ((glyph * len(list(run)), tone) for (glyph, tone), run in groupby(cells[level]))
        lines.append(styled((axis, "quiet"), *runs))
    lines.append(styled(("    └" + "─" * (span + 1), "quiet")))
    ticks = chart.axis[: _AXIS_MARGIN - 1].center(_AXIS_MARGIN) + _ticks(last, span, whole)
    return [*lines, styled((ticks, "quiet"))]


def _chart_legend(marked: list[tuple[Span, Trace]], chart: Chart, width: int) -> list[Styled]:
    keys = [(mark, trace.label) for mark, trace in marked]
    keys += [(_LEVEL, chart.level[0])] if chart.level else []
    lines: list[list[str | Span]] = [[]]
    used = 0
    for mark, label in keys:
        text = f" {shortened(label, max(width - 2, 8))} "
        if used and used + text_width(text) > width:
            lines.append([])
            used = 0
        lines[-1] += [mark, text]
        used += 1 + text_width(text)
    return [styled(*line) for line in lines]


def _ticks(last: float, span: int, whole: bool) -> str:
    """As many round values as fit, and always the last."""
    end = str(last) if whole else f"{last:.4g}"
    needed = (len(end) + (1 if whole else 4)) * last / span
    powers = count(0 if whole else floor(log10(needed)))
    step = next(s for power in powers for f in (1, 2, 5) if (s := f * 10**power) >= needed)
    line = ""
    for place in (at * step for at in range(int(last / step) + 1)):
        label = str(place) if whole else f"{place:g}"
        column = round(place * span / last) - len(label) // 2
        if not place or (len(line) < column and column + len(label) + len(end) <= span):
            line = line.ljust(column) + label
    return line.ljust(span + 1 - len(end)) + end
