"""Parses the formulas of other tools' text formats, and says what is wrong with one.

The grammars hold the structure and the spellings. Scanning is done here because the names that a
file defines, such as `Rho*` or `OR`, come before any spelling, and lark's lexer cannot learn them.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, cast

from lark import Lark, Token, Transformer, UnexpectedToken

from boolmodels.formats.common.draft import Draft
from boolmodels.formats.common.lines import Span
from boolmodels.language.grammars import load_parser
from boolmodels.limits import MAX_NESTING
from boolmodels.model.connectives import Partial, close, link, negation
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import (
    FALSE,
    TRUE,
    And,
    Comparison,
    Const,
    Expr,
    Or,
    Threshold,
    Var,
    Xor,
)

_COUNTS: dict[str, Comparison] = {"sumgt": ">", "sumlt": "<", "sumis": "=="}
_OPERAND_ENDS = ("NAME", "CONSTANT", "INTEGER", "LEVEL", "CLOSE")
_OPERAND_STARTS = ("NAME", "CONSTANT", "INTEGER", "OPEN", "NOT", "FUNCTION")
_TEMPORAL = re.compile(r"\b(?:(?:all|any|maj|sum(?:gt|lt|is))\s*\[|time(?:is|lt|gt)\s*\()", re.I)
_END = Token("$END", "")


class _BadCall(Exception):
    pass


class _Builder(Transformer[Token, Any]):
    """Called at each reduction, so no tree is built. A name's token carries its `Var`."""

    def atom(self, parts: list[Any]) -> Any:
        return parts[0].value

    def comparison(self, parts: list[Any]) -> Expr:
        """Of a node's level, which the reader must put in the place of this term."""
        sign = parts[1].rstrip("0123456789").rstrip()
        comparison = cast(Comparison, {":": ">=", "=": "=="}.get(sign, sign))
        return Threshold(
            (parts[0].value,), (Fraction(1),), comparison, Fraction(parts[1][len(sign) :])
        )

    def bracketed(self, parts: list[Any]) -> Any:
        return parts[1]

    def negation(self, parts: list[Any]) -> Expr:
        return negation(close(parts[1]))

    def conjunction(self, parts: list[Any]) -> Partial:
        return link(And, parts[0], parts[2])

    def disjunction(self, parts: list[Any]) -> Partial:
        return link(Or, parts[0], parts[2])

    def parity(self, parts: list[Any]) -> Partial:
        return link(Xor, parts[0], parts[2])

    def implication(self, parts: list[Any]) -> Partial:
        return link(Or, negation(close(parts[0])), parts[2])

    def equivalence(self, parts: list[Any]) -> Expr:
        return negation(close(link(Xor, parts[0], parts[2])))

    def call(self, parts: list[Any]) -> Expr:
        function, last = parts[0].rstrip("( \t").lower(), parts[-2]
        terms = tuple(close(part) for part in parts[1::2] if not isinstance(part, Token))
        if function in _COUNTS:
            if len(parts) == 3 or not isinstance(last, Token | Const):
                raise _BadCall(f"`{function}` takes terms, and a whole number last")
            counted = terms if isinstance(last, Token) else terms[:-1]
            weights = (Fraction(1),) * len(counted)
            return Threshold(counted, weights, _COUNTS[function], Fraction(int(last.value)))
        if isinstance(last, Token):
            raise _BadCall(f"`{function}` takes no number")
        if function == "maj":
            return Threshold(terms, (Fraction(1),) * len(terms), ">", Fraction(len(terms) // 2))
        return terms[0] if len(terms) == 1 else And(terms) if function == "all" else Or(terms)


class _Syntax(NamedTuple):
    parser: Lark
    scanned: str
    """The terminals that have a priority, as one regular expression of named groups."""
    within_names: dict[str, re.Pattern[str]]


@cache
def _syntax(grammar: str) -> _Syntax:
    parser = load_parser(grammar, transformer=_Builder(), lexer="basic", maybe_placeholders=False)
    terminals = sorted(parser.terminals, key=lambda terminal: -terminal.priority)
    return _Syntax(
        parser,
        "|".join(f"(?P<{t.name}>{t.pattern.to_regexp()})" for t in terminals if t.priority),
        {t.name: re.compile(t.pattern.to_regexp()) for t in terminals if not t.priority},
    )


_Scanned = tuple[Token, Span, re.Match[str]]


class Formulas:
    """Parses the formulas of one file. Mistakes, and the names that are read, go to the draft."""

    def __init__(
        self, draft: Draft, names: Collection[str], grammar: str = "formulas", clock: str = "t"
    ) -> None:
        self._current_step = re.compile(rf"(?<=.)(\[-1\]|\({clock}\)|\[{clock}\])$")
        self._draft, self._names, self._syntax = draft, names, _syntax(grammar)
        self._tokens: dict[str, Token] = {}
        plain = re.compile(rf"{self._syntax.scanned}|(?P<STRAY>\S)")
        odd = [
            re.escape(name)
            for name in sorted(names, key=len, reverse=True)
            if not (match := plain.match(name)) or match["NAME"] != name
        ]
        first = rf"(?P<ODD>{'|'.join(odd)})(?![^\s)&|∧∨,])|"
        self._scanner = re.compile(first + plain.pattern) if odd else plain
        draft.declared.update(names)

    def parse(self, node: str, spans: Sequence[Span]) -> Expr | None:
        """The rule of `node`, which may go on over several lines, or None after a mistake."""
        feed = self._syntax.parser.parse_interactive().parser_state.feed_token
        tokens = self._tokens
        brackets: list[_Scanned] = []
        current: _Scanned | None = None
        previous = closed = current
        try:
            for span in spans:
                for match in self._scanner.finditer(span.line, span.start, span.end):
                    token = tokens.get(match[0]) or self._new_token(match, span)
                    previous, current = current, (token, span, match)
                    feed(token)
                    if token.type == "CLOSE":
                        closed = brackets.pop()
                    elif token.type in ("OPEN", "FUNCTION"):
                        brackets.append(current)
                        if len(brackets) > MAX_NESTING:
                            message = f"brackets nest deeper than the limit of {MAX_NESTING:,}"
                            self._draft.error(message, _place(current))
                            return None
            previous, current = current, None
            return close(feed(_END, True))
        except _BadCall as error:
            assert closed
            self._draft.error(str(error), _place(closed))
        except UnexpectedToken:
            self._explain(node, spans, previous, current, brackets)
        return None

    def _new_token(self, match: re.Match[str], span: Span) -> Token:
        text, kind = match[0], match.lastgroup
        assert kind
        if kind == "NAME" and text not in self._names:
            patterns = self._syntax.within_names.items()
            kind = next((name for name, pattern in patterns if pattern.fullmatch(text)), kind)
        token = Token("NAME" if kind == "ODD" else kind, text)
        if kind == "CONSTANT":
            token.value = TRUE if text.lower() in ("1", "true") else FALSE
        elif token.type == "NAME":
            name = text
            if text.startswith('"') and text not in self._names:
                name = text.strip('"')
                self._draft.declared.add(name)
            elif text not in self._names:
                name = self._current_step.sub("", text)
            token.value = Var(name)
            self._draft.mentions.setdefault(name, _place((token, span, match)))
        elif kind in ("AND", "OR", "NOT") and text.isalpha():
            self._draft.spells_operators = True
        if kind != "STRAY":
            self._tokens[text] = token
        return token

    def _explain(
        self,
        node: str,
        spans: Sequence[Span],
        previous: _Scanned | None,
        current: _Scanned | None,
        brackets: list[_Scanned],
    ) -> None:
        error = self._draft.error
        for span in spans:
            if match := _TEMPORAL.search(span.line, span.start, span.end):
                message = f"time delays are not supported: the rule of `{node}` reads the clock"
                error(message, span.between(*match.span()).place)
                return
        before = previous[0] if previous else None
        complete = before is not None and before.type in _OPERAND_ENDS
        if current is None:
            if previous is None:
                hint = "to make it an input, give it its own name as its rule"
                error(f"the rule of `{node}` is empty", spans[0].place, hint)
            elif complete or previous in brackets:
                place = _place(brackets[-1])
                column = place.column + place.length - 1
                error(f"the bracket at column {column} is never closed", place)
            else:
                error(f"nothing follows `{before}`", _place(previous))
            return
        token, place = current[0], _place(current)
        if token.type == "STRAY":
            hint = "use NOT, AND and OR, or !, & and |; put an unusual name in double quotes"
            error(
                f"`{ascii(str(token))[1:-1]}` has no meaning in the rule of `{node}`", place, hint
            )
        elif "INTEGER" in (token.type, before and before.type):
            number = current if token.type == "INTEGER" or not previous else previous
            message = f"the rule of `{node}` holds `{number[0]}`, but nodes have two levels here"
            error(message, _place(number), "the constants are 0 and 1")
        elif token.type == "CLOSE" and not brackets:
            error(f"the bracket at column {place.column} closes nothing", place)
        elif (
            previous
            and previous[0].type == "NAME"
            and token.type == "OPEN"
            and self._is_call(previous)
        ):
            message = f"the rule of `{node}` uses the unspecified function `{before}`"
            error(message, _place(previous))
        elif complete and token.type in _OPERAND_STARTS:
            error(f"an operator is missing between `{before}` and `{token}`", place)
        elif complete:
            error(f"`{token}` has no meaning here, in the rule of `{node}`", place)
        elif previous and token.type == "CLOSE":
            error(f"nothing follows `{before}`", _place(previous))
        else:
            error(f"a name is missing before `{token}`", place)

    def _is_call(self, scanned: _Scanned) -> bool:
        return str(scanned[0]) not in self._names and " " not in scanned[0]


def _place(scanned: _Scanned) -> Place:
    _, span, match = scanned
    return Place(span.file, span.number, match.start() + 1, len(match[0]), span.line)
