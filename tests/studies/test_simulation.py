from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from rich.cells import cell_len

import boolmodels
from boolmodels.errors import OptionError
from boolmodels.report.render.notebook import views_of
from boolmodels.studies.simulation import simulate, step
from tests.reference import AsynchronousReference, Reference
from tests.report.builders import AWKWARD, words, yeast
from tests.strategies import models, rich_models
from tests.studies.shown import json_of, rows_of, text_of

# Table 2 of Li et al. (2004): START, G1 three times, S, G2, M five times, G1 twice.
CELL_CYCLE = [
    "10001000100",
    "01101000100",
    "01111000100",
    "01110000000",
    "01110001000",
    "01110001011",
    "00010011011",
    "00000110011",
    "00000110111",
    "00000110101",
    "00001110100",
    "00001100100",
    "00001000100",
]
SHIFT_REGISTER = "x[0] = x[10] xor x[8]\nx[i] = x[i-1] for i in 1..10"


def test_cln3_sends_yeast_through_its_cell_cycle_and_back_to_g1():
    result = simulate(yeast(), "G1", "Cln3")
    assert list(result.perturbed.states) == CELL_CYCLE
    assert (result.perturbed.attractor, result.returned, result.healed_at) == ("G1", True, 12)


@given(models(max_nodes=5), st.data())
def test_runs_and_returns_agree_with_the_reference(model, data):
    reference = Reference(model)
    start = data.draw(st.sampled_from(sorted(reference.successor)))
    flip = data.draw(st.sets(st.sampled_from(reference.nodes), min_size=1))
    result = simulate(model, start, sorted(flip))
    pairs = zip(reference.nodes, start, strict=True)
    flipped = "".join(str(int(bit) ^ (node in flip)) for node, bit in pairs)
    ends = []
    for run, state in ((result.run, start), (result.perturbed, flipped)):
        (cycle,) = (cycle for cycle, basin in reference.basins.items() if state in basin)
        ends.append(cycle)
        assert set(run.states[run.transient :]) == cycle
        for at in range(len(run.states) * 3):
            assert run.at(at) == state
            state = reference.successor[state]
    assert result.returned == (ends[0] == ends[1])
    assert result.distances[0] == len(flip)


@pytest.mark.parametrize(
    "start",
    [
        None,
        "G1",
        "00001000100",
        "Cdh1,Sic1",
        "{Sic1, Cdh1}",
        "Cdh1=1, Sic1=on,MBF=0",
        "G1,Cdh1",
        ["Cdh1", "Sic1"],
        {"Cdh1", "Sic1"},
        {"Cdh1": 1, "Sic1": np.True_, "MBF": 0},
        [0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0],
        np.array([0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0], dtype=bool),
    ],
)
def test_ways_to_give_a_start(start):
    assert simulate(yeast(), start).run.states == ("00001000100",)


def test_names_that_hold_commas():
    result = simulate(boolmodels.loads(AWKWARD), "", 'Cdc2,Cdc13,"細胞"')
    assert result.flipped == ("Cdc2,Cdc13", "細胞")


def test_a_named_start_yields_to_a_fixed_node():
    assert simulate(yeast(), "G1", fix={"Sic1": 0}).run.states[0] == "0000100000"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": "g1"}, "did you mean `G1`"),
        ({"start": "0101"}, "11 digits.* this has 4"),
        ({"start": "Cdh1,Sik1"}, "did you mean `Sic1`"),
        ({"flip": "Cln"}, "cannot flip `Cln`.*did you mean `Cln3`"),
        ({"flip": "Cln3", "fix": {"Cln3": 0}}, "it is fixed"),
        ({"start": {"Sic1": 2}}, "`Sic1` has no level 2"),
        ({"start": {"Sic1": None}}, "None is no level and no chance"),
        ({"start": {"Sik1": 0}}, "did you mean `Sic1`"),
        ({"start": "G1=1"}, "a state, not a node"),
        ({"start": "00002000100"}, "`Cdh1` at 2"),
        ({"start": [0, 1]}, "11 digits.* this has 2"),
        ({"start": ["Sic1", 1]}, "give a state's name"),
        ({"start": 5}, "give a state's name"),
        ({"flip": 5}, "give names"),
        ({"flip": "Sic1=1"}, "it starts there"),
        ({"seed": -1}, "at least 0"),
        ({"update": "random"}, "must be one of"),
        ({"max_steps": 0}, "at least 1"),
    ],
)
def test_mistakes_are_explained(arguments, message):
    with pytest.raises(OptionError, match=message):
        simulate(yeast(), **arguments)


def test_a_return_out_of_phase_never_heals():
    result = simulate(boolmodels.loads("A = not A"), "0", "A")
    assert (result.returned, result.healed_at) == (True, None)
    assert "out of phase" in words(text_of(result))


def test_a_run_out_of_steps_gives_no_verdict():
    result = simulate(boolmodels.loads(SHIFT_REGISTER), "", "x[0]", max_steps=20)
    assert (result.perturbed.cycle_length, result.returned) == (None, None)
    text = words(text_of(result))
    assert "Not known" in text
    assert "repeats no state within 20 steps" in text


def test_the_picture_shows_each_state_and_marks_the_differences():
    lines = text_of(simulate(yeast(), "G1", "Cln3")).split("\n")
    (sic1,) = (line for line in lines if line.startswith("Sic1"))
    expected = "".join("██" if state[8] == "1" else "○ " for state in CELL_CYCLE)
    assert sic1.split(maxsplit=2)[1:] == ["██" * 13, expected]


def test_a_long_run_is_cut_to_the_terminal_and_says_so():
    result = simulate(boolmodels.loads(SHIFT_REGISTER), "x[0]", "x[1]")
    text = text_of(result)
    assert "of 2,047 states" in text
    assert max(cell_len(line) for line in text.split("\n") if "█" in line) <= 80
    rows = rows_of(result)
    assert len(rows) == 2 * 2047


def test_a_named_state_can_be_amended():
    assert simulate(yeast(), "G1,Cln3").run.states == tuple(CELL_CYCLE)
    assert simulate(yeast(), "Sic1=0,G1").run.states[0] == "00001000000"
    awkward = simulate(boolmodels.loads(AWKWARD), 'Cdc2,Cdc13=1,"=cmd|x"=1')
    on = [node for node, level in rows_of(awkward)[0].items() if level == "1"]
    assert on == ["'=cmd|x", "Cdc2,Cdc13"]


def test_a_row_of_a_frame_is_read_by_its_labels():
    pandas = pytest.importorskip("pandas")
    assert step(boolmodels.loads("A = A\nB = B"), pandas.Series({"B": 0, "A": 1})) == "10"


def test_a_held_input_cannot_be_flipped():
    with pytest.raises(OptionError, match="held input"):
        simulate(boolmodels.loads("input A\nB = A"), flip="A", inputs="held")


@given(rich_models(max_nodes=4), st.data())
def test_steps_and_flips_take_levels(model, data):
    reference = Reference(model)
    start = data.draw(st.sampled_from(reference.states))
    assert step(model, start) == step(model, reference.values(start)) == reference.successor[start]
    result = simulate(model, start, reference.nodes[0])
    other = result.perturbed.states[0]
    assert other in reference.states and other[0] != start[0] and other[1:] == start[1:]
    assert result.distances[0] == 1
    cycle = result.run.states[result.run.transient :]
    assert tuple(result.run.phenotype.values()) == reference.phenotype(cycle, model.outputs)
    assert "_b1" not in text_of(result) + str(json_of(result)) + str(rows_of(result))


def test_step_refuses_to_choose_among_asynchronous_successors():
    model = replace(boolmodels.loop(2), update="asynchronous")
    with pytest.raises(OptionError, match="no single next state"):
        step(model, "10")
    assert step(model, "10", update="sync") == "01"


@given(rich_models(max_nodes=3), st.data())
def test_asynchronous_runs_end_in_attractors_of_the_reference(model, data):
    reference = AsynchronousReference(model)
    start = data.draw(st.sampled_from(reference.states))
    result = simulate(replace(model, update="asynchronous"), start, "x0", max_steps=200)
    ends = []
    for run in result.runs:
        for now, then in zip(run.states, run.states[1:], strict=False):
            [at] = (at for at in range(reference.n) if now[at] != then[at])
            assert then[at] == reference.successor[now][at]
        [attractor] = (states for states in reference.ends if run.states[-1] in states)
        assert run.attractor_size == len(attractor)
        assert tuple(run.phenotype.values()) == reference.phenotype(attractor, model.outputs)
        assert [state in attractor for state in run.states].index(True) == run.transient
        ends.append(attractor)
    assert result.returned == (ends[0] == ends[1])


def test_asynchronous_runs_are_seeded_and_fair():
    # An even loop ends all on as often as its nodes are on: here one time in four.
    def end(seed):
        return simulate(boolmodels.loop(4), "1000", update="async", seed=seed).run.states

    assert end(3) == end(3)
    assert 70 <= Counter(end(seed)[-1] for seed in range(400))["1111"] <= 130


def test_a_long_stay_is_not_taken_for_an_attractor():
    # The clock ticks on until B happens to see it at 1, and from then on B stays.
    model = boolmodels.loads("A = not A and not B\nB = B or A")
    run = simulate(model, "00", update="async", max_steps=1)
    assert (run.run.attractor_size, run.run.transient) == (None, None)
    assert "not known to be in an attractor" in words(text_of(run))


def test_the_figure_has_a_cell_for_each_node_and_step():
    axes = Figure().subplots()
    views_of(simulate(yeast(), "G1", "Cln3")).drawing().draw(axes)
    assert [label.get_text() for label in axes.get_yticklabels()] == list(yeast().nodes)
    cells = axes.collections[1].get_array().reshape(11, 13).T.astype(int)
    assert ["".join(map(str, state)) for state in cells] == CELL_CYCLE


def test_an_attractor_far_too_large_to_walk_through_is_recognised():
    clocks = boolmodels.loads("x[i] = not x[i] for i in 1..40\nStop = 0")
    run = simulate(clocks, "Stop", update="async").run
    assert run.attractor_size == 2**40
    assert [state[-1] for state in run.states] == ["1"] * run.transient + ["0"] * 31


@pytest.mark.parametrize(
    ("rates", "share"),
    [("up 3", 0.75), ("up 0", 0), ("up 1e308", 1), ("up 9 if not B else 1", 0.9)],
)
def test_a_race_is_won_in_proportion_to_the_rates(rates, share):
    model = boolmodels.loads(
        f"update asynchronous\nA = A or not B\nB = B or not A\nrate A: {rates}"
    )
    runs = (simulate(model, "off", outputs="A", seed=seed).run for seed in range(300))
    wins = sum(run.phenotype == {"A": "on"} for run in runs)
    assert wins / 300 == pytest.approx(share, abs=4 * (share * (1 - share) / 300) ** 0.5)


def test_a_start_with_chances_is_drawn_and_the_report_says_so():
    model = boolmodels.loads("input A, B\nfrom A=20%, B")
    firsts = Counter(simulate(model, seed=seed).run.states[0] for seed in range(300))
    assert firsts.keys() == {"01", "11"}
    assert firsts["11"] / 300 == pytest.approx(0.2, abs=0.09)
    assert "drawn from the start, with seed 0" in words(text_of(simulate(model)))
    assert "drawn" not in text_of(simulate(model, "A"))
