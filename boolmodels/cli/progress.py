"""A progress bar that appears only on a terminal, and only once the work has proved long."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from boolmodels.report.formatting import shortened
from boolmodels.results.options import Progress, silent

_PATIENCE = 0.7  # seconds
_REFRESH = 0.15


@contextmanager
def progress_bar(label: str = "") -> Iterator[Progress]:
    """Gives the `progress` argument of engines and studies. Print results after the block."""
    if not sys.stderr.isatty():
        yield silent
        return
    bar = _Bar(label)
    bar.start()
    try:
        yield bar.report
    finally:
        bar.finished.set()
        bar.join()


class _Bar(threading.Thread):
    """Draws from its own thread, so that it also shows while a kernel is being compiled."""

    def __init__(self, label: str) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self._label = f"{shortened(label, 30)}: " if label else ""
        self._latest: tuple[str, float] = ("working", 0.0)

    def report(self, stage: str, share: float) -> None:
        self._latest = (stage, share)

    def run(self) -> None:
        began = time.monotonic()
        if self.finished.wait(_PATIENCE):
            return
        from boolmodels.report.render.terminal import progress_display

        with progress_display() as draw:
            while not self.finished.is_set():
                stage, share = self._latest
                draw(share, time.monotonic() - began, self._label + shortened(stage, 60))
                self.finished.wait(_REFRESH)
