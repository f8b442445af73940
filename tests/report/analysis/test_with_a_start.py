"""Every form of the report with a start, rates, a range and a mutant. Values are worked by hand."""

from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import boolmodels
from boolmodels.report.analysis.phenotypes import moves
from boolmodels.report.render.notebook import views_of
from tests.report.builders import CELL, DOSE, analysed, printed, report, words, yeast
from tests.studies.shown import json_of, rows_of

# Nothing holds X, so it rises from 0 at the rate 3 and falls from 1 at the rate 1.
RATED = "update asynchronous\nX = not X\nrate X: up 3"


def test_the_heading_spells_the_start_out_and_conditions_cover_its_random_inputs():
    analysis = analysed(CELL, start="A,B=30%,Stress=20%")
    text = words(report(analysis))
    assert "From A,B=30%,Stress=20%: A on; B on in 30%; the rest off." in text
    assert "Inputs: Stress on in 20%; Light off." in text
    assert "4 attractors reached" in text
    assert "basin" not in text
    assert "Without effect" not in text
    assert "From A,B=30%" in analysis._repr_html_()
    rows = rows_of(analysis, "condition")
    assert {(row["start"], row["Stress"], row["share"]) for row in rows} == {
        ("A,B=30%,Stress=20%", "1", "0.2"),
        ("A,B=30%,Stress=20%", "0", "0.8"),
    }
    document = json_of(analysis)
    assert document["start"] == "A,B=30%,Stress=20%"
    assert {attractor["basin_size"] for attractor in document["attractors"]} == {None}
    assert "start" not in json_of(analysed(CELL))


def test_the_curve_from_g1_is_that_of_g1_alone():
    text = words(report(boolmodels.analyze(yeast(), start="G1")))
    assert f"The minimum lies at h = 1, where P_ret = {6 / 11:.4f}." in text
    assert f"a random state ends where the start does, is {1764 / 2048:.4f}" in text
    assert "5 nodes cause 100% of the failures" in text


@pytest.mark.parametrize("update", ["sync", "async"])
def test_an_attractor_has_mean_levels_where_there_are_levels(update):
    analysis = analysed(DOSE, start="Dose=1", update=update)
    [attractor] = json_of(analysis)["attractors"]
    assert attractor["mean_level"] == pytest.approx({"Dose": 1, "X": 1.5, "High": 0.5})
    assert ("X 1..2 100% 1.50" in words(report(analysis))) == (update == "async")
    assert "mean_level" not in json_of(analysed(CELL, update=update))["attractors"][0]


def test_rates_are_named_and_move_the_activity():
    text = words(report(analysed(RATED)))
    assert "Rates other than 1: X." in text
    assert "X 75.0%" in text


def test_a_mutant_with_a_range_is_named_in_the_heading_and_in_each_figure():
    analysis = analysed(DOSE + "mutant Weak = {X=0..1}", start="Dose=random", fix="Weak")
    assert "Held within a range: X 0..1." in words(report(analysis))
    for kind in ("curve", "phenotypes", "influences", "attractors"):
        axes = boolmodels.plot(analysis, kind=kind, ax=Figure().subplots())
        assert "from Dose=random, with X=0..1" in axes.get_title() + axes.get_xlabel()


def test_a_level_that_the_start_leaves_out_moves_nothing():
    model = "input Dose: 0..2\nOut = Dose == 2\nstart S = {Dose={50%: 1, 50%: 2}}"
    [move] = moves(analysed(model, start="S"), "Out")
    assert move == ("Dose", 2, 1, True)


def test_an_undecided_state_is_neither_absent_nor_under_a_plain_exact():
    exact = analysed("A = A and B\nB = A and B\nstate Both = {A, B}", start="A")
    assert "on no attractor that the start reaches: Both" in words(report(exact))
    undecided = replace(exact, undecided_states=("Both",))
    assert json_of(undecided)["undecided_states"] == ["Both"]
    text = words(report(undecided))
    assert "Exact weights, with undecided named states" in text
    assert "undecided whether on an attractor that the start reaches: Both" in text
    assert "on no attractor" not in text


def test_a_listing_names_its_start_and_holds_only_what_that_reaches():
    listing = boolmodels.attractors(boolmodels.loads(CELL), start="Stress=random")
    text = words(printed(views_of(listing).sections(80)))
    assert "From Stress=random: all but the inputs off." in text
    assert "2 attractors that the start reaches 1 fixed point, 1 cycle" in text
    assert json_of(listing)["start"] == "Stress=random"
