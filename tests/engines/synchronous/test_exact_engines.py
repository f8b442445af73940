"""One suite for every exact path, held to the plain reference and to theory."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolmodels
from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.engines.exact.enumeration import engine, large, tiny
from boolmodels.studies.random.generators import loop, random_model
from boolmodels.studies.random.generators import loops as several_loops
from tests.engines.known import counter_beside_input
from tests.reference import Reference
from tests.strategies import models


def analyze_by(path, model, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "is_loaded", lambda module: path == "kernels")
        patch.setattr(tiny, "pays", lambda states: path == "python" and states <= 1 << 16)
        patch.setattr(tuning, "NUMPY_NODES", 22)
        patch.setattr(tuning, "WORK_BEFORE_KERNELS", 10**9 if path == "symbolic" else 0)
        method = "symbolic" if "symbolic" in path else "exhaustive"
        return boolmodels.analyze(model, method, **options)


every_path = pytest.mark.parametrize(
    "path", ["python", "numpy", "kernels", "symbolic", "symbolic kernels"]
)
both_enumerations = pytest.mark.parametrize("path", ["numpy", "kernels"])


def assert_matches(result, reference):
    assert result.exact
    assert result.attractor_count == len(reference.basins)
    assert list(result.pret) == reference.pret()
    assert {node: p.value for node, p in result.fragility.items()} == reference.fragility()
    assert result.plateau.value == sum(w * w for w in reference.weights.values())
    assert {frozenset(a.walk()) for a in result.attractors} == set(reference.basins)
    for attractor in result.attractors:
        states = list(attractor.walk())
        assert [reference.successor[state] for state in states] == states[1:] + states[:1]
        assert attractor.basin_size == len(reference.basins[frozenset(states)])
        assert attractor.weight == reference.weights[frozenset(states)]
        assert list(attractor.pret) == reference.pret_of(frozenset(states))
    order = [(-a.basin_size, a.length) for a in result.attractors]
    assert order == sorted(order)


def summary(result):
    listed = [(a.states[0], a.length, a.basin_size, list(a.pret)) for a in result.attractors[:50]]
    return result.attractor_count, listed, list(result.pret), result.fragility, result.plateau


@every_path
@given(model=models(), data=st.data())
def test_random_models_with_fixed_nodes(path, model, data):
    fix = data.draw(st.dictionaries(st.sampled_from(model.nodes), st.integers(0, 1), max_size=2))
    assert_matches(analyze_by(path, model, fix=fix, top=200), Reference(model, fix))


@both_enumerations
@pytest.mark.parametrize(("n", "k"), [(12, 3), (13, 5), (12, 12)])
def test_networks_that_fill_whole_blocks(path, n, k):
    model = random_model(n, k, seed=2)
    assert_matches(analyze_by(path, model), Reference(model))


@pytest.mark.parametrize(("n", "k"), [(19, 2), (20, 3), (19, 6), (19, 11), (19, 19)])
def test_kernels_agree_with_numpy_over_several_tiles_on_any_threads(n, k):
    model = random_model(n, k, seed=4)
    expected = summary(analyze_by("numpy", model))
    for threads in (1, 3):
        assert summary(analyze_by("kernels", model, threads=threads)) == expected


@pytest.mark.parametrize(("path", "bits"), [("numpy", 15), ("kernels", 15), ("kernels", 23)])
def test_very_long_cycles(path, bits):
    result = analyze_by(path, boolmodels.loads(counter_beside_input(bits)))
    assert [(a.length, a.basin_size) for a in result.attractors] == [(2**bits, 2**bits)] * 2
    assert list(result.pret) == [1 - Fraction(h, bits + 1) for h in range(bits + 2)]
    assert [p.value for p in result.fragility.values()] == [0] + [1] * bits
    assert result.named["Zero"].length == 2**bits
    assert result.attractors[0].states_cut


def test_a_million_attractors():
    # 20 nodes hold their value, and the last two swap: cycles {00}, {11} and {01, 10}.
    model = boolmodels.loads("x[i] = x[i] for i in 1..20\na = b\nb = a")
    result = analyze_by("kernels", model)
    assert result.attractor_count == len(result.attractors) == 3 * 2**20
    assert list(result.pret) == [1, 0, Fraction(1, 2 * comb(22, 2))] + [0] * 20
    last_swap, last = result.attractors[2**20 - 1], result.attractors[-1]
    assert (last_swap.states[0], last_swap.pret[2]) == ("1" * 21 + "0", Fraction(1, comb(22, 2)))
    assert (last.states, last.pret[2]) == (("1" * 22,), 0)


def test_cycles_listed_in_several_batches(monkeypatch):
    expected = summary(analyze_by("numpy", loop(13, odd=True)))
    monkeypatch.setattr(tuning, "CYCLE_STATES_AT_ONCE", 1)
    assert summary(analyze_by("kernels", loop(13, odd=True))) == expected


@pytest.mark.parametrize(("even", "odd"), [([13], []), ([], [7]), ([1, 4, 8], [1, 2, 3])])
def test_a_core_of_loops_needs_no_labels(monkeypatch, even, odd):
    model = several_loops(even=even, odd=odd)
    model = replace(model, states={"One": frozenset(model.nodes[:1])})
    expected = analyze_by("numpy", model, outputs=model.nodes[:2])
    monkeypatch.setattr(tuning, "FEWEST_LOOP_NODES", 1)
    monkeypatch.delattr(large, "Image")
    result = analyze_by("kernels", model, outputs=model.nodes[:2])
    assert (summary(result), result.outcomes) == (summary(expected), expected.outcomes)
    assert result.named["One"].states == expected.named["One"].states


@pytest.mark.parametrize(
    "text",
    [
        "x[i] = x[i] for i in 1..8",
        f"x[i] = x[i] and {' + '.join(f'x[{j}]' for j in range(1, 9))} < 8 for i in 1..8",
        "a = b and x[1]\nb = c and a\nc = a xor b\nx[i] = x[i] for i in 1..16",
    ],
    ids=["one more than a byte labels", "just as many", "more than two bytes label"],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_labels_widen_with_the_attractors(text, threads):
    model = boolmodels.loads(text)
    expected = summary(analyze_by("numpy", model))
    assert summary(analyze_by("kernels", model, threads=threads)) == expected


def test_paths_too_long_to_be_followed_side_by_side():
    # Beside an input, a number counts down to zero and stays there.
    bits = [f"x{i}" for i in range(15)]
    rules = [
        f"{bit} = ({bit} xor not ({' or '.join(['0', *bits[:i]])})) and ({' or '.join(bits)})"
        for i, bit in enumerate(bits)
    ]
    result = analyze_by("kernels", boolmodels.loads("\n".join([*rules, "a = a"])))
    assert [(a.length, a.basin_size) for a in result.attractors] == [(1, 2**15)] * 2
    assert list(result.pret) == [1 - Fraction(h, 16) for h in range(17)]


@pytest.mark.parametrize("stored", [0, 22])
def test_first_steps_are_recalled_through_wires(monkeypatch, stored):
    total = " + ".join(f"x[{i}]" for i in range(17))
    rules = f"x[0] = {total} >= 9\nx[i] = x[i-1] xor (x[i] and x[0]) for i in 1..16"
    model = boolmodels.loads(rules)
    monkeypatch.setattr(tuning, "FEWEST_COFACTOR_NODES", 0)
    monkeypatch.setattr(tuning, "STORE_ALWAYS", stored)
    monkeypatch.setattr(tuning, "STORE_AT_MOST", stored)
    assert summary(analyze_by("kernels", model)) == summary(analyze_by("numpy", model))


@pytest.mark.parametrize("work", [0, 1e9], ids=["by bitsets", "by transform or one by one"])
def test_every_way_to_count_the_pairs_of_long_cycles(monkeypatch, work):
    model = random_model(15, 9, seed=2)  # its longest cycle has over a million pairs
    monkeypatch.setattr(tuning, "BITSET_WORK", work)
    assert summary(analyze_by("kernels", model)) == summary(analyze_by("numpy", model))


@pytest.mark.parametrize("k", [3, 6])
def test_passes_that_store_nothing(monkeypatch, k):
    model = random_model(19, k, seed=4)
    expected = summary(analyze_by("kernels", model))
    monkeypatch.setattr(tuning, "STORE_ALWAYS", 0)
    monkeypatch.setattr(memory, "available", lambda: 1 << 20)
    monkeypatch.delattr(large, "StoredLabels")
    assert summary(analyze_by("kernels", model, threads=2)) == expected


@both_enumerations
def test_a_rule_cut_into_wires(path):
    # All nodes follow the majority of 17, so h flips are undone exactly when h <= 8.
    majority = " + ".join(f"x[{i}]" for i in range(17))
    result = analyze_by(path, boolmodels.loads(f"x[i] = {majority} >= 9 for i in 0..16"))
    assert list(result.pret) == [1] * 9 + [0] * 9


@every_path
def test_named_states_name_only_the_attractor_that_holds_them(path):
    model = boolmodels.loads(
        """
        A = B
        B = A
        C = C and A and B
        Out = A
        state Swing = {B, Out}
        state Lagging = {B}
        state Passing = {C}
        """
    )
    result = analyze_by(path, model)
    assert {name: set(a.states) for name, a in result.named.items()} == {"Swing": {"0101", "1000"}}
    assert [a.name for a in result.attractors] == ["Swing", None, None, None]


@every_path
def test_without_the_curve(path):
    result = analyze_by(path, loop(7), pret=False)
    assert (result.attractor_count, result.pret, result.fragility) == (20, None, None)
    assert result.attractors[0].pret is None


@both_enumerations
def test_a_result_can_be_pickled(path):
    result = analyze_by(path, loop(7))
    assert summary(pickle.loads(pickle.dumps(result))) == summary(result)


@every_path
def test_published_models(path, corpus):
    expected = json.loads((corpus / "expected.json").read_text())
    assert len(expected) == 36
    for name, right in expected.items():
        result = analyze_by(path, boolmodels.load(corpus / "bnet" / f"{name}.bnet"))
        assert result.attractor_count == right["attractors"], name
        largest = [[a.length, a.basin_size] for a in result.attractors[:20]]
        assert largest == right["largest"], name
        assert list(map(float, result.pret)) == pytest.approx(right["pret"], abs=1e-9), name


@pytest.mark.parametrize("model", [boolmodels.random_model(8, 2, seed=3), boolmodels.loop(6)])
def test_a_result_of_the_kernels_can_be_pickled(model, monkeypatch):
    """The curves of its attractors are counted only when they are read."""
    monkeypatch.setattr(tuning, "FEWEST_LOOP_NODES", 0)
    copy = pickle.loads(pickle.dumps(analyze_by("kernels", model, top=200)))
    assert_matches(copy, Reference(model))


def test_a_copy_counts_later_pages_by_the_same_labels(monkeypatch):
    monkeypatch.setattr(tuning, "ATTRACTORS_OF_A_PAGE", 2)
    model = random_model(19, 6, seed=4)
    result = analyze_by("kernels", model, threads=2, top=1)
    assert summary(pickle.loads(pickle.dumps(result))) == summary(analyze_by("numpy", model))
