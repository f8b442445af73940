"""The target of `reach`, `reaches:` and `never:`: the states that a run is asked to meet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.states import parse_settings
from boolmodels.errors import OptionError, suggestion
from boolmodels.language.definitions import node_value
from boolmodels.language.reader import Resolution
from boolmodels.language.syntax import parse
from boolmodels.language.tokens import lists_levels
from boolmodels.language.values import Value
from boolmodels.model.connectives import all_of, negation
from boolmodels.model.diagnostics import ModelError
from boolmodels.model.expressions import Expr, Let, Var, at_least, walk
from boolmodels.model.model import Model
from boolmodels.model.names import unused_name

To = str | Mapping[str, int | str]
"""A state's name, an expression, or levels by node: `"A=1,B=0"` or `{"A": 1, "B": 0}`."""

_FORMS = "give a state's name, or an expression such as `A and not B`"


class Target(NamedTuple):
    text: str
    expr: Expr
    warnings: tuple[str, ...] = ()


def parse_target(given: To, model: Model) -> Target:
    """A named state stands for itself alone, unless a node or an output has the same name."""
    if not isinstance(given, str | Mapping) or not (
        given.strip() if isinstance(given, str) else given
    ):
        raise OptionError(f"cannot reach {given!r}: {_FORMS}")
    if isinstance(given, Mapping):
        return Target(",".join(f"{k}={v}" for k, v in given.items()), _settings(given, model))
    text = given if given in {*model.rules, *model.outputs, *model.states} else given.strip()
    if text in model.rules or text in model.outputs:
        note = f"`{text}` is taken as the node or output, not as the state of that name"
        return Target(text, model.outputs.get(text, Var(text)), (note,) * (text in model.states))
    if text in model.states:
        return Target(text, _state(text, model))
    if text in model.starts:
        raise OptionError(f"cannot reach `{text}`: it is a start, and no single state; {_FORMS}")
    text = re.sub(r"\s*[\r\n]\s*", " ", text)
    if lists_levels(text):
        return Target(text, _settings(text, model))
    return _expression(text, model)


def with_target(experiment: Experiment, target: Target) -> tuple[Network, Table]:
    """The experiment's network, and the target as a table that may read its wires."""
    model, plain = experiment.model, experiment.network
    name, outputs = _unused(model), [output.name for output in plain.outputs]
    model = replace(model, outputs={**model.outputs, name: target.expr})
    network = replace(experiment, model=model, outputs=(*outputs, name)).network
    *others, own = network.outputs
    network = replace(network, outputs=tuple(others), outputs_guessed=plain.outputs_guessed)
    return network, own.thresholds[0]


def _unused(model: Model) -> str:
    return unused_name("target", model.rules, model.outputs, model.states)


def _at(node: str, level: int, model: Model) -> Expr:
    above = [negation(at_least(node, level + 1))] * (level < model.highest(node))
    return all_of([at_least(node, level), *above] if level else above)


def _state(name: str, model: Model) -> Expr:
    levels = model.state(name)
    return all_of([_at(node, levels.get(node, 0), model) for node in model.rules])


def _settings(given: To, model: Model) -> Expr:
    """An output that is an expression counts as a Boolean node."""
    own = {name: expr for name, expr in model.outputs.items() if name not in model.rules}
    settings = parse_settings(given, replace(model, rules={**model.rules, **own}), "reach")
    if not settings:
        raise OptionError(f"cannot reach {given!r}: {_FORMS}")
    terms = []
    for name, level in settings.items():
        if name in own or level is None:
            terms.append(negation(own[name]) if level == 0 else own.get(name, Var(name)))
        else:
            terms.append(_at(name, level, model))
    return all_of(terms)


def _expression(text: str, model: Model) -> Target:
    """It is read as the output of a file of its own, which is given the model's names."""
    parts = (
        part for expr in (*model.rules.values(), *model.outputs.values()) for part in walk(expr)
    )
    known: dict[str, Value] = {part.name: part for part in parts if isinstance(part, Let)}
    known |= model.parameters
    known |= {name: _state(name, model) for name in model.states if name in text}
    known |= {name: Let(name, expr) for name, expr in model.outputs.items()}
    known |= {node: node_value(node, model.highest(node)) for node in model.rules}
    name = "_" * len(text) + _unused(model)  # so that the text cannot name it
    head = f"let {name}__ = "
    try:
        lines = f"{name}_ = 0", f"output {name} = {name}__", head + text
        resolution = Resolution(parse("\n".join(lines), ""), {}, known)
        resolution.run()
        read = resolution.model()
    except ModelError as error:
        found = error.diagnostics[0]
        hint = "" if "is not defined" in found.message else found.hint or _FORMS
        message = found.message
        if unknown := re.fullmatch("`(.*)` is not defined", message):
            message += suggestion(unknown[1], model.states)  # unused ones were not given
        message = message.replace("is not defined", "is no node, output or state")
        message = re.sub(r"(?<=column )\d+", lambda at: str(int(at[0]) - len(head)), message)
        problem = "; ".join(filter(None, (message, hint)))
        raise OptionError(
            f"cannot reach `{text}`: {_FORMS if name in problem else problem}"
        ) from None
    warnings = tuple(f"in the target, {d.message}; {d.hint}" for d in read.diagnostics)
    return Target(text, read.outputs[name], warnings)
