"""Synchronous updates of one state at a time, in plain Python, for showing runs and cycles."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.model.algebra import bit_vectors
from boolmodels.records import dataclass


def successor(network: Network, state: int) -> int:
    signals = list(map(int, network.spell(state)))
    for inputs, bits in (*network.wires, *network.rules):
        row = 0
        for signal in reversed(inputs):
            row += row + signals[signal]
        signals.append(bits >> row & 1)
    following = signals[len(signals) - len(network) :]
    return int("".join(map(str, reversed(following))) or "0", 2)


def run(network: Network, state: int) -> Iterator[int]:
    """The endless trajectory that begins with `state`."""
    while True:
        yield state
        state = successor(network, state)


def whole_cycle_state(network: Network, core: FeedbackCore, state: int, length: int) -> int:
    """A state of the whole network on the cycle, of this length, that holds a state of the core.

    The followers fall into step within `core.delay` steps. So that a long chain of them costs no
    more than one pass, each signal's history is worked out at once, as one bit for each step.
    """
    steps = core.delay + 1
    cycle = map(core.network.spell, islice(run(core.network, state), min(length, steps)))
    history = {
        node: int(("".join(values) * -(-steps // length))[:steps][::-1], 2)
        for node, values in zip(core.members, zip(*cycle, strict=True), strict=True)
    }
    _add_followers(network, core, history, steps)
    return sum(history[node] >> core.delay << node for node in range(len(network)))


def cycle_histories(network: Network, core: FeedbackCore, state: int, length: int) -> list[int]:
    """For each node, a bit for each step of the cycle that holds a state of the core.

    Only the core is run step by step, and in a large network that is a small part.
    """
    from boolmodels import memory
    from boolmodels.engines.base.encodings import columns_of, words_of

    size = len(core.members)
    memory.require(length * (len(network) // 2 + 64), f"a cycle of {length:,} states")
    states = words_of(islice(run(core.network, state), length), size // 64 + 1)
    history = dict(zip(core.members, columns_of(states, size), strict=True))
    _add_followers(network, core, history, length, cyclic=True)
    return [history[node] for node in range(len(network))]


def _add_followers(
    network: Network, core: FeedbackCore, history: dict[int, int], steps: int, cyclic: bool = False
) -> None:
    """Each begins off, or in a cycle at the value that the last step gives it."""
    algebra = bit_vectors(steps)
    for node in core.followers:
        for signal in network.signals_behind(network.rules[node].inputs):
            if signal not in history:
                history[signal] = network.wires[signal - len(network)].applied(history, algebra)
        given = network.rules[node].applied(history, algebra)
        history[node] = given << 1 & algebra.true | (given >> steps - 1 if cyclic else 0)


def followers_in_step(network: Network, core: FeedbackCore, state: int, length: int) -> bool:
    """Whether a state is on a cycle, given that its core is on one of this length."""
    return not core.delay or next(islice(run(network, state), length, None)) == state


@dataclass(frozen=True)
class Trajectory:
    transient: tuple[int, ...]
    cycle: tuple[int, ...]
    """From the state at which the run enters it. Empty if the steps ran out first."""


def follow(network: Network, start: int, max_steps: int) -> Trajectory:
    """Run until a state repeats, for at most `max_steps` steps."""
    first_seen: dict[int, int] = {}
    state = start
    while state not in first_seen and len(first_seen) <= max_steps:
        first_seen[state] = len(first_seen)
        state = successor(network, state)
    states = tuple(first_seen)
    entry = first_seen.get(state, len(states))
    return Trajectory(states[:entry], states[entry:])
