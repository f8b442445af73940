"""A user's program, written against release 0.2.0. It prints all that it finds, as JSON."""

import json
from pathlib import Path

import boolmodels as bm


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def analysis(result):
    found = attributes(result, "exact update nodes attractor_count plateau")
    of_each = "name length basin_size weight states active oscillating"
    found["attractors"] = [attributes(a, of_each) for a in result.attractors[:3]]
    found["phenotypes"] = [attributes(p, "values weight") for p in result.phenotypes]
    found["columns"] = list(result.to_frame().columns)
    return found


def mutants(screen):
    return [attributes(m, "node value exact attractor_count shift") for m in screen.mutants]


found = {}
for path in sorted(Path().glob("*.bn")):
    model = bm.load(path)
    found[path.name] = attributes(model, "name nodes inputs levels update parameters metadata") | {
        "outputs": list(model.outputs),
        "states": {name: model.state(name) for name in model.states},
        "written": bm.dumps(model),
    }

p53, fates = bm.load("p53.bn"), bm.load("fates.bn", parameters={"K": 1.5})
built = bm.from_rules({"A": "not B", "B": "A and C", "C": "C"})
edited = bm.edit(p53, {"Mdm2": "p53 >= 1", "Repair": "Arrest and not Death"})
resumed = bm.screen(fates, update="async", threads=1, checkpoint="screen.checkpoint")
run = bm.simulate(p53, {"Stress": 1, "p53": 2}, {"Dose": 2}, update="sync")
change = bm.diff(p53, edited, update="sync")
graph, wiring = bm.state_graph(built, "async"), bm.wiring_graph(p53)

found |= {
    "asynchronous": analysis(bm.analyze(p53, fix={"Dose": 1}, outputs=["Death"])),
    "synchronous": analysis(bm.analyze(edited, update="sync", inputs="held")),
    "built": [
        bm.dumps(model)
        for model in (
            built,
            edited,
            bm.from_tables({"A": (["A", "B"], "0110"), "B": (["A"], "10")}),
            bm.from_weights([[0, -1], [1, 0]], ["A", "B"]),
        )
    ],
    "listed": [
        attributes(a, "pattern length phenotype name") for a in bm.attractors(p53).attractors
    ],
    "step": bm.step(p53, "Alarm", update="synchronous"),
    "run": attributes(run, "returned healed_at distances"),
    "resumed": [resumed.resumed, mutants(resumed)],
    "pairs": mutants(bm.screen(fates, target={"Die": "on"}, pairs=True, nodes="Live,Stress")),
    "check": [bool(bm.check("p53.bn")), bm.check(p53, update="sync").files[0].status],
    "diff": [change.same, [(s.change, s.values) for s in change.dynamics.phenotypes]],
    "graphs": [sorted(graph.edges), sorted(wiring.edges(data="effect"))],
}
print(json.dumps(found, default=str))
