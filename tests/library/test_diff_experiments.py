"""`diff` of rates, starts and mutants."""

import json

import pytest

from boolmodels import diff, dumps, loads

RULES = "update asynchronous\ninput S\nA = S and not B\nB = S and not A\noutput A\n"


def declared(old, new, **options):
    found = diff(loads(RULES + old), loads(RULES + new), rules_only=True, **options)
    assert found.same == (not found.rules.declarations)
    return [(one.kind, one.name, one.change) for one in found.rules.declarations]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", "rate A: up 1"),
        ("param k = 1\nrate A: up 2*k", "rate A: up 2, down 1"),
        ("rate A: up 2 if S else 3", "rate A: up 2"),  # A never rises without S
        ("rate A: down 2 if B else 3", "rate A: down 3 if not B else 2"),
        ("", "from others=random"),
        ("from S, A=0", "state Dish = {S}\nfrom Dish"),
        ("start X = {inputs=random}", "start X = {S=50%, B=0}"),
        ("start X = {1/2: {A, B}, 1/2: {}}", "start X = {50%: {}, 50%: {B, A}}"),
        ("mutant M = {A=0, B=1}", "mutant M = {B=on, A=off}"),
        ("state Rest = {A}", "state Rest = {B}"),
    ],
)
def test_spelling_makes_no_difference(old, new):
    assert declared(old, new) == declared(new, old) == []


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "rate A: up 2", ("rate", "A", "added")),
        ("rate A: down 2 if B else 3", "rate A: down 2", ("rate", "A", "changed")),
        ("from S", "", ("from", "", "removed")),
        ("from S", "from S=30%", ("from", "", "changed")),
        ("state R = {A}\nfrom R", "state R = {B}\nfrom R", ("from", "", "changed")),
        ("start X = {A=50%, B=50%}", "start X = {1/2: {A, B}, 1/2: {}}", ("start", "X", "changed")),
        ("", "mutant M = {A=0}", ("mutant", "M", "added")),
        ("mutant M = {A=1}", "mutant M = {A=0}", ("mutant", "M", "changed")),
    ],
)
def test_each_declaration_is_compared(old, new, expected):
    assert declared(old, new) == [expected]


def test_a_named_state_counts_once_the_start_is_made_of_it():
    assert declared("state R = {A}", "state R = {B}", start="R,S") == [("from", "", "changed")]


def test_renaming_reaches_rates_starts_and_mutants():
    text = RULES + "rate A: up 2 if A or S else 1, down 3 if B else 1\nfrom B\nmutant M = {B=0}"
    text += "\nstart X = {1/2: {A, B}, 1/2: {}}"
    assert diff(loads(text), loads(text.replace("B", "C")), rename={"B": "C"}).same


def test_a_format_without_mutants_has_lost_none():
    model = loads("A = B\nB = A\nmutant M = {A=0}\nstart X = {A=30%}")
    assert diff(model, loads(dumps(model, "bnet"))).same


def test_a_mutant_is_analysed_only_when_it_is_asked_for(cli, tmp_path):
    (tmp_path / "a.bn").write_text(RULES + "mutant M = {B=1}")
    (tmp_path / "b.bn").write_text(RULES + "mutant M = {B=0}")
    done = cli("diff", "a.bn", "b.bn")
    assert done.returncode == 1
    assert "- mutant M = {B=1}\n  + mutant M = {B=0}" in done.stdout
    assert "Attractors" not in done.stdout
    data = json.loads(cli("diff", "a.bn", "b.bn", "--fix", "M", "--format", "json").stdout)
    assert [(one["name"], one["change"]) for one in data["mutants"]] == [("M", "changed")]
    # Without its rival, A is on wherever S is.
    [gained] = [p for p in data["dynamics"]["phenotypes"] if p["change"] == "gained"]
    assert (gained["values"], gained["new"]["value"]) == ({"A": "on"}, pytest.approx(0.5))


def test_a_rate_moves_the_weights_of_the_start():
    old, new = (loads(f"{RULES}from S\nrate A: up {rate}") for rate in (1, 3))
    shifts = {shift.values["A"]: shift for shift in diff(old, new).dynamics.phenotypes}
    assert (shifts["on"].old.value, shifts["on"].new.value) == pytest.approx((0.5, 0.75))


def test_an_attractor_that_sampling_missed_is_not_taken_for_kept():
    """All off is a fixed point of both, but the new start never gets there."""
    old, new = (loads(f"{RULES}from {start}") for start in ("off", "S"))
    changes = diff(old, new, method="sampled").dynamics.changes
    assert {shift.change for shift in changes if shift.attractor.pattern == "000"} <= {
        "unmatched",
        "lost",
    }
    assert any(shift.attractor.pattern == "000" for shift in changes)
