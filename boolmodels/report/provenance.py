"""What every result says about its experiment, so that it can be reproduced, and the JSON that
several commands share.
"""

from __future__ import annotations

from collections.abc import Iterable

from boolmodels.compiler.network import Network
from boolmodels.model.model import Parameters
from boolmodels.report.document import Block, Code, Section
from boolmodels.report.formatting import assignments, counted, listed
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import Phenotype
from boolmodels.version import __version__

_MOST_STATES_SPELLED = 1 << 30


def preamble(network: Network, parameters: Parameters | None = None) -> dict[str, object]:
    """The first keys of a JSON result."""
    levels = {node: len(bits) for node, bits in network.levels.items()}
    return {
        "format": 1,
        "version": __version__,
        "update": network.update,
        "model": {
            "name": network.name,
            "nodes": network.space.nodes,
            "inputs": network.inputs,
            "fixed": {node: int(value) for node, value in network.fixed.items()},
            "parameters": parameters or network.parameters,
            "hash": network.digest,
            **({"levels": levels} if levels else {}),
            **({"inputs_held": True} if network.held else {}),
        },
    }


def with_interval(estimate: Estimate | None) -> dict[str, object] | None:
    """`value`, `low` and `high`, as JSON."""
    return estimate._asdict() if estimate else None


def extent(network: Network) -> str:
    """`11 nodes, 2,048 states, synchronous updates`, to stand beside the model's name."""
    space = network.space
    states = counted(space.size, "state")
    if space.is_boolean and space.size > _MOST_STATES_SPELLED:
        states = f"2^{len(space)} states"
    return f"{counted(len(space), 'node')}, {states}, {network.update} updates"


def setting_lines(network: Network, room: int = 140, *, scheme: bool = True) -> list[str]:
    """What changes every number: the scheme, the inputs, the fixed nodes, and the levels.

    The usual scheme goes without saying. Give `scheme=False` under a heading that names it.
    """
    lines = []
    if scheme and network.update == "asynchronous":
        lines.append("Asynchronous updates: one node at a time, chosen at random.")
    if network.inputs:
        mode = "held" if network.held else "left free"
        lines.append(f"Inputs, {mode}: {listed(network.inputs, room)}.")
    if network.fixed:
        lines.append(f"Fixed, and not counted: {listed(assignments(network.fixed), room)}.")
    if network.levels:
        ranges = [f"{node} 0..{len(bits)}" for node, bits in network.levels.items()]
        lines.append(f"Levels: {listed(ranges, room)}.")
    return lines


def curve_data(curve: Curve) -> list[dict[str, object]]:
    return [
        {"h": h, "value": float(value), "low": float(low), "high": float(high)}
        for h, (value, low, high) in curve.points.items()
    ]


def phenotypes_data(phenotypes: Iterable[Phenotype]) -> list[dict[str, object]]:
    return [
        {
            "values": dict(phenotype.values),
            "weight": phenotype.weight.value,
            "weight_low": phenotype.weight.low,
            "weight_high": phenotype.weight.high,
        }
        for phenotype in phenotypes
    ]


def reproduction(command: str, *more: Block) -> Section:
    """The end of a page. `command` is the command line that gives its result."""
    return Section("To reproduce", f"with boolmodels {__version__}", [Code(command), *more])
