"""Reads `rate` and `until`."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import TypeGuard, cast

from lark import Token, Tree

from boolmodels.language.definitions import parts
from boolmodels.language.indexed_rules import Bindings
from boolmodels.language.scope import Scope
from boolmodels.language.syntax import Branch, Document
from boolmodels.language.tokens import NAMES, name_of
from boolmodels.language.values import Level, Sum, Value, has_at_most
from boolmodels.limits import MAX_LONG_DIGITS
from boolmodels.model.expressions import Expr
from boolmodels.model.model import Model
from boolmodels.model.rate_faults import AT_ONCE, rate_faults
from boolmodels.model.rates import ONE, Arithmetic, Choice, Number, Operator, Rate, Rates, applied

_ZERO = Number(Fraction(0))


def read_rates(document: Document, scope: Scope, model: Model) -> dict[str, Rates]:
    """`model` has every node. In the order of the nodes, without rates that are plain 1."""
    to, inputs = scope.evaluator, set(model.inputs)
    written: dict[tuple[str, str], Branch] = {}
    rates: dict[str, Rates] = {}
    for tree in document.trees("rate"):
        target = tree.children[1]
        for node, bindings in scope.indexing.members(target, parts(tree, "loop"), tree):
            is_node = scope.node(node, target, "only a node has rates") is not None
            if node in inputs:
                hint = "an input keeps its value: give it a rule, or remove this line"
                message = f"the rates of the input `{node}` have no effect"
                document.source.warn(scope.place(target), message, hint)
            for speed in cast(list[Tree[Token]], parts(tree, "speed")):
                word, body = speed.children
                rate = _rate(scope, body, bindings)
                if (first := written.get((node, str(word)))) is not None:
                    where = f"the first time is on line {scope.place(first).line}"
                    message = f"the rate {word} of `{node}` is given twice; {where}"
                    to.fail(word, message, "keep one of them")
                    continue
                written[node, str(word)] = body
                if is_node and rate and not (_is_plain(rate) and rate.value == 1):
                    up, down = rates.get(node, Rates())
                    rates[node] = Rates(rate, down) if word == "up" else Rates(up, rate)
    for fault in rate_faults(replace(model, rates=rates)):
        to.fail(written[fault.node, fault.direction], fault.message, fault.hint)
    return {node: rates[node] for node in model.rules if node in rates}


def read_duration(document: Document, scope: Scope) -> Fraction | None:
    tree = document.only("until", "the time")
    duration = scope.number(tree.children[1], {}) if tree else None
    if tree and duration is not None and float(duration) <= 0:
        scope.evaluator.fail(tree.children[1], "this time is not above 0", "write `until 20`")
    return duration


def _rate(scope: Scope, root: Branch, bindings: Bindings) -> Rate | None:
    """Unlike a rule's, this arithmetic may multiply nodes, and its `if` chooses any number."""
    to = scope.evaluator
    built: dict[int, Rate | None] = {}
    order, pending = [], [root]
    while pending:
        order.append(branch := pending.pop())
        pending += _numeric_operands(branch)
    for branch in reversed(order):
        operands = [built.pop(id(operand)) for operand in _numeric_operands(branch)]
        if not operands:
            built[id(branch)] = _leaf(scope, branch, bindings)
            continue
        assert isinstance(branch, Tree)
        rate = operands[-1]
        if branch.data == "conditional":
            for then, test in zip(operands[-2::-1], branch.children[-3::-4], strict=True):
                condition = to.boolean(to.value(test, scope.names(bindings)), test)
                rate = Choice(condition, then, rate) if condition and then and rate else None
        elif branch.data == "signed" and branch.children[0] == "-":
            rate = _combined("-", _ZERO, rate)
        elif branch.data in ("sum", "product"):
            rate = operands[0]
            for sign, right in zip(branch.children[1::2], operands[1:], strict=True):
                rate = _combined(cast(Operator, str(sign)), rate, right)
        built[id(branch)] = rate
    return built[id(root)]


def _numeric_operands(branch: Branch) -> list[Branch]:
    if isinstance(branch, Token):
        return []
    if branch.data in ("group", "signed"):
        return [branch.children[1]]
    if branch.data == "sum" or (branch.data == "product" and "%" not in branch.children[1::2]):
        return branch.children[::2]
    return branch.children[::4] if branch.data == "conditional" else []


def _combined(sign: Operator, left: Rate | None, right: Rate | None) -> Rate | None:
    """A division by zero stays: it is a mistake only if some state leads to it."""
    if left is None or right is None:
        return None
    if _is_plain(left) and _is_plain(right):
        value = applied(sign, left.value, right.value)
        if value is not None and has_at_most(MAX_LONG_DIGITS, value):
            return Number(value)
    return Arithmetic(sign, left, right)


def _is_plain(rate: Rate) -> TypeGuard[Number]:
    return isinstance(rate, Number) and rate.parameter is None


def _leaf(scope: Scope, branch: Branch, bindings: Bindings) -> Rate | None:
    to = scope.evaluator
    if isinstance(branch, Token) and branch.type == "NUMBER":
        number = to.long_number(branch, scope.numbers(bindings))
        return Number(Fraction(number)) if isinstance(number, int | Fraction) else None
    name = name_of(branch) if isinstance(branch, Token) and branch.type in NAMES else ""
    if name in scope.parameters and name not in bindings:
        scope.used.add(name)
        return Number(Fraction(scope.parameters[name]), name)
    if name.lower() in ("inf", "infinity") and name not in {*scope.definitions, *bindings}:
        to.fail(branch, "a rate cannot be infinite", AT_ONCE)
        return None
    if isinstance(branch, Tree) and "^" in branch.children[1:2]:
        numbers = (part for part in branch.children[::2] if isinstance(part, Token))
        if any(part.type == "NUMBER" or part in scope.parameters for part in numbers):
            to.fail(branch.children[1], "`^` is `xor`, not a power", "multiply it out: `k*k`")
            return None
    return _as_rate(scope, to.value(branch, scope.names(bindings)), branch)


def _as_rate(scope: Scope, value: Value, branch: Branch) -> Rate | None:
    if isinstance(value, Expr):
        return Choice(value, ONE, _ZERO)
    if isinstance(value, Level):
        cases = value.cases
        rate: Rate = Number(Fraction(cases.otherwise))
        for term, target in zip(cases.terms[::-1], cases.targets[::-1], strict=True):
            rate = Choice(term, Number(Fraction(target)), rate)
        return rate
    if isinstance(value, Sum):
        if (flat := scope.evaluator.flatten(value, branch)) is None:
            return None
        terms, weights, constant = flat
        rate = Number(constant)
        for term, weight in zip(terms, weights, strict=True):
            rate = Arithmetic("+", rate, Choice(term, Number(weight), _ZERO))
        return rate
    return None if value is None else Number(Fraction(value))
