"""Chooses the engine."""

from __future__ import annotations

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network
from boolmodels.engines.analysis import Analysis
from boolmodels.engines.exhaustive.engine import exhaustive_census
from boolmodels.engines.lifting import exact_analysis
from boolmodels.engines.options import Options, Progress, silent


def prefer_kernels() -> None:
    """Use the compiled kernels for small networks too, in a process that will analyse many."""


def analyze_network(
    network: Network, options: Options | None = None, progress: Progress = silent
) -> Analysis:
    options = options or Options()
    core = feedback_core(network)
    states = {name: core.project(state) for name, state in network.states.items()}
    census = exhaustive_census(core.network, options, states.values(), progress, False)
    return exact_analysis(
        network, core, census, states, options, "exhaustive", "small enough to visit every state"
    )
