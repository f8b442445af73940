"""Records what a release does, for every later version to be held to.

A release has a folder here, with `files/`, `commands.txt` and `program.py`. With that release
installed, this writes the folder's `results.jsonl`, which is never changed afterwards:

    python tests/compatibility/record.py tests/compatibility/0.1.0
"""

import inspect
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click

import boolmodels
from boolmodels.cli.main import program

INTERFACE = "interface"
PROGRAM = "program.py"


def outcome(release, job):
    """The exit code and output of one job. `> FILE` ends a command whose output is that file."""
    if job == INTERFACE:
        return {"exit": 0, "output": json.dumps(interface())}
    command, _, written = job.partition(" > ")
    words = [release / job] if job == PROGRAM else ["-m", "boolmodels", *shlex.split(command)]
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(release / "files", scratch, dirs_exist_ok=True)
        done = subprocess.run(
            [sys.executable, *words],
            cwd=scratch,
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, "COLUMNS": "80"},
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        output = Path(scratch, written).read_text(encoding="utf-8") if written else done.stdout
    return {"exit": done.returncode, "output": output}


def interface():
    """Each public name with its parameters, and each command with its flags."""
    functions = {}
    for name in boolmodels.__all__:
        functions[name] = {}
        if inspect.isfunction(function := getattr(boolmodels, name)):
            for at, p in enumerate(inspect.signature(function).parameters.values()):
                functions[name][p.name] = {} if p.kind is p.KEYWORD_ONLY else {"position": at}
                if p.default is not p.empty and not callable(p.default):
                    functions[name][p.name]["default"] = repr(p.default)
    return {"functions": functions, "commands": flags(program)}


def flags(command):
    options = (p for p in command.params if isinstance(p, click.Option))
    found = {
        flag: {"takes_value": not p.is_flag and needs_value(command, flag)}
        for p in options
        for flag in p.opts
    }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found[name] = flags(command.get_command(context, name))
    return found


def needs_value(command, flag):
    """By trying it: a flag that has gained an optional value still works without one."""
    try:
        command.parse_args(click.Context(command), [flag])
    except click.UsageError as error:
        return isinstance(error, click.BadOptionUsage)
    return False


if __name__ == "__main__":
    release = Path(sys.argv[1]).resolve()
    assert boolmodels.__version__ == release.name, f"this is version {boolmodels.__version__}"
    jobs = [INTERFACE, PROGRAM, *(release / "commands.txt").read_text().splitlines()]
    records = (json.dumps({"job": job, **outcome(release, job)}) + "\n" for job in jobs)
    (release / "results.jsonl").write_text("".join(records))
