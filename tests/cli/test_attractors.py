"""`boolmodels attractors`."""

import csv
import io
import json

import pytest
from click.testing import CliRunner

from boolmodels.cli.commands.attractors import command
from boolmodels.engines.base import tuning

OUTSIDE = "A = (not A and not B) or C\nB = (not A and not B) or C\nC = A and B\noutput C, A\n"
LEVELS = "X: 0..3 = 1 if X >= 2 else 3\nY: 0..2 = 2 if X else 0\n"


@pytest.fixture
def run(tmp_path):
    def invoke(text, *flags):
        (tmp_path / "m.bn").write_text(text)
        done = CliRunner().invoke(command, [str(tmp_path / "m.bn"), *flags], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done

    return invoke


def test_a_trap_space_is_not_passed_off_as_an_attractor(run):
    def patterns(*flags):
        data = json.loads(run(OUTSIDE, "--update", "async", "--format", "json", *flags).stdout)
        assert (data["count"], data["complete"]) == (len(data["attractors"]), True)
        return {entry["pattern"]: entry["phenotype"] for entry in data["attractors"]}

    on = {"111": {"C": "on", "A": "on"}}
    assert patterns() == on | {"**0": {"C": "off", "A": "oscillating"}}
    assert patterns("--kind", "trap-spaces") == patterns("--kind", "fixed-points") == on


def test_a_cycle_comes_state_by_state(run):
    [cycle] = json.loads(run("P = not Q\nQ = P\n", "--format", "json").stdout)["attractors"]
    assert "00 10 11 01" in " ".join(cycle["states"] * 2)


@pytest.mark.parametrize("kind", ["attractors", "trap-spaces"])
def test_levels_are_shown_as_levels(run, kind):
    [entry] = json.loads(run(LEVELS, "--kind", kind, "--format", "json").stdout)["attractors"]
    assert (entry["pattern"], entry["length"], entry["ranges"]) == ("*2", 2, {"X": [1, 2]})
    text = run(LEVELS, "--kind", kind).stdout
    assert "X 1..2" in text
    assert "_b" not in text
    assert ("scillating" in text) == (kind == "attractors")


def test_a_cut_list_says_so(run):
    done = run("input A\ninput B\ninput number\n", "--format", "csv", "--top", "3")
    header, *rows = csv.reader(io.StringIO(done.stdout))
    assert len(set(header)) == len(header)
    assert (header[-3:], len(rows)) == (["A", "B", "number"], 3)
    assert "3 of 8 listed" in done.stderr


def test_none_at_all(run):
    assert "No fixed point\n" in run("A = not A\n", "--kind", "fixed-points").stdout


def test_all_nodes_clamped(run):
    for update in ("sync", "async"):
        assert "1 attractor\n" in run("input A\n", "--inputs", "on", "--update", update).stdout


def test_a_search_that_gives_up_says_so(run, monkeypatch):
    monkeypatch.setattr(tuning, "SEARCH_WORK", 1)
    text = run("".join(f"x{k} = x{(k + 1) % 40}\n" for k in range(40))).stdout
    assert "At least" in text
    assert "gave up" in text
