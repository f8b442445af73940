"""What every result says about its experiment, so that it can be reproduced, and the JSON that
several commands share.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from textwrap import fill

from boolmodels.compiler.network import Network
from boolmodels.model.model import Parameters
from boolmodels.model.starts import Start
from boolmodels.report.document import Block, Caution, Code, Section
from boolmodels.report.formatting import assignments, counted, fitted, listed, percent, shortened
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import Phenotype
from boolmodels.version import __version__

_MOST_STATES_SPELLED = 1 << 30
_MOST_KINDS = 6  # of the chances with which nodes start


def preamble(network: Network, parameters: Parameters | None = None) -> dict[str, object]:
    """The first keys of a JSON result. What only some experiments have is absent from the rest."""
    space = network.space
    unusual = {
        "levels": {node: space.levels[space.index[node]][-1] for node in network.levels},
        "inputs_held": network.held,
        "ranges": network.ranges,
        "rates": _rated(network),
    }
    return {
        "format": 1,
        "version": __version__,
        "update": network.update,
        **({"start": start_name(network)} if network.start else {}),
        "model": {
            "name": network.name,
            "nodes": space.nodes,
            "inputs": network.inputs,
            "fixed": {node: int(value) for node, value in network.fixed.items()},
            "parameters": parameters or network.parameters,
            "hash": network.digest,
            **{key: value for key, value in unusual.items() if value},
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


def setting_lines(
    network: Network, room: int = 140, *, scheme: bool = True, start: bool = True
) -> list[str]:
    """What changes every number: the scheme, the start, the inputs, clamps, levels and rates.

    The usual scheme and start go without saying. Give `scheme=False` under a heading that names
    it, and `start=False` for a result that does not depend on the network's start.
    """
    lines = []
    if scheme and network.update == "asynchronous":
        lines.append("Asynchronous updates: one node at a time, chosen at random.")
    if start and network.start:
        lines += _start_lines(network, network.start, room)
    elif network.inputs:
        mode = "held" if network.held else "left free"
        lines.append(f"Inputs, {mode}: {listed(network.inputs, room)}.")
    spans = {
        node: f"{node} {levels[0]}..{levels[-1]}"
        for node in network.levels
        for levels in [network.space.levels[network.space.index[node]]]
    }
    lists = {
        "Fixed, and not counted": assignments(network.fixed),
        "Held within a range": [spans[node] for node in spans if node in network.ranges],
        "Levels": [spans[node] for node in spans if node not in network.ranges],
        "Rates other than 1": _rated(network),
    }
    return lines + [f"{title}: {listed(names, room)}." for title, names in lists.items() if names]


def start_name(network: Network) -> str:
    """As the user gave it. Empty if there is none."""
    return (network.start.text or "a given start") if network.start else ""


def from_start(network: Network, room: int = 40) -> str:
    """`, from Resting,TNF`, to end a title with."""
    return f", from {shortened(start_name(network), room)}" if network.start else ""


def with_clamps(network: Network, room: int = 40) -> str:
    """`, with A=0, p53=0..1`, to end a title with."""
    ranges = [f"{node}={low}..{high}" for node, (low, high) in network.ranges.items()]
    clamps = listed([*assignments(network.fixed), *ranges], room)
    return clamps and f", with {clamps}"


def figure_title(network: Network) -> str:
    """The model, its start and its clamps, in lines that fit over a figure."""
    start = "" if start_name(network) == f"{network.name}.cfg" else from_start(network)
    name, setting = shortened(network.name, 60), start + with_clamps(network, 36)
    if len(name + setting) <= 66:
        return name + setting
    return f"{name}\n{fill(setting.removeprefix(', '), 66)}"


def random_start_lines(network: Network, room: int = 140) -> list[str]:
    """For a result whose weights are those of random starts: what else the model offers."""
    if network.start or not network.space.nodes:
        return []
    if not (offered := network.start_names):
        return ["From random starts; --from chooses others, such as --from off."]
    return [f"From random starts. The model offers --from {listed(offered, room)}."]


def coding_cautions(network: Network, room: int = 140) -> list[Caution]:
    """For a model that another tool made Boolean, with `X_b1` and `X_b2` in place of `X`."""
    names = {*network.space.nodes, *network.fixed} - network.levels.keys()
    stems = [node[:-3] for node in (*network.space.nodes, *network.fixed) if node.endswith("_b2")]
    coded = [
        stem
        for stem in stems
        if {f"{stem}_b1", f"{stem}_b2"} <= names
        and not network.fixed.get(f"{stem}_b1", 0)
        and network.fixed.get(f"{stem}_b2", 1)
    ]
    if not coded:
        return []
    first = fitted(coded[0], room)
    return [
        Caution(
            f"The levels of {listed(coded, room // 2)} seem coded as Boolean nodes. Some states, "
            f"such as {first}_b2 on with {first}_b1 off, stand for no level, yet they count here: "
            "the original model with levels may give other results."
        )
    ]


def _start_lines(network: Network, start: Start, room: int) -> Iterator[str]:
    inputs = set(network.inputs)
    others = [node for node in network.space.nodes if node not in inputs]
    kinds = _by_chances(network, others)
    usual = kinds.pop("random" if start.others_random else "off", None)
    parts = [f"{listed(nodes, room)} {kind}" for kind, nodes in kinds.items()]
    if len(parts) > _MOST_KINDS:
        parts[_MOST_KINDS:] = [f"{counted(len(parts) - _MOST_KINDS, 'more setting')}"]
    if usual:
        which = "the rest" if parts else "all but the inputs" if inputs else "all nodes"
        parts.append(f"{which} {'random' if start.others_random else 'off'}")
    name = shortened(start_name(network), max(room, 40))
    yield f"From {name}: {'; '.join(parts)}." if parts else f"From {name}."
    if inputs:
        kinds = _by_chances(network, network.inputs)
        words = "; ".join(f"{listed(nodes, room)} {kind}" for kind, nodes in kinds.items())
        yield f"Inputs{', held' * network.held}: {words}."
    if tied := [node for shares in start.mixtures for node in shares[0].chances]:
        yield f"The start is a mixture, which ties together {listed(tied, room)}."


def _by_chances(network: Network, nodes: Iterable[str]) -> dict[str, list[str]]:
    """By `on`, `off`, `at 2`, `random` or `on in 30%`: the nodes that start so."""
    kinds: dict[str, list[str]] = {}
    for node in nodes:
        levels = network.space.levels[network.space.index[node]]
        chances = dict(zip(levels, network.start_chances(node), strict=True))
        words = [
            (f"at {level}" if node in network.levels else "on")
            + f" in {percent(chance).replace('.0%', '%')}" * (chance < 1)
            for level, chance in chances.items()
            if level and chance
        ]
        kind = "random" if len(set(chances.values())) == 1 else " and ".join(words) or "off"
        kinds.setdefault(kind, []).append(node)
    return dict(sorted(kinds.items(), key=lambda kind: (kind[0] == "off", kind[0] != "on")))


def _rated(network: Network) -> list[str]:
    space = network.space
    pairs = zip(space.nodes, space.bits, strict=True) if network.rates else ()
    return [node for node, bits in pairs if any(bit in network.rates for bit in bits)]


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
