"""What `control` prints, saves and shows."""

import csv
import json
import os
import signal
import subprocess
import sys
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolmodels
from boolmodels.report.control.groups import grouped, members
from boolmodels.studies.control import Control, Intervention

CASCADES = """\
A = 1
B = A
C = B
D = 1
E = D
Brake = 0
Growth = (C or E) and not Brake
"""


def test_the_command(cli, tmp_path):
    (tmp_path / "m.bn").write_text(CASCADES)
    line = "control", "m.bn", "--target", "Growth=off"
    text = " ".join(cli(*line, "--plot", "c.svg", "--html", "c.html").stdout.split())
    assert "7 interventions for Growth off" in text
    assert "6 one of D=0, E=0 and one of A=0, B=0, C=0" in text
    assert "Brake=1" in (tmp_path / "c.html").read_text(encoding="utf-8")
    assert (tmp_path / "c.svg").stat().st_size
    data = json.loads(cli(*line, "--format", "json", "--exclude", "B,C,E").stdout)
    assert data["complete"] is True
    assert data["interventions"] == [{"fix": {"Brake": 1}}, {"fix": {"A": 0, "D": 0}}]
    rows = csv.DictReader(cli(*line, "--format", "csv", "--fix", "D=0").stdout.splitlines())
    assert [(row["fix"], row["A"]) for row in rows][:2] == [("A=0", "0"), ("B=0", "")]


@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
def test_ctrl_c_prints_what_is_proved(tmp_path):
    (tmp_path / "m.bn").write_text(CASCADES)
    program = f"""
import os
from boolmodels.cli.main import main
from boolmodels.engines.control.sieve import Sieve
sifted = Sieve.sifted
def pressed(self, sets, *rest):
    if sets.shape[1] == 2:
        os.kill(os.getpid(), {int(signal.SIGINT)})
    return sifted(self, sets, *rest)
Sieve.sifted = pressed
main()
"""
    line = [sys.executable, "-c", program, "control", "m.bn", "--target", "Growth=off"]
    done = subprocess.run(
        line,
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    text = " ".join(done.stdout.split())
    assert done.returncode == 130
    assert "At least 1 intervention" in text and "Brake=1" in text
    assert "complete up to 1 clamp" in text


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ("Growth", {}, "No clamp is needed for Growth on"),
        ("Growth=off", {"nodes": "A,D", "up_to": 1}, "--up-to 2 tries larger sets"),
        ("Growth=off", {"nodes": "A,B"}, "No set of any size"),
        ("Growth=off", {"start": "off"}, "every attractor that the start reaches"),
    ],
)
def test_in_a_notebook(target, options, words):
    from matplotlib.figure import Figure

    result = boolmodels.control(boolmodels.loads(CASCADES), target, **options)
    assert words in result._repr_html_()
    assert result.to_frame()["fix"].tolist() == [own.name for own in result.interventions]
    assert "for Growth" in result.plot(ax=Figure().subplots()).get_title("left")


@given(st.sets(st.sampled_from([own for k in (2, 3) for own in combinations("ABCDE", k)])))
def test_groups_hold_each_set_once_and_no_other(sets):
    network = boolmodels.attractors(boolmodels.loads(CASCADES)).network
    found = tuple(Intervention(dict.fromkeys(own, 0)) for own in sorted(sets))
    groups = grouped(Control(network, {"Growth": "off"}, 3, (), found, 3))
    spelled = (tuple(sorted(dict(own))) for group in groups for own in members(group))
    assert sorted(spelled) == sorted(sets)
