"""The intervals that studies give, and the verdicts that they draw from them."""

import math
from dataclasses import replace
from fractions import Fraction as F

import pytest

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.studies.random.means import mean_probability, standard_error
from boolmodels.studies.screen.comparison import ReducedBaseline, comparable
from boolmodels.studies.screen.mutants import Mutant, differ, exceeds
from boolmodels.studies.screen.outputs import moves
from boolmodels.studies.structure.sensitivity import Sensitivity, average_sensitivity
from tests.report.builders import analysed
from tests.studies.shown import json_of, text_of


def test_the_interval_of_a_mean_counts_two_more_zeros_and_ones():
    margin = 1.96 * math.sqrt(4 * 0.25) / 10
    assert mean_probability([0.5] * 10) == pytest.approx((0.5, 0.5 - margin, 0.5 + margin))
    assert mean_probability([0.5]) == (0.5, 0, 1)
    assert standard_error([0, 1]) == 0.5


def test_an_ensemble_carries_the_doubt_of_unfinished_runs_into_its_mean():
    result = boolmodels.ensemble(1, 1, networks=1, threads=1)
    sure = result.members[0]._replace(values=[1, 0.5], intervals=[[1, 1], [0.4, 0.6]])
    unsure = sure._replace(unfinished=1, intervals=[[1, 1], [0.1, 0.7]])
    mixed = replace(result, members=[sure, unsure] * 50)
    # The lower ends are 0.5 and 0.1, and the upper ends 0.5 and 0.7.
    low = 0.3 - 1.96 * math.sqrt(100 * 0.2**2 + 2 * 0.3**2 + 2 * 0.7**2) / 100
    high = 0.6 + 1.96 * math.sqrt(100 * 0.1**2 + 2 * 0.6**2 + 2 * 0.4**2) / 100
    assert mixed.pret.points[1] == pytest.approx((0.5, low, high))
    assert "1 0.5000 0.2554-0.6280" in " ".join(text_of(mixed).split())
    assert "In 50 networks" in text_of(mixed)
    assert (mixed.histogram(0, bins=2), mixed.histogram(1, bins=4)) == ([0, 100], [0, 0, 100, 0])


@pytest.mark.parametrize(
    ("larger", "apart"),
    [
        (Estimate(0.4, 0.29, 0.49), False),
        (Estimate(0.4, 0.31, 0.51), True),
        (Estimate(0.5, 0.32, 0.72), False),
        (Estimate.exactly(F(34, 100)), False),  # within a quarter of the difference in width
        (Estimate.exactly(F(36, 100)), True),
    ],
)
def test_when_a_weight_exceeds_another(larger, apart):
    smaller = Estimate(0.2, 0.1, 0.3)
    assert differ(larger, smaller) == differ(smaller, larger) == exceeds(larger, smaller) == apart
    assert not exceeds(smaller, larger)


def test_the_change_of_a_sampled_return_spans_both_intervals():
    baseline = analysed("A = 0\nB = 0\nC = 0")
    baseline = replace(baseline, pret=Curve({1: Estimate(0.5, 0.4, 0.6)}), fragility=None)
    comparison = ReducedBaseline.without(["A"], baseline, comparable(baseline))
    # Of the three nodes' sum, from 1.2 to 1.8, the share of A is anything from 0 to 1.
    assert comparison.pret_of_others == pytest.approx((0.5, 0.1, 0.9))
    mutant = replace(analysed("B = 0\nC = 0"), pret=Curve({1: Estimate(0.7, 0.65, 0.75)}))
    found = comparison.compared(Mutant({}, "sampled", False, (), {}), mutant)
    assert found.pret_1_change == pytest.approx((0.2, -0.25, 0.65))


@pytest.mark.parametrize(
    ("before", "now", "direction", "shown"),
    [
        ((4, 0, 0, 0), (1, 0, 3, 0), "up", ("2",)),
        ((0, 1, 3, 0), (0, 2, 2, 0), "down", ("1",)),
        ((0, 4, 0, 0), (0, 0, 0, 4), "sideways", ("oscillating",)),
    ],
)
def test_the_move_of_an_output_with_levels(before, now, direction, shown):
    def mutant(quarters):
        weights = (Estimate.exactly(F(quarter, 4)) for quarter in quarters)
        fates = dict(zip(("0", "1", "2", "oscillating"), weights, strict=True))
        return Mutant({}, "exhaustive", True, (), {"X": fates})

    move = moves(mutant(now), mutant(before))["X"]
    assert (move.direction, move.fates) == (direction, shown)


def test_the_critical_band_holds_its_ends():
    phases = [Sensitivity(value, value, value, 0).phase for value in (0.89, 0.9, 1.1, 1.11)]
    assert phases == ["frozen", "critical", "critical", "chaotic"]


@pytest.mark.parametrize("levels", ["", "input D: 0..2\n"])
def test_a_sampled_sensitivity_lies_within_its_interval(levels):
    names = [f"x{i}" for i in range(18)]
    text = f"{levels}input {', '.join(names)}\nY = x0 and ({' xor '.join(names[1:])})"
    network = compile_model(boolmodels.loads(text))
    # Each input passes on its own flip, and each of 18 flips reaches Y half of the time.
    nodes = len(network.space)
    truth, found = (nodes - 1 + 9) / nodes, average_sensitivity(network)
    assert found.estimated_rules == 1
    assert found.low < truth < found.high < found.low + 0.01
    assert found.value == pytest.approx((found.low + found.high) / 2)


def test_a_sampled_sensitivity_is_reported_with_both_ends():
    result = boolmodels.structure(boolmodels.loop(2))
    result = replace(result, sensitivity=Sensitivity(1.5, 1.25, 1.75, 1))
    assert json_of(result)["sensitivity_interval"] == [1.25, 1.75]
    assert "1.250-1.750" in text_of(result)


def test_a_sampled_member_has_its_estimates_and_not_their_ends():
    [member] = boolmodels.ensemble(
        6, 3, networks=1, method="sampled", samples=200, threads=1
    ).members
    within = [
        low < value < high
        for value, (low, high) in zip(member.values, member.intervals, strict=True)
        if 0 < value < 1
    ]
    assert within and all(within)
