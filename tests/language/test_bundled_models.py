"""The bundled models give the published and the closed-form values, as exact fractions."""

import json
from fractions import Fraction
from math import comb

import pytest

from boolmodels import analyze, load
from boolmodels.files import bundled

MODELS = bundled("models")


def study(name, **parameters):
    result = analyze(load(MODELS / f"{name}.bn", parameters=parameters))
    assert result.exact
    return result


def fractions(text):
    return [Fraction(word) for word in text.split()]


def test_budding_yeast():
    result = study("yeast")
    assert " ".join(result.nodes) == "Cln3 MBF SBF Cln12 Cdh1 Swi5 Cdc20 Clb56 Sic1 Clb12 Mcm1"
    assert {attractor.length for attractor in result.attractors} == {1}
    assert {a.active: a.basin_size for a in result.attractors} == {
        ("Cdh1", "Sic1"): 1764,
        ("SBF", "Cln12"): 151,
        ("MBF", "Cdh1", "Sic1"): 109,
        ("Sic1",): 9,
        (): 7,
        ("MBF", "Sic1"): 7,
        ("Cdh1",): 1,
    }
    assert list(result.pret) == fractions(
        "1 11689/22528 9223/14080 115729/168960 32389/45056 708167/946176 17145/22528 "
        "21787/28160 13613/16896 97171/112640 441/512 441/512"
    )
    assert result.pret.minima == (1,)
    g1 = result.attractors[0]
    assert (g1.name, g1.weight) == ("G1", Fraction(1764, 2048))
    assert list(g1.pret) == fractions(
        "1 6/11 40/55 128/165 271/330 397/462 405/462 295/330 154/165 1 1 1"
    )


def test_fission_yeast():
    result = study("fission_yeast")
    assert " ".join(result.nodes) == "Start SK Cdc2 Ste9 Rum1 Slp1 Cdc2a Wee1 Cdc25 PP"
    assert [a.basin_size for a in result.attractors] == [762, 208, 18, 18, *[2] * 9]
    assert result.attractors[0].active == ("Ste9", "Rum1", "Wee1")
    assert [a.length for a in result.attractors[:2]] == [1, 3]
    assert result.pret[1] == Fraction(4001, 7680)


@pytest.mark.parametrize(
    ("name", "parameters", "attractors", "curve"),
    [
        ("even_loop", {}, 20, "1 0 3/32 0 3/32 0 3/32 0"),
        ("odd_loop", {}, 10, "1 3/32 3/32 3/32 3/32 3/32 3/32 1"),
        ("even_loop", {"N": 6}, 14, "1 0 11/80 0 3/20 0 1/8"),
        ("odd_loop", {"N": 6}, 6, "1 1/8 1/8 17/80 1/8 1/8 1"),
        ("even_loop", {"N": 1}, 2, "1 0"),
        ("loops", {}, 4, "1 2/5 1/4 3/10 3/10 0"),
        ("loops", {"A": 2, "B": 4, "ODD": 0}, 22, "1 0 7/80 0 17/240 0 1/16"),
        ("independent", {}, 8, "1 1/2 1/4 1/7 1/10 1/14 1/28 0 0"),
    ],
)
def test_loops_and_independent_nodes(name, parameters, attractors, curve):
    result = study(name, **parameters)
    assert len(result.attractors) == attractors
    assert list(result.pret) == fractions(curve)


@pytest.mark.parametrize("n", [4, 12, 16])
def test_independent_nodes_follow_the_closed_form(n):
    ways = [
        comb(n // 2, h) + (comb(n // 2, h - n // 4) if h >= n // 4 else 0) for h in range(n + 1)
    ]
    assert list(study("independent", N=n).pret) == [
        Fraction(w, comb(n, h)) for h, w in enumerate(ways)
    ]


def test_examples_lists_and_prints_them(cli):
    listed = json.loads(cli("examples", "--format", "json").stdout)["models"]
    assert [model["file"] for model in listed] == sorted(p.name for p in MODELS.glob("*.bn"))
    assert all(model["source"] for model in listed)
    assert "Budding yeast cell cycle" in cli("examples").stdout
    assert cli("examples", "yeast").stdout == (MODELS / "yeast.bn").read_text(encoding="utf-8")
    wrong = cli("examples", "yaest.bn")
    assert (wrong.returncode, wrong.stdout) == (2, "")
    assert "did you mean `yeast`" in wrong.stderr
