"""The signed wiring diagram, as SVG. Points of the plane are complex numbers."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import rustworkx as rx

from boolmodels.model.model import Model
from boolmodels.report.formatting import count, is_vague, printable, text_width
from boolmodels.report.render.html import escaped
from boolmodels.results.estimate import Estimate
from boolmodels.studies.wiring_graph import regulations

_MOST_NODES = 400
_LONGEST_LINE = 16
_CHARACTER = 7.4
_LINE = 14
_MARGIN = 38
_DENSE = 250  # links, above which they are drawn lighter
_VERBS = {
    "activates": "activates",
    "inhibits": "inhibits",
    "both": "can activate or inhibit",
    "unknown": "regulates",
}

_MOST_ON_A_RING = 14
_CELLS_PER_NODE = 2.2
_TRIES = 6
_BULGES = np.array([18, -18, 45, -45, 75, -75, 110, -110])
_ALONG = np.linspace(0.08, 0.92, 22)


def wiring_diagram(
    model: Model,
    fixed: Mapping[str, int] | None = None,
    returns: Mapping[str, Estimate] | None = None,
    *,
    interactive: bool = True,
) -> str:
    """A `<figure>` with its legend. `returns` shades each node by the return after its flip."""
    effects = regulations(model, fixed)
    nodes = [node for node in model.rules if node not in (fixed or {})]
    names, inputs = _best_connected(nodes, effects), set(model.inputs)
    drawn = {node: at for at, node in enumerate(names)}
    links = {
        (drawn[source], drawn[target]): sign
        for (source, target), sign in effects.items()
        if source in drawn and target in drawn
    }
    corners = [
        complex(max(map(text_width, lines)) * _CHARACTER / 2 + 9, len(lines) * _LINE / 2 + 5)
        for lines in map(_lines, names)
    ]
    tallest = max(corner.imag for corner in corners)
    widest = max(corner.real for corner in corners)
    centres = place_nodes(len(names), links, complex(max(2 * widest + 16, 90), 2 * tallest + 34))
    bends = route(links, centres, corners)

    shapes = []
    for (source, target), sign in links.items():
        ends = [(centres[node], corners[node]) for node in (source, target)]
        title = escaped(f"{names[source]} {_VERBS[sign]} {names[target]}")
        if source == target:
            path = _loop(*ends[0], sign)
        else:
            path = _arc(*ends[0], *ends[1], bends[source, target], sign)
        shapes.append(
            f'<path class="link {sign}" data-from="{source}" data-to="{target}" d="{path}">'
            f"<title>{title}</title></path>"
        )
    shapes += (
        _node(at, name, centres[at], corners[at], name in inputs, (returns or {}).get(name))
        for at, name in enumerate(names)
    )

    xs, ys = [centre.real for centre in centres], [centre.imag for centre in centres]
    left, top = min(xs) - widest - _MARGIN / 2, min(ys) - tallest - _MARGIN
    width, height = max(xs) + widest + _MARGIN / 2 - left, max(ys) + tallest + _MARGIN - top
    notes = {
        "The darker a node, the more fragile.": returns,
        "Inputs have a dashed border.": inputs.intersection(names),
        f"Shown: the {len(names)} best connected of {count(len(nodes))} nodes.": names != nodes,
        "Point at a node to single out its links.": interactive,
    }
    legend = " ".join([*_keys(set(links.values())), *(text for text in notes if notes[text])])
    return (
        f'<figure><div class="scroll"><svg class="wiring{" dense" * (len(links) > _DENSE)}" '
        f'aria-label="Wiring diagram" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" '
        f'style="max-width:{width * 1.1:.0f}px;min-width:{width * 0.55:.0f}px">\n'
        + "\n".join(shapes)
        + f"\n</svg></div><figcaption>{legend}</figcaption></figure>"
    )


def _best_connected(nodes: list[str], links: Collection[tuple[str, str]]) -> list[str]:
    degrees = Counter(node for link in links for node in link)
    kept = set(sorted(nodes, key=lambda node: -degrees[node])[:_MOST_NODES])
    return [node for node in nodes if node in kept]


def _keys(used: set[str]) -> list[str]:
    keys = {
        "activates": "→ activates",
        "inhibits": "⊣ inhibits",
        "both": "◇ does either, depending on other nodes",
        "unknown": "◇ sign not determined",
    }
    return [f'<b class="{sign}">{text}</b>' for sign, text in keys.items() if sign in used]


def _node(
    at: int, name: str, centre: complex, corner: complex, is_input: bool, point: Estimate | None
) -> str:
    title, shade = name, 0.0
    if point and not is_vague(point.low, point.high):
        about = "" if point.exact else "about "
        title += f": returns with probability {about}{float(point.value):.3f}"
        shade = 0.75 * (1 - float(point.value))
    box = (
        f'x="{-corner.real:.1f}" y="{-corner.imag:.0f}" '
        f'width="{2 * corner.real:.1f}" height="{2 * corner.imag:.0f}" rx="7"'
    )
    label = "".join(
        f'<tspan x="0" y="{16 + row * _LINE - corner.imag:.0f}">{escaped(line)}</tspan>'
        for row, line in enumerate(_lines(name))
    )
    return (
        f'<g class="node{" input" * is_input}" data-node="{at}" tabindex="0" '
        f'transform="translate({_xy(centre)})"><title>{escaped(title)}</title><rect {box}/>'
        f'<rect class="shade" {box} fill-opacity="{shade:.2f}"/><text>{label}</text></g>'
    )


def _arc(
    start: complex, start_box: complex, end: complex, end_box: complex, bend: complex, sign: str
) -> str:
    first, last = _border(start, start_box, bend), _border(end, end_box + 3 + 3j, bend)
    return f"M{_xy(first)}Q{_xy(bend)} {_xy(last)}{_head(last, last - bend, sign)}"


def _loop(centre: complex, box: complex, sign: str) -> str:
    outward = 1j if centre.imag > 0 else -1j
    edge = centre + outward * box.imag
    first, last = edge - 7, edge + 7 + 3 * outward
    pull = edge + 18 + 27 * outward
    return f"M{_xy(first)}C{_xy(pull - 36)} {_xy(pull)} {_xy(last)}{_head(last, last - pull, sign)}"


def _border(centre: complex, box: complex, toward: complex) -> complex:
    ray = toward - centre
    return centre + ray / max(abs(ray.real) / box.real, abs(ray.imag) / box.imag)


def _head(tip: complex, heading: complex, sign: str) -> str:
    """Drawn within the link's own path: SVG markers need ids, which clash in a notebook."""
    outlines = {"activates": (-8 + 4j, 0, -8 - 4j), "inhibits": (6j, -6j)}
    diamond = (0, -4 + 4j, -8, -4 - 4j, 0)
    unit = heading / abs(heading)
    return "M" + "L".join(_xy(tip + unit * point) for point in outlines.get(sign, diamond))


def _xy(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"


def _lines(name: str) -> list[str]:
    """A long name is wrapped, after a separator where there is one, and never cut."""
    name = printable(name)
    width = max(_LONGEST_LINE, round(1.8 * len(name) ** 0.5))
    return re.findall(
        rf".{{1,{width}}}$|.{{{width // 2},{width - 1}}}[\W_]|.{{{width}}}", name
    ) or [""]


def place_nodes(nodes: int, links: Collection[tuple[int, int]], cell: complex) -> list[complex]:
    """A centre for each node, as x + iy. `cell` is the room that one node needs."""
    pairs = sorted({(min(link), max(link)) for link in links if link[0] != link[1]})
    graph: rx.PyGraph[None, None] = rx.PyGraph()
    graph.add_nodes_from([None] * nodes)
    graph.add_edges_from_no_data(pairs)

    def length(centres: list[complex]) -> float:
        return sum(abs(centres[one] - centres[other]) for one, other in pairs)

    arrange = _on_a_ring if nodes <= _MOST_ON_A_RING else _on_a_grid
    return min((arrange(_springs(graph, seed), cell) for seed in range(_TRIES)), key=length)


def route(
    links: Collection[tuple[int, int]], centres: Sequence[complex], corners: Sequence[complex]
) -> dict[tuple[int, int], complex]:
    """For each link, the control point of the flattest arc that crosses the fewest nodes."""
    middles, boxes = np.array(centres), np.array(corners) + 4 + 4j
    bends: dict[tuple[int, int], complex] = {}
    for source, target in links:
        if source == target:
            continue
        start, end = centres[source], centres[target]
        choices = (start + end) / 2 + 1j * (end - start) / abs(end - start) * _BULGES
        t = _ALONG[:, None]
        gaps = ((1 - t) ** 2 * start + 2 * t * (1 - t) * choices + t**2 * end)[..., None] - middles
        crossed = ((np.abs(gaps.real) < boxes.real) & (np.abs(gaps.imag) < boxes.imag)).any(axis=0)
        crossed[:, [source, target]] = False
        on_reverse = np.abs(choices - bends.get((target, source), math.inf)) < 1
        bends[source, target] = complex(choices[np.argmin(crossed.sum(axis=1) + 3 * on_reverse)])
    return bends


def _springs(graph: rx.PyGraph[None, None], seed: int) -> list[complex]:
    layout = rx.spring_layout(graph, seed=seed, num_iter=300)
    # Rounded, because the sum of the forces is taken in no fixed order.
    return [complex(round(layout[n][0], 4), round(layout[n][1], 4)) for n in graph.node_indices()]


def _on_a_ring(points: list[complex], cell: complex) -> list[complex]:
    """In their order around the centre."""
    angles = np.argsort(np.argsort(np.angle(points), kind="stable")) * math.tau / len(points)
    across, down = (max(len(points), 4) * side for side in (0.26 * cell.real, 0.29 * cell.imag))
    return [complex(across * math.cos(angle), down * math.sin(angle)) for angle in angles]


def _on_a_grid(points: list[complex], cell: complex) -> list[complex]:
    """Each in the nearest free cell of a brick pattern, working outward from the centre."""
    radius = math.sqrt(_CELLS_PER_NODE * len(points) * cell.real * cell.imag / math.pi)
    centred = np.array(points) - complex(np.median(np.real(points)), np.median(np.imag(points)))
    order = np.argsort(np.abs(centred), kind="stable")
    # Springs crowd the core and fling loose nodes far out. Distances by rank fill a disc evenly.
    wanted = radius * np.sqrt(np.argsort(order) / len(points)) * np.exp(1j * np.angle(centred))
    reach = math.ceil(radius / min(cell.real, cell.imag))
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    free = (column + row % 2 / 2) * cell.real + 1j * row * cell.imag
    centres = [0j] * len(points)
    for node in order:
        nearest = np.argmin(np.abs(free - wanted[node]))
        centres[node] = complex(free[nearest])
        free = np.delete(free, nearest)
    return centres
