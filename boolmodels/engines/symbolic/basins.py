"""Finds the basins, by pulling tests that tell the attractors apart back through the rules.

The families are numbered, and the *fate* of each binary digit is the set of states that end in a
family with that digit on. A basin is an intersection of fates and their complements, so a thousand
families take ten fates, and a valuation with a single attractor takes none.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from oxidd.bcdd import BCDDFunction as Function

from boolmodels.compiler.network import Network
from boolmodels.engines.symbolic.families import Family
from boolmodels.engines.symbolic.ordering import variable_order
from boolmodels.engines.symbolic.sifting import Sifter
from boolmodels.engines.symbolic.space import Space
from boolmodels.engines.symbolic.wiring import upstream_first

_STEP_SHARE = 5
"""Steps come by the dozen, so one that takes a fifth of the budget ends the search."""


@dataclass(frozen=True)
class Fates:
    space: Space
    by_digit: Sequence[Function]
    """They read the inputs from the variables `top`."""

    def basin(self, number: int, valuations: Function) -> Function:
        """The basins of one family, under valuations that are given in the variables `top`."""
        basin = valuations
        for digit, fate in enumerate(self.by_digit):
            basin = self.space.paid(basin & (fate if number >> digit & 1 else ~fate))
        return basin


def find_fates(
    home: Space, families: Sequence[Family], recurrent: Function, settled: Network
) -> Fates:
    network, budget = home.network, home.budget
    space = home.reordered(variable_order(dict(enumerate(network.regulators))))
    tests = space.fetch(home, _separators(home, families, recurrent, settled))
    sifter = Sifter()
    # The rules are simpler once the frozen nodes have settled, which is in all but the first steps.
    for rules in (settled, network):
        step, moving = None, list(range(len(tests)))
        while moving:
            step = step or space.now | space.rules(rules, space.changing)
            with budget.at_most(budget.limit // _STEP_SHARE):
                earlier = space.fetch(space, [tests[at] for at in moving], step)
            moved = {
                at: test for at, test in zip(moving, earlier, strict=True) if test != tests[at]
            }
            tests, moving = [moved.get(at, test) for at, test in enumerate(tests)], list(moved)
            if moving and sifter.is_due(space, tests):
                space, tests = sifter.sifted(space, tests)
                step = None
    return Fates(space, space.fetch(space, tests, space.now | space.top))


def _separators(
    space: Space, families: Sequence[Family], recurrent: Function, settled: Network
) -> list[Function]:
    """For each digit, a set that agrees with its fate on the cycles and tests few nodes.

    Those that it keeps lie upstream, where fewer others have a say in them.
    """
    downstream_first = [node for part in upstream_first(settled)[::-1] for node in part]
    separators = []
    for digit in range((len(families) - 1).bit_length()):
        chosen = space.false
        for number, family in enumerate(families):
            if number >> digit & 1:
                chosen = space.paid(chosen | family.states)
        others = space.paid(recurrent & ~chosen)
        space.revisit(recurrent, len(downstream_first))
        for node in downstream_first:
            wider = space.paid(chosen.exists(space.now[node]))
            if not space.paid(wider & others).satisfiable():
                chosen = wider
        separators.append(chosen)
    return separators
