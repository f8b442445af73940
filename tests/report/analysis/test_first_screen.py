"""What the head of a report says of the start, and what it does to keep from misleading."""

import re
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.report.analysis.phenotypes import _cases
from boolmodels.report.render.notebook import views_of
from boolmodels.results.estimate import Estimate
from tests.report.builders import analysed, report, words

SWAP = "A = B\nB = A\n"


def test_without_a_start_the_heading_names_those_that_the_model_offers():
    text = words(report(analysed(SWAP + "state Rest = {}\nstart Dish = {A=30%}")))
    assert "From random starts. The model offers --from Dish, Rest." in text
    assert "From random starts; --from chooses others" in words(report(analysed(SWAP)))


def test_much_weight_on_cycles_is_pointed_out_with_the_command_to_compare(cli, tmp_path):
    (tmp_path / "my swap.bn").write_text(SWAP + "C = C")
    text = cli("analyze", "my swap.bn", "--fix", "C=0", "--update", "sync").stdout
    assert "50.0% of the weight is on cycles" in text
    assert "Compare: boolmodels analyze 'my swap.bn' --fix C=0 --update async\n" in text
    assert "on cycles" not in report(analysed("A = not A", update="async"))
    assert "on cycles" not in report(analysed("A = A and B\nB = A"))


def test_a_boolean_coding_of_levels_is_recognised():
    coded = "X_b1 = I or X_b2\nX_b2 = I and X_b1\ninput I"
    assert "X_b2 on with X_b1 off, stand for no level" in words(report(analysed(coded)))
    assert "no level" not in words(report(analysed(coded, fix={"X_b2": 0})))
    assert "no level" not in words(report(analysed("X_b2 = I\ninput I")))


def test_many_light_attractors_give_way_to_a_table_of_nodes(cli, tmp_path):
    # 512 attractors of equal weight, and too many unread nodes to guess the outputs.
    rules = "input x[i] for i in 1..9\ny[i] = x[i] for i in 1..9\nDeath = x[1] and x[2]"
    (tmp_path / "m.bn").write_text(rules)
    text = words(cli("analyze", "m.bn", "--no-pret").stdout)
    assert "Exact weights, with an estimated table of nodes" in text
    assert text.index("Where nodes end") < text.index("512 attractors")
    low, high = re.search(r"moved most by Death \S+ \((.*?)-(.*?)%\) x\[[12]\] \+", text).groups()
    assert float(low) < 25 < float(high)


def test_inputs_that_stand_in_for_each_other_share_a_row():
    text = words(report(analysed("input A\ninput B\ninput C\nOut = A or B or C")))
    assert "2 conditions" in text
    assert re.search("any one of [ABC], [ABC], [ABC] P1 Out on", text)


@settings(max_examples=30)
@given(st.sets(st.tuples(*[st.booleans()] * 4), min_size=1))
def test_joined_rows_cover_each_combination_once_and_truly(on):
    terms = (
        " and ".join("not " * (not v) + n for n, v in zip("ABCD", row, strict=True))
        for row in sorted(on)
    )
    inputs = "".join(f"input {name}\n" for name in "ABCD")
    analysis = analysed(f"{inputs}Out = {' or '.join(terms)}\noutput Out", pret=False)
    for row in product((False, True), repeat=4):
        levels = dict(zip("ABCD", row, strict=True)).items()
        [case] = (
            case
            for case in _cases(analysis)
            if case.inputs.items() <= levels and (not case.any_of or case.any_of.items() & levels)
        )
        pairs = zip(analysis.phenotypes, case.condition.weights, strict=True)
        assert [p.values["Out"] == "on" for p, weight in pairs if weight.value] == [row in on]


def test_runs_that_did_not_mix_give_no_activity_and_no_plain_exact():
    analysis = analysed("M = not M", update="async")
    unmixed = replace(analysis.attractors[0], _shares=lambda: [Estimate(0.0, 0.0, 1.0)])
    text = words(report(replace(analysis, attractors=[unmixed])))
    assert "Exact weights, with estimated activities" in text
    assert "The runs did not mix" in text
    assert "M 0%" not in text


def test_a_basin_beyond_the_largest_float_keeps_every_digit_in_a_frame():
    pytest.importorskip("pandas")
    analysis = analysed("A = A", pret=False)
    huge = [replace(one, basin_size=2**1100 + at) for at, one in enumerate(analysis.attractors)]
    frame = replace(analysis, attractors=huge).to_frame("attractor")
    assert frame["basin_size"].tolist() == [2**1100, 2**1100 + 1]
    assert (frame["weight"].dtype, frame["rank"].dtype) == ("float64", "int64")


def test_no_table_has_two_columns_of_one_name():
    taken = ["step", "step_", "run", "name", "weight", "rank", "share", "file", "node", "exact"]
    rules = ["input share", *(f"{name} = share" for name in taken if name != "share")]
    model = boolmodels.loads("\n".join([*rules, "output weight, rank, node"]))
    results = [
        boolmodels.analyze(model),
        boolmodels.attractors(model),
        boolmodels.simulate(model, "share"),
        boolmodels.screen(model, nodes="share", threads=1),
    ]
    for views in map(views_of, results):
        for kind in views.tables:
            columns = views.table(kind).columns
            assert len(set(columns)) == len(columns), kind
    assert views_of(results[2]).table().columns[:3] == ["run", "step", "on_attractor"]


def test_an_estimate_that_nearly_all_weight_is_on_cycles_is_worded():
    rare = "\n".join(f"x{at} = x{at}" for at in range(11))
    model = f"{rare}\nA = not A or {' and '.join(f'x{at}' for at in range(11))}"
    assert "Nearly all of the weight is on cycles" in report(analysed(model, method="sampled"))
