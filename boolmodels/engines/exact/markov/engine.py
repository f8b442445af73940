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

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Grid, distinct_rows
from boolmodels.engines.base.outputs import fates_of, whole_state
from boolmodels.engines.base.phenotypes import exact_outcomes, relevant_inputs
from boolmodels.engines.base.threads import share_out, thread_count
from boolmodels.engines.exact.markov.chains import block_size
from boolmodels.engines.exact.markov.flips import FlipBasis
from boolmodels.engines.exact.markov.slices import Index, Problem, Solution, solve_slices
from boolmodels.engines.kernels.chains import Floats, find_components
from boolmodels.engines.kernels.jit import note_on, stage_name
from boolmodels.engines.search.state_set import AttractorStates, Explorer
from boolmodels.errors import TooLargeError
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.lazy_sequence import LazySequence
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import Fates, Outcomes


def solved_analysis(
    network: Network,
    core: FeedbackCore,
    options: Options,
    reason: str,
    progress: Progress,
    budget: Budget,
) -> Analysis:
    grid = Grid(core.network, set(network.inputs))
    problem = Problem(
        network, core, options, grid, len(network.inputs), Explorer(network, options), budget
    )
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
    with budget.watched(report):
        share_out(solve, pieces, threads)
    solution = _joined([parts.pop(piece) for piece in range(len(parts))])
    return _Whole(problem, solution).analysis(reason)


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
        flips=np.sum([part.flips for part in parts], axis=0),
        chances=[(by + chosen, rows) for by, part in shifted for chosen, rows in part.chances],
        **arrays,
    )


@dataclass(frozen=True)
class _Whole:
    problem: Problem
    solution: Solution

    def analysis(self, reason: str) -> Analysis:
        problem, solution = self.problem, self.solution
        network, options, weights = problem.network, problem.options, self._weights
        problem.explorer.expect(int((solution.sizes > 1).sum()))
        # Ties are left in the order of the states, and not to rounding.
        order = np.argsort(-solution.weights.round(10), kind="stable")
        pret = held = fragility = None
        if options.pret:
            spectrum = np.array([(column * weights).sum() for column in solution.spectra.T])
            pret = self._curve(self._crossings.spectrum if self._crossings else spectrum)
            if problem.inputs and not network.held:
                held = _points(spectrum @ problem.distances.curves(self._followers, 0))
            if options.fragility:
                fragility = self._single_flips()
        unusable = problem.budget.without_kernels
        return Analysis(
            network=network,
            options=options,
            method="exhaustive",
            reason=reason,
            attractor_count=len(order),
            attractors=LazySequence(len(order), partial(self._attractor_of_rank, order)),
            named={name: self._attractor(at) for name, at in self._named.items()},
            plateau=_solved((weights**2).sum()),
            pret=pret,
            held=held,
            fragility=fragility,
            outcomes=self._outcomes(),
            notes=(note_on(unusable),) if unusable else (),
        )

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
        firsts, kinds = distinct_rows(self.solution.codes)
        return [
            fates_of(self.problem.network, c) for c in self.solution.codes[firsts].tolist()
        ], kinds

    @cached_property
    def _crossings(self) -> InputFlips | None:
        if not self.problem.crosses_slices:
            return None
        return InputFlips(self.problem, self.solution, self._phenotypes[1])

    @cached_property
    def _curves(self) -> Floats:
        problem = self.problem
        if self._crossings:
            return self._crossings.distances.curves(self._followers, 0)
        flipped_inputs = 0 if problem.network.held else problem.inputs
        return problem.distances.curves(self._followers, flipped_inputs)

    def _curve(self, spectrum: Floats) -> Curve:
        return _points(spectrum @ self._curves)

    def _single_flips(self) -> dict[str, Estimate]:
        problem = self.problem
        if self._crossings:
            flips = self._crossings.flips.tolist()
        else:
            share = problem.slice_size / problem.grid.size
            flips = (self.solution.flips * share).tolist() + [0.0] * problem.inputs
        returns = dict(zip(problem.grid.nodes, flips, strict=True))
        return {node: _solved(returns.get(node, 1.0)) for node in problem.network.flippable}

    def _outcomes(self) -> Outcomes:
        network, grid = self.problem.network, self.problem.grid
        if not network.outputs:
            return Outcomes()
        inputs, (fates, kinds) = relevant_inputs(network), self._phenotypes
        levels = np.empty((len(kinds), len(inputs)), dtype=np.uint8)
        for column, node in enumerate(inputs):
            levels[:, column] = grid.digit(self.solution.firsts, grid.nodes.index(node))
        return exact_outcomes(network, inputs, fates, levels, kinds, self._weights)

    @cached_property
    def _named(self) -> dict[str, int]:
        states, holders = self.problem.network.states, self.solution.holders
        in_core = ((name, holders[name]) for name in states if name in holders)
        return {name: at for name, at in in_core if self._states(at).holds(states[name])}

    def _states(self, at: int) -> AttractorStates:
        problem, solution = self.problem, self.solution
        state = problem.grid.state(int(solution.firsts[at]))
        return AttractorStates(
            problem.explorer,
            whole_state(problem.network, problem.core, state),
            fates_of(problem.network, solution.codes[at].tolist()),
            int(solution.sizes[at]),
        )

    def _attractor_of_rank(self, order: Index, rank: int) -> Attractor:
        return self._attractor(int(order[rank]))

    def _attractor(self, at: int) -> Attractor:
        states, weight, pret = self._states(at), float(self._weights[at]), None
        if self.problem.options.pret:
            crossings = self._crossings
            pret = self._curve(
                crossings.spectrum_of(at) if crossings else self.solution.spectra[at]
            )
        return Attractor(
            name=next((name for name, holder in self._named.items() if holder == at), None),
            length=states.length,
            basin_size=None,
            weight=weight,
            weight_interval=(weight, weight),
            pret=pret,
            _states=states,
        )


def _solved(value: float) -> Estimate:
    """Without the digits that are noise, so that 0, 1 and 1/2 come out as themselves."""
    return Estimate.exactly(min(abs(round(float(value), 11)), 1.0))


def _points(values: Floats) -> Curve:
    return Curve({h: _solved(value if h else 1.0) for h, value in enumerate(values.tolist())})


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
