"""Whatever can answer without numba does, and says so."""

import subprocess
import sys
from fractions import Fraction

import pytest

import boolmodels
from boolmodels.engines.base import tuning
from boolmodels.engines.exact.enumeration import engine
from boolmodels.engines.kernels import jit
from boolmodels.studies.random.generators import random_model
from tests.engines.known import counter_beside_input

WITH_LEVELS = """
input Dose: 0..2
x[0]: 0..3 = 3 if Dose >= 2 and not x[40] else 1 if x[39] else 0
x[i] = x[i-1] and not x[40] for i in 1..39
x[40] = x[0] >= 2 and x[3] or x[39]
Out = x[2] or Dose
output Out, x[0]
state Rest = {}
"""


def break_kernels(patch):
    def fail(*arguments):
        raise jit.KernelsUnusableError("the compiled kernels cannot be used (a test)")

    patch.setattr(jit._Kernel, "call", fail)


@pytest.mark.parametrize(
    ("model", "same"),
    [
        (random_model(70, 2, seed=5), "attractor"),
        (random_model(12, 12, seed=1), "attractor"),
        (boolmodels.loads(WITH_LEVELS), "phenotype"),
    ],
    ids=["several words", "tables that are read", "levels"],
)
def test_sampling_draws_the_same_without_them(monkeypatch, model, same):
    def measured():
        result = boolmodels.analyze(model, "sampled", samples=150, max_steps=2000, same=same)
        listed = [(a.states[0], a.weight, a.pret, a.phenotype) for a in result.attractors[:5]]
        curves = result.pret, result.held, result.fragility
        return result.notes, (
            curves,
            result.sampling,
            result.phenotypes,
            listed,
            list(result.named),
        )

    no_notes, compiled = measured()
    break_kernels(monkeypatch)
    monkeypatch.setattr(tuning, "UNCOMPILED_TRAJECTORY_COST", 1)  # the same budgets
    [note], plain = measured()
    assert (no_notes, plain) == ((), compiled)
    assert "kernels cannot be used (a test)" in note


def test_enumeration_goes_on_with_numpy(monkeypatch):
    break_kernels(monkeypatch)
    monkeypatch.setattr(tuning, "NUMPY_NODES", 8)
    result = boolmodels.analyze(boolmodels.loads(counter_beside_input(9)), "exhaustive")
    assert (result.pret[1], len(result.notes)) == (Fraction(9, 10), 1)


def test_diagrams_count_the_same_without_them(monkeypatch):
    pytest.importorskip("oxidd")
    model = random_model(14, 3, seed=1)
    visited = boolmodels.analyze(model, "exhaustive")
    break_kernels(monkeypatch)
    assert boolmodels.analyze(model, "symbolic").notes == ()  # too easy to need them
    monkeypatch.setattr(tuning, "WORK_BEFORE_KERNELS", 1000)
    result = boolmodels.analyze(model, "symbolic")
    assert list(result.pret) == list(visited.pret)
    assert result.notes == (
        "the compiled kernels cannot be used (a test), so slower methods were used",
    )


def test_a_small_network_has_nothing_to_note(monkeypatch):
    break_kernels(monkeypatch)
    monkeypatch.setattr(engine, "is_loaded", lambda module: True)
    assert boolmodels.analyze(boolmodels.loads(counter_beside_input(3))).notes == ()


SAMPLE = """
import boolmodels
model = boolmodels.loads("x[0] = x[59] and x[1]\\nx[i] = x[i-1] for i in 1..59")
result = boolmodels.analyze(model, "sampled", samples=100, h=[1], fragility=False)
print(result.sampling.unfinished, *result.notes)
"""
NOTHING_CACHED = """
from boolmodels.engines.kernels import machine_code
machine_code._read = lambda file: None
"""
FAULTS = {
    "llvmlite": "import sys; sys.modules['llvmlite'] = None",
    "numba": NOTHING_CACHED + "import sys; sys.modules['numba'] = None",
    "NUMBA_DISABLE_JIT": NOTHING_CACHED + "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'",
    "calls functions in an unknown way": NOTHING_CACHED
    + "from boolmodels.engines.kernels import jit; flatten = jit._flatten\n"
    "jit._flatten = lambda values, words: words.append(0) or flatten(values, words)",
}


@pytest.mark.parametrize("cause", FAULTS)
def test_the_note_names_the_cause(cause):
    printed = subprocess.check_output([sys.executable, "-c", FAULTS[cause] + SAMPLE], text=True)
    assert printed.startswith("0 the compiled kernels cannot be used") and cause in printed


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize("megabytes", [400, 600])
def test_sampling_answers_under_a_limit_on_address_space(monkeypatch, megabytes):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({megabytes << 20},) * 2)"
    printed = subprocess.check_output([sys.executable, "-c", limit + SAMPLE], text=True)
    assert printed.split()[0] == "0"
