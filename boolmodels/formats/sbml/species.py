"""The qualitative species of a model: their names as nodes, and their levels."""

from __future__ import annotations

from collections.abc import Mapping

from boolmodels.formats.common.arithmetic import SpeciesLevel
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.xml_tree import Element, XmlFile, prose
from boolmodels.model.expressions import FALSE, Var
from boolmodels.model.model import MAX_LEVEL

SPECIES = ("listOfQualitativeSpecies", "qualitativeSpecies")
TRANSITIONS = ("listOfTransitions", "transition")


def terms_of(transition: Element) -> list[Element]:
    terms = (t for group in transition.find_all("listOfFunctionTerms") for t in group.children)
    return [term for term in terms if term.tag in ("defaultTerm", "functionTerm")]


def targets_of(transition: Element) -> list[str]:
    return [
        part.get("qualitativeSpecies") for part in transition.find_all("listOfOutputs", "output")
    ]


def remarks_on(element: Element) -> str:
    """Its notes, and its links to papers and databases."""
    parts = (part for own in element.find_all("annotation") for part in own.descend())
    links = [part.get("resource") for part in parts if isinstance(part, Element)]
    notes = element.find_all("notes")
    return prose(notes, filter(None, links)) if notes or links else ""


class Species:
    """All by their ids. `compared` holds the levels that an earlier reading found in formulas."""

    def __init__(
        self, document: XmlFile, model: Element, draft: Draft, compared: Mapping[str, int]
    ) -> None:
        self._place, self._draft = document.place, draft
        self._elements: dict[str, Element] = {}
        for element in model.find_all(*SPECIES):
            key = element.get("id")
            if not key or key in self._elements:
                cause = f"the id `{key}` of another" if key else "no id"
                draft.error(f"this species has {cause}", self._place(element))
            self._elements[key] = element
        draft.stop_on_errors()
        names = draft.distinct_names([(e.get("name"), key) for key, e in self._elements.items()])
        self.levels = {
            k: SpeciesLevel(Var(name), 1) for k, name in zip(self._elements, names, strict=True)
        }
        self._results: dict[str, set[str]] = {}
        for transition in model.find_all(*TRANSITIONS):
            results = [term.get("resultLevel") for term in terms_of(transition)]
            for target in targets_of(transition) if results else ():
                self._results.setdefault(target, set()).update(results)
        for key, element in self._elements.items():
            self._read_levels(key, element, compared.get(key, 1))
        draft.stop_on_errors()

    def name(self, key: str) -> str:
        return self.levels[key].node.name

    def label(self, key: str) -> str:
        return f"`{key}`" if self.name(key) == key else f"`{self.name(key)}` (id `{key}`)"

    def is_constant(self, key: str) -> bool:
        return self._elements[key].get("constant").lower() in ("true", "1")

    def is_knocked_out(self, key: str) -> bool:
        """As BoolNet writes it. A transition that turns the species on belies that."""
        is_set = "1" in self._results.get(key, ()) and not self.is_constant(key)
        return self._elements[key].get("maxLevel") == "0" and not is_set

    def _read_levels(self, key: str, element: Element, compared: int) -> None:
        draft, label, place = self._draft, self.label(key), self._place(element)
        highest = draft.level(label, element.get("maxLevel") or str(MAX_LEVEL), MAX_LEVEL, place)
        if highest is None:
            return
        written = sorted({element.get("initialLevel") or "0", *self._results.get(key, ())})
        named = [draft.level(label, level, max(highest, 1), place) or 0 for level in written]
        if not element.get("maxLevel"):
            highest = max(*named, draft.level(label, str(compared), MAX_LEVEL, place) or 1)
        if not highest and not self.is_knocked_out(key):
            draft.warn(f"{label} has the highest level 0, but a rule, which was kept", place)
        if highest > 1:
            self.levels[key].highest = draft.levels[self.name(key)] = highest
        if initial := element.get("initialLevel"):
            draft.initial_levels[self.name(key)] = named[written.index(initial)]
        if notes := remarks_on(element):
            draft.comments[self.name(key)] = notes

    def _outgrown(self) -> dict[str, int]:
        return {
            key: level.compared_with
            for key, level in self.levels.items()
            if level.compared_with > level.highest and not self._elements[key].get("maxLevel")
        }

    def wider_inputs(self) -> dict[str, int]:
        """The inputs whose further levels showed only in the formulas that read them."""
        outgrown = self._outgrown().items()
        return {k: at for k, at in outgrown if k not in self._results or self.is_constant(k)}

    def finish(self) -> None:
        """Species without a rule become inputs, and all come into the order of the file."""
        draft = self._draft
        started, knocked_out, guessed = [], [], []
        for key, element in self._elements.items():
            name = self.name(key)
            if self.is_knocked_out(key):
                draft.define(name, FALSE, self._place(element))
                knocked_out.append(name)
            elif name not in draft.rules:
                draft.define(name, self.levels[key].node, self._place(element))
                started += [name] if element.get("initialLevel") else []
            guessed += [name] if name in draft.levels and not element.get("maxLevel") else []
        draft.rules = {name: draft.rules[name] for name in map(self.name, self.levels)}
        for key, level in self._outgrown().items():
            message = f"{self.label(key)} is compared with level {level}, which no term gives it"
            draft.warn(message, self._place(self._elements[key]), "give it a `maxLevel`")
        if started:
            message = f"the initial levels of the inputs {listed(started)} play no part"
            draft.note_initial_levels(message, draft.places[started[0]])
        for names, message in (
            (knocked_out, "constantly 0, since that is the highest level"),
            (guessed, "without a `maxLevel`, and given the highest level in use"),
        ):
            if names:
                draft.note(f"{message}: {listed(names)}", draft.places[names[0]])
