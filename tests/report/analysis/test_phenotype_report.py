"""What the terminal says of phenotypes, inputs, sets of states and levels."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

import boolmodels
from boolmodels.results.estimate import Estimate
from tests.report.builders import CELL, DOSE, VOTE, all_blurred, analysed, report, words
from tests.strategies import rich_models

SCHEMES = ["synchronous", "asynchronous"]


def unbarred(analysis, **options):
    return words(re.sub("[█-▏]", "", report(analysis, **options)))


@pytest.mark.parametrize("update", SCHEMES)
def test_the_first_screen_gives_phenotypes_and_conditions(update):
    analysis = analysed(CELL, update=update)
    text = words(re.sub("[█-▏]", "", "\n".join(report(analysis).split("\n")[:24])))
    assert f"7 nodes, 128 states, {update} updates" in text
    assert "P1 50.0% Arrest on; Clock oscillating P2 37.5% all off P3 12.5% Arrest on" in text
    assert "Stress on P1 Arrest on; Clock oscillating off P2 75.0% all off P3 25.0% Arrest" in text
    assert "Without effect on the phenotypes: Light." in text
    assert "guessed" not in text


def test_yeast_stays_short(cli):
    assert cli("analyze", "yeast.bn").stdout.count("\n") <= 49  # as in 0.2.0


def test_many_conditions_give_way_to_what_each_input_does():
    text = unbarred(analysed(VOTE), width=100)
    assert "Outputs guessed" in text
    assert "Out 34.4% x[1] +31, x[2] +31, x[3] +31, x[4] +31 and 2 more" in text
    assert "--rows condition lists all 35 conditions" in text


def test_a_sampled_influence_is_shown_only_where_the_intervals_lie_apart():
    exact = analysed(VOTE)
    apart = (Estimate(0.6, 0.55, 0.65), Estimate(0.2, 0.15, 0.25))
    overlapping = (Estimate(0.1, 0.0, 0.5), Estimate(0.8, 0.4, 1.0))
    sampled = all_blurred(exact)
    influences = {"x[1]": {"Out": overlapping}, "Veto": {"Out": apart}}
    text = unbarred(replace(sampled, outcomes=replace(sampled.outcomes, influences=influences)))
    assert "Veto -40" in text
    assert "x[1] +" not in text
    assert "Estimates, shown where the 95% intervals lie apart" in text


def test_sampled_phenotypes_and_conditions_have_intervals():
    text = unbarred(all_blurred(analysed(CELL)), width=100)
    assert "3 phenotypes found" in text
    assert "P1 50.0% 45.0-52.5%" in text
    assert "P2 75.0% (67.5-76.3%)" in text


def test_a_cut_list_of_phenotypes_says_what_is_left():
    model = "input x[i] for i in 1..4\ny[i] = x[i] for i in 1..4"
    text = unbarred(analysed(model))
    assert "16 phenotypes" in text
    assert "8 more, with 50.0% of the weight; --format csv --rows phenotype lists all." in text
    assert "y[2] 50.0% x[2] +100" in text


def test_without_outputs_the_report_says_how_to_get_phenotypes():
    text = unbarred(analysed("input I\nK = 1\ny[i] = K for i in 1..8\nZ = I"))
    assert "No rule reads these 9 nodes, which are too many to guess from: y[1], y[2]" in text
    assert "--outputs 'Z,y[1]'" in text


def test_a_node_that_silences_the_guessed_outputs_is_pointed_out():
    text = words(report(analysed("input I\nDeath = 1\nGrowth = I and not Death")))
    assert "The listed attractors of P1 all have Death on; try --outputs Death instead." in text
    assert "try --outputs" not in report(analysed("input I\nDeath = 1\nGrowth = Death"))


def test_the_grid_has_outputs_then_inputs_then_the_nodes_that_tell_most():
    model = "input I\nRare = I and A\nA = A\nOne = 1\nCopy = A\nOut = not Rare\noutput Out"
    analysis = analysed(model.replace("A = A", "A = A or Zero\nZero = 0"))
    grid = report(analysis).split("  outputs  ")[1].split("■ on")[0]
    rows = {
        line.strip().split("  ")[-1]: "".join(re.findall("[■·]", line))
        for line in grid.strip().split("\n")
    }
    assert list(rows) == ["Out", "I", "A, Copy", "Rare"]
    for name, marks in rows.items():
        on = [name.split(",")[0] in attractor.active for attractor in analysis.attractors]
        assert marks == "".join("■" if is_on else "·" for is_on in on)
    assert "On in all of these: One. Off in all of these: Zero." in words(report(analysis))


def test_a_cycle_is_shown_state_by_state_in_the_order_in_which_nodes_rise():
    text = words(report(analysed("C = B\nB = A\nA = not C"), top=1))
    assert "Cycle 1 state by state 0 1 2 3 4 5" in text
    rows = re.findall(r"((?:[■·] ){6})([ABC])", text)
    assert "".join(name for _, name in rows) in "ABCAB"
    histories = {name: marks.split() for marks, name in rows}
    assert histories["B"] == histories["A"][-1:] + histories["A"][:-1]


def test_the_held_curve_stands_beside_the_free_one():
    # Of the two nodes only the input is lost for good.
    text = words(report(analysed("input I\nA = I")))
    assert re.search(r"h P_ret\(h\) inputs held .* 1 0\.5000 1\.0000 .* 2 0\.0000 [│┤]", text)
    held = words(report(analysed("input I\nA = I", inputs="held")))
    assert "Inputs, held: I." in held
    assert "plateau" not in held
    assert "never return" not in held


def test_an_input_that_keeps_the_phenotype_returns():
    text = unbarred(analysed(CELL, same="phenotype"))
    assert "to the same phenotype" in text
    assert re.search("Always return: [^.]*Light", text)
    assert "No return: Stress." in text


def test_a_set_of_states_is_shown_by_its_activity():
    text = unbarred(analysed("A = not A\nB = not B\nC = A and B and not C", update="async"))
    assert "1 set of 8 states" in text
    assert "Exact to 1e-9" in text
    assert "A 50.0% B 50.0%" in text
    assert "basin" not in text


def test_a_partly_exact_result_says_which_part():
    exact = analysed(CELL, update="async")
    sampled = all_blurred(exact)
    uncounted = [replace(attractor, length=None) for attractor in sampled.attractors]
    counted = unbarred(replace(sampled, count_proved=True, attractors=uncounted))
    assert "All attractors, with estimated weights" in counted
    assert "8 attractors 8 sets of uncounted states" in counted
    assert "no start reached" not in counted
    weighed = replace(
        exact, sampling=sampled.sampling, pret=sampled.pret, count_proved=True, weights_proved=True
    )
    text = unbarred(replace(weighed, notes=("the kernels could not be loaded",)))
    assert "Exact weights, with an estimated curve" in text
    assert "P1 50.0% Arrest" in text
    assert "0.500 0.480-0.520" in text
    assert "The kernels could not be loaded." in text


@pytest.mark.parametrize("update", SCHEMES)
def test_levels_are_shown_as_levels(update):
    text = unbarred(analysed(DOSE, update=update))
    assert "3 nodes, 18 states" in text
    assert "Levels: Dose 0..2, X 0..2." in text
    assert re.search(r"2 P\d X=2 on 1 P\d X oscillating 0 P\d X off", text)
    assert ("X 1..2 100%" in text) == (update == "asynchronous")


@settings(max_examples=30)
@given(rich_models(max_nodes=4), st.sampled_from(SCHEMES), st.sampled_from([60, 80]))
def test_any_model_fits_the_terminal_and_shows_no_bit(model, update, width):
    text = report(boolmodels.analyze(model, update=update), width)
    assert "phenotype" in text
    assert "_b" not in text
    assert max(map(cell_len, text.split("\n"))) <= width
