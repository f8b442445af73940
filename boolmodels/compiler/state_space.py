"""The states of a network as results speak of them: one level for each node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import field
from functools import cached_property
from itertools import accumulate, pairwise
from math import prod

from boolmodels.records import dataclass


@dataclass(frozen=True)
class StateSpace:
    """Engines hold a state as bits. A node with the levels 0..m has m of them, side by side,
    and at level k its first k are set. Other patterns of bits are no states."""

    nodes: tuple[str, ...]
    highest: tuple[int, ...]
    """Counted from the lowest level, so also the number of each node's bits."""
    lowest: Mapping[str, int] = field(default_factory=dict, hash=False)
    """Of the nodes that are held within a range that begins above 0."""

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def bits(self) -> tuple[range, ...]:
        """For each node, the positions of its bits."""
        return tuple(range(*ends) for ends in pairwise([0, *accumulate(self.highest)]))

    @cached_property
    def levels(self) -> tuple[range, ...]:
        """For each node, the levels that it can take, as users know them."""
        lowest = (self.lowest.get(node, 0) for node in self.nodes)
        return tuple(
            range(low, low + top + 1) for low, top in zip(lowest, self.highest, strict=True)
        )

    @cached_property
    def index(self) -> dict[str, int]:
        return {node: at for at, node in enumerate(self.nodes)}

    @cached_property
    def is_boolean(self) -> bool:
        return sum(self.highest) == len(self)

    @cached_property
    def size(self) -> int:
        """The number of states."""
        return 1 << len(self) if self.is_boolean else prod(top + 1 for top in self.highest)

    def spell(self, state: int) -> str:
        """One digit for each node."""
        bits = format(state, f"0{sum(self.highest)}b")[::-1]
        if self.is_boolean and not self.lowest:
            return bits[: len(self)]
        return "".join(
            str(levels[bits.count("1", at.start, at.stop)])
            for at, levels in zip(self.bits, self.levels, strict=True)
        )

    def encode(self, levels: Iterable[int | str]) -> int:
        """The bits of a state that is given as a level, or a digit, for each node.

        A level outside a node's range becomes the nearest one within it.
        """
        pairs = (
            (min(max(int(level) - own.start, 0), len(own) - 1), len(own) - 1)
            for level, own in zip(levels, self.levels, strict=True)
        )
        return int("0" + "".join(("1" * at).ljust(top, "0") for at, top in pairs)[::-1], 2)
