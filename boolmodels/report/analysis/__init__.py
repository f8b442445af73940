"""The report of `analyze`. Its parts are imported when they are used, so that `--help` is quick."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from boolmodels.errors import OptionError
from boolmodels.report.document import Drawing, Section, Views

if TYPE_CHECKING:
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
    from boolmodels.report.analysis.data import analysis_data, table

    def sections(width: int) -> Iterable[Section]:
        from boolmodels.report.analysis.sections import sections

        return sections(analysis, top, width)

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
        sections=sections,
        data=lambda: analysis_data(analysis),
        tables={kind: partial(table, kind, analysis, file) for kind in tables},
        drawings={kind: partial(drawing, kind) for kind in FIGURES},
    )
