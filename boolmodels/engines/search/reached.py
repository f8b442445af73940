"""The states that asynchronous runs from some states can reach, and the moves between them.

The search is breadth first, so the first move into each state lies on a shortest path. Its cost
follows the number of states reached, whatever the size of the network: some 30 ns and 8 bytes for
each move.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from boolmodels import memory
from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Words, columns_of, unpacked
from boolmodels.engines.base.rates import rates_of_moves
from boolmodels.engines.kernels.chains import Chain, Indices
from boolmodels.engines.kernels.exploring import DONE, HASHED, KNOWN, MOVES, Frontier, explore
from boolmodels.engines.kernels.jit import either
from boolmodels.engines.logic.walk_tables import WalkTables
from boolmodels.model.algebra import bit_vectors

TOO_MANY = "its start reaches too many states to visit"


@dataclass(frozen=True)
class Reached:
    network: Network
    states: Words
    """Those that the search began with, in their order, and then the others by distance."""
    moves: Chain
    """Without their rates."""
    bits: Indices
    """For each move, the bit that it changes."""

    @cached_property
    def chain(self) -> Chain:
        """With the rates, if the network has any."""
        network, starts = self.network, self.moves.starts
        if not network.rates:
            return self.moves
        rates = np.empty(len(self.bits))
        for first in range(0, len(self.states), tuning.STATES_AT_ONCE):
            block = self.states[first : first + tuning.STATES_AT_ONCE]
            bounds = starts[first : first + len(block) + 1]
            own, sources = (
                slice(bounds[0], bounds[-1]),
                np.arange(len(block)).repeat(np.diff(bounds)),
            )
            columns = columns_of(block, len(network))
            rates[own] = rates_of_moves(network, columns, len(block), sources, self.bits[own])
        return self.moves._replace(rates=rates)


def reached_from(
    network: Network,
    states: Words,
    budget: Budget,
    limit: int,
    compiled: bool = True,
    stop: Table | None = None,
) -> Reached:
    """From distinct states. No move leaves one in which `stop` holds.

    Gives up beyond `limit` states, or the budget, which is in the units of a Markov chain.
    """
    tables, slowdown = WalkTables(network, compiled), 1 if compiled else tuning.UNCOMPILED_WALK_COST
    walker, counts = tables.walker(), np.array([0, len(states), 0, 0], dtype=np.int64)
    none = np.zeros(0, dtype=np.uint32)
    frontier = Frontier(states, none, none, none, none, counts)
    while counts[DONE] < counts[KNOWN]:
        if counts[KNOWN] > limit or _is_hopeless(
            int(counts[KNOWN]) - len(states), int(counts[DONE]), limit
        ):
            raise GaveUp(TOO_MANY)
        frontier = _with_room(frontier, len(network))
        last = int(counts[DONE]) + max(tuning.STATES_AT_ONCE // slowdown, 1)
        halted = np.zeros(0, dtype=np.uint8)
        if stop is not None:
            block = frontier.states[counts[DONE] : min(last, counts[KNOWN])]
            holds = network.evaluate(
                [stop], columns_of(block, len(network)), bit_vectors(len(block))
            )
            halted, last = (
                unpacked(holds, len(block))[0].view(np.uint8),
                int(counts[DONE]) + len(block),
            )
            budget.spend(tuning.HALTING_WORK, TOO_MANY)
        with np.errstate(over="ignore"):
            work = either(explore, compiled)(tables.rules, walker, frontier, last, halted)
        budget.spend(work * slowdown, TOO_MANY)
    known, moves = counts[KNOWN], counts[MOVES]
    chain = Chain(frontier.starts[: known + 1], frontier.targets[:moves])
    return Reached(network, frontier.states[:known], chain, frontier.bits[:moves])


def _is_hopeless(found: int, done: int, limit: int) -> bool:
    """A search that still triples with each step is far from its middle, as in a cube of states."""
    return found > max(limit // 8, tuning.FORECAST_STATES) and found > 3 * done


def _with_room(frontier: Frontier, nodes: int) -> Frontier:
    """For the moves of one more state at least."""

    def grown(array: np.ndarray, length: int) -> np.ndarray:
        wider = np.zeros((length, *array.shape[1:]), dtype=array.dtype)
        wider[: len(array)] = array
        return wider

    known, moves = frontier.counts[KNOWN], frontier.counts[MOVES]
    if known + nodes >= len(frontier.states):
        length = 1 << max(int(known + nodes).bit_length() + int(known < 1 << 20), 10)
        memory.require(length * (8 * frontier.states.shape[1] + 12), f"listing {known:,} states")
        frontier.counts[HASHED] = 0
        frontier = frontier._replace(
            states=grown(frontier.states, length),
            slots=np.zeros(2 * length, dtype=np.uint32),
            starts=grown(frontier.starts, length + 1),
        )
    if moves + nodes > len(frontier.targets):
        length = max(2 * int(moves + nodes), 1 << 12)
        if length >> 32:
            raise GaveUp(TOO_MANY)
        memory.require(8 * length, f"listing {moves:,} moves")
        frontier = frontier._replace(
            targets=grown(frontier.targets, length), bits=grown(frontier.bits, length)
        )
    return frontier
