"""Shares work among threads. Kernels release the interpreter lock, so these run side by side."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import cache
from itertools import product
from pathlib import Path, PurePosixPath

from boolmodels import memory
from boolmodels.engines.base import tuning
from boolmodels.errors import OptionError

_QUOTA_FILES = {
    "sys/fs/cgroup": ["cpu.max"],
    "sys/fs/cgroup/cpu": ["cpu.cfs_quota_us", "cpu.cfs_period_us"],
}


def thread_count(requested: int | None) -> int:
    """As requested, or as the environment says, or one for each core that we may use."""
    if requested:
        return requested
    for variable in ("BOOLMODELS_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(variable):
            if not text.isdecimal() or not int(text):
                raise OptionError(f"{variable} must be a whole number of at least 1, not {text!r}")
            return int(text)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas(Path("/"))])


@cache
def _quotas(root: Path) -> list[int]:
    """In cores, rounded up. A container's limit is set on its own group or on any above it."""
    groups = {PurePosixPath("/")}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            own = PurePosixPath(line.split(":", 2)[-1])
            groups |= {own, *own.parents}
    quotas = []
    for group, (folder, files) in product(groups, _QUOTA_FILES.items()):
        with suppress(OSError, ValueError):  # no such group, or "max"
            texts = (Path(f"{root / folder}{group}", file).read_text() for file in files)
            quota, period = map(int, " ".join(texts).split())
            if quota > 0 < period:
                quotas.append(-(-quota // period))
    return quotas


def share_out(
    task: Callable[[int, int], object],
    pieces: int,
    threads: int,
    report: Callable[[float], None] = lambda share: None,
) -> None:
    """Call `task(worker, piece)` for each piece. Worker 0 is the calling thread, and reports.

    An error or Ctrl-C stops all workers after their current piece, so pieces should be short.
    A long one can be a generator, which is also stopped wherever it yields.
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
                if isinstance(parts := task(worker, piece), Generator):
                    for _ in parts:
                        if stopped.is_set():
                            break
        except BaseException:
            stopped.set()
            raise

    if min(threads, pieces) <= 1:
        work(0)
        return
    errors: list[BaseException] = []

    def help_out(worker: int) -> None:
        try:
            work(worker)
        except BaseException as error:
            errors.append(error)

    if (room := memory.address_space_left()) is not None:
        memory.spare_address_space()
        threads = min(threads, 1 + room // tuning.ROOM_FOR_A_THREAD)
    others = []
    try:
        with suppress(RuntimeError):  # the system allows no more threads
            for worker in range(1, min(threads, pieces)):
                (thread := threading.Thread(target=help_out, args=(worker,))).start()
                others.append(thread)
        work(0)
        for thread in others:
            thread.join()
    finally:
        stopped.set()
        for thread in others:
            thread.join()
    if errors:
        raise errors[0]
