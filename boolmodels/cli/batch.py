"""The flags and the manners of commands whose work is shared out and can be resumed."""

from __future__ import annotations

import logging
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click

from boolmodels.cli.console import note, warn
from boolmodels.cli.options import F
from boolmodels.cli.values import OutputFile
from boolmodels.errors import BoolmodelsError

TERMINATED = 143
"""As a shell reports a process that SIGTERM ended."""


def batch_options(command: F) -> F:
    """Passes `scheduler` and `checkpoint`."""
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
    checkpoint = click.option(
        "--checkpoint",
        type=OutputFile(),
        metavar="FILE",
        help="Keep finished work here.  [default: in your cache, until the run is complete]",
    )
    return scheduler(checkpoint(command))


class _Place:
    """Gives a run its checkpoint, once its settings are known."""

    def __init__(self, kind: str, given: Path | None) -> None:
        self._kind, self.path = kind, given

    def __call__(self, settings: Mapping[str, object]) -> Path | None:
        from boolmodels.studies.batch.checkpoint import cached_checkpoint

        self.path = self.path or cached_checkpoint(self._kind, settings)
        if not self.path:
            warn("the cache cannot be written, so this run can be resumed only with --checkpoint")
        return self.path


@contextmanager
def resumable(kind: str, checkpoint: Path | None) -> Iterator[_Place]:
    """Gives the `checkpoint` of a study. One in the cache goes when the block has succeeded."""
    place = _Place(kind, checkpoint)
    try:
        with orderly_workers():
            yield place
    except (KeyboardInterrupt, SystemExit, BoolmodelsError) as error:
        if place.path and place.path.exists() and not (checkpoint and isinstance(error, Exception)):
            note("the finished work is kept, and the same command resumes from it")
        raise
    if place.path and not checkpoint:
        place.path.unlink(missing_ok=True)


@contextmanager
def orderly_workers() -> Iterator[None]:
    """Warnings about workers are printed, and SIGTERM ends the workers before it ends us."""
    log, handler = logging.getLogger("boolmodels"), _Warnings()
    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    log.addHandler(handler)
    if ours:
        signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        log.removeHandler(handler)
        if ours and signal.getsignal(signal.SIGTERM) == _terminate:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _terminate(number: int, frame: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # `timeout` sends a second one, to the group
    raise SystemExit(TERMINATED)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())
