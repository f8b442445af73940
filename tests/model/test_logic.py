import itertools
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec
from unittest import mock

import pytest
from hypothesis import given, settings

from boolmodels.errors import TooLargeError
from boolmodels.model import diagrams, logic
from boolmodels.model import expressions as e
from tests.reference import evaluate
from tests.strategies import rules

NAMES = ["a", "b", "c", "d"]
ROWS = [dict(zip(NAMES, row, strict=True)) for row in itertools.product((0, 1), repeat=4)]
WIDE = tuple(e.Var(f"x{i}") for i in range(80))


@pytest.fixture(params=["oxidd", "dd"])
def library(request, monkeypatch):
    """Each BDD library alone."""
    if find_spec(request.param) is None:
        pytest.skip(f"needs {request.param}")
    monkeypatch.setitem(sys.modules, "dd.bdd" if request.param == "oxidd" else "oxidd.bdd", None)


def check_against_every_row(rule, other):
    values = {evaluate(rule, row) for row in ROWS}
    assert logic.constant_value(rule) == (bool(*values) if len(values) == 1 else None)

    found = logic.effects(rule)
    assert list(found) == e.variables(rule)
    for name, effect in found.items():
        changes = {evaluate(rule, r | {name: 1}) - evaluate(rule, r | {name: 0}) for r in ROWS}
        assert (1 in changes) == (effect in ("activates", "both"))
        assert (-1 in changes) == (effect in ("inhibits", "both"))

    names = e.variables(e.Xor((rule, other)))
    differing = [
        {name: bool(row[name]) for name in names}
        for row in ROWS
        if evaluate(rule, row) != evaluate(other, row)
    ]
    first = min(differing, key=lambda row: list(row.values())[::-1], default=None)
    assert logic.counterexample(rule, other) == first


@given(rules(NAMES, "a"), rules(NAMES, "a"))
def test_truth_tables_agree_with_evaluation(rule, other):
    check_against_every_row(rule, other)


@settings(max_examples=30)
@given(rule=rules(NAMES, "a"), other=rules(NAMES, "a"))
def test_diagrams_agree_with_evaluation(library, rule, other):
    with mock.patch.object(logic, "MAX_TABULATED", -1):
        check_against_every_row(rule, other)


def test_a_vote_of_eighty(library):
    weights = tuple(Fraction((1, -1, 0, 1)[i % 4]) for i in range(80))
    vote = e.Threshold(WIDE, weights, ">", Fraction(38))
    expected = {1: "activates", -1: "inhibits", 0: "none"}
    assert list(logic.effects(vote).values()) == [expected[weight] for weight in weights]
    assert logic.constant_value(vote) is None
    assert logic.constant_value(e.Threshold(WIDE, weights, ">", Fraction(40))) is False


def test_ten_thousand_brackets_that_differ_in_one_row_of_2_to_the_80(library):
    nested = WIDE[0]
    for depth in range(10_000):
        nested = e.Or((nested, WIDE[depth % 80]))
    assert logic.counterexample(nested, e.Not(e.And(tuple(map(e.Not, WIDE))))) is None
    but_all = e.And((nested, e.Not(e.And(WIDE))))
    assert logic.counterexample(nested, but_all) == {term.name: True for term in WIDE}


def test_a_rule_without_a_small_diagram_is_refused(library, monkeypatch):
    monkeypatch.setattr(diagrams, "MAX_NODES", 20_000)
    monkeypatch.setattr(diagrams, "_MAX_PYTHON_NODES", 20_000)
    far_pairs = e.Or((e.And(WIDE), *(e.And((WIDE[i], WIDE[i + 40])) for i in range(40))))
    with pytest.raises(TooLargeError, match="reads 80 nodes"):
        logic.effects(far_pairs)


def test_a_sum_with_sixty_unrelated_weights_is_refused(library, monkeypatch):
    monkeypatch.setattr(diagrams, "MAX_NODES", 500_000)
    monkeypatch.setattr(diagrams, "_MAX_PYTHON_NODES", 20_000)
    weights = tuple(Fraction(pow(7, i + 9, 999_983), 10**6) for i in range(60))
    with pytest.raises(TooLargeError, match="reads 60 nodes"):
        logic.effects(e.Threshold(WIDE[:60], weights, ">", Fraction(15)))


def test_without_any_library_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "oxidd.bdd", None)
    monkeypatch.setitem(sys.modules, "dd.bdd", None)
    with pytest.raises(TooLargeError, match="pip install oxidd"):
        logic.effects(e.And(WIDE))


def test_narrow_rules_and_plain_tables_import_no_library():
    script = """
import sys
from boolmodels.model import expressions as e, logic
terms = tuple(e.Var(f"x{i}") for i in range(18))
table = e.Lookup(terms, "0" * 2**17 + "1" * 2**17)
assert list(logic.effects(table).values()) == ["activates"] + ["none"] * 17
assert logic.constant_value(table) is None and logic.counterexample(table, table) is None
assert set(logic.effects(e.And(terms[:16])).values()) == {"activates"}
assert not {"oxidd", "dd"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
