"""Messages about a place in a model file. Every format reports through these."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from boolmodels.errors import BoolmodelsError
from boolmodels.records import dataclass

Severity = Literal["error", "warning", "note"]

_EXCERPT_WIDTH = 70


@dataclass(frozen=True)
class Place:
    """A stretch of one line. Lines and columns count from 1; 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0
    length: int = 1
    text: str = ""
    """The whole line, as written."""

    def __str__(self) -> str:
        numbers = (self.line, self.column) if self.line else ()
        return ":".join([self.file, *(str(number) for number in numbers if number)])

    def excerpt(self) -> tuple[str, str]:
        """The line, cut to a window around the place, and the carets to print below it."""
        from rich.cells import cell_len

        at = max(self.column - 1, 0)
        start = 0 if at < _EXCERPT_WIDTH - 10 else at - _EXCERPT_WIDTH // 2
        end = start + _EXCERPT_WIDTH
        window = "".join(c if c.isprintable() else " " for c in self.text[start:end])
        lead = "..." if start else ""
        shown = lead + window + ("..." if end < len(self.text) else "")
        if not self.column:
            return shown, ""
        before, marked = window[: at - start], window[at - start : at - start + self.length]
        return shown, " " * cell_len(lead + before) + "^" * max(cell_len(marked), 1)


@dataclass(frozen=True)
class Diagnostic:
    """What is wrong or worth knowing, where, and what to do about it."""

    severity: Severity
    message: str
    place: Place
    hint: str = ""

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.severity}: {self.message}"]
        number = str(self.place.line)
        gutter = " " * len(number)
        if self.place.text:
            shown, carets = self.place.excerpt()
            lines.append(f"  {number} | {shown}")
            if carets:
                lines.append(f"  {gutter} | {carets}")
        if self.hint:
            lines.append(f"  {gutter} = help: {self.hint}")
        return "\n".join(lines)


class ModelError(BoolmodelsError):
    """A model cannot be read. `diagnostics` holds every mistake found, in file order."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(sorted(diagnostics, key=lambda d: (d.place.line, d.place.column)))
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))
