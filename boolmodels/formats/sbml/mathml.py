"""Reads the MathML of a function term: logic over comparisons of levels."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

from boolmodels.formats.common.arithmetic import (
    RELATIONS,
    LevelSum,
    Number,
    SpeciesLevel,
    compare,
    total,
)
from boolmodels.formats.common.xml_tree import Element
from boolmodels.limits import MAX_DIGITS
from boolmodels.model.connectives import OpenTerms, Partial, close, link, negation
from boolmodels.model.expressions import FALSE, TRUE, And, Const, Expr, Or, Xor

_CONNECTIVES: dict[str, type[And | Or | Xor]] = {"and": And, "or": Or, "xor": Xor}
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?")


class MathError(Exception):
    """Its text completes "the formula of A ..."."""

    def __init__(self, cause: str, element: Element) -> None:
        super().__init__(cause)
        self.element = element


class MathContext(Protocol):
    """What a formula needs from the model around it."""

    def species(self, name: Element) -> SpeciesLevel | None:
        """The species that a `ci` names, if it names one and not an input."""

    def threshold(self, name: Element) -> int:
        """What an input's id means as a number."""

    def reached(self, name: Element) -> Expr:
        """What an input's id means as a condition."""

    def empty_group(self, group: Element) -> None:
        """Hears of each group that is left out."""


_Value = Partial | SpeciesLevel | LevelSum | Number | Element | str | None
"""An element is an input's id, a string the name of an operator, and None an empty group."""


def read_math(math: Element, scope: MathContext) -> Expr | None:
    """The condition, or None if the formula is empty."""
    values: list[list[_Value]] = [[]]
    stack = [(math, iter(math.children))]
    while stack:
        element, pending = stack[-1]
        for child in pending:
            if child.tag in ("apply", "semantics"):
                stack.append((child, iter(child.children)))
                values.append([])
                break
            if child.tag == "ci":
                values[-1].append(scope.species(child) or child)
            elif child.tag == "cn":
                values[-1].append(_number(child))
            elif child.tag in ("true", "false"):
                values[-1].append(TRUE if child.tag == "true" else FALSE)
            elif child.tag == "csymbol":
                raise MathError("reads the clock; time delays are not supported", child)
            elif not child.tag.startswith("annotation"):
                values[-1].append(child.tag)
        else:
            stack.pop()
            value = _apply(element, values.pop(), scope)
            if stack:
                values[-1].append(value)
    return None if value is None else close(_truth(value, math, scope))


def _number(element: Element) -> Number:
    if len(element.text.strip("+-").replace(".", "")) > MAX_DIGITS:
        raise MathError(f"holds a number of more than the limit of {MAX_DIGITS} digits", element)
    if (base := element.get("base", "10")) != "10" and not element.children:
        try:
            return int(element.text, int(base[:3]) or 1)
        except ValueError:
            cause = f"holds `{element.text[:20]}`, which is no whole number in base {base[:20]}"
            raise MathError(cause, element) from None
    if element.children or not _NUMBER.fullmatch(element.text):
        raise MathError(f"holds `{element.text[:20]}`, which is not a level", element)
    return Fraction(element.text) if "." in element.text else int(element.text)


def _apply(element: Element, parts: list[_Value], scope: MathContext) -> _Value:
    head, *arguments = parts or [None]
    if unknown := next((part for part in arguments if isinstance(part, str)), None):
        raise MathError(f"uses `{unknown}` as a value, which is not supported", element)
    if not isinstance(head, str):
        if arguments:
            raise MathError("lacks an operator, or calls a function", element)
        return head
    if head in _CONNECTIVES or (head == "not" and len(arguments) <= 1):
        terms = [_truth(part, element, scope) for part in arguments if part is not None]
        if not terms:
            return None
        if len(terms) < len(arguments):
            scope.empty_group(element)
        return negation(close(terms[0])) if head == "not" else _joined(_CONNECTIVES[head], terms)
    if not arguments or any(part is None for part in arguments):
        raise MathError(f"is empty where `{head}` needs something to work on", element)
    if (head, len(arguments)) == ("implies", 2):
        premise, consequence = (_truth(part, element, scope) for part in arguments)
        return link(Or, negation(close(premise)), consequence)
    return _calculate(head, arguments, element, scope)


def _calculate(head: str, arguments: list[_Value], element: Element, scope: MathContext) -> _Value:
    sums = [_as_sum(part, scope) for part in arguments]
    if head in RELATIONS and len(sums) > 1:
        return _joined(And, [compare(head, *pair) for pair in pairwise(sums)])
    if head == "plus" or (head == "minus" and len(sums) <= 2):
        signs = [1] * len(sums) if head == "plus" else [1, -1][-len(sums) :]
        return total(list(zip(signs, sums, strict=True)))
    if head == "times" and len(sums) == 2:
        factor, other = sorted(sums, key=lambda part: len(part.weights))
        if not factor.weights:
            return total([(factor.offset, other)])
    if head == "times" and not any(
        isinstance(a, SpeciesLevel) and a.highest > 1 for a in arguments
    ):
        return _joined(And, [_truth(part, element, scope) for part in arguments])
    raise MathError(f"uses `{head}` in a way that is not supported", element)


def _joined(kind: type[And | Or | Xor], parts: list[Partial]) -> Partial:
    whole = parts[0]
    for part in parts[1:]:
        whole = link(kind, whole, part)
    return whole


def _truth(value: _Value, element: Element, scope: MathContext) -> Partial:
    if isinstance(value, Expr | OpenTerms):
        return value
    if isinstance(value, SpeciesLevel):
        return value.node
    if isinstance(value, Element):
        return scope.reached(value)
    if value not in (0, 1):
        raise MathError("has a number where a condition belongs", element)
    return TRUE if value else FALSE


def _as_sum(value: _Value, scope: MathContext) -> LevelSum:
    if isinstance(value, LevelSum):
        return value
    if isinstance(value, Const):
        return LevelSum({}, int(value.value))
    if isinstance(value, SpeciesLevel):
        return LevelSum({value: 1}, 0)
    if isinstance(value, Expr | OpenTerms):
        return LevelSum({close(value): 1}, 0)
    if isinstance(value, Element):
        return LevelSum({}, scope.threshold(value))
    assert isinstance(value, int | Fraction)
    return LevelSum({}, value)
