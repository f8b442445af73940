"""`attractors`, for every kind and scheme, against the definitions and the published models."""

import json
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import boolmodels
from boolmodels.api import attractors
from boolmodels.compiler.compile import compile_model
from boolmodels.engines import listing
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.logic.subspaces import LiveCore
from boolmodels.engines.search import cycles, terminal_sets, trap_spaces
from boolmodels.results.options import silent
from tests.reference import Reference, pattern_of
from tests.strategies import rich_models


def budget():
    return Budget(10**7, silent)


def model_of(text):
    return boolmodels.loads(text.replace("; ", "\n"), format="bn")


def assert_lists(listing, expected):
    assert (listing.count, listing.complete) == (len(expected), True)
    assert {frozenset(entry.walk()) for entry in listing.attractors} == expected
    assert listing.fixed_points == sum(len(states) == 1 for states in expected)
    for entry in listing.attractors:
        states = list(entry.walk())
        assert (entry.pattern, entry.length) == (pattern_of(states), len(states))


@settings(max_examples=40)
@given(rich_models(4))
def test_every_kind_under_synchronous_updates(model):
    reference = Reference(model)
    listing = attractors(model)
    assert_lists(listing, set(reference.basins))
    for entry in listing.attractors:
        states = list(entry.walk())
        assert [reference.successor[state] for state in states] == [*states[1:], states[0]]
        assert tuple(entry.phenotype.values()) == reference.phenotype(states, entry.phenotype)
    assert_lists(attractors(model, "fixed-points"), {a for a in reference.basins if len(a) == 1})
    listing = attractors(model, "trap-spaces")
    assert_lists(listing, reference.minimal_trap_spaces())
    for entry in listing.attractors:
        fates = reference.phenotype(list(entry.walk()), entry.phenotype)
        assert list(entry.phenotype.values()) == [f.replace("oscillating", "*") for f in fates]


@settings(max_examples=50)
@given(rich_models(4))
def test_the_solver_and_the_diagrams_each_by_itself(model):
    reference, network = Reference(model), compile_model(model)
    live, spell = LiveCore(network), network.space.spell

    def whole(states):
        return list(map(live.whole_state, states))

    fixed = sorted(state for state in reference.states if reference.successor[state] == state)
    solved = trap_spaces.fixed_points(live.logic, budget())
    for states in (solved, terminal_sets.fixed_points(live.logic, budget()).listed()):
        assert sorted(map(spell, whole(states))) == fixed

    expected = sorted(map(pattern_of, reference.minimal_trap_spaces()))
    solved = [space.values for space in trap_spaces.minimal_trap_spaces(live.logic, budget())]
    for states in (solved, terminal_sets.trap_space_states(live.logic, budget()).listed()):
        assert sorted(live.whole.trap_space(s).pattern(network) for s in whole(states)) == expected

    orbits = sorted((min(map(network.space.encode, a)), len(a)) for a in reference.basins)
    assert sorted(cycles.cycles_by_solver(live, budget())) == orbits
    if live.logic.rules:
        counted = listing._by_diagrams(live.logic, budget())
        assert sorted(orbit.length for orbit in counted.listed()) == sorted(n for _, n in orbits)
        assert counted.count == len(orbits)


def test_a_transient_far_longer_than_the_first_path():
    """A wave runs along 60 nodes that keep each other on, and then starts a cycle of two states."""
    chain = [f"x{k} = x{k - 1} or x{k}" for k in range(1, 60)]
    model = model_of("; ".join(["x0 = 1", *chain, "y = x59 and not y"]))
    assert [(e.pattern, e.length) for e in attractors(model).attractors] == [("1" * 60 + "*", 2)]


@pytest.mark.parametrize("kind", ["attractors", "fixed-points", "trap-spaces"])
@pytest.mark.parametrize("update", ["sync", "async"])
def test_too_many_to_list_are_counted(kind, update):
    """Each unit has one fixed point with its input off, and two with it on."""
    model = model_of("; ".join(f"input I{k}; A{k} = I{k} and A{k}" for k in range(8)))
    listing = attractors(model, kind, update=update, top=np.int64(3))
    assert (listing.count, listing.fixed_points, len(listing.attractors)) == (3**8, 3**8, 3)


def test_all_of_too_many_is_the_usual_number():
    model = model_of("; ".join(f"input I{k}" for k in range(70)))
    listing = attractors(model, update="async", top="all")
    assert (listing.count, len(listing.attractors)) == (2**70, 1000)
    assert "1,180,591,620,717,411,303,424 attractors (1,000 listed)" in repr(listing)


def test_a_synchronous_search_that_gives_up_keeps_true_cycles(monkeypatch):
    monkeypatch.setattr(tuning, "SEARCH_WORK", 1)
    listing = attractors(boolmodels.loop(40), top=5)
    assert not listing.complete
    assert "too much work" in listing.reason
    assert len(listing.attractors) == 5
    assert listing.fixed_points == 2
    assert [entry.length > 1 for entry in listing.attractors] == [False, False, True, True, True]
    assert all(40 % entry.length == 0 for entry in listing.attractors)


@pytest.mark.parametrize("kind", ["fixed-points", "trap-spaces", "attractors"])
def test_without_the_diagram_library(kind, monkeypatch):
    """The solver answers, and is not taken to have found the attractors outside the trap spaces."""
    monkeypatch.setitem(sys.modules, "oxidd.bdd", None)
    monkeypatch.delitem(sys.modules, "boolmodels.engines.search.terminal_sets", raising=False)
    monkeypatch.delattr("boolmodels.engines.search.terminal_sets", raising=False)
    listing = attractors(boolmodels.loop(30), kind, update="async")
    assert sorted(entry.pattern for entry in listing.attractors) == ["0" * 30, "1" * 30]
    assert listing.complete == (kind != "attractors")
    assert listing.complete or listing.reason == "the library oxidd is not installed"


def test_named_states_and_clamps():
    yeast = boolmodels.load("yeast.bn")
    [g1] = [entry for entry in attractors(yeast, update="async").attractors if entry.name]
    on = {node for node, mark in zip(yeast.nodes, g1.pattern, strict=True) if mark == "1"}
    assert (g1.name, on) == ("G1", {"Cdh1", "Sic1"})
    model = model_of("A = 1; B = A and C; C = B")
    assert attractors(model, fix={"A": 0}).count == 1
    assert attractors(model, fix={"A": 1}).count == 3


@pytest.mark.parametrize(
    "wrong", [{"kind": "cycles"}, {"top": -1}, {"top": "some"}, {"update": 1}, {"progress": 3}]
)
def test_wrong_arguments(wrong):
    with pytest.raises(boolmodels.OptionError):
        attractors(model_of("A = A"), **wrong)


def assert_as_expected(path, expected):
    model = boolmodels.load(path)
    for update in ("synchronous", "asynchronous"):
        count, heaviest = expected[update]["attractor_count"], expected[update]["attractors"]
        listing = attractors(model, update=update, top=600)
        assert (listing.count, listing.complete) == (count, True), (path.name, update)
        sizes = [entry.length for entry in listing.attractors]
        for size, _ in heaviest if len(sizes) == count else ():
            assert size in sizes, (path.name, update)
            sizes.remove(size)


def test_published_models(corpus):
    for name, expected in json.loads((corpus / "expected-updates.json").read_text()).items():
        assert_as_expected(corpus / "bnet" / f"{name}.bnet", expected)


def test_published_models_with_levels(corpus):
    for name, expected in json.loads((corpus / "expected-levels.json").read_text()).items():
        if "asynchronous" in expected:
            assert_as_expected(corpus / "levels" / f"{name}.sbml", expected)


@pytest.mark.parametrize(("name", "count"), [("012", 128), ("092", 276), ("152", 18), ("202", 3)])
def test_larger_published_models_with_inputs_free(corpus, name, count):
    """The counts are those of biobalm 0.4.3."""
    listing = attractors(boolmodels.load(corpus / "bnet" / f"{name}.bnet"), update="async", top=0)
    assert (listing.count, listing.complete) == (count, True)
