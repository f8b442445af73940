"""The share of asynchronous runs that ever meet a target.

A run has missed it only once that is proved: by the trap space around it, or by a diagram of all
that it can still reach. The others widen the interval.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Words, columns_of, state_of, unpacked
from boolmodels.engines.base.starts import mixed, seeds_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.sampling.walks import Walks
from boolmodels.engines.search.first_meetings import Followed
from boolmodels.engines.search.paths import Question, Route, shortened
from boolmodels.errors import TooLargeError
from boolmodels.results.options import Options, Progress

_COURSE = 9 << 40  # the purpose of a run's random numbers


def sampled(question: Question, options: Options, progress: Progress, compiled: bool) -> Followed:
    count = options.samples or (tuning.STARTS if compiled else tuning.UNCOMPILED_STARTS)
    walks = Walks(question.network, thread_count(options.threads), compiled, [question.table])
    seeds = seeds_of(options.seed, count)
    firsts, courses = question.starts.drawn(seeds), mixed(seeds, _COURSE)
    states, seeds, going = firsts.copy(), courses.copy(), np.arange(count)
    met, rounds, path = np.zeros(count, dtype=np.bool_), list[int](), None
    limit = tuning.MEETING_WORK * max(count / tuning.STARTS, 0.1)
    walks.report = lambda: progress("Following random runs", 1 - len(going) / count)
    while len(going) and 2 * walks.work < limit and sum(rounds) < tuning.LONGEST_WALK:
        rounds.append(max(sum(rounds), len(question.network), 8))
        fresh, free = walks.meet(states, seeds, question.table, rounds[-1])
        met[going[fresh]] = True
        if path is None and fresh.any():
            runs = going[fresh][: tuning.SCOUTED_PATHS, None]
            paths = (_replayed(question, walks, firsts[r], courses[r], rounds) for r in runs)
            path = min(paths, key=lambda path: path.steps)
        stays = ~fresh & _may_meet(question, states, free)
        states, seeds, going = states[stays], seeds[stays], going[stays]
    return Followed(met, _not_lost(question, states), path)


def _replayed(
    question: Question, walks: Walks, state: Words, seed: Words, rounds: list[int]
) -> Route:
    first, changes = state_of(state[0]), []
    for length in rounds:
        trail = np.full(length, -1, dtype=np.int64)
        walks.meet(state, seed, question.table, length, trail)
        changes += trail[trail >= 0].tolist()
    return shortened(question, Route.of(first, changes))


def _may_meet(question: Question, states: Words, free: Words) -> np.ndarray:
    """Whether the target holds anywhere in the trap space around each state."""
    size, full = len(question.network), (1 << len(states)) - 1
    off, on = columns_of(~states | free, size), columns_of(states | free, size)
    may = question.target.reaching((0, full), off, on)
    flags: np.ndarray = unpacked([may], len(states))[0]
    return flags


def _not_lost(question: Question, states: Words) -> int:
    """How many are not proved unable to meet the target. Mostly they share a few attractors."""
    pending, hopeful, batch = list(map(state_of, states)), 0, 1
    with suppress(TooLargeError, MemoryError, ImportError):
        if pending:
            from boolmodels.engines.bdd.reachability import Transitions, diagram, space_of
            from boolmodels.engines.bdd.space import set_of

            space = space_of(question.logic, Budget(tuning.STRAGGLER_PROOF_WORK))
            steps, goal = (
                Transitions.of_logic(space, question.logic),
                diagram(space, question.target),
            )
        while pending:
            ahead = steps.forward(set_of(space, pending[:batch]))
            leading = steps.backward(ahead & goal, ahead)
            space.budget.spend(len(pending) * len(space.order) // 4)
            hopeful += sum(space.contains(leading, state) for state in pending)
            pending, batch = [s for s in pending if not space.contains(ahead, s)], 4 * batch
    return hopeful + len(pending)
