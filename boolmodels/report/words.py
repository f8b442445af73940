"""Phenotypes, attractors and states in a few words."""

from __future__ import annotations

from collections.abc import Mapping

from boolmodels.compiler.network import Network
from boolmodels.report.document import Remark
from boolmodels.report.formatting import count, interval, listed
from boolmodels.results.attractor import VARIES, Attractor
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, is_on


def phenotype_words(values: Mapping[str, str], room: int = 120) -> str:
    """`Arrest, p53=2 on; Death oscillating`, or `all off`. Outputs that are off go unnamed."""
    on = [name if at == "on" else f"{name}={at}" for name, at in values.items() if is_on(at)]
    moving = [name for name, fate in values.items() if fate == OSCILLATING]
    if len(moving) == len(values) > 2:
        return "all oscillating"
    parts = [f"{listed(on, room)} on"] if on else []
    parts += [f"{listed(moving, room)} oscillating"] if moving else []
    return "; ".join(parts) or (
        f"{listed(list(values), room)} off" if len(values) == 1 else "all off"
    )


def target_words(target: Mapping[str, str]) -> str:
    """`Death on and p53 at 2`."""
    return " and ".join(f"{name} {'at ' * fate.isdigit()}{fate}" for name, fate in target.items())


def attractor_words(attractor: Attractor) -> str:
    """`fixed point G1`, `cycle of 3 states`, or `set of 112 states`."""
    name = f" {attractor.name}" if attractor.name else ""
    if attractor.length == 1:
        return f"fixed point{name}"
    size = "uncounted" if attractor.length is None else count(attractor.length)
    return f"{'cycle' if attractor.is_cycle else 'set'}{name} of {size} states"


def active_nodes(network: Network, pattern: str) -> list[str]:
    """`A`, or `p53=2` with levels, for each node that stands above 0. Inputs come first."""
    space, inputs = network.space, set(network.inputs)
    levels = zip(space.nodes, pattern, strict=True)
    return [
        f"{node}={level}" if node in network.levels else node
        for node, level in sorted(levels, key=lambda one: one[0] not in inputs)
        if level not in ("0", VARIES)
    ]


def oscillating_nodes(network: Network, attractor: Attractor, pattern: str) -> dict[str, str]:
    """Each by its name, with its span if it has levels and all states are at hand: `Cro 2..3`."""
    names = {}
    for at, node in enumerate(network.space.nodes):
        if pattern[at] == VARIES:
            names[node] = node
            if node in network.levels and not attractor.states_cut:
                levels = [state[at] for state in attractor.states]
                names[node] += f" {min(levels)}..{max(levels)}"
    return names


def level_word(network: Network, node: str, level: int) -> str:
    """`on` or `off`, or the digit if the node has levels."""
    return str(level) if node in network.levels else "on" if level else "off"


def mean_words(mean: Estimate) -> str:
    """A mean level: `1.25`, or `1.21-1.30` if it is estimated."""
    return f"{float(mean.value):.2f}" if mean.exact else interval(mean.low, mean.high, 2)


def cut_sizes(shown: int, measured: int) -> Remark:
    """What a table of `thinned` values of h covers."""
    return Remark(f"Shown: {shown} of the {measured:,} sizes measured; --format json gives all.")
