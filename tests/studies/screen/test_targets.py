import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from matplotlib.figure import Figure

import boolmodels
from boolmodels.cli.main import program
from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.report.render.html import page_of
from boolmodels.report.render.notebook import views_of
from boolmodels.report.screen import views
from boolmodels.results.estimate import Estimate
from boolmodels.studies.screen import aiming, measuring, screen
from boolmodels.studies.screen.mutants import differ
from tests.reference import AsynchronousReference, Reference
from tests.report.builders import AWKWARD, printed, words, yeast
from tests.strategies import rich_models
from tests.studies.shown import json_of, rows_of, text_of

# Either signal drives growth, unless the brake is on. The brake also lets a clock run.
GROWTH = """\
input A
input B
Brake = 0
Idle = Idle or A
Growth = (A or B) and not Brake
Clock = Brake and not Clock
output Growth, Clock
"""


def growth(**options):
    return screen(boolmodels.loads(GROWTH), **options)


@pytest.mark.parametrize(
    ("update", "reference"), [("sync", Reference), ("async", AsynchronousReference)]
)
@settings(max_examples=15)
@given(rich_models(max_nodes=4).filter(lambda model: 1 < len(model.rules) + len(model.levels) < 6))
def test_every_pair_agrees_with_the_reference(update, reference, model):
    outputs, pairs = list(model.outputs), len(model.rules) > 1
    result = screen(model, target={outputs[0]: "off"}, pairs=pairs, update=update)

    def weights(fix):
        return reference(model, fix).phenotypes(outputs)

    def target(fix):
        return sum(weight for fates, weight in weights(fix).items() if fates[0] in ("off", "0"))

    clamps = [(node, level) for node in model.rules for level in range(model.highest(node) + 1)]
    expected = [own for own in combinations(clamps, 1 + pairs) if len(dict(own)) == 1 + pairs]
    assert sorted(tuple(mutant.fix.items()) for mutant in result.mutants) == expected
    alone = {clamp: target(dict([clamp])) for clamp in clamps}
    for mutant in (*result.mutants, *(result.singles or ())):
        found = {tuple(p.values.values()): p.weight.value for p in mutant.phenotypes}
        assert mutant.exact and found == pytest.approx(weights(mutant.fix), abs=1e-8)
        assert mutant.target == pytest.approx((weight := target(mutant.fix),) * 3, abs=1e-8)
        rivals = [target({}), *(alone[clamp] for clamp in mutant.fix.items())]
        assert mutant.synergy == (weight > max(rivals) + 1e-8)
    ranked = [round(float(mutant.target.value), 7) for mutant in result.mutants]
    assert ranked == sorted(ranked, reverse=True)


def test_the_way_each_clamp_moves_each_output():
    moved = {
        m.name: {k: (v.direction, *v.fates) for k, v in m.moves.items()} for m in growth().mutants
    }
    assert moved["A=0"] == {"Growth": ("down", "on")}
    assert moved["A=1"] == {"Growth": ("up", "on")}
    assert moved["Brake=1"] == {"Growth": ("down", "on"), "Clock": ("up", "oscillating")}
    assert moved["Idle=1"] == moved["Brake=0"] == {}
    text = words(text_of(growth()))
    assert "none 75.0% 0% Brake=1 ↓ 0% ↑ osc 100% A=0 ↓ 50.0% ·" in text
    rows = [list(row.values()) for row in rows_of(growth(nodes="A"), "output")]
    assert ["A", "0", "Growth", "down", "on", *["0.5"] * 3, *["0.75"] * 3] in rows


def test_a_clamp_of_the_target_itself_comes_last_among_equals():
    result = growth(target="Growth=off")
    assert [mutant.name for mutant in result.mutants[:4]] == ["Brake=1", "Growth=0", "A=0", "B=0"]
    hits, apart = words(text_of(result)).split("Clamps of inputs or the target's own nodes")
    assert "1, all listed, besides 3 set apart below. It is lowered by 3 of the others" in hits
    assert [name for name in ("Brake=1", "Growth=0", "A=0", "B=0") if name in hits] == ["Brake=1"]
    assert [m.role for m in result.mutants[:4]] == [None, "target", "input", "input"]
    assert all(name in apart for name in ("Growth=0", "A=0", "B=0"))


def test_pairs_are_marked_in_every_format():
    result = growth(target="Growth=0", pairs=True)
    assert [mutant.name for mutant in result.mutants if mutant.synergy] == ["A=0,B=0"]
    assert "★ A=0, B=0 100% ██████████ 50.0% 50.0%" in words(text_of(result))
    assert [weight["value"] for weight in json_of(result)["mutants"][0]["alone"]] == [0.5, 0.5]
    row = rows_of(result)[0]
    assert [row[key] for key in ("node_2", "alone_2", "synergy")] == ["B", "0.5", "true"]
    assert repr(result) == "<Screen of '<text>': 60 pairs, first A=0,B=0>"


@pytest.mark.parametrize(
    ("target", "weight"),
    [
        ("Growth", Fraction(3, 4)),
        ("Growth=on, Idle=off", Fraction(1, 8)),
        ({"Growth": np.int64(1), "Clock": "oscillating"}, 0),
        ({"Idle": True}, Fraction(3, 4)),
    ],
)
def test_ways_to_give_a_target(target, weight):
    assert growth(target=target, nodes="A").unchanged.target == (weight,) * 3


def test_a_target_may_be_a_level():
    model = boolmodels.loads("input Dose: 0..2\nX: 0..2 = 2 if Dose == 2 else 1 if Dose else 0")
    weights = {
        target: {m.name: m.target.value for m in screen(model, target=target, nodes="Dose").mutants}
        for target in ("X=1", "X=on")
    }
    assert weights["X=1"] == {"Dose=0": 0, "Dose=1": 1, "Dose=2": 0}
    assert weights["X=on"] == {"Dose=0": 0, "Dose=1": 1, "Dose=2": 1}
    assert "Dose=2 ↑ =2 100%" in words(text_of(screen(model)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": "Groth=on"}, "did you mean `Growth`"),
        ({"target": "Growth=2"}, "on, off or oscillating, not '2'"),
        ({"target": "Growth=on,Growth=off"}, "both on and off"),
        ({"target": ""}, "an output and its fate"),
        ({"target": 1}, "an output and its fate"),
        ({"pairs": True}, "ranked by a target"),
        ({"target": "Growth", "pairs": True, "nodes": "A"}, "at least two nodes"),
        ({"target": "Growth", "pairs": "no"}, "True or False"),
        ({"scheduler": 8786}, "must be an address"),
        ({"checkpoint": 1}, "path of a file"),
    ],
)
def test_mistakes_are_explained(arguments, message):
    with pytest.raises(OptionError, match=message):
        growth(**arguments)


def test_sampled_intervals_hold_the_exact_weights_and_invent_no_synergy():
    exact = {m.name: m for m in screen(yeast(), target="Cdh1=off", pairs=True).mutants}
    sampled = screen(yeast(), "sampled", target="Cdh1=off", pairs=True, samples=500, threads=1)
    estimated = [mutant for mutant in sampled.mutants if not mutant.exact]
    covered = [m.target.low <= exact[m.name].target.value <= m.target.high for m in estimated]
    assert len(estimated) > 100 and np.mean(covered) > 0.9
    assert all(exact[mutant.name].synergy for mutant in sampled.mutants if mutant.synergy)
    assert all(m.target == exact[m.name].target for m in sampled.mutants if m.exact)
    assert "Estimated for the others, from 500 random starts" in words(text_of(sampled))


def test_the_best_are_tried_again_with_more_effort(monkeypatch):
    def sampling_unless_pressed(network, target, options):
        method = "auto" if options.effort > 0.01 else "sampled"
        return measured(network, target, replace(options, method=method))

    measured = measuring.measured_outputs
    monkeypatch.setattr(measuring, "measured_outputs", sampling_unless_pressed)
    monkeypatch.setattr(aiming, "_BEST", 1)
    monkeypatch.setattr(aiming, "EFFORT_OF_ALL_MUTANTS", 0.01)
    result = growth(target="Growth=off", nodes="A,B", samples=200)
    assert sorted(mutant.exact for mutant in result.mutants[:2]) == [False, True]


@pytest.mark.parametrize("options", [{}, {"target": "Cdh1=off"}])
def test_an_interrupted_screen_resumes_on_other_cores_to_the_same_result(
    options, tmp_path, monkeypatch
):
    def interrupt(stage, share):
        if stage == "analysing mutants" and share > 0.3:
            raise KeyboardInterrupt

    whole, path = screen(yeast(), **options), tmp_path / "screen"
    with pytest.raises(KeyboardInterrupt):
        screen(yeast(), checkpoint=path, progress=interrupt, **options)
    monkeypatch.setattr(measuring, "_WORTH_WORKERS", 0)
    resumed = screen(yeast(), checkpoint=path, threads=2, **options)
    assert resumed.resumed == 7 and resumed.mutants == whole.mutants
    for change in ({"fix": {"MBF": 0}}, {"update": "async"}, {"target": "Sic1"}, {"seed": 1}):
        with pytest.raises(BoolmodelsError, match="of another run"):
            screen(yeast(), checkpoint=path, **options | change)


def test_a_cut_list_says_what_it_covers():
    cut = views(growth(target="Growth=off"), 2)
    assert "besides 3 set apart below" in words(printed(cut.sections(80)))
    assert "the first 2 of 3." in words(printed(cut.sections(80)))
    assert "first 2 of 12 mutants" in cut.table().cut
    assert (len(cut.data()["mutants"]), cut.data()["mutant_count"]) == (2, 12)


def test_the_figure_has_a_bar_for_each_clamp_that_raises_the_target():
    axes = Figure().subplots()
    views_of(growth(target="Growth=off")).drawing().draw(axes)
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert dict(zip(labels, (bar.get_width() for bar in axes.patches), strict=True)) == {
        "no clamp": 0.25,
        "Brake=1": 1,
        "Growth=0": 1,
        "A=0": 0.5,
        "B=0": 0.5,
    }


def test_the_page_keeps_names_whole_and_as_text():
    result = screen(boolmodels.loads(AWKWARD), outputs=["</svg><b>", "細胞"])
    page = page_of(views(result), "boolmodels screen")
    assert "_a_very_long_name_of_a_complex_that_goes_on_and_on_and_on=0" in page.replace(
        "<wbr>", ""
    )
    assert "<b>" not in page and "<script>alert" not in page


def test_the_command_writes_its_files_and_leaves_no_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "m.bn").write_text(GROWTH)
    flags = "--target Growth=off --pairs --fix Idle=0 --update async"
    words = f"screen m.bn {flags} --top all --plot s.svg --html s.html --format json".split()
    document = json.loads(CliRunner().invoke(program, words).stdout)
    assert (document["update"], len(document["mutants"])) == ("asynchronous", 40)
    assert "screen m.bn --target Growth=off --pairs --fix Idle=0 --update async" in (
        (tmp_path / "s.html").read_text()
    )
    assert "<svg" in (tmp_path / "s.svg").read_text()
    assert not list(tmp_path.rglob("*.checkpoint"))


def test_outputs_that_have_no_room_for_a_column_each_are_named():
    model = boolmodels.loads("input A\nRather_long_name[i] = A for i in 1..8")
    text = text_of(screen(model, nodes="A"))
    assert "Rather_long_name[7], Rather_long_name[8] ↑ 100%" in words(text)
    assert max(map(len, text.split("\n"))) <= 80


def test_an_interval_that_just_misses_an_exact_weight_is_no_difference():
    sampled = Estimate(0.74, 0.731, 0.749)
    assert not differ(sampled, Estimate.exactly(Fraction(3, 4)))
    assert differ(sampled, Estimate.exactly(Fraction(19, 25)))
    assert differ(sampled, Estimate(0.759, 0.75, 0.768))


def test_runs_that_exceed_their_share_of_steps_widen_the_intervals(monkeypatch):
    monkeypatch.setattr(aiming, "_STEPS_OF_ALL_MUTANTS", 10)
    monkeypatch.setattr(aiming, "_SHORTEST_RUN", 10)
    register = "input Go\nx[0] = x[10] xor x[8] xor Go\nx[i] = x[i-1] for i in 1..10"
    result = screen(boolmodels.loads(register), "sampled", target="x[3]=oscillating", nodes="Go")
    assert all(m.target.low < 2047 / 2048 < m.target.high for m in result.mutants)
    assert "known only roughly for 2 mutants" in words(text_of(result))
