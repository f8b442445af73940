"""The one budget of work. Work is counted and never timed, so every machine gives up alike.

`tuning` says what a unit is in each engine, and how many an attempt gets.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from boolmodels.errors import TooLargeError
from boolmodels.results.options import Progress, silent

EXACT_ATTEMPT = "Trying for an exact answer"
_UNLIMITED = sys.maxsize
_counting = threading.Lock()  # not in the budget, which is pickled with its result


class GaveUp(TooLargeError):
    """A budget ran out. The text is a short reason."""


class Budget:
    """Threads may share one. `obstacle` is the reason given when it runs out."""

    def __init__(
        self, limit: float = _UNLIMITED, progress: Progress = silent, obstacle: str = ""
    ) -> None:
        self.limit = self._ceiling = int(min(limit, _UNLIMITED))
        self.spent = 0
        self.progress = progress
        self.stage = ""
        self.without_kernels: TooLargeError | None = None
        """Why NumPy had to do what a kernel should have."""
        self._obstacle = obstacle
        self._next_report = _UNLIMITED
        self._watchers: dict[int, Callable[[float], None]] = {}

    @property
    def left(self) -> int:
        return self._ceiling - self.spent

    def begin(self, stage: str) -> None:
        """Names what the work from here on is for, as in "finding the basins".

        From the first stage on, progress is the share of the budget that is spent.
        """
        if not self.stage:
            self._next_report = 0
        self.stage = stage

    def spend(self, work: float, obstacle: str = "") -> None:
        with _counting:
            self.spent += int(work)
        if self.spent > self._ceiling:
            raise GaveUp(obstacle) if obstacle else self.exceeded()
        if self.spent >= self._next_report:
            self._next_report = self.spent + self.limit // 200
            self.progress(EXACT_ATTEMPT, self.spent / self.limit)
        if self._watchers and (report := self._watchers.get(threading.get_ident())):
            report(self.spent)

    def foresee(self, work: float) -> None:
        """Gives up now if this much is still to come and does not fit."""
        if work > self.left:
            raise self.exceeded()

    @contextmanager
    def at_most(self, work: int) -> Iterator[None]:
        """Gives up if the enclosed step alone takes more than this."""
        outer, self._ceiling = self._ceiling, min(self._ceiling, self.spent + work)
        try:
            yield
        finally:
            self._ceiling = outer

    @contextmanager
    def watched(self, report: Callable[[float], None]) -> Iterator[None]:
        """Tells the calling thread the work done from here on, whenever it adds to that."""
        before = self.spent
        self._watchers = {threading.get_ident(): lambda spent: report(spent - before)}
        try:
            yield
        finally:
            self._watchers = {}

    def extend(self, work: int) -> None:
        """Grants this much more, even after the limit was passed."""
        self._ceiling = self.limit = max(self.limit, self.spent) + work

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """On Ctrl-C, the other threads that share it give up at their next step."""
        try:
            yield
        except KeyboardInterrupt:
            self._ceiling = -1
            raise

    def lift(self) -> None:
        """For what a result works out later: that has been asked for, and nobody watches."""
        self._ceiling = self.limit = self._next_report = _UNLIMITED
        self.progress = silent

    def exceeded(self) -> GaveUp:
        return GaveUp(self._obstacle or f"{self.stage} exactly would take too much work")
