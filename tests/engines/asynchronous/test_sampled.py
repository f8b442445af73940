"""The sampler: its ends are certain, and its intervals hold what they should."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import GaveUp
from boolmodels.engines.kernels import jit
from boolmodels.engines.logic import walk_tables
from boolmodels.errors import TooLargeError
from tests.engines.asynchronous.awkward import ladder, loop, parsed, planted_cycles
from tests.reference import AsynchronousReference
from tests.strategies import rich_models

# Which attractor a flip leads to hangs on the state that the cycle is in.
GATED = parsed(
    "input I",
    "x = not y",
    "y = x and (I or z)",
    "z = not z or x",
    "A = A and not (B and x) or I and B and y",
    "B = B and not A",
    "output A, y",
)


def near(estimate, truth):
    """Within about five standard errors."""
    return abs(estimate[0] - truth) <= 1.3 * (estimate[2] - estimate[1]) + 1e-9


def assert_near_reference(model, inputs="free", same="attractor", samples=1500):
    found = boolmodels.analyze(
        model, "sampled", update="async", inputs=inputs, same=same, samples=samples
    )
    reference, outputs = AsynchronousReference(model), list(found.outputs)
    held, alike = inputs == "held", outputs if same == "phenotype" else None
    assert not found.exact and not found.sampling.unfinished
    sets = [frozenset(attractor.walk()) for attractor in found.attractors]
    assert len(set(sets)) == len(sets)
    for attractor, states in zip(found.attractors, sets, strict=True):
        assert near((attractor.weight, *attractor.weight_interval), reference.weights[states])
        assert tuple(attractor.phenotype.values()) == reference.phenotype(states, outputs)
    heaviest = reference.pret_of(sets[0], held, alike)
    assert all(map(near, found.attractors[0].pret.points.values(), heaviest))
    for curve, is_held in ((found.pret, held), (found.held, True)):
        if curve:
            points = zip(curve.points.values(), reference.pret(is_held, alike), strict=True)
            assert all(near(*pair) for pair in points)
    assert bool(found.held) == bool(model.inputs and not held)
    returns = reference.fragility(alike)
    assert all(near(found.fragility[node], returns[node]) for node in found.network.flippable)
    kinds = [tuple(phenotype.values.values()) for phenotype in found.phenotypes]
    for condition in found.conditions or ():
        weights = reference.phenotypes(outputs, condition.inputs)
        assert all(map(near, condition.weights, (weights.get(kind, 0) for kind in kinds)))
    assert not outputs or sum(p.weight.value for p in found.phenotypes) == pytest.approx(1)
    return found


@given(
    rich_models(),
    st.sampled_from(["free", "held"]),
    st.sampled_from(["attractor", "phenotype"]),
)
def test_small_models(model, inputs, same):
    assert_near_reference(model, inputs, same)


@settings(max_examples=10)
@given(planted_cycles())
def test_attractors_that_share_a_trap_space(model):
    assert_near_reference(model, samples=300)


def test_a_long_stay_is_no_end():
    model = ladder(3, 3)
    truth = AsynchronousReference(model)
    assert_near_reference(model, samples=500)
    hurried = boolmodels.analyze(model, "sampled", samples=1000, max_steps=100)
    assert hurried.sampling.unfinished > 100 and hurried.sampling.max_steps == 100
    for attractor in hurried.attractors:
        low, high = attractor.weight_interval
        assert low <= truth.weights[frozenset(attractor.walk())] <= high
    points = zip(hurried.pret.points.values(), truth.pret(), strict=True)
    assert all(point.low - 1e-9 <= value <= point.high + 1e-9 for point, value in points)


@pytest.mark.parametrize("solved", [32, 0], ids=["drawn from the solved shares", "by a run"])
def test_intervals_are_calibrated(solved, monkeypatch):
    monkeypatch.setattr(tuning, "SOLVED_STOP_ATTRACTORS", solved)
    truth, covered = AsynchronousReference(GATED), []
    curve, phenotypes = truth.pret(), truth.phenotypes(["A", "y"])
    for seed in range(100):
        found = boolmodels.analyze(GATED, "sampled", samples=1000, seed=seed, fragility=False)
        pairs = [(found.pret.points[h], curve[h]) for h in (1, 2, 3)]
        pairs += [(p.weight, phenotypes[tuple(p.values.values())]) for p in found.phenotypes]
        covered += [estimate.low <= value <= estimate.high for estimate, value in pairs]
    assert 0.925 < np.mean(covered) < 0.975
    assert any("state at the flip" in note for note in found.notes) == (not solved)


def test_the_seed_decides_and_threads_do_not():
    model = parsed(*loop(12, odd=False), *loop(30, odd=True, name="y"))

    def values(**given):
        found = boolmodels.analyze(
            model, "sampled", samples=4000, h=[1, 9], fragility=False, **given
        )
        return found.pret, found.sampling, [(a.weight, a.states) for a in found.attractors]

    assert values(threads=1) == values(threads=2) != values(seed=1)


def test_a_thousand_nodes():
    """Odd loops always return. An even loop of two does so half of the time after one flip."""
    odd = (rule for i in range(333) for rule in loop(3, odd=True, name=f"y{i}_"))
    model = parsed(*loop(2, odd=False), *odd, "output x0, y0_0")
    found = boolmodels.analyze(model, samples=300, h=[1, 500], fragility=False)
    assert (found.attractor_count, found.sampling.unfinished) == (2, 0)
    assert all(near(point, 1 - h / 1001) for h, point in found.pret.points.items())
    assert {tuple(p.values.values()) for p in found.phenotypes} == {
        ("on", "oscillating"),
        ("off", "oscillating"),
    }


@pytest.mark.parametrize("as_diagram", [True, False])
def test_a_wide_rule(as_diagram, monkeypatch):
    """A latch that closes if most of 21 inputs are on: so it ends on in 3 of 4 runs."""

    def give_up(*arguments):
        raise GaveUp

    if not as_diagram:
        monkeypatch.setattr(walk_tables, "decision_of", give_up)
    names = [f"i{k}" for k in range(21)]
    latch = f"L = L or b and {' + '.join(names)} >= 11"
    model = parsed(*(f"input {name}" for name in names), "b = not b", latch, "output L")
    found = boolmodels.analyze(model, "sampled", samples=2000, pret=False)
    assert not found.sampling.unfinished and near(found.weight_with("L"), 0.75)


@settings(max_examples=25)
@given(rich_models())
def test_rules_that_are_rewired_keep_their_meaning(model):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("boolmodels.compiler.compile.MAX_TABULATED", 1)
        patch.setattr(tuning, "FEW_WIRES", 0)
        assert_near_reference(model, samples=300)


def test_named_states_and_the_complete_count(monkeypatch):
    monkeypatch.setattr(tuning, "SOLVED_STATES", 0)
    states = ["state Up = {x0, x1, y1}", "state Between = {x0}", "state Off = {y0, y1, y2}"]
    model = parsed(*loop(2, odd=False), "y0 = not y1", "y1 = y0", "y2 = 0", *states)
    found = boolmodels.analyze(model, samples=1)
    assert (len(found.attractors), found.attractor_count, found.complete) == (1, 2, True)
    assert not found.weights_exact
    assert {name: a.pattern for name, a in found.named.items()} == {"Up": "11**0"}


def test_sole_attractors_too_many_to_list_keep_their_exact_curve():
    model = parsed(*(f"input i{k}" for k in range(40)), "b = not b and i0", "output b")
    found = boolmodels.analyze(model, samples=1000)
    assert (found.attractor_count, found.weights_exact, found.exact) == (2**40, True, False)
    assert found.pret.exact and found.pret[1] == pytest.approx(1 / 41)
    assert near(found.weight_with("b", "oscillating"), 0.5)


@pytest.mark.parametrize("method", ["exhaustive", "sampled", "symbolic"])
def test_results_can_be_sent_between_processes(method):
    model = parsed("input I", "A = not B or I", "B = A", "output B", "state On = {I, A, B}")
    same = "attractor" if method == "symbolic" else "phenotype"
    found = boolmodels.analyze(model, method, same=same, samples=100)
    copy = pickle.loads(pickle.dumps(found))
    assert {(a.name, a.length) for a in copy.attractors} == {("On", 1), (None, 4)}


def test_the_symbolic_method_says_what_it_cannot_do():
    with pytest.raises(TooLargeError, match="not the chances of ending"):
        boolmodels.analyze(GATED, "symbolic")


def test_without_a_compiler(monkeypatch):
    def fail(*arguments):
        raise jit.KernelsUnusableError("no compiler")

    monkeypatch.setattr(jit._Kernel, "__call__", fail)
    assert "no compiler" in assert_near_reference(GATED, samples=100).notes[0]
    solved = boolmodels.analyze(parsed(*loop(13, odd=False)))
    assert "no compiler" in solved.notes[0]
    assert list(solved.pret) == pytest.approx([1 - h / 13 for h in range(14)], abs=1e-9)
