"""The Boolean coding of levels, against the reference that works on levels directly."""

from itertools import product

from hypothesis import given

from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base.updates import successor
from boolmodels.model import logic
from boolmodels.model.algebra import bit_vectors
from tests.reference import Reference, evaluate
from tests.strategies import rich_models


@given(rich_models(max_nodes=4))
def test_bits_step_as_the_levels_do(model):
    for fix in ({}, {"x0": model.highest("x0") - 1}):
        network, reference = compile_model(model, fix), Reference(model, fix)
        space = network.space
        assert (list(space.nodes), space.size) == (reference.nodes, len(reference.states))
        for state, following in reference.successor.items():
            bits = space.encode(state)
            assert space.spell(bits) == state
            assert successor(network, bits) == space.encode(following)
            values = list(map(int, network.spell(bits)))
            for output in network.outputs:
                level = sum(network.evaluate(output.thresholds, values, bit_vectors(1)))
                [fate] = reference.phenotype([state], [output.name])
                assert level == int({"on": 1, "off": 0}.get(fate, fate))


@given(rich_models(max_nodes=3))
def test_questions_about_rules_with_levels(model):
    ranges = [range(model.highest(node) + 1) for node in model.nodes]
    states = [dict(zip(model.nodes, levels, strict=True)) for levels in product(*ranges)]
    first = model.target("x0")
    for rule in map(model.target, model.nodes):
        targets = [evaluate(rule, state) for state in states]
        assert [logic.value_at(rule, state) for state in states] == targets
        assert logic.constant_value(rule) == (targets[0] if len(set(targets)) == 1 else None)
        if (found := logic.counterexample(first, rule)) is None:
            assert targets == [evaluate(first, state) for state in states]
        else:
            assert evaluate(first, found) != evaluate(rule, found)
        for node, effect in logic.effects(rule).items():
            below = [state for state in states if state[node] < model.highest(node)]
            steps = {evaluate(rule, s | {node: s[node] + 1}) - evaluate(rule, s) for s in below}
            assert (max(steps) > 0) == (effect in ("activates", "both"))
            assert (min(steps) < 0) == (effect in ("inhibits", "both"))
