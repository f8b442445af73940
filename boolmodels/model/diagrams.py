"""Binary decision diagrams (BDDs), for the rules that are too wide for a truth table."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import Algebra

if TYPE_CHECKING:
    from oxidd.bdd import BDDManager

MAX_NODES = 4_000_000
MAX_VARIABLES = 5000
"""OxiDD recurses once per variable, on the stack of the calling thread."""

_MAX_PYTHON_NODES = 400_000
_MAX_PYTHON_VARIABLES = 400


class NodeStore:
    """An OxiDD manager whose limit is reached at the same operation in every run.

    OxiDD collects garbage on a thread of its own once its store is 95% full, and what fits after
    that is a race. So the limit lies below that mark, and such a collection counts as overflow.

    The diagrams have no complement edges: with those, OxiDD 0.13 can take seconds to combine two
    parity-like functions of a few hundred nodes, and no node limit stops it.
    """

    def __init__(self, variables: int, limit: int, cache: int) -> None:
        from oxidd.bdd import BDDManager

        # Each store starts a thread, for whose stack OxiDD would reserve 1 GiB of address space.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))
        self.manager: BDDManager = BDDManager(limit + limit // 8 + (1 << 18), cache, 1)
        self.manager.add_vars(variables)
        self.limit = limit
        self._collections = 0

    def size(self) -> int:
        """The nodes in the store, garbage included. Raises MemoryError beyond the limit."""
        nodes = self.manager.num_inner_nodes()
        if nodes > self.limit or self.manager.gc_count() != self._collections:
            raise MemoryError
        return nodes

    def collect(self) -> None:
        self.size()
        self.manager.gc()
        self._collections = self.manager.gc_count()


@dataclass(frozen=True)
class Diagrams:
    """Functions of some nodes. Operations raise MemoryError when the diagrams outgrow a limit."""

    algebra: Algebra[Any]
    variable: Callable[[str], Any]
    holding: Callable[[Any, str, bool], Any]
    """What is left of a function when one node is constant."""


def diagrams_over(names: Sequence[str]) -> Diagrams:
    """From OxiDD, or from the pure Python package dd on platforms for which OxiDD has no wheel."""
    for backend in (_compiled, _pure_python):
        try:
            return backend(names)
        except ImportError:
            continue
    raise TooLargeError(
        f"a rule that reads {len(names)} nodes needs a BDD library: pip install oxidd (or dd)"
    )


def _compiled(names: Sequence[str]) -> Diagrams:
    store = NodeStore(len(names), MAX_NODES, cache=1 << 18)
    if len(names) > MAX_VARIABLES:
        raise MemoryError
    manager = store.manager
    # Rules are built from left to right, which is cheapest with each new node on top.
    index = {name: level for level, name in enumerate(reversed(names))}
    false, true = manager.false(), manager.true()

    def holding(function: Any, name: str, value: bool) -> Any:
        pairs = [(index[name], true if value else false)]
        return function.substitute(function.make_substitution(pairs))

    operations: list[Callable[..., Any]] = [operator.and_, operator.or_, operator.xor, holding]
    both, either, differ, hold = (_followed_by(store.size, call) for call in operations)
    algebra = Algebra(false, true, both, either, differ)
    return Diagrams(algebra, lambda name: manager.var(index[name]), hold)


def _pure_python(names: Sequence[str]) -> Diagrams:
    from importlib import import_module

    manager = import_module("dd.bdd").BDD()
    if len(names) > _MAX_PYTHON_VARIABLES:
        raise MemoryError
    manager.declare(*reversed(names))

    def check() -> None:
        if len(manager) > _MAX_PYTHON_NODES:
            raise MemoryError

    def holding(function: int, name: str, value: bool) -> Any:
        return manager.let({name: value}, function)

    both, either, differ = (
        _followed_by(check, partial(manager.apply, name)) for name in ("and", "or", "xor")
    )
    hold = _followed_by(check, holding)
    return Diagrams(Algebra(manager.false, manager.true, both, either, differ), manager.var, hold)


def _followed_by(check: Callable[[], object], call: Callable[..., Any]) -> Callable[..., Any]:
    def run(*operands: Any) -> Any:
        result = call(*operands)
        check()
        return result

    return run
