"""Operations on binary decision diagrams with complement edges, one variable at a time.

An edge is twice the number of a node, plus one to negate it. Node 0 is false, so the edges 0 and 1
are false and true. A low edge is never negated, which makes the form unique.

The usual recursion mostly waits for memory. These go breadth first instead (Ochi, Yasuoka and
Yajima 1993), so that they can ask for it ahead. A *request* is an if-then-else of three edges, and
waits at its top variable. On the way down, the equal requests of a variable become one *task*,
which makes a request for each value of the variable. On the way up, each task becomes a node.

A node is looked up near its younger child (after Pastva and Henzinger 2023), so the table grows
without a new hash. Children are older than their parents, so two sweeps collect the garbage.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels.engines.kernels.jit import kernel, subroutine
from boolmodels.engines.kernels.simd import int64, prefetch

Edges = NDArray[np.uint32]
Words = NDArray[np.int64]

VARIABLE, LOW, HIGH, NEXT = range(4)
"""The fields of a node. NEXT leads to another one of the same bucket."""
SIZE, ROOM, TASKS, WAITING, COMPOSED = range(5)
"""The tally: the nodes that there are and may be, the tasks until a pause, the queued requests, and
the nodes that have been composed."""
OUT_OF_NODES, OUT_OF_TASKS, PAUSED = -1, -2, -3
"""Why an operation has stopped. After the first two, the queues and the cache must be emptied."""
WINDOW = 1 << 10
"""Buckets, over which the parents of one node are spread."""
BLOCK = 32
"""Requests or tasks whose waits for memory overlap. So many nodes may be made beyond ROOM."""

_AHEAD = 8
_PENDING = 1 << 31


class Tables(NamedTuple):
    nodes: Edges
    """Node 0 has the variable after the last."""
    buckets: Edges
    requests: Edges
    """Task t makes the requests 2 t and 2 t + 1. One that waits has three operands, and the next in
    its queue. Afterwards it has an edge, and last a task whose result is to be xored to that."""
    results: Edges
    """Of each task. Until the way up, its variable. Task 0 is none, and has the result 0."""
    slots: Edges
    """Of each task, in the cache."""
    cache: Edges
    """Three operands and their result or pending task. What is pushed out is merely done again."""
    queues: Words
    """For each variable, the last request that waits there, and from bit 32 on their number."""
    tally: Words


class Originals(NamedTuple):
    """Diagrams to be composed."""

    nodes: Edges
    done: Edges
    """A stamp and a result for each node. While it waits, the next node of its chain instead."""
    chains: Edges
    """For each variable, the first node that waits."""


@subroutine
def _field(nodes: Edges, edge: int, field: int) -> int:
    value: int = int64(nodes[np.uint64(2 * (edge & -2) + field)])
    return value


@subroutine
def _half(nodes: Edges, edge: int, variable: int, field: int) -> int:
    """The function with a variable off or on, if it tests none above that."""
    child = _field(nodes, edge, field) ^ edge & 1
    return child if _field(nodes, edge, VARIABLE) == variable else edge


@subroutine
def _row(rows: Edges, at: int) -> tuple[int, int, int, int]:
    a, b = int64(rows[np.uint64(4 * at)]), int64(rows[np.uint64(4 * at + 1)])
    return a, b, int64(rows[np.uint64(4 * at + 2)]), int64(rows[np.uint64(4 * at + 3)])


@subroutine
def _set_row(rows: Edges, at: int, a: int, b: int, c: int, d: int) -> None:
    rows[np.uint64(4 * at)], rows[np.uint64(4 * at + 1)] = a, b
    rows[np.uint64(4 * at + 2)], rows[np.uint64(4 * at + 3)] = c, d


@subroutine
def mixed(a: int, b: int, c: int) -> int:
    return a * 0x1E3779B97F4A7C15 + b * 0x42B2AE3D27D4EB4F + c * 0x165667B19E3779F9 >> 32


@subroutine
def _bucket(variable: int, low: int, high: int) -> int:
    """The same for a node and its negation."""
    return (max(low, high) >> 1) + (mixed(variable, low | 1, low ^ high) & WINDOW - 1)


@subroutine
def _node(tables: Tables, variable: int, low: int, high: int) -> int:
    if low == high:
        return low
    nodes, size, negated = tables.nodes, tables.tally[SIZE], low & 1
    low, high = low ^ negated, high ^ negated
    younger, bucket = max(low, high) | 1, np.uint64(_bucket(variable, low, high))
    first = int64(tables.buckets[bucket])
    edge: int = first
    while edge > younger:  # the rest of the bucket is too old
        its_variable, its_low, its_high, following = _row(nodes, edge >> 1)
        if not its_variable ^ variable | its_low ^ low | its_high ^ high:
            return edge | negated
        edge = following
    _set_row(nodes, size, variable, low, high, first)
    tables.buckets[bucket] = edge = 2 * size
    tables.tally[SIZE] = size + 1
    return int(edge | negated)


@subroutine
def _request(tables: Tables, at: int, a: int, b: int, c: int, last: int) -> int:
    """Answers `b if a else c` at once or queues it, and returns the variable at which it waits.

    With a `last` variable to forget, it is `a and b`, and is not negated.
    """
    nodes, queues, negated = tables.nodes, tables.queues, 0
    if last < 0:
        swap = (b ^ c) & -(a & 1)
        a, b, c = a & -2, b ^ swap, c ^ swap
        b = b ^ a ^ 1 if b ^ a < 2 else b
        c = c ^ a if c ^ a < 2 else c
        is_else = (a == 0) | (b == c)
        is_plain, answer = is_else | (b | c < 2), c if is_else else a ^ c
        negated = c & 1
        b, c = b ^ negated, c ^ negated
    else:
        a, b = max(a, b), 1 if a == b else min(a, b)
        is_false = (b == 0) | (a == b ^ 1) | (a == 0)
        is_plain = is_false | (b == 1) & (_field(nodes, a, VARIABLE) > last)
        answer = 0 if is_false else a
    variable = min(_field(nodes, a, VARIABLE), _field(nodes, b, VARIABLE))
    variable = min(variable, _field(nodes, c, VARIABLE))
    waits = int64(is_plain) - 1  # a mask, since a branch would often be mispredicted
    variable = variable & waits | queues.size - 1 & ~waits
    queue = queues[np.uint64(variable)]
    queues[np.uint64(variable)] = ((queue >> 32) + 1 << 32 | at) & waits
    tables.tally[WAITING] -= waits
    _set_row(tables.requests, at, a & waits | answer & ~waits, b, c | negated, queue)
    return int(variable)


@subroutine
def _answer(tables: Tables, at: int) -> int:
    edge, _, _, task = _row(tables.requests, at)
    return int(edge ^ tables.results[np.uint64(task)])


@subroutine
def _tasks_of(tables: Tables, variable: int, end: int, kind: int) -> int:
    """Empties a queue into new tasks from `end` on, and returns where those end.

    Each task gets its operands in the place of its first request. `kind` is 0 for a choice.
    """
    requests, cache, queue = tables.requests, tables.cache, tables.queues[np.uint64(variable)]
    at = ahead = queue & 0xFFFFFFFF
    count, lead, mask = queue >> 32, min(queue >> 32, BLOCK), (cache.size >> 2) - 1
    tables.queues[np.uint64(variable)] = 0
    tables.tally[WAITING] -= count
    for turn in range(count + lead):
        if turn < count:
            prefetch(requests, 4 * (ahead - BLOCK))
            a, b, c, ahead = _row(requests, ahead)
            prefetch(cache, 4 * (mixed(a, b, c & -2 | kind) & mask))
        if turn >= lead:
            a, b, c, following = _row(requests, at)
            negated, c = c & 1, c & -2
            slot = mixed(a, b, c | kind) & mask
            its_a, its_b, its_c, known = _row(cache, slot)
            is_new = its_a ^ a | its_b ^ b | its_c ^ (c | kind) != 0
            known = _PENDING + end if is_new else known
            _set_row(cache, slot, a, b, c | kind, known)
            _set_row(requests, 2 * end, a, b, c, 0)
            tables.slots[np.uint64(end)], pending = slot, -(known >> 31)
            _set_row(requests, at, known & ~pending ^ negated, 0, 0, known - _PENDING & pending)
            at, end = following, end + is_new
    return end


@subroutine
def _down(tables: Tables, variable: int, end: int, last: int, cube: int) -> int:
    """Works through the queues from this variable on. Returns where the tasks from `end` on end."""
    nodes, requests, queues = tables.nodes, tables.requests, tables.queues
    while tables.tally[WAITING]:
        while not queues[np.uint64(variable)]:
            variable += 1
        if end + (queues[np.uint64(variable)] >> 32) >= tables.results.size:
            return OUT_OF_TASKS
        while _field(nodes, cube, VARIABLE) < variable:
            cube = _field(nodes, cube, HIGH)
        first, end = end, _tasks_of(tables, variable, end, cube | (last >= 0))
        for task in range(first, end):
            if task + 2 * _AHEAD < end:
                for operand in range(8 * task, 8 * task + 3):
                    prefetch(nodes, 2 * requests[np.uint64(operand + 16 * _AHEAD)])
                    edge = int64(requests[np.uint64(operand + 8 * _AHEAD)])
                    prefetch(nodes, 2 * _field(nodes, edge, LOW))
                    prefetch(nodes, 2 * _field(nodes, edge, HIGH))
            a, b, c, _ = _row(requests, 2 * task)
            tables.results[np.uint64(task)] = variable
            for side in range(LOW, HIGH + 1):
                test, then = _half(nodes, a, variable, side), _half(nodes, b, variable, side)
                otherwise = _half(nodes, c, variable, side)
                _request(tables, 2 * task + side - LOW, test, then, otherwise, last)
    return end


@subroutine
def _finish(tables: Tables, task: int, edge: int) -> None:
    tables.results[np.uint64(task)] = edge
    place = np.uint64(4 * tables.slots[np.uint64(task)] + 3)
    tables.cache[place] = edge if tables.cache[place] == _PENDING + task else tables.cache[place]


@subroutine
def _up(tables: Tables, first: int, end: int) -> int:
    """Makes the nodes of these tasks, a block of one variable at a time. Returns 0 when done."""
    nodes, requests, results = tables.nodes, tables.requests, tables.results
    tables.tally[TASKS] -= end - first
    while end > first:
        if tables.tally[SIZE] >= tables.tally[ROOM]:
            return OUT_OF_NODES
        variable, start = int64(results[np.uint64(end - 1)]), end
        while start > max(first, end - BLOCK) and results[np.uint64(start - 1)] == variable:
            start -= 1
            low, high = _answer(tables, 2 * start), _answer(tables, 2 * start + 1)
            _set_row(requests, 2 * start, low, high, _bucket(variable, low, high), 0)
            prefetch(tables.buckets, _bucket(variable, low, high))
            prefetch(tables.cache, 4 * tables.slots[np.uint64(start)])
        for task in range(start, end):
            prefetch(nodes, 2 * tables.buckets[requests[np.uint64(8 * task + 2)]])
        for task in range(start, end):
            head = int64(tables.buckets[requests[np.uint64(8 * task + 2)]])
            prefetch(nodes, 2 * _field(nodes, head, NEXT))
        for task in range(end - 1, start - 1, -1):
            low, high, _, _ = _row(requests, 2 * task)
            _finish(tables, task, _node(tables, variable, low, high))
        end = start
    return 0


@subroutine
def _choose(tables: Tables, variable: int, first: int) -> int:
    """Answers the choices that wait from this variable on, with tasks from `first` on."""
    end = _down(tables, variable, first, -1, 0)
    return end if end < 0 else _up(tables, first, end)


@kernel
def choices(tables: Tables, operands: Edges, count: int) -> int:
    """If-then-else of the first three of each row of four, into the last. Returns 0 when done."""
    top = tables.queues.size
    for at in range(count):
        test, then, otherwise, _ = _row(operands, at)
        top = min(top, _request(tables, at + 1, test, then, otherwise, -1))
    stopped = _choose(tables, top, count // 2 + 1)
    for at in range(0 if stopped else count):
        operands[np.uint64(4 * at + 3)] = _answer(tables, at + 1)
    return stopped


@kernel
def product(tables: Tables, forgotten: Edges, one: int, other: int, cube: int) -> int:
    """Where both hold for some values of the variables in `cube`. `forgotten` is to list those.

    The tasks of such a variable take the or of their halves, in place of a node.
    """
    nodes, results, count, rest = tables.nodes, tables.results, 0, cube
    while rest > 1:
        forgotten[np.uint64(count)], rest = _field(nodes, rest, VARIABLE), _field(nodes, rest, HIGH)
        count += 1
    last = int64(forgotten[np.uint64(count - 1)])
    unused = end = _down(tables, _request(tables, 1, one, other, 0, last), 1, last, cube)
    if end < 0:
        return end
    while count:
        count -= 1
        variable, first = int64(forgotten[np.uint64(count)]), end
        while first > 1 and results[np.uint64(first - 1)] > variable:
            first -= 1
        stopped, end = _up(tables, first, end), first
        if stopped:
            return stopped
        while first > 1 and results[np.uint64(first - 1)] == variable:
            first -= 1
        if first < end:
            for task in range(first, end):
                low, high = _answer(tables, 2 * task), _answer(tables, 2 * task + 1)
                _request(tables, 2 * task, min(low, high), 1, max(low, high), -1)
            stopped = _choose(tables, variable + 1, unused)
            if stopped:
                return stopped
            for task in range(first, end):
                _finish(tables, task, _answer(tables, 2 * task))
        end = first
    stopped = _up(tables, 1, end)
    return stopped if stopped else _answer(tables, 1)


@kernel
def compose(
    tables: Tables, source: Originals, values: Edges, found: Edges, stamp: int, roots: int
) -> int:
    """Puts the edges `values` in the place of the variables of some diagrams. Returns 0 when done.

    Their roots are the first of `found`, which is overwritten. Results with this stamp are reused.
    Called again after it has stopped, it goes on with the variable at which it was.
    """
    nodes, done, chains, count = source.nodes, source.done, source.chains, roots
    done[0], done[1] = stamp, 0
    while count:
        count -= 1
        edge = int64(found[np.uint64(count)]) & -2
        if done[np.uint64(edge)] != stamp:
            variable = int64(_field(nodes, edge, VARIABLE))
            done[np.uint64(edge)], done[np.uint64(edge + 1)] = stamp, chains[np.uint64(variable)]
            chains[np.uint64(variable)] = edge
            tables.tally[COMPOSED] += 1
            found[np.uint64(count)] = _field(nodes, edge, LOW)
            found[np.uint64(count + 1)] = _field(nodes, edge, HIGH)
            count += 2
    for variable in range(values.size - 1, -1, -1):
        edge, at, top = int64(chains[variable]), 1, tables.queues.size
        if not edge:
            continue
        if tables.tally[TASKS] < 0:
            return PAUSED
        while edge:
            if at + 2 >= 2 * tables.results.size:
                return OUT_OF_TASKS
            low, high = _field(nodes, edge, LOW), _field(nodes, edge, HIGH)
            low = int64(done[np.uint64(low | 1)]) ^ low & 1
            high = int64(done[np.uint64(high | 1)]) ^ high & 1
            top = min(top, _request(tables, at, int64(values[variable]), high, low, -1))
            edge, at = int64(done[np.uint64(edge + 1)]), at + 1
        stopped = _choose(tables, top, at + 1 >> 1)
        if stopped:
            return stopped
        edge, at, chains[variable] = int64(chains[variable]), 1, 0
        while edge:
            following = int64(done[np.uint64(edge + 1)])
            done[np.uint64(edge + 1)] = _answer(tables, at)
            edge, at = following, at + 1
    return 0


@kernel
def gather(nodes: Edges, seen: Edges, found: Edges, count: int) -> int:
    """Extends `found` by all edges that its first `count` lead to, and returns how many there are.

    `seen` has a bit for each edge, which is zero before and after.
    """
    for at in range(count):
        seen[found[at] >> 5] |= 1 << (found[at] & 31)
    at = 0
    while at < count:
        edge = int64(found[np.uint64(at)])
        at += 1
        for field in range(HIGH, VARIABLE, -1):
            child = _field(nodes, edge, field) ^ edge & 1
            word = int64(seen[np.uint64(child >> 5)])
            seen[np.uint64(child >> 5)], found[np.uint64(count)] = word | 1 << (child & 31), child
            count += ~word >> (child & 31) & 1
            prefetch(nodes, 2 * child)
    for at in range(count):
        seen[found[at] >> 5] = 0
    return count


@kernel
def sweep(tables: Tables, moved: Edges) -> None:
    """Keeps the nodes that are not zero in `moved`, and all below them, and notes their new edges.

    The buckets must be empty.
    """
    nodes, size = tables.nodes, tables.tally[SIZE]
    for node in range(size - 1, 0, -1):
        if moved[np.uint64(node)]:
            moved[np.uint64(_field(nodes, 2 * node, LOW) >> 1)] = 1
            moved[np.uint64(_field(nodes, 2 * node, HIGH) >> 1)] = 1
    moved[0], tables.tally[SIZE] = 0, 1
    for node in range(1, size):
        if moved[np.uint64(node)]:
            low, high = _field(nodes, 2 * node, LOW), _field(nodes, 2 * node, HIGH)
            low = int64(moved[np.uint64(low >> 1)])
            high = int64(moved[np.uint64(high >> 1)]) | high & 1
            moved[np.uint64(node)] = _node(tables, _field(nodes, 2 * node, VARIABLE), low, high)
