"""The attractors that a start reaches and their weights, by visiting only what it reaches.

The cost follows the states visited, whatever the size of the network, and is held to a budget.

- Synchronous updates: each state of the start has one trajectory, and 4,096 of those are followed
  side by side. Weights are fractions.
- Asynchronous updates: the states reached are listed with their moves. The closed components are
  the attractors, and the start's mass is pushed forward into them, to within 1e-9.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.compiler.network import Network
from boolmodels.compiler.program import lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import (
    Words,
    columns_of,
    distinct_rows,
    ranges,
    state_of,
    words_of,
)
from boolmodels.engines.base.findings import BACK, UNKNOWN, Findings, Weighed
from boolmodels.engines.base.outcomes import exact_outcomes, input_levels
from boolmodels.engines.base.outputs import Codes, distinct_fates
from boolmodels.engines.base.phenotypes import relevant_inputs
from boolmodels.engines.base.starts import Starts, Support
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.base.updates import followers_in_step, run
from boolmodels.engines.exact.markov.chains import strong_components
from boolmodels.engines.exact.markov.engine import TOO_LONG, heaviest_first, holders_of
from boolmodels.engines.exact.markov.forward import final_masses
from boolmodels.engines.kernels.chains import Floats
from boolmodels.engines.kernels.exploring import explore
from boolmodels.engines.kernels.jit import by_any_means, stage_name
from boolmodels.engines.kernels.runs import RETURNED, Int64s, run_until_repeat
from boolmodels.engines.search.reached import reached_from
from boolmodels.engines.search.state_set import Explorer
from boolmodels.engines.search.trajectories import (
    Cycles,
    CycleWatcher,
    Trajectories,
    as_words,
    level_of,
    returned,
    set_level,
    unwatched,
    watched_cycles,
)
from boolmodels.errors import TooLargeError
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Outcomes


def reached_attractors(
    network: Network, options: Options, progress: Progress, effort: float, weigh: bool = True
) -> Findings:
    """Without returns. Quickest on the `moving_part` of a network.

    Unless they are to be weighed, asynchronous attractors all get the same weight.
    """
    core = feedback_core(network)
    starts = Starts(core.network)
    if starts.size * starts.words > tuning.MOST_LISTED_STARTS * max(min(effort, 4), 1 / 64):
        raise TooLargeError("its start has too many states to visit")
    memory.require(starts.size * (16 * starts.words + 50), f"listing {starts.size:,} starts")
    given = network, core, starts.listed(), options, progress, effort
    search = (
        partial(_cycles, *given)
        if network.update == "synchronous"
        else partial(_sets, *given, weigh)
    )
    found, notes = by_any_means(search)
    return found.noting(notes)


def _sets(
    network: Network,
    core: FeedbackCore,
    start: Support,
    options: Options,
    progress: Progress,
    effort: float,
    weigh: bool,
    compiled: bool,
) -> Findings:
    listing = Budget(max(tuning.REACHING_WORK * effort, tuning.LEAST_SOLVING_WORK))
    stage = stage_name("Listing the states that the start reaches", explore)
    with listing.watched(lambda work: progress(stage, work / min(listing.limit, work + 2e8))):
        progress(stage, 0)
        reached = reached_from(core.network, start.states, listing, tuning.MOST_REACHED, compiled)
    budget = Budget(max(tuning.SOLVING_WORK * effort, tuning.LEAST_SOLVING_WORK), obstacle=TOO_LONG)
    components = strong_components(reached.moves, budget)
    closed = np.flatnonzero(components.closed)
    weights = np.full(len(closed), 1 / len(closed))
    if weigh and len(closed) > 1:
        guess = 100 * len(reached.bits) + 1
        with budget.watched(
            lambda work: progress("Solving the Markov chain", work / (work + guess))
        ):
            weights = final_masses(reached.chain, components, start.chances, budget, compiled)
    sizes = (components.bounds[closed + 1] - components.bounds[closed]).astype(np.intp)
    states = reached.states[components.states[ranges(components.bounds[closed], sizes)]]
    owners, explorer = np.arange(len(sizes)).repeat(sizes), Explorer(network)
    explorer.expect(int((sizes > 1).sum()))
    codes = explorer.codes(core, partial(columns_of, states, len(core.members)), sizes, budget)

    # Each goes by its smallest state, so that nothing hangs on the order of the search.
    by_state = np.lexsort(states.T)
    firsts = np.full(len(sizes), len(states))
    np.minimum.at(firsts, owners[by_state], np.arange(len(states)))
    order = firsts.argsort()
    order = order[heaviest_first(weights[order])]
    smallest = states[by_state[firsts]]
    sets = _Sets(explorer, core, smallest, sizes, codes, weights.clip(0, 1))
    in_core = {
        name: int(owners[at])
        for name, state in network.states.items()
        for at in np.flatnonzero(
            (states == words_of([core.project(state)], states.shape[1])).all(axis=1)
        )
    }
    named, undecided = holders_of(network, in_core, sets.weighed)
    listed = LazySequence(len(order), partial(sets.of_rank, order))
    outcomes = _outcomes(network, core, smallest, codes, weights.clip(np.finfo(np.float64).tiny))
    return Findings("exhaustive", len(order), listed, named, outcomes, undecided=undecided)


@dataclass(frozen=True)
class _Sets:
    explorer: Explorer
    core: FeedbackCore
    smallest: Words
    sizes: NDArray[np.intp]
    codes: Codes
    weights: Floats

    def of_rank(self, order: NDArray[np.intp], rank: int) -> Weighed:
        return self.weighed(int(order[rank]))

    def weighed(self, at: int) -> Weighed:
        state = state_of(self.smallest[at])
        states = self.explorer.attractor(self.core, state, self.codes[at], int(self.sizes[at]))
        return Weighed(state, states, Estimate.exactly(float(self.weights[at])))


def _cycles(
    network: Network,
    core: FeedbackCore,
    start: Support,
    options: Options,
    progress: Progress,
    effort: float,
    compiled: bool,
) -> Findings:
    runner = Trajectories(
        lower(core.network), options.max_steps, thread_count(options.threads), compiled
    )
    stage, count = stage_name("Following every start", run_until_repeat), len(start.states)
    at_once = max(tuning.STARTS_AT_ONCE // start.states.shape[1], 1)
    parts: list[tuple[Words, Int64s, NDArray[Any]]] = []

    def report(finished: float) -> None:
        progress(stage, min((len(parts) + finished) * min(at_once, count) / count, 1))
        if runner.work > tuning.FOLLOWING_WORK * effort * min(
            (len(parts) + 4) * at_once / count, 1
        ):
            raise TooLargeError("following every start would take too long")

    for first in range(0, count, at_once):
        states = runner.batch(start.states[first : first + at_once])
        if not (lengths := runner.follow(states, None, report)).all():
            raise TooLargeError(f"a run from its start is longer than {runner.max_steps:,} steps")
        ends = _merged(as_words(states), lengths, start.masses[first : first + at_once])
        tour = runner.tour(runner.batch(ends[0]), ends[1], np.zeros(len(ends[1]), dtype=np.uint64))
        parts.append(_merged(as_words(tour.smallest), *ends[1:]))
    smallest, lengths, masses = _merged(*map(np.concatenate, zip(*parts, strict=True)))
    order = lengths.argsort(kind="stable")
    order = order[(-masses[order]).argsort(kind="stable")]
    cycles = watched_cycles(network, core, runner, smallest[order], lengths[order])
    weighed = partial(_weighed_cycle, cycles, masses[order], start.total)

    named = {}
    homes = runner.pack(map(core.project, network.states.values()))
    # No longer cycle is reached, so a state that is not back by then lies on none of them.
    runner.max_steps = 4 * int(lengths.max())
    back = np.flatnonzero(runner.follow(homes.copy(), homes, unwatched) == RETURNED)
    rounds = np.full(len(back), lengths.max())
    keys = as_words(
        runner.tour(homes.take(back, axis=1), rounds, np.zeros(len(back), np.uint64)).smallest
    )
    for (name, state), key in zip(
        map([*network.states.items()].__getitem__, back), keys, strict=True
    ):
        for rank in np.flatnonzero((cycles.smallest == key).all(axis=1)).tolist():
            if followers_in_step(network, core, state, int(cycles.lengths[rank])):
                named[name] = weighed(rank)
    outcomes = _outcomes(network, core, cycles.smallest, cycles.codes, masses[order])
    return Findings("exhaustive", len(order), LazySequence(len(order), weighed), named, outcomes)


def _merged(
    states: Words, lengths: Int64s, masses: NDArray[Any]
) -> tuple[Words, Int64s, NDArray[Any]]:
    firsts, which = distinct_rows(states)
    sums = np.zeros(len(firsts), dtype=masses.dtype)
    np.add.at(sums, which, masses)
    return states[firsts], lengths[firsts], sums


def _weighed_cycle(cycles: Cycles, masses: NDArray[Any], total: int, rank: int) -> Weighed:
    weight = Estimate.exactly(Fraction(int(masses[rank]), total))
    return Weighed(cycles.key(rank), cycles.states(rank), weight)


def _outcomes(
    network: Network, core: FeedbackCore, states: Words, codes: Codes, masses: NDArray[Any]
) -> Outcomes:
    if not network.outputs:
        return Outcomes()
    (fates, kinds), levels = (
        distinct_fates(network, codes),
        input_levels(network, core.network, states),
    )
    return exact_outcomes(network, relevant_inputs(network), fates, levels, kinds, masses)


def single_flips(
    network: Network, cycles: Sequence[Weighed], options: Options
) -> dict[str, Estimate] | None:
    """The return after a flip of each node of the core, by trying it in every state of the cycles.

    None if those are too many.
    """
    core, lengths = feedback_core(network), np.array([own.states.length for own in cycles])
    space = core.network.space
    if (
        lengths.sum() * len(core.members) * (len(core.members) // 64 + 1)
        > 4 * tuning.STARTS_AT_ONCE
    ):
        return None
    runs = (run(core.network, core.project(own.states.state)) for own in cycles)
    stops = [
        state
        for states, n in zip(runs, lengths.tolist(), strict=True)
        for state in islice(states, n)
    ]
    firsts = lengths.cumsum() - lengths

    def flipped(compiled: bool) -> NDArray[np.int8]:
        threads = thread_count(options.threads)
        runner = Trajectories(lower(core.network), options.max_steps, threads, compiled)
        homes, alike = runner.pack(stops), None
        if options.same == "phenotype":
            watcher = CycleWatcher(network, core, runner)
            codes = watcher.codes(homes.take(firsts, axis=1), lengths).repeat(lengths, axis=0)
            alike = watcher, np.tile(codes, (len(core.members), 1))
        states = np.tile(homes, len(core.members))
        for bits in space.bits:  # a node has as many other levels as bits
            for shift, bit in enumerate(bits, 1):
                own = states[:, bit * len(stops) : (bit + 1) * len(stops)]
                set_level(own, bits, (level_of(homes, bits) + shift) % (len(bits) + 1))
        return returned(runner, states, np.tile(homes, len(core.members)), unwatched, alike)

    outcomes, _ = by_any_means(flipped)
    if UNKNOWN in outcomes:
        return None
    back = np.add.reduceat(
        (outcomes == BACK).reshape(-1, len(stops)), firsts, axis=1, dtype=np.int64
    )
    shares = [own.weight.value / n for own, n in zip(cycles, lengths.tolist(), strict=True)]
    return {
        node: Estimate.exactly(
            sum(map(mul, shares, back[bits.start : bits.stop].sum(axis=0).tolist())) / len(bits)
        )
        for node, bits in zip(space.nodes, space.bits, strict=True)
    }
