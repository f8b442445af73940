"""Models with what published ones seldom show, and ways to force the kernels onto small ones."""

from hypothesis import strategies as st

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.model import expressions as e
from boolmodels.model.model import Model


def parsed(*lines):
    return boolmodels.loads("\n".join(["update asynchronous", *lines]))


def loop(nodes, odd, name="x"):
    first = f"{name}0 = {'not ' * odd}{name}{nodes - 1}"
    return [first, *(f"{name}{i} = {name}{i - 1}" for i in range(1, nodes))]


@st.composite
def planted_cycles(draw):
    """Two attractors in which all five nodes vary, so that no trap space tells them apart.

    With a fixed point among the other states, they also lie outside every minimal trap space.
    """
    moves = [draw(st.integers(0, 31)) for _ in range(32)]
    for state in (0b00000, 0b01010):
        for step in range(10):
            moves[state] = 1 << step % 5
            state ^= moves[state]
    nodes = tuple(e.Var(f"x{i}") for i in reversed(range(5)))
    rows = ("".join(str((s ^ moves[s]) >> i & 1) for s in range(32)) for i in range(5))
    rules = {f"x{i}": e.Lookup(nodes, own) for i, own in enumerate(rows)}
    rules["Race"] = e.And((e.Var("x0"), e.Not(e.Var("x1")), e.Var("x2")))
    return Model("planted", rules, outputs={"Race": e.Var("Race")}, update="asynchronous")


def ladder(height, blinkers):
    """X climbs only while all blinkers are on. Runs end only by way of its top, after ages."""
    all_on = " and ".join(f"b{i}" for i in range(blinkers))
    return parsed(
        *(f"b{i} = not b{i}" for i in range(blinkers)),
        f"X: 0..{height} = {height} if {all_on} else 0",
        f"A = A or X == {height} and not B",
        f"B = B or X == {height} and b0 and not A",
        "output A, B",
    )


def two_wells():
    """A transient set in two halves, between which runs pass as seldom as they leave it."""
    return parsed(
        *(f"b{i} = not b{i}" for i in range(3)),
        "X: 0..9 = 9 if X >= 5 and (b0 or b1 or b2) or b0 and b1 and b2 else 0",
        "A = A or X == 5 and not (b0 or b1 or b2) and not B",
        "B = B or X == 4 and b0 and b1 and not A",
    )


def use_kernels(patch):
    """Also in several pieces, and with few attractors at a time."""
    patch.setattr(tuning, "NUMPY_STATES", 0)
    patch.setattr(tuning, "STATES_AT_ONCE", 8)
    patch.setattr(tuning, "MOST_CHANCES", 1)
    patch.setattr(tuning, "STATES_PER_ORDER", 0)
    patch.setattr(tuning, "QUICKLY_ELIMINATED", 1)
    patch.setattr(tuning, "DENSE_STATES", 1)
