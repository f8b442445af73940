"""Phenotypes, intervals and cut lists in JSON and in the tables."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.errors import OptionError
from boolmodels.report.analysis import views
from boolmodels.report.render.data import to_json
from tests.reference import AsynchronousReference, Reference
from tests.report.builders import CELL, DOSE, all_blurred, analysed, yeast
from tests.strategies import rich_models

COMMON = ["file", "model", "nodes", "method", "exact", "attractor_count"]


def as_json(analysis):
    return json.loads(to_json(views(analysis).data()))


def as_rows(analysis, kind):
    columns, rows, _ = views(analysis).table(kind)
    return [dict(zip(columns[6:], row[6:], strict=True)) for row in rows]


@settings(max_examples=25)
@given(rich_models(max_nodes=4), st.booleans())
def test_json_and_tables_hold_what_the_reference_finds(model, asynchronous):
    reference = (AsynchronousReference if asynchronous else Reference)(model)
    analysis = boolmodels.analyze(model, update="async" if asynchronous else "sync", top="all")
    result, outputs = as_json(analysis), list(model.outputs)
    assert (result["outputs"], result["complete"], result["listed_weight"]) == (outputs, True, 1)
    fates = [tuple(p["values"][name] for name in outputs) for p in result["phenotypes"]]
    weights = {f: p["weight"] for f, p in zip(fates, result["phenotypes"], strict=True)}
    assert weights == pytest.approx(reference.phenotypes(outputs))
    tabled = {
        tuple(row[n] for n in outputs): row["weight"] for row in as_rows(analysis, "phenotype")
    }
    assert tabled == pytest.approx(reference.phenotypes(outputs))

    rows = as_rows(analysis, "condition")
    assert sum(row["share"] for row in rows) == 1
    for condition, row in zip(result["conditions"], rows, strict=True):
        expected = reference.phenotypes(outputs, condition["inputs"])
        assert condition["weights"] == pytest.approx([expected.get(f, 0) for f in fates], abs=1e-9)
        assert {n: row[n] for n in model.inputs if row.get(n) is not None} == condition["inputs"]
        for fate, weight in expected.items():
            name = " ".join(
                f"{output}={value}" for output, value in zip(outputs, fate, strict=True)
            )
            assert row[name] == pytest.approx(weight)

    states = {}
    for row in as_rows(analysis, "state"):
        states.setdefault(row["rank"], []).append("".join(str(row[n]) for n in reference.nodes))
    assert set(map(frozenset, states.values())) == set(reference.ends)
    for attractor in result["attractors"]:
        own = frozenset(attractor["states"])
        assert tuple(attractor["phenotype"].values()) == reference.phenotype(own, outputs)
        if asynchronous:
            assert (attractor["length"], attractor["basin_size"]) == (len(own), None)
            assert attractor["activity"] == pytest.approx(reference.activity(own), abs=1e-9)
    assert {point["fraction"] is None for point in result["pret"]} == {asynchronous}
    if model.inputs:
        held = [point["value"] for point in result["held"]]
        assert held == pytest.approx(reference.pret(held=True), abs=1e-9)


def test_each_end_of_each_interval_is_in_its_own_place():
    analysis = all_blurred(analysed(CELL))
    result = as_json(analysis)

    def ends(value):
        return pytest.approx([value, 0.9 * value, 0.05 + 0.95 * value])

    def weights(entry):
        return [entry["weight"], entry["weight_low"], entry["weight_high"]]

    def point(entry, first="value"):
        return [entry[first], entry["low"], entry["high"]]

    assert weights(result["attractors"][0]) == ends(3 / 16)
    assert weights(as_rows(analysis, "attractor")[0]) == ends(3 / 16)
    assert weights(result["phenotypes"][1]) == ends(3 / 8)
    assert weights(as_rows(analysis, "phenotype")[1]) == ends(3 / 8)
    [calm] = (c for c in result["conditions"] if c["inputs"] == {"Stress": 0})
    assert [calm[key][1] for key in ("weights", "weights_low", "weights_high")] == ends(3 / 4)
    [calm] = (row for row in as_rows(analysis, "condition") if row["Stress"] == 0)
    assert [calm["Arrest=off Clock=off" + end] for end in ("", " low", " high")] == ends(3 / 4)
    assert point(result["plateau"]) == ends(4 * (9 + 1) / 256)
    assert point(result["fragility"]["A"]) == ends(3 / 4)
    assert point(as_rows(analysis, "node")[2], "pret") == ends(3 / 4)
    assert point(result["pret"][1]) == point(as_rows(analysis, "h")[1], "pret") == [0.5, 0.48, 0.52]
    [row] = as_rows(analysis, "model")
    assert [row["pret_1"], row["pret_1_low"], row["pret_1_high"]] == [0.5, 0.48, 0.52]
    assert result["sampling"] == {
        "starts": 1000,
        "perturbations": 1000,
        "runs": 12_000,
        "unfinished": 0,
        "max_steps": 500,
        "unseen_weight": {"value": 0, "low": 0, "high": 0.003},
        "target_precision": 0.02,
        "precision": 0.02,
    }


def test_the_row_of_a_model():
    analysis = analysed("input I\ninput J\nA = I and K\nK = 0\nL = 1", fix={"K": 1})
    columns, [row], cut = views(analysis, "m.bn").table("model")
    assert dict(zip(columns, row, strict=True)) | {"model": ""} == {
        **dict(zip(COMMON, ["m.bn", "", 4, "exhaustive", True, 4], strict=True)),
        "inputs": 2,
        "fixed": 1,
        "largest_weight": 0.25,
        "plateau": 0.25,
        "unfinished": 0,
        "pret_1": 0.5,
        "pret_1_low": 0.5,
        "pret_1_high": 0.5,
        "lowest_h": 3,
        "lowest_pret": 0,
        "minimum_at_1": "no",
    }
    assert not cut
    model = as_json(analysis)["model"]
    assert (model["inputs"], model["fixed"]) == (["I", "J"], {"K": 1})


@pytest.mark.parametrize("kind", ["attractor", "state"])
def test_a_cut_list_says_what_it_covers(kind):
    model = "input x[i] for i in 1..7"
    cut = analysed(model)
    assert as_json(cut)["listed_weight"] == 100 / 128
    assert len(as_rows(cut, kind)) == 100
    assert (
        "100 of 128 attractors, with 78.1% of the weight; --top all" in views(cut).table(kind).cut
    )
    whole = analysed(model, top="all")
    assert (len(as_rows(whole, kind)), views(whole).table(kind).cut) == (128, "")
    assert as_json(whole)["options"]["top"] == "all"
    unlisted = replace(whole, attractors=whole.attractors[:64])
    assert "50.0% of the weight; the rest are too many to list" in views(unlisted).table(kind).cut
    assert "no start reached" in views(all_blurred(whole)).table(kind).cut


def test_states_come_in_order_with_their_levels_and_under_distinct_names():
    rows = as_rows(analysed("step = not weight\nweight = step"), "state")
    assert [row["step"] for row in rows] == [0, 1, 2, 3]
    for row, following in zip(rows, rows[1:] + rows[:1], strict=True):
        assert (following["step_"], following["weight_"]) == (1 - row["weight_"], row["step_"])
    levels = {(row["Dose"], row["X"]) for row in as_rows(analysed(DOSE), "state")}
    assert levels == {(0, 0), (1, 1), (1, 2), (2, 2)}


def test_a_table_that_cannot_be_had_says_why():
    plain = boolmodels.analyze(yeast(), pret=False)
    assert views(plain).table().columns[6] == "rank"
    for kind, cause in [
        ("phenotype", "need outputs"),
        ("condition", "need outputs"),
        ("h", "P_ret"),
    ]:
        with pytest.raises(OptionError, match=cause):
            views(plain).table(kind)
    cell = analysed(CELL)
    crowded = replace(cell, outcomes=replace(cell.outcomes, conditions=None))
    assert as_json(crowded)["conditions"] is None
    assert "too many" in views(crowded).table("condition").cut


@pytest.mark.parametrize("kind", ["h", "attractor", "phenotype", "condition", "state"])
def test_frames_hold_plain_numbers(kind):
    pytest.importorskip("pandas")
    frame = analysed(CELL).to_frame(kind)
    numbers = {"pret", "weight", "weight_low", "share", "Stress", "Eye"}.intersection(frame)
    assert numbers
    assert all(frame[column].dtype.kind in "if" for column in numbers)
