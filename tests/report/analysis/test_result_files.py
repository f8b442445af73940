"""The JSON, the CSV and the plot of an analysis."""

import csv
import io
import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from PIL import Image

import boolmodels
from boolmodels.report.analysis.data import analysis_data, table
from boolmodels.report.analysis.figures import Series, curve_drawing, series_drawing
from boolmodels.report.render.data import to_csv, to_json
from boolmodels.report.render.figure import plot_to, save_drawing, styled_figure
from tests.reference import Reference
from tests.report.builders import AWKWARD, analysed, as_sampled, yeast
from tests.strategies import models

SPARSE = {1: (0.5, 0.02), 2: (0.53, 0.02), 11: (0.8, 0.02)}


@pytest.fixture(scope="module")
def cell_cycle():
    return boolmodels.analyze(yeast())


def as_json(analysis):
    return json.loads(to_json(analysis_data(analysis)))


def as_csv(kind, analysis):
    text = to_csv(*table(kind, analysis, "file.bn")[:2])
    return list(csv.DictReader(io.StringIO(text), strict=True))


@settings(max_examples=25)
@given(models(max_nodes=6))
def test_json_holds_what_the_reference_finds(model):
    reference, result = Reference(model), as_json(boolmodels.analyze(model))
    assert result["model"]["nodes"] == reference.nodes
    assert result["attractor_count"] == len(result["attractors"]) == len(reference.basins)
    for attractor in result["attractors"]:
        states = attractor["states"]
        cycle = frozenset(states)
        assert [reference.successor[state] for state in states] == states[1:] + states[:1]
        assert attractor["basin_size"] == len(reference.basins[cycle])
        assert attractor["weight"] == reference.weights[cycle]
        assert attractor["pret"] == list(map(float, reference.pret_of(cycle)))
    for h, (point, value) in enumerate(zip(result["pret"], reference.pret(), strict=True)):
        assert (point["h"], Fraction(point["fraction"])) == (h, value)
        assert point["low"] == point["value"] == point["high"] == float(value)
    fragility = {node: point["value"] for node, point in result["fragility"].items()}
    assert fragility == {node: float(value) for node, value in reference.fragility().items()}


def test_json_says_when_it_cuts_a_cycle():
    result = as_json(analysed("x[0] = x[10] xor x[8]\nx[i] = x[i-1] for i in 1..10"))
    shapes = [(a["length"], len(a["states"]), a["states_cut"]) for a in result["attractors"]]
    assert shapes == [(2047, 1024, True), (1, 1, False)]


def test_sampled_json_has_no_exact_values(cell_cycle):
    result = as_json(as_sampled(cell_cycle, SPARSE))
    assert result["exact"] is False
    assert [(p["h"], p["fraction"]) for p in result["pret"]] == [(h, None) for h in (0, 1, 2, 11)]
    assert {a["basin_size"] for a in result["attractors"]} == {None}
    assert result["sampling"]["unseen_weight"] == {"value": 0, "low": 0, "high": 0.003}


def test_csv_tells_an_established_minimum_from_a_possible_one(cell_cycle):
    (exact,) = as_csv("model", cell_cycle)
    (sampled,) = as_csv("model", as_sampled(cell_cycle, SPARSE))
    assert (exact["exact"], exact["minimum_at_1"], exact["lowest_h"]) == ("true", "yes", "1")
    assert float(exact["pret_1"]) == 11689 / 22528
    assert (sampled["exact"], sampled["minimum_at_1"]) == ("false", "undecided")


def test_csv_by_h_attractor_and_node(cell_cycle):
    assert [row["minimum"] for row in as_csv("h", cell_cycle)] == ["", "yes"] + ["no"] * 10
    attractors = as_csv("attractor", cell_cycle)
    assert [int(row["basin_size"]) for row in attractors] == [1764, 151, 109, 9, 7, 7, 1]
    assert (attractors[0]["name"], float(attractors[0]["pret_1"])) == ("G1", 6 / 11)
    by_node = [float(row["pret"]) for row in as_csv("node", cell_cycle)]
    assert sum(by_node) / 11 == pytest.approx(11689 / 22528)


def test_the_plot_draws_the_curve_and_a_band_only_for_an_estimate(cell_cycle):
    for analysis, bands in ((cell_cycle, 0), (as_sampled(cell_cycle, SPARSE), 1)):
        with styled_figure() as figure:
            curve_drawing(analysis).draw(figure.subplots())
        (axes,) = figure.axes
        assert list(axes.lines[0].get_xdata()) == list(analysis.pret.points)
        assert list(axes.lines[0].get_ydata()) == list(map(float, analysis.pret))
        assert len(axes.collections) == bands


@pytest.mark.parametrize(("kind", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_plots_repeat_byte_for_byte_and_take_any_name(cell_cycle, tmp_path, kind, mark):
    series = [Series.of(as_sampled(cell_cycle, SPARSE)), Series.of(analysed(AWKWARD))]
    first, second = tmp_path / f"first.{kind}", tmp_path / f"second.{kind.upper()}"
    for path in (first, second):
        save_drawing(series_drawing(series), path)
    assert mark in first.read_bytes()[:400]
    assert first.read_bytes() == second.read_bytes()
    if kind == "png":
        with Image.open(first) as image:
            assert round(image.info["dpi"][0]) == 300


def test_a_plot_that_fails_leaves_no_file(tmp_path):
    with pytest.raises(KeyboardInterrupt), plot_to(tmp_path / "plot.png"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
