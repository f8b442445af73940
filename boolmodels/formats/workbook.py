"""Excel workbooks. A sheet is read as the text that it would be saved as.

The XML is streamed through our own parser: libraries for workbooks keep to none of our limits,
cannot tell an empty cell from a formula that was never calculated, and read all text at once.
"""

from __future__ import annotations

import csv
import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from boolmodels.formats.archives import unpacking
from boolmodels.formats.catalog import WORKBOOK
from boolmodels.formats.common.decoding import check_size, refusal
from boolmodels.formats.common.detection import holds_transitions, resembles_model
from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.xml_tree import Element, records
from boolmodels.formats.companions import Folder, Reader
from boolmodels.limits import MAX_DIGITS
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.model import Model

_MOST_ROWS = 1 << 20
"""Those of Excel."""
_HEAD = 400
"""Rows with content that tell whether a sheet holds rules."""
_CELL = re.compile(r"\$?([A-Z]{1,3})\$?[0-9]{1,7}")
_INDEX = re.compile(r"[0-9]{1,9}")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DATE_FORMATS = {*map(str, (*range(14, 18), 22, *range(27, 37), *range(50, 59)))}
"""The numbers of those that Excel has built in."""
_NO_FORMAT = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|General', re.I)
_STAND_IN = re.compile(r"no_value_in_[A-Z]+[0-9]+|date [0-9]{4}-[0-9-]{5}")


class _Fault(NamedTuple):
    """A cell that cannot be part of a rule. It does no harm in a column of remarks."""

    stand_in: str
    message: str
    hint: str


def read_workbook(archive: zipfile.ZipFile, file: str, read: Reader) -> Model:
    """`read` is given a sheet's text and its name for messages, in which lines are rows."""
    book = _Workbook(archive, file)
    heads = {sheet: head for sheet in book.sheets() if (head := sheet.text(_HEAD)).strip()}
    if not heads:
        raise refusal("the workbook is empty", Place(file))
    likely = [sheet for sheet, head in heads.items() if holds_transitions(head)]
    likely = likely or [sheet for sheet, head in heads.items() if resembles_model(head)]
    by_name = {f"{sheet.title}.csv": sheet for sheet in heads}
    failures: list[ModelError] = []
    for sheet in likely[:1] or heads:
        folder = Folder(f"{file}/", by_name.keys, lambda name: by_name[name].sound_text())
        try:
            if not likely:
                sheet.model(read, folder, _HEAD)
            model = sheet.model(read, folder)
        except ModelError as error:
            failures.append(error)
            continue
        remarks = model.diagnostics
        unread = (own for name, own in by_name.items() if name not in folder.opened)
        others = [own.title for own in unread if own is not sheet]
        if folder.opened:  # those that come with TabularQual's template
            others = [title for title in others if title not in ("README", "Appendix")]
        if others:
            only = (
                "the sheets of TabularQual were"
                if folder.opened
                else f"the sheet `{sheet.title}` was"
            )
            hint = "to read another, move it to the front" if likely[1:] else ""
            message = f"only {only} read, not {listed(others)}"
            remarks += (Diagnostic("warning" if hint else "note", message, Place(file), hint),)
        name = model.metadata.get("name") or PurePath(file).stem
        return replace(model, name=name, diagnostics=remarks)
    raise failures[0]


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self._archive, self.file = archive, file
        self._about = list(self.records(WORKBOOK, "sheet", "calcPr", "workbookPr"))
        self.is_uncalculated = any(_is_set(part, "fullCalcOnLoad") for part in self._about)
        is_mac = any(_is_set(part, "date1904") for part in self._about)
        self.epoch = datetime.date(1904, 1, 1) if is_mac else datetime.date(1899, 12, 30)
        self._links = list(self.records("xl/_rels/workbook.xml.rels", "Relationship"))
        self._strings: list[str] = []
        self._later_strings = self._linked("/sharedStrings", "si")

    def damage(self, cause: str) -> ModelError:
        hint = "save it again from a spreadsheet program, or as CSV"
        return refusal(f"the workbook cannot be read: {cause}", Place(self.file), hint)

    def records(self, part: str, *tags: str) -> Iterator[Element]:
        try:
            member = self._archive.getinfo(part)
        except KeyError:
            raise self.damage(f"its part `{part}` is missing") from None
        with unpacking(self.file), self._archive.open(member) as stream:
            try:
                yield from records(stream, tags, self.file)
            except ModelError as error:
                raise self.damage(f"in `{part}`, {error.diagnostics[0].message}") from None

    def _linked(self, kind: str, *tags: str) -> Iterator[Element]:
        if link := next((link for link in self._links if link.get("Type").endswith(kind)), None):
            yield from self.records(_part(link), *tags)

    def sheets(self) -> Iterator[_Sheet]:
        """Those that are visible, and no charts."""
        links = {link.get("Id"): link for link in self._links}
        seen = set()
        for sheet in (part for part in self._about if part.tag == "sheet"):
            if not (link := links.get(sheet.get("id"))) or _part(link) in seen:
                raise self.damage(f"the sheet `{sheet.get('name')}` is missing")
            seen.add(_part(link))
            if sheet.get("state", "visible") == "visible" and "chartsheet" not in link.get("Type"):
                yield _Sheet(self, sheet.get("name"), _part(link))

    def string(self, written: str) -> str:
        """All sheets share one list of texts, which is read only as far as it is needed."""
        at = int(written) if _INDEX.fullmatch(written) else -1
        while at >= len(self._strings) and (item := next(self._later_strings, None)):
            self._strings.append(_text(item))
        if not 0 <= at < len(self._strings):
            raise self.damage("the text of a cell is missing")
        return self._strings[at]

    @cached_property
    def date_styles(self) -> set[str]:
        formats, styles = set(_DATE_FORMATS), list[Element]()
        for part in self._linked("/styles", "numFmt", "cellXfs"):
            styles += part.find_all("xf")
            if re.search("(?i)[dy]|mmm", _NO_FORMAT.sub("", part.get("formatCode"))):
                formats.add(part.get("numFmtId"))
        return {str(at) for at, style in enumerate(styles) if style.get("numFmtId") in formats}


class _Sheet:
    def __init__(self, book: _Workbook, title: str, part: str) -> None:
        self._book, self.title, self._file = book, title, f"{book.file}/{title}.csv"
        self._unread = book.records(part, "row")
        self._rows: dict[int, dict[int, str]] = {}
        """Those with content, by their numbers, and their cells by column."""
        self._faults: dict[int, list[_Fault]] = {}
        self._number = self._size = 0

    def model(self, read: Reader, folder: Folder, rows: int = _MOST_ROWS) -> Model:
        try:
            model = read(self.text(rows), self._file, folder)
        except ModelError as error:
            lines = (d.place.line for d in error.diagnostics if d.place.file == self._file)
            if line := next(filter(self._faults.get, lines), None):
                raise self._refusal(line, self._faults[line][0]) from None
            raise
        titles = (word for word in _STAND_IN.findall(model.description) if "date" not in word)
        used = {*titles, *(word for node in model.rules for word in _STAND_IN.findall(node))}
        for line, faults in self._faults.items():
            if fault := next((fault for fault in faults if fault.stand_in in used), None):
                raise self._refusal(line, fault)
        return model

    def _refusal(self, line: int, fault: _Fault) -> ModelError:
        return refusal(fault.message, Place(self._file, line), fault.hint)

    def sound_text(self) -> str:
        """Of a sheet beside that of the rules, in which every cell may count."""
        text = self.text(_MOST_ROWS)
        for line, faults in self._faults.items():
            for fault in (fault for fault in faults if not fault.stand_in.startswith("date")):
                raise self._refusal(line, fault)
        return text

    def text(self, rows: int) -> str:
        """Of at least so many rows with content, if there are so many."""
        while len(self._rows) < rows and (row := next(self._unread, None)):
            self._add(row)
        lines = (self._rows.get(number, {}) for number in range(1, max(self._rows, default=0) + 1))
        if not any(max(cells) for cells in self._rows.values()):
            return "".join(cells.get(0, "") + "\n" for cells in lines)
        text = io.StringIO()
        padded = ([cells.get(at, "") for at in range(max(cells, default=0) + 2)] for cells in lines)
        csv.writer(text, lineterminator="\n").writerows(padded)
        return text.getvalue()

    def _add(self, row: Element) -> None:
        written = row.get("r") or str(self._number + 1)
        if not (_INDEX.fullmatch(written) and self._number < int(written) <= _MOST_ROWS):
            raise self._book.damage(f"the sheet `{self.title}` has a row `{written[:20]}`")
        self._number, column, cells = int(written), -1, {}
        for cell in row.find_all("c"):
            named = _CELL.fullmatch(cell.get("r"))
            column = _column(named[1]) if named else column + 1
            value = self._value(cell, column)
            if isinstance(value, _Fault):
                self._faults.setdefault(self._number, []).append(value)
                value = value.stand_in
            if value:
                cells[column] = value
        if cells:
            self._rows[self._number] = cells
            self._size += sum(map(len, cells.values())) + max(cells)
            check_size(self._size, self._book.file)

    def _value(self, cell: Element, column: int) -> str | _Fault:
        """A cell with a formula gives the value that Excel saved."""
        kind, parts = cell.get("t", "n"), {part.tag: part for part in cell.children}
        value = parts["v"].text if "v" in parts else None

        def fault(cause: str, hint: str) -> _Fault:
            name = f"{_letters(column)}{self._number}"
            return _Fault(f"no_value_in_{name}", f"the cell {name} holds {cause}", hint)

        if "is" in parts:
            return _text(parts["is"])
        # Programs that do not calculate save nothing, or a 0 and a request to calculate.
        is_blank = value is None or (not value and kind != "str")
        if "f" in parts and (is_blank or (value == "0" and self._book.is_uncalculated)):
            hint = "open the workbook in a spreadsheet program, and save it again"
            return fault("a formula whose value was never saved", hint)
        if not value:
            return ""
        if kind == "e":
            hint = "mend its formula; text that begins with =, + or - needs a ' before it"
            return fault(f"the error {value[:20]}", hint)
        if kind in ("s", "str"):
            return self._book.string(value) if kind == "s" else _plain(value)
        if kind == "b":
            return str(value != "0")
        if sum(map(str.isdigit, value)) > MAX_DIGITS:
            return fault(f"a number of more than the limit of {MAX_DIGITS} digits", "")
        try:
            return self._number_or_date(value, kind, cell.get("s", "0"))
        except (ValueError, OverflowError):
            return fault(f"`{value[:20]}`, which is no number and no date", "")

    def _number_or_date(self, value: str, kind: str, style: str) -> str | _Fault:
        if kind == "d":
            day = datetime.date.fromisoformat(value[:10])
        elif style in self._book.date_styles:
            day = self._book.epoch + datetime.timedelta(float(value))
        else:
            return repr(float(value)).removesuffix(".0")
        hint = "Excel turns names such as SEPT2 into dates; format the cell as text, and retype it"
        return _Fault(f"date {day}", "a cell of this row holds a date", hint)


def _is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _part(link: Element) -> str:
    return posixpath.normpath(posixpath.join("xl", link.get("Target"))).lstrip("/")


def _text(item: Element) -> str:
    """It comes in runs where its font changes."""
    runs = (*item.find_all("t"), *item.find_all("r", "t"))
    return _plain("".join(part for run in runs for part in run.content if isinstance(part, str)))


def _plain(text: str) -> str:
    """On one line. Excel spells a carriage return as `_x000D_`."""
    if "_x" in text:
        text = (
            _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).encode(errors="replace").decode()
        )
    return " ".join(text.split())


def _column(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(letters[::-1])) - 1


def _letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)
