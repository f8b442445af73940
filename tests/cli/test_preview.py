"""The estimate that stands beneath the progress bar."""

import os
import re
import select
import signal
import subprocess
import sys

import psutil
import pytest

import boolmodels
from boolmodels.cli import preview
from boolmodels.cli.preview import estimates
from boolmodels.compiler.compile import compile_model
from boolmodels.engines.kernels import jit
from boolmodels.results.options import Options
from tests.report.builders import CELL, printed, words, yeast

# The command, with an analysis that waits for a line on stdin before it begins.
SLOW = """
import sys
from boolmodels.cli.main import main
from boolmodels.engines import choice
analyze = choice.analyze_network
choice.analyze_network = lambda *given: sys.stdin.readline() and analyze(*given)
main()
"""


@pytest.mark.parametrize(
    ("model", "row", "weight"),
    [(boolmodels.loads(CELL), "P1", 50), (yeast(), "1 G1 1", 100 * 1764 / 2048)],
)
def test_estimates_show_the_leading_table_with_intervals(model, row, weight):
    sections = list(estimates(compile_model(model), Options(), 80))
    assert {section.title for section in sections} == {"Estimate so far"}
    (low, high), *_, (last_low, last_high) = (
        map(float, re.search(rf"{row} \S+% (\S+)-(\S+)%", words(printed([section]))).groups())
        for section in sections
    )
    assert 0 < last_high - last_low < (high - low) / 3
    assert (last_low + last_high) / 2 == pytest.approx(weight, abs=2.5)  # over four errors


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
def test_the_first_estimate_waits_for_no_compiler(update):
    script = f"""
import sys, boolmodels
from boolmodels.cli import preview
from boolmodels.compiler.compile import compile_model
from boolmodels.engines.kernels import machine_code, runs, walks
from boolmodels.results.options import Options
machine_code._read, preview._UNCOMPILED_SECONDS = lambda file: None, 1000
network = compile_model(boolmodels.loads({CELL!r}), update={update!r})
print(next(preview.estimates(network, Options(), 80)).title, "numba" in sys.modules)
print(any(getattr(k, "_failure", None) for m in (runs, walks) for k in vars(m).values()))
"""
    done = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert done.splitlines() == ["Estimate so far False", "False"]


def test_python_that_is_too_slow_gives_way_to_the_kernels(monkeypatch):
    monkeypatch.setattr(preview, "_UNCOMPILED_SECONDS", -1)
    monkeypatch.setattr(jit, "is_loaded", lambda module: False)
    first = next(estimates(compile_model(yeast()), Options(), 80))
    assert first.remark.startswith("attractors of 64 runs")


def read_until(terminal, end):
    text = b""
    try:
        while not (end and end in text) and select.select([terminal], [], [], 120)[0]:
            if not (chunk := os.read(terminal, 65536)):
                break
            text += chunk
    except OSError:  # how Linux says that the other end has closed
        pass
    return text


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("interrupted", [False, True])
def test_only_ctrl_c_leaves_the_estimate_on_the_screen(cli, tmp_path, interrupted):
    import pty

    (tmp_path / "cell.bn").write_text(CELL)
    arguments = ["analyze", "cell.bn", "--format", "json"]
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", SLOW, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=theirs,
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "PYTHONIOENCODING": "utf-8"},
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    ) as command:
        os.close(theirs)
        assert b"Estimate so far" in read_until(ours, b"Estimate so far")
        children = psutil.Process(command.pid).children()
        if interrupted:
            command.send_signal(signal.SIGINT)
        else:
            command.stdin.write(b"\n")
            command.stdin.flush()
        left = read_until(ours, None).rpartition(b"\x1b[2K")[2]  # after the last line was erased
        result = command.stdout.read().decode()
    os.close(ours)
    assert (b"Estimate so far" in left, b"P1" in left) == (interrupted, interrupted)
    assert result == ("" if interrupted else cli(*arguments).stdout)
    assert not any(child.is_running() for child in children)
