"""Where runs begin, and the random numbers that each run carries."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from math import lcm, prod
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network
from boolmodels.compiler.state_space import StateSpace
from boolmodels.engines.base.encodings import (
    Words,
    distinct_rows,
    mask_of,
    words_of,
)
from boolmodels.model.algebra import Algebra
from boolmodels.model.starts import Chances, Mixture, Share, Start, even

T = TypeVar("T")
_LEVELS, _SHARES = 4 << 40, 5 << 40  # purposes of random numbers


class Support(NamedTuple):
    """Distinct states. The chance of each is its mass over the total."""

    states: Words
    masses: NDArray[Any]
    """Whole numbers: of 64 bits, or Python's where those are too short."""
    total: int

    @property
    def chances(self) -> NDArray[np.float64]:
        return np.asarray(self.masses / self.total, dtype=np.float64)


class Starts:
    """The start of a network as states: the one place that knows how likely each is.

    It is a product of independent parts. A part is a mixture, mostly of one share and one node.
    """

    def __init__(self, network: Network) -> None:
        self.space, self.uniform = network.space, network.starts_uniformly
        self.words = max(-(-len(network) // 64), 1)
        start = network.start or Start(others_random=True)
        self.tied = {node: shares for shares in start.mixtures for node in shares[0].chances}
        """The mixture of each node that is drawn together with others."""
        self._parts: list[Mixture] = list(start.mixtures)
        self._certain: dict[str, int] = {}
        for node, highest in zip(self.space.nodes, self.space.highest, strict=True):
            own = start.chances.get(node) or (even(highest) if start.others_random else (1,))
            if node in self.tied:
                continue
            if 1 in own:
                self._certain[node] = own.index(1)
            else:
                self._parts.append((Share(Fraction(1), {node: tuple(map(Fraction, own))}),))

    @property
    def certain(self) -> Mapping[str, int]:
        """The nodes that always start at one level, counted from their lowest."""
        return self._certain

    @cached_property
    def size(self) -> int:
        """The number of states that can be drawn. More, if shares of a mixture overlap."""
        return prod(
            sum(prod(sum(map(bool, own)) for own in named.values()) for _, named in shares)
            for shares in self._parts
        )

    @cached_property
    def state(self) -> int:
        """One that can be drawn."""
        levels = dict(self._certain)
        for shares in self._parts:
            levels |= {node: _possible(own)[0] for node, own in shares[0].chances.items()}
        return mask_of(bit for node, level in levels.items() for bit in self._bits(node)[:level])

    @cached_property
    def varying(self) -> int:
        """The mask of the bits that are not the same in all starts."""
        spans = ((node, self.levels(node)) for part in self._parts for node in part[0].chances)
        return mask_of(bit for node, own in spans for bit in self._bits(node)[own[0] : own[-1]])

    def levels(self, node: str) -> list[int]:
        """Those at which a node can start, counted from its lowest."""
        if node in self._certain:
            return [self._certain[node]]
        return sorted({at for _, named in self._part_of[node] for at in _possible(named[node])})

    def is_even(self, nodes: Iterable[str]) -> bool:
        """Whether these nodes take all combinations of their levels equally."""
        return all(node in self._part_of and _is_even(self._part_of[node]) for node in nodes)

    def chance(self, levels: Mapping[str, int]) -> Fraction:
        """That these nodes start at these levels, whatever the others do."""
        if any(self._certain.get(node, level) != level for node, level in levels.items()):
            return Fraction(0)
        parts = {id(own): own for node in levels if (own := self._part_of.get(node))}
        chance = Fraction(1)
        for shares in parts.values():
            chance *= sum(
                weight * prod(own[levels[node]] for node, own in named.items() if node in levels)
                for weight, named in shares
            )
        return chance

    def holds(self, values: Mapping[int, T] | Sequence[T], algebra: Algebra[T]) -> T:
        """Whether a state can be drawn, given its bits in any Boolean algebra."""

        def at(node: str, level: int) -> T:
            bits = enumerate(self._bits(node))
            own = (values[bit] if k < level else algebra.negate(values[bit]) for k, bit in bits)
            return reduce(algebra.both, own)

        def within(named: Mapping[str, Chances]) -> T:
            options = ([at(node, k) for k in _possible(own)] for node, own in named.items())
            return reduce(algebra.both, (reduce(algebra.either, own) for own in options))

        parts = [at(node, level) for node, level in self._certain.items()]
        parts += [reduce(algebra.either, (within(s.chances) for s in own)) for own in self._parts]
        return reduce(algebra.both, parts, algebra.true)

    def listed(self) -> Support:
        """All states that can be drawn. Look at `size` first."""
        base = mask_of(b for node, level in self._certain.items() for b in self._bits(node)[:level])
        single = Support(words_of([base], self.words), np.ones(1, dtype=np.int64), 1)
        return reduce(_product, map(self._mixture, self._parts), single)

    def drawn(self, seeds: Words) -> Words:
        """A state for each seed."""
        states = _uniform_states(self.space, seeds, self.words)
        if self.uniform:
            return states
        uneven = [part for part in self._parts if not _is_even(part)]
        named = [*self._certain, *(node for shares in uneven for node in shares[0].chances)]
        mask = mask_of(bit for node in named for bit in self._bits(node))
        certain = self.state & mask_of(bit for node in self._certain for bit in self._bits(node))
        states = states & ~words_of([mask], self.words) | words_of([certain], self.words)
        for number, shares in enumerate(uneven):
            which = _choice([share.weight for share in shares], mixed(seeds, _SHARES + number))
            for node in shares[0].chances:
                bits = self._bits(node)
                draws, levels = mixed(seeds, _LEVELS + bits.start), np.zeros_like(which)
                for at, share in enumerate(shares):
                    levels[which == at] = _choice(share.chances[node], draws[which == at])
                for below, bit in enumerate(bits):
                    states[:, bit >> 6] |= (levels > below).astype(np.uint64) << np.uint64(bit & 63)
        return states

    @cached_property
    def _part_of(self) -> dict[str, Mixture]:
        return {node: shares for shares in self._parts for node in shares[0].chances}

    def _bits(self, node: str) -> range:
        return self.space.bits[self.space.index[node]]

    def _mixture(self, shares: Mixture) -> Support:
        def nodes(named: Mapping[str, Chances]) -> Iterator[Support]:
            for node, own in named.items():
                levels, total = _possible(own), lcm(*(chance.denominator for chance in own))
                states = words_of((mask_of(self._bits(node)[:at]) for at in levels), self.words)
                yield Support(states, _whole([int(own[at] * total) for at in levels], total), total)

        parts = [(weight, reduce(_product, nodes(named))) for weight, named in shares]
        if len(parts) == 1:
            return parts[0][1]
        total = lcm(*(weight.denominator * part.total for weight, part in parts))
        scaled = [_whole(part.masses, total) * int(w * total / part.total) for w, part in parts]
        states = np.concatenate([part.states for _, part in parts])
        firsts, which = distinct_rows(states)
        masses = _whole([0] * len(firsts), total)
        np.add.at(masses, which, np.concatenate(scaled))
        return Support(states[firsts], masses, total)


def _possible(chances: Chances) -> list[int]:
    return [level for level, chance in enumerate(chances) if chance]


def _is_even(shares: Mixture) -> bool:
    return len(shares) == 1 and all(len(set(own)) == 1 for own in shares[0].chances.values())


def _whole(masses: Any, total: int) -> NDArray[Any]:
    return np.asarray(masses, dtype=object if total >> 62 else np.int64)


def _product(first: Support, second: Support) -> Support:
    total = first.total * second.total
    states = (second.states[:, None] | first.states).reshape(-1, first.states.shape[1])
    masses = _whole(second.masses, total)[:, None] * _whole(first.masses, total)
    return Support(states, masses.ravel(), total)


def _choice(chances: Sequence[Fraction], draws: Words) -> NDArray[np.intp]:
    """Never one whose chance is 0, whatever the rounding."""
    possible = np.flatnonzero(list(map(bool, chances)))
    bounds = np.cumsum([float(chances[at]) for at in possible[:-1]])
    chosen: NDArray[np.intp] = possible[bounds.searchsorted(draws / 2.0**64, "right")]
    return chosen


def mixed(seeds: Words, purpose: int | NDArray[Any]) -> Words:
    """Random numbers for one purpose, unrelated to those for any other (SplitMix64)."""
    step = np.array(purpose, dtype=np.uint64, ndmin=1) + np.uint64(1)
    value = seeds + step * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        value = (value ^ value >> np.uint64(shift)) * np.uint64(factor)
    return value ^ value >> np.uint64(31)


def seeds_of(seed: int, count: int, first: int = 0) -> Words:
    """One for each run, from the run with the number `first` on."""
    root = np.zeros(1, dtype=np.uint64)
    for word in words_of([seed], seed.bit_length() // 64 + 1).ravel():
        root = mixed(root ^ word, 0)
    return mixed(root, np.arange(first, first + count, dtype=np.uint64))


def _uniform_states(space: StateSpace, seeds: Words, words: int) -> Words:
    """Uniform over the combinations of levels."""
    states = mixed(seeds[:, None], np.arange(words, dtype=np.uint64))
    states &= words_of([(1 << sum(space.highest)) - 1], words)
    for node, bits in enumerate(space.bits):
        if len(bits) > 1:
            levels = mixed(seeds, words + node) % np.uint64(len(bits) + 1)
            patterns = (((1 << level) - 1) << bits.start for level in range(len(bits) + 1))
            by_level = words_of(patterns, words)
            states = states & ~by_level[-1] | by_level[levels]
    return states
