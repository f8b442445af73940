"""Blocks as lines of a terminal: bars, grids and charts, and the layout of all plain cases.

Those are Latin or Greek text, and tables of which only the last column wraps. For the rest a
function gives None, and `wrapping` has rich lay it out. In the plain cases both agree.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count, cycle, groupby, zip_longest
from math import floor, log10

from boolmodels.report.document import (
    Bar,
    Beside,
    Block,
    Caution,
    Cell,
    Chart,
    Grid,
    GridRow,
    Remark,
    Sheet,
    Span,
    Stack,
    Styled,
    Tone,
    Trace,
    Verbatim,
    bare,
    column_width,
    styled,
)
from boolmodels.report.formatting import GLYPHS, is_vague, printable, shortened, text_width
from boolmodels.results.attractor import VARIES

Line = list[tuple[str, str]]
"""Pieces of text, each with its style."""
Columns = Sequence[Sequence[Cell]]
"""Each is its title, and then its cells."""

_STYLES: Mapping[Tone, str] = {
    "": "",
    "strong": "bold",
    "quiet": "dim",
    "accent": "cyan",
    "good": "green",
    "bad": "red",
    "caution": "yellow",
}
QUIET, ACCENT, CAUTION = _STYLES["quiet"], _STYLES["accent"], _STYLES["caution"]

WIDEST = 100
NARROWEST_CHART = 33
WIDEST_UNWRAPPED = 16  # so narrow a column leaves the wrapping to the last
_NARROWEST_TEXT = 24
GAP = 3
LAST_BAR = 20
LEVEL_STYLES = {"off": "", "0": "", "any": QUIET}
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


def heading_lines(title: str, remark: str, width: int, *, continued: bool) -> list[Line] | None:
    line = [(title, "bold"), (f"  {remark}" if remark else "", QUIET)]
    return _fitting([[], line] if continued else [line], width)


def block_lines(block: Block, width: int) -> list[Line] | None:
    match block:
        case str():
            return _paragraph(block, "", width)
        case Caution(text) | Remark(text):
            return _paragraph(text, CAUTION if isinstance(block, Caution) else QUIET, width)
        case Styled():
            line = [(" " * block.indent, ""), *pieces(block)]
            return _fitting([line], width) if block.text else None
        case Verbatim(lines):
            return [[(" " * line.indent, ""), *pieces(line)] for line in lines]
        case Sheet():
            columns = shown_columns(block)
            if any(t.startswith("^") for t in block.columns) and not fits(
                columns, width, width // 2
            ):
                return None
            fitting = next((own for own in (columns, barless(columns)) if fits(own, width)), None)
            return _table(fitting, width) if fitting else None
        case Grid():
            bands = [_table(band, width, rigid=True) for band in grid_bands(block, width)]
            return [line for band in bands for line in band or ()] if all(bands) else None
        case Beside(sheet, Chart() as chart):
            room = width - sheet.width - GAP
            if room >= NARROWEST_CHART:
                return _side_by_side(sheet, chart_lines(chart, room), width)
            return None
        case Chart():
            return None
    return []  # only a page shows it


def _paragraph(text: str, style: str, width: int) -> list[Line] | None:
    lines = _broken(text, width)
    return [[(line, style)] for line in lines] if lines else None


def _broken(text: str, width: int) -> list[str] | None:
    """At the spaces. None if a word is longer than a line."""
    if not _is_simple(text):
        return None
    if len(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r" *[^ ]+ *", text):
        if (length := len(word.rstrip())) > width:
            return None
        if len(lines[-1]) + length > width:
            lines.append("")
        lines[-1] += word
    return [line[:width] for line in lines] if lines[0] else None


def _fitting(lines: list[Line], width: int) -> list[Line] | None:
    texts = ("".join(text for text, _ in line) for line in lines)
    return lines if all(len(text) <= width and _is_simple(text) for text in texts) else None


def _is_simple(text: str) -> bool:
    """One line, whose characters take one cell each: Latin, Greek, and our own glyphs."""
    rest = () if text.isascii() else set(text) - GLYPHS
    return text.isprintable() and all(c < "\u0300" or "Α" <= c <= "ω" for c in rest)


def shown_columns(sheet: Sheet) -> Columns:
    columns = zip(sheet.columns, *sheet.rows, strict=True)
    return [column for column in columns if not any(isinstance(x, Stack) for x in column)]


def barless(columns: Columns) -> Columns:
    return [column for column in columns if not any(isinstance(x, Bar) for x in column)]


def fits(columns: Columns, width: int, least: int = _NARROWEST_TEXT) -> bool:
    """Whether the others leave the last column all the room it needs, or else the `least`."""
    *others, last = map(column_width, columns)
    return sum(others) + min(last, least) <= width


def _table(
    columns: Columns, width: int, *, wraps: bool = True, rigid: bool = False
) -> list[Line] | None:
    """The last column wraps, unless another would have to as well. `rigid` ones never do."""
    titles = [str(column[0]) for column in columns]
    texts = [
        [bare(title), *(_cell_text(cell, LAST_BAR * (at == len(columns))) for cell in column[1:])]
        for at, (title, column) in enumerate(zip(titles, columns, strict=True), 1)
    ]
    sizes = [max(map(len, "\n".join(own).split("\n"))) for own in texts]
    if (excess := sum(sizes) + 2 * len(sizes) - width) > 0:
        sizes[-1] -= excess
        widest = 0 if rigid else max(sizes[:-1], default=0)
        is_text = bare(titles[-1]) == titles[-1]
        if not (
            wraps and is_text and sizes[-1] > 0 and widest <= max(sizes[-1], WIDEST_UNWRAPPED - 2)
        ):
            return None

    lines: list[Line] = []
    if any(map(bare, titles)):
        lines.append([])
        for title, size in zip(titles, sizes, strict=True):
            if len(text := bare(title)) > size or not _is_simple(text):
                return None
            head = text.rstrip().rjust(size) if title.startswith(">") else text.ljust(size)
            lines[0] += [("  ", QUIET), (head, QUIET)]
    for row in range(1, len(columns[0])):
        cells = []
        for title, column, own, size in zip(titles, columns, texts, sizes, strict=True):
            if (cell := _cell_lines(column[row], own[row], title, size)) is None:
                return None
            cells.append(cell)
        for parts in zip_longest(*cells, fillvalue=[]):
            lines.append([])
            for part, size in zip(parts, sizes, strict=True):
                lines[-1] += [("  ", ""), *part, (" " * (size - _length(part)), "")]
    return lines or None


def _cell_text(cell: Cell, least: int) -> str:
    if isinstance(cell, Bar):
        return bar(cell.share, max(cell.length, least))
    return cell.text if isinstance(cell, Styled) else cell if isinstance(cell, str) else ""


def _cell_lines(cell: Cell, text: str, title: str, size: int) -> list[Line] | None:
    if isinstance(cell, str):
        broken = [_broken(line, size) for line in text.split("\n")]
        if not all(broken):
            return None
        lines = [line for own in broken for line in own or ()]
        if title.startswith(">"):
            return [[(line.rstrip().rjust(size), "")] for line in lines]
        style = LEVEL_STYLES.get(text, ACCENT) if title.startswith("^") else ""
        return [[(line, style)] for line in lines]
    if bare(title) != title or len(text) > size or not _is_simple(text):
        return None
    if isinstance(cell, Bar):
        return [[(text.ljust(size), ACCENT)]]
    return [pieces(cell)] if isinstance(cell, Styled) else None


def _length(line: Line) -> int:
    return sum(len(text) for text, _ in line)


def _side_by_side(sheet: Sheet, chart: Sequence[Styled], width: int) -> list[Line] | None:
    room = width - GAP - max(len(line.text) for line in chart)
    left = _table(shown_columns(sheet), room, wraps=False)
    if not (left and all(_is_simple(line.text) for line in chart)):
        return None
    blank, pairs = [(" " * _length(left[0]), "")], zip_longest(left, map(pieces, chart))
    return [[*(row or blank), (" " * GAP, ""), *(drawn or ())] for row, drawn in pairs]


def pieces(line: Styled) -> Line:
    return [(printable(text), _STYLES[tone]) for text, tone in line.spans]


def bar(share: Fraction | float, width: int) -> str:
    """A share of `width` cells, to an eighth of a cell. Anything above zero is visible."""
    whole, part = divmod(max(round(share * width * 8), share > 0), 8)
    return ("█" * whole + _EIGHTHS[part].strip()).ljust(width)


def grid_bands(grid: Grid, width: int) -> Iterator[Columns]:
    """The names stand to the right, where they can wrap. Many columns come in several bands."""
    labels, rows = [shortened(label, 8) for label in grid.columns], grid.rows
    pitch = max(map(text_width, labels)) + 1
    margin = max(len(row.group) for row in rows)
    groups = [
        styled(
            (("" if at and rows[at - 1].group == row.group else row.group).ljust(margin), "quiet")
        )
        for at, row in enumerate(rows)
    ]
    per_band = max((width - margin - 4 - _NARROWEST_TEXT) // pitch, 1)
    for first in range(0, len(labels), per_band):
        band = slice(first, first + per_band)
        head = "".join(label.rjust(pitch) for label in labels[band])[1:]
        yield [
            ["", "", *groups],
            ["", styled((head, "quiet")), *(_marks(row, band, pitch) for row in rows)],
            ["", "", *(printable(row.label) for row in rows)],
        ]


def _marks(row: GridRow, band: slice, pitch: int) -> Styled:
    tones: Mapping[str, Tone] = {"0": "quiet", VARIES: "caution"}
    return Styled(
        [
            (row.glyph(mark).rjust(pitch)[not at :], tones.get(mark, "accent"))
            for at, mark in enumerate(row.marks[band])
        ]
    )


def chart_lines(chart: Chart, width: int) -> list[Styled]:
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
