"""The names that a file defines, what each stands for, and the names that it lacks."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, cast

from lark import Token, Tree

from boolmodels.language import targets
from boolmodels.language.definitions import (
    EXPRESSIONS,
    NODES,
    Definition,
    defined_twice,
    highest_level,
    node_value,
    parts,
)
from boolmodels.language.evaluation import Evaluator, Resolver
from boolmodels.language.indexed_rules import Bindings, Indexing
from boolmodels.language.parameters import Overrides, exact_number
from boolmodels.language.source import Fix
from boolmodels.language.syntax import Branch, Document, Statement, locate
from boolmodels.language.tokens import NAMES, name_of, spell
from boolmodels.language.values import Level, Number, Sum, Value
from boolmodels.limits import MAX_LONG_DIGITS
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import Expr, Let, Var

if TYPE_CHECKING:
    from boolmodels.language.reuse import Reuse


class Scope:
    """`given` holds names from outside the text, which its own definitions hide."""

    def __init__(
        self,
        document: Document,
        overrides: Overrides,
        given: Mapping[str, Value] | None = None,
        reuse: Reuse | None = None,
    ) -> None:
        self._document = document
        self.source = document.source
        self._overrides = overrides
        self._given = given or {}
        self._reuse = reuse
        self.evaluator = Evaluator(document.source)
        self.evaluator.has_levels = any(isinstance(v, Level) for v in self._given.values())
        self.indexing = Indexing(document.source, self.evaluator, self.numbers)
        self.definitions: dict[str, Definition] = {}
        self.states: dict[str, Definition] = {}
        """And starts, which share their names."""
        self.mutants: dict[str, Definition] = {}
        self.values: dict[str, Value] = {}
        self.parameters: dict[str, Number] = {}
        self.overridden = False
        self.used: set[str] = set()
        self._meant: dict[int, tuple[Branch, str]] = {}
        self._excused = set(document.contested)
        """Stems of names whose definition has a mistake. Their uses are not blamed."""
        self._awaited: list[tuple[str, Branch]] = []
        self._missing: dict[Place, tuple[str, bool]] = {}
        self._alternatives: dict[Place, Collection[str]] = {}

    def define_all(self) -> None:
        for statement in self._document.statements:
            if statement.tree and statement.tree.data == "param":
                self._define_parameter(statement.tree, statement.lines.start)
        for statement in self._document.statements:
            self._define(statement)
        self._evaluate_expressions()

    def numbers(self, bindings: Bindings) -> Resolver:
        """Resolves names where they stand for numbers: in parameters, ranges and indices."""
        return partial(self._resolve, bindings, True)

    def names(self, bindings: Bindings) -> Resolver:
        """Resolves names where nodes may stand too."""
        return partial(self._resolve, bindings, False)

    def number(self, branch: Branch, bindings: Bindings) -> Fraction | None:
        value = self.evaluator.long_number(branch, self.numbers(bindings))
        if isinstance(value, Number):
            return Fraction(value)
        self.evaluator.whole(value, branch)
        return None

    def whole(self, branch: Branch, bindings: Bindings) -> int | None:
        return self.evaluator.whole(self.evaluator.value(branch, self.numbers(bindings)), branch)

    def value(self, name: str, definition: Definition) -> Value:
        """The rule of a node, or what a `let` or an output stands for."""
        resolve = self.names(definition.bindings)
        if self._reuse is None:
            return self._work_out(name, definition, resolve)
        work = partial(self._work_out, name, definition)
        context = (definition.bindings, definition.highest, self.evaluator.has_levels)
        return self._reuse.value(name, definition.body, context, work, resolve, self.source)

    def members(self, item: Tree[Token]) -> Iterator[tuple[str, Bindings]]:
        """The names that one item of a list stands for."""
        return self.indexing.members(item.children[0], parts(item, "loop"), item)

    def lookup(self, name: str, branch: Branch) -> Definition | None:
        self.used.add(name)
        if name not in self.definitions:
            self._miss(name, branch, False)
        return self.definitions.get(name)

    def node(
        self, name: str, branch: Branch, hint: str, others: Collection[str] = ()
    ) -> Definition | None:
        """The definition of a node that has no mistake in its levels. Reports any other name.

        `others` could have stood here too, and are suggested for a name that is not defined.
        """
        known = self.lookup(name, branch)
        if known is None:
            self._alternatives[self.place(branch)] = others
        elif known.kind in (*EXPRESSIONS, "param"):
            article = "an" if known.kind == "output" else "a"
            self.evaluator.fail(branch, f"`{name}` is {article} `{known.kind}`, not a node", hint)
        return known if known and known.kind in NODES and known.highest else None

    def meant_at(self, line: int, column: int) -> str | None:
        """The first name that an indexed one, which begins here, came to."""
        places = ((self.place(branch), name) for branch, name in self._meant.values())
        return next((name for at, name in places if (at.line, at.column) == (line, column)), None)

    def is_excused(self, name: str) -> bool:
        """Whether a statement with a mistake may be what defines it."""
        return name in self._excused

    def missing_names(self) -> set[str]:
        """Those that are read as nodes and not defined."""
        lacking = {name for name, numeric in self._missing.values() if not numeric}
        return lacking - self.definitions.keys()

    def place(self, branch: Branch) -> Place:
        return locate(branch, self.source)

    def _work_out(self, name: str, definition: Definition, resolve: Resolver) -> Value:
        to, body, node = self.evaluator, definition.body, self.values.get(name)
        value = to.value(body, resolve, node if isinstance(node, Var) else None)
        if definition.kind != "let":
            if definition.highest is None:
                return None
            value = targets.target(to, value, body, name, definition.highest)
        elif isinstance(value, Sum):
            flat = to.flatten(value, body)
            value = flat and Sum([*zip(flat[1], flat[0], strict=True), (1, flat[2])])
        is_named = definition.kind in EXPRESSIONS and isinstance(value, Expr)
        return Let(name, cast(Expr, value)) if is_named else value

    def _node(self, name: str, highest: int) -> Value:
        if self._reuse is None:
            return node_value(name, highest)
        value = self._reuse.earlier_nodes.get((name, highest)) or node_value(name, highest)
        return self._reuse.nodes.setdefault((name, highest), value)

    def _define_parameter(self, tree: Tree[Token], line: int) -> None:
        _, token, _, body = tree.children
        value: Number | None = self.number(body, {})
        name = str(token)
        if self._add(name, Definition("param", self.place(token), body, {}, line)):
            if name in self._overrides:
                written, subject = value, f"the parameter `{name}`"
                value = exact_number(self._overrides[name], subject, MAX_LONG_DIGITS)
                self.overridden |= value != written
            if value is not None:
                self.parameters[name] = int(value) if value.denominator == 1 else value
            self.values[name] = self.parameters.get(name)

    def _define(self, statement: Statement) -> None:
        tree, line = statement.tree, statement.lines.start
        if tree is None:
            self._excuse(statement)
        elif tree.data == "input":
            for item in cast(list[Tree[Token]], tree.children[1::2]):
                place = self.place(item.children[0])
                for name, bindings in self.members(item):
                    highest = highest_level(self.evaluator, item, self.numbers(bindings))
                    self._add(name, Definition("input", place, item, {}, line, highest))
        elif tree.data in ("state", "named_start", "mutant"):
            kind = str(tree.children[0])
            for name, _ in self.indexing.members(tree.children[1], [], tree):
                self._add(name, Definition(kind, self.place(tree.children[1]), tree, {}, line))
        elif tree.data in ("rule", *EXPRESSIONS):
            kind, loops = str(tree.data), parts(tree, "loop")
            target, body = tree.children[kind != "rule"], tree.children[-1 - len(loops)]
            place = self.place(target)
            for name, bindings in self.indexing.members(target, loops, tree):
                highest = highest_level(self.evaluator, tree, self.numbers(bindings))
                self._add(name, Definition(kind, place, body, bindings, line, highest))

    def _excuse(self, statement: Statement) -> None:
        tokens = statement.tokens
        head = tokens[: tokens.index(cast(Token, "=")) if "=" in tokens else len(tokens)]
        self._excused.update(name_of(t) for t in takewhile(lambda t: t != "[", head))
        self.used.update(map(name_of, tokens[len(head) :]))
        if len(head) == 1 < len(tokens) and head[0].type in NAMES:
            broken = Definition("broken", self.place(head[0]), head[0], {}, statement.lines.start)
            self._add(name_of(head[0]), broken)

    def _add(self, name: str, new: Definition) -> bool:
        spaces = {"state": self.states, "start": self.states, "mutant": self.mutants}
        old = spaces.get(new.kind, self.definitions).setdefault(name, new)
        if old is new:
            if new.kind in NODES:
                self.values[name] = self._node(name, new.highest) if new.highest else None
            return True
        self.source.error(*defined_twice(name, old, new))
        return False

    def _resolve(self, bindings: Bindings, numeric: bool, name: str, branch: Branch) -> Value:
        if name in bindings:
            return bindings[name]
        self.used.add(name)
        if isinstance(branch, Tree):
            self._meant.setdefault(id(branch), (branch, name))
        if name in self.values:
            value = self.values[name]
            if isinstance(value, Sum):
                self.evaluator.spend(len(value.parts), branch)
            return value
        known = self.definitions.get(name)
        if known is None and name in self._given:
            return self._given[name]
        if not numeric and known and known.kind in EXPRESSIONS:
            self._awaited.append((name, branch))
        else:
            self._miss(name, branch, numeric)
        return None

    def _miss(self, name: str, branch: Branch, numeric: bool) -> None:
        """Reported at the end, when all names are known and one can be suggested."""
        self._missing.setdefault(self.place(branch), (name, numeric))

    def _evaluate_expressions(self) -> None:
        """Depth first. One that awaits others is worked out again after them."""
        pending = [name for name, d in reversed(self.definitions.items()) if d.kind in EXPRESSIONS]
        started = set()
        while pending:
            name = pending[-1]
            if name in self.values:
                pending.pop()
                continue
            started.add(name)
            value = self.value(name, self.definitions[name])
            awaited, self._awaited = self._awaited, []
            for other, branch in awaited:
                if other in started:
                    kind = self.definitions[other].kind
                    message = f"`{other}` is defined in terms of itself"
                    hint = (
                        f"feedback needs a node: remove `{kind}` from one definition in the circle"
                    )
                    self.source.error(self.place(branch), message, hint)
                    self.values[other] = None
                pending.append(other)
            if not awaited:
                self.values[name] = value

    def report_names(self) -> None:
        for place, variable in self.indexing.variables.items():
            if taken := self.definitions.get(variable):
                message = f"`{variable}` is already defined on line {taken.place.line}"
                self.source.error(place, message, "count with another name")
        for place, (name, numeric) in self._missing.items():
            stem = name.partition("[")[0]
            # A missing number may be what broke the `for`, so that is no excuse for it.
            unknowable = stem in self.indexing.broken and not numeric
            if not (unknowable or name in self._excused or stem in self._excused):
                self._report_missing(name, place, numeric)
        lets = [(name, d) for name, d in self.definitions.items() if d.kind == "let"]
        in_use = {definition.line for name, definition in lets if name in self.used}
        for name, definition in lets:
            if definition.line not in in_use:
                self.source.warn(
                    definition.place, f"`let {name}` is never used", "use or remove it"
                )

    def _report_missing(self, name: str, place: Place, numeric: bool) -> None:
        from boolmodels.language.suggestions import undefined

        fixes: tuple[Fix, ...] = ()
        known = self.definitions.get(name)
        opener = self._document.statement_at(place.line).tokens[0].type
        if known and known.kind == "param":
            message, hint = f"`{name}` has no value yet", "a parameter may use only those above it"
        elif known:
            message = f"`{name}` is not a parameter"
            hint = f"a number is needed here: `param {name} = ...`"
        elif other := self.states.get(name) or self.mutants.get(name):
            message = f"`{name}` is a {other.kind}, not a node"
            hint = "rules, states, mutants and rates are made of nodes"
            if re.match(r"\s*from\s*=", place.text):
                hint = f"for the model's own start, write `from {spell(name)}`, without `=`"
        elif (name, numeric, opener) == ("random", True, "STATE"):
            message, hint = "a state has no chances", "write `start` in place of `state`"
        else:
            others = [*self._given, *self._alternatives.get(place, ())]
            names = [*others, *self.definitions] if others else self.definitions
            message, hint, fixes = undefined(name, place, names, numeric)
            if not numeric:
                top = self.source.place(self._document.statement_at(place.line).lines.start, 1, 0)
                declaration = f"input {spell(name)}"
                fixes += (Fix(f"Declare `{declaration}`", top, declaration + "\n"),)
        self.source.error(place, message, hint, *fixes)
