"""Expectations at the very limit of what they admit."""

from fractions import Fraction

import pytest

from boolmodels.library.check import check_model
from boolmodels.library.values import Percentage, admits, read_share
from tests.library.test_check import check, model_with


@pytest.mark.parametrize(
    ("written", "share", "admitted"),
    [
        ("12%", "1/8", True),  # halfway rounds either way
        ("13%", "1/8", True),
        ("12.5%", "1/8", True),
        ("12.4%", "1/8", False),
        ("12.50%", "0.12506", False),
        ("100%", "0.995", True),
        ("100%", "0.994", False),
    ],
)
def test_a_percentage_stands_for_what_rounds_to_its_digits(written, share, admitted):
    assert admits(read_share(written), Percentage(Fraction(share))) == admitted


def test_every_node_can_be_flipped_at_once():
    assert check(model_with("pret: {2: 1}", "A = 0\nB = 0\n")).status == "passed"
    assert check(model_with("pret: {3: 1}", "A = 0\nB = 0\n")).status == "failed"


def test_a_list_may_be_longer_than_the_ten_that_are_recorded():
    expect = f"basins: {[1] * 16}"
    assert check(model_with(expect, "input A, B, C, D\n"), method="symbolic").status == "passed"


def test_the_highest_level_can_be_fixed_and_expected():
    rules = "input D: 0..2\nX: 0..2 = 2 if D == 2 else 0\n"
    expect = "cases: [{fix: {D: 2}, outputs: {X: 2}}]"
    assert check(model_with(expect, rules)).status == "passed"
    assert check(model_with(expect.replace("X: 2", "X: 3"), rules)).status == "error"


def test_a_fate_must_hold_in_every_attractor():
    for fate in ("on", "off"):
        assert check(model_with(f"outputs: {{A: {fate}}}", "input A\n")).status == "failed"


def test_a_list_with_a_broken_bound_is_not_updated():
    text = model_with("basins: ['> 60%', 3, 1]")
    result = check_model(text.encode(), "m.bn", update=True)
    assert (result.status, result.updated) == ("failed", None)


def test_a_case_that_expects_nothing_is_pointed_out():
    [warning] = check(model_with("cases:\n    - fix: {A: 1}", "input A\nB = A\n")).diagnostics
    assert (warning.message, warning.place.line) == ("this case expects nothing", 4)


def test_one_run_decides_a_state_although_the_rest_is_sampled():
    expect = "states: [not Off]\n  lengths: {Rest: 1}"
    assert check(model_with(expect), method="sampled").status == "passed"
