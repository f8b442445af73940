"""What may be typed at the cursor."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, get_args

from lark import Token
from lsprotocol import types
from lsprotocol.types import CompletionItemKind as Kind

from boolmodels.editor.buffer import Buffer
from boolmodels.language.definitions import NODES, Definition
from boolmodels.language.symbols import LISTS, OPENS_ITEM, as_yaml
from boolmodels.language.tokens import (
    ENDS_OPERAND,
    OPENING_WORDS,
    scan,
    spell,
    split_indices,
)
from boolmodels.library.expectations import CONDITIONS, QUANTITIES
from boolmodels.model.model import Update

_STATEMENTS = ("input", "let", "state", "param", *OPENING_WORDS)
_START_ITEMS = ("off", "random", "inputs=random", "others=random")
_NODES = (*NODES, "broken")
_EXPECTED = {
    "states": ["state"],
    "basins": ["state"],
    "lengths": ["state"],
    "outputs": [*NODES, "output"],
    "at": [*NODES, "output"],
    "reaches": [*NODES, "output", "state"],
    "never": [*NODES, "output", "state"],
    "fix": [*NODES, "mutant"],
    "from": [*NODES, "state", "start"],
    "set": ["param"],
}
"""By key of `expect:`, the kinds of names that stand under it."""
_BEFORE_OPERAND = ("not", "sign", "table")
_AFTER_OPERAND = ("and", "or", "xor", "if", "else", "for")
_SCHEMES = get_args(Update)
_KINDS = {
    "param": Kind.Constant,
    "let": Kind.Field,
    "output": Kind.Event,
    "state": Kind.Struct,
    "start": Kind.Struct,
    "mutant": Kind.Class,
}
_KEY = re.compile(r"([^\W\d]\w*):")
_MAX_SPELLED_OUT = 30
"""An indexed name with more indices than this is offered once."""


class Offer(NamedTuple):
    text: str
    kind: Kind
    detail: str | None = None


def complete(buffer: Buffer, line: int, column: int) -> list[types.CompletionItem]:
    if line > len(buffer.document.source.lines):
        return []
    before = buffer.document.source.lines[line - 1][: column - 1]
    tokens = scan(before, line)
    if tokens and tokens[-1].type == "COMMENT":
        return []
    begun = tokens and before.endswith(tokens[-1]) and re.fullmatch(r'\w+|"[^"]*', tokens[-1])
    typed = str(tokens.pop()) if begun else ""
    start = column - len(typed)
    if line in buffer.document.front_matter.lines:
        choices = _in_front_matter(buffer, line, before[: start - 1])
    else:
        choices = _in_statement(buffer, line, start)
    # Editors close a quote as soon as it is typed.
    closed = (
        typed.startswith('"') and buffer.document.source.lines[line - 1][column - 1 :][:1] == '"'
    )
    span = types.Range(buffer.position(line, start), buffer.position(line, column + closed))
    items = []
    for text, kind, detail in choices:
        item = types.CompletionItem(label=text, kind=kind, detail=detail)
        if text.startswith('"') or typed.startswith('"') or "[" in text:
            item.text_edit = types.TextEdit(span, text)
            item.filter_text = '"' * typed.startswith('"') + text.replace('"', "")
        items.append(item)
    return items


def _in_statement(buffer: Buffer, line: int, column: int) -> Iterator[Offer]:
    statement = buffer.document.statement_at(line) if buffer.document.statements else None
    tokens: list[Token] = []
    if statement and (line in statement.lines or _is_open(statement.tokens)):
        tokens = [t for t in statement.tokens if (t.line or 0, t.column or 0) < (line, column)]
    if not tokens:
        yield from _keywords(_STATEMENTS)
        lacking = sorted(buffer.scope.missing_names())
        yield from (Offer(spell(name), Kind.Variable, "has no rule yet") for name in lacking)
        return
    opener, last = tokens[0].type, tokens[-1].type
    if len(tokens) == 1 and tokens[0] in OPENING_WORDS:  # not yet known to be a keyword
        opener = last = tokens[0].upper()
    in_rule = ("=" in tokens and opener not in ("STATE", *LISTS)) or (
        opener == "RATE" and ":" in tokens
    )
    if last == "UPDATE":
        yield from _keywords(_SCHEMES)
    elif last in ENDS_OPERAND:
        yield from _keywords(_AFTER_OPERAND if in_rule else ["for"])
    elif last in ("LSQB", "IN", "DOTS") or opener in ("PARAM", "UNTIL"):
        yield from _names(buffer, ["param"])
    elif opener in LISTS:
        yield from _in_list(buffer, opener, last)
    elif opener == "RATE" and last in ("COLON", "COMMA") and not _is_open(tokens):
        given = {token.type.lower() for token in tokens}
        yield from _keywords(word for word in ("up", "down") if word not in given)
    elif last == "COLON":
        yield from _names(buffer, ["param"])
    elif in_rule:
        yield from _names(buffer, [*_NODES, "let", "output", "param"])
        yield from _keywords(_BEFORE_OPERAND)
    elif opener in ("OUTPUT", "RATE") or (opener == "STATE" and last != opener):
        yield from _names(buffer, _NODES)


def _in_list(buffer: Buffer, opener: str, last: str) -> Iterator[Offer]:
    if last in ("START", "MUTANT"):
        return
    if last not in OPENS_ITEM:
        yield from _names(buffer, ["param"])
        if last == "EQUALS" and opener != "MUTANT" and "random" not in buffer.scope.parameters:
            yield from _keywords(["random"])
    elif opener == "MUTANT":
        yield from _names(buffer, [*_NODES, "mutant"])
    else:
        yield from _names(buffer, [*_NODES, "state", "start"])
        yield from _start_items(buffer)


def _start_items(buffer: Buffer) -> Iterator[Offer]:
    """But for those whose word the model has taken."""
    taken = {name for name, d in buffer.definitions() if d.kind in _EXPECTED["from"]}
    return _keywords(item for item in _START_ITEMS if item.partition("=")[0] not in taken)


def _is_open(tokens: list[Token]) -> bool:
    return sum((token in ("(", "{")) - (token in (")", "}")) for token in tokens) > 0


def _keywords(words: Iterable[str]) -> Iterator[Offer]:
    return (Offer(word, Kind.Keyword) for word in words)


def _names(buffer: Buffer, kinds: Collection[str]) -> Iterator[Offer]:
    by_stem: dict[str, dict[str, Definition]] = {}
    for name, definition in buffer.definitions():
        if definition.kind in kinds:
            by_stem.setdefault(split_indices(name)[0], {}).setdefault(name, definition)
    for stem, named in by_stem.items():
        if len(names := list(named)) > _MAX_SPELLED_OUT:
            yield Offer(spell(stem), Kind.Variable, f"{spell(names[0])} to {spell(names[-1])}")
            continue
        for name, found in named.items():
            detail = found.place.text.strip()[:80]
            yield Offer(spell(name), _KINDS.get(found.kind, Kind.Variable), detail)


def _in_front_matter(buffer: Buffer, line: int, before: str) -> Iterator[Offer]:
    """YAML that is half written cannot be read, so the keys above are told by their indent."""
    lines = buffer.document.source.lines[buffer.document.front_matter.lines.start : line - 1]
    keys = _open_keys(before)
    indent = _indent(before)
    for text in reversed(lines):
        if _KEY.match(text, _indent(text)) and _indent(text) < indent:
            keys[:0], indent = _open_keys(text)[:1], _indent(text)
    if not keys:
        yield from _keywords(["name", "expect"])
    elif keys[0] != "expect":
        return
    elif keys[-1] == "expect":
        yield from _keywords([*QUANTITIES, "cases"])
    elif keys[-1] == "cases":
        yield from _keywords([*CONDITIONS, *QUANTITIES])
    elif keys[-1] == "update":
        yield from _keywords(_SCHEMES)
    elif kinds := _EXPECTED.get(keys[-1]):
        for name, found in buffer.definitions():
            if found.kind in kinds:
                yield Offer(as_yaml(name), _KINDS.get(found.kind, Kind.Variable))
        if keys[-1] == "from":
            yield from _start_items(buffer)


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip(" -"))


def _open_keys(text: str) -> list[str]:
    """The keys of one line whose values have not ended where it does."""
    levels = [""]
    for match in re.finditer(r"([^\W\d]\w*):|[\[\]{},]", text):
        if match[1]:
            levels[-1] = match[1]
        elif match[0] in "[{":
            levels.append("")
        elif match[0] == ",":
            levels[-1] = "" if len(levels) > 1 else levels[-1]
        elif len(levels) > 1:
            levels.pop()
    return [key for key in levels if key]
