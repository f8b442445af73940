"""A small model's run is mostly imports, so it may make none that it does not need."""

import subprocess
import sys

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
LIBRARIES = {"boolmodels", "click", "lark", "rich", "yaml"}
UNWANTED = (
    *("asyncio", "concurrent", "multiprocessing", "subprocess", "xml", "zipfile"),
    *("numpy.ma", "numpy.random", "rich.live", "rich.markdown", "rich.pretty"),
    *(f"boolmodels.{part}" for part in ("api", "editor", "library", "paper", "building")),
    *(f"boolmodels.engines.{part}" for part in ("bdd", "logic", "sampling", "search", "control")),
    *(f"boolmodels.engines.exact.{part}" for part in ("markov", "symbolic", "reached")),
    *(f"boolmodels.formats.{part}" for part in ("boolnet", "ginsim", "maboss", "sbml", "writing")),
    *(f"boolmodels.report.render.{part}" for part in ("figure", "html", "notebook")),
    *("boolmodels.engines.kernels.basins", "boolmodels.report.graph", "boolmodels.studies.batch"),
)
HEAVY = {
    *("dd", "distributed", "llvmlite", "loky", "matplotlib", "networkx", "numba", "oxidd"),
    *("numpy", "pandas", "psutil", "pygls", "pygments", "pysat", "rustworkx", "scipy"),
}


def test_yeast_loads_only_what_it_needs():
    command = [sys.executable, "-c", SCRIPT, "analyze", bundled("models") / "yeast.bn"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert loaded >= LIBRARIES
    assert loaded & {*UNWANTED, *HEAVY} == set()
    assert sum(name.startswith("boolmodels") for name in loaded) <= 135
