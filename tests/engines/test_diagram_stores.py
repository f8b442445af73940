"""Both stores of decision diagrams, held to plain sets of states."""

import random

import numpy as np
import pytest

pytest.importorskip("oxidd")

from oxidd.util import BooleanOperator

from boolmodels.compiler.compile import compile_model
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.bdd import compiled
from boolmodels.engines.bdd.compiled import CompiledStore
from boolmodels.engines.bdd.sifting import Sifter
from boolmodels.engines.bdd.space import Space, in_increasing_order, set_of
from boolmodels.engines.bdd.store import LibraryStore
from boolmodels.model.diagrams import OutOfMemory
from boolmodels.studies.random.generators import loop

N = 8
STATES = range(1 << N)
both_stores = pytest.mark.parametrize("kind", [LibraryStore, CompiledStore])


@pytest.fixture(autouse=True)
def cramped(monkeypatch):
    """Small diagrams then outgrow the arrays, pause, and are moved by collections."""
    small = {"FIRST_STORED_NODES": 4, "STORE_GROWTH": 2, "CHOICES_AT_ONCE": 3}
    for name, value in (small | {"TASKS_AT_ONCE": 20, "LEAST_GARBAGE": 300}).items():
        monkeypatch.setattr(tuning, name, value)


def space_of(kind, order, budget=None):
    return Space(compile_model(loop(len(order))), order, budget or Budget(10**9), kind=kind)


def random_sets(rng, count):
    """Sparse and dense ones, of which some ignore half of the nodes."""
    for _ in range(count):
        share, seen = rng.choice([0.05, 0.5, 0.95]), rng.choice([0xFF, 0xFF, 0x0F, 0xA5])
        kept = {state for state in STATES if rng.random() < share} | {0}
        yield {state for state in STATES if state & seen in kept}


def members(space, function):
    return {state for state in STATES if space.contains(function, state)}


def size_without_complement_edges(states, order):
    """The distinct functions that are left when the first few nodes are set."""
    table = tuple(
        sum((row >> N - 1 - at & 1) << node for at, node in enumerate(order)) in states
        for row in STATES
    )
    parts = {table[at : at + (1 << k)] for k in range(N + 1) for at in STATES[:: 1 << k]}
    return sum(part[: len(part) // 2] != part[len(part) // 2 :] for part in parts)


@both_stores
@pytest.mark.parametrize("seed", range(12))
def test_operations_in_any_sequence(kind, seed):
    rng = random.Random(seed)
    space, every = space_of(kind, rng.sample(range(N), N)), set(STATES)
    known = [(set_of(space, sorted(states)), states) for states in random_sets(rng, 5)]
    known += [(space.true, every), (space.false, set())]
    known += [(space.now[node], {s for s in STATES if s >> node & 1}) for node in (0, 5)]
    for _ in range(25):
        (f, a), (g, b), (h, c) = (rng.choice(known) for _ in range(3))
        nodes = rng.sample(range(N), rng.randrange(4))
        cube, kept = space.cube(nodes), ~sum(1 << node for node in nodes)
        values = {node: rng.choice(known) for node in nodes}
        functions = {node: function for node, (function, _) in values.items()}

        def some(states, kept=kept):
            parts = {state & kept for state in states}
            return {state for state in STATES if state & kept in parts}

        moved = [
            s & kept | sum((s in on) << node for node, (_, on) in values.items()) for s in STATES
        ]
        composed = space.composition(functions)([f, g])
        matched = space.each_matching([(functions, f), ({}, g), (functions, h), (functions, g)])
        staying = {s for s in STATES if moved[s] == s}
        results = [
            (~f, every - a),
            (f & g, a & b),
            (f | g, a | b),
            (f ^ g, a ^ b),
            (f.equiv(g), every - (a ^ b)),
            (f.imp(g), every - a | b),
            (f.imp_strict(g), b - a),
            (f.ite(g, h), a & b | c - a),
            (f.exists(cube), some(a)),
            (f.forall(cube), every - some(every - a)),
            (f.apply_exists(BooleanOperator.AND, g, cube), some(a & b)),
            (space.union([f, g, h]), a | b | c),
            *zip(space.within([f, g, h, ~f], g), [a & b, b, c & b, b - a], strict=True),
            *zip(composed, [{s for s in STATES if moved[s] in x} for x in (a, b)], strict=True),
            *zip(matched, [a & staying, b, c & staying, b & staying], strict=True),
        ]
        for function, states in results:
            # Equal sets must be one function, so this compares the diagrams whole.
            assert function == (set_of(space, sorted(states)) if states else space.false)
        function, states = known[rng.randrange(5)] = rng.choice(results)
        assert members(space, function) == states
        assert space.count_states(function) == len(states)
        assert list(in_increasing_order(space, function)) == sorted(states)
        assert (function.satisfiable(), function.valid()) == (bool(states), states == every)
        assert function.node_count() == size_without_complement_edges(states, space.order)


@pytest.mark.parametrize("seed", range(5))
def test_sifting_keeps_the_sets_and_finds_the_same_order_in_both(seed):
    sets, orders = list(random_sets(random.Random(seed), 3)), []
    for kind in (LibraryStore, CompiledStore):
        space = space_of(kind, range(N))
        space, sifted = Sifter().sifted(space, [set_of(space, sorted(states)) for states in sets])
        assert [members(space, function) for function in sifted] == sets
        orders.append(space.order)
    assert orders[0] == orders[1]


@both_stores
def test_sifting_puts_each_node_beside_its_partner(kind):
    space = space_of(kind, range(N))
    pairs = space.union(space.now[node] & space.now[node + N // 2] for node in range(N // 2))
    assert pairs.node_count() == 2 ** (N // 2 + 1)
    assert Sifter().sifted(space, [pairs])[1][0].node_count() == N + 2


@both_stores
def test_equal_pairs_get_one_number(kind):
    pairs = np.random.default_rng(1).integers(30, size=(2, 2, 500))
    pairs = pairs[0] << 32 | pairs[1]
    kinds, numbers = space_of(kind, range(N)).store.distinct(pairs)
    assert sorted(kinds) == sorted(set(pairs.ravel()))
    assert (kinds[numbers] == pairs).all()


def far_apart(space, half):
    """Small diagrams, and a substitution that pairs nodes which stand far apart: 2^half nodes."""
    any_on = space.union(space.now[node] for node in range(half))
    return any_on, {node: space.now[node] & space.now[node + half] for node in range(half)}


def test_one_call_stops_where_the_budget_ends_and_leaves_the_store_sound(monkeypatch):
    monkeypatch.setattr(tuning, "TASKS_AT_ONCE", 10**9)
    budget = Budget(10**9)
    space = space_of(CompiledStore, range(28), budget)
    any_on, values = far_apart(space, 14)
    step, before = space.composition(values), budget.spent
    with pytest.raises(GaveUp), budget.at_most(5000):
        step([any_on])
    assert budget.spent - before < 5100
    assert space.count_states(step([any_on])[0]) == 4**14 - 3**14


def test_a_full_store_and_refused_memory_are_errors_of_memory(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_STORED_NODES", 1000 - 10**9 // 25)
    space = space_of(CompiledStore, range(28))
    any_on, values = far_apart(space, 14)
    with pytest.raises(MemoryError) as full:
        space.composition(values)([any_on])
    assert full.type is MemoryError

    def refuse(*arguments, **keywords):
        raise MemoryError

    monkeypatch.setattr(compiled, "_longer", refuse)
    with pytest.raises(OutOfMemory):
        space_of(CompiledStore, range(28))
