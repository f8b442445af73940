"""The canonical layout of a `.bn` file.

Nothing is aligned and no line is wrapped, so the text of a statement depends on that statement
alone, and changing one rule changes one line.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby

from lark import Token

from boolmodels.language.reader import resolve
from boolmodels.language.syntax import Statement, parse
from boolmodels.language.tokens import (
    BINARY,
    CLOSERS,
    ENDS_OPERAND,
    OPENERS,
    SCHEMES,
    STARTS,
    is_bare,
)

LINE_WIDTH = 100

INDENT = "    "
_WORDS = {"AND": "and", "OR": "or", "XOR": "xor", "NOT": "not"}
_NO_SPACE_BEFORE = {*OPENERS, "COMMA", "COLON", "LSQB", "DOTS", "PERCENT"}
_NO_SPACE_AFTER = {*CLOSERS, "SIGN", "TABLE", "DOTS"}


def format_bn(text: str, file: str = "<text>") -> str:
    """A decoded text in the canonical layout. Raises `ModelError` if it is not a valid model."""
    document = parse(text, file)
    resolve(document)
    starts = {statement.lines.start: statement for statement in document.statements}
    lines: list[str] = []
    done = 0
    for number, line in enumerate(document.source.lines, 1):
        if number <= done:
            continue
        if number in document.front_matter.lines:
            fence = number in (document.front_matter.lines[0], document.front_matter.lines[-1])
            lines.append(line.rstrip() if fence else line)
        elif number in starts:
            lines += _lay_out(starts[number], document.comments)
            done = starts[number].lines[-1]
        elif number in document.comments or (lines and lines[-1]):
            lines.append(document.comments.get(number, ""))
    return "\n".join(lines).rstrip("\n") + "\n"


def _lay_out(statement: Statement, comments: Mapping[int, str]) -> list[str]:
    """One line, unless the author broke the statement and it is long or has comments inside."""
    lines = statement.lines
    joined = "".join(word for _, word in _spaced(_without_idle_brackets(statement.tokens)))
    if len(lines) == 1 or (
        len(joined) <= LINE_WIDTH and not any(n in comments for n in lines[:-1])
    ):
        return [_with_comment(joined, comments.get(lines[-1]))]

    written = {
        line: list(tokens)
        for line, tokens in groupby(_spaced(statement.tokens), lambda t: t[0].line)
    }
    laid = []
    opened_on: list[int] = []
    for number in lines:
        words = written.get(number, [])
        closing = next(
            (at for at, (token, _) in enumerate(words) if token.type not in OPENERS), len(words)
        )
        # Brackets that open on one line indent what follows by one step together.
        indent = INDENT * min(len(set(opened_on[: len(opened_on) - closing][-64:])), 8)
        for token, _ in words:
            if token.type in CLOSERS:
                opened_on.append(number)
            elif token.type in OPENERS:
                opened_on.pop()
        if words or number in comments:
            code = "".join(word for _, word in words).lstrip()
            laid.append(indent + _with_comment(code, comments.get(number)))
    return laid


def _with_comment(code: str, comment: str | None) -> str:
    return "  ".join(part for part in (code, comment) if part)


def _spaced(tokens: list[Token]) -> Iterator[tuple[Token, str]]:
    """Each token in its canonical spelling, with the space that goes before it."""
    previous = ""
    glued = True
    index_depth = 0
    in_range = in_state = False
    in_start = tokens[0].type in STARTS
    for token in tokens:
        kind = token.type
        if previous == "COLON" and (in_start or kind in ("UP", "DOWN")):
            previous = "COMMA"  # neither levels nor the rows of a table follow
        index_depth += (kind == "LSQB") - (kind == "RSQB")
        opens_range = previous == "IN" or (previous == "COLON" and kind != "QUOTED")
        in_range = opens_range or (in_range and kind not in ("FOR", "COMMA", "EQUALS", "RBRACE"))
        in_state |= kind in ("LBRACE", "FROM")
        binary = kind in BINARY and previous in ENDS_OPERAND
        arithmetic = kind in ("PLUS", "MINUS", "TIMES")
        tight = binary and arithmetic and (token in ("*", "/") or in_range or index_depth > 0)
        tight |= in_state and kind == "EQUALS"
        space = "" if glued or tight or kind in _NO_SPACE_BEFORE else " "
        yield token, space + _spelling(token, previous)
        glued = tight or kind in _NO_SPACE_AFTER or (arithmetic and not binary)
        previous = kind


def _spelling(token: Token, previous: str) -> str:
    if previous == "UPDATE":
        return SCHEMES[token]
    if token.type == "TRUTH":
        return "1" if token.lower() == "true" else "0"
    if token.type == "QUOTED" and previous != "COLON" and is_bare(token[1:-1]):
        return token[1:-1]
    return (
        "0" + token if token[0] == "." and token.type == "NUMBER" else _WORDS.get(token.type, token)
    )


def _without_idle_brackets(tokens: list[Token]) -> list[Token]:
    """Drop brackets around a whole rule or argument, a single name, or other brackets.

    Those that only show the order of operators, as in `(A and B) or C`, are the author's to keep.
    """
    idle = set()
    opened: list[tuple[int, int]] = []
    operators = 0  # directly inside the innermost bracket
    for at, token in enumerate(tokens):
        if token.type in CLOSERS:
            opened.append((at, operators))
            operators = 0
        elif token.type in OPENERS:
            inside = operators
            start, operators = opened.pop()
            before = tokens[start - 1].type
            after = tokens[at + 1].type if at + 1 < len(tokens) else "FOR"
            alone = before in ("EQUALS", "COMMA", "UP", "DOWN", *CLOSERS) and after in (
                "FOR",
                "COMMA",
                "COLON",
                *OPENERS,
            )
            if token.type == "RPAR" and before not in ("SIGN", "TABLE") and (alone or not inside):
                idle |= {start, at}
                operators += inside
            elif token.type == "RBRACE" and tokens[at - 1].type == "COMMA":
                idle.add(at - 1)
        elif token.type in BINARY or token.type in ("NOT", "IF"):
            operators += 1
    return [token for at, token in enumerate(tokens) if at not in idle]
