"""Files in which a column, a cell or a sign could be taken for something else."""

import csv
import io
from dataclasses import replace

import pytest

import boolmodels
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps
from boolmodels.library.diff import compare_rules
from boolmodels.model.diagnostics import ModelError
from tests.formats.support import CASES, dynamics, mistakes, remarks, zipped
from tests.formats.test_archives_and_limits import SHEET, with_part
from tests.formats.test_misreadings import assert_means, workbook

FILES = CASES / "files"
BRAKE = "Kin = Cue and not Brake\n"
SHEETS = {
    "Model": [["Model_ID", "m1"], ["Name", "Lambda"], ["Publication", "pubmed:7"]],
    "Species": [
        ["Species_ID", "Name", "Constant", "InitialLevel", "MaxLevel", "Notes1"],
        ["Dose", None, True, 1, 3, None],
        ["CI", "the repressor", False, None, 2, "binds, as a dimer"],
        ["Cro", None, False, None, None, None],
        ["Idle", None, False, None, None, None],
    ],
    "Interactions": [["Target", "Source", "Sign", "Notes1"], ["Cro", "CI", "negative", "at OR"]],
    "Transitions": [
        ["Transitions_ID", "Name", "Target", "Level", "Rule"],
        ["t1", None, "CI", 1, "Dose >= 1"],
        ["t2", None, "CI", 2, "Dose:2 & !Cro"],
        ["t3", None, "Cro", None, '!"the repressor":2 ^ Dose = 1 & Cro != 0'],
    ],
}
LAMBDA = """
input Dose: 0..3
CI: 0..2 = 2 if Dose >= 2 and not Cro else 1 if Dose else 0
Cro = CI < 2 xor (Dose == 1 and Cro)
input Idle
"""


def assert_same(model, text):
    meant = loads(text)
    assert (model.nodes, model.levels) == (meant.nodes, meant.levels)
    assert dynamics(model) == dynamics(meant)


@pytest.mark.parametrize(
    ("file", "meaning"),
    [
        ("tabularqual-name-column.csv", f"{BRAKE}Brake = Kin\nOut = Kin and not Brake\ninput Cue"),
        ("tabularqual-empty-name.csv", f"{BRAKE}Brake = Kin\ninput Cue"),
        (
            "tabularqual-level-column.csv",
            "Kin: 0..2 = 2 if Cue and not Brake else 0\nBrake = 0\ninput Cue",
        ),
        ("number-base.sbml", "input A: 0..3\nB: 0..2 = 2 if A == 2 else 0"),
        ("number-as-name.aeon", 'Rec = "8" and not Kin\nKin = Rec\ninput "8"'),
        ("boolsim.net", f"{BRAKE}Out = Kin and not Brake\ninput Cue\nBrake = Out"),
    ],
)
def test_files_that_are_read(file, meaning):
    model = load(FILES / file)
    assert_same(model, meaning)
    assert not model.diagnostics


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("unsaved-formulas.xlsx", "the cell A4 holds a formula whose value was never saved"),
        ("error-cell.xlsx", "the cell A4 holds the error #NAME?"),
        ("cellnopt-reactions.txt", "with the target on the right"),
        ("bma-model.xml", "BioModelAnalyzer"),
    ],
)
def test_files_that_are_refused(file, cause):
    with pytest.raises(ModelError) as caught:
        load(FILES / file)
    [error] = caught.value.diagnostics
    assert cause in error.message


def as_csv(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def test_tabularqual_as_a_workbook_as_files_and_as_their_zip(tmp_path):
    files = {f"Toy_{title}.csv": as_csv(rows) for title, rows in SHEETS.items()}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    book = workbook(README=[["What a rule is"]], **SHEETS)
    for model in (loads(book), load(tmp_path / "Toy_Transitions.csv"), loads(zipped(files))):
        assert_same(model, LAMBDA)
        assert (model.name, model.metadata["source"]) == ("Lambda", "pubmed:7")
        assert model.comments == {"CI": "the repressor\nbinds, as a dimer", "Cro": "from CI: at OR"}
        assert [d.message for d in model.diagnostics] == [
            "the initial levels of `Dose` play no part"
        ]
    with pytest.raises(ModelError, match="open the file of its transitions"):
        load(tmp_path / "Toy_Species.csv")


def test_tabularqual_with_rules_by_name_and_constant_levels():
    species = [["Species_ID", "Name"], ["s1", "IL-2 receptor"], ["s2", "STAT5"]]
    rules = [
        ["Target", "Level", "Rule"],
        ["IL-2 receptor", None, 2],
        ["STAT5", 1, '"IL-2 receptor" > 1'],
    ]
    model = loads(workbook(Species=species, Transitions=rules))
    assert_same(model, '"IL-2 receptor": 0..2 = 2\nSTAT5 = "IL-2 receptor" == 2')


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["t", None, "CI", 3, "Cro"], "the level 3"),
        (["t", None, "CI", "high", "Cro"], "the level `high`"),
        (["t", None, "CI", 1, "Cro >= Dose"], "has no meaning"),
        (["t", None, "Idle", 1, None], "is empty"),
        (["t", None, None, 1, "Cro"], "no node's name"),
        (["t", None, "CI", "=1+1", "Cro"], "the cell D5 holds a formula"),
    ],
)
def test_mistakes_in_tabularqual(row, cause):
    [(_, message)] = mistakes(workbook(**{**SHEETS, "Transitions": [*SHEETS["Transitions"], row]}))
    assert cause in message


@pytest.mark.parametrize(
    "table",
    [
        "Name,Target,Rule\nKin activation,Kin,!Brake\nBrake,Brake,Kin",
        "Name,Target,Rule\n,Kin,!Brake\n,Brake,Kin",
        "ID,Name,Rule\nKin,A kinase,!Brake\nBrake,Its inhibitor,Kin",
        "ID,Name,Rule\n1,Kin,!Brake\n2,Brake,Kin",
        "Species,Gene,Rule\nmouse,Kin,!Brake\nmouse,Brake,Kin",
        "Node,Level,Rule\nKin,cytosol,!Brake\nBrake,nucleus,Kin",
    ],
)
def test_the_nodes_are_in_the_column_that_the_rules_speak_of(table):
    assert_means(loads(table), "Kin = not Brake; Brake = Kin")


def test_a_column_with_a_meaning_is_followed_or_named():
    assert loads("Node,Level,Rule\nA,2,B\nB,1,A:2").levels == {"A": 2}
    [warning] = remarks(loads("Node,Rule,Delay,Max level,Note\nA,!A,2,1,x"), "warning")
    assert warning.endswith("`delay`, `max level`")


def test_a_cell_without_a_value_counts_only_where_it_is_part_of_a_rule():
    rows = [["Node", "Rule", "Note"], ["A", "!B", "#N/A"], ["B", "A", "=1+1"]]
    assert_means(loads(workbook(Rules=rows)), "A = not B; B = A")
    assert mistakes(workbook(Rules=[*rows, ["C", "#REF!"]]))[0] == (
        4,
        "the cell B4 holds the error #REF!",
    )
    assert "the cell A1" in mistakes(workbook(Rules=[["=D1"], ["B = A AND C"], ["A = B"]]))[0][1]
    assert "#NAME?" in mistakes("targets,factors\nA,B & C\n#NAME?,!A\nB,A")[0][1]


def test_a_formula_gives_its_saved_value():
    def saved(cell):
        rows = [("A", "=C1"), ("B", "A")]
        return with_part(SHEET, lambda xml: xml.replace("><f>C1</f><v />", cell), rows)

    assert_means(loads(saved(' t="str"><f>C1</f><v>!B_x000D_</v>')), "A = not B; B = A")
    assert "never saved" in mistakes(saved("><f>C1</f><v>0</v>"))[0][1]


def test_boolsim_joins_activators_and_lets_inhibitors_win():
    model = loads("A&^B -> C\nD -> C\nA&D -| C\nC -| A\n")
    assert_means(model, "C = (A and not B or D) and not (A and D); A = not C; input B, D")
    assert mistakes("A&B -> C\nA&&B -> D")[0][0] == 2


@pytest.mark.parametrize("format", ["bnet", "booleannet"])
@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize(
    "text",
    [
        "input D: 0..2\nR = D >= 2",
        "input D: 0..4\nR = D == 3",
        "X: 0..3 = 0 if X else 3",
        "X: 0..4 = 4 if X < 2 else 0",
    ],
)
def test_states_that_stand_for_no_level_make_no_attractor(text, update, format):
    model = loads(text)
    lengths = (
        sorted(found.length for found in boolmodels.analyze(own, update=update).attractors)
        for own in (model, loads(dumps(model, format)))
    )
    assert next(lengths) == next(lengths)


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("Kin,2,Cue\nKIN,1,Kin", "`KIN` and `Kin` were taken as two nodes"),
        ("Kin,2.00,Cue\nKin,,Kin", "this rule of `Kin` has no level"),
        ("Kin,1,Cue\nOut,1,Kin:2", "`Kin` is compared with level 2"),
    ],
)
def test_slips_in_tabularqual_get_a_warning(rows, doubt):
    [warning] = remarks(loads(f"```\nTarget,Level,Rule\n{rows}\n```"), "warning")
    assert doubt in warning


@pytest.mark.parametrize("rule", ["\x1b[31mCro\x1b[0m", "Dose & Cro\x1b[0m", "Cro\x07"])
def test_a_colour_code_is_no_part_of_a_name_in_tabularqual(rule):
    [(_, message)] = mistakes(as_csv([["Target", "Level", "Rule"], ["CI", 1, rule]]))
    assert "has no meaning in the rule of `CI`" in message and message.startswith("`\\x")


INITIAL_SBML = """<sbml><model><listOfQualitativeSpecies>
    <qualitativeSpecies id="A" maxLevel="2" initialLevel="2"/>
    <qualitativeSpecies id="B" initialLevel="0"/><qualitativeSpecies id="initial"/>
    </listOfQualitativeSpecies></model></sbml>"""
INITIAL_SHEETS = {
    "Species": [
        ["Species_ID", "InitialLevel", "MaxLevel"],
        *(["A", "2.0", 2], ["B", 0, 1], ["initial", "high", 1]),
    ],
    "Transitions": [["Target", "Level", "Rule"], ["B", 1, "B"]],
}


@pytest.mark.parametrize(
    ("file", "ends", "states"),
    [
        (INITIAL_SBML, {"200", "201"}, 12),
        (workbook(**INITIAL_SHEETS), {"200", "201"}, 12),
        ("A = True\nB = False\ninitial = Random\nA* = A\nB* = B\n", {"100", "101"}, 8),
    ],
    ids=["sbml", "tabularqual", "booleannet"],
)
def test_initial_levels_are_a_named_start(file, ends, states):
    model = loads(file)
    assert boolmodels.analyze(model).attractor_count == states
    assert {
        own.pattern for own in boolmodels.attractors(model, start="initial_").attractors
    } == ends
    assert "--from initial_" in " ".join(remark.hint for remark in model.diagnostics)
    assert loads(dumps(model, "bn")).starts == model.starts
    assert not compare_rules(model, replace(model, starts={}, can_name_experiments=True))
