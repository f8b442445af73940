"""Time and memory to load and compile the largest model of a folder, and ten copies of it in one.

python benchmarks/reading.py FOLDER [FORMAT...]
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from processes import run

from boolmodels import load
from boolmodels.formats.writing import dumps
from boolmodels.model.expressions import Expr, Not, Var, fold
from boolmodels.model.model import Model

FORMATS = ("bnet", "booleannet", "bn", "sbml")
MEASURE = """
import sys, time
from boolmodels import load
from boolmodels.compiler.compile import compile_model
network = compile_model(load(sys.argv[1]))
print(len(network), time.process_time())
"""


def copies(model: Model, count: int) -> Model:
    """Unconnected copies of a model whose rules are plain logic."""

    def renamed(rule: Expr, prefix: str) -> Expr:
        def rebuild(expr: Expr, terms: list[Expr]) -> Expr:
            if isinstance(expr, Var):
                return Var(prefix + expr.name)
            if isinstance(expr, Not):
                return Not(terms[0])
            return replace(expr, terms=tuple(terms)) if terms else expr

        return fold(rule, rebuild)

    prefixes = [f"c{copy}" for copy in range(count)]
    rules = {p + node: renamed(rule, p) for p in prefixes for node, rule in model.rules.items()}
    return Model(model.name, rules)


def report(label: str, path: Path) -> None:
    finished = run(sys.executable, "-c", MEASURE, path)
    nodes, seconds = finished.stdout.split()
    sizes = f"{path.stat().st_size / 1e6:.1f} | {nodes}"
    print(
        f"| {label} | {sizes} | {float(seconds):.1f} | {finished.peak_bytes / 1e6:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of .bnet files")
    parser.add_argument("formats", nargs="*", default=FORMATS)
    arguments = parser.parse_args()
    files = list(arguments.folder.rglob("*.bnet"))
    if not files:
        parser.error(f"there is no .bnet file in {arguments.folder}")
    largest = max(files, key=lambda path: path.stat().st_size)

    print("| file | MB | nodes | CPU seconds | peak MB |\n|---|--:|--:|--:|--:|")
    report(largest.name, largest)
    model = load(largest)
    scaled = {count: copies(model, count) for count in (1, 10)}
    with tempfile.TemporaryDirectory() as folder:
        for format in arguments.formats:
            for count, larger in scaled.items():
                path = Path(folder, f"model.{format}")
                path.write_text(dumps(larger, format), encoding="utf-8")
                report(f"{count} × as {format}", path)


if __name__ == "__main__":
    main()
