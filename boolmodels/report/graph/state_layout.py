"""Where each state goes. Points of the plane are complex numbers, and states lie about 1 apart.

Most states have no predecessor. They stand in a disc around their successor, which leaves a small
tree of discs for each basin. That is spread out by angle, and then relaxed until distances in the
plane match those along the tree (stress majorization; Gansner, Koren and North 2004).
"""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Mapping, Sequence
from math import pi, sqrt, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]

_GOLDEN_ANGLE = pi * (3 - sqrt(5))
_SPACING = 0.6
_HOLE, _LARGE_HOLE = 1.5, 12  # the middle of a disc, in the states that would fill it
_LINK = 1.8  # between two discs
_MAIN_LINK = 3.0
_PAIR_UPDATES = 10**8
_MOST_ROUNDS = 200
_MOST_RELAXED = 2000  # discs
_MARGIN = 3.0
_ASPECT = 1.35


class Placement(NamedTuple):
    points: Points
    tops: list[complex]
    """For each basin, the middle of its upper edge."""


def place(
    roots: Sequence[Sequence[int]],
    onward: Mapping[int, int],
    marked: Sequence[int],
    labelled: int,
) -> Placement:
    """Each of `roots` is a ring of states, into which others lead by `onward`, nearest first.

    The `marked` states get more room, and the first `labelled` basins room for a label.
    """
    basin = {state: rank for rank, ring in enumerate(roots) for state in ring}
    members: list[dict[int, int]] = [{} for _ in roots]
    for state, following in onward.items():
        basin[state] = basin[following]
        members[basin[state]][state] = following
    shapes = [
        _basin(ring, steps, set(marked), _PAIR_UPDATES * (len(ring) + len(steps)) // len(basin))
        for ring, steps in zip(roots, members, strict=True)
    ]
    sizes = [complex(points.real.max(), points.imag.max()) for _, points in shapes]
    scale = sqrt(sum((size.real + _MARGIN) * (size.imag + _MARGIN) for size in sizes))
    label = complex(0.13, 0.04) * scale
    boxes = [
        complex(max(size.real, label.real), size.imag + label.imag) if at < labelled else size
        for at, size in enumerate(sizes)
    ]
    margin = max(_MARGIN, scale / 30 * min(1, 3 / sqrt(len(roots))))
    corners = _packed([box + margin * (1 + 1j) for box in boxes])
    placed, tops = np.zeros(len(basin), dtype=np.complex128), []
    for (states, points), size, box, corner in zip(shapes, sizes, boxes, corners, strict=True):
        origin = corner + complex((box.real - size.real) / 2, -box.imag)
        placed[states] = origin + points
        tops.append(origin + complex(size.real / 2, size.imag))
    return Placement(placed, tops)


def _basin(
    ring: Sequence[int], onward: Mapping[int, int], marked: set[int], budget: int
) -> tuple[list[int], Points]:
    """Its states, and their places from the lower left corner of its box."""
    inner = marked.union(onward.values())
    discs = [*ring, *(state for state in onward if state in inner)]
    index = {state: at for at, state in enumerate(discs)}
    leaves: list[list[int]] = [[] for _ in discs]
    for state, following in onward.items():
        if state not in index:
            leaves[index[following]].append(state)
    holes = [_LARGE_HOLE if at < len(ring) or s in marked else _HOLE for at, s in enumerate(discs)]
    radii = _SPACING * np.sqrt([len(own) + hole for own, hole in zip(leaves, holes, strict=True)])
    parents = [index[onward[state]] if state in onward else -1 for state in discs]
    lengths = [
        radii[at] + radii[parent] + (_MAIN_LINK if state in marked else _LINK)
        for at, (state, parent) in enumerate(zip(discs, parents, strict=True))
    ]
    centres = _fanned(len(ring), parents, lengths, radii)
    if len(ring) < len(discs) <= _MOST_RELAXED:
        rounds = min(budget // len(discs) ** 2, _MOST_ROUNDS, 4 * len(discs))
        centres = _relaxed(centres, len(ring), parents, lengths, radii, rounds)
    around = [
        centre + rect(_SPACING * sqrt(at + hole + 1), at * _GOLDEN_ANGLE)
        for centre, own, hole in zip(centres, leaves, holes, strict=True)
        for at in range(len(own))
    ]
    points = np.array([*centres, *around], dtype=np.complex128)
    # The long axis is laid level.
    points *= rect(1, -phase(((points - points.mean()) ** 2).sum().round(6)) / 2)
    points -= complex(points.real.min(), points.imag.min())
    return [*discs, *(state for own in leaves for state in own)], points


def _fanned(
    ring: int, parents: Sequence[int], lengths: Sequence[float], radii: NDArray[np.float64]
) -> Points:
    """Each branch gets an angle by its size, so that none cross (Felsenstein's equal angles)."""
    own = radii + 1
    sizes = own.copy()
    for at in reversed(range(ring, len(parents))):
        sizes[parents[at]] += sizes[at]
    unit = tau / sizes[:ring].sum()
    starts = np.zeros(len(parents))
    starts[:ring] = (sizes[:ring].cumsum() - sizes[:ring]) * unit
    centres = np.zeros(len(parents), dtype=np.complex128)
    if ring > 1:
        arcs = 2 * radii[:ring] + _LINK + 1
        turns = (arcs.cumsum() - arcs / 2) * tau / arcs.sum()
        centres[:ring] = arcs.sum() / tau * 1.2 * np.exp(1j * turns)
        starts[:ring] = turns - sizes[:ring] * unit / 2
    free = starts + own * unit / 2
    for at in range(ring, len(parents)):
        parent, angle = parents[at], sizes[at] * unit
        centres[at] = centres[parent] + rect(lengths[at], free[parent] + angle / 2)
        free[at] = free[parent] + own[at] * unit / 2
        free[parent] += angle
    return centres


def _relaxed(
    centres: Points,
    ring: int,
    parents: Sequence[int],
    lengths: Sequence[float],
    radii: NDArray[np.float64],
    rounds: int,
) -> Points:
    wanted = np.zeros((len(centres), len(centres)))
    wanted[:ring, :ring] = np.abs(centres[:ring, None] - centres[:ring])
    for at in range(ring, len(centres)):
        wanted[at, :at] = wanted[:at, at] = wanted[parents[at], :at] + lengths[at]
    np.fill_diagonal(wanted, np.inf)
    weights = wanted**-2
    np.fill_diagonal(wanted, 0)
    touching = radii[:, None] + radii + 0.8
    for done in range(rounds):
        gaps = centres[:, None] - centres
        distances = np.maximum(np.abs(gaps), 1e-9)
        pulls = (weights * (wanted / distances - 1) * gaps).sum(axis=1) / weights.sum(axis=1)
        pushes = (np.maximum(touching / distances - 1, 0) * gaps).sum(axis=1)
        # The tree takes its shape first, and then discs are kept from overlapping.
        late = done / rounds
        centres = centres + min(0.9, 2 * (1 - late)) * pulls + 0.4 * (late > 0.3) * pushes
    return centres


def _packed(boxes: Sequence[complex]) -> list[complex]:
    """The upper left corners: in columns, in each of which small boxes stand side by side."""
    area = sum(box.real * box.imag for box in boxes)
    height = max(sqrt(area / _ASPECT), *(box.imag for box in boxes))
    corners: list[complex] = []
    left = width = across = top = row = 0.0
    for box in boxes:
        if across + box.real > width:
            across, top, row = 0.0, top + row, 0.0
        if corners and top + box.imag > 1.08 * height:
            left, width, across, top, row = left + width, 0.0, 0.0, 0.0, 0.0
        corners.append(complex(left + across, -top))
        across, row = across + box.real, max(row, box.imag)
        width = max(width, across)
    return corners
