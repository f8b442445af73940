"""One network in many spellings, and files that must be warned of or refused."""

from fractions import Fraction

import pytest

from boolmodels.formats.reading import load, loads
from boolmodels.model.diagnostics import ModelError
from tests.formats.support import CASES, SAMPLES, assert_is_toy, remarks
from tests.reference import Reference

SAME = sorted([*(CASES / "same").iterdir(), *SAMPLES.iterdir()])
NOTED = {"title-above-header.bnet": "title", "starred-with-start-values.txt": "start values"}
REFUSED = {
    "two-rules-for-one-node.bnet": {6: "`B` has a different rule on line 3"},
    "probabilistic.bnet": {2: "`A` has probabilistic rules, which are not supported"},
    "time-delay.bnet": {2: "time delays are not supported"},
    "open-bracket.bnet": {3: "the bracket at column 4 is never closed"},
    "dangling-operator.bnet": {2: "nothing follows `&`"},
    "header-only.bnet": {0: "the file holds no rules"},
    "ranked.booleannet": {2: "differing ranks ask for an update order; updates here are sync"},
    "random-rule.booleannet": {1: "`Random` makes the rule of `A` stochastic"},
    "rule-left-open.aeon": {4: "the rule of `B` uses the unspecified function `f`"},
    "undefined-name.bn": {2: "did you mean `Cdh1`?"},
    "three-mistakes.bn": {1: "`and`", 3: "never closed", 4: "`B`"},
    "merge-conflict.bn": {2: "merge conflict"},
}


@pytest.mark.parametrize("path", SAME, ids=lambda path: path.name)
def test_every_spelling_gives_the_same_result(path):
    model = load(path)
    reference = Reference(model)
    found = sorted((len(cycle), len(basin)) for cycle, basin in reference.basins.items())
    assert found == [(3, 9), (3, 16), (5, 7)]
    assert reference.pret() == list(
        map(Fraction, ["1", "443/800", "173/400", "511/1600", "31/200", "0"])
    )
    assert len(model.inputs) == 1
    assert [NOTED[path.name] in note for note in remarks(model, "note")] == [True] * (
        path.name in NOTED
    )
    assert not remarks(model, "warning")


@pytest.mark.parametrize("path", SAME, ids=lambda path: path.name)
def test_content_alone_tells_the_format(path):
    assert_is_toy(loads(path.read_bytes(), file="<stdin>"))


def test_names_are_kept_as_written():
    assert load(CASES / "same/odd-names.bnet").nodes == ("IL-2", "4EBP1", "Ca2+", "NF_κB", "Bcl.xL")
    assert load(CASES / "same/case-matters.bnet").nodes == ("wg", "WG", "en", "EN", "slp")


def test_a_typo_that_becomes_an_input_is_pointed_out():
    model = load(CASES / "warn/typo-becomes-input.bnet")
    (warning,) = model.diagnostics
    assert len(model.nodes) == 4
    assert (warning.severity, warning.place.line) == ("warning", 4)
    assert warning.message == "`CASP3` has no rule and was taken as an input; `Casp3` exists"


def test_the_same_rule_twice_is_accepted_with_a_warning():
    model = load(CASES / "warn/same-rule-twice.bnet")
    assert_is_toy(model)
    assert remarks(model, "warning") == ["`B` is defined twice, alike, on lines 3 and 6"]


@pytest.mark.parametrize("path", sorted((CASES / "refuse").iterdir()), ids=lambda path: path.name)
def test_refusals_give_file_line_and_cause(path):
    with pytest.raises(ModelError) as caught:
        load(path)
    errors = {d.place.line: str(d) for d in caught.value.diagnostics if d.severity == "error"}
    assert errors.keys() == REFUSED[path.name].keys()
    for line, cause in REFUSED[path.name].items():
        assert cause in errors[line]
        assert errors[line].startswith(f"{path}:{line or ''}")
        assert not line or path.read_text().splitlines()[line - 1] in errors[line]
