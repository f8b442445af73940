"""Rules that were cut into wires, seen again as functions of the nodes."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress

from boolmodels.compiler.network import Network
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors, interpret
from boolmodels.model.expressions import Expr, Var, variables
from boolmodels.model.logic import effects
from boolmodels.studies.tables import readable_rule, with_constants

_MOST_TRIALS = 2**18


def wide_nodes(network: Network) -> set[int]:
    if not network.wires:
        return set()
    rules = enumerate(network.rules)
    return {node for node, rule in rules if max(rule.inputs, default=0) >= len(network)}


def rebuilt_rule(network: Network, node: int, held: Sequence[bool | None] = ()) -> Expr:
    """A node's rule with the `held` values folded in. Its variables are named by node number."""
    built: dict[int, Expr] = {}
    values: dict[int, bool | None] = {}
    for signal in network.signals_behind(network.rules[node].inputs):
        if signal < len(network):
            built[signal], values[signal] = Var(str(signal)), held[signal] if held else None
        else:
            wire = with_constants(network.wires[signal - len(network)], values)
            built[signal] = readable_rule(wire, built)
            values[signal] = None if wire.inputs else bool(wire.bits)
    return readable_rule(with_constants(network.rules[node], values), built)


def sampled_activities(rule: Expr, trials: int, seed: int) -> tuple[list[float], int]:
    """For each variable, how often flipping it changed the result; and the trials made for each.

    All trials run at once, one for each bit of an integer: the lower half of the bits holds the
    random states, and the upper half the same states with one variable flipped.
    """
    names = variables(rule)
    trials = max(1, min(trials, _MOST_TRIALS // max(len(names), 1)))
    half, block = trials * len(names), (1 << trials) - 1
    first_bit = {name: at * trials for at, name in enumerate(names)}
    source = random.Random(seed)
    states: dict[str, int] = {}

    def value_of(name: str) -> int:
        if name not in states:
            states[name] = source.getrandbits(half)
        return states[name] | (states[name] ^ block << first_bit[name]) << half

    results = interpret(rule, value_of, bit_vectors(2 * half))
    changed = results ^ results >> half
    return [(changed >> at & block).bit_count() / trials for at in first_bit.values()], trials


def effective_inputs(rule: Expr) -> tuple[int, ...]:
    """The nodes that have an effect on a rebuilt rule, or all it names if that is too hard."""
    names = variables(rule)
    # One observed change proves an effect, which mostly spares the decision diagram.
    if not all(sampled_activities(rule, 256, 0)[0]):
        with suppress(TooLargeError):
            names = [name for name, effect in effects(rule).items() if effect != "none"]
    return tuple(map(int, names))


def value_when_all_off(rule: Expr) -> bool:
    return bool(interpret(rule, lambda name: 0, bit_vectors(1)))
