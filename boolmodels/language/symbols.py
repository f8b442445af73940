"""Every place where a file names something, in its statements and under `expect:`.

They are found from the tokens, so a statement that is half written has them too.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

from lark import Token

from boolmodels.language.front_matter import YamlValue
from boolmodels.language.syntax import Document, Statement, locate
from boolmodels.language.tokens import (
    CLOSERS,
    DECLARATIONS,
    NAMES,
    OPENERS,
    STARTS,
    lists_levels,
    name_of,
    scan,
    spell,
    split_indices,
)
from boolmodels.model.diagnostics import Place
from boolmodels.model.start_items import KEYWORDS, WORDS

Space = Literal["name", "state", "mutant", "counter"]
"""Nodes, outputs, `let`s and parameters share their names, and so do states and starts. A counter
is the variable of a `for`."""

LISTS = {*STARTS, "MUTANT"}
"""The statements in which the same word may name a node, something else, or nothing."""

_SPACES: dict[str, Space] = {"STATE": "state", "START": "state", "MUTANT": "mutant"}
_KEYED: dict[str, Space] = {
    "basins": "state",
    "lengths": "state",
    "outputs": "name",
    "set": "name",
    "fix": "name",
    "from": "name",
}
"""Under `expect:`, what the keys of a mapping name."""

OPENS_ITEM = ("FROM", "LBRACE", "COMMA", "COLON")
_ENDS_ITEM = ("COMMA", "RBRACE", "FOR", "")
_PLAIN_YAML = re.compile(r"(?!(?i:null|true|false)$)[^\W\d]\w*")
_ITEM = re.compile(r'(?:^|,)\s*("[^"]*"|[^,=\s](?:[^,=]*[^,=\s])?)\s*(=[^,]*)?')


class Symbol(NamedTuple):
    """What is renamed as one: `x[0]` and `x[i]` are the same symbol."""

    space: Space
    stem: str
    indexed: bool = False
    line: int = 0
    """For a counter, where its statement begins."""


class Within(NamedTuple):
    """Where a name stands in a text of the front matter."""

    entry: YamlValue
    start: int
    end: int
    form: Literal["name", "items", "rule"]
    """What the text is, which decides whether the name needs quotes in it."""


@dataclass(frozen=True, slots=True)
class Mention:
    symbol: Symbol
    place: Place
    defines: bool = False
    indices: str = ""
    """Those within its place, as in `"x[0]"`."""
    within: Within | None = None

    def spelled(self, stem: str) -> str:
        """With another name, but for the quotes of YAML."""
        name, form = stem + self.indices, self.within.form if self.within else "rule"
        if form == "items" and re.search("[,=]", name):
            return f'"{name}"'
        return spell(name) if form == "rule" else name


def renamed(mentions: Iterable[Mention], stem: str) -> Iterator[tuple[Place, str]]:
    """The texts to write. One of the front matter may need quotes, and is written whole."""
    for entry, group in groupby(mentions, lambda mention: mention.within and mention.within.entry):
        together = list(group)
        if not (entry and _is_on_one_line(entry)):
            yield from ((mention.place, mention.spelled(stem)) for mention in together)
            continue
        text = str(entry.content)
        for mention in reversed(together):
            assert mention.within
            text = text[: mention.within.start] + mention.spelled(stem) + text[mention.within.end :]
        stays_plain = entry.plain and _PLAIN_YAML.fullmatch(stem + together[0].indices)
        yield _without_anchor(entry.place), text if stays_plain else as_yaml(text)


def as_yaml(text: str) -> str:
    if _PLAIN_YAML.fullmatch(text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)


def symbol_of(space: Space, name: str) -> Symbol:
    stem, indices = split_indices(name)
    return Symbol(space, stem, bool(indices))


def mentions_on(document: Document, line: int) -> list[Mention]:
    """All those of the statement, or of the front matter, that this line belongs to."""
    if line in document.front_matter.lines:
        return _in_front_matter(document)
    return list(_in_statement(document, document.statement_at(line))) if document.statements else []


def mentions_of(document: Document, symbol: Symbol) -> list[Mention]:
    """In the order of the file."""
    return [found for found in mentions_named(document, symbol.stem) if found.symbol == symbol]


def mentions_named(document: Document, stem: str) -> list[Mention]:
    """Of all symbols that have this stem."""
    found = _in_front_matter(document)
    for statement in document.statements:
        if any(stem in token or "\\" in token for token in statement.tokens):
            found += _in_statement(document, statement)
    return [mention for mention in found if mention.symbol.stem == stem]


_Key = tuple[str, bool]
"""A stem, and whether it has indices."""


def _key(tokens: list[Token], at: int) -> _Key:
    stem, indices = split_indices(name_of(tokens[at]))
    return stem, bool(indices) or "[" in tokens[at + 1 : at + 2]


def _key_of(name: str) -> _Key:
    return _key([Token("NAME", name)], 0)


def _defining(tokens: list[Token]) -> Iterator[int]:
    """Which tokens of a statement are the names that it defines."""
    opener = tokens[0].type
    if opener == "INPUT":
        depth = 0
        for at, token in enumerate(tokens[:-1]):
            depth += (token.type in CLOSERS) - (token.type in OPENERS)
            if at == 0 or (token.type == "COMMA" and depth == 0):
                yield at + 1
    elif opener not in DECLARATIONS:
        yield 0
    elif opener in ("LET", "PARAM", *_SPACES) or (opener == "OUTPUT" and "=" in tokens):
        yield from range(1, min(2, len(tokens)))


class _Defined:
    """Tells the words of a list apart as the reader does: a model's own name wins."""

    def __init__(self, document: Document) -> None:
        by_opener: dict[str, set[_Key]] = {opener: set() for opener in (*DECLARATIONS, "")}
        for tokens in (statement.tokens for statement in document.statements):
            opener = tokens[0].type if tokens[0].type in DECLARATIONS else ""
            by_opener[opener].update(_key(tokens, at) for at in _defining(tokens))
        self.nodes = by_opener[""] | by_opener["INPUT"]
        self.outputs, self.named_states = by_opener["OUTPUT"], by_opener["STATE"]
        self.states = by_opener["STATE"] | by_opener["START"]
        self.mutants, self.parameters = by_opener["MUTANT"], by_opener["PARAM"]

    def in_start(self, key: _Key, alone: bool) -> Space | None:
        if key in self.states and (alone or key not in self.nodes):
            return "state"
        return None if key not in self.nodes and key[0] in KEYWORDS and not key[1] else "name"

    def in_target(self, name: str) -> Space:
        is_state = _key_of(name) in self.named_states - self.nodes - self.outputs
        return "state" if is_state else "name"


_defined = lru_cache(maxsize=1)(_Defined)


def _in_statement(document: Document, statement: Statement) -> Iterator[Mention]:
    tokens = statement.tokens
    opener = tokens[0].type
    if opener == "UPDATE":
        return
    kinds = ["", *(token.type for token in tokens), ""]
    counters = {token.value for at, token in enumerate(tokens) if kinds[at] == "FOR"}
    defining = set(_defining(tokens))
    listed = _in_list(_defined(document), tokens, counters) if opener in LISTS else {}
    brackets: list[str] = []
    for at, token in enumerate(tokens):
        before, kind = kinds[at : at + 2]
        if kind in CLOSERS:
            brackets.append(kind)
        elif kind in OPENERS:
            del brackets[-1:]
        if kind not in NAMES or (before == "COLON" and brackets[-1:] == ["LPAR"]):  # a table's rows
            continue
        stem, indexed = _key(tokens, at)
        place = locate(token, document.source)
        space: Space | None = "counter" if stem in counters and not indexed else "name"
        space = _SPACES[opener] if at in defining and opener in _SPACES else listed.get(at, space)
        if space == "counter":
            yield Mention(Symbol(space, stem, line=statement.lines.start), place, before == "FOR")
        elif space:
            indices = split_indices(name_of(token))[1]
            yield Mention(Symbol(space, stem, indexed), place, at in defining, indices)


def _in_list(defined: _Defined, tokens: list[Token], counters: set[str]) -> dict[int, Space | None]:
    """By position, what the items of a start or a mutant name, with None for a keyword."""
    outer, depth = [], 0
    for at, token in enumerate(tokens):  # without indices and other arithmetic in brackets
        depth += token.type in ("LSQB", "LPAR")
        outer += [] if depth > 0 else [at]
        depth -= token.type in ("RSQB", "RPAR")
    kinds = ["", *(tokens[at].type for at in outer), "", ""]
    found: dict[int, Space | None] = {}
    in_levels = False
    for position, at in enumerate(outer):
        before, kind, after, beyond = kinds[position : position + 4]
        if kind in ("LBRACE", "RBRACE"):
            is_head = position == 3 and kinds[1] != "FROM"
            in_levels = kind == "LBRACE" and before == "EQUALS" and not is_head
        if kind not in NAMES or in_levels:
            continue
        key = _key(tokens, at)
        if before in ("EQUALS", "DOTS") and key[0] in WORDS and after in (*_ENDS_ITEM, "DOTS"):
            if key not in defined.parameters and key[0] not in counters:
                found[at] = None
        elif before not in OPENS_ITEM or after not in (*_ENDS_ITEM, "EQUALS"):
            continue
        elif kinds[1] == "MUTANT":
            found[at] = "mutant" if after != "EQUALS" and key in defined.mutants else "name"
        else:
            is_last = after in ("RBRACE", "") or (after, beyond) == ("COMMA", "RBRACE")
            alone = after != "EQUALS" and (before == "COLON" or (before != "COMMA" and is_last))
            found[at] = defined.in_start(key, alone)
    return found


_Named = tuple[Space | None, str, Within]


def _in_front_matter(document: Document) -> list[Mention]:
    root = document.front_matter.root
    block = root.get("expect") if root else None
    if block is None:
        return []
    cases = block.get("cases")
    found: dict[Place, Mention] = {}  # an alias leads to the same place again
    for case in [block, *(cases.content if cases and isinstance(cases.content, list) else ())]:
        for key, entry in case.content.items() if isinstance(case.content, dict) else ():
            for space, name, within in _names_under(str(key.content), entry, _defined(document)):
                if space and name:
                    place, indices = _place_of(within, document), split_indices(name)[1]
                    found[place] = Mention(symbol_of(space, name), place, False, indices, within)
    return sorted(found.values(), key=lambda mention: (mention.place.line, mention.place.column))


def _names_under(key: str, entry: YamlValue, defined: _Defined) -> Iterator[_Named]:
    if isinstance(entry.content, dict):
        for name, value in entry.content.items():
            if key == "at":
                yield from _names_under("outputs", value, defined)
            elif key == "from":
                yield _whole(defined.in_start(_key_of(str(name.content)), alone=False), name)
            else:
                yield _whole(_KEYED.get(key), name)
        return
    items = entry.content if isinstance(entry.content, list) else [entry]
    for item in items:
        if not isinstance(text := item.content, str):
            continue
        is_state = _key_of(text) in defined.named_states
        if key == "states":
            denial = None if is_state else re.match(r"not +", text)
            yield _whole("state", item, denial.end() if denial else 0)
        elif key in ("from", "fix"):
            yield from _in_items(key, item, defined, len(items) == 1)
        elif key in ("reaches", "never"):
            yield from _in_target(item, defined)


def _whole(space: Space | None, entry: YamlValue, start: int = 0) -> _Named:
    text = str(entry.content)
    return space, text[start:], Within(entry, start, len(text), "name")


def _in_items(key: str, entry: YamlValue, defined: _Defined, is_all: bool) -> Iterator[_Named]:
    """As `--from` and `--fix` take them."""
    text = str(entry.content)
    items = [(item[1].strip('"'), item.span(1), not item[2]) for item in _ITEM.finditer(text)]
    if any(_key_of(text) in names for names in (defined.nodes, defined.states, defined.mutants)):
        items = [(text, (0, len(text)), True)]
    elif key == "from" and text.isdecimal():
        return
    for name, span, is_bare in items:
        space: Space | None = "mutant" if is_bare else "name"
        if key == "from":
            space = defined.in_start(_key_of(name), is_bare and is_all and len(items) == 1)
        yield space, name, Within(entry, *span, "name" if name == text else "items")


def _in_target(entry: YamlValue, defined: _Defined) -> Iterator[_Named]:
    """As `reach --to` takes it: one name, levels by node, or an expression."""
    text = str(entry.content)
    if _key_of(text) in defined.nodes | defined.outputs | defined.named_states:
        yield _whole(defined.in_target(text), entry)
    elif lists_levels(text):
        for item in _ITEM.finditer(text):
            yield "name", item[1].strip('"'), Within(entry, *item.span(1), "items")
    else:
        for token in (token for token in scan(text, 1) if token.type in NAMES):
            start = (token.column or 1) - 1
            indices = re.match(r"(?:\[-?[0-9]+\])*", text[start + len(token) :])
            suffix = indices[0] if indices else ""
            name, end = name_of(token) + suffix, start + len(token) + len(suffix)
            yield defined.in_target(name), name, Within(entry, start, end, "rule")


def _place_of(within: Within, document: Document) -> Place:
    """A part of a text is found by counting its occurrences, since YAML folds and escapes."""
    entry, text = within.entry, str(within.entry.content)
    part, whole = text[within.start : within.end], _without_anchor(entry.place)
    if part == text and _is_on_one_line(entry):
        return whole
    earlier = text.count(part, 0, within.start)
    for number in range(whole.line, document.front_matter.lines.stop):
        line = document.source.lines[number - 1]
        start = whole.column - 1 if number == whole.line else 0
        for match in re.compile(re.escape(part)).finditer(line, start):
            if (earlier := earlier - 1) < 0:
                return document.source.place(number, match.start() + 1, len(part))
        if _is_on_one_line(entry):
            break
    return replace(whole, column=whole.column + within.start, length=len(part))


def _is_on_one_line(entry: YamlValue) -> bool:
    return entry.place.column - 1 + entry.place.length <= len(entry.place.text)


def _without_anchor(place: Place) -> Place:
    anchor = re.match(r"&\S+\s+", place.text[place.column - 1 :])
    skipped = anchor.end() if anchor else 0
    return replace(place, column=place.column + skipped, length=place.length - skipped)
