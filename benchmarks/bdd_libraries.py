"""Times three BDD libraries on the same work, and checks that they agree.

    python benchmarks/bdd_libraries.py MODEL...

The work is the core of the symbolic engine: the image of all states, with inputs free, is taken
until only cycles are left. All libraries get the same variable order and the same calls.
Needs `pip install dd biodivine_aeon` on Linux x86-64. The output is Markdown, in CPU seconds.
"""

from __future__ import annotations

import operator
import sys
import time
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import biodivine_aeon as aeon
import dd.cudd
from oxidd.bdd import BDDManager
from oxidd.util import BooleanOperator

import boolmodels
from boolmodels.compiler.compile import compile_model
from boolmodels.compiler.core import feedback_core
from boolmodels.engines.bdd.ordering import variable_order
from boolmodels.engines.search.recurrence import schedule
from boolmodels.model.algebra import Algebra, interpret


class Library(NamedTuple):
    """Variable 2i is the present value of the i-th node, and 2i + 1 its next value."""

    algebra: Algebra[Any]
    variable: Callable[[int], Any]
    and_exists: Callable[[Any, Any, list[int]], Any]
    next_as_present: Callable[[Any], Any]
    count: Callable[[Any], float]


def with_oxidd(size: int) -> Library:
    manager = BDDManager(1 << 25, 1 << 20, 1)
    manager.add_vars(size)
    true = manager.true()
    rename = true.make_substitution((v + 1, manager.var(v)) for v in range(0, size, 2))
    return Library(
        Algebra(~true, true, operator.and_, operator.or_, operator.xor),
        manager.var,
        lambda a, b, gone: a.apply_exists(
            BooleanOperator.AND, b, reduce(operator.and_, map(manager.var, gone), true)
        ),
        lambda states: states.substitute(rename),
        lambda states: states.sat_count(size),
    )


def with_cudd(size: int, reordering: bool = False) -> Library:
    manager = dd.cudd.BDD()
    manager.configure(reordering=reordering)
    names = [f"v{v}" for v in range(size)]
    manager.declare(*names)
    rename = dict(zip(names[1::2], names[::2], strict=True))
    return Library(
        Algebra(manager.false, manager.true, operator.and_, operator.or_, lambda a, b: ~a.equiv(b)),
        lambda v: manager.var(names[v]),
        lambda a, b, gone: dd.cudd.and_exists(a, b, [names[v] for v in gone]),
        lambda states: manager.let(rename, states),
        lambda states: states.count(size),
    )


def with_aeon(size: int) -> Library:
    context, bdd = aeon.BddVariableSet([f"v{v}" for v in range(size)]), aeon.Bdd
    ids = context.variable_ids()

    def both(a: bool | None, b: bool | None) -> bool | None:
        return False if False in (a, b) else a and b

    def next_as_present(states: Any) -> Any:
        tested = states.support_set()
        return states.rename([(ids[v], ids[v - 1]) for v in range(1, size, 2) if ids[v] in tested])

    return Library(
        Algebra(context.mk_false(), context.mk_true(), bdd.l_and, bdd.l_or, bdd.l_xor),
        lambda v: context.mk_literal(ids[v], True),
        lambda a, b, gone: bdd.apply_with_exists(a, b, [ids[v] for v in gone], both),
        next_as_present,
        lambda states: states.cardinality(),
    )


LIBRARIES: dict[str, Callable[[int], Library]] = {
    "OxiDD": with_oxidd,
    "CUDD": with_cudd,
    "CUDD, reordering": lambda size: with_cudd(size, reordering=True),
    "AEON": with_aeon,
}


def timed(model: boolmodels.Model, make: Callable[[int], Library]) -> tuple[float, float]:
    """The seconds taken, and the number of states on cycles."""
    core = feedback_core(compile_model(model)).network
    order = variable_order(dict(enumerate(core.regulators)))
    number = {core.nodes[node]: 2 * at for at, node in enumerate(order)}
    changing = [node for node in order if node not in core.self_copying]
    reads = {node: [s for s in core.regulators[node] if s in changing] for node in changing}

    began = time.process_time()
    library = make(2 * len(core))
    algebra = library.algebra

    def present(name: str) -> Any:  # a name outside the core has no effect on the rule
        return library.variable(number[name]) if name in number else algebra.false

    parts = []
    for node, finished in schedule(reads):
        name = core.nodes[node]
        rule = interpret(model.rules[name], present, algebra)
        relation = algebra.negate(algebra.differ(library.variable(number[name] + 1), rule))
        parts.append((relation, [number[core.nodes[source]] for source in finished]))
    states, earlier = algebra.true, algebra.false
    while states != earlier:
        earlier = states
        for relation, finished in parts:
            states = library.and_exists(states, relation, finished)
        states = library.next_as_present(states)
    return time.process_time() - began, float(library.count(states) / 2 ** len(core))


if __name__ == "__main__":
    print("| model | nodes |", " | ".join(LIBRARIES), "|")
    print("|---" * (2 + len(LIBRARIES)) + "|")
    for path in map(Path, sys.argv[1:]):
        model = boolmodels.load(path)
        seconds, counts = zip(*(timed(model, make) for make in LIBRARIES.values()), strict=True)
        if len(set(counts)) > 1:
            sys.exit(f"the libraries disagree on {path.name}: {counts}")
        cells = " | ".join(f"{taken:.2f}" for taken in seconds)
        print(f"| {path.stem} | {len(model.nodes)} | {cells} |", flush=True)
