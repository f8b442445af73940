"""P_ret(h) drawn with characters, beside the held curve or those that theory compares it with."""

from __future__ import annotations

from itertools import groupby

from rich.text import Text

from boolmodels.report.analysis.response import small_h_law
from boolmodels.report.formatting import is_vague
from boolmodels.report.render.terminal import ACCENT, CAUTION, GOOD, QUIET
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate

_LEVELS = 10
_MARGIN = len("1.0 ┤")
_POINT, _LAW, _PLATEAU, _BLANK = ("●", ACCENT), ("·", CAUTION), ("─", QUIET), (" ", "")
_HELD, _INTERVAL = ("○", GOOD), ("░", ACCENT)


def chart(curve: Curve, held: Curve | None, plateau: Estimate | None, width: int) -> Text:
    last = max(*curve.points, *(held or curve).points, 1)
    room = width - _MARGIN - 1
    span = min(room // last, 6) * last or room  # evenly spaced wherever every h gets a column
    cells = [[_BLANK] * (span + 1) for _ in range(_LEVELS + 1)]
    if plateau and not is_vague(plateau.low, plateau.high):
        cells[round(plateau.value * _LEVELS)] = [_PLATEAU] * (span + 1)
    for h, (_, low, high) in curve.points.items():
        if high - low > 1 / _LEVELS:  # a narrower interval hides behind its point
            for level in range(round(low * _LEVELS), round(high * _LEVELS) + 1):
                cells[level][round(h * span / last)] = _INTERVAL
    second = (_HELD, _known(held)) if held else (_LAW, small_h_law(curve))
    for mark, series in (second, (_POINT, _known(curve))):
        for h, value in series.items():
            cells[round(value * _LEVELS)][round(h * span / last)] = mark

    keys = (
        (_POINT, " free ", _HELD, " held ") if held else (_POINT, " P_ret ", _LAW, " P_ret(1)^h ")
    )
    lines = [Text.assemble(*keys, *((_PLATEAU, " plateau") if plateau else ()))]
    for level in reversed(range(_LEVELS + 1)):
        axis = f"{level / _LEVELS:.1f} ┤" if level % 5 == 0 else "    │"
        lines.append(Text.assemble((axis, QUIET), *_joined(cells[level])))
    lines.append(Text("    └" + "─" * (span + 1), QUIET))
    lines.append(Text("  h  " + _ticks(last, span), QUIET))
    return Text("\n", no_wrap=True).join(lines)


def _known(curve: Curve) -> dict[int, float]:
    return {h: float(p.value) for h, p in curve.points.items() if not is_vague(p.low, p.high)}


def _joined(cells: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Equal neighbours as one span: rich is slow over hundreds of one-cell spans."""
    return [(glyph * len(list(run)), style) for (glyph, style), run in groupby(cells)]


def _ticks(last: int, span: int) -> str:
    """As many round values of h as fit, and always the last."""
    end = str(last)
    needed = (len(end) + 1) * last / span
    step = next(s for power in range(10) for f in (1, 2, 5) if (s := f * 10**power) >= needed)
    line = ""
    for h in range(0, last, step):
        label = str(h)
        column = round(h * span / last) - len(label) // 2
        if not h or column + len(label) + len(end) <= span:
            line = line.ljust(column) + label
    return line.ljust(span + 1 - len(end)) + end
