"""One suite for every exact path, held to the plain reference."""

from hypothesis import given

from boolmodels import analyze
from tests.reference import Reference
from tests.strategies import models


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


@given(model=models())
def test_random_models(model):
    assert_matches(analyze(model), Reference(model))
