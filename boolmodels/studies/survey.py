"""What a model without outputs does, where its attractors are too many to tell that."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from boolmodels.compiler.network import Network, Output, Table
from boolmodels.results.analysis import Analysis
from boolmodels.results.options import Options, Progress, silent

_FATES = re.compile("phenotype|apopto|prolif|surviv|arrest|death|necro|senesc|migrat", re.I)
_MOST_NODES = 24  # twice what a report shows, since some prove constant
_FEW_ATTRACTORS = 16  # so few fit a report, and speak for themselves
_SAMPLES = 2048  # for intervals of about two percentage points either way


def is_fate_name(node: str) -> bool:
    """Whether a node is called like something that a modeller would watch."""
    return bool(_FATES.search(node))


def unread_nodes(network: Network) -> list[str]:
    """Those that no other rule reads, without the inputs."""
    readers, inputs = _readers(network), set(network.inputs)
    return [node for node in network.space.nodes if not readers[node] and node not in inputs]


def stand_in_outputs(network: Network) -> Network:
    """With outputs that nobody chose: nodes named like fates, unread ones, then the most read."""
    space, readers, inputs = network.space, _readers(network), set(network.inputs)
    nodes = [node for node in space.nodes if node not in inputs]
    nodes.sort(key=lambda node: (not is_fate_name(node), readers[node] > 0, -readers[node]))

    def output(node: str) -> Output:
        below = [Table((), 1)] * space.lowest.get(node, 0)
        return Output(node, (*below, *(Table((b,), 0b10) for b in space.bits[space.index[node]])))

    return replace(network, outputs=tuple(map(output, nodes[:_MOST_NODES])))


def survey(analysis: Analysis, progress: Progress = silent) -> Analysis | None:
    """A quick second analysis, with stand-in outputs. None where the first says enough."""
    from boolmodels.engines.choice import analyze_network

    if analysis.outputs or analysis.attractor_count <= _FEW_ATTRACTORS:
        return None
    network = stand_in_outputs(analysis.network)
    if not network.outputs or analysis.weight_of_first(10) >= 0.9:
        return None
    given = analysis.options
    options = Options(
        "sampled",
        pret=False,
        samples=min(given.samples or _SAMPLES, _SAMPLES),
        seed=given.seed,
        max_steps=given.max_steps,
        threads=given.threads,
    )
    found = analyze_network(network, options, progress)
    return found if found.phenotypes else None


def _readers(network: Network) -> Counter[str]:
    """By node, how many other nodes read it."""
    space = network.space
    owner = [node for node, bits in zip(space.nodes, space.bits, strict=True) for _ in bits]
    links = {
        (owner[source], owner[bit])
        for bit, sources in enumerate(network.regulators)
        for source in sources
    }
    return Counter(source for source, reader in links if source != reader)
