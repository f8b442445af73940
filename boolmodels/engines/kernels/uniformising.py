"""Steps of a Markov chain in which every state moves, or stays, at one common rate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.chains import Chain, Floats
from boolmodels.engines.kernels.jit import kernel
from boolmodels.engines.kernels.simd import uint32


class Masses(NamedTuple):
    by_parity: Floats
    """Two rows, for even and odd steps. The one that is not in use is all zero."""
    ending: Floats
    """Gains the masses of each step, times its weight. It may be empty."""
    numbers: Floats
    """The chance of each move if the chain has no rates, and the least mass that is kept."""


@kernel
def take_steps(
    chain: Chain,
    masses: Masses,
    first: int,
    weights: Floats,
    classes: NDArray[np.uint32],
    sums: Floats,
) -> int:
    """One for each row of `sums`, which gains the mass of each state before it in its `classes`.

    The chain's rates are the chances of its moves in one step. Returns the work.
    """
    chance, least, work = masses.numbers[0], masses.numbers[1], 0
    for step in range(len(sums)):
        now, then = masses.by_parity[first + step & 1], masses.by_parity[~(first + step) & 1]
        own, weight = sums[step], weights[step]
        for number in range(len(now)):
            state = uint32(number)
            mass, now[state] = now[state], 0.0
            if mass <= least:
                continue
            for kind in range(classes.shape[1]):
                own[classes[state, uint32(kind)]] += mass
            if weight:
                masses.ending[state] += weight * mass
            begin, end = chain.starts[state], chain.starts[uint32(state + 1)]
            if len(chain.rates):
                leaving = 0.0
                for move in range(begin, end):
                    then[chain.targets[move]] += mass * chain.rates[move]
                    leaving += chain.rates[move]
            else:
                leaving, moved = chance * (end - begin), chance * mass
                for move in range(begin, end):
                    then[chain.targets[move]] += moved
            then[state] += mass * (1.0 - leaving)
            work += 2 + classes.shape[1] + int(end - begin)
        work += len(now) // 2 + 4
    return work
