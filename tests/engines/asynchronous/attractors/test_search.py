"""Every way to the asynchronous attractors, against the plain reference."""

import random
from itertools import islice

import pytest
from hypothesis import given, settings

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base import tuning
from boolmodels.engines.bdd.sifting import Sifter
from boolmodels.engines.search import attractors, state_set
from boolmodels.engines.search.attractors import find_attractors
from boolmodels.model.expressions import Lookup, Var
from boolmodels.model.model import Model
from tests.reference import AsynchronousReference
from tests.strategies import rich_models

NO_TABLES = [(tuning, "QUICK_TABLE_NODES", -1), (tuning, "MOST_TABLE_NODES", -1)]
NO_RUNS = [(tuning, "CANDIDATE_RUN_LENGTHS", ()), (tuning, "VARYING_SWEEPS", 0)]
ROUTES = {
    "tables": [],
    "diagrams": NO_TABLES,
    "trap spaces first": [*NO_TABLES, (tuning, "FEW_REDUCED_NODES", 0)],
    "no random runs": [*NO_TABLES, *NO_RUNS],
    "the same runs for all": [*NO_TABLES, (tuning, "FEW_CANDIDATES", 0)],
    "reordered": [*NO_TABLES, (Sifter, "is_due", lambda *_: True)],
    "little reduction": [*NO_TABLES, (tuning, "LARGEST_REDUCED_RULE", 0)],
}

OUTSIDE = "A = (not A and not B) or C; B = (not A and not B) or C; C = A and B"
"""000, 100 and 010 go round, and never reach the only minimal trap space, 111."""


def model_of(text):
    return boolmodels.loads(text.replace("; ", "\n"), format="bn")


def from_moves(size, moves):
    """The network that has exactly these transitions, each between two neighbouring states."""
    states = [format(number, f"0{size}b") for number in range(2**size)]
    names = [f"x{at}" for at in range(size)]

    def target(state, at):
        other = state[:at] + "10"[int(state[at])] + state[at + 1 :]
        return other[at] if (state, other) in moves else state[at]

    terms = tuple(map(Var, names))
    rows = ["".join(target(state, at) for state in states) for at in range(size)]
    return Model("moves", {name: Lookup(terms, row) for name, row in zip(names, rows, strict=True)})


def both_ways(*paths):
    steps = {step for path in paths for step in zip(path.split(), path.split()[1:], strict=False)}
    return steps | {(b, a) for a, b in steps}


def assert_matches_reference(model):
    reference, network = AsynchronousReference(model), compile_model(model)
    found = find_attractors(network)
    attractors = list(found.listed())
    assert found.complete
    assert found.count == len(attractors) == len(set(attractors)) == len(reference.ends)
    assert {frozenset(attractor.walk()) for attractor in attractors} == set(reference.ends)
    outputs = [output.name for output in network.outputs]
    for attractor in attractors:
        states = list(attractor.walk())
        assert attractor.proved
        assert attractor.length == len(states) == len(set(states))
        assert [s for s in reference.states if s in attractor] == sorted(states)
        levels = [set(column) for column in zip(*states, strict=True)]
        assert attractor.pattern == "".join(min(v) if len(v) == 1 else "*" for v in levels)
        assert attractor.fates == reference.phenotype(states, outputs)
    return attractors


@pytest.fixture(params=ROUTES, scope="module")
def route(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "CANDIDATE_RUN_LENGTHS", (4,))
        for setting in ROUTES[request.param]:
            patch.setattr(*setting)
        yield


@settings(max_examples=25)
@given(model=rich_models(4))
def test_models_with_levels_inputs_and_outputs(route, model):
    assert_matches_reference(model)


@pytest.mark.parametrize("seed", range(12))
def test_sparse_transition_graphs(route, seed):
    """With few transitions, attractors come in all shapes, and seldom fill a trap space."""
    draw, states = random.Random(seed).random, range(32)
    pairs = [(f"{s:05b}", f"{s ^ 1 << at:05b}") for s in states for at in range(5)]
    assert_matches_reference(from_moves(5, {pair for pair in pairs if draw() < 0.25}))


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_that_reduce(route, seed):
    draw, names = random.Random(seed), [f"x{at}" for at in range(7)]
    rules = {
        name: Lookup(tuple(map(Var, draw.sample(names, 2))), f"{draw.randrange(1, 15):04b}")
        for name in names
    }
    assert_matches_reference(Model("random", rules))


def test_an_attractor_outside_the_minimal_trap_spaces(route):
    found = assert_matches_reference(model_of(OUTSIDE))
    assert [(a.pattern, a.length) for a in found] == [("111", 1), ("**0", 3)]


def test_two_attractors_in_one_minimal_trap_space(route):
    moves = both_ways("000 001 011 001 101", "111 110 100 110 010")
    one, other = assert_matches_reference(from_moves(3, moves))
    assert one.space == other.space
    assert one != other


def test_an_attractor_that_only_the_reduced_network_has(route):
    """With D updated at once, E never sees it differ from A, and so never stops A."""
    text = "A = not A and not E; D = A; E = E or (A and not D)"
    assert [a.pattern for a in assert_matches_reference(model_of(text))] == ["001"]


def test_inputs_are_not_listed_to_be_counted():
    """Each of 40 units rests when its input is off, and oscillates when it is on."""
    units = (f"input I{k}; A{k} = I{k} and not B{k}; B{k} = A{k}" for k in range(40))
    found = find_attractors(compile_model(model_of("; ".join(units))))
    assert (found.count, found.complete) == (2**40, True)
    for attractor in islice(found.listed(), 9):
        assert attractor.length == 4 ** attractor.pattern.count("1")


def test_the_size_of_a_long_odd_loop():
    loop = "; ".join(["x0 = not x59", *(f"x{k} = x{k - 1}" for k in range(1, 60))])
    [attractor] = find_attractors(compile_model(model_of(loop))).listed()
    assert (attractor.length, attractor.pattern) == (120, "*" * 60)


def test_a_rule_that_reads_forty_nodes():
    nodes = [f"x{k}" for k in range(40)]
    rules = [f"all = {' + '.join(nodes)} >= 40", *(f"{node} = all" for node in nodes)]
    found = find_attractors(compile_model(model_of("; ".join(rules))))
    assert sorted(a.pattern for a in found.listed()) == ["0" * 41, "1" * 41]


def test_a_search_that_gives_up_says_so_and_keeps_what_it_proved(monkeypatch):
    def refusing(logic, budget):
        raise budget.exceeded()

    monkeypatch.setattr(tuning, "QUICK_TABLE_NODES", -1)
    monkeypatch.setattr(tuning, "MOST_TABLE_NODES", -1)
    monkeypatch.setattr(attractors, "_by_diagrams", lambda name: refusing)
    found = find_attractors(compile_model(model_of(OUTSIDE)))
    assert not found.complete
    assert "too much work" in found.reason
    assert [attractor.pattern for attractor in found.listed()] == ["111"]


def test_a_size_that_is_too_costly_is_unknown():
    loop = "; ".join(["x0 = not x59", *(f"x{k} = x{k - 1}" for k in range(1, 60))])
    attractor = state_set.StateSet(compile_model(model_of(loop)), 0, effort=1e-6)
    assert attractor.length is None
    assert list(attractor.walk()) == ["0" * 60]
    with pytest.raises(boolmodels.BoolmodelsError, match="too large"):
        assert "01" * 30 in attractor
