"""The states of one asynchronous attractor, given one of them.

They are listed where their trap space is small, and otherwise held as a decision diagram. Either
way is tried when the other fails. Nothing is worked out before it is asked for, and what cannot be
is None.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget, GaveUp
from boolmodels.engines.base.encodings import Numbers, mask_of, set_bits
from boolmodels.engines.base.outputs import (
    UNDECIDED,
    Codes,
    codes_of,
    fates_of,
    output_codes,
    whole_state,
)
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.subspaces import Logic, Subspace
from boolmodels.engines.search.biased_walks import sweeps
from boolmodels.engines.search.members import Members, members_by_diagrams, members_by_tables
from boolmodels.engines.search.regions import Region, Regions
from boolmodels.errors import TooLargeError
from boolmodels.results.options import silent
from boolmodels.results.phenotypes import Fates

Shared = dict[tuple[tuple[int, Decision], ...], list[Members | None]]


class Explorer:
    """What the attractors of one network share."""

    def __init__(self, network: Network, logic: Logic | None = None) -> None:
        self.network = network
        self.limit = tuning.MOST_LISTED
        """An attractor of more states is not listed, unless its part in the core has been."""
        self.members: Shared = {}
        """By the rules of the free nodes, which many combinations of inputs have in common."""
        self._given = logic

    def expect(self, cyclic: int, share: float = 1.0) -> None:
        """The more attractors a report may ask about, the less work each gets."""
        each = int(8 * tuning.MOST_LISTED * share / min(cyclic + 1, 100))
        self.limit = max(min(each, tuning.MOST_LISTED), tuning.FEWEST_LISTED)
        if self.network.space.size <= tuning.ALWAYS_LISTED:
            self.limit = tuning.ALWAYS_LISTED

    def attractor(self, core: FeedbackCore, state: int, codes: Codes, size: int | None) -> StateSet:
        """Of an analysis, from a state of its core, its phenotype, and its size there if known."""
        whole, fates = (
            whole_state(self.network, core, state),
            fates_of(self.network, codes.tolist()),
        )
        return StateSet(self.network, whole, self._effort, self, _Known(core, fates, size))

    def codes(
        self,
        core: FeedbackCore,
        columns: Callable[[], Sequence[int]],
        sizes: NDArray[Any],
        budget: Budget,
    ) -> Codes:
        """All decided, for attractors of the core whose states follow each other in the columns."""
        network = self.network
        if not network.outputs:
            return np.zeros((len(sizes), 0), dtype=np.uint8)
        own, firsts = columns(), sizes.cumsum() - sizes
        codes = output_codes(network, core, own, sizes)
        for at in np.flatnonzero((codes == UNDECIDED).any(axis=1)):
            state = mask_of(bit for bit, column in enumerate(own) if column >> int(firsts[at]) & 1)
            codes[at] = self.decided(whole_state(network, core, state), codes[at], budget)
        return codes

    def decided(self, state: int, codes: Codes, budget: Budget) -> Codes:
        """The codes of the outputs in the attractor that holds a state, with none `UNDECIDED`."""
        if self.has_logic:
            states = StateSet(self.network, state, self._effort, self)
            budget.spend(tuning.DECIDING_NODE_WORK * len(self.network))
            is_proved = states.proved
            budget.spend(tuning.MOVES_PER_NODE * states.work)
            if is_proved:
                return np.array(codes_of(states.fates), dtype=np.uint8)
        output = self.network.outputs[codes.tolist().index(UNDECIDED)]
        raise TooLargeError(f"whether `{output.name}` oscillates could not be decided")

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.network)

    @cached_property
    def logic(self) -> Logic:
        return self._given or Logic(self.network)

    @cached_property
    def has_logic(self) -> bool:
        """False if rules or outputs are too intricate for diagrams."""
        with suppress(TooLargeError):
            return len(self.logic.outputs) == len(self.network.outputs)
        return False

    @property
    def _effort(self) -> float:
        return min(max(self.limit / tuning.MOST_LISTED / 2, 0.02), 0.5)


class _Known(NamedTuple):
    """What an analysis has found out already."""

    core: FeedbackCore
    fates: Fates
    core_size: int | None


class StateSet:
    """Two are equal if they are known to be the same. Only those of an analysis are ever listed."""

    def __init__(
        self,
        network: Network,
        state: int,
        effort: float = 1.0,
        explorer: Explorer | None = None,
        known: _Known | None = None,
    ) -> None:
        self.network, self.state, self.effort = network, state, effort
        self.explorer = explorer or Explorer(network)
        self.work = 0
        """What the search for its diagram has taken so far."""
        self._known = known
        self._is_fixed = bool(known and known.core_size == 1)

    @cached_property
    def space(self) -> Subspace:
        """The smallest trap space around it. Other attractors may lie there too."""
        return self.explorer.logic.trap_space(self.state)

    @cached_property
    def region(self) -> Region:
        """A trap space around it that is found without diagrams."""
        return self.explorer.regions.around(self.state)

    @property
    def limit(self) -> int:
        """Of the states that may be listed."""
        return max(self.explorer.limit, self._known.core_size or 0) if self._known else 0

    @cached_property
    def numbers(self) -> Numbers | None:
        """Its states on the grid of the region, if they can be listed."""
        if not self._known:
            return None
        if not self._is_small and self.explorer.has_logic:
            members = self._members
            if members.size > self.limit if members else self._known.core_size is None:
                return None
        return self.region.closure(self.limit)

    @property
    def length(self) -> int | None:
        """The number of its states, unless they are too intricate to count."""
        if self._is_fixed:
            return 1
        if self._diagram:
            return self._diagram.size
        return None if self.numbers is None else len(self.numbers)

    def holds(self, state: int) -> bool | None:
        """None if that is not known."""
        if self._is_fixed or state == self.state:
            return state == self.state
        if (state ^ self.state) & ~(self.region.mask if self._known else self.space.free):
            return False
        if not self._is_listed and self._has_logic and not self.space.holds(state):
            return False
        if self._diagram:
            return self._diagram.decision.holds(state)
        if (numbers := self.numbers) is None:
            return None
        number = self.region.number(state)
        return bool(numbers.take(numbers.searchsorted(number), mode="clip") == number)

    def holds_with_core(self, state: int) -> bool | None:
        """The same for a state whose part in the core is known to belong to it."""
        assert self._known
        core = self._known.core
        return state == whole_state(self.network, core, core.project(state)) or self.holds(state)

    def bits(self) -> Iterator[int]:
        if not self._is_fixed and (members := self._diagram):
            values = self.space.values
            return (values | state for state in members.decision.states(members.order))
        if self._is_fixed or self.numbers is None:
            return iter([self.state])
        return (self.region.whole(int(number)) for number in self.numbers)

    def walk(self) -> Iterator[str]:
        return map(self.network.space.spell, self.bits())

    def __contains__(self, state: str) -> bool:
        """Text that is no state is in no attractor."""
        space = self.network.space
        if not (isinstance(state, str) and len(state) == len(space) and state.isdecimal()):
            return False
        if space.spell(bits := space.encode(state)) != state:
            return False
        if (known := self.holds(bits)) is None:
            raise TooLargeError("this attractor is too large to tell which states it holds")
        return known

    @property
    def proved(self) -> bool:
        """Whether all that is said to vary has been shown to. What is said not to, never does."""
        return self._is_fixed or self._is_listed or self._is_shown or self.numbers is not None

    @cached_property
    def varying(self) -> int:
        """The mask of the bits that change. Where that cannot be proved, of all that might."""
        if self._is_fixed:
            return 0
        if (self._is_listed or not self._is_shown) and self.numbers is not None:
            region, size = self.region, len(self.numbers)
            columns = zip(region.bits, region.grid.columns(self.numbers), strict=True)
            return mask_of(bit for bit, column in columns if 0 < column.bit_count() < size)
        if not self._has_logic:
            return self.region.mask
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
        if self._known:
            return self._known.fates
        return self.explorer.logic.fates(self.space, self._constant)

    @property
    def phenotype(self) -> Mapping[str, str]:
        return dict(zip((out.name for out in self.network.outputs), self.fates, strict=True))

    def __hash__(self) -> int:
        return hash(self.space)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateSet) or self.space != other.space:
            return False
        return bool(self.holds(other.state))

    @property
    def _has_logic(self) -> bool:
        return not self._known or self.explorer.has_logic

    @property
    def _is_small(self) -> bool:
        return bool(self._known) and self.region.grid.size <= 4 * self.limit

    @property
    def _is_listed(self) -> bool:
        """Whether the list comes first, and there is one."""
        return self._is_small and self.numbers is not None

    @property
    def _diagram(self) -> Members | None:
        return self._members if not self._is_listed and self._has_logic else None

    @property
    def _is_shown(self) -> bool:
        """Whether random runs or a diagram have settled what varies."""
        if not self._has_logic:
            return False
        return self._is_counted or not self._unmoved or self._members is not None

    @cached_property
    def _rules(self) -> dict[int, Decision]:
        return {
            n: self.explorer.logic.rules[n].given(*self.space) for n in set_bits(self.space.free)
        }

    @cached_property
    def _tests(self) -> list[Decision]:
        """The nodes and outputs that vary in the trap space, and so may in the attractor."""
        outputs = (
            t.given(*self.space) for thresholds in self.explorer.logic.outputs for t in thresholds
        )
        return [*map(_is_on, self._rules), *(test for test in outputs if test.tests)]

    @property
    def _constant(self) -> Mapping[Decision, bool]:
        if (self._is_counted or self._unmoved) and self._members:
            return self._members.constant
        return {}

    @property
    def _is_counted(self) -> bool:
        """Whether its diagram is at hand, without a search."""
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
        known = self.explorer.members.setdefault(
            (*self._rules.items(), *enumerate(self._tests)), []
        )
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
                    return members_by_diagrams(self.explorer.logic.network, *given, budget)
                finally:
                    self.work += budget.spent
        return None


def _is_on(node: int) -> Decision:
    return Decision(((node, 0, 1),), 2)
