"""An adaptive walk toward robustness, after Szejka and Drossel (2007).

The fitness is P_ret(1). Each step mutates one node, and keeps the mutant unless it is less fit.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from boolmodels.arguments import require_callable, require_whole
from boolmodels.compiler.compile import Scheme, compile_model
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.states import From
from boolmodels.compiler.tables import readable_rule
from boolmodels.engines.choice import analyze_network
from boolmodels.errors import OptionError
from boolmodels.model.expressions import Var
from boolmodels.model.levels import obeying_rates
from boolmodels.model.model import Model
from boolmodels.model.validation import require_model
from boolmodels.results.analysis import Analysis
from boolmodels.results.display import Result
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import Options, Progress, silent
from boolmodels.studies.random.draws import Draws
from boolmodels.studies.random.mutation import Kind, mutate

DEFAULT_STEPS = 2000
DEFAULT_SAMPLES = 256
MAX_EXACT_NODES = 20

_NODE_UPDATES_OF_A_RUN = 3_000_000
"""The default budget of a run during selection. A run that exceeds it counts as not returning."""
_CONFIRMATION = 16
"""The walk ends when this many times the usual samples show no failure that it could remove."""


class Step(NamedTuple):
    """One mutation that was tried.

    Attributes:
        number: Step 0 is the model as given.
        node: The node that mutated.
        mutation: `rewire`, `add input`, `remove input` or `new function`.
        accepted: Whether the mutant was kept.
        fitness: P_ret(1) of the network that went on. If sampled, it is a little high.
    """

    number: int
    node: str | None
    mutation: Kind | None
    accepted: bool
    fitness: Estimate


@dataclass(frozen=True, repr=False)
class Evolution(Result):
    """An adaptive walk, and the model at its end.

    Attributes:
        model: The evolved model.
        history: Each step, from step 0.
        before: The analysis of the model as given.
        after: That of the evolved one: exact, or from samples that had no part in the selection.
        changed: The nodes whose rules were mutated.
        ceiling: The highest possible fitness. It is below 1 with inputs, whose flips never return.
        reached_ceiling: Whether the walk ended there.
        seed: That of the walk.
        samples: For one measurement of the fitness. None if that was exact.
    """

    model: Model
    history: Sequence[Step]
    before: Analysis
    after: Analysis
    changed: tuple[str, ...]
    ceiling: float
    reached_ceiling: bool
    seed: int
    samples: int | None

    _report = "boolmodels.report.evolution"

    def __repr__(self) -> str:
        return f"<Evolution of {self.before.network.name!r}: {len(self.history) - 1} steps>"


def evolve(
    model: Model,
    steps: int = DEFAULT_STEPS,
    *,
    start: From | None = None,
    update: Scheme | None = None,
    seed: int = 0,
    samples: int = DEFAULT_SAMPLES,
    max_steps: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Evolution:
    """Mutate a Boolean model, and keep each mutant whose P_ret(1) is no lower.

    Inputs keep their rules, and no rule becomes constant.

    Args:
        model: The model to start from. It is not changed.
        steps: The most mutations to try.
        start: `others=random` sets aside a model's own start. Any other is refused.
        update: `synchronous` sets aside a model's own asynchronous scheme and its rates, which are
            refused. Rates of 0 become part of the rules.
        seed: The same seed gives the same walk.
        samples: Above 20 nodes: flips for one measurement of the fitness.
        max_steps: When sampling: the step budget of one run. One that exceeds it does not return.
        threads: Cores for the analyses before and after. They never change a result.
        progress: Called now and then with what is being done and the share that is finished.

    Returns:
        The evolved model, the history of the walk, and the analyses before and after it.

    Raises:
        OptionError: An argument cannot be used, the updates are asynchronous, or the model has
            levels or nothing that can mutate.

    Example:
        >>> walk = boolmodels.evolve(boolmodels.loop(7), steps=12, seed=1)
        >>> walk.before.pret[1] < walk.after.pret[1]
        True
    """
    require_model(model)
    require_callable("progress", progress)
    require_whole("steps", steps, 0)
    require_whole("samples", samples, 1)
    draws = Draws(seed, purpose=1)
    given = Experiment.of(model, start, update=update)
    _require_evolvable(given.network, has_rates=bool(model.rates) and update is None)
    first, model = replace(given.network, start=None), obeying_rates(model)
    network = replace(first, outputs=())
    inputs = set(network.self_copying)
    mutable = [node for node in range(len(network)) if node not in inputs]
    if not mutable or len(network) < 2:
        raise OptionError(
            f"{model.name} cannot evolve: that takes two nodes, and one that is not an input"
        )
    exact = len(network) <= MAX_EXACT_NODES
    fresh = Options(
        "exhaustive" if exact else "sampled",
        fragility=False,
        seed=seed,
        max_steps=max_steps,
        threads=threads,
        repeated=True,
    )
    fitness_of = _Fitness(network, fresh, samples)

    fitness = fitness_of.measure(network)
    history = [Step(0, None, None, True, fitness)]
    mutated: dict[int, Table] = {}
    while not (done := fitness_of.is_perfect(network, fitness)) and len(history) <= steps:
        progress(f"evolving, fitness {float(fitness.value):.3f}", len(history) / steps)
        node, kind, table = mutate(network, mutable, draws)
        mutant = replace(network, rules=(*network.rules[:node], table, *network.rules[node + 1 :]))
        fitness, rival = fitness_of.compare(network, fitness, mutant)
        # The lower end of the interval, so that runs that never finish count as failures.
        if accepted := rival.low >= fitness.low:
            network, fitness, mutated[node] = mutant, rival, table
        history.append(Step(len(history), network.nodes[node], kind, accepted, fitness))

    mutated = {node: table for node, table in mutated.items() if table != first.rules[node]}
    record = f"boolmodels evolve --steps {steps} --seed {seed}"
    record += (
        "" if exact else f" --samples {samples}" + f" --max-steps {max_steps}" * bool(max_steps)
    )
    record += " --update synchronous" * (
        given.model.update == "asynchronous" or bool(given.model.rates)
    )
    record += " --from others=random" * (start is not None)
    evolved = _evolved_model(model, mutated, record)
    return Evolution(
        evolved,
        history,
        before=analyze_network(first, fresh, progress),
        after=analyze_network(compile_model(evolved), fresh, progress),
        changed=tuple(network.nodes[node] for node in sorted(mutated)),
        ceiling=fitness_of.ceiling,
        reached_ceiling=done,
        seed=int(seed),
        samples=None if exact else int(samples),
    )


def _require_evolvable(network: Network, has_rates: bool) -> None:
    if network.levels:
        raise OptionError(
            f"{network.name} cannot evolve: the mutations are those of Boolean rules, and "
            f"`{next(iter(network.levels))}` has more than two levels"
        )
    if network.update == "asynchronous" or has_rates:
        cause = "under asynchronous updates" if network.update == "asynchronous" else "with rates"
        raise OptionError(
            f"{network.name} cannot evolve {cause}: selection is by the synchronous P_ret(1). "
            "Give --update synchronous to evolve it under synchronous updates"
        )
    if not network.starts_uniformly:
        raise OptionError(
            f"{network.name} cannot evolve from a chosen start: selection is by P_ret(1) from "
            "random states. Give --from others=random to evolve it from those"
        )


class _Fitness:
    """Measures P_ret(1). When sampling, no seed serves two steps, so no sample can be learnt."""

    def __init__(self, network: Network, fresh: Options, samples: int) -> None:
        self.ceiling = 1 - len(network.self_copying) / len(network)
        self._exact = fresh.method == "exhaustive"
        self._samples = samples
        self._seeds = count(fresh.seed * 2**32 + 2**31)  # far from the seed of the fresh analyses
        self._options = replace(fresh, top=0, threads=1)
        if not self._exact:
            steps = fresh.max_steps or max(_NODE_UPDATES_OF_A_RUN // len(network), 1000)
            self._options = replace(self._options, h=(1,), samples=samples, max_steps=steps)

    def measure(self, network: Network) -> Estimate:
        return self._measure(network, seed=next(self._seeds))

    def compare(
        self, network: Network, known: Estimate, mutant: Network
    ) -> tuple[Estimate, Estimate]:
        """Both on the same new samples: a lucky estimate that was kept would block the walk."""
        seed = next(self._seeds)
        own = known if self._exact else self._measure(network, seed=seed)
        return own, self._measure(mutant, seed=seed)

    def is_perfect(self, network: Network, known: Estimate) -> bool:
        perfect = math.isclose(known.value, self.ceiling)
        if self._exact or not perfect:
            return perfect
        more = self._measure(network, next(self._seeds), self._samples * _CONFIRMATION)
        return math.isclose(more.value, self.ceiling)

    def _measure(self, network: Network, seed: int, samples: int | None = None) -> Estimate:
        options = replace(self._options, seed=seed, samples=samples or self._options.samples)
        curve = analyze_network(network, options).pret
        assert curve is not None
        return curve.points[1]


def _evolved_model(model: Model, mutated: Mapping[int, Table], record: str) -> Model:
    """Unchanged rules stay as written. What was said of the old dynamics no longer holds."""
    nodes = [Var(node) for node in model.rules]
    rules = {nodes[node].name: readable_rule(table, nodes) for node, table in mutated.items()}
    name = f"{model.name}, evolved"
    ancestor = model.metadata.get("made_by", model.name)
    return Model(
        name,
        {**model.rules, **rules},
        outputs=model.outputs,
        metadata={"name": name, "evolved_from": ancestor, "made_by": record},
        comments={node: text for node, text in model.comments.items() if node not in rules},
    )
