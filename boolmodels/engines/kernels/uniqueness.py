"""Proves that a trap space holds just one attractor, by leading all its states to a single one.

Any order of updates can happen, so we may choose it. A subspace stands for where all states have
got to. A node that is still open in it is closed if its rule is decided there, or if holding it
at one value, and closing the others, decides its rule for the opposite value: a negative loop.
Once all nodes are closed, every state reaches that one, so every attractor holds it.

A failure proves nothing.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from boolmodels.engines.base.encodings import Words
from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.walks import (
    EITHER,
    OFF,
    ON,
    Flags,
    Rules,
    Walker,
    below,
    enclose,
    is_set,
    next_random,
    target,
    toggle,
)

_SHAKES = 4  # in a row that close nothing, before an attempt is given up


@subroutine
def _close(rules: Rules, walker: Walker, node: Any, value: Any, top: int) -> int:
    """Sets a node, and closes all that this decides. They join the trail, whose length is `top`."""
    values, trail = walker.values, walker.trail
    values[node], trail[top] = value, node
    done, top = top, top + 1
    while done < top:
        source = trail[done]
        done += 1
        for link in range(rules.first_link[source], rules.first_link[source + 1]):
            reader = rules.links[link, 0]
            if values[reader] == EITHER:
                values[reader], trail[top] = target(rules, values, reader), reader
                top += values[reader] != EITHER
    return top


@subroutine
def _reopen(walker: Walker, first: int, last: int) -> None:
    for at in range(first, last):
        walker.values[walker.trail[at]] = EITHER


@subroutine
def _reach(rules: Rules, walker: Walker, node: Any, value: Any, nested: int) -> tuple[bool, int]:
    """Whether the states in which an open node lacks a value can give it that; and the work.

    On the way, each of the first `nested` nodes of the order may be closed in the same manner.
    """
    values = walker.values
    top = work = _close(rules, walker, node, EITHER ^ value, 0)
    for turn in range(2 * nested):
        other, wanted = walker.order[turn >> 1], OFF + (turn & 1)
        if values[other] == EITHER:
            if target(rules, values, node) != EITHER:
                break
            end = _close(rules, walker, other, EITHER ^ wanted, top)
            is_reached = target(rules, values, other) == wanted
            _reopen(walker, top, end)
            work += end - top
            if is_reached:
                top = _close(rules, walker, other, wanted, top)
    is_reached = target(rules, values, node) == value
    _reopen(walker, 0, top)
    return is_reached, work


@subroutine
def _attempt(rules: Rules, walker: Walker, count: int, random: Any, deep: bool) -> tuple[bool, int]:
    """The first `count` nodes of the order are the open ones."""
    values, order = walker.values, walker.order
    for at in range(count):
        node = order[at]
        if values[node] == EITHER and target(rules, values, node) != EITHER:
            _close(rules, walker, node, target(rules, values, node), 0)
    work, shakes, still_open = count, 0, count + 1
    while True:
        before, still_open = still_open, 0
        for at in range(count):  # the open ones to the front, shuffled
            node = order[at]
            if values[node] == EITHER:
                random = next_random(random)
                place = below(random, still_open + 1)
                order[at] = order[still_open]
                order[still_open] = order[place]
                order[place] = node
                still_open += 1
        shakes = shakes + 1 if still_open == before else 0
        if not still_open or shakes > (_SHAKES if still_open < count else deep):
            return not still_open, work
        if shakes:  # closed nodes move alike in all states, and may then decide others
            for _ in range(4 * (count - still_open)):
                random = next_random(random)
                node = order[still_open + below(random, count - still_open)]
                if target(rules, values, node) == EITHER ^ values[node]:
                    _close(rules, walker, node, EITHER ^ values[node], 0)
            work += 4 * (count - still_open)
        nested = still_open if deep and shakes & 1 else 0
        for at in range(still_open):
            node = order[at]
            random = next_random(random)
            value = OFF + below(random, 2)
            for _ in range(2):
                if values[node] == EITHER:
                    is_reached, tried = _reach(rules, walker, node, value, nested)
                    work += tried
                    if is_reached:
                        _close(rules, walker, node, value, 0)
                        nested = 0
                value ^= EITHER


@kernel
def prove_unique(
    rules: Rules, walker: Walker, states: Words, free: Words, attempts: int, proved: Flags
) -> int:
    """Each row is a trap space. Where it is `proved`, it becomes a state of its only attractor,
    and the smallest trap space around that. Returns the work."""
    values, nodes, work = walker.values, len(walker.rows), 0
    for row in range(len(states)):
        random = np.uint64(attempts)
        for attempt in range(attempts):
            count = 0
            for node in range(nodes):
                walker.order[count] = node
                is_free = is_set(free[row], node)
                values[node] = EITHER if is_free else OFF + is_set(states[row], node)
                count += is_free
            random = next_random(random ^ random >> np.uint64(29))
            proved[row], tried = _attempt(rules, walker, count, random, attempt % 4 == 3)
            work += 12 * tried + nodes
            if proved[row]:
                break
        if proved[row]:
            moving = 0
            for word in range(states.shape[1]):
                states[row, word] = free[row, word] = 0
            for node in range(nodes):
                if values[node] == ON:
                    toggle(states[row], node)
                walker.trail[moving] = node
                moving += target(rules, values, np.uint32(node)) != values[node]
            work += enclose(rules, values, walker.trail, moving, free[row])
    for node in range(nodes):
        values[node] = OFF + is_set(walker.words, node)
    return work
