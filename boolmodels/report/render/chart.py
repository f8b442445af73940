"""Series of probabilities drawn with characters, for a terminal."""

from __future__ import annotations

from itertools import count, cycle, groupby
from math import floor, log10

from boolmodels.report.document import Chart, Span, Styled, Trace, styled
from boolmodels.report.formatting import is_vague, shortened, text_width

_LEVELS = 10
_MARGIN = len("1.0 ┤")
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


def chart_lines(chart: Chart, width: int) -> list[Styled]:
    """The legend, eleven rows from 1 down to 0, and the axis. A vague point is left out."""
    places = [place for trace in chart.traces for place in trace.points]
    last, whole = max(places, default=0) or 1, all(isinstance(place, int) for place in places)
    span = width - _MARGIN - 1
    if whole:  # evenly spaced wherever each gets a column
        span = min(span // int(last), _WIDEST_STEP) * int(last) or span
    cells = [[_BLANK] * (span + 1) for _ in range(_LEVELS + 1)]
    if chart.level and not is_vague(*chart.level[1][1:]):
        cells[round(chart.level[1].value * _LEVELS)] = [_LEVEL] * (span + 1)
    for trace in chart.traces[:1]:
        for place, (_, low, high) in trace.points.items():
            if high - low > 1 / _LEVELS:  # a narrower interval hides behind its point
                for level in range(round(low * _LEVELS), round(high * _LEVELS) + 1):
                    cells[level][round(place * span / last)] = _INTERVAL
    marks = cycle(_MARKS)
    marked = [(_THEORY if t.kind == "theory" else next(marks), t) for t in chart.traces]
    for mark, trace in reversed(marked):
        for place, (value, low, high) in trace.points.items():
            if not is_vague(low, high):
                cells[round(value * _LEVELS)][round(place * span / last)] = mark

    lines = _legend(marked, chart, width)
    for level in reversed(range(_LEVELS + 1)):
        axis = f"{level / _LEVELS:.1f} ┤" if level % 5 == 0 else "    │"
        # Equal neighbours as one span: rich is slow over hundreds of one-cell spans.
        runs = ((glyph * len(list(run)), tone) for (glyph, tone), run in groupby(cells[level]))
        lines.append(styled((axis, "quiet"), *runs))
    lines.append(styled(("    └" + "─" * (span + 1), "quiet")))
    ticks = chart.axis[: _MARGIN - 1].center(_MARGIN) + _ticks(last, span, whole)
    return [*lines, styled((ticks, "quiet"))]


def _legend(marked: list[tuple[Span, Trace]], chart: Chart, width: int) -> list[Styled]:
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
