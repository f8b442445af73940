"""Nodes with levels, seen as Boolean nodes: one for each threshold.

A node with the levels 0..m becomes m bits, of which bit k says that it has reached level k (Van
Ham's coding). Only the patterns 000, 100, 110 and 111 stand for a level. They lead to no other
pattern, and in each of them at most one bit is about to change, so that the coding keeps the runs
of both update schemes. The other patterns must never be counted.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.expressions import FALSE, TRUE, Cases, Expr, Var, at_least, substitute
from boolmodels.model.model import Model
from boolmodels.model.rates import Rates, mapped, values


class Coding(NamedTuple):
    model: Model
    """Boolean, without starts and mutants, and without the outputs that are nodes with levels."""
    bits: Mapping[str, tuple[str, ...]]
    """For each node with levels, its Boolean nodes from level 1 up."""


def reaches(rule: Expr, level: int) -> Expr:
    """Whether the target of a rule is at least this level, of 1 or more."""
    if not isinstance(rule, Cases):
        return rule if level == 1 else FALSE
    result: Expr = TRUE if rule.otherwise >= level else FALSE
    for condition, target in zip(reversed(rule.terms), reversed(rule.targets), strict=True):
        if target >= level:
            result = any_of([condition, result])
        else:
            result = all_of([negation(condition), result])
    return result


def highest_target(rule: Expr) -> int:
    """The highest level that a rule names as a target."""
    return max((*rule.targets, rule.otherwise)) if isinstance(rule, Cases) else 1


def is_due(model: Model, node: str, direction: str) -> Expr:
    """Whether a node's rule asks it to go `up`, or `down`. Elsewhere that rate means nothing."""
    changes = []
    for level in range(1, model.highest(node) + 1):
        wanted, there = reaches(model.target(node), level), at_least(node, level)
        due = [wanted, negation(there)] if direction == "up" else [negation(wanted), there]
        changes.append(all_of(due))
    return any_of(changes)


def obeying_rates(model: Model) -> Model:
    """The model with rules that never ask for a change whose rate is 0."""
    rules = dict(model.rules)
    for node, rates in model.rates.items():
        cannot_rise, cannot_fall = (values(rate).get(Fraction(0), FALSE) for rate in rates)
        if node in model.inputs or (cannot_rise is FALSE and cannot_fall is FALSE):
            continue
        levels = tuple(range(model.highest(node), 0, -1))
        terms = []
        for level in levels:
            there = at_least(node, level)
            rises = all_of([reaches(rules[node], level), any_of([there, negation(cannot_rise)])])
            terms.append(any_of([rises, all_of([there, cannot_fall])]))
        rules[node] = Cases(tuple(terms), levels, 0) if node in model.levels else terms[0]
    return replace(model, rules=rules) if model.rates else model


def boolean_coding(model: Model, settling: bool = False) -> Coding:
    """`X` becomes `X_b1`, `X_b2` and so on, in its own place among the nodes.

    With `settling`, no attractor holds a pattern that stands for no level. Other tools need that,
    since they start from such patterns too.
    """
    if not model.levels:
        return Coding(model, {})
    bits = _bit_names(model)

    def coded(expr: Expr) -> Expr:
        return substitute(expr, lambda name, level: Var(bits.get(name, (name,))[level - 1]))

    rules: dict[str, Expr] = {}
    inputs = set(model.inputs)
    for node, rule in model.rules.items():
        target = coded(rule)
        if node not in bits:
            rules[node] = target
            continue
        chain = [TRUE, *map(Var, bits[node]), FALSE]
        if settling and (node in inputs or len(bits[node]) > 2):  # two bits settle anyway
            chain[:-1] = [all_of(chain[: level + 1]) for level in range(len(chain) - 1)]
        for level, bit in enumerate(bits[node], 1):
            rises = all_of([reaches(target, level), chain[level - 1]])
            rules[bit] = chain[level] if node in inputs else any_of([rises, chain[level + 1]])

    def first_bits(node: str, count: int = 1) -> tuple[str, ...]:
        return bits.get(node, (node,))[:count]

    boolean = replace(
        model,
        rules=rules,
        levels={},
        state_levels={},
        starts={},
        start=None,
        mutants={},
        rates={
            bit: Rates(mapped(up, coded), mapped(down, coded))
            for node, (up, down) in model.rates.items()
            for bit in bits.get(node, (node,))
        },
        states={
            name: frozenset(b for item in model.state(name).items() for b in first_bits(*item))
            for name in model.states
        },
        outputs={name: coded(expr) for name, expr in model.outputs.items() if name not in bits},
        comments={first_bits(node)[0]: text for node, text in model.comments.items()},
        places={b: at for node, at in model.places.items() for b in bits.get(node, (node,))},
    )
    return Coding(boolean, bits)


def _bit_names(model: Model) -> dict[str, tuple[str, ...]]:
    taken = {*model.rules, *model.outputs}
    bits = {}
    for node in filter(model.levels.__contains__, model.rules):
        mark = "_b"
        while True:
            names = tuple(f"{node}{mark}{level}" for level in range(1, model.levels[node] + 1))
            if taken.isdisjoint(names):
                break
            mark = "_" + mark
        taken.update(names)
        bits[node] = names
    return bits
