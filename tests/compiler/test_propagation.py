"""Frozen nodes, and the network that is left of them."""

from itertools import product
from unittest import mock

import pytest
from hypothesis import given, settings

import boolmodels
from boolmodels.compiler import compile as compiler
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.propagation import frozen_values, settled
from boolmodels.model.algebra import bit_vectors
from boolmodels.studies.structure.relevance import relevant_components
from tests.strategies import models


def images(network, values):
    states = product(*([0, 1] if value is None else [int(value)] for value in values))
    return [network.evaluate(network.rules, state, bit_vectors(1)) for state in states]


@pytest.mark.parametrize("tabulated", [0, 16])
@settings(max_examples=40)
@given(model=models())
def test_propagation_is_repeated_substitution(model, tabulated):
    with mock.patch.object(compiler, "MAX_TABULATED", tabulated):
        network = compile_model(model)
    expected = [None] * len(network)
    for _ in network.nodes:
        columns = map(set, zip(*images(network, expected), strict=True))
        expected = [bool(*column) if len(column) == 1 else None for column in columns]
    assert frozen_values(network) == expected

    rest = settled(network, expected)
    assert images(rest, expected) == images(network, expected)
    assert all(expected[source] is None for sources in rest.regulators for source in sources)
    assert all(len(wire.inputs) == 2 for wire in rest.wires)


def test_an_assumed_value_wins_over_the_rule():
    network = compile_model(boolmodels.loads("a = 0\nb = a or c\nc = not c"))
    assert frozen_values(network, {0: True}) == [True, True, None]


def test_nodes_behind_all_loops_are_not_relevant():
    regulators = {1: [1], 2: [1, 3], 3: [2], 4: [3, 7], 7: [7], 9: []}
    assert relevant_components(regulators) == [[1, 2, 3], [7]]
