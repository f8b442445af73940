"""`boolmodels check` on a saved file, in a process of its own.

A thread would compete with the typing for the interpreter, and could not be stopped.
"""

from __future__ import annotations

import asyncio
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from boolmodels.model.diagnostics import Diagnostic, Place


async def check(text: str, file: str) -> list[Diagnostic]:
    """Cancelling this ends the process."""
    # Not asyncio's subprocess: its `kill` may reap the process before its watcher does.
    process = subprocess.Popen(
        [sys.executable, "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # Not in the user's folder, whose Python files would be imported in the place of ours.
        cwd=Path(__file__).parents[2],
    )
    asking = asyncio.get_running_loop().run_in_executor(None, _ask, process, [text, file])
    try:
        answer = await asyncio.shield(asking)
    finally:
        process.kill()
    try:
        return [Diagnostic(**{**d, "place": Place(**d["place"])}) for d in json.loads(answer)]
    except ValueError:
        hint = "run `boolmodels check` on the file to see why"
        return [Diagnostic("note", "the expectations could not be checked", Place(file), hint)]


def _ask(process: subprocess.Popen[bytes], question: list[str]) -> bytes:
    """Returns when the process has ended, with nothing if it gave no answer."""
    assert process.stdin and process.stdout
    with suppress(OSError), process:
        process.stdin.write(json.dumps(question).encode() + b"\n")
        process.stdin.flush()
        return process.stdout.read()
    process.wait()
    return b""


def _findings(text: str, file: str) -> list[Diagnostic]:
    from boolmodels.library.check import check_model
    from boolmodels.report.check import sentence

    result = check_model(text.encode(errors="replace"), file)
    unmet = [
        Diagnostic(
            "error" if verdict.outcome == "failed" else "warning",
            sentence(verdict),
            verdict.expectation.entry.place,
        )
        for verdict in result.verdicts
        if verdict.outcome != "passed"
    ]
    return [*result.diagnostics, *unmet]


def _serve() -> None:
    text, file = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if sys.platform != "win32":
        os.nice(5)
    print(json.dumps([asdict(found) for found in _findings(text, file)]), flush=True)


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _serve()
