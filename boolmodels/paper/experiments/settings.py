"""How much work a run does, and the measurements that several topics share.

Every network and every sample comes from a seed that is counted up from 0. None was chosen for
its result, except by the searches that say so.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import count, islice
from typing import TypeVar

from boolmodels.compiler.compile import compile_model
from boolmodels.engines.choice import analyze_network
from boolmodels.model.model import Model
from boolmodels.paper.findings import Panel, Plate, PlotLine
from boolmodels.results.analysis import Analysis
from boolmodels.results.curve import Curve
from boolmodels.results.options import Options, Progress
from boolmodels.studies.batch.parallel import completed
from boolmodels.studies.random.ensemble import Ensemble, Plan, run_plan
from boolmodels.studies.random.generators import RandomNetworks
from boolmodels.studies.structure.relevance import partition

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Settings:
    quick: bool
    threads: int
    progress: Progress

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def each(self, work: Callable[[T], R], tasks: Sequence[T], batch: int = 1) -> list[R]:
        """Like `map`, on all cores, with `batch` tasks sent to a worker at a time."""
        batches = [(at, tasks[at : at + batch]) for at in range(0, len(tasks), batch)]
        results: dict[int, list[R]] = {}
        with closing(completed(partial(_map_batch, work), batches, self.threads)) as finished:
            for at, part in finished:
                results[at] = part
                self.progress("", len(results) / len(batches))
        return [result for at in sorted(results) for result in results[at]]

    def ensemble(self, plan: Plan, networks: int) -> Ensemble:
        return run_plan(plan, networks, self.threads, progress=self.progress)

    def survey(self, n: int, k: float, networks: int, samples: int = 256) -> Ensemble:
        """Many networks, each sampled roughly at h = 1, 2, 3 and N/2."""
        steps = self.size(100_000, 20_000)
        plan = Plan(RandomNetworks(n, k), 0, "sampled", samples, steps, (0, 1, 2, 3, n // 2))
        return self.ensemble(plan, networks)

    def curve(self, model: Model) -> Curve:
        """Sampled, from another seed than any search or survey uses for this network."""
        n = len(model.rules)
        options = Options(
            "sampled",
            fragility=False,
            samples=self.size(10_000, 500),
            seed=2**40,
            h=tuple(h for h in range(n + 1) if h <= 10 or h % (1 if n < 100 else 5) == 0),
            threads=self.threads,
        )
        return curve_of(analyze_network(compile_model(model), options))

    def three_examples(
        self, name: str, kind: str, family: RandomNetworks
    ) -> tuple[Plate, dict[str, Model]]:
        """The curves of the first three seeds whose rules do not freeze every node."""
        models = {seed: family.model(seed) for seed in islice(_unfrozen_seeds(family), 3)}
        curves = [PlotLine.of(f"seed {seed}", self.curve(model)) for seed, model in models.items()]
        figure = Plate(name, f"Three {kind} networks, {family}", [Panel(curves)])
        return figure, {f"{kind}-seed-{seed}": model for seed, model in models.items()}


def exactly(model: Model) -> Analysis:
    return analyze_network(compile_model(model), Options("exhaustive", fragility=False))


def curve_of(analysis: Analysis) -> Curve:
    assert analysis.pret is not None
    return analysis.pret


def _unfrozen_seeds(family: RandomNetworks) -> Iterator[int]:
    return (seed for seed in count() if partition(family.network(seed)).relevant)


def _map_batch(work: Callable[[T], R], batch: tuple[int, Sequence[T]]) -> tuple[int, list[R]]:
    return batch[0], [work(task) for task in batch[1]]
