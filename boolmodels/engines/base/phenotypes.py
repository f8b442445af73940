"""The order of the phenotypes, and the conditions that lead to them, for every engine.

The conditions are a short decision tree over the inputs, whose leaves are the weights of the
phenotypes. It is built greedily, so it is correct but not always the shortest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from boolmodels.compiler.clamping import upstream_of_outputs
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import Condition, Fates, Outcomes, Phenotype, is_on

UNFINISHED = -1
"""In place of the attractor or the phenotype of a run whose end is not known."""

F = TypeVar("F")
_Masses = dict[tuple[int, ...], tuple[int, ...]]
"""By the levels of the inputs, the mass of each phenotype. An input that was split on is 0."""


def relevant_inputs(network: Network) -> tuple[str, ...]:
    """The inputs that are random, and from which a path leads to an output."""
    if not network.inputs:
        return ()
    upstream = set(upstream_of_outputs(network))
    if not network.starts_uniformly:
        from boolmodels.engines.base.starts import Starts

        upstream -= Starts(network).certain.keys()
    return tuple(node for node in network.inputs if node in upstream)


def ranked(fates: Sequence[Fates], weights: Sequence[Estimate]) -> list[int]:
    """The order of the phenotypes that occur: heaviest first, and ties by their fates."""

    def key(kind: int) -> tuple[Any, Fates]:
        weight = weights[kind].value
        return -(round(weight, 9) if isinstance(weight, float) else weight), fates[kind]

    return sorted((kind for kind, weight in enumerate(weights) if weight.value), key=key)


def named_phenotypes(
    network: Network, fates: Sequence[Fates], weights: Sequence[Estimate], order: Sequence[int]
) -> tuple[Phenotype, ...]:
    names = [output.name for output in network.outputs]
    return tuple(Phenotype(dict(zip(names, fates[k], strict=True)), weights[k]) for k in order)


def listed_outcomes(
    network: Network, inputs: Sequence[str], masses: Mapping[tuple[int, ...], Counter[Fates]]
) -> Outcomes:
    """`outcomes.exact_outcomes` without arrays, for a few Boolean inputs and a uniform start.

    `masses` gives, for every combination of the inputs, the states that end in each phenotype.
    """
    fates = sorted({own for row in masses.values() for own in row})
    table = {levels: tuple(row[own] for own in fates) for levels, row in masses.items()}

    def weights(rows: Iterable[tuple[int, ...]]) -> list[Estimate]:
        sums = list(map(sum, zip(*rows, strict=True)))
        total = sum(sums)
        return [Estimate.exactly(Fraction(mass, total)) for mass in sums]

    def halves(part: _Masses, at: int) -> list[_Masses]:
        return [
            {(*key[:at], 0, *key[at + 1 :]): row for key, row in part.items() if key[at] == level}
            for level in (0, 1)
        ]

    def support(part: _Masses) -> list[int]:
        split = (halves(part, at) for at in range(len(inputs)))
        return [at for at, (off, on) in enumerate(split) if on and on != off]

    def under(part: _Masses) -> tuple[Estimate, ...]:
        return tuple(map(weights(part.values()).__getitem__, order))

    def with_on(part: _Masses, output: int) -> Estimate:
        sums = zip(fates, map(sum, zip(*part.values(), strict=True)), strict=True)
        on = sum(mass for own, mass in sums if is_on(own[output]))
        return Estimate.exactly(Fraction(on, sum(map(sum, part.values()))))

    whole = weights(table.values())
    order = ranked(fates, whole)
    by_level = {name: halves(table, at) for at, name in enumerate(inputs)}
    influences = {
        name: {
            output.name: tuple(with_on(part, at) for part in parts)
            for at, output in enumerate(network.outputs)
        }
        for name, parts in by_level.items()
    }
    conditions = decision_tree(table, inputs, support, halves, under)
    return Outcomes(named_phenotypes(network, fates, whole, order), conditions, influences)


def decision_tree(
    whole: F,
    inputs: Sequence[str],
    support: Callable[[F], Sequence[int]],
    split: Callable[[F, int], Sequence[F]],
    weights: Callable[[F], tuple[Estimate, ...]],
) -> tuple[Condition, ...] | None:
    """The paths through a function of the inputs, in any form. None if they are too many.

    `support` gives the numbers of the inputs on which it depends, `split` what is left of it at
    each level of one, and `weights` the value of a constant. Each branch asks for the input that
    leaves the fewest combinations to tell apart.
    """
    conditions: list[Condition] = []
    pending: list[tuple[Mapping[str, int], F, Sequence[int]]] = [({}, whole, support(whole))]
    while pending:
        if len(conditions) + sum(len(left) + 1 for _, _, left in pending) > tuning.MOST_CONDITIONS:
            return None
        given, function, left = pending.pop()
        if not left:
            conditions.append(Condition(given, weights(function)))
            continue
        branches = ((at, [(part, support(part)) for part in split(function, at)]) for at in left)
        at, parts = min(branches, key=lambda branch: sum(1 << len(s) for _, s in branch[1]))
        pending += [({**given, inputs[at]: level}, *part) for level, part in enumerate(parts)]
    return tuple(conditions)
