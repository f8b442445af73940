"""Whether a target can be reached, how likely that is, and by which way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.results.display import Result
from boolmodels.results.estimate import Estimate

Proof = Literal["trap space", "listing", "invariant", "diagram"]


class Runs(NamedTuple):
    """The random runs behind an estimate. An unfinished one may yet meet the target."""

    total: int
    met: int
    unfinished: int
    seed: int


@dataclass(frozen=True, eq=False, repr=False)
class Reach(Result):
    """What `reach` finds.

    Attributes:
        target: As it was given.
        reachable: True if some run from the start meets the target, if only in passing. False only
            if it is proved that none does. None if that is undecided.
        probability: That a run ever meets it, with a 95% interval if it was sampled.
        path: The states of one such run, with a digit for each of `nodes`, from a state of the
            start to the first that meets the target. None if none is known.
        shortest: Whether it is proved that no path has fewer steps. None without a path.
        proof: How it was proved unreachable: by a `trap space`, a `listing` of all states reached,
            an `invariant`, or a `diagram`.
        runs: If the probability was sampled: the `total` of runs, how many `met` the target, how
            many were `unfinished`, and the `seed`.
        reason: Why the last attempt at a proof gave up, if the question is undecided.
    """

    network: Network
    target: str
    reachable: bool | None
    probability: Estimate
    path: Sequence[str] | None
    shortest: bool | None
    proof: Proof | None = None
    runs: Runs | None = None
    reason: str = ""
    notes: tuple[str, ...] = ()

    _report = "boolmodels.report.reach"

    @property
    def nodes(self) -> tuple[str, ...]:
        """The unfixed nodes, in the order of a state."""
        return self.network.space.nodes

    @cached_property
    def changes(self) -> tuple[dict[str, int], ...]:
        """For each step of the path, the nodes that change and their new levels."""
        return tuple(
            {node: int(new) for node, old, new in zip(self.nodes, *pair, strict=True) if old != new}
            for pair in pairwise(self.path or ())
        )

    def words(self, levels: Mapping[str, int]) -> list[str]:
        """Levels by node, such as one of `changes`, in words: `A on`, `p53 at 2`."""
        return [
            f"{node} at {at}" if node in self.network.levels else f"{node} {'on' if at else 'off'}"
            for node, at in levels.items()
        ]

    def __repr__(self) -> str:
        verdict = {True: "reachable", False: "not reachable", None: "undecided"}[self.reachable]
        return f"<Reach of {self.target!r} in {self.network.name!r}: {verdict}>"
