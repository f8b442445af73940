"""What all commands share: help, errors, pipes, terminals and completion."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.shell_completion import BashComplete
from click.testing import CliRunner

from boolmodels.cli.main import COMMANDS, SECTIONS, program

BOOLMODELS = [sys.executable, "-m", "boolmodels"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_in_its_help(name):
    done = CliRunner().invoke(program, [name, "--help"], terminal_width=80)
    assert done.exit_code == 0
    assert re.search(rf"(?s)Examples?:.*boolmodels {name}", done.output)


def test_the_overview_lists_every_command_and_imports_none(cli):
    done = cli("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert re.findall(r"^  ([a-z]+)  +[A-Z]", done.stdout, re.M) == list(COMMANDS)
    assert "click.core" in done.stderr
    assert not re.search(r"numpy|rich|lark|cli\.analyze", done.stderr)


@pytest.mark.parametrize(
    ("typed", "offered"), [("analyse", "`analyze`"), ("cell.bn", "`boolmodels analyze cell.bn`")]
)
def test_a_mistyped_command_gets_a_suggestion(typed, offered):
    done = CliRunner().invoke(program, [typed])
    assert done.exit_code == 2
    assert offered in done.stderr


@pytest.mark.parametrize("name", [*SECTIONS["Study a model"], "diff", "convert", "check"])
def test_a_part_of_an_experiment_is_taken_or_refused_with_a_reason(name):
    flags = {flag for own in program.get_command(None, name).params for flag in own.opts}
    for flag in {"--from", "--fix", "--inputs", "--update", "--outputs", "--config"} - flags:
        done = CliRunner().invoke(program, [name, "yeast.bn", flag, "G1"])
        assert done.exit_code == 2
        assert f"{name} takes no {flag}: " in done.stderr


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("reach yeast.bn --target Cdh1", "follows --to"),
        ("control yeast.bn --to Cdh1", "follows --target"),
        ("analyze yeast.bn --start G1", "follows --from"),
        ("analyze yeast.bn --mutant Weak", "follows --fix"),
        ("analyze yeast.bn --fix G1", "--from G1 starts"),
        ("screen yeast.bn --score Cdh1 --score Sic1", "takes one sum"),
        ("reach yeast.bn --to Cdh1 --to Sic1", "takes one target"),
        ("analyze yeast.bn --form G1", "--from"),
    ],
)
def test_a_flag_that_is_mistaken_for_another_gets_the_right_one(line, offered):
    done = CliRunner().invoke(program, line.split())
    assert offered in f"{done.stderr} {done.exception}"


def test_an_ascii_terminal_gets_the_whole_report(cli):
    done = cli("analyze", "yeast.bn", env={"PYTHONIOENCODING": "ascii"})
    assert done.stdout.isascii()
    assert "\\" not in done.stdout
    assert "86.1%  ########" in done.stdout


def test_csv_is_utf8_whatever_the_terminal(cli, tmp_path):
    (tmp_path / "m.bn").write_text('"NF-κB" = 1', encoding="utf-8")
    done = cli("simulate", "m.bn", "--format", "csv", env={"PYTHONIOENCODING": "ascii"})
    assert "NF-κB" in done.stdout


@posix_only
@pytest.mark.parametrize("form", ["text", "json"])
def test_a_closed_pipe_ends_the_command_quietly(tmp_path, form):
    (tmp_path / "m.bn").write_text("A = A")
    reading, writing = os.pipe()
    os.close(reading)
    command = [*BOOLMODELS, "analyze", tmp_path / "m.bn", "--format", form]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, timeout=60)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@posix_only
def test_a_closed_stderr_does_not_cost_the_result():
    command = ["sh", "-c", '"$@" 2>&-', "sh", *BOOLMODELS, "screen", "yeast", "--nodes", "Cln3"]
    done = subprocess.run(command, stdout=subprocess.PIPE, timeout=60)
    assert done.returncode == 0
    assert b"2 mutants" in done.stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(
            [*BOOLMODELS, "simulate", "yeast"], stdout=full, stderr=subprocess.PIPE
        )
    assert done.returncode == 2
    assert done.stderr.endswith(b"error: No space left on device\n")


@posix_only
def test_ctrl_c_keeps_the_rows_printed_so_far(tmp_path):
    with subprocess.Popen(
        [*BOOLMODELS, "analyze", "yeast", "-", "--format", "csv", "--rows", "model"],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline().startswith(b"file,")
        assert process.stdout.readline().startswith(b"yeast,")
        process.send_signal(signal.SIGINT)
        process.stdin.close()  # a signal just before a read does not interrupt it
        assert process.wait(60) == 130
        assert process.stderr.read().endswith(b"\ninterrupted\n")


def test_running_out_of_memory_is_a_message():
    script = (
        "from boolmodels.cli import main, sources\n"
        "sources.open_model = lambda *_, **__: bytearray(1 << 60)\n"
        "main.main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "analyze", "x"], capture_output=True)
    assert done.returncode == 2
    assert done.stderr.startswith(b"error: out of memory")


def on_a_terminal(command, **environment):
    """All that a command writes when stdout and stderr are a terminal."""
    import pty

    ours, theirs = pty.openpty()
    inherited = {key: value for key, value in os.environ.items() if "COLOR" not in key}
    settings = {**inherited, "TERM": "xterm", "PYTHONIOENCODING": "utf-8", **environment}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=settings):
        os.close(theirs)
        written = b""
        try:
            while chunk := os.read(ours, 65536):
                written += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    os.close(ours)
    return written.decode()


@posix_only
def test_colour_on_a_terminal_unless_no_color_is_set():
    command = [*BOOLMODELS, "analyze", "yeast"]
    colour = re.compile(r"\x1b\[(\d+;)*3[1-6][;m]")
    assert colour.search(on_a_terminal(command))
    assert not colour.search(on_a_terminal(command, NO_COLOR="1"))


@posix_only
def test_progress_shows_on_long_work_only_and_restores_the_cursor():
    script = (
        "import sys, time\n"
        "from boolmodels.cli import progress\n"
        "with progress.progress_bar() as report: report('quick', 0.1)\n"
        "progress._PATIENCE = 0\n"
        "with progress.progress_bar('[m]') as report:\n"
        "    report('slow', 0.5)\n"
        "    while 'rich.live' not in sys.modules: time.sleep(0.01)\n"
        "    time.sleep(1)"
    )
    written = on_a_terminal([sys.executable, "-c", script])
    assert "quick" not in written
    assert re.search(r"50%.*\[m\]: slow", written)
    assert written.rindex("\x1b[?25h") > written.rindex("\x1b[?25l")


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("s", ["simulate", "structure", "screen"]),
        ("analyze ye", ["yeast.bn"]),
        ("analyze yeast.bn --method s", ["symbolic", "sampled"]),
        ("analyze yeast.bn --fix Sic", ["Sic1=0", "Sic1=1"]),
        ("simulate yeast.bn --from G", ["G1"]),
        ("simulate yeast.bn --flip Cln3,Cd", ["Cln3,Cdh1", "Cln3,Cdc20"]),
        ("simulate absent.bn --flip C", []),
    ],
)
def test_completion(line, offers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *before, typed = line.split()
    shell = BashComplete(program, {}, "boolmodels", "_BOOLMODELS_COMPLETE")
    assert [item.value for item in shell.get_completions(before, typed)] == offers


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("analyze m.bn --from D", ["Dish", "Dose"]),
        ("graph m.bn --from Dish,o", ["Dish,off", "Dish,others=random"]),
        ("diff m.bn other.bn --fix W", ["Weak"]),
        ("screen m.bn --exclude W", ["Weak"]),
        ("screen m.bn --nodes A,Dose=", ["A,Dose=0", "A,Dose=1", "A,Dose=2"]),
        ("screen m.bn --score L", ["Live"]),
    ],
)
def test_completion_knows_starts_mutants_and_outputs(line, offers, tmp_path, monkeypatch):
    (tmp_path / "m.bn").write_text(
        "input Dose: 0..2\nA = Dose\noutput Live = not A\n"
        "start Dish = {A=30%}\nmutant Weak = {Dose=0..1}\n"
    )
    test_completion(line, offers, tmp_path, monkeypatch)


@posix_only
@pytest.mark.parametrize("models", [["yeast.bn"], ["yeast.bn", "odd_loop.bn"]])
def test_files_are_written_although_the_reader_has_left(tmp_path, models):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*BOOLMODELS, "analyze", *models, "--html", "x.html", "--plot", "x.svg"]
    subprocess.run(command, stdout=writer, stderr=subprocess.DEVNULL, cwd=tmp_path)
    os.close(writer)
    assert (tmp_path / "x.html").read_text(encoding="utf-8").count("<article") == len(models)
    assert "</svg>" in (tmp_path / "x.svg").read_text(encoding="utf-8")


@posix_only
def test_an_escape_in_a_name_reaches_a_terminal_as_text_and_a_file_as_it_is(cli, tmp_path):
    (tmp_path / "m.bn").write_text(
        '---\nname: "a\\e[31mb"\n---\n"n\\u001b]0;t\\u0007" = B\nB = B\n'
    )
    arguments = ["analyze", str(tmp_path / "m.bn"), "--format", "csv", "--rows", "state"]
    shown = on_a_terminal([*BOOLMODELS, *arguments], NO_COLOR="1")
    assert not re.search("[\x1b\x07]", shown)
    assert "a\\x1b[31mb" in shown
    assert "a\x1b[31mb" in cli(*arguments).stdout
