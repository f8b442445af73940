"""BoolNet and BoolForge on one of our networks, each in a process of its own.

Both get the compiled truth tables, so neither pays for parsing or for inputs without effect.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from processes import Finished, run

from boolmodels import Analysis
from boolmodels.compiler.network import Network


class Answer(NamedTuple):
    seconds: float
    """Of the analysis alone."""
    process: Finished
    basins: list[tuple[int, int]]
    """(length, basin size) of each attractor."""
    states: list[str]
    """From BoolNet: one state of each attractor."""
    pret1: float | None
    """From BoolForge: the attractor coherences, weighted by basin."""

    def confirm(self, ours: Analysis) -> None:
        """Ends the benchmark if the peer's answer is not ours."""
        if ours.exact:
            same = sorted(self.basins) == sorted((a.length, a.basin_size) for a in ours.attractors)
        else:  # no sample of thousands misses an attractor this heavy
            heavy = [a for a in ours.attractors[:50] if a.weight > 0.02]
            same = all(not set(self.states).isdisjoint(a.walk()) for a in heavy)
        if self.pret1 is not None and ours.pret:
            same &= abs(self.pret1 - ours.pret[1]) < 1e-6
        if not same:
            sys.exit(f"The answers differ for {ours.network.name}.")


def boolnet(network: Network, starts: int = 0) -> Answer:
    done = _on_tables(network, ["Rscript", Path(__file__).with_name("boolnet.R")], starts)
    seconds, *lines = done.stdout.splitlines()
    rows = [line.split() for line in lines]
    basins = [] if starts else [(int(length), int(size)) for length, size, _ in rows]
    return Answer(float(seconds), done, basins, [state for *_, state in rows], None)


def boolforge(network: Network, coherence: bool = False) -> Answer:
    done = _on_tables(network, [sys.executable, __file__], int(coherence))
    seconds, basins, pret1 = json.loads(done.stdout)
    return Answer(seconds, done, [tuple(basin) for basin in basins], [], pret1)


def _on_tables(network: Network, command: list[object], option: int) -> Finished:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tables.txt"
        with path.open("w") as stream:
            for inputs, bits in network.rules:
                rows = format(bits, f"0{1 << len(inputs)}b")[::-1]
                print(*(node + 1 for node in reversed(inputs)), rows, file=stream)
        return run(*command, path, option)


def _run_boolforge(path: Path, coherence: bool) -> None:
    from boolforge import BooleanNetwork

    def analyse(network: BooleanNetwork) -> dict:
        if coherence:
            return network.get_attractors_and_robustness_synchronous_exact()
        return network.get_attractors_synchronous_exact()

    tables, wiring = [], []
    for node, line in enumerate(path.read_text().splitlines()):
        *inputs, rows = line.split()
        # BoolForge fixes a node without inputs, so a constant reads itself, to no effect.
        wiring.append([int(signal) - 1 for signal in inputs] or [node])
        tables.append([int(row) for row in (rows if inputs else 2 * rows)])
    analyse(BooleanNetwork([[0, 1], [1, 0]], [[1], [0]]))  # compiles its kernels
    network = BooleanNetwork(tables, wiring)
    began = time.perf_counter()
    found = analyse(network)
    seconds = time.perf_counter() - began
    weights = found["BasinSizes"]
    sizes = [round(weight * 2 ** len(tables)) for weight in weights]
    pret1 = float(weights @ found["AttractorCoherences"]) if coherence else None
    print(
        json.dumps([seconds, list(zip(map(len, found["Attractors"]), sizes, strict=True)), pret1])
    )


if __name__ == "__main__":
    _run_boolforge(Path(sys.argv[1]), sys.argv[2] == "1")
