"""Finds all attractors of published models beside AEON, biobalm and BoolNet, and compares them.

    python benchmarks/attractors.py FOLDER [--models 002,012] [--tools boolmodels] [--store FILE]

FOLDER holds `.bnet` files. Each run is a process of its own with 15 s of CPU, for starting and
reading too. Runs that are in the store are not repeated, except those of the tools named in
`--again`. The output is Markdown, and the exit status is 1 if two answers differ.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from contest import Answer, Contest, aeon_network

MOST_SIZES = 200
"""With inputs off, sizes are compared too where there are no more attractors than this."""

TASKS = {
    "asynchronous, inputs off": ("boolmodels", "AEON", "biobalm"),
    "asynchronous, inputs free": ("boolmodels", "AEON", "biobalm"),
    "synchronous, inputs off": ("boolmodels", "BoolNet"),
}

_BOOLNET = """
suppressMessages(library(BoolNet))
found <- getAttractors(loadNetwork(commandArgs(TRUE)[1]), method = "sat.exhaustive")
cat(sapply(found$attractors, function(attractor) ncol(attractor$involvedStates)))
"""


def ours(path: Path, task: str) -> Answer:
    import boolmodels

    update, inputs = task.split(", inputs ")
    search = partial(boolmodels.attractors, boolmodels.load(path), update=update, inputs=inputs)
    if not (found := search(top=0)).complete:
        return {}
    # The count stands, as biobalm's does, even if time runs out over the sizes.
    answer = {"count": found.count, "seconds": round(time.process_time(), 2)}
    print(json.dumps(answer), flush=True)
    if inputs == "off" and found.count <= MOST_SIZES:
        sizes = [attractor.length for attractor in search().attractors]
        return {**answer, "sizes": None if None in sizes else sorted(sizes)}
    return answer


def aeon(path: Path, task: str) -> Answer:
    import biodivine_aeon

    is_off = task.endswith("off")
    graph = biodivine_aeon.AsynchronousGraph(aeon_network(path, "false" if is_off else None))
    found = biodivine_aeon.Attractors.attractors(graph)
    sizes = sorted(attractor.vertices().cardinality() for attractor in found) if is_off else None
    return {"count": sum(attractor.colors().cardinality() for attractor in found), "sizes": sizes}


def biobalm(path: Path, task: str) -> Answer:
    from biobalm import SuccessionDiagram

    diagram = SuccessionDiagram(aeon_network(path, "false" if task.endswith("off") else "itself"))
    assert diagram.expand_block()
    return {"count": sum(map(len, diagram.expanded_attractor_seeds().values()))}


def boolnet(path: Path, task: str) -> Answer:
    import re

    lines = [line for line in path.read_text().splitlines()[1:] if line.strip()]
    targets = {line.split(",")[0].strip() for line in lines}
    inputs = set(re.findall(r"[A-Za-z_]\w*", " ".join(lines))) - targets - {"true", "false"}
    text = "\n".join(["targets, factors", *lines, *(f"{name}, 0" for name in sorted(inputs))])
    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder) / "network.txt"
        network.write_text(re.sub(r"\bfalse\b", "0", re.sub(r"\btrue\b", "1", text)) + "\n")
        command = ["Rscript", "-e", _BOOLNET, str(network)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
    sizes = sorted(map(int, done.stdout.split()))
    return {"count": len(sizes), "sizes": sizes}


TOOLS: dict[str, Callable[[Path, str], Answer]] = {
    "boolmodels": ours,
    "AEON": aeon,
    "biobalm": biobalm,
    "BoolNet": boolnet,
}


def summary(runs: dict[str, Answer], models: list[str]) -> bool:
    """Prints a row for each tool, over the models that it was run on. Says whether all agree."""
    agree = True
    print("| task | tool | models | solved | boolmodels on the same | median CPU s |")
    print("|---|---|--:|--:|--:|--:|")
    for task, tools in TASKS.items():
        ran = {t: {m: runs[k] for m in models if (k := f"{task}/{t}/{m}") in runs} for t in tools}
        solved = {t: {m for m, run in ran[t].items() if "count" in run} for t in tools}
        for group in [*([tool] for tool in tools), *([tools[1:]] if len(tools) > 2 else [])]:
            tried = set.intersection(*(set(ran[tool]) for tool in group))
            done = tried & set.union(*(solved[tool] for tool in group))
            times = [min(ran[t][m]["seconds"] for t in group if m in solved[t]) for m in done]
            cells = [task, " or ".join(group), len(tried), len(done)]
            cells += [len(tried & solved["boolmodels"]), f"{median(times):.2f}" if times else ""]
            print("| " + " | ".join(map(str, cells)) + " |")
        for model in models:
            for key in ("count", "sizes"):
                given = {t: ran[t][model].get(key) for t in tools if model in solved[t]}
                if len({str(value) for value in given.values() if value is not None}) > 1:
                    print(f"{model}, {task}: the answers differ: {given}", file=sys.stderr)
                    agree = False
    return agree


def main() -> None:
    contest = Contest(__file__, __doc__, TOOLS, "*.bnet")
    for path in contest.paths:
        for task, tools in TASKS.items():
            contest.ask(tools, path, task, f"{task}/")
    sys.exit(not summary(contest.runs, [path.stem for path in contest.paths]))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(TOOLS[sys.argv[2]](Path(sys.argv[3]), sys.argv[4])))
    else:
        main()
