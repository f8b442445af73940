"""BoolNet, equations, BooleanNet, AEON and cnet, as people write them and get them wrong."""

import pytest

from boolmodels.errors import OptionError
from boolmodels.formats.common.decoding import decode
from boolmodels.formats.common.detection import detect
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps
from tests.formats.support import SAMPLES, TOY, assert_is_toy, dynamics, mistakes, remarks

ROWS = [line.split(", ") for line in TOY.splitlines()[1:]]


def toy(form, head="", foot=""):
    return head + "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(ROWS)) + foot


SAVED = {
    "indented": toy("   {} ,\t{}  "),
    "title with a comma": toy("{}, {}", "Toy switch, version 2\n"),
    "title that starts with A": toy("{}, {}", "A toy model (not final)\n\ntargets, factors\n"),
    "title in a cell": toy("{},{}", "Toy switch,\n,\nTargets,Factors\n"),
    "other headings": toy("{};{}", "Node;Boolean function\n"),
    "columns swapped": toy("{1}\t{0}", "factors\ttargets\n"),
    "row names from R": toy('"{n}","{}","{}"', '"","targets","factors"\n'),
    "spaces inside quotes": toy('"{}"," {}"', '"targets "," factors"\n'),
    "Excel's separator line": toy("{};{}", "sep=;\n"),
    "pasted from Markdown": toy("{}, {}", "```csv\n", "```\n"),
    "an empty first column": toy(",{},{}", ",targets,factors\n"),
    "an empty first column, no header": toy(";{};{}"),
    "a column of remarks": toy('{},{},"see (1, 2"', "targets,factors,reference\n"),
    "a decimal comma": toy("{};{};1,00", "targets;factors;probabilities\n"),
    "rows in one cell": toy('"{}, {}"', '"targets, factors"\n'),
    "a quoted comment": toy("{},{}", '"# toy, again",\ntargets,factors\n'),
    "aligned with tabs": toy("{}\t\t{}"),
    "aligned with spaces": toy("{}    {}", "targets    factors\n"),
    "the header again": TOY + "targets, factors\n",
    "semicolons after rules": toy("{} = {};"),
    "equations in cells": toy("{}\t=\t{}"),
    "a header above equations": toy("{} = {}", "Node = Rule\n"),
    "primes": toy("{}' = {}"),
    "arrows": toy("{} <- {}"),
    "a title above equations": toy("{} = {}", "Toy switch, version 2\n==========\n"),
    "a title above starred rules": toy("{} *= {}", "Toy switch\n"),
    "wrapped lines": toy("{} = {}").replace(" | ", "\n   | ").replace("& !", "&\n !"),
    "time steps": toy("{}(t+1) = {}").replace("B ", "B(t) "),
    "the last step": TOY.replace("!B", "!B[-1]"),
    "invisible marks": TOY.replace("A", "A\u200b").replace(" ", "\xa0"),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_layouts(text):
    model = loads(text, file="toy.txt")
    assert model.nodes == tuple("ABCDE")
    assert_is_toy(model)
    assert not remarks(model, "warning")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(encoding, ending):
    model = loads(TOY.replace("E", "Über").replace("\n", ending).encode(encoding))
    assert_is_toy(model)
    assert model.inputs == ("Über",)
    assert bool(remarks(model, "note")) == (encoding == "cp1252")


def test_one_legacy_comment_leaves_the_names_alone():
    assert decode(b"# M\xfcller\n" + "κ, κ\n".encode(), "f") == "# Müller\nκ, κ\n"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("X, ~a && b || Not c", "(not a and b) or not c"),
        ("X, NOT(a)AND(b)OR(c)", "(not a and b) or c"),
        ("X, !!a & TRUE | false & b | 0 & c", "a"),
        ("X, a | b xor a & c", "a or (b xor (a and c))"),
        ("X, any(a, all(b, !c))", "a or b and not c"),
        ("X, MAJ (a, b, c, X)", "a + b + c + X >= 3"),
        ("X, sumgt(a, b, c, 0)", "a or b or c"),
        ("X, sumlt(a, b | c, X, 2)", "a + (b or c) + X < 2"),
        ("X, !sumis(a, b, c, 1)", "a + b + c != 1"),
        ("X, sumgt(a, 1, c, 1)", "a or c"),
        ("$X: a ^ b & c", "(a xor b) and c"),
        ("$X: a => b => c", "not a or not b or c"),
        ("$X: a <=> b | c => a", "not (a xor (not (b or c) or a))"),
    ],
)
def test_operators(written, meant):
    form = "${0}: {0}\n" if written.startswith("$") else "{0}, {0}\n"
    model = loads("".join(map(form.format, "abc")) + written)
    assert dynamics(model) == dynamics(loads(f"input a, b, c\nX = {meant}"))


NAMES = [
    "G(i/o)",
    "TSC 1/2",
    "Rds2--Rds2Site",
    "Ca2+c",
    "PI(3,4,5)P3",
    "x[3]",
    "OR-1",
    "maj",
    "Über",
]
KNOWN_ONLY = ["Rho*", "(p)ppGpp", "Cell cycle and growth", "OR", "IL-2^hi", "Cdc20&Cdc14", "7"]


@pytest.mark.parametrize("form", ["{}, {}\n", "{} = {}\n", "{} *= {}\n"])
@pytest.mark.parametrize("name", NAMES + KNOWN_ONLY)
def test_the_left_side_tells_which_names_exist(name, form):
    text = form.format(name, "!Z") + form.format("Z", f"not {name} and ({name} | Z)")
    model = loads(text + form.format("Y", "Y"), file="model.txt")
    assert model.nodes == (name, "Z", "Y")
    assert dynamics(model) == dynamics(loads("a = not z\nz = z and not a\ninput y"))


@pytest.mark.parametrize("name", NAMES)
def test_odd_names_of_inputs(name):
    assert loads(f"Z = NOT {name} AND Z", file="model.txt").inputs == (name,)


def test_quotes_make_anything_a_name():
    model = loads('A, !"A + B" & "C#1"\nB, A\n')
    assert (model.inputs, model.diagnostics) == (("A + B", "C#1"), ())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("C, A B", "an operator is missing between `A` and `B`"),
        ("C, A E", "an operator is missing"),
        ("C, A+E", "not a Boolean formula"),
        ("C, A nand B", "an operator is missing"),
        ("C, A (B | C)", "an operator is missing between `A` and `(`"),
        ("C, A !B", "an operator is missing"),
        ("C, A + B", "not a Boolean formula"),
        ("C, A+B", "not a Boolean formula"),
        ("C, -A", "not a Boolean formula"),
        ("C, A * B", "`*` has no meaning"),
        ("C, A ^ B", "`^` has no meaning"),
        ("C, [A | B] & C", "`[` has no meaning"),
        ("C, A & | B", "a name is missing before `|`"),
        ("C, (A |)", "nothing follows `|`"),
        ("C, A & B)", "the bracket at column 9 closes nothing"),
        ("C, maj(A, B", "the bracket at column 7 is never closed"),
        ("C, f(A,B)", "unspecified function"),
        ("C, f(A, B)", "unspecified function `f`"),
        ("C, sumgt(A, B)", "a whole number last"),
        ("C, maj(A, B, 2)", "takes no number"),
        ("C, 2", "two levels"),
        ("C, A & 0.5", "two levels"),
        ("C, A:2", "more than two levels"),
        ("C, all[d=1..3](A[-d])", "time delays"),
        ("C, A & timegt(3)", "time delays"),
        ("C, A(t-1)", "time delays"),
        ("C, A, 0.5", "`C` has probabilistic rules"),
        ("C, A, B", "another column"),
        ("C,", "the rule of `C` is empty"),
        ("C A & B", "not a rule"),
        (", A", "no node's name"),
        ("A & B, C", "cannot be the name of a node"),
        ("1, A", "cannot be the name of a node"),
        ("<<<<<<< HEAD\nC, A\n=======\nC, B\n>>>>>>> topic", "merge conflict"),
    ],
)
def test_mistakes_in_a_table(line, cause):
    ((number, message),) = mistakes(f"targets, factors\nA, B\nB, A\n{line}\n")
    assert number == 4
    assert cause in message


def test_all_mistakes_come_in_one_run_up_to_a_limit():
    assert [line for line, _ in mistakes("A, B &\nB, A\nC, (A\nB, !A\n")] == [1, 3, 4]
    assert len(mistakes("".join(f"x{n}, &\n" for n in range(5000)))) == 100


@pytest.mark.parametrize("first", ["A !B", "A, B\ntargets, factors", "A B & C"])
def test_a_broken_rule_does_not_pass_for_a_title(first):
    assert mistakes(f"{first}\nB, A & C\nC, B\n") == [
        (1, "this line is neither a title nor a rule")
    ]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("IL2", "IL-2"), ("Csap3", "Casp3"), ("Cas3", "Casp3"), ("Apoptosus", "Apoptosis"),
     ("Cdc2O", "Cdc20"), ("Cdh", "Cdh1"), ("IL–2", "IL-2"), ("Caspp3", "Casp3")],
)  # fmt: skip
def test_probable_typos(typed, meant):
    (warning,) = remarks(loads(f"{meant}, X\nX, !{typed}\n"), "warning")
    assert warning.endswith(f"`{meant}` exists")


def test_families_are_not_typos():
    text = "".join(f"{name}, X\n" for name in ["IL2", "IL12", "CycA", "ATP", "AKT", "MKK4", "MKK7"])
    assert not loads(text + "X, IL4 | IL21 | IL2R | CycB | ADP | pAKT | MKK | MKK3\n").diagnostics


@pytest.mark.parametrize("rule", ["X Y", "A-B", "notA", "maj(A, A, B)"])
def test_doubtful_readings_are_said(rule):
    assert len(remarks(loads(f"A, B\nB, {rule}\n"), "warning")) == 1


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (toy("f_{} = {}"), "no rule reads"),
        (toy("{n}. {} = {}"), "no rule reads"),
        (toy("{}, {}", "Protein, Logik\n"), "read as a rule"),
    ],
)
def test_layouts_that_may_have_been_misread_are_said(text, doubt):
    (warning,) = remarks(loads(text, file="toy.txt"), "warning")
    assert doubt in warning


def test_comments_are_kept():
    model = loads("# Toy\n\ntargets, factors\n# slow\nA, B # (1)\nB, A\n# the end\n")
    assert (model.description, model.comments) == ("Toy\n\nthe end", {"A": "slow\n(1)"})


def test_booleannet_start_values():
    model = loads("On = A = True\nOff = False\nFree = Random\nA* = On and Free or Off\n")
    assert model.nodes == ("A", "On", "Off", "Free")
    assert model.inputs == ("Free",)
    assert {state[1:3] for state in dynamics(model).values()} == {"10"}
    fixed, unused = remarks(model, "note")
    assert "fixed" in fixed and "`On`, `Off`" in fixed and "`A` play no part" in unused


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("A* = B\nB = not A\n", 2, "without a star"),
        ("A* = B\n2: B* = A\n", 2, "differing ranks"),
        ("A -> B\nB -> A\n$A: B\n", 1, "the rule of `B` is unspecified"),
        ("A -> B\nA => B\n$B: A\n$A: A\n", 2, "neither a regulation nor a rule"),
        (".v 2\n.n 1 1 3\n", 2, "from 1 to 2"),
        (".v 2\n.n 1 2 2\n", 2, "as many inputs"),
        (".v 1\n.n 1 1 1\n01 1\n", 3, "a row of `x1`"),
        (".v 1\n.n 1 1 1\n2 1\n", 3, "more than two levels"),
        (".v 1\n.n 1 1 1\n- 1\n0 0\n", 2, "both 0 and 1"),
        ("digraph { A -> B }", 0, "a GraphViz diagram"),
        ("targets, factors\nA, B\n,, A\n", 3, "no node's name"),
        (".n 1 0\n", 1, "must come first"),
        (".v 999999999\n", 1, "from 1 to 100,000"),
    ],
)
def test_mistakes_in_other_formats(text, line, cause):
    ((number, message),) = mistakes(text)
    assert number == line
    assert cause in message


def test_aeon_metadata():
    model = load(SAMPLES / "toy.aeon")
    assert (model.name, model.comments) == ("Toy switch", {"B": "repressed by C"})
    assert model.description == "Five nodes,\none of them an input."


def test_cnet_says_how_it_read_what_is_left_open():
    model = loads(".v 4\n# 1 = Cell size\n# 2 = Cln1,2\n.n 1 0\n\n.n 2 2 1 3\n10 1\n.n 3 0\n1\n")
    assert model.nodes == ("Cell size", "Cln1,2", "x3", "x4")
    assert dynamics(model) == dynamics(loads("input a\nb = a and not c\nc = 1\ninput d"))
    free, partial = remarks(model, "note")
    assert "`Cell size`" in free and "input" in free and "read as 0" in partial
    assert "`x4`" in remarks(model, "warning")[0]


def test_a_cnet_table_too_wide_to_tabulate():
    inputs = " ".join(map(str, range(1, 41)))
    model = loads(f".v 40\n.n 1 40 {inputs}\n1{'-' * 38}0 1\n0{'-' * 39} 0\n")
    assert dumps(model, "bnet").splitlines()[1] == "x1, x1 & !x40"


@pytest.mark.parametrize(
    ("text", "file", "format"),
    [
        ("A = B and not C", "<text>", "bn"),
        ("A = B && !C", "<stdin>", "bn"),
        ("A = B AND NOT C", "<stdin>", "equations"),
        ("A = B and C  # NOT yet", "<stdin>", "bn"),
        ("input B\nA = B AND NOT C", "<stdin>", "bn"),
        ("A = B AND NOT C", "m.bn", "bn"),
        ("A = B and not C", "m.txt", "equations"),
        ("A = sign(B - C)", "m.txt", "bn"),
        ("A = 2*B + C >= 2", "m.bnet", "bn"),
        ("input A, B, C", "<text>", "bn"),
        ("input A, B\ninput C, D\nE = A", "m.bn", "bn"),
        ("input, A\nA, input", "m.bn", "bnet"),
        ('A = table(B,\n  C,\n  D, E,\n  F, G: "0")', "m.bn", "bn"),
        ("---\nname: a, b\n---", "m.txt", "bn"),
        ("A = B\nB *= A", "m.bn", "bn"),
        ('"Rho*" = A\nA = 1', "<text>", "bn"),
        ('"a*=b" = A\nA = 1', "<text>", "bn"),
        ("x[i] = x[2*i] for i in 0..3", "<text>", "bn"),
        ("A = True\nA* = A", "m.bn", "booleannet"),
        ("A = 1", "<text>", "bn"),
        ("", "<text>", "bn"),
        ("N = 5 nodes\ntargets, factors\nA, B", "m.bn", "bnet"),
    ],
)
def test_detection(text, file, format):
    assert detect(text, file) == format


def test_rules_after_thousands_of_start_values():
    text = "".join(f"x{n} = True\n" for n in range(2000)) + "x0* = x1\n"
    assert detect(text, "m.txt") == "booleannet"


def test_the_format_can_be_named():
    assert loads("A = B", format="equations", file="m.bn").inputs == ("B",)
    with pytest.raises(OptionError, match="choose from bn, bnet"):
        loads("A = B", format="dot")
    with pytest.raises(OptionError, match="has no parameters"):
        loads(TOY, parameters={"N": 3})


@pytest.mark.parametrize("line", ["start S = {A=30%}", "mutant M = {A=0}", "rate A: up 2"])
def test_an_experiment_shows_that_a_text_is_in_our_language(line):
    assert detect(f"A = not A\n{line}\n", "m.txt") == "bn"
