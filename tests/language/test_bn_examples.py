"""The language, defined by example files.

In valid/, `#= ...` gives a rule's meaning in Python. In invalid/, `#! COLUMN words | words` marks
each mistake on its line.
"""

import itertools
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from boolmodels import ModelError, OptionError, load, loads
from boolmodels.language.layout import format_bn
from boolmodels.language.lint import lint
from boolmodels.language.mistakes import MISTAKES
from boolmodels.language.reader import read_bn
from boolmodels.language.writer import write_bn
from boolmodels.model.expressions import variables
from tests.reference import evaluate

HERE = Path(__file__).parent


def files(folder):
    return pytest.mark.parametrize(
        "path", sorted(HERE.glob(f"{folder}/*.bn")), ids=lambda p: p.stem
    )


def mistakes_in(text):
    with pytest.raises(ModelError) as refused:
        read_bn(text)
    return refused.value.diagnostics


@files("valid")
def test_rules_mean_what_their_comments_say(path):
    model = load(path)
    rewritten = read_bn(write_bn(model))
    assert not model.diagnostics
    for node in set(model.nodes) - set(model.inputs):
        meaning = compile(model.places[node].text.rpartition("#= ")[2], node, "eval")
        names = sorted({node, *model.inputs, *variables(model.rules[node])})
        index = re.search(r"\[(\d)\]", node)
        for bits in itertools.product(*(range(model.highest(name) + 1) for name in names)):
            values = dict(zip(names, bits, strict=True))
            scope = {**values, "v": values, "i": index and int(index[1])}
            wanted = eval(meaning, scope)  # noqa: S307
            wanted = wanted if node in model.levels else bool(wanted)
            assert evaluate(model.rules[node], values) == wanted, (node, values)
            assert evaluate(rewritten.rules[node], values) == wanted, (node, values)


@files("invalid")
def test_one_run_reports_every_mistake_and_no_more(path):
    text = path.read_text(encoding="utf-8")
    marks = [
        (number, int(mark[1]), mark[2].split(" | "))
        for number, line in enumerate(text.split("\n"), 1)
        if (mark := re.search(r"#! (\d+) (.*)", line))
    ]
    found = mistakes_in(text)
    assert [(d.place.line, d.place.column) for d in found] == [mark[:2] for mark in marks]
    for diagnostic, (_, _, phrases) in zip(found, marks, strict=True):
        assert diagnostic.hint
        assert all(phrase in f"{diagnostic.message} {diagnostic.hint}" for phrase in phrases)


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.example)
def test_each_typical_mistake_gets_its_own_advice(mistake):
    def shape(template):
        return re.sub(
            r"\\\{\w+\\\}", ".+", re.escape(template.replace("{{", "{").replace("}}", "}"))
        )

    (found,) = mistakes_in(f"{mistake.example}\ninput B, C")
    assert re.fullmatch(shape(mistake.message), found.message)
    assert re.fullmatch(shape(mistake.hint), found.hint)


@pytest.mark.parametrize(
    ("name", "messages"),
    [
        ("undefined-name", {"2:13": "`Cdh` is not defined; did you mean `Cdh1`?"}),
        ("merge-conflict", {"2:1": "an unresolved merge conflict"}),
        (
            "three-mistakes",
            {"1:7": "missing operand", "3:5": "never closed", "4:1": "`B` is defined twice"},
        ),
    ],
)
def test_the_command_shows_each_line_with_a_caret(cli, name, messages):
    path = HERE / "cases" / f"{name}.bn"
    done = cli("analyze", path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("error:") == len(messages)
    for position, message in messages.items():
        line, column = map(int, position.split(":"))
        head, shown, carets = done.stderr.split(f"{path}:{position}: error: ")[1].split("\n")[:3]
        assert message in head
        assert shown == f"  {line} | {path.read_text().splitlines()[line - 1]}"
        assert carets.index("^") == len("  1 | ") + column - 1


def test_a_conflict_hides_no_other_mistake_and_causes_none():
    conflict = "<<<<<<< HEAD\nB = A\n||||||| base\nB = 0\n=======\nB = (\n>>>>>>> topic\n"
    assert [d.place.line for d in mistakes_in(f"A = B\n{conflict}C = D\n")] == [2, 9]
    header = "---\n<<<<<<< HEAD\nname: a\n=======\nname: b\n>>>>>>> topic\n---\nA = A\n"
    assert [d.message for d in mistakes_in(header)] == ["an unresolved merge conflict"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no rules"),
        ("# nothing\nparam N = 1\n", "holds no rules"),
        ("---\nname: a\nA = A\n", "never closed"),
        ("---\nname: a\n", "never closed"),
        ("---\njust words\n---\nA = A", "`key: value`"),
        ("---\nexpect:\n\tattractors: 2\n---\nA = A", "a tab"),
        ("---\nname: a\x07\n---\nA = A", "U+0007"),
        ("x[i] = 1 for i in 0..x\nA = x[0]", "`x` is not defined"),
        ("A = A\u200b", "ZERO WIDTH SPACE"),
    ],
)
def test_single_mistakes(text, message):
    (found,) = mistakes_in(text)
    assert message in found.message


def test_nodes_keep_the_order_of_definition():
    model = load(HERE / "valid" / "indexed.bn")
    assert model.nodes == ("u[0]", "u[1]", "x[0]", "x[1]", "x[2]", "y[0]", "y[1]")
    assert model.inputs == ("u[0]", "u[1]")
    assert model.states == {"All": {"x[0]", "x[1]", "x[2]", "u[0]"}}
    assert model.parameters == {"N": 3, "K": 2}
    grid = loads("c[i][j] = c[j][j] for i in 0..1 for j in 0..i")
    assert grid.nodes == ("c[0][0]", "c[1][0]", "c[1][1]")


def test_parameters_can_be_overridden():
    text = "---\nexpect: {attractors: 1}\n---\nparam N = 2\nparam M = 2*N\nx[i] = 0 for i in 1..M"
    assert len(loads(text, parameters={"N": 5}).nodes) == 10
    assert "expect" in loads(text, parameters={"N": 2}).metadata
    assert "expect" not in loads(text, parameters={"N": 5}).metadata
    with pytest.raises(OptionError, match="did you mean `N`"):
        loads(text, parameters={"n": 5})
    with pytest.raises(OptionError, match="whole number"):
        loads(text, parameters={"N": 2.25})


@pytest.mark.parametrize("given", [0.3, np.float32(0.3), np.array(0.3), Fraction(3, 10)])
def test_a_decimal_parameter_is_taken_as_it_is_spelled(given):
    model = read_bn("param T = 1e-05\ninput A, B\nC = 0.1*A + 0.2*B == T", parameters={"T": given})
    assert model.parameters == {"T": Fraction(3, 10)}
    assert evaluate(model.rules["C"], {"A": 1, "B": 1}) == 1


@pytest.mark.parametrize("given", [float("nan"), np.inf, "1", None, 1j, 10**309, np.ones(2)])
def test_a_parameter_takes_only_a_number(given):
    with pytest.raises(OptionError, match="the parameter `T`"):
        read_bn("param T = 1\nA = A >= T", parameters={"T": given})


def test_levels_outputs_and_the_scheme_reach_the_model():
    model = load(HERE / "valid" / "levels.bn")
    assert model.inputs == ("A", "B", "X", "Z")
    assert [model.highest(node) for node in ("X", "Z", "I", "y[0]", "y[2]")] == [2, 3, 1, 1, 3]
    assert model.state("High") == {"A": 1, "X": 2, "y[1]": 1, "y[2]": 2}
    model = read_bn(
        "update async\ninput u[i]: 0..2 for i in 0..1\noutput hi[i] = u[i] == 2 for i in 0..1\n"
        "let any = u[0] or u[1]\noutput u[i] for i in 0..1, any"
    )
    assert (model.update, model.nodes) == ("asynchronous", ("u[0]", "u[1]"))
    values = {name: evaluate(x, {"u[0]": 0, "u[1]": 2}) for name, x in model.outputs.items()}
    assert [*values.items()] == [("hi[0]", 0), ("hi[1]", 1), ("u[0]", 0), ("u[1]", 1), ("any", 1)]


def test_the_layout_of_levels():
    typed = 'update  async\ninput D :0 .. N - 1\nparam N=3\nX:0..2=(2 if(D)else-0)\noutput"X"\n'
    assert format_bn(typed + "state S={X = (2),}").splitlines() == [
        "update asynchronous",
        "input D: 0..N-1",
        "param N = 3",
        "X: 0..2 = 2 if D else -0",
        "output X",
        "state S = {X=2}",
    ]


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("output A, X", []),
        ("output D = A and X == 2", []),
        ("output D = X == 2", ["the input `A` is never used"]),
        ("output D = A or X and not X", ["`X` has no effect on `D`"]),
        ("B = A and X >= 2 and X < 2", ["the rule of `B` is constant: it is always 0"]),
        ("B = A and (X or X >= 2 or X == 0)", ["`X` has no effect on `B`"]),
        ("B: 0..2 = 2 if A or X else 2", ["the rule of `B` is constant: it is always 2"]),
        ("B: 0..2 = 1 if A and X else 2 if A and X == 2 else 0", ["the target of `B` is never 2"]),
        ("B: 0..3 = X if A else 0", ["the target of `B` is never 3"]),
        ("B: 0..2 = 2 if A and X == 1 else 0", []),
    ],
)
def test_lint_goes_by_meaning(text, warnings):
    model = read_bn(f"input A, X: 0..2\n{text}")
    assert [found.message for found in lint(model, "<text>", is_bn=True)] == warnings


def test_front_matter_is_kept_without_yamls_guesses():
    header = "name: 007\nNO: on\nwhen: 2004-13-45\nversion: 1.10\nyear: 2004\nok: true\nw: [0.5]"
    model = loads(f"---\n{header}\n---\nA = A")
    assert model.name == "007"
    assert model.metadata == {
        "name": "007",
        "NO": "on",
        "when": "2004-13-45",
        "version": "1.10",
        "year": 2004,
        "ok": True,
        "w": [0.5],
    }
    assert loads("A = A", file="lab/cell.bn").name == "cell"


def test_comments_go_to_the_model_and_to_their_nodes():
    model = loads("# About\n#\n# it all\n\n# above\nA = B  # beside\n\n# loose\n\nB = A\n")
    assert model.description == "About\n\nit all"
    assert model.comments == {"A": "above\nbeside"}


def test_not_binds_tighter_than_a_comparison_and_says_so():
    model = loads("input A, B\nC = not A + B >= 1\nD = (not A) + B >= 1")
    assert evaluate(model.rules["C"], {"A": 1, "B": 1}) == 1
    assert [(d.severity, d.place.line) for d in model.diagnostics] == [("warning", 2)]
