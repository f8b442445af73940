"""Where runs begin: a distribution over states, in the names of the model's nodes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from boolmodels.records import dataclass

Chances = tuple[Fraction, ...]
"""The probability of each level of a node, from 0 up. They add up to 1."""


@cache
def certain(level: int, highest: int) -> Chances:
    return tuple(Fraction(at == level) for at in range(highest + 1))


@cache
def even(highest: int) -> Chances:
    return (Fraction(1, highest + 1),) * (highest + 1)


class Share(NamedTuple):
    """One alternative of a mixture. Within it, the nodes are independent."""

    weight: Fraction
    chances: Mapping[str, Chances]


Mixture = tuple[Share, ...]
"""Nodes that are drawn together. All shares name the same nodes, and their weights add up to 1."""


@dataclass(frozen=True)
class Start:
    """Independent nodes and independent mixtures. No node stands in two of them."""

    chances: Mapping[str, Chances] = field(default_factory=dict)
    mixtures: tuple[Mixture, ...] = ()
    others_random: bool = False
    """Whether the nodes that are not named take each of their levels equally. If not, they are off.
    """
    text: str = field(default="", compare=False)
    """As the user gave it, such as `Resting,TNF`. Reports name the start by it."""

    @property
    def nodes(self) -> tuple[str, ...]:
        """Those that are named."""
        return (*self.chances, *(node for shares in self.mixtures for node in shares[0].chances))

    def without(self, nodes: Collection[str]) -> Start:
        """The same distribution of the remaining nodes, with these no longer named."""
        chances = {node: own for node, own in self.chances.items() if node not in nodes}
        mixtures: list[Mixture] = []
        for shares in self.mixtures:
            if not any(node in nodes for node in shares[0].chances):
                mixtures.append(shares)
                continue
            kept = [
                Share(weight, {node: own for node, own in named.items() if node not in nodes})
                for weight, named in shares
            ]
            rest = mixture(kept)
            chances.update(rest.chances)
            mixtures += rest.mixtures
        return Start(chances, tuple(mixtures), self.others_random, self.text)

    def then(self, later: Start) -> Start:
        """With the nodes that `later` names drawn as it says."""
        rest = self.without(named) if (named := set(later.nodes)) else self
        return Start(
            {**rest.chances, **later.chances},
            rest.mixtures + later.mixtures,
            self.others_random or later.others_random,
            self.text,
        )


def mixture(shares: Sequence[Share]) -> Start:
    """The start that draws one of these shares, in its simplest form. They name the same nodes."""
    total = sum(share.weight for share in shares)
    shares = [Share(weight / total, named) for weight, named in shares if weight]
    first = shares[0].chances
    tied = [node for node in first if any(named[node] != first[node] for _, named in shares)]
    chances = {node: own for node, own in first.items() if node not in tied}
    if len(tied) == 1:
        [node] = tied
        levels = range(len(first[node]))
        chances[node] = tuple(
            sum((weight * named[node][at] for weight, named in shares), Fraction(0))
            for at in levels
        )
    if len(tied) <= 1:
        return Start(chances)
    weights: dict[tuple[Chances, ...], Fraction] = {}
    for weight, named in shares:
        key = tuple(named[node] for node in tied)
        weights[key] = weights.get(key, Fraction(0)) + weight
    merged = (Share(weight, dict(zip(tied, key, strict=True))) for key, weight in weights.items())
    return Start(chances, (tuple(merged),))
