"""Adds arrays of attractors or of runs up to phenotypes, conditions and influences."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network
from boolmodels.engines.base import intervals, tuning
from boolmodels.engines.base.encodings import Words, bit_of
from boolmodels.engines.base.phenotypes import (
    UNFINISHED,
    decision_tree,
    named_phenotypes,
    ranked,
    relevant_inputs,
)
from boolmodels.results.estimate import TOLERANCE, Estimate
from boolmodels.results.phenotypes import Condition, Fates, Outcomes, is_on


def input_levels(network: Network, core: Network, states: Words) -> NDArray[np.uint8]:
    """For states of the core, a column for each of the relevant inputs."""
    inputs, space = relevant_inputs(network), core.space
    levels = np.zeros((len(states), len(inputs)), dtype=np.uint8)
    for column, node in enumerate(inputs):
        levels[:, column] = sum(bit_of(states, bit) for bit in space.bits[space.index[node]])
    return levels


def exact_outcomes(
    network: Network,
    inputs: Sequence[str],
    fates: Sequence[Fates],
    levels: NDArray[np.uint8],
    kinds: NDArray[np.intp],
    masses: NDArray[Any],
) -> Outcomes:
    """Row r says that `masses[r]` ends in the phenotype `fates[kinds[r]]` under `levels[r]`.

    `levels` has a column for each of `inputs`. Masses are whole numbers, or else solved floats.
    Rows may repeat. The weights under a level that never occurs are unknown.
    """
    if not network.outputs:
        return Outcomes()
    shape = _shape(network, inputs)
    solved = masses.dtype.kind == "f"
    total = masses.sum()

    def share(mass: Any, of: Any) -> Estimate:
        if not of:
            return intervals.share(0, 0)
        if solved:
            return Estimate.exactly(min(float(mass / of), 1.0))
        return Estimate.exactly(Fraction(int(mass), int(of)))

    def totals(groups: NDArray[Any], count: int) -> NDArray[Any]:
        if network.starts_uniformly:  # known without rounding
            return np.full(count, total / count if solved else total // count, dtype=masses.dtype)
        return _sums(groups, masses, count)

    weights = [share(mass, total) for mass in _sums(kinds, masses, len(fates))]
    order = ranked(fates, weights)
    found = named_phenotypes(network, fates, weights, order)
    if not inputs:
        return Outcomes(found, (Condition({}, tuple(own.weight for own in found)),))
    on = _outputs_on(fates)
    influences = {}
    for column, (name, count) in enumerate(zip(inputs, shape, strict=True)):
        cells = levels[:, column].astype(np.intp) * len(fates) + kinds
        rows = _sums(cells, masses, count * len(fates)).reshape(count, -1)
        by_level = list(zip(rows, totals(levels[:, column], count), strict=True))
        influences[name] = {
            output.name: tuple(share(row[on[at]].sum(), of) for row, of in by_level)
            for at, output in enumerate(network.outputs)
        }
    if (combinations := prod(shape)) > max(len(kinds), tuning.MOST_LISTED_STARTS):
        return Outcomes(found, None, influences)  # a mixture that ties very many inputs

    numbers = _numbered(levels, shape)
    cells, cell_of = np.unique(numbers * len(fates) + kinds, return_inverse=True)
    mass, given = _sums(cell_of, masses, len(cells)), totals(numbers, combinations)
    combination, kind = np.divmod(cells, len(fates))
    if solved:
        amounts = _clustered(mass / given[combination].clip(1e-300))
    elif (given == given[0]).all():
        amounts = mass
    else:
        amounts = np.array(list(map(Fraction, mass.tolist(), given[combination].tolist())))

    def weights_under(number: int) -> tuple[Estimate, ...]:
        rows = slice(*combination.searchsorted([number, number + 1]))
        own = dict(zip(kind[rows].tolist(), mass[rows], strict=True))
        return tuple(share(own.get(k, 0), given[number]) for k in order)

    classes = _classes(combination, kind, amounts, combinations)
    conditions = None
    if classes is not None:
        conditions = table_conditions(inputs, classes.reshape(shape), weights_under)
    return Outcomes(found, conditions, influences)


def sampled_outcomes(
    network: Network,
    inputs: Sequence[str],
    fates: Sequence[Fates],
    levels: NDArray[np.uint8],
    kinds: NDArray[np.intp],
) -> Outcomes:
    """Row r is a start with these levels of `inputs`, and `kinds[r]` is where it ended.

    Samples cannot prove that an input makes no difference, so the conditions name all `inputs`:
    give the `relevant_inputs`.
    """
    if not network.outputs:
        return Outcomes()
    shape = _shape(network, inputs)

    def tally(chosen: NDArray[np.intp]) -> tuple[NDArray[np.intp], Callable[[Any], Estimate]]:
        unfinished, *hits = np.bincount(chosen - UNFINISHED, minlength=len(fates) + 1).tolist()
        if not len(chosen):
            return np.array(hits), lambda count: intervals.share(0, 0)
        return np.array(hits), lambda count: intervals.weight(int(count), len(chosen), unfinished)

    hits, share = tally(kinds)
    weights = [share(count) for count in hits]
    order = ranked(fates, weights)
    on = _outputs_on(fates).reshape(len(network.outputs), -1)
    influences = {}
    for column, (name, count) in enumerate(zip(inputs, shape, strict=True)):
        by_level = [tally(kinds[levels[:, column] == level]) for level in range(count)]
        influences[name] = {
            output.name: tuple(share(hits[on[at]].sum()) for hits, share in by_level)
            for at, output in enumerate(network.outputs)
        }
    conditions = None
    if prod(shape) <= max(
        min(len(kinds) // tuning.LEAST_STARTS_OF_A_CONDITION, tuning.MOST_CONDITIONS), 1
    ):
        numbers = _numbered(levels, shape)
        tallies = (tally(kinds[numbers == number]) for number in range(prod(shape)))
        conditions = tuple(
            Condition(dict(zip(inputs, values, strict=True)), tuple(share(hits[k]) for k in order))
            for values, (hits, share) in zip(product(*map(range, shape)), tallies, strict=True)
        )
    phenotypes = named_phenotypes(network, fates, weights, order)
    estimate = partial(intervals.weight, starts=len(kinds), unfinished=len(kinds) - int(hits.sum()))
    return Outcomes(phenotypes, conditions, influences, len(kinds), estimate)


def _shape(network: Network, inputs: Sequence[str]) -> list[int]:
    return [network.space.highest[network.space.index[name]] + 1 for name in inputs]


def _numbered(levels: NDArray[np.uint8], shape: Sequence[int]) -> NDArray[np.intp]:
    numbers = np.zeros(len(levels), dtype=np.intp)
    for column, count in enumerate(shape):
        numbers = numbers * count + levels[:, column]
    return numbers


def _outputs_on(fates: Sequence[Fates]) -> NDArray[np.bool_]:
    """A row for each output, and a column for each phenotype."""
    return np.array([list(map(is_on, kind)) for kind in fates], dtype=np.bool_).T


def _sums(cells: NDArray[np.intp], masses: NDArray[Any], count: int) -> NDArray[Any]:
    sums = np.zeros(count, dtype=masses.dtype)
    np.add.at(sums, cells, masses)
    return sums


def _clustered(weights: NDArray[np.float64]) -> NDArray[np.intp]:
    """One number for solved weights that lie within half the tolerance of the least of them."""
    ordered = np.sort(weights)
    firsts, at = [], 0
    while at < len(ordered):
        firsts.append(ordered[at])
        at = int(ordered.searchsorted(ordered[at] + TOLERANCE / 2, "right"))
    return np.searchsorted(firsts, weights, "right")


def _classes(
    combination: NDArray[np.intp], kind: NDArray[np.intp], amounts: NDArray[Any], count: int
) -> NDArray[np.intp] | None:
    """For each combination of inputs, the first one with the same weights. None if too many."""
    _, amount = np.unique(amounts, return_inverse=True)
    entry = kind * (int(amount.max()) + 1) + amount + 1
    place = np.arange(len(entry)) - combination.searchsorted(combination)
    label = np.zeros(count, dtype=np.intp)
    for at in range(int(place.max()) + 1):
        rows = place == at
        label *= int(entry.max()) + 1
        label[combination[rows]] += entry[rows]
        _, first, label = np.unique(label, return_index=True, return_inverse=True)
        if len(first) > tuning.MOST_CONDITIONS:
            return None
    return first[label]


def table_conditions(
    inputs: Sequence[str],
    classes: NDArray[np.intp],
    weights: Callable[[int], tuple[Estimate, ...]],
) -> tuple[Condition, ...] | None:
    """`classes` has an axis for each input, and equal numbers where the weights are equal."""
    numbers, dense = np.unique(classes, return_inverse=True)

    def support(table: NDArray[np.uint8]) -> list[int]:
        return [at for at, size in enumerate(table.shape) if size > 1]

    def reduced(table: NDArray[np.uint8]) -> NDArray[np.uint8]:
        for at in support(table):
            first, *others = _levels(table, at)
            if all(np.array_equal(first, other) for other in others):
                table = first
        return table

    return decision_tree(
        reduced(dense.astype(np.uint8).reshape(classes.shape)),
        inputs,
        support,
        lambda table, at: [reduced(part) for part in _levels(table, at)],
        lambda table: weights(int(numbers[table.item()])),
    )


def _levels(table: NDArray[np.uint8], axis: int) -> list[NDArray[np.uint8]]:
    """NumPy is slow over many short axes, so the table is cut as one of three."""
    shape = table.shape
    cube = table.reshape(int(np.prod(shape[:axis])), shape[axis], -1)
    rest = (*shape[:axis], 1, *shape[axis + 1 :])
    return [np.ascontiguousarray(cube[:, level]).reshape(rest) for level in range(shape[axis])]
