"""Phenotypes, held inputs and levels in the symbolic engine."""

import json
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler import compile as compiler
from boolmodels.engines.base import tuning
from boolmodels.model import expressions as e
from tests.outcomes import assert_outcomes
from tests.reference import Reference
from tests.strategies import rich_models

pytest.importorskip("oxidd")

modes = {
    "inputs": st.sampled_from(["free", "held"]),
    "same": st.sampled_from(["attractor", "phenotype"]),
}


def check(model, inputs="free", same="attractor", fix=None, top=2000):
    result = boolmodels.analyze(model, "symbolic", inputs=inputs, same=same, fix=fix, top=top)
    reference, outputs = Reference(model, fix), list(model.outputs)
    held, alike = inputs == "held", outputs if same == "phenotype" else None
    assert_outcomes(result.outcomes, reference, outputs)
    assert result.attractor_count == len(reference.basins)
    assert result.plateau.value == sum(weight**2 for weight in reference.weights.values())
    assert list(result.pret) == reference.pret(held, alike)
    if result.network.inputs and not held:
        assert list(result.held) == reference.pret(True, alike)
    returns = reference.fragility(alike)
    assert {node: p.value for node, p in result.fragility.items()} == {
        node: returns[node] for node in result.network.flippable
    }
    ranks = sorted((-len(basin), len(cycle)) for cycle, basin in reference.basins.items())
    assert [(-a.basin_size, a.length) for a in result.attractors] == ranks[:top]
    for attractor in result.attractors[:20]:
        cycle = frozenset(attractor.walk())
        assert attractor.weight == reference.weights[cycle]
        assert list(attractor.pret) == reference.pret_of(cycle, held, alike)


@st.composite
def side_by_side(draw):
    """Two models, and perhaps an output that reads both."""
    first, second = draw(rich_models(max_nodes=2)), draw(rich_models(max_nodes=3, levels=False))

    def renamed(exprs):
        return {
            f"y{name}": e.substitute(expr, lambda node, _: e.Var(f"y{node}"))
            for name, expr in exprs.items()
        }

    joint = {"Joint": e.Xor((e.Var("x0"), e.Var("yx0")))} if draw(st.booleans()) else {}
    outputs = renamed(second.outputs) | dict(first.outputs) | joint
    return replace(first, rules={**first.rules, **renamed(second.rules)}, outputs=outputs)


@settings(max_examples=70)
@given(model=rich_models(max_nodes=4), **modes)
def test_models_with_levels_inputs_and_outputs(model, inputs, same):
    check(model, inputs, same)


@settings(max_examples=25)
@given(model=side_by_side(), **modes)
def test_independent_parts(model, inputs, same):
    check(model, inputs, same)


@settings(max_examples=25)
@given(model=rich_models(max_nodes=4), top=st.integers(0, 3), **modes)
def test_wires_small_batches_and_short_lists(model, top, inputs, same):
    with (
        mock.patch.object(compiler, "MAX_TABULATED", 0),
        mock.patch.object(tuning, "WIDEST_RECODED_TABLE", 0),
        mock.patch.object(tuning, "BASINS_AT_ONCE", 0),
        mock.patch.object(tuning, "FEW_SORTED_ATTRACTORS", 0),
    ):
        check(model, inputs, same, top=top)


@settings(max_examples=40)
@given(model=rich_models(max_nodes=4), top=st.integers(0, 3), **modes)
def test_in_the_compiled_store(model, top, inputs, same):
    with (
        mock.patch.object(tuning, "WORK_BEFORE_KERNELS", 0),
        mock.patch.object(tuning, "FEW_SORTED_ATTRACTORS", 0),
    ):
        check(model, inputs, same, top=top)


@pytest.mark.parametrize("inputs", ["free", "held"])
@pytest.mark.parametrize("same", ["attractor", "phenotype"])
def test_a_node_that_a_clamp_makes_steady_is_no_input(inputs, same):
    rules = "input a\ninput u\nb = a or b\nc = b and (c or u)\nd = c xor u\noutput d"
    check(boolmodels.loads(rules), inputs, same, fix={"a": 0})


def test_followers_of_a_cycle_keep_their_delays():
    rules = "input u\na = u and not a\nb = a\nc = b\nsame = a xor c\napart = a xor b"
    check(boolmodels.loads(f"{rules}\noutput same, apart, c"))


def test_sixty_inputs_of_which_two_decide():
    others = " xor ".join(f"u[{i}]" for i in range(60))
    model = boolmodels.loads(
        f"u[i] = u[i] for i in 0..59\nlatch = latch and ({others})\n"
        "switch = u[3] and (switch or u[7])\noutput Death = switch\noutput Held = latch and 0"
    )
    result = boolmodels.analyze(model)
    assert result.exact
    assert [p.weight.value for p in result.phenotypes] == [Fraction(5, 8), Fraction(3, 8)]
    assert {tuple(c.inputs.items()): c.weights[1].value for c in result.conditions} == {
        (("u[3]", 0),): 0,
        (("u[3]", 1), ("u[7]", 0)): Fraction(1, 2),
        (("u[3]", 1), ("u[7]", 1)): 1,
    }
    assert [w.value for w in result.influences["u[3]"]["Death"]] == [0, Fraction(3, 4)]


def test_conditions_of_a_parity_are_too_many_but_its_influences_are_not():
    parity = " xor ".join(f"u[{i}]" for i in range(40))
    model = boolmodels.loads(f"u[i] = u[i] for i in 0..39\nout = u[0] and ({parity})")
    result = boolmodels.analyze(model)
    assert result.exact
    assert result.conditions is None
    assert [w.value for w in result.influences["u[0]"]["out"]] == [0, Fraction(1, 2)]


def test_a_guessed_output_never_costs_the_exact_answer():
    every = " and ".join(f"a[{i}]" for i in range(24))
    switches = "a[i] = a[i] and b[i] for i in 0..23\nb[i] = a[i] for i in 0..23"
    result = boolmodels.analyze(boolmodels.loads(f"{switches}\nout = {every}"))
    assert (result.exact, result.attractor_count, result.outputs) == (True, 2**24, ())
    assert "--outputs out" in result.notes[0]


def test_all_attractors_are_listed_or_a_note_says_that_they_are_not(monkeypatch):
    parity = " xor ".join(f"u[{i}]" for i in range(11))
    model = boolmodels.loads(f"latch = latch and ({parity})\nu[i] = u[i] for i in 0..10")
    result = boolmodels.analyze(model, "symbolic", top="all")
    assert len({a.states[0] for a in result.attractors}) == result.attractor_count == 3 * 2**10
    assert not result.notes

    monkeypatch.setattr(tuning, "MOST_LISTED_LEVELS", 20_000)
    result = boolmodels.analyze(model, "symbolic", top="all")
    assert (len(result.attractors), result.listed_weight) == (1000, Fraction(2000, 4096))
    assert "too many to list" in result.notes[0]


def close(values):
    return pytest.approx(values, abs=1e-9)


def assert_attractors(result, expected):
    assert result.attractor_count == expected["attractor_count"]
    found = sorted((-round(float(a.weight), 10), a.length) for a in result.attractors)
    wanted = sorted((-weight, length) for length, weight in expected["attractors"])
    assert [weight for weight, _ in found[: len(wanted)]] == close([w for w, _ in wanted])
    assert list(map(float, result.pret)) == close(expected["pret"])


def test_published_phenotypes_and_curves(corpus):
    for name, entry in json.loads((corpus / "expected-updates.json").read_text()).items():
        model, expected = boolmodels.load(corpus / "bnet" / f"{name}.bnet"), entry["synchronous"]
        result = boolmodels.analyze(model, "symbolic", outputs=entry["outputs"])
        assert_attractors(result, expected)
        weights = {tuple(p.values.values()): float(p.weight.value) for p in result.phenotypes}
        assert weights == close({tuple(fates): w for fates, w in expected["phenotypes"]}), name
        assert list(map(float, result.held or result.pret)) == close(expected["held"]), name
        alike = boolmodels.analyze(
            model, "symbolic", outputs=entry["outputs"], inputs="held", same="phenotype"
        )
        assert list(map(float, alike.pret)) == close(expected["same_phenotype"]), name


def test_published_models_with_levels(corpus):
    for name, entry in json.loads((corpus / "expected-levels.json").read_text()).items():
        model = boolmodels.load(corpus / "levels" / f"{name}.sbml")
        assert_attractors(boolmodels.analyze(model, "symbolic"), entry["synchronous"])
