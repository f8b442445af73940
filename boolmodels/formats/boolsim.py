"""BoolSim and SQUAD: lines such as `A&^B -> C` and `D -| C`.

A node is on if any line that activates it holds, and none that inhibits it. One that is only
inhibited is on otherwise.
"""

from __future__ import annotations

import re

from boolmodels.formats.common.draft import Draft
from boolmodels.formats.common.lines import Span, read_page
from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Expr, Var
from boolmodels.model.model import Model

_ARROW = re.compile(r"-[>|]")
_FACTOR = re.compile(r"(\^?)\s*([^\s&^|!()<>,;]+)")
_FORM = "write `A&^B -> C` to activate C, or `A -| C` to inhibit it"


def read_boolsim(text: str, file: str) -> Model:
    draft = Draft(file)
    page = read_page(text, file)
    draft.description = page.heading
    lines: dict[str, list[tuple[str, Expr, str]]] = {}
    """By target, each with its arrow, its condition and its comment."""
    places: dict[str, Place] = {}
    for row in page.rows:
        code = row.code
        arrow = _ARROW.search(code.line, code.start, code.end)
        target = code.between(arrow.end() if arrow else code.end, code.end)
        if not arrow or not _FACTOR.fullmatch(target.text) or target.text[0] == "^":
            draft.error("this line is no interaction with one target", code.place, _FORM)
            continue
        condition = _condition(draft, code.between(code.start, arrow.start()))
        lines.setdefault(target.text, []).append((arrow[0], condition, row.comment))
        places.setdefault(target.text, target.place)
    for node, own in lines.items():
        activators = [condition for arrow, condition, _ in own if arrow == "->"]
        terms = [any_of(activators)] if activators else []
        terms += (negation(condition) for arrow, condition, _ in own if arrow == "-|")
        comment = "\n".join(comment for *_, comment in own if comment)
        draft.define(node, all_of(terms), places[node], comment)
    return draft.finish()


def _condition(draft: Draft, code: Span) -> Expr:
    factors, start = [], code.start
    for piece in code.text.split("&"):
        span = code.between(start, start + len(piece))
        start += len(piece) + 1
        if match := _FACTOR.fullmatch(span.text):
            draft.mentions.setdefault(match[2], span.place)
            factors.append(negation(Var(match[2])) if match[1] else Var(match[2]))
        else:
            draft.error("a name must stand here, with `^` for not", span.place, _FORM)
    return all_of(factors)
