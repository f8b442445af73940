"""Enumeration without NumPy. `test_exact_engines.py` holds its curves to the reference too."""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.engines.exact.enumeration import engine, tiny
from boolmodels.report.analysis.data import analysis_data
from boolmodels.studies.random.generators import loop, random_model
from tests.outcomes import assert_outcomes
from tests.reference import Reference
from tests.strategies import rich_models


def in_python(model, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tiny, "pays", lambda states: True)
        patch.delattr(engine, "enumerated")
        return boolmodels.analyze(model, **options)


@given(model=rich_models(max_nodes=6, levels=False), inputs=st.sampled_from(["free", "held"]))
def test_phenotypes_match_the_reference(model, inputs):
    if model.outputs:
        assert_outcomes(in_python(model, inputs=inputs), Reference(model), list(model.outputs))


@given(
    model=rich_models(max_nodes=7, levels=False),
    inputs=st.sampled_from(["free", "held", "on"]),
    pret=st.booleans(),
)
def test_a_result_does_not_show_which_way_was_taken(model, inputs, pret):
    own = in_python(model, inputs=inputs, pret=pret)
    assert analysis_data(own) == analysis_data(boolmodels.analyze(model, inputs=inputs, pret=pret))


def test_a_state_may_fill_its_sixteen_bits():
    model = random_model(16, 5, seed=1)
    assert analysis_data(in_python(model)) == analysis_data(boolmodels.analyze(model))


def test_many_states_on_cycles_are_left_to_numpy(monkeypatch):
    assert in_python(loop(8)).attractor_count == 36  # the binary necklaces
    monkeypatch.setattr(tiny, "pays", lambda states: True)
    assert boolmodels.analyze(loop(12)).attractor_count == 352


def test_a_process_that_goes_on_analysing_turns_to_numpy(monkeypatch):
    monkeypatch.setattr(tiny, "_visited", 0)
    assert not tiny.pays(2)
    monkeypatch.delitem(sys.modules, "numpy")
    assert [tiny.pays(tuning.TINY_STATES // 3 - 1) for _ in range(4)] == [True] * 3 + [False]
