"""Sections as text for a terminal: headings, tables, bars, grids and charts, fitted to its width.

rich takes longer to load than a small model takes to analyse. So it is called only for what must
be wrapped, and for a terminal that is not of the usual kind. A terminal that lacks a glyph gets
its stand-in from `formatting.stand_ins`.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress

from boolmodels.report.document import Section
from boolmodels.report.render.lines import WIDEST, Line, block_lines, heading_lines

_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "cyan": 36}


def terminal_width() -> int:
    if not _is_usual():
        from boolmodels.report.render.wrapping import console_for

        return console_for().width
    if (columns := os.environ.get("COLUMNS", "")).isdigit():
        return min(int(columns), WIDEST) or 80
    for stream in range(3):  # with stdout in a pipe, another may still be on the terminal
        with suppress(OSError):
            return min(os.get_terminal_size(stream).columns, WIDEST) or 80
    return 80


def terminal_text(
    sections: Iterable[Section], width: int | None = None, *, continued: bool = False
) -> str:
    """With colours if stdout takes them, and without blanks at the ends of lines.

    `continued` sets the first heading off from what was printed before.
    """
    width = width or terminal_width()
    parts = (_parts(own, width, continued or at > 0) for at, own in enumerate(sections))
    text = "".join(part for own in parts for part in own)
    return "\n".join(line.rstrip(" ") for line in text.split("\n"))


def _parts(section: Section, width: int, continued: bool) -> Iterator[str]:
    title, remark, blocks = section

    def text(lines: list[Line] | None, part: Section) -> str:
        if lines is not None and _is_usual():
            return _painted(lines, sys.stdout.isatty())
        from boolmodels.report.render.wrapping import wrapped

        return wrapped(part, width, continued=continued)

    if title:
        heading = heading_lines(title, remark, width, continued=continued)
        yield text(heading, Section(title, remark, []))
    for block in blocks:
        yield text(block_lines(block, width), Section("", "", [block]))


def _is_usual() -> bool:
    """Whether stdout is a terminal with colours, or no terminal, and no setting says otherwise."""
    settings = os.environ
    if sys.platform == "win32" or "FORCE_COLOR" in settings or "TTY_COMPATIBLE" in settings:
        return False
    is_limited = "NO_COLOR" in settings or settings.get("TERM", "").lower() in ("dumb", "unknown")
    return not sys.stdout.isatty() or (sys.stdout is sys.__stdout__ and not is_limited)


def _painted(lines: Iterable[Line], in_colour: bool) -> str:
    def piece(text: str, style: str) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if in_colour and text and style else text

    return "".join("".join(piece(*own) for own in line) + "\n" for line in lines)
