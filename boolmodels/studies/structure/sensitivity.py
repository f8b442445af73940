"""How far one flip spreads in one step from a random state, and the phase that this predicts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence, Set
from typing import TYPE_CHECKING, Literal

from boolmodels.compiler.network import Network
from boolmodels.compiler.wide_rules import sampled_activities, wide_nodes
from boolmodels.model.algebra import bit_vectors
from boolmodels.model.truth_tables import cofactors
from boolmodels.records import dataclass

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Phase = Literal["frozen", "critical", "chaotic"]

CRITICAL_BAND = 0.1
"""No finite network has a sensitivity of just 1: with k = 2 and N = 100, 95% are this close."""

_MOST_COMBINATIONS = 1 << 16
_TRIALS = 4096


@dataclass(frozen=True)
class Sensitivity:
    """The mean number of nodes that differ one step after a random node was flipped.

    All rules are applied at once, under either update scheme. A held input is never flipped.

    Attributes:
        value: That mean, over all states.
        low: With `high`, a 95% interval. Both equal the value when it is exact.
        high: See `low`.
        estimated_rules: Rules too wide for a truth table, whose share was sampled.
    """

    value: float
    low: float
    high: float
    estimated_rules: int

    @property
    def exact(self) -> bool:
        return not self.estimated_rules

    @property
    def phase(self) -> Phase:
        """What a large random network of this sensitivity is. A given network may differ."""
        if round(abs(self.value - 1), 12) <= CRITICAL_BAND:
            return "critical"
        return "frozen" if self.value < 1 else "chaotic"


def average_sensitivity(network: Network, seed: int = 0) -> Sensitivity:
    held = set(network.inputs if network.held else ())
    if network.levels:
        total, variance, estimated = _with_levels(network, held, seed)
    else:
        unflipped = {network.space.index[node] for node in held}
        total, variance, estimated = _of_boolean_rules(network, unflipped, seed)
    margin, nodes = 1.96 * math.sqrt(variance), max(len(network.space) - len(held), 1)
    low, high = max(total - margin, 0) / nodes, (total + margin) / nodes
    return Sensitivity(total / nodes, low, high, estimated)


def _of_boolean_rules(network: Network, held: Set[int], seed: int) -> tuple[float, float, int]:
    """The changes, summed over all single flips; the variance of that; and the rules sampled."""
    wide = wide_nodes(network)
    shapes = Counter(
        (len(inputs), bits, tuple(at for at, s in enumerate(inputs) if s in held) if held else ())
        for node, (inputs, bits) in enumerate(network.rules)
        if node not in wide
    )
    total = math.fsum(count * _of_table(*shape) for shape, count in shapes.items())
    variance = 0.0
    for node in sorted(wide):
        found, trials = sampled_activities(network, node, max(64, 2**14 // len(wide)), seed + node)
        shares = [share for source, share in found.items() if source not in held]
        total += sum(shares)
        variance += _variance(shares, trials)
    return total, variance, len(wide)


def _of_table(width: int, bits: int, held: Sequence[int]) -> float:
    halves = (cofactors(bits, at, width) for at in range(width) if at not in held)
    return sum((off ^ on).bit_count() for off, on in halves) * 2 / (1 << width)


def _with_levels(network: Network, held: Set[str], seed: int) -> tuple[float, float, int]:
    """The same, over the combinations of levels of each rule's regulators."""
    import numpy as np

    space, draws = network.space, np.random.PCG64(seed)
    owner = [at for at, bits in enumerate(space.bits) for _ in bits]
    total, variance, estimated = 0.0, 0.0, 0
    for bits in space.bits:
        sources = sorted({owner[source] for bit in bits for source in network.regulators[bit]})
        shape = [space.highest[source] + 1 for source in sources]
        exact = math.prod(shape) <= _MOST_COMBINATIONS
        shares = []
        for row, source in enumerate(sources):
            if space.nodes[source] in held:
                continue
            if exact:
                levels = np.indices(shape, dtype=np.int8).reshape(len(shape), -1)
            else:
                raw = draws.random_raw((len(shape), _TRIALS)) >> np.uint64(32)
                levels = (raw % np.array(shape, dtype=np.uint64)[:, None]).astype(np.int8)
            others = range(1, shape[row])
            changes = sum(_changes(network, bits, sources, levels, row, by) for by in others)
            shares.append(changes / len(others) / levels.shape[1])
        total += sum(shares)
        if not exact:
            variance, estimated = variance + _variance(shares, _TRIALS), estimated + 1
    return total, variance, estimated


def _changes(
    network: Network,
    bits: range,
    sources: Sequence[int],
    levels: NDArray[np.int8],
    row: int,
    by: int,
) -> int:
    """In how many columns of `levels` a node's next level changes when one row moves on `by`."""
    import numpy as np

    space, count = network.space, int(levels.shape[1])
    both = np.concatenate([levels, levels], axis=1)
    both[row, count:] = (levels[row] + by) % (space.highest[sources[row]] + 1)
    values = {
        bit: int.from_bytes(np.packbits(own > at, bitorder="little").tobytes(), "little")
        for source, own in zip(sources, both, strict=True)
        for at, bit in enumerate(space.bits[source])
    }
    differing = 0
    for result in network.evaluate(
        [network.rules[b] for b in bits], values, bit_vectors(2 * count)
    ):
        differing |= result ^ result >> count
    return (differing & (1 << count) - 1).bit_count()


def _variance(shares: Sequence[float], trials: int) -> float:
    # Two more changes than were seen, so that a rule that never changed keeps an interval.
    return (sum(share * (1 - share) for share in shares) + 2 / trials) / trials
