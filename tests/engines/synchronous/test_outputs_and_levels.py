"""Phenotypes, held inputs and levels in the exhaustive and the sampled engine."""

import json
from fractions import Fraction
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.engines.assemble import assemble
from boolmodels.engines.base import tuning
from boolmodels.engines.base.findings import Proved
from boolmodels.engines.exact.enumeration import engine
from boolmodels.engines.sampling.driver import sampled
from boolmodels.results.options import Options, silent
from boolmodels.studies.random.generators import random_model
from tests.engines.known import covers, near
from tests.outcomes import assert_outcomes
from tests.reference import Reference
from tests.strategies import rich_models

PATHS = {
    "numpy": {(engine, "is_loaded"): lambda module: False},
    "kernels": {(engine, "is_loaded"): lambda module: True, (tuning, "NUMPY_NODES_WITH_LEVELS"): 0},
    "node by node": {(tuning, "CLASS_PAIR_WORK"): 1e12, (tuning, "CLASS_BITSET_WORK"): inf},
    "in pieces": {(tuning, "CLASS_PAIR_WORK"): 1e12, (tuning, "NUMBERS_AT_ONCE"): 8},
}
kinds_of_curve = {
    "inputs": st.sampled_from(["free", "held"]),
    "same": st.sampled_from(["attractor", "phenotype"]),
}


def enumerate_by(path, model, **options):
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in PATHS[path].items():
            patch.setattr(module, name, value)
        return boolmodels.analyze(model, "exhaustive", **options)


@pytest.mark.parametrize("path", PATHS)
@given(model=rich_models(max_nodes=4), **kinds_of_curve)
def test_enumeration_matches_the_reference(path, model, inputs, same):
    reference, outputs = Reference(model), list(model.outputs)
    result = enumerate_by(path, model, inputs=inputs, same=same)
    held, alike = inputs == "held", outputs if same == "phenotype" else None
    assert_outcomes(result.outcomes, reference, outputs)
    assert list(result.pret) == reference.pret(held, alike)
    if model.inputs and not held:
        assert list(result.held) == reference.pret(True, alike)
    else:
        assert result.held is None
    single = reference.fragility(alike)
    flippable = [node for node in reference.nodes if not (held and node in model.inputs)]
    assert {v: p.value for v, p in result.fragility.items()} == {v: single[v] for v in flippable}
    assert {frozenset(a.walk()): a.weight for a in result.attractors} == reference.weights
    for attractor in result.attractors[:5]:
        cycle = frozenset(attractor.walk())
        assert attractor.basin_size == len(reference.basins[cycle])
        assert tuple(attractor.phenotype.values()) == reference.phenotype(cycle, outputs)
        assert list(attractor.pret) == reference.pret_of(cycle, held, alike)


@given(model=rich_models(), **kinds_of_curve)
def test_sampling_matches_the_reference(model, inputs, same):
    reference, outputs = Reference(model), list(model.outputs)
    result = boolmodels.analyze(model, "sampled", samples=3000, inputs=inputs, same=same)
    held, alike = inputs == "held", outputs if same == "phenotype" else None

    def all_near(estimates, values):
        return all(near(*pair) for pair in zip(estimates, values, strict=True))

    assert all_near(result.pret.points.values(), reference.pret(held, alike))
    if model.inputs and not held:
        assert all_near(result.held.points.values(), reference.pret(True, alike))
    single = reference.fragility(alike)
    assert all(near(estimate, single[node]) for node, estimate in result.fragility.items())
    kinds = [tuple(phenotype.values.values()) for phenotype in result.phenotypes]
    assert all_near(
        [p.weight for p in result.phenotypes], map(reference.phenotypes(outputs).get, kinds)
    )
    for condition in result.conditions or ():
        weights = reference.phenotypes(outputs, condition.inputs)
        assert all_near(condition.weights, [weights.get(kind, 0) for kind in kinds])
    for attractor in result.attractors:
        cycle = frozenset(attractor.walk())
        assert covers(attractor.weight_interval, attractor.weight) and cycle in reference.basins
        assert tuple(attractor.phenotype.values()) == reference.phenotype(cycle, outputs)


def with_inputs(n, inputs, seed):
    model = random_model(n, 3, seed=seed)
    return boolmodels.edit(model, {model.nodes[at]: model.nodes[at] for at in inputs})


@pytest.mark.parametrize("inputs", ["free", "held"])
def test_bitsets_count_returns_to_a_phenotype_as_numpy_does(inputs):
    # An input in each part of a state: the bit, the word, the block and the tile.
    model = with_inputs(20, [2, 8, 13, 19], seed=1)
    options = {"inputs": inputs, "same": "phenotype", "outputs": [model.nodes[5]]}
    plain, compiled = (enumerate_by(path, model, **options) for path in ("numpy", "kernels"))
    assert len(plain.phenotypes) > 1
    for part in ("pret", "held", "fragility", "outcomes"):
        assert getattr(plain, part) == getattr(compiled, part)


def test_more_bits_than_a_word_holds():
    # Four nodes of ten levels have 36 bits. The first two run to 9 from 3 on, and else to 0.
    drift = [f"x{i}: 0..9 = 9 if x{i} >= 3 else 0" for i in (1, 2)]
    model = boolmodels.loads("\n".join([*drift, "y: 0..9 = 4 if x1 else 4", "input z: 0..9"]))
    for path in ("numpy", "kernels"):
        result = enumerate_by(path, model, inputs="held")
        assert [a.basin_size for a in result.attractors[::10]] == [490, 210, 210, 90]
        stays = Fraction(7, 10) * Fraction(6, 9) + Fraction(3, 10) * Fraction(2, 9)
        assert list(result.pret) == [1, (2 * stays + 1) / 3, (stays**2 + 2 * stays) / 3, stays**2]


@pytest.mark.parametrize("path", ["numpy", "kernels"])
def test_named_states_with_levels(path):
    model = boolmodels.loads(
        """
        a: 0..2 = 2 if b else 0
        b = a >= 2
        c: 0..2 = 2 if c < 2 else 1
        state High = {a=2, b, c=1}
        state Passing = {a=2, b}
        """
    )
    named = enumerate_by(path, model).named
    assert {name: a.states for name, a in named.items()} == {"High": ("211", "212")}


def ternary_switches(count):
    """Each falls from 1 to 0, and stays at 2."""
    return boolmodels.loads("\n".join(f"x{i}: 0..2 = 2 if x{i} == 2 else 0" for i in range(count)))


def test_the_curve_of_over_four_million_states_with_levels():
    result = boolmodels.analyze(ternary_switches(14), "exhaustive")
    assert (result.attractor_count, result.attractors[0].basin_size) == (2**14, 2**14)
    # A node rests at 0 two times in three, and then one of its two flips is undone.
    assert list(result.pret) == [Fraction(1, 3**h) for h in range(15)]


def test_exact_weights_stand_beside_a_sampled_curve():
    network = compile_model(ternary_switches(6))
    core, options = feedback_core(network), Options()
    weights = engine.enumerated(network, core, options, silent, 100)
    assert weights.returns is None
    result = assemble(network, options, sampled(network, core, options, silent, weights))
    assert (result.exact, result.weights_exact, result.attractor_count) == (False, True, 64)
    assert result.attractors[0].weight == Fraction(2, 3) ** 6
    assert all(near(point, 3**-h) for h, point in result.pret.points.items())
    assert all(near(point, 2**-h) for h, point in result.attractors[0].pret.points.items())


def test_proved_attractors_are_listed_although_no_start_reaches_them():
    everything = " and ".join(f"x[{i}]" for i in range(40))
    network = compile_model(boolmodels.loads(f"x[i] = {everything} for i in 0..39"))
    proved = Proved(2, [(2**40 - 1, 1), (0, 1)])
    found = sampled(network, feedback_core(network), Options(), silent, proved)
    result = assemble(network, Options(), found)
    assert (result.complete, result.weights_exact, result.attractor_count) == (True, False, 2)
    assert [(a.states, a.weight) for a in result.attractors] == [(("0" * 40,), 1), (("1" * 40,), 0)]
    assert covers(result.attractors[1].weight_interval, 2**-40)


@pytest.mark.parametrize("method", ["exhaustive", "sampled"])
def test_an_output_at_the_end_of_a_long_chain(method):
    chain = "input I\na = I and not a\nx[0] = a\nx[i] = not x[i-1] for i in 1..999\noutput x[999]"
    result = boolmodels.analyze(boolmodels.loads(chain), method, pret=False)
    fates = {(a.pattern[0], *a.phenotype.values()) for a in result.attractors}
    assert fates == {("0", "on"), ("1", "oscillating")}


def test_intervals_of_phenotypes_and_their_curves_cover_95_times_in_100():
    model = with_inputs(12, [0, 1], seed=3)
    options = {"same": "phenotype", "outputs": list(model.nodes[4:6]), "fragility": False}
    exact = boolmodels.analyze(model, "exhaustive", **options)
    weights = {str(p.values): p.weight.value for p in exact.phenotypes}
    hits = {"phenotypes": [], "influences": [], "pret": [], "held": []}
    for seed in range(150):
        result = boolmodels.analyze(model, "sampled", samples=400, seed=seed, **options)
        hits["phenotypes"] += [covers(p.weight, weights[str(p.values)]) for p in result.phenotypes]
        pairs = {
            name: zip(*(getattr(r, name).points.values() for r in (result, exact)), strict=True)
            for name in ("pret", "held")
        }
        pairs["influences"] = [
            pair
            for node, by_output in result.influences.items()
            for output, own in by_output.items()
            for pair in zip(own, exact.influences[node][output], strict=True)
        ]
        for name, own in pairs.items():
            hits[name] += [
                covers(found, right.value) for found, right in own if 0 < right.value < 1
            ]
    for name, own in hits.items():
        assert 0.92 <= sum(own) / len(own) <= 0.98, name


@pytest.mark.parametrize(("method", "error"), [("exhaustive", 1e-9), ("sampled", 0.025)])
def test_published_phenotypes(corpus, method, error):
    for name, entry in json.loads((corpus / "expected-updates.json").read_text()).items():
        model, right = boolmodels.load(corpus / "bnet" / f"{name}.bnet"), entry["synchronous"]
        options = {"outputs": entry["outputs"], "fragility": False}
        free = boolmodels.analyze(model, method, **options)
        alike = boolmodels.analyze(model, method, inputs="held", same="phenotype", **options)
        weights = {tuple(p.values.values()): float(p.weight.value) for p in free.phenotypes}
        expected = {tuple(fates): weight for fates, weight in right["phenotypes"]}
        assert dict.fromkeys(expected, 0) | weights == pytest.approx(expected, abs=error), name
        curves = {"pret": free.pret, "held": free.held or free.pret, "same_phenotype": alike.pret}
        for key, curve in curves.items():
            assert list(map(float, curve)) == pytest.approx(right[key], abs=error), (name, key)


@pytest.mark.parametrize(("method", "error"), [("exhaustive", 1e-9), ("sampled", 0.025)])
def test_published_models_with_levels(corpus, method, error):
    for name, entry in json.loads((corpus / "expected-levels.json").read_text()).items():
        model, right = boolmodels.load(corpus / "levels" / f"{name}.sbml"), entry["synchronous"]
        result = boolmodels.analyze(model, method)
        assert list(map(float, result.pret)) == pytest.approx(right["pret"], abs=error), name
        if result.exact:
            assert result.attractor_count == right["attractor_count"], name
            expected = sorted(right["attractors"], key=lambda pair: (-pair[1], pair[0]))
            for attractor, pair in zip(result.attractors, expected, strict=False):
                assert [attractor.length, float(attractor.weight)] == pytest.approx(pair, abs=error)
