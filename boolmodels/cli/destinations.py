"""Where the results of `analyze` go. Each destination imports its renderer only when it is used.

A destination prints a result at once, or keeps the little that it needs: over many files, the
analyses themselves would not fit in memory.
"""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from boolmodels.cli.console import emit, note, present, show
from boolmodels.formats.guard import write_result
from boolmodels.model.model import Model
from boolmodels.report.document import Section, Views
from boolmodels.report.formatting import listed
from boolmodels.report.render.data import to_csv, to_json
from boolmodels.results.analysis import Analysis

if TYPE_CHECKING:
    from boolmodels.report.analysis.figures import Series

_TABLES_WITH_NAMES_AS_COLUMNS = ("phenotype", "condition", "state")


class Analyzed(NamedTuple):
    file: str
    model: Model
    analysis: Analysis
    views: Views


class Destination:
    def add(self, result: Analyzed) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Called once, if there was any result."""


def standard_output(output_format: str, rows: str | None, several: bool) -> Destination:
    if not several:
        return _OneResult(output_format, rows)
    tables = _JoinedTables(rows) if rows in _TABLES_WITH_NAMES_AS_COLUMNS else _Tables(rows)
    return {"text": _Reports(), "json": _Documents(), "csv": tables}[output_format]


class _OneResult(Destination):
    def __init__(self, output_format: str, rows: str | None) -> None:
        self._output_format, self._rows = output_format, rows

    def add(self, result: Analyzed) -> None:
        if self._output_format == "text":
            _show_report(result)
        else:
            present(result.views, self._output_format, self._rows)


class _Reports(Destination):
    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.analysis.sections import comparison_row, divider
        from boolmodels.report.render.terminal import terminal_width

        show(divider(result.file, terminal_width(), first=not self._rows))
        _show_report(result)
        self._rows.append(comparison_row(result.analysis, result.file))

    def finish(self) -> None:
        from boolmodels.report.analysis.sections import comparison

        show(comparison(self._rows), continued=True)


class _Documents(Destination):
    def __init__(self) -> None:
        self._documents: list[dict[str, object]] = []

    def add(self, result: Analyzed) -> None:
        self._documents.append({"file": result.file, **result.views.data()})

    def finish(self) -> None:
        emit(to_json(self._documents))


class _Tables(Destination):
    """Rows go out as each file is finished, so that an interrupted run keeps them."""

    def __init__(self, kind: str | None) -> None:
        self._kind = kind
        self._has_header = False

    def add(self, result: Analyzed) -> None:
        columns, rows, cut = result.views.table(self._kind)
        text = to_csv(columns, rows)
        emit(text.partition("\n")[2] if self._has_header else text)
        self._has_header = True
        if cut:
            note(f"{result.file}: {cut}")


class _JoinedTables(Destination):
    """The header holds the names of all models, and so must wait for the last."""

    def __init__(self, kind: str | None) -> None:
        self._kind = kind
        self._columns: dict[str, None] = {}
        self._rows: list[dict[str, object]] = []

    def add(self, result: Analyzed) -> None:
        columns, rows, cut = result.views.table(self._kind)
        self._columns.update(dict.fromkeys(columns))
        self._rows += (dict(zip(columns, row, strict=True)) for row in rows)
        if cut:
            note(f"{result.file}: {cut}")

    def finish(self) -> None:
        columns = list(self._columns)
        emit(to_csv(columns, ([row.get(column) for column in columns] for row in self._rows)))


class Notes(Destination):
    """For CSV, which has no place for them."""

    def add(self, result: Analyzed) -> None:
        for text in result.analysis.notes:
            note(f"{result.file}: {text}")


class Figure(Destination):
    def __init__(self, path: Path, kind: str | None) -> None:
        self._path, self._kind = path, kind

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.render.figure import save_drawing

        save_drawing(result.views.drawing(self._kind), self._path)
        note(f"wrote {self._path}")


class Curves(Destination):
    def __init__(self, path: Path) -> None:
        self._path = path
        self._models: list[tuple[str, Series]] = []

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.analysis.figures import Series

        self._models.append((result.file, Series.of(result.analysis)))

    def finish(self) -> None:
        from boolmodels.report.analysis.figures import series_drawing
        from boolmodels.report.render.figure import save_drawing

        series = [one for _, one in self._models]
        if len({one.label for one in series}) < len(series):  # two versions of one model
            series = [one._replace(label=file) for file, one in self._models]
        save_drawing(series_drawing(series), self._path)
        note(f"wrote {self._path}")


class Page(Destination):
    def __init__(self, path: Path, top: int | None, flags: Sequence[str]) -> None:
        """`flags` are those of the command line that bear on the result."""
        self._path, self._top, self._flags = path, top, flags
        self._names: list[str] = []
        self._articles: list[str] = []

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.analysis.sections import page_sections
        from boolmodels.report.render.html import article

        # The file's folder means nothing to whoever is sent the page.
        command = shlex.join(["boolmodels", "analyze", Path(result.file).name, *self._flags])
        sections = page_sections(
            result.analysis, result.model, command, _structure(result), self._top
        )
        self._articles.append(article(sections))
        self._names.append(result.model.name)

    def finish(self) -> None:
        from boolmodels.report.render.html import page

        write_result(self._path, page(listed(self._names, 80), self._articles))
        note(f"wrote {self._path}")


def _show_report(result: Analyzed) -> None:
    from boolmodels.report.render.terminal import terminal_width

    sections = list(result.views.sections(terminal_width()))
    if lines := _structure(result):
        sections.append(Section("Structure", "", lines))
    show(*sections)


def _structure(result: Analyzed) -> list[str]:
    from boolmodels.report.structure import summary_lines
    from boolmodels.studies.structure.summary import structure

    network = result.analysis.network
    return summary_lines(structure(network, observe=False)) if network else []
