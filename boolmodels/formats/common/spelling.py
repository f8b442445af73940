"""Rules and comments as text, for the formats with one rule to a line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from boolmodels.formats.common.export import heading, remarks
from boolmodels.model.expressions import And, Const, Expr, Not, Threshold, Var
from boolmodels.model.model import Model

KEYWORDS = "and|or|not|xor|true|false"


class Spelling(NamedTuple):
    negation: str
    conjunction: str
    disjunction: str
    constants: tuple[str, str]


def about_model(model: Model, mark: str = "#") -> list[str]:
    comments = _comments(heading(model), mark)
    return [*comments, ""] if comments else []


def about_node(model: Model, node: str, name: str, mark: str = "#") -> list[str]:
    origin = remarks(f"renamed from {node}") if name != node else []
    return _comments([*remarks(model.comments.get(node, "")), *origin], mark)


def _comments(lines: Iterable[str], mark: str) -> list[str]:
    return [f"{mark} {line}".rstrip() for line in lines]


def spell(formula: Expr, names: dict[str, str], spelling: Spelling) -> str:
    """AND within OR gets brackets too: not every reader of these formats agrees on precedence."""
    text = []
    pending: list[Expr | str] = [formula]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            text.append(part)
        elif isinstance(part, Var):
            text.append(names[part.name])
        elif isinstance(part, Const):
            text.append(spelling.constants[part.value])
        else:
            pending += reversed(list(_pieces(part, spelling)))
    return "".join(text)


def _pieces(expr: Expr, spelling: Spelling) -> Iterator[Expr | str]:
    if isinstance(expr, Threshold):
        yield "sumgt("
        for term in expr.terms:
            yield from (term, ", ")
        yield f"{expr.bound})"
        return
    joint = spelling.conjunction if isinstance(expr, And) else spelling.disjunction
    for at, term in enumerate(expr.operands):
        yield spelling.negation if isinstance(expr, Not) else joint if at else ""
        bare = isinstance(term, Var | Not | Threshold) or type(term) is type(expr)
        yield from (term,) if bare else ("(", term, ")")
