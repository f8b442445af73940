"""Runs the examples of the manual. The blocks of a page run in order, in one empty folder.

A block with `title="NAME"` is written to that file. In a `console` block, each `$ command` must
exit with 0, or as its `# exits N` says, and print the lines shown: in order, whitespace aside,
with `...` for anything. `pycon` blocks are doctests. Other blocks are not run.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from boolmodels.cli.main import program

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def missing_from(output, shown):
    """The first piece of the lines shown that the output lacks, or None."""
    rest = "".join(output.split())
    for piece in re.split(r"\n|\.\.\.", shown):
        if wanted := "".join(piece.split()):
            _, found, rest = rest.partition(wanted)
            if not found:
                return piece
    return None


def run(command):
    """Its exit code and output. Plain commands of ours run in this process, sparing imports."""
    if re.fullmatch(r"boolmodels [^|&<>#$\n]*", command):
        result = CliRunner().invoke(program, shlex.split(command)[1:], catch_exceptions=False)
        return result.exit_code, result.output
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    return done.returncode, done.stdout


def run_commands(text):
    for command, shown in COMMAND.findall(text):
        code, output = run(command.replace("\\\n", ""))
        stated = re.search(r"# exits (\d)", command)
        assert code == (int(stated[1]) if stated else 0), f"{command}\n{output}"
        assert missing_from(output, shown) is None, f"{command}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    settings = {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8", "GIT_CONFIG_GLOBAL": os.devnull}
    for role in ("AUTHOR", "COMMITTER"):
        settings |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.org"}
    for name, value in settings.items():
        monkeypatch.setenv(name, value)

    names = {}
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "console":
            run_commands(text)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            runner = doctest.DocTestRunner(
                optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            )
            assert not runner.run(example, clear_globs=False).failed
            names = example.globs


def test_wrong_output_is_noticed():
    assert missing_from("a  b\nc d", "a b\n... d") is None
    assert missing_from("a b\nc d", "c d\na b") == "a b"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
