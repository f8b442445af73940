"""Who regulates whom in a compiled network, and with what sign."""

from __future__ import annotations

from typing import Literal

from boolmodels.compiler.network import Network
from boolmodels.errors import TooLargeError
from boolmodels.model.expressions import Expr, Lookup, Var
from boolmodels.model.logic import effects

Sign = Literal["activates", "inhibits", "both", "unknown"]


def signs(network: Network, target: int) -> dict[int, Sign]:
    """What each regulator does to a node, with the fixed nodes at their values."""
    if not network.regulators[target]:
        return {}
    try:
        found = effects(_rule(network, target))
    except TooLargeError:
        return dict.fromkeys(network.regulators[target], "unknown")
    return {int(name): effect for name, effect in found.items() if effect != "none"}


def _rule(network: Network, target: int) -> Expr:
    """A node's tables as an expression, whose variables are named by their index."""
    signals: dict[int, Expr] = {}

    def lookup(inputs: tuple[int, ...], bits: int) -> Expr:
        rows = format(bits, f"0{1 << len(inputs)}b")[::-1]
        return Lookup(tuple(signals[signal] for signal in reversed(inputs)), rows)

    for signal in network.signals_behind(network.rules[target].inputs):
        wire = signal - len(network)
        signals[signal] = Var(str(signal)) if wire < 0 else lookup(*network.wires[wire])
    return lookup(*network.rules[target])
