"""Large models are ordinary, and absurd ones are refused before they cost anything."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolmodels import ModelError, analyze, limits
from boolmodels.language import syntax
from boolmodels.language.layout import format_bn
from boolmodels.language.lint import lint
from boolmodels.language.reader import read_bn
from boolmodels.language.writer import write_bn
from boolmodels.model.validation import validate
from tests.language.slips import VALID, mistyped

DEEP = 10_000


@pytest.mark.parametrize(
    "rule",
    [
        "(" * DEEP + "not A" + ")" * DEEP,
        "not " * (DEEP + 1) + "A",
        "not (A or " * DEEP + "A" + ")" * DEEP + " and not A or not A",
        "(A + " * DEEP + "A" + ")" * DEEP + " < 1",
        "table(" * 3001 + "A" + ': "10")' * 3001,
        "n[3001]\nlet n[0] = A\nlet n[i] = not (n[i-1] and n[i-1]) for i in 1..3001",
        "0 if A else " * DEEP + "1",
        "(0 if " * 3001 + "A" + " else 1)" * 3001,
    ],
    ids=["brackets", "not", "logic", "sum", "table", "let", "else", "if"],
)
def test_nothing_recurses_on_depth(rule):
    written = write_bn(read_bn(format_bn(f"A = {rule}")))
    assert [attractor.length for attractor in analyze(read_bn(written)).attractors] == [2]


def test_a_table_of_twenty_arguments():
    rows = "0" * (2**20 - 1) + "1"
    arguments = ", ".join(f"x[{i}]" for i in range(20))
    model = read_bn(f'x[i] = table({arguments}: "{rows}") for i in 0..19')
    assert model.rules["x[19]"].rows == rows


def laughs(levels):
    lines = [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]" for i in range(1, levels)]
    return "\n".join(["---", f"a0: &a0 {'x' * 100}", *lines, "---", "A = A"])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x[i] = 1 for i in 1..1000000000000", limits.MAX_INDEXED_RULES),
        ("x[i][j] = 1 for i in 1..2 for j in 1..60000", limits.MAX_INDEXED_RULES),
        (f"x[i] = {' or '.join(['x[i]'] * 500)} for i in 1..90000", limits.MAX_EXPANSION),
        (f'A = table({", ".join("A" * 40)}: "01")', limits.MAX_TABLE_INPUTS),
        ("A = A > " + "9" * 5000, limits.MAX_DIGITS),
        ("A = A > 1e-999999999", limits.MAX_DIGITS),
        (
            "A: 0..2 = n[99]\nlet n[0] = A\nlet n[i] = n[i-1] if A else n[i-1] for i in 1..99",
            limits.MAX_EXPANSION,
        ),
        ("A = " + "1000*(" * 100 + "A" + ")" * 100 + " > 1", limits.MAX_DIGITS),
        ("A = n[99]*A > 1\nlet n[0] = 9\nlet n[i] = n[i-1]*n[i-1] for i in 1..99", 60),
        ("---\na: " + "[" * 5000 + "\n---\nA = A", limits.MAX_YAML_DEPTH),
        ("---\na: &a [*a]\n---\nA = A", limits.MAX_YAML_DEPTH),
        ("---\na: " + "x" * 300_000 + "\n---\nA = A", limits.MAX_FRONT_MATTER),
        (laughs(12), limits.MAX_FRONT_MATTER),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_limit_is_named_with_its_line(text, limit):
    with pytest.raises(ModelError) as refused:
        read_bn(text)
    (found,) = refused.value.diagnostics
    assert f"the limit of {limit:,}" in found.message
    assert found.place.line


def test_nesting_has_a_limit(monkeypatch):
    monkeypatch.setattr(syntax, "MAX_NESTING", 3)
    assert read_bn("A = (((A)))").nodes == ("A",)
    with pytest.raises(ModelError, match=r"1:8: error: brackets nest deeper"):
        read_bn("A = ((((A))))")


def test_a_few_aliases_are_fine():
    assert len(read_bn(laughs(2)).metadata["a1"]) == 9


def test_a_flood_of_mistakes_is_cut_and_says_so():
    with pytest.raises(ModelError) as refused:
        read_bn("A = \n" * 500)
    *errors, last = refused.value.diagnostics
    assert len(errors) == limits.MAX_ERRORS
    assert "stopped after" in last.message


PIECES = (
    *["A", "B", "x", "i", "N", '"', '"01"', "0", "1", "0.5", "\n", "\n", " ", "#", "\\", "---\n"],
    *["=", "A = ", "(", ")", "[", "]", "{", "}", ",", ":", "..", "+", "-", "*", "/", "%", ">", "!"],
    *[" and ", " or ", "sign(", "table(", "let ", "input ", "state ", "param ", " for i in ", "‸"],
)


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=16).map("".join))
def test_any_text_is_read_or_refused_with_a_place(text):
    try:
        assert read_bn(text).nodes
    except ModelError as error:
        for found in error.diagnostics:
            assert found.message in str(found)
            assert found.place.column <= len(found.place.text) + 1


@settings(max_examples=300)
@given(st.sampled_from(VALID), st.randoms(use_true_random=True))
def test_a_slip_is_refused_with_advice_or_leaves_a_sound_model(text, random):
    text = mistyped(text, random)
    try:
        model = read_bn(text)
    except ModelError as error:
        for found in error.diagnostics:
            assert found.hint and found.place.column <= len(found.place.text) + 1
        return
    validate(model)
    assert all(found.place.line for found in lint(model, "<text>", is_bn=True))
    tidy = format_bn(text)
    assert format_bn(tidy) == tidy
    assert write_bn(read_bn(tidy)).split("#")[0] == write_bn(model).split("#")[0]
    assert read_bn(write_bn(model)).levels == model.levels


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("from " + ", ".join(f"1/1000: x[{i}]" for i in range(1000)), "500 alternatives"),
        ("from " + "{" * 50 + "}" * 50, "braces nest deeper"),
        (
            "start S0 = {x[0]}\n"
            + "".join(f"start S{i + 1} = {{1e-99: S{i}, 1 - 1e-99: {{}}}}\n" for i in range(6)),
            "400 digits",
        ),
        ("rate x[0]: up " + "*".join(f"(1 + x[{i}]/{i + 1}01)" for i in range(40)), "1,024"),
    ],
    ids=["shares", "braces", "digits", "values"],
)
def test_absurd_starts_and_rates_are_refused(statements, cause):
    with pytest.raises(ModelError, match=cause):
        read_bn(f"x[i] = not x[i] for i in 0..999\n{statements}")
