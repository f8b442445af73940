"""bioLQM's list of functions: `A: B & !C`."""

from __future__ import annotations

import re

from boolmodels.formats.common.draft import Draft
from boolmodels.formats.common.lines import Row, read_page
from boolmodels.formats.common.statements import RuleText, define_all, gather, without_header
from boolmodels.model.model import Model

# A complex such as `CycD:Cdk4` has a colon too, but no space after it.
_COLONS = (re.compile(r":(?=\s|$)"), re.compile(":"))


def read_biolqm(text: str, file: str) -> Model:
    draft = Draft(file)
    page = read_page(text, file)
    draft.description = page.heading
    rows = without_header(page.rows)
    statements = gather(draft, rows, _statement, "name: rule")
    define_all(draft, statements, has_header=len(rows) < len(page.rows))
    return draft.finish()


def _statement(row: Row) -> RuleText | None:
    code = row.code.between(row.code.start, row.code.end, " \t,;").unquoted()
    found = (colon.search(code.line, code.start, code.end) for colon in _COLONS)
    if not (colon := next(filter(None, found), None)):
        return None
    formula = code.between(colon.end(), code.end)
    return RuleText(code.between(code.start, colon.start()), [formula], row.comment)
