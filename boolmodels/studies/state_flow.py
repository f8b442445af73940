"""How all states of a small model flow into its attractors, and the main path among them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from boolmodels.compiler.network import Network
from boolmodels.engines.choice import analyze_network
from boolmodels.results.analysis import Analysis
from boolmodels.results.options import ALL, Options
from boolmodels.studies.state_graph import StateGraph, transitions

_MOST_COMPARED = 16  # attractors
_MOST_SWEEPS = 500


@dataclass(frozen=True, repr=False)
class Flow:
    """States are numbered as in `graph`, and attractors from 0 as in `analysis`."""

    analysis: Analysis
    graph: StateGraph
    attractors: Sequence[Sequence[int]]
    basins: Sequence[int]
    """For each state its attractor. Under asynchronous updates, one that it is likely to reach."""
    onward: dict[int, int]
    """For each state outside the attractors, the next on a short way to its own. Nearest first."""
    main_path: Sequence[int]
    """Into the heaviest attractor, from the state one flip away that has the longest way back.

    Where no such way takes more than a step, from the farthest of all states. With a chosen start,
    from the farthest of its own states.
    """


def flow(network: Network, most_states: int) -> Flow:
    graph = transitions(network, most_states)
    analysis = analyze_network(network, Options("exhaustive", pret=False, top=ALL))
    number = {state: at for at, state in enumerate(graph.states)}
    attractors = [[number[state] for state in one.walk()] for one in analysis.attractors]
    predecessors: list[list[int]] = [[] for _ in graph.states]
    for source, target in graph.edges():
        predecessors[target].append(source)

    basin = {state: rank for rank, states in enumerate(attractors) for state in states}
    onward: dict[int, int] = {}
    if network.update == "asynchronous":
        likeliest = _likeliest_ends(graph, attractors)
        onward = _ways_to(basin, predecessors, lambda at, to: likeliest[at] == likeliest[to])
    onward |= _ways_to([*basin, *onward], predecessors)
    for state, following in onward.items():
        basin[state] = basin[following]
    basins = [basin[state] for state in range(len(number))]
    path = _main_path(graph, attractors[0], _ways_to(attractors[0], predecessors))
    return Flow(analysis, graph, attractors, basins, onward, path)


def _ways_to(
    goals: Iterable[int],
    predecessors: Sequence[Sequence[int]],
    allowed: Callable[[int, int], bool] = lambda source, target: True,
) -> dict[int, int]:
    """The first step of a shortest way, for each other state that has one. Nearest first."""
    pending, steps = deque(goals), {}
    reached = set(pending)
    while pending:
        target = pending.popleft()
        for source in predecessors[target]:
            if source not in reached and allowed(source, target):
                reached.add(source)
                steps[source] = target
                pending.append(source)
    return steps


def _likeliest_ends(graph: StateGraph, attractors: Sequence[Sequence[int]]) -> list[int]:
    """Among the heaviest attractors and the rest as one. Rough: it only places a state."""
    chances = np.zeros((len(graph.states), min(len(attractors), _MOST_COMPARED)))
    for rank, states in enumerate(attractors):
        chances[list(states), min(rank, _MOST_COMPARED - 1)] = 1
    transient = np.flatnonzero(~chances.any(axis=1)).tolist()
    degrees = np.array([len(graph.successors[state]) for state in transient], dtype=np.intp)
    targets = np.array([to for state in transient for to in graph.successors[state]], dtype=np.intp)
    for _ in range(_MOST_SWEEPS):
        if chances.sum(axis=1).min() > 0.999:
            break
        sums = np.add.reduceat(chances[targets], degrees.cumsum() - degrees)
        chances[transient] = sums / degrees[:, None]
    ends: list[int] = chances.round(9).argmax(axis=1).tolist()
    return ends


def _main_path(graph: StateGraph, attractor: Sequence[int], steps: dict[int, int]) -> list[int]:
    states, starts = graph.states, set(graph.starts)

    def without_one(state: str) -> Iterable[str]:
        return (f"{state[:at]}*{state[at + 1 :]}" for at in range(len(state)))

    near = {pattern for member in attractor for pattern in without_one(states[member])}
    beyond = (state for state, following in steps.items() if following in steps)
    flipped = [state for state in beyond if not near.isdisjoint(without_one(states[state]))]
    path = ([state for state in steps if state in starts] if starts else flipped or [*steps])[-1:]
    while path and path[-1] in steps:
        path.append(steps[path[-1]])
    return path
