"""TabularQual: SBML-qual as a spreadsheet, or as one CSV file for each of its sheets.

Each row of Transitions gives a target one level under one rule. The highest level whose rule holds
wins, and where none holds the target is 0. The other sheets add levels, names and notes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from boolmodels.formats.common.arithmetic import RELATIONS, LevelSum, SpeciesLevel, compare
from boolmodels.formats.common.decoding import refusal
from boolmodels.formats.common.detection import RULE_HEADING, RULING, TARGET_HEADING
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.formulas import Formulas
from boolmodels.formats.common.level_rules import level_rule
from boolmodels.formats.common.lines import Span
from boolmodels.formats.common.statements import has_name
from boolmodels.formats.common.suspects import spelling_key
from boolmodels.formats.companions import FileText, Folder
from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import TRUE, And, Expr, Not, Or, Threshold, Var, Xor, fold, walk
from boolmodels.model.model import MAX_LEVEL, Model

_RELATIONS = {sign: name for name, (sign, _) in RELATIONS.items()}
_REMARKS = re.compile(r"(?:notes|identifier)\d*|comments?")
_MOST_TITLES = 10


class _Row(NamedTuple):
    cells: dict[str, str]
    """By their headings, in lower case."""
    place: Place

    def get(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def span(self, heading: str) -> Span:
        text = self.get(heading)
        return Span(self.place.file, self.place.line, text, 0, len(text))

    @property
    def remarks(self) -> list[str]:
        return [
            text for heading, text in self.cells.items() if text and _REMARKS.fullmatch(heading)
        ]


def read_tabularqual(text: str, file: str, folder: Folder) -> Model:
    def sheet(title: str) -> FileText | None:
        name, found = re.subn(r"(?i)transitions(?=\.\w+$)", title, PurePath(file).name)
        return folder.find(name) if found else None

    draft = Draft(file)
    reader = _Reader(draft, _rows(FileText(text, file)), _rows(sheet("Species"), "species_id"))
    reader.define(_rows(sheet("Interactions"), "source"))
    _describe(draft, sheet("Model"))
    return draft.finish()


def _lines(source: FileText) -> Iterator[tuple[list[str], Place]]:
    """The cells of each line of CSV that has any. `csv` would refuse a long rule."""
    text, start, number = source.text, 0, 1
    separator = max(",;\t", key=text[:2000].partition("Rule")[0].count)
    cell = re.compile(rf'(?:"([^"]*(?:""[^"]*)*)" *|([^{separator}\n]*))({separator}|\n|\Z)')
    while start < len(text):
        cells, end = [], start
        for match in cell.finditer(text, start):
            cells.append(" ".join((match[2] or (match[1] or "").replace('""', '"')).split()))
            end = match.end()
            if match[3] != separator:
                break
        line = text[start:end]
        if any(cells):
            yield cells, Place(source.file, number, text=line.partition("\n")[0])
        start, number = end, number + line.count("\n")


def _rows(source: FileText | None, key: str = "rule") -> list[_Row]:
    """Those below the headings, of which `key` is one."""
    if source is None:
        return []
    lines = _lines(source)
    for _, (cells, _) in zip(range(_MOST_TITLES), lines, strict=False):
        headings = [cell.lower() for cell in cells]
        if key == "rule":
            headings = _as_transitions(headings)
        if key in headings and (key == "species_id" or "target" in headings):
            rows = ((own, at) for own, at in lines if own != cells and not _is_comment(own))
            return [_Row(dict(zip(headings, own, strict=False)), at) for own, at in rows]
    if key == "source" or not source.text.strip():
        return []
    columns = "the columns `Target` and `Rule`" if key == "rule" else "the column `Species_ID`"
    raise refusal(f"this sheet of TabularQual lacks {columns}", Place(source.file))


def _as_transitions(headings: list[str]) -> list[str]:
    """A table of one's own may call these two columns by other words."""
    for word, pattern in (("target", TARGET_HEADING), ("rule", RULE_HEADING)):
        others = [heading for heading in headings if re.fullmatch(pattern, heading)]
        if others and word not in headings:
            headings[headings.index(min(others, key=lambda own: own == "name"))] = word
    return headings


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's errors begin with `#` too."""
    return bool(RULING.fullmatch(cells[0]) or re.match(r"#(?![A-Z/0]+[?!]$|N/A$)", cells[0]))


def _plain(level: str) -> str:
    """Without the `.0` or `,00` of a spreadsheet."""
    return re.sub(r"(?i)(?<=^[0-9])(?:[.,]0*)?(?:e\+?0+)?$", "", level)


class _Reader:
    def __init__(self, draft: Draft, transitions: list[_Row], species: list[_Row]) -> None:
        self._draft = draft
        self._transitions = [row for row in transitions if has_name(draft, row.span("target"))]
        targets = [row.get("target").strip('"') for row in self._transitions]
        # Rules speak of species by their ids, or else by their names.
        by_id, by_name = (
            len(set(targets).intersection(row.get(key) for row in species))
            for key in ("species_id", "name")
        )
        keys = ("name", "species_id") if by_name > by_id else ("species_id", "name")
        self._species: dict[str, _Row] = {}
        self._aliases: dict[str, str] = {}
        for row in species:
            node, alias = (row.get(key).strip('"') for key in keys)
            if (node := node or alias) in self._species and keys[0] == "name":
                node = alias
            if node in self._species or not node:
                draft.error(
                    f"this species has {'the id of another' if node else 'no id'}", row.place
                )
            self._species[node] = row
            self._aliases.setdefault(alias, node)
        self._aliases = {a: n for a, n in self._aliases.items() if a and a not in self._species}
        self._targets = [self._node(target) for target in targets]
        self._levels: dict[str, SpeciesLevel] = {}

    def _node(self, word: str) -> str:
        return self._aliases.get(word, word)

    def define(self, interactions: list[_Row]) -> None:
        draft = self._draft
        cases = self._cases()
        self._read_levels(cases)
        draft.stop_on_errors()
        comments = self._comments(interactions)
        places = {
            t: row.place
            for t, row in reversed([*zip(self._targets, self._transitions, strict=True)])
        }
        for node in {**self._species, **cases}:
            row, rule = self._species.get(node), self._rule(node, cases.get(node))
            if row and row.get("constant").lower() in ("true", "1") and node in cases:
                message = f"`{node}` is marked constant, so it is an input despite its rule"
                draft.warn(message, places[node])
                rule = Var(node)
            place = places.get(node) or self._species[node].place
            draft.define(node, rule, place, "\n".join(dict.fromkeys(comments.get(node, ()))))
        self._doubt_rows()
        self._doubt_comparisons()
        self._read_initial_levels()

    def _read_initial_levels(self) -> None:
        """A fault in one keeps no model from being read, since no rule rests on it."""
        draft = self._draft
        for node, row in self._species.items():
            if (written := _plain(row.get("initiallevel"))) in map(
                str, range(draft.highest(node) + 1)
            ):
                draft.initial_levels[node] = int(written)
            elif written:
                message = (
                    f"`{node}` has no level `{written[:20]}`, so its initial level is left out"
                )
                draft.note(message, row.place)
        if draft.initial_levels:
            message = f"the initial levels of {listed(draft.initial_levels)} play no part"
            draft.note_initial_levels(message, Place(draft.file))

    def _cases(self) -> dict[str, list[tuple[int, Expr]]]:
        """By target, with the rules as they are written."""
        draft = self._draft
        formulas = Formulas(draft, {*self._species, *self._aliases, *self._targets}, "tabularqual")
        cases: dict[str, list[tuple[int, Expr]]] = {}
        for node, row in zip(self._targets, self._transitions, strict=True):
            written = row.get("rule")
            is_level = written.isdigit() and written not in ("0", "1", *self._species)
            rule = TRUE if is_level else formulas.parse(node, [row.span("rule")])
            level = self._level(node, written if is_level else row.get("level") or "1", row)
            if rule and level is not None:
                cases.setdefault(node, []).append((level, rule))
        draft.mentions = {self._node(word): place for word, place in draft.mentions.items()}
        for name in draft.mentions if self._species else ():
            if name not in draft.declared:
                message = f"`{name}` is not among the species, and was taken as an input"
                draft.warn(message, draft.mentions[name])
        return cases

    def _level(self, node: str, written: str, row: _Row) -> int | None:
        return self._draft.level(f"`{node}`", _plain(written), MAX_LEVEL, row.place)

    def _doubt_rows(self) -> None:
        """A slip in a target or an empty level would take a case from its rule without a word."""
        draft, rows = self._draft, list(zip(self._targets, self._transitions, strict=True))
        graded = {node for node, row in rows if row.get("level")}
        spelled: dict[str, str] = {}
        for node, row in rows:
            other = spelled.setdefault(spelling_key(node), node)
            if self._species and node not in self._species:
                draft.warn(f"the target `{node}` is not among the species", row.place)
            elif other != node and not self._species:
                draft.warn(f"`{node}` and `{other}` were taken as two nodes", row.place)
            if node in graded and not row.get("level"):
                draft.warn(
                    f"this rule of `{node}` has no level, and was read as level 1", row.place
                )

    def _doubt_comparisons(self) -> None:
        for node, level in self._levels.items():
            is_stated = node in self._species and self._species[node].get("maxlevel")
            if level.compared_with > level.highest and not is_stated:
                message = f"`{node}` is compared with level {level.compared_with}, which it lacks"
                self._draft.warn(message, self._draft.mentions[node], "give it a `MaxLevel`")

    def _read_levels(self, cases: dict[str, list[tuple[int, Expr]]]) -> None:
        """Without a `MaxLevel`, the highest that a node is given or, as an input, compared with."""
        draft = self._draft
        used = {node: max(level for level, _ in own) for node, own in cases.items()}
        for part in (part for own in cases.values() for _, rule in own for part in walk(rule)):
            if isinstance(part, Threshold) and (node := self._compared(part)) not in cases:
                used[node] = max(used.get(node, 1), min(int(part.bound), MAX_LEVEL))
        for node in {**self._species, **cases, **draft.mentions}:
            highest = used.get(node, 1)
            if (row := self._species.get(node)) and row.get("maxlevel"):
                most = self._level(node, row.get("maxlevel"), row)
                if most is not None and node in cases and highest > max(most, 1):
                    draft.error(f"a rule gives `{node}` the level {highest}, above this", row.place)
                highest = most or 1
            self._levels[node] = SpeciesLevel(Var(node), max(highest, 1))
            if highest > 1:
                draft.levels[node] = highest

    def _compared(self, comparison: Threshold) -> str:
        [term] = comparison.terms
        assert isinstance(term, Var)
        return self._node(term.name)

    def _rule(self, node: str, cases: list[tuple[int, Expr]] | None) -> Expr:
        if cases is None:
            return Var(node)
        levels = sorted({level for level, _ in cases if level}, reverse=True)
        meant = [(level, fold(rule, self._meaning)) for level, rule in cases]
        joined = [(at, any_of(rule for level, rule in meant if level == at)) for at in levels]
        if self._draft.levels:
            return level_rule(node, self._draft.highest(node), joined, 0)
        return any_of(rule for _, rule in joined)

    def _meaning(self, expr: Expr, terms: list[Expr]) -> Expr:
        if isinstance(expr, Var):
            return self._levels[self._node(expr.name)].node
        if isinstance(expr, Threshold):
            level = LevelSum({self._levels[self._compared(expr)]: 1}, 0)
            return compare(_RELATIONS[expr.comparison], level, LevelSum({}, expr.bound))
        if isinstance(expr, And | Or):
            return all_of(terms) if isinstance(expr, And) else any_of(terms)
        if isinstance(expr, Not | Xor):
            return negation(terms[0]) if isinstance(expr, Not) else Xor(tuple(terms))
        return expr

    def _comments(self, interactions: list[_Row]) -> dict[str, list[str]]:
        comments: dict[str, list[str]] = {}
        for node, row in (
            *self._species.items(),
            *zip(self._targets, self._transitions, strict=True),
        ):
            names = [row.get(key) for key in ("species_id", "name")]
            comments.setdefault(node, []).extend(n for n in names if n and n != node)
            comments[node] += row.remarks
        for row in (row for row in interactions if row.remarks):
            said = f"from {self._node(row.get('source'))}: {' '.join(row.remarks)}"
            comments.setdefault(self._node(row.get("target")), []).append(said)
        return comments


def _describe(draft: Draft, sheet: FileText | None) -> None:
    """The sheet Model has a key and its value in each row."""
    lines = [cells for cells, _ in _lines(sheet)] if sheet else []
    about = {key: value for key, value, *_ in (cells for cells in lines if cells[1:]) if value}
    draft.name_model(about.pop("Name", ""))
    if source := about.pop("Publication", ""):
        draft.metadata["source"] = source
    said = (text if key.startswith("Notes") else f"{key}: {text}" for key, text in about.items())
    draft.description = "\n".join(said)
