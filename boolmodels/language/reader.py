"""Resolves the statements of a `.bn` file into a Model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import TYPE_CHECKING, cast

from lark import Token, Tree

from boolmodels.errors import OptionError, did_you_mean
from boolmodels.language import targets
from boolmodels.language.comments import comments_by_statement, count_loose, description
from boolmodels.language.definitions import NODES, Definition, parts
from boolmodels.language.parameters import Overrides, check_known
from boolmodels.language.scope import Scope
from boolmodels.language.source import Fix
from boolmodels.language.syntax import Branch, Document, parse
from boolmodels.language.tokens import SCHEMES, spell_number
from boolmodels.language.values import Value
from boolmodels.model import rates
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import FALSE, Expr, Let, Var
from boolmodels.model.model import Model, Update

if TYPE_CHECKING:
    from boolmodels.language.reuse import Reuse

_EXPERIMENTS = {"START", "FROM", "MUTANT", "RATE", "UNTIL"}


def read_bn(text: str, file: str = "<text>", parameters: Overrides | None = None) -> Model:
    """The model in a decoded text. Raises `ModelError` with every mistake that it holds."""
    return resolve(parse(text, file), parameters)


def resolve(document: Document, parameters: Overrides | None = None) -> Model:
    resolution = Resolution(document, parameters or {})
    resolution.run()
    return resolution.model()


class Resolution:
    """After `run`, this holds whatever has no mistake, and the document's source the mistakes."""

    def __init__(
        self,
        document: Document,
        overrides: Overrides,
        given: Mapping[str, Value] | None = None,
        reuse: Reuse | None = None,
    ) -> None:
        self._document = document
        self._source = document.source
        self._overrides = overrides
        self.scope = Scope(document, overrides, given, reuse)
        self.rules: dict[str, Expr] = {}
        self.states: dict[str, dict[str, int]] = {}
        self.outputs: dict[str, Expr] = {}
        self.update: Update | None = None
        self._experiments = Model("", {})
        """Holds the starts, mutants, rates and duration."""

    def run(self) -> None:
        scope = self.scope
        scope.define_all()
        for name, definition in scope.definitions.items():
            if definition.kind in NODES and (rule := self._rule(name, definition)):
                self.rules[name] = rule
        self.states = {n: self._state(d) for n, d in scope.states.items() if d.kind == "state"}
        self._read_outputs()
        self._read_update()
        if any(s.tokens[0].type in _EXPERIMENTS for s in self._document.statements):
            self._read_experiments()
        scope.report_names()
        if not self.rules and not self._source.error_count:
            hint = "write one rule a line, such as `A = B and not C`"
            self._source.error(Place(self._source.file), "the file holds no rules", hint)

    def model(self) -> Model:
        """Raises the mistakes, if there are any."""
        self._check_whole_overrides()
        self._source.finish()
        check_known(self._overrides, self.scope.parameters, self._source.file)
        return self.draft()

    def draft(self) -> Model:
        """The model so far. After a mistake, its rules may name nodes that it lacks."""
        scope = self.scope
        root = self._document.front_matter.root
        metadata = root.data() if root else {}
        if scope.overridden:  # expectations describe the parameters as they are written
            metadata.pop("expect", None)
        title = root.get("name") if root else None
        head, remarks = description(self._document), comments_by_statement(self._document)
        defined = {name: scope.definitions[name] for name in (*self.rules, *self.outputs)}
        # A comment on indexed rules goes to the first of them.
        comments = {n: remarks.pop(d.line) for n, d in defined.items() if d.line in remarks}
        for name, found in self._written_back():
            if found.line in remarks and name not in defined:
                comments.setdefault(name, remarks[found.line])
        warnings = (found for found in self._source.found() if found.severity == "warning")
        return replace(
            self._with_nodes(self._experiments, self.rules),
            name=str(title.content if title else "").strip() or PurePath(self._source.file).stem,
            metadata=metadata,
            parameters=scope.parameters,
            description=head,
            comments=comments,
            loose_comments=count_loose(self._document, [head, *comments.values()]),
            places={name: definition.place for name, definition in defined.items()},
            diagnostics=tuple(sorted(warnings, key=lambda d: (d.place.line, d.place.column))),
            outputs=self.outputs,
            update=self.update,
        )

    def _written_back(self) -> Iterator[tuple[str, Definition]]:
        """What else keeps its name and its comment: starts, mutants, the parameters of rates."""
        scope = self.scope
        yield from ((name, scope.states[name]) for name in self._experiments.starts)
        yield from scope.mutants.items()
        for rate in chain.from_iterable(self._experiments.rates.values()):
            for part in rates.parts(rate):
                if isinstance(part, rates.Number) and part.parameter:
                    yield part.parameter, scope.definitions[part.parameter]

    def _with_nodes(self, model: Model, rules: Mapping[str, Expr]) -> Model:
        """With these rules, their levels, and the named states."""
        highest = {node: self.scope.definitions[node].highest or 1 for node in rules}
        above_one = {
            name: {node: level for node, level in levels.items() if level > 1}
            for name, levels in self.states.items()
        }
        return replace(
            model,
            rules=rules,
            levels={node: level for node, level in highest.items() if level > 1},
            states={name: frozenset(levels) for name, levels in self.states.items()},
            state_levels={name: levels for name, levels in above_one.items() if levels},
        )

    def _read_experiments(self) -> None:
        from boolmodels.language.rate_statements import read_duration, read_rates
        from boolmodels.language.start_statements import read_mutants, read_starts

        document, scope = self._document, self.scope
        # A node whose rule has a mistake is still a node.
        rules = {
            n: self.rules.get(n, FALSE) for n, d in scope.definitions.items() if d.kind in NODES
        }
        model = self._with_nodes(self._experiments, rules)
        starts, start = read_starts(document, scope, model)
        self._experiments = replace(
            model,
            starts=starts,
            start=start,
            mutants=read_mutants(scope),
            rates=read_rates(document, scope, model),
            duration=read_duration(document, scope),
        )

    def _rule(self, name: str, definition: Definition) -> Expr | None:
        if definition.kind == "input":
            return Var(name)
        return cast("Expr | None", self.scope.value(name, definition))

    def _state(self, definition: Definition) -> dict[str, int]:
        """The levels of its active nodes."""
        scope, to = self.scope, self.scope.evaluator
        levels: dict[str, int] = {}
        for item in cast(list[Tree[Token]], cast(Tree[Token], definition.body).children[4:-1:2]):
            target = item.children[0]
            written = [cast(Tree[Token], part).children[1] for part in parts(item, "level")]
            for name, bindings in scope.members(item):
                known = scope.node(name, target, "a state lists only nodes")
                level = scope.whole(written[0], bindings) if written else 1
                if known is None or level is None or known.highest is None:
                    continue
                if not 0 <= level <= known.highest:
                    targets.report_no_level(to, written[0], name, level, known.highest)
                elif levels.setdefault(name, level) != level:
                    to.fail(target, f"`{name}` has two levels in this state", "keep one of them")
        return {node: level for node, level in levels.items() if level}

    def _read_outputs(self) -> None:
        to = self.scope.evaluator
        first: dict[str, int] = {}
        for name, definition, line, branch in self._declared_outputs():
            value = self.scope.values.get(name)
            if name in first:
                to.fail(
                    branch, f"`{name}` is an output already, on line {first[name]}", "remove it"
                )
            elif definition.kind in NODES:
                self.outputs[name] = Var(name)
            elif definition.kind == "param":
                hint = "an output is a node, or an expression: `output Death = A and not B`"
                to.fail(branch, f"`{name}` is a `param`, not a node", hint)
            elif expr := to.boolean(value, branch):
                self.outputs[name] = expr.body if isinstance(expr, Let) else expr
            first.setdefault(name, line)

    def _declared_outputs(self) -> Iterator[tuple[str, Definition, int, Branch]]:
        """In the order of the file, each with the line and the name that declare it."""
        by_line: dict[int, list[tuple[str, Definition]]] = {}
        for name, definition in self.scope.definitions.items():
            if definition.kind == "output":
                by_line.setdefault(definition.line, []).append((name, definition))
        for statement in self._document.statements:
            tree, line = statement.tree, statement.lines.start
            if tree and tree.data == "output":
                yield from ((*named, line, tree.children[1]) for named in by_line.get(line, ()))
            elif tree and tree.data == "outputs":
                for item in cast(list[Tree[Token]], tree.children[1::2]):
                    for name, _ in self.scope.members(item):
                        if known := self.scope.lookup(name, item.children[0]):
                            yield name, known, line, item.children[0]

    def _read_update(self) -> None:
        if tree := self._document.only("update", "the update scheme"):
            word = str(tree.children[1])
            if word not in SCHEMES:
                close, place = did_you_mean(word, SCHEMES), self.scope.place(tree.children[1])
                fixes = [Fix.writing(SCHEMES[close], place)] if close else []
                hint = "write `update synchronous` or `update asynchronous`"
                self._source.error(place, f"there is no update scheme `{word}`", hint, *fixes)
            self.update = SCHEMES.get(word)

    def _check_whole_overrides(self) -> None:
        """A decimal that the caller gave is the caller's mistake, not the file's."""
        values = self.scope.parameters
        given = [
            f"{name}={spell_number(value)}"
            for name, value in values.items()
            if name in self._overrides and value.denominator != 1
        ]
        if given and (fractional := self.scope.evaluator.fractional):
            place, number = fractional
            raise OptionError(
                f"cannot set {', '.join(given)}: an index, a range or a level at {place} would "
                f"be {spell_number(number)}, where a whole number is needed"
            )
