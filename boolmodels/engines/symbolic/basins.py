"""Finds basins, by pulling a test that tells attractors apart back through the rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from oxidd.bcdd import BCDDFunction as Function

from boolmodels.engines.symbolic.families import Family
from boolmodels.engines.symbolic.freezing import Freezing
from boolmodels.engines.symbolic.space import Space


def basins_of(
    space: Space,
    families: Sequence[Family],
    recurrent: Function,
    freezing: Freezing,
    settled: Mapping[int, Function],
) -> Iterator[Function]:
    """The basin of each family. The last attractor of a valuation gets what the others leave."""
    unclaimed = space.true
    rules = space.rules(space.network, space.changing)
    for family, later in zip(families, [*(f.valuations for f in families[1:]), space.false]):
        chosen = space.paid(family.states & later)
        test = _separator(space, chosen, space.paid(recurrent & ~chosen))
        step = space.substitution(settled)
        while (earlier := space.substitute(test, step)) != test:
            test = earlier
        step = space.substitution(rules)
        while (earlier := space.substitute(test, step)) != test:
            test = earlier
        yield space.paid(test | (unclaimed & (family.valuations & ~later)))
        unclaimed = space.paid(unclaimed & ~test)


def _separator(space: Space, chosen: Function, others: Function) -> Function:
    """A set that holds `chosen`, misses `others`, and depends on few nodes."""
    for node in reversed(space.order):
        wider = space.paid(chosen.exists(space.now[node]))
        if not space.paid(wider & others).satisfiable():
            chosen = wider
    return chosen
