"""Screens for drug studies: scores, chosen clamps and named mutants."""

from fractions import Fraction
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import boolmodels
from boolmodels import loads, screen
from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.model.expressions import Var
from boolmodels.studies.screen import outputs
from boolmodels.studies.screen.scores import parse_score
from tests.reference import AsynchronousReference, Reference, evaluate
from tests.report.builders import words
from tests.strategies import rich_models
from tests.studies.shown import json_of, rows_of, text_of

# Either kinase keeps a cell growing, and both together make it grow fast.
DRUGS = """\
input Food
MEK = Food
AKT = Food
Idle = not Idle
Growth: 0..2 = 2 if MEK and AKT else 1 if MEK or AKT else 0
output Growth
output Death = not MEK and not AKT
mutant "MEK inhibitor" = {MEK=0}
mutant Both = {MEK=0, AKT=0}
mutant Capped = {Growth=0..1}
mutant Starved = {Food=0}
"""


def drugs(**options):
    return screen(loads(DRUGS), **options)


def scores(mutants):
    return {mutant.name: mutant.score.value for mutant in mutants}


def mean(reference, factors, chances):
    """By the definition: over starts, the attractors that they end in, and time."""
    model = reference.model

    def chance(state):
        levels = zip(reference.nodes, map(int, state), reference.highest, strict=True)
        return prod(
            Fraction(1, top + 1) if node not in chances else chances[node].get(level, 0)
            for node, level, top in levels
        )

    def total(state):
        now = reference.values(state)
        terms = {name: model.outputs.get(name, Var(name)) for name in factors}
        return sum(f * int(now.get(n, evaluate(terms[n], now))) for n, f in factors.items())

    return sum(
        sum(chance(state) * p for state, p in ends.items())
        * sum(total(state) * share for state, share in reference.shares[attractor].items())
        for attractor, ends in reference.ends.items()
    )


@pytest.mark.parametrize(
    ("update", "reference"), [("sync", Reference), ("async", AsynchronousReference)]
)
@settings(max_examples=8)
@given(model=rich_models(max_nodes=4), data=st.data())
def test_scores_and_synergies_are_those_of_the_definition(update, reference, model, data):
    names = st.sampled_from(sorted({*model.nodes, *model.outputs}))
    factors = data.draw(st.dictionaries(names, st.sampled_from([-2, -1, 1, 3]), min_size=1))
    kinds = st.sampled_from([{0: 1}, {1: 1}, {0: Fraction(3, 4), 1: Fraction(1, 4)}])
    chances = data.draw(st.dictionaries(st.sampled_from(model.nodes), kinds))
    start = {**chances, "others": "random"} if chances else None
    nodes = model.nodes[:2]
    result = screen(
        model, score=factors, nodes=nodes, pairs=len(nodes) > 1, start=start, update=update
    )

    def expected(fix):
        return float(mean(reference(model, dict(fix)), factors, chances))

    for mutant in (result.unchanged, *result.mutants, *(result.singles or ())):
        assert mutant.exact
        assert float(mutant.score.value) == pytest.approx(expected(mutant.fix), abs=1e-7)
    for pair in result.mutants if result.singles else ():
        alone = min(expected([clamp]) for clamp in pair.fix.items())
        assert pair.synergy == (expected(pair.fix) < alone - 1e-7)
    ranked = [round(float(mutant.score.value), 7) for mutant in result.mutants]
    assert ranked == sorted(ranked)


def test_the_five_synergies_of_the_gastric_cancer_study(corpus):
    """Flobak et al., PLoS Computational Biology 11, e1004426. The values are a Markov chain's."""
    result = screen(
        boolmodels.load(corpus / "studies" / "gastric.zginml"),
        update="async",
        fix="GSK3=0,betacatenin=1",
        score="Prosurvival - Antisurvival",
        nodes="MEK=0,TAK1=0,PI3K=0,AKT=0,p38alpha=0",
        pairs=True,
    )
    assert result.unchanged.score == (3, 3, 3)
    assert scores(result.singles) == pytest.approx(
        {"MEK=0": 1.5, "PI3K=0": 1, "AKT=0": 2, "TAK1=0": 3, "p38alpha=0": 3}
    )
    assert scores(pair for pair in result.mutants if pair.synergy) == pytest.approx(
        {
            "MEK=0,PI3K=0": 0.7,
            "MEK=0,AKT=0": 1.010803,
            "MEK=0,p38alpha=0": 1,
            "TAK1=0,PI3K=0": 0,
            "TAK1=0,AKT=0": 1,
        },
        abs=1e-6,
    )
    assert all(pair.exact for pair in result.mutants)


@pytest.mark.parametrize("update", ["sync", "async"])
def test_a_sampled_score_has_an_interval_that_holds_it(update):
    """Growth is 2 with food and 0 without, and Idle is on half of the time."""
    held = 0
    for seed in range(10):
        options = {"method": "sampled", "samples": 60, "seed": seed, "update": update}
        [mutant] = drugs(score="Growth - Idle", nodes="MEK=1", **options).mutants
        assert not mutant.exact
        assert 0 < mutant.score.high - mutant.score.low < 0.8
        held += mutant.score.low <= 1 <= mutant.score.high
    assert held >= 8


def test_long_cycles_are_scored_exactly_or_widen_the_score(monkeypatch):
    """Odd loops of 7 and 9 have cycles of up to 126 states, and each node is on in half."""
    loops = (
        f"x{n}[0] = not x{n}[{n - 1}]\nx{n}[i] = x{n}[i-1] for i in 1..{n - 1}\n" for n in (7, 9)
    )
    model = loads("".join(loops) + "A = 0\noutput B = x7[0] or x9[0]\n")
    assert screen(model, score="B", nodes="A=0").mutants[0].score == (Fraction(3, 4),) * 3
    monkeypatch.setattr("boolmodels.studies.screen.scores._CYCLE_WORK", 5000)
    [mutant] = screen(model, "exhaustive", score="B", nodes="A=0").mutants
    assert mutant.score.low < Fraction(3, 4) < mutant.score.high
    assert not mutant.exact


def test_very_many_oscillating_attractors_are_sampled():
    odd = " xor ".join(f"I[{i}]" for i in range(15))
    model = loads(f"input I[i] for i in 0..14\nA = 0\nX = not X or ({odd})")
    [mutant] = screen(model, score="X", nodes="A=0", samples=2000).mutants
    assert mutant.score.low < 0.75 < mutant.score.high < mutant.score.low + 0.05


def test_more_attractors_are_listed_until_the_score_is_covered(monkeypatch):
    monkeypatch.setattr(outputs, "FIRST_SCORED", 1)
    inputs = " and ".join(f"I[{i}]" for i in range(8))
    model = loads(f"input I[i] for i in 0..7\nA = 0\nX = not X or {inputs}")
    [mutant] = screen(model, "symbolic", score="X", nodes="A=0").mutants
    assert mutant.score == (Fraction(257, 512),) * 3


@pytest.mark.parametrize(
    ("text", "factors", "constant"),
    [
        ("A - B", {"A": 1, "B": -1}, 0),
        ("-A+2*B+A*3", {"A": 2, "B": 2}, 0),
        ("3 - 0.5*(A - (B + 1/3*A))", {"A": Fraction(-1, 3), "B": Fraction(1, 2)}, 3),
        ("NF-kB - NF", {"NF-kB": 1, "NF": -1}, 0),
        ('A-"NF-kB"', {"A": 1, "NF-kB": -1}, 0),
        ("A − 4EBP", {"A": 1, "4EBP": -1}, 0),
    ],
)
def test_a_score_is_read_as_a_sum(text, factors, constant):
    score = parse_score(text, loads('input A, B, NF, "NF-kB", "4EBP"'))
    assert (score.factors, score.constant) == (factors, constant)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": "Grwoth - Death"}, "Growth"),
        ({"score": "Growth -"}, "cannot read the score"),
        ({"score": "Growth Death"}, "cannot read the score"),
        ({"score": "Growth * Death"}, "cannot read the score"),
        ({"score": "(Growth"}, "at its end"),
        ({"score": "(()Growth)"}, "cannot read the score"),
        ({"score": "Growth)"}, "cannot read the score"),
        ({"score": ""}, "cannot read the score"),
        ({"score": "Growth - Growth"}, "depends on none"),
        ({"score": {"Growth": float("nan")}}, "must be a number"),
        ({"score": 3}, "a score is a sum"),
        ({"score": "Growth", "target": "Death"}, "not by both"),
        ({"nodes": "MEK=2"}, "0 or 1"),
        ({"nodes": "Growth=2", "fix": "Capped"}, "held within 0..1"),
        ({"nodes": "MEK", "exclude": "MEK"}, "nothing left"),
        ({"exclude": "MKE"}, "cannot exclude `MKE`"),
        ({"nodes": "MEK", "score": "Growth", "pairs": True}, "two nodes"),
    ],
)
def test_what_cannot_be_screened(options, message):
    with pytest.raises(OptionError, match=message):
        drugs(**options)


def test_the_choice_of_clamps():
    def tried(**options):
        return sorted(mutant.name for mutant in drugs(score="Growth", **options).mutants)

    assert tried(nodes="MEK=0,AKT") == ["AKT=0", "AKT=1", "MEK=0"]
    assert tried(nodes={"Growth": (1, 2)}) == ["Growth=1..2"]
    assert tried(exclude="Food,Idle,Growth,MEK=1") == ["AKT=0", "AKT=1", "MEK=0"]
    assert tried(mutants=True, exclude="AKT,Starved") == ["Capped", "MEK inhibitor"]
    assert tried(nodes="Growth", fix="Capped") == ["Growth=0", "Growth=1"]


@pytest.mark.parametrize("update", ["sync", "async"])
def test_named_mutants_mean_what_they_do_after_fix(update):
    options = {"mutants": True, "inputs": "on", "update": update}
    result = drugs(score="Growth - Death", **options)
    assert scores(result.mutants) == {"Both": -1, "Starved": -1, "MEK inhibitor": 1, "Capped": 1}
    for mutant in drugs(**options).mutants:
        alone = boolmodels.analyze(loads(DRUGS), fix=mutant.name, inputs="on", update=update)
        assert mutant.phenotypes == alone.phenotypes
        assert mutant.pret_1.value == pytest.approx(alone.pret[1])
        assert mutant.shift.value == 1


def test_a_clamp_that_holds_throughout_wins_and_says_so():
    result = drugs(score="Growth", nodes="Both", fix="MEK=1,Food=1")
    assert (result.mutants[0].fix, result.mutants[0].score.value) == ({"AKT": 0}, 1)
    assert result.notes == ("MEK=1 holds throughout, also in the mutant `Both`",)
    with pytest.raises(OptionError, match="names no mutants"):
        screen(loads("A = A"), mutants=True)


def test_the_report_of_a_score():
    result = drugs(score="Growth - Death", nodes="MEK=0,AKT=0,Idle=0", fix="Food=1", pairs=True)
    data = json_of(result)
    first = data["mutants"][0]
    assert (first["fix"], first["synergy"]) == ({"MEK": 0, "AKT": 0}, True)
    assert first["score"] == {"value": -1, "low": -1, "high": -1}
    assert [pair["synergy"] for pair in data["mutants"]] == [True, False, False]
    assert data["baseline"]["mean_level"]["Growth"]["value"] == 2
    assert float(rows_of(result)[0]["score"]) == -1
    assert "★ MEK=0, AKT=0 -1.000" in words(text_of(result))
    cells = [text.get_text() for text in boolmodels.plot(result, ax=Figure().subplots()).texts]
    assert sorted(cells) == ["1.00", "1.00", "1.00\nalone", "1.00\nalone", "2.00\nalone", "−1.00"]


def test_inputs_and_the_nodes_of_a_score_stand_apart():
    hits, apart = words(text_of(drugs(score="Growth"))).split("the score's own nodes")
    assert "MEK=0" in hits
    assert all(name in apart and name not in hits for name in ("Food=0", "Growth=0"))


def test_a_checkpoint_tells_scores_starts_and_mutants_apart(tmp_path):
    options = {"score": "Growth", "mutants": True, "checkpoint": tmp_path / "kept"}
    first = drugs(**options, start="Food,MEK=30%")
    again = drugs(**options, start="MEK=0.3,Food")
    assert again.resumed == 4
    assert again.mutants == first.mutants
    for other in ({"start": "Food,MEK=40%"}, {"start": "Food,MEK=30%", "score": "2*Growth"}, {}):
        with pytest.raises(BoolmodelsError, match="another run"):
            drugs(**options | other)
    changed = loads(DRUGS.replace("Capped = {Growth=0..1}", "Capped = {Growth=1..2}"))
    assert scores(screen(changed, **options, start="Food,MEK=30%").mutants)["Capped"] == 2
