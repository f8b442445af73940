"""The state transition graph, its flow, and the wiring graph."""

from itertools import pairwise

import pytest
from hypothesis import given, settings

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.experiment import Experiment
from boolmodels.errors import OptionError, TooLargeError
from boolmodels.studies.state_flow import flow
from boolmodels.studies.state_graph import state_graph, transitions
from boolmodels.studies.wiring_graph import wiring_graph
from tests.reference import AsynchronousReference, Reference, evaluate
from tests.strategies import rich_models

pytest.importorskip("networkx")


@settings(max_examples=30)
@given(rich_models(max_nodes=4))
def test_the_edges_are_the_steps_of_each_scheme(model):
    following = Reference(model).successor
    assert set(state_graph(model).edges) == set(following.items())
    single = {(s, s[:i] + t[i] + s[i + 1 :]) for s, t in following.items() for i in range(len(s))}
    graph = state_graph(model, update="async")
    assert set(graph) == set(following)
    assert set(graph.edges) == {(s, t) for s, t in single if s != t}


@settings(max_examples=25)
@given(rich_models(max_nodes=4))
def test_each_state_flows_into_an_attractor_that_it_can_end_on(model):
    for update, reference in (("sync", Reference(model)), ("async", AsynchronousReference(model))):
        found = flow(compile_model(model, update=update), 1000)
        states, edges = found.graph.states, set(found.graph.edges())
        attractors = [frozenset(states[at] for at in own) for own in found.attractors]
        assert set(attractors) == set(reference.ends)
        assert all(s in reference.ends[attractors[found.basins[at]]] for at, s in enumerate(states))
        assert edges >= {*found.onward.items(), *pairwise(found.main_path)}
        assert set(found.main_path[-1:]) <= set(found.attractors[0])


def test_the_main_path_of_yeast_is_the_cell_cycle():
    # Li et al. 2004: thirteen states, from the excited G1 state to the stationary one.
    found = flow(compile_model(boolmodels.load("yeast.bn")), 2048)
    nodes = found.analysis.nodes
    path = [found.graph.states[at] for at in found.main_path]
    active = [{n for n, on in zip(nodes, state, strict=True) if on == "1"} for state in path]
    assert (len(path), active[0], active[-1]) == (13, {"Cln3", "Cdh1", "Sic1"}, {"Cdh1", "Sic1"})
    assert [found.basins.count(rank) for rank in range(7)] == [1764, 151, 109, 9, 7, 7, 1]


def test_an_asynchronous_state_stands_with_its_likeliest_end():
    model = boolmodels.loads("x[i] = x[0] + x[1] + x[2] + x[3] >= 2 and x[(i+1) % 4] for i in 0..3")
    reference, found = AsynchronousReference(model), flow(compile_model(model, update="async"), 16)
    for state, basin in zip(found.graph.states, found.basins, strict=True):
        own = frozenset(found.graph.states[at] for at in found.attractors[basin])
        assert reference.ends[own][state] > 0.499


def test_names_clamps_and_refusals():
    yeast = boolmodels.load("yeast.bn")
    graph = state_graph(yeast, fix={"Cln3": 0})
    assert (len(graph), graph.nodes["0001000100"]) == (1024, {"name": "G1"})
    assert list(state_graph(boolmodels.loads("A = 0"), fix={"A": 1}).edges) == [("", "")]
    with pytest.raises(TooLargeError, match=r"at most 65,536; clamp at least 4 .* --fix"):
        state_graph(boolmodels.loads("x[i] = not x[i] for i in 1..20"))
    for function in (state_graph, wiring_graph):
        with pytest.raises(OptionError, match="load"):
            function("yeast.bn")


@settings(max_examples=30)
@given(rich_models(max_nodes=4))
def test_signs_are_what_raising_one_node_does(model):
    reference, changes = Reference(model), {}
    for values in map(reference.values, reference.states):
        for source in (node for node in model.rules if values[node] < model.highest(node)):
            raised = values | {source: values[source] + 1}
            for target in model.rules.keys() - model.inputs:
                old, new = (evaluate(model.rules[target], at) for at in (values, raised))
                if old != new:
                    changes.setdefault((source, target), set()).add(1 if new > old else -1)
    graph = wiring_graph(model)
    assert {edge: graph.edges[edge]["sign"] for edge in graph.edges} == {
        edge: sum(signs) for edge, signs in changes.items()
    }
    assert {node for node, is_input in graph.nodes("input") if is_input} == set(model.inputs)


@pytest.mark.parametrize("update", ["sync", "async"])
@settings(max_examples=20)
@given(model=rich_models(max_nodes=4))
def test_a_start_keeps_what_it_reaches(update, model):
    import networkx

    whole = state_graph(model, update)
    part = state_graph(model, update, start={model.nodes[0]: 0.5})
    starts = [first + "0" * (len(model.nodes) - 1) for first in "01"]
    reached = set(starts).union(*(networkx.descendants(whole, state) for state in starts))
    assert set(part) == reached
    assert set(part.edges) == set(whole.subgraph(reached).edges)


def test_a_start_is_followed_in_a_model_of_any_size():
    chain = boolmodels.loads("input x[0]\nx[i] = x[i-1] for i in 1..99")
    graph = state_graph(chain, start="x[0]")
    assert len(graph) == 100
    assert [state for state, is_start in graph.nodes(data="is_start") if is_start] == [
        "1" + "0" * 99
    ]
    with pytest.raises(TooLargeError, match="leave fewer nodes to chance"):
        transitions(Experiment.of(chain, "x[0],others=random").network, 500)


def test_a_node_within_a_range_shows_its_own_levels():
    model = boolmodels.loads("A: 0..3 = 3")
    assert sorted(state_graph(model, fix="A=1..2").edges) == [("1", "2"), ("2", "2")]
