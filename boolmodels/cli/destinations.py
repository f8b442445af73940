"""Where the results of `analyze` go. Each destination imports its renderer only when it is used.

A destination prints a result at once, or keeps the little that it needs: over many files, the
analyses themselves would not fit in memory.
"""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from boolmodels.cli.console import emit, note, present, show
from boolmodels.cli.options import command_line, given_flags
from boolmodels.cli.progress import progress_bar
from boolmodels.model.model import Model
from boolmodels.records import dataclass
from boolmodels.report.document import Views
from boolmodels.report.formatting import listed
from boolmodels.results.analysis import Analysis

if TYPE_CHECKING:
    from boolmodels.report.analysis.figures import Series
    from boolmodels.report.analysis.sections import Extras

_TABLES_WITH_NAMES_AS_COLUMNS = ("phenotype", "condition", "state")


@dataclass(frozen=True)
class Analyzed:
    file: str
    model: Model
    analysis: Analysis
    top: int | None

    @cached_property
    def views(self) -> Views:
        from boolmodels.report.analysis import views

        return views(self.analysis, self.file, self.top)

    @cached_property
    def extras(self) -> Extras:
        """Only a report for people takes this further work."""
        from boolmodels.report.analysis.sections import Extras
        from boolmodels.studies.structure.summary import structure
        from boolmodels.studies.survey import survey

        network = self.analysis.network
        with progress_bar() as progress:
            surveyed = survey(self.analysis, progress)
        found = structure(network, observe=False) if network else None
        return Extras(_asynchronous(self.file), surveyed, found)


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
        from boolmodels.report.render.data import to_json

        emit(to_json(self._documents))


class _Tables(Destination):
    """Rows go out as each file is finished, so that an interrupted run keeps them.

    So the first model decides whether there is a column for the start.
    """

    def __init__(self, kind: str | None) -> None:
        self._kind = kind
        self._header: Sequence[str] = ()

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.render.data import to_csv

        columns, rows, cut = result.views.table(self._kind)
        header = self._header or columns
        records = (dict(zip(columns, row, strict=True)) for row in rows)
        text = to_csv(header, ([record.get(title) for title in header] for record in records))
        emit(text.partition("\n")[2] if self._header else text)
        self._header = header
        if (start := result.analysis.network.start) and "start" not in header:
            note(f"{result.file}: its rows are from its own start, {start.text}")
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
        from boolmodels.report.render.data import to_csv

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
    def __init__(self, path: Path) -> None:
        self._path = path
        self._names: list[str] = []
        self._articles: list[str] = []

    def add(self, result: Analyzed) -> None:
        from boolmodels.report.analysis.sections import page_sections
        from boolmodels.report.render.html import article

        name, command = Path(result.file).name, command_line(result.file)
        extras = result.extras._replace(asynchronous=_asynchronous(name))
        sections = page_sections(result.analysis, result.model, command, result.top, extras)
        self._articles.append(article(sections))
        self._names.append(result.model.name)

    def finish(self) -> None:
        from boolmodels.formats.guard import write_result
        from boolmodels.report.render.html import page

        write_result(self._path, page(listed(self._names, 80), self._articles))
        note(f"wrote {self._path}")


def _show_report(result: Analyzed) -> None:
    from boolmodels.report.analysis.sections import sections
    from boolmodels.report.render.terminal import terminal_width

    show(*sections(result.analysis, result.top, terminal_width(), result.extras))


def _asynchronous(file: str) -> str:
    flags = given_flags("update", "method")
    return shlex.join(["boolmodels", "analyze", file, *flags, "--update", "async"])
