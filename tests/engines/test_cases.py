"""Small models that once got a wrong answer, and others of their kinds."""

import csv
import io
from pathlib import Path

import pytest

import boolmodels
from boolmodels.engines.base import tuning
from tests.reference import SCHEMES, AsynchronousReference

CASES = Path(__file__).parent / "cases"


def outcomes(name, method="auto"):
    [file] = boolmodels.check(CASES / name, method=method).files
    return [verdict.outcome for verdict in file.verdicts]


@pytest.mark.parametrize("name", ["named-state.bn", "named-state-unsolved.bn"])
def test_a_state_in_an_attractor_that_is_too_large_to_list(name):
    found = boolmodels.analyze(boolmodels.load(CASES / name))
    assert (found.attractor_count, found.undecided_states) == (1, ())
    assert (found.named["S"].length, found.named["S"].weight) == (2**19, 1)
    assert outcomes(name) == ["failed"] * 3


@pytest.mark.parametrize("name", ["named-state.bn", "named-state-unsolved.bn"])
def test_a_state_that_cannot_be_placed_passes_no_test(name, monkeypatch):
    for threshold in "STATE_SET_WORK", "QUICK_TABLE_NODES", "ALWAYS_LISTED":
        monkeypatch.setattr(tuning, threshold, 1)
    model = boolmodels.load(CASES / name)
    found = boolmodels.analyze(model, pret=False, samples=100)
    assert "S" in found.named or found.undecided_states == ("S",)
    assert "passed" not in outcomes(name)


def test_a_follower_that_lags_makes_no_attractor():
    model = boolmodels.load(CASES / "phantom-attractor.bn")
    for seed in range(3):
        found = boolmodels.analyze(model, "sampled", seed=seed, samples=2000, pret=False)
        assert found.attractor_count == 2
        assert [phenotype.values for phenotype in found.phenotypes] == [{"F": "off"}]
    assert outcomes("phantom-attractor.bn") == ["passed"] * 2
    assert "failed" not in outcomes("phantom-attractor.bn", "sampled")


TWO_IN_A_TRAP_SPACE = """\
update asynchronous
A = (not A and not B) or C
B = (not A and not B) or C
C = A and B
o[i] = not o[i] for i in 1..2
"""


@pytest.mark.parametrize("proofs", [0, tuning.MOST_PROOF_ATTEMPTS])
@pytest.mark.parametrize(
    "laggards",
    [
        "L = L or (G and o[1] and o[2])\nF = not L\nG = F\noutput F, G",
        "L = L or (F == 2 and o[1] and o[2])\nF: 0..2 = 0 if L else 2\noutput F",
        "L = L or (F and o[1] and o[2])\nF = not L\nrate F: down 1/100\noutput F\nfrom F",
        "F = A and B and not C\nG = G or F and o[1]\noutput F, G\nfrom off",
    ],
    ids=["a chain", "levels", "a slow rate", "a latch"],
)
def test_other_followers_that_lag(laggards, proofs, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_PROOF_ATTEMPTS", proofs)
    model = boolmodels.loads(TWO_IN_A_TRAP_SPACE + laggards)
    truth = AsynchronousReference(model)
    found = boolmodels.analyze(model, "sampled", pret=False, samples=500, max_steps=100_000)
    assert {frozenset(own.walk()) for own in found.attractors} == set(truth.weights)
    assert found.attractor_count == len(truth.weights)
    assert {tuple(own.values.values()) for own in found.phenotypes} == set(
        truth.phenotypes(found.outputs)
    )


@pytest.mark.parametrize("update", SCHEMES)
@pytest.mark.parametrize("name", ["input-of-five-levels.bn", "input-levels-spin.bn"])
def test_an_input_with_levels_under_diagrams(name, update, monkeypatch):
    monkeypatch.setattr(tuning, "SYMBOLIC_WORK", 100_000)  # it once spun until all was spent
    model = boolmodels.load(CASES / name)
    truth, found = SCHEMES[update](model), boolmodels.analyze(model, "symbolic", update=update)
    weights = {frozenset(own.walk()): own.weight for own in found.attractors}
    assert weights == pytest.approx(truth.weights)
    assert list(found.pret) == pytest.approx(truth.pret())


@pytest.mark.parametrize("format", ["bnet", "booleannet"])
def test_an_exported_input_keeps_its_three_levels(format):
    text = boolmodels.dumps(boolmodels.load(CASES / "input-levels-export.bn"), format)
    assert [len(scheme(boolmodels.loads(text)).weights) for scheme in SCHEMES.values()] == [3, 3]


@pytest.mark.parametrize("method", ["auto", "exhaustive", "symbolic"])
def test_a_tie_has_one_verdict_in_any_order(method):
    assert outcomes("tie-a.bn", method) == outcomes("tie-b.bn", method) == ["passed"]


def test_a_node_that_changes_once_in_millions_of_steps():
    [attractor] = boolmodels.analyze(boolmodels.load(CASES / "slow-activity.bn")).attractors
    assert attractor.activity["M"].low <= 0.5 <= attractor.activity["M"].high


CLOCKS = "update asynchronous\no[i] = not o[i] for i in 1..24\n"
RARELY = "let rarely = " + " and ".join(f"o[{i}]" for i in range(1, 25))
SELDOM = "let seldom = " + " and ".join(f"not o[{i}]" for i in range(1, 25))


@pytest.mark.parametrize(
    ("rules", "means"),
    [
        ("M = M xor rarely\nF = M and o[1]", {"M": 0.5}),
        ("M = M xor rarely\nN = N xor seldom\nF = M xor N", {"M": 0.5, "N": 0.5, "F": 0.5}),
        ("M = rarely or N and not seldom\nN = M", {"M": 0.5, "N": 0.5}),
        ("M: 0..2 = 2 if rarely else 0 if seldom else 2 if M == 2 else 1 if M else 0", {"M": 1}),
        ("M = not M and (rarely or not rarely)\nrate M: up 1e-9, down 1e-9", {"M": 0.5}),
        (
            "M = rarely or (M and N or M and K or N and K) and not seldom\n"
            "N = rarely or (M and N or M and K or N and K) and not seldom\n"
            "K = rarely or (M and N or M and K or N and K) and not seldom",
            {"M": 0.5, "N": 0.5, "K": 0.5},
        ),
    ],
    ids=["a follower", "two", "a loop", "levels", "rates", "a majority"],
)
def test_other_slow_nodes(rules, means):
    """Turning every node over leaves each model as it is, which gives the means."""
    model = boolmodels.loads("\n".join([CLOCKS + RARELY, SELDOM, rules]))
    [attractor] = boolmodels.analyze(model, pret=False, samples=100).attractors
    for node, mean in means.items():
        assert attractor.mean_level[node].low <= mean <= attractor.mean_level[node].high, node


def test_what_hangs_on_one_combination_of_slow_nodes():
    """Each `m` is at its usual value 99% of the time, but no run shows which value that is."""
    rules = "\n".join(
        f"m{i} = m{i} xor rarely\nrate m{i}: {'up' if i % 3 else 'down'} 99" for i in range(8)
    )
    usual = " and ".join(f"m{i}" if i % 3 else f"not m{i}" for i in range(8))
    model = boolmodels.loads(f"{CLOCKS}{RARELY}\n{rules}\nF = {usual}\nrate F: up 2, down 2")
    [attractor] = boolmodels.analyze(model, pret=False, samples=100).attractors
    assert attractor.activity["F"].low <= 0.99**8 <= attractor.activity["F"].high
    assert attractor.activity["o[1]"].high - attractor.activity["o[1]"].low < 0.1


def test_wide_rules_that_never_fire_take_no_time(monkeypatch):
    for threshold in "MOST_LISTED", "FEWEST_LISTED", "ALWAYS_LISTED":
        monkeypatch.setattr(tuning, threshold, 1)
    wide = " and ".join(["A", *(f"z[{i}]" for i in range(1, 15))])
    rules = f"D = not D\nA = D and not A\nz[i] = {wide} for i in 1..14\nfrom off"
    found = boolmodels.analyze(boolmodels.loads(rules), "sampled", update="async", pret=False)
    [attractor] = found.attractors
    assert not attractor.activity["D"].exact
    assert attractor.activity["D"].value == pytest.approx(0.5, abs=0.025)  # four standard errors


def test_nodes_named_like_columns(cli):
    done = cli("simulate", CASES / "column-names.bn", "--format", "csv")
    titles = next(csv.reader(io.StringIO(done.stdout)))
    assert len(set(titles)) == len(titles) and {"step", "run", "step_", "run_"} <= set(titles)
