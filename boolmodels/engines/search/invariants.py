"""Proves that no run meets a target, or finds one that does, without listing what is reached.

This is property-directed reachability (Bradley 2011; Eén, Mishchenko and Brayton 2011). Frame k is
a list of patterns that no run shows within k steps. A pattern that would lead to the target is
ruled out of a frame if no step enters it from the frame before; otherwise the pattern before that
step is taken up. Once two frames agree, no step ever leaves them, and they hold no target.

It learns only what bears on the target, such as "these three nodes are never on together". So it
succeeds where the states reached are too intricate for a diagram.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import mask_of, set_bits
from boolmodels.engines.base.starts import Starts
from boolmodels.engines.logic.decisions import Decision
from boolmodels.engines.logic.sat import Formula
from boolmodels.engines.logic.subspaces import Logic
from boolmodels.engines.search.paths import Route


class Pattern(NamedTuple):
    """The states that have `values` within the `mask`."""

    mask: int
    values: int

    def only(self, mask: int) -> Pattern:
        return Pattern(mask, self.values & mask)


class _Entry(NamedTuple):
    """A step into a pattern: from this state, by a change of this bit."""

    state: int
    bit: int


class _Lead(NamedTuple):
    """A pattern from all of whose states a change of `bit` goes on toward the target."""

    pattern: Pattern
    bit: int = -1
    later: _Lead | None = None


class Frames:
    """The search, from the start of a network. What it proves of one target, it keeps."""

    def __init__(self, logic: Logic, budget: Budget) -> None:
        self._rules, self._budget = logic.rules, budget
        self._is_synchronous = logic.network.update == "synchronous"
        self._formula = formula = Formula(budget)
        self._now = [formula.variable() for _ in logic.rules]
        self._wanted = [formula.variable() for _ in logic.rules]
        self._bit = {v: bit for own in (self._now, self._wanted) for bit, v in enumerate(own)}
        for wanted, rule in zip(self._wanted, logic.rules, strict=True):
            formula.equate(wanted, rule, self._now)
        for lower, upper in logic.steps:
            formula.require((self._now[lower], -self._now[upper]))
        self._switches = [formula.variable()]
        """Assuming one confines a state to its frame. Frame 0 is the start."""
        start = Starts(logic.network).holds(self._now, formula.algebra)
        formula.require((-self._switches[0], start))
        self._excluded: list[list[Pattern]] = [[]]
        """Each pattern stands in the last frame that it is ruled out of."""

    def path(self, target: Decision | Pattern) -> Route | None:
        """None if there is none. It may meet the target before its end. Raises `GaveUp`."""
        formula = self._formula
        if isinstance(target, Pattern):
            met = _literals(target, self._now)
        else:
            met = [formula.variable()]
            formula.equate(met[0], target, self._now)
        while formula.solution((), met) is not None:
            last = len(self._switches) - 1
            while (state := formula.solution(self._now, [self._switches[last], *met])) is not None:
                mask = target.mask if isinstance(target, Pattern) else target.reasons(state)
                if path := self._rule_out(Pattern(mask, state & mask), last):
                    return path
            self._add_frame()
        return None

    def _add_frame(self) -> None:
        """If two frames then agree, what they rule out is ruled out for good."""
        switch = self._formula.variable()
        self._formula.require((-self._switches[-1], switch))
        self._switches.append(switch)
        self._excluded.append([])
        for frame in range(1, len(self._switches) - 1):
            for pattern in list(self._excluded[frame]):
                if pattern in self._excluded[frame] and self._is_closed(pattern, frame + 1):
                    self._exclude(pattern, frame + 1)
            if not self._excluded[frame]:
                self._formula.require([self._switches[frame]])
                del self._switches[frame:], self._excluded[frame:]
                return

    def _rule_out(self, pattern: Pattern, last: int) -> Route | None:
        order = count(0, -1)
        pending = [(last, next(order), _Lead(pattern))]
        while pending:
            frame, _, lead = heappop(pending)
            pattern = lead.pattern
            if (state := self._state_in(pattern, 0)) is not None:
                return self._followed(state, lead)
            if self._state_in(pattern, frame) is not None:
                found = self._closed_part(pattern, frame)
                if isinstance(found, _Entry):
                    earlier = _Lead(self._before(pattern, found), found.bit, lead)
                    heappush(pending, (frame, next(order), lead))
                    heappush(pending, (frame - 1, next(order), earlier))
                    continue
                found = self._widened(found, frame)
                while frame < last and self._is_closed(found, frame + 1):
                    frame += 1
                self._exclude(found, frame)
            if frame < last:  # this finds paths that are far longer than there are frames
                heappush(pending, (frame + 1, next(order), lead))
        return None

    def _state_in(self, pattern: Pattern, frame: int) -> int | None:
        assumed = [self._switches[frame], *_literals(pattern, self._now)]
        return self._formula.solution(self._now if not frame else (), assumed)

    def _entry(self, pattern: Pattern, bit: int, frame: int) -> int | None:
        """A state of the frame before, from which a change of this bit enters the pattern."""
        sign = 1 if pattern.values >> bit & 1 else -1
        after = self._wanted if self._is_synchronous else self._now
        others = _literals(pattern.only(pattern.mask ^ 1 << bit), after)
        change = -sign * self._now[bit], sign * self._wanted[bit]
        return self._formula.solution(self._now, [self._switches[frame - 1], *change, *others])

    def _is_closed(self, pattern: Pattern, frame: int) -> bool:
        return all(self._entry(pattern, bit, frame) is None for bit in set_bits(pattern.mask))

    def _closed_part(self, pattern: Pattern, frame: int) -> Pattern | _Entry:
        """Some of its bits, which the start does not show and no step enters. Or a step that does.

        It begins with the bits that set it apart from the start, and adds what bars their change.
        """
        if (state := self._state_in(pattern, 0)) is not None:
            return _Entry(state, -1)
        needed, done = self._blamed(), 0
        while left := needed & ~done:
            bit = left.bit_length() - 1
            if (state := self._entry(pattern, bit, frame)) is not None:
                return _Entry(state, bit)
            needed, done = needed | self._blamed(), done | 1 << bit
        return pattern.only(needed)

    def _blamed(self) -> int:
        blamed = {self._bit.get(abs(literal), -1) for literal in self._formula.conflict()}
        return mask_of(blamed - {-1})

    def _widened(self, pattern: Pattern, frame: int) -> Pattern:
        for bit in set_bits(pattern.mask):
            if pattern.mask >> bit & 1:
                wider = self._closed_part(pattern.only(pattern.mask ^ 1 << bit), frame)
                pattern = wider if isinstance(wider, Pattern) else pattern
        return pattern

    def _exclude(self, pattern: Pattern, frame: int) -> None:
        literals = _literals(pattern, self._now)
        self._formula.require([-self._switches[frame], *(-literal for literal in literals)])
        mask, values = pattern
        for own in self._excluded[1 : frame + 1]:
            own[:] = [o for o in own if mask & ~o.mask or o.values & mask != values]
        self._excluded[frame].append(pattern)
        self._budget.spend(sum(map(len, self._excluded)) // 4)

    def _before(self, pattern: Pattern, entry: _Entry) -> Pattern:
        """All states that enter the pattern for the same reasons."""
        mask = 0 if self._is_synchronous else pattern.mask
        for bit in set_bits(pattern.mask) if self._is_synchronous else [entry.bit]:
            mask |= self._rules[bit].reasons(entry.state)
        return Pattern(mask, entry.state & mask)

    def _followed(self, state: int, lead: _Lead) -> Route:
        changes = []
        while lead.later:
            changes.append(lead.bit)
            lead = lead.later
        return Route(state, len(changes), () if self._is_synchronous else changes)


def _literals(pattern: Pattern, variables: Sequence[int]) -> list[int]:
    values = pattern.values
    return [variables[b] if values >> b & 1 else -variables[b] for b in set_bits(pattern.mask)]
