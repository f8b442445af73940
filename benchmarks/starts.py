"""Times `analyze --from` without the curve, as whole commands, and counts the exact answers.

    python benchmarks/starts.py CORPUS [--jobs 2] [--only 002,004]

`CORPUS` holds the models in `bnet/`, and the tumour invasion study in `studies/invasion.zginml`.
The output is Markdown. Times are CPU seconds, of all threads together.
"""

from __future__ import annotations

import argparse
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from processes import BOOLMODELS, run

AT_REST = "off,inputs=random"


class Row(NamedTuple):
    exact: bool
    seconds: float
    megabytes: int


def measure(start: str, update: str, model: Path | str) -> Row:
    flags = ["--from", start, "--update", update, "--no-pret", "--format", "json"]
    done = run(BOOLMODELS, "analyze", model, *flags)
    row = Row(json.loads(done.stdout)["exact"], done.cpu_seconds, done.peak_bytes >> 20)
    print(Path(model).name, update, *row, file=sys.stderr)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--jobs", type=int, default=1, help="commands at once")
    parser.add_argument("--only", help="names of models, with commas")
    arguments = parser.parse_args()
    studies = {
        "tumour invasion": (AT_REST, "async", arguments.corpus / "studies/invasion.zginml"),
        "cell fate": ("Resting,TNF", "async", "cell_fate.bn"),
    }
    print("| study | exact | CPU | memory |\n|---|---|--:|--:|")
    for name, given in studies.items():
        measure(*given)  # compiles the kernels, on a first run
        exact, seconds, megabytes = measure(*given)
        print(f"| {name} | {'yes' if exact else 'no'} | {seconds:.1f} s | {megabytes} MB |")

    models = sorted((arguments.corpus / "bnet").glob("*.bnet"))
    models = [m for m in models if not arguments.only or m.stem in arguments.only.split(",")]
    print("\n| updates | exact | median CPU | most CPU | most memory |\n|---|--:|--:|--:|--:|")
    for update in ("synchronous", "asynchronous"):
        with ThreadPoolExecutor(arguments.jobs) as pool:
            exact, seconds, megabytes = zip(
                *pool.map(partial(measure, AT_REST, update), models), strict=True
            )
        times = f"{median(seconds):.1f} s | {max(seconds):.0f} s"
        print(f"| {update} | {sum(exact)} of {len(models)} | {times} | {max(megabytes):,} MB |")


if __name__ == "__main__":
    main()
