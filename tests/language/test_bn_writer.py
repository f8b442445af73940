import itertools
from dataclasses import replace
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from boolmodels import load
from boolmodels.compiler.compile import compile_model
from boolmodels.language.layout import format_bn
from boolmodels.language.reader import read_bn
from boolmodels.language.writer import write_bn
from boolmodels.model import expressions as e
from boolmodels.model.model import Model
from tests import strategies
from tests.reference import Reference, evaluate

A, B, C = map(e.Var, "ABC")

names = st.text(min_size=1, max_size=4) | st.sampled_from(
    ["and", "Not", "in", "sign", "x[0]", "x[01]", "IL-2[3]", "1", 'a"b', "a\\", "#", "A\n", "²"]
)


def reread(model):
    text = write_bn(model)
    assert format_bn(text) == text
    return read_bn(text)


def with_rule(rule):
    return Model("m", {"A": rule, "B": B, "C": C})


@settings(max_examples=100)
@given(strategies.models(max_nodes=4, names=names))
def test_any_model_comes_back_with_its_names_and_meaning(model):
    again = reread(model)
    assert again.nodes == model.nodes
    assert Reference(again).successor == Reference(model).successor


@given(strategies.sums(st.sampled_from([A, B, C]), "A"), strategies.rules(["A", "B", "C"], "B"))
def test_a_sign_may_have_any_tie_and_stand_in_a_let(total, tie):
    sign = e.Sign(total.terms, total.weights, Fraction(1, 3) * len(total.terms) - 1, tie)
    for rule in (sign, e.Let("s", replace(sign, tie=A))):
        assert Reference(reread(with_rule(rule))).successor == Reference(with_rule(rule)).successor


def test_operators_with_few_operands():
    few = [kind(terms) for kind in (e.And, e.Or, e.Xor) for terms in ((), (e.Or((A, B)),))]
    few += [
        e.Lookup((), "1"),
        e.Threshold((), (), "<", Fraction(1)),
        e.Sign((), (), Fraction(0), A),
    ]
    few += [e.Sign((e.Or((B, C)),), (Fraction(1),), Fraction(0), A)]
    for part in few:
        rule = e.Xor((e.Not(part), e.And((part, C))))
        again = reread(with_rule(rule)).rules["A"]
        for bits in itertools.product((0, 1), repeat=3):
            values = dict(zip("ABC", bits, strict=True))
            assert evaluate(again, values) == evaluate(rule, values)


def test_a_file_that_a_person_would_keep():
    text = """\
---
name: Toy
expect:
  basins: {Rest: 96}
---
# What it is.

input Growth  # keeps its value
# One line,
# and another.
CycD = Growth and not (p27 or Rb) or Rb and p27
let kinase = CycD or "E2F-1"
Rb = not kinase
p27 = sign(Rb - 0.25*kinase + 1)
"E2F-1" = table(Rb, CycD: "0100") xor -Rb + 1/3*(not p27) >= -0.5

state Rest = {Rb, p27}
"""
    assert write_bn(read_bn(text)) == text


def test_lets_never_clash():
    rule = e.And((e.Let("B", e.Not(C)), e.Let("k", A), e.Let("k", e.Not(B))))
    assert Reference(reread(with_rule(rule))).successor == Reference(with_rule(rule)).successor


def test_shared_parts_do_not_double_the_text():
    rule = A
    for _ in range(100):
        rule = e.Or((e.And((rule, B)), e.And((e.Not(rule), C))))
    model = with_rule(rule)
    assert len(write_bn(model)) < 20_000
    assert compile_model(reread(model)).rules == compile_model(model).rules


words = st.text(max_size=8) | st.sampled_from(
    ["---", "a\n---\nb\n\n", "NO", "0.50", "a\xa0b", "\x85"]
)
values = st.recursive(
    words | st.integers() | st.booleans() | st.none() | st.just(0.25),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=100)
@given(st.dictionaries(words, values, max_size=3), words, words)
def test_metadata_comes_back_and_comments_stay_comments(metadata, description, comment):
    metadata = {"name": "m", **metadata}
    model = replace(
        with_rule(B), metadata=metadata, description=description, comments={"B": comment}
    )
    again = reread(model)
    assert again.metadata == metadata
    assert again.nodes == model.nodes
    assert again.description.split() == description.split()
    assert again.comments.get("B", "").split() == comment.split()


def test_published_models_come_back(corpus):
    small = [p for p in sorted(corpus.glob("bnet/*.bnet")) if p.stat().st_size < 20_000]
    for path in small[::3]:
        model = load(path)
        assert compile_model(reread(model)).digest == compile_model(model).digest, path


@settings(max_examples=150)
@given(strategies.rich_models(max_nodes=4), st.sampled_from([None, "synchronous", "asynchronous"]))
def test_levels_outputs_and_the_scheme_come_back(model, update):
    top = {node: model.highest(node) for node in model.nodes[::2]}
    above_one = {node: level for node, level in top.items() if level > 1}
    model = replace(
        model, update=update, states={"S": frozenset(top)}, state_levels={"S": above_one}
    )
    again = reread(model)
    assert (again.nodes, again.levels, again.update) == (model.nodes, model.levels, update)
    assert (list(again.outputs), again.state("S")) == (list(model.outputs), top)
    assert set(again.inputs) & set(model.levels) == set(model.inputs) & set(model.levels)
    for levels in itertools.product(*(range(model.highest(node) + 1) for node in model.nodes)):
        values = dict(zip(model.nodes, levels, strict=True))
        for node in model.nodes:
            assert evaluate(again.target(node), values) == evaluate(model.target(node), values)
        for name, expr in model.outputs.items():
            assert evaluate(again.outputs[name], values) == evaluate(expr, values)


def test_levels_as_a_person_would_keep_them():
    text = """\
---
name: Toy
---
update asynchronous

input Stress
input Dose: 0..3
p53: 0..2 = 2 if Stress and not Mdm2 else 1 if Dose >= 2 else 0  # the target
Mdm2 = p53 == 1 and Dose != 2 or Dose < 3 and not Death
Arrest = p53
Copy: 0..2 = p53
Gated: 0..3 = Dose if Stress else p53
Sum = 2*p53 - Dose + (Copy >= 1) > 1
Long: 0..2 = (
    2 if Stress and Arrest and Mdm2 and Dose == 1 and Copy == 1 and Gated == 2
    else 1 if Stress and Arrest and not Mdm2
    else 0
)

output Arrest, p53
output Death = p53 >= 2 and not Arrest  # no node
output Copy

state Alarm = {Stress, p53=2, Arrest, Copy=1}
"""
    assert write_bn(read_bn(text)) == text == format_bn(text)


def test_thresholds_that_pick_out_one_level_are_written_as_one_comparison():
    one, two = e.Var("X"), e.AtLeast("X", 2)
    rules = {"X": one, "B": B, "A": e.And((e.Not(two), B, one)), "C": e.Or((e.Not(one), two))}
    lines = write_bn(Model("<m>", rules, levels={"X": 2})).splitlines()
    assert lines[2:] == ["A = X == 1 and B", "C = X != 1"]


def test_an_experiment_as_a_person_would_keep_it():
    text = """\
---
name: Toy
---
update asynchronous

input TNF
input FASL
input Dose: 0..2
p53: 0..2 = 2 if TNF and not Mdm2 else Dose
Mdm2 = p53 or FASL

state Resting = {p53=2, Mdm2}

start Dish = {Resting, TNF, FASL=30%}  # as plated
start Any = {TNF, p53={50%: 0, 50%: 2}, others=random}
start Tied = {1/3: {TNF, FASL}, 2/3: {TNF=0, FASL=0}}
from Dish, Dose=random

mutant "No ligand" = {TNF=0, FASL=0}
mutant Weak = {p53=0..1}  # one allele

param k = 0.5  # per hour
param at_once = 1e308

rate p53: up 2, down 1/24
rate Mdm2: up 3*k*p53/(1 + TNF) if not FASL else k, down at_once

until 20
"""
    assert write_bn(read_bn(text)) == text == format_bn(text)
