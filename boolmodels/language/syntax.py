"""Splits a file into statements and parses each by itself, so that no mistake hides another."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import field
from itertools import pairwise

from lark import Token, Tree, UnexpectedToken

from boolmodels.language.front_matter import FrontMatter, read_front_matter
from boolmodels.language.source import Source
from boolmodels.language.tokens import (
    BINARY,
    CLOSERS,
    CONTEXTUAL,
    DECLARATIONS,
    ENDS_OPERAND,
    NAMES,
    OPENERS,
    OPENING_WORDS,
    STARTS,
    parser,
    scan,
)
from boolmodels.limits import MAX_NESTING
from boolmodels.model.diagnostics import Place
from boolmodels.records import dataclass

Branch = Tree[Token] | Token

_CONFLICT = r"^<{7}(?: .*)?$(?:\n(?!>{7}).*)*(?:\n>{7}.*)?|^(?:={7}|>{7}(?: .*)?)$"
_UNFINISHED = {*BINARY, "NOT", "EQUALS", "COMMA", "IF", "ELSE"}
_CONDITIONAL = ("if", "else")
_CONTEXTUAL_WORD = re.compile("|".join(["%", *map(str.lower, CONTEXTUAL)]))
_BRACED = {"STATE", "MUTANT", *STARTS}
_AROUND_THE_RULE = "put `(` after the `=`, and `)` at the end of the rule"
_WHERE_BRACKETS_GO = {
    "FROM": "put the items in braces: `from {A, B}`",
    "RATE": "put a long rate in `(...)`, or give `up` and `down` a `rate` statement each",
}


@dataclass()
class Statement:
    """What is written on one line, or on several that a bracket holds together."""

    lines: range
    tokens: list[Token] = field(default_factory=list)
    """Without comments."""
    tree: Tree[Token] | None = None
    """None if it has a mistake of syntax."""


@dataclass(frozen=True, eq=False)
class Document:
    """A file as it is written."""

    source: Source
    front_matter: FrontMatter
    statements: list[Statement]
    comments: dict[int, str]
    """By line, each with its `#`."""
    contested: set[str]
    """The words inside merge conflicts, any of which may turn out to be defined."""
    scanned: list[list[Token]]
    """For each line, its tokens and its comment."""

    def statement_at(self, line: int) -> Statement:
        """The last one that begins on this line or above it, or else the first."""
        after = bisect_right(self.statements, line, key=lambda statement: statement.lines.start)
        return self.statements[max(after - 1, 0)]

    def trees(self, kind: str) -> list[Tree[Token]]:
        """The statements that one rule of the grammar gave."""
        return [s.tree for s in self.statements if s.tree and s.tree.data == kind]

    def only(self, kind: str, subject: str) -> Tree[Token] | None:
        """The statement of a kind of which a file may have one. Reports any others."""
        trees = self.trees(kind)
        for tree in trees[1:]:
            first = locate(trees[0], self.source).line
            message = f"{subject} is given twice; the first time is on line {first}"
            self.source.error(locate(tree.children[0], self.source), message, "keep one of them")
        return trees[0] if trees else None


def parse(text: str, file: str, earlier: Document | None = None) -> Document:
    """Mistakes are collected in the document's source, and not raised yet.

    An `earlier` version of the file saves time. It gives up its tokens, and must not be used again.
    """
    source = Source(text, file)
    contested = _blank_conflicts(text, source)
    front_matter = read_front_matter(source)
    comments = {}
    lines = []
    scanned = _scan_lines(source.lines, front_matter.lines, earlier)
    for number, tokens in enumerate(scanned, 1):
        if tokens and tokens[-1].type == "COMMENT":
            comments[number], tokens = tokens[-1].rstrip(), tokens[:-1]
        if tokens:
            lines.append((number, tokens))
    statements = _statements(lines, source)
    parsed = {tuple(map(id, old.tokens)): old.tree for old in earlier.statements} if earlier else {}
    for statement in statements:
        tree = parsed.get(tuple(map(id, statement.tokens))) if parsed else None
        statement.tree = tree or _parse_statement(statement.tokens, source)
    return Document(source, front_matter, statements, comments, contested, scanned)


def _scan_lines(lines: list[str], skipped: range, earlier: Document | None) -> list[list[Token]]:
    spare: dict[str, list[list[Token]]] = {}
    if earlier:
        for line, tokens in zip(earlier.source.lines[::-1], earlier.scanned[::-1], strict=True):
            if tokens:
                spare.setdefault(line, []).append(tokens)
    scanned: list[list[Token]] = []
    for number, line in enumerate(lines, 1):
        if number in skipped:
            scanned.append([])
        elif spare.get(line):
            scanned.append(spare[line].pop())
            for token in scanned[-1] if scanned[-1][0].line != number else ():
                token.line = number
            for token in scanned[-1] if _CONTEXTUAL_WORD.search(line) else ():
                token.type = CONTEXTUAL.get(token.type, token.type)
        else:
            scanned.append(scan(line, number))
    return scanned


def _statements(lines: list[tuple[int, list[Token]]], source: Source) -> list[Statement]:
    statements: list[Statement] = []
    depth = state_ends = 0
    for at, (number, tokens) in enumerate(lines):
        if _declares(tokens, depth):
            tokens[0].type = tokens[0].upper()
        if not (statements and (number <= state_ends or _continues(statements[-1], tokens, depth))):
            statements.append(Statement(range(number, number + 1)))
            depth = 0
            state_ends = _closing_brace(lines, at) if tokens[0].type in _BRACED else 0
        elif depth <= 0:
            last = statements[-1].tokens[-1]
            source.error(
                locate(last if last.type in _UNFINISHED else tokens[0], source),
                "a statement continues on the next line only inside brackets",
                _WHERE_BRACKETS_GO.get(statements[-1].tokens[0].type, _AROUND_THE_RULE),
            )
        if _CONTEXTUAL_WORD.search(source.lines[number - 1]):
            opener = (statements[-1].tokens or tokens)[0].type
            if opener == "RATE":
                _mark_directions(tokens, depth)
            elif opener in STARTS:
                _mark_percents(tokens)
            _mark_conditionals(statements[-1].tokens[-1:] + tokens)
        statements[-1].tokens += tokens
        statements[-1].lines = range(statements[-1].lines.start, number + 1)
        kinds = [token.type for token in tokens]
        depth += sum(map(kinds.count, CLOSERS)) - sum(map(kinds.count, OPENERS))
    return statements


def locate(branch: Branch, source: Source) -> Place:
    """Where a token or a tree is written, as far as it is on one line."""
    first = last = branch
    while isinstance(first, Tree):
        first = first.children[0]
    while isinstance(last, Tree):
        last = last.children[-1]
    assert first.line and first.column and last.column
    end = last.column + len(last) if last.line == first.line else first.column + len(first)
    return source.place(first.line, first.column, end - first.column)


def _blank_conflicts(text: str, source: Source) -> set[str]:
    if "<<<<<<<" not in text and ">>>>>>>" not in text:
        return set()
    words: set[str] = set()
    for conflict in re.finditer(_CONFLICT, text, re.M):
        line = text.count("\n", 0, conflict.start()) + 1
        hint = "keep the lines that you want, and delete `<<<<<<<`, `=======` and `>>>>>>>`"
        source.error(source.place(line, 1, 7), "an unresolved merge conflict", hint)
        height = conflict[0].count("\n") + 1
        source.lines[line - 1 : line - 1 + height] = [""] * height
        words.update(word.strip('"') for word in re.findall(r'"[^"\n]*"|\w+', conflict[0]))
    return words


def _declares(tokens: list[Token], depth: int) -> bool:
    """No operand can follow a name, so there one of the opening words must be a keyword."""
    if tokens[0] not in OPENING_WORDS or len(tokens) == 1:
        return False
    word, after = tokens[:2]
    if (word, after.type) in (("from", "LBRACE"), ("until", "LPAR")):
        return True
    if after.type == "NUMBER":
        return word in ("from", "until")
    return after.type in {*NAMES, *DECLARATIONS} and not (depth > 0 and after in _CONDITIONAL)


def _mark_directions(tokens: list[Token], depth: int) -> None:
    previous = "COMMA"
    for token in tokens:
        if depth <= 0 and previous in ("COLON", "COMMA") and token in ("up", "down"):
            token.type = token.upper()
        depth += (token.type in CLOSERS) - (token.type in OPENERS)
        previous = token.type


def _mark_percents(tokens: list[Token]) -> None:
    for token, after in zip(tokens, [*tokens[1:], ","], strict=True):
        if token == "%" and after in (",", ":", "}", "for"):
            token.type = "PERCENT"


def _mark_conditionals(tokens: list[Token]) -> None:
    for previous, token in pairwise(tokens):
        if token.value in _CONDITIONAL and previous.type in ENDS_OPERAND:
            token.type = token.upper()


def _closing_brace(lines: list[tuple[int, list[Token]]], start: int) -> int:
    """The line that closes the braces which open at `start`, or 0. Up to it, `=` gives a level."""
    depth = 0
    for at in range(start, len(lines)):
        number, tokens = lines[at]
        kinds = [token.type for token in tokens]
        if at > start and (_declares(tokens, depth) or not DECLARATIONS.isdisjoint(kinds)):
            break
        depth += kinds.count("LBRACE") - kinds.count("RBRACE")
        if depth <= 0:
            return number
    return 0


def _continues(previous: Statement, tokens: list[Token], depth: int) -> bool:
    """No `=` can stand inside round brackets, so a line with one ends a bracket left open."""
    if tokens[0].type in DECLARATIONS or any(token.type == "EQUALS" for token in tokens):
        return False
    if depth > 0 or previous.tokens[-1].type in _UNFINISHED or tokens[0] in _CONDITIONAL:
        return True
    return tokens[0].type in {*BINARY, "FOR"} and not re.match("--|/|%", "".join(tokens[:2]))


def _parse_statement(tokens: list[Token], source: Source) -> Tree[Token] | None:
    state = parser().parse_interactive()
    brackets: list[Token] = []
    for token in tokens:
        try:
            state.feed_token(token)
        except UnexpectedToken:
            _explain(tokens, token, brackets, source)
            return None
        if token.type in OPENERS:
            brackets.pop()
        elif token.type in CLOSERS:
            brackets.append(token)
            if len(brackets) > MAX_NESTING:
                message = f"brackets nest deeper than the limit of {MAX_NESTING:,}"
                source.error(locate(token, source), message, "name the inner part with `let`")
                return None
    try:
        tree: Tree[Token] = state.feed_token(Token("$END", ""))
    except UnexpectedToken:
        _explain(tokens, None, brackets, source)
        return None
    return tree


def _explain(
    tokens: list[Token], stop: Token | None, brackets: list[Token], source: Source
) -> None:
    from boolmodels.language.explanations import explain

    explain(tokens, stop, brackets, source)
