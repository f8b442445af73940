from dataclasses import replace

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import boolmodels
from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.report.analysis import FIGURES, views
from boolmodels.report.render.figure import draw_on, save_drawing
from tests.report.builders import AWKWARD, CELL, VOTE, all_blurred, analysed, yeast


def drawn(analysis, kind):
    axes = Figure().subplots()
    assert draw_on(views(analysis).drawing(kind), axes) is axes
    assert axes.figure.axes == [axes]
    return axes


def test_each_condition_is_a_bar_of_its_phenotypes():
    axes = drawn(analysed(CELL), "phenotypes")
    bars = {
        bars.get_label(): [(b.get_x(), b.get_width()) for b in bars] for bars in axes.containers
    }
    assert bars == {  # with Stress, without it, and in all
        "P1: Arrest on; Clock oscillating": [(0, 1), (0, 0), (0, 0.5)],
        "P2: all off": [(1, 0), (0, 0.75), (0.5, 0.375)],
        "P3: Arrest on": [(1, 0), (0.75, 0.25), (0.875, 0.125)],
    }
    assert [dot.get_markerfacecolor() == "white" for dot in axes.lines] == [False, True]


def test_without_conditions_each_phenotype_is_a_bar_with_its_interval():
    sampled = all_blurred(analysed(CELL))
    sampled = replace(sampled, outcomes=replace(sampled.outcomes, conditions=None))
    axes = drawn(sampled, "phenotypes")
    assert [bar.get_width() for bar in axes.patches] == [0.5, 0.375, 0.125]
    assert list(axes.lines[0].get_xdata()) == [0.45, 0.525]
    assert "estimated" in axes.get_xlabel()


def test_influences_have_their_signs():
    axes = drawn(analysed(VOTE), "influences")
    names = [label.get_text() for label in axes.get_yticklabels()]
    changes = dict(zip(names, axes.collections[0].get_array().ravel(), strict=True))
    assert changes == {**{f"x[{i}]": 10 / 32 for i in range(1, 6)}, "Veto": -10 / 32}


def test_the_grid_colours_the_active_nodes_and_says_what_it_leaves_out():
    axes = Figure().subplots()
    views(boolmodels.analyze(yeast()), top=2).drawing("attractors").draw(axes)
    names = [label.get_text() for label in axes.get_yticklabels()]
    on = [to_hex(colour) == "#0072b2" for colour in axes.collections[0].get_facecolor()]
    active = [{n for n, is_on in zip(names, on[at::2], strict=True) if is_on} for at in (0, 1)]
    assert active == [{"Cdh1", "Sic1"}, {"SBF", "Cln12"}]
    assert f"2 of 7 attractors, with {(1764 + 151) / 2048:.1%}" in axes.get_xlabel()


def test_the_held_curve_is_drawn_beside_the_free_one():
    lines = drawn(analysed("input I\nA = I"), "curve").lines
    curves = {line.get_label(): list(line.get_ydata()) for line in lines}
    assert (curves["inputs free"], curves["inputs held"]) == ([1, 0.5, 0], [1, 1])


@pytest.mark.parametrize("kind", FIGURES)
def test_any_name_can_be_drawn_and_no_model_is_replaced(kind, tmp_path):
    analysis = analysed(AWKWARD + '"$x^$" = "=cmd|x"\n', outputs=["$x^$", "細胞"])
    drawing = views(analysis).drawing(kind)
    save_drawing(drawing, tmp_path / "figure.svg")
    assert "<svg" in (tmp_path / "figure.svg").read_text()
    (tmp_path / "model.svg").write_text(CELL)
    with pytest.raises(BoolmodelsError, match="holds a model"):
        save_drawing(drawing._replace(draw=lambda axes: None), tmp_path / "model.svg")


@pytest.mark.parametrize(
    ("kind", "cause"), [("curve", "no curve"), ("phenotypes", "outputs"), ("influences", "outputs")]
)
def test_a_figure_that_cannot_be_had_says_why(kind, cause):
    with pytest.raises(OptionError, match=cause):
        views(boolmodels.analyze(yeast(), pret=False)).drawing(kind)
