"""What an exact engine counts on the feedback core. Whole numbers and fractions only.

A state is an integer with a bit for each node of `core.network`, and only patterns that stand for
levels count. Distances count the nodes of `core.network.space`.

A *returning pair* is a state s of an attractor and a state y that ends on the same attractor, or
under `same="phenotype"` on one of the same phenotype. If `network.held`, s and y also have the
same inputs. The pair counts as 1 / (the product of the highest levels of the nodes that differ).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from fractions import Fraction
from functools import partial
from itertools import accumulate, islice
from math import lcm
from operator import add, sub
from typing import NamedTuple

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.findings import Findings, Method, Returns, Weighed
from boolmodels.engines.base.updates import followers_in_step
from boolmodels.records import dataclass
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.phenotypes import Fates, Outcomes


class Basin(NamedTuple):
    state: int
    """The smallest state of the cycle, which identifies the attractor."""
    length: int
    size: int
    pairs: Sequence[int | Fraction] | None
    """pairs[d] counts the returning pairs at distance d, for d = 0..n."""
    fates: Fates | None = None
    """Its phenotype, if the engine knows it."""


@dataclass(frozen=True)
class Counts:
    attractor_count: int
    basins: Sequence[Basin]
    """Largest first, then shortest, then by state. At least `Options.top` of them, or all."""
    watched: Mapping[int, Basin]
    """The basins of the cycles that were asked for by their smallest state."""
    squared_sizes: int
    """The sum of size**2 over all attractors."""
    pairs: Sequence[Fraction] | None
    """For each d, the sum of size * pairs[d] / length over all attractors."""
    flips: Sequence[Fraction] | None
    """For each node, the same sum over the pairs that differ in that node alone."""
    held_pairs: Sequence[Fraction] | None = None
    """Like `pairs`, over those with the same inputs. Needed only where that is not all of them:
    under `same="phenotype"`, with inputs that are free."""
    outcomes: Outcomes = field(default_factory=Outcomes)
    notes: tuple[str, ...] = ()


def counted(
    network: Network, core: FeedbackCore, counts: Counts, cycles: Mapping[str, int], method: Method
) -> Findings:
    """`cycles` gives the key in `counts.watched` under which to look for a named state."""
    lift, size = _Lift(network, core), core.network.space.size
    named = {
        name: lift.weighed(basin)
        for name, key in cycles.items()
        if (basin := counts.watched.get(key))
        and followers_in_step(network, core, network.states[name], basin.length)
    }
    returns = None
    if counts.pairs is not None:
        flips = zip(core.network.space.nodes, counts.flips or (), strict=False)
        returns = Returns(
            curve=lift.curve(counts.pairs, size, network.held),
            held=lift.curve(counts.held_pairs or counts.pairs, size, held=True),
            flips=None
            if counts.flips is None
            else {node: Estimate.exactly(Fraction(back, size)) for node, back in flips},
            own=lift.own_curve,
        )
    listed = LazySequence(len(counts.basins), partial(lift.weighed_at, counts.basins))
    plateau = Estimate.exactly(Fraction(counts.squared_sizes, size**2))
    found = Findings(
        method, counts.attractor_count, listed, named, counts.outcomes, plateau, returns
    )
    return found.noting(counts.notes)


@dataclass(frozen=True)
class _Lift:
    """From the core to the whole network."""

    network: Network
    core: FeedbackCore

    def weighed_at(self, basins: Sequence[Basin], rank: int) -> Weighed:
        return self.weighed(basins[rank])

    def weighed(self, basin: Basin) -> Weighed:
        cycle = Cycle(self.network, self.core, basin.state, basin.length, basin.fates)
        weight = Estimate.exactly(Fraction(basin.size, self.core.network.space.size))
        return Weighed(basin.state, cycle, weight, basin.size << len(self.core.followers), basin)

    def own_curve(self, own: Weighed) -> Curve | None:
        pairs, length = own.place.pairs, own.place.length
        return None if pairs is None else self.curve(pairs, length, self.network.held)

    def curve(self, pairs: Sequence[int | Fraction], total: int, held: bool) -> Curve:
        flippable = len(self.core.network.space) - held * len(self.network.inputs)
        return exact_curve(pairs[: flippable + 1], total, len(self.core.followers))


def exact_curve(pairs: Sequence[int | Fraction], total: int, followers: int) -> Curve:
    """`pairs[d] / total` sums the chance of return over all sets of d nodes of the core."""
    return Curve(partial(_points, pairs, total, followers))


def _points(pairs: Sequence[int | Fraction], total: int, followers: int) -> dict[int, Estimate]:
    scale = lcm(*(count.denominator for count in pairs))
    whole = [count.numerator * (scale // count.denominator) for count in pairs]
    nodes = len(pairs) - 1 + followers
    form = _as_polynomial if followers > len(pairs) else _by_binomials
    return {
        h: Estimate.exactly(Fraction(returns, scale * total * every))
        for h, (returns, every) in enumerate(form(whole, nodes))
    }


def _by_binomials(pairs: list[int], nodes: int) -> Iterator[tuple[int, int]]:
    """Each follower, flipped or not, leaves the outcome alone: a step of Pascal's triangle."""
    while len(pairs) <= nodes:
        pairs = list(map(add, [*pairs, 0], [0, *pairs]))
    return zip(pairs, _binomials(nodes), strict=True)


def _as_polynomial(pairs: list[int], nodes: int) -> Iterator[tuple[int, int]]:
    """P_ret(h) is the sum of q[j] * C(h, j) / C(N, j), so a table of differences gives it.

    q(w) is the sum of pairs[d] * w^d * (1 - w)^(n - d). Its degree is no more than the number of
    nodes whose flip can matter, which in a frozen network is far below that of the core.
    """
    q: list[int] = []
    for count in pairs:
        q = list(map(sub, [*q, count], [0, *q]))
    while not q[-1]:
        q.pop()
    ways = list(islice(_binomials(nodes), len(q)))
    every = lcm(*ways)
    differences = [own * (every // way) for own, way in zip(q, ways, strict=True)]
    for _ in range(nodes + 1):
        yield differences[0], every
        differences = list(map(add, differences, [*differences[1:], 0]))


def _binomials(n: int) -> Iterator[int]:
    return accumulate(range(n), lambda ways, h: ways * (n - h) // (h + 1), initial=1)
