import random
from fractions import Fraction

import pytest
from hypothesis import given

from boolmodels import loads
from boolmodels.compiler import compile as compiler
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Table
from boolmodels.engines.base.updates import successor
from boolmodels.errors import OptionError
from boolmodels.model.algebra import bit_vectors
from boolmodels.model.expressions import And, Not, Or, Threshold, Var
from boolmodels.model.model import Model
from tests.reference import Reference, evaluate
from tests.strategies import models


@pytest.mark.parametrize("widest_table", [0, 16], ids=["wires", "tables"])
@given(model=models())
def test_tables_mean_what_the_rules_say(widest_table, model):
    for fix in ({}, {"x0": 1}, {"x0": 0}):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(compiler, "MAX_TABULATED", widest_table)
            network = compile_model(model, fix)
        steps = {
            network.spell(state): network.spell(successor(network, state))
            for state in range(2 ** len(network))
        }
        assert steps == Reference(model, fix).successor


def test_a_weighted_sum_of_80_inputs():
    rng = random.Random(1)
    names = [f"x{i}" for i in range(80)]
    weights = tuple(Fraction(rng.randint(-99, 99), 10) for _ in names)
    rule = Threshold(tuple(map(Var, names)), weights, ">=", sum(weights) / 2)
    network = compile_model(Model("wide", {name: Var(name) for name in names} | {"y": rule}))
    assert max(len(table.inputs) for table in network.wires) == 2
    for state in (rng.getrandbits(80) for _ in range(100)):
        values = {name: state >> i & 1 for i, name in enumerate(names)}
        assert successor(network, state) >> 80 == evaluate(rule, values)


def test_depth_is_no_obstacle():
    rule = Var("A")
    for _ in range(20_001):
        rule = Not(And((rule, rule)))
    assert compile_model(Model("deep", {"A": rule})).rules == (((0,), 0b01),)


def test_inputs_without_effect_are_dropped():
    a, b = Var("A"), Var("B")
    network = compile_model(Model("absorbed", {"A": Or((a, And((a, b)))), "B": a}))
    assert network.regulators == ((0,), (0,))


def test_the_core_leaves_out_chains_of_outputs():
    rules = {"out2": Var("out1"), "A": Var("B"), "out1": Var("A"), "B": Not(Var("A"))}
    core = feedback_core(compile_model(Model("tail", rules)))
    assert (core.network.nodes, core.members, core.delay) == (("A", "B"), (1, 3), 2)


def test_fix_wins_over_the_input_mode():
    model = Model("m", {"A": Var("A"), "B": Var("B"), "C": Var("A")})
    assert compile_model(model, {"A": 1}, "off").fixed == {"A": True, "B": False}


def test_fixing_an_unknown_node_suggests_a_name():
    with pytest.raises(OptionError, match="did you mean `Cdh1`"):
        compile_model(Model("m", {"Cdh1": Var("Cdh1")}), {"cdh1": 0})


@pytest.mark.parametrize(
    ("text", "outputs"),
    [
        ("input A, Idle\nB = A\nC = B or C", ["C"]),
        ("A = B\nB = A", []),
        ("input A\nx[i] = A for i in 1..8", [f"x[{i}]" for i in range(1, 9)]),
        ("input A\nx[i] = A for i in 1..9", []),
        ("input A\nB = A\noutput A", ["A"]),
    ],
)
def test_outputs_are_declared_or_guessed(text, outputs):
    assert [output.name for output in compile_model(loads(text)).outputs] == outputs


def test_each_table_of_two_inputs_applied_to_its_columns_is_itself():
    columns = {4: 0b1010, 7: 0b1100}
    applied = [Table((4, 7), bits).applied(columns, bit_vectors(4)) for bits in range(16)]
    assert applied == list(range(16))
