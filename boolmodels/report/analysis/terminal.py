"""The report of `analyze` in a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.table import Table

from boolmodels.report.analysis.attractors import oscillation_sections, ranked
from boolmodels.report.analysis.chart import chart
from boolmodels.report.analysis.response import (
    curve_section,
    fragility_sections,
    spans,
    telling_curve,
    telling_plateau,
)
from boolmodels.report.analysis.sections import answer
from boolmodels.report.document import Section, Sheet, terminal_room
from boolmodels.report.formatting import count, interval, probability, settled, shortened
from boolmodels.report.render.terminal import all_rendered, rendered, sheet_width
from boolmodels.results.analysis import Analysis
from boolmodels.results.curve import Curve

_NARROWEST_CHART = 33
_GAP = 3


def terminal_report(
    analysis: Analysis, structure: Sequence[str] = (), top: int | None = None, width: int = 80
) -> Iterator[RenderableType]:
    """`structure` holds the sentences of the summary of the network's structure."""
    room, shown = terminal_room(width, top), ranked(analysis, top)
    oscillations = oscillation_sections(analysis.network, shown, room)
    yield from all_rendered([*answer(analysis, shown, room), *oscillations])
    if curve := telling_curve(analysis):
        yield from _charted(analysis, curve, curve_section(analysis, curve, room.sizes), width)
    for section in fragility_sections(analysis, room):
        yield from rendered(section)
    if structure:
        yield from rendered(Section("Structure", "", structure))


def _charted(
    analysis: Analysis, curve: Curve, section: Section, width: int
) -> Iterator[RenderableType]:
    title, table, *rest = rendered(section)
    assert isinstance(section.blocks[0], Sheet)
    beside = width - sheet_width(section.blocks[0]) - _GAP
    series = curve, analysis.held, telling_plateau(analysis)
    yield title
    if beside >= _NARROWEST_CHART:
        both = Table.grid(padding=(0, _GAP))
        both.add_row(table, chart(*series, beside))
        yield both
    else:
        yield from (table, "", chart(*series, max(width, 20)))
    yield from rest


def comparison_row(analysis: Analysis, file: str) -> list[str]:
    """One model's line in `comparison`. Estimates are given as intervals."""
    curve = analysis.pret
    one = minimum = ""
    if curve and (point := curve.points.get(1)):
        one = probability(settled(point.value)) if curve.exact else interval(point.low, point.high)
        candidates = curve.possible_minima
        undecided = analysis.standings[candidates[0]] in ("undecided", "likely")
        minimum = spans(candidates, curve)
        if len(minimum) > len("minimum at h"):
            minimum = f"in {candidates[0]}-{candidates[-1]}"
        minimum += "?" * undecided
    return [
        shortened(file, 20),
        count(len(analysis.nodes)),
        count(analysis.attractor_count) + ("" if analysis.complete else "+"),
        "yes" if analysis.exact else "partly" if analysis.complete else "no",
        one,
        minimum,
    ]


def comparison(rows: Sequence[Sequence[str]]) -> Iterator[RenderableType]:
    """The table that ends a report on several models."""
    columns = ["file", ">nodes", ">attractors", "exact", ">P_ret(1)", "minimum at h"]
    return rendered(Section("All models", "", [Sheet(columns, rows).without_empty_columns()]))
