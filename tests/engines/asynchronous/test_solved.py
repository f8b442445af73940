"""Every path of the solver, held to the dense Markov chain of the reference."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.engines.exact.markov import absorption
from boolmodels.errors import TooLargeError
from tests.engines.asynchronous.awkward import (
    ladder,
    loop,
    parsed,
    planted_cycles,
    two_wells,
    use_kernels,
)
from tests.outcomes import assert_outcomes
from tests.reference import AsynchronousReference
from tests.strategies import rich_models


def close(expected):
    return pytest.approx(expected, abs=1e-9)


def assert_as_reference(model, inputs="free", same="attractor"):
    found = boolmodels.analyze(model, inputs=inputs, update="async", same=same, top="all")
    reference, outputs = AsynchronousReference(model), list(found.outputs)
    held, alike = inputs == "held", outputs if same == "phenotype" else None
    assert found.exact and found.attractor_count == len(reference.weights)
    assert {frozenset(attractor.walk()) for attractor in found.attractors} == set(reference.weights)
    for attractor in found.attractors:
        states = frozenset(attractor.walk())
        assert attractor.length == len(states)
        assert [s for s in reference.states[:64] if s in attractor] == [
            s for s in reference.states[:64] if s in states
        ]
        columns = [set(column) for column in zip(*states, strict=True)]
        assert attractor.pattern == "".join(c.pop() if len(c) == 1 else "*" for c in columns)
        assert tuple(attractor.phenotype.values()) == reference.phenotype(states, outputs)
        assert attractor.weight == close(reference.weights[states])
        assert {v: e.low for v, e in attractor.activity.items()} == close(
            reference.activity(states)
        )
        assert list(attractor.pret) == close(reference.pret_of(states, held, alike))
    weights = [attractor.weight for attractor in found.attractors]
    assert weights == close(sorted(weights, reverse=True))
    assert found.plateau.value == close(sum(w * w for w in reference.weights.values()))
    assert list(found.pret) == close(reference.pret(held, alike))
    if model.inputs and not held:
        assert list(found.held) == close(reference.pret(True, alike))
    else:
        assert found.held is None
    returns = {v: p for v, p in reference.fragility(alike).items() if v in found.network.flippable}
    assert {v: e.value for v, e in found.fragility.items()} == close(returns)
    if outputs:
        assert_outcomes(found, reference, outputs)
    return found


INPUTS, SAME = st.sampled_from(["free", "held"]), st.sampled_from(["attractor", "phenotype"])


@pytest.mark.parametrize("compiled", [False, True])
@given(rich_models() | planted_cycles(), INPUTS, SAME)
def test_small_models(compiled, model, inputs, same):
    with pytest.MonkeyPatch.context() as patch:
        if compiled:
            use_kernels(patch)
        assert_as_reference(model, inputs, same)


@pytest.mark.parametrize("model", [ladder(4, 3), two_wells()], ids=["ladder", "two wells"])
def test_long_lived_transients(model):
    assert_as_reference(model)


@pytest.mark.parametrize("seed", range(3))
def test_chaotic_networks(seed, monkeypatch):
    use_kernels(monkeypatch)
    assert_as_reference(boolmodels.random_model(8, 5, seed=seed))


def test_a_component_that_sweeps_cannot_settle_is_eliminated(monkeypatch):
    monkeypatch.setattr(tuning, "NUMPY_STATES", 0)
    monkeypatch.setattr(tuning, "MOST_SWEEPS", 10)
    eliminated = []

    def directly(chain, states, *others, real=absorption._directly):
        eliminated.append(states)
        return real(chain, states, *others)

    monkeypatch.setattr(absorption, "_directly", directly)
    assert_as_reference(two_wells())
    assert eliminated


def test_a_transient_that_lasts_for_millions_of_moves():
    """By symmetry each latch wins half of the races, so that no solver is needed to know."""
    all_on = " and ".join(f"b{i}" for i in range(6))
    model = parsed(
        *(f"b{i} = not b{i}" for i in range(6)),
        *(f"{X}: 0..7 = 7 if {all_on} else 0" for X in "XY"),
        "A = A or X == 7 and not B",
        "B = B or Y == 7 and not A",
    )
    found = boolmodels.analyze(model, pret=False)
    assert found.exact and [a.weight for a in found.attractors] == close([3 / 8, 3 / 8, 1 / 4])


def test_a_ring_of_levels_that_needs_hundreds_of_sweeps():
    """Turning every level over maps the ring onto itself, and each attractor onto the other."""
    ring = (f"x{i}: 0..9 = 9 if x{(i + 1) % 5} >= 5 else 0" for i in range(5))
    found = boolmodels.analyze(parsed(*ring), "exhaustive")
    assert {a.pattern: a.weight for a in found.attractors} == close({"00000": 0.5, "99999": 0.5})


def test_what_cannot_be_proved_is_sampled(monkeypatch):
    monkeypatch.setattr(tuning, "ABSORPTION_ERROR", 1e-14)
    monkeypatch.setattr(tuning, "DENSE_STATES", 0)
    found = boolmodels.analyze(ladder(2, 3), samples=200, pret=False)
    assert (found.method, found.exact, found.complete) == ("sampled", False, True)
    with pytest.raises(TooLargeError, match="wander for too long"):
        boolmodels.analyze(ladder(2, 3), "exhaustive")


def test_an_output_that_is_on_only_while_a_follower_lags():
    model = parsed("x = not x", "late = x", "Race = x and not late", "Never = late and not late")
    [attractor] = assert_as_reference(model).attractors
    assert attractor.phenotype == {"Race": "oscillating", "Never": "off"}


def test_activity_behind_more_followers_than_can_be_listed(monkeypatch):
    """A chain is on for as long as its source. `Both` needs all of it, and is only estimated."""
    monkeypatch.setattr(tuning, "MOST_LISTED", 4096)
    chain = [f"f{i + 1} = f{i}" for i in range(30)]
    model = parsed("x = not x", "y = not y", "f0 = x and y", *chain, "Both = f30 or y")
    [attractor] = boolmodels.analyze(model).attractors
    assert attractor.length == 2**34
    assert attractor.activity["f30"] == close((0.25,) * 3)
    far = attractor.activity["Both"]  # the end of the chain has long forgotten y
    assert not far.exact and abs(far.value - 5 / 8) < far.high - far.low < 0.1


def test_threads_change_nothing():
    model = parsed(*loop(14, odd=False), "input I", "input J", "y = y and I or x3 and J")
    one, two = (boolmodels.analyze(model, threads=threads) for threads in (1, 2))
    assert one.pret == two.pret
    assert [a.weight for a in one.attractors] == [a.weight for a in two.attractors]


@settings(max_examples=40)
@given(rich_models(max_nodes=4), INPUTS, SAME)
def test_one_attractor_for_each_input_needs_no_chain(model, inputs, same):
    reference = AsynchronousReference(model)
    try:
        found = boolmodels.analyze(model, "symbolic", update="async", inputs=inputs, same=same)
    except TooLargeError:
        steady = [
            i
            for i in range(reference.n)
            if all(s[i] == t[i] for s, t in reference.successor.items())
        ]
        slices = {tuple(state[i] for i in steady) for state in reference.states}
        assert len(reference.weights) > len(slices) or (steady and same == "phenotype")
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "SOLVED_STATES", 0)
        assert assert_as_reference(model, inputs, same).method == found.method == "symbolic"
