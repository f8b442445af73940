"""Turns the syntax tree of an expression into a number, a sum, a level or a Boolean `Expr`."""

from __future__ import annotations

import operator
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import cast

from lark import Token, Tree

from boolmodels.language import targets
from boolmodels.language.source import Source
from boolmodels.language.syntax import Branch, locate
from boolmodels.language.tokens import ESCAPE, name_of
from boolmodels.language.values import Conversions, Number, Sum, Value
from boolmodels.limits import MAX_DIGITS, MAX_LONG_DIGITS, MAX_TABLE_INPUTS
from boolmodels.model import expressions as e

_CONNECTIVES = {"disjunction": e.Or, "exclusion": e.Xor, "conjunction": e.And}
_ARITHMETIC = {"*": operator.mul, "/": Fraction, "%": operator.mod}


Resolver = Callable[[str, Branch], Value]
"""Gives the value of a name, and is told where it is written."""


def stem_and_indices(name: Branch) -> tuple[Token, list[Branch]]:
    indices = []
    while isinstance(name, Tree):
        indices.append(name.children[2])
        name = name.children[0]
    return name, indices[::-1]


def _operands(tree: Tree[Token]) -> list[Branch]:
    """The children that have values. The others are operators and punctuation."""
    if tree.data == "indexed":
        return stem_and_indices(tree)[1]
    if tree.data in ("negation", "signed", "group"):
        return [tree.children[1]]
    if tree.data == "table":
        return tree.children[2:-2:2]
    return [tree.children[2]] if tree.data == "sign" else tree.children[::2]


class Evaluator(Conversions):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.has_levels = False
        """Whether the model has a node with levels."""
        self._rows: dict[str, str] = {}

    def value(self, root: Branch, resolve: Resolver, node: e.Expr | None = None) -> Value:
        """`node` is the Boolean node whose rule this is, which `sign` leaves unchanged at zero."""
        values: list[Value] = []
        pending: list[tuple[Branch, list[Branch] | None]] = [(root, None)]
        while pending:
            branch, operands = pending.pop()
            if isinstance(branch, Token):
                values.append(self._leaf(branch, resolve))
            elif operands is None:
                operands = _operands(branch)
                pending.append((branch, operands))
                pending += [(operand, None) for operand in reversed(operands)]
            else:
                ready = values[-len(operands) :]
                del values[-len(operands) :]
                if branch.data == "indexed":
                    name = self._join(branch, ready)
                    values.append(None if name is None else resolve(name, branch))
                else:
                    values.append(self._apply(branch, operands, ready, node))
        return values[0]

    def long_number(self, root: Branch, resolve: Resolver) -> Value:
        """Like `value`, with room for any floating-point number, which a rule does not have."""
        self._digits = MAX_LONG_DIGITS
        try:
            value = self.value(root, resolve)
        finally:
            self._digits = MAX_DIGITS
        if isinstance(value, int | Fraction) and max(value, -value) > sys.float_info.max:
            self.fail(root, "this number is as good as infinite", "keep it below 1.8e308")
            return None
        return value

    def name(self, branch: Branch, resolve: Resolver) -> str | None:
        """A name with its indices worked out, such as `x[3]`."""
        indices = stem_and_indices(branch)[1]
        return self._join(branch, [self.value(index, resolve) for index in indices])

    def _leaf(self, token: Token, resolve: Resolver) -> Value:
        if token.type == "TRUTH":
            return int(token.lower() == "true")
        if token.type == "NUMBER":
            exact = int if token.isdigit() else Fraction
            exponent = token.lower().partition("e")[2].lstrip("+-0")
            short = len(token) < 3 * self._digits and len(exponent) <= 3
            return self.checked(exact(token) if short else None, token)
        name = str(token) if token.type == "NAME" else self._join(token, [])
        return None if name is None else resolve(name, token)

    def _join(self, branch: Branch, values: list[Value]) -> str | None:
        stem, indices = stem_and_indices(branch)
        if stem == '""':
            self.fail(stem, "a name cannot be empty", "write the name between the quotes")
            return None
        if "\\" in stem and not all(m[1] or m[2] for m in ESCAPE.finditer(stem)):
            self.fail(stem, "this name holds an unknown escape", "write a backslash as `\\\\`")
            return None
        numbers = list(map(self.whole, values, indices))
        return None if None in numbers else name_of(stem) + "".join(f"[{n}]" for n in numbers)

    def _apply(
        self, tree: Tree[Token], operands: list[Branch], values: list[Value], node: e.Expr | None
    ) -> Value:
        kind = tree.data
        if kind == "group":
            return values[0]
        if kind == "conditional":
            return targets.conditional(self, values, operands)
        if kind in _CONNECTIVES or kind in ("negation", "table"):
            terms = cast("tuple[e.Expr, ...]", tuple(map(self.boolean, values, operands)))
            if kind == "table":
                rows = self._table_rows(tree, len(terms))
                return None if rows is None or None in terms else e.Lookup(terms, rows)
            if None in terms:
                return None
            return e.Not(terms[0]) if kind == "negation" else _CONNECTIVES[kind](terms)
        if kind == "sign" and node is None:
            message = "`sign` leaves its node unchanged at zero, and there is no Boolean node here"
            hint = "compare the sum instead, or take `sign` in the rule of a node without levels"
            self.fail(tree.children[0], message, hint)
            return None
        if None in values:
            return None
        if kind == "sign":
            flat = self.flatten(values[0], tree)
            return flat and node and e.Sign(*flat, node)
        if kind == "comparison":
            return self._compare(tree, *values)
        return self._multiply(tree, values) if kind == "product" else self._add(tree, values)

    def _add(self, tree: Tree[Token], values: list[Value]) -> Value:
        signs = tree.children[:1] if tree.data == "signed" else ["+", *tree.children[1::2]]
        parts = [(-1 if sign == "-" else 1, v) for sign, v in zip(signs, values, strict=True)]
        total: Number | None = 0
        for sign, value in parts:
            if not isinstance(value, int | Fraction):
                return Sum(parts)
            total = None if total is None else self.checked(total + sign * value, tree)
        return total

    def _multiply(self, tree: Tree[Token], values: list[Value]) -> Value:
        product = values[0]
        for symbol, value in zip(tree.children[1::2], values[1:], strict=True):
            if symbol == "*" and not isinstance(value, int | Fraction):
                product, value = value, product
            if not isinstance(value, int | Fraction):
                hint = "write `and` between two nodes; a weight is a number, as in `2*A`"
                self.fail(symbol, f"`{symbol}` needs a number here, not a node", hint)
                return None
            if symbol != "*" and not value:
                self.fail(symbol, "division by zero", "divide by another number")
                return None
            if isinstance(product, int | Fraction):
                product = self.checked(_ARITHMETIC[str(symbol)](product, value), tree)
                if product is None:
                    return None
            elif symbol == "%":
                self.fail(symbol, "`%` takes only numbers", "`A xor B` says that a sum is odd")
                return None
            else:
                product = Sum([(value if symbol == "*" else Fraction(1, value), product)])
        return product

    def _compare(self, tree: Tree[Token], left: Value, right: Value) -> Value:
        first = tree.children[0]
        while isinstance(first, Tree) and first.data in ("sum", "product"):
            first = first.children[0]
        if isinstance(first, Tree) and first.data == "negation":
            sample = "X == 1" if self.has_levels and first is tree.children[0] else "A + B >= 1"
            self.source.warn(
                locate(first, self.source),
                "`not` applies to this operand alone, not to the whole comparison",
                f"say which you mean: `(not {sample[0]}){sample[1:]}` or `not ({sample})`",
            )
        comparison = cast(e.Comparison, str(tree.children[1]))
        flat = self.flatten(Sum([(1, left), (-1, right)]), tree)
        if flat is None or (self.has_levels and targets.names_no_level(self, tree, left, right)):
            return None
        terms, weights, constant = flat
        if not terms:
            return e.TRUE if targets.COMPARISONS[comparison](constant, 0) else e.FALSE
        plain = targets.level_test(left, comparison, right)
        return plain or e.Threshold(terms, weights, comparison, -constant)

    def _table_rows(self, tree: Tree[Token], width: int) -> str | None:
        if width > MAX_TABLE_INPUTS:
            message = f"a table of {width} arguments is over the limit of {MAX_TABLE_INPUTS}"
            self.fail(tree.children[0], message, "write the rule as logic or as a sum")
            return None
        token = cast(Token, tree.children[-2])
        if token not in self._rows:  # the rules of one `for` share one copy
            if stray := re.search("[^01_ ]", token[1:-1]):
                place = locate(token, self.source)
                place = self.source.place(place.line, place.column + 1 + stray.start())
                self.source.error(place, "a row of a table is 0 or 1", "write one digit a row")
                return None
            self._rows[token] = token[1:-1].replace("_", "").replace(" ", "")
        rows = self._rows[token]
        if len(rows) != 1 << width:
            arguments = "1 argument" if width == 1 else f"{width} arguments"
            message = f"a table of {arguments} has {1 << width:,} rows, not {len(rows):,}"
            order = f"from {'0' * width} up to {'1' * width}"
            self.fail(token, message, f"write one digit for each row, {order}")
            return None
        return rows
