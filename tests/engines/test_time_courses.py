"""Probabilities over time, against the definition, closed forms and other tools."""

import json
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from math import exp, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolmodels as bm
from boolmodels.engines import timecourse as engine
from boolmodels.engines.base import tuning
from boolmodels.model import rates as r
from boolmodels.model.starts import Start
from tests.formats.support import LONG_RUN
from tests.reference_courses import CourseReference
from tests.strategies import chances, rates, rich_models

RUNS = 4000


def run(text, method="auto", **arguments):
    return bm.timecourse(bm.loads(text), method, **{"update": "async", **arguments})


def values(result, name):
    return [point.value for point in result.courses[name]]


def assert_near(found, point, expected):
    if found.method == "counted":
        assert point == (expected,) * 3
    elif found.method == "solved":
        assert abs(point.value - expected) <= found.error + 1e-11 < 1e-9
    else:
        spread = sqrt(max(expected * (1 - expected), 0) / found.runs)
        assert abs(point.value - expected) <= 5 * spread + 3 / found.runs
        assert point.low <= point.value <= point.high


@st.composite
def experiments(draw):
    model = draw(rich_models(max_nodes=4))
    nodes = list(model.rules)
    some = st.lists(st.sampled_from(nodes), max_size=3, unique=True)

    def bounds(node):
        return tuple(sorted(draw(st.integers(0, model.highest(node))) for _ in range(2)))

    model = replace(model, rates=draw(rates(model, 3)))
    fix = {node: bounds(node)[0] for node in draw(some)[:1]}
    at, held = {}, set(fix)
    for time in sorted(draw(st.sets(st.integers(0, 4), max_size=3))):
        freed = [node for node in draw(some) if node in held]
        at[time] = {node: bounds(node) for node in draw(some)} | dict.fromkeys(freed)
        held = (held | set(at[time])) - set(freed)
    return model, {node: draw(chances(model.highest(node))) for node in nodes}, fix, at


@settings(max_examples=60)
@given(experiments(), st.sampled_from(["synchronous", "asynchronous", "asynchronous"]))
def test_every_method_agrees_with_the_definition(experiment, update):
    model, start, fix, at = experiment
    events = {0: {node: (level, level) for node, level in fix.items()}}
    for time, clamps in at.items():
        events[time] = events.get(time, {}) | {n: own or (0, 9) for n, own in clamps.items()}
    # The start obeys `fix`, even if an event at 0 then changes that.
    own = {n: [Fraction(level == fix[n]) for level in range(len(start[n]))] for n in fix}
    reference = CourseReference(model, update, start | own, events)
    times = [0, 1, 3, 9] if update == "synchronous" else [0, 0.3, 2, 4.5]
    setup = {"start": Start(start), "fix": fix, "at": at, "update": update, "nodes": "all"}
    results = [
        bm.timecourse(model, method, times=times, samples=RUNS, **setup)
        for method in ("exhaustive", "sampled")
    ]
    assert [result.exact for result in results] == [True, False]
    names, count = [*dict.fromkeys([*model.outputs, *model.rules])], len(model.outputs)
    for row, time in enumerate(times):
        shares = reference.levels(time, names)
        combined = {}
        for levels, chance in shares.items():
            on = [(name, at) for name, at in zip(names, levels[:count], strict=False) if at]
            words = (f"{name}={at}" if name in model.levels else name for name, at in on)
            key = " + ".join(words) or "none"
            combined[key] = combined.get(key, 0) + chance
        for result in results:
            for column, name in enumerate(names):
                for level in range(1, model.highest(name) + 1):
                    expected = sum(p for levels, p in shares.items() if levels[column] >= level)
                    course = result.courses[f"{name}>={level}" if level > 1 else name]
                    assert_near(result, course[row], expected)
            for key, course in result.combinations.items():
                assert_near(result, course[row], combined.get(key, 0))
            assert count == 1 or {k for k, p in combined.items() if p > 0.01} <= {
                *result.combinations
            }


@pytest.mark.parametrize("method", ["exhaustive", "sampled"])
def test_wide_rules_rates_and_outputs_beyond_one_word(method):
    names = [f"x{at}" for at in range(70)]
    every = " and ".join(names)
    text = "".join(f"{name} = 1\n" for name in names) + f"A = {every}\nB = 1\n"
    text += f"rate A: up 2\nrate B: up 1e-9 if not ({every}) else 2\noutput Both = A and {every}\n"
    result = run(text, method, start=names[:-1], times=[1], nodes="B", samples=20_000)
    for name in ("Both", "B"):
        assert values(result, name) == pytest.approx(
            [(1 - exp(-1)) ** 2], abs=0.015 if result.runs else 2e-9
        )


def test_published_models_with_and_without_rates(corpus):
    for number, entry in json.loads((corpus / "expected-starts.json").read_text()).items():
        [path] = (corpus / "bnet").glob(f"{number}*.bnet")
        model = bm.load(path)
        rates = {
            node: r.Rates(*(r.Number(Fraction(rate)) for rate in both))
            for node, both in entry["rates"].items()
        }
        for key in ("synchronous", "asynchronous", "with_rates"):
            own = replace(model, rates=rates) if key == "with_rates" else model
            update, on = "sync" if key == "synchronous" else "async", entry[key]["on"]
            setup = {"start": entry["start"], "outputs": entry["outputs"], "update": update}
            result = bm.timecourse(own, times=list(on), **setup)
            assert result.exact
            for name, expected in zip(
                entry["outputs"], zip(*on.values(), strict=True), strict=True
            ):
                assert values(result, name) == pytest.approx(expected, abs=2e-9), (number, key)


@pytest.mark.parametrize(("method", "error"), [("auto", 6e-7), ("sampled", 0.006)])
def test_cell_fate_after_tnf(method, error):
    times = [5, 10, 20] if method == "sampled" or LONG_RUN else [5]
    model = bm.load("cell_fate.bn")
    result = bm.timecourse(model, method, times=times, start="Resting,TNF", update="async")
    assert result.exact == (method == "auto")
    expected = {
        "Apoptosis": [0.109263, 0.421859, 0.511757],
        "Survival": [0.317218, 0.229434, 0.20409],
    }
    for name, own in expected.items():
        assert values(result, name) == pytest.approx(own[: len(times)], abs=error)


def test_the_bands_hold_the_truth_95_times_in_100():
    model = bm.loads("A = not A\nB = 1\nrate A: up 3\nrate B: up 0.1\nfrom off")
    truths = {"A": 0.75 * (1 - exp(-2)), "B": 1 - exp(-0.05)}
    setup = {"times": 0.5, "samples": 300, "update": "async", "nodes": "A,B"}
    results = [bm.timecourse(model, "sampled", seed=seed, **setup) for seed in range(400)]
    for name, truth in truths.items():
        held = [own.courses[name][0].low <= truth <= own.courses[name][0].high for own in results]
        assert 0.92 <= sum(held) / len(held) <= 0.985


@pytest.mark.parametrize("method", ["exhaustive", "sampled"])
def test_rates_that_differ_by_a_factor_of_100000(method):
    text = "A = 1\nB = A\nrate A: up 1e-3\nrate B: up 100\nfrom off"
    result = run(text, method, times=[1000])
    assert_near(result, result.courses["B"][0], 1 - exp(-1) / (1 - 1e-5))


def test_a_solution_of_millions_of_steps_states_its_larger_error():
    text = "A = not A\nB = A or B\nrate A: up 1e5, down 1e5\nrate B: up 0.1\nfrom off"
    result = run(text, times=[20], nodes="B")
    [point] = result.courses["B"]
    assert (result.method, result.exact) == ("solved", False)
    assert 0 < point.high - point.low < 1e-7
    assert point.value == pytest.approx(1 - exp(-1), abs=1e-6)


def test_a_change_at_once_takes_no_time():
    result = run("A = 1\nB = A\nC = B\nrate B: up 1e308\nfrom off", times=[0, 1], nodes="B")
    assert (result.method, result.unfinished) == ("sampled", 0)
    assert_near(result, result.courses["B"][1], 1 - exp(-1))
    assert_near(result, result.courses["C"][1], 1 - 2 * exp(-1))


def test_an_endless_loop_at_once_leaves_honest_bounds():
    text = "Go = 1\nA = Go and not A\nrate A: up 1e308, down 1e308\nfrom off"
    result = run(text, times=[0, 0.2, 50], nodes="Go,A", samples=200)
    at_0, early, late = result.courses["Go"]
    assert result.unfinished == 200
    assert at_0.high < 0.03
    assert early.low == 0
    assert 1 - exp(-0.2) < early.high < 0.35
    assert (late.low, late.high) == (0, 1)


@pytest.mark.parametrize("update", ["sync", "async"])
def test_a_very_late_time_takes_no_longer(update):
    result = run("A = not B\nB = not A\nC = A\nfrom off", times=[10**12 + 1], update=update)
    assert result.exact
    assert values(result, "C") == pytest.approx([0 if update == "sync" else 0.5], abs=1e-9)


@pytest.mark.parametrize("update", ["sync", "async"])
def test_threads_and_batches_change_nothing_but_the_seed_does(update, monkeypatch):
    model = bm.load("yeast.bn")
    setup = {"until": 4, "samples": 3000, "update": update, "at": "2:Cln3=1"}
    first = bm.timecourse(model, "sampled", threads=1, **setup).courses
    monkeypatch.setattr(tuning, "COURSE_RUNS_AT_ONCE", 1300)
    monkeypatch.setattr(tuning, "LOCKSTEP_RUNS", 1300)
    assert bm.timecourse(model, "sampled", threads=3, **setup).courses == first
    assert bm.timecourse(model, "sampled", seed=1, **setup).courses != first


def test_runs_that_take_many_rounds(monkeypatch):
    monkeypatch.setattr(tuning, "COURSE_TURNS", -3)
    result = run("A = not A\nrate A: up 3\nfrom off", "sampled", times=[0.5, 4], samples=RUNS)
    for point, time in zip(result.courses["A"], result.times, strict=True):
        assert_near(result, point, 0.75 * (1 - exp(-4 * time)))


def test_slow_runs_are_fewer(monkeypatch):
    monkeypatch.setattr(tuning, "COURSE_RUNS", ((100_000, 1e6), (10_000, 1e7)))
    runs = [run(f"A = not A\nrate A: up {k}, down {k}", "sampled", times=1).runs for k in (1, 1e4)]
    assert runs[0] == 10_000
    assert 30 <= runs[1] <= 200


def test_memory_does_not_grow_with_the_runs():
    peaks = []
    for samples in (10, 50_000, 500_000):
        tracemalloc.start()
        run("A = not B\nB = not A", "sampled", times=1, samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize("method", ["exhaustive", "sampled"])
def test_without_the_kernels(method, monkeypatch):
    text = "A = not C\nB = A\nC = B\noutput A, C\nrate A: up 3 if B else 1.5"
    setup = {"times": [1, 2], "at": "1.5:B=0", "samples": 60}
    compiled = run(text, method, **setup)
    monkeypatch.setattr(engine, "by_any_means", lambda work: (work(False), ("slower",)))
    plain = run(text, method, **setup)
    assert (plain.courses, plain.combinations) == (compiled.courses, compiled.combinations)
    assert plain.notes == ("slower",)


def test_too_many_states_are_sampled_unless_that_is_forbidden(monkeypatch):
    monkeypatch.setattr(tuning, "COURSE_STATES", 10)
    monkeypatch.setattr(tuning, "MOST_LISTED_STARTS", 10)
    model = bm.load("yeast.bn")
    for update in ("sync", "async"):
        result = bm.timecourse(model, times=1, update=update, samples=10)
        assert (result.exact, result.runs) == (False, 10)
        assert "too many states" in result.obstacle
        with pytest.raises(bm.TooLargeError, match="--method sampled"):
            bm.timecourse(model, "exhaustive", times=1, update=update)


CHAIN = "x0 = 1\n" + "".join(f"x{at + 1} = x{at}\n" for at in range(60))


@pytest.mark.parametrize(
    ("text", "least", "most"),
    [
        ("A = 1", 5, 12),
        ("A = 1\nrate A: up 1e308", 1, 1.5),
        ("A = 1\nrate A: up 1000", 0.005, 0.012),
        ("B = 1\nA = B\nrate A: up 1e-5", 5e5, 12e5),
        ("B = not B\nA = A or B\nrate A: up 0.02", 400, 1500),
        (CHAIN + "A = x60", 80, 150),
    ],
    ids=["plain", "at once", "fast", "slow", "slow beside a clock", "at the end of a long chain"],
)
def test_without_a_time_it_goes_on_until_it_has_settled(text, least, most, monkeypatch):
    monkeypatch.setattr(tuning, "SETTLING_WORK", 6e7)
    result = run(text, start="off", outputs="A")
    assert result.settled
    assert least <= result.times[-1] <= most
    assert values(result, "A")[-1] > 0.99


def test_what_cannot_be_waited_for_is_not_called_settled(monkeypatch):
    monkeypatch.setattr(tuning, "SETTLING_WORK", 1e6)
    assert run("B = not B\nA = A or B\nrate A: up 1e-9", start="off", outputs="A").settled is False


def test_synchronous_runs_are_shown_twice_round_their_cycle():
    result = run("A = not B\nB = A", start="off", update="sync")
    assert (result.period, values(result, "A")) == (4, [0, 1, 1, 0, 0, 1, 1, 0, 0])
