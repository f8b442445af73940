"""Pairs the nodes of two models that differ only in their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from boolmodels.errors import OptionError, suggestion
from boolmodels.model.expressions import Expr, at_least, substitute, variables
from boolmodels.model.model import Model
from boolmodels.model.rates import Rates, mapped
from boolmodels.model.starts import Share, Start

T = TypeVar("T")

_ROUNDS = 6
"""Of comparing neighbours. Each looks one link further."""


def renamed(model: Model, names: Mapping[str, str]) -> Model:
    """The model with other names for some nodes."""
    if not names:
        return model

    def keyed(by_node: Mapping[str, T]) -> dict[str, T]:
        return {names.get(node, node): value for node, value in by_node.items()}

    def rewritten(expr: Expr) -> Expr:
        return substitute(expr, lambda node, level: at_least(names.get(node, node), level))

    def start(own: Start) -> Start:
        mixtures = (tuple(Share(w, keyed(named)) for w, named in each) for each in own.mixtures)
        return replace(own, chances=keyed(own.chances), mixtures=tuple(mixtures))

    def rates(own: Rates) -> Rates:
        return Rates(*(mapped(rate, rewritten) for rate in own))

    return replace(
        model,
        start=model.start and start(model.start),
        starts={name: start(own) for name, own in model.starts.items()},
        mutants={name: keyed(clamps) for name, clamps in model.mutants.items()},
        rates=keyed({node: rates(own) for node, own in model.rates.items()}),
        positions=keyed(model.positions),
        rules=keyed({node: rewritten(rule) for node, rule in model.rules.items()}),
        outputs=keyed({name: rewritten(expr) for name, expr in model.outputs.items()}),
        states={s: frozenset(names.get(n, n) for n in on) for s, on in model.states.items()},
        state_levels={state: keyed(levels) for state, levels in model.state_levels.items()},
        levels=keyed(model.levels),
        comments=keyed(model.comments),
        places=keyed(model.places),
    )


def require_pairs(names: Mapping[str, str], old: Model, new: Model) -> None:
    for before, after in names.items():
        for node, model, side in ((before, old, "old"), (after, new, "new")):
            if not isinstance(node, str) or node not in model.rules:
                hint = suggestion(node, model.rules)
                raise OptionError(f"cannot rename: the {side} model has no node `{node}`{hint}")
    taken: set[str] = set()
    for node in old.rules:
        if (name := names.get(node, node)) in taken:
            raise OptionError(f"cannot rename: two nodes of the old model would be `{name}`")
        taken.add(name)


def candidates(old: Model, new: Model) -> tuple[dict[str, str], dict[str, str]]:
    """Pairs of a node that went and one that came: by their spelling, and by their wiring."""
    gone = [node for node in old.rules if node not in new.rules]
    come = [node for node in new.rules if node not in old.rules]
    if not (gone and come):
        return {}, {}
    by_name = _lone_pairs(gone, come, _bare, _bare)
    pairs = dict(by_name)
    wirings = _neighbours(old), _neighbours(new)
    colours: list[dict[str, Hashable]] = [
        {n: pairs.get(n, n) if n in pairs or n in new.rules else 0 for n in old.rules},
        {n: n if n in by_name.values() or n in old.rules else 0 for n in new.rules},
    ]
    for _ in range(_ROUNDS):
        paired = set(pairs.values())
        left = [n for n in gone if n not in pairs], [n for n in come if n not in paired]
        numbers: dict[Hashable, int] = {}
        for colour, wiring, nodes in zip(colours, wirings, left, strict=True):
            keys = {
                node: (colour[node], *(_bag(colour[n] for n in side) for side in wiring[node]))
                for node in nodes
            }
            colour |= {node: numbers.setdefault(key, len(numbers)) for node, key in keys.items()}
        for before, after in _lone_pairs(*left, colours[0].get, colours[1].get).items():
            pairs[before] = colours[0][before] = colours[1][after] = after
    return by_name, {before: after for before, after in pairs.items() if before not in by_name}


def _bare(name: str) -> str:
    """Tools change letter case and punctuation, and some put `v_` or `s_` before each name."""
    return re.sub(r"[\W_]", "", re.sub("^[a-z]_", "", name)).casefold()


def _bag(colours: Iterable[Hashable]) -> tuple[str, ...]:
    return tuple(sorted(map(repr, colours)))


def _neighbours(model: Model) -> dict[str, tuple[list[str], list[str]]]:
    """By node: its regulators, and its targets."""
    wiring: dict[str, tuple[list[str], list[str]]] = {
        node: (variables(rule), []) for node, rule in model.rules.items()
    }
    for node, (regulators, _) in wiring.items():
        for regulator in regulators:
            wiring[regulator][1].append(node)
    return wiring


def _lone_pairs(
    gone: Iterable[str],
    come: Iterable[str],
    old_key: Callable[[str], Hashable],
    new_key: Callable[[str], Hashable],
) -> dict[str, str]:
    """The pairs that share a key with each other alone."""
    groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, (nodes, key) in enumerate(((gone, old_key), (come, new_key))):
        for node in nodes:
            groups[key(node)][side].append(node)
    return {old[0]: new[0] for old, new in groups.values() if len(old) == len(new) == 1}
