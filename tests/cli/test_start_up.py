"""A small model's run is mostly imports, so it may make none that it does not need."""

import subprocess
import sys

import pytest

from boolmodels.files import bundled

SCRIPT = """
import sys
before = set(sys.modules)
from boolmodels.cli.main import main
try:
    main()
finally:
    print(*set(sys.modules) - before, file=sys.stderr)
"""
UNWANTED = {
    *("asyncio", "concurrent", "csv", "ctypes", "html", "json", "multiprocessing", "subprocess"),
    *("xml", "zipfile"),
    *(f"boolmodels.{part}" for part in ("api", "editor", "library", "paper", "building")),
    *(f"boolmodels.engines.{part}" for part in ("bdd", "logic", "sampling", "search", "control")),
    *(f"boolmodels.engines.exact.{part}" for part in ("markov", "symbolic", "reached")),
    *(f"boolmodels.formats.{part}" for part in ("boolnet", "ginsim", "maboss", "sbml", "writing")),
    *(f"boolmodels.report.render.{part}" for part in ("data", "figure", "html", "notebook")),
    *("boolmodels.engines.kernels", "boolmodels.report.graph", "boolmodels.studies.batch"),
}
HEAVY = {
    *("dd", "distributed", "llvmlite", "loky", "matplotlib", "networkx", "numba", "numpy"),
    *("oxidd", "pandas", "psutil", "pygls", "pygments", "pysat", "rustworkx", "scipy"),
}
SWITCH = """
input Signal, Drug
A = Signal and not B
B = not A or Drug
Growth = A and not Drug
output Growth
"""


def loaded_for(file):
    command = [sys.executable, "-c", SCRIPT, "analyze", file]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())


@pytest.fixture(autouse=True)
def usual_terminal(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COLUMNS", "80")


def assert_lean(loaded):
    assert loaded >= {"boolmodels", "click", "lark"}
    assert loaded & (UNWANTED | HEAVY) == set()
    assert sys.platform == "win32" or "rich" not in loaded
    assert sum(name.startswith("boolmodels") for name in loaded) <= 115


@pytest.mark.parametrize("name", ["yeast.bn", "fission_yeast.bn"])
def test_yeast_loads_only_what_it_needs(name):
    assert_lean(loaded_for(bundled("models") / name))


def test_phenotypes_need_no_more_and_a_file_without_front_matter_no_yaml(tmp_path):
    (file := tmp_path / "switch.bn").write_text(SWITCH)
    assert_lean(loaded := loaded_for(file))
    assert "yaml" not in loaded
