"""The states of one asynchronous attractor: as a list where that is short, or as a diagram."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from boolmodels.compiler.network import Network
from boolmodels.compiler.state_space import StateSpace
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Numbers, mask_of, set_bits
from boolmodels.engines.base.outputs import UNDECIDED, Codes, codes_of
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.kernels.jit import KernelsUnusableError
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic, Subspace
from boolmodels.engines.sampling.activity import sampled_activity, solved_activity
from boolmodels.engines.search.biased_walks import sweeps
from boolmodels.engines.search.members import Members, members_by_diagrams, members_by_tables
from boolmodels.engines.search.regions import Region, Regions
from boolmodels.errors import TooLargeError
from boolmodels.results.attractor import VARIES
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import Options, silent
from boolmodels.results.phenotypes import Fates

if TYPE_CHECKING:
    from boolmodels.engines.sampling.walks import Walks


Shared = dict[tuple[tuple[int, Decision], ...], list[Members | None]]
"""By the rules of the free nodes, which many combinations of inputs have in common."""


class StateSet:
    """An attractor, given one of its states. Two are equal if they are known to be the same."""

    def __init__(
        self,
        network: Network,
        state: int,
        effort: float = 1.0,
        logic: Logic | None = None,
        shared: Shared | None = None,
    ) -> None:
        self.network = network
        self.state = state
        self.effort = effort
        self.work = 0
        """What the search for its states has taken so far."""
        self._logic = logic or Logic(network)
        self._shared = {} if shared is None else shared

    @cached_property
    def space(self) -> Subspace:
        """The smallest trap space around it. Other attractors may lie there too."""
        return self._logic.trap_space(self.state)

    @property
    def length(self) -> int | None:
        """The number of its states, unless they are too intricate to count."""
        return self._members and self._members.size

    def holds(self, state: int) -> bool | None:
        """None if that is not known."""
        if state == self.state or not self.space.holds(state):
            return state == self.state
        return self._members and self._members.decision.holds(state)

    def bits(self) -> Iterator[int]:
        if not self._members:
            return iter([self.state])
        values, members = self.space.values, self._members
        return (values | state for state in members.decision.states(members.order))

    def walk(self) -> Iterator[str]:
        return map(self.network.space.spell, self.bits())

    def __contains__(self, state: str) -> bool:
        return contains(self.network.space, self.holds, state)

    @property
    def proved(self) -> bool:
        """Whether all that is said to vary has been shown to. What is said not to, never does."""
        return self._is_counted or not self._unmoved or self._members is not None

    @cached_property
    def varying(self) -> int:
        """The mask of the bits that change."""
        return mask_of(n for n in set_bits(self.space.free) if _is_on(n) not in self._constant)

    @property
    def hull(self) -> Subspace:
        """The smallest subspace around it, which need not be a trap space."""
        return Subspace(self.varying, self.state & ~self.varying)

    @cached_property
    def pattern(self) -> str:
        return self.hull.pattern(self.network)

    @cached_property
    def fates(self) -> Fates:
        return self._logic.fates(self.space, self._constant)

    @property
    def phenotype(self) -> Mapping[str, str]:
        return dict(zip((out.name for out in self.network.outputs), self.fates, strict=True))

    @property
    def activity(self) -> Mapping[str, Estimate] | None:
        if self.space.free:
            return None
        levels = zip(self.network.space.nodes, self.pattern, strict=True)
        return {node: Estimate.exactly(Fraction(level != "0")) for node, level in levels}

    def __hash__(self) -> int:
        return hash(self.space)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateSet) or self.space != other.space:
            return False
        return bool(self.holds(other.state))

    @cached_property
    def _rules(self) -> dict[int, Decision]:
        return {n: self._logic.rules[n].given(*self.space) for n in set_bits(self.space.free)}

    @cached_property
    def _tests(self) -> list[Decision]:
        """The nodes and outputs that vary in the trap space, and so may in the attractor."""
        outputs = (t.given(*self.space) for thresholds in self._logic.outputs for t in thresholds)
        return [*map(_is_on, self._rules), *(test for test in outputs if test.tests)]

    @property
    def _constant(self) -> Mapping[Decision, bool]:
        if (self._is_counted or self._unmoved) and self._members:
            return self._members.constant
        return {}

    @property
    def _is_counted(self) -> bool:
        """Whether its states are at hand, without a search."""
        return vars(self).get("_members") is not None

    @cached_property
    def _unmoved(self) -> list[Decision]:
        """The tests that no random run has changed. Mostly none, which spares the whole search."""
        full, tests = (1 << tuning.VARYING_RUNS) - 1, self._tests
        lanes = {node: full * (self.state >> node & 1) for node in self._rules}
        for _ in islice(
            sweeps(self._rules, lanes, tuning.VARYING_RUNS, random.Random(0)), tuning.VARYING_SWEEPS
        ):
            if not tests:
                break
            tests = [t for t in tests if t.in_lanes(lanes, full) == full * t.holds(self.state)]
        return tests

    @cached_property
    def _members(self) -> Members | None:
        known = self._shared.setdefault((*self._rules.items(), *enumerate(self._tests)), [])
        for members in known:
            if members is None or members.decision.holds(self.state):
                return members
        known.append(self._searched())
        return known[-1]

    def _searched(self) -> Members | None:
        given = (self._rules, self.state, self._tests)
        if len(self._rules) <= tuning.QUICK_TABLE_NODES:
            return members_by_tables(*given, Budget(100 * tuning.STATE_SET_WORK, silent))
        for by_tables in (False, True)[: 1 + (len(self._rules) <= tuning.MOST_TABLE_NODES)]:
            budget = Budget(int(tuning.STATE_SET_WORK * self.effort) + 1, silent)
            with suppress(GaveUp, MemoryError, ImportError):
                try:
                    if by_tables:
                        return members_by_tables(*given, budget)
                    return members_by_diagrams(self._logic.network, *given, budget)
                finally:
                    self.work += budget.spent
        return None


def _is_on(node: int) -> Decision:
    return Decision(((node, 0, 1),), 2)


class Explorer:
    """What the attractors of one analysis share."""

    def __init__(self, network: Network, options: Options) -> None:
        self.network, self.options = network, options
        self.limit = tuning.MOST_LISTED
        """An attractor of more states is not listed, unless its part in the core has been."""
        self._members: Any = {}

    def expect(self, cyclic: int, share: float = 1.0) -> None:
        """The more attractors a report may ask about, the less work each gets."""
        each = int(8 * tuning.MOST_LISTED * share / min(cyclic + 1, 100))
        self.limit = max(min(each, tuning.MOST_LISTED), tuning.FEWEST_LISTED)
        if self.network.space.size <= tuning.ALWAYS_LISTED:
            self.limit = tuning.ALWAYS_LISTED

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.network)

    @cached_property
    def runner(self) -> Walks:
        from boolmodels.engines.sampling.walks import Walks

        return Walks(self.network, thread_count(self.options.threads))

    def as_diagram(self, state: int) -> StateSet | None:
        """The attractor that holds a state. None if the rules are too intricate for diagrams."""

        if self._logic is None:
            return None
        effort = min(max(self.limit / tuning.MOST_LISTED / 2, 0.02), 0.5)
        return StateSet(self.network, state, effort, self._logic, self._members)

    def decided(self, state: int, codes: Codes, budget: Budget) -> Codes:
        """The codes of the outputs in the attractor that holds a state, with none `UNDECIDED`."""
        if states := self.as_diagram(state):
            budget.spend(20_000 * len(self.network))
            is_proved = states.proved
            budget.spend(tuning.MOVES_PER_NODE * states.work)
            if is_proved:
                return np.array(codes_of(states.fates), dtype=np.uint8)
        output = self.network.outputs[codes.tolist().index(UNDECIDED)]
        raise TooLargeError(f"whether `{output.name}` oscillates could not be decided")

    @cached_property
    def _logic(self) -> Logic | None:
        with suppress(TooLargeError):
            logic = Logic(self.network)
            if len(logic.outputs) == len(self.network.outputs):  # they too may be too intricate
                return logic
        return None


@dataclass(frozen=True, eq=False)
class AttractorStates:
    """A list of them where that is short, and otherwise a decision diagram."""

    explorer: Explorer
    state: int
    """One of them."""
    fates: Fates
    core_size: int | None = None
    """The number of states of its part in the feedback core, if that is known."""

    @property
    def network(self) -> Network:
        return self.explorer.network

    @property
    def length(self) -> int | None:
        if self._is_fixed:
            return 1
        if self._diagram and self._diagram.length:
            return self._diagram.length
        return None if self._numbers is None else len(self._numbers)

    def walk(self) -> Iterator[str]:
        spell = self.network.space.spell
        if self._diagram and self._diagram.length:
            return self._diagram.walk()
        if self._is_fixed or self._numbers is None:
            return iter([spell(self.state)])
        return (spell(self._region.whole(int(number))) for number in self._numbers)

    def holds(self, state: int) -> bool | None:
        """None if that is not known."""
        if self._is_fixed or state == self.state or (state ^ self.state) & ~self._region.mask:
            return state == self.state
        if self._diagram and (known := self._diagram.holds(state)) is not None:
            return known
        if self._numbers is None:
            return None
        number = self._region.number(state)
        return bool(self._numbers.take(self._numbers.searchsorted(number), mode="clip") == number)

    def __contains__(self, state: str) -> bool:
        return contains(self.network.space, self.holds, state)

    @cached_property
    def pattern(self) -> str:
        space, varying = self.network.space, self._varying
        levels = zip(space.spell(self.state), space.bits, strict=True)
        return "".join(VARIES if any(varying >> b & 1 for b in bits) else d for d, bits in levels)

    @property
    def phenotype(self) -> Mapping[str, str]:
        return {out.name: fate for out, fate in zip(self.network.outputs, self.fates, strict=True)}

    @cached_property
    def activity(self) -> Mapping[str, Estimate] | None:
        explorer, space = self.explorer, self.network.space
        wanted = [bits[0] for bits in space.bits if self._varying >> bits[0] & 1]
        shares: dict[int, Estimate] = {}
        if wanted:
            solved = solved_activity(self._region, self._numbers, wanted, self._limit)
            shares = {bit: Estimate.exactly(share) for bit, share in solved.items()}
        if len(shares) < len(wanted):
            given = self.state, explorer.options.seed, explorer.limit
            try:
                estimates = sampled_activity(explorer.runner, *given)
            except KernelsUnusableError:
                return None
            shares = {bit: estimates[bit] for bit in wanted} | shares
        return {
            node: shares.get(bits[0]) or Estimate.exactly(float(self.state >> bits[0] & 1))
            for node, bits in zip(space.nodes, space.bits, strict=True)
        }

    @property
    def _is_fixed(self) -> bool:
        return self.core_size == 1

    @property
    def _limit(self) -> int:
        return max(self.explorer.limit, self.core_size or 0)

    @cached_property
    def _region(self) -> Region:
        return self.explorer.regions.around(self.state)

    @cached_property
    def _diagram(self) -> StateSet | None:
        if self._is_fixed or self._region.grid.size <= 4 * self._limit:
            return None
        return self.explorer.as_diagram(self.state)

    @cached_property
    def _numbers(self) -> Numbers | None:
        if self._diagram:
            length = self._diagram.length
            if length > self._limit if length else self.core_size is None:
                return None
        return self._region.closure(self._limit)

    @cached_property
    def _varying(self) -> int:
        """Where nothing more can be proved, all bits that might vary."""
        if self._is_fixed:
            return 0
        if self._diagram and self._diagram.proved:
            return self._diagram.varying
        if self._numbers is None:
            return self._diagram.varying if self._diagram else self._region.mask
        region, size = self._region, len(self._numbers)
        columns = zip(region.bits, region.grid.columns(self._numbers), strict=True)
        return sum(1 << bit for bit, column in columns if 0 < column.bit_count() < size)


def contains(space: StateSpace, holds: Callable[[int], bool | None], state: str) -> bool:
    """`holds` takes the bits of a state. Text that is no state is in no attractor."""
    if not (isinstance(state, str) and len(state) == len(space) and state.isdecimal()):
        return False
    if space.spell(bits := space.encode(state)) != state:
        return False
    if (known := holds(bits)) is None:
        raise TooLargeError("this attractor is too large to tell which states it holds")
    return known
