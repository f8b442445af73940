"""Labels every state with its attractor, by following stored successors to a labelled state.

All states on the way get that label too, so paths soon become short: in a random map, two starts
in three need a single look-up. Each step of a path waits for memory, and so a batch of them goes
in lockstep. Paths that seem to run in circles are followed alone, which finds new attractors.

A label is written only once it is final. So threads can share the labels, as long as only one at a
time may find attractors.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.basins import Numbers, Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import lowest_one, matches, prefetch

_BATCH = 1024  # starts; more would often follow the same path side by side
_STEPS = 1 << 15  # of all paths of a batch, which then stay in cache
_PATIENCE = 1024  # steps in which no path ends
_ROUND = 8  # steps that take as long as beginning a round


class Paths(NamedTuple):
    """One thread's record of a batch: its starts, and then the unlabelled states of each round."""

    states: Numbers
    successors: Numbers
    labels: NDArray[Any]
    """Those of the successors."""
    before: Numbers
    """The entry that led to each."""
    started: Words
    """A single number: the starts so far. The more there were, the shorter are the paths."""


def new_paths(label_type: Any) -> Paths:
    size = _STEPS + _BATCH + 64
    states, successors, before = np.empty((3, size), dtype=np.uint32)
    return Paths(states, successors, np.empty(size, label_type), before, np.zeros(1, np.int64))


@kernel
def follow(
    successors: Numbers,
    labels: NDArray[Any],
    cyclic: Words,
    attractors: Words,
    paths: Paths,
    unknown: int,
    alone: int,
    first: int,
    end: int,
) -> int:
    """Labels the states from `first` on, and returns where it stopped.

    That is before `end` if paths must be followed `alone` and may not, or if the next label would
    be `unknown`. `attractors` holds their number, and `cyclic` has a bit for each state on a cycle.
    """
    found = paths.labels
    while first < end:
        size = (paths.started[0] >> 3) + 1
        size = size if size < _BATCH else _BATCH
        size = size if size < end - first else end - first
        ahead = successors[first:]
        for at in range(size):
            found[np.uint64(at)] = labels[ahead[np.uint64(at)]]
        begin, stop, idle = size, _go_on(successors, ahead, paths, unknown, 0, size, size), 0
        while begin < stop < _STEPS and idle < _PATIENCE:
            for at in range(begin, stop):
                state = successors[paths.states[np.uint64(at)]]
                paths.successors[np.uint64(at)] = state
                prefetch(labels, state)
            for at in range(begin, stop):
                found[np.uint64(at)] = labels[paths.successors[np.uint64(at)]]
            later = _go_on(successors, paths.successors, paths, unknown, begin, stop, stop)
            idle = idle + later - stop + _ROUND if later - stop == stop - begin else 0
            begin, stop = stop, later
        for at in range(begin, stop):
            if not alone:
                return first
            start = paths.states[at]
            found[at] = _follow_alone(successors, labels, cyclic, attractors, unknown, start)
            if found[at] == unknown:
                return first
        for back in range(stop - size):
            entry = np.uint64(stop - 1 - back)
            labels[paths.states[entry]] = found[paths.before[entry]] = found[entry]
        own = labels[first:]
        for at in range(size):
            own[np.uint64(at)] = found[np.uint64(at)]
        first += size
        paths.started[0] += size
    return first


@subroutine
def _go_on(
    successors: Numbers, ahead: Numbers, paths: Paths, unknown: int, begin: int, stop: int, end: int
) -> int:
    """Appends the successors that some entries found unlabelled, and returns the new end."""
    for group in range(begin, stop, 64):
        going = matches(paths.labels, group, unknown)
        if stop - group < 64:
            going &= (1 << stop - group) - 1
        while going:
            at = np.uint64(group + lowest_one(going))
            going &= going - 1
            state = ahead[at]
            prefetch(successors, state)
            paths.states[np.uint64(end)], paths.before[np.uint64(end)] = state, at
            end += 1
    return end


@subroutine
def _follow_alone(
    successors: Numbers,
    labels: NDArray[Any],
    cyclic: Words,
    attractors: Words,
    unknown: int,
    start: Any,
) -> int:
    """The path is walked twice: marked as cyclic until it meets itself or a label, then labelled,
    with the marks before its cycle taken back."""
    meeting, steps = np.int64(start), 0
    while labels[meeting] == unknown and not cyclic[meeting >> 6] >> (meeting & 63) & 1:
        cyclic[meeting >> 6] ^= 1 << (meeting & 63)
        meeting = np.int64(successors[meeting])
        steps += 1
    label: Any = np.int64(labels[meeting])
    if label == unknown and attractors[0] < unknown:
        label = attractors[0]
        attractors[0] += 1
    at, unmark = np.int64(start), 1
    for _ in range(steps):
        unmark &= (at != meeting) | (label == unknown)
        cyclic[at >> 6] ^= unmark << (at & 63)
        labels[at] = label
        at = np.int64(successors[at])
    return label  # type: ignore[no-any-return]
