"""`analyze` from a start and with rates, against published models and studies."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.model.rates import Number, Rates
from tests.reference import SCHEMES, AsynchronousReference
from tests.strategies import AT_ONCE


def near(values):
    return pytest.approx(values, abs=2e-9)


@pytest.mark.parametrize("kind", ["synchronous", "asynchronous", "with_rates"])
def test_published_models(corpus, kind):
    for number, entry in json.loads((corpus / "expected-starts.json").read_text()).items():
        model, expected = boolmodels.load(corpus / "bnet" / f"{number}.bnet"), entry[kind]
        if kind == "with_rates":
            numbers = {v: map(Number, map(Fraction, both)) for v, both in entry["rates"].items()}
            model = replace(model, rates={node: Rates(*both) for node, both in numbers.items()})
        update = "sync" if kind == "synchronous" else "async"
        given = {"start": entry["start"], "update": update, "outputs": entry["outputs"]}
        found = boolmodels.analyze(model, **given, top="all", fragility=False)
        assert found.exact, number
        attractors = sorted((own.length, float(own.weight)) for own in found.attractors)
        assert attractors == [near(tuple(own)) for own in sorted(expected["attractors"])], number
        phenotypes = {tuple(own.values.values()): own.weight.value for own in found.phenotypes}
        assert phenotypes == near({tuple(key): w for key, w in expected["phenotypes"]}), number
        assert found.pret[1] == near(expected["pret1"]), number


def weights_on(found):
    """By the outputs that are on."""
    assert found.exact
    return {
        " ".join(name for name, fate in own.values.items() if fate == "on"): own.weight.value
        for own in found.phenotypes
    }


@pytest.mark.parametrize(
    ("fix", "expected"),
    [
        ({}, {"Apoptosis": 0.517432075, "Necrosis": 0.279671139, "Survival": 0.202896786}),
        ({"CASP8": 0}, {"Survival": 0.688420168, "Necrosis": 0.311579832}),
    ],
)
def test_cell_fate_from_rest(fix, expected):
    """Calzone et al. 2010. The values are from a sparse Markov chain, and MaBoSS agrees."""
    model = boolmodels.load("cell_fate.bn")
    found = boolmodels.analyze(model, start="Resting,TNF", fix=fix, update="async", pret=False)
    assert weights_on(found) == near(expected)


def test_tumour_invasion(corpus):
    """Cohen et al. 2015, likewise."""
    model = boolmodels.load(corpus / "studies" / "invasion.zginml")
    given = {"start": "off,inputs=random", "update": "async", "pret": False}
    outputs = ["Apoptosis", "EMT", "Metastasis"]
    assert weights_on(boolmodels.analyze(model, **given, outputs=outputs)) == near(
        {
            "Apoptosis": 0.435538321,
            "EMT Metastasis": 0.300139996,
            "": 0.20289451,
            "EMT": 0.061427173,
        }
    )
    mutant = boolmodels.analyze(model, **given, fix="NICD=1,p53=0", outputs="Apoptosis")
    assert mutant.exact and [own.values for own in mutant.phenotypes] == [{"Apoptosis": "off"}]


RACE = """\
input Signal
Clock = not Clock and not Death
Stress: 0..2 = 2 if Signal and Clock else 1 if Growth else 0
Death = Death and not Growth or Stress == 2 and not Growth
Growth = Growth and not Death or Clock and not Death and Stress == 0
Marker = Death xor Clock
output Death
from Signal=80%, Stress={60%: 0, 40%: 2}, {30%: {Clock, Marker}, 70%: {Growth=20%}}
"""
RATES = "rate Stress: up 5 if Clock else 1, down 1/4\nrate Clock: up 3\nrate Growth: up 1/2\n"


@pytest.mark.parametrize(
    ("update", "rates"), [("synchronous", ""), ("asynchronous", ""), ("asynchronous", RATES)]
)
def test_intervals_are_calibrated(update, rates):
    """Of 80 intervals at 95%, fewer than 68 cover their value once in 6,000 times."""
    model = boolmodels.loads(RACE + rates)
    truth = SCHEMES[update](model)
    heaviest, curve = max(truth.weights, key=truth.weights.get), truth.pret()
    expected = truth.weights[heaviest], truth.phenotypes(["Death"])["on",], *curve[1:4:2]
    expected = (*expected, truth.plateau(), truth.fragility()["Growth"])
    assert all(0.02 < value < 0.98 for value in expected)
    covered, widths = [], []
    for seed in range(80):
        given = {"update": update, "samples": 300, "seed": seed, "h": [1, 3], "threads": 1}
        found = boolmodels.analyze(model, "sampled", **given)
        [weight] = (own.weight_interval for own in found.attractors if own.states[0] in heaviest)
        points = found.pret.points
        others = found.weight_with("Death"), points[1], points[3], found.plateau
        intervals = [weight, *(own[1:] for own in (*others, found.fragility["Growth"]))]
        covered.append([a <= x <= b for (a, b), x in zip(intervals, expected, strict=True)])
        widths += (high - low for low, high in intervals)
    assert min(map(sum, zip(*covered, strict=True))) >= 68
    assert max(widths) < 0.12


FLICKER = """\
update asynchronous
x[i] = not x[i] and not Death for i in 1..6
Death = Death or x[1] and x[2] and not Growth
Growth = Growth or not x[1] and not Death
Marker = x[3] and not Marker
rate x[i]: up {fast}, down {fast}/(i + 1) for i in 1..6
rate Death: up {slow}
rate Growth: up 3*{slow}
rate Marker: up {slow}, down 2*{slow}
output Death
"""
STIFF = [("1e5", "1"), ("1e5", "1e-5"), (AT_ONCE, "1")]


@pytest.mark.parametrize("start", ["", "from off"])
@pytest.mark.parametrize(("fast", "slow"), STIFF)
def test_slow_changes_beside_endless_fast_ones_are_solved(fast, slow, start):
    model = boolmodels.loads(FLICKER.format(fast=fast, slow=slow) + start)
    truth, found = (
        AsynchronousReference(model, {"x[6]": 0}),
        boolmodels.analyze(model, fix="x[6]=0"),
    )
    assert found.exact
    assert list(found.pret) == near(truth.pret())
    for attractor in found.attractors:
        own = frozenset(attractor.walk())
        assert attractor.weight == near(truth.weights[own])
        assert {v: at.value for v, at in attractor.activity.items()} == near(truth.activity(own))


@pytest.mark.parametrize(("fast", "slow"), STIFF[1:])
def test_runs_that_fast_changes_keep_from_ending_claim_nothing(fast, slow, monkeypatch):
    monkeypatch.setattr(tuning, "STRAGGLER_WORK", 1e6)
    model = boolmodels.loads(FLICKER.format(fast=fast, slow=slow) + "from off")
    found = boolmodels.analyze(model, "sampled", samples=20, h=[1], fragility=False)
    assert found.sampling.unfinished >= 20 and not found.complete
    for unknown in found.weight_with("Death"), found.pret.points[1]:
        assert (unknown.low, unknown.high) == (0, 1)


def test_sweeps_that_cannot_be_proved_leave_the_budget_to_elimination(monkeypatch):
    monkeypatch.setattr(tuning, "QUICKLY_ELIMINATED", 1)
    monkeypatch.setattr(tuning, "MOST_SWEEPS", 1000)
    monkeypatch.setattr(tuning, "ACTIVITY_WORK", 0)
    clocks = "x[i] = not x[i] for i in 1..4\nrate x[i]: up 1e308, down 1e308 for i in 1..4\n"
    model = boolmodels.loads(f"update asynchronous\n{clocks}M = not M\nrate M: up 3")
    [attractor] = boolmodels.analyze(model, pret=False).attractors
    assert attractor.activity["M"] == near((0.75,) * 3)


def test_a_way_out_that_is_too_rare_for_a_float_still_counts():
    model = boolmodels.loads(f"""\
update asynchronous
A = not A and F
B = not B and A
C: 0..2 = 0
E = E or B and C != 2
F = E
G = B
rate A: up {AT_ONCE}, down {AT_ONCE} if not E and C == 1 else 1
rate B: up 1e-5
rate C: down 1e-5
rate E: up {AT_ONCE}
rate F: up {AT_ONCE}*G, down {AT_ONCE} if C == 1 and G else 1e-5
rate G: up {AT_ONCE}
""")
    found = boolmodels.analyze(model)
    assert found.exact and list(found.pret) == near(AsynchronousReference(model).pret())
