"""A progress bar that appears only on a terminal, and only once the work has proved long."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from boolmodels.report.formatting import shortened
from boolmodels.results.options import Progress, silent

if TYPE_CHECKING:
    from boolmodels.cli.preview import Preview

_PATIENCE = 0.7  # seconds
_HEAD_START = 0.4  # of a preview, which takes a second to begin
_REFRESH = 0.15


@contextmanager
def progress_bar(
    label: str = "", preview: Callable[[], Preview] | None = None
) -> Iterator[Progress]:
    """Gives the `progress` argument of engines and studies. Print results after the block.

    A `preview` stands beneath the bar after a second. Only Ctrl-C leaves it on the screen.
    """
    if not sys.stderr.isatty():
        yield silent
        return
    bar = _Bar(label, preview() if preview else None)
    bar.start()
    try:
        yield bar.report
    except KeyboardInterrupt:
        bar.is_interrupted = True
        raise
    finally:
        bar.finished.set()
        bar.join()


class _Bar(threading.Thread):
    """Draws from its own thread, so that it also shows while a kernel is being compiled."""

    def __init__(self, label: str, preview: Preview | None) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self.is_interrupted = False
        self._label = f"{shortened(label, 30)}: " if label else ""
        self._preview = preview
        self._latest: tuple[str, float] = ("working", 0.0)

    def report(self, stage: str, share: float) -> None:
        self._latest = (stage, share)

    def run(self) -> None:
        began, preview = time.monotonic(), self._preview
        if self.finished.wait(_PATIENCE - _HEAD_START):
            return
        with preview or nullcontext():
            if self.finished.wait(_HEAD_START):
                return
            from boolmodels.report.render.wrapping import progress_display, show_on_stderr

            with progress_display() as draw:
                while not self.finished.is_set():
                    (stage, share), seconds = self._latest, time.monotonic() - began
                    beneath = preview.section if preview and seconds >= 1 else None
                    draw(share, seconds, self._label + shortened(stage, 60), beneath)
                    self.finished.wait(_REFRESH)
        if self.is_interrupted and preview and preview.section:
            show_on_stderr(preview.section)
