"""Where the nodes and links of a wiring diagram go. Points are complex numbers, with y downward.

`as_drawn` keeps an author's layout, scaled until the boxes fit. `in_layers` makes one in which
signals flow downward (Sugiyama, Tagawa and Toda 1981): it orders the nodes so that few links point
back, puts them in layers, sorts each layer against crossings, and straightens the lines. The links
of one node and one effect share a trunk, from which they branch off, so the number of long lines
grows with the nodes and not with the links. No line crosses a box. The same wiring always gives
the same picture.
"""

from __future__ import annotations

import random
from bisect import bisect, insort
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from math import sqrt
from statistics import fmean
from typing import NamedTuple

import numpy as np
import rustworkx as rx

Pair = tuple[int, int]
"""A regulator and its target."""

Curve = list[complex]
"""A point, and then two controls and an end for each cubic piece."""


class Layout(NamedTuple):
    centres: Sequence[complex]
    curves: Mapping[Pair, Curve]


_CLEARANCE = 2  # between a link's tip and its target
_LOOP = 24  # how far a node's link to itself stands out

_BOX_GAP, _LINE_GAP, _PORT_GAP = 18, 9, 15
_LEAST_RISE, _MOST_RISE = 40, 130  # between layers
_ROOMY, _MOST_STRETCH = 640, 1.5  # a narrow picture spreads out, up to this width
_MOST_PINNED = 8  # inputs in the top row, and outputs in the bottom row
_SORTING_WORK = 150_000  # sweeps times pieces of lines: under a second
_MOST_TRIES, _SWEEPS = 12, 8
_ONWARD, _SIFTINGS = 3, 4
_STRAIGHTENING_ROUNDS = 40

_APART = 14 + 12j  # between the boxes of an author's layout
_LINK_AREA, _MOST_SPREAD = 7000, 2  # it spreads out further where many links need the room
_BULGES = np.array([0.06, -0.06, 0.14, -0.14, 0.24, -0.24, 0.36, -0.36, 0.5, -0.5])
_ALONG = np.linspace(0.03, 0.97, 40)[:, None]


def in_layers(
    corners: Sequence[complex],
    effects: Mapping[Pair, str],
    inputs: Collection[int] = (),
    outputs: Collection[int] = (),
) -> Layout:
    """`corners` are those of the boxes, from their centres."""
    links = [link for link in effects if link[0] != link[1]]
    layers = _layers(len(corners), links, inputs, outputs)

    # A stop is a node, or the place where a trunk passes through a layer.
    stops: dict[tuple[int, str, int], int] = {}
    routes: dict[Pair, list[int]] = {}
    for source, target in links:
        step = 1 if layers[target] > layers[source] else -1
        passed = range(layers[source] + step, layers[target], step)
        keys = ((source, effects[source, target], layer) for layer in passed)
        between = [stops.setdefault(key, len(corners) + len(stops)) for key in keys]
        routes[source, target] = [source, *between, target]
    layers += (layer for _, _, layer in stops)
    pieces = {piece: None for route in routes.values() for piece in pairwise(route)}
    above: list[list[int]] = [[] for _ in layers]
    below: list[list[int]] = [[] for _ in layers]
    for piece in pieces:
        upper, lower = sorted(piece, key=layers.__getitem__)
        above[lower].append(upper)
        below[upper].append(lower)

    rows = _untangled(layers, above, below)
    reach = [c.real + _LOOP * ((at, at) in effects) for at, c in enumerate(corners)]
    xs = _straightened(rows, reach, above, below)
    stretch = min(max(_ROOMY / (max(xs) - min(xs) + 1), 1), _MOST_STRETCH)
    xs = [x * stretch for x in xs]
    halves = [max((corners[s].imag for s in row if s < len(corners)), default=0) for row in rows]
    ys = [0.0]
    for row, (upper_half, lower_half) in zip(rows, pairwise(halves), strict=False):
        slant = max((abs(xs[s] - xs[other]) for s in row for other in below[s]), default=0)
        rise = min(max(3.2 * sqrt(slant), _LEAST_RISE), _MOST_RISE)
        ys.append(ys[-1] + upper_half + rise + lower_half)
    points = [complex(x, ys[layer]) for x, layer in zip(xs, layers, strict=True)]
    heights = [halves[layer] for layer in layers]
    curves = _through(routes, effects, points, heights, corners)
    return Layout(points[: len(corners)], curves | _loops(effects, points, corners))


def _flow_order(nodes: int, links: Sequence[Pair]) -> list[int]:
    """By the distance from the unregulated nodes, and then sifted so that few links point back.

    Only a link within a loop does, and last of all one that a signal takes on its shortest way.
    """
    readers: list[list[int]] = [[] for _ in range(nodes)]
    for source, target in links:
        readers[source].append(target)
    regulated = {target for _, target in links}
    order = [node for node in range(nodes) if node not in regulated]
    depths = dict.fromkeys(order, 0)
    for at in range(nodes):
        if at == len(order):  # the rest is fed only by loops
            order.append(max(set(range(nodes)) - depths.keys(), key=lambda n: len(readers[n])))
        depth = depths.setdefault(order[at], 0)
        fresh = [reader for reader in readers[order[at]] if reader not in depths]
        depths |= dict.fromkeys(fresh, depth + 1)
        order += fresh
    weights = np.zeros((nodes, nodes))
    for source, target in links:
        weights[source, target] = _ONWARD if depths[target] > depths[source] else 1
    weights -= weights.T
    for node in order * _SIFTINGS:
        own = order.index(node)
        del order[own]
        backward = np.cumsum([0, *weights[node, order]])
        best = np.flatnonzero(backward == backward.min())
        order.insert(best[np.abs(best - own).argmin()], node)
    graph: rx.PyDiGraph[None, None] = rx.PyDiGraph()
    graph.add_nodes_from([None] * nodes)
    graph.add_edges_from_no_data(links)
    # The last of the components that reach each other is the most upstream.
    ranks = {n: -at for at, own in enumerate(rx.strongly_connected_components(graph)) for n in own}
    return sorted(order, key=ranks.__getitem__)


def _layers(
    nodes: int, links: Sequence[Pair], inputs: Collection[int], outputs: Collection[int]
) -> list[int]:
    """No link stays within a layer, links are short, and no layer is far wider than the rest."""
    order = _flow_order(nodes, links)
    place = {node: at for at, node in enumerate(order)}
    before: list[list[int]] = [[] for _ in order]
    after: list[list[int]] = [[] for _ in order]
    for link in links:
        first, second = sorted(link, key=place.__getitem__)
        before[second].append(first)
        after[first].append(second)
    top = set(inputs) if len(inputs) <= _MOST_PINNED else set()
    bottom = {node for node in outputs if not after[node] and len(outputs) <= _MOST_PINNED} - top
    widest = max(round(1.3 * sqrt(nodes)), _MOST_PINNED)

    layers, filled = [0] * nodes, Counter[int]()
    for node in order:
        layer = max((layers[other] + 1 for other in before[node]), default=0)
        while before[node] and filled[layer] >= widest:
            layer += 1
        layers[node] = layer
        filled[layer] += bool(before[node])
    last, filled = max(layers), Counter(layers)
    # Downward first, where it costs nothing, so that whole chains follow their ends.
    for sinking in (True, True, False, False):
        for node in reversed(order) if sinking else order:
            low = max((layers[other] + 1 for other in before[node]), default=0)
            high = min((layers[other] - 1 for other in after[node]), default=last)
            pull = len(after[node]) - len(before[node]) or sinking * bool(after[node])
            filled[layers[node]] -= 1
            layers[node] = (
                0
                if node in top
                else last
                if node in bottom
                else min(
                    range(low, high + 1),
                    key=lambda at: (max(filled[at] + 1 - widest, 0), -pull * at, filled[at]),
                )
            )
            filled[layers[node]] += 1
    used = {layer: at for at, layer in enumerate(sorted(set(layers)))}
    return [used[layer] for layer in layers]


def _untangled(
    layers: Sequence[int], above: Sequence[Sequence[int]], below: Sequence[Sequence[int]]
) -> list[list[int]]:
    """The stops of each layer from left to right: the best of some sweeps by barycentres."""
    rows: list[list[int]] = [[] for _ in range(max(layers) + 1)]
    for stop, layer in enumerate(layers):
        rows[layer].append(stop)
    place = [0] * len(layers)

    def number(row: Sequence[int]) -> None:
        for at, stop in enumerate(row):
            place[stop] = at

    def barycentre(stop: int, sides: Sequence[Sequence[int]]) -> float:
        others = sides[stop] or [stop]
        return sum((place[o] + 0.5) / len(rows[layers[o]]) for o in others) / len(others)

    def swap_neighbours(row: list[int]) -> None:
        for at in [*range(len(row) - 1), *range(len(row) - 3, -1, -1)]:
            one, other = row[at : at + 2]
            ends = [(a, b) for side in (above, below) for a in side[one] for b in side[other]]
            if sum((place[a] > place[b]) - (place[a] < place[b]) for a, b in ends) > 0:
                row[at : at + 2] = other, one
        number(row)

    def crossings() -> int:
        found = 0
        for row in rows:
            ends: list[int] = []
            for stop in row:
                own = [place[lower] for lower in below[stop]]
                found += sum(len(ends) - bisect(ends, end) for end in own)
                for end in own:
                    insort(ends, end)
        return found

    shuffler, best = random.Random(0), []
    tries = _SORTING_WORK // (_SWEEPS * 4 * (sum(map(len, above)) + 1))
    for _ in range(min(max(tries, 1), _MOST_TRIES)):
        for row in rows:
            number(row)
        for sweep in range(_SWEEPS):
            for row in rows[::-1] if sweep % 2 else rows:
                row[:] = sorted(
                    row, key=lambda stop: barycentre(stop, below if sweep % 2 else above)
                )
                number(row)
            for row in rows:
                swap_neighbours(row)
            best.append((crossings(), [list(row) for row in rows]))
        for row in rows:
            shuffler.shuffle(row)
    return min(best)[1]


def _straightened(
    rows: Sequence[Sequence[int]],
    reach: Sequence[float],
    above: Sequence[Sequence[int]],
    below: Sequence[Sequence[int]],
) -> list[float]:
    """Each stop as near to its neighbours' x as its row allows. Trunks pull hardest."""

    def half(stop: int) -> float:
        return reach[stop] + _BOX_GAP / 2 if stop < len(reach) else _LINE_GAP / 2

    xs, offsets = [0.0] * len(above), [0.0] * len(above)
    for row in rows:
        for one, other in pairwise(row):
            offsets[other] = offsets[one] + half(one) + half(other)
        for stop in row:
            xs[stop] = offsets[stop] - offsets[row[-1]] / 2
    for done in range(_STRAIGHTENING_ROUNDS):
        for row in rows[::-1] if done % 2 else rows:
            # Isotonic regression, by pooling neighbours that would change places.
            pools: list[tuple[float, float, int]] = []
            for stop in row:
                weight, moment, size = 0.01, -0.01 * offsets[stop], 1
                for other in (*above[stop], *below[stop]):
                    pull = 4.0 if min(stop, other) >= len(reach) else 1.0
                    if 2 * done >= _STRAIGHTENING_ROUNDS:  # one bend rather than many small ones
                        pull *= 20 / (abs(xs[other] - xs[stop]) + 0.2)
                    weight, moment = weight + pull, moment + pull * (xs[other] - offsets[stop])
                while pools and pools[-1][1] / pools[-1][0] > moment / weight:
                    more = pools.pop()
                    weight, moment, size = weight + more[0], moment + more[1], size + more[2]
                pools.append((weight, moment, size))
            shifts = (moment / weight for weight, moment, size in pools for _ in range(size))
            for stop, shift in zip(row, shifts, strict=True):
                xs[stop] = offsets[stop] + shift
    return xs


def _through(
    routes: Mapping[Pair, Sequence[int]],
    effects: Mapping[Pair, str],
    points: Sequence[complex],
    heights: Sequence[float],
    corners: Sequence[complex],
) -> dict[Pair, Curve]:
    """Upright within a layer, and curved between two. Links of one effect share a port."""

    def way(link: Pair) -> complex:
        return 1j if points[link[1]].imag > points[link[0]].imag else -1j

    sides: dict[tuple[int, complex], dict[tuple[bool, str], list[float]]] = {}
    for link, route in routes.items():
        for leaves, (node, next_to) in ((True, route[:2]), (False, route[:-3:-1])):
            side = sides.setdefault((node, way(link) * (1 if leaves else -1)), {})
            side.setdefault((leaves, effects[link]), []).append(points[next_to].real)
    ports = {}
    for (node, outward), side in sides.items():
        pitch = min(_PORT_GAP * 1.4, 2 * corners[node].real / len(side))
        for at, kind in enumerate(sorted(side, key=lambda kind: fmean(side[kind]))):
            ports[node, outward, kind] = points[node] + (at - (len(side) - 1) / 2) * pitch

    curves = {}
    for link, (source, *between, target) in routes.items():
        down, effect = way(link), effects[link]
        first, last = ports[source, down, (True, effect)], ports[target, -down, (False, effect)]
        uprights = [
            (first + down * corners[source].imag, first + down * heights[source]),
            *((points[s] - down * heights[s], points[s] + down * heights[s]) for s in between),
            (
                last - down * (heights[target] + _CLEARANCE + 9),
                last - down * (corners[target].imag + _CLEARANCE),
            ),
        ]
        curve = [uprights[0][0]]
        for at, (entry, end) in enumerate(uprights):
            if at:
                middle = (entry - curve[-1]).imag / 2 * 1j
                curve += [curve[-1] + middle, entry - middle, entry]
            if end != entry:
                curve += [entry, entry, end]
        curves[link] = curve
    return curves


def _loops(
    links: Collection[Pair], centres: Sequence[complex], corners: Sequence[complex]
) -> dict[Pair, Curve]:
    edges = {one: centres[one] + corners[one].real for one, other in links if one == other}
    out = 1.3 * _LOOP
    return {
        (node, node): [edge - 7j, edge + out - 13j, edge + out + 10j, edge + _CLEARANCE + 6j]
        for node, edge in edges.items()
    }


def as_drawn(
    corners: Sequence[complex], links: Mapping[Pair, str], given: Mapping[int, complex]
) -> Layout | None:
    """Nodes without a place stand in rows below. None if `given` is not much of a layout."""
    if len(set(given.values())) <= max(len(corners) / 2, 1):
        return None
    placed = np.array(list(given.values()))
    boxes = np.array(corners)
    if not np.isfinite(placed).all():
        return None
    needs = np.sort(_scales_apart(placed, boxes[list(given)]).max(axis=1))
    # A few nodes that the author left on top of each other must not blow up the whole.
    placed *= min(needs[-1], 1.25 * needs[len(needs) * 3 // 4])
    area = (np.ptp(placed.real) + _LOOP) * (np.ptp(placed.imag) + _LOOP)
    placed *= min(max(sqrt(_LINK_AREA * len(links) / area), 1), _MOST_SPREAD)
    centres = np.zeros(len(corners), dtype=np.complex128)
    centres[list(given)] = placed
    pitch = 2 * complex(boxes.real.max(), boxes.imag.max()) + 2 * _APART
    across = int(np.ptp(placed.real) // pitch.real) + 1
    first = complex(placed.real.min(), placed.imag.max() + 1.5 * pitch.imag)
    for at, node in enumerate(node for node in range(len(corners)) if node not in given):
        centres[node] = first + complex(at % across * pitch.real, at // across * pitch.imag)
    points = _pushed_apart(centres, boxes)
    return Layout(points, _arcs(links, points, corners) | _loops(links, points, corners))


def _scales_apart(centres: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each two boxes, the factor on their distance at which they just keep apart.

    It is 0 for two in the same place, which no factor parts.
    """
    gaps, wanted = centres[:, None] - centres, boxes[:, None] + boxes + _APART
    ratios = np.maximum(np.abs(gaps.real) / wanted.real, np.abs(gaps.imag) / wanted.imag)
    scales: np.ndarray = 1 / np.where(ratios > 0, ratios, np.inf)
    return scales


def _pushed_apart(centres: np.ndarray, boxes: np.ndarray) -> list[complex]:
    """Each box that would touch an earlier one moves to the nearest free place."""
    turns = np.exp(1j * np.linspace(0, 2 * np.pi, 16, endpoint=False))
    for node in range(1, len(centres)):
        wanted, tries, radius = boxes[:node] + boxes[node] + _APART / 2, centres[[node]], 0
        while True:
            gaps = tries[:, None] - centres[:node]
            clear = (np.abs(gaps.real) >= wanted.real) | (np.abs(gaps.imag) >= wanted.imag)
            if len(free := tries[clear.all(axis=1)]):
                break
            radius += 6
            tries = centres[node] + radius * turns
        centres[node] = free[0]
    return list(map(complex, centres))


def _arcs(
    links: Mapping[Pair, str], centres: Sequence[complex], corners: Sequence[complex]
) -> dict[Pair, Curve]:
    """For each link the flattest arc that crosses the fewest boxes, and ends at a free spot.

    Two nodes that do the same to each other share one, with a head at each end.
    """
    middles, boxes = np.array(centres), np.array(corners) + 4 + 4j
    ends: list[list[complex]] = [[] for _ in centres]
    curves, chosen = {}, dict[Pair, int]()
    for source, target in sorted(links, key=lambda link: abs(centres[link[0]] - centres[link[1]])):
        if source == target:
            continue
        start, end = centres[source], centres[target]
        bends = (start + end) / 2 + 1j * (end - start) * _BULGES
        path = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * bends + _ALONG**2 * end
        near = np.abs(middles - (start + end) / 2) < 0.6 * abs(end - start) + np.abs(boxes)
        near[[source, target]] = False
        gaps = path[..., None] - middles[near]
        crossed = (np.abs(gaps.real) < boxes[near].real) & (np.abs(gaps.imag) < boxes[near].imag)
        firsts = _border(start, corners[source], bends)
        lasts = _border(end, corners[target] + _CLEARANCE * (1 + 1j), bends)
        crowding = sum(
            np.maximum(1 - np.abs(own[:, None] - np.array(ends[node])) / _PORT_GAP, 0).sum(axis=1)
            for own, node in ((firsts, source), (lasts, target))
        )
        detours = np.abs(_BULGES) * 3 + (_BULGES * abs(end - start) / 200) ** 2
        best = int(np.argmin(2 * crossed.any(axis=0).sum(axis=1) + crowding + detours))
        if (target, source) in chosen and links[target, source] == links[source, target]:
            best = chosen[target, source] ^ 1  # the same bulge, seen from its other end
        chosen[source, target] = best
        first, bend, last = (complex(points[best]) for points in (firsts, bends, lasts))
        if min(abs(bend - first), abs(bend - last)) < _PORT_GAP:  # it may lie within a box
            bend = (first + last) / 2
        ends[source].append(first)
        ends[target].append(last)
        curves[source, target] = [first, (first + 2 * bend) / 3, (last + 2 * bend) / 3, last]
    return curves


def _border(centre: complex, corner: complex, toward: np.ndarray) -> np.ndarray:
    rays = toward - centre
    reach = np.maximum(np.abs(rays.real) / corner.real, np.abs(rays.imag) / corner.imag)
    points: np.ndarray = centre + rays / np.maximum(reach, 1)
    return points
