"""Reads SBML-qual as Cell Collective, GINsim, CaSQ, CellNOpt and AEON write it."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

from boolmodels.formats.common.arithmetic import SpeciesLevel
from boolmodels.formats.common.decoding import refusal
from boolmodels.formats.common.draft import Draft, listed, overlap
from boolmodels.formats.common.level_rules import level_rule
from boolmodels.formats.common.xml_tree import Element, XmlFile, prose
from boolmodels.formats.sbml.mathml import MathError, read_math
from boolmodels.formats.sbml.species import (
    SPECIES,
    TRANSITIONS,
    Species,
    remarks_on,
    targets_of,
    terms_of,
)
from boolmodels.model.connectives import any_of, negation
from boolmodels.model.expressions import FALSE, Expr, at_least
from boolmodels.model.model import Model


def read_sbml(text: str, file: str) -> Model:
    document = XmlFile(text, file)
    root = document.root
    models = root.find_all("model") if root.tag == "sbml" else []
    if len(models) != 1:
        message = f"this XML, with `{root.tag}` at its root, is not one SBML or GINsim model"
        raise refusal(message, document.place(root))
    if not models[0].find_all(*SPECIES):
        hint = "a model of reactions must first be made logical, for example with CaSQ"
        raise refusal("this SBML has no qualitative species", document.place(models[0]), hint)
    reader = _Reader(document, models[0], Draft(file), {})
    if wider := reader.read_transitions():
        reader = _Reader(document, models[0], Draft(file), wider)
        reader.read_transitions()
    return reader.finish()


class _Reader:
    def __init__(
        self, document: XmlFile, model: Element, draft: Draft, compared: Mapping[str, int]
    ) -> None:
        self._place, self._model, self._draft = document.place, model, draft
        self._species = Species(document, model, draft, compared)
        self._inputs: dict[str, Element] = {}
        self._transitions: dict[str, list[Element]] = {}
        """By the id of the species that they set."""
        self._bare_inputs: dict[str, Element] = {}
        self._unwritten: list[str] = []
        self._joined: list[str] = []
        self._label = ""

    def read_transitions(self) -> dict[str, int]:
        """Gives the inputs that turned out to have more levels than was assumed."""
        for transition in self._model.find_all(*TRANSITIONS):
            self._assign(transition)
        for target, transitions in self._transitions.items():
            self._label = self._species.label(target)
            try:
                self._define(target, transitions)
            except MathError as error:
                message = f"the formula of {self._label} {error}"
                self._draft.error(message, self._place(error.element))
        return self._species.wider_inputs()

    def finish(self) -> Model:
        model, draft = self._model, self._draft
        self._species.finish()
        if bare := self._bare_inputs:
            message = f"an input's id stands where a condition belongs: {listed(bare)}"
            hint = "as in AEON and bioLQM, it was read as: the species has reached the threshold"
            draft.warn(message, self._place(next(iter(bare.values()))), hint)
        for names, message in (
            (self._unwritten, "with an empty formula, and read as input"),
            (self._joined, "set by several transitions, and on if any of them says so"),
        ):
            if names:
                draft.note(f"{message}: {listed(names)}", draft.places[names[0]])
        draft.description = prose(model.find_all("notes"))
        draft.name_model(model.get("name"))
        self._read_layout()
        about = ("annotation", "RDF", "Description", "isDescribedBy", "Bag", "li")
        if sources := [item.get("resource") for item in model.find_all(*about)]:
            draft.metadata["source"] = sources[0] if len(sources) == 1 else sources
        return draft.finish()

    def _read_layout(self) -> None:
        layouts = self._model.find_all("listOfLayouts", "layout")[:1]
        for glyph in (
            part for layout in layouts for group in layout.children for part in group.children
        ):
            key = glyph.get("reference") or glyph.get("species")
            corners = glyph.find_all("boundingBox", "position")
            sizes = glyph.find_all("boundingBox", "dimensions") or [glyph]
            if corners and key in self._species.levels:
                box = (
                    corners[0].get("x"),
                    corners[0].get("y"),
                    sizes[0].get("width"),
                    sizes[0].get("height"),
                )
                self._draft.draw(self._species.name(key), *box)

    def _assign(self, transition: Element) -> None:
        draft, species, place = self._draft, self._species, self._place(transition)
        inputs, targets = _inputs_of(transition), targets_of(transition)
        if not targets or not species.levels.keys() >= set(targets):
            unknown = [target for target in targets if target not in species.levels]
            cause = f"sets the unknown species {listed(unknown)}" if unknown else "has no output"
            draft.error(f"this transition {cause}", place)
            return
        label = species.label(targets[0])
        parts = (*inputs, *transition.find_all("listOfOutputs", "output"))
        if {part.get("transitionEffect").lower() for part in parts} & {"consumption", "production"}:
            draft.error(f"{label} is produced or consumed as in a Petri net, not assigned", place)
            return
        self._inputs.update((part.get("id"), part) for part in inputs)
        has_terms = bool(terms_of(transition))
        for target in (target for target in targets if not species.is_knocked_out(target)):
            label = species.label(target)
            if species.is_constant(target) and has_terms:
                message = f"{label} is marked constant, so it is an input despite this transition"
                draft.warn(message, place)
            elif has_terms:
                self._transitions.setdefault(target, []).append(transition)
            elif inputs and not species.is_constant(target):
                draft.error(
                    f"the rule of {label} is unspecified: it has inputs but no terms", place
                )

    def _define(self, target: str, transitions: list[Element]) -> None:
        """CellNOpt writes one transition for each way of turning a species on."""
        draft, name = self._draft, self._species.name(target)
        written = [(t, terms) for t in transitions if (terms := self._terms(t)) is not None]
        if not written:
            self._unwritten.append(name)
        elif len(written) > 1 and all(defaults == {0} for _, (defaults, _) in written):
            self._joined.append(name)
            cases = [case for _, (_, own) in written for case in own]
            written = [(written[0][0], ({0}, cases))]
        notes = "\n".join(filter(None, map(self._notes, transitions)))
        for transition, (defaults, cases) in written:
            rule = self._rule(name, transition, defaults, cases)
            draft.define(name, rule, self._place(transition), notes)
            notes = ""

    def _notes(self, transition: Element) -> str:
        """On the transition, on its terms, and on the edges that lead to it."""
        lines = [remarks_on(part) for part in (transition, *terms_of(transition))]
        for edge in _inputs_of(transition):
            if (said := remarks_on(edge)) and (key := edge.get("qualitativeSpecies")):
                source = self._species.name(key) if key in self._species.levels else key
                lines.append(f"from {source}: {said}")
        return "\n".join(filter(None, lines))

    def _terms(self, transition: Element) -> tuple[set[int], list[tuple[int, Expr]]] | None:
        """The default levels and the other cases, or None for CellNOpt's way to write an input."""
        self._inputs.update((part.get("id"), part) for part in _inputs_of(transition))
        defaults, cases = set(), []
        terms = terms_of(transition)
        for term in terms:
            level = int(term.get("resultLevel"))
            if term.tag == "defaultTerm":
                defaults.add(level)
            elif condition := read_math(math := next(iter(term.find_all("math")), term), self):
                cases.append((level, condition))
            elif _inputs_of(transition) or sum(t.tag == "functionTerm" for t in terms) > 1:
                raise MathError("is empty", math)
            else:
                return None
        return defaults, cases

    def _rule(
        self, name: str, transition: Element, defaults: set[int], cases: list[tuple[int, Expr]]
    ) -> Expr:
        draft, place = self._draft, self._place(transition)
        levels = sorted({level for level, _ in cases}, reverse=True)
        conditions = {at: any_of(c for level, c in cases if level == at) for at in levels}
        pairs = combinations(levels, 2)
        clash = next((p for p in pairs if overlap(conditions[p[0]], conditions[p[1]])), ())
        if both := sorted(defaults if len(defaults) > 1 else clash):
            message = f"the terms of {self._label} give both {both[0]} and {both[1]} for one case"
            if len(defaults) > 1 or name not in draft.levels:
                draft.error(message, place)
            else:
                hint = "SBML-qual leaves this undefined; make the terms exclude each other"
                draft.warn(f"{message}; it was read as the higher", place, hint)
        elif not defaults and overlap(
            uncovered := negation(any_of(conditions.values())), uncovered
        ):
            draft.warn(f"{self._label} has no default term; it was read as 0", place)
        otherwise = max(defaults, default=0)
        if draft.levels:
            return level_rule(name, draft.highest(name), list(conditions.items()), otherwise)
        return negation(conditions.get(0, FALSE)) if otherwise else conditions.get(1, FALSE)

    def species(self, name: Element) -> SpeciesLevel | None:
        if name.text not in self._species.levels and not (name.text and name.text in self._inputs):
            raise MathError(f"names `{name.text}`, which is neither a species nor an input", name)
        return self._species.levels.get(name.text)

    def threshold(self, name: Element) -> int:
        written = self._inputs[name.text].get("thresholdLevel")
        if not (written.isascii() and written.isdigit() and len(written) < 10):
            raise MathError(f"names the input `{name.text}`, which has no threshold", name)
        return int(written)

    def reached(self, name: Element) -> Expr:
        part = self._inputs[name.text]
        source = self._species.levels.get(part.get("qualitativeSpecies"))
        if source is None:
            raise MathError(f"names the input `{name.text}`, which has no known species", name)
        self._bare_inputs.setdefault(name.text, name)
        level = self.threshold(name) if part.get("thresholdLevel") else 1
        source.compared_with = max(source.compared_with, level)
        return at_least(source.node.name, level) if level <= source.highest else FALSE

    def empty_group(self, group: Element) -> None:
        message = f"the formula of {self._label} has an empty group, which was left out"
        self._draft.warn(message, self._place(group))


def _inputs_of(transition: Element) -> list[Element]:
    return transition.find_all("listOfInputs", "input")
