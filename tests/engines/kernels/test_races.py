"""Runs at unequal rates, against what two competing exponential times must give."""

import numpy as np
import pytest

import boolmodels as bm
from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base import tuning
from boolmodels.engines.base.starts import seeds_of
from boolmodels.engines.kernels.walks import FIXED, GOING, Homes
from boolmodels.engines.sampling.walks import Walks

TOGGLE = "A = not B\nB = not A\nC = C\n"


def runs(text, count, state=0, compiled=True):
    walks = Walks(compile_model(bm.loads(text), update="async"), 2, compiled)
    return walks, np.full((count, 1), state, dtype=np.uint64), seeds_of(1, count)


def advanced(walks, states, seeds, changes):
    nowhere = Homes(states[:0], states[:0], np.full(len(states), -1))
    return walks.advance(states, seeds, nowhere, changes)[0]


@pytest.mark.parametrize(
    ("rates", "state", "chance"),
    [
        ("rate A: up 3", 0, 3 / 4),
        ("rate A: up 1.5", 0, 3 / 5),
        ("rate A: up 9 if C else 1/4", 0, 1 / 5),
        ("rate A: up 9 if C else 1/4", 4, 9 / 10),
        ("rate A: up 1e308\nrate B: up 2.5e307", 0, 4 / 5),
        ("rate A: up 1e308", 0, 1),
    ],
)
def test_the_faster_node_wins_by_the_ratio_of_the_rates(rates, state, chance):
    walks, states, seeds = runs(TOGGLE + rates, 40_000, state)
    assert (advanced(walks, states, seeds, 5) == FIXED).all()
    assert (states & 1).mean() == pytest.approx(chance, abs=0.01)


def test_a_rate_follows_a_node_that_the_rule_does_not_read():
    walks, states, seeds = runs("A = not B\nB = not A\nC = 1\nrate A: up 1e6 if C else 1", 40_000)
    advanced(walks, states, seeds, 5)
    assert (states & 1).mean() == pytest.approx(2 / 3, abs=0.01)


def test_python_takes_the_same_course_as_the_kernel():
    text = "A = not C\nB = A\nC = B\nrate A: up 3 if B else 1.5, down 1/24"
    ends = []
    for compiled in (True, False):
        walks, states, seeds = runs(text, 8, compiled=compiled)
        advanced(walks, states, seeds, 20)
        ends.append((states.tolist(), seeds.tolist()))
    assert ends[0] == ends[1]


def test_shares_of_time_are_long_on_the_scale_of_the_slow_rate():
    walks, states, seeds = runs(
        "A = not A\nB = not B\nrate A: up 3\nrate B: up 1/50, down 1/25", 64
    )
    shares, _ = walks.wander(states, seeds, walks.trap_spaces(states), 200, timed=True)
    assert shares.mean(axis=0) == pytest.approx([3 / 4, 1 / 3], abs=0.015)
    assert (walks.covered == 1).all()


def test_an_endless_loop_at_once_is_cut_short_and_says_so(monkeypatch):
    monkeypatch.setattr(tuning, "WANDERING_TURNS", 10**6)
    walks, states, seeds = runs("A = not A\nB = 1\nrate A: up 1e308, down 2.5e307", 1000)
    assert (advanced(walks, states, seeds, 100) == GOING).all()
    shares, _ = walks.wander(states, seeds, walks.trap_spaces(states), 10, timed=True)
    assert (walks.covered < 1e-100).all()
    assert shares.mean(axis=0) == pytest.approx([4 / 5, 0], abs=0.01)
    assert (states & 1).mean() == pytest.approx(4 / 5, abs=0.05)
