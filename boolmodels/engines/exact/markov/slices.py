"""Solves the states under some combinations of the inputs. Those of one combination are a slice.

No move leaves a slice, so the first attractors of all slices are solved together, then the second
ones, and so on.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import StateGrid, distinct_rows, ranges
from boolmodels.engines.base.outputs import Codes
from boolmodels.engines.exact.markov.absorption import Goals, absorption
from boolmodels.engines.exact.markov.chains import chain_of_range, strong_components
from boolmodels.engines.exact.markov.flips import FlipBasis
from boolmodels.engines.exact.markov.stationary import stationary
from boolmodels.engines.kernels.chains import Floats
from boolmodels.engines.search.state_set import Explorer
from boolmodels.results.options import Options

Index = NDArray[np.intp]


@dataclass(frozen=True)
class Problem:
    network: Network
    core: FeedbackCore
    options: Options
    grid: StateGrid
    """Of the core, with the inputs last."""
    inputs: int
    """How many of its digits those are."""
    explorer: Explorer
    budget: Budget

    @cached_property
    def slice_size(self) -> int:
        return self.grid.strides[-self.inputs] if self.inputs else self.grid.size

    @cached_property
    def distances(self) -> FlipBasis:
        return FlipBasis(self.grid.shape[: len(self.grid.shape) - self.inputs])

    @cached_property
    def crosses_slices(self) -> bool:
        """Whether a run can count as a return although an input was flipped."""
        wanted = self.options.pret and self.options.same == "phenotype"
        return wanted and self.inputs > 0 and not self.network.held


@dataclass
class Solution:
    """By attractor, in the order of their first states."""

    firsts: Index
    sizes: Index
    codes: Codes
    weights: Floats
    """Within its slice."""
    holders: dict[str, int]
    """For a named state, the attractor that holds its part in the core."""
    spectra: Floats
    """Of the return within its slice. No columns if no curve is wanted."""
    flips: Floats
    """Not by attractor: for each node but the inputs, the weight that returns after its flip."""
    own_flips: dict[int, Floats] = field(default_factory=dict)
    """For the holders alone, the chance of return after those flips."""
    states: Index = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    shares: Floats = field(default_factory=lambda: np.zeros(0))
    chances: list[tuple[Index, Floats]] = field(default_factory=list)
    """These three only if returns cross slices: the states of the attractors, the time spent in
    each, and for some attractors, over their slices, the chances of ending in their phenotype."""


def solve_slices(problem: Problem, first: int, count: int) -> Solution:
    """`count` states from the number `first` on, which make whole slices."""
    slices = _Slices(problem, first, count)
    options, distances = problem.options, problem.distances
    attractors = len(slices.sizes)
    solution = Solution(
        firsts=first + slices.firsts,
        sizes=slices.sizes,
        codes=slices.codes(),
        weights=np.empty(attractors),
        holders=slices.holders(),
        spectra=np.zeros((attractors, distances.orders if options.pret else 0)),
        flips=np.zeros(len(problem.grid.shape) - problem.inputs),
    )
    by_phenotype = options.pret and options.same == "phenotype"
    for chosen, chances in slices.chances(np.arange(attractors)):
        solution.weights[chosen] = chances.mean(axis=1)[slices.slice_of[chosen]]
        if options.pret and not by_phenotype:
            slices.add_returns(solution, chosen, chances)
    if by_phenotype:
        _, goals = distinct_rows(np.column_stack([solution.codes, slices.slice_of]))
        for chosen, chances in slices.chances(goals):
            ranks = slices.ranks(np.arange(attractors))[chosen]
            for rank in np.flatnonzero(np.bincount(ranks)):
                slices.add_returns(solution, chosen[ranks == rank], chances)
            if problem.crosses_slices:
                shown, one = np.unique(slices.slice_of[chosen], return_index=True)
                problem.budget.spend(100 * len(shown) * problem.slice_size)
                solution.chances.append((chosen[one], chances[shown]))
    if problem.crosses_slices:
        solution.states, solution.shares = (
            first + slices.states,
            slices.shares(np.arange(attractors)),
        )
    return solution


class _Slices:
    def __init__(self, problem: Problem, first: int, count: int) -> None:
        self._problem, self._first, self._count = problem, first, count
        self._chain = chain_of_range(problem.grid, first, count, problem.budget)
        self._components = found = strong_components(self._chain, problem.budget)
        closed = np.flatnonzero(found.closed)
        closed = closed[found.states[found.bounds[closed]].argsort()]
        self.sizes = (found.bounds[closed + 1] - found.bounds[closed]).astype(np.intp)
        self.states = found.states[ranges(found.bounds[closed], self.sizes)].astype(np.intp)
        self._starts = self.sizes.cumsum() - self.sizes
        self.firsts = self.states[self._starts]
        self.slice_of = self.firsts // problem.slice_size
        self._shares = np.ones(len(self.states))
        self._is_solved = self.sizes == 1
        self._goals = np.ones(count // problem.slice_size, dtype=np.intp)

    def codes(self) -> Codes:
        problem = self._problem
        columns = partial(problem.grid.columns, self._first + self.states)
        return problem.explorer.codes(problem.core, columns, self.sizes, problem.budget)

    def holders(self) -> dict[str, int]:
        problem, holders = self._problem, {}
        for name, state in problem.network.states.items():
            number = problem.grid.number(problem.core.project(state)) - self._first
            for place in np.flatnonzero(self.states == number):
                holders[name] = int(self._starts.searchsorted(place, "right")) - 1
        return holders

    def ranks(self, goals: Index) -> Index:
        """Goals are numbered slice after slice. This counts them from 0 in each."""
        firsts = self.slice_of.searchsorted(np.arange(len(self._goals)))
        ranks: Index = goals - np.minimum.reduceat(goals, firsts)[self.slice_of]
        return ranks

    def chances(self, goals: Index) -> Iterator[tuple[Index, Floats]]:
        """Some attractors, and over each slice the chance of ending in their goal."""
        ranks = self.ranks(goals)
        self._goals[:] = 1
        np.maximum.at(self._goals, self.slice_of, ranks + 1)
        marked = Goals(self.states, ranks.repeat(self.sizes), self._goals)
        bits = sum(step < self._problem.slice_size for step in self._problem.grid.steps)
        columns = absorption(self._chain, self._components, marked, bits, self._problem.budget)
        for rank, chances in enumerate(columns):
            yield np.flatnonzero(ranks == rank), chances

    def shares(self, chosen: Index) -> Floats:
        if len(fresh := chosen[~self._is_solved[chosen]]):
            places = self._places(fresh)
            states, sizes = self.states[places], self.sizes[fresh]
            self._shares[places] = stationary(self._chain, states, sizes, self._problem.budget)
            self._is_solved[fresh] = True
        return self._shares[self._places(chosen)]

    def add_returns(self, solution: Solution, chosen: Index, chances: Floats) -> None:
        """For at most one attractor of each slice."""
        problem, distances = self._problem, self._problem.distances
        alone = self._goals[self.slice_of[chosen]] == 1
        solution.spectra[chosen[alone], 0] = 1.0
        solution.flips += solution.weights[chosen[alone]].sum()
        holders = set(solution.holders.values())
        watched = holders.intersection(chosen.tolist()) if holders else holders
        solution.own_flips |= dict.fromkeys(watched, np.ones_like(solution.flips))
        if not len(chosen := chosen[~alone]):
            return
        shares, states = self.shares(chosen), self.states[self._places(chosen)]
        owners = np.arange(len(chosen)).repeat(self.sizes[chosen])
        if problem.options.fragility:
            masses = shares * solution.weights[chosen][owners]
            solution.flips += distances.single_flips(states, masses, chances)
            for at in watched.intersection(chosen.tolist()) if watched else ():
                own = chosen[owners] == at
                solution.own_flips[at] = distances.single_flips(states[own], shares[own], chances)
        if problem.slice_size >= tuning.STATES_PER_ORDER * distances.orders and len(states) == len(
            chosen
        ):
            problem.budget.spend(len(chosen) * problem.slice_size * (1 + distances.orders / 32))
            for at, state in zip(chosen, states.tolist(), strict=True):
                row, place = divmod(state, problem.slice_size)
                solution.spectra[at] = distances.spectrum_at(place, chances[row])
            return
        problem.budget.spend(20 * len(chosen) * problem.slice_size)
        spread: Any = np.zeros((len(chosen), problem.slice_size))
        spread[owners, states % problem.slice_size] = shares
        spread = distances.transformed(spread)
        ends = distances.transformed(chances[self.slice_of[chosen]])
        solution.spectra[chosen] = distances.spectra(spread, ends)

    def _places(self, chosen: Index) -> Index:
        return ranges(self._starts[chosen], self.sizes[chosen])
