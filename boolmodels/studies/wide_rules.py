"""Rules that were cut into wires, seen again as functions of the nodes."""

from __future__ import annotations

import random
from collections.abc import Mapping
from contextlib import suppress

from boolmodels.compiler.network import Network
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors, interpret
from boolmodels.model.expressions import Const, Expr, Var, variables
from boolmodels.model.logic import effects
from boolmodels.studies.tables import readable_rule, simplified

_MOST_TRIALS = 2**18


def is_wide(network: Network, node: int) -> bool:
    return max(network.rules[node].inputs, default=0) >= len(network)


def rebuilt_rule(network: Network, node: int, held: Mapping[int, bool]) -> Expr:
    """A node's rule with the `held` nodes folded in. Its variables are named by node number."""
    built: dict[int, Expr] = {}

    def rebuilt(inputs: tuple[int, ...], bits: int) -> Expr:
        for signal in inputs:
            if signal in inputs and isinstance(known := built[signal], Const):
                inputs, bits = simplified(inputs, bits, inputs.index(signal), known.value)
        return readable_rule(simplified(inputs, bits), built)

    for signal in network.signals_behind(network.rules[node].inputs):
        if signal >= len(network):
            built[signal] = rebuilt(*network.wires[signal - len(network)])
        else:
            built[signal] = Const(held[signal]) if signal in held else Var(str(signal))
    return rebuilt(*network.rules[node])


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
