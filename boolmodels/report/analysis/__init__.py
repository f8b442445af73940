"""The tables and figures of an analysis, known without importing what makes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from boolmodels.errors import OptionError
from boolmodels.report.document import Drawing, Views

if TYPE_CHECKING:
    from rich.console import RenderableType

    from boolmodels.compiler.network import Network
    from boolmodels.results.analysis import Analysis

TABLES = ("h", "model", "attractor", "node", "phenotype", "condition", "state")

FIGURES = ("curve", "phenotypes", "influences", "attractors")

OF_OUTPUTS = ("phenotype", "condition", "phenotypes", "influences")


def require_outputs(network: Network) -> None:
    if not network.outputs:
        raise OptionError(
            f"phenotypes need outputs, and {network.name or 'the model'} has none: "
            "declare them with `output`, or give --outputs"
        )


def views(analysis: Analysis, file: str | None = None, top: int | None = None) -> Views:
    """`top` is the number of attractors in the text and the figure, if the user chose one."""
    from boolmodels.report.analysis.data import analysis_document, table

    def text(width: int) -> Iterable[RenderableType]:
        from boolmodels.report.analysis.terminal import terminal_report

        return terminal_report(analysis, structure_lines(analysis), top, width)

    def html() -> str:
        from boolmodels.report.analysis.html import notebook_view

        return notebook_view(analysis)

    def drawing(kind: str) -> Drawing:
        from boolmodels.report.analysis import figures

        makers: dict[str, Callable[[Analysis], Drawing]] = {
            "curve": figures.curve_drawing,
            "phenotypes": figures.phenotype_drawing,
            "influences": figures.influence_drawing,
            "attractors": partial(figures.attractor_drawing, top=top),
        }
        return makers[kind](analysis)

    tables = ["h" if analysis.options.pret else "attractor", *TABLES]
    return Views(
        text=text,
        document=lambda: analysis_document(analysis),
        tables={kind: partial(table, kind, analysis, file) for kind in tables},
        drawings={kind: partial(drawing, kind) for kind in FIGURES},
        html=html,
    )


def structure_lines(analysis: Analysis) -> list[str]:
    from boolmodels.report.structure import summary_lines
    from boolmodels.studies.structure.summary import structure

    network = analysis.network
    return summary_lines(structure(network, observe=False)) if network else []
