"""Sampled time courses of published MaBoSS models, beside MaBoSS.

    python benchmarks/timecourses.py FOLDER [--runs N] [--nodes 30] [--models breast,treg]

FOLDER holds pairs of NAME.bnd and NAME.cfg. Both programs take the same number of runs to the
file's `max_time`, in this process and on one thread, and follow the same outputs. The runs are
100,000, or 10,000 where MaBoSS would need more than a minute for those.

    course   at about 100 times: the instants for us, and as many windows for MaBoSS
    end      at `max_time` alone, which spares MaBoSS its tables

Seconds are CPU time. Reading the files is not timed, nor is loading our kernels; preparing the
model for them is. The output is Markdown, and the exit status is 1 if their last values differ.
"""

from __future__ import annotations

import argparse
import sys
from functools import partial
from importlib import import_module
from math import sqrt
from pathlib import Path
from statistics import median
from typing import Any

from asynchronous import row, timed

import boolmodels

RUNS, WINDOWS, STANDARD_ERRORS = 100_000, 100, 5


def compare(path: Path, model: boolmodels.Model, runs: int | None) -> tuple[int, list[float], bool]:
    """The runs, our seconds and MaBoSS's for each task, and whether the answers agree."""
    until = float(model.duration or 10)
    ours = partial(boolmodels.timecourse, model, "sampled", threads=1)
    followed = ours(until=until, samples=10).courses
    size = next(size for size in (64, 128, 256, 512, 1024) if len(model.rules) <= size)
    maboss = import_module("cmaboss" if size == 64 else f"cmaboss_{size}n")
    settings = path.read_text() + (
        f"\nmax_time = {until}; time_tick = {until / WINDOWS}; thread_count = 1;"
        "use_physrandgen = 0; discrete_time = 0; statdist_traj_count = 0;"
    )
    settings += "".join(f"{node}.is_internal = {node not in followed:d};" for node in model.rules)

    def simulation(count: int) -> Any:
        network = path.with_suffix(".bnd").read_text()
        return maboss.MaBoSSSim(
            network_str=network, config_str=f"{settings}sample_count = {count};"
        )

    runs = runs or (RUNS if timed(simulation(RUNS // 500).run)[0] < 60 / 500 else RUNS // 10)
    course, _ = timed(partial(ours, until=until, samples=runs))
    their_course, _ = timed(simulation(runs).run)
    end, result = timed(partial(ours, times=until, samples=runs))
    their_end, theirs = timed(partial(simulation(runs).run, only_last_state=True))
    [shares], _, names = theirs.get_last_nodes_probtraj()
    on, agree = dict(zip(names, shares.tolist(), strict=True)), True
    for name, [point] in result.courses.items():
        mean = min((point.value + on.get(name, 0)) / 2, 1)
        allowed = STANDARD_ERRORS * sqrt(2 * mean * (1 - mean) / runs) + 8 / runs
        agree &= abs(point.value - on.get(name, 0)) <= allowed
    return runs, [course, their_course, end, their_end], agree


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int)
    parser.add_argument("--nodes", type=int, default=30, help="skip models with fewer")
    parser.add_argument("--models", type=lambda text: text.split(","))
    options = parser.parse_args()
    row("model", "nodes", "runs", *("course", "MaBoSS", "ratio", "end", "MaBoSS", "ratio"), "agree")
    row(*["---"] * 10)
    ratios, agreed = [], True
    for path in sorted(options.folder.glob("*.cfg")):
        model = boolmodels.load(path)
        if len(model.rules) < options.nodes or path.stem not in (options.models or [path.stem]):
            continue
        runs, seconds, agree = compare(path, model, options.runs)
        pairs = seconds[:2], seconds[2:]
        ratios.append([theirs / own for own, theirs in pairs])
        cells = [
            (f"{own:.3f} s", f"{theirs:.1f} s", f"{theirs / own:.0f}") for own, theirs in pairs
        ]
        row(
            path.stem,
            len(model.rules),
            f"{runs:,}",
            *cells[0],
            *cells[1],
            "yes" if agree else "NO",
        )
        agreed &= agree
    if not ratios:
        sys.exit(f"{options.folder} has no such pair")
    course, end = (f"{median(own):.0f}" for own in zip(*ratios, strict=True))
    row("median", "", "", "", "", course, "", "", end, "")
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main())
