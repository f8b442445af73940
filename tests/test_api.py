"""The public API explains itself, and answers a wrong argument with an error of its own.

The examples of the docstrings run as part of docs/reference.md, in test_manual.py.
"""

import inspect
from dataclasses import replace

import numpy as np
import pytest

import boolmodels
from boolmodels.model import expressions as e
from docs.tools import reference

FUNCTIONS = reference.functions()
TEXT = "input Stress\nA = Stress and not B\nB = A or B\nDeath = B\n"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_covers_all(name):
    parts, signature = reference.sections(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    assert list(reference.entries(parts["Args"])) == [
        p for p in signature.parameters if p != "self"
    ]
    assert parts.get("Returns") or signature.return_annotation == "None"
    assert reference.entries(parts["Raises"])
    assert f"{name.split('.')[-1]}(" in parts["Example"]


def test_the_reference_page_is_up_to_date():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), (
        "run python docs/tools/reference.py"
    )


def sound_arguments(name):
    """Enough for a quick call that succeeds."""
    model = boolmodels.loads(TEXT)
    by_name = {
        **dict.fromkeys(["model", "models", "old"], model),
        **dict.fromkeys(["n", "networks"], 4),
        **dict.fromkeys(["k", "steps", "h"], 2),
        **dict.fromkeys(["pret_1", "w", "low", "high"], 0.5),
        "new": boolmodels.loads(TEXT.replace("or", "and")),
        "text": TEXT,
        **dict.fromkeys(["target", "to"], "Death"),
        "state": "0000",
        "rules": {"A": "not A"},
        "tables": {"A": (["A"], [1, 0])},
        "matrix": [[1]],
        "weights": [1],
        "out": "paper",
        "path": "yeast.bn" if name == "load" else "out.bn",
    }
    special = {
        "plot": {"result": boolmodels.analyze(model), "path": "out.svg"},
        "loops": {"even": [2]},
        "theory.prime_loop": {"n": 3},
        "reproduce": {"quick": True, "only": ["yeast"], "images": "svg"},
    }
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    needed = [key for key, p in parameters.items() if p.default is p.empty]
    arguments = {
        key: by_name[key] for key in [*needed, "steps"] if key in parameters.keys() & by_name
    }
    return arguments | ({"threads": 1} if "threads" in parameters else {}) | special.get(name, {})


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if not name.startswith("result.")])
def test_a_wrong_argument_is_refused_in_our_words(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, sound = FUNCTIONS[name], sound_arguments(name)
    function(**sound)
    accepted, crashes = [], []
    for key, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.default, bool):  # anything is true or false
            continue
        for wrong in (object(), [object()], {"A": object()}, -1.5, np.array([[0.5, 7.5]])):
            try:
                function(**sound | {key: wrong})
                accepted.append((key, wrong))
            except boolmodels.BoolmodelsError:
                pass
            except Exception as error:
                crashes.append((key, wrong, error))
    assert crashes == []
    assert [(key, wrong) for key, wrong in accepted if type(wrong) is object] == []


BROKEN = {
    "load\\('yeast.bn'\\)": lambda model: "yeast.bn",
    "`Strss`, which is no node; did you mean `Stress`": lambda model: replace(
        model, rules={**model.rules, "A": e.Var("Strss")}
    ),
    "is a str, not an expression; .* edit": lambda model: model.rules.update(A="not B") or model,
    "level 2 of `B`": lambda model: replace(model, rules={**model.rules, "A": e.AtLeast("B", 2)}),
}


@pytest.mark.parametrize("message", BROKEN)
@pytest.mark.parametrize(
    "name", [name for name, f in FUNCTIONS.items() if "model" in inspect.signature(f).parameters]
)
def test_a_model_that_is_not_sound_is_refused(name, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = sound_arguments(name)
    arguments["model"] = BROKEN[message](arguments["model"])
    with pytest.raises(boolmodels.OptionError, match=message):
        FUNCTIONS[name](**arguments)


def test_numpy_values_are_ordinary_arguments():
    model = boolmodels.loads(TEXT)
    numbers = {"samples": np.int64(50), "seed": np.uint8(3), "h": np.arange(2), "top": np.int32(1)}
    given = boolmodels.analyze(model, "sampled", fix={np.str_("Stress"): np.True_}, **numbers)
    plain = boolmodels.analyze(model, "sampled", fix={"Stress": 1}, samples=50, seed=3, h=[0, 1])
    assert given.pret == plain.pret


@pytest.mark.parametrize(
    "name",
    [
        "analyze",
        "attractors",
        "reach",
        "simulate",
        "timecourse",
        "screen",
        "structure",
        "ensemble",
        "evolve",
        "check",
        "diff",
    ],
)
def test_every_result_shows_itself(name):
    arguments = sound_arguments(name)
    result = FUNCTIONS[name](**arguments)
    assert len(repr(result)) < 200
    assert "</" in result._repr_html_()
    frame = result.to_frame()
    assert len(frame) > 0
    assert not any(column.startswith("_") for column in frame.columns)
    cells = {type(cell) for row in frame.to_dict("split")["data"] for cell in row}
    assert cells <= {int, float, bool, str, type(None)}


def test_names_stay_text_in_a_notebook():
    model = boolmodels.loads('"<script>" = not "<script>"')
    for shown in (model, boolmodels.analyze(model), boolmodels.simulate(model)):
        assert "<script>" not in shown._repr_html_()
        assert "&lt;script&gt;" in shown._repr_html_()
