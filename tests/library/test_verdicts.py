"""What `check` may conclude, and how much work it does for that."""

from itertools import permutations

import pytest

from boolmodels.files import bundled
from boolmodels.library import verdicts
from boolmodels.library.check import check_model
from boolmodels.results.options import Options

CELL_FATE = (bundled("models") / "cell_fate.bn").read_text(encoding="utf-8")
SWITCH = """\
input Signal
Dose: 0..2 = 2 if Signal else 0
Memory = Memory or Dose >= 2
output Memory
state Idle = {}
state Marked = {Memory}
mutant Weak = {Dose=0..1}
mutant "No signal" = {Signal=0}
"""


def checked(expect, rules, **options):
    text = f"---\nexpect:\n  {expect}\n---\n{rules}"
    return check_model(text.encode(), "m.bn", Options(**options))


def outcomes(*arguments, **options):
    result = checked(*arguments, **options)
    assert result.status != "error", result.diagnostics
    return [verdict.outcome for verdict in result.verdicts]


@pytest.mark.parametrize("method", ["auto", "exhaustive", "sampled"])
@pytest.mark.parametrize(
    "order", list(permutations(["input A", "input B", "X = not X and A", "Y = B"]))[::5]
)
def test_attractors_of_equal_weight_have_no_order(order, method):
    """A and B give four attractors of weight 1/4. Those with A on have two states."""
    rules = "update asynchronous\n" + "\n".join(order)
    lists = {"[1, 2, 1, 2]": True, "[2, 2]": True, "[1, 1, 2]": True, "[1, 1, 1]": False}
    for lengths, holds in lists.items():
        [outcome] = outcomes(f"lengths: {lengths}", rules, method=method, samples=200)
        assert outcome == ("undecided" if method == "sampled" else "passed" if holds else "failed")


def test_a_tie_is_seen_whole_beyond_the_attractors_that_are_listed():
    rules = "input I[i] for i in 1..11\nX = not X and " + " and ".join(
        f"I[{i}]" for i in range(1, 12)
    )
    assert outcomes("lengths: [2, 1]", rules) == ["passed"]
    assert outcomes("lengths: [2, 2]", rules) == ["failed"]


def test_counts_and_fates_take_no_weights(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("weights were computed")

    monkeypatch.setattr(verdicts, "analyze_network", refuse)
    rules = "update asynchronous\n" + CELL_FATE.split("---\n")[2]
    # Calzone et al. report 27 stable states, and no apoptosis without caspase-8.
    assert outcomes("attractors: 27", rules) == ["passed"]
    assert outcomes("attractors: 26", rules) == ["failed"]
    case = "cases: [{fix: {CASP8: 0}, outputs: {Apoptosis: %s}}]"
    assert outcomes(case % "off", rules) == outcomes(case % "0%", rules) == ["passed"]
    assert outcomes(case % "on", rules) == ["failed"]


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        ("fix: Weak, attractors: 4", "passed"),
        ("fix: {Dose: 0..1}, attractors: 4", "passed"),
        ("fix: [Weak, No signal], attractors: 2", "passed"),
        ("fix: No signal, attractors: 4", "failed"),
    ],
)
def test_a_case_takes_mutants_and_ranges(case, outcome):
    assert outcomes(f"cases: [{{{case}}}]", SWITCH) == [outcome]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("fix: Waek", "Weak"),
        ("fix: {Dose: 1..3}", "from 0 to 2"),
        ("fix: {Dose: 2..1}", "a level or a range"),
        ("from: Sginal", "Signal"),
        ("from: Signal=130%", "130%"),
        ("from: ", "a value is needed"),
    ],
)
def test_a_mistake_in_an_experiment_is_located(case, message):
    result = checked(f"cases:\n    - attractors: 1\n      {case}", SWITCH)
    [error] = [found for found in result.diagnostics if found.severity == "error"]
    assert message in error.message + error.hint
    assert error.place.line == 5


def test_record_and_bare_update_write_the_same(cli, tmp_path):
    for name, flag in (("a.bn", "--record"), ("b.bn", "--update")):
        (tmp_path / name).write_text("A = B\nB = A\n")
        assert cli("check", flag, name).returncode == 0
    assert "attractors: 3" in (tmp_path / "a.bn").read_text()
    assert (tmp_path / "a.bn").read_text() == (tmp_path / "b.bn").read_text()


RING = "update asynchronous\nx[0] = not x[0]\nx[i] = x[i-1] for i in 1..18\nstate S = {x[1]}\n"


@pytest.mark.parametrize(
    "rest", ["c[i] = 0 for i in 1..4", "q = 0\nc[i] = c[i] and q for i in 1..25"]
)
def test_a_state_that_may_lie_on_an_attractor_is_not_said_to_lie_on_none(rest):
    """The one attractor has 2^19 states, and S is one of them."""
    expect = "states: [not S]\n  basins: {S: 0%}\n  lengths: {S: 0}"
    assert outcomes(expect, RING + rest) == ["failed"] * 3


RACE = """\
update asynchronous
input Signal
A = A or Signal and not B
B = B or Signal and not A
rate A: up 3
state Idle = {}
state Won = {Signal, A}
mutant Slow = {A=0}
"""


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        ("from: Signal, attractors: 2", "passed"),
        ("from: Idle, attractors: 1", "passed"),
        ("from: Signal, states: [Won]", "passed"),
        ("from: Signal, states: [Idle]", "failed"),
        ("from: Idle, states: [not Won]", "passed"),
        ("from: Signal, outputs: {A: 75%}", "passed"),
        ("from: [Idle, Signal=40%], basins: {Won: 30%}", "passed"),
        ("from: {Signal: 40%}, basins: [60%, 30%, 10%]", "passed"),
        ("from: Signal, fix: Slow, outputs: {B: on}", "passed"),
        ("fix: Slow, outputs: {B: on}", "failed"),
        ("from: Signal, update: sync, outputs: {A: on}", "passed"),
    ],
)
@pytest.mark.parametrize("quick", [0, 1 << 20], ids=["search", "weights"])
def test_a_case_is_about_what_its_start_reaches(case, outcome, quick, monkeypatch):
    monkeypatch.setattr(verdicts, "_QUICK_STATES", dict.fromkeys(verdicts._QUICK_STATES, quick))
    assert outcomes(f"cases: [{{{case}}}]", RACE) == [outcome]
