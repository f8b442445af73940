"""The mutants that a screen tries: clamps of single nodes, and those that the model names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import named_values, parse_clamp, spell_clamps
from boolmodels.errors import OptionError, TooLargeError, suggestion
from boolmodels.model.model import Clamp, Model, spell_clamp
from boolmodels.studies.screen.mutants import Mutant, Role

Clamps = tuple[tuple[str, Clamp], ...]

Nodes = str | Iterable[str] | Mapping[str, Clamp]
"""Nodes, or clamps: `"MEK=0,AKT"`, a list of such items, or a mapping from a node to a level."""

MOST_PAIRS = 500_000

_EVERY_LEVEL = object()


class Candidate(NamedTuple):
    """One clamp, or one of the model's named mutants."""

    name: str
    clamps: Clamps
    is_named: bool = False
    role: Role | None = None


Trial = tuple[Candidate, ...]
"""What one mutant is made of: a candidate, or a pair of them."""


def clamps_of(trial: Trial) -> Clamps:
    return joined(*(candidate.clamps for candidate in trial))


def joined(*several: Clamps) -> Clamps:
    return tuple(dict.fromkeys(clamp for clamps in several for clamp in clamps))


def labelled(mutant: Mutant, trial: Trial, **more: Any) -> Mutant:
    """What was measured, under the name of what was tried."""
    roles = {candidate.role for candidate in trial}
    return replace(
        mutant,
        fix=dict(clamps_of(trial)),
        parts=tuple(candidate.name for candidate in trial),
        is_named=any(candidate.is_named for candidate in trial),
        role="target" if "target" in roles else "input" if "input" in roles else None,
        **more,
    )


class MutantPanel:
    """A named mutant means what it does after `--fix`: it wins over `--inputs`, and yields to the
    clamps that hold throughout."""

    def __init__(
        self,
        experiment: Experiment,
        nodes: Nodes | None,
        exclude: Nodes | None,
        mutants: bool,
        aimed_at: Collection[str],
        verb: str = "screen",
    ) -> None:
        """`aimed_at` are the nodes that a target or a score is made of. `verb` is for errors."""
        self._verb = verb
        self._experiment, self.network = experiment, experiment.network
        self._compiled: dict[Clamps, Network] = {}
        self.notes: list[str] = []
        model = experiment.model
        if mutants and not model.mutants:
            raise OptionError(f"{model.name} names no mutants; write `mutant NAME = {{A=0}}`")
        found = [self._named(name) for name in model.mutants if mutants]
        if nodes is not None:
            items = _items(nodes, model, verb)
        else:
            items = [] if mutants else [(node, _EVERY_LEVEL) for node in self.network.space.nodes]
        found += (candidate for item in items for candidate in self._candidates(*item))
        if exclude is not None:
            found = _without(found, _items(exclude, model, "exclude"), model, verb)
        inputs, aimed_at = set(model.inputs), set(aimed_at)

        def role(clamps: Clamps) -> Role | None:
            own = {node for node, _ in clamps}
            return "target" if own & aimed_at else "input" if own and own <= inputs else None

        self.singles: list[Trial] = [
            (candidate._replace(role=role(candidate.clamps)),) for candidate in dict.fromkeys(found)
        ]

    def pairs(self) -> list[Trial]:
        """All that do not ask two things of one node."""
        if len(self.singles) * (len(self.singles) - 2) // 2 > MOST_PAIRS:
            raise TooLargeError(
                f"{len(self.singles):,} clamps make more than {MOST_PAIRS:,} pairs; "
                "choose some with --nodes"
            )
        every = (one + other for one, other in combinations(self.singles, 2))
        pairs = [pair for pair in every if len(dict(both := clamps_of(pair))) == len(both)]
        if not pairs:
            raise OptionError("pairs take at least two nodes to clamp")
        return pairs

    def is_plain(self, clamps: Clamps) -> bool:
        """Whether they hold unfixed nodes at one level each, which takes no compiling."""
        free = self.network.space.index
        return all(node in free and isinstance(clamp, int) for node, clamp in clamps)

    def compiled(self, clamps: Clamps) -> Network:
        if clamps not in self._compiled:
            both = {**self._experiment.clamps, **dict(clamps)}
            self._compiled[clamps] = replace(self._experiment, clamps=both).network
        return self._compiled[clamps]

    def _candidates(self, name: str, value: object) -> Iterator[Candidate]:
        model, space = self._experiment.model, self.network.space
        if name not in model.rules and value is _EVERY_LEVEL:
            yield self._named(name)
            return
        given = None if value is _EVERY_LEVEL else parse_clamp(name, value, model, self._verb)
        if name not in space.index:
            raise OptionError(f"cannot {self._verb} `{name}`: it is fixed")
        levels = space.levels[space.index[name]]
        if given is not None and not _is_within(given, (levels[0], levels[-1])):
            held = f"{levels[0]}..{levels[-1]}"
            raise OptionError(
                f"cannot {self._verb} `{name}={spell_clamp(given)}`: it is held within {held}"
            )
        for clamp in levels if given is None else [given]:
            yield Candidate(spell_clamps({name: clamp}), ((name, clamp),))

    def _named(self, name: str) -> Candidate:
        held, fixed = self._experiment.clamps, self.network.fixed
        clamps = []
        for node, clamp in self._experiment.model.mutants[name].items():
            if node in held and not _is_within(clamp, held[node]):
                if not _is_within(held[node], clamp):
                    given = spell_clamps({node: held[node]})
                    self.notes.append(f"{given} holds throughout, also in the mutant `{name}`")
                continue
            if node in fixed and isinstance(clamp, tuple):  # an input, which stays at one level
                clamp = min(max(int(fixed[node]), clamp[0]), clamp[1])
            clamps.append((node, clamp))
        return Candidate(name, tuple(clamps), is_named=True)


def _items(given: Nodes, model: Model, verb: str) -> list[tuple[str, object]]:
    known = [*model.rules, *model.mutants]
    pairs: list[tuple[object, object]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        pairs = named_values(given, set(known), _EVERY_LEVEL)
    else:
        raise OptionError(f"cannot {verb} {given!r}: give names, as in 'A,B' or ['A', 'B']")
    for name, _ in pairs:
        if not isinstance(name, str) or name not in known:
            hint = suggestion(name, known)
            raise OptionError(f"cannot {verb} `{name}`: {model.name} has no such node{hint}")
    return [(str(name), value) for name, value in pairs]


def _without(
    candidates: Iterable[Candidate], items: Collection[tuple[str, object]], model: Model, verb: str
) -> list[Candidate]:
    """A node that is excluded takes with it each named mutant that clamps it."""
    names = {name for name, value in items if value is _EVERY_LEVEL}
    clamps = {(n, parse_clamp(n, v, model, "exclude")) for n, v in items if v is not _EVERY_LEVEL}
    kept = [
        candidate
        for candidate in candidates
        if not (candidate.is_named and candidate.name in names)
        and not any(clamp[0] in names or clamp in clamps for clamp in candidate.clamps)
    ]
    if items and not kept:
        raise OptionError(f"there is nothing left to {verb}: all is excluded")
    return kept


def _is_within(inner: Clamp, outer: Clamp) -> bool:
    (low, high), (least, most) = (c if isinstance(c, tuple) else (c, c) for c in (inner, outer))
    return least <= low and high <= most
