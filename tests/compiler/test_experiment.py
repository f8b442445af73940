"""What users give as a start or as clamps, and the experiment that it comes to."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from boolmodels import OptionError, analyze, loads
from boolmodels.compiler.experiment import Experiment
from boolmodels.model.starts import Start

CELL = replace(
    loads("""\
input TNF, FASL
input "Cdc2,Cdc13"
p53: 0..2 = 2 if TNF else 0
ATP = ATP and not p53
state Resting = {ATP, p53=2}
"""),
    name="cell",
    mutants={"No p53, no ATP": {"p53": 0, "ATP": 0}, "Weak": {"p53": (0, 1)}},
)
THIRD = Fraction(1, 3)


def chances(start, **more):
    """By node, the chance of each level above 0."""
    network = Experiment.of(CELL, start, **more).network
    return {node: own[1:] for node, own in network.start.chances.items() if own[0] != 1}


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("off", {}),
        ("Resting,TNF", {"ATP": (1,), "p53": (0, 1), "TNF": (1,)}),
        ("Resting, p53=0, FASL=30%", {"ATP": (1,), "FASL": (Fraction(3, 10),)}),
        ("p53=1,Resting", {"ATP": (1,), "p53": (0, 1)}),
        ("p53=random,TNF=1/3", {"p53": (THIRD, THIRD), "TNF": (THIRD,)}),
        ("Cdc2,Cdc13=12.5%,TNF", {"Cdc2,Cdc13": (Fraction(1, 8),), "TNF": (1,)}),
        ("10020", {"TNF": (1,), "p53": (0, 1)}),
        ({"TNF": 0.3, "p53": 2.0, "ATP": np.False_}, {"TNF": (Fraction(3, 10),), "p53": (0, 1)}),
        ({"p53": {1: 0.75, 2: 0.25}}, {"p53": (Fraction(3, 4), Fraction(1, 4))}),
        (["TNF", "FASL=on"], {"TNF": (1,), "FASL": (1,)}),
    ],
)
def test_the_forms_of_a_start(start, expected):
    assert chances(start) == expected


def test_clamps_win_over_the_start_and_digits_leave_them_out():
    assert chances("Resting,TNF", fix="ATP=0", inputs="off") == {"p53": (0, 1)}
    assert chances("Resting", fix="Weak") == {"p53": (1,), "ATP": (1,)}
    assert chances("21", inputs="on") == {"p53": (0, 1), "ATP": (1,)}


def test_a_given_start_wins_over_the_models_own():
    model = replace(CELL, start=Start({"TNF": (Fraction(0), Fraction(1))}, text="TNF"))
    assert Experiment.of(model).network.start.text == "TNF"
    assert Experiment.of(model, {"FASL": 0.3, "p53": 2}).network.start.text == "FASL=30%,p53=2"
    assert Experiment.of(model, "others=random").network.starts_uniformly


@pytest.mark.parametrize(
    ("fix", "expected"),
    [
        (
            'TNF=0, ATP = on,Cdc2,Cdc13=1,"FASL"=TRUE,TNF=off',
            {"TNF": 0, "ATP": 1, "Cdc2,Cdc13": 1, "FASL": 1},
        ),
        ("No p53, no ATP,TNF=1", {"p53": 0, "ATP": 0, "TNF": 1}),
        ("p53=2,No p53, no ATP", {"p53": 2, "ATP": 0}),
        ("p53=1..2", {"p53": (1, 2)}),
        (["Weak", "ATP=1..1"], {"p53": (0, 1), "ATP": 1}),
        ({"p53": range(2), "ATP": True}, {"p53": (0, 1), "ATP": 1}),
    ],
)
def test_the_forms_of_clamps(fix, expected):
    assert Experiment.of(CELL, fix=fix).clamps == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"start": "Restin"}, "did you mean `Resting`"),
        ({"start": "TNF=130%"}, "130% is no chance"),
        ({"start": "TNF=half"}, "`half` is no level and no chance"),
        ({"start": "TNF=1/0"}, "no level and no chance"),
        ({"start": {"TNF": float("nan")}}, "no level and no chance"),
        ({"start": {1: 1}}, "a name is a text"),
        ({"start": "101"}, "has 5 digits"),
        ({"fix": "weak"}, "no such mutant; did you mean `Weak`"),
        ({"fix": "TNF"}, "write TNF=0 or TNF=1"),
        ({"fix": "tnf=0"}, "no such node; did you mean `TNF`"),
        ({"fix": "Weak=1"}, "it is a mutant"),
        ({"fix": "TNF=x"}, "0 or 1, not to x"),
        ({"fix": "p53=2..1"}, "or a range such as 0..1, not to 2..1"),
        ({"fix": "TNF=0,TNF=1"}, "both 0 and 1"),
        ({"fix": "Weak,No p53, no ATP"}, "both 0..1 and 0"),
        ({"fix": ""}, "nothing to fix"),
        ({"fix": 3}, "must map nodes to levels"),
    ],
)
def test_mistakes_name_their_cause(given, cause):
    with pytest.raises(OptionError, match=cause):
        Experiment.of(CELL, **given)


def test_a_clamp_of_one_node_leaves_the_start_of_another_alone():
    model = loads("input A: 0..3\ninput B\nfrom {1/2: {A=2, B}, 1/2: {A=random}}")
    for fix in "A=2..3", "A=2..3,B=1":
        found = analyze(model, fix=fix, outputs="A")
        assert found.weight_with("A", "3").value == 1 / 4
