"""SBML-qual and GINsim."""

import pytest

from boolmodels.formats.reading import load, loads
from tests.formats.support import SAMPLES, assert_is_toy, dynamics, mistakes, remarks

SBML = (SAMPLES / "toy.sbml").read_text()
GINML = (SAMPLES / "toy.ginml").read_text()
SPECIES_C = '<qual:qualitativeSpecies qual:id="C" qual:constant="false"/>'


def sbml(terms, attributes=""):
    """Species a and b, and one transition that sets a."""
    return f"""<sbml><model><listOfQualitativeSpecies>
        <qualitativeSpecies id="a" {attributes}/><qualitativeSpecies id="b"/>
        </listOfQualitativeSpecies><listOfTransitions><transition>
        <listOfInputs><input id="in" qualitativeSpecies="b"/></listOfInputs>
        <listOfOutputs><output qualitativeSpecies="a"/></listOfOutputs>
        <listOfFunctionTerms>{terms}</listOfFunctionTerms>
        </transition></listOfTransitions></model></sbml>"""


def term(math, level=1):
    return f'<functionTerm resultLevel="{level}"><math>{math}</math></functionTerm>'


def apply(operator, *arguments):
    return f"<apply><{operator}/>{''.join(arguments)}</apply>"


A, B, OFF = "<ci>a</ci>", "<ci>b</ci>", '<defaultTerm resultLevel="0"/>'
ZERO, ONE, TWO = (f"<cn>{n}</cn>" for n in range(3))


@pytest.mark.parametrize(
    ("math", "meant"),
    [
        (B, "b"),
        ("<true/>", "1"),
        (f"<apply>{apply('eq', B, ONE)}</apply>", "b"),
        (apply("gt", ONE, B), "not b"),
        (apply("geq", B, ZERO), "1"),
        (apply("eq", B, "<cn>1.0</cn>"), "b"),
        (apply("eq", B, "<false/>"), "not b"),
        (apply("lt", A, B), "b and not a"),
        (apply("leq", A, B), "b or not a"),
        (apply("or", apply("and"), B), "b"),
        (apply("neq", apply("not", A), B), "not (a xor b)"),
        (apply("xor", A, B, "<true/>"), "not (a xor b)"),
        (apply("implies", A, B), "not a or b"),
        (apply("times", A, B), "a and b"),
        (apply("gt", apply("minus", A, apply("times", B, TWO)), apply("minus", TWO)), "a or not b"),
    ],
)
def test_mathml(math, meant):
    assert dynamics(loads(sbml(OFF + term(math)))) == dynamics(loads(f"a = {meant}\ninput b"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sbml(OFF + term("")), "the formula of `a` is empty"),
        (sbml(OFF + term(apply("and"))), "the formula of `a` is empty"),
        (sbml(OFF + '<functionTerm resultLevel="1"/>'), "the formula of `a` is empty"),
        (sbml(OFF + term("<ci>c</ci>")), "names `c`"),
        (sbml(OFF + term(apply("geq", B, "<ci>in</ci>"))), "has no threshold"),
        (sbml(OFF + term(apply("leq", B))), "uses `leq`"),
        (sbml(OFF + term(apply("sin", B))), "uses `sin`"),
        (sbml(OFF + term(apply("plus", A, B))), "a number where a condition belongs"),
        (sbml(OFF + term(f"<apply><csymbol>delay</csymbol>{B}{ONE}</apply>")), "time delays"),
        (sbml(OFF + term(A) + term(B, level=0)), "both 0 and 1"),
        (sbml(OFF + term(B, level=2), 'maxLevel="1"'), "`a` has the level `2`, outside 0 to 1"),
        (sbml(OFF, 'name="p53" maxLevel="10"'), "`p53` (id `a`) has the level `10`"),
        (sbml(""), "the rule of `a` is unspecified"),
        (SBML.replace("assignmentLevel", "production", 1), "Petri net"),
        (SBML.replace('Species="D"', 'Species="F"'), "unknown species `F`"),
        (SBML.replace(SPECIES_C, SPECIES_C * 2), "the id `C` of another"),
        (SBML[:900], "not well-formed XML"),
        ("<sbml><model><listOfReactions/></model></sbml>", "no qualitative species"),
        ("<html></html>", "not one SBML or GINsim model"),
        (GINML.replace('A:B" val="1"', 'A:B" val="2"'), "`B` has the level `2`"),
        (GINML.replace('"1:positive"', '"2:positive"'), "threshold `2`, which `B` lacks"),
        (GINML.replace('str="!B"', 'str="B#2"'), "`B#2` is no edge"),
        (GINML.replace('str="!B"', 'str="!F"'), "`F` is not a node"),
        (GINML.replace('str="!B"', 'str="B |"'), "nothing follows `|`"),
        (GINML.replace('" A:B"', '"D:B"'), "unknown edge `D:B`"),
        (GINML.replace('"regulatory"', '"dynamical"'), "not a GINsim regulatory graph"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals(text, cause):
    ((line, message),) = mistakes(text)
    assert line
    assert cause in message


def test_a_default_term_alone_is_a_constant():
    model = loads(sbml('<defaultTerm resultLevel="1"/>'))
    assert (model.rules["a"].value, model.inputs) == (True, ("b",))


def test_one_transition_may_set_every_species():
    both = '<output qualitativeSpecies="a"/><output qualitativeSpecies="b"/>'
    text = sbml(OFF + term(apply("not", B))).replace('<output qualitativeSpecies="a"/>', both)
    assert dynamics(loads(text)) == dynamics(loads("a = not b\nb = not b"))


def test_a_rule_outweighs_a_highest_level_of_zero():
    model = loads(sbml(OFF + term(B), 'maxLevel="0"'))
    assert dynamics(model) == dynamics(loads("a = b\ninput b"))
    assert "highest level 0" in remarks(model, "warning")[0]


def test_a_species_marked_constant_is_an_input():
    model = loads(sbml(OFF + term(B), 'constant="true" initialLevel="1"'))
    assert model.inputs == ("a", "b")
    assert "marked constant" in remarks(model, "warning")[0]
    assert "initial levels" in remarks(model, "note")[0]


def test_names_that_repeat_are_told_apart():
    model = loads(SBML.replace('name="B"', 'name="A"').replace('id="D"', 'id="D" qual:name="C"'))
    assert model.nodes == ("A_S_1", "A_S_2", "C", "C_D", "E")
    assert_is_toy(model)
    assert "share a name" in remarks(model, "note")[0]


def test_metadata_and_comments():
    from_sbml, from_ginsim = load(SAMPLES / "toy.sbml"), load(SAMPLES / "toy.ginml")
    assert (from_sbml.name, from_sbml.comments) == ("Toy switch", {"B": "repressed by C"})
    assert (from_ginsim.name, from_ginsim.comments) == ("toy", {"B": "Beta\nrepressed by C"})
    assert from_sbml.description == from_ginsim.description == "Five nodes, one of them an input."


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-7"])
def test_declared_encodings(encoding):
    text = "\n" + SBML.replace("UTF-8", encoding).replace('name="B"', 'name="κ"')
    assert loads(text.encode(encoding)).nodes[1] == "κ"


def test_a_ginsim_node_without_rules_is_off():
    assert loads(GINML.replace(' input="true"', "")).rules["E"].value is False


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "other").write_text("B")
    for definition in ['"B"', f'SYSTEM "{(tmp_path / "other").as_uri()}"']:
        text = f"<!DOCTYPE sbml [<!ENTITY x {definition}>]>" + sbml(OFF + term("<ci>&x;</ci>"))
        assert mistakes(text) == [(1, "XML entities such as `x` are not expanded")]


def test_a_dtd_is_not_opened(tmp_path):
    (tmp_path / "graph.dtd").write_text("reading this would be an error")
    assert_is_toy(loads(GINML.replace("GINML_2_2.dtd", (tmp_path / "graph.dtd").as_uri())))
