"""Times a unit of each budget of work, on networks of 300 and of 30,000 nodes.

    python benchmarks/budgets.py [--row TEXT]...

A budget promises a time only if its unit costs about the same at every size. Times are CPU on one
thread, the least of three runs. Reading the rules, once and in linear time, is left out.
"""

from __future__ import annotations

import argparse
import gc
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from unittest.mock import patch

import numpy as np

from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.program import lower
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Words
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.exact.enumeration.engine import enumerated
from boolmodels.engines.exact.markov.engine import solved
from boolmodels.engines.exact.symbolic.engine import symbolic_findings
from boolmodels.engines.kernels.walks import Homes
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.search import trap_spaces
from boolmodels.engines.search.cycles import cycles
from boolmodels.engines.search.reached import reached_from
from boolmodels.engines.search.trajectories import Trajectories, unwatched
from boolmodels.results.options import Options, silent
from boolmodels.studies.random.generators import random_model

SIZES = 300, 30_000
Work = Callable[[], int]
"""It returns the units that it was charged."""


@cache
def critical(nodes: int) -> Network:
    return compile_model(random_model(nodes, 2, seed=1))


def with_followers(core: int, nodes: int) -> Network:
    """For the engines that take only a small core: each other node reads two before it."""
    small, draws = compile_model(random_model(core, 3, seed=1)), np.random.default_rng(1)
    rules = [
        Table(tuple(sorted(draws.choice(node, 2, replace=False).tolist())), 0b0110)
        for node in range(core, nodes)
    ]
    return Network(nodes=tuple(f"x{at}" for at in range(nodes)), rules=(*small.rules, *rules))


def random_states(network: Network, count: int) -> Words:
    return Starts(network).drawn(seeds_of(1, count))


def charged(work: Callable[[], object]) -> Work:
    """Adds up all budgets that are made on the way."""

    def run() -> int:
        budgets, begin = [], Budget.__init__

        def noted(budget: Budget, *arguments: object, **named: object) -> None:
            begin(budget, *arguments, **named)
            budgets.append(budget)

        with patch.object(Budget, "__init__", noted), suppress(GaveUp):
            work()
        return sum(budget.spent for budget in budgets)

    return run


def exact(engine: Callable, core: int, update: str, limit: float, nodes: int) -> Work:
    network = replace(with_followers(core, nodes), update=update)
    options = Options(threads=1)
    return charged(partial(engine, network, feedback_core(network), options, silent, limit))


def reached_states(nodes: int) -> Work:
    network = critical(nodes)
    states = random_states(network, 1)
    return charged(lambda: reached_from(network, states, Budget(1e8), 1 << 24))


def asynchronous_runs(nodes: int) -> Work:
    walks, count = Walks(critical(nodes), threads=1), 3_000_000 // nodes
    states = random_states(walks.network, count)
    nowhere = Homes(states[:0], states[:0], np.full(count, -1))

    def run() -> int:
        walks.work = 0
        walks.advance(states.copy(), seeds_of(2, count), nowhere, 2 * nodes)
        return walks.work

    return run


def synchronous_runs(nodes: int) -> Work:
    network = compile_model(random_model(nodes, 3, seed=1))
    runner = Trajectories(lower(network), 6_000_000 // nodes, threads=1, compiled=True)
    states = runner.batch(random_states(network, 4096))

    def run() -> int:
        runner.work = 0
        runner.follow(states.copy(), None, unwatched)
        return runner.work

    return run


def search(find: Callable[[Logic, Budget], object], nodes: int) -> Work:
    logic = Logic(feedback_core(critical(nodes)).network)

    def run() -> None:
        if isinstance(found := find(logic, Budget(2e6)), Iterator):
            list(found)

    return charged(run)


ROWS: dict[str, Callable[[int], Work]] = {
    "enumeration, a core of 24": partial(exact, enumerated, 24, "synchronous", 5e10),
    "Markov chain, a core of 18": partial(exact, solved, 18, "asynchronous", 1e10),
    "Markov chain, the states reached": reached_states,
    "asynchronous runs": asynchronous_runs,
    "synchronous runs": synchronous_runs,
    "diagrams, basins of a core of 30": partial(exact, symbolic_findings, 30, "synchronous", 0.05),
    "solver, cycles": partial(search, cycles),
    "solver, fixed points": partial(search, trap_spaces.fixed_points),
    "solver, minimal trap spaces": partial(search, trap_spaces.minimal_trap_spaces),
}


def nanoseconds(work: Work) -> float:
    began = time.process_time()
    units = work()
    return 1e9 * (time.process_time() - began) / units


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--row", action="append", default=[], help="a part of a row's label")
    wanted = parser.parse_args().row
    gc.set_threshold(100_000)  # as the command does
    print("| one unit of | 300 nodes | 30,000 nodes | ratio |\n|---|--:|--:|--:|")
    for label, prepare in ROWS.items():
        if not wanted or any(text in label for text in wanted):
            works = list(map(prepare, SIZES))
            small, large = np.min([list(map(nanoseconds, works)) for _ in range(3)], axis=0)
            figures = (f"{float(f'{cost:.2g}'):,g} ns" for cost in (small, large))
            print("|", " | ".join([label, *figures, f"{large / small:.1f}"]), "|", flush=True)


if __name__ == "__main__":
    main()
