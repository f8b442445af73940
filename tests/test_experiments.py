"""Whole experiments, held to the plain reference on every path through the engines.

Faults lie where features meet, on paths that only large models take. So one seed draws the model,
the scheme, the start, the rates, the clamps and the options together, and lowers some thresholds.
`BOOLMODELS_SEEDS=1000:5000` runs other seeds. A failure prints its experiment.
"""

import csv
import io
import json
import os
import pickle
import re
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import prod

import pytest

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.engines.kernels import jit
from boolmodels.errors import TooLargeError
from boolmodels.report.render import data, html, terminal
from boolmodels.report.render.notebook import views_of
from boolmodels.results.estimate import Estimate
from tests.reference import SCHEMES, pattern_of
from tests.strategies import Sketch

SEEDS = range(*map(int, os.environ.get("BOOLMODELS_SEEDS", "0:120").split(":")))
SAMPLES = 400
BRIEF = {"WANDERING_TURNS": 10**5, "STRAGGLER_WORK": 3e6, "STARTS": 1000, "UNCOMPILED_STARTS": 40}
"""What stiff rates would use up in every example."""

UNCOUNTED = dict.fromkeys(
    ["ALWAYS_LISTED", "MOST_LISTED", "FEWEST_LISTED", "STATE_SET_WORK", "QUICK_TABLE_NODES"], 1
)
OTHER_WAYS = [
    {"NUMPY_NODES": 0, "NUMPY_NODES_WITH_LEVELS": 0},
    {"NUMPY_NODES": 0, "QUICKLY_ENUMERATED": 0},
    {"NUMPY_NODES": 0, "STORE_ALWAYS": 0, "FEWEST_LOOP_NODES": 0, "FEW_ATTRACTORS": 1},
    {"ATTRACTORS_OF_A_PAGE": 2, "ATTRACTORS_AT_ONCE": 2, "CYCLE_STATES_AT_ONCE": 3},
    {"SLOW_RULES": 0, "WIDEST_PACKING_TABLE": 2, "NUMBERS_AT_ONCE": 64},
    {"WIDEST_TABULATED_RULE": 2, "WIDEST_RECODED_TABLE": 2, "WIDEST_MOVE_TABLE": 1},
    {"QUICK_TABLE_NODES": 0, "FIXED_POINT_TABLE_NODES": 0, "FEW_REDUCED_NODES": 0},
    {"QUICK_TABLE_NODES": 0, "MOST_TABLE_NODES": 0, "FEW_CANDIDATES": 1, "IDLE_ROUNDS": 1},
    {"INPUTS_FOR_SOLVER_FIRST": 0, "INPUTS_FOR_SOLVER": 0, "LARGE_COMPONENT": 1},
    {"WORTH_SIFTING": 0, "LEAST_SIFTED_WIDTH": 0, "FEW_SORTED_ATTRACTORS": 0, "BASINS_AT_ONCE": 1},
    {"FIRST_IMAGES_DIVISOR": 10**9},
    {"WORK_BEFORE_KERNELS": 0, "FIRST_STORED_NODES": 4, "CHOICES_AT_ONCE": 2, "LEAST_GARBAGE": 99},
    {"ALWAYS_LISTED": 0, "MOST_LISTED": 4, "FEWEST_LISTED": 2},
    {"VARYING_SWEEPS": 0},
    {"NUMPY_STATES": 0, "STATES_AT_ONCE": 64, "MOVES_AT_ONCE": 1000, "STATES_PER_ORDER": 1},
    {"QUICKLY_ELIMINATED": 1, "MOST_CHANCES": 1, "WIDEST_BASIS": 10, "MOST_KEPT_CHANCES": 1},
    {"PUSHING_SWEEPS": 0},
    {"PUSHING_SWEEPS": 0, "ELIMINATED_IN_PASSING": 1},
    {"PUSHING_SWEEPS": 1, "ELIMINATED_IN_PASSING": 1, "QUICKLY_ELIMINATED": 1},
    {"STARTS_AT_ONCE": 5, "BATCH_BYTES": 20_000, "FIRST_RUNS": 500},
]
"""To the same values."""
OBSTACLES = [
    {"MOST_ENUMERATED_NODES": 0},
    {"ENUMERATION_WORK": 0, "SYMBOLIC_WORK": 3000},
    {"SYMBOLIC_WORK": 300},
    {"MOST_HELD_PAIRS": 0},
    {"MOST_LISTED_LEVELS": 0, "LISTED_INSTEAD": 2, "MOST_PROVED_CYCLES": 2},
    {"SOLVED_STATES": 0, "RETURNS_SOLVED_STATES": 0},
    {"SOLVED_STATES": 0, "RETURNS_SOLVED_STATES": 0, "MOST_REACHED": 1},
    {"MOST_SWEEPS": 3, "NUMPY_SWEEPS": 3, "DENSE_STATES": 4},
    {"ELIMINATED_IN_DECIMALS": 0},
    {"MOST_LISTED_STARTS": 1},
    {"MOST_WATCHED": 1},
    {"MOST_CONDITIONS": 2},
    {"SEARCH_WORK": 0, "LEAST_SEARCH_WORK": 300},
    {"MOST_PROOF_ATTEMPTS": 0},
    {"SOLVED_STOP_STATES": 0},
    {"WATCH_DURATIONS": ()},
    {"WATCH_DURATIONS": (), "DECIDING_WORK": 0},
    UNCOUNTED,
]
"""After which an answer may be an estimate, or undecided, but never wrong."""


def agrees(found, truth):
    """An exact value is equal, and an estimate within five standard errors."""
    value, low, high = found if isinstance(found, Estimate) else Estimate.exactly(found)
    if low == high and isinstance(value, Fraction) and isinstance(truth, Fraction):
        return value == truth
    room = 0.8 * float(high - low) + 2e-9
    return low - 1e-12 <= value <= high + 1e-12 and low - room <= truth <= high + room


def weight_of(attractor):
    return Estimate(attractor.weight, *attractor.weight_interval)


def is_on(fate):
    return fate not in ("off", "0", "oscillating")


class Trial:
    """What one seed draws, and the truth about it."""

    def __init__(self, seed, patch):
        self.sketch = sketch = Sketch(seed)
        self.random = rng = sketch.random
        self.inputs = rng.choice(["free", "free", "free", "held", "held", "on", "off"])
        self.method = rng.choice(["auto"] * 4 + ["exhaustive", "symbolic", "sampled", "sampled"])
        self._name_states(self.reference(boolmodels.loads(sketch.text())))
        self.text = sketch.text()
        self.model = boolmodels.loads(self.text)
        self.truth = truth = self.reference(self.model)
        self.given = {"fix": sketch.fix, "inputs": self.inputs}
        self.states = {}
        for name in self.model.states:
            levels = dict.fromkeys(sketch.nodes, 0) | self.model.state(name)
            state = "".join(str(levels[node]) for node in truth.nodes)
            is_possible = truth.values(state) == levels
            holders = [own for own in truth.weights if is_possible and state in own]
            self.states[name] = holders[0] if holders else None

        share = rng.choice([0, 0.2, 0.5])
        lowered = [way for way in OTHER_WAYS if rng.random() < share]
        share = rng.choice([0, 0, 0.2, 0.5])
        obstacles = [way for way in OBSTACLES if rng.random() < share]
        thresholds = {name: value for way in lowered + obstacles for name, value in way.items()}
        for name, value in (BRIEF | thresholds).items():
            patch.setattr(tuning, name, value)
        if has_wires := rng.random() < 0.25:
            patch.setattr("boolmodels.compiler.compile.MAX_TABULATED", 1)
            patch.setattr(tuning, "FEW_WIRES", rng.choice([0, tuning.FEW_WIRES]))
        self.has_kernels = rng.random() > 0.06
        if not self.has_kernels:
            patch.setattr(jit._Kernel, "call", unusable)
        self.is_easy = self.has_kernels and not (thresholds or sketch.is_stiff)
        print(self.text, self.method, self.given, thresholds, f"{self.has_kernels=} {has_wires=}")

    def reference(self, model, more=()):
        ends = {"on": model.highest, "off": lambda node: 0}.get(self.inputs)
        inputs = {node: ends(node) for node in model.inputs} if ends else {}
        return SCHEMES[self.sketch.update](model, inputs | self.sketch.fix | dict(more))

    def _name_states(self, truth):
        """In attractors, reached or not, and next to them, where a follower may only lag."""
        rng = self.random
        for name in ("S", "T", "U")[: rng.randint(0, 3)]:
            levels = truth.values(rng.choice(sorted(rng.choice([*truth.ends]))))
            if rng.random() < 0.4:
                node = rng.choice(self.sketch.nodes)
                levels[node] = rng.randint(0, self.sketch.highest[node])
            self.sketch.states[name] = ", ".join(f"{v}={at}" for v, at in levels.items() if at)

    @property
    def must_answer(self):
        is_sole = self.method == "symbolic" and self.sketch.update == "asynchronous"
        return self.method in ("auto", "sampled") or (self.is_easy and not is_sole)

    @property
    def must_be_exact(self):
        return self.is_easy and self.method in ("auto", "exhaustive")


def unusable(*arguments):
    raise jit.KernelsUnusableError("the compiled kernels cannot be used (a test)")


def holder(truth, state):
    """The attractor that holds a state. One that the start does not reach is none."""
    [own] = [attractor for attractor in truth.weights if state in attractor]
    return own


def assert_renders(result):
    views = views_of(result)
    assert terminal.terminal_text(views.sections(80), 80)
    assert json.loads(data.to_json(views.data()))
    assert html.notebook_html(views.sections(200))
    for name in views.tables:
        with suppress(boolmodels.OptionError):
            table = views.table(name)
            rows = list(csv.reader(io.StringIO(data.to_csv(table.columns, table.rows))))
            assert {len(row) for row in rows} == {len(set(rows[0]))}


def assert_phenotypes(phenotypes, truth, outputs, exact):
    expected = truth.phenotypes(outputs) if outputs else {}
    found = {tuple(own.values[name] for name in outputs): own.weight for own in phenotypes}
    assert found.keys() == expected.keys() if exact else found.keys() <= expected.keys()
    assert all(agrees(weight, expected[fates]) for fates, weight in found.items())
    return list(found)


def assert_outcomes(found, truth):
    outputs = found.outputs
    kinds = assert_phenotypes(found.phenotypes, truth, outputs, not found.outcomes.estimate)
    inputs = [node for node in truth.nodes if node in truth.model.inputs]
    met = {tuple(truth.values(state)[node] for node in inputs) for state in truth.start}
    for levels in met if found.conditions is not None else ():
        given = dict(zip(inputs, levels, strict=True))
        [own] = [c for c in found.conditions if c.inputs.items() <= given.items()]
        # Under a start that ties an input to other nodes, a condition is the mean over the rest.
        expected = truth.phenotypes(outputs, own.inputs if truth.model.start else given)
        assert all(map(agrees, own.weights, (expected.get(kind, 0) for kind in kinds)))
    for node, at in product(found.influences, range(len(outputs))):
        levels = truth.levels[truth.nodes.index(node)]
        for level, share in zip(levels, found.influences[node][outputs[at]], strict=True):
            if expected := truth.phenotypes(outputs, {node: level}):
                assert agrees(share, sum(w for kind, w in expected.items() if is_on(kind[at])))
            else:
                assert not share.exact
    for at, name in enumerate(outputs):
        weights = truth.phenotypes(outputs).items()
        assert agrees(found.weight_with(name), sum(w for kind, w in weights if is_on(kind[at])))


def assert_curve(curve, expected):
    assert list(curve.points) == list(range(len(expected)))
    for h, point in curve.points.items():
        assert agrees(point, expected[h]), h


def assert_attractor(found, attractor, truth):
    own = holder(truth, attractor.states[0])
    assert agrees(weight_of(attractor), truth.weights[own])
    assert attractor.weight_interval[0] == attractor.weight or not found.weights_exact
    if attractor.basin_size is not None:
        assert attractor.basin_size == len(truth.basins[own])
    if attractor.length is not None:
        assert sorted(attractor.walk()) == sorted(own) and attractor.length == len(own)
        assert attractor.pattern == pattern_of(own)
    assert all(a in ("*", b) for a, b in zip(attractor.pattern, pattern_of(own), strict=True))
    if not any("could not be proved to be constant" in note for note in found.notes):
        assert tuple(attractor.phenotype.values()) == truth.phenotype(own, found.outputs)
    if attractor.activity is not None:
        for node in truth.nodes:
            assert agrees(attractor.activity[node], truth.activity(own)[node]), node
            assert agrees(attractor.mean_level[node], truth.mean_level(own)[node]), node
    return own


def hold_analyze(trial, folder):
    rng, truth, held = trial.random, trial.truth, trial.inputs == "held"
    same = "phenotype" if trial.sketch.outputs and rng.random() < 0.35 else "attractor"
    options = {"same": same, "pret": rng.random() < 0.85, "top": rng.choice([1, 100, "all"])}
    print(options)
    samples = SAMPLES if trial.has_kernels else SAMPLES // 10
    found = boolmodels.analyze(trial.model, trial.method, **trial.given, **options, samples=samples)
    if rng.random() < 0.3:
        found = pickle.loads(pickle.dumps(found))
    assert found.nodes == tuple(truth.nodes)
    assert found.exact or not trial.must_be_exact
    count = len(truth.weights)
    assert found.attractor_count == count if found.complete else found.attractor_count <= count
    alike = list(found.outputs) if same == "phenotype" else None

    listed = [holder(truth, attractor.states[0]) for attractor in found.attractors]
    assert len(set(listed)) == len(listed)
    if found.weights_exact:
        heaviest = sorted(truth.weights.values(), reverse=True)
        assert all(map(agrees, (own.weight for own in found.attractors), heaviest))
    elif not found.complete:
        unseen = sum(weight for own, weight in truth.weights.items() if own not in listed)
        assert unseen <= 2 * found.sampling.unseen_weight.high + 1e-9
    for attractor in [*found.attractors[:6], *found.named.values()]:
        own = assert_attractor(found, attractor, truth)
        if attractor.pret:
            assert_curve(attractor.pret, truth.pret_of(own, held, alike))
    for name, own in trial.states.items():
        if name in found.undecided_states:
            assert name not in found.named and not trial.must_be_exact
        elif own:
            assert found.named[name].states[0] in own
        else:
            assert name not in found.named

    assert_outcomes(found, truth)
    assert found.plateau is None or agrees(found.plateau, truth.plateau())
    assert bool(found.pret) == options["pret"]
    if found.pret:
        assert found.plateau is not None
        assert_curve(found.pret, truth.pret(held, alike))
    if found.held:
        assert_curve(found.held, truth.pret(True, alike))
    expected = truth.fragility(alike) if found.fragility else {}
    for node, back in (found.fragility or {}).items():
        assert agrees(back, expected[node]), node
    assert_renders(found)


def hold_padded(trial, folder):
    """Some 60 more nodes, which all come on for good, put the others astride two machine words."""
    truth, pads = trial.truth, trial.random.randint(58, 64)
    text = f"p[1] = 1\np[i] = p[i] or p[i-1] for i in 2..{pads}\n{trial.text}"
    text = re.sub(r"(state . = \{)(\})?", rf"\1p[i] for i in 1..{pads}, \2", text)
    print(pads, outputs := trial.random.sample(trial.sketch.nodes, 1))
    if not trial.has_kernels:
        return
    options = {"outputs": outputs, "h": [1], "samples": SAMPLES // 4}
    method = "sampled" if trial.method == "sampled" else "auto"
    found = boolmodels.analyze(boolmodels.loads(text), method, **trial.given, **options)
    assert found.attractor_count == len(truth.weights) or not found.complete
    for attractor in found.attractors[:6]:
        assert attractor.pattern[:pads] == "1" * pads or attractor.length is None
        own = holder(truth, attractor.states[0][pads:])
        assert agrees(weight_of(attractor), truth.weights[own])
        assert attractor.length in (None, len(own))
    for name, own in trial.states.items():
        assert (name in found.named) == bool(own) or name in found.undecided_states
    assert_outcomes(found, truth)
    expected = truth.fragility()
    for node, back in (found.fragility or {}).items():
        assert agrees(back, expected.get(node, 1)), node
    flippable = found.network.flippable
    assert agrees(
        found.pret.points[1], sum(expected.get(v, 1) for v in flippable) / Fraction(len(flippable))
    )


def hold_attractors(trial, folder):
    truth, kind = trial.truth, trial.random.choice(["attractors", "attractors", "fixed-points"])
    found = boolmodels.attractors(trial.model, kind, **trial.given)
    expected = {own for own in truth.weights if kind == "attractors" or len(own) == 1}
    assert found.complete or not trial.is_easy
    assert found.count == len(expected) if found.complete else found.count <= len(expected)
    listed = [holder(truth, next(entry.walk())) for entry in found.attractors]
    assert len(set(listed)) == len(listed) and set(listed) <= expected
    for entry, own in zip(found.attractors, listed, strict=True):
        assert entry.length in (None, len(own))
        assert entry.name is None or trial.states[entry.name] == own
        assert entry.name or entry.length is None or own not in trial.states.values()
        if entry.proved:
            assert entry.pattern == pattern_of(own)
            assert tuple(entry.phenotype.values()) == truth.phenotype(own, entry.phenotype)
    assert_renders(found)


def hold_check(trial, folder):
    """One case says only what is true, and the other only what is false."""
    truth, rng = trial.truth, trial.random
    node = rng.choice(trial.sketch.nodes)
    fates = {fate: weight for (fate,), weight in truth.phenotypes([node]).items()}
    curve = truth.pret(trial.inputs == "held")
    heaviest = max(truth.weights, key=truth.weights.get)

    def case(is_true):
        def number(value):
            return float(value) + (0 if is_true else 0.01 if value < 0.5 else -0.01)

        def share(value):
            return f"{100 * number(value):.6f}%"

        def size(own):
            return len(own or ()) + (not is_true)

        fate, *others = sorted(fates)
        wrong = fate if others else "off" if fate == "oscillating" else "oscillating"
        on = share(sum(weight for fate, weight in fates.items() if is_on(fate)))
        facts = {
            "attractors": len(truth.weights) + (0 if is_true else rng.choice([-1, 1])),
            "states": [("" if bool(a) == is_true else "not ") + s for s, a in trial.states.items()],
            "basins": {s: share(truth.weights.get(a, 0)) for s, a in trial.states.items()}
            or [share(truth.weights[heaviest])],
            "lengths": {name: size(own) for name, own in trial.states.items()}
            or [len(heaviest) if is_true else 999],
            "outputs": {node: rng.choice([on, (on if others else fate) if is_true else wrong])},
            "pret": {1: f"<{number(curve[1]):.8f}>"} if len(curve) > 1 else {},
        }
        chosen = {key: fact for key, fact in facts.items() if fact and rng.random() < 0.6}
        fix = {v: "{}..{}".format(*at) if isinstance(at, tuple) else at for v, at in fixed.items()}
        return {"name": str(is_true), "inputs": trial.inputs, **({"fix": fix} if fix else {})} | (
            chosen or {"attractors": len(truth.weights) + (not is_true)}
        )

    fixed = trial.sketch.fix
    cases = re.sub(r'"1": "<(.*?)>"', r"1: \1", json.dumps([case(True), case(False)]))
    print(cases)
    (folder / "m.bn").write_text(f"---\nexpect:\n  cases: {cases}\n---\n{trial.text}")
    found = boolmodels.check(folder / "m.bn", method=trial.method)
    [file] = found.files
    assert file.verdicts, file.diagnostics
    for verdict in file.verdicts:
        allowed = ["passed" if verdict.case.name == "True" else "failed"]
        allowed += ["undecided"] * (not trial.must_be_exact)
        assert verdict.outcome in allowed, (verdict.expectation.quantity, verdict.actual)
    assert not found
    assert_renders(found)


def hold_screen(trial, folder):
    rng, truth = trial.random, trial.truth
    if not truth.nodes:
        return
    node, aim = rng.choice(truth.nodes), rng.choice(truth.nodes)
    levels = truth.levels[truth.nodes.index(node)]
    nodes = ",".join(f"{node}={level}" for level in rng.sample(levels, 2))
    rank = rng.choice([{}, {"target": {aim: "on"}}, {"score": {aim: 2}}])
    print(nodes, rank)
    options = {"nodes": nodes, "samples": SAMPLES if trial.has_kernels else 40, "threads": 1}
    found = boolmodels.screen(trial.model, trial.method, **trial.given, **rank, **options)
    assert len(found.mutants) == 2
    for mutant in found.mutants:
        own = trial.reference(trial.model, mutant.fix)
        assert_phenotypes(mutant.phenotypes, own, found.outputs, mutant.exact)
        if "target" in rank:
            weights = own.phenotypes([aim]).items()
            assert agrees(mutant.target, sum(w for (fate,), w in weights if is_on(fate)))
        elif "score" in rank:
            means = ((w, own.fix | own.mean_level(a)) for a, w in own.weights.items())
            assert agrees(mutant.score, 2 * sum(w * mean[aim] for w, mean in means))
        else:
            before, after = (seen_on(side, own.nodes) for side in (truth, own))
            kept = sum(min(before[key], after[key]) for key in before.keys() & after.keys())
            assert agrees(mutant.shift, 1 - kept)
            assert mutant.lost in (None, len(before.keys() - after.keys()))
            assert mutant.gained in (None, len(after.keys() - before.keys()))
            if mutant.pret_1:
                assert agrees(mutant.pret_1, own.pret(trial.inputs == "held")[1])
    assert_renders(found)


def identity(truth, attractor, nodes):
    """Its states on these nodes. Those of a cycle come with their successors."""

    def cut(state):
        return tuple(map(truth.values(state).get, sorted(nodes)))

    states = frozenset(map(cut, attractor))
    if len(states) == 1 or truth.model.update == "asynchronous":
        return states
    return frozenset((cut(state), cut(truth.successor[state])) for state in attractor)


def seen_on(truth, nodes):
    weights = {}
    for attractor, weight in truth.weights.items():
        key = identity(truth, attractor, nodes)
        weights[key] = weights.get(key, 0) + weight
    return weights


def hold_diff(trial, folder):
    sketch, old = trial.sketch, trial.truth
    assert boolmodels.diff(trial.model, boolmodels.loads(sketch.text()), rules_only=True).same
    node = trial.random.choice(sketch.nodes)
    sketch.rules[node] = sketch.rule(node)
    if sketch.rules[node].startswith("input"):
        return  # it may have rates, which an input cannot
    print(text := sketch.text())
    model = boolmodels.loads(text)
    if (new := trial.reference(model)).fix != old.fix:
        return
    found = boolmodels.diff(trial.model, model, method=trial.method, **trial.given)
    before, after = seen_on(old, old.nodes), seen_on(new, old.nodes)
    if found.same:
        assert before.keys() == after.keys()
    for shift in found.dynamics.shifts if found.dynamics else ():
        side = new if shift.new else old
        key = identity(side, holder(side, shift.attractor.states[0]), old.nodes)
        change = "gained" if key not in before else "kept" if key in after else "lost"
        assert shift.change == change or (shift.change == "unmatched" and not trial.must_be_exact)
        assert shift.old is None or agrees(shift.old, before[key])
        assert shift.new is None or agrees(shift.new, after[key])
    if found.dynamics and found.dynamics.complete:
        assert len(found.dynamics.shifts) == len(before | after)
    assert_renders(found)


def hold_exports(trial, folder):
    """Only `.bn` and MaBoSS's pair hold a start and rates. Some formats code a level as bits."""
    model, scheme = trial.model, SCHEMES[trial.sketch.update]
    format = trial.random.choice(["bn", "sbml", "bnet", "booleannet", "bnd"])
    print(format)
    boolmodels.save(model, folder / f"out.{format}")
    again = boolmodels.load(folder / f"out.{'cfg' if format == 'bnd' else format}")
    if prod(again.highest(node) + 1 for node in again.nodes) > 512:
        return
    truth, theirs = scheme(model), scheme(again)

    def decoded(state):
        bits = theirs.values(state)
        own = ([at for bit, at in bits.items() if bit.split("_")[0] == v] for v in truth.nodes)
        return "".join(str(sum(levels)) for levels in own)

    def decoded_all(attractors):
        return sorted(sorted(map(decoded, attractor)) for attractor in attractors)

    if format in ("bn", "bnd"):
        weights = {frozenset(map(decoded, own)): w for own, w in theirs.weights.items()}
        assert weights == pytest.approx(truth.weights, abs=1e-9)
    if format in ("bn", "bnd") or not model.rates:
        assert decoded_all(theirs.ends) == sorted(map(sorted, truth.ends))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_experiment(seed, monkeypatch, tmp_path):
    trial = Trial(seed, monkeypatch)
    others = [hold_attractors, hold_check, hold_screen, hold_diff, hold_exports, hold_padded]
    for hold in hold_analyze, others[seed % len(others)]:
        try:
            hold(trial, tmp_path)
        except TooLargeError:
            if trial.must_answer:
                raise
