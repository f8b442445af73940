"""The state transition graph of a small model, under either update scheme."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import From
from boolmodels.engines.base.encodings import StateGrid, set_bits, state_of
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.base.updates import successor
from boolmodels.errors import TooLargeError
from boolmodels.model.model import Fix, Model
from boolmodels.studies.wiring_graph import require_networkx

if TYPE_CHECKING:
    import networkx

MOST_STATES = 1 << 16


class StateGraph(NamedTuple):
    states: Sequence[str]
    """All of them, or all that the start reaches, each with a digit for each node."""
    successors: Sequence[Sequence[int]]
    """One under synchronous updates, and otherwise one for each node that can change."""
    starts: Sequence[int] = ()
    """The states in which a run may begin. Empty if it may begin in any."""

    def edges(self) -> Iterator[tuple[int, int]]:
        return ((at, to) for at, following in enumerate(self.successors) for to in following)


def transitions(network: Network, most: int = MOST_STATES) -> StateGraph:
    if not network.starts_uniformly:
        return _reached(network, most)
    require_few_states(network, most)
    grid = StateGrid(network)
    numbers = np.arange(grid.size)
    digits = [
        map(str, (grid.digit(numbers, axis) + levels[0]).tolist())
        for axis, levels in enumerate(network.space.levels)
    ]
    successors: list[list[int]] = [[]]
    if digits:
        changes, moves = grid.moves(numbers)
        successors = [own.tolist() for own in np.split(moves, changes.sum(axis=1).cumsum()[:-1])]
    if network.update == "synchronous":
        successors = [[at + sum(to - at for to in own)] for at, own in enumerate(successors)]
    return StateGraph(list(map("".join, zip(*digits, strict=True))) or [""], successors)


def _reached(network: Network, most: int) -> StateGraph:
    """Of a network of any size, as long as its start reaches few states."""
    too_many = TooLargeError(
        f"the start reaches more states of {network.name or 'the model'} than the {most:,} "
        "that this graph holds; leave fewer nodes to chance, or clamp some with --fix"
    )
    possible = Starts(network)
    if possible.size > 16 * most:  # shares of a mixture may overlap
        raise too_many
    starts = list(map(state_of, possible.listed().states))
    following: dict[int, list[int]] = {state: [] for state in starts}
    pending = list(following)
    while pending and len(following) <= most:
        after = successor(network, state := pending.pop())
        # Of the bits of a node with levels, at most one is about to change.
        changed = [state ^ 1 << bit for bit in set_bits(state ^ after)]
        following[state] = [after] if network.update == "synchronous" else changed
        pending += (fresh := [other for other in following[state] if other not in following])
        following.update((other, []) for other in fresh)
    if len(following) > most:
        raise too_many
    spelled = dict(sorted((network.space.spell(state), state) for state in following))
    number = {state: at for at, state in enumerate(spelled.values())}
    successors = [[number[other] for other in following[state]] for state in number]
    return StateGraph(list(spelled), successors, sorted({number[state] for state in starts}))


def require_few_states(network: Network, most: int) -> None:
    space, size, clamps = network.space, network.space.size, 0
    for highest in sorted(space.highest, reverse=True):
        if size > most:
            size, clamps = size // (highest + 1), clamps + 1
    if clamps:
        states = f"{space.size:,}" if space.size < 10**12 else "over 10^12"
        inputs = ", or the inputs with --inputs off" * bool(network.inputs)
        raise TooLargeError(
            f"{network.name or 'the model'} has {states} states, and this graph holds at most "
            f"{most:,}; clamp at least {clamps:,} of its nodes with --fix{inputs}"
        )


def state_graph(
    model: Model,
    update: Scheme | None = None,
    *,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
) -> networkx.DiGraph:
    """The state transition graph of a small model, as a networkx graph.

    Under synchronous updates each state has one edge, and a fixed point's leads to itself. Under
    asynchronous updates it has one for each node that can change, and a fixed point has none.

    Args:
        model: From `load`, `loads` or `from_rules`.
        update: `synchronous` or `asynchronous`. By default the model's own, or else synchronous.
        start: Only the states that this start reaches. As for `analyze`.
        fix: Clamps, as for `analyze`. Fixed nodes leave the states.
        inputs: `on` or `off` clamps all inputs.

    Returns:
        A directed graph whose nodes are the states, each with one digit for each of
        `graph.graph["nodes"]`. A named state has the attribute `name`, and a state of a
        chosen start the attribute `is_start`.

    Raises:
        OptionError: An argument cannot be used.
        TooLargeError: There are more than 65,536 states, or the start reaches more.
        BoolmodelsError: networkx is not installed.

    Example:
        >>> graph = boolmodels.state_graph(boolmodels.loads("A = B\\nB = A"))
        >>> sorted(graph.edges)
        [('00', '00'), ('01', '10'), ('10', '01'), ('11', '11')]
    """
    network = Experiment.of(model, start, fix, inputs, update, outputs=()).network
    library = require_networkx("state_graph")
    found = transitions(network)
    states = found.states
    graph = library.DiGraph(name=network.name, nodes=network.space.nodes, update=network.update)
    graph.add_nodes_from(states)
    graph.add_edges_from((states[at], states[to]) for at, to in found.edges())
    for state, name in state_names(network).items():
        if state in graph:
            graph.nodes[state]["name"] = name
    for at in found.starts:
        graph.nodes[states[at]]["is_start"] = True
    return graph


def state_names(network: Network) -> dict[str, str]:
    """The first name of each named state."""
    return {network.space.spell(state): name for name, state in reversed([*network.states.items()])}
