"""From rows to rules: what BoolNet, BooleanNet and equation files do alike."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from boolmodels.formats.common.detection import RULING, match_header
from boolmodels.formats.common.draft import Draft
from boolmodels.formats.common.formulas import Formulas
from boolmodels.formats.common.lines import Row, Span
from boolmodels.formats.common.misreadings import (
    doubt_first_row,
    doubt_left_sides,
    refuse_levels,
    settle_placeholders,
)

_OPERATOR = r"(?:[&|!~¬∧∨]|(?<![^\s)])(?:and|or|not|xor)(?![^\s(]))"
_OPEN_START = re.compile(rf"{_OPERATOR}|\)", re.I)
_OPEN_END = re.compile(rf"(?:{_OPERATOR}|[(\\])$", re.I)
_LOGIC = re.compile(r"[&|!~¬∧∨]\s*[\w(]|\b(?:AND|OR|NOT)\b")
_NO_NAME = re.compile(r"[!¬∧∨\x00-\x1f]|(?<!\w)[&|~]|[&|~](?!\w)|^not\s|^(?:0|1|true|false)$", re.I)
_WORD = re.compile(r"\w+")
_ASSIGNMENT = re.compile(r"([\w.+/]+)(\s*[:<>←-⇿⟵-⟿≔-≝＝：]\W?\W?\s*|\s+[-–—]\s+|\s+)(\S.{0,999})")
_CONFLICT = re.compile(r"(<{7}|>{7})( |$)|={7}$")


@dataclass(slots=True)
class RuleText:
    target: Span
    formula: list[Span]
    """One span for each line that the formula takes up."""
    comment: str

    @property
    def node(self) -> str:
        return self.target.unquoted().text.strip('"')


def is_header(row: Row, rows: Sequence[Row]) -> bool:
    """`Gene, Function` is a header too, unless the rules speak of nodes with those names."""
    match = match_header(row.code.text)
    if not match or match["left"].lower() == "targets":
        return bool(match)
    node = re.compile(rf"\b({match['left']}|{match['right']})\b")
    return row in rows[:10] and not any(node.search(r.code.text) for r in rows if r is not row)


def without_header(rows: list[Row]) -> list[Row]:
    return rows[bool(rows and is_header(rows[0], rows)) :]


def gather(
    draft: Draft, rows: Sequence[Row], split: Callable[[Row], RuleText | None], form: str
) -> list[RuleText]:
    """The statements in these rows. Any other row is a title, the rest of a rule, or a mistake."""
    statements: list[RuleText] = []
    titles: list[Row] = []
    for row in rows:
        code = row.code
        if _CONFLICT.match(code.text) and code.text[0] == "<":
            draft.error("an unresolved merge conflict", code.place, "keep one side of it")
            draft.stop_on_errors()
        if RULING.fullmatch(code.text):
            continue
        if statement := split(row):
            statements.append(statement)
        elif not statements:
            titles.append(row)
        elif _continues(statements[-1], code):
            last = statements[-1]
            tail = last.formula[-1]
            last.formula[-1:] = tail.between(tail.start, tail.end, " \t\\"), code
            last.comment = f"{last.comment}\n{row.comment}".strip()
        else:
            hint = f"write a rule as `{form}`, and start a comment with `#`"
            draft.error("this line is not a rule", code.place, hint)
    skip_titles(draft, titles, statements)
    return statements


def _continues(statement: RuleText, code: Span) -> bool:
    before = statement.formula[-1].text
    return bool(not before or _OPEN_START.match(code.text) or _OPEN_END.search(before[-5:]))


def skip_titles(draft: Draft, titles: Sequence[Row], statements: Sequence[RuleText]) -> None:
    """Rows above the rules describe the model, unless they look like a rule that went wrong."""
    names = _words(statements) if titles else set()
    prose = [draft.description]
    for row in titles:
        text = row.code.between(row.code.start, row.code.end, ' \t,;"').text
        words = _WORD.findall(text) or [text]
        known = [word in names for word in words]
        if all(known) or (known[0] and _LOGIC.search(text)) or _is_assignment(text, names):
            hint = "complete the rule and move it among the others, or start the line with `#`"
            draft.error("this line is neither a title nor a rule", row.code.place, hint)
        else:
            draft.note("this line was taken as a title, and skipped", row.code.place)
            prose += [row.comment, text]
    draft.description = "\n".join(filter(None, prose))


def _is_assignment(text: str, names: set[str]) -> bool:
    """One word, a sign that we do not know, and then a formula. `Model: a toy` is a title."""
    if sum(map(text.count, "([")) > sum(map(text.count, ")]")) and re.search(r"[,;\t]", text):
        return True  # the open bracket hid the separator
    if not (match := _ASSIGNMENT.fullmatch(text)):
        return False
    target, sign, formula = match.groups()
    operands = [w for w in _WORD.findall(formula) if w.lower() not in ("and", "or", "not", "xor")]
    known = [word in names for word in operands]
    if any(known) and (all(known) or _LOGIC.search(formula)):
        return True
    return len(operands) == 1 and (target in names or sign.strip() not in (":", "-", "–", "—", ""))


def _words(statements: Iterable[RuleText]) -> set[str]:
    texts = (span.text for s in statements for span in (s.target, *s.formula))
    return {word for text in texts for word in _WORD.findall(text)}


def define_all(
    draft: Draft,
    statements: Sequence[RuleText],
    others: Iterable[str] = (),
    *,
    has_header: bool = True,
    clock: str = "t",
) -> None:
    """Parse each formula, and doubt the outcome. `others` are names that exist without a rule."""
    named = [statement for statement in statements if has_name(draft, statement.target)]
    formulas = Formulas(draft, {*(statement.node for statement in named), *others}, clock=clock)
    for statement in named:
        if rule := formulas.parse(statement.node, statement.formula):
            draft.define(statement.node, rule, statement.target.place, statement.comment)
    if draft.rules:
        refuse_levels(draft)
        settle_placeholders(draft)
        doubt_left_sides(draft)
        if not has_header:
            doubt_first_row(draft)


def has_name(draft: Draft, target: Span) -> bool:
    name = target.unquoted().text.strip('"')
    if not name:
        draft.error("this rule has no node's name before it", target.place)
    elif _NO_NAME.search(name) or name.count("(") != name.count(")"):
        draft.error(f"`{name}` cannot be the name of a node", target.place)
    else:
        if re.search(r"[&|]|\w\^[^\W\d]", name):
            draft.warn(f"`{name}` was taken as one name, wherever it stands", target.place)
        return True
    return False
