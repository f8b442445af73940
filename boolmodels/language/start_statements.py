"""Reads `start`, `from` and `mutant`. What the items of a start mean is in `model/start_items`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

from lark import Token, Tree

from boolmodels.errors import did_you_mean
from boolmodels.language import targets
from boolmodels.language.definitions import Definition, parts
from boolmodels.language.indexed_rules import Bindings
from boolmodels.language.scope import Scope
from boolmodels.language.source import Fix
from boolmodels.language.syntax import Branch, Document
from boolmodels.language.tokens import NAMES, name_of, spell
from boolmodels.limits import MAX_START_DEPTH
from boolmodels.model.model import Clamp, Model
from boolmodels.model.start_items import (
    KEYWORDS,
    WORDS,
    Draw,
    Item,
    ItemError,
    Percent,
    Setting,
    meaning,
    names_no_node,
    start_of,
)
from boolmodels.model.starts import Start

_Entries = list[Item | Draw]


def read_starts(
    document: Document, scope: Scope, model: Model
) -> tuple[dict[str, Start], Start | None]:
    """The named starts, and the model's own. `model` has every node and every state."""
    defined = {name: found for name, found in scope.states.items() if found.kind == "start"}
    starts = {name: Start(text=name) for name in defined}
    reader = _StartReader(scope, replace(model, starts=starts))
    entries = {name: reader.entries(_listed(found.body)) for name, found in defined.items()}
    uses = {name: reader.starts_in(own) for name, own in entries.items()}
    for name in _in_order(scope, uses):
        starts[name] = reader.start(entries[name], name, defined[name].body)
    tree = document.only("own_start", "the model's start")
    if tree is None:
        return starts, None
    tokens = document.statement_at(scope.place(tree).line).tokens
    return starts, reader.start(reader.entries(tree.children[1::2]), _text(tokens[1:]), tree)


def _listed(statement: Branch) -> list[Branch]:
    return cast(Tree[Token], statement).children[3:]


def _is(branch: Branch, kind: str) -> bool:
    return isinstance(branch, Tree) and branch.data == kind


def _text(tokens: list[Token]) -> str:
    """As `--from` would take it."""
    inner = tokens[1:-1]
    if tokens[0] == "{" and tokens[-1] == "}" and not any(t in ("{", ":") for t in inner):
        tokens = inner
    words = (name_of(t) if t.type not in ("FOR", "IN") else f" {t} " for t in tokens)
    return "".join(words).rstrip(",") or "off"


def _in_order(scope: Scope, uses: Mapping[str, Mapping[str, Branch]]) -> Iterator[str]:
    """Each name after those that it uses, depth first. A circle is reported where it closes."""
    finished: dict[str, bool] = {}
    for root in uses:
        path = [] if root in finished else [(root, iter(uses[root].items()))]
        while path:
            name, pending = path[-1]
            finished[name] = False
            other, branch = next(pending, ("", None))
            if branch is None:
                finished[path.pop()[0]] = True
                yield name
            elif other not in finished:
                path.append((other, iter(uses[other].items())))
            elif not finished[other]:
                message = f"`{other}` is defined in terms of itself"
                scope.evaluator.fail(branch, message, "list its nodes here instead")


class _StartReader:
    """An item with a mistake is reported and left out, so that the others are still checked."""

    def __init__(self, scope: Scope, model: Model) -> None:
        self._scope, self._fail = scope, scope.evaluator.fail
        self._model = model
        self._written: dict[int, tuple[Item | Draw, Branch]] = {}

    def start(self, entries: _Entries, text: str, statement: Branch) -> Start:
        try:
            start = start_of(entries, self._model, text)
        except ItemError as error:
            self._fail(self._written[id(error.item)][1], error.cause, error.hint)
            return Start(text=text)
        shares = (share for mixture in start.mixtures for share in mixture)
        size = len(start.chances) + sum(len(share.chances) for share in shares)
        self._scope.evaluator.spend(size, statement)
        return start

    def starts_in(self, entries: Sequence[Item | Draw]) -> dict[str, Branch]:
        found: dict[str, Branch] = {}
        for entry in entries:
            if isinstance(entry, Draw):
                for _, inner in entry.shares:
                    found |= self.starts_in(inner)
            elif entry.name in self._model.starts and names_no_node(
                entry, self._model, alone=len(entries) == 1
            ):
                found[entry.name] = self._written[id(entry)][1]
        return found

    def entries(self, branches: list[Branch], depth: int = 0) -> _Entries:
        if depth > MAX_START_DEPTH and branches:
            message = f"braces nest deeper than the limit of {MAX_START_DEPTH}"
            self._fail(branches[0], message, "name the inner part with `start`")
            return []
        if any(_is(branch, "share") for branch in branches):
            return self._draw(branches, depth)
        found: _Entries = []
        for branch in branches:
            if isinstance(branch, Token):
                found += self._digits(branch)
            elif branch.data == "braces":
                found += self.entries(branch.children[1:-1:2], depth + 1)
            else:
                found += self._items(branch)
        return found

    def _draw(self, branches: list[Branch], depth: int) -> _Entries:
        hint = "give a mixture braces of its own, as in `{Resting, {30%: A, 70%: B}}`"
        shares = self._shares(branches, {}, hint)
        if shares is None:
            return []
        draw = Draw(tuple((weight, self.entries([side], depth)) for weight, side in shares))
        self._written[id(draw)] = draw, branches[0]
        return [draw]

    def _shares(
        self, branches: list[Branch], bindings: Bindings, hint: str
    ) -> list[tuple[Fraction, Branch]] | None:
        shares = []
        for branch in branches:
            if not _is(branch, "share"):
                self._fail(branch, "this alternative has no chance before it", hint)
                continue
            amount, _, side = cast(Tree[Token], branch).children
            weight = self._amount(amount, bindings)
            if weight is not None:
                shares.append((weight.value / 100 if isinstance(weight, Percent) else weight, side))
        return shares if len(shares) == len(branches) else None

    def _amount(self, amount: Branch, bindings: Bindings) -> Fraction | Percent | None:
        body, *percent = cast(Tree[Token], amount).children
        number = self._scope.number(body, bindings)
        return Percent(number) if percent and number is not None else number

    def _digits(self, token: Token) -> _Entries:
        nodes = self._model.rules
        if not (re.fullmatch("[0-9]+", token) and len(token) == len(nodes)):
            hint = f"name a node, as in `A=30%`, or give a digit for each of the {len(nodes)} nodes"
            self._fail(token, "a number alone names no node", hint)
            return []
        items = (Item(node, int(digit)) for node, digit in zip(nodes, token, strict=True))
        return [item for item in items if self._is_sound(item, token)]

    def _items(self, tree: Tree[Token]) -> Iterator[Item]:
        scope, target = self._scope, tree.children[0]
        given = [*parts(tree, "amount"), *parts(tree, "braces")]
        for name, bindings in scope.members(tree):
            setting = self._setting(cast(Tree[Token], given[0]), bindings) if given else None
            is_keyword = name in KEYWORDS and name not in self._model.rules
            known = name in scope.states or is_keyword or self._is_node(name, target)
            item = Item(name, setting)
            if known and not (given and setting is None) and self._is_sound(item, tree):
                yield item

    def _is_node(self, name: str, target: Branch) -> bool:
        hint = "a start lists nodes, states and other starts"
        if name in self._scope.mutants and name not in self._model.rules:
            self._fail(target, f"`{name}` is a mutant, not a node", f"{hint}; `--fix` takes it")
            return False
        return self._scope.node(name, target, hint, [*self._scope.states, *KEYWORDS]) is not None

    def _is_sound(self, item: Item, branch: Branch) -> bool:
        self._written[id(item)] = item, branch
        try:
            self._scope.evaluator.spend(len(meaning(item, self._model).chances), branch)
        except ItemError as error:
            self._fail(branch, error.cause, error.hint)
            return False
        return True

    def _setting(self, given: Tree[Token], bindings: Bindings) -> Setting:
        if given.data == "amount":
            word = _word(self._scope, given.children[0], bindings, WORDS)
            if not word and _is_unknown(self._scope, given.children[0], bindings, WORDS):
                return None
            return word if word and len(given.children) == 1 else self._amount(given, bindings)
        hint = "give each level its chance, as in `p53={50%: 0, 30%: 1, 20%: 2}`"
        shares = self._shares(given.children[1:-1:2], bindings, hint)
        chances: dict[int, Fraction] = {}
        for chance, side in shares or ():
            written = side.children[0] if isinstance(side, Tree) else side
            if isinstance(side, Tree) and (side.data != "item" or len(side.children) > 1):
                self._fail(side, "a level is needed here", hint)
                return None
            if (level := self._scope.whole(written, bindings)) is None:
                return None
            if level in chances:
                self._fail(side, f"level {level} has a chance already", "keep one of them")
            chances[level] = chances.get(level, 0) + chance
        return None if shares is None else chances


def _word(scope: Scope, branch: Branch, bindings: Bindings, words: tuple[str, ...]) -> str | None:
    """The one of `words` that stands here, unless a parameter or a counter has that name."""
    word = name_of(branch) if isinstance(branch, Token) and branch.type in NAMES else ""
    return word if word in words and word not in bindings and word not in scope.parameters else None


def _is_unknown(scope: Scope, branch: Branch, bindings: Bindings, words: tuple[str, ...]) -> bool:
    """Reports a name after `=` that is not defined: it is more often a word than a parameter."""
    name = name_of(branch) if isinstance(branch, Token) and branch.type in NAMES else ""
    if not name or name in bindings or name in scope.definitions or scope.is_excused(name):
        return False
    close = did_you_mean(name[:200], [*words, *scope.parameters])
    place = scope.place(branch)
    message = f"`{name}` is no level and no parameter" + (
        f"; did you mean `{close}`?" if close else ""
    )
    hint = "write a level, `30%` or `random`" if "random" in words else "write `A=0` or `p53=0..1`"
    scope.source.error(place, message, hint, *([Fix.writing(close, place)] if close else []))
    return True


def read_mutants(scope: Scope) -> dict[str, dict[str, Clamp]]:
    """A mutant may name others. Its own clamps win over theirs, and later ones over earlier."""
    uses: dict[str, dict[str, Branch]] = {name: {} for name in scope.mutants}
    own = {name: _clamps(scope, found, uses[name]) for name, found in scope.mutants.items()}
    for name in _in_order(scope, uses):
        own[name] = {node: at for part in (*uses[name], name) for node, at in own[part].items()}
        scope.evaluator.spend(len(own[name]), scope.mutants[name].body)
    return own


def _clamps(scope: Scope, mutant: Definition, uses: dict[str, Branch]) -> dict[str, Clamp]:
    to = scope.evaluator
    clamps: dict[str, Clamp] = {}
    for item in cast(list[Tree[Token]], _listed(mutant.body)[1:-1:2]):
        target, held = item.children[0], parts(item, "held")
        for name, bindings in scope.members(item):
            if not held and name in scope.mutants:
                uses[name] = target
                continue
            node = scope.node(name, target, "a mutant clamps only nodes", scope.mutants)
            if node is None or node.highest is None:
                continue
            if not held:
                hint = f"`{spell(name)}=0` knocks it out, and `{spell(name)}=1` forces it on"
                to.fail(target, f"`{name}` needs a level in a mutant", hint)
                continue
            clamp = _clamp(scope, cast(Tree[Token], held[0]), bindings, name, node.highest)
            if clamp is not None and clamps.setdefault(name, clamp) != clamp:
                to.fail(target, f"`{name}` is clamped twice in this mutant", "keep one of them")
    return clamps


def _clamp(
    scope: Scope, held: Tree[Token], bindings: Bindings, node: str, highest: int
) -> Clamp | None:
    ends = []
    for end in held.children[1::2]:
        word = _word(scope, end, bindings, WORDS)
        if word == "random":
            scope.evaluator.fail(end, "a clamp cannot be random", "a chance belongs in a `start`")
            return None
        if not word and _is_unknown(scope, end, bindings, ("on", "off")):
            return None
        level = int(word == "on") if word else scope.whole(end, bindings)
        if level is None:
            return None
        if level < 0 and _is(end, "sum"):
            scope.evaluator.fail(end, "this is a subtraction", "a range is written `0..1`")
            return None
        if not 0 <= level <= highest:
            targets.report_no_level(scope.evaluator, end, node, level, highest)
            return None
        ends.append(level)
    low, high = ends[0], ends[-1]
    if low > high:
        hint = f"ranges count up: write `{high}..{low}`"
        scope.evaluator.fail(held.children[1], "this range is empty", hint)
        return None
    return low if low == high else (low, high)
