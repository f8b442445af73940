"""Whether a run from the start meets a target, how likely that is, and by which way.

It chooses among the searches, as `choice` does among the engines. First comes the verdict:

1. The smallest trap space around the start may hold no target: no.
2. Random runs may come upon a path: yes.
3. Where the states reached are few, they are listed, which settles everything at once.
4. The solver looks for an invariant or a path, and after it the diagrams.

Then the probability is solved where the states fit, or else sampled, and a shorter path is sought.
Whatever gives up leaves the question open for the next, so "no" is only ever a proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice, takewhile
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from boolmodels import memory
from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import intervals, tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import columns_of, unpacked
from boolmodels.engines.base.starts import seeds_of
from boolmodels.engines.base.updates import run
from boolmodels.engines.exact.markov.chains import strong_components
from boolmodels.engines.exact.markov.forward import final_masses
from boolmodels.engines.kernels.jit import by_any_means
from boolmodels.engines.sampling.meetings import sampled
from boolmodels.engines.search import first_meetings
from boolmodels.engines.search.first_meetings import followed
from boolmodels.engines.search.found import Found, first_complete
from boolmodels.engines.search.invariants import Frames
from boolmodels.engines.search.paths import Question, Route, path_to, scouted, shortened
from boolmodels.engines.search.reached import TOO_MANY, reached_from
from boolmodels.errors import TooLargeError
from boolmodels.model.algebra import bit_vectors
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import Options, Progress, silent
from boolmodels.results.reach import Proof, Reach, Runs

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction as Function

    from boolmodels.engines.bdd.reachability import Transitions

T = TypeVar("T")
_TOO_LONG = "its runs take too many steps to repeat"


def reach_network(
    network: Network, target: Table, text: str, options: Options, progress: Progress = silent
) -> Reach:
    """Raises `TooLargeError` if the method that the options insist on cannot answer."""
    inquiry = Inquiry(network, target, options, progress)
    inquiry.decide()
    inquiry.weigh()
    inquiry.shorten()
    return inquiry.result(text)


class Inquiry:
    """What is known of one question. Each attempt adds to it, and none is made twice."""

    def __init__(
        self, network: Network, target: Table, options: Options, progress: Progress = silent
    ) -> None:
        self._question, self._options, self._progress = Question(network, target), options, progress
        self.path: Route | None = None
        self.proof: Proof | None = None
        """That there is no path."""
        self.obstacle = ""
        """Why the last attempt gave up."""
        self._is_shortest = False
        self._probability: Estimate | None = None
        self._runs: Runs | None = None
        self._notes: dict[str, None] = {}
        self._tried: set[Callable[[], None]] = set()

    @property
    def reachable(self) -> bool | None:
        return True if self.path else False if self.proof else None

    def decide(self) -> bool | None:
        question = self._question
        size = question.starts.size if question.is_synchronous else question.network.space.size
        quick = [self._by_listing] * (size <= tuning.QUICKLY_REACHED) + [self._by_scouts]
        plans = {
            "auto": [self._by_trap_space, *quick, self._by_short_listing, self._by_solver],
            "exhaustive": [self._by_trap_space, self._by_listing],
            "symbolic": [self._by_trap_space, self._by_diagrams, self._by_solver],
            "sampled": [self._by_sampling],
        }
        plans["auto"] += [self._by_diagrams, self._by_listing, self._by_sampling]
        self._attempt(plans[self._options.method], lambda: self.reachable is not None)
        if self._options.method != "sampled":
            self._insist(self.reachable is not None)
        return self.reachable

    def weigh(self) -> None:
        method, plan = self._options.method, []
        if method in ("auto", "exhaustive"):
            plan.append(self._by_listing)
        if method in ("auto", "symbolic") and self._question.is_synchronous:
            plan.append(self._by_diagrams)
        self._attempt(plan, lambda: self._probability is not None)
        if plan:
            self._insist(self._probability is not None)
        self._attempt([self._by_sampling], lambda: self._probability is not None)
        if self._probability is None:
            raise TooLargeError(f"cannot sample {self._question.whole.name}: {self.obstacle}")

    def shorten(self) -> None:
        if self.path and self._options.method != "sampled" and not self._question.is_synchronous:
            self._attempt([self._by_layers], lambda: self._is_shortest)

    def result(self, text: str) -> Reach:
        whole = self._question.whole
        states = None if self.path is None else list(self._states(self.path))
        return Reach(
            network=whole,
            target=text,
            reachable=self.reachable,
            probability=self._probability or Estimate(0.5, 0.0, 1.0),
            path=None if states is None else tuple(map(whole.space.spell, states)),
            shortest=None if states is None else self._is_shortest or len(states) == 1,
            proof=self.proof,
            runs=self._runs,
            reason=self.obstacle if self.reachable is None else "",
            notes=tuple(self._notes),
        )

    def _states(self, path: Route) -> Iterator[int]:
        whole, lifted = self._question.whole, self._question.in_whole(path)
        if self._question.is_synchronous:
            return islice(run(whole, lifted.first), path.steps + 1)
        return lifted.states()

    def _attempt(self, plan: list[Callable[[], None]], is_done: Callable[[], bool]) -> None:
        def completed(step: Callable[[], None]) -> Found[None]:
            step()
            return Found(0, ().__iter__)

        for step in plan:
            if not is_done() and step not in self._tried:
                self._tried.add(step)
                self.obstacle = first_complete(partial(completed, step)).reason or self.obstacle

    def _insist(self, is_answered: bool) -> None:
        if not is_answered and (method := self._options.method) != "auto":
            raise TooLargeError(
                f"the {method} method cannot answer for {self._question.whole.name}: "
                f"{self.obstacle}. Fix some nodes, or use the method `auto`"
            )

    def _budget(self, work: float, stage: str) -> Budget:
        patience = 1 if self._options.method in ("auto", "sampled") else tuning.PATIENCE
        budget = Budget(
            work * patience * self._options.effort,
            lambda _, share: self._progress(stage.capitalize(), share),
            f"{stage} would take too much work",
        )
        budget.begin(stage)
        return budget

    def _found(self, path: Route | None, is_shortest: bool = False) -> None:
        if path and (self.path is None or path.steps < self.path.steps or is_shortest):
            self.path, self._is_shortest = path, is_shortest

    def _settled(self, path: Route | None, proof: Proof, is_shortest: bool = False) -> None:
        """By a search that came to its end."""
        self._found(path, is_shortest)
        if path is None:
            self.proof = proof
            self._solved(Fraction(0))

    def _solved(self, probability: Fraction | float) -> None:
        self._probability, self._runs = Estimate.exactly(probability), None

    def _by_trap_space(self) -> None:
        if self._question.table == Table((), 0):
            self._settled(None, "trap space")
        elif self._question.table == Table((), 1):
            self._found(Route(0, 0), is_shortest=True)
            self._solved(Fraction(1))

    def _by_scouts(self) -> None:
        question, budget = self._question, self._budget(tuning.PROOF_WORK / 8, "looking for a path")
        if question.is_synchronous:
            states = question.starts.drawn(seeds_of(self._options.seed, tuning.SCOUTING_RUNS))
            self._found(followed(question, states, budget).path)
        else:
            self._found(scouted(question, self._options.seed, budget))

    def _by_solver(self) -> None:
        question, budget = self._question, self._budget(tuning.PROOF_WORK, "looking for a proof")
        path = Frames(question.logic, budget).path(question.target)
        if path and question.is_synchronous:
            states = run(question.network, path.first)
            path = Route(
                path.first, len([*takewhile(lambda s: not question.target.holds(s), states)])
            )
        elif path:
            path = shortened(question, path)
        self._settled(path, "invariant")

    def _by_diagrams(self) -> None:
        from boolmodels.engines.bdd.reachability import any_path

        question, budget = self._question, self._budget(tuning.PROOF_WORK, "covering all runs")
        if not question.is_synchronous:
            found = any_path(*self._symbolic(budget))
            self._settled(found and shortened(question, Route.of(*found)), "diagram")
            return
        for known in first_meetings.by_diagrams(question, budget):
            if isinstance(known, Route):
                self._found(known, is_shortest=True)
            else:
                self._settled(self.path, "diagram", is_shortest=True)
                self._solved(known)

    def _by_layers(self) -> None:
        from boolmodels.engines.bdd.reachability import shortest_path

        assert self.path
        budget = self._budget(tuning.SHORTEST_PATH_WORK, "looking for a shorter path")
        found = self.path.steps and shortest_path(*self._symbolic(budget), self.path.steps - 1)
        self._found(Route.of(*found) if found else self.path, is_shortest=True)

    def _symbolic(self, budget: Budget) -> tuple[Transitions, Function, Function]:
        """The steps, the start and the target."""
        from boolmodels.engines.bdd.reachability import Transitions, algebra_of, diagram, space_of

        question = self._question
        space = space_of(question.logic, budget)
        start = question.starts.holds(space.now, algebra_of(space))
        return Transitions.of_logic(space, question.logic), start, diagram(space, question.target)

    def _by_listing(self) -> None:
        question, is_insisted = self._question, self._options.method == "exhaustive"
        most = tuning.MOST_FOLLOWED if question.is_synchronous else tuning.MOST_MEETING_STATES
        most = max(most, tuning.MOST_REACHED * is_insisted)
        if question.starts.size > most:
            raise GaveUp(TOO_MANY)
        if question.is_synchronous:
            self._by_trajectories()
        elif question.network.space.size <= tuning.UNCOMPILED_REACHED:
            self._by_chain(most, compiled=False)
        elif question.network.space.size > most and self._reaches_more_than(most):
            raise GaveUp(TOO_MANY)
        else:
            self._by_kernels(partial(self._by_chain, most))

    def _by_short_listing(self) -> None:
        """A long cascade reaches few states, and is the solver's worst case."""
        question = self._question
        if not question.is_synchronous and question.starts.size <= tuning.QUICKLY_REACHED:
            self._by_kernels(partial(self._by_chain, tuning.QUICKLY_REACHED))

    def _by_kernels(self, work: Callable[[bool], T]) -> T:
        result, notes = by_any_means(work)
        self._notes |= dict.fromkeys(notes)
        return result

    def _reaches_more_than(self, most: int) -> bool:
        """A diagram mostly shows that long before a listing would fail."""
        with suppress(TooLargeError, MemoryError, ImportError):
            from boolmodels.engines.bdd.reachability import outgrows

            return outgrows(*self._symbolic(Budget(tuning.FORESEEING_WORK)), most)
        return False

    def _by_trajectories(self) -> None:
        states, masses, total = self._question.starts.listed()
        budget = self._budget(2 * tuning.PROOF_WORK, "following every run")
        met, unfinished, path = followed(self._question, states, budget)
        self._found(path)
        if unfinished:
            raise GaveUp(_TOO_LONG)
        self._settled(path, "listing", is_shortest=True)
        self._solved(Fraction(int(masses[met].sum()), total))

    def _by_chain(self, most: int, compiled: bool) -> None:
        network, table = self._question.network, self._question.table
        start = self._question.starts.listed()
        budget = self._budget(tuning.REACHING_WORK, "listing the states reached")
        reached = reached_from(network, start.states, budget, most, compiled, stop=table)
        size = len(reached.states)
        holds = network.evaluate(
            [table], columns_of(reached.states, len(network)), bit_vectors(size)
        )
        [is_target] = unpacked(holds, size)
        nearest = int(is_target.argmax())
        path = path_to(reached, len(start.states), nearest) if is_target[nearest] else None
        self._settled(path, "listing", is_shortest=True)
        if path:
            budget = self._budget(tuning.REACHING_WORK, "solving for the probability")
            components = strong_components(reached.moves, budget)
            ends = is_target[components.states[components.bounds[:-1][components.closed > 0]]]
            if ends.all():
                self._solved(1.0)
            else:
                masses = final_masses(reached.chain, components, start.chances, budget, compiled)
                self._solved(float(np.clip(masses[ends].sum(), 0, 1)))

    def _by_sampling(self) -> None:
        question, options = self._question, self._options
        memory.require(80 * question.starts.words * (options.samples or 0), "so many runs")
        if question.is_synchronous:
            count = options.samples or tuning.STARTS
            work = tuning.PROOF_WORK * max(count / tuning.FOLLOWED_AT_ONCE, 1) / 2
            states = question.starts.drawn(seeds_of(options.seed, count))
            runs = followed(question, states, self._budget(work, "following random runs"))
        else:
            runs = self._by_kernels(partial(sampled, question, options, self._progress))
        self._found(runs.path)
        self._runs = Runs(len(runs.met), int(runs.met.sum()), runs.unfinished, options.seed)
        self._probability = intervals.weight(self._runs.met, self._runs.total, runs.unfinished)
