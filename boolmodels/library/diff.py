"""Compares the rules, rates, starts and mutants of two models, whatever way they are written."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import dropwhile
from typing import Literal, NamedTuple

from boolmodels.compiler.circuit import Circuit
from boolmodels.errors import TooLargeError
from boolmodels.language.start_forms import StartForms
from boolmodels.language.tokens import spell
from boolmodels.language.writer import Printer
from boolmodels.library import renaming
from boolmodels.model.algebra import interpret
from boolmodels.model.connectives import all_of
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import FALSE, AtLeast, Cases, Expr, Xor, variables, walk
from boolmodels.model.levels import is_due
from boolmodels.model.logic import counterexample, value_at
from boolmodels.model.model import Model, spell_clamp
from boolmodels.model.rates import Rates, values
from boolmodels.model.starts import Chances, Start, even
from boolmodels.model.truth_tables import MAX_TABULATED, plain_lookup


@dataclass(frozen=True)
class Version:
    """A node's rule in one of the models."""

    statements: tuple[str, ...]
    """The rule in the `.bn` language, and after it the `let`s that it uses."""
    place: Place | None


@dataclass(frozen=True)
class RuleChange:
    node: str
    old: Version
    new: Version
    example: Mapping[str, int]
    """Levels of all nodes that either rule names, on which the two disagree."""
    old_value: int
    new_value: int


class Declaration(NamedTuple):
    """A rate, a start or a mutant that is not the same in both models."""

    kind: Literal["rate", "from", "start", "mutant"]
    name: str
    """Of a rate, its node. Empty for `from`, the model's own start."""
    old: str | None
    new: str | None
    """In the `.bn` language. None where the model has no such thing."""

    @property
    def change(self) -> str:
        return "added" if self.old is None else "removed" if self.new is None else "changed"


@dataclass(frozen=True)
class Difference:
    added: Mapping[str, Version]
    removed: Mapping[str, Version]
    changed: tuple[RuleChange, ...]
    """Of nodes, and then of the named outputs that both models declare."""
    levels: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """The old and the new highest level of each node of which it changed."""
    declarations: tuple[Declaration, ...] = ()

    def __bool__(self) -> bool:
        return self.moves_runs or bool(self.declarations)

    @property
    def moves_runs(self) -> bool:
        """Whether a run from one state may go otherwise, as far as the models decide that."""
        has_rates = any(declaration.kind == "rate" for declaration in self.declarations)
        return bool(self.added or self.removed or self.changed or self.levels or has_rates)


def compare_rules(old: Model, new: Model) -> Difference:
    """Empty exactly when both have the same nodes, functions, rates, starts and mutants."""
    before, after = Printer(old), Printer(new)
    shared = [node for node in new.rules if node in old.rules]
    pairs = {node: (old.target(node), new.target(node)) for node in shared}
    for name, expr in new.outputs.items():
        if name in old.outputs and name not in old.rules and name not in new.rules:
            pairs[name] = old.outputs[name], expr
    changed = []
    for name, rules in pairs.items():
        if (example := _disagreement(name, *rules)) is not None:
            versions = _version(old, before, name), _version(new, after, name)
            changed.append(
                RuleChange(name, *versions, example, *(value_at(r, example) for r in rules))
            )
    highest = ((node, (old.highest(node), new.highest(node))) for node in shared)
    return Difference(
        added={node: _version(new, after, node) for node in new.rules if node not in old.rules},
        removed={node: _version(old, before, node) for node in old.rules if node not in new.rules},
        changed=tuple(changed),
        levels={node: pair for node, pair in highest if pair[0] != pair[1]},
        declarations=(*_rates(old, new, (before, after)), *_starts(old, new), *_mutants(old, new)),
    )


def _rates(old: Model, new: Model, printers: tuple[Printer, Printer]) -> Iterator[Declaration]:
    for node in filter({*old.rates, *new.rates}.__contains__, {**old.rules, **new.rules}):
        if node not in old.rules or node not in new.rules or not _same_rates(node, old, new):
            sides = zip((old, new), printers, strict=True)
            texts = (printer.rates(node) if node in side.rates else None for side, printer in sides)
            yield Declaration("rate", node, *texts)


def _same_rates(node: str, old: Model, new: Model) -> bool:
    """In the states in which both rules ask for the change."""
    pairs = (side.rates.get(node, Rates()) for side in (old, new))
    for direction, *rates in zip(Rates._fields, *pairs, strict=True):
        before, after = map(values, rates)
        due = all_of([is_due(side, node, direction) for side in (old, new)])
        for value, when in before.items():
            both = (all_of([due, own]) for own in (when, after.get(value, FALSE)))
            if _disagreement(node, *both) is not None:
                return False
    return True


def _starts(old: Model, new: Model) -> Iterator[Declaration]:
    forms = StartForms(old), StartForms(new)

    def are_same(before: Start | None, after: Start | None) -> bool:
        return meaning(before, old, new.rules) == meaning(after, new, old.rules)

    def text(lines: list[str]) -> str:
        first, *middle = map(str.strip, lines)
        return first + " ".join(middle[:-1]).removesuffix(",") + "".join(middle[-1:])

    if old.rules and new.rules and not are_same(old.start, new.start):
        # Spelled out, since the name that it goes by may be the same.
        own = (
            StartForms(replace(m, starts={}, states={})).own(m.start) if m.start else None
            for m in (old, new)
        )
        yield Declaration("from", "", *(text(lines) if lines else None for lines in own))
    for name in _comparable(old.starts, new.starts, old, new):
        starts = old.starts.get(name), new.starts.get(name)
        if None in starts or not are_same(*starts):
            pairs = zip(forms, starts, strict=True)
            texts = [text(form.named(name, start)) if start else None for form, start in pairs]
            if texts[0] == texts[1]:  # it is a state within it that changed
                bare = (StartForms(replace(side, states={})) for side in (old, new))
                texts = [text(f.named(name, s)) for f, s in zip(bare, starts, strict=True) if s]
            yield Declaration("start", name, *texts)


def meaning(start: Start | None, model: Model, among: Collection[str]) -> object:
    """Equal for two starts that give some nodes the same chances, however they are written."""
    start = start or Start(others_random=True)
    start = start.without([node for node in start.nodes if node not in among])

    def trimmed(chances: Chances) -> Chances:
        return tuple(dropwhile(lambda chance: not chance, reversed(chances)))

    def usual(node: str) -> Chances:
        return even(model.highest(node)) if start.others_random else (Fraction(1),)

    tied = set(start.nodes) - start.chances.keys()
    alone = {
        node: trimmed(start.chances.get(node) or usual(node))
        for node in model.rules
        if node in among and node not in tied
    }
    return alone, {
        frozenset((w, frozenset((n, trimmed(c)) for n, c in own.items())) for w, own in shares)
        for shares in start.mixtures
    }


def _mutants(old: Model, new: Model) -> Iterator[Declaration]:
    def text(name: str, model: Model) -> str | None:
        if name not in model.mutants:
            return None
        clamps = (f"{spell(node)}={spell_clamp(at)}" for node, at in model.mutants[name].items())
        return f"mutant {spell(name)} = {{{', '.join(clamps)}}}"

    for name in _comparable(old.mutants, new.mutants, old, new):
        if old.mutants.get(name) != new.mutants.get(name):
            yield Declaration("mutant", name, text(name, old), text(name, new))


def _comparable(
    before: Collection[str], after: Collection[str], old: Model, new: Model
) -> list[str]:
    """A name that a format has no place for is not missing from it."""
    return [
        name
        for name in dict.fromkeys([*before, *after])
        if (name in before and name in after)
        or (old.can_name_experiments and new.can_name_experiments)
    ]


def likely_renames(old: Model, new: Model) -> dict[str, str]:
    """Nodes whose names differ only in style, or that have the same neighbours and rule."""
    by_name, by_wiring = renaming.candidates(old, new)
    while by_wiring:
        alike = renaming.renamed(old, by_name | by_wiring)
        confirmed = {
            before: after
            for before, after in by_wiring.items()
            if alike.highest(after) == new.highest(after)
            and _disagreement(after, alike.target(after), new.target(after)) is None
        }
        if confirmed == by_wiring:
            break
        by_wiring = confirmed
    pairs = by_name | by_wiring
    return {node: pairs[node] for node in old.rules if node in pairs}


def _version(model: Model, printer: Printer, name: str) -> Version:
    return Version((printer.statement(name), *printer.lets_in(name)), model.places.get(name))


def _disagreement(node: str, old: Expr, new: Expr) -> Mapping[str, int] | None:
    both = Xor((old, new))
    names = variables(both)
    is_wide = len(names) > MAX_TABULATED and not (plain_lookup(old) and plain_lookup(new))
    if is_wide and not any(isinstance(part, AtLeast | Cases) for part in walk(both)):
        # A wide rule that was left alone gives the same circuit, and needs no decision diagram.
        literals = {name: 2 * position for position, name in enumerate(names)}
        algebra = Circuit(len(names)).algebra
        if len({interpret(rule, literals.__getitem__, algebra) for rule in (old, new)}) == 1:
            return None
    try:
        return counterexample(old, new)
    except TooLargeError as error:
        raise TooLargeError(f"cannot compare the rules of `{node}`: {error}") from error
