"""Says why a statement did not parse."""

from __future__ import annotations

import unicodedata

from lark import Token

from boolmodels.language.mistakes import recognize
from boolmodels.language.source import Fix, Source
from boolmodels.language.syntax import locate
from boolmodels.language.tokens import BINARY, CLOSERS, ENDS_OPERAND, OPENERS

_OPERANDS = {"NAME", "QUOTED", "NUMBER", "TRUTH", "LPAR", "SIGN", "TABLE"}
_LEADS = {"START": "from {", "FROM": "from {", "MUTANT": "mutant _={", "RATE": "rate _: up ("}


def explain(tokens: list[Token], stop: Token | None, brackets: list[Token], source: Source) -> None:
    """Say why the parser could not take `stop`, or the end of the statement if that is None."""
    place = locate(stop or tokens[-1], source)
    if stop is None and brackets:
        bracket = locate(brackets[-1], source)
        closer = ")]}"["([{".index(brackets[-1])]
        message = f"the bracket at column {bracket.column} is never closed"
        source.error(bracket, message, f"add the missing `{closer}`")
        if tokens[-1].type not in BINARY:
            return
    if stop and stop.type in OPENERS and not (brackets and brackets[-1].type == OPENERS[stop.type]):
        hint = "remove it, or open the bracket"
        if brackets:
            opened = locate(brackets[-1], source)
            hint = f"the `{brackets[-1]}` at line {opened.line}, column {opened.column} is open"
        source.error(place, f"this `{stop}` closes nothing", hint)
        return

    before = tokens[: next((at for at, token in enumerate(tokens) if token is stop), None)]
    if before and before[-1].type in ("IF", "ELSE") and (stop is None or stop.type == "RPAR"):
        message = f"missing operand: nothing follows `{before[-1]}`"
        source.error(locate(before[-1], source), message, "complete it, as in `2 if A else 0`")
        return
    if lone := _if_without_else(before, stop):
        end = locate(lone[1], source)
        fix = Fix("Add `else 0`", source.place(end.line, end.column + end.length, 0), " else 0")
        hint = "say what holds otherwise, as in `2 if A else 1 if B else 0`"
        source.error(locate(lone[0], source), "this `if` has no `else`", hint, fix)
        return

    last = locate(next(token for token in reversed(tokens) if token.line == place.line), source)
    code = place.text[: last.column - 1 + last.length]
    # A later line of a statement is matched as the middle of one, not as a beginning.
    lead = "" if place.line == tokens[0].line else _LEADS.get(tokens[0].type, "_=(")
    advice = recognize(lead + code, len(lead) + (place.column - 1 if stop else len(code)))
    if advice and advice.start >= len(lead):
        at = source.place(place.line, advice.start - len(lead) + 1, advice.length)
        fixes = [] if advice.fix is None else [Fix.writing(advice.fix, at)]
        source.error(at, advice.message, advice.hint, *fixes)
    elif stop is None:
        source.error(place, "the statement ends too early", "complete it")
    elif stop.type in _OPERANDS and stop is not tokens[0]:
        hint = 'join operands with `and` or `or`; a name with a space in it needs "quotes"'
        source.error(place, f"missing operator before `{stop[:40]}`", hint)
    elif len(stop) == 1 and not " " < stop <= "~":
        character = f"U+{ord(stop):04X} {unicodedata.name(stop, '')}".rstrip()
        hint = 'delete it, or put the name that holds it in "quotes"'
        source.error(place, f"unexpected character {character}", hint)
    else:
        hint = 'a rule is `NAME = ...`; a name with such characters needs "quotes"'
        source.error(place, f"unexpected `{stop[:40]}`", hint)


def _if_without_else(before: list[Token], stop: Token | None) -> tuple[Token, Token] | None:
    """The `if` whose condition is complete where the parser stopped, and that one's last token."""
    ended = stop is None or stop.type in ("RPAR", "FOR", "IF")
    if not (ended and before and before[-1].type in ENDS_OPERAND):
        return None
    depth = 0
    for token in reversed(before):
        depth += (token.type in OPENERS) - (token.type in CLOSERS)
        if depth < 0 or (depth == 0 and token.type in ("IF", "ELSE")):
            return (token, before[-1]) if token.type == "IF" else None
    return None
