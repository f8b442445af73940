"""`expect:` with outputs, shares, levels and update schemes."""

from fractions import Fraction

import pytest

import boolmodels
from boolmodels.library.check import check_model
from boolmodels.library.values import Percentage, admits, read_share, spell_value
from boolmodels.results.options import Options
from tests.library.test_check import check, model_with, updated, yeast_with

# Death needs Stress, and the latch Sensor on from the start: a quarter of the weight.
CELL = """\
input Stress
Sensor = Sensor and Stress
Clock = not Clock and Sensor
Arrest = Stress
output Arrest, Clock
output Death = Sensor and Arrest
state Rest = {}
"""
DOSE = "input Dose: 0..2\np53: 0..2 = 2 if Dose >= 2 else 1 if Dose else 0\noutput p53\n"


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ("outputs: {Death: 25%, Arrest: 1/2, Clock: 0%, Sensor: 0.25}", "passed"),
        ("outputs: {Death: 26%}", "failed"),
        ("outputs: {Death: 25.1%}", "failed"),
        ("outputs: {Death: '>= 25%', Arrest: < 51%}", "passed"),
        ("outputs: {Death: '> 25%'}", "failed"),
        ("outputs: {Death: <= 1/4}", "passed"),
        ("outputs: {Death: < 1/4}", "failed"),
        ("outputs: {Death: off}", "failed"),
        ("outputs: {Clock: off}", "failed"),  # it is never on, but it oscillates
        ("outputs: {Clock: oscillating}", "failed"),
        ("basins: {Rest: 50%}", "passed"),
        ("basins: {Rest: 8%}", "failed"),
        ("basins: [50%, 4, '> 20%']", "passed"),
        ("basins: [50%, 50%]", "failed"),
        ("cases: [{fix: {Stress: 0}, outputs: {Death: off, Clock: 0}}]", "passed"),
        (
            "cases: [{fix: {Stress: 1, Sensor: 1}, outputs: {Death: on, Clock: oscillating}}]",
            "passed",
        ),
        ("cases: [{fix: {Stress: 1}, outputs: {Arrest: on, Death: '> 40%'}}]", "passed"),
        ("cases: [{fix: {Stress: 1}, outputs: {Death: on}}]", "failed"),
        ("cases: [{inputs: held, pret: {1: 5/6, 3: 1/2}}]", "passed"),
        ("cases: [{inputs: held, pret: {4: 0}}]", "failed"),
    ],
)
def test_outputs_and_shares(expect, status):
    assert check(model_with(expect, CELL)).status == status


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ("outputs: {p53: 67%}", "passed"),
        (
            "cases: [{fix: {Dose: 2}, outputs: {p53: 2}}, {inputs: on, outputs: {p53: on}}]",
            "passed",
        ),
        ("cases: [{fix: {Dose: 1}, outputs: {p53: 2}}]", "failed"),
        ("cases: [{fix: {Dose: 0}, outputs: {p53: off}, basins: [3]}]", "passed"),
        ("cases: [{fix: {Dose: 3}}]", "error"),
        ("outputs: {p53: 3}", "error"),
    ],
)
def test_levels(expect, status):
    assert check(model_with(expect, DOSE)).status == status


@pytest.mark.parametrize(
    ("expect", "status"),  # G1 has the weight 0.561974064, and P_ret(1) is 0.467596955
    [
        ("attractors: 7, states: [G1], basins: {G1: 56.1974%}, pret: {1: 0.46759696}", "passed"),
        ("basins: {G1: 86%}", "failed"),
        ("basins: {G1: 1764}", "failed"),
        ("basins: [56%, 18%, 13%], lengths: [1, 1]", "passed"),
    ],
)
def test_a_case_has_its_own_scheme(expect, status):
    assert check(yeast_with(f"cases: [{{update: async, {expect}}}]")).status == status


def test_a_cycle_of_one_scheme_is_no_attractor_of_the_other():
    rules = "A = B\nB = A\nstate Half = {A}\n"
    text = model_with("states: [Half]\n  cases: [{update: async, states: [not Half]}]", rules)
    assert [verdict.outcome for verdict in check(text).verdicts] == ["passed", "passed"]
    own = check(text + "update asynchronous\n")
    assert [verdict.outcome for verdict in own.verdicts] == ["failed", "passed"]


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ("outputs: {Daeth: on}", "did you mean `Death`?"),
        ("outputs: {Death: 125%}", "a level or a share"),
        ("outputs: {Death: maybe}", "on, off, oscillating"),
        ("outputs: [Death]", "`key: value`"),
        ("update: asynchronous", "an item of `cases:`"),
        ("cases: [{update: random}]", "update scheme"),
    ],
)
def test_mistakes(expect, message):
    [found] = check(model_with(expect, CELL)).diagnostics
    assert (found.severity, found.place.line) == ("error", 3)
    assert message in found.message


def test_samples_can_refute_a_fate_but_not_prove_it():
    cases = "[{outputs: {Death: off}}, {outputs: {Death: 25%}}, {inputs: off, outputs: {Death: 0}}]"
    result = check(model_with(f"cases: {cases}", CELL), method="sampled", samples=400)
    assert [verdict.outcome for verdict in result.verdicts] == ["failed", "undecided", "undecided"]
    assert result.verdicts[1].estimate.low < 0.25 < result.verdicts[1].estimate.high


@pytest.mark.parametrize(("stated", "outcome"), [(1, "failed"), (2, "undecided"), (3, "undecided")])
def test_a_sampled_count_fails_only_if_more_were_found(stated, outcome):
    result = check(model_with(f"attractors: {stated}", "A = A"), method="sampled", samples=100)
    assert result.verdicts[0].outcome == outcome


def test_what_is_recorded_survives_a_reporter_node():
    text = updated(model_with("cases:\n    - fix: {Stress: 1, Sensor: 1}", CELL))
    assert "basins: [100.00%]" in text
    assert "outputs: {Arrest: on, Clock: oscillating, Death: on}" in text
    whole = updated(CELL)
    assert "basins: [50.00%, 25.00%, 25.00%]" in whole
    assert "outputs: {Arrest: 50.00%, Clock: 0.00%, Death: 25.00%}" in whole
    for recorded in (text, whole):
        assert check(recorded + "Reporter = Arrest and Clock\n").status == "passed"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("outputs: {Death: 3.0%, Arrest: '1%'}", "outputs: {Death: 25.0%, Arrest: '50%'}"),
        ("outputs: {Death: on, Sensor: }", "outputs: {Death: 25.00%, Sensor: 25.00% }"),
        ("basins: [1%, 1, '> 2%']", "basins: [50%, 4, '> 2%']"),
    ],
)
def test_update_keeps_the_style(old, new):
    assert updated(model_with(old, CELL)) == model_with(new, CELL)


def test_update_leaves_a_bound_that_fails():
    text = model_with("outputs: {Death: '> 40%'}", CELL)
    result = check_model(text.encode(), "m.bn", Options(), update=True)
    assert (result.status, result.updated) == ("failed", None)


def test_solved_values_are_equal_within_their_error():
    assert admits(read_share("1/2"), Percentage(0.5 + 5e-10))
    assert not admits(read_share("1/2"), Percentage(0.5 + 2e-9))
    assert not admits(read_share("> 50%"), Percentage(0.5 + 5e-10))
    assert not admits(read_share("1/2"), Percentage(Fraction(1, 2) + Fraction(1, 10**12)))
    assert spell_value(Percentage(1 - Fraction(1, 2**20))) == "99.99990%"


def test_update_with_a_scheme_verifies_and_writes_nothing(cli, tmp_path):
    text = model_with("attractors: 3", "A = B\nB = A\n")
    (tmp_path / "m.bn").write_text(text)
    for flags, code in [
        ("--update async", 1),
        ("--update=sync", 0),
        ("--update async --update", 2),
    ]:
        assert cli("check", *flags.split(), "m.bn").returncode == code
    assert (tmp_path / "m.bn").read_text() == text


def test_from_python(tmp_path):
    (tmp_path / "good.bn").write_text(model_with("outputs: {Death: 25%}", CELL))
    assert boolmodels.check(tmp_path)
    assert boolmodels.check(boolmodels.load(tmp_path / "good.bn")).files[0].status == "passed"
    (tmp_path / "bad.bn").write_text(model_with("outputs: {Death: on}", CELL))
    result = boolmodels.check([tmp_path, tmp_path / "absent.bn"])
    assert not result
    assert [file.status for file in result.files] == ["failed", "passed", "error"]
    assert "bad.bn:3:20: output Death failed" in repr(result)
    assert "actual off with 75.00%, on with 25.00% of the weight" in result.to_frame()["message"][0]
