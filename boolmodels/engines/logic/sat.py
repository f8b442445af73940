"""A formula in conjunctive normal form, in a solver whose work is counted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import flags_of, set_bits, state_from_flags
from boolmodels.engines.logic.decisions import Decision
from boolmodels.model.algebra import Algebra

TRUE, FALSE = 1, -1

Paths = list[tuple[int, list[tuple[int, int]]]]
"""The results of a decision as signs, each with the signs of some nodes that suffice for it."""


class Formula:
    """A literal is the number of a variable, negative when it is negated."""

    def __init__(self, budget: Budget) -> None:
        from pysat.solvers import Minisat22

        self.budget = budget
        self._solver = Minisat22()
        self._variables = 1
        self._clauses = 0
        self._propagations = 0
        self._paths: dict[Decision, Paths | None] = {}
        self._solver.add_clause([TRUE])

    def variable(self) -> int:
        self._variables += 1
        # The solver reports only on the variables that it has seen.
        self._solver.add_clause([self._variables, TRUE])
        return self._variables

    def require(self, literals: Iterable[int]) -> None:
        """That at least one of these holds."""
        clause = list(literals)
        self.budget.spend(tuning.CLAUSE_WORK + len(clause) // 8)
        self._solver.add_clause(clause)
        self._clauses += 1
        if (
            not self._clauses % tuning.CLAUSES_BETWEEN_CHECKS
        ):  # the solver aborts if it is refused memory
            memory.require(tuning.SOLVER_SPARE_BYTES + 64 * self._clauses, "the solver")

    def equate(self, literal: int, decision: Decision, nodes: Sequence[int]) -> None:
        """Makes a literal equal to a decision, given one for each node."""
        if decision not in self._paths:  # a path of k steps has each rule k times
            self.budget.spend(tuning.PATHS_WORK * len(decision.tests))
            self._paths[decision] = _paths(decision)
        if (paths := self._paths[decision]) is None:
            value = decision.folded(FALSE, TRUE, lambda n, off, on: self._ite(nodes[n], on, off))
            self.require((literal, -value))
            self.require((-literal, value))
        for result, tests in paths or ():
            self.require([result * literal, *(-sign * nodes[node] for node, sign in tests)])

    def solution(self, shown: Sequence[int], assumed: Sequence[int] = ()) -> int | None:
        """Bit k is the value of `shown[k]`. None if there is no solution."""
        while True:
            self._solver.prop_budget(tuning.PROPAGATIONS_AT_ONCE)
            # So the solver lets other threads run, and leaves Ctrl-C to Python.
            verdict = self._solver.solve_limited(assumed, expect_interrupt=True)
            done = self._solver.accum_stats()["propagations"]
            work, self._propagations = done - self._propagations, done
            self.budget.spend(50 + (work + self._variables) // tuning.PROPAGATIONS_PER_NODE)
            if verdict is not None:
                break
        if not verdict:
            return None
        model = self._solver.get_model()
        return state_from_flags(model[abs(literal) - 1] == literal for literal in shown)

    def conflict(self) -> list[int]:
        """After a call without a solution: some of the assumed literals, which already bar one."""
        return list(self._solver.get_core() or ())

    @property
    def algebra(self) -> Algebra[int]:
        """Of literals. Each operation defines a new one."""
        ite = self._ite
        return Algebra(
            FALSE,
            TRUE,
            lambda a, b: ite(a, b, FALSE),
            lambda a, b: ite(a, TRUE, b),
            lambda a, b: ite(a, -b, b),
        )

    def exclude(self, shown: Sequence[int], values: int) -> None:
        flags = flags_of(values, len(shown))
        self.require(-v if flag else v for v, flag in zip(shown, flags, strict=True))

    def _ite(self, test: int, on: int, off: int) -> int:
        if on == off or test in (TRUE, FALSE):
            return off if test == FALSE else on
        if {on, off} == {TRUE, FALSE}:
            return test * on
        result = self.variable()
        for sign in (1, -1):
            for reasons in ((test, sign * on), (-test, sign * off), (sign * on, sign * off)):
                if FALSE not in reasons:
                    self.require((-reasons[0], -reasons[1], sign * result))
        return result


def _paths(decision: Decision) -> Paths | None:
    """None if too many. As clauses they need no further variable, and leave less to deduce."""
    if decision.folded(1, 1, lambda _, off, on: off + on) > min(2 * len(decision.tests) + 8, 64):
        return None
    nodes = decision.reads
    shape = decision.renamed({node: at for at, node in enumerate(nodes)})
    return [
        (result, [(nodes[at], sign) for at, sign in tests])
        for result, tests in _paths_of_shape(shape)
    ]


@lru_cache(maxsize=1 << 12)
def _paths_of_shape(decision: Decision) -> Paths:
    """Its nodes count from 0. So its masks are short, and rules of one form share the answer."""
    paths, pending = [], [(decision.root, 0, 0)]
    while pending:
        entry, tested, values = pending.pop()
        if entry > 1:
            node, off, on = decision.tests[entry - 2]
            pending += [
                (off, tested | 1 << node, values),
                (on, tested | 1 << node, values | 1 << node),
            ]
            continue
        for node in set_bits(tested):
            if decision.given(~tested | 1 << node, values).root == entry:
                tested ^= 1 << node
        paths.append((entry, tested, values & tested))
    return [
        (2 * entry - 1, [(node, 2 * (values >> node & 1) - 1) for node in set_bits(tested)])
        for entry, tested, values in dict.fromkeys(paths)
    ]
