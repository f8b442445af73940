"""Cuts lines into the grammar's terminals, and spells names so that they come back as written."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

from lark import Lark, Token

from boolmodels.language.grammars import load_parser
from boolmodels.model.model import Update

CLOSERS = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE"}
OPENERS = {closer: opener for opener, closer in CLOSERS.items()}
BINARY = {"OR", "XOR", "AND", "COMPARE", "PLUS", "MINUS", "TIMES"}
OPENING_WORDS = ("update", "output", "start", "from", "mutant", "rate", "until")
"""Names, but for where they open a statement and no name could stand."""
DECLARATIONS = {"LET", "INPUT", "STATE", "PARAM", *map(str.upper, OPENING_WORDS)}
CONTEXTUAL = {word.upper(): "NAME" for word in (*OPENING_WORDS, "up", "down", "if", "else")}
CONTEXTUAL["PERCENT"] = "TIMES"
"""The terminals that only their neighbours reveal, with what they are scanned as."""
STARTS = {"START", "FROM"}
NAMES = {"NAME", "QUOTED"}
ENDS_OPERAND = {*NAMES, "NUMBER", "TRUTH", "RPAR", "RSQB"}
SCHEMES: dict[str, Update] = {
    "synchronous": "synchronous",
    "asynchronous": "asynchronous",
    "sync": "synchronous",
    "async": "asynchronous",
}

ESCAPE = re.compile(r'\\(?:(["\\])|u(?![dD][89a-fA-F])([0-9a-fA-F]{4})|.)')
_INDEXED = re.compile(r"([^\[]+)((?:\[(?:0|-?[1-9][0-9]{0,17})\])+)")


@cache
def parser() -> Lark:
    return load_parser("bn", lexer="basic", maybe_placeholders=False)


@cache
def _scanner() -> re.Pattern[str]:
    """Unlike lark's lexer, this keeps comments and goes on after a character it does not know."""
    named = (terminal for terminal in parser().terminals if not terminal.name.startswith("_"))
    ranked = sorted(named, key=lambda terminal: (-terminal.priority, terminal.name != "NAME"))
    choices = [f"(?P<{terminal.name}>{terminal.pattern.to_regexp()})" for terminal in ranked]
    return re.compile("|".join([*choices, r'(?P<STRAY>\w+|"[^#]*|\S)']))


def scan(text: str, line: int) -> list[Token]:
    return [
        Token(match.lastgroup or "", match[0], None, line, match.start() + 1)
        for match in _scanner().finditer(text)
    ]


def is_bare(name: str) -> bool:
    """Whether a name needs no quotes."""
    match = _scanner().fullmatch(name)
    return match is not None and match.lastgroup == "NAME"


def split_indices(name: str) -> tuple[str, str]:
    """`x[1][2]` as `x` and `[1][2]`."""
    indexed = _INDEXED.fullmatch(name)
    return (indexed[1], indexed[2]) if indexed else (name, "")


def spell(name: str) -> str:
    """A name as it is written in a file."""
    stem, indices = split_indices(name)
    if is_bare(stem):
        return name
    escaped = stem.replace("\\", "\\\\").replace('"', '\\"')
    visible = (c if c.isprintable() or c > "\uffff" else f"\\u{ord(c):04x}" for c in escaped)
    return f'"{"".join(visible)}"{indices}'


def spell_number(number: int | Fraction) -> str:
    """A decimal where there is an exact one, and otherwise a fraction."""
    places = number.denominator.bit_length()
    scaled = abs(number) * 10**places
    if number.denominator == 1 or scaled.denominator != 1:
        return str(number)
    whole, decimals = divmod(int(scaled), 10**places)
    return f"{'-' if number < 0 else ''}{whole}.{decimals:0{places}}".rstrip("0")


def spell_long_number(number: int | Fraction) -> str:
    """Like `spell_number`, but a number of many digits takes its shortest form, such as 1e308."""
    plain = spell_number(number)
    if len(plain) <= 8:
        return plain
    forms = [plain, "/".join(map(_with_exponent, map(str, number.as_integer_ratio())))]
    return min(forms if "/" in plain else [_with_exponent(plain), *forms], key=len)


def _with_exponent(decimal: str) -> str:
    """Only where that saves several zeros."""
    digits = decimal.lstrip("-").replace(".", "").strip("0")
    point = f"{digits[0]}.{digits[1:]}".rstrip(".")
    short = f"{'-' * decimal.startswith('-')}{point}e{Decimal(decimal).adjusted()}"
    return short if len(short) + 2 < len(decimal) else decimal


def name_of(token: Token) -> str:
    """The name that a bare or quoted token stands for."""
    if token.type != "QUOTED":
        return str(token)
    return ESCAPE.sub(lambda m: chr(int(m[2], 16)) if m[2] else m[1] or m[0], token[1:-1])


def lists_levels(target: str) -> bool:
    """Whether a target is of the form `A=1,B=0`, and no expression."""
    words = {str(token) for token in scan(target, 1)}
    operators = {"(", "and", "or", "not", "&", "|", "!", "==", ">", ">="}
    return bool(words & {",", "="}) and not words & operators
