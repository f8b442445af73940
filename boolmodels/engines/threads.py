"""Shares work among threads. Kernels release the interpreter lock, so these run side by side."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable

from boolmodels.errors import OptionError


def thread_count(requested: int | None) -> int:
    """As requested, or as the environment says, or one for each core that we may use."""
    if requested:
        return requested
    for variable in ("BOOLMODELS_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(variable):
            if not text.isdecimal() or not int(text):
                raise OptionError(f"{variable} must be a whole number of at least 1, not {text!r}")
            return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share_out(
    task: Callable[[int, int], object],
    pieces: int,
    threads: int,
    report: Callable[[float], None] = lambda share: None,
) -> None:
    """Call `task(worker, piece)` for each piece. Worker 0 is the calling thread, and reports.

    An error or Ctrl-C stops all workers after their current piece, so pieces should be short.
    """
    pending = iter(range(pieces))
    lock = threading.Lock()
    stopped = threading.Event()

    def work(worker: int) -> None:
        try:
            while not stopped.is_set():
                with lock:
                    piece = next(pending, None)
                if piece is None:
                    break
                if worker == 0:
                    report(piece / pieces)
                task(worker, piece)
        finally:
            stopped.set()

    if min(threads, pieces) <= 1:
        work(0)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work, worker) for worker in range(1, min(threads, pieces))]
        work(0)
        for other in others:
            other.result()
