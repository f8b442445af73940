"""Splits text into lines with their comments, and keeps track of where each stretch came from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from boolmodels.formats.common.decoding import refusal
from boolmodels.model.diagnostics import Place

_ODD_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u2060]")
_SOMETHING = re.compile(r'[^\s,;"]')
_FAILED_CELL = re.compile(
    r'[\s,;"]*(#(?:NAME\?|(?:REF|VALUE|NULL|NUM|DIV/0|SPILL|CALC)!|N/A(?="?[,;\t]+\S)))"?(?:[,;\t]|$)'
)
# A spreadsheet quotes a comment that holds its separator. Other quotes hold a name or a rule.
_BEFORE_COMMENT = re.compile(r'(?:[^"#]+|"(?!\s*#)[^"]*"|"(?!\s*#))*')


@dataclass(frozen=True, slots=True)
class Span:
    """The part of a line from `start` up to `end`."""

    file: str
    number: int
    line: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.line[self.start : self.end]

    @property
    def place(self) -> Place:
        return Place(self.file, self.number, self.start + 1, self.end - self.start, self.line)

    def between(self, start: int, end: int, padding: str | None = None) -> Span:
        """Another part of the same line, less the padding at its ends."""
        text = self.line[start:end]
        start = end - len(text.lstrip(padding))
        return Span(self.file, self.number, self.line, start, start + len(text.strip(padding)))

    def unquoted(self) -> Span:
        """The inside of a quoted cell. `"A" & "B"` is not one."""
        text = self.text
        if len(text) > 1 and text[0] == text[-1] == '"' and '"' not in text[1:-1].replace('""', ""):
            return self.between(self.start + 1, self.end - 1)
        return self


@dataclass(frozen=True, slots=True)
class Row:
    """A line that says something, with the comments just above and beside it."""

    code: Span
    comment: str


@dataclass(frozen=True, slots=True)
class CommentedRows:
    heading: str
    """The comments that belong to no row."""
    rows: list[Row]


def spans(text: str, file: str) -> Iterator[Span]:
    """Every line, with the spaces and marks that come with pasting made plain."""
    if not text.isascii():
        text = _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text))
    for number, line in enumerate(text.split("\n"), start=1):
        yield Span(file, number, line, 0, len(line))


def read_page(text: str, file: str) -> CommentedRows:
    """Comments go with the next row, but for those at the head and foot of the file."""
    heading: list[str] = []
    pending: list[str] = []
    rows: list[Row] = []
    for span in spans(text, file):
        line = span.line
        end = _comment_start(line)
        if end < len(line) and (failed := _FAILED_CELL.match(line)):
            place = span.between(*failed.span(1)).place
            hint = "mend the cell in the spreadsheet, and save it again"
            raise refusal(f"this row begins with a spreadsheet's error, {failed[1]}", place, hint)
        if end < len(line):
            pending.append(_comment(line[end:]))
        if _SOMETHING.search(line, 0, end):
            rows.append(Row(span.between(0, end), "\n".join(pending).strip()))
            pending = []
        elif end == len(line) and pending and not rows:
            heading += [*pending, ""]
            pending = []
    if rows and not heading and rows[0].comment and "#" not in rows[0].code.line:
        heading, rows[0] = [rows[0].comment, ""], replace(rows[0], comment="")
    return CommentedRows("\n".join(heading + pending).strip(), rows)


def _comment_start(line: str) -> int:
    if line.lstrip().startswith("//"):
        return 0
    if "#" not in line:
        return len(line)
    match = _BEFORE_COMMENT.match(line)
    assert match
    return match.end()


def _comment(text: str) -> str:
    text = text.strip().rstrip(",;\t")
    if text.startswith('"'):
        text = text.strip('"')
    return text.lstrip().lstrip("#/").removeprefix(" ").rstrip()
