"""`timecourse` as users meet it: its arguments, its reports, and `at:` under `expect:`."""

import csv
import json
from math import exp

import pytest
from matplotlib.figure import Figure

import boolmodels as bm
from boolmodels.library.check import check_model
from boolmodels.report.render.html import page_of
from boolmodels.report.render.terminal import terminal_text
from boolmodels.report.timecourse import views
from boolmodels.results.options import Options

TEXT = """\
input Ligand
Kinase = Ligand
Gene: 0..2 = 2 if Kinase else 0
output Kinase, Gene
from Ligand
mutant Dead = {Kinase=0}
"""
MODEL = bm.loads(TEXT)


def values(found, name):
    return [point.value for point in found.courses[name]]


def text_of(result):
    return " ".join(terminal_text(views(result).sections(100)).split())


def test_the_command_gives_json_a_figure_and_a_page(cli, tmp_path):
    (tmp_path / "m.bn").write_text(TEXT)
    flags = ["--update", "async", "--at", "1:Ligand=0", "--at", "3:Kinase=1", "--times", "1,2,3"]
    files = ["--plot", "m.svg", "--html", "m.html"]
    data = json.loads(
        cli("timecourse", "m.bn", *flags, "--mutants", *files, "--format", "json").stdout
    )
    assert (data["times"], data["exact"], data["start"]) == ([1, 2, 3], True, "Ligand")
    kinase = data["courses"]["Kinase"]
    assert kinase["value"] == pytest.approx([1 - exp(-1), exp(-1) - exp(-2), 1], abs=1e-9)
    assert kinase["low"] == kinase["value"] == kinase["high"]
    assert data["mutants"]["Dead"]["courses"]["Kinase"]["value"] == [0, 0, 1]
    assert "<svg" in (tmp_path / "m.svg").read_text()
    assert "--at 1:Ligand=0 --at 3:Kinase=1" in (tmp_path / "m.html").read_text()


def test_csv_has_the_interval_beside_an_estimate(cli):
    flags = ["--method", "sampled", "--samples", 50, "--times", "0,1", "--outputs", "Cln3"]
    head, *rows = csv.reader(
        cli("timecourse", "yeast.bn", *flags, "--format", "csv").stdout.splitlines()
    )
    assert head == ["time", "Cln3", "Cln3_low", "Cln3_high"]
    assert [row[0] for row in rows] == ["0", "1"]
    assert float(rows[1][1]) == 0 < float(rows[1][3])


def test_a_clamp_holds_at_its_time_and_a_release_lets_the_next_step_act():
    result = bm.timecourse(MODEL, until=6, at=["2:Dead", "4:Dead=free"])
    assert values(result, "Kinase") == [0, 1, 0, 0, 0, 1, 1]
    assert values(result, "Gene>=2") == [0] * 7


@pytest.mark.parametrize("held", [{"fix": "Kinase=0"}, {"fix": "Dead"}])
def test_what_fix_holds_can_be_released(held):
    result = bm.timecourse(MODEL, until=3, at={1: {"Kinase": None}}, **held)
    assert values(result, "Kinase") == [0, 0, 1, 1]


def test_random_within_a_range_stays_even_when_the_range_is_lifted_later():
    result = bm.timecourse(MODEL, times=0, start="others=random", fix="Gene=0..1", at="1:Gene=free")
    assert values(result, "Gene") == [0.5]
    assert result.notes == ("what is to happen at 1 comes after the last time, 0",)


def test_the_model_s_own_time_is_the_default():
    times = bm.timecourse(bm.loads(TEXT + "until 2.5"), update="async").times
    assert (times[0], times[1], times[-1]) == (0, 0.02, 2.5)
    assert bm.timecourse(bm.loads(TEXT + "until 2.5")).times == (0, 1, 2, 3)


def test_a_released_input_gets_a_note():
    result = bm.timecourse(MODEL, until=3, inputs="on", at="1:Ligand=free")
    assert "write 1:Ligand=0 to withdraw it" in result.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"until": -1}, "at least 0"),
        ({"until": float("nan")}, "at least 0"),
        ({"until": "soon"}, "not 'soon'"),
        ({"until": float("inf")}, "at most"),
        ({"until": 2.5}, "whole steps"),
        ({"until": 1, "times": [1]}, "not both"),
        ({"times": ""}, "from 1 to"),
        ({"nodes": "Kinse"}, "did you mean `Kinase`"),
        ({"at": "Kinase=0"}, "write 10:TNF=0"),
        ({"at": "1:Kinase"}, "without a level"),
        ({"at": "1:Kinase=2"}, "0 or 1"),
        ({"at": "1:Kinase=free"}, "not clamped then"),
        ({"at": "1:Ligand=free"}, "to withdraw it"),
        ({"at": ["1:Kinase=0", "1:Kinase=1"]}, "two ways"),
        ({"mutants": ["Ded"]}, "did you mean `Dead`"),
        ({"method": "symbolic"}, "no symbolic method"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(bm.OptionError, match=message):
        bm.timecourse(MODEL, **arguments)


def test_the_report_tells_an_estimate_from_an_exact_value():
    setup = {"times": [1], "update": "async"}
    assert "Exact to within 1e-9" in (exact := text_of(bm.timecourse(MODEL, **setup)))
    assert "Kinase 0.6321" in exact
    rough = text_of(bm.timecourse(MODEL, "sampled", samples=100, **setup))
    assert "Exact" not in rough
    assert "Estimated from 100 runs, with seed 0, and given as 95% intervals" in rough


def test_one_output_has_no_combinations_to_draw():
    with pytest.raises(bm.OptionError, match="no combinations"):
        bm.timecourse(MODEL, until=2, outputs="Gene").plot(kind="combinations")


def test_the_report_warns_of_runs_that_were_given_up():
    model = bm.loads("A = not A\nrate A: up 1e308, down 1e308")
    text = text_of(bm.timecourse(model, times=1, update="async", samples=5))
    assert "5 of 5 runs changed too often" in text
    assert "A 0.000-1.000" in text


def test_every_figure_draws_the_values():
    result = bm.timecourse(MODEL, until=4, update="async", mutants=True, at="2:Ligand=0")
    axes = {kind: Figure().subplots() for kind in views(result).drawings}
    assert list(axes) == ["mutants", "lines", "heatmap", "combinations"]
    for kind, own in axes.items():
        bm.plot(result, kind=kind, ax=own)
    assert axes["lines"].lines[0].get_ydata()[-1] == values(result, "Kinase")[-1]
    assert [own.get_title("left") for own in axes["mutants"].figure.axes] == list(result.courses)
    assert axes["heatmap"].collections[0].get_array().size == 3 * len(result.times)
    assert len(axes["combinations"].collections) == len(result.combinations) == 6


def test_only_what_is_clamped_leaps_in_a_figure():
    result = bm.timecourse(MODEL, until=4, update="async", at="0.4:Ligand=0", nodes="Ligand")
    lines = {line.get_label(): line for line in result.plot(ax=Figure().subplots()).lines}
    leaps = {name: [y for x, y in lines[name].get_xydata() if x == 0.4] for name in result.courses}
    assert leaps["Ligand"] == [1, 0]
    assert leaps["Kinase"] == pytest.approx([1 - exp(-0.4)] * 2)


def test_names_stay_text_on_the_page():
    model = bm.loads('"<b>$x^" = 1\nnone = "<b>$x^"\noutput "<b>$x^", none')
    result = bm.timecourse(model, until=1)
    assert len(result.combinations) == 4
    assert "<b>$" not in page_of(views(result), "")


def checked(expect, **options):
    text = f"---\nexpect:\n  {expect}\n---\nupdate asynchronous\n{TEXT}"
    return check_model(text.encode(), "m.bn", Options(**options))


def test_a_value_at_a_time_can_be_expected():
    expect = 'at: {1: {Kinase: 63.2%, Ligand: on, Gene: "> 90%"}, 0: {Gene: off}}'
    verdicts = checked(expect).verdicts
    assert [verdict.outcome for verdict in verdicts] == ["passed", "passed", "failed", "passed"]
    assert verdicts[2].expectation.label == "Gene at 1"
    assert {verdict.outcome for verdict in checked(expect, method="sampled").verdicts} == {
        "undecided"
    }


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ("at: {1: {Kinse: on}}", "did you mean `Kinase`"),
        ("at: {soon: {Kinase: on}}", "a time is a number"),
        ("at: {1: {Kinase: 2}}", "the probability of being on"),
        ("at: {1: }", "an output or a node"),
        ("at:", "a time is needed"),
    ],
)
def test_a_wrong_expectation_is_located(expect, message):
    [error] = checked(expect).diagnostics
    assert message in error.message
    assert error.place.line == 3


@pytest.mark.parametrize(("until", "is_said"), [(1000, True), (20, False)])
def test_a_course_that_is_over_early_says_so(cli, tmp_path, until, is_said):
    # 1 - exp(-t) is within 0.002 of its end from t = 6.3 on, and the times are 10 apart.
    (tmp_path / "m.bn").write_text(f"update asynchronous\nA = 1\nfrom off\nuntil {until}\n")
    said = cli("timecourse", "m.bn").stdout
    assert ("Nearly all happens before 20; --until 20 shows" in said) == is_said
