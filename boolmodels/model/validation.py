"""Checks a Model that a program may have built or changed, before anything relies on it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Rational
from typing import NoReturn, get_args

from boolmodels.errors import OptionError, suggestion
from boolmodels.model.expressions import AtLeast, Cases, Expr, Var, walk
from boolmodels.model.levels import highest_target
from boolmodels.model.model import MAX_LEVEL, Model, Update
from boolmodels.model.rates import Rate, Rates, conditions
from boolmodels.model.starts import Start


def require_model(model: object) -> Model:
    """Only that it is a Model. `validate` looks inside."""
    if isinstance(model, Model):
        return model
    hint = "use load(path), loads(text) or from_rules({...})"
    if isinstance(model, str | os.PathLike) and "\n" not in str(model):
        hint = f"use load({str(model)!r})"
    raise OptionError(f"expected a model, not a {type(model).__name__}: {hint}")


def validate(model: Model) -> dict[str, list[str]]:
    """Raises OptionError for the first fault. Gives the nodes that each rule names."""
    require_model(model)
    for part in (
        "rules",
        "levels",
        "outputs",
        "states",
        "state_levels",
        "starts",
        "mutants",
        "rates",
    ):
        if not isinstance(getattr(model, part), Mapping):
            _refuse(model, f"its {part} must be a mapping")
    if model.update not in (None, *get_args(Update)):
        _refuse(model, f"its update is {model.update!r}, not synchronous or asynchronous")
    for node, highest in model.levels.items():
        _require_node(model, node, "its levels name")
        if highest not in range(2, MAX_LEVEL + 1):
            _refuse(model, f"the highest level of `{node}` must be from 2 to {MAX_LEVEL}")
    for name, active in model.states.items():
        above_one = model.state_levels.get(name, {})
        for node in (*active, *above_one):
            _require_node(model, node, f"the state `{name}` names", above_one.get(node, 1))
    for name, expr in model.outputs.items():
        _named(model, expr, f"the output `{name}`", 1)
        if name in model.rules and not (isinstance(expr, Var) and expr.name == name):
            _refuse(model, f"the output `{name}` is an expression with the name of a node")
    named = {}
    for node, rule in model.rules.items():
        if not isinstance(node, str):
            _refuse(model, f"the name of a node must be a text, not {node!r}")
        named[node] = _named(model, rule, f"the rule of `{node}`", model.highest(node))
    for name, start in model.starts.items():
        _require_start(model, start, f"the start `{name}`")
    if model.start is not None:
        _require_start(model, model.start, "its own start")
    for name, clamps in model.mutants.items():
        _require_clamps(model, clamps, f"the mutant `{name}`")
    if model.rates:
        _require_rates(model)
    if model.duration is not None and not (
        isinstance(model.duration, Rational) and model.duration > 0
    ):
        _refuse(model, f"its duration is {model.duration!r}, not a fraction above 0")
    return named


def _require_start(model: Model, start: object, subject: str) -> None:
    if not isinstance(start, Start):
        _refuse(model, f"{subject} is a {type(start).__name__}, not a start")
    for shares in start.mixtures:
        alike = all(share.chances.keys() == shares[0].chances.keys() for share in shares)
        if not (alike and _add_up([share.weight for share in shares])):
            _refuse(model, f"the shares of {subject} must name the same nodes, and add up to 1")
    if len(set(start.nodes)) < len(start.nodes):
        _refuse(model, f"{subject} draws a node twice")
    for named in (start.chances, *(share.chances for shares in start.mixtures for share in shares)):
        for node, chances in named.items():
            _require_node(model, node, f"{subject} names", len(chances) - 1)
            if len(chances) <= model.highest(node) or not _add_up(chances):
                _refuse(
                    model, f"{subject} must give the levels of `{node}` chances that add up to 1"
                )


def _add_up(chances: Sequence[Fraction]) -> bool:
    possible = [chance for chance in chances if chance]
    return possible == [1] or (sum(possible) == 1 and min(possible) > 0)


def _require_clamps(model: Model, clamps: object, subject: str) -> None:
    if not isinstance(clamps, Mapping):
        _refuse(model, f"{subject} must map nodes to levels")
    for node, clamp in clamps.items():
        low, high = clamp if isinstance(clamp, tuple) and len(clamp) == 2 else (clamp, clamp)
        for level in (low, high):
            _require_node(model, node, f"{subject} names", level)
        if low > high:
            _refuse(model, f"{subject} holds `{node}` in the empty range {low}..{high}")


def _require_rates(model: Model) -> None:
    from boolmodels.model.rate_faults import rate_faults

    for node, rates in model.rates.items():
        _require_node(model, node, "its rates name")
        if not (isinstance(rates, Rates) and all(isinstance(rate, Rate) for rate in rates)):
            _refuse(model, f"the rates of `{node}` are no pair of rates")
        for condition in (*conditions(rates.up), *conditions(rates.down)):
            _named(model, condition, f"a rate of `{node}`", 1)
    for fault in rate_faults(model):
        _refuse(model, fault.message)


def _named(model: Model, rule: object, subject: str, highest: int) -> list[str]:
    if not isinstance(rule, Expr):
        hint = '; to give it as text, use edit(model, {"A": "B or C"}) or from_rules'
        _refuse(model, f"{subject} is a {type(rule).__name__}, not an expression{hint}")
    names: dict[str, None] = {}
    try:
        for part in walk(rule):
            if isinstance(part, Var):
                names[part.name] = None
            elif isinstance(part, AtLeast):
                names[part.name] = None
                _require_node(model, part.name, f"{subject} names", part.level)
            elif isinstance(part, Cases) and (part is not rule or highest == 1):
                _refuse(model, f"{subject} gives a level where on or off is needed")
    except (AttributeError, TypeError):
        _refuse(model, f"{subject} holds something that is not an expression")
    for name in names:
        if name not in model.rules:
            _require_node(model, name, f"{subject} names")
    if highest_target(rule) > highest:
        _refuse(model, f"{subject} has a target above its highest level, {highest}")
    return list(names)


def _require_node(model: Model, node: str, subject: str, level: int = 1) -> None:
    if node not in model.rules:
        _refuse(model, f"{subject} `{node}`, which is no node{suggestion(node, model.rules)}")
    if level not in range(model.highest(node) + 1):
        _refuse(model, f"{subject} level {level} of `{node}`, which it does not have")


def _refuse(model: Model, cause: str) -> NoReturn:
    raise OptionError(f"the model {model.name} cannot be used: {cause}")
