"""What GINsim saves beside a graph: named states, perturbations, and settings of its own tools.

A saved state is a pattern. GINsim runs from every state that fits it, so a node that it leaves out
may have any level, and one with several levels has any of those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.xml_tree import Element, XmlFile, prose
from boolmodels.formats.companions import Folder
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place, Severity
from boolmodels.model.model import Clamp, Model
from boolmodels.model.starts import Chances, Start

_OWN_SCHEMES = ("synchronous", "asynchronous")
"""GINsim saves these among the priority classes."""


def annotation(element: Element) -> str:
    """The comment on a node, an edge or a mutant, and its links."""
    return prose(element.find_all("annotation", "comment"), links(element))


def links(element: Element) -> list[str]:
    return [link.get("href") for link in element.find_all("annotation", "linklist", "link")]


def with_saved(model: Model, folder: Folder, file: str) -> Model:
    """No fault in these files keeps a model from being read. Each is reported."""
    saved = _Saved(model, folder)
    starts, mutants = saved.starts(), saved.mutants()
    if unused := list(saved.unused()):
        hint = "the whole model is read; --update, --from and --fix set up a simulation"
        message = f"saved by GINsim, and not used: {'; '.join(unused)}"
        saved.remarks.append(Diagnostic("note", message, Place(file), hint))
    return replace(
        model,
        starts=starts,
        mutants=mutants,
        comments={**saved.comments, **model.comments},
        diagnostics=(*model.diagnostics, *saved.remarks),
    )


class _Saved:
    def __init__(self, model: Model, folder: Folder) -> None:
        self._model, self._folder = model, folder
        self.remarks: list[Diagnostic] = []
        self.comments: dict[str, str] = {}
        self._left_out: dict[str, list[str]] = {}
        """The names of mutants, by what they are."""

    def _elements(self, member: str, *tags: str) -> list[tuple[Element, Place]]:
        try:
            if (source := self._folder.find(member)) is None:
                return []
            document = XmlFile(*source)
        except ModelError as error:
            fault = error.diagnostics[0]
            self._say("warning", f"this part was not read: {fault.message}", fault.place)
            return []
        parts = (part for part in document.root.descend() if isinstance(part, Element))
        return [(part, document.place(part)) for part in parts if part.tag in tags]

    def _say(self, severity: Severity, message: str, place: Place) -> None:
        self.remarks.append(Diagnostic(severity, message, replace(place, text="")))

    def starts(self) -> dict[str, Start]:
        """States of the inputs are saved apart, and are meant to be combined with the others."""
        starts: dict[str, Start] = {}
        for element, place in self._elements("initialState", "initialState", "input"):
            name = _distinct(element, "input" if element.tag == "input" else "initState", starts)
            chances, stale = {}, []
            for item in element.get("value").split():
                node, *levels = item.split(";")
                if own := self._chances(node, levels):
                    chances[node] = own
                if not all(self._is_level(node, level) for level in filter(None, levels)):
                    stale.append(item.replace(";", "=", 1))
            if stale:
                message = f"the saved state `{name}` names what the graph lacks: {listed(stale)}"
                self._say("warning", f"{message}; as in GINsim, that is passed over", place)
            ordered = {node: chances[node] for node in self._model.rules if node in chances}
            has_others = len(ordered) < len(self._model.rules)
            starts[name] = Start(ordered, others_random=has_others, text=name)
        return starts

    def _is_level(self, node: str, written: str) -> bool:
        levels = range(self._model.highest(node) + 1)
        return node in self._model.rules and written in map(str, levels)

    def _chances(self, node: str, written: list[str]) -> Chances | None:
        levels = {int(level) for level in written if self._is_level(node, level)}
        every = range(self._model.highest(node) + 1)
        return tuple(Fraction(at in levels, len(levels)) for at in every) if levels else None

    def mutants(self) -> dict[str, dict[str, Clamp]]:
        mutants: dict[str, dict[str, Clamp]] = {}
        for element, place in self._elements("mutant", "mutant"):
            name, changes = _distinct(element, "mutant", mutants), element.find_all("change")
            if element.find_all("regulatorChange"):
                self._left_out.setdefault("perturbations of an edge", []).append(name)
            elif any(change.get("condition") for change in changes):
                self._left_out.setdefault("perturbations with a condition", []).append(name)
            elif (clamps := self._clamps(name, changes, place)) is not None:
                mutants[name] = clamps
                if name not in self._model.rules and (comment := annotation(element)):
                    self.comments[name] = comment
        return mutants

    def _clamps(self, name: str, changes: list[Element], place: Place) -> dict[str, Clamp] | None:
        """Each change holds a node within a range. A second one acts on what the first left."""
        ranges: dict[str, tuple[int, int]] = {}
        for change in changes:
            node, least, most = (change.get(key) for key in ("target", "min", "max"))
            highest = self._model.highest(node)
            if most in map(str, range(highest, 10)):  # the node once had more levels
                most = str(highest)
            if not (self._is_level(node, least) and self._is_level(node, most) and least <= most):
                cause = f"cannot be held from {least[:20]} to {most[:20]}"
                cause = cause if node in self._model.rules else "is not in the graph"
                self._say("warning", f"the mutant `{name}` is left out: `{node}` {cause}", place)
                return None
            before = ranges.get(node, (0, highest))
            low, high = (min(max(level, int(least)), int(most)) for level in before)
            ranges[node] = low, high
        return {node: low if low == high else (low, high) for node, (low, high) in ranges.items()}

    def unused(self) -> Iterator[str]:
        for kind, names in self._left_out.items():
            yield f"{kind} ({listed(names)})"
        settings = [
            e for e, _ in self._elements("reg2dyn_parameters", "priorityClassList", "parameter")
        ]
        classes = [e.get("id") for e in settings if e.tag == "priorityClassList"]
        if classes := [name for name in classes if name.lower() not in _OWN_SCHEMES]:
            yield f"priority classes ({listed(classes)})"
        if reductions := self._elements("modelSimplifier", "simplificationConfig"):
            yield f"reductions ({listed(element.get('name') for element, _ in reductions)})"
        settings += [element for element, _ in self._elements("avatar_parameters", "parameter")]
        if count := sum(element.tag == "parameter" for element in settings):
            yield f"the settings of {count} simulation{'s' * (count > 1)}"
        if self._elements("biblio", "ref", "file"):
            yield "the bibliography"


def _distinct(element: Element, stem: str, taken: Collection[str]) -> str:
    """GINsim lets names be empty, or repeat."""
    name = own = " ".join(element.get("name").split())
    number = len(taken)
    while not name or name in taken:
        name = f"{own or stem}_{(number := number + 1)}"
    return name
