"""Asks what published models can reach, beside AEON, and compares the answers.

    python benchmarks/reach.py CORPUS [--models 002,012] [--tools boolmodels] [--store FILE]

CORPUS holds the models in `bnet/`. Updates are asynchronous, from the inputs on and all else off.
Each model gets the patterns in `expected-reach.json`, if it is there, and four random ones, of 3,
3, 6 and 6 nodes. Those are drawn from the nodes that can move at all, since the rest is too easy.

Each tool has one process and 15 s of CPU for all questions on a model. AEON finds the set of states
reached once. boolmodels gives all verdicts, and then in the time left each probability and shortest
path. The output is Markdown, and the exit status is 1 if two answers differ or AEON alone has one.
"""

from __future__ import annotations

import json
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median

from contest import SECONDS, Answer, Contest, aeon_network

SIZES = (3, 3, 6, 6)
GROUPS = {"up to 20": range(21), "21 to 200": range(21, 201), "over 200": range(201, 10**6)}

Pattern = dict[str, int]


def questions(path: Path, published: Answer) -> tuple[int, list[Pattern]]:
    """The number of nodes, and the patterns."""
    import boolmodels
    from boolmodels.compiler.experiment import Experiment
    from boolmodels.engines.search.regions import moving_part

    model = boolmodels.load(path)
    moving = moving_part(Experiment.of(model, dict.fromkeys(model.inputs, 1) or "off").network)
    nodes = [node for node, rule in zip(moving.nodes, moving.rules, strict=True) if rule.inputs]
    nodes, source = nodes if len(nodes) >= max(SIZES) else moving.nodes, random.Random(path.stem)
    drawn = (source.sample(nodes, min(size, len(nodes))) for size in SIZES)
    patterns = [published[kind] for kind in ("reached", "never") if kind in published]
    return len(model.nodes), patterns + [{n: source.randrange(2) for n in own} for own in drawn]


def ours(path: Path, patterns: list[Pattern]) -> Iterator[tuple[int, Answer]]:
    import boolmodels
    from boolmodels.compiler.experiment import Experiment
    from boolmodels.compiler.targets import parse_target, with_target
    from boolmodels.engines.reach import Inquiry
    from boolmodels.results.options import Options

    model, inquiries = boolmodels.load(path), []
    experiment = Experiment.of(model, dict.fromkeys(model.inputs, 1) or "off", update="async")
    for at, pattern in enumerate(patterns):
        network, target = with_target(experiment, parse_target(pattern, model))
        inquiries.append(inquiry := Inquiry(network, target, Options(threads=1)))
        yield at, {"reachable": inquiry.decide(), "proof": inquiry.proof}
    for at, inquiry in enumerate(inquiries):
        inquiry.weigh()
        inquiry.shorten()
        found = inquiry.result("")
        solved = found.reachable and found.probability.exact
        yield at, {"shortest": found.shortest, "solved": solved}


def aeon(path: Path, patterns: list[Pattern]) -> Iterator[tuple[int, Answer]]:
    import biodivine_aeon

    network = biodivine_aeon.BooleanNetwork.from_file(str(path))
    inputs = {*network.implicit_parameters()}
    names = {node: network.get_variable_name(node) for node in network.variables()}
    inputs |= {n for n, name in names.items() if str(network.get_update_function(n)) == name}
    graph = biodivine_aeon.AsynchronousGraph(aeon_network(path, "true"))
    start = graph.mk_subspace({name: node in inputs for node, name in names.items()})
    reached = biodivine_aeon.Reachability.reach_fwd(graph, start)
    for at, pattern in enumerate(patterns):
        goal = graph.mk_subspace({node: bool(on) for node, on in pattern.items()})
        yield at, {"reachable": not reached.intersect(goal).is_empty()}


TOOLS = {"boolmodels": ours, "AEON": aeon}


def summary(runs: dict[str, Answer], asked: dict[str, tuple[int, list[Pattern]]]) -> bool:
    """A row for each size and tool, over the models that it was run on. Says whether all agree."""

    def verdicts(tool: str, model: str) -> list[bool | None]:
        given = [own["reachable"] for own in runs.get(f"{tool}/{model}", {}).get("answers", [])]
        return given + [None] * (len(asked[model][1]) - len(given))

    print("| nodes | tool | models | questions | settled | by boolmodels | whole models | CPU s |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for (title, sizes), tool in product(GROUPS.items(), TOOLS):
        models = [m for m, (size, _) in asked.items() if size in sizes and f"{tool}/{m}" in runs]
        cells = [title, tool, len(models), sum(len(asked[model][1]) for model in models)]
        for who in (tool, "boolmodels"):
            cells.append(sum(v is not None for model in models for v in verdicts(who, model)))
        times = [runs[f"{tool}/{m}"]["seconds"] for m in models if None not in verdicts(tool, m)]
        print(
            "| " + " | ".join(map(str, [*cells, len(times), f"{median(times or [0]):.2f}"])) + " |"
        )
    answers = [a for m in asked for a in runs.get(f"boolmodels/{m}", {}).get("answers", [])]
    counts = {
        key: sum(bool(a.get(key)) for a in answers) for key in ("reachable", "shortest", "solved")
    }
    print(f"\n{counts}; proofs of no: {dict(Counter(a['proof'] for a in answers if a['proof']))}")
    faults = [
        f"{model}, {pattern}: boolmodels says {own}, and AEON {other}"
        for model, (_, patterns) in asked.items()
        for pattern, own, other in zip(patterns, *(verdicts(t, model) for t in TOOLS), strict=True)
        if other is not None and own != other
    ]
    print(*faults, sep="\n", file=sys.stderr)
    return not faults


def main() -> None:
    contest = Contest(__file__, __doc__, TOOLS, "bnet/*.bnet")
    file, asked = contest.folder / "expected-reach.json", {}
    published = json.loads(file.read_text()) if file.exists() else {}
    for path in contest.paths:
        asked[path.stem] = questions(path, published.get(path.stem) or {})
        contest.ask(TOOLS, path, json.dumps(asked[path.stem][1]))
    sys.exit(not summary(contest.runs, asked))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        so_far: dict[int, Answer] = {}
        for at, answer in TOOLS[sys.argv[2]](Path(sys.argv[3]), json.loads(sys.argv[4])):
            if (seconds := time.process_time()) > SECONDS:  # some systems enforce the limit late
                break
            so_far.setdefault(at, {}).update(answer)
            print(json.dumps({"answers": [*so_far.values()], "seconds": seconds}), flush=True)
    else:
        main()
