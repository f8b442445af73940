"""What the driver of sampling asks of an update scheme: start, run, observe, flip."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.network import Network
from boolmodels.engines.base.encodings import Words, mask_of, words_of
from boolmodels.engines.base.outputs import Codes
from boolmodels.engines.base.starts import Starts, mixed
from boolmodels.engines.search.trajectories import Report
from boolmodels.results.attractor import States

Ranks = NDArray[np.int64]
_ANEW = 6 << 40  # a purpose of random numbers


class Perturbation(NamedTuple):
    """Nodes are given by their bits in the core. A follower has none, and its flip no effect."""

    nodes: Sequence[range]
    sizes: Sequence[int] = ()
    """For each, that many random nodes are flipped."""
    kind: Literal["random", "each", "anew"] = "random"
    """Or each node alone is flipped; or all are drawn anew, and only the attractor counts."""

    @property
    def ways(self) -> int:
        return {"random": len(self.sizes), "each": len(self.nodes), "anew": 1}[self.kind]

    def drawn_anew(self, core: Network, states: Words, seeds: Words) -> Words:
        mask = words_of([mask_of(bit for bits in self.nodes for bit in bits)], states.shape[1])
        fresh = Starts(replace(core, start=None)).drawn(mixed(seeds, _ANEW))
        return states & ~mask | fresh & mask


class Sighted(Protocol):
    """The attractors that the starts ended in, by rank. This much stays with the result."""

    def key(self, rank: int) -> int: ...
    def states(self, rank: int) -> States: ...


class Simulator(Protocol):
    """It has run its starts when it is made."""

    ranks: Ranks
    """For each start, its attractor or `UNFINISHED`. Those with most hits come first."""
    curve_work: float
    fragility_work: float
    work_per_run: float | None
    """If the starts tell what a perturbed run will cost."""
    bytes_per_run: int

    @property
    def sighted(self) -> Sighted: ...
    @property
    def work(self) -> int: ...
    @property
    def tally(self) -> tuple[int, int, int]:
        """All runs so far, those unfinished, and the steps after which they were given up."""

    @property
    def notes(self) -> list[str]: ...
    def first_runs(self, work: float) -> float:
        """So many can be risked before it is known what they cost."""

    def observed(self) -> tuple[Words, Codes]:
        """For each start, a state of its run, and what the outputs do at its end."""

    def returns(
        self, how: Perturbation, starts: Ranks, work: float, report: Report
    ) -> NDArray[Any]:
        """For each of these starts and each way, `BACK`, `LOST` or `UNKNOWN`."""

    def holder(self, state: int) -> tuple[int, States] | bool | None:
        """The key and the states of the attractor that holds a state. False or None if there is
        none, or that is not known."""

    def ends(self, states: Sequence[int]) -> list[int | None]:
        """For states of attractors, their keys."""
