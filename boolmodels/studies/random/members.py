"""What is measured of each network of an ensemble, and how."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from boolmodels.arguments import require_whole
from boolmodels.engines.choice import analyze_network
from boolmodels.model.model import Update
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import Method, Options
from boolmodels.studies.random.generators import RandomNetworks
from boolmodels.studies.structure.sensitivity import average_sensitivity

MAX_NETWORKS = 10**7
"""Network i of the ensemble with seed s has the seed s * MAX_NETWORKS + i: no two overlap."""

DEFAULT_SAMPLES = 1000
"""Networks differ far more than estimates from this many samples do."""

_MAX_EXHAUSTIVE_NODES = {"synchronous": 26, "asynchronous": 16}

_RECORDS_OF = "0.1.0"
"""The last release that changed what is recorded of a network. Checkpoints since then resume."""


class Member(NamedTuple):
    """One network of an ensemble. `generate random` makes it again from its seed.

    Attributes:
        seed: That of the network.
        method: `exhaustive`, `symbolic` or `sampled`.
        attractors: Their number. When sampled, the number found.
        largest_weight: That of the heaviest attractor.
        plateau: The sum of the squared weights.
        sensitivity: The mean number of nodes that differ one step after one flip.
        unfinished: Sampled runs that exceeded their steps.
        h: The perturbation sizes that were measured.
        values: P_ret at each of them.
        intervals: Their 95% intervals. None when exact.
    """

    seed: int
    method: str
    attractors: int
    largest_weight: float
    plateau: float
    sensitivity: float
    unfinished: int
    h: Sequence[int]
    values: Sequence[float]
    intervals: Sequence[Sequence[float]] | None

    @property
    def exact(self) -> bool:
        return self.intervals is None

    @property
    def pret(self) -> Curve:
        return Curve({h: self.estimate(h) for h in self.h})

    def estimate(self, h: int) -> Estimate:
        at = self.h.index(h)
        value = self.values[at]
        return Estimate(value, *(self.intervals[at] if self.intervals else (value, value)))


@dataclass(frozen=True)
class Plan:
    """All that decides the result for one network of an ensemble."""

    family: RandomNetworks
    seed: int = 0
    method: Method = "auto"
    samples: int | None = None
    max_steps: int | None = None
    h: tuple[int, ...] | None = None
    """When sampling: the perturbation sizes, if not the usual ones."""
    update: Update = "synchronous"

    def __post_init__(self) -> None:
        require_whole("seed", self.seed, 0)
        Options(self.method, samples=self.samples, seed=self.seed, max_steps=self.max_steps)

    @property
    def settings(self) -> dict[str, Any]:
        """Those of a checkpoint. They also name it in the cache, so their order must stay."""
        flat = {**asdict(self.family), **asdict(self), "version": _RECORDS_OF}
        del flat["family"]
        if self.update == "synchronous":
            del flat["update"]
        return {key: int(v) if isinstance(v, np.integer) else v for key, v in flat.items()}

    def seeds(self, networks: int) -> range:
        first = int(self.seed) * MAX_NETWORKS
        return range(first, first + networks)

    def options(self, seed: int) -> Options:
        """Of the network with this seed. Random wiring defeats the symbolic engine too often."""
        method = self.method
        if method == "auto":
            is_small = self.family.n <= _MAX_EXHAUSTIVE_NODES[self.update]
            method = "exhaustive" if is_small else "sampled"
        samples = (self.samples or DEFAULT_SAMPLES) if method == "sampled" else None
        return Options(
            method,
            fragility=False,
            top=1,
            samples=samples,
            seed=seed,
            h=self.h,
            max_steps=self.max_steps,
            threads=1,
            repeated=True,
        )

    @property
    def batch_size(self) -> int:
        """Networks that take a few tenths of a second together: the most that a kill can cost."""
        if self.options(0).method != "exhaustive":
            return 1
        if self.update == "asynchronous":
            return max(1, min(20, 2**13 >> self.family.n))
        return max(1, min(50, 2**26 >> self.family.n + max(math.ceil(self.family.k) - 4, 0) // 2))


def measure_member(plan: Plan, seed: int) -> Member:
    network = replace(plan.family.network(seed), update=plan.update)
    analysis = analyze_network(network, plan.options(seed))
    assert analysis.pret is not None
    points = analysis.pret.points
    return Member(
        seed,
        analysis.method,
        attractors=int(analysis.attractor_count),
        largest_weight=float(analysis.attractors[0].weight) if analysis.attractors else 0.0,
        plateau=float(analysis.plateau.value if analysis.plateau else "nan"),
        sensitivity=average_sensitivity(network).value,
        unfinished=int(analysis.sampling.unfinished) if analysis.sampling else 0,
        h=[int(h) for h in points],
        values=[float(point.value) for point in points.values()],
        intervals=None
        if analysis.exact
        else [[float(point.low), float(point.high)] for point in points.values()],
    )
