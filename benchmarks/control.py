"""Finds all minimal interventions of published models beside AEON, and compares them.

    python benchmarks/control.py CORPUS [--models 002,012] [--tools boolmodels] [--store FILE]

CORPUS holds the models in `bnet/`. Updates are asynchronous, inputs are off, and a set has up to
three clamps. The target is that of `expected-control.json`, where that lists the model. Otherwise
it is the last node that no rule reads, or else the last: on, or off if it is on in every attractor.

Each run is a process of its own with 15 s of CPU, for starting and reading too. Runs that are in
the store are not repeated, except those of the tools named in `--again`. The output is Markdown,
and the exit status is 1 if two answers differ.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from statistics import median

from contest import Answer, Contest, aeon_network

UP_TO = 3


def target_of(path: Path) -> str:
    import boolmodels
    from boolmodels.model.expressions import variables

    listed = path.parents[1] / "expected-control.json"
    if known := listed.exists() and json.loads(listed.read_text()).get(path.stem):
        return f"{known['target']}={known['value']}"
    model = boolmodels.load(path)
    read = {name for node, rule in model.rules.items() for name in variables(rule) if name != node}
    nodes = [node for node in model.rules if node not in model.inputs]
    node = ([node for node in nodes if node not in read] or nodes)[-1]
    unclamped = boolmodels.control(model, {node: 1}, up_to=0, update="async", inputs="off")
    return f"{node}={int(not unclamped.interventions)}"


def ours(path: Path, target: str) -> Answer:
    import boolmodels

    model = boolmodels.load(path)
    found = boolmodels.control(model, target, up_to=UP_TO, update="async", inputs="off", threads=1)
    sets = sorted(sorted(own.fix.items()) for own in found.interventions)
    return {"sets": sets} if found.complete else {}


def aeon(path: Path, target: str) -> Answer:
    """It also gives sets that are not minimal. Dropping those counts toward its time."""
    from itertools import combinations

    import biodivine_aeon

    node, value = target.split("=")
    inputs = biodivine_aeon.BooleanNetwork.from_file(str(path)).implicit_parameters()
    network = aeon_network(path, "false")
    names = [network.get_variable_name(own) for own in network.variables() if own not in inputs]
    graph = biodivine_aeon.AsynchronousPerturbationGraph(network, [n for n in names if n != node])
    phenotype = graph.mk_subspace_vertices({node: value == "1"})
    found = biodivine_aeon.Control.phenotype_permanent(graph, phenotype, size_limit=UP_TO)
    working = {
        tuple(sorted((name, int(on)) for name, on in own.perturbed_named_dict().items()))
        for own in found.select_by_size(UP_TO, up_to=True).perturbations()
    }
    return {
        "sets": sorted(
            own
            for own in working
            if all(working.isdisjoint(combinations(own, size)) for size in range(len(own)))
        )
    }


TOOLS = {"boolmodels": ours, "AEON": aeon}


def summary(runs: dict[str, Answer], models: list[str]) -> bool:
    """Prints a row for each tool. Says whether they agree."""
    solved = {t: [m for m in models if "sets" in runs.get(f"{t}/{m}", {})] for t in TOOLS}
    both = [model for model in solved["AEON"] if model in solved["boolmodels"]]
    print("| tool | models | solved | by both | median CPU s on those | longest | unsolved |")
    print("|---|--:|--:|--:|--:|--:|---|")
    for tool in TOOLS:
        tried = [model for model in models if f"{tool}/{model}" in runs]
        times = [runs[f"{tool}/{model}"]["seconds"] for model in both] or [0]
        cells = [tool, len(tried), len(solved[tool]), len(both), f"{median(times):.2f}", max(times)]
        cells.append(" ".join(model for model in tried if model not in solved[tool]))
        print("| " + " | ".join(map(str, cells)) + " |")
    differing = [m for m in both if runs[f"AEON/{m}"]["sets"] != runs[f"boolmodels/{m}"]["sets"]]
    for model in differing:
        print(f"{model}: the answers differ", file=sys.stderr)
    return not differing


def main() -> None:
    contest = Contest(__file__, __doc__, TOOLS, "bnet/*.bnet")
    for path in contest.paths:
        if (asked := f"target/{path.stem}") not in contest.runs:
            contest.runs[asked] = target_of(path)
        contest.ask(TOOLS, path, contest.runs[asked])
    sys.exit(not summary(contest.runs, [path.stem for path in contest.paths]))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(TOOLS[sys.argv[2]](Path(sys.argv[3]), sys.argv[4])))
    else:
        main()
