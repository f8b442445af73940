"""The signed wiring as a diagram, and what can be painted on it: a state, an attractor, or how
fragile each node is.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.model.model import Model
from boolmodels.report.analysis.attractors import pattern_of
from boolmodels.report.document import BOX_LINE, EFFECTS, OFF, ON, VARYING, Box, Diagram, Link, tint
from boolmodels.report.formatting import (
    count,
    is_vague,
    listed,
    percent,
    printable,
    text_width,
    written,
)
from boolmodels.report.graph.wiring_layout import as_drawn, in_layers
from boolmodels.report.provenance import from_start, start_name
from boolmodels.report.words import attractor_words, mean_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import VARIES
from boolmodels.results.estimate import Estimate
from boolmodels.studies.wiring_graph import regulations

MOST_NODES = 400
"""Beyond this a picture is too large to read, and shows the best connected."""

_LONGEST_LINE = 16
_WHITE = "#FFFFFF"


class Mark(NamedTuple):
    """What is painted on one node."""

    fill: str
    words: str
    """For a tooltip, and for other programs."""
    note: str = ""
    """A line below its name."""


class Paint(NamedTuple):
    subject: str
    """What it shows, to end a title with."""
    marks: Mapping[str, Mark]
    keys: Mapping[str, str]
    """By colour, its meaning."""


def pattern_paint(network: Network, pattern: str, subject: str) -> Paint:
    """`pattern` has a digit or `*` for each unfixed node."""
    marks = {
        node: Mark(VARYING, "oscillating") if mark == VARIES else _level(network, node, int(mark))
        for node, mark in zip(network.space.nodes, pattern, strict=True)
    }
    return _with_keys(subject, marks, "oscillating")


def start_paint(network: Network) -> Paint:
    """The network's start, which is mostly one state."""
    marks = {}
    for node, levels in zip(network.space.nodes, network.space.levels, strict=True):
        chances = dict(zip(levels, network.start_chances(node), strict=True))
        level, on = max(chances, key=chances.__getitem__), percent(1 - chances.get(0, 0))
        is_certain = chances[level] == 1
        marks[node] = (
            _level(network, node, level) if is_certain else Mark(VARYING, f"on in {on}", on)
        )
    return _with_keys(start_name(network), marks, "on with this chance")


def attractor_paint(analysis: Analysis, rank: int) -> Paint:
    """`rank` counts from 1, as in the report of `analyze`."""
    network, attractor = analysis.network, analysis.attractors[rank - 1]
    weight = written(Estimate(attractor.weight, *attractor.weight_interval)).words
    subject = f"attractor {rank}: {attractor_words(attractor)}, weight {weight}"
    subject += f"\n{network.update} updates{from_start(network)}"
    paint = pattern_paint(network, pattern_of(attractor, network), subject)
    activity = {} if attractor.states_cut and attractor.is_cycle else attractor.activity or {}
    shares = {
        node: "~" * (not share.exact) + percent(share.value)
        for node, share in activity.items()
        if paint.marks[node].fill == VARYING and not is_vague(share.low, share.high)
    }
    timed = {n: Mark(VARYING, f"oscillating, on {s} of the time", s) for n, s in shares.items()}
    for node in timed.keys() & network.levels.keys():
        mean = mean_words((attractor.mean_level or {})[node])
        timed[node] = Mark(VARYING, f"oscillating, at a mean level of {mean}", f"mean {mean}")
    varying = "oscillating" + ", and on for this share of the time" * bool(timed)
    return _with_keys(subject, {**paint.marks, **timed}, varying)


def fragility_paint(returns: Mapping[str, Estimate]) -> Paint:
    marks = {
        node: Mark(
            tint(VARYING, 0.75 * (1 - float(point.value))),
            f"returns with probability {'about ' * (not point.exact)}{float(point.value):.3f}",
        )
        for node, point in returns.items()
        if not is_vague(point.low, point.high)
    }
    return Paint("", marks, {tint(VARYING, 0.75): "the darker, the more fragile"})


def _level(network: Network, node: str, level: int) -> Mark:
    if node not in network.levels:
        return Mark(ON, "on") if level else Mark(OFF, "off")
    highest = network.space.levels[network.space.index[node]][-1]
    fill = tint(ON, 0.2 + 0.8 * level / highest) if level else OFF
    return Mark(fill, f"at level {level}", f"level {level}")


def _with_keys(subject: str, marks: Mapping[str, Mark], varying: str) -> Paint:
    varies = any(mark.fill == VARYING for mark in marks.values())
    return Paint(subject, marks, {ON: "on", OFF: "off"} | ({VARYING: varying} if varies else {}))


def wiring(model: Model, network: Network | None = None, paint: Paint | None = None) -> Diagram:
    """With all nodes, and not yet laid out. `network` gives the clamps and the outputs."""
    fixed, ranges = (network.fixed, network.ranges) if network else ({}, {})
    inputs, marks = set(model.inputs), dict(paint.marks if paint else {})
    outputs = {output.name for output in network.outputs} if network else set(model.outputs)
    for node, level in fixed.items():
        fill = (ON if paint and ON in paint.keys else _WHITE) if level else OFF
        marks[node] = Mark(fill, f"fixed at {level:d}", f"fixed at {level:d}")
    boxes = []
    for node in model.rules:
        fill, words, note = marks.get(node, Mark(_WHITE, ""))
        if node in ranges:
            note = f"{note}, " * bool(note) + "held in {}..{}".format(*ranges[node])
        elif not note and node in model.levels:
            note = f"0..{model.levels[node]}"
        role = "input" if node in inputs else "output" if node in outputs else ""
        boxes.append(Box(node, _lines(node), note, role, fill, words))

    index = {node: at for at, node in enumerate(model.rules)}
    effects = regulations(model)
    left = regulations(model, fixed) if fixed else effects
    links = []
    for (source, target), effect in (effects | left).items():
        is_cut = target in fixed or not (source in fixed or (source, target) in left)
        faint = is_cut or boxes[index[source]].fill == OFF
        links.append(Link(index[source], index[target], effect, faint))
    notes = []
    if any(link.faint for link in links):
        cut = ", or are cut by a clamp" * bool(fixed)
        notes.append(f"Faint links come from a node that is off{cut}.")
    title = (model.name or "Model") + (f"\n{paint.subject}" if paint and paint.subject else "")
    return Diagram(title, boxes, links, paint.keys if paint else {}, notes)


def laid_out(diagram: Diagram, positions: Mapping[str, tuple[float, float]]) -> Diagram:
    """As the author drew it, if `positions` tell that, and otherwise in layers."""
    diagram = _best_connected(diagram)
    boxes = diagram.boxes
    corners = [_corner(box) for box in boxes]
    effects = {(link.source, link.target): link.effect for link in diagram.links}
    given = {at: complex(*positions[b.name]) for at, b in enumerate(boxes) if b.name in positions}
    inputs, outputs = (
        [at for at, box in enumerate(boxes) if box.role == role] for role in ("input", "output")
    )
    centres, curves = as_drawn(corners, effects, given) or in_layers(
        corners, effects, inputs, outputs
    )
    return diagram._replace(
        boxes=[
            box._replace(centre=centres[at], corner=corners[at]) for at, box in enumerate(boxes)
        ],
        links=[_drawn(link, curves[link.source, link.target]) for link in diagram.links],
    )


def _best_connected(diagram: Diagram) -> Diagram:
    total = len(diagram.boxes)
    if total <= MOST_NODES:
        return diagram
    degrees = Counter(end for link in diagram.links for end in link[:2])
    kept = sorted(range(total), key=lambda node: -degrees[node])[:MOST_NODES]
    return _part(diagram, kept, f"Shown: the {MOST_NODES} best connected of {count(total)} nodes.")


def around(diagram: Diagram, nodes: Sequence[str]) -> Diagram:
    """Only the links to and from these nodes, and the nodes at their ends."""
    own = {at for at, box in enumerate(diagram.boxes) if box.name in nodes}
    links = [link for link in diagram.links if not own.isdisjoint(link[:2])]
    kept = own.union(*(link[:2] for link in links))
    note = f"Shown: only the links to and from {listed(nodes, 60)}."
    return _part(diagram._replace(links=links), kept, note)


def _part(diagram: Diagram, nodes: Collection[int], note: str) -> Diagram:
    kept = sorted(nodes)
    index = {node: at for at, node in enumerate(kept)}
    return diagram._replace(
        boxes=[diagram.boxes[node] for node in kept],
        links=[
            link._replace(source=index[link.source], target=index[link.target])
            for link in diagram.links
            if link.source in index and link.target in index
        ],
        notes=[*diagram.notes, note],
    )


def _drawn(link: Link, curve: Sequence[complex]) -> Link:
    tip = curve[-1]
    heading = tip - next((point for point in curve[::-1] if point != tip), tip - 1)
    head = [tip + heading / abs(heading) * point for point in EFFECTS[link.effect].head]
    return link._replace(curve=curve, head=head)


def _lines(name: str) -> list[str]:
    """A long name is wrapped, after a separator where there is one, and never cut."""
    name = printable(name)
    width = max(_LONGEST_LINE, round(1.8 * len(name) ** 0.5))
    return re.findall(
        rf".{{1,{width}}}$|.{{{width // 2},{width - 1}}}[\W_]|.{{{width}}}", name
    ) or [""]


def _corner(box: Box) -> complex:
    width = max(*map(_width, box.lines), 0.85 * _width(box.note), 30)
    return complex(width / 2 + 7, (len(box.lines) + bool(box.note)) * BOX_LINE / 2 + 5)


def _width(text: str) -> float:
    """In DejaVu Sans of 12 pixels, which few other fonts exceed."""

    def advance(character: str) -> float:
        if character in "MWmw%@&+<=>#~" or text_width(character) > 1:
            return 12
        return 4.8 if character in " .,:;!|/'()[]-IJfijlrt" else 8.6 if character.isupper() else 7.6

    return sum(map(advance, text))
