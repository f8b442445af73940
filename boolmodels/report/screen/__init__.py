"""The report of `screen`."""

from __future__ import annotations

from functools import partial

from boolmodels.report.document import Drawing, Picture, Section, Views
from boolmodels.report.screen.data import mutant_rows, output_rows, screen_data
from boolmodels.report.screen.sections import TOP, sections
from boolmodels.studies.screen.mutants import Screen

_TOP_OF_A_PAGE = 200
_LARGEST_MATRIX = 16


def views(screen: Screen, top: int | None = None) -> Views:
    """`top` cuts every list. Without it, JSON and CSV are whole."""
    return Views(
        sections=lambda width: sections(screen, TOP if top is None else top, width),
        data=lambda: screen_data(screen, top),
        tables={
            "mutant": lambda: mutant_rows(screen, top),
            "output": lambda: output_rows(screen, top),
        },
        drawings={kind: partial(_drawing, screen, kind, top) for kind in _kinds(screen)},
        page=lambda: _page(screen, top),
    )


def _page(screen: Screen, top: int | None) -> list[Section]:
    head, first, *rest = sections(screen, _TOP_OF_A_PAGE if top is None else top)
    if screen.mutants:
        figure = _drawing(screen, _kinds(screen)[0], None)
        first = first._replace(blocks=[Picture(figure, "The strongest effects"), *first.blocks])
    return [head, first, *rest]


def _kinds(screen: Screen) -> list[str]:
    if screen.has_aim:
        kinds = ["score" if screen.score else "target", "outputs"]
        if screen.singles is None or len(screen.singles) > _LARGEST_MATRIX:
            return kinds
        return ["pairs", *kinds] if screen.score else [*kinds, "pairs"]
    return ["outputs", "shift"] if screen.outputs else ["shift"]


def _drawing(screen: Screen, kind: str, top: int | None) -> Drawing:
    from boolmodels.report.screen.figures import screen_drawing

    return screen_drawing(screen, kind, top)
