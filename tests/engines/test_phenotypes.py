"""Phenotypes, conditions and influences from rows of attractors or runs."""

import numpy as np
import pytest
from hypothesis import given

from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base.outcomes import exact_outcomes
from boolmodels.engines.base.phenotypes import relevant_inputs
from tests.outcomes import assert_outcomes
from tests.reference import AsynchronousReference, Reference
from tests.strategies import rich_models


@pytest.mark.parametrize("scheme", [Reference, AsynchronousReference])
@given(model=rich_models(max_nodes=4))
def test_outcomes_of_the_attractors(scheme, model):
    network, reference = compile_model(model), scheme(model)
    inputs = relevant_inputs(network)
    shown = [reference.phenotype(attractor, model.outputs) for attractor in reference.weights]
    fates = sorted(set(shown))
    levels = [[reference.values(min(a))[node] for node in inputs] for a in reference.weights]
    masses = [sum(ends.values()) for ends in reference.ends.values()]
    outcomes = exact_outcomes(
        network,
        inputs,
        fates,
        np.array(levels, dtype=np.uint8),
        np.array([fates.index(kind) for kind in shown]),
        np.array(masses, dtype=np.int64 if scheme is Reference else np.float64),
    )
    assert_outcomes(outcomes, reference, list(model.outputs))
