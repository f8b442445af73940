"""What `auto` picks, and what happens when a model is too much for an engine or a machine."""

from fractions import Fraction
from math import comb
from operator import mul

import pytest

import boolmodels
from boolmodels import OptionError, TooLargeError, analyze, memory
from boolmodels.engines.base import tuning
from boolmodels.studies.random.generators import loop, loops, random_model
from tests.reference import Reference


def test_small_models_are_enumerated():
    assert analyze(loop(7)).method == "exhaustive"


def test_nodes_that_only_follow_cost_nothing():
    # One input with a chain of 499 behind it: a run returns unless the input is flipped.
    result = analyze(boolmodels.loads("x[0] = x[0]\nx[i] = x[i-1] for i in 1..499"))
    assert result.method == "exhaustive"
    assert [a.basin_size for a in result.attractors] == [2**499] * 2
    assert list(result.pret) == [1 - Fraction(h, 500) for h in range(501)]


def test_a_long_chain_falls_into_step_with_its_loop():
    wide = " and ".join(f"x[{i}]" for i in range(0, 40, 2))
    result = analyze(
        boolmodels.loads(f"x[0] = not x[0]\nx[i] = x[i-1] for i in 1..4999\ny = {wide}")
    )
    assert set(result.attractors[0].states) == {"10" * 2500 + "0", "01" * 2500 + "1"}


def test_a_loop_with_thousands_of_followers():
    core = Reference(loop(3)).pret()
    rules = "x[0] = x[2]\nx[i] = x[i-1] for i in 1..2\ny[i] = x[0] for i in 1..2997"
    result = analyze(boolmodels.loads(rules))
    for h in (1, 2, 3, 1500, 2998, 3000):
        ways = [comb(3, d) * comb(2997, h - d) if d <= h else 0 for d in range(4)]
        assert result.pret[h] == sum(map(mul, core, ways)) / comb(3000, h)


def test_large_orderly_models_are_exact():
    # 30 inputs, each with a latch that it sets. Only a latch under an input that is on returns.
    result = analyze(
        boolmodels.loads("a[i] = a[i] for i in 1..30\nb[i] = a[i] or b[i] for i in 1..30")
    )
    assert (result.method, result.attractor_count) == ("symbolic", 3**30)
    assert result.pret[1] == Fraction(1, 4)


def test_large_chaotic_models_are_sampled_and_say_why():
    result = analyze(random_model(60, 3, seed=1), pret=False)
    assert (result.method, result.exact) == ("sampled", False)
    assert result.reason.startswith("too many states to visit; ")


def test_enumeration_is_abandoned_by_counted_work(monkeypatch):
    monkeypatch.setattr(tuning, "ENUMERATION_WORK", 1e8)  # enough to visit 2^22 states, once
    result = analyze(loops([5, 8, 9]), pret=False)  # all on cycles, which must also be labelled
    assert result.method != "exhaustive"


def test_too_many_nodes_for_the_exhaustive_method():
    with pytest.raises(TooLargeError, match=r"40 nodes .* for 32.*`auto`"):
        analyze(loop(40), "exhaustive")


def test_memory_is_checked_before_it_is_taken(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 100_000_000)
    with pytest.raises(TooLargeError, match=r"needs \d\.\d GB .* 0.1 GB are free"):
        analyze(loop(32), "exhaustive")
    with pytest.raises(TooLargeError, match="samples needs"):
        analyze(loop(5), "sampled", samples=10**9)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "fast"},
        {"samples": 0},
        {"samples": 1.5},
        {"seed": -1},
        {"threads": 0},
        {"h": [8]},
        {"inputs": "all"},
        {"fix": {"x9": 0}},
        {"fix": {"x0": 2}},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError):
        analyze(loop(7), **options)
