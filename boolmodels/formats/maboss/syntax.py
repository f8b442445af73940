"""Parses a `.bnd` or `.cfg` file into statements, whose formulas are trees of `Term`s."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput

from boolmodels.formats.common.decoding import refusal
from boolmodels.language.grammars import load_parser
from boolmodels.limits import MAX_NESTING
from boolmodels.model.diagnostics import ModelError, Place
from boolmodels.model.expressions import Expr

_NO_CODE = r'"[^"\\]*(?:\\.[^"\\]*)*"?|(?://|#)([^\n]*)|/\*(.*?)(?:\*/|\Z)'
_FORMS = {
    "network": "a MaBoSS node is written as `Node A { logic = B & !C; }`",
    "settings": "a setting is written as `$k = 0.5;`, `A.istate = 1;` or `max_time = 20;`",
}


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Term(Expr):
    """An operation as it was written. Its value is a number, but it is walked like any rule."""

    kind: str
    """For an atom the type of its token, and otherwise the name of its rule in the grammar."""
    tokens: tuple[Token, ...]
    """The atom itself, the operators, or the name of the function."""
    terms: tuple[Term, ...] = ()

    @property
    def operands(self) -> Sequence[Term]:
        return self.terms


class Node(NamedTuple):
    name: Token
    attributes: list[tuple[Token, Term | Token]]
    end: int | None
    """Where its braces close. The short form, `A: rule;`, has none."""


class Setting(NamedTuple):
    """`$k = 2;`, `max_time = 2;` or `A.istate = 1;`."""

    node: Token | None
    name: Token
    value: Term


class JointStart(NamedTuple):
    """`[A, B].istate = 1 [0, 0], 3 [1, 1];`."""

    nodes: list[Token]
    name: Token
    shares: list[list[Term]]
    """Each a weight, and then a level for each node."""


def _operation(kind: str) -> Callable[[object, list[Any]], Term]:
    def build(_: object, parts: list[Any]) -> Term:
        tokens = tuple(part for part in parts if isinstance(part, Token))
        return Term(kind, tokens, tuple(part for part in parts if isinstance(part, Term)))

    return build


class _Builder(Transformer[Token, Any]):
    network = settings = names = share = list
    attribute = tuple
    choice, call, comparison = map(_operation, ("choice", "call", "comparison"))
    parity, disjunction, conjunction = map(_operation, ("parity", "disjunction", "conjunction"))
    sum, product, signed, negation = map(_operation, ("sum", "product", "signed", "negation"))

    def atom(self, parts: list[Token]) -> Term:
        return Term(parts[0].type, (parts[0],))

    def node(self, parts: list[Any]) -> Node:
        return Node(parts[0], parts[1:-1], parts[-1].end_pos)

    def short_node(self, parts: list[Any]) -> Node:
        return Node(parts[0], [(parts[0].update(value="logic"), parts[1])], None)

    def assignment(self, parts: list[Any]) -> Setting:
        return Setting(None, *parts)

    def node_setting(self, parts: list[Any]) -> Setting:
        return Setting(*parts)

    def joint_start(self, parts: list[Any]) -> JointStart:
        return JointStart(parts[0], parts[1], parts[2:])


@cache
def _parser() -> Lark:
    # The lexer is contextual, since `Death` is a common node, and a keyword of populations.
    options = {"maybe_placeholders": False, "start": list(_FORMS)}
    return load_parser("maboss", transformer=_Builder(), **options)


class Text:
    """One of the two files."""

    def __init__(self, text: str, file: str) -> None:
        self.text, self.file, self._lines = text, file, text.split("\n")

    def statements(self, kind: Literal["network", "settings"]) -> list[Any]:
        """In the order of the file. A bare token is a statement that was passed over."""
        self._check_nesting()
        try:
            parsed: Any = _parser().parse(self.text, start=kind)
        except UnexpectedInput as error:
            raise self._mistake(error, _FORMS[kind]) from None
        return list(parsed)

    def place(self, token: Token) -> Place:
        assert token.line and token.column
        return self._place(token.line, token.column, len(token))

    def comments(self) -> Iterator[tuple[int, list[str]]]:
        """Where each comment begins, and its lines."""
        for match in re.finditer(_NO_CODE, self.text, re.S):
            lines = (line.strip(" \t*/") for line in (match[1] or match[2] or "").splitlines())
            if said := list(filter(None, lines)):
                yield match.start(), said

    def _place(self, line: int, column: int, length: int = 1) -> Place:
        return Place(self.file, line, column, length, self._lines[line - 1])

    def _check_nesting(self) -> None:
        if self.text.count("(") <= MAX_NESTING:
            return
        depth = 0
        for match in re.finditer(rf"[()]|{_NO_CODE}", self.text, re.S):
            depth += (match[0] == "(") - (match[0] == ")")
            if depth > MAX_NESTING:
                at = match.start()
                line, column = self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)
                message = f"brackets nest deeper than the limit of {MAX_NESTING:,}"
                raise refusal(message, self._place(line, column))

    def _mistake(self, error: UnexpectedInput, hint: str) -> ModelError:
        found = getattr(error, "char", None) or str(getattr(error, "token", ""))[:20]
        place = self._place(max(error.line or 1, 1), error.column or 1)
        if found == "#":
            return refusal(
                "`#cell` counts the cells of a population; here a run is one cell", place
            )
        if found == "/":
            return refusal("this comment is never closed", place)
        cause = f"`{ascii(found)[1:-1]}` has no meaning here" if found else "the file ends early"
        return refusal(cause, place, hint)
