"""Sums of levels, and the conditions that comparing them gives."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from boolmodels.formats.common.level_rules import between
from boolmodels.model.connectives import any_of, negation
from boolmodels.model.expressions import FALSE, TRUE, Comparison, Expr, Threshold, Var, at_least

Number = int | Fraction

RELATIONS: dict[str, tuple[Comparison, Callable[[Number, Number], bool]]] = {
    "eq": ("==", operator.eq),
    "neq": ("!=", operator.ne),
    "gt": (">", operator.gt),
    "geq": (">=", operator.ge),
    "lt": ("<", operator.lt),
    "leq": ("<=", operator.le),
}


@dataclass(eq=False)
class SpeciesLevel:
    """A species as a number."""

    node: Var
    highest: int
    compared_with: int = 0
    """The highest level that a formula holds it to. Without a `maxLevel`, this shows its range."""


class LevelSum(NamedTuple):
    weights: dict[Expr | SpeciesLevel, Number]
    offset: Number


def total(parts: list[tuple[Number, LevelSum]]) -> LevelSum:
    """Uses up its parts: the longest is added to in place, so nested sums stay linear."""
    parts.sort(key=lambda part: (part[0] != 1, -len(part[1].weights)))
    weights = parts[0][1].weights if parts[0][0] == 1 else {}
    for factor, part in parts[parts[0][0] == 1 :]:
        for term, weight in part.weights.items():
            weights[term] = weights.get(term, 0) + factor * weight
    return LevelSum(weights, sum(factor * part.offset for factor, part in parts))


def compare(relation: str, left: LevelSum, right: LevelSum) -> Expr:
    comparison, holds = RELATIONS[relation]
    weights = dict(left.weights)
    for term, weight in right.weights.items():
        weights[term] = weights.get(term, 0) - weight
    bound = right.offset - left.offset
    if len(weights) > 1:
        addends = [(step, Fraction(w)) for term, w in weights.items() for step in _steps(term)]
        terms, factors = zip(*addends, strict=True)
        return Threshold(terms, factors, comparison, Fraction(bound))
    term, weight = next(iter(weights.items()), (FALSE, 0))
    steps = _steps(term)
    if isinstance(term, SpeciesLevel) and abs(weight) == 1:
        term.compared_with = max(term.compared_with, math.floor(bound * weight))
    values = [holds(weight * level, bound) for level in range(len(steps) + 1)]
    if len(set(values)) == 1:
        return TRUE if values[0] else FALSE
    if len(steps) == 1:
        return steps[0] if values[1] else negation(steps[0])
    assert isinstance(term, SpeciesLevel)
    runs = (list(run) for on, run in groupby(range(len(values)), values.__getitem__) if on)
    return any_of(between(term.node.name, run[0], (run[-1] + 1) % len(values)) for run in runs)


def _steps(term: Expr | SpeciesLevel) -> list[Expr]:
    """The conditions that a term counts one for each."""
    if not isinstance(term, SpeciesLevel):
        return [term]
    return [term.node, *(at_least(term.node.name, at) for at in range(2, term.highest + 1))]
