"""Asynchronous attractors, weights and P_ret(h), by solving the Markov chain of the feedback core.

Every value is proved to lie within 1e-9 of the truth; or it gives up, and says why.

1. The states are cut into slices, one for each combination of the inputs (`slices`).
2. The closed components of the chain are the attractors (`chains`).
3. The chance of ending in each is solved for every state (`absorption`), and the time spent in
   each of its states (`stationary`).
4. One transform turns those into the return after h flips, for all h (`flips`).

It takes some hundred bytes for each state of a slice, and sweeps in proportion to the number of
attractors and to how long runs wander.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import StateGrid
from boolmodels.engines.base.findings import Findings, Returns, Weighed
from boolmodels.engines.base.outcomes import exact_outcomes
from boolmodels.engines.base.outputs import distinct_fates
from boolmodels.engines.base.phenotypes import relevant_inputs
from boolmodels.engines.base.threads import share_out, thread_count
from boolmodels.engines.exact.markov.chains import block_size
from boolmodels.engines.exact.markov.flips import FlipBasis
from boolmodels.engines.exact.markov.slices import Index, Problem, Solution, solve_slices
from boolmodels.engines.kernels.chains import Floats, find_components
from boolmodels.engines.kernels.jit import note_on, stage_name
from boolmodels.engines.search.state_set import Explorer, StateSet
from boolmodels.errors import TooLargeError
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import NEVER, Estimate, solved_value
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Fates, Outcomes

TOO_LONG = "solving its Markov chain takes too long"


def solved(
    network: Network, core: FeedbackCore, options: Options, progress: Progress, work: float
) -> Findings:
    budget = Budget(work, obstacle=TOO_LONG)
    grid = StateGrid(core.network, set(network.inputs))
    problem = Problem(network, core, options, grid, len(network.inputs), Explorer(network), budget)
    if problem.slice_size > tuning.LARGEST_SLICE or grid.size > tuning.MOST_CHAIN_STATES:
        raise TooLargeError("too many states to visit")
    budget.spend(tuning.CHAIN_STATE_WORK * grid.size)
    size = max(problem.slice_size, block_size(grid))
    threads = min(
        thread_count(options.threads),
        max(tuning.CHAIN_STATES_IN_MEMORY // size, 1),
        grid.size // size,
    )
    kept = tuning.SLICE_BYTES * grid.size // problem.slice_size
    memory.require(
        tuning.CHAIN_STATE_BYTES * size * threads + kept, f"solving {grid.size:,} states"
    )

    parts: dict[int, Solution] = {}

    def solve(worker: int, piece: int) -> None:
        with budget.interruptible():
            parts[piece] = solve_slices(problem, piece * size, size)

    stage = "Solving the Markov chain"
    if size > tuning.NUMPY_STATES:
        stage = stage_name(stage, find_components)
    pieces = grid.size // size

    def report(work: float) -> None:
        """The work of a piece is not known beforehand, so its share only nears its end."""
        guess = work / (work + 2 * tuning.CHAIN_STATE_WORK * grid.size)
        progress(stage, max(len(parts) / pieces, min(guess, (len(parts) + 1) / pieces)))

    report(0)
    with budget.watched(report), budget.interruptible():
        share_out(solve, pieces, threads)
    solution = _joined([parts.pop(piece) for piece in range(len(parts))])
    return _Whole(problem, solution).findings()


def _joined(parts: list[Solution]) -> Solution:
    if len(parts) == 1:
        return parts[0]
    earlier = np.cumsum([0, *(len(part.sizes) for part in parts[:-1])]).tolist()
    shifted = list(zip(earlier, parts, strict=True))
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in ("firsts", "sizes", "codes", "weights", "spectra", "states", "shares")
    }
    return Solution(
        holders={name: by + at for by, part in shifted for name, at in part.holders.items()},
        own_flips={by + at: own for by, part in shifted for at, own in part.own_flips.items()},
        flips=np.sum([part.flips for part in parts], axis=0),
        chances=[(by + chosen, rows) for by, part in shifted for chosen, rows in part.chances],
        **arrays,
    )


@dataclass(frozen=True)
class _Whole:
    problem: Problem
    solution: Solution

    def findings(self) -> Findings:
        problem, solution, weights = self.problem, self.solution, self._weights
        problem.explorer.expect(int((solution.sizes > 1).sum()))
        order = heaviest_first(solution.weights)
        named, undecided = holders_of(problem.network, solution.holders, self._weighed)
        returns = self._returns() if problem.options.pret else None
        unusable = problem.budget.without_kernels
        return Findings(
            method="exhaustive",
            count=len(order),
            listed=LazySequence(len(order), partial(self._of_rank, order)),
            named=named,
            undecided=undecided,
            outcomes=self._outcomes(),
            plateau=solved_value((weights**2).sum()),
            returns=returns,
            notes=(note_on(unusable),) if unusable else (),
        )

    def _returns(self) -> Returns:
        problem, across, held, flips = self.problem, self._input_flips, None, None
        spectrum = np.array([(column * self._weights).sum() for column in self.solution.spectra.T])
        if problem.network.flips_inputs:
            held = _points(spectrum @ problem.distances.curves(self._followers, 0))
        if problem.options.fragility:
            share = problem.slice_size / problem.grid.size
            flips = self._by_node(across.flips if across else self.solution.flips * share)
        curve = self._curve(across.spectrum if across else spectrum)
        return Returns(curve, held, flips, self._own_curve, self._own_flips)

    @cached_property
    def _weights(self) -> Floats:
        return np.clip(self.solution.weights, 0, 1) * (
            self.problem.slice_size / self.problem.grid.size
        )

    @property
    def _followers(self) -> int:
        return len(self.problem.core.followers)

    @cached_property
    def _phenotypes(self) -> tuple[list[Fates], Index]:
        return distinct_fates(self.problem.network, self.solution.codes)

    @cached_property
    def _input_flips(self) -> InputFlips | None:
        if not self.problem.crosses_slices:
            return None
        return InputFlips(self.problem, self.solution, self._phenotypes[1])

    @cached_property
    def _curves(self) -> Floats:
        problem = self.problem
        if self._input_flips:
            return self._input_flips.distances.curves(self._followers, 0)
        flipped_inputs = 0 if problem.network.held else problem.inputs
        return problem.distances.curves(self._followers, flipped_inputs)

    def _curve(self, spectrum: Floats) -> Curve:
        return _points(spectrum @ self._curves)

    def _own_curve(self, own: Weighed) -> Curve:
        across, at = self._input_flips, own.key
        return self._curve(across.spectrum_of(at) if across else self.solution.spectra[at])

    def _own_flips(self, own: Weighed) -> dict[str, Estimate]:
        across, at = self._input_flips, own.key
        return self._by_node(across.flips_of(at) if across else self.solution.own_flips[at])

    def _by_node(self, flips: Floats) -> dict[str, Estimate]:
        """Inputs come last, and are left out where their flip never returns."""
        nodes = self.problem.grid.nodes
        return dict.fromkeys(nodes, NEVER) | dict(
            zip(nodes, map(solved_value, flips), strict=False)
        )

    def _outcomes(self) -> Outcomes:
        network, grid = self.problem.network, self.problem.grid
        if not network.outputs:
            return Outcomes()
        inputs, (fates, kinds) = relevant_inputs(network), self._phenotypes
        levels = np.empty((len(kinds), len(inputs)), dtype=np.uint8)
        for column, node in enumerate(inputs):
            levels[:, column] = grid.digit(self.solution.firsts, grid.nodes.index(node))
        return exact_outcomes(network, inputs, fates, levels, kinds, self._weights)

    def _of_rank(self, order: Index, rank: int) -> Weighed:
        return self._weighed(int(order[rank]))

    def _weighed(self, at: int) -> Weighed:
        problem, solution = self.problem, self.solution
        state, size = problem.grid.state(int(solution.firsts[at])), int(solution.sizes[at])
        states = problem.explorer.attractor(problem.core, state, solution.codes[at], size)
        return Weighed(at, states, Estimate.exactly(float(self._weights[at])))


def heaviest_first(weights: Floats) -> Index:
    """Ties are left in the order of the states, and not to rounding."""
    return np.argsort(-weights.round(10), kind="stable")


def holders_of(
    network: Network, in_core: Mapping[str, int], weighed: Callable[[int], Weighed]
) -> tuple[dict[str, Weighed], tuple[str, ...]]:
    """The attractors that hold named states, and the states of which that is not known.

    `in_core` gives the attractor that holds the core's part of a state, if any.
    """
    named, undecided = {}, []
    for name in filter(in_core.__contains__, network.states):
        own = weighed(in_core[name])
        holds = cast(StateSet, own.states).holds_with_core(network.states[name])
        if holds:
            named[name] = own
        elif holds is None:
            undecided.append(name)
    return named, tuple(undecided)


def _points(values: Floats) -> Curve:
    return Curve({h: solved_value(value if h else 1.0) for h, value in enumerate(values.tolist())})


class InputFlips:
    """`kinds` gives the phenotype of each attractor."""

    def __init__(self, problem: Problem, solution: Solution, kinds: Index) -> None:
        self._problem, self._solution, self._kinds = problem, solution, kinds
        self.distances = distances = FlipBasis(problem.grid.shape)
        self._starts = solution.sizes.cumsum() - solution.sizes
        self._kept: dict[int, Floats] = {}
        count, slices = int(kinds.max()) + 1, problem.grid.size // problem.slice_size
        problem.budget.spend(30 * count * problem.grid.size)
        masses = solution.shares * solution.weights.repeat(solution.sizes) / slices
        kind_of_state = kinds.repeat(solution.sizes)
        self.spectrum = np.zeros(distances.orders)
        self.flips = np.zeros(len(problem.grid.shape))
        for kind in range(count):
            states, own = solution.states[kind_of_state == kind], masses[kind_of_state == kind]
            self.spectrum += self._spectrum(kind, states, own)
            self.flips += distances.single_flips(states, own, self._chances(kind))

    def spectrum_of(self, attractor: int) -> Floats:
        solution, first = self._solution, self._starts[attractor]
        own = slice(first, first + solution.sizes[attractor])
        return self._spectrum(
            int(self._kinds[attractor]), solution.states[own], solution.shares[own]
        )

    def flips_of(self, attractor: int) -> Floats:
        solution, first = self._solution, self._starts[attractor]
        own, chances = (
            slice(first, first + solution.sizes[attractor]),
            self._chances(int(self._kinds[attractor])),
        )
        return self.distances.single_flips(solution.states[own], solution.shares[own], chances)

    def _spectrum(self, kind: int, states: Index, masses: Floats) -> Floats:
        spread = np.zeros((1, self._problem.grid.size))
        spread[0, states] = masses
        spectra = self.distances.spectra(
            self.distances.transformed(spread), self._transformed(kind)
        )
        return spectra.ravel()

    def _transformed(self, kind: int) -> Floats:
        if kind not in self._kept:
            if len(self._kept) * self._problem.grid.size >= tuning.MOST_KEPT_CHANCES:
                self._kept.clear()
            self._kept[kind] = self.distances.transformed(self._chances(kind))
        return self._kept[kind]

    def _chances(self, kind: int) -> Floats:
        """Of ending in a phenotype, from every state."""
        size = self._problem.slice_size
        chances = np.zeros((self._problem.grid.size // size, size))
        for attractors, rows in self._solution.chances:
            shown = self._kinds[attractors] == kind
            chances[self._solution.firsts[attractors[shown]] // size] = rows[shown]
        return chances.reshape(1, -1)
