"""A model while it is being read: collects rules and mistakes, and settles what the inputs are."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Any

from boolmodels.formats.common.decoding import refusal
from boolmodels.formats.common.suspects import suspect_inputs
from boolmodels.limits import MAX_ERRORS
from boolmodels.model.connectives import all_of
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.expressions import Expr, Var
from boolmodels.model.logic import constant_value, counterexample
from boolmodels.model.model import Model
from boolmodels.model.names import unused_name
from boolmodels.model.starts import Start, certain

_NO_TITLE = re.compile(
    r"(?i)model[_ ]?(?:id)?\d*|default[_ ]?name|untitled(?:[_ ]model)?|biomd\d+|\w?[0-9a-f_-]{32,}"
)
"""What tools put where nobody has named a model."""


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message."""
    quoted = [f"`{name}`" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def overlap(first: Expr, second: Expr) -> bool:
    """Whether two conditions can hold at once."""
    return constant_value(all_of([first, second])) != 0


class Draft:
    def __init__(self, file: str) -> None:
        self.file = file
        self.rules: dict[str, Expr] = {}
        self.levels: dict[str, int] = {}
        self.places: dict[str, Place] = {}
        self.comments: dict[str, str] = {}
        self.metadata: dict[str, Any] = {}
        self.description = ""
        self.positions: dict[str, tuple[float, float]] = {}
        self.initial_levels: dict[str, int] = {}
        """They become a named start, which is not the model's own."""
        self.mentions: dict[str, Place] = {}
        """Where each name was first read. Those left without a rule become inputs."""
        self.declared: set[str] = set()
        """Names that the file vouches for, and that are therefore no typos."""
        self.spells_operators = False
        """Whether formulas have AND, OR or NOT as words, which a lost space joins to a name."""
        self._remarks: list[Diagnostic] = []
        self._errors: list[Diagnostic] = []

    def error(self, message: str, place: Place, hint: str = "") -> None:
        if (error := Diagnostic("error", message, place, hint)) not in self._errors:
            self._errors.append(error)
        if len(self._errors) >= MAX_ERRORS:
            stop = Diagnostic("note", f"reading stopped after {MAX_ERRORS} mistakes", place)
            raise ModelError([*self._errors, stop])

    def warn(self, message: str, place: Place, hint: str = "") -> None:
        self._remarks.append(Diagnostic("warning", message, place, hint))

    def note(self, message: str, place: Place, hint: str = "") -> None:
        self._remarks.append(Diagnostic("note", message, place, hint))

    def name_model(self, name: str) -> None:
        """Without a name, a model is called after its file."""
        if (name := " ".join(name.split())) and not _NO_TITLE.fullmatch(name):
            self.metadata["name"] = name

    def draw(self, node: str, x: str, y: str, width: str = "", height: str = "") -> None:
        """A node's box, from its upper left corner. A layout with faults is not worth an error."""
        try:
            centre = float(x) + float(width or 0) / 2, float(y) + float(height or 0) / 2
        except ValueError:
            return
        if all(map(math.isfinite, centre)):
            self.positions.setdefault(node, centre)

    def highest(self, node: str) -> int:
        return self.levels.get(node, 1)

    def level(self, subject: str, written: str, highest: int, place: Place) -> int | None:
        """A level as a file spells it, or None after an error about the node `subject`."""
        if written in map(str, range(highest + 1)):
            return int(written)
        self.error(f"{subject} has the level `{written[:20]}`, outside 0 to {highest}", place)
        return None

    def define(self, name: str, rule: Expr, place: Place, comment: str = "") -> None:
        """Give a node its rule. A second rule is accepted only if it means the same."""
        if comment:
            self.comments[name] = f"{self.comments.get(name, '')}\n{comment}".lstrip()
        if name not in self.rules:
            self.rules[name], self.places[name] = rule, place
            return
        first = self.places[name].line
        if counterexample(self.rules[name], rule) is None:
            self.warn(f"`{name}` is defined twice, alike, on lines {first} and {place.line}", place)
        else:
            hint = "keep one of the two, or join them into one rule"
            self.error(f"`{name}` has a different rule on line {first}", place, hint)

    def distinct_names(self, wishes: Sequence[tuple[str, str]]) -> list[str]:
        """A name for each pair of label and id: the label, with the id added if it is shared."""
        labels = [" ".join(label.split()) or identifier for label, identifier in wishes]
        counts = Counter(labels)
        taken = set(labels)
        names = []
        for label, (_, identifier) in zip(labels, wishes, strict=True):
            name = label
            if counts[label] > 1 and label != identifier:
                name = unused_name(f"{label}_{identifier}", taken)
                taken.add(name)
            names.append(name)
        if changed := [name for name, label in zip(names, labels, strict=True) if name != label]:
            self.note(
                f"nodes that share a name are told apart: {listed(changed)}", Place(self.file)
            )
        return names

    @property
    def start_name(self) -> str:
        return unused_name("initial", self.rules, self.mentions)

    def note_initial_levels(self, message: str, place: Place) -> None:
        self.note(message, place, f"to begin there, add --from {self.start_name}")

    def _starts(self) -> dict[str, Start]:
        """A node without an initial level may have any."""
        given, name = self.initial_levels, self.start_name
        chances = {n: certain(given[n], self.highest(n)) for n in self.rules if n in given}
        has_others = len(chances) < len(self.rules)
        return {name: Start(chances, others_random=has_others, text=name)} if chances else {}

    def stop_on_errors(self) -> None:
        if self._errors:
            raise ModelError(self._errors)

    def finish(self) -> Model:
        """The model, or a `ModelError` with every mistake that was found."""
        known = dict.fromkeys([*self.rules, *sorted(self.declared)])
        unknown = {name: place for name, place in self.mentions.items() if name not in known}
        for remark in suspect_inputs(unknown, known, self.spells_operators):
            report = self.error if remark.severity == "error" else self.warn
            report(remark.message, remark.place, remark.hint)
        self.stop_on_errors()
        if not self.rules:
            raise refusal("the file holds no rules", Place(self.file))
        for name, place in self.mentions.items():
            if name not in self.rules:
                self.rules[name], self.places[name] = Var(name), place
        return Model(
            name=self.metadata.get("name") or PurePath(self.file).stem,
            rules=self.rules,
            metadata=self.metadata,
            description=self.description,
            comments=self.comments,
            places=self.places,
            starts=self._starts(),
            positions={node: at for node, at in self.positions.items() if node in self.rules},
            levels={node: self.levels[node] for node in self.rules if node in self.levels},
            diagnostics=tuple(
                sorted(dict.fromkeys(self._remarks), key=lambda remark: remark.place.line)
            ),
        )
