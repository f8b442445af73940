"""Budgets charge what is done, and long work can be stopped. Both are counted, never timed."""

import sys
import threading
from contextlib import suppress

import numpy as np
import pytest
import rustworkx

from boolmodels import analyze, attractors, loads
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.engines.base import tuning, updates
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.exact.markov.chains import strong_components
from boolmodels.engines.kernels import runs
from boolmodels.engines.kernels.chains import Chain
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search import trap_spaces
from boolmodels.engines.search.cycles import cycles
from boolmodels.studies.random.generators import loop, random_model


def calls_for_each_unit(search, nodes):
    """Python's calls, and each turn of a generator."""
    logic = Logic(feedback_core(compile_model(random_model(nodes, 2, seed=1))).network)
    budget, calls = Budget(40 * nodes + 10_000), 0

    def count(frame, event, argument):
        nonlocal calls
        calls += event == "call"

    sys.setprofile(count)
    try:
        with suppress(GaveUp):
            list(search(logic, budget))
    finally:
        sys.setprofile(None)
    return calls / budget.spent


@pytest.mark.parametrize(
    "search", [cycles, trap_spaces.fixed_points, trap_spaces.minimal_trap_spaces]
)
def test_a_unit_of_the_solver_takes_no_more_steps_in_a_large_network(search):
    pytest.importorskip("pysat")
    list(search(Logic(compile_model(loop(2))), Budget()))  # imports the solver
    assert calls_for_each_unit(search, 6000) < 2 * calls_for_each_unit(search, 300)


def figures(result):
    attractors = [(a.length, a.weight, a.phenotype, next(a.walk())) for a in result.attractors]
    return attractors, [result.pret[h] for h in range(41)], result.sampling


def test_no_call_of_a_kernel_outlasts_its_share_and_the_result_is_the_same(monkeypatch):
    model, work = random_model(40, 3, seed=2), {}
    options = {"method": "sampled", "samples": 300, "outputs": ["x0"], "threads": 1}
    whole = figures(analyze(model, **options))

    def watch(name, cost):
        kernel = getattr(runs, name)

        def counted(*given):
            begin, end = given[-2:]
            reached = kernel(*given)
            assert name != "run_until_repeat" or begin <= reached <= end
            work.setdefault(name, []).append((begin, (end - begin) * cost(*given)))
            return reached

        monkeypatch.setattr(runs, name, counted)

    watch("run_until_repeat", lambda program, *rest: program.cost)
    watch("tour_cycles", lambda program, *rest: program.cost)
    watch("flip_nodes", lambda states, seeds, nodes, *rest: len(nodes))
    monkeypatch.setattr(tuning, "TRAJECTORY_WORK_AT_ONCE", 600)
    monkeypatch.setattr(tuning, "MOST_SHUFFLED", 600)
    assert figures(analyze(model, **options)) == whole
    assert len(work) == 3
    for calls in work.values():
        assert any(begin for begin, _ in calls)
        assert max(cost for _, cost in calls) <= 600


def test_ctrl_c_stops_another_thread_within_its_piece():
    started, parts = threading.Event(), []

    def task(worker, piece):
        if not worker:
            started.wait()
            raise KeyboardInterrupt
        started.set()
        for part in range(5000):
            parts.append(part)
            yield threading.Event().wait(0.001)

    with pytest.raises(KeyboardInterrupt):
        share_out(task, 2, threads=2)
    assert len(parts) < 5000


@pytest.mark.parametrize("size", [300, tuning.NUMPY_STATES + 1])
def test_the_search_for_components_pauses_for_ctrl_c(size, monkeypatch):
    targets = np.random.default_rng(0).integers(size, size=2 * size, dtype=np.uint32)
    chain = Chain(np.arange(0, 2 * size + 1, 2, dtype=np.uint32), targets)
    graph = rustworkx.PyDiGraph()
    graph.extend_from_edge_list([(at // 2, to) for at, to in enumerate(targets.tolist())])
    monkeypatch.setattr(tuning, "VISITS_AT_ONCE", 7)
    found = strong_components(chain, budget := Budget())
    parts = np.split(found.states, found.bounds[1:-1])
    assert sorted(map(list, parts)) == sorted(
        map(sorted, rustworkx.strongly_connected_components(graph))
    )
    with suppress(KeyboardInterrupt), budget.interruptible():
        raise KeyboardInterrupt
    with pytest.raises(GaveUp):
        strong_components(chain, budget)


def test_listing_a_cycle_runs_only_its_core_step_by_step(monkeypatch):
    rules = "x[1] = not x[5]\nx[i] = x[i-1] for i in 2..5\nf[0] = x[1] and x[3]\n"
    model = loads(rules + "f[i] = f[i-1] for i in 1..300\noutput Late = f[300]")
    sizes, successor = set(), updates.successor
    monkeypatch.setattr(
        updates,
        "successor",
        lambda network, state: sizes.add(len(network)) or successor(network, state),
    )
    found = {(own.length, own.phenotype["Late"]) for own in attractors(model).attractors}
    assert found == {(10, "oscillating"), (2, "oscillating")}
    assert sizes == {5}
