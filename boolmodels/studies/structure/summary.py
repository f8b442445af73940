"""The frozen core, the relevant components and the sensitivity: proved, and observed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from boolmodels.arguments import require_callable, require_whole, switch
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.model.model import Fix, Model
from boolmodels.model.validation import require_model
from boolmodels.records import dataclass
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import VARIES, Attractor
from boolmodels.results.display import Result
from boolmodels.results.options import Options, Progress, silent
from boolmodels.studies.structure.relevance import Component, Partition, partition
from boolmodels.studies.structure.sensitivity import Sensitivity, average_sensitivity

MAX_OBSERVED_NODES = 20_000
_MAX_EXHAUSTIVE_NODES = 22
_ASYNCHRONOUS_EFFORT = 0.1
_NODE_UPDATES = 2_000_000
"""For walking along the attractors, which is done in plain Python."""


@dataclass(frozen=True)
class Observation:
    """The nodes that had one value on the attractors looked at, and what is relevant without them.

    This finds what constant propagation cannot, such as a loop that freezes itself.

    Attributes:
        partition: The nodes by their part, once those are taken to be frozen.
        attractors: How many were looked at.
        starts: The random starts from which they were found. None if all states were tried.
        complete: Whether every state of every attractor of the network was looked at.
    """

    partition: Partition
    attractors: int
    starts: int | None
    complete: bool


@dataclass(frozen=True, repr=False)
class Structure(Result):
    """The frozen core, the relevant components and the sensitivity of a model.

    Attributes:
        frozen: The nodes that are proved to come to one value from every start, and that value.
        relevant: The other nodes that lie on a feedback loop or lead to one.
        components: Their connected groups, largest first.
        proved: All of that, by constant propagation. It holds under both update schemes. Nodes
            that it calls relevant may yet freeze in another way.
        sensitivity: How far one flip spreads in one step.
        observed: What the attractors show beyond the proof, if they were looked at.
        not_observed: Why they were not.
        seed: That of what was sampled.
        notes: What the model says that has no bearing here, such as its start.
    """

    network: Network
    proved: Partition
    sensitivity: Sensitivity
    observed: Observation | None = None
    not_observed: str = ""
    seed: int = 0
    notes: tuple[str, ...] = ()

    _report = "boolmodels.report.structure"

    @property
    def frozen(self) -> Mapping[str, int]:
        return self.proved.frozen

    @property
    def relevant(self) -> tuple[str, ...]:
        return self.proved.relevant

    @property
    def components(self) -> tuple[Component, ...]:
        return self.proved.components

    def __repr__(self) -> str:
        return f"<Structure of {self.network.name!r}: {repr(self.proved)[1:]}"


def structure(
    model: Model | Network,
    *,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    observe: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> Structure:
    """Find the frozen core, the relevant components and the average sensitivity.

    Args:
        model: The model.
        fix: Clamps, as for `analyze`.
        inputs: `on` and `off` clamp all inputs, and `held` spares them the flips.
        update: The scheme whose attractors are observed. By default, the model's own.
        observe: Whether to look at attractors, beyond what the rules prove.
        seed: For what is sampled: the attractors of a large model, and very wide rules.
        progress: Called now and then with what is being done and the share that is finished.

    Returns:
        What is proved, and what was observed.

    Raises:
        OptionError: An argument cannot be used.

    Example:
        >>> found = boolmodels.structure(boolmodels.load("yeast.bn"))
        >>> found.frozen, len(found.observed.partition.frozen)
        ({'Cln3': False}, 6)
    """
    require_whole("seed", seed, 0)
    require_callable("progress", progress)
    if isinstance(model, Network) and not fix and inputs == "free" and update is None:
        network, has_rates = model, bool(model.rates)
    else:
        experiment = Experiment.of(require_model(model), None, fix, inputs, update)
        network, has_rates = experiment.network, bool(experiment.model.rates)
    notes = []
    if not network.starts_uniformly:
        notes.append(f"the structure is that of all states, whatever the start of {network.name}")
    if has_rates:
        notes.append(f"the rates of {network.name} bear on its structure only where they are 0")
    network = replace(network, start=None, rates={})
    proved, seed = partition(network), int(seed)
    found = Structure(
        network, proved, average_sensitivity(network, seed), seed=seed, notes=tuple(notes)
    )
    if not switch("observe", observe):
        return replace(found, not_observed="not asked for")
    if not proved.relevant:
        return replace(found, not_observed="the rules already freeze every node")
    if len(network) > MAX_OBSERVED_NODES:
        reason = f"attractors are not sought above {MAX_OBSERVED_NODES:,} nodes"
        return replace(found, not_observed=reason)
    observed = _observe(replace(network, outputs=()), proved, seed, progress)
    reason = "" if observed else "no run reached an attractor within its steps"
    return replace(found, observed=observed, not_observed=reason)


def _observe(
    network: Network, proved: Partition, seed: int, progress: Progress
) -> Observation | None:
    affordable = _NODE_UPDATES // (len(network) + len(network.wires))
    analysis = _attractors(network, proved, affordable, seed, progress)
    attractors = analysis.attractors[: max(affordable // 20, 1)]
    if not attractors:
        return None
    steps = affordable // len(attractors)
    patterns = [_pattern(attractor, steps) for attractor in attractors]
    constant = {
        bit: int(levels[0]) > at
        for bits, levels in zip(network.space.bits, zip(*patterns, strict=True), strict=True)
        if levels[0] != VARIES and len(set(levels)) == 1
        for at, bit in enumerate(bits)
    }
    cut = len(attractors) < analysis.attractor_count
    cut = cut or any(a.is_cycle and (a.length or 0) > steps for a in attractors)
    complete = analysis.complete and not cut
    return Observation(
        partition(network, constant),
        attractors=len(attractors),
        starts=analysis.sampling.starts if analysis.sampling and not complete else None,
        complete=complete,
    )


def _attractors(
    network: Network, proved: Partition, top: int, seed: int, progress: Progress
) -> Analysis:
    from boolmodels.compiler.core import feedback_core
    from boolmodels.engines.choice import analyze_network

    starts = 1024 if len(network) <= 1000 else 128
    options = Options(pret=False, top=top, samples=starts, seed=seed)
    if network.update == "asynchronous":
        options = replace(options, effort=_ASYNCHRONOUS_EFFORT)
    elif feedback_core(network).network.space.size <= 1 << _MAX_EXHAUSTIVE_NODES:
        options = Options("exhaustive", pret=False, top=top)
    else:
        steps = 2000 + 2 * len(proved.relevant)
        options = Options("sampled", pret=False, samples=starts, seed=seed, max_steps=steps)
    return analyze_network(network, options, progress)


def _pattern(attractor: Attractor, steps: int) -> str:
    """Of a cycle, over its first so many states."""
    if not attractor.is_cycle:
        return attractor.pattern
    histories = zip(*islice(attractor.walk(), steps), strict=True)
    return "".join(VARIES if len(set(history)) > 1 else history[0] for history in histories)
