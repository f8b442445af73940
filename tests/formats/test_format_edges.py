"""Constants, bounds out of reach and parts left out, in the readers and writers."""

from fractions import Fraction
from itertools import product

import pytest

from boolmodels import dumps, loads
from boolmodels.formats.common.plain_logic import plain_logic
from boolmodels.formats.common.sums import SumAtLeast
from boolmodels.model.expressions import FALSE, TRUE, And, Not, Or, Threshold, Var, Xor
from tests.formats.support import dynamics, mistakes
from tests.formats.test_levels import ginml, value
from tests.formats.test_maboss import network
from tests.formats.test_xml_formats import OFF, ONE, TWO, ZERO, A, B, apply, sbml, term
from tests.reference import COMPARISONS, evaluate

X, Y = Var("X"), Var("Y")
RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}


def table(rule, names):
    states = product((0, 1), repeat=len(names))
    return [evaluate(rule, dict(zip(names, state, strict=True))) for state in states]


@pytest.mark.parametrize(("relation", "sign"), RELATIONS.items())
def test_each_relation_of_mathml_over_a_sum_and_over_a_chain(relation, sign):
    holds, states = COMPARISONS[sign], list(product((0, 1), repeat=2))
    for operands, expected in (
        ((apply("plus", A, B), ONE), [holds(a + b, 1) for a, b in states]),
        ((A, B, ONE), [holds(a, b) and holds(b, 1) for a, b in states]),
        ((ONE, TWO), [holds(1, 2)] * 4),
    ):
        model = loads(sbml(OFF + term(apply(relation, *operands))))
        assert table(model.rules["a"], "ab") == expected


@pytest.mark.parametrize(("number", "meant"), [(ZERO, "b"), (ONE, "1")])
def test_a_number_of_mathml_as_a_condition(number, meant):
    model = loads(sbml(OFF + term(apply("or", number, B))))
    assert dynamics(model) == dynamics(loads(f"a = {meant}\ninput b"))


def test_a_number_in_two_parts_is_not_read_as_its_first():
    half = '<cn type="rational">1<sep/>2</cn>'
    [(_, message)] = mistakes(sbml(OFF + term(apply("geq", B, half))))
    assert "not a level" in message


def test_two_transitions_are_joined_only_if_both_default_to_zero():
    text = sbml(OFF + term(B))
    first = text[text.index("<transition>") : text.index("</listOfTransitions>")]
    second = first.replace(term(B), term(A))
    assert table(loads(text.replace(first, first + second)).rules["a"], "ab") == [0, 1, 1, 1]
    neither = term(apply("not", apply("or", A, B)), level=0)
    inverted = first.replace(OFF + term(B), OFF.replace("0", "1") + neither)
    assert "`a`" in mistakes(text.replace(first, first + inverted))[0][1]


def test_a_species_cannot_stand_twice():
    species = '<qualitativeSpecies id="b"/>'
    [(_, message)] = mistakes(sbml(OFF + term(B)).replace(species, species * 2))
    assert "id" in message


def test_a_ginsim_node_without_a_maximum_has_the_levels_that_it_names():
    assert loads(ginml(value(2, "S")).replace(' maxvalue="2"', "")).levels == {"S": 3, "T": 2}


@pytest.mark.parametrize("end", ['from="S"', 'to="T"'])
def test_a_ginsim_edge_with_an_unknown_end(end):
    text = ginml("", "1").replace(end, end[:-2] + 'U"')
    assert [message for _, message in mistakes(text)] == ["`U` is not a node of this graph"]


@pytest.mark.parametrize(("logic", "meant"), [("A && 1", "A"), ("A && 0", "0"), ("A || 2.5", "1")])
def test_a_number_in_the_logic_of_maboss(logic, meant):
    model = loads(network(f"logic = {logic};"), file="model.bnd")
    assert dynamics(model) == dynamics(loads(f"input A\nB = B\nX = {meant}"))


@pytest.mark.parametrize("comparison", COMPARISONS)
def test_a_sum_with_constants_as_plain_logic_for_every_bound(comparison):
    weights = tuple(map(Fraction, (2, -1, 3, 1)))
    for bound in range(8):
        rule = Threshold((X, Not(Y), TRUE, FALSE), weights, comparison, Fraction(bound))
        assert table(plain_logic("Z", rule), "XY") == table(rule, "XY")


def test_a_sum_of_one_term_is_that_term_only_within_its_reach():
    found = [SumAtLeast([(Fraction(1), X)], Fraction(bound), False).formula() for bound in range(3)]
    assert found == [TRUE, X, FALSE]


def test_only_an_undecided_sum_of_nodes_is_left_to_a_format_to_count():
    def counts(terms, bound):
        return SumAtLeast([(Fraction(1), t) for t in terms], Fraction(bound), False).counts_nodes

    assert [counts((X, Not(Y)), bound) for bound in range(4)] == [False, True, True, False]
    assert not counts((X, And((X, Y))), 1)


def test_an_or_and_a_parity_in_plain_logic():
    rule = Or((Xor((X, Y, TRUE)), Xor((X, Var("Z")))))
    assert table(plain_logic("W", rule), "XYZ") == table(rule, "XYZ")


def test_a_chain_that_is_halved_keeps_its_meaning():
    """Over 18 nodes, so that no truth table takes the place of the halves."""
    lets = [f"let c{i} = (c{i - 1} and x{i}) or (not c{i - 1} and not x{i})" for i in range(1, 18)]
    names = [f"x{i}" for i in range(18)]
    model = loads("\n".join([f"input {', '.join(names)}", "let c0 = x0", *lets, "Y = c17"]))
    written = loads(dumps(model, "bnet")).rules["Y"]
    for on in [], ["x0"], ["x17"], ["x3", "x12"], names[::2], names:
        # Each link is an equivalence, which is a parity and a negation.
        assert evaluate(written, {n: int(n in on) for n in names}) == (len(on) + len(lets)) % 2
