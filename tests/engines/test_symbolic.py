from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from boolmodels.compiler.compile import compile_model
from boolmodels.engines.census import Basin
from boolmodels.engines.options import Options, silent
from boolmodels.engines.symbolic.engine import symbolic_census
from boolmodels.model import expressions as e
from boolmodels.model.model import Model
from tests.reference import Reference
from tests.strategies import models


@st.composite
def models_with_inputs(draw):
    model = draw(models())
    inputs = draw(st.sets(st.sampled_from(model.nodes), max_size=3))
    return Model("random", dict(model.rules) | {node: e.Var(node) for node in inputs})


def reference_basins(reference):
    basins = []
    for cycle, states in reference.basins.items():
        pairs = [0] * (reference.n + 1)
        for state in cycle:
            for other in states:
                pairs[(int(state, 2) ^ int(other, 2)).bit_count()] += 1
        smallest = min(int(state[::-1], 2) for state in cycle)
        basins.append(Basin(smallest, len(cycle), len(states), pairs))
    return sorted(basins, key=lambda basin: (-basin.size, basin.length, basin.state))


def check_against_reference(model, top):
    reference = Reference(model)
    basins = reference_basins(reference)
    network = compile_model(model)
    watched = {basin.state: basin for basin in basins[-2:]}

    census = symbolic_census(network, Options(top=top), watched, silent)
    assert census.attractor_count == len(basins)
    assert list(census.basins) == basins[:top]
    assert census.watched == watched
    assert census.squared_sizes == sum(basin.size**2 for basin in basins)
    assert list(census.pairs) == [
        sum(Fraction(basin.size * basin.pairs[d], basin.length) for basin in basins)
        for d in range(reference.n + 1)
    ]
    assert [flip / 2**reference.n for flip in census.flips] == list(reference.fragility().values())

    plain = symbolic_census(network, Options(top=top, pret=False), (), silent)
    assert list(plain.basins) == [basin._replace(pairs=None) for basin in basins[:top]]
    assert (plain.squared_sizes, plain.pairs, plain.flips) == (census.squared_sizes, None, None)


@given(models_with_inputs(), st.sampled_from([1, 3, 200]))
def test_agrees_with_the_reference(model, top):
    check_against_reference(model, top)
