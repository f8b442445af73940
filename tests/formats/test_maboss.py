"""MaBoSS's pairs of files, read and written. MaBoSS itself judges them in `test_maboss_runs.py`."""

import shutil
from fractions import Fraction

import pytest

from boolmodels import analyze
from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.formats.guard import write_result
from boolmodels.formats.reading import load, loads
from boolmodels.formats.writing import dumps, export, save
from boolmodels.model.diagnostics import ModelError
from boolmodels.model.levels import obeying_rates
from boolmodels.model.rates import values
from tests.formats.support import CASES, mistakes, remarks, zipped
from tests.formats.test_misreadings import assert_means

PAIRS = CASES / "maboss"


def network(attributes):
    return (
        f"Node A {{}}\nnode B {{ rate_up = 0; rate_down = 0.0; }}\nNODE X\n{{\n{attributes}\n}}\n"
    )


@pytest.fixture
def pair(tmp_path):
    def read(bnd, *cfgs, **options):
        (tmp_path / "m.bnd").write_text(bnd)
        paths = [tmp_path / f"{at}.cfg" for at in range(len(cfgs))]
        for path, text in zip(paths, cfgs, strict=True):
            path.write_text(text)
        return load(tmp_path / "m.bnd", config=paths, **options)

    return read


def speeds(model, node):
    return tuple(set(values(rate)) for rate in model.rates[node])


@pytest.mark.parametrize(
    ("attributes", "rule", "warning"),
    [
        ("logic = !A && B || X;", "not A and B or X", None),
        ("logic = NOT A AND B;", "not A and B", None),
        ("logic = A ^ B | X;", "A xor (B or X)", None),
        ('logic = A ? B : TRUE; description = "a } // b";', "B or not A", None),
        ("logic = @half & B; half = !A;", "not A and B", None),
        ("logic = A + B > 1;", "A and B", None),
        ("logic = A == B;", "not (A xor B)", None),
        ("logic = A; rate_up = @logic ? 1.0 : 0.0; rate_down = @logic ? 0 : 1;", "A", None),
        ("logic = A; rate_down = @logic ? 0 : 1/24;", "A", None),
        ("logic = A; rate_down = 1;", "A and not X", None),
        ("rate_up = 1 - A;", "X or not A", None),
        ("logic = A; logic = B;", "B", "twice"),
        ("logic = A; rate_up = @logic ? $u_X : 0;", "A", "taken as 1: `$u_X`"),
        ("logic = A; rate_up = (@logic & !$X_del) ? 1 : 0;", "A", "taken as 0: `$X_del`"),
        ("rate_up = $u_X; rate_down = 0;", "1", "`$u_X`"),
        ("rate_up = 0; rate_down = $u_X;", "0", "`$u_X`"),
        ("rate_up = A ? $u : 0; rate_down = A ? 0 : $d;", "A", "`$u`, `$d`"),
        ("rate_up = $k * A; rate_down = B;", "A and not X or X and not B", "`$k`"),
        ("logic = X; rate_up = $u; rate_down = $d;", "X", "`$u`, `$d`"),
        ("rate_up = $u; rate_down = $d;", "X", "read as inputs: `X`"),
    ],
)
def test_without_settings_the_rates_decide_and_assumptions_are_named(attributes, rule, warning):
    model = loads(network(attributes))
    assert_means(obeying_rates(model), f"input A, B; X = {rule}")
    assert [warning in text for text in remarks(model, "warning")] == ([True] if warning else [])
    assert (model.update, model.start, model.outputs) == (None, None, {})


def test_a_parameter_that_decides_a_rule_is_an_input():
    model = loads(network("logic = A & !$blocked;"))
    assert_means(model, 'input A, B; X = A and not "$blocked"; input "$blocked"')
    assert "`$blocked`" in remarks(model, "warning")[0]


@pytest.mark.parametrize(
    ("attributes", "line", "cause"),
    [
        ("logic = C;", 5, "`X` reads `C`, which is not defined"),
        ("logic = @gone;", 5, "`@gone`, which is not defined"),
        ("a = @b & A; b = @a | B; logic = @a;", 3, "reads itself"),
        ("logic = A &;", 5, "`;` has no meaning here"),
        ("logic = A", 6, "`}` has no meaning here"),
        ("rate_up = A - 2*B;", 5, "the rate up of `X` is negative with A="),
        ("logic = B;\nrate_down = 1/A;", 6, "the rate down of `X` divides by zero"),
        ("rate_up = 1e308 * 10;", 5, "the rate up of `X`"),
        ("rate_up = 1e999;", 5, "too large"),
        ("rate_up = sqrt(2);", 5, "`sqrt` is no function"),
    ],
)
def test_mistakes(attributes, line, cause):
    ((number, message),) = mistakes(network(attributes))
    assert (number, cause in message) == (line, True), message


def test_comments_are_kept():
    model = loads("/* A toy\n * switch */\nNode A {\n  logic = !A;  // flips\n}\n")
    assert (model.description, model.comments) == ("A toy\nswitch", {"A": "flips"})


@pytest.mark.parametrize(
    ("file", "meaning"),
    [
        ("zero-rate.cfg", "input Cue; Death = Death and Cue"),
        ("rates-against-logic.bnd", "Repair = 1; Damage = Damage and not Repair"),
        ("parameter-as-rate.cfg", "Lig = 0; input Rec"),
        ("parameter-in-logic.cfg", "A = 1; B = 0; C = 0"),
        ("short-form.bnd", "input Cue; Kin = Cue and not Brake; Brake = Kin"),
        ("comparison.bnd", "input A; B = A"),
        ("attribute-twice.bnd", "input Cue; Kin = Cue"),
    ],
)
def test_the_cases(file, meaning):
    model = load(PAIRS / file)
    assert_means(obeying_rates(model), meaning)
    assert bool(model.diagnostics) == (file == "attribute-twice.bnd")


@pytest.mark.parametrize(
    ("file", "node", "share"),
    [
        ("start-state.cfg", "Death", 1),
        ("zero-rate.cfg", "Death", 0),
        ("rates-against-logic.bnd", "Damage", 0),
        ("parameter-as-rate.cfg", "Rec", 0),
    ],
)
def test_the_cases_end_as_in_maboss(file, node, share):
    result = analyze(load(PAIRS / file), update="asynchronous", pret=False)
    at = result.network.space.nodes.index(node)
    assert sum(a.weight * int(next(a.walk())[at]) for a in result.attractors) == pytest.approx(
        share
    )


def test_settings_give_the_scheme_the_start_and_the_outputs():
    both = load(PAIRS / "start-state.bnd", config=PAIRS / "start-state.cfg")
    for model in (both, load(PAIRS / "start-state.cfg")):
        assert (model.update, list(model.outputs), model.duration) == (
            "asynchronous",
            ["Death"],
            50,
        )
        assert model.start == loads("input Cue, Kin, Death\nfrom Cue").start
        assert (model.name, model.diagnostics) == ("start-state", ())


def test_a_network_alone_keeps_its_defaults_and_names_what_it_lacks():
    model = load(PAIRS / "parameter-as-rate.bnd")
    [warning] = remarks(model, "warning")
    assert all(word in warning for word in ("`parameter-as-rate.cfg`", "`$inside`", "`$outside`"))
    assert "start-state" not in warning
    assert (model.update, model.start) == (None, None)


def test_a_later_setting_wins_and_the_caller_wins_over_all(pair):
    bnd = network("logic = A; rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : $d;")
    first = "$k = 2; $u = 3*$k; $d = 5; A.istate = 1; B.istate = 0; X.is_internal = 1;"
    model = pair(bnd, first, "$d = 1/$k; A.istate = -1; X.is_internal = FALSE; A.is_internal = 1;")
    assert speeds(model, "X") == ({6}, {Fraction(1, 2)})
    assert model.start == loads("input A, B, X\nfrom B=0, others=random").start
    assert list(model.outputs) == ["B", "X"]
    assert speeds(pair(bnd, first, parameters={"k": 7}), "X") == ({21}, {5})
    with pytest.raises(OptionError, match="no parameter `kk`"):
        pair(bnd, first, parameters={"kk": 7})


def test_joint_starts(pair):
    model = pair(
        network(""), "$p = 1; [A, B].istate = $p [0, 0], 3 [1, 1]; [X].istate = 7[0], 3[1];"
    )
    assert model.start == loads("input A, B, X\nfrom X=30%, {25%: {}, 75%: {A, B}}").start


@pytest.mark.parametrize(
    ("setting", "severity", "words"),
    [
        ("discrete_time = 1;", "note", "`discrete_time` is not followed"),
        ("init_pop = 100;", "note", "populations"),
        ("[A].pop_istate = 1 [{[1]: 10}];", "note", "populations"),
        ("A.refstate = 1;", "note", "`refstate`"),
        ("max_tim = 5;", "warning", "did you mean `max_time`"),
        ("A.istate = 0.3;", "warning", "`A` starts on"),
    ],
)
def test_what_is_not_followed_is_said(pair, setting, severity, words):
    [said] = pair(network(""), f"discrete_time = 0; thread_count = 4;\n{setting}").diagnostics
    assert (said.severity, said.place.line, words in said.message) == (severity, 2, True)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("C.istate = 1;", "`C` is not a node"),
        ("$a = $b;", "`$b` has no value"),
        ("$a = 1/0;", "no finite number"),
        ("[A, B].istate = 1 [0];", "a 0 or a 1 for each"),
        ("[A].istate = 0 [0], 0 [1];", "the weight 0"),
        ("max_time = 5 5;", "`5` has no meaning"),
    ],
)
def test_mistakes_in_settings_name_their_file(pair, setting, cause):
    with pytest.raises(ModelError) as caught:
        pair(network(""), f"\n{setting}")
    [error] = caught.value.diagnostics
    assert (error.place.file[-5:], error.place.line, cause in error.message) == ("0.cfg", 2, True)


def test_settings_find_their_network_or_say_why_not(tmp_path):
    settings = tmp_path / "run.cfg"
    settings.write_text("Cue.istate = 1;")
    with pytest.raises(ModelError, match=r"no \.bnd file is here"):
        load(settings)
    shutil.copy(PAIRS / "short-form.bnd", tmp_path)
    assert load(settings).nodes == ("Cue", "Kin", "Brake")
    shutil.copy(PAIRS / "start-state.bnd", tmp_path)
    with pytest.raises(ModelError, match=r"any of short-form\.bnd, start-state\.bnd"):
        load(settings)
    assert "Death" in load(settings.rename(tmp_path / "start-state_mutant.cfg")).nodes


def test_settings_belong_to_no_other_format():
    with pytest.raises(OptionError, match=r"is no \.bnd file"):
        load("yeast.bn", config=PAIRS / "start-state.cfg")


def test_a_zipped_network_names_the_settings_in_its_archive():
    packed = zipped({"m/a.bnd": "Node A {}", "m/a.cfg": "A.istate = 1;"})
    assert "`a.cfg`" in remarks(loads(packed, file="m.zip"), "warning")[0]


EXPERIMENT = """
update asynchronous
input Cue
"Kin-1" = Cue and not Death
Death = "Kin-1" or Death
output Death
from Cue=30%, {1/3: {"Kin-1", Death}, 2/3: {}}
param k = 0.25
rate "Kin-1": up 3*k if Death else k/(1 + k), down 1/24
until 20
"""


def test_a_written_pair_gives_the_experiment_back(tmp_path):
    model = loads(EXPERIMENT.replace('"Kin-1"', "Kin"))
    save(model, tmp_path / "out.bnd")
    back = load(tmp_path / "out.cfg")
    assert not back.diagnostics
    assert not export(model, "maboss").notes
    assert dumps(back).partition("update")[2] == dumps(model).partition("update")[2]


def test_a_network_alone_needs_no_parameters_and_says_what_it_lacks():
    written = export(loads(EXPERIMENT), "maboss", alone=True)
    back = loads(written.text)
    assert (written.settings, back.diagnostics) == (None, ())
    assert speeds(back, "Kin_1") == ({Fraction(3, 4), Fraction(1, 5)}, {Fraction(1, 24)})
    assert any("only a .cfg file holds the start" in note for note in written.notes)


def test_convert_writes_both_files_and_keeps_settings_that_were_there(cli, tmp_path):
    (tmp_path / "m.bn").write_text(EXPERIMENT + "mutant Dead = {Death=1}\n")
    (tmp_path / "m.cfg").write_text("max_time = 7;")
    said = " ".join(cli("convert", "m.bn", "m.bnd").stderr.split())
    assert all(words in said for words in ("m.original.cfg", "Kin-1 -> Kin_1", "lost: `Dead`"))
    assert (tmp_path / "m.original.cfg").read_text() == "max_time = 7;"
    assert load(tmp_path / "m.cfg").duration == 20

    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments in (
        ["m.cfg", "m.bnd"],
        ["m.bnd", "m.original.bnd", "--config", "m.original.cfg"],
    ):
        done = cli("convert", *arguments)
        assert (done.returncode, "would be overwritten" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_pair_is_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "out.bnd").mkdir()
    with pytest.raises(BoolmodelsError, match="cannot write"):
        save(loads(EXPERIMENT), tmp_path / "out.bnd")
    (tmp_path / "locked.cfg").touch(0o444)
    with pytest.raises(BoolmodelsError, match="read-only"):
        save(loads(EXPERIMENT), tmp_path / "locked.bnd")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["locked.cfg", "out.bnd"]


def test_no_result_replaces_settings(tmp_path):
    (path := tmp_path / "start.cfg").write_text("[A, B].istate = 1 [0, 0], 1 [1, 1];")
    with pytest.raises(BoolmodelsError, match="holds a model"):
        write_result(path, "h,pret\n")
