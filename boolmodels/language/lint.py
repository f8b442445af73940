"""Warnings about rules that do less than they seem to."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from boolmodels.errors import TooLargeError
from boolmodels.model import expressions as e
from boolmodels.model.connectives import all_of, negation
from boolmodels.model.diagnostics import Diagnostic, Place
from boolmodels.model.levels import reaches
from boolmodels.model.logic import constant_value, effects
from boolmodels.model.model import Model
from boolmodels.model.rates import conditions


@dataclass(frozen=True, eq=False)
class _Shape:
    key: Hashable
    """The same for rules that differ only in the names of their nodes."""
    names: list[str]
    written: set[str]
    """Those that the author wrote. `sign` reads its own node unasked."""


class _Findings(NamedTuple):
    constant: int | None
    idle: list[int]
    """The positions of the names that have no effect."""
    unmet: list[int]
    """The highest level, and those that the rule names, as far as it never gives them."""


@dataclass
class Memory:
    shapes: dict[e.Expr, _Shape] = field(default_factory=dict)
    """Of the rules of the last call."""
    findings: dict[Hashable, _Findings] = field(default_factory=dict)
    """By highest level, and by a shape's key or, quicker to look up, the shape itself."""


def lint(
    model: Model, file: str, *, is_bn: bool, memory: Memory | None = None, widest: int | None = None
) -> list[Diagnostic]:
    """In the order of the nodes. Indexed rules are warned of once, not once for each index.

    For an editor, `memory` keeps what was found from one call to the next, and rules that read more
    than `widest` nodes and levels are passed over.
    """
    memory = memory or Memory()
    inputs = set(model.inputs)
    rules = {**model.rules, **{n: x for n, x in model.outputs.items() if n not in model.rules}}
    shapes = {n: memory.shapes.get(x) or _shape(x) for n, x in rules.items() if n not in inputs}
    memory.shapes = {rules[node]: shape for node, shape in shapes.items()}
    if len(memory.findings) > 1000 + 4 * len(rules):
        memory.findings.clear()
    read = {*model.outputs, *(name for shape in shapes.values() for name in shape.written)}
    for rate in chain.from_iterable(model.rates.values()):
        read.update(name for condition in conditions(rate) for name in e.variables(condition))
    found: list[Diagnostic] = []
    blamed: set[Place] = set()
    for node, rule in rules.items():
        place = model.places.get(node) or Place(file)
        if blamed and place in blamed:
            continue
        before = len(found)
        if shape := shapes.get(node):
            if shape.written and not (widest and sum(map(model.highest, shape.names)) > widest):
                found += _warnings(model, node, rule, shape, place, memory)
        elif is_bn and "=" in place.text[place.column - 1 + place.length :].partition("#")[0]:
            continue  # `A = A` and not `input A`: it is meant to keep its value, read or not
        elif node not in read:
            grows = "multiplies" if node in model.levels else "doubles"
            hint = f"it only {grows} the number of states and attractors: use it or remove it"
            found.append(Diagnostic("warning", f"the input `{node}` is never used", place, hint))
        if len(found) > before and place.column:
            blamed.add(place)
    if is_bn and model.rates and model.update is None:
        node = next(iter(model.rates))
        message = f"`{node}` has rates, but synchronous updates heed only a rate of 0"
        place = model.places.get(node, Place(file))
        found.append(Diagnostic("note", message, place, "add `update asynchronous`"))
    return found


def _shape(rule: e.Expr) -> _Shape:
    names: dict[str, int] = {}
    numbers: dict[e.Expr, int] = {}
    key: list[object] = []
    operands = [rule]
    for expr in e.walk(rule):
        numbers[expr] = len(numbers)
        if isinstance(expr, e.Var):
            key.append(names.setdefault(expr.name, len(names)))
        elif isinstance(expr, e.AtLeast):
            key.append((names.setdefault(expr.name, len(names)), expr.level))
        else:
            key.append((type(expr), _constants(expr), *map(numbers.get, expr.operands)))
            operands += expr.terms if isinstance(expr, e.Sign) else expr.operands
    written = {operand.name for operand in operands if isinstance(operand, (e.Var, e.AtLeast))}
    return _Shape(tuple(key), list(names), written)


def _constants(expr: e.Expr) -> Hashable:
    if isinstance(expr, e.Threshold):
        return expr.comparison, *(n.as_integer_ratio() for n in (*expr.weights, expr.bound))
    if isinstance(expr, e.Sign):
        return tuple(n.as_integer_ratio() for n in (*expr.weights, expr.offset))
    if isinstance(expr, e.Cases):
        return expr.targets, expr.otherwise
    if isinstance(expr, e.Lookup):
        return expr.rows
    return expr.value if isinstance(expr, e.Const) else None


def _examine(rule: e.Expr, names: list[str], highest: int) -> _Findings:
    found = effects(rule)
    idle = [position for position, name in enumerate(names) if found[name] == "none"]
    levels = {highest, *rule.targets, rule.otherwise} if isinstance(rule, e.Cases) else {highest}
    unmet = [
        level
        for level in (sorted(levels - {0}) if highest > 1 else ())
        if constant_value(all_of([reaches(rule, level), negation(reaches(rule, level + 1))])) == 0
    ]
    return _Findings(constant_value(rule) if len(idle) == len(names) else None, idle, unmet)


def _warnings(
    model: Model, node: str, rule: e.Expr, shape: _Shape, place: Place, memory: Memory
) -> Iterator[Diagnostic]:
    highest, known = model.highest(node), memory.findings
    if (found := known.get((highest, shape))) is None:
        try:
            found = known.get((highest, shape.key)) or _examine(rule, shape.names, highest)
        except TooLargeError as error:
            yield Diagnostic("note", f"the rule of `{node}` was not examined: {error}", place)
            return
        known[highest, shape] = known[highest, shape.key] = found
    if found.constant is not None:
        message = f"the rule of `{node}` is constant: it is always {int(found.constant)}"
        hint = f"if that is meant, write just `{int(found.constant)}`"
        yield Diagnostic("warning", message, place, hint)
        return
    for name in map(shape.names.__getitem__, found.idle):
        if name in shape.written:
            hint = f"the rule gives the same whether `{name}` is on or off"
            if name in model.levels:
                hint = f"the rule gives the same at every level of `{name}`"
            message = f"`{name}` has no effect on `{node}`"
            yield Diagnostic("warning", message, _mention(name, place), hint)
    for level in found.unmet:
        hint = "give that level a condition, or lower the range"
        if isinstance(rule, e.Cases) and level in (*rule.targets, rule.otherwise):
            hint = "the first condition that holds decides, so put the narrower ones first"
        yield Diagnostic("warning", f"the target of `{node}` is never {level}", place, hint)


def _mention(name: str, definition: Place) -> Place:
    """Where the line of a definition names a regulator, if it does so literally."""
    code = definition.text.partition("#")[0]
    after = definition.column - 1 + definition.length
    match = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)").search(code, after)
    if match and definition.column:
        return replace(definition, column=match.start() + 1, length=len(name))
    return definition
