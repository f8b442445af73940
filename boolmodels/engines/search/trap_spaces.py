"""Fixed points and minimal trap spaces, one by one."""

from __future__ import annotations

from collections.abc import Iterator

from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import flags_of, set_bits
from boolmodels.engines.logic.sat import Formula
from boolmodels.engines.logic.subspaces import Logic, Subspace


def fixed_points(logic: Logic, budget: Budget) -> Iterator[int]:
    formula = Formula(budget)
    nodes = [formula.variable() for _ in logic.rules]
    for node, rule in zip(nodes, logic.rules, strict=True):
        formula.equate(node, rule, nodes)
    for lower, upper in logic.steps:
        formula.require((nodes[lower], -nodes[upper]))
    while (state := formula.solution(nodes)) is not None:
        yield state
        formula.exclude(nodes, state)


def minimal_trap_spaces(
    logic: Logic, budget: Budget, within: Subspace | None = None
) -> Iterator[Subspace]:
    """Takes a trap space that holds none of those found, and shrinks it as far as it goes.

    For each node, two variables say whether it can be off and whether it can be on.
    """
    formula, n = Formula(budget), len(logic.rules)
    can = [formula.variable() for _ in range(2 * n)]
    off, on = can[:n], can[n:]
    for node, (tests, root) in enumerate(logic.rules):
        formula.require((off[node], on[node]))
        if within and not within.free >> node & 1:
            formula.require([-(off if within.values >> node & 1 else on)[node]])
        reached = [off[node], on[node], *(formula.variable() for _ in tests)]
        formula.require([reached[root]])
        for entry, (source, low, high) in enumerate(tests, 2):
            formula.require((-reached[entry], -off[source], reached[low]))
            formula.require((-reached[entry], -on[source], reached[high]))
    for lower, upper in logic.steps:
        formula.require((on[lower], -on[upper]))
        formula.require((off[upper], -off[lower]))

    while (found := formula.solution(can)) is not None:
        smaller: int | None = found
        while smaller is not None:
            found = smaller
            # This excludes the space and all around it, of which no other is minimal.
            formula.require(-can[at] for at in set_bits(found))
            flags = flags_of(found, len(can))
            outside = [-literal for literal, flag in zip(can, flags, strict=True) if not flag]
            smaller = formula.solution(can, outside)
        free = found & found >> n
        yield Subspace(free, found >> n & ~free)
