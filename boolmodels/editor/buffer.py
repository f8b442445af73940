"""One version of an open file: what it means, and what is wrong with it."""

from __future__ import annotations

import re
from dataclasses import replace

from lsprotocol import types
from pygls.workspace import PositionCodec

from boolmodels.errors import BoolmodelsError
from boolmodels.formats.common.detection import detect
from boolmodels.formats.reading import loads
from boolmodels.language.definitions import Definition
from boolmodels.language.lint import Memory, lint
from boolmodels.language.reader import Resolution
from boolmodels.language.reuse import Reuse
from boolmodels.language.source import Fix
from boolmodels.language.symbols import Mention, mentions_on, renamed, symbol_of
from boolmodels.language.syntax import Document, parse
from boolmodels.library.expectations import experiment_of, read_cases
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.truth_tables import MAX_TABULATED

FILE = "model.bn"
"""The editor has said that it is a `.bn` file, whatever its name."""

_BOM = "\ufeff"


class Buffer:
    """`earlier` is the version before, which saves time and must not be used again."""

    def __init__(self, text: str, codec: PositionCodec, earlier: Buffer | None = None) -> None:
        self.text = text
        self._codec = codec
        # The protocol knows three line ends. pygls, like `splitlines`, knows more.
        self.lines = re.split(r"\r\n|\r|\n", text)
        self.newline = "\r\n" if "\r\n" in text else "\n"
        self.plain = "\n".join(self.lines).removeprefix(_BOM)
        self.is_ours = detect(self.plain, FILE) == "bn"
        self.problems: list[Diagnostic] = []
        self._memory: Memory = earlier._memory if earlier else Memory()
        self._reuse: Reuse = Reuse(earlier._reuse if earlier else None)
        try:
            ours = self.plain if self.is_ours else ""
            self.document: Document = parse(ours, FILE, earlier.document if earlier else None)
        except ModelError as error:  # too many mistakes to go on
            self.problems += error.diagnostics
            self.document = parse("", FILE)
        resolution = Resolution(self.document, {}, reuse=self._reuse)
        self.scope = resolution.scope
        try:
            resolution.run()
        except ModelError as error:
            self.problems += error.diagnostics
        self.model = resolution.draft()
        if not self.is_ours:
            self.problems = _of_another_format(self.plain)
        elif not self.problems:
            self.problems = [*self.document.source.found(), *self._lint(), *self._expectations()]

    def fixes(self, problem: Diagnostic) -> tuple[Fix, ...]:
        if fixes := self.document.source.fixes.get(problem):
            return fixes
        meant = re.search(r"did you mean `(.+)`\?$", problem.message)
        if not (meant and problem.place.line in self.document.front_matter.lines):
            return ()
        place, text = problem.place, meant[1]
        there = [
            mention
            for mention in mentions_on(self.document, place.line)
            if mention.place.line == place.line
            and 0 <= mention.place.column - place.column < place.length
        ]
        if len(there) > 1:
            blamed = problem.message[: meant.start()]
            there = [m for m in there if f"`{m.symbol.stem}{m.indices}`" in blamed][:1]
        written = place.text[place.column - 1 :][: place.length]
        if not there and ("," in written or len(written) < place.length):  # a list, not a word
            return ()
        if there:
            [(place, text)] = renamed([replace(there[0], indices="")], meant[1])
        return (Fix(f"Write `{meant[1]}`", place, text),)

    def mention_at(self, line: int, column: int) -> Mention | None:
        """The name that the cursor is in, or just after."""
        for mention in reversed(mentions_on(self.document, line)):
            place = mention.place
            if place.line == line and 0 <= column - place.column <= place.length:
                return mention
        return None

    def definition(self, mention: Mention) -> tuple[str, Definition] | None:
        """The name that it comes to, or the first of several, and how that is defined."""
        symbol, place = mention.symbol, mention.place
        if symbol.space == "counter":
            return None
        spaces = {"state": self.scope.states, "mutant": self.scope.mutants}
        defined = spaces.get(symbol.space, self.scope.definitions)
        name = self.scope.meant_at(place.line, place.column) or symbol.stem + mention.indices
        if name in defined and symbol_of(symbol.space, name) == symbol:
            return name, defined[name]
        alike = [pair for pair in defined.items() if symbol_of(symbol.space, pair[0]) == symbol]
        here = (place.line, place.column)
        alike.sort(key=lambda pair: (pair[1].place.line, pair[1].place.column) != here)
        return alike[0] if alike else None

    def definitions(self) -> list[tuple[str, Definition]]:
        """Of everything that has a name."""
        scope = self.scope
        return [*scope.definitions.items(), *scope.states.items(), *scope.mutants.items()]

    def cursor(self, position: types.Position) -> tuple[int, int]:
        """The line and the column, from 1 and in characters."""
        number = min(position.line, len(self.lines) - 1)
        units = column = 0
        for character in self.lines[number]:
            if units >= position.character:
                break
            units += self._codec.client_num_units(character)
            column += 1
        return number + 1, max(column - self._skipped(number), 0) + 1

    def position(self, line: int, column: int) -> types.Position:
        number = min(max(line, 1), len(self.lines)) - 1
        before = self.lines[number][: max(column - 1, 0) + self._skipped(number)]
        return types.Position(number, self._codec.client_num_units(before))

    def span(self, place: Place) -> types.Range:
        """The whole line, where the column is unknown."""
        end = place.column + place.length if place.column else len(self.text) + 1
        return types.Range(self.position(place.line, place.column), self.position(place.line, end))

    def whole_lines(self, lines: range) -> types.Range:
        return types.Range(self.position(lines[0], 1), self.position(lines[-1], len(self.text) + 1))

    def edit(self, place: Place, text: str) -> types.TextEdit:
        return types.TextEdit(self.span(place), text.replace("\n", self.newline))

    def _skipped(self, number: int) -> int:
        return number == 0 and self.text.startswith(_BOM)

    def _lint(self) -> list[Diagnostic]:
        """Wide rules can take long, and are left for when the file is saved."""
        model = self.model
        if self.document.source.error_count:  # a rule with a mistake may be what reads an input
            inputs = set(model.inputs)
            model = replace(model, rules={n: r for n, r in model.rules.items() if n not in inputs})
        return lint(model, FILE, is_bn=True, memory=self._memory, widest=MAX_TABULATED)

    def _expectations(self) -> list[Diagnostic]:
        """The mistakes in how they are written. Whether they hold takes an analysis."""
        if self.document.source.error_count:
            return []
        try:
            cases = read_cases(self.document.front_matter.root, self.model)
        except ModelError as error:
            return list(error.diagnostics)
        found: list[Diagnostic] = []
        for case in cases:
            try:
                if case.entry and not case.parameters:
                    experiment_of(case, self.model, None)
            except ModelError as error:
                found += error.diagnostics
            except BoolmodelsError:  # has no place; saving reports it
                continue
        return found


def _of_another_format(text: str) -> list[Diagnostic]:
    try:
        return list(loads(text, file=FILE).diagnostics)
    except ModelError as error:
        return list(error.diagnostics)
