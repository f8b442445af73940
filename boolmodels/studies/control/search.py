"""The search for all minimal interventions, size by size, shared among the cores.

The sets of one size come from those of the last that failed (`engines/control/candidates.py`).
The sieve decides nearly all of them, and the rest are checked one by one. Work is cut up in the
same way on any number of cores, and taken in order, so the result does not depend on them.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, repeat
from typing import TypeVar

import numpy as np

from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.encodings import Words, words_of
from boolmodels.engines.control.candidates import Children, Layer
from boolmodels.engines.control.checks import Remainders, Ruling, checked
from boolmodels.engines.control.sieve import FAILS, OPEN, WORKS, Sets, Sieve, Sifted
from boolmodels.engines.search.found import reason_of
from boolmodels.errors import TooLargeError
from boolmodels.results.options import Progress
from boolmodels.studies.batch.parallel import completed

T = TypeVar("T")


@dataclass
class Knowledge:
    """What is known at any moment. Sets are the numbers of their clamps."""

    working: list[tuple[int, ...]] = field(default_factory=list)
    """No part of one of them is known to work."""
    undecided: list[tuple[int, ...]] = field(default_factory=list)
    searched: int = -1
    """The size up to which every candidate has been tried."""
    exhausted: bool = False
    """No candidate is left, of any size."""
    reason: str = ""
    interrupted: bool = False


class Search:
    def __init__(self, sieve: Sieve, effort: float, workers: int, progress: Progress) -> None:
        self._sieve, self._effort, self._workers, self._progress = sieve, effort, workers, progress
        self._budget = Budget(tuning.CONTROL_WORK * effort, obstacle="the budget of work is spent")
        self._remainders = Remainders(sieve.plain)
        self._checks: dict[Hashable, Ruling] = {}
        index = sieve.network.space.index
        self._node_of = np.array([index[node] for node, _ in sieve.clamps], dtype=np.intp)
        self.findings = Knowledge()

    def run(self, up_to: int) -> Knowledge:
        findings, nothing = self.findings, np.zeros((1, 0), dtype=np.int32)
        hints = np.zeros((1, self._sieve.words), dtype=np.uint64)
        layer = Layer(nothing, np.ones((1, len(self._node_of)), dtype=np.bool_), hints)
        children: Iterable[Children] = [Children(nothing, np.zeros(1, int), np.zeros(1, bool), 1)]
        try:
            for size in range(up_to + 1):
                layer = self._next_layer(size, layer, children, is_last=size == up_to)
                if size < up_to and not layer.breakers.any():
                    findings.searched, findings.exhausted = up_to, True
                    break
                children = layer.children(self._node_of, _by_size(findings.working))
        except (TooLargeError, MemoryError) as error:
            findings.reason = reason_of(error)
        except KeyboardInterrupt:
            findings.reason, findings.interrupted = "the search was interrupted", True
        return findings

    def _next_layer(
        self, size: int, layer: Layer, children: Iterable[Children], is_last: bool
    ) -> Layer:
        sieve, clamps = self._sieve, len(self._node_of)
        stage = f"Trying sets of {size} clamps" if size > 1 else "Trying single clamps"
        none = np.zeros((0, size), dtype=np.int32), layer.witnesses[:0]
        failing, left, inheriting = [none], [none[0]], [(none[0], np.zeros(0, dtype=np.intp))]
        blocks: list[tuple[Sets, float]] = []

        def tasks() -> Iterator[Callable[[], Sifted]]:
            for number, (sets, parents, refuted, share) in enumerate(children):
                if not is_last:
                    inheriting.append((sets[refuted], parents[refuted]))
                blocks.append((sets[~refuted], share))
                yield partial(
                    sieve.sifted, blocks[-1][0], layer.witnesses[parents[~refuted]], number
                )

        self._progress(stage, 0)
        is_large = int(np.count_nonzero(layer.breakers)) > 8 * tuning.SIFTED_AT_ONCE
        for verdicts, witnesses, work in self._in_order(tasks(), is_large):
            sets, share = blocks.pop(0)
            self.findings.working += _tuples(sets[verdicts == WORKS])
            left.append(sets[verdicts == OPEN])
            if not is_last:
                failing.append((sets[verdicts == FAILS], witnesses[verdicts == FAILS]))
            self._budget.spend(work + len(sets) * size)
            self._progress(stage, share)
        undecided = self._check(np.concatenate(left), failing)
        self.findings.searched = size
        if is_last:
            return layer
        sets, witnesses = map(np.concatenate, zip(*failing, strict=True))
        heirs, parents = map(np.concatenate, zip(*inheriting, strict=True))
        memory.require(2 * clamps * (len(sets) + len(heirs)), f"keeping the sets of {size} clamps")
        step = tuning.SIFTED_AT_ONCE
        breakers = [
            sieve.breakers(sets[at : at + step], witnesses[at : at + step], self._budget)
            for at in range(0, len(sets), step)
        ]
        breakers += [layer.breakers[parents], np.ones((len(undecided), clamps), dtype=np.bool_)]
        blank = np.zeros((len(undecided), sieve.words), dtype=np.uint64)
        return Layer(
            np.concatenate([sets, heirs, undecided]),
            np.concatenate(breakers),
            np.concatenate([witnesses, layer.witnesses[parents], blank]),
        )

    def _check(self, sets: Sets, failing: list[tuple[Sets, Words]]) -> Sets:
        """Adds those that fail to the others, and gives those that stay undecided."""
        sieve, findings, total, undecided = self._sieve, self.findings, len(sets), [sets[:0]]
        stage = f"Checking {total:,} hard sets of {sets.shape[1]}"
        *few, many = tuning.CHECKED_AT_ONCE
        for count in chain(few, repeat(many)):
            if not len(sets):
                break
            batch, sets = sets[:count], sets[count:]
            fresh = []
            for done, (row, check, witness, is_new) in enumerate(self._checked(batch), 1):
                own = batch[row : row + 1]
                if check.verdict == WORKS:
                    findings.working += _tuples(own)
                elif check.verdict == FAILS:
                    failing.append((own, words_of([witness], sieve.words)))
                    fresh += [witness] * is_new
                else:
                    undecided.append(own)
                    findings.undecided += _tuples(own)
                    findings.reason = check.reason
                self._budget.spend(check.work * is_new + sieve.plain.size)
                self._progress(stage, 1 - (len(sets) + len(batch) - done) / total)
            if fresh and len(sets) and sieve.starts.uniform:
                head = sets[: tuning.SIFTED_AT_ONCE]
                verdicts, witnesses, work = sieve.retried(head, words_of(fresh, sieve.words), total)
                failing.append((head[verdicts == FAILS], witnesses[verdicts == FAILS]))
                sets = np.concatenate([head[verdicts == OPEN], sets[len(head) :]])
                self._budget.spend(work)
        return np.concatenate(undecided)

    def _checked(self, sets: Sets) -> Iterator[tuple[int, Ruling, int, bool]]:
        """The row of each set, its check, its witness, and whether that check is a new one."""
        sieve, spaces = self._sieve, self._sieve.enclosures(sets, self._budget)
        keys = list(map(self._remainders.key, spaces))
        new = {key: own for key, own in zip(keys, spaces, strict=True) if key not in self._checks}
        given = sieve.network, sieve.goal
        tasks = (partial(checked, *given, own, self._effort) for own in new.values())
        with closing(self._in_order(tasks, False)) as checks:
            for row, (key, space) in enumerate(zip(keys, spaces, strict=True)):
                if is_new := key not in self._checks:
                    self._checks[key] = next(checks)
                check = self._checks[key]
                yield row, check, space.values | check.witness & space.free, is_new
            next(checks, None)

    def _in_order(
        self, tasks: Iterable[Callable[[], T]], is_large: bool
    ) -> Generator[T, None, None]:
        """Does the tasks here until the search has proved to be worth the start of workers."""
        rest = iter(tasks)
        while not is_large and self._budget.spent < tuning.WORK_BEFORE_WORKERS:
            if (task := next(rest, None)) is None:
                return
            yield task()
        early: dict[int, T] = {}
        due = 0
        with closing(completed(_numbered, enumerate(rest), self._workers)) as results:
            for number, result in results:
                early[number] = result
                while due in early:
                    yield early.pop(due)
                    due += 1


def _numbered(task: tuple[int, Callable[[], T]]) -> tuple[int, T]:
    return task[0], task[1]()


def _tuples(sets: Sets) -> list[tuple[int, ...]]:
    return list(map(tuple, sets.tolist()))


def _by_size(sets: list[tuple[int, ...]]) -> list[Sets]:
    sizes = sorted(set(map(len, sets)))
    return [np.array([own for own in sets if len(own) == k], dtype=np.int32) for k in sizes]
