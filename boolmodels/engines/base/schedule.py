"""What a time course follows: a network, the clamps that come and go, and what is observed."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from numpy.typing import NDArray

from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base.encodings import Words, mask_of, words_of
from boolmodels.model.model import Clamp
from boolmodels.results.timecourse import Event


class Stage(NamedTuple):
    """The time from one change of the clamps to the next."""

    begin: float
    network: Network
    """With the same bits in all stages. Those that are clamped keep their values."""
    held: int
    values: int
    """Of the bits in the mask `held`."""

    def entered(self, states: Words) -> Words:
        held, values = words_of([self.held, self.values], states.shape[1])
        entered: Words = states & ~held | values
        return entered


class Leg(NamedTuple):
    """A stage, as far as it lies within the times that are asked for."""

    stage: Stage
    rows: slice
    """Of the times."""
    times: Sequence[float]
    """From its beginning."""
    length: float
    is_last: bool


class Tally(NamedTuple):
    """By time: how much of the total has each observed table on, and shows each combination."""

    on: NDArray[Any]
    combinations: NDArray[Any]


@dataclass(frozen=True)
class Schedule:
    network: Network
    """Its outputs are what is observed. No node of an event is fixed in it."""
    events: Sequence[Event] = ()
    combined: int = 0
    """So many of the outputs, from the first, are also observed together."""

    @cached_property
    def observed(self) -> list[Table]:
        return [table for output in self.network.outputs for table in output.thresholds]

    @cached_property
    def _strides(self) -> list[int]:
        sizes = (len(output.thresholds) + 1 for output in self.network.outputs[: self.combined])
        return [1, *accumulate(sizes, mul)]

    @property
    def combinations(self) -> int:
        return self._strides[-1]

    @cached_property
    def weights(self) -> list[int]:
        """Of the observed tables. Those that are on add up to the number of the combination."""
        return [
            self._strides[at] if at < self.combined else 0
            for at, output in enumerate(self.network.outputs)
            for _ in output.thresholds
        ]

    def levels(self, combination: int) -> list[int]:
        """Of the combined outputs."""
        strides = self._strides
        return [combination % strides[at + 1] // strides[at] for at in range(self.combined)]

    @cached_property
    def stages(self) -> list[Stage]:
        stages = [Stage(0, self.network, 0, 0)]
        clamps: dict[str, Clamp | None] = {}
        for time, changes in self.events:
            clamps |= changes
            stages.append(self._stage(time, clamps))
        return stages[1:] if self.events and not self.events[0].time else stages

    def legs(self, times: Sequence[float]) -> Iterator[Leg]:
        """At the instant of an event, its clamps hold already."""
        stages = [stage for stage in self.stages if stage.begin <= times[-1]]
        for stage, following in zip(stages, [*stages[1:], None], strict=True):
            end = following.begin if following else times[-1]
            last = bisect_left(times, end) if following else len(times)
            rows = slice(bisect_left(times, stage.begin), last)
            own = [time - stage.begin for time in times[rows]]
            yield Leg(stage, rows, own, end - stage.begin, following is None)

    def _stage(self, begin: float, clamps: Mapping[str, Clamp | None]) -> Stage:
        network, space = self.network, self.network.space
        held: dict[int, bool] = {}
        for node, clamp in clamps.items():
            if clamp is not None and node in space.index:
                low, high = clamp if isinstance(clamp, tuple) else (clamp, clamp)
                bits = enumerate(space.bits[space.index[node]])
                held |= {bit: at < low for at, bit in bits if not low <= at < high}
        rules = (Table((b,), 0b10) if b in held else rule for b, rule in enumerate(network.rules))
        rates = {bit: own for bit, own in network.rates.items() if bit not in held}
        own = replace(network, rules=tuple(rules), rates=rates)
        return Stage(begin, own, mask_of(held), mask_of(bit for bit in held if held[bit]))
