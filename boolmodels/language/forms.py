"""How each kind of expression is written, and where it needs brackets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from boolmodels.language.tokens import spell_number
from boolmodels.model import expressions as e

# How tightly each form binds. An operand that binds less tightly than its place asks gets brackets.
# In the places VALUE and TERM, the bare name of a node with levels would count as its level.
VALUE, LOGIC, _XOR, _AND, _COMPARISON, _NOT, TERM = range(7)
_ATOM = TERM
_CONNECTIVES = {e.Or: (" or ", LOGIC), e.Xor: (" xor ", _XOR), e.And: (" and ", _AND)}

Piece = str | tuple[e.Expr, int]
"""Text, or an operand and the binding that its place asks for."""

Form = tuple[list[Piece], int]
Addend = tuple[Fraction, Piece]


def threshold_of(expr: e.Expr) -> tuple[str, int] | None:
    """The node and the level, if this says that a node has reached a level."""
    if isinstance(expr, e.AtLeast):
        return expr.name, expr.level
    return (expr.name, 1) if isinstance(expr, e.Var) else None


class Forms:
    def __init__(self, levels: Mapping[str, int], spell: Callable[[str], str]) -> None:
        self._levels = levels
        self._spell = spell

    def pieces(self, expr: e.Expr, node: str | None, needed: int) -> list[Piece]:
        """`node` is the one that `sign` would leave unchanged here."""
        pieces, binding = self._form(expr, node, needed)
        return ["(", *pieces, ")"] if binding < needed else pieces

    def _form(self, expr: e.Expr, node: str | None, needed: int) -> Form:
        if isinstance(expr, e.Var):
            if expr.name in self._levels and needed in (VALUE, TERM):
                return [f"{self._spell(expr.name)} >= 1"], _COMPARISON
            return [self._spell(expr.name)], _ATOM
        if isinstance(expr, e.AtLeast):
            return [f"{self._spell(expr.name)} >= {expr.level}"], _COMPARISON
        if isinstance(expr, e.Const):
            return [str(int(expr.value))], _ATOM
        if isinstance(expr, e.Not):
            return self._negation(expr.operand)
        if isinstance(expr, e.Lookup):
            if not expr.terms:
                return [expr.rows], _ATOM
            arguments = _joined([(term, LOGIC) for term in expr.terms], ", ")
            return ["table(", *arguments, f': "{expr.rows}")'], _ATOM
        if isinstance(expr, e.Threshold):
            return self._comparison(expr.terms, expr.weights, expr.comparison, expr.bound)
        if isinstance(expr, e.Sign):
            return self._sign(expr, node)
        terms = expr.operands
        if len(terms) < 2:
            return [(terms[0], needed) if terms else str(int(isinstance(expr, e.And)))], _ATOM
        word, binding = next(form for kind, form in _CONNECTIVES.items() if isinstance(expr, kind))
        operands = self._operands(expr, binding)
        return _joined(operands, word), binding if len(operands) > 1 else _COMPARISON

    def _negation(self, operand: e.Expr) -> Form:
        if isinstance(operand, e.AtLeast):
            return [f"{self._spell(operand.name)} < {operand.level}"], _COMPARISON
        if isinstance(operand, e.And) and len(operand.terms) == 2:
            for name, level in _single_levels(operand):
                return [f"{self._spell(name)} != {level}"], _COMPARISON
        return ["not ", (operand, _NOT)], _NOT

    def _operands(self, expr: e.Expr, needed: int) -> list[Piece]:
        """With `X == 1` for `X and X < 2`, and `X != 1` for `not X or X >= 2`."""
        operands: dict[int, Piece] = {at: (term, needed) for at, term in enumerate(expr.operands)}
        symbol = "==" if isinstance(expr, e.And) else "!="
        for (name, level), (first, second) in _single_levels(expr).items() if self._levels else ():
            operands[first] = f"{self._spell(name)} {symbol} {level}"
            del operands[second]
        return list(operands.values())

    def _sign(self, sign: e.Sign, node: str | None) -> Form:
        terms, weights, tie = sign.terms, sign.weights, sign.tie
        if isinstance(tie, e.Var) and tie.name == node:
            if weights == (Fraction(1),) and not sign.offset:
                return ["sign(", (terms[0], VALUE), ")"], _ATOM
            addends = self._addends(terms, weights)
            return ["sign(", *_sum(addends, sign.offset), ")"], _ATOM
        if isinstance(tie, e.Const):
            return self._comparison(terms, weights, ">=" if tie.value else ">", -sign.offset)
        # The sum moves in steps of this size, so adding one such step can only break a tie.
        step = Fraction(1, math.lcm(*(n.denominator for n in (*weights, sign.offset))))
        return self._comparison((*terms, tie), (*weights, step), ">", -sign.offset)

    def _comparison(
        self, terms: Sequence[e.Expr], weights: Sequence[Fraction], comparison: str, bound: Fraction
    ) -> Form:
        addends = self._addends(terms, weights)
        left = _sum(addends, Fraction(0))
        if self._levels and [weight for weight, _ in addends] == [1]:
            between = bound.denominator != 1 and comparison in ("==", "!=")
            if bound > len(terms) or between:  # alone, the node would be given a level it lacks
                left.insert(0, "1*")
        return [*left, f" {comparison} {spell_number(bound)}"], _COMPARISON

    def _addends(self, terms: Sequence[e.Expr], weights: Sequence[Fraction]) -> list[Addend]:
        """All the thresholds of a node, with one weight, are the node itself."""
        pairs = list(zip(weights, terms, strict=True))
        left = Counter((weight, threshold_of(term)) for weight, term in pairs if self._levels)
        addends: list[Addend] = []
        merged: Counter[tuple[Fraction, tuple[str, int] | None]] = Counter()
        for weight, term in pairs:
            key = (weight, threshold_of(term))
            name = key[1][0] if key[1] else ""
            whole = [(weight, (name, k + 1)) for k in range(self._levels.get(name, 0))]
            if whole and merged[key]:
                merged[key] -= 1
            elif whole and all(left[part] for part in whole):
                left.subtract(whole)
                merged.update(part for part in whole if part != key)
                addends.append((weight, self._spell(name)))
            else:
                left[key] -= bool(whole)
                addends.append((weight, (term, TERM)))
        return addends


def _single_levels(expr: e.Expr) -> dict[tuple[str, int], list[int]]:
    """By node and level, the two operands that together pick out that level, or leave it out."""
    if not isinstance(expr, e.And | e.Or):
        return {}
    reached, missed = {}, {}
    for at, term in enumerate(expr.terms):
        if threshold := threshold_of(term):
            reached[threshold] = at
        elif isinstance(term, e.Not) and (threshold := threshold_of(term.operand)):
            missed[threshold] = at
    lower, upper = (reached, missed) if isinstance(expr, e.And) else (missed, reached)
    return {
        (name, level): sorted((at, upper[name, level + 1]))
        for (name, level), at in lower.items()
        if (name, level + 1) in upper
    }


def _joined(operands: Sequence[Piece], separator: str) -> list[Piece]:
    return [piece for operand in operands for piece in (separator, operand)][1:]


def _sum(addends: Sequence[Addend], constant: Fraction) -> list[Piece]:
    pieces: list[Piece] = []
    for weight, term in addends:
        sign = (" - " if weight < 0 else " + ") if pieces else ("-" if weight < 0 else "")
        pieces += [sign if abs(weight) == 1 else f"{sign}{spell_number(abs(weight))}*", term]
    if not pieces:
        return [spell_number(constant)]
    if constant:
        pieces.append(f" {'-' if constant < 0 else '+'} {spell_number(abs(constant))}")
    return pieces
