"""Equations, as papers and Cell Collective write them: `A = B AND NOT C`."""

from __future__ import annotations

import re

from boolmodels.formats.common.draft import Draft
from boolmodels.formats.common.lines import Row, read_page
from boolmodels.formats.common.misreadings import refuse_random
from boolmodels.formats.common.statements import RuleText, define_all, gather, without_header
from boolmodels.formats.equations.empty_groups import without_empty_groups
from boolmodels.model.diagnostics import Place
from boolmodels.model.model import Model

_EQUALS = re.compile(r":?=|<-+|[←⟵≔＝]")
_NEXT_STEP = re.compile(r"(?:\(\s*([tnk])\s*\+\s*1\s*\)|\[\s*([tnk])\s*\+\s*1\s*\]|['’′])$")


def read_equations(text: str, file: str, external: dict[str, Place] | None = None) -> Model:
    """`external` holds the inputs that a Cell Collective export lists in a file of their own."""
    draft = Draft(file)
    page = read_page(text, file)
    draft.description = page.heading
    rows = without_header(page.rows)
    statements = gather(draft, rows, _statement, "name = rule")
    for statement in statements:
        written, statement.formula = (
            statement.formula,
            [*map(without_empty_groups, statement.formula)],
        )
        if written != statement.formula:
            message = f"the rule of `{statement.node}` has empty brackets, which were left out"
            draft.warn(message, statement.target.place)
    clock = _drop_next_step_marks(statements)
    has_header = external is not None or len(rows) < len(page.rows)
    define_all(draft, statements, external or (), has_header=has_header, clock=clock)
    if external is not None:
        for name in (name for name in draft.mentions if name not in draft.declared):
            message = (
                f"`{name}` has no rule and is not listed as external; it was taken as an input"
            )
            draft.warn(message, draft.mentions[name])
        draft.mentions = external | draft.mentions
    refuse_random(draft)
    return draft.finish()


def _statement(row: Row) -> RuleText | None:
    code = row.code.between(row.code.start, row.code.end, " \t,;").unquoted()
    equals = _EQUALS.search(code.line, code.start, code.end)
    if not equals:
        return None
    target = code.between(code.start, equals.start(), " \t,;")
    return RuleText(target, [code.between(equals.end(), code.end, " \t,;")], row.comment)


def _drop_next_step_marks(statements: list[RuleText]) -> str:
    """`A(t+1)` is the next `A`, and so is `A'` if every rule is so written. Gives the `t`."""
    marks = [_NEXT_STEP.search(statement.target.text) for statement in statements]
    throughout = all(marks)
    for statement, mark in zip(statements, marks, strict=True):
        if mark and (throughout or mark.lastindex):
            target = statement.target
            statement.target = target.between(target.start, target.end - len(mark[0]))
    return next((mark[mark.lastindex] for mark in marks if mark and mark.lastindex), "t")
