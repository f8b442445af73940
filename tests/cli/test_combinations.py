"""Outputs, levels, both schemes, held inputs and each method together, in every command."""

import json
from itertools import product

import pytest
from click.testing import CliRunner

import boolmodels
from boolmodels import BoolmodelsError, loads
from boolmodels.cli.main import program
from tests.reference import AsynchronousReference, Reference

TEXT = """\
input Stress
input Dose: 0..2
p53: 0..2 = 2 if Stress and not Mdm2 else 1 if Dose >= 2 else 0
Mdm2 = p53 == 1
Memory = Memory and Stress or p53 == 2 and Dose
Arrest = p53
output Arrest, p53
output Death = Memory and not Mdm2
state Rest = {}
"""
MODEL = loads(TEXT)
SCHEMES = {"sync": Reference(MODEL), "async": AsynchronousReference(MODEL)}
METHODS = ["auto", "exhaustive", "symbolic", "sampled"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.bn").write_text(TEXT)
    (tmp_path / "new.bn").write_text(TEXT.replace("Arrest = p53", "Arrest = p53 == 2"))

    def invoke(line, code=0):
        done = CliRunner().invoke(program, line.split(), catch_exceptions=False)
        assert done.exit_code == code, done.output
        assert "_b1" not in done.output and "_b2" not in done.output
        return done.stdout

    return invoke


def assert_phenotypes(found, expected, margin):
    weights = {tuple(p["values"].values()): p["weight"] for p in found}
    for fates in {*weights, *expected}:
        assert weights.get(fates, 0) == pytest.approx(expected.get(fates, 0), abs=margin)


@pytest.mark.parametrize(("update", "method"), list(product(SCHEMES, METHODS)))
def test_analyses(run, update, method):
    flags, reference = f"--update {update} --method {method} --samples 4000", SCHEMES[update]
    if (update, method) == ("async", "symbolic"):
        with pytest.raises(BoolmodelsError, match="asynchronous"):
            run(f"analyze m.bn {flags}")
        return
    margin = 0.04 if method == "sampled" else 1e-9
    for inputs, same in product(["free", "held"], ["attractor", "phenotype"]):
        line = f"analyze m.bn {flags} --inputs {inputs} --same {same}"
        assert "phenotypes" in run(line)
        result = json.loads(run(f"{line} --format json"))
        curve = reference.pret(inputs == "held", same == "phenotype" and list(MODEL.outputs))
        assert [p["value"] for p in result["pret"]] == pytest.approx(curve, abs=margin)
        assert_phenotypes(result["phenotypes"], reference.phenotypes(MODEL.outputs), margin)
    for rows in ("h", "model", "attractor", "node", "phenotype", "condition", "state"):
        assert len(run(f"analyze m.bn {flags} --format csv --rows {rows}").splitlines()) > 1

    flags += " --inputs held"
    for aim in ("", "--target Death=on", "--target p53=1 --pairs"):
        line = f"screen m.bn {flags} --nodes p53,Stress --threads 1 {aim}"
        assert "p53=1" in run(f"{line} --top all")
        mutants = json.loads(run(f"{line} --format json"))["mutants"]
        assert len(mutants) == (6 if "pairs" in aim else 5)
        for mutant in mutants:
            expected = type(reference)(MODEL, mutant["fix"]).phenotypes(MODEL.outputs)
            assert_phenotypes(mutant["phenotypes"], expected, margin)
    assert "Phenotypes" in run(f"diff m.bn new.bn {flags}", code=1)


@pytest.mark.parametrize("update", SCHEMES)
def test_the_other_commands(run, update, tmp_path):
    flags = f"--update {update} --inputs held"
    listing = json.loads(run(f"attractors m.bn {flags} --format json"))
    assert (listing["count"], listing["complete"]) == (len(SCHEMES[update].weights), True)
    for form in ("text", "csv", "json"):
        for kind in ("attractors", "fixed-points", "trap-spaces"):
            assert run(f"attractors m.bn {flags} --kind {kind} --fix Dose=2 --format {form}")
        assert run(f"simulate m.bn {flags} --from Rest,Dose=2 --flip p53 --format {form}")
        assert run(f"structure m.bn --inputs held --format {form}")
    run(f"graph m.bn {flags} -o flow.dot")
    run(f"analyze m.bn {flags} --html page.html")
    for written in ("flow.dot", "page.html"):
        assert "p53_b" not in (tmp_path / written).read_text(encoding="utf-8")

    (tmp_path / "m.bn").write_text(f"update {update.replace('sync', 'synchronous')}\n{TEXT}")
    run("check --update m.bn")
    assert "passed" in run("check m.bn")
    assert "undecided" in run("check m.bn --method sampled", code=1)
    with pytest.raises(BoolmodelsError, match=r"levels|asynchronous"):
        run("evolve m.bn -o evolved.bn")


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("timecourse", {"until": 3}),
        ("reach", {"to": "Death"}),
        ("control", {"target": "Death=off", "threads": 1}),
        ("screen", {"target": "Death=on", "threads": 1}),
        ("screen", {"score": "p53", "nodes": "Mdm2,Memory", "pairs": True, "threads": 1}),
    ],
)
def test_a_figure_names_its_start_and_clamps(name, question):
    arguments = {"start": "Stress", "fix": "Dose=2,p53=1..2", **question}
    axes = getattr(boolmodels, name)(MODEL, **arguments).plot()
    assert "from Stress, with Dose=2, p53=1..2" in axes.get_title("left")


def test_comparing_rules_alone_says_that_clamps_do_not_count(run):
    done = CliRunner().invoke(
        program, ["diff", "m.bn", "new.bn", "--rules-only", "--fix", "Arrest=0"]
    )
    assert done.exit_code == 1
    assert "whatever --fix" in done.stderr


@pytest.mark.parametrize("target", [",", " , "])
def test_a_list_of_nothing_is_no_target(target):
    with pytest.raises(BoolmodelsError, match="cannot reach"):
        boolmodels.reach(MODEL, target)


@pytest.mark.parametrize("target", ["not Death", "Death & Arrest", "Rest"])
def test_a_target_for_a_run_is_told_from_one_for_attractors(target):
    with pytest.raises(BoolmodelsError, match="with their fates, as in"):
        boolmodels.control(MODEL, target)


@pytest.mark.parametrize(("name", "what"), [("Death", "is an output"), ("Weak", "is a mutant")])
def test_a_start_says_what_else_a_name_is(name, what):
    with pytest.raises(BoolmodelsError, match=what):
        boolmodels.simulate(loads(TEXT + "mutant Weak = {p53=0..1}"), name)


def test_several_events_may_share_one_flag():
    found = boolmodels.timecourse(MODEL, until=5, start="Rest", at="1:Stress=1,Dose=2, 3:Stress=0")
    assert found.events == ((1, {"Stress": 1, "Dose": 2}), (3, {"Stress": 0}))
