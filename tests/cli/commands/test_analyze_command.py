import csv
import io
import json
import re
import shlex
from html import unescape

import pytest

TOY = "A = 1\nB = A and C\nC = B\n"


def basins(done):
    return [attractor["basin_size"] for attractor in json.loads(done.stdout)["attractors"]]


def test_yeast_in_an_empty_folder_is_the_bundled_model_and_loads_nothing_heavy(cli):
    done = cli("analyze", "yeast.bn", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert "using the bundled model" in done.stderr
    assert "The minimum lies at h = 1" in done.stdout
    assert "\x1b" not in done.stdout
    assert all(len(line) <= 80 and line == line.rstrip() for line in done.stdout.split("\n"))
    imported = set(re.findall(r"\| +([\w.]+)$", done.stderr, re.M))
    assert "lark" in imported
    assert not imported & {"numba", "matplotlib", "rich.live", "importlib.metadata", "oxidd"}


def test_a_file_of_the_same_name_wins_over_the_bundled_model(cli, tmp_path):
    (tmp_path / "yeast.bn").write_text(TOY)
    done = cli("analyze", "yeast.bn", "--format", "json")
    assert (basins(done), done.stderr) == ([4, 3, 1], "")


def test_stdin_fix_top_and_no_pret(cli):
    flags = ["--fix", "A=1", "--top", "2", "--no-pret", "--format", "json"]
    done = cli("analyze", "-", *flags, stdin=TOY)
    result = json.loads(done.stdout)
    assert (basins(done), result["attractor_count"], result["pret"]) == ([2, 1], 3, None)
    assert (result["model"]["nodes"], result["model"]["fixed"]) == (["B", "C"], {"A": 1})


def test_sampled_json_depends_on_the_seed_and_not_on_the_threads(cli):
    def run(*flags):
        sampled = [
            "analyze",
            "yeast",
            "--method",
            "sampled",
            "--samples",
            "500",
            "--format",
            "json",
        ]
        return cli(*sampled, *flags).stdout

    first = run("--seed", 5, "--threads", 1)
    assert json.loads(first)["seed"] == 5
    assert run("--seed", 5, "--threads", 2) == first
    assert json.loads(run("--seed", 6))["pret"] != json.loads(first)["pret"]


def test_a_bad_file_does_not_stop_the_others(cli, tmp_path):
    (tmp_path / "toy.bn").write_text(TOY)
    (tmp_path / "bad.bn").write_text("A = B and\n")
    files = ["toy.bn", "bad.bn", "absent.bn", "yeast.bn"]
    done = cli("analyze", *files, "--format", "csv", "--rows", "model")
    assert done.returncode == 2
    assert re.search(r"(?s)bad\.bn:1.*absent\.bn.*2 of 4 files", done.stderr)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [(row["file"], row["attractor_count"]) for row in rows] == [
        ("toy.bn", "3"),
        ("yeast.bn", "7"),
    ]
    done = cli("analyze", *files, "--fix", "Cln3=0", "--format", "json")
    assert "toy.bn: cannot fix `Cln3`" in done.stderr
    assert [result["file"] for result in json.loads(done.stdout)] == ["yeast.bn"]


def test_a_cut_table_says_so_and_top_all_lists_the_rest(cli):
    model, flags = "input x[i] for i in 1..7", ["-", "--no-pret", "--format", "csv"]
    done = cli("analyze", *flags, stdin=model)
    assert (done.stdout.count("\n"), "78.1% of the weight" in done.stderr) == (101, True)
    done = cli("analyze", *flags, "--top", "all", stdin=model)
    assert (done.stdout.count("\n"), "weight" in done.stderr) == (129, False)


def test_models_with_other_nodes_share_one_table(cli, tmp_path):
    (tmp_path / "one.bn").write_text("A = 1\nB = 0")
    (tmp_path / "two.bn").write_text("B = 1\nC = B")
    done = cli("analyze", "one.bn", "two.bn", "--format", "csv", "--rows", "state")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [[row[node] for node in "ABC"] for row in rows] == [["1", "0", ""], ["", "1", "1"]]


def test_the_command_on_the_page_gives_the_hash_on_the_page(cli, tmp_path):
    model = """
        param N = 2
        param T = 0.5
        input I
        input "a b"
        x[0] = x[N-1] or I and "a b"
        x[i] = x[i-1] for i in 1..N-1
    """
    (tmp_path / "my model.bn").write_text(model)
    flags = ["--set", "N=4,T=0.25", "--inputs", "off", "--fix", "a b=1", "--update", "async"]
    flags += ["--outputs", "x[1]", "--same", "phenotype", "--figure", "phenotypes"]
    assert cli("analyze", "my model.bn", *flags, "--html", "m.html", "--plot", "m.svg").stdout
    assert "<svg" in (tmp_path / "m.svg").read_text()
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    command = shlex.split(unescape(re.search("<pre>boolmodels (.*?)</pre>", page)[1]))
    result = json.loads(cli(*command, "--format", "json").stdout)
    asked = [result[key] for key in ("update", "outputs", "same")]
    assert asked == ["asynchronous", ["x[1]"], "phenotype"]
    again = result["model"]
    assert again["parameters"] == {"N": 4, "T": 0.25}
    assert (len(again["nodes"]), again["fixed"]) == (4, {"I": 0, "a b": 1})
    assert again["hash"] in page


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plot out.jpg", ".png, .svg or .pdf"),
        ("--plot nowhere/out.png", "folder does not exist"),
        ("--html .", "is a directory"),
        ("--html other.bnet", "would be overwritten"),
        ("--html model.txt", "would be overwritten"),
        ("--no-pret --plot out.png", "--no-pret leaves out"),
        ("--figure phenotypes", "needs --plot"),
        ("other.bn --plot out.png --figure attractors", "draws one model"),
        ("--rows node", "needs --format csv"),
        ("--samples 0", "'--samples': it must be at least 1"),
    ],
)
def test_bad_usage_is_refused_before_the_model_is_read(cli, tmp_path, flags, message):
    done = cli("analyze", "model.txt", *flags.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_simulate_and_screen_from_the_command_line(cli):
    done = cli("simulate", "yeast.bn", "--from", "G1", "--flip", "Cln3")
    assert "The perturbed run reaches the fixed point G1 at step 12." in done.stdout
    done = cli("simulate", "yeast.bn", "--flip", "MBF", "--format", "json")
    assert json.loads(done.stdout)["returned"] is False  # {MBF, Cdh1, Sic1} is a fixed point
    done = cli("screen", "-", stdin=TOY)
    assert len(re.findall(r"^  [ABC]=[01] ", done.stdout, re.M)) == 6
