import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from rich.cells import cell_len

import boolmodels
from boolmodels.report.analysis.response import minimum_sentence
from boolmodels.results.estimate import Estimate
from tests.report.builders import AWKWARD, analysed, as_sampled, report, words, yeast
from tests.strategies import models

EVEN_LOOP = "x[0] = x[6]\nx[i] = x[i-1] for i in 1..6"


@pytest.fixture(scope="module")
def cell_cycle():
    return boolmodels.analyze(yeast())


def test_yeast_shows_the_published_basins_and_the_minimum(cell_cycle):
    text = words(report(cell_cycle))
    assert "11 nodes, 2,048 states, synchronous updates From random starts." in text
    assert "The model offers --from G1. Exact, by the exhaustive method" in text
    assert "7 attractors 7 fixed points" in text
    assert re.search(r"1 G1 1 1,764 86\.1% █+. Cdh1, Sic1 2 1 151 7\.4% . SBF, Cln12", text)
    assert f"2 {9223 / 14080:.4f} {(11689 / 22528) ** 2:.3f}" in text
    assert "The minimum lies at h = 1, where P_ret = 0.5189." in text
    plateau = sum(size**2 for size in (1764, 151, 109, 9, 7, 7, 1)) / 2048**2
    assert f"end alike, is {plateau:.4f}" in text
    assert "interval" not in text


def test_the_chart_puts_each_point_at_its_height():
    # P_ret of the odd loop of 7 is 1, then 3/32 six times, then 1.
    text = report(analysed(EVEN_LOOP.replace("= x[6]", "= not x[6]")))
    rows = [
        line.split("┤")[-1].split("│")[-1] for line in text.split("\n") if re.search("[┤│]", line)
    ]
    assert [row.count("●") for row in rows] == [2, 0, 0, 0, 0, 0, 0, 0, 0, 6, 0]


def test_cycles_are_shown_by_what_oscillates_and_fixed_nodes_are_named():
    text = words(report(analysed("input I\nA = not A\nB = C\nC = 0", fix={"C": 1}, outputs="A,B")))
    assert "Inputs, left free: I. Fixed, and not counted: C=1." in text
    assert "outputs ~ ~ A ■ ■ B inputs" in text


def test_a_named_attractor_is_shown_however_light_and_a_stray_state_is_pointed_out():
    model = "A = A and B\nB = A and B\nstate Both = {A, B}\nstate Half = {A}"
    text = words(report(analysed(model), top=1))
    assert "Both 1 1 25.0%" in text
    assert "Named, but on no attractor: Half." in text


def test_what_is_not_listed_is_counted_and_weighed(cell_cycle):
    text = words(report(cell_cycle, top=2))
    assert f"5 more, with {(2048 - 1764 - 151) / 2048:.1%} of the weight" in text


def test_a_few_attractors_are_listed_whole_and_many_are_not():
    assert "--top" not in report(analysed("input x[i] for i in 1..4"))
    assert "22 more" in report(analysed("input x[i] for i in 1..5"))


def test_exact_ties_are_all_named():
    analysis = analysed(EVEN_LOOP)
    assert "shared by h = 1, 3, 5, 7" in minimum_sentence(analysis.pret, 7)
    assert analysis.standings == {h: "tied" if h % 2 else "no" for h in range(1, 8)}


FLAT = dict.fromkeys(range(1, 12), (0.8, 0.02))


@pytest.mark.parametrize(
    ("points", "at_one", "phrase"),
    [
        (FLAT | {1: (0.5, 0.02)}, "yes", "The minimum lies at h = 1, where P_ret is about 0.500"),
        (FLAT | {1: (0.5, 0.02), 2: (0.53, 0.02)}, "undecided", "h = 1, 2 are all possible"),
        (FLAT | {1: (0.9, 0.02)}, "no", "h = 2-11 are all possible, but not h = 1"),
        ({1: (0.5, 0.02), 2: (0.8, 0.02), 11: (0.8, 0.02)}, "likely", "Among the h measured"),
    ],
)
def test_a_sampled_minimum_is_claimed_only_as_far_as_the_intervals_go(
    cell_cycle, points, at_one, phrase
):
    analysis = as_sampled(cell_cycle, points)
    assert analysis.standings[1] == at_one
    assert phrase in words(report(analysis))


def test_an_estimate_says_so_and_admits_what_went_wrong(cell_cycle):
    unseen = Estimate(0.9, 0.88, 0.92)
    sampled = as_sampled(cell_cycle, FLAT, unfinished=120, precision=0.0512, unseen_weight=unseen)
    text = words(report(sampled))
    assert "Exact" not in text
    assert "Estimated, by the sampled method" in text
    assert "7 attractors found" in text
    assert "0.800 0.780-0.820" in text
    assert "within ±0.052" in text
    assert "120 of the runs (1.0%) reached no attractor within 500 steps" in text
    assert "±0.02, was missed" in text
    assert "weigh about 90.0% together (88.0-92.0%)" in text
    assert "examples rather than the heaviest" in text


def test_no_attractor_at_all(cell_cycle):
    nothing = replace(as_sampled(cell_cycle, FLAT), attractors=[], attractor_count=0, named={})
    assert "No attractor was reached" in report(nothing)
    assert "Probability of return" not in report(nothing)


def test_a_value_that_is_mostly_unfinished_runs_is_not_shown(cell_cycle):
    text = report(as_sampled(cell_cycle, dict.fromkeys(range(1, 12), (0.5, 0.45))))
    assert "1 ? 0.050-0.950" in words(text)
    assert text.count("●") == 2  # the legend, and h = 0


def test_a_real_sample_in_which_every_start_finds_a_new_attractor():
    text = words(report(analysed("x[i] = not x[i] for i in 1..150", method="sampled", samples=300)))
    assert "300 attractors found of typical length 2" in text
    assert "examples rather than the heaviest" in text


def test_numbers_beyond_floats_and_beyond_str(cell_cycle):
    weight = Fraction(1, 10**5000)
    tiny = replace(
        cell_cycle.attractors[0],
        basin_size=3 * 10**6000,
        weight=weight,
        weight_interval=(weight, weight),
    )
    text = words(report(replace(cell_cycle, attractor_count=10**30, attractors=[tiny])))
    assert "1.00e30 attractors" in text
    assert "3.00e6000 1.0e-4998%" in text
    assert "with >99.9% of the weight" in text


def test_a_cycle_too_long_to_walk_is_described_as_partly_seen():
    # A shift register with maximal period 2**11 - 1.
    analysis = analysed("x[0] = x[10] xor x[8]\nx[i] = x[i-1] for i in 1..10")
    text = words(report(analysis))
    assert "1 2,047 2,047" in text
    assert "described by its first 1,024 states" in text


def test_a_model_without_free_nodes():
    text = words(report(analysed("A = not A", fix={"A": 1})))
    assert "0 nodes, 1 state" in text
    assert "P_ret" not in text


@pytest.mark.parametrize("width", [60, 80, 100])
def test_awkward_names_stay_text_and_no_number_is_cut(width):
    exact = analysed(AWKWARD)
    for analysis in (exact, as_sampled(exact, dict.fromkeys(range(1, 7), (0.5, 0.1)))):
        text = report(analysis, width)
        assert "\x1b" not in text
        assert "[bold]<script>" in text
        assert "[red]a[/red]" in text
        assert "37.5%" in text
        assert "~ oscillating" in text
        assert not re.search(r"[\d%]…", text)
        assert max(map(cell_len, text.split("\n"))) <= width


@settings(max_examples=25)
@given(models())
def test_any_small_model_can_be_reported(model):
    analysis = boolmodels.analyze(model)
    assert f"{analysis.attractor_count:,} attractor" in report(analysis)
