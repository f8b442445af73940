"""Definitions, references, the outline, and renaming."""

from __future__ import annotations

from itertools import zip_longest

from lsprotocol import types

from boolmodels.editor.buffer import Buffer
from boolmodels.errors import OptionError
from boolmodels.language.symbols import (
    LISTS,
    Mention,
    Symbol,
    mentions_named,
    mentions_of,
    mentions_on,
    renamed,
)
from boolmodels.language.syntax import Document, parse
from boolmodels.language.tokens import is_bare, name_of, scan, split_indices
from boolmodels.model.diagnostics import Place

_KINDS = {
    "rule": types.SymbolKind.Function,
    "input": types.SymbolKind.Variable,
    "let": types.SymbolKind.Field,
    "output": types.SymbolKind.Event,
    "param": types.SymbolKind.Constant,
    "state": types.SymbolKind.Struct,
    "start": types.SymbolKind.Object,
    "mutant": types.SymbolKind.Class,
}


def definition(buffer: Buffer, mention: Mention) -> Place | None:
    if found := buffer.definition(mention):
        return found[1].place
    others = mentions_of(buffer.document, mention.symbol)
    return next((other.place for other in others if other.defines), None)


def outline(buffer: Buffer) -> list[types.DocumentSymbol]:
    """Indexed rules are one entry, as they are written."""
    document = buffer.document
    written = {
        (found.place.line, found.place.column): found.place for _, found in buffer.definitions()
    }
    entries = []
    for statement in document.statements:
        keyword = statement.tokens[0].type.lower()
        kind = keyword if keyword in _KINDS else "rule"
        for mention in mentions_on(document, statement.lines.start):
            if not mention.defines or mention.symbol.space == "counter":
                continue
            place = written.get((mention.place.line, mention.place.column), mention.place)
            name = place.text[place.column - 1 :][: place.length]
            span = buffer.span(place)
            whole = span if kind == "input" else buffer.whole_lines(statement.lines)
            detail = None if kind == "rule" else kind
            entries.append(
                types.DocumentSymbol(
                    name=name, kind=_KINDS[kind], range=whole, selection_range=span, detail=detail
                )
            )
    return entries


def rename(buffer: Buffer, mention: Mention, typed: str) -> list[types.TextEdit]:
    """Raises `OptionError` where the model would not mean the same afterwards."""
    document, symbol = buffer.document, mention.symbol
    tokens = scan(typed, 1)
    stem = name_of(tokens[0]) if [t.type for t in tokens] == ["QUOTED"] else typed.strip()
    if stem == symbol.stem:
        return []
    if not stem or split_indices(stem)[1] or (symbol.indexed and "[" in stem):
        raise OptionError("give the new name, without indices")
    defined = buffer.definition(mention)
    is_number = symbol.space == "counter" or (defined and defined[1].kind == "param")
    if is_number and not is_bare(stem):
        raise OptionError(f"`{stem}` would need quotes, which a parameter or a counter cannot have")
    front = document.front_matter
    unread = front.lines and not front.root
    if document.contested or (unread and any(p.place.line in front.lines for p in buffer.problems)):
        raise OptionError("mend the front matter or the merge conflict first: it may hold the name")
    if taken := _taken(document, symbol, stem):
        raise OptionError(f"`{stem}` is already in use, on line {taken.place.line}")
    edits = list(renamed(mentions_of(document, symbol), stem))
    if line := _misread(document, edits, symbol, stem):
        raise OptionError(f"line {line} would mean something else with the name `{stem}`")
    return [buffer.edit(place, text) for place, text in edits]


def _taken(document: Document, symbol: Symbol, stem: str) -> Mention | None:
    """A name that is used is taken too, though it is not defined yet: the two would become one."""
    clashes = [
        other
        for other in mentions_named(document, stem)
        if other.symbol._replace(stem=symbol.stem) == symbol
        or (
            {other.symbol.space, symbol.space} == {"name", "counter"}
            and not (other.symbol.indexed or symbol.indexed)
        )
    ]
    return min(clashes, key=lambda other: not other.defines, default=None)


def _misread(
    document: Document, edits: list[tuple[Place, str]], symbol: Symbol, stem: str
) -> int | None:
    """The first line of a list in which a word would then stand for something else, as `off` does
    once a node has that name."""
    lines = list(document.source.lines)
    for place, text in reversed(edits):
        line, start = lines[place.line - 1], place.column - 1
        lines[place.line - 1] = line[:start] + text + line[start + place.length :]
    edited, new = parse("\n".join(lines), document.source.file), symbol._replace(stem=stem)
    lists = [s.lines.start for s in document.statements if s.tokens[0].type in LISTS]
    firsts = [*document.front_matter.lines[:1], *lists]
    before = [mentions_on(document, first) for first in firsts]
    for first, old in zip(firsts, before, strict=True):
        wanted = [(new if m.symbol == symbol else m.symbol, m.place.line) for m in old]
        found = [(m.symbol, m.place.line) for m in mentions_on(edited, first)]
        if found != wanted:
            pairs = next(pair for pair in zip_longest(found, wanted) if pair[0] != pair[1])
            return min(line for _, line in filter(None, pairs))
    return None
