"""Follows runs until their ends are certain, and tells their attractors apart.

A run has ended at a fixed point, in a trap space that is proved to hold one attractor, or in a
state that is proved to be in an attractor. A long stay anywhere proves nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.core import FeedbackCore, feedback_core
from boolmodels.compiler.network import Network, Table
from boolmodels.engines.base import tuning
from boolmodels.engines.base.encodings import Words, distinct_rows, state_of, words_of
from boolmodels.engines.base.outputs import whole_state
from boolmodels.engines.base.phenotypes import UNFINISHED
from boolmodels.engines.kernels import walks
from boolmodels.engines.kernels.walks import Homes
from boolmodels.engines.sampling.walks import Counts, Walks
from boolmodels.engines.search.attractors import find_attractors
from boolmodels.engines.search.regions import Region, Regions
from boolmodels.engines.search.state_set import StateSet
from boolmodels.results.options import Options

FIXED_POINT, ELSEWHERE = -2, -3
"""In place of an attractor's number. A run is `ELSEWHERE` if it is known only not to come home."""


@dataclass(frozen=True)
class Ends:
    attractors: Counts
    states: Words
    """One of the attractor, the same for all that end there; or else where the run was stopped."""
    free: Words
    """The free bits of the smallest trap space around that state."""


class KnownAttractors:
    """The attractors that took a proof to find, by number."""

    def __init__(self, words: int) -> None:
        self._in_space: dict[bytes, list[int]] = {}
        self._rows: list[bytes] = []
        self._alone: set[int] = set()
        self._words = words
        self._table = np.zeros((0, 2 * words), dtype=np.uint64)

    def number(
        self, state: Words, free: Words, holds: Callable[[int], bool | None] | None = None
    ) -> int:
        """Given one of its states, and the smallest trap space around that.

        That space is proved to hold no other, unless there is a test of what it `holds`.
        `UNFINISHED` if that cannot tell it from a known one.
        """
        known = self._in_space.setdefault((state & ~free).tobytes() + free.tobytes(), [])
        for number in known:
            is_same = not holds or number in self._alone or holds(state_of(self.states[number]))
            if is_same is None:
                return UNFINISHED
            if is_same:
                break
        else:
            known.append(number := len(self._rows))
            self._rows.append(state.tobytes() + free.tobytes())
        if not holds:
            self._alone.add(number)
        return number

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def states(self) -> Words:
        """One state of each."""
        return self._all()[:, : self._words]

    @property
    def free(self) -> Words:
        """The free bits of the smallest trap space around each."""
        return self._all()[:, self._words :]

    @property
    def alone(self) -> NDArray[np.bool_]:
        """Whether that holds no other."""
        alone = np.zeros(len(self), dtype=np.bool_)
        alone[list(self._alone)] = True
        return alone

    def _all(self) -> Words:
        if len(self._table) < len(self._rows):
            data = np.frombuffer(b"".join(self._rows), dtype=np.uint64)
            self._table = data.reshape(len(self._rows), -1)
        return self._table


class EndFinder:
    def __init__(self, runner: Walks, options: Options) -> None:
        self.runner = runner
        self.known = KnownAttractors(runner.words)
        self.runs = self.unfinished = 0
        self.max_steps = options.max_steps or tuning.LONGEST_WALK
        """The fewest changes after which a run was given up."""
        self._given_steps = options.max_steps
        self._searches = InnerSearches(runner.network, options.effort)
        self._only: dict[bytes, int] = {}
        """By trap space, the number of its one attractor."""
        self._attempts: dict[bytes, int] = {}

    def follow(
        self,
        states: Words,
        seeds: Words,
        work: float,
        origins: tuple[Words, Counts] | None = None,
        exactly: bool = True,
    ) -> Ends:
        """In rounds that grow, until the next would exceed the work. Changes `states`.

        `origins` are for each run a state of the attractor that it left, and its number. Unless
        they are wanted `exactly`, the ends of runs that cannot return are not looked for.
        """
        runner, known, count = self.runner, self.known, len(states)
        ends = Ends(np.full(count, UNFINISHED), states, np.zeros_like(states))
        homes = Homes(known.states & ~known.free, known.free.copy(), np.full(count, -1))
        if origins and len(known):
            at_home = (origins[1] >= 0) & known.alone[origins[1].clip(0)]
            homes.of_run[at_home] = origins[1][at_home]
        limit = inf if self._given_steps else runner.work + work
        pending, longest = np.arange(count), self._given_steps or tuning.LONGEST_WALK
        done, changes, attempts = 0, 4 * len(runner.network) + 16, 1
        while len(pending) and done < longest:
            changes, before = min(changes, longest - done), runner.work
            moving, own = states[pending], homes._replace(of_run=homes.of_run[pending])
            outcomes, free = runner.advance(moving, seeds, own, changes)
            states[pending], ends.free[pending] = moving, free
            cost = (runner.work - before) / len(pending)

            found = np.where(outcomes == walks.FIXED, FIXED_POINT, UNFINISHED)
            found[outcomes == walks.HOME] = own.of_run[outcomes == walks.HOME]
            if origins and not exactly:
                is_lost = ((moving ^ origins[0][pending]) & ~free).any(axis=1)
                found[is_lost & (outcomes == walks.GOING)] = ELSEWHERE
            if len(going := np.flatnonzero(found == UNFINISHED)):
                found[going] = self._certain(moving[going], free[going], attempts, limit, count)
            ends.attractors[pending] = found
            pending, seeds = pending[found == UNFINISHED], seeds[found == UNFINISHED]
            done, changes, attempts = (
                done + changes,
                3 * changes,
                min(4 * attempts, tuning.MOST_PROOF_ATTEMPTS),
            )
            worth = min(
                max(tuning.ROUND_WORK * len(pending), tuning.STRAGGLER_WORK), limit - runner.work
            )
            if 3 * cost * len(pending) > worth and not self._given_steps:
                break
        proved = np.flatnonzero(ends.attractors >= 0)
        still = proved[~known.free[ends.attractors[proved]].any(axis=1)]
        states[proved] = known.states[ends.attractors[proved]]
        ends.free[proved] = known.free[ends.attractors[proved]]
        ends.attractors[still] = FIXED_POINT
        self.runs += count
        self.unfinished += len(pending)
        if len(pending):
            self.max_steps = min(self.max_steps, done)
        return ends

    def _certain(
        self, states: Words, free: Words, attempts: int, limit: float, count: int
    ) -> Counts:
        """The attractors in which these states must end. Crowded spaces are tried first."""
        runner, only = self.runner, self._only
        spaces = np.hstack([states & ~free, free])
        firsts, space_of = distinct_rows(spaces)
        keys = [row.tobytes() for row in spaces[firsts]]
        crowded = np.argsort(-np.bincount(space_of), kind="stable").tolist()
        runner.work += 500 * len(keys)
        new = [at for at in crowded if self._attempts.get(keys[at], 0) < attempts]
        limit = max(runner.work, (runner.work + limit) / 2)  # leaves some for longer runs
        for first in range(0, len(new), tuning.PROOFS_AT_ONCE):
            chosen = new[first : first + tuning.PROOFS_AT_ONCE]
            inner, inner_free = states[firsts[chosen]], free[firsts[chosen]]
            proved = runner.prove_unique(inner, inner_free, attempts)
            is_hopeless = (
                attempts >= tuning.MOST_PROOF_ATTEMPTS // 4 and len(chosen) > 8 and not proved.any()
            )
            for row, at in enumerate(chosen):
                self._attempts[keys[at]] = (
                    tuning.MOST_PROOF_ATTEMPTS if proved[row] or is_hopeless else attempts
                )
                if proved[row]:
                    only[keys[at]] = self.known.number(inner[row], inner_free[row])
            if runner.work > limit:
                break

        found = np.array([only.get(key, UNFINISHED) for key in keys])[space_of]
        if attempts < tuning.MOST_PROOF_ATTEMPTS // 4:
            return found
        for at in (at for at in crowded if keys[at] not in only):
            if self._searches.is_spent:
                break
            runs = np.flatnonzero(space_of == at)
            space = state_of(states[runs[0]]), state_of(free[runs[0]])
            inside = self._searches.attractors_in(*space, len(runs) / count)
            for attractor in inside:
                # A run's own state will not do for the attractor: its followers may still lag.
                inner = words_of([attractor.state], runner.words)
                known = partial(self.known.number, inner[0], runner.trap_spaces(inner)[0])
                if len(inside) == 1:
                    found[runs] = only[keys[at]] = known()
                elif own := [
                    run for run in runs.tolist() if attractor.holds(state_of(states[run]))
                ]:
                    found[own] = known(attractor.holds)
            if len(inside) == 1:
                continue
            runner.work += 2000 * len(inside) * len(runs)
        return found


@dataclass(frozen=True)
class Inside:
    """An attractor in a trap space."""

    region: Region
    core: FeedbackCore
    of_core: StateSet

    @cached_property
    def state(self) -> int:
        return self.region.spread(whole_state(self.region.network, self.core, self.of_core.state))

    def holds(self, state: int) -> bool | None:
        """Whether a state is certain to end in it, since only followers may still be elsewhere."""
        return self.of_core.holds(self.core.project(self.region.gathered(state)))


class InnerSearches:
    def __init__(self, network: Network, effort: float) -> None:
        self._network, self._effort = network, effort
        self._left = tuning.INNER_SEARCH_EFFORT * effort
        self._found: dict[tuple[tuple[Table, ...], ...], Sequence[StateSet]] = {}
        """By the rules that are left, which many combinations of inputs have in common."""

    @property
    def is_spent(self) -> bool:
        return self._left <= 0

    def attractors_in(self, state: int, free: int, share: float) -> list[Inside]:
        """All of them, or none if the search gives up. `share` of the runs wait for the answer."""
        if share < tuning.RARE_TRAP_SPACE and free.bit_count() > tuning.SMALL_TRAP_SPACE:
            return []
        self._left -= 1e-6 * (len(self._network) + len(self._network.wires))
        region = self._regions.around(state)
        core = feedback_core(replace(region.network, rates={}))
        key = core.network.rules, core.network.wires
        if key not in self._found:
            effort = max(
                share * tuning.INNER_SEARCH_EFFORT * self._effort / 2, tuning.LEAST_INNER_EFFORT
            )
            found = find_attractors(core.network, effort)
            is_usable = found.complete and found.count <= tuning.MOST_INNER_ATTRACTORS
            self._found[key] = list(found.listed()) if is_usable else []
            self._left -= (
                tuning.LEAST_INNER_EFFORT / 3
                if found.complete
                else effort + tuning.INNER_FAILURE_EFFORT
            )
        inside = (Inside(region, core, attractor) for attractor in self._found[key])
        return [attractor for attractor in inside if not (attractor.state ^ state) & ~free]

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self._network)
