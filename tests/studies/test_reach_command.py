"""`reach` as users meet it: published values, targets, reports, and `reaches:` and `never:`."""

import csv
import io
import json
import os
from dataclasses import replace
from fractions import Fraction

import pytest

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.model.rates import Number, Rates

# A and B race, and the first one on keeps the other off. Dose then climbs, and ends Pulse.
RACE = """\
update asynchronous
A = A or not B
B = B or not A
Dose: 0..2 = 2 if A else 0
Pulse = A and Dose < 2
"IL-2" = B
output Both = A and B
output Early = Pulse and not B
rate A: up 3
state Won = {A, Dose=2}
start Dish = {A=50%}
from {}
"""


def counter(bits):
    """Counts up by synchronous steps."""
    carries = (" and ".join(["1", *(f"x{j}" for j in range(i))]) for i in range(bits))
    return boolmodels.from_rules({f"x{i}": f"x{i} xor ({c})" for i, c in enumerate(carries)})


@pytest.mark.parametrize(
    ("target", "probability", "steps"),
    [("Apoptosis", 0.626569419, 8), ("Survival", 0.473459109, 5)],
)
def test_cell_fate_from_rest(target, probability, steps):
    given = {"to": target, "start": "Resting,TNF", "update": "async"}
    found = boolmodels.reach(boolmodels.load("cell_fate.bn"), **given)
    assert found.probability.exact and abs(found.probability.value - probability) < 2e-9
    assert (found.reachable, len(found.changes), found.shortest) == (True, steps, True)
    one, two = (
        boolmodels.reach(boolmodels.load("cell_fate.bn"), **given, method="sampled", threads=n)
        for n in (1, 2)
    )
    assert (one.probability, one.path) == (two.probability, two.path)
    assert abs(one.probability.value - probability) < 0.02 and not one.probability.exact
    assert one.shortest is False


def test_tumour_invasion_passes_through_apoptosis(corpus):
    model = boolmodels.load(corpus / "studies" / "invasion.zginml")
    given = {"start": "off,inputs=random", "update": "async"}
    found = boolmodels.reach(model, "Apoptosis", fix="NICD=1,p53=0", **given)
    assert abs(found.probability.value - 0.036990678) < 2e-9
    assert (
        boolmodels.reach(model, "Apoptosis", fix="NICD=1,p53=0,p73=0", **given).reachable is False
    )


def published(corpus, name):
    """Every fourth entry, or all in a long run."""
    entries = [item for item in json.loads((corpus / name).read_text()).items() if item[1]]
    for number, entry in entries[:: 1 if os.environ.get("BOOLMODELS_LONG_RUN") else 4]:
        yield boolmodels.load(corpus / "bnet" / f"{number}.bnet"), entry


def test_published_starts(corpus):
    for plain, entry in published(corpus, "expected-starts.json"):
        rates = {n: Rates(*(Number(Fraction(r)) for r in own)) for n, own in entry["rates"].items()}
        for key, model, update in (
            ("synchronous", plain, "sync"),
            ("asynchronous", plain, "async"),
            ("with_rates", replace(plain, rates=rates), "async"),
        ):
            given = {"start": entry["start"], "update": update}
            found, wanted = (
                boolmodels.reach(model, entry["outputs"][1], **given),
                entry[key]["reach"],
            )
            assert found.probability.exact
            assert abs(found.probability.value - wanted["probability"]) < 2e-9
            assert (len(found.changes) if found.shortest else None) == wanted["steps"]


def test_published_patterns(corpus):
    for model, entry in published(corpus, "expected-reach.json"):
        given = {"start": dict.fromkeys(model.inputs, 1) or "off", "update": "async"}
        for kind in entry.keys() & {"reached", "never"}:
            assert boolmodels.reach(model, entry[kind], **given).reachable is (kind == "reached")


@pytest.mark.parametrize(
    ("target", "probability"),
    [
        ("A", 3 / 4),
        ("Won", 3 / 4),
        ("Won or B", 1),
        ("IL-2", 1 / 4),
        ('"IL-2" and not A', 1 / 4),
        ("Dose", 3 / 4),
        ("Early", 3 / 4 * 3 / 4),  # unless Dose takes both its steps first
        ("Pulse and Dose == 0", 3 / 4 / 2),
        ("Pulse=1,Dose=0", 3 / 4 / 2),
        ({"Early": "on", "Dose": 0}, 3 / 4 / 2),
        ("A + B >= 2", 0),
        ("Both", 0),
        ("Both=off", 1),
    ],
)
def test_targets(target, probability):
    found = boolmodels.reach(boolmodels.loads(RACE), target)
    assert found.reachable is (probability > 0)
    assert found.probability.value == pytest.approx(probability, abs=1e-9)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("Pulze", "`Pulze` is no node, output or state; did you mean `Pulse`"),
        ("A and Pulze", "did you mean `Pulse`"),
        ("A and", "cannot reach `A and`"),
        ("(A", "cannot reach `(A`"),
        ("A\nB = 1", "cannot reach"),
        ("Dose=3", "from 0 to 2"),
        ("Dose >= 3", "Dose"),
        ("A=1,A=0", "two levels"),
        ("Dish", "it is a start"),
        (" ", "give a state's name"),
        (None, "give a state's name"),
    ],
)
def test_bad_targets(target, words):
    with pytest.raises(boolmodels.OptionError) as error:
        boolmodels.reach(boolmodels.loads(RACE), target)
    assert words in str(error.value) and "target_" not in str(error.value)


def test_a_rare_target_is_found_and_never_denied():
    """Each link must fire before the slow Stop does, which fair runs all but never manage."""
    links = [f"x{i} = x{i - 1} and not Stop" for i in range(1, 40)]
    model = boolmodels.loads("\n".join(["update async", "from {}", "Stop = 1", "x0 = 1", *links]))
    unseen = boolmodels.reach(model, "x39", method="sampled")
    assert (unseen.reachable, unseen.path, unseen.shortest) == (None, None, None)
    assert unseen.probability.low == 0 < unseen.probability.high
    assert "Undecided" in unseen._repr_html_()
    found = boolmodels.reach(model, "x39")
    assert [*found.changes] == [{f"x{i}": 1} for i in range(40)] and found.shortest


def test_runs_that_circle_without_the_target_count_as_misses():
    """The ring never shows A, C on and B off, although its trap space does."""
    model = boolmodels.from_rules({"A": "not C", "B": "A", "C": "B"})
    given = {"start": "A=random,C=random", "update": "async", "method": "sampled"}
    found = boolmodels.reach(model, "A and C and not B", **given, samples=400)
    assert found.runs.unfinished == 0 and abs(found.probability.value - 1 / 4) < 0.1


def test_a_spent_budget_is_no_no(monkeypatch):
    model, top = counter(12), " and ".join(f"x{i}" for i in range(12))
    assert len(boolmodels.reach(model, top, start="off").changes) == 2**12 - 1
    monkeypatch.setattr(tuning, "PROOF_WORK", 2000)
    found = boolmodels.reach(model, top, start="off", samples=10)
    assert found.reachable is None and found.reason and found.probability.high == 1
    with pytest.raises(boolmodels.TooLargeError, match="exhaustive method cannot answer"):
        boolmodels.reach(model, top, start="off", method="exhaustive")


def test_the_command_in_every_format(cli, tmp_path):
    (tmp_path / "race.bn").write_text(RACE)
    text = cli("reach", "race.bn", "--to", "Won", "--plot", "way.svg").stdout
    words = " ".join(text.split())
    assert "Yes, Won can be reached" in words and "75.0%" in words
    assert "A shortest path 3 steps" in words and "1 A on 2 Dose at 1 3 Dose at 2" in words
    assert "Dose" in (tmp_path / "way.svg").read_text()
    data = json.loads(cli("reach", "race.bn", "--to", "Won", "--format", "json").stdout)
    assert data["path"] == ["00000", "10000", "10100", "10200"]
    assert (data["reachable"], data["shortest"]) == (True, True)
    assert data["probability"] == pytest.approx({"value": 0.75, "low": 0.75, "high": 0.75})
    denied = cli("reach", "race.bn", "--to", "Won", "--fix", "B=1", "--format", "csv")
    [row] = csv.DictReader(io.StringIO(denied.stdout))
    assert (row["reachable"].lower(), float(row["high"]), row["step"]) == ("false", 0, "")
    assert denied.returncode == 0 and "disagrees with the clamps" in denied.stderr
    assert cli("reach", "race.bn", "--to", "A", "--to", "B").returncode == 2


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ("{reaches: [Won, B, Pulse and Dose == 2], never: Both}", "passed"),
        ("{cases: [{fix: {B: 1}, never: [A]}, {update: sync, reaches: [Both]}]}", "passed"),
        ("{reaches: [Both]}", "failed"),
        ("{never: [Pulse]}", "failed"),
        ("{never: [Pulze]}", "error"),
        ("{never: []}", "error"),
        ("{never: {A: 1}}", "error"),
    ],
)
def test_expectations(tmp_path, expect, status):
    (file := tmp_path / "race.bn").write_text(f"---\nexpect: {expect}\n---\n{RACE}")
    assert [checked.status for checked in boolmodels.check(file).files] == [status]


def test_a_failed_never_shows_the_path_and_is_not_recorded_away(cli, tmp_path):
    text = f"---\nexpect:\n  never: [Won]\n---\n{RACE}"
    (tmp_path / "race.bn").write_text(text)
    done = cli("check", "race.bn", "--record")
    assert done.returncode == 1 and (tmp_path / "race.bn").read_text() == text
    assert "A on, then Dose at 1, then Dose at 2" in " ".join(done.stdout.split())
