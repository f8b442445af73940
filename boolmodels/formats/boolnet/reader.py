"""BoolNet's `.bnet`: a table of `name, rule`, also as spreadsheets save it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import takewhile

from boolmodels.formats.common.detection import RULE_HEADING, TARGET_HEADING, match_header
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.lines import Row, Span, read_page
from boolmodels.formats.common.statements import (
    RuleText,
    define_all,
    gather,
    is_header,
    skip_titles,
)
from boolmodels.model.expressions import Not, Threshold, Var, walk
from boolmodels.model.model import Model

_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?%?|[0-9]+\.", re.I)
_CERTAIN = re.compile(r"1([.,]0*)?(e\+?0+)?|100([.,]0*)?%", re.I)
_COUNTING = re.compile(r"(maj|sum(gt|lt|is))\s*\(", re.I)
_SHORT_NAME = re.compile(r"id|symbol|abbreviation|short[ _]name")
_WITH_A_MEANING = re.compile(
    r"(?:max(?:imum)?[ _]?)?levels?|max|thresholds?|delays?|priority|rank|constant|fixed|istate"
    r"|rates?(?:[ _]?(?:up|down))?|(?:initial|start)(?:[ _]?(?:level|state|value))?"
)
_CELL = r'(?:"(?:[^"]|""){0,5000}" *|[^",;\t\n#]*)'
_ROW = re.compile(rf"(?m)^{_CELL}(?:[,;\t]{_CELL})+$")


@dataclass(frozen=True)
class _Layout:
    separator: str
    headings: tuple[str, ...] = ()
    target: int = 0
    formula: int = 1


def read_bnet(text: str, file: str) -> Model:
    draft = Draft(file)
    page = read_page(_unbroken_cells(text), file)
    draft.description = page.heading
    at = next((at for at, row in enumerate(page.rows) if is_header(row, page.rows)), None)
    if at is None:
        layout = _guess_layout(page.rows)
        above = list(takewhile(lambda row: _is_prose(row, layout, text), page.rows[:-1][:10]))
        rows = page.rows[len(above) :]
    else:
        header, above = page.rows[at], page.rows[:at]
        rows = [row for row in page.rows[at:] if row.code.text != header.code.text]
        layout = _layout(header.code, rows)
        _warn_of_columns(draft, header, layout)
        draft.description = f"{draft.description}\n\n{header.comment}".strip()

    uncertain: set[str] = set()
    statements = gather(
        draft, rows, lambda row: _statement(draft, row, layout, uncertain), "name, rule"
    )
    skip_titles(draft, above, statements)
    define_all(
        draft,
        [s for s in statements if s.node not in uncertain],
        uncertain,
        has_header=at is not None,
    )
    if _COUNTING.search(text):
        _warn_of_repeated_terms(draft)
    return draft.finish()


def _unbroken_cells(text: str) -> str:
    """Joins the lines of each row whose quoted cells hold line breaks. Line numbers stay."""
    if '"' not in text:
        return text
    return _ROW.sub(lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), text)


def _layout(header: Span, rows: list[Row]) -> _Layout:
    match = match_header(header.text)
    assert match
    separator = match["separator"][-1]
    if separator == " " and "\t" in header.text:
        separator = "\t"
    headings = tuple(cell.text.lower() for cell in _cells(header, separator))
    targets = [at for at, h in enumerate(headings) if re.fullmatch(TARGET_HEADING, h)] or [0]
    formula = next((at for at, h in enumerate(headings) if re.fullmatch(RULE_HEADING, h)), 1)
    targets += (at for at, heading in enumerate(headings) if _SHORT_NAME.fullmatch(heading))
    if len(targets) > 1:
        table = [[cell.text for cell in _cells(row.code, separator)] for row in rows]
        targets = [max(targets, key=lambda at: _fitness(table, at, formula))]
    return _Layout(separator, headings, targets[0], formula)


def _fitness(table: list[list[str]], column: int, formula: int) -> tuple[int, bool]:
    """Of several columns with names, the nodes are in the one whose names the rules read."""
    rows = [row for row in table if len(row) > max(column, formula)]
    names = {row[column] for row in rows} - {""}
    read = {word for row in rows for word in re.findall(r"\w+", row[formula])}
    words = (re.findall(r"\w+", name) for name in names)
    return sum(bool(own) and read.issuperset(own) for own in words), len(names) == len(rows)


def _warn_of_columns(draft: Draft, header: Row, layout: _Layout) -> None:
    if columns := [heading for heading in layout.headings if _WITH_A_MEANING.fullmatch(heading)]:
        message = f"these columns are kept as comments, and have no effect: {listed(columns)}"
        hint = "convert the table to .bn, which has levels, starts and rates"
        draft.warn(message, header.code.place, hint)


def _guess_layout(rows: list[Row]) -> _Layout:
    def rows_split_by(separator: str) -> int:
        cells = (_cells(row.code, separator) for row in rows[:50])
        return sum(sum(bool(cell.text) for cell in row) > 1 for row in cells)

    return _Layout(max(",;\t", key=rows_split_by))


def _is_prose(row: Row, layout: _Layout, text: str) -> bool:
    """Whether a first row such as `Toy model, version 2` is a title: nothing refers to it."""
    cells = [cell.text for cell in _cells(row.code, layout.separator) if cell.text]
    if not any(" " in cell for cell in cells[:2]) or re.search(r"[&|!~¬∧∨]", row.code.text):
        return False
    if re.search(r"\b(and|or|not|xor)\b", " ".join(cells[1:]), re.I) or _COUNTING.search(cells[-1]):
        return False
    return all(text.count(cell) == 1 for cell in cells[:2])


def _cells(code: Span, separator: str) -> list[Span]:
    """Splits at separators outside brackets and quotes. Of `|`, `:` and space, at the first."""
    line, start = code.line, 0 if separator == "\t" else code.start
    if (inside := code.unquoted()) is not code:  # a whole row that was saved as one cell
        code, start = inside, inside.start
    cells: list[Span] = []
    depth = 0
    end = line.rfind(separator, start, code.end) + 1
    marks = re.compile(rf'"[^"]*"|[()\[\]]|{re.escape(separator)}')
    for match in marks.finditer(line, start, code.end):
        if match.start() >= end or (cells and separator in "|: "):
            break
        depth = max(depth + (match[0] in "([") - (match[0] in ")]"), 0)
        if match[0] == separator and not depth:
            cells.append(code.between(start, match.start()).unquoted())
            start = match.end()
    return [*cells, code.between(start, code.end).unquoted()]


def _statement(draft: Draft, row: Row, layout: _Layout, uncertain: set[str]) -> RuleText | None:
    cells = _cells(row.code, layout.separator)
    if len(cells) < 2:
        layout = _Layout(",")
        cells = _cells(row.code, ",")
    if layout.separator == "\t" and layout.target == 0:  # tabs also serve to line columns up
        cells = [cell for cell in cells if cell.text]
    elif not layout.headings and sum(bool(cell.text) for cell in cells) > 1:
        cells = cells[next(at for at, cell in enumerate(cells) if cell.text) :]
    if len(cells) <= max(layout.target, layout.formula):
        return None
    formula = cells[layout.formula]
    if not formula.text and not layout.headings and " " in cells[0].text:
        return None
    formula = formula.between(formula.start, formula.end, " \t;")
    statement = RuleText(cells[layout.target], [formula], row.comment)
    for at, cell in enumerate(cells):
        if at in (layout.target, layout.formula) or not cell.text:
            continue
        heading = layout.headings[at] if at < len(layout.headings) else ""
        if heading.startswith("prob") or (not heading and at > layout.formula):
            _check_probability(draft, statement.node, cell, uncertain)
        elif heading:
            statement.comment = f"{statement.comment}\n{heading}: {cell.text}".strip()
    return statement


def _check_probability(draft: Draft, node: str, cell: Span, uncertain: set[str]) -> None:
    if _CERTAIN.fullmatch(cell.text) or node in uncertain or not node:
        return
    uncertain.add(node)
    if _NUMBER.fullmatch(cell.text):
        draft.error(f"`{node}` has probabilistic rules, which are not supported", cell.place)
    else:
        hint = "join terms with & or |, and start a comment with `#`"
        draft.error(f"the rule of `{node}` is followed by another column", cell.place, hint)


def _warn_of_repeated_terms(draft: Draft) -> None:
    """BoolNet's manual counts every argument, but its parser drops those that repeat."""
    for node, rule in draft.rules.items():
        for count in (expr for expr in walk(rule) if isinstance(expr, Threshold)):
            bare = [(t.operand, 1) if isinstance(t, Not) else (t, 0) for t in count.terms]
            literals = [(term.name, sign) for term, sign in bare if isinstance(term, Var)]
            if len(set(literals)) < len(literals):
                message = f"the rule of `{node}` counts a repeated term each time"
                draft.warn(message, draft.places[node], "BoolNet itself counts it only once")
