"""What is special to the symbolic engine. The suite of all exact engines covers the rest."""

import gc
import subprocess
import sys
from fractions import Fraction
from functools import reduce
from math import comb
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels
from boolmodels.compiler import compile as compiler
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import GaveUp
from boolmodels.engines.choice import analyze_network
from boolmodels.engines.exact.counts import Basin
from boolmodels.engines.exact.symbolic import parts
from boolmodels.engines.exact.symbolic.engine import Unfinished, symbolic_counts
from boolmodels.engines.search import recurrence
from boolmodels.files import bundled
from boolmodels.model import expressions as e
from boolmodels.model.model import Model
from boolmodels.results.options import Options, silent
from boolmodels.studies.random.generators import independent_nodes, loop, random_model
from tests.reference import Reference
from tests.strategies import models

pytest.importorskip("oxidd")


@st.composite
def models_with_inputs(draw):
    model = draw(models())
    inputs = draw(st.sets(st.sampled_from(model.nodes), max_size=3))
    return Model("random", dict(model.rules) | {node: e.Var(node) for node in inputs})


@st.composite
def models_in_parts(draw):
    """Up to three models side by side, their nodes shuffled together."""
    rules = {}
    for part in "abc":
        names = st.sampled_from([f"{part}{i}" for i in range(3)])
        rules |= draw(models(max_nodes=2 if part == "c" else 3, names=names)).rules
    return Model("parts", {node: rules[node] for node in draw(st.permutations(list(rules)))})


def reference_basins(reference):
    basins = []
    for cycle, states in reference.basins.items():
        pairs = [0] * (reference.n + 1)
        for state in cycle:
            for other in states:
                pairs[(int(state, 2) ^ int(other, 2)).bit_count()] += 1
        smallest = min(int(state[::-1], 2) for state in cycle)
        basins.append(Basin(smallest, len(cycle), len(states), pairs))
    return sorted(basins, key=lambda basin: (-basin.size, basin.length, basin.state))


def counts_of(network, options, watch=(), progress=silent, effort=1.0):
    """With all nodes taken as the core."""
    core = FeedbackCore(network, tuple(range(len(network))), (), 0)
    return symbolic_counts(network, core, options, watch, progress, effort)


def check_against_reference(model, top):
    reference = Reference(model)
    basins = reference_basins(reference)
    network = compile_model(model)
    watched = {basin.state: basin for basin in basins[-2:]}

    counts = counts_of(network, Options(top=top), watched)
    assert counts.attractor_count == len(basins)
    assert list(counts.basins) == basins[:top]
    assert counts.watched == watched
    assert counts.squared_sizes == sum(basin.size**2 for basin in basins)
    assert list(counts.pairs) == [
        sum(Fraction(basin.size * basin.pairs[d], basin.length) for basin in basins)
        for d in range(reference.n + 1)
    ]
    assert [flip / 2**reference.n for flip in counts.flips] == list(reference.fragility().values())

    plain = counts_of(network, Options(top=top, pret=False))
    assert list(plain.basins) == [basin._replace(pairs=None) for basin in basins[:top]]
    assert (plain.squared_sizes, plain.pairs, plain.flips) == (counts.squared_sizes, None, None)


def core_of(model):
    return feedback_core(compile_model(model)).network


def work_until_giving_up(model, effort=1.0):
    """The shares of the budget that were reported as spent."""
    shares = [0.0]
    with pytest.raises(Unfinished, match="too much work"):
        counts_of(core_of(model), Options(), (), lambda _, s: shares.append(s), effort)
    return shares


def spaces_alive():
    return sum(type(thing).__name__ == "Space" for thing in gc.get_objects())


tops = st.sampled_from([1, 3, 300])


@given(models_with_inputs(), tops)
def test_inputs_anywhere(model, top):
    check_against_reference(model, top)


@settings(max_examples=40)
@given(models_in_parts(), tops)
def test_independent_parts(model, top):
    check_against_reference(model, top)


@settings(max_examples=30)
@given(models_with_inputs(), tops)
def test_rules_cut_into_wires(model, top):
    with mock.patch.object(compiler, "MAX_TABULATED", 0):
        check_against_reference(model, top)


@pytest.mark.parametrize("patience", [0, 10**9], ids=["kernels", "library"])
@pytest.mark.parametrize("seed", range(8))
def test_reordering_and_collecting_at_every_chance(seed, patience, monkeypatch):
    monkeypatch.setattr(tuning, "WORK_BEFORE_KERNELS", patience)
    monkeypatch.setattr(tuning, "WORTH_SIFTING", 2)
    monkeypatch.setattr(tuning, "LEAST_SIFTED_WIDTH", 0)
    monkeypatch.setattr(tuning, "LEAST_GARBAGE", 50)
    rules = dict(random_model(10, 3, seed=seed).rules)
    inputs = {node: e.Var(node) for node in list(rules)[2 : 2 + seed % 4]}
    check_against_reference(Model("random", rules | inputs), top=5)


def test_a_different_switch_under_each_valuation():
    switches = [f"s{i} = s{i} and (u + 2*v == {i}) and (t or s{i - 1 & 3})" for i in range(4)]
    lines = ["input u", "input v", "t = s0 or s1 or s2 or s3", *switches]
    check_against_reference(boolmodels.loads("\n".join(lines)), top=100)


def test_six_yeast_cells_have_the_product_of_their_counts():
    cell = boolmodels.load(bundled("models") / "yeast.bn")
    cell_reference = Reference(cell)
    network = compile_model(cell)
    rules = [
        rule._replace(inputs=tuple(11 * copy + signal for signal in rule.inputs))
        for copy in range(6)
        for rule in network.rules
    ]
    tissue = type(network)(tuple(f"x{i}" for i in range(66)), tuple(rules))

    counts = counts_of(tissue, Options(top=8))
    assert counts.attractor_count == 7**6
    assert [b.size for b in counts.basins] == [1764**6, *[1764**5 * 151] * 6, 1764**5 * 109]
    returning = np.array([p * comb(11, h) for h, p in enumerate(cell_reference.pret())])
    assert [count / 2**66 for count in counts.pairs] == list(reduce(np.convolve, [returning] * 6))


def test_seventy_inputs_make_10_to_the_21_attractors():
    # The latch holds its value while the inputs have odd parity, and is otherwise cleared.
    parity = " xor ".join(f"u[{i}]" for i in range(70))
    model = boolmodels.loads(f"latch = latch and ({parity})\nu[i] = u[i] for i in 0..69")
    result = boolmodels.analyze(model, "symbolic", top=3)
    assert result.attractor_count == 3 * 2**69
    assert list(result.pret) == [1, Fraction(1, 2 * 71)] + [0] * 70
    assert result.plateau.value == Fraction(2**69 * 4 + 2**70, 4**71)
    assert [a.active for a in result.attractors[:3]] == [(), ("u[0]", "u[1]"), ("u[0]", "u[2]")]


def test_a_majority_of_forty_one_undoes_twenty_flips():
    votes = " + ".join(f"x[{i}]" for i in range(41))
    model = boolmodels.loads(f"x[i] = {votes} >= 21 for i in 0..40")
    assert list(boolmodels.analyze(model, "symbolic").pret) == [1] * 21 + [0] * 21


def test_a_thousand_nodes_of_which_all_must_be_on():
    # A leader stays on only while it and all its followers are, and they copy it.
    followers = " and ".join(f"x[{i}]" for i in range(1000))
    model = boolmodels.loads(f"x[0] = {followers}\nx[i] = x[0] for i in 1..999")
    result = boolmodels.analyze(model, "symbolic")
    assert [a.basin_size for a in result.attractors] == [2**1000 - 1, 1]
    assert list(result.pret) == [1] + [1 - Fraction(1, 2**1000)] * 999 + [0]


@pytest.mark.parametrize(
    "model", [random_model(60, 3, seed=2), loop(40), independent_nodes(80)], ids=lambda m: m.name
)
def test_hopeless_networks_take_a_small_share_of_the_budget(model):
    assert max(work_until_giving_up(model)) < 0.05 + 1 / 16  # the latter is the solver's


def test_giving_up_happens_at_the_same_point_and_frees_the_diagrams():
    model = random_model(30, 3, seed=1)
    shares = work_until_giving_up(model, effort=0.02)
    assert len(shares) > 2
    assert shares == work_until_giving_up(model, effort=0.02)

    gc.collect()
    gc.disable()
    try:
        with pytest.raises(Unfinished) as _still_held:
            counts_of(core_of(model), Options(), (), silent, effort=0.02)
        assert spaces_alive() == 0
    finally:
        gc.enable()


def test_ten_thousand_nodes_are_refused_by_their_number():
    with pytest.raises(Unfinished, match="more than 1,500 nodes"):
        counts_of(core_of(loop(10_000)), Options())


def test_without_the_library_auto_samples_and_says_why(monkeypatch):
    monkeypatch.setitem(sys.modules, "oxidd.bdd", None)
    result = boolmodels.analyze(random_model(60, 3, seed=2), samples=20, pret=False)
    assert not result.exact
    assert "oxidd is not installed" in result.reason


@settings(max_examples=30)
@given(models_with_inputs(), tops)
def test_cycles_from_the_solver(model, top):
    pytest.importorskip("pysat")
    with mock.patch.object(recurrence, "_by_images", side_effect=GaveUp):
        check_against_reference(model, top)


def test_the_count_stays_proved_when_the_basins_are_too_much(monkeypatch):
    monkeypatch.setattr(parts, "find_basins", mock.Mock(side_effect=GaveUp))
    # All on is a fixed point that no random start reaches.
    every = " and ".join(f"x[{i}]" for i in range(40))
    model = boolmodels.loads(f"x[0] = {every}\nx[i] = x[0] for i in 1..39")
    result = boolmodels.analyze(model, samples=100, pret=False)
    assert (result.exact, result.complete, result.attractor_count) == (False, True, 2)
    assert [a.states for a in result.attractors] == [("0" * 40,), ("1" * 40,)]


def test_the_weights_stay_exact_when_the_curve_is_too_much(monkeypatch):
    monkeypatch.setattr(parts, "ReturningPairs", mock.Mock(side_effect=MemoryError))
    votes = " + ".join(f"x[{i}]" for i in range(35))
    model = boolmodels.loads(f"x[i] = {votes} >= 18 for i in 0..34")
    result = boolmodels.analyze(model, samples=100)
    assert (result.exact, result.weights_exact) == (False, True)
    assert [a.basin_size for a in result.attractors] == [2**34] * 2
    assert (result.pret[17], result.pret[18]) == (1, 0)
    with pytest.raises(boolmodels.TooLargeError, match="counting the returns"):
        boolmodels.analyze(model, "symbolic")


def test_a_low_effort_lowers_the_budget():
    latches = "a[i] = a[i] for i in 1..20\nb[i] = a[i] or b[i] for i in 1..20"
    network = compile_model(boolmodels.loads(latches))
    assert analyze_network(network, Options(pret=False)).exact
    assert not analyze_network(network, Options(pret=False, effort=1e-5, samples=10)).exact


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("megabytes", [20, 150])
def test_diagrams_that_outgrow_the_address_space_raise_and_do_not_abort(megabytes):
    script = f"""
import resource, psutil, oxidd.bdd
from boolmodels.model.diagrams import NodeStore
limit = psutil.Process().memory_info().vms + ({megabytes} << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    store = NodeStore(60, 10**7, 1 << 20)
    pairs = store.manager.false()
    for i in range(30):
        pairs |= store.manager.var(i) & store.manager.var(30 + i)
        store.size()
except MemoryError:
    print("gave up")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "gave up\n"
