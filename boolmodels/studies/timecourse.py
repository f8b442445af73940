"""The entry to a time course: its times, the clamps that come and go, and the mutants."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from boolmodels.arguments import LATEST_TIME, parse_time, require_callable
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.states import From, named_values, parse_clamps, spell_clamps
from boolmodels.engines.base.schedule import Schedule
from boolmodels.engines.timecourse import courses_of, schedule_of, settling
from boolmodels.errors import OptionError
from boolmodels.model.model import Clamp, Fix, Model
from boolmodels.model.names import node_list
from boolmodels.model.starts import Start
from boolmodels.results.options import Method, Options, Progress, silent
from boolmodels.results.timecourse import Courses, Event, TimeCourse

Time = float | Fraction | str
At = str | Iterable[str] | Mapping[Time, Fix | Mapping[str, Clamp | str | None]]
"""`10:TNF=0`, several such items, or by time what `fix` takes, with `free` or None to release."""

Mutants = bool | str | Iterable[Fix] | Mapping[str, Fix]

_MOST_TIMES = 10_001
_FEWEST_TIMES = 100  # of a grid; then a curve looks smooth
_ROUND_ENDS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_NEXT_TIME = re.compile(r",(?=\s*[0-9.][0-9.e/+-]*\s*:)")
_AT_HINT = "write 10:TNF=0 to clamp, or 20:TNF=free to release"


def timecourse(
    model: Model,
    method: Method = "auto",
    *,
    until: Time | None = None,
    times: Time | Iterable[Time] | None = None,
    nodes: str | Iterable[str] | None = None,
    at: At | None = None,
    mutants: Mutants = False,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = silent,
) -> TimeCourse:
    """The probability of each output, of their combinations and of any nodes, over time.

    Args:
        model: The model.
        method: `auto` is exact where that is affordable, and samples otherwise. `exhaustive` and
            `sampled` insist on one of the two.
        until: The last time. By default the model's own, or else when it has settled.
        times: Only these times, instead of an even spread.
        nodes: Nodes to follow beside the outputs, or `all`. A model without outputs shows all.
        at: Clamps and releases, as `["10:TNF=0", "20:TNF=free"]` or `{10: {"TNF": 0}}`.
        mutants: To follow beside the wild type: True for all that the model names, a list of
            names or clamps such as `["Weak", "A=0,B=1"]`, or a mapping from labels to clamps.
        start: Where runs begin, as for `analyze`. By default the model's own, or random states.
        fix: Clamps from time 0, as for `analyze`. `at` can change or release them.
        inputs: `on` and `off` clamp all inputs.
        update: `synchronous` takes one step in each unit of time, and `asynchronous` changes each
            node at its rate. By default, the model's own.
        outputs: What is followed and combined. By default, as declared or guessed.
        samples: When sampling: the runs. By default 10,000 or 100,000, and fewer if they are slow.
        seed: The same seed gives the same result.
        threads: Cores to use. It never changes a result.
        progress: Called now and then with a stage and the share of it that is done.

    Returns:
        `times`, and by name in `courses` and `combinations` an estimate for each time.

    Raises:
        OptionError: An argument cannot be used.
        TooLargeError: The method that was asked for is out of reach.

    Example:
        >>> model = boolmodels.loads("input Ligand\\nReceptor = Ligand")
        >>> pulse = boolmodels.timecourse(
        ...     model, times=[1, 2, 3], start="Ligand", at="2:Ligand=0", update="async"
        ... )
        >>> [round(point.value, 4) for point in pulse.courses["Receptor"]]
        [0.6321, 0.8647, 0.3181]
    """
    options = Options(method=method, samples=samples, seed=seed, threads=threads)
    require_callable("progress", progress)
    experiment = Experiment.of(model, start, fix, inputs, update, outputs)
    network, whole = experiment.network, experiment.update == "synchronous"
    if until is not None and times is not None:
        raise OptionError("give either the last time or a list of times, not both")
    events, variants = _events(at, model, whole), _mutants(mutants, model)
    own = [output.name for output in network.outputs]
    if isinstance(nodes, str) and nodes == "all" and nodes not in model.rules:
        nodes = list(model.rules)
    named = [] if nodes is None else node_list(nodes, model, "follow", model.outputs)
    if followed := [name for name in named or ([] if own else model.rules) if name not in own]:
        experiment = replace(experiment, outputs=(*own, *followed))
    elif variants or events:
        experiment = replace(experiment, outputs=tuple(own))
    everyone = [experiment]
    everyone += [replace(experiment, clamps={**experiment.clamps, **c}) for c in variants.values()]
    notes = list(_notes_on(events, everyone))
    schedules = [_schedule(each, events, len(own)) for each in everyone]
    if len(own) > 1 and not schedules[0].combined:
        notes.append("the outputs have too many combinations to follow; --outputs chooses fewer")

    settled, period = None, None
    if times is not None:
        grid = _listed_times(times, whole)
    elif until is not None:
        grid = _spread(parse_time(until, whole), events, whole)
    elif model.duration and all(event.time < model.duration for event in events):
        last = parse_time(math.ceil(model.duration) if whole else model.duration, whole)
        grid = _spread(last, events, whole)
    else:
        ends = [settling(schedule, options, progress) for schedule in schedules]
        last, settled = max(end.time for end in ends), all(end.is_reached for end in ends)
        period = ends[0].period if ends[0].period != 1 else None
        grid = _spread(last if whole else _rounded_up(1.15 * last), events, whole)
    if late := [event.time for event in events if event.time > grid[-1]]:
        notes.append(f"what is to happen at {late[0]:g} comes after the last time, {grid[-1]:g}")

    options = replace(options, effort=len(schedules) ** -0.5)
    found: list[Courses] = []
    for name, schedule in zip(["wild type", *variants], schedules, strict=True):

        def report(stage: str, share: float, name: str = name) -> None:
            progress(f"{stage}: {name}" if variants else stage, share)

        courses, remarks = courses_of(schedule, grid, options, report)
        found.append(courses)
        notes += remarks
    return TimeCourse(
        **vars(found[0]),
        network=network,
        times=tuple(grid),
        outputs=tuple(own),
        events=tuple(events),
        mutants=dict(zip(variants, found[1:], strict=True)),
        settled=settled,
        period=period,
        seed=options.seed,
        notes=tuple(dict.fromkeys(notes)),
    )


def _listed_times(given: object, whole: bool) -> list[float]:
    if isinstance(given, str):
        given = [word for word in given.split(",") if word.strip()]
    is_list = isinstance(given, Iterable) and getattr(given, "ndim", True)
    items: Any = given if is_list else [given]
    times = sorted({parse_time(time, whole) for time in items})
    if not 0 < len(times) <= _MOST_TIMES:
        raise OptionError(f"give from 1 to {_MOST_TIMES:,} times, not {len(times):,}")
    return times


def _spread(last: float, events: Sequence[Event], whole: bool) -> list[float]:
    """From 0 in round steps, with the events. Synchronous steps are all taken, if not too many."""
    fewest = _MOST_TIMES // 3 if whole else _FEWEST_TIMES
    unit = Fraction(10) ** math.floor(math.log10(last / fewest)) if last else Fraction(1)
    step = next((unit * f for f in (5, 2) if unit * f * fewest <= last), unit)
    step = max(step, Fraction(1)) if whole else step
    above, below = step.as_integer_ratio()
    evenly = (parse_time(at * above / below, False) for at in range(int(last / step) + 1))
    return sorted({*evenly, last, *(event.time for event in events if event.time < last)})


def _rounded_up(time: float) -> float:
    unit = Fraction(10) ** math.floor(math.log10(time))
    ends = (unit * Fraction(end) for end in (*_ROUND_ENDS, 15))
    return parse_time(min(next(end for end in ends if end >= time), LATEST_TIME), False)


def _events(at: At | None, model: Model, whole: bool) -> list[Event]:
    items: list[tuple[object, Any]] = []
    if isinstance(at, Mapping):
        items += at.items()
    elif at is not None:
        names = (*model.rules, *model.mutants)
        for item in [at] if isinstance(at, str) or not isinstance(at, Iterable) else at:
            if not isinstance(item, str) or not re.fullmatch(r"[^:]+:\s*\S.*", item, re.S):
                raise OptionError(f"{item!r} does not say what happens when: {_AT_HINT}")
            for own in [item] if any(":" in name for name in names) else _NEXT_TIME.split(item):
                time, _, what = own.partition(":")
                items.append((time, what))
    by_time: dict[float, dict[str, Clamp | None]] = {}
    for when, given in items:
        changes = by_time.setdefault(moment := parse_time(when, whole), {})
        for node, clamp in _changes(given, model).items():
            if changes.setdefault(node, clamp) != clamp:
                raise OptionError(f"`{node}` is set in two ways at {moment:g}")
    return [Event(time, by_time[time]) for time in sorted(by_time) if by_time[time]]


def _changes(given: Any, model: Model) -> dict[str, Clamp | None]:
    """As `fix` takes them, and `free` for a node or a mutant."""
    if isinstance(given, Mapping):
        pairs = [(name, "free" if value is None else value) for name, value in given.items()]
    elif isinstance(given, str | list | tuple):
        pairs = named_values(given, {*model.rules, *model.mutants}, None)
    else:
        raise OptionError(f"{given!r} names no clamps: {_AT_HINT}")
    changes: dict[str, Clamp | None] = {}
    for name, value in pairs:
        if isinstance(value, str) and value.lower() == "free":
            is_mutant = isinstance(name, str) and name in model.mutants and name not in model.rules
            freed = model.mutants[name] if is_mutant else node_list([name], model, "release")
            own: Mapping[str, Clamp | None] = dict.fromkeys(freed)
        else:
            own = parse_clamps([name] if value is None else {name: value}, model)
        for node, clamp in own.items():
            if changes.setdefault(node, clamp) != clamp:
                raise OptionError(f"`{node}` is set in two ways at one time")
    return changes


def _mutants(given: Mutants, model: Model) -> dict[str, Mapping[str, Clamp]]:
    if given is True and not model.mutants:
        raise OptionError(
            f"{model.name} names no mutants: define them with `mutant`, or give --mutant A=0"
        )
    if given is None or isinstance(given, bool):
        return dict(model.mutants) if given else {}
    if isinstance(given, Mapping):
        if not all(isinstance(own, str | Mapping | list | tuple) for own in given.values()):
            raise OptionError("mutants maps labels to clamps, as in {'No A': {'A': 0}}")
        return {str(label): parse_clamps(own, model) for label, own in given.items()}
    found: dict[str, Mapping[str, Clamp]] = {}
    for own in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
        clamps = parse_clamps(own, model)
        found[own.strip() if isinstance(own, str) else spell_clamps(clamps)] = clamps
    return found


def _held(experiment: Experiment) -> dict[str, Clamp]:
    """All clamps, with those that `inputs` stands for."""
    model, mode = experiment.model, experiment.inputs
    inputs = model.inputs if mode in ("on", "off") else ()
    return {**{node: model.highest(node) * (mode == "on") for node in inputs}, **experiment.clamps}


def _notes_on(events: Sequence[Event], experiments: Sequence[Experiment]) -> Iterator[str]:
    """Raises OptionError for the release of a node that nothing holds."""
    held = {node for experiment in experiments for node in _held(experiment)}
    for time, changes in events:
        for node, clamp in changes.items():
            if clamp is not None:
                held.add(node)
                continue
            is_input = node in experiments[0].model.inputs
            hint = f"an input keeps its value, so write {time:g}:{node}=0 to withdraw it"
            if node not in held:
                problem = f"cannot release `{node}` at {time:g}: it is not clamped then"
                raise OptionError(f"{problem}; {hint}" if is_input else problem)
            held.remove(node)
            if is_input:
                yield f"`{node}` stays as it is when it is released: {hint}"


def _schedule(experiment: Experiment, events: Sequence[Event], combined: int) -> Schedule:
    """A clamp that an event changes cannot be compiled in, and becomes an event at time 0."""
    held, changing = _held(experiment), {node for event in events for node in event.clamps}
    if first := {node: clamp for node, clamp in held.items() if node in changing}:
        network, start = experiment.network, experiment.start or Start(others_random=True)
        ranged = {  # within a range, random means even over that range
            node: tuple(
                network.start_chance({node: level}) if low <= level <= high else Fraction(0)
                for level in range(experiment.model.highest(node) + 1)
            )
            for node, (low, high) in network.ranges.items()
            if node in first and (node in start.chances or node not in start.nodes)
        }
        start = replace(start, chances={**start.chances, **ranged})
        rest = {node: clamp for node, clamp in held.items() if node not in first}
        experiment = replace(experiment, start=start, clamps=rest, inputs="free")
        events = [Event(0, first), *events]
    return schedule_of(experiment.network, events, combined)
