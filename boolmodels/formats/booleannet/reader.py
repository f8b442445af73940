"""BooleanNet: rules `A* = B and not C`, perhaps ranked, and start values `A = B = True`."""

from __future__ import annotations

import re

from boolmodels.formats.common.detection import STAR
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.lines import Row, Span, read_page
from boolmodels.formats.common.misreadings import refuse_random
from boolmodels.formats.common.statements import RuleText, define_all, gather, has_name
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Const, Expr, Var
from boolmodels.model.model import Model

_RULE = re.compile(rf"(?:([0-9]{{1,9}})\s*:)?([^=]*){STAR}\s*=")
_VALUES = {"true": True, "1": True, "false": False, "0": False, "random": None}


def read_booleannet(text: str, file: str) -> Model:
    draft = Draft(file)
    page = read_page(text, file)
    ranks: dict[int, Place] = {}
    starts: dict[str, tuple[Span, Span]] = {}
    others = [row for row in page.rows if not _take_start_values(draft, row, starts)]
    remarks = [row.comment for row in page.rows if _is_start(row)]
    draft.description = "\n".join(filter(None, [page.heading, *remarks]))
    statements = gather(draft, others, lambda row: _statement(row, ranks), "name* = rule")
    if len(ranks) > 1:
        message = "differing ranks ask for an update order; updates here are synchronous"
        draft.error(message, list(ranks.values())[1], "remove the ranks to update all at once")
    define_all(draft, statements, starts)
    refuse_random(draft)
    _apply_start_values(draft, starts, {statement.node for statement in statements})
    return draft.finish()


def _statement(row: Row, ranks: dict[int, Place]) -> RuleText | None:
    code = row.code.between(row.code.start, row.code.end, " \t,;").unquoted()
    match = _RULE.match(code.line, code.start, code.end)
    if not match:
        return None
    ranks.setdefault(int(match[1] or 1), code.place)
    return RuleText(
        code.between(*match.span(2)), [code.between(match.end(), code.end)], row.comment
    )


def _is_start(row: Row) -> bool:
    left, equals, _ = row.code.text.partition("=")
    return bool(equals and left) and not re.fullmatch(STAR, left.rstrip()[-1:])


def _take_start_values(draft: Draft, row: Row, starts: dict[str, tuple[Span, Span]]) -> bool:
    """As in BooleanNet, a later start value replaces an earlier one."""
    if not _is_start(row):
        return False
    code = row.code.between(row.code.start, row.code.end, " \t,;").unquoted()
    cuts = [at for at in range(code.start, code.end) if code.line[at] == "="]
    ends = zip([code.start, *(cut + 1 for cut in cuts)], [*cuts, code.end], strict=True)
    *targets, value = (code.between(start, end) for start, end in ends)
    starts.update((t.text, (t, value)) for t in targets if has_name(draft, t))
    return True


def _apply_start_values(
    draft: Draft, starts: dict[str, tuple[Span, Span]], with_rule: set[str]
) -> None:
    fixed, unused = [], []
    for node, (target, written) in starts.items():
        word = written.text.lower()
        if (level := _VALUES.get(word)) is not None:
            draft.initial_levels[node] = int(level)
        if node in with_rule and (word in _VALUES or (word.startswith("(") and "," in word)):
            unused += [node] if word != "random" else []
        elif word in _VALUES:
            value = _VALUES[word]
            rule: Expr = Var(node) if value is None else Const(value)
            draft.define(node, rule, target.place)
            fixed += [node] if value is not None else []
        else:
            message = f"a line without a star gives `{node}` a start value: True, False or Random"
            draft.error(message, written.place, f"for a rule, write `{node}* = ...`")
    if fixed:
        message = f"fixed at the start value, for want of a rule: {listed(fixed)}"
        draft.note(message, starts[fixed[0]][0].place, "start a node at `Random` to leave it free")
    if unused:
        message, place = (
            f"the start values of {listed(unused)} play no part",
            starts[unused[0]][0].place,
        )
        if draft.initial_levels.keys().isdisjoint(unused):
            draft.note(f"{message}: every state is a start", place)
        else:
            draft.note_initial_levels(message, place)
