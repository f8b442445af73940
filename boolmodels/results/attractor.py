"""An attractor under either update scheme: a cycle of states, or a set of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Protocol

from boolmodels.compiler.network import Network
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate, Probability

MAX_LISTED_STATES = 1024

VARIES = "*"


class States(Protocol):
    """The states of one attractor, as its engine holds them. Each has one digit for each node."""

    @property
    def network(self) -> Network: ...

    @property
    def state(self) -> int:
        """One of them, as bits."""

    @property
    def length(self) -> int | None: ...

    def walk(self) -> Iterator[str]:
        """Each state once. A cycle's come in order, and a set's in a fixed order of no meaning.

        Of a set whose size is unknown, at least one.
        """

    def __contains__(self, state: str) -> bool: ...

    @property
    def pattern(self) -> str:
        """The level of each node, or `VARIES`. Of a cycle, over its first `MAX_LISTED_STATES`."""

    @property
    def phenotype(self) -> Mapping[str, str]:
        """The fate of each output, over all states."""


@dataclass(frozen=True, eq=False, repr=False)
class Attractor:
    """A fixed point, a cycle of synchronous updates, or a set of states that reach only each other.

    Attributes:
        name: The first named state that it holds, if any.
        length: Its number of states. None for an asynchronous attractor that is too large to count.
        basin_size: The states that end on it. None when sampled, under asynchronous updates,
            and from a chosen start.
        weight: The probability of ending on it from the start, by default a random state.
        weight_interval: The 95% interval of the weight. Both ends equal it when it is exact.
        pret: P_ret(h | this attractor), if the curve was asked for.
    """

    name: str | None
    length: int | None
    basin_size: int | None
    weight: Probability
    weight_interval: tuple[Probability, Probability]
    pret: Curve | None
    _states: States = field(repr=False)
    _shares: Callable[[], Sequence[Estimate] | None] = field(repr=False)
    """For each bit of a state, the share of time that it is set."""

    def walk(self) -> Iterator[str]:
        """All states, each as one digit for each node. Those of a cycle come in order."""
        return self._states.walk()

    def __contains__(self, state: str) -> bool:
        return state in self._states

    @cached_property
    def states(self) -> tuple[str, ...]:
        """The first 1,024 states of `walk()`."""
        return tuple(islice(self.walk(), MAX_LISTED_STATES))

    @property
    def states_cut(self) -> bool:
        """Whether `states` is only a part. For a cycle, so are `active` and `oscillating`."""
        return self.length is None or self.length > MAX_LISTED_STATES

    @property
    def is_cycle(self) -> bool:
        """Whether its states follow each other in one order, as a fixed point's does too."""
        return self.length == 1 or self._states.network.update == "synchronous"

    @property
    def pattern(self) -> str:
        """The level of each node, or `*` for one that varies."""
        return self._states.pattern

    @property
    def active(self) -> tuple[str, ...]:
        """The nodes that stay at one level above 0."""
        return tuple(node for node, level in self._by_node() if level not in ("0", VARIES))

    @property
    def oscillating(self) -> tuple[str, ...]:
        """The nodes that change."""
        return tuple(node for node, level in self._by_node() if level == VARIES)

    @property
    def phenotype(self) -> Mapping[str, str]:
        """For each output: `on`, `off`, `oscillating`, or a level such as `"2"`."""
        return self._states.phenotype

    @cached_property
    def activity(self) -> Mapping[str, Estimate] | None:
        """By node, the share of time that it is on. None where that is not known."""
        space, shares = self._states.network.space, self._known_shares
        if shares is None:
            return None
        return {
            node: Estimate.exactly(Fraction(1)) if levels.start else shares[bits[0]]
            for node, bits, levels in zip(space.nodes, space.bits, space.levels, strict=True)
        }

    @cached_property
    def mean_level(self) -> Mapping[str, Estimate] | None:
        """By node, its mean level over time. For a Boolean node that is its activity."""
        space, shares = self._states.network.space, self._known_shares
        if shares is None:
            return None
        return {
            node: Estimate(
                *(
                    levels.start + sum(ends)
                    for ends in zip(*map(shares.__getitem__, bits), strict=True)
                )
            )
            for node, bits, levels in zip(space.nodes, space.bits, space.levels, strict=True)
        }

    @cached_property
    def _known_shares(self) -> Sequence[Estimate] | None:
        return self._shares()

    def _by_node(self) -> Iterator[tuple[str, str]]:
        return zip(self._states.network.space.nodes, self.pattern, strict=True)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        size = {1: "fixed point", None: "uncounted states"}.get(self.length)
        return (
            f"<Attractor{name}: {size or f'{self.length} states'}, weight {float(self.weight):.4g}>"
        )
