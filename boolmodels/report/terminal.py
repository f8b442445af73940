"""The look of every terminal report: headings, tables and bars.

A terminal that lacks a glyph gets its stand-in from `report.glyphs`.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from boolmodels.report.layout import Bar, Caution, Section, Sheet
from boolmodels.report.text import printable, shortened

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


def divider(title: str, width: int, *, first: bool = False) -> Text:
    """A line across the terminal that opens the report on one of several files."""
    line = Text(f"── {shortened(title, max(width - 8, 8))} ", QUIET)
    line.append("─" * (width - line.cell_len))
    return line if first else Text.assemble("\n", line)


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


def rendered(section: Section, *, first: bool = False) -> Iterator[RenderableType]:
    """The heading, then one renderable for each block."""
    title = heading(section.title, section.remark)
    yield title[1:] if first else title
    for block in section.blocks:
        if isinstance(block, Sheet):
            yield _filled(block)
        else:
            yield plain(block.text, CAUTION) if isinstance(block, Caution) else plain(block)


def _filled(sheet: Sheet) -> Table:
    made = table(*sheet.columns)
    # A bar in the last column has the line to itself; elsewhere it leaves room for text.
    last = len(sheet.columns) - 1
    for row in sheet.rows:
        made.add_row(
            *(
                bar(cell.share, 24 if at == last else 10)
                if isinstance(cell, Bar)
                else Text("\n".join(map(printable, cell.split("\n"))))
                for at, cell in enumerate(row)
            )
        )
    return made
