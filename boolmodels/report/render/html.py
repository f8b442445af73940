"""Sections as HTML that loads nothing from outside: a page to send, or a notebook's output."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from boolmodels.report.document import (
    BOX_LINE,
    EFFECTS,
    Beside,
    Block,
    Box,
    Caution,
    Cell,
    Chart,
    Code,
    Diagram,
    Folded,
    Grid,
    GridRow,
    Picture,
    Remark,
    Section,
    Sheet,
    Stack,
    Stanza,
    Styled,
    Verbatim,
    Views,
    bare,
    colour,
)
from boolmodels.report.formatting import WHOLE, printable
from boolmodels.report.provenance import reproduction
from boolmodels.results.attractor import VARIES

_NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LONGEST_UNFOLDED = 400
_LONGEST_WORD = 30
_MOST_NAMES_LEVEL = 9  # more titles stand upright


def article(sections: Iterable[Section]) -> str:
    """One report. The title of its first section is the main heading."""
    parts = [_section(section, "h2" if at else "h1") for at, section in enumerate(sections)]
    return "\n".join(['<article class="boolmodels">', *parts, "</article>"])


def page(title: str, articles: Sequence[str]) -> str:
    script = _asset("focus.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_NOTHING_FROM_OUTSIDE}; script-src 'sha256-{digest}'"
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            f"<title>{escaped(title)}</title>",
            f"<style>\n{_asset('style.css')}</style>\n</head>\n<body>",
            *articles,
            f"<script>{script}</script>\n</body>\n</html>\n",
        ]
    )


def page_of(views: Views, command: str) -> str:
    """The page of one result, which ends with the command line that gives it."""
    sections = [*(views.page() if views.page else views.sections(WHOLE)), reproduction(command)]
    return page(sections[0].title, [article(sections)])


def notebook_html(sections: Iterable[Section]) -> str:
    """An article with its own style, and without a script."""
    return f"<style>{_asset('style.css')}</style>{article(sections)}"


def escaped(text: str) -> str:
    return escape("\n".join(map(printable, text.split("\n"))))


def _section(section: Section, tag: str) -> str:
    head = f"<{tag}>{escaped(section.title)} <small>{escaped(section.remark)}</small></{tag}>"
    return "\n".join([head if section.title else "", *map(_block, section.blocks)])


def _block(block: Block) -> str:
    match block:
        case Sheet():
            return _table(block)
        case Grid():
            return _grid(block)
        case Caution(text):
            return f'<p class="caution">{escaped(text)}</p>'
        case Remark(text):
            return f'<p class="quiet">{escaped(text)}</p>'
        case Code(text):
            return f"<pre>{escaped(text)}</pre>"
        case Diagram():
            return _diagram(block)
        case Picture():
            return _picture(block)
        case Styled():
            return f'<p style="margin-left:{block.indent}ch">{_styled(block)}</p>'
        case Verbatim(lines):
            text = "\n".join(" " * line.indent + _styled(line) for line in lines)
            return f'<pre class="verbatim">{text}</pre>'
        case Chart():
            return ""
        case Beside(sheet, view):
            return f'<div class="beside">{_block(view)}\n{_table(sheet)}</div>'
        case Folded(summary, blocks):
            inner = "\n".join(map(_block, blocks))
            return f"<details><summary>{escaped(summary)}</summary>{inner}</details>"
    return f"<p>{escaped(block)}</p>" if len(block) <= _LONGEST_UNFOLDED else _long_list(block)


def _styled(line: Styled) -> str:
    return "".join(
        f'<span class="tone-{tone}">{escaped(text)}</span>' if tone else escaped(text)
        for text, tone in line.spans
    )


def _long_list(text: str) -> str:
    """A long list shows its head, and the rest on a click."""
    cut = text.rfind(", ", 0, _LONGEST_UNFOLDED // 2) + 1
    if len(text) <= _LONGEST_UNFOLDED or not cut:
        return f"<div>{escaped(text)}</div>"
    head, rest = escaped(text[:cut]), escaped(text[cut:])
    return f'<details class="long"><summary>{head}</summary>{rest}</details>'


def _picture(picture: Picture) -> str:
    from boolmodels.report.render.figure import SIZE, image_of

    image = base64.b64encode(image_of(picture.drawing, "svg")).decode()
    return (
        f'<img alt="{escaped(picture.description)}" '
        f'style="width:{(picture.drawing.size or SIZE)[0] * 6.5:.1f}rem" '
        f'src="data:image/svg+xml;base64,{image}">'
    )


def _diagram(diagram: Diagram) -> str:
    """Heads are drawn as paths: SVG markers need ids, which clash in a notebook."""
    boxes, shapes = diagram.boxes, []
    for link in sorted(diagram.links, key=lambda link: not link.faint):
        title = f"{boxes[link.source].name} {EFFECTS[link.effect].verb} {boxes[link.target].name}"
        shapes.append(
            f'<g class="link {link.effect}{" faint" * link.faint}" color="{link.colour}" '
            f'data-from="{link.source}" data-to="{link.target}"><title>{escaped(title)}</title>'
            f'<path d="M{_xy(link.curve[0])}C{_xy(*link.curve[1:])}"/>'
            f'<polygon points="{_xy(*link.head)}"/></g>'
        )
    shapes += (_box(at, box) for at, box in enumerate(boxes))
    corner, far = diagram.bounds
    width = (far - corner).real
    used, roles = {link.effect for link in diagram.links}, {box.role for box in boxes}
    signs = {"activates": "→", "inhibits": "⊣"}
    legend = [
        *(
            f'<b style="color:{effect.colour}">{signs.get(name, "◆")} {effect.verb}</b>'
            for name, effect in EFFECTS.items()
            if name in used
        ),
        *(f'<b><span style="color:{c}">■</span> {text}</b>' for c, text in diagram.fills.items()),
        *["Inputs have a dashed border."] * ("input" in roles),
        *["Outputs have a heavy border."] * ("output" in roles),
        *map(escaped, diagram.notes),
    ]
    return (
        '<figure><div class="scroll"><svg class="wiring" aria-label="Wiring diagram" '
        f'viewBox="{_xy(corner, far - corner)}" stroke-width="{diagram.stroke}" '
        f'style="max-width:{width * 1.1:.0f}px;min-width:{width * 0.65:.0f}px">\n'
        + "\n".join(shapes)
        + f"\n</svg></div><figcaption>{' '.join(legend)}</figcaption></figure>"
    )


def _box(at: int, box: Box) -> str:
    corner = box.corner
    lines = [*(("", line) for line in box.lines), *[(' class="note"', box.note)] * bool(box.note)]
    label = "".join(
        f'<tspan{kind} x="0" y="{16 + row * BOX_LINE - corner.imag:.0f}">{escaped(line)}</tspan>'
        for row, (kind, line) in enumerate(lines)
    )
    return (
        f'<g class="{f"node {box.role}".strip()}" data-node="{at}" tabindex="0" fill="{box.ink}" '
        f'transform="translate({_xy(box.centre)})">'
        f"<title>{escaped(box.name + f': {box.state}' * bool(box.state))}</title>"
        f'<rect x="{-corner.real:.1f}" y="{-corner.imag:.0f}" width="{2 * corner.real:.1f}" '
        f'height="{2 * corner.imag:.0f}" rx="6" fill="{box.fill}"/><text>{label}</text></g>'
    )


def _xy(*points: complex) -> str:
    return " ".join(f"{round(point.real, 1):g},{round(point.imag, 1):g}" for point in points)


def _table(sheet: Sheet) -> str:
    def attribute(title: str, cell: Cell) -> str:
        if title.startswith("^"):
            return f' class="level {cell if cell in ("off", "any") else "off" * (cell == "0")}"'
        return ' class="number"' * title.startswith(">")

    def row(cells: Sequence[Cell]) -> str:
        pairs = zip(sheet.columns, cells, strict=True)
        return "".join(f"<td{attribute(title, cell)}>{_cell(cell)}</td>" for title, cell in pairs)

    upright = sum(title.startswith("^") for title in sheet.columns) > _MOST_NAMES_LEVEL
    kinds = {">": ' class="number"', "^": ' class="name upright"' if upright else ' class="name"'}
    head = "".join(
        f"<th{kinds.get(title[:1], '')}><span>{_breakable(bare(title))}</span></th>"
        for title in sheet.columns
    )
    return _scrolling("", head, map(row, sheet.rows))


def _breakable(title: str) -> str:
    """A long name may wrap after its underscores, so that its column stays narrow."""
    return re.sub(r"(?<=[^\W_]{3}_)", "<wbr>", escaped(title))


def _cell(cell: Cell) -> str:
    if isinstance(cell, Styled | Stanza):
        return "\n".join(map(_styled, cell.lines if isinstance(cell, Stanza) else [cell]))
    if isinstance(cell, str):
        if len(cell) > _LONGEST_UNFOLDED:
            return _long_list(cell)
        words = re.split(r"(\s)", cell)
        return "".join(_breakable(w) if len(w) > _LONGEST_WORD else escaped(w) for w in words)
    shares = enumerate(cell.shares) if isinstance(cell, Stack) else [(cell.rank, cell.share)]
    parts = (
        f'<div style="width:{float(share):.1%};background:{colour(rank)}"></div>'
        for rank, share in shares
        if share
    )
    return f'<div class="bar">{"".join(parts)}</div>'


def _grid(grid: Grid) -> str:
    head = "".join(f"<th>{escaped(label)}</th>" for label in ["", *grid.columns, ""])
    rows = []
    for group, members in groupby(grid.rows, lambda row: row.group):
        for at, row in enumerate(members):
            title = '<th class="rest"></th>' if at else f'<th class="first">{escaped(group)}</th>'
            rows.append(f"{title}{_marks(row)}<td>{_cell(row.label)}</td>")
    return _scrolling(' class="grid"', head, rows)


def _marks(row: GridRow) -> str:
    kinds = {"0": "off", VARIES: "varies", "1": "full" if row.highest == 1 else "on"}
    return "".join(f'<td class="{kinds.get(m, "on")}">{row.glyph(m)}</td>' for m in row.marks)


def _scrolling(attributes: str, head: str, rows: Iterable[str]) -> str:
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    table = f"<table{attributes}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="scroll">{table}</div>'


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
