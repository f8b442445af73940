"""The forms in which a screen can be shown."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from boolmodels.report.document import Code, Drawing, Picture, Section, Views
from boolmodels.report.screen.data import document, mutant_rows, output_rows
from boolmodels.report.screen.sections import TOP, sections
from boolmodels.studies.screen.mutants import Screen
from boolmodels.version import __version__

if TYPE_CHECKING:
    from rich.console import RenderableType

_TOP_OF_A_PAGE = 200


def views(screen: Screen, top: int | None = None) -> Views:
    """`top` cuts every list. Without it, JSON and CSV are whole."""

    def text(width: int) -> Iterable[RenderableType]:
        from boolmodels.report.render.terminal import all_rendered

        return all_rendered(sections(screen, TOP if top is None else top, width))

    def html() -> str:
        from boolmodels.report.render.html import notebook_html

        return notebook_html(sections(screen, TOP if top is None else top))

    return Views(
        text=text,
        document=lambda: document(screen, top),
        tables={
            "mutant": lambda: mutant_rows(screen, top),
            "output": lambda: output_rows(screen, top),
        },
        drawings={kind: partial(_drawing, screen, kind, top) for kind in _kinds(screen)},
        html=html,
    )


def screen_page(screen: Screen, top: int | None, command: str) -> str:
    """`command` is the command line that gives this result."""
    from boolmodels.report.render.html import article, page

    head, first, *rest = sections(screen, _TOP_OF_A_PAGE if top is None else top)
    if screen.mutants:
        figure = _drawing(screen, _kinds(screen)[0], None)
        first = first._replace(blocks=[Picture(figure, "The strongest effects"), *first.blocks])
    again = Section("To reproduce", f"with boolmodels {__version__}", [Code(command)])
    return page(f"Screen of {screen.network.name}", [article([head, first, *rest, again])])


def _kinds(screen: Screen) -> list[str]:
    if screen.target:
        return ["target", "outputs"]
    return ["outputs", "shift"] if screen.outputs else ["shift"]


def _drawing(screen: Screen, kind: str, top: int | None) -> Drawing:
    from boolmodels.report.screen.figures import screen_drawing

    return screen_drawing(screen, kind, top)
