"""Finds all attractors of published models beside AEON, biobalm and BoolNet, and compares them.

    python benchmarks/attractors.py FOLDER [--models 002,012] [--tools boolmodels] [--store FILE]

FOLDER holds `.bnet` files. Each run is a process of its own with 15 s of CPU, for starting and
reading too. Runs that are in the store are not repeated, except those of the tools named in
`--again`. The output is Markdown, and the exit status is 1 if two answers differ.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

SECONDS = 15
MOST_SIZES = 200
"""With inputs off, sizes are compared too where there are no more attractors than this."""

TASKS = {
    "asynchronous, inputs off": ("boolmodels", "AEON", "biobalm"),
    "asynchronous, inputs free": ("boolmodels", "AEON", "biobalm"),
    "synchronous, inputs off": ("boolmodels", "BoolNet"),
}

Answer = dict[str, Any]
"""`count`, and perhaps `sizes`. Empty if the tool did not finish."""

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


def aeon_network(path: Path, input_rule: str | None) -> Any:
    """A name without a rule is a parameter to AEON, unless it is given this rule."""
    import biodivine_aeon

    network = biodivine_aeon.BooleanNetwork.from_file(str(path))
    for node in network.implicit_parameters() if input_rule else ():
        name = network.get_variable_name(node)
        if input_rule == "itself":
            network.add_regulation(f"{name} -> {name}")
        network.set_update_function(node, name if input_rule == "itself" else input_rule)
    return network.infer_valid_graph()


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


def measured(tool: str, path: Path, task: str, script: str = __file__) -> Answer:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, script, "--one", tool, str(path), task]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    answers = [line for line in done.stdout.splitlines() if line.startswith("{")]
    return {"seconds": round(seconds, 2), **(json.loads(answers[-1]) if answers else {})}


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


def arguments(doc: str | None, tools: Iterable[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=(doc or "").split("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--models", help="file names without their ending; by default all")
    parser.add_argument("--tools", default=",".join(tools), help="those to run")
    parser.add_argument("--store", type=Path, help="a JSON file that keeps every run")
    parser.add_argument("--again", default="", help="tools whose stored runs are repeated")
    return parser.parse_args()


def main() -> None:
    given = arguments(__doc__, TOOLS)
    paths = sorted(given.folder.glob("*.bnet"))
    paths = [path for path in paths if not given.models or path.stem in given.models.split(",")]
    runs = json.loads(given.store.read_text()) if given.store and given.store.exists() else {}
    for path in paths:
        for task, tools in TASKS.items():
            for tool in (tool for tool in tools if tool in given.tools.split(",")):
                key = f"{task}/{tool}/{path.stem}"
                if key not in runs or tool in given.again.split(","):
                    runs[key] = measured(tool, path, task)
                    if given.store:
                        given.store.write_text(json.dumps(runs, indent=0))
    sys.exit(not summary(runs, [path.stem for path in paths]))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(TOOLS[sys.argv[2]](Path(sys.argv[3]), sys.argv[4])))
    else:
        main()
