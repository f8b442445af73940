"""Asynchronous runs in continuous time, where the nodes that would change race at their rates.

This is Gillespie's direct method, with the rates sorted into groups (Slepoy, Thompson and
Plimpton, J. Chem. Phys. 128, 205101, 2008). A group is a queue whose members are drawn at its
highest rate, and a slower member then passes with the ratio of the two. As in `walks`, only the
readers of a changed node are looked at, and a member that no longer belongs leaves when it is
drawn. Neither kind of idle draw alters the course of a run.

The total rate is summed afresh from the lengths of the queues, so no rounding builds up, however
far the rates lie apart.
"""

from __future__ import annotations

from math import inf, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.base.encodings import Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, uint32
from boolmodels.engines.kernels.walks import (
    BETWEEN_LOOKS,
    EITHER,
    GOING,
    HOME,
    OFF,
    ON,
    Flags,
    Homes,
    Indices,
    Rules,
    Walker,
    conclude,
    is_home,
    load,
    move_to,
    next_random,
    store,
    toggle,
    value_at,
    would_change,
)

Floats = NDArray[np.float64]

DEPENDS = 0xFFFF
"""In `Pace.groups`: the rate depends on the state."""


class Pace(NamedTuple):
    bounds: Floats
    """The highest rate of each group. Group 0 stands for no change, and 1 is the largest."""
    groups: NDArray[np.uint16]
    """Beside `Rules.moves`."""
    first_case: Indices
    """For the rise and then the fall of each node."""
    cases: Indices
    """Rows of a condition's place, its first choice, and a group. The first that holds applies."""
    shares: Floats
    """The rate of each case, over its group's bound."""


class Queues(NamedTuple):
    """One thread's memory. From group 1 on, each has room for all nodes and one more."""

    members: Indices
    queued: Flags
    """By group and node."""
    counts: Indices


class Watch(NamedTuple):
    """The tables that a time course observes."""

    first_reader: Indices
    readers: Indices
    """For each node, the tables that read it."""
    tables: Indices
    """Rows of a place, its first choice, and what it adds to the number of the combination."""


class Log(NamedTuple):
    """One thread's counts."""

    holds: Flags
    """For each table, whether it is on in the run at hand."""
    changes: NDArray[np.int64]
    """By time, since the one before: of the runs with each table on, then in each combination."""


@subroutine
def _uniform(random: Any) -> Any:
    """Strictly between 0 and 1."""
    return (int64(random >> np.uint64(13)) + 0.5) * 2.0**-51


@subroutine
def _case(rules: Rules, pace: Pace, walker: Walker, node: Any) -> Any:
    case = pace.first_case[uint32(2 * node + (walker.rows[node] & 1))]
    while value_at(rules, walker.values, pace.cases[case, 0], pace.cases[case, 1]) != ON:
        case = uint32(case + 1)
    return case


@subroutine
def _join(
    rules: Rules, pace: Pace, walker: Walker, queues: Queues, node: Any, row: Any, count: Any
) -> Any:
    """`count` is that of group 1, and is returned: in a register it makes runs twice as fast."""
    group = uint32(pace.groups[row])
    if group == DEPENDS:
        group = pace.cases[_case(rules, pace, walker, node), 2]
    if group <= 1:
        joins = uint32(group & ~queues.queued[node] & 1)
        queues.members[count] = node
        queues.queued[node] |= joins
        return uint32(count + joins)
    first = uint32((group - 1) * len(walker.queue))
    queues.members[uint32(first + queues.counts[group])] = node
    queues.counts[group] += 1 - queues.queued[uint32(first + node)]
    queues.queued[uint32(first + node)] = 1
    return count


@subroutine
def line_up(rules: Rules, pace: Pace, walker: Walker, queues: Queues, state: Words) -> None:
    move_to(rules, walker, state)
    for at in range(len(queues.queued)):
        queues.queued[at] = 0
    for group in range(len(queues.counts)):
        queues.counts[group] = 0
    count = uint32(0)
    for node in range(len(walker.rows)):
        count = _join(rules, pace, walker, queues, uint32(node), walker.rows[node], count)
    queues.counts[1] = count


@subroutine
def total_rate(pace: Pace, queues: Queues) -> Any:
    total = 0.0
    for group in range(1, len(pace.bounds)):
        total += queues.counts[uint32(group)] * pace.bounds[uint32(group)]
    return total


@subroutine
def waiting_time(random: Any, total: Any) -> Any:
    return -log(_uniform(random)) / total


@subroutine
def winner(
    rules: Rules, pace: Pace, walker: Walker, queues: Queues, random: Any, total: Any
) -> Any:
    """The node that changes next, or -1 if the draw is idle."""
    group, position = 1, _uniform(random) * queues.counts[1]
    if len(pace.bounds) > 2:
        drawn, passed, before = _uniform(random) * total, 0.0, 0.0
        for earlier in range(1, len(pace.bounds) - 1):
            passed += queues.counts[uint32(earlier)] * pace.bounds[uint32(earlier)]
            group += drawn >= passed
            before = passed if drawn >= passed else before
        position = (drawn - before) / pace.bounds[uint32(group)]
    own = uint32(group)
    first, last = uint32((group - 1) * len(walker.queue)), int64(queues.counts[own]) - 1
    place = min(int64(position), last)
    node = queues.members[uint32(first + place)]
    row = walker.rows[node]
    case, belongs = pace.first_case[uint32(2 * node + (row & 1))], pace.groups[row] == own
    if pace.groups[row] == DEPENDS:
        case = _case(rules, pace, walker, node)
        belongs = pace.cases[case, 2] == own
    if position - place > pace.shares[case] and belongs:
        return -1
    queues.members[uint32(first + place)] = queues.members[uint32(first + last)]
    queues.counts[own], queues.queued[uint32(first + node)] = last, 0
    return int64(node) if belongs and would_change(rules, walker, node) else -1


@subroutine
def change(rules: Rules, pace: Pace, walker: Walker, queues: Queues, node: Any) -> int:
    """Returns the work."""
    rows, count = walker.rows, uint32(queues.counts[1])
    toggle(walker.words, node)
    walker.values[node] ^= EITHER
    rows[node] ^= 1
    first, last = rules.first_link[node], rules.first_link[uint32(node + 1)]
    for link in range(first, last):
        reader = rules.links[link, 0]
        rows[reader] = row = uint32(rows[reader] ^ rules.links[link, 1])
        count = _join(rules, pace, walker, queues, reader, row, count)
    queues.counts[1] = count
    return int(8 + len(pace.bounds) + int64(last) - int64(first))


@kernel
def advance(
    rules: Rules,
    pace: Pace,
    walker: Walker,
    queues: Queues,
    states: Words,
    seeds: Words,
    homes: Homes,
    changes: int,
    free: Words,
    outcomes: Flags,
) -> int:
    """As `walks.advance`. The order of the changes needs no clock."""
    work = 0
    for run in range(len(states)):
        line_up(rules, pace, walker, queues, states[run])
        random, home, done, outcome = seeds[run], homes.of_run[run], 0, GOING
        while done < changes and outcome == GOING:
            total = total_rate(pace, queues)
            if not total:
                break
            random = next_random(random)
            node = winner(rules, pace, walker, queues, random, total)
            if node >= 0:
                work += change(rules, pace, walker, queues, uint32(node))
                done += 1
                if home >= 0 and done % BETWEEN_LOOKS == 0 and is_home(walker.words, homes, home):
                    outcome = HOME
        store(walker, states[run])
        if home >= 0 and is_home(walker.words, homes, home):
            outcome = HOME
        else:
            outcome, followed = conclude(rules, walker, load(rules, walker, states[run]), free[run])
            work += followed
        seeds[run], outcomes[run] = random, outcome
        work += len(walker.rows)
    return work


@kernel
def meet(
    rules: Rules,
    pace: Pace,
    walker: Walker,
    queues: Queues,
    states: Words,
    seeds: Words,
    place: int,
    first_choice: int,
    changes: int,
    free: Words,
    met: Flags,
    trail: NDArray[np.int64],
) -> int:
    """As `advance`, but a run stops as soon as the table with this place and first choice holds."""
    work = 0
    for run in range(len(states)):
        line_up(rules, pace, walker, queues, states[run])
        random, done = seeds[run], 0
        is_met = value_at(rules, walker.values, place, first_choice) == ON
        while done < changes and not is_met:
            total = total_rate(pace, queues)
            if not total:
                break
            random = next_random(random)
            node = winner(rules, pace, walker, queues, random, total)
            if node >= 0:
                work += 2 + change(rules, pace, walker, queues, uint32(node))
                if len(trail):
                    trail[done] = node
                done += 1
                is_met = value_at(rules, walker.values, place, first_choice) == ON
        store(walker, states[run])
        if not is_met:
            work += conclude(rules, walker, load(rules, walker, states[run]), free[run])[1]
        seeds[run], met[run] = random, is_met
        work += len(walker.rows)
    return work


@kernel
def wander(
    rules: Rules,
    pace: Pace,
    walker: Walker,
    queues: Queues,
    states: Words,
    seeds: Words,
    spans: Floats,
    turns: int,
    times: Floats,
) -> int:
    """Let each run go on for its span of time, which is shortened if that takes too many turns.

    A run that stopped at a certain turn would be found too often in short-lived states. So after
    `turns` it is given as much time again, and only then cut off. If `times` has room for them,
    it gets by run and node the time spent on, and the number of changes.
    """
    work = 0
    for run in range(len(states)):
        line_up(rules, pace, walker, queues, states[run])
        random, span, clock, own = seeds[run], spans[run], 0.0, times[run]
        for turn in range(4 * turns):
            if turn == turns:
                span = min(span, 2 * clock)
            total = total_rate(pace, queues)
            random = next_random(random)
            clock = clock + waiting_time(random, total) if total else span
            if clock >= span:
                clock = span
                break
            random = next_random(random)
            node = winner(rules, pace, walker, queues, random, total)
            if node >= 0:
                if len(own):
                    own[node, 0] += clock if walker.values[node] == ON else -clock
                    own[node, 1] += 1
                work += 2 + change(rules, pace, walker, queues, uint32(node))
        for node in range(len(own)):
            own[node, 0] += clock * (walker.values[node] == ON)
        store(walker, states[run])
        seeds[run], spans[run] = random, clock
        work += len(walker.rows)
    return work


@subroutine
def _first_from(times: Floats, clock: Any) -> Any:
    """The first of the rising times that is not before the clock, or one beyond the last."""
    first, length = 0, len(times)
    while length:
        half = length >> 1
        first += (length - half) * (times[uint32(first + half)] < clock)
        length = half
    return uint32(first)


@subroutine
def _count(log: Log, row: Any, combination: Any, sign: Any) -> None:
    for table in range(len(log.holds)):
        log.changes[row, uint32(table)] += sign * int64(log.holds[uint32(table)])
    log.changes[row, uint32(len(log.holds) + combination)] += sign


@subroutine
def _holds(rules: Rules, walker: Walker, watch: Watch, table: Any) -> Any:
    return value_at(rules, walker.values, watch.tables[table, 0], watch.tables[table, 1]) - OFF


@kernel
def record(
    rules: Rules,
    pace: Pace,
    walker: Walker,
    queues: Queues,
    watch: Watch,
    log: Log,
    times: Floats,
    states: Words,
    seeds: Words,
    clocks: Floats,
    turns: int,
) -> int:
    """Take each run from its clock to the last of the times, and log it at all the others.

    A run that gets there has its clock set to infinity. One whose turns run out first leaves the
    log, until a later call takes it further. The cost does not grow with the number of times.
    """
    work, end, logged, tables = 0, times[len(times) - 1], times[: len(times) - 1], len(log.holds)
    for run in range(len(states)):
        line_up(rules, pace, walker, queues, states[run])
        random, clock, combination = seeds[run], clocks[run], 0
        for table in range(tables):
            log.holds[table] = _holds(rules, walker, watch, uint32(table))
            combination += int64(log.holds[table]) * int64(watch.tables[table, 2])
        _count(log, _first_from(logged, clock), combination, 1)
        for _ in range(turns):
            total = total_rate(pace, queues)
            random = next_random(random)
            clock = clock + waiting_time(random, total) if total else inf
            if clock > end:
                clock = inf
                break
            random = next_random(random)
            won = winner(rules, pace, walker, queues, random, total)
            if won < 0:
                continue
            node = uint32(won)
            work += change(rules, pace, walker, queues, node)
            for reader in range(watch.first_reader[node], watch.first_reader[uint32(node + 1)]):
                own = watch.readers[reader]
                step = _holds(rules, walker, watch, own) - int64(log.holds[own])
                if step:
                    row = _first_from(logged, clock)
                    log.holds[own] ^= 1
                    log.changes[row, own] += step
                    log.changes[row, uint32(tables + combination)] -= 1
                    combination += step * int64(watch.tables[own, 2])
                    log.changes[row, uint32(tables + combination)] += 1
        if clock < inf:
            _count(log, _first_from(logged, clock), combination, -1)
        store(walker, states[run])
        seeds[run], clocks[run] = random, clock
        work += len(walker.rows) + tables
    return work
