"""What a network says of its nodes and states, where these meet clamps, levels and wires."""

from dataclasses import replace

import pytest

from boolmodels import OptionError, loads
from boolmodels.compiler.clamping import clamped, upstream_of_outputs
from boolmodels.compiler.compile import MOST_GUESSED_OUTPUTS, compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Output, Table
from boolmodels.compiler.states import parse_state
from boolmodels.compiler.tables import readable_rule
from boolmodels.compiler.wide_rules import remaining_rule, wide_nodes
from boolmodels.compiler.wiring import independent_parts
from boolmodels.model.expressions import Var
from boolmodels.model.names import split_names
from tests.reference import evaluate

CELL = loads("input S, T\nX: 0..2 = 2 if S else 0\nstate Rest = {}\nstate Hit = {S, X=2}")
NAMES = [f"x{i}" for i in range(20)]


def wide(rule):
    """Twenty inputs, and a last node whose rule is too wide for one table."""
    return compile_model(loads(f"input {', '.join(NAMES)}\nY = {rule}"))


def test_a_fixed_input_is_no_input_and_takes_the_states_that_disagree():
    for network in compile_model(CELL, {"S": 1}), clamped(compile_model(CELL), {"S": 1}):
        assert (network.inputs, network.space.size) == (("T",), 6)
        assert {name: network.space.spell(s) for name, s in network.states.items()} == {"Hit": "02"}


def test_held_inputs_cannot_be_flipped():
    assert [len(compile_model(CELL, inputs=mode).flippable) for mode in ("free", "held")] == [3, 1]


def test_outputs_are_guessed_up_to_the_limit():
    for count, guessed in (MOST_GUESSED_OUTPUTS,) * 2, (MOST_GUESSED_OUTPUTS + 1, 0):
        model = loads(f"input S\ny[i] = S for i in 1..{count}")
        assert len(compile_model(model).outputs) == guessed


def test_inputs_that_nothing_reads_make_one_part():
    assert independent_parts(compile_model(loads("input A, B\nC = not C"))) == [[0, 1], [2]]
    assert independent_parts(compile_model(loads("input A\nC = not C"))) == [[0], [1]]


def test_wires_are_not_taken_for_nodes():
    network = wide(" xor ".join(NAMES))
    assert wide_nodes(network) == {20}
    assert network.regulators[20] == tuple(range(20))
    assert upstream_of_outputs(network) == (*NAMES, "Y")
    mutant = clamped(network, {"x0": 1})
    assert mutant.regulators[19] == tuple(range(19))


def test_a_wide_rule_keeps_just_the_regulators_with_an_effect():
    network = wide(f"({' xor '.join(NAMES[1:])}) and (x0 or x1 or not (x0 and x2))")
    assert sorted(remaining_rule(network, 20, ()).inputs) == list(range(1, 20))


@pytest.mark.parametrize(
    ("state", "spelled"),
    [
        ("Hit", "02"),
        ("S,T", "10"),
        ("S=1,X=2", "02"),
        ({"X": 1}, "01"),
        ([1, 2], "12"),
        (["T"], "10"),
    ],
)
def test_the_forms_of_a_state(state, spelled):
    network = compile_model(CELL, {"S": 1})
    assert network.space.spell(parse_state(state, CELL, network.space)) == spelled


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ("T=50%", "more than one state"),
        ("X=3", "levels are 0..2"),
        ([2, 2], "0 or 1"),
        (["T", 1], "this list"),
        ([1, None], "this list"),
    ],
)
def test_what_is_no_state(state, cause):
    with pytest.raises(OptionError, match=cause):
        parse_state(state, CELL, compile_model(CELL, {"S": 1}).space)


def test_digits_that_also_name_a_node_are_a_state_only_if_they_can_be():
    model = loads('input "10", "12"')
    space = compile_model(model).space
    spelled = [space.spell(parse_state(text, model, space)) for text in ("10", "12")]
    assert spelled == ["10", "01"]


def test_a_name_with_a_comma_among_others():
    assert split_names("A,B,C,D", {"A", "B,C", "D"}) == ["A", "B,C", "D"]


def test_a_table_that_reads_a_node_and_the_first_wire():
    """Y = Y xor (A and B), and the output is the wire alone."""
    plain = compile_model(loads("input A, B, Y"))
    network = replace(
        plain,
        rules=(*plain.rules[:2], Table((2, 3), 0b0110)),
        wires=(Table((0, 1), 0b1000),),
        outputs=(Output("Both", (Table((3,), 0b10),)),),
    )
    assert (wide_nodes(network), upstream_of_outputs(network)) == ({2}, ("A", "B"))
    assert feedback_core(network).network.regulators[2] == (0, 1, 2)
    assert clamped(network, {"A": 0}).rules[1] == Table((1,), 0b10)
    assert clamped(network, {"A": 1, "B": 1}).rules[0] == Table((0,), 0b01)


def test_every_table_of_three_nodes_reads_back_as_a_rule():
    for bits in range(256):
        if any(
            all(bits >> row & 1 == bits >> (row ^ flip) & 1 for row in range(8))
            for flip in (1, 2, 4)
        ):
            continue  # a table has no input without an effect
        rule = readable_rule(Table((0, 1, 2), bits), list(map(Var, "ABC")))
        rows = ({name: row >> at & 1 for at, name in enumerate("ABC")} for row in range(8))
        assert sum(evaluate(rule, values) << row for row, values in enumerate(rows)) == bits
