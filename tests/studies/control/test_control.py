"""Interventions against brute force, against AEON, and in cases that are worked out by hand."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels import OptionError, control, loads
from boolmodels.engines.base import tuning
from boolmodels.engines.control import checks
from boolmodels.model.starts import Start
from tests.reference import AsynchronousReference, Reference
from tests.strategies import rich_models

UNSIFTED = {"SIFTING_ROUNDS": (), "MOST_SIFTED_STARTS": 0, "FEW_FOR_UNIQUENESS": 10**9}
ROUTES = [
    {},
    {**UNSIFTED, "SIFTED_AT_ONCE": 2, "CHECKED_AT_ONCE": (1,), "LARGEST_THINNED_RULE": 0},
    {
        "SIFTING_SWEEPS": 0,
        "SETTLING_SWEEPS": 0,
        "SIFTING_ROUNDS": ((1, 4),),
        "FEWEST_SIFTING_RUNS": 1,
    }
    | {"FEW_FOR_UNIQUENESS": 0, "LONGEST_SIFTED_CYCLE": 1},
]
ATTEMPTS = {
    "sync": [("_by_solver", "_by_invariants"), ("_by_images", "_by_runs")],
    "async": [("_by_diagrams", "_by_invariants"), ("_by_tables", "_by_closure")],
}


def shows(fate, wanted):
    return fate == wanted or (wanted == "on" and fate.isdigit() and fate != "0")


def by_brute_force(model, target, update, start, clamps, up_to):
    """`start` gives the levels at which each node can start."""
    if start:
        levels = {node: range(model.highest(node) + 1) for node in start}
        chances = {
            n: [Fraction(at in own, len(own)) for at in levels[n]] for n, own in start.items()
        }
        model = replace(model, start=Start(chances))
    found = []
    for own in (own for size in range(up_to + 1) for own in combinations(clamps, size)):
        if len(dict(own)) < len(own) or any(part <= set(own) for part in found):
            continue
        truth = (Reference if update == "sync" else AsynchronousReference)(model, dict(own))
        fates = truth.phenotypes(target)
        if all(all(map(shows, own_fates, target.values())) for own_fates in fates):
            found.append(frozenset(own))
    return set(found)


def sets_of(result):
    return {frozenset(own.fix.items()) for own in result.interventions}


def check_every_route(model, target, update, start, nodes, up_to):
    clamps = [(node, level) for node in nodes for level in range(model.highest(node) + 1)]
    expected = by_brute_force(model, target, update, start, clamps, up_to)
    items = start and ",".join(f"{n}={'random' if v[1:] else v[0]}" for n, v in start.items())
    routes = [(route, None) for route in ROUTES] + [(UNSIFTED, own) for own in ATTEMPTS[update]]
    for route, attempts in routes:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in route.items():
                patch.setattr(tuning, name, value)
            for plan, name in zip(("_plan", "_plan_from_start"), attempts or (), strict=False):
                if name != "_by_images" or not is_about_change(model, target):
                    patch.setattr(checks, plan, lambda _, name=name: [(getattr(checks, name), 1)])
            found = control(
                model, target, up_to=up_to, nodes=nodes, start=items, update=update, threads=1
            )
        assert found.complete, (route, attempts)
        assert sets_of(found) == expected, (route, attempts)
        assert len(found.interventions) == len(expected)


def is_about_change(model, target):
    return any(f == "oscillating" or (f == "on" and n in model.levels) for n, f in target.items())


def fates_of(model, name):
    levels = map(str, range(model.levels[name] + 1)) if name in model.levels else ["off"]
    return ["on", *levels, "oscillating"]


def starts_of(model, node):
    levels = list(range(model.highest(node) + 1))
    return [levels, *([level] for level in levels)]


@settings(max_examples=30)
@given(rich_models(max_nodes=4), st.sampled_from(["sync", "async"]), st.data())
def test_levels_inputs_and_starts_against_brute_force(model, update, data):
    def one_of(choices):
        return data.draw(st.sampled_from(choices))

    names = data.draw(st.sets(st.sampled_from(list(model.outputs)), min_size=1, max_size=2))
    target = {name: one_of(fates_of(model, name)) for name in sorted(names)}
    start = one_of([None, {node: one_of(starts_of(model, node)) for node in model.rules}])
    check_every_route(model, target, update, start, list(model.rules), 2)


@pytest.mark.parametrize(("seed", "update"), list(product(range(6), ["sync", "async"])))
def test_tangled_networks_against_brute_force(seed, update):
    """They oscillate far more often than the models above."""
    draw, model = random.Random(seed), boolmodels.random_model(6, 2 + seed % 2, seed=seed)
    first, *others = model.rules
    start = {node: draw.choice(starts_of(model, node)) for node in model.rules}
    target = {first: fates_of(model, first)[seed % 3]}
    check_every_route(model, target, update, start if seed > 2 else None, others, 3)


@pytest.mark.parametrize("update", ["sync", "async"])
def test_a_further_clamp_can_spoil_a_set_and_a_third_mend_it(update):
    model = loads("A = 0\nB = 0\nC = 0\nT = A and (C or not B)")
    assert [own.fix for own in control(model, "T", update=update).interventions] == [{"A": 1}]
    assert control(model, "T", fix="A=1,B=1", update=update).interventions[0].fix == {"C": 1}


def test_an_attractor_outside_every_minimal_trap_space_counts():
    """The only one has all nodes on. Yet A and B can take turns for ever, while C stays off."""
    model = loads("A = C or not (A or B)\nB = C or not (A or B)\nC = A and B")
    assert [own.pattern for own in boolmodels.attractors(model, "trap-spaces").attractors] == [
        "111"
    ]
    assert [own.name for own in control(model, "C", update="async").interventions] == ["A=1,B=1"]


def test_the_scheme_decides():
    """In step, the two can swap their values for ever."""
    model = loads("A = not B\nB = not A\nOne = A xor B")
    assert sets_of(control(model, "One", update="async")) == {frozenset()}
    assert {own.name for own in control(model, "One").interventions} == {"A=0", "A=1", "B=0", "B=1"}


def test_inputs_and_the_targets_own_nodes_are_left_alone_unless_named():
    model = loads("input Drug\nA = not Drug\nB = A\nT = B")

    def names(**given):
        return [own.name for own in control(model, "T=off", **given).interventions]

    assert names() == ["A=0", "B=0"]
    assert names(nodes="Drug,T,B=1") == ["Drug=1", "T=0"]
    assert names(exclude="A") == ["B=0"]
    assert names(inputs="on") == names(start="Drug") == [""]
    assert names(start="Drug=99%") == ["A=0", "B=0"]


def test_sets_of_more_than_three():
    model = boolmodels.from_rules({**dict.fromkeys("ABCDE", "0"), "T": "A and B and C and D and E"})
    assert not (fewer := control(model, "T", up_to=4)).interventions
    assert fewer.complete and not fewer.none_larger
    found = control(model, "T", up_to=10**9)
    assert [own.fix for own in found.interventions] == [dict.fromkeys("ABCDE", 1)]
    assert found.complete and found.none_larger


def test_a_range_keeps_its_levels():
    model = loads("P: 0..3 = 3\nT = P == 2")
    assert [own.fix for own in control(model, "T", fix="P=1..3").interventions] == [{"P": 2}]
    assert [own.fix for own in control(model, "P=2", fix="P=1..2").interventions] == [{}]


def test_a_rate_of_zero_forbids_a_change():
    model = loads("A = 1\nT = A\nrate A: up 0")
    assert sets_of(control(model, "T", update="async")) == {frozenset({("A", 1)})}


def test_an_undecided_set_is_no_refuted_one(monkeypatch):
    """`B=1` works, but only a search shows it. `B=1,C=1` is then not known to be minimal."""
    model = loads("X = not Y\nY = not X\nB = 0\nC = 0\nT = B and (C or (X xor Y))")
    given = {"update": "async", "nodes": "B,C"}
    assert [own.name for own in control(model, "T", **given).interventions] == ["B=1"]
    monkeypatch.setattr(tuning, "CHECK_WORK", 0)
    found = control(model, "T", **given)
    assert (found.complete, found.complete_up_to, found.interventions) == (False, 0, ())
    assert "B=1" in [own.name for own in found.undecided]
    assert [own.name for own in found.perhaps_minimal] == ["B=1,C=1"]
    assert "Neither proved nor refuted" in found._repr_html_()


@pytest.fixture(scope="module")
def cell_fate():
    model = boolmodels.load("cell_fate.bn")
    return lambda **given: control(model, "Survival", update="async", inputs="off", **given)


def test_what_is_proved_outlasts_the_budget_and_ctrl_c(cell_fate, monkeypatch):
    def impatient(stage, share):
        if "3" in stage:
            raise KeyboardInterrupt

    whole, stopped = cell_fate(), cell_fate(progress=impatient)
    assert (stopped.interrupted, stopped.complete, stopped.complete_up_to) == (True, False, 2)
    assert sets_of(stopped) == {own for own in sets_of(whole) if len(own) < 3} != sets_of(whole)
    monkeypatch.setattr(tuning, "CONTROL_WORK", 30_000)
    spent = cell_fate()
    assert "budget" in spent.reason and 0 <= spent.complete_up_to < 3
    small = {own for own in sets_of(whole) if len(own) <= spent.complete_up_to}
    assert small <= sets_of(spent) <= sets_of(whole)
    assert cell_fate(effort=1000).complete


def test_workers_change_nothing(cell_fate, monkeypatch):
    monkeypatch.setattr(tuning, "WORK_BEFORE_WORKERS", 0)
    monkeypatch.setattr(tuning, "SIFTED_AT_ONCE", 64)
    assert cell_fate(threads=2) == cell_fate(threads=1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"target": "Tt"}, "no such output or node"),
        ({"up_to": -1}, "up_to"),
        ({"effort": 0}, "effort"),
        ({"nodes": "A", "fix": "A=0"}, "cannot clamp `A`: it is fixed"),
        ({"nodes": "P=0..1"}, "single nodes at single levels"),
        ({"nodes": "Weak"}, "single nodes at single levels"),
        ({"nodes": "A", "exclude": "A"}, "nothing left to clamp"),
    ],
)
def test_mistakes(given, message):
    model = loads("P: 0..2 = 2\nA = P\nT = A\nmutant Weak = {A=0}")
    with pytest.raises(OptionError, match=message):
        control(model, **{"target": "T", **given})


def test_published_models_agree_with_aeon(corpus):
    cases = json.loads(Path(corpus, "expected-control.json").read_text())
    for name, case in cases.items():
        if "interventions" in case:
            model = boolmodels.load(corpus / "bnet" / f"{name}.bnet")
            target = {case["target"]: case["value"]}
            found = control(model, target, update="async", inputs="off", threads=1)
            assert found.complete, name
            assert sets_of(found) == {frozenset(own.items()) for own in case["interventions"]}, name
