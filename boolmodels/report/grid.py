"""Nodes by patterns: outputs first, inputs apart, and then the nodes that tell patterns apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.report.document import Block, Grid, GridRow, Remark
from boolmodels.report.formatting import counted, listed
from boolmodels.results.attractor import VARIES
from boolmodels.results.phenotypes import OSCILLATING

_MARKS = {"off": "0", "on": "1", OSCILLATING: VARIES}


class Line(NamedTuple):
    """What one node or output does in each pattern."""

    group: str
    name: str
    marks: str
    highest: int

    @property
    def telling(self) -> bool:
        return len(set(self.marks)) > 1


def lines_of(
    network: Network, patterns: Sequence[str], phenotypes: Sequence[Mapping[str, str]] = ()
) -> list[Line]:
    """All outputs, inputs and other nodes, the last by how many pairs of patterns they part.

    A pattern has a digit or `*` for each node. Outputs that are no nodes need `phenotypes`.
    """
    space = network.space
    marks = dict(zip(space.nodes, map("".join, zip(*patterns, strict=True)), strict=True))
    lines = []
    for name, thresholds in network.outputs:
        own = marks.pop(name, "")
        fates = "".join(_MARKS.get(values[name], values[name]) for values in phenotypes)
        if fates or own:
            lines.append(Line("outputs", name, fates or own, len(thresholds)))
    inputs = [node for node in network.inputs if node in marks]
    others = sorted(marks.keys() - inputs, key=lambda n: (_alike(marks[n]), space.index[n]))
    for group, nodes in (("inputs", inputs), ("nodes", others)):
        lines += (Line(group, n, marks[n], space.levels[space.index[n]][-1]) for n in nodes)
    return lines


def node_grid(
    network: Network,
    patterns: Sequence[str],
    labels: Sequence[str],
    phenotypes: Sequence[Mapping[str, str]] = (),
    *,
    most: int = 16,
    room: int = 80,
    varying: str = OSCILLATING,
) -> list[Block]:
    """A grid with a column for each pattern, its legend, and sentences on the nodes left out.

    Nodes that do the same share a row. Inputs, and the other nodes, get at most `most` rows each,
    and a list of names `room` characters. `varying` is the word for `*`.
    """
    lines = lines_of(network, patterns, phenotypes)
    blocks = _grid(
        [n for n in lines if n.telling or n.group == "outputs"], labels, most, room, varying
    )
    steady = [line for line in lines if not line.telling and line.group != "outputs"]
    return [
        *blocks,
        *_sentences(steady, " in all of these" * (len(patterns) > 1), 2 * room, varying),
    ]


def cycle_grid(network: Network, states: Sequence[str], *, most: int, room: int) -> list[Block]:
    """A column for each step. The nodes that move stand in the order in which they rise."""

    def rises(line: Line) -> tuple[bool, int]:
        steps = enumerate(pairwise(line.marks[-1] + line.marks))
        return line.group != "outputs", next(step for step, (old, new) in steps if new > old)

    moving = sorted((line for line in lines_of(network, states) if line.telling), key=rises)
    return _grid(moving, [str(step) for step in range(len(states))], most, room, OSCILLATING)


def _grid(
    lines: Sequence[Line], labels: Sequence[str], most: int, room: int, varying: str
) -> list[Block]:
    groups = dict.fromkeys(line.group for line in lines)
    rows: list[GridRow] = []
    left_out: list[str] = []
    for group in groups:
        alike = _merged([line for line in lines if line.group == group])
        kept = len(alike) if group == "outputs" else most
        title = group if groups.keys() != {"nodes"} else ""
        rows += (GridRow(title, listed(names, room), *key) for key, names in alike[:kept])
        left_out += (name for _, names in alike[kept:] for name in names)
    blocks: list[Block] = [Grid(labels, rows), _legend(rows, varying)] if rows else []
    if left_out:
        others = counted(len(left_out), "more node differs", "more nodes differ")
        blocks.append(f"{others}: {listed(left_out, room)}.")
    return blocks


def _legend(rows: Sequence[GridRow], varying: str = OSCILLATING) -> Remark:
    keys = ["■ on", "· off"]
    if any(VARIES in row.marks for row in rows):
        keys.append(f"~ {varying}")
    if any(row.highest > 1 for row in rows):
        keys.append("digits are levels")
    return Remark("  ".join(keys))


def _alike(marks: str) -> int:
    return sum(times**2 for times in Counter(marks).values())


def _merged(lines: Sequence[Line]) -> list[tuple[tuple[str, int], list[str]]]:
    alike: dict[tuple[str, int], list[str]] = {}
    for line in lines:
        alike.setdefault((line.marks, line.highest), []).append(line.name)
    return list(alike.items())


def _sentences(steady: Sequence[Line], where: str, room: int, varying: str) -> Iterator[str]:
    kinds: dict[str, list[str]] = {"On": [], varying.capitalize(): [], "Off": []}
    for _, name, marks, highest in steady:
        kind = {"0": "Off", VARIES: varying.capitalize()}.get(marks[0], "On")
        kinds[kind].append(f"{name}={marks[0]}" if kind == "On" and highest > 1 else name)
    return (f"{kind}{where}: {listed(names, room)}." for kind, names in kinds.items() if names)
