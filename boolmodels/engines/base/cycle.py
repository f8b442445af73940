"""A cycle of synchronous updates, given by one state of its core."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import islice

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base.updates import run, whole_cycle_state
from boolmodels.model.algebra import bit_vectors
from boolmodels.records import dataclass
from boolmodels.results.attractor import MAX_LISTED_STATES, VARIES
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, Fates, fate_of


@dataclass(frozen=True, eq=False)
class Cycle:
    network: Network
    core: FeedbackCore
    core_state: int
    length: int
    fates: Fates | None = None
    """If the engine knows them. Otherwise they may cost a walk around the whole cycle."""

    def walk(self) -> Iterator[str]:
        return map(self.network.space.spell, self._bits())

    def __contains__(self, state: str) -> bool:
        return state in self.walk()

    @cached_property
    def pattern(self) -> str:
        histories = zip(*islice(self.walk(), MAX_LISTED_STATES), strict=True)
        return "".join(VARIES if len(set(history)) > 1 else history[0] for history in histories)

    @cached_property
    def phenotype(self) -> Mapping[str, str]:
        names = [output.name for output in self.network.outputs]
        return dict(zip(names, self.fates or self._walked_fates(), strict=True))

    @property
    def shares(self) -> list[Estimate] | None:
        """For each bit, the share of the states in which it is set."""
        if self.length > MAX_LISTED_STATES:
            return None
        histories = zip(*map(self.network.spell, self._bits()), strict=True)
        return [Estimate.exactly(Fraction(own.count("1"), self.length)) for own in histories]

    @cached_property
    def state(self) -> int:
        return whole_cycle_state(self.network, self.core, self.core_state, self.length)

    def _bits(self) -> Iterator[int]:
        return islice(run(self.network, self.state), self.length)

    def _walked_fates(self) -> Fates:
        network, states = self.network, self._bits()
        seen: list[set[str]] = [set() for _ in network.outputs]
        while any(len(fates) < 2 and OSCILLATING not in fates for fates in seen):
            if not (stretch := list(map(network.spell, islice(states, MAX_LISTED_STATES)))):
                break
            histories = [int("".join(history), 2) for history in zip(*stretch, strict=True)]
            algebra = bit_vectors(len(stretch))
            for fates, output in zip(seen, network.outputs, strict=True):
                reached = network.evaluate(output.thresholds, histories, algebra)
                fates.add(fate_of([r != 0 for r in reached], [r == algebra.true for r in reached]))
        return tuple(OSCILLATING if len(fates) > 1 else fates.pop() for fates in seen)
