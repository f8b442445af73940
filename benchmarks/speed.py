"""Runs boolmodels beside BoolNet and BoolForge, checks that they agree, and prints the ratios.

    python benchmarks/speed.py [--models FOLDER] [--seeds 5] [SECTION...] [--row TEXT]...

`--row` keeps only those rows of `exact`, `cores` and `growth` whose label holds the text:

    python benchmarks/speed.py exact growth compiling --row "k = 6" --row loop

Needs Rscript with BoolNet, and `pip install ".[benchmark]"`. The output is Markdown.
"""

from __future__ import annotations

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path
from statistics import mean, median

import numpy as np
import peers
from processes import BOOLMODELS, run

import boolmodels
from boolmodels import Analysis, Model
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.files import bundled
from boolmodels.studies.random.generators import loop, random_model

Rows = Iterator[list[str]]


class Benchmark:
    def __init__(self, seeds: int, models: Path | None, rows: list[str], scratch: Path) -> None:
        self.rows = rows
        self.seeds, self.models, self.scratch = range(1, seeds + 1), models, scratch

    def exact(self) -> Rows:
        """Every state, in process. Medians of the networks; ratios to the peer's basins alone."""
        yield [
            "networks",
            "basins",
            "with curve",
            "BoolNet",
            "ratio",
            "with curve",
            "BoolForge",
            "ratio",
            "with curve",
        ]
        for label, models in self._kinds():
            if not self._wanted(label):
                continue
            rows = []
            for model in models:
                basins, _ = best_time(model, method="exhaustive", pret=False)
                curve, ours = best_time(model, method="exhaustive")
                row = [basins, curve]
                for answer in (peers.boolnet(ours.network), peers.boolforge(ours.network)):
                    answer.confirm(ours)
                    row += [answer.seconds, answer.seconds / basins, answer.seconds / curve]
                rows.append(row)
            forms = [seconds, seconds, *[seconds, ratio, ratio] * 2]
            yield [
                label,
                *(form(median(c)) for form, c in zip(forms, zip(*rows, strict=True), strict=True)),
            ]

    def coherence(self) -> Rows:
        """BoolForge's exact robustness, which holds P_ret(1), beside our whole curve."""
        yield ["network", "boolmodels", "BoolForge", "ratio"]
        for seed in self.seeds[:3]:
            own, ours = best_time(random_model(20, 3, seed=seed), method="exhaustive")
            answer = peers.boolforge(ours.network, coherence=True)
            answer.confirm(ours)
            yield [f"N = 20, k = 3, seed {seed}", *beside(own, answer.seconds)]

    def process(self) -> Rows:
        """The whole process: `boolmodels analyze` with its curve, and Rscript for basins alone."""
        yield ["network", "boolmodels", "BoolNet", "ratio", "our memory", "BoolNet's"]
        for seed in self.seeds[:3]:
            model = random_model(26, 3, seed=seed)
            runs = [run(BOOLMODELS, "analyze", self._saved(model)) for _ in range(3)]
            answer = peers.boolnet(compile_model(model))
            answer.confirm(boolmodels.analyze(model))
            times = beside(median(done.seconds for done in runs), answer.process.seconds)
            yield [
                f"N = 26, k = 3, seed {seed}",
                *times,
                size(runs[0].peak_bytes),
                size(answer.process.peak_bytes),
            ]

    def yeast(self) -> Rows:
        """The whole process on yeast. Medians of 21 runs, taken in turn."""
        yield ["run", "boolmodels", "BoolNet", "ours / theirs"]
        source, bnet = bundled("models") / "yeast.bn", self.scratch / "yeast.bnet"
        boolmodels.save(boolmodels.load(source), bnet)
        script = self.scratch / "yeast.R"
        script.write_text(f"library(BoolNet)\nprint(getAttractors(loadNetwork('{bnet}')))\n")
        first, later, theirs = [], [], []
        for turn in range(21):
            cache = str(self.scratch / f"cache{turn}")
            for times in (first, later):
                times.append(run(BOOLMODELS, "analyze", source, XDG_CACHE_HOME=cache).seconds)
            theirs.append(run("Rscript", script).seconds)
        for label, times in (("first, with nothing cached", first), ("later", later)):
            own, peer = median(times), median(theirs)
            yield [label, seconds(own), seconds(peer), f"{own / peer:.2f}"]

    def sampling(self) -> Rows:
        """Time for each of 10,000 random starts, followed to its attractor. N = 100, k = 2."""
        yield ["seed", "boolmodels", "BoolNet", "ratio"]
        for seed in self.seeds:
            model = random_model(100, 2, seed=seed)
            own, ours = best_time(model, method="sampled", samples=10_000, pret=False)
            answer = peers.boolnet(ours.network, starts=10_000)
            answer.confirm(ours)
            yield [str(seed), *beside(own / 10_000, answer.seconds / 10_000)]

    def chaotic(self) -> Rows:
        """The whole curve of a chaotic network (N = 60, k = 3), with default options."""
        yield ["seed", "method", "time", "widest interval"]
        for seed in self.seeds:
            model = random_model(60, 3, seed=seed)
            done, ours = run(BOOLMODELS, "analyze", self._saved(model)), boolmodels.analyze(model)
            width = f"±{ours.sampling.precision:.4f}" if ours.sampling else "exact"
            yield [str(seed), ours.method, seconds(done.seconds), width]

    def ensemble(self) -> Rows:
        """10,000 networks (N = 20, k = 3) with curves. BoolNet: basins of 20, scaled up."""
        yield ["boolmodels", "BoolNet", "ratio"]
        done = run(
            BOOLMODELS,
            "ensemble",
            "-n",
            20,
            "-k",
            3,
            "--networks",
            10_000,
            "--seed",
            1,
            XDG_CACHE_HOME=str(self.scratch),
        )
        networks = [compile_model(random_model(20, 3, seed=seed)) for seed in range(20)]
        yield beside(done.seconds, 10_000 * mean(peers.boolnet(n).seconds for n in networks))

    def cores(self) -> Rows:
        """With the curve, in process, k = 3. A plain pass reads 2^N 32-bit successors once."""
        yield ["N", "one thread", "two", "gain", "plain pass", "two threads / pass"]
        for n in (n for n in (24, 26, 28) if self._wanted(f"N = {n}, k = 3")):
            models = [random_model(n, 3, seed=seed) for seed in self.seeds[:3]]
            one, two = (
                median(
                    best_time(model, method="exhaustive", threads=threads)[0] for model in models
                )
                for threads in (1, 2)
            )
            plain = fastest(np.arange(1 << n, dtype=np.uint32).max)
            yield [
                str(n),
                seconds(one),
                seconds(two),
                f"{one / two:.2f}",
                seconds(plain),
                f"{two / plain:.1f}",
            ]

    def growth(self) -> Rows:
        """The whole process with `--method exhaustive`. The worst of the networks in each row."""
        yield ["networks", "time", "peak memory", "bytes a state"]
        kinds = [(f"N = {n}, k = 3", n, self._without_followers(n)) for n in range(22, 33, 2)]
        for label, n, models in [*kinds, ("an even loop of 28", 28, [loop(28)])]:
            if not self._wanted(label):
                continue
            runs = [
                run(BOOLMODELS, "analyze", self._saved(m), "--method", "exhaustive") for m in models
            ]
            slowest, peak = max(r.seconds for r in runs), max(r.peak_bytes for r in runs)
            yield [label, seconds(slowest), size(peak), f"{peak / 2**n:.2f}"]

    def compiling(self) -> Rows:
        """The whole process with no kernel cached, less the same once they are. Medians of 3."""
        yield ["network", "first", "later", "compiling"]
        for n, k, method in ((24, 3, "auto"), (22, 6, "auto"), (100, 2, "sampled")):
            command = BOOLMODELS, "analyze", self._saved(random_model(n, k, seed=1))
            first, later = [], []
            for turn in range(3):
                fresh = self.scratch / f"installed-{n}-{turn}"
                self._install(fresh)
                places = {"PYTHONPATH": str(fresh), "XDG_CACHE_HOME": str(fresh)}
                run(BOOLMODELS, "analyze", bundled("models") / "yeast.bn", **places)
                for times in (first, later):
                    times.append(run(*command, "--method", method, **places).seconds)
            cold, warm = median(first), median(later)
            yield [f"N = {n}, k = {k}, {method}", *map(seconds, (cold, warm, cold - warm))]

    def _install(self, folder: Path) -> None:
        """A copy of the package, laid out as in a wheel, without its compiled kernels."""
        package = folder / "boolmodels"
        kernels = shutil.ignore_patterns("*.kernel", "data")
        shutil.copytree(Path(boolmodels.__file__).parent, package, ignore=kernels)
        for data in ("grammars", "models"):
            shutil.copytree(bundled(data), package / "data" / data)

    def _wanted(self, label: str) -> bool:
        return not self.rows or any(text in label for text in self.rows)

    def _without_followers(self, n: int) -> list[Model]:
        """Networks in which no node merely follows, so that all 2^n states are visited."""
        models = (random_model(n, 3, seed=seed) for seed in count(1))
        whole = (m for m in models if len(feedback_core(compile_model(m)).members) == n)
        return list(islice(whole, len(self.seeds[:3])))

    def _kinds(self) -> Iterator[tuple[str, list[Model]]]:
        yield "chaotic: N = 24, k = 3", [random_model(24, 3, seed=seed) for seed in self.seeds]
        others = [("frozen", 24, 1.5), ("critical", 24, 2), ("chaotic", 22, 6), ("k = N", 18, 18)]
        for label, n, k in others:
            seeds = range(1, 10) if k == 6 else self.seeds[:3]  # their cycles differ widely
            yield f"{label}: N = {n}, k = {k}", [random_model(n, k, seed=s) for s in seeds]
        if self.models and self._wanted("published: N = 20 to 23"):
            loaded = (boolmodels.load(path) for path in sorted(self.models.iterdir()))
            fitting = [m for m in loaded if 20 <= len(m.nodes) <= 23 and _suits_the_peers(m)]
            yield f"{len(fitting)} published: N = 20 to 23", fitting

    def _saved(self, model: Model) -> Path:
        boolmodels.save(model, path := self.scratch / "model.bn")
        return path


def _suits_the_peers(model: Model) -> bool:
    """Their tables hold no wires, and BoolNet takes minutes where attractors are many."""
    ours = boolmodels.analyze(model, pret=False)
    return not ours.network.wires and ours.attractor_count < 1000


def fastest(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def best_time(model: Model, **options: object) -> tuple[float, Analysis]:
    """From the rules to the result, with the kernels loaded."""
    result = boolmodels.analyze(model, **options)
    return fastest(lambda: boolmodels.analyze(model, **options)), result


def seconds(value: float) -> str:
    unit, scale = ("s", 1) if value >= 1 else ("ms", 1e3) if value >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{value * scale:.3g}'):,g} {unit}"


def ratio(value: float) -> str:
    return f"{value:,.0f}×" if value >= 10 else f"{value:.1f}×"


def size(value: int) -> str:
    return f"{value / 1e6:,.0f} MB"


def beside(ours: float, theirs: float) -> list[str]:
    return [seconds(ours), seconds(theirs), ratio(theirs / ours)]


def main() -> None:
    sections = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--models", type=Path, help="a folder of published models")
    parser.add_argument("--seeds", type=int, default=5, help="networks in the main rows")
    parser.add_argument("--row", action="append", default=[], help="a part of a row's label")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no such section: {', '.join(unknown)}")
    boolmodels.analyze(random_model(21, 6))  # loads the kernels, which later analyses then use
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments.seeds, arguments.models, arguments.row, Path(scratch))
        for name in arguments.sections or sections:
            section = getattr(benchmark, name)
            print(f"\n{section.__doc__}\n")
            for position, row in enumerate(section()):
                print("|", " | ".join(row), "|", flush=True)
                if not position:
                    print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
