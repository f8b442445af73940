"""Runs the topics of the paper in its own order."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from boolmodels.arguments import require_callable
from boolmodels.engines.base.threads import thread_count
from boolmodels.errors import OptionError
from boolmodels.paper.experiments.chaotic import chaotic
from boolmodels.paper.experiments.critical import critical
from boolmodels.paper.experiments.frozen import frozen
from boolmodels.paper.experiments.random_maps import random_maps
from boolmodels.paper.experiments.scaling import scaling
from boolmodels.paper.experiments.settings import Settings
from boolmodels.paper.experiments.simple import independent, loops
from boolmodels.paper.experiments.specific import evolved, yeast
from boolmodels.paper.experiments.unusual import unusual
from boolmodels.paper.findings import Evidence
from boolmodels.results.options import Options, Progress, silent

TOPICS: dict[str, Callable[[Settings], Evidence]] = {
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
) -> Iterator[Evidence]:
    """The findings of the topics in `only`, or of all, each as soon as it is finished."""
    if isinstance(only, str) or not isinstance(only, Collection):
        raise OptionError(f"only is a list of topics, such as ['loops'], not {only!r}")
    require_callable("progress", progress)
    if unknown := [name for name in only if str(name) not in TOPICS]:
        raise OptionError(f"there is no topic {unknown[0]!r}; choose from {', '.join(TOPICS)}")
    cores = thread_count(Options(threads=threads).threads)
    names = [name for name in TOPICS if name in only or not only]
    for number, name in enumerate(names, 1):

        def report(_: str, share: float, stage: str = f"{name} ({number}/{len(names)})") -> None:
            progress(stage, share)

        report("", 0)
        yield TOPICS[name](Settings(quick, cores, report))
