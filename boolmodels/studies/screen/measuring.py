"""Analyses many mutants of one network, on all cores or a cluster."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import cast

from boolmodels.compiler.clamping import clamped
from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.states import spell_clamps
from boolmodels.engines.choice import analyze_network
from boolmodels.results.options import Options
from boolmodels.studies.batch.runs import Job, Record, Runner
from boolmodels.studies.screen.comparison import ReducedBaseline
from boolmodels.studies.screen.mutants import Mutant
from boolmodels.studies.screen.outputs import Aim, described, measured_outputs
from boolmodels.studies.screen.panel import Clamps, MutantPanel
from boolmodels.studies.screen.records import packed, unpacked
from boolmodels.studies.screen.scores import Score

_Recipe = tuple[Network, Mapping[str, int]]
"""A network, and what a worker has yet to clamp in it."""

# In states visited, at about 0.2 microseconds each without the kernels.
_OVERHEAD_OF_AN_ANALYSIS = 1 << 14
_WORTH_WORKERS = 1 << 23
_LARGEST_FOR_A_WORKER = 1 << 26
"""A larger enumeration is threaded itself, and several side by side could exhaust the memory."""
_BATCHES = 200
_LARGEST_BATCH = 16


@dataclass(frozen=True)
class Cohort:
    """Mutants that are all analysed alike."""

    panel: MutantPanel
    network: Network
    """That of the panel, or the part of it that matters."""
    aim: Aim
    options: Options
    settings: Mapping[str, object]
    """All that decides the results of the screen, for its checkpoint."""
    comparison: Callable[[tuple[str, ...]], ReducedBaseline] | None = None
    """Without an aim: the unchanged model without some nodes."""
    mark: str = ""
    """Tells its records from those of another series of the same screen."""

    def measure(
        self, clamps: Sequence[Clamps], runner: Runner, enumerated: bool = False
    ) -> tuple[dict[Clamps, Mutant], int]:
        """The mutants, and how many of them came from the checkpoint.

        `enumerated` says that `auto` is expected to visit every state.
        """
        by_key = {self._key(own): own for own in clamps}
        states = feedback_core(self.network).network.space.size
        work = states << 5 * (self.network.update == "asynchronous")
        light = len(clamps) * (work + _OVERHEAD_OF_AN_ANALYSIS) < _WORTH_WORKERS
        enumerated = enumerated or self.options.method == "exhaustive"
        threaded = enumerated and states > _LARGEST_FOR_A_WORKER
        in_process = (light or threaded) and not runner.scheduler
        options = replace(
            self.options, threads=runner.threads if in_process else 1, repeated=not light
        )

        def job(keys: Sequence[str]) -> Job:
            own = {key: self._recipe(by_key[key]) for key in keys}
            compare = self.comparison
            against = {key: compare(_fixed(by_key[key])) for key in keys} if compare else {}
            return partial(_measure, own, self.aim, options, against)

        batch = min(max(len(clamps) // _BATCHES, 1), _LARGEST_BATCH)
        stage = "analysing mutants" if not self.mark else "looking again at the best"
        records, resumed = runner.run(stage, self.settings, list(by_key), job, batch, in_process)
        return {by_key[key]: unpacked(record) for key, record in records}, resumed

    def _key(self, clamps: Clamps) -> str:
        if self.panel.is_plain(clamps):
            index = self.network.space.index
            return self.mark + ",".join(f"{index[node]}={level}" for node, level in clamps)
        # Its rules may be some that the unchanged model's settings say nothing of.
        own = checkpoint_settings(self.panel.compiled(clamps), self.aim, self.options)
        return f"{self.mark}{spell_clamps(dict(clamps))} {_digest(ascii(own))}"

    def _recipe(self, clamps: Clamps) -> _Recipe:
        if self.panel.is_plain(clamps):
            return self.network, cast(dict[str, int], dict(clamps))
        return self.panel.compiled(clamps), {}


def _fixed(clamps: Clamps) -> tuple[str, ...]:
    return tuple(node for node, clamp in clamps if isinstance(clamp, int))


def checkpoint_settings(network: Network, aim: Aim, options: Options) -> dict[str, object]:
    """A part that an experiment lacks has no key, as in the checkpoints of earlier releases."""
    outputs = [(name, _spelled(thresholds)) for name, thresholds in network.outputs]
    nodes, highest = network.space.nodes, network.space.highest
    space = f"StateSpace(nodes={nodes!a}, highest={highest!a})"
    rates = [
        (node, [(_spelled(conditions), values) for conditions, values in both])
        for node, both in sorted(network.rates.items())
    ]
    ranges = {node: ends for node, ends in network.ranges.items() if node in nodes}
    parts = {"start": _spelled_start(network), "rates": rates, "ranges": sorted(ranges.items())}
    if isinstance(aim, Score):
        parts["score"] = sorted(aim.factors.items()), aim.constant
    return {
        "command": "screen",
        "format": 1,  # of the records. The release is left out, so that a later one resumes
        "model": _digest(f"({network.digest!a}, {space}, {network.held}, {outputs!a})"),
        "update": network.update,
        "target": {} if isinstance(aim, Score) else dict(aim),
        **{name: _digest(ascii(part)) for name, part in parts.items() if part},
        **{
            name: value
            for name, value in asdict(options).items()
            if name in ("method", "samples", "seed", "max_steps", "effort")
        },
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _spelled(tables: Sequence[Table]) -> list[tuple[tuple[int, ...], str]]:
    return [(table.inputs, hex(table.bits)) for table in tables]


def _spelled_start(network: Network) -> object:
    """By what it means, so that the order of its items does not matter."""
    if network.start is None or network.starts_uniformly:
        return None
    start = network.start
    mixtures = [[(weight, sorted(own.items())) for weight, own in each] for each in start.mixtures]
    return sorted(start.chances.items()), sorted(mixtures), start.others_random


def _measure(
    recipes: Mapping[str, _Recipe],
    aim: Aim,
    options: Options,
    against: Mapping[str, ReducedBaseline],
) -> list[Record]:
    records: list[Record] = []
    for key, (network, fix) in recipes.items():
        mutant = clamped(network, fix)
        if aim:
            found = measured_outputs(mutant, aim, options)
        else:
            found = _compared(mutant, options, against[key])
        records.append([key, packed(found)])
    return records


def _compared(mutant: Network, options: Options, comparison: ReducedBaseline) -> Mutant:
    if not mutant.flippable:
        options = replace(options, pret=False, h=None)
    # Free inputs need no names here, and without them no work goes into conditions.
    inputs = mutant.inputs if mutant.held else ()
    analysis = analyze_network(replace(mutant, inputs=inputs, states={}), options)
    return comparison.compared(described(mutant, analysis.outcomes, analysis.method, {}), analysis)
