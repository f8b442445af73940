from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler.clamping import behind_outputs, clamped
from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base.updates import successor
from tests.strategies import rich_models


@given(rich_models(), st.data())
def test_clamping_gives_what_compiling_gives(model, data):
    model = replace(model, states={"Start": frozenset(["x0"])})
    nodes = data.draw(st.sets(st.sampled_from(model.nodes)))
    fix = {node: data.draw(st.integers(0, model.highest(node))) for node in sorted(nodes)}
    assert clamped(compile_model(model), fix) == compile_model(model, fix)


def test_a_wide_rule_is_clamped_and_cut_off():
    names = [f"n{i}" for i in range(20)]
    lines = [*(f"input {name}" for name in names), f"Wide = n0 and ({' + '.join(names)} >= 3)"]
    network = compile_model(boolmodels.loads("\n".join(lines)))
    mutant = clamped(network, {"n0": 1, "n1": 1})
    assert [successor(mutant, state) >> 18 for state in (0, 1, 1 << 17)] == [0, 1, 1]
    assert behind_outputs(clamped(network, {"n0": 0})).nodes == ("Wide",)
