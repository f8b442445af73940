"""Rules that were cut into wires, seen again as functions of the nodes."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.tables import readable_rule, with_constants
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors, interpret
from boolmodels.model.expressions import Expr, Var, variables

Held = Sequence[bool | None]
"""By node: the value at which it is held, or None. Empty if none is."""

_TRIALS = 1024
_MOST_EXAMINED_WIRES = 500
_MOST_BITS = 2**28
"""Of all signals of one rule together."""


def wide_nodes(network: Network) -> set[int]:
    if not network.wires:
        return set()
    rules = enumerate(network.rules)
    return {node for node, rule in rules if max(rule.inputs, default=0) >= len(network)}


class Activities(NamedTuple):
    shares: dict[int, float]
    """By regulator, how often flipping it in a random state changed the result."""
    trials: int


def sampled_activities(
    network: Network, node: int, trials: int, seed: int, held: Held = ()
) -> Activities:
    """All trials run at once, one for each bit of an integer.

    The lower half of the bits holds random states, and the upper half the same with one flip.
    """
    signals = network.signals_behind(network.rules[node].inputs)
    free = [source for source in network.regulators[node] if not held or held[source] is None]
    trials = max(1, min(trials, _MOST_BITS // (2 * len(signals) * len(free) or 1)))
    half, block = trials * len(free), (1 << trials) - 1
    algebra = bit_vectors(2 * half)
    random_bits = random.Random(seed).getrandbits
    values = {}
    for at, source in enumerate(free):
        states = random_bits(half)
        values[source] = states | (states ^ block << at * trials) << half
    for signal in signals:
        if signal >= len(network):
            values[signal] = network.wires[signal - len(network)].applied(values, algebra)
        elif signal not in values:
            values[signal] = algebra.true if held[signal] else 0
    results = network.rules[node].applied(values, algebra)
    changed = results ^ results >> half
    counts = ((changed >> at * trials & block).bit_count() for at in range(len(free)))
    return Activities({s: count / trials for s, count in zip(free, counts, strict=True)}, trials)


def constant_value(network: Network, node: int, held: Held) -> bool | None:
    """The one value that a rule can still take, or None. Random states mostly show both."""
    algebra, random_bits = bit_vectors(_TRIALS), random.Random(0).getrandbits
    values = {
        source: random_bits(_TRIALS) if held[source] is None else algebra.true * bool(held[source])
        for source in network.regulators[node]
    }
    [results] = network.evaluate([network.rules[node]], values, algebra)
    if results not in (algebra.false, algebra.true):
        return None
    rest = remaining_rule(network, node, held)
    return None if rest.inputs else bool(rest.bits)


def remaining_rule(network: Network, node: int, held: Held) -> Table:
    """The regulators that still have an effect. Of a table over several, the rows are left 0.

    A rule that is too intricate to examine keeps all that it still names.
    """
    from boolmodels.model.logic import effects

    # One observed change proves an effect, which mostly spares the decision diagram.
    shares = sampled_activities(network, node, _TRIALS, 0, held).shares
    proved = sum(share > 0 for share in shares.values())
    untouched = len(shares) == len(network.regulators[node])
    costly = len(network.signals_behind(network.rules[node].inputs)) > _MOST_EXAMINED_WIRES
    if proved > 1 and (proved == len(shares) or (untouched and costly)):
        return Table(tuple(shares), 0)
    rule = rebuilt_rule(network, node, held)
    names = variables(rule)
    with suppress(TooLargeError):
        names = [name for name, effect in effects(rule).items() if effect != "none"]
    rows = interpret(rule, lambda name: 0b10, bit_vectors(2))  # with all off, and with all on
    return Table(tuple(map(int, names)), {0: rows & 1, 1: rows}.get(len(names), 0))


def rebuilt_rule(network: Network, node: int, held: Held = ()) -> Expr:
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
