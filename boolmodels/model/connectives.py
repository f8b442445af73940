"""Builds flat conjunctions and disjunctions, as a person would write them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from boolmodels.model.expressions import FALSE, TRUE, And, Const, Expr, Not, Or, Xor


class OpenTerms(NamedTuple):
    """Terms under one connective, to which more may yet be added at either end."""

    kind: type[And | Or | Xor]
    terms: deque[Expr]


Partial = Expr | OpenTerms


def link(kind: type[And | Or | Xor], left: Partial, right: Partial) -> OpenTerms:
    """Join two parts, using them up. The shorter moves, so any bracketing costs n log n."""
    first = left if type(left) is OpenTerms and left.kind is kind else None
    second = right if type(right) is OpenTerms and right.kind is kind else None
    if first and (not second or len(first.terms) >= len(second.terms)):
        first.terms.extend(second.terms if second else (close(right),))
        return first
    if second:
        second.terms.extendleft(reversed(first.terms) if first else (close(left),))
        return second
    return OpenTerms(kind, deque((close(left), close(right))))


def close(part: Partial) -> Expr:
    return part.kind(tuple(part.terms)) if isinstance(part, OpenTerms) else part


def negation(expr: Expr) -> Expr:
    if isinstance(expr, Const):
        return FALSE if expr.value else TRUE
    return expr.operand if isinstance(expr, Not) else Not(expr)


def all_of(terms: Iterable[Expr]) -> Expr:
    return _joined(And, terms, neutral=TRUE)


def any_of(terms: Iterable[Expr]) -> Expr:
    return _joined(Or, terms, neutral=FALSE)


def _joined(kind: type[And | Or], terms: Iterable[Expr], neutral: Const) -> Expr:
    kept: dict[Expr, None] = {}
    for term in terms:
        if not isinstance(term, Const):
            kept[term] = None
        elif term.value != neutral.value:
            return term
    return kind(tuple(kept)) if len(kept) > 1 else next(iter(kept), neutral)
