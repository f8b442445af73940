"""An adaptive walk as a terminal report, as JSON, and its history as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from boolmodels.report.document import Drawing, Rows, Views
from boolmodels.report.formatting import count, counted, interval, listed, probability
from boolmodels.report.provenance import preamble
from boolmodels.report.render.data import curve_data, cut_sizes, thinned
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Estimate
from boolmodels.studies.random.evolution import Evolution

if TYPE_CHECKING:
    from rich.console import RenderableType

_COLUMNS = ("step", "node", "mutation", "accepted", "fitness", "low", "high")


def views(evolution: Evolution) -> Views:
    def drawing(*panels: str) -> Drawing:
        from boolmodels.report.study_plots import evolution_drawing

        return evolution_drawing(evolution, *panels)

    return Views(
        text=lambda width: _text(evolution),
        document=lambda: _document(evolution),
        tables={"step": lambda: Rows(_COLUMNS, _history_rows(evolution))},
        drawings={
            "fitness": lambda: drawing("fitness", "curve"),
            "curve": lambda: drawing("curve"),
        },
    )


def _document(evolution: Evolution) -> dict[str, Any]:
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


def _text(evolution: Evolution) -> Iterator[RenderableType]:
    from boolmodels.report.render.terminal import QUIET, bar, heading, plain, table

    history, before, after = evolution.history, evolution.before, evolution.after
    assert before.pret and after.pret
    yield plain(f"{evolution.model.name}: {counted(len(after.nodes), 'node')}", "bold")
    accepted = sum(step.accepted for step in history[1:])
    if not evolution.reached_ceiling:
        ending = "The steps ran out; try more with --steps."
    elif evolution.samples:
        ending = "The walk ended when the samples showed the highest possible fitness."
    else:
        ending = "The walk ended at the highest possible fitness."
    yield plain(f"Kept {count(accepted)} of {counted(len(history) - 1, 'mutation')}. {ending}")
    if evolution.ceiling < 1:
        ceiling = probability(evolution.ceiling)
        yield plain(f"Inputs do not mutate and never return, so P_ret(1) is at most {ceiling}.")
    if evolution.changed:
        yield plain(f"Changed: {listed(evolution.changed, 140)}")

    how = f"from {counted(evolution.samples, 'sample')} at each step" if evolution.samples else ""
    yield heading("Fitness during the walk", f"P_ret(1), {how or 'exact'}")
    ends = [">95% interval"] * (not after.exact)
    rows = table(">step", ">fitness", *ends, "")
    for number in sorted({(len(history) - 1) * eighth // 8 for eighth in range(9)}):
        fitness = history[number].fitness
        rows.add_row(count(number), *_cells(fitness, after.exact), bar(fitness.value, 30))
    yield rows

    fresh = after.sampling and f"measured afresh, from {counted(after.sampling.starts, 'start')}"
    yield heading("P_ret(h)", fresh or "exact")
    rows = table(">h", ">before", *ends, ">after", *ends)
    shown = thinned([h for h in after.pret.points if h in before.pret.points], 14)
    for h in shown:
        old, new = before.pret.points[h], after.pret.points[h]
        rows.add_row(str(h), *_cells(old, after.exact), *_cells(new, after.exact))
    yield rows
    if len(shown) < len(after.pret):
        yield plain(cut_sizes(len(shown), len(after.pret)), QUIET)
    for when, analysis in (("Before", before), ("After", after)):
        if analysis.sampling and analysis.sampling.unfinished:
            runs = counted(analysis.sampling.unfinished, "run")
            yield plain(f"{when} the walk, {runs} did not finish, which widens the intervals.")


def _cells(estimate: Estimate, exact: bool) -> list[str]:
    return [probability(estimate.value), *[interval(estimate.low, estimate.high)] * (not exact)]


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
