"""The rates of moves, for many states at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network
from boolmodels.engines.base.encodings import unpacked
from boolmodels.model.algebra import bit_vectors

_FASTEST = 2.0**960  # the sum of any number of rates stays finite


def time_scale(network: Network) -> float:
    """What all rates are multiplied by: 1, unless some stand for "at once", as 1e308 does."""
    values = (value for both in network.rates.values() for rate in both for value in rate.values)
    return 2.0**-64 if max(values, default=1) > _FASTEST else 1.0


def rates_of_moves(
    network: Network, columns: Sequence[int], count: int, states: NDArray[Any], bits: NDArray[Any]
) -> NDArray[np.float64]:
    """Move k changes `bits[k]` in the state `states[k]` of the columns. Times `time_scale`."""
    table, rows = np.ones((len(network.rates) + 1, count)), np.zeros(len(network), dtype=np.intp)
    for row, (bit, both) in enumerate(network.rates.items(), 1):
        rows[bit] = row
        [is_on] = unpacked([columns[bit]], count)
        for (conditions, values), applies in zip(both, (~is_on, is_on), strict=True):
            table[row, applies] = values[-1]
            holding = unpacked(network.evaluate(conditions, columns, bit_vectors(count)), count)
            for holds, value in zip(holding[::-1], values[-2::-1], strict=True):
                table[row, applies & holds] = value
    rates: NDArray[np.float64] = table[rows[bits], states] * time_scale(network)
    return rates.clip(np.finfo(np.float64).tiny)


def slowest_rate(network: Network) -> float:
    rates = [value for both in network.rates.values() for rate in both for value in rate.values]
    return min(rates + [1.0] * (len(network.rates) < max(len(network), 1)))
