"""`reach` and `attractors` from a start, held to brute force on every path through the engines."""

import os
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.engines import listing
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.invariants import Frames, Pattern
from boolmodels.model.starts import Start
from tests.reference import SCHEMES, evaluate
from tests.strategies import conditions, experiments

NOT_LISTED = {"QUICKLY_REACHED": 0, "MOST_MEETING_STATES": 0, "MOST_FOLLOWED": 0}
WAYS = {
    "listed": ("auto", {}),
    "listed by the kernels": ("exhaustive", {"UNCOMPILED_REACHED": 0, "FOLLOWED_AT_ONCE": 3}),
    "scouted": ("auto", NOT_LISTED),
    "by the solver": ("auto", NOT_LISTED | {"SCOUTING_SWEEPS": 0, "SCOUTING_RUNS": 1}),
    "by diagrams": ("symbolic", {}),
    "sampled": ("sampled", {}),
}


@settings(max_examples=50)
@given(experiments(), st.data())
def test_reach_agrees_with_brute_force(experiment, data):
    model, fix = experiment
    runs = SCHEMES[model.update](model, fix)
    distances = runs.distances(runs.start)
    # Most random expressions hold at the start, so the farthest state and an unreached one join in.
    unreached = [state for state in runs.moves if state not in distances]
    states = [max(sorted(distances), key=distances.get), *unreached[-1:]]
    model = replace(model, outputs={**model.outputs, "Goal": data.draw(conditions(model))})
    holding = {s for s in runs.moves if evaluate(model.outputs["Goal"], runs.values(s))}
    for target, goal in [("Goal", holding), *((runs.values(s), {s}) for s in states)]:
        steps = min((distances[state] for state in goal & distances.keys()), default=None)
        probability = runs.meeting(goal)
        for way, (method, thresholds) in WAYS.items():
            with pytest.MonkeyPatch.context() as patch:
                for name, value in thresholds.items():
                    patch.setattr(tuning, name, value)
                found = boolmodels.reach(model, target, fix=fix, method=method, samples=1000)
            if way == "sampled":
                assert found.reachable is (True if found.runs.met else None)
            else:
                assert found.reachable is (steps is not None), way
                assert found.shortest is (None if steps is None else True), way
            if found.runs:
                assert not way.startswith("listed") and not found.runs.unfinished
                assert abs(found.probability.value - probability) < 0.07, way
            else:
                assert found.probability.exact and abs(found.probability.value - probability) < 1e-9
            if path := found.path:
                assert path[0] in runs.start and [s for s in path if s in goal] == [path[-1]], way
                assert all(after in runs.moves[before] for before, after in pairwise(path)), way
                assert len(path) - 1 == steps or not found.shortest, way


def only(name):
    """Leaves the search from a start one way."""

    def give_up(*_):
        raise GaveUp("not this way")

    ways = {"by_visit", "by_candidates", "by_diagrams", "by_runs"}
    return [(listing._FromStart, way, give_up) for way in ways - {name}]


SEARCHES = {
    "as usual": [],
    "visited": only("by_visit"),
    "by runs and the solver": [*only("by_candidates"), (tuning, "SCOUTING_SWEEPS", 4)],
    "by the solver": [*only("by_candidates"), (tuning, "SCOUTING_SWEEPS", 0)],
    "by diagrams": [*only("by_diagrams"), (tuning, "IMAGES_BEFORE_CLOSURE", 1)],
    "by runs": only("by_runs"),
}


@settings(max_examples=30)
@given(experiments())
def test_listings_from_a_start_agree_with_brute_force(experiment):
    model, fix = experiment
    runs = SCHEMES[model.update](model, fix)
    attractors, reached = set(runs.weights), runs.distances(runs.start).keys()
    truths = {
        "attractors": attractors,
        "fixed-points": {states for states in attractors if len(states) == 1},
        "trap-spaces": {box for box in runs.minimal_trap_spaces() if box & reached},
    }
    for (kind, truth), (way, changes) in product(truths.items(), SEARCHES.items()):
        with pytest.MonkeyPatch.context() as patch:
            for change in [(tuning, "SCOUTING_RUNS", 16), *changes]:
                patch.setattr(*change)
            found = boolmodels.attractors(model, kind, fix=fix)
        listed = {frozenset(entry.walk()): entry for entry in found.attractors}
        assert found.complete or way == "by runs", (kind, way, found.reason)
        assert listed.keys() == truth if found.complete else listed.keys() <= truth, (kind, way)
        assert found.count == len(listed)
        for states, entry in listed.items() if kind == "attractors" else ():
            assert (*entry.phenotype.values(),) == runs.phenotype(states, model.outputs)


def test_more_attractors_than_can_be_listed_are_counted_from_a_start():
    """A latch that starts off stays off, unless its input is on."""
    rules = {f"in{i}": f"in{i}" for i in range(40)} | {f"x{i}": f"x{i} or in{i}" for i in range(40)}
    for update in ("sync", "async"):
        given = {"start": "inputs=random", "update": update, "top": 2}
        found = boolmodels.attractors(boolmodels.from_rules(rules), **given)
        assert (found.count, found.fixed_points, found.complete) == (2**40, 2**40, True)


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("seed", range(20 if os.environ.get("BOOLMODELS_LONG_RUN") else 2))
def test_one_solver_decides_every_state_of_a_deeper_network(update, seed):
    """What it has learnt for one target must hold for the next."""
    model = replace(boolmodels.random_model(8, 2 + seed % 2, seed=seed), update=update)
    chances = dict.fromkeys(model.nodes, (1, 0)) | {model.nodes[0]: (Fraction(1, 2),) * 2}
    runs = SCHEMES[model.update](model := replace(model, start=Start(chances)))
    network, reached = compile_model(model), runs.distances(runs.start)
    frames = Frames(Logic(network), Budget())
    for state in runs.moves:
        path = frames.path(Pattern(255, network.space.encode(state)))
        assert (path is not None) == (state in reached)
        if path and update == "asynchronous":
            states = list(map(network.space.spell, path.states()))
            assert states[0] in runs.start and states[-1] == state
            assert all(after in runs.moves[before] for before, after in pairwise(states))
