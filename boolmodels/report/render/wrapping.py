"""Sections laid out by rich, which wraps what is too wide for a terminal; and the progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.segment import Segment, SegmentLines
from rich.table import Table
from rich.text import Text

from boolmodels.report.document import (
    Bar,
    Beside,
    Caution,
    Cell,
    Chart,
    Grid,
    Remark,
    Section,
    Sheet,
    Stanza,
    Styled,
    Verbatim,
    bare,
    column_width,
)
from boolmodels.report.formatting import printable, shortened
from boolmodels.report.render.lines import (
    ACCENT,
    CAUTION,
    GAP,
    LAST_BAR,
    LEVEL_STYLES,
    NARROWEST_CHART,
    QUIET,
    WIDEST,
    WIDEST_UNWRAPPED,
    bar,
    barless,
    chart_lines,
    fits,
    grid_bands,
    pieces,
    shown_columns,
)


def wrapped(section: Section, width: int, *, continued: bool) -> str:
    """With colours if stdout takes them."""
    console = console_for(width)
    with console.capture() as captured:
        for renderable in _rendered([section], continued):
            console.print(renderable, crop=False)
    return captured.get()


def show_on_stderr(section: Section) -> None:
    console_for(stderr=True).print(Group(*_rendered([section], continued=False)))


@contextmanager
def progress_display() -> Iterator[Callable[[float, float, str, Section | None], None]]:
    """A bar on stderr that vanishes after the block.

    It is told a share, seconds, a stage, and what stands beneath it.
    """
    from rich.live import Live
    from rich.progress_bar import ProgressBar

    console = console_for(stderr=True)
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


def console_for(width: int | None = None, *, stderr: bool = False) -> Console:
    """One on which plain strings are text, not markup."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False, force_jupyter=False)
    made.width = width or min(made.width, WIDEST) or 80
    return made


def _plain(text: str, style: str = "") -> Text:
    """One line or paragraph that is never taken for markup or terminal control."""
    return Text(printable(text), style)


def _heading(title: str, remark: str = "") -> Text:
    """A section's title after an empty line, with a quieter remark beside it."""
    line = Text.assemble("\n", _plain(title, "bold"))
    return line.append_text(_plain(f"  {remark}", QUIET)) if remark else line


def _table(*columns: str) -> Table:
    """A table without borders. A title that begins with `>` is a column of numbers.

    Numbers are aligned to the right and never cut; text columns wrap.
    """
    titled = any(map(bare, columns))
    made = Table(box=None, padding=(0, 0, 0, 2), header_style=QUIET, show_header=titled)
    for title in columns:
        if title.startswith(">"):
            made.add_column(_plain(title[1:]), justify="right", no_wrap=True)
        else:
            made.add_column(_plain(bare(title)), overflow="fold")
    return made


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
                    yield _plain(text, CAUTION if isinstance(block, Caution) else QUIET)
                case Styled():
                    yield Padding(_styled(block), (0, 0, 0, block.indent), expand=False)
                case Verbatim(lines):
                    yield from map(_Unwrapped, lines)
                case str():
                    yield _plain(block)


def _styled(line: Styled) -> Text:
    return Text.assemble(*pieces(line))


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
            return Text("\n", no_wrap=True).join(map(_styled, chart_lines(self._chart, width)))

        sheet = self._sheet
        if sheet and (beside := options.max_width - sheet.width - GAP) >= NARROWEST_CHART:
            both = Table.grid(padding=(0, GAP))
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
            yield _plain(remark, QUIET)


class _FittedSheet:
    """Where the last column's text gets too little room, titles that are names stand in steps
    above the table, then the bars go, and then that text moves below its row."""

    def __init__(self, sheet: Sheet) -> None:
        self._columns = shown_columns(sheet)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, _filled(self._columns))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns, width = self._columns, options.max_width
        if not fits(columns, width, width // 2):
            yield from _steps(columns, width)
            columns = [("^", *c[1:]) if str(c[0]).startswith("^") else c for c in columns]
        without_bars = barless(columns)
        if fitting := next((own for own in (columns, without_bars) if fits(own, width)), None):
            yield _filled(fitting)
            return
        if len(without_bars) < 2:
            yield _filled(without_bars)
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


def _steps(columns: Sequence[Sequence[Cell]], width: int) -> Iterator[Text]:
    line = ""
    for title, *cells in columns:
        if str(title).startswith("^"):
            name = shortened(str(title)[1:], max(width - len(line) - 2, 8))
            yield Text.assemble((line + "  ", QUIET), name)
            line += "  │".ljust(column_width(["", *cells]))
        else:
            line += " " * column_width([title, *cells])


def _filled(columns: Sequence[Sequence[Cell]]) -> Table:
    titles, *rows = zip(*columns, strict=True)
    made = _table(*map(str, titles))
    for column, own in zip(made.columns[:-1], columns, strict=False):
        column.no_wrap |= column_width(own) <= WIDEST_UNWRAPPED
    for row in rows:
        cells = [*map(_cell, row[:-1]), _cell(row[-1], least=LAST_BAR)]
        for title, cell in zip(titles, cells, strict=True):
            if str(title).startswith("^"):
                cell.stylize(LEVEL_STYLES.get(cell.plain, ACCENT))
        made.add_row(*cells)
    return made


class _FittedGrid:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for band in grid_bands(self._grid, options.max_width):
            made = _filled(band)
            made.columns[0].no_wrap = made.columns[1].no_wrap = True
            yield made


def _cell(cell: Cell, least: int = 0) -> Text:
    match cell:
        case Bar(share, _, length):
            return Text(bar(share, max(length, least)), ACCENT, no_wrap=True)
        case Styled():
            return _styled(cell)
        case Stanza(lines):
            return Text("\n").join(map(_styled, lines))
    return Text("\n".join(map(printable, str(cell).split("\n"))))
