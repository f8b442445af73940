"""Many independent measurements, shared among workers and resumed from a checkpoint."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from boolmodels.arguments import require_callable
from boolmodels.engines.base.threads import thread_count
from boolmodels.errors import OptionError
from boolmodels.results.options import Options, Progress, silent
from boolmodels.studies.batch.checkpoint import Checkpoint
from boolmodels.studies.batch.parallel import completed

K = TypeVar("K", bound=Hashable)

Record = Sequence[Any]
"""Plain data, as JSON holds it. The first item is the key of the measurement."""

Job = Callable[[], Sequence[Record]]


class Finished(NamedTuple):
    records: list[Record]
    """In the order of their keys."""
    resumed: int
    """How many of them came from the checkpoint."""


@dataclass(frozen=True)
class Runner:
    """Where the work is done and kept. Nothing here changes a result."""

    threads: int | None = None
    scheduler: str | None = None
    checkpoint: str | os.PathLike[str] | Callable[[Mapping[str, object]], Any] | None = None
    """A file, or a function that gives one, or None, for the settings of the run."""
    progress: Progress = silent

    def __post_init__(self) -> None:
        Options(threads=self.threads)
        if not isinstance(self.scheduler, str | None):
            raise OptionError(
                f"scheduler must be an address such as 'tcp://head:8786', not {self.scheduler!r}"
            )
        if not (isinstance(self.checkpoint, str | os.PathLike | None) or callable(self.checkpoint)):
            raise OptionError(f"checkpoint must be the path of a file, not {self.checkpoint!r}")
        require_callable("progress", self.progress)

    def run(
        self,
        stage: str,
        settings: Mapping[str, object],
        keys: Sequence[K],
        job: Callable[[Sequence[K]], Job],
        batch_size: int = 1,
        in_process: bool = False,
    ) -> Finished:
        """`job(keys)` is sent to a worker and called there. `settings` decide all records.

        With `in_process`, no other local process is started.
        """
        path = self.checkpoint(settings) if callable(self.checkpoint) else self.checkpoint
        file = None if path is None else Checkpoint(path, settings)
        records = {record[0]: record for record in (file.resume() if file else ())}
        missing = [key for key in keys if key not in records]
        done = resumed = len(keys) - len(missing)
        if missing:
            self.progress(stage, done / len(keys))
            firsts = range(0, len(missing), batch_size)
            workers = 1 if in_process else min(thread_count(self.threads), len(firsts))
            jobs = (job(missing[first : first + batch_size]) for first in firsts)
            with closing(completed(_perform, jobs, workers, self.scheduler)) as batches:
                for batch in batches:
                    if file:
                        file.add(batch)
                    records.update((record[0], record) for record in batch)
                    done += len(batch)
                    self.progress(stage, done / len(keys))
        return Finished([records[key] for key in keys], resumed)


def _perform(job: Job) -> Sequence[Record]:
    return job()
