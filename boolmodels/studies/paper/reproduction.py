"""Runs the topics of the paper in its own order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from boolmodels.engines.options import Options, Progress, silent
from boolmodels.engines.threads import thread_count
from boolmodels.errors import OptionError
from boolmodels.studies.paper.chaotic import chaotic
from boolmodels.studies.paper.critical import critical
from boolmodels.studies.paper.effort import Effort
from boolmodels.studies.paper.findings import Findings
from boolmodels.studies.paper.frozen import frozen
from boolmodels.studies.paper.random_maps import random_maps
from boolmodels.studies.paper.scaling import scaling
from boolmodels.studies.paper.simple import independent, loops
from boolmodels.studies.paper.specific import evolved, yeast
from boolmodels.studies.paper.unusual import unusual

TOPICS: dict[str, Callable[[Effort], Findings]] = {
    "independent": independent,
    "loops": loops,
    "frozen": frozen,
    "k-equals-n": random_maps,
    "chaotic": chaotic,
    "critical": critical,
    "scaling": scaling,
    "unusual": unusual,
    "evolved": evolved,
    "yeast": yeast,
}


def measure_paper(
    quick: bool, only: Sequence[str], threads: int | None, progress: Progress = silent
) -> Iterator[Findings]:
    """The findings of the topics in `only`, or of all, each as soon as it is finished."""
    if unknown := [name for name in only if name not in TOPICS]:
        raise OptionError(f"there is no topic {unknown[0]!r}; choose from {', '.join(TOPICS)}")
    cores = thread_count(Options(threads=threads).threads)
    names = [name for name in TOPICS if name in only or not only]
    for number, name in enumerate(names, 1):

        def report(_: str, share: float, stage: str = f"{name} ({number}/{len(names)})") -> None:
            progress(stage, share)

        report("", 0)
        yield TOPICS[name](Effort(quick, cores, report))
