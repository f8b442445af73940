"""The report of `evolve`: the fitness along an adaptive walk, and the curve before and after it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from boolmodels.report.document import (
    Bar,
    Block,
    Caution,
    Cell,
    Drawing,
    Rows,
    Section,
    Sheet,
    Views,
)
from boolmodels.report.formatting import (
    count,
    counted,
    listed,
    probability,
    thinned,
    written,
)
from boolmodels.report.provenance import curve_data, preamble
from boolmodels.report.words import cut_sizes
from boolmodels.results.analysis import Analysis
from boolmodels.studies.random.evolution import Evolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("step", "node", "mutation", "accepted", "fitness", "low", "high")


def views(evolution: Evolution) -> Views:
    def drawing(*panels: Callable[[Evolution, Axes], None]) -> Drawing:
        from boolmodels.report.render.figure import literal, titled_panels

        title = literal(evolution.model.name)
        return titled_panels(title, *(partial(panel, evolution) for panel in panels))

    return Views(
        sections=lambda width: [_head(evolution), _walk(evolution), _curves(evolution)],
        data=lambda: _data(evolution),
        tables={"step": lambda: Rows(_COLUMNS, _history_rows(evolution))},
        drawings={
            "fitness": lambda: drawing(_draw_fitness, _draw_curves),
            "curve": lambda: drawing(_draw_curves),
        },
    )


def _data(evolution: Evolution) -> dict[str, Any]:
    return {
        **preamble(evolution.after.network),
        "steps": len(evolution.history) - 1,
        "ceiling": evolution.ceiling,
        "reached_ceiling": evolution.reached_ceiling,
        "changed": evolution.changed,
        "before": _analysis_data(evolution.before),
        "after": _analysis_data(evolution.after),
        "history": [dict(zip(_COLUMNS, row, strict=True)) for row in _history_rows(evolution)],
        "samples": evolution.samples,
        "seed": evolution.seed,
    }


def _head(evolution: Evolution) -> Section:
    history = evolution.history
    accepted = sum(step.accepted for step in history[1:])
    if not evolution.reached_ceiling:
        ending = "The steps ran out; try more with --steps."
    elif evolution.samples:
        ending = "The walk ended when the samples showed the highest possible fitness."
    else:
        ending = "The walk ended at the highest possible fitness."
    lines = [f"Kept {count(accepted)} of {counted(len(history) - 1, 'mutation')}. {ending}"]
    if evolution.ceiling < 1:
        ceiling = probability(evolution.ceiling)
        lines.append(f"Inputs do not mutate and never return, so P_ret(1) is at most {ceiling}.")
    if evolution.changed:
        lines.append(f"Changed: {listed(evolution.changed, 140)}")
    size = counted(len(evolution.after.nodes), "node")
    return Section(evolution.model.name or "Model", size, lines)


def _walk(evolution: Evolution) -> Section:
    history, samples = evolution.history, evolution.samples
    rows: list[list[Cell]] = []
    for number in sorted({(len(history) - 1) * eighth // 8 for eighth in range(9)}):
        fitness = history[number].fitness
        cells = written(fitness, 3, sampled=bool(samples))
        rows.append([count(number), *cells, Bar(fitness.value, length=30)])
    sheet = Sheet([">step", ">fitness", ">95% interval", ""], rows).without_empty_columns()
    how = f"from {counted(samples, 'sample')} at each step" if samples else "exact"
    return Section("Fitness during the walk", f"P_ret(1), {how}", [sheet])


def _curves(evolution: Evolution) -> Section:
    before, after = evolution.before, evolution.after
    assert before.pret and after.pret
    rows = [
        [
            str(h),
            *written(before.pret.points[h], 3, sampled=not before.exact),
            *written(after.pret.points[h], 3, sampled=not after.exact),
        ]
        for h in thinned([h for h in after.pret.points if h in before.pret.points], 14)
    ]
    titles = [">h", ">before", ">95% interval", ">after", ">95% interval"]
    blocks: list[Block] = [Sheet(titles, rows).without_empty_columns()]
    if len(rows) < len(after.pret):
        blocks.append(cut_sizes(len(rows), len(after.pret)))
    for when, analysis in (("Before", before), ("After", after)):
        if analysis.sampling and analysis.sampling.unfinished:
            runs = counted(analysis.sampling.unfinished, "run")
            doubt = f"{when} the walk, {runs} did not finish, which widens the intervals."
            blocks.append(Caution(doubt))
    fresh = after.sampling and f"measured afresh, from {counted(after.sampling.starts, 'start')}"
    return Section("P_ret(h)", fresh or "exact", blocks)


def _history_rows(evolution: Evolution) -> list[list[object]]:
    return [[*step[:4], *map(float, step.fitness)] for step in evolution.history]


def _analysis_data(analysis: Analysis) -> dict[str, Any]:
    assert analysis.pret
    return {
        "method": analysis.method,
        "exact": analysis.exact,
        "attractor_count": analysis.attractor_count,
        "starts": analysis.sampling and analysis.sampling.starts,
        "unfinished": analysis.sampling.unfinished if analysis.sampling else 0,
        "hash": analysis.network.digest,
        "pret": curve_data(analysis.pret),
    }


def _draw_fitness(evolution: Evolution, axes: Axes) -> None:
    from boolmodels.report.render.figure import whole_ticks

    steps = range(len(evolution.history))
    values, lows, highs = ([float(s.fitness[at]) for s in evolution.history] for at in range(3))
    marker = "o" if len(steps) < 20 else None
    axes.plot(steps, values, drawstyle="steps-post", linewidth=1, marker=marker)
    axes.fill_between(steps, lows, highs, step="post", alpha=0.22, linewidth=0)
    axes.set(xlabel="mutations tried", ylabel=r"fitness, $P_\mathrm{ret}(1)$", ylim=(-0.02, 1.02))
    whole_ticks(axes.xaxis)


def _draw_curves(evolution: Evolution, axes: Axes) -> None:
    from boolmodels.report.render.figure import draw_curve, pret_axes

    assert evolution.before.pret and evolution.after.pret
    draw_curve(pret_axes(axes), evolution.after.pret, label="evolved")
    draw_curve(axes, evolution.before.pret, label="before", marker="s")
    axes.legend()
