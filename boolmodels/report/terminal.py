"""The look of every terminal report: headings, tables and bars.

A terminal that lacks a glyph gets its stand-in from `report.glyphs`.
"""

from __future__ import annotations

from fractions import Fraction

from rich.table import Table
from rich.text import Text

from boolmodels.report.text import printable

ACCENT = "cyan"
GOOD = "green"
BAD = "red"
CAUTION = "yellow"
QUIET = "dim"

_EIGHTHS = " ▏▎▍▌▋▊▉"


def plain(text: str, style: str = "") -> Text:
    """One line or paragraph that is never taken for markup or terminal control."""
    return Text(printable(text), style)


def heading(title: str, remark: str = "") -> Text:
    """A section's title after an empty line, with a quieter remark beside it."""
    line = Text.assemble("\n", plain(title, "bold"))
    return line.append_text(plain(f"  {remark}", QUIET)) if remark else line


def table(*columns: str) -> Table:
    """A table without borders. A title that begins with `>` is a column of numbers.

    Numbers are aligned to the right and never cut; text columns wrap.
    """
    made = Table(box=None, padding=(0, 0, 0, 2), header_style=QUIET, show_header=any(columns))
    for title in columns:
        if title.startswith(">"):
            made.add_column(plain(title[1:]), justify="right", no_wrap=True)
        else:
            made.add_column(plain(title), overflow="fold")
    return made


def bar(share: Fraction | float, width: int, style: str = ACCENT) -> Text:
    """A share of `width` cells, to an eighth of a cell. Anything above zero is visible."""
    whole, part = divmod(max(round(share * width * 8), share > 0), 8)
    return Text(("█" * whole + _EIGHTHS[part].strip()).ljust(width), style, no_wrap=True)
