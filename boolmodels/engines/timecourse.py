"""Chooses how a time course is found, and names what comes back.

`auto` counts or solves where the states that the start reaches are few enough, and samples
otherwise. Only the nodes upstream of what is observed take part.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.clamping import behind_outputs
from boolmodels.compiler.network import Network
from boolmodels.engines.base import intervals, tuning
from boolmodels.engines.base.budget import Budget
from boolmodels.engines.base.schedule import Schedule, Tally
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.exact.markov.transient import solved_course
from boolmodels.engines.kernels.jit import KernelsUnusableError, by_any_means
from boolmodels.engines.sampling.courses import CourseSampler, settling_time
from boolmodels.engines.sampling.lockstep import Lockstep
from boolmodels.engines.search.regions import moving_part
from boolmodels.errors import OptionError, TooLargeError
from boolmodels.model.names import unused_name
from boolmodels.results.estimate import TOLERANCE, Estimate
from boolmodels.results.options import Options, Progress
from boolmodels.results.timecourse import Course, Courses, Event


class Horizon(NamedTuple):
    """When a course has settled, or else how far it was followed."""

    time: float
    is_reached: bool
    period: int | None = None


def schedule_of(network: Network, events: Sequence[Event] = (), combined: int = 0) -> Schedule:
    """The first `combined` outputs are observed together, unless that tells nothing or too much."""
    count = prod(len(output.thresholds) + 1 for output in network.outputs[:combined])
    combined *= combined > 1 and count <= tuning.MOST_COMBINATIONS
    return Schedule(behind_outputs(network), events, combined)


def settling(schedule: Schedule, options: Options, progress: Progress) -> Horizon:
    """By trial runs of their own, so that the seed and the method do not change the times."""
    if schedule.network.update == "synchronous":
        steps, period = Lockstep(schedule).settling()
        return Horizon(steps, period is not None, period)
    threads = thread_count(options.threads)

    def report(stage: str, share: float) -> None:
        progress("Finding when it settles", share)

    found, _ = by_any_means(lambda compiled: settling_time(schedule, threads, compiled, report))
    return Horizon(*found)


def courses_of(
    schedule: Schedule, times: Sequence[float], options: Options, progress: Progress
) -> tuple[Courses, tuple[str, ...]]:
    """With a note if the kernels could not be used."""
    if options.method == "symbolic":
        raise OptionError(
            "a time course has no symbolic method: choose auto, exhaustive or sampled"
        )
    width = len(schedule.observed) + schedule.combinations
    memory.require(64 * len(times) * width, f"a course at {len(times):,} times")
    return by_any_means(lambda compiled: _courses(schedule, times, options, progress, compiled))


def _courses(
    schedule: Schedule, times: Sequence[float], options: Options, progress: Progress, compiled: bool
) -> Courses:
    obstacle = ""
    if options.method != "sampled":
        try:
            return _exact(schedule, times, options, progress, compiled)
        except KernelsUnusableError:
            raise
        except TooLargeError as error:
            if options.method == "exhaustive":
                advice = "--method sampled estimates it"
                raise TooLargeError(f"the time course is out of reach: {error}; {advice}") from None
            obstacle = str(error)
    given = times, options.samples, options.seed, progress
    if schedule.network.update == "synchronous":
        tally, runs = Lockstep(schedule).sampled(*given)
    else:
        sampler = CourseSampler(schedule, thread_count(options.threads), compiled)
        tally, runs = sampler.sample(*given)
    unknown: list[int] = (runs - tally.combinations.sum(axis=1)).tolist()
    share = cache(lambda count, left: intervals.share(count, runs, left))
    named = _named(schedule, tally, lambda counts: tuple(map(share, counts.tolist(), unknown)))
    return Courses(*named, "sampled", 0.0, runs, unknown[-1], obstacle)


def _exact(
    schedule: Schedule, times: Sequence[float], options: Options, progress: Progress, compiled: bool
) -> Courses:
    effort = tuning.PATIENCE if options.method == "exhaustive" else options.effort
    work = tuning.COURSE_WORK if compiled else tuning.UNCOMPILED_COURSE_WORK
    budget = Budget(work * effort, progress)
    if not schedule.events:
        schedule = replace(schedule, network=behind_outputs(moving_part(schedule.network)))
    if schedule.network.update == "synchronous":
        tally = Lockstep(schedule).counted(times, budget, int(tuning.MOST_LISTED_STARTS * effort))
        named = _named(
            schedule, tally, lambda own: tuple(map(Estimate.exactly, map(Fraction, own)))
        )
        return Courses(*named, "counted", 0.0, 0, 0, "")
    tally, error = solved_course(
        schedule, times, budget, int(tuning.COURSE_STATES * effort), compiled
    )
    by = error if error > TOLERANCE else 0.0

    def course(chances: NDArray[Any]) -> Course:
        # Without the noise in the last digits, so that 1 is 1.
        values = chances.round(12).tolist()
        return tuple(Estimate(v, max(v - by, 0.0), min(v + by, 1.0)) for v in values)

    return Courses(*_named(schedule, tally, course), "solved", error + 1e-12, 0, 0, "")


def _named(
    schedule: Schedule, tally: Tally, course: Callable[[NDArray[Any]], Course]
) -> tuple[dict[str, Course], dict[str, Course]]:
    outputs = schedule.network.outputs
    names = (
        f"{name}>={level + 1}" if level else name
        for name, thresholds in outputs
        for level in range(len(thresholds))
    )
    courses = {name: course(own) for name, own in zip(names, tally.on.T, strict=True)}
    combinations: dict[str, Course] = {}
    peaks = tally.combinations.max(axis=0)
    for code in np.argsort(-peaks, kind="stable").tolist() if schedule.combined else ():
        if not peaks[code]:
            break
        levels = zip(outputs, schedule.levels(code), strict=False)
        on = [o.name if len(o.thresholds) == 1 else f"{o.name}={at}" for o, at in levels if at]
        name = unused_name(" + ".join(on) or "none", combinations)  # an output may have any name
        combinations[name] = course(tally.combinations[:, code])
    return courses, combinations
