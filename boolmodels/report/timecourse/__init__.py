"""The report of `timecourse`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import ceil, floor, log10

from boolmodels.model.model import spell_clamp
from boolmodels.model.names import unused_name
from boolmodels.report.document import (
    PALETTE,
    Block,
    Caution,
    Chart,
    Drawing,
    Folded,
    Grid,
    GridRow,
    Picture,
    Remark,
    Rows,
    Section,
    Sheet,
    Trace,
    Views,
)
from boolmodels.report.formatting import WHOLE, count, counted, fitted, listed, written
from boolmodels.report.provenance import extent, preamble, random_start_lines, setting_lines
from boolmodels.results.estimate import Estimate
from boolmodels.results.timecourse import Course, Courses, Event, TimeCourse

WILD_TYPE = "wild type"
MOST_LINES = len(PALETTE)

_MOST_COLUMNS = 8
_MOST_ROWS = 40
_MOST_COMBINATIONS = 8
_MOST_COMPARED = 6  # outputs and nodes, each with its own chart of the mutants
_MANY_TIMES = 50
_VISIBLE = 0.002  # a change of probability that shows in a figure
_MANY_RUNS = 1000  # their intervals are so narrow that one sentence can stand for all


def views(result: TimeCourse) -> Views:
    kinds = ["mutants"] * bool(result.mutants)
    kinds += ["lines", "heatmap"][:: 1 if len(result.courses) <= MOST_LINES else -1]
    kinds.append("combinations")
    return Views(
        sections=lambda width: _sections(result, width),
        data=lambda: _data(result),
        tables={
            "time": lambda: _by_time(result),
            "value": lambda: _by_value(result, "name", "courses"),
            "combination": lambda: _by_value(result, "combination", "combinations"),
        },
        drawings={kind: partial(_drawing, result, kind) for kind in kinds},
    )


def everyone(result: TimeCourse) -> list[tuple[str, Courses]]:
    return [(unused_name(WILD_TYPE, result.mutants), result), *result.mutants.items()]


def time_words(time: float) -> str:
    return f"{time:.10g}"


def event_words(event: Event) -> list[str]:
    """`TNF=0`, or `TNF free`."""
    return [
        f"{node} free" if clamp is None else f"{node}={spell_clamp(clamp)}"
        for node, clamp in event.clamps.items()
    ]


def _drawing(result: TimeCourse, kind: str) -> Drawing:
    from boolmodels.report.timecourse.figures import DRAWINGS

    return DRAWINGS[kind](result)


def _sections(result: TimeCourse, width: int) -> Iterator[Section]:
    network, is_page = result.network, width == WHOLE
    head: list[Block] = [*setting_lines(network, width, scheme=False)]
    head += random_start_lines(network, width)
    if network.outputs_guessed:
        head.append(f"Outputs, guessed since no rule reads them: {listed(result.outputs, width)}.")
    head += [f"At {time_words(e.time)}: {listed(event_words(e), width)}." for e in result.events]
    head += [*_extent_of_time(result), *_method(result, width)]
    yield Section(network.name or "Model", extent(network), head)

    def pictured(kind: str, description: str) -> list[Block]:
        return [Picture(_drawing(result, kind), description)] if is_page else []

    table = partial(_table, result, width=width)
    if result.mutants:
        names, sources = list(result.courses), [found for _, found in everyone(result)]
        if is_page:
            yield Section(
                "Over time", "beside the wild type", pictured("mutants", "The mutants over time")
            )
        for name in names if is_page else names[:_MOST_COMPARED]:
            own = {label: found.courses[name] for label, found in everyone(result)}
            blocks = [*_chart(result, own, width), *table(own, sources=sources)]
            yield Section(fitted(name, width), "the probability of being on", blocks)
        if len(names) > _MOST_COMPARED and not is_page:
            rest = listed(names[_MOST_COMPARED:], width)
            yield Section("", "", [Remark(f"--format csv also has {rest}.")])
    else:
        kind = "lines" if len(result.courses) <= MOST_LINES else "heatmap"
        blocks = pictured(kind, "The probabilities over time")
        if grid := _one_run(result, width):
            yield Section("Over time", "■ on and · off, by step, in every run", [*blocks, grid])
            return
        blocks += [*_chart(result, result.courses, width), *table(result.courses)]
        yield Section("Over time", "the probability of being on", blocks)
    if result.combinations:
        remark = "the probability that just these are on" + ", in the wild type" * bool(
            result.mutants
        )
        blocks = pictured("combinations", "The combinations of the outputs over time")
        blocks += table(result.combinations, most=_MOST_COMBINATIONS, flag="--rows combination")
        yield Section("Combinations of the outputs", remark, blocks)


def _one_run(result: TimeCourse, width: int) -> Grid | None:
    """Where nothing is left to chance, lines at 0 and 1 would only hide each other."""
    room = min(width - 24, 128) // (len(str(result.times[-1])) + 1)
    if result.method != "counted" or not _MOST_COLUMNS < len(result.times) <= room:
        return None
    if any(0 < point.value < 1 for course in result.courses.values() for point in course):
        return None
    marks = {name: "".join(str(p.value) for p in own) for name, own in result.courses.items()}
    return Grid(list(map(str, result.times)), [GridRow("", name, marks[name]) for name in marks])


def _extent_of_time(result: TimeCourse) -> Iterator[Block]:
    last = time_words(result.times[-1])
    if result.period:
        yield f"Until step {last}: by then, trial runs repeat every {count(result.period)} steps."
    elif result.settled:
        yield f"Until {last}, when trial runs have settled; --until chooses another time."
    elif result.settled is False:
        yield Caution(f"Trial runs had not settled by {last}; --until goes further.")
    elif quiet := _quiet_from(result):
        end = time_words(quiet)
        yield f"Nearly all happens before {end}; --until {end} shows that part."


def _quiet_from(result: TimeCourse) -> float | None:
    """A MaBoSS file often asks for a time so long that a figure squeezes all into its edge."""
    courses = [course for _, found in everyone(result) for course in found.courses.values()]

    def is_moving(at: int) -> bool:
        ends = ((course[at], course[-1]) for course in courses)
        return any(max(one.low - last.high, last.low - one.high) > _VISIBLE for one, last in ends)

    times = result.times
    if len(times) < _MANY_TIMES or result.events:
        return None
    moving = next(filter(is_moving, reversed(range(len(times)))), None)
    if moving is None or 10 * times[moving + 1] > times[-1]:
        return None
    return times[min(2 * (moving + 1), len(times) - 1)]


def _method(result: TimeCourse, width: int) -> Iterator[Block]:
    kinds: dict[str, list[str]] = {}
    for name, found in everyone(result):
        kinds.setdefault(_method_words(found, result.seed), []).append(name)
    for words, names in kinds.items():
        yield f"{words}." if len(kinds) == 1 else f"{words}: {listed(names, width)}."
    for obstacle in dict.fromkeys(found.obstacle for _, found in everyone(result)):
        if obstacle:
            yield Remark(f"Not exact, because {obstacle}.")
    for name, found in everyone(result):
        if found.unfinished:
            whose = f" of {fitted(name, width)}" * bool(result.mutants)
            yield Caution(
                f"{count(found.unfinished)} of {counted(found.runs, 'run')}{whose} changed too "
                "often to be followed to the end, as in a loop of very fast rates. "
                "The intervals allow for whatever they did afterwards."
            )


def _is_rough(found: Courses) -> bool:
    return bool(found.unfinished) or 0 < found.runs < _MANY_RUNS


def _method_words(found: Courses, seed: int) -> str:
    if found.method == "counted":
        return "Exact, over every state of the start"
    if found.method == "solved":
        return "Exact to within 1e-9" if found.exact else f"Solved to within {2 * found.error:.0e}"
    words = f"Estimated from {counted(found.runs, 'run')}, with seed {seed}"
    if _is_rough(found):
        return f"{words}, and given as 95% intervals"
    return f"{words}, to ±{ceil(9800 / found.runs**0.5) / 10_000:g} or better (95% intervals)"


def _chart(result: TimeCourse, courses: Mapping[str, Course], width: int) -> Iterator[Block]:
    """With more names than marks, those that change most."""
    if width == WHOLE or len(result.times) < _MOST_COLUMNS:
        return
    shown = most_changing(courses, MOST_LINES - 2, result.outputs)
    traces = [Trace(name, dict(zip(result.times, courses[name], strict=True))) for name in shown]
    yield Chart("step" if result.network.update == "synchronous" else "t", traces)
    if len(shown) < len(courses):
        yield Remark(f"The chart shows {len(shown)} of {count(len(courses))}.")


def most_changing(courses: Mapping[str, Course], most: int, first: Sequence[str]) -> list[str]:
    """In their own order. Those named `first` are preferred."""

    def rank(name: str) -> tuple[bool, float]:
        values = [float(point.value) for point in courses[name]]
        return name not in (*first, WILD_TYPE), min(values) - max(values)

    chosen = set(sorted(courses, key=rank)[:most])
    return [name for name in courses if name in chosen]


def _table(
    result: TimeCourse,
    courses: Mapping[str, Course],
    width: int,
    most: int = _MOST_ROWS,
    flag: str = "",
    sources: Sequence[Courses] = (),
) -> list[Block]:
    letter = "step " if result.network.update == "synchronous" else "t = "
    names = list(courses)
    sources = sources or [result] * len(names)
    source = dict(zip(names, sources, strict=True))

    def sheet(shown: Sequence[str], columns: Sequence[int]) -> Sheet:
        titles = [
            f">{letter * (not at)}{time_words(result.times[c])}" for at, c in enumerate(columns)
        ]
        rows = [
            [fitted(name, width), *(_cell(courses[name][at], source[name]) for at in columns)]
            for name in shown
        ]
        return Sheet(["", *titles], rows)

    columns = _round_times(result.times)
    while len(columns) > 2 and sheet(names[:most], columns).width > width:
        del columns[1 if len(columns) % 2 else len(columns) // 2]
    blocks: list[Block] = [sheet(names[:most], columns)]
    if (rest := names[most:]) and width == WHOLE:
        blocks.append(Folded(f"{count(len(rest))} more", [sheet(rest, columns)]))
    elif rest:
        blocks.append(Remark(f"{count(len(rest))} more are in --format csv {flag}".strip() + "."))
    elif len(columns) < len(result.times) <= 2 * _MOST_COLUMNS and not flag:
        blocks.append(Remark("--format csv has all the times."))
    return blocks


def _cell(point: Estimate, found: Courses) -> str:
    if found.exact or _is_rough(found):
        return written(point, 3).brief
    return f"{float(point.value):.{3 if found.runs else 4}f}"


def _round_times(times: Sequence[float]) -> list[int]:
    """The places of the first, the last, and of 1, 2, 5, 10 and so on in between."""
    if len(times) <= _MOST_COLUMNS:
        return list(range(len(times)))
    power = floor(log10(times[-1]))
    rounds = [float(f"{f}e{p}") for p in range(power - 2, power + 1) for f in (1, 2, 5)]
    found = [at for at, time in enumerate(times[:-1]) if time in rounds and 50 * time >= times[-1]]
    if len(found) < 3:
        found = [at * len(times) // _MOST_COLUMNS for at in range(_MOST_COLUMNS - 1)]
    return sorted({0, *found, len(times) - 1})


def _data(result: TimeCourse) -> dict[str, object]:
    def ends(courses: Mapping[str, Course]) -> dict[str, object]:
        return {
            name: {
                key: [float(point[at]) for point in own] for at, key in enumerate(Estimate._fields)
            }
            for name, own in courses.items()
        }

    def found_data(found: Courses) -> dict[str, object]:
        sampling = {"runs": found.runs, "unfinished": found.unfinished, "seed": result.seed}
        return {
            "exact": found.exact,
            "method": found.method,
            **(sampling if found.method == "sampled" else {"error": found.error}),
            "courses": ends(found.courses),
            "combinations": ends(found.combinations),
        }

    events = [
        {"time": time, "fix": {node: "free" if c is None else c for node, c in clamps.items()}}
        for time, clamps in result.events
    ]
    return {
        **preamble(result.network),
        "times": result.times,
        "settled": result.settled,
        "outputs": result.outputs,
        "at": events,
        **found_data(result),
        "mutants": {name: found_data(found) for name, found in result.mutants.items()},
    }


def _by_time(result: TimeCourse) -> Rows:
    """An estimate has its interval beside it."""
    ends = 1 if all(found.exact for _, found in everyone(result)) else 3
    titles = [name + end for name in result.courses for end in ("", "_low", "_high")[:ends]]
    rows = (
        [
            *[label] * bool(result.mutants),
            time,
            *(float(end) for name in result.courses for end in found.courses[name][at][:ends]),
        ]
        for label, found in everyone(result)
        for at, time in enumerate(result.times)
    )
    return Rows([*["mutant"] * bool(result.mutants), "time", *titles], rows)


def _by_value(result: TimeCourse, title: str, attribute: str) -> Rows:
    rows = (
        [*[label] * bool(result.mutants), time, name, *map(float, point)]
        for label, found in everyone(result)
        for name, course in getattr(found, attribute).items()
        for time, point in zip(result.times, course, strict=True)
    )
    return Rows([*["mutant"] * bool(result.mutants), "time", title, *Estimate._fields], rows)
