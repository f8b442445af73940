"""The stages of the symbolic engine, from a network to its census."""

from __future__ import annotations

from collections.abc import Collection

from boolmodels.compiler.network import Network
from boolmodels.engines.census import Census
from boolmodels.engines.options import Options
from boolmodels.engines.symbolic.basins import basins_of
from boolmodels.engines.symbolic.budget import Budget
from boolmodels.engines.symbolic.families import split_into_families
from boolmodels.engines.symbolic.freezing import freeze
from boolmodels.engines.symbolic.ledger import Ledger
from boolmodels.engines.symbolic.ordering import variable_order
from boolmodels.engines.symbolic.recurrence import recurrent_states
from boolmodels.engines.symbolic.space import Space


def search(network: Network, options: Options, watch: Collection[int], budget: Budget) -> Census:
    budget.begin("finding the attractors")
    freezing = freeze(network)
    tries = max(1, min(6, 40_000 // len(network) ** 2))
    order = variable_order(dict(enumerate(network.regulators)), tries)
    space = Space(network, order, budget, min(budget.limit, 16_000_000), 1 << 20)
    recurrent = recurrent_states(space, freezing)
    budget.begin("listing the attractors")
    settled = space.rules(freezing.settled, space.changing)
    families = list(split_into_families(space, recurrent, settled))

    ledger = Ledger(space, options, watch)
    contested = families[1].valuations if len(families) > 1 else space.false
    ledger.enter(families[0], ~contested, space.true)
    if contested.satisfiable():
        budget.begin("finding the basins")
        basins = basins_of(space, families, recurrent, freezing, settled)
        for family, basin in zip(families, basins, strict=True):
            budget.begin("counting the basins")
            ledger.enter(family, family.valuations & contested, basin & contested)
            budget.begin("finding the basins")
    return ledger.census()
