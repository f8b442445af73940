"""Follows one start under either update scheme, to the attractor in which it is proved to end."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network, RateTable
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.updates import follow, successor
from boolmodels.model.algebra import bit_vectors
from boolmodels.studies.random.draws import Draws, weighted_choice
from boolmodels.studies.simulation.runs import Run

_EFFORT = 0.3  # a few seconds
_MOST_ATTRACTORS = 1000


@dataclass(frozen=True)
class Path:
    states: Sequence[int]
    size: int | None = None
    """Of the attractor that holds the last state. None if it is not known to be in one."""
    holds: Callable[[int], object] = field(default=lambda state: False)
    """Whether a state is in that attractor."""
    phenotype: Mapping[str, str] = field(default_factory=dict)

    def run(self, network: Network) -> Run:
        return Run(
            tuple(map(network.space.spell, self.states)),
            cycle_length=self.size if network.update == "synchronous" or self.size == 1 else None,
            attractor=next((name for name, at in network.states.items() if self.holds(at)), None),
            transient=next((at for at, state in enumerate(self.states) if self.holds(state)), None),
            attractor_size=self.size,
            phenotype=self.phenotype,
        )


def synchronous_path(network: Network, start: int, max_steps: int) -> Path:
    trajectory = follow(network, start, max_steps)
    states = trajectory.transient + trajectory.cycle
    return _to_cycle(network, states, trajectory.cycle) if trajectory.cycle else Path(states)


def asynchronous_path(network: Network, start: int, max_steps: int, seed: int) -> Path:
    """Steps that change nothing are left out.

    Runs of one seed draw the same numbers, so once they meet at a step they stay together.
    """
    states = [start]
    for draw in Draws(seed, purpose=2).stream():
        # Of the bits of a node with levels, at most one is about to change.
        changing = states[-1] ^ successor(network, states[-1])
        if not changing:
            return _to_cycle(network, states, states[-1:])
        if len(states) > max_steps:
            break
        for _ in range(_chosen(network, states[-1], changing, draw)):
            changing &= changing - 1
        states.append(states[-1] ^ changing & -changing)
    return _to_set(network, states)


def _chosen(network: Network, state: int, changing: int, draw: float) -> int:
    """Which of the bits that are about to change does so first: each in proportion to its rate."""
    if not network.rates:
        return int(draw * changing.bit_count())
    values = list(map(int, network.spell(state)))

    def rate(bit: int) -> float:
        table = network.rates[bit][values[bit]] if bit in network.rates else RateTable()
        holding = network.evaluate(table.conditions, values, bit_vectors(1))
        return table.values[[*holding, 1].index(1)]

    bits = (bit for bit, digit in enumerate(network.spell(changing)) if digit == "1")
    return weighted_choice(list(map(rate, bits)), draw)


def _to_cycle(network: Network, states: Sequence[int], cycle: Sequence[int]) -> Path:
    core = feedback_core(network)
    phenotype = Cycle(network, core, core.project(cycle[0]), len(cycle)).phenotype
    return Path(states, len(cycle), set(cycle).__contains__, phenotype)


def _to_set(network: Network, states: Sequence[int]) -> Path:
    """A long stay proves nothing, so the attractors around the last state are looked for."""
    from boolmodels.compiler.propagation import settled
    from boolmodels.engines.search.attractors import find_attractors
    from boolmodels.engines.search.state_set import StateSet

    last = states[-1]
    reached = StateSet(network, last, _EFFORT)
    resting = reached.space.constants(len(network))
    found = find_attractors(settled(replace(network, outputs=()), resting), _EFFORT)
    if any(one.holds(last) for one in islice(found.listed(), _MOST_ATTRACTORS)) and reached.length:
        return Path(states, reached.length, reached.holds, reached.phenotype)
    return Path(states)
