"""The report of `ensemble`: the mean curve of random networks, its spread, and the outliers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from boolmodels.report.document import (
    Bar,
    Block,
    Caution,
    Cell,
    Drawing,
    Panel,
    Remark,
    Rows,
    Section,
    Sheet,
    Views,
)
from boolmodels.report.formatting import count, counted, interval, probability, thinned, written
from boolmodels.report.provenance import curve_data
from boolmodels.report.words import cut_sizes
from boolmodels.studies.random.ensemble import Ensemble
from boolmodels.studies.random.means import standard_error
from boolmodels.studies.random.members import Member

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

_MOST_SIZES = 21


def views(ensemble: Ensemble, at: int | None = None, outliers: int = 5) -> Views:
    """The distribution shown is that of P_ret(`at`)."""
    h = shown_size(ensemble, at)
    histogram = partial(_draw_distribution, ensemble, h)
    return Views(
        sections=lambda width: _sections(ensemble, h, ensemble.outliers(outliers)),
        data=lambda: _data(ensemble, h, ensemble.outliers(outliers)),
        tables={"network": lambda: _rows(ensemble)},
        drawings={
            "curve": lambda: _drawing(ensemble, partial(_draw_mean, ensemble), histogram),
            "distribution": lambda: _drawing(ensemble, histogram),
        },
    )


def shown_size(ensemble: Ensemble, wanted: int | None) -> int:
    """The measured h nearest to the one wanted, which by default is N/2."""
    near = wanted or max(ensemble.plan.family.n // 2, 1)
    return min(ensemble.members[0].h, key=lambda h: (abs(h - near), -h))


def _data(ensemble: Ensemble, at: int, outliers: Sequence[Member]) -> dict[str, Any]:
    members, counts = ensemble.members, ensemble.histogram(at)
    options = ensemble.plan.options(0)
    return {
        "update": ensemble.plan.update,
        "networks": len(members),
        **{k: value for k, value in ensemble.plan.settings.items() if k not in ("h", "version")},
        "method": options.method,
        "samples": options.samples,
        "networks_exact": all(member.exact for member in members),
        "networks_with_unfinished_runs": sum(member.unfinished > 0 for member in members),
        "pret": curve_data(ensemble.pret),
        "spread": [
            {
                "h": h,
                "standard_error": standard_error(ensemble.values(h)),
                **{
                    f"q{share * 100:02.0f}": value
                    for share, value in zip(
                        QUANTILES, ensemble.quantiles(h, QUANTILES), strict=True
                    )
                },
            }
            for h in ensemble.pret.points
        ],
        "distribution": {
            "h": at,
            "edges": [edge / len(counts) for edge in range(len(counts) + 1)],
            "counts": counts,
        },
        "outlier_seeds": [member.seed for member in outliers],
    }


def _rows(ensemble: Ensemble) -> Rows:
    """Sampled networks get the ends of their intervals as further columns."""
    first = ensemble.members[0]
    fields = ["method", "exact", "attractors", "largest_weight", "plateau", "sensitivity"]
    fields += ["unfinished"]
    sizes = () if all(member.exact for member in ensemble.members) else first.h
    ends = [f"pret_{h}_{end}" for h in sizes for end in ("low", "high")]
    return Rows(
        ["network", "seed", *fields, *(f"pret_{h}" for h in first.h), *ends],
        (
            [
                number,
                member.seed,
                *(getattr(member, field) for field in fields),
                *member.values,
                *(end for h in sizes for end in member.estimate(h)[1:]),
            ]
            for number, member in enumerate(ensemble.members)
        ),
    )


def _sections(ensemble: Ensemble, at: int, outliers: Sequence[Member]) -> Iterator[Section]:
    plan, members = ensemble.plan, ensemble.members
    options = plan.options(0)
    how = f"from {count(options.samples)} samples" if options.samples else "exactly"
    scheme = ", under asynchronous updates" * (plan.update == "asynchronous")
    blocks: list[Block] = [f"Each was analysed {how} ({options.method}){scheme}. Seed {plan.seed}."]
    if doubtful := sum(member.unfinished > 0 for member in members):
        blocks.append(
            Caution(
                f"In {counted(doubtful, 'network')} some runs exceeded their steps, which widens "
                "the intervals. Raise --max-steps to narrow them."
            )
        )
    yield Section(f"{counted(len(members), 'random network')}: {plan.family}", "", blocks)
    yield _mean_section(ensemble)

    counts = ensemble.histogram(at, 10)
    rows: list[list[Cell]] = [
        [interval(tenth / 10, (tenth + 1) / 10, 1), count(n), Bar(n / max(counts), length=36)]
        for tenth, n in enumerate(counts)
    ]
    histogram = Sheet([f">P_ret({at})", ">networks", ""], rows)
    yield Section(f"Distribution of P_ret({at})", "", [histogram])
    if outliers:
        yield _outlier_section(ensemble, at, outliers)


def _mean_section(ensemble: Ensemble) -> Section:
    curve = ensemble.pret
    rows: list[list[Cell]] = [
        [
            str(h),
            *written(curve.points[h], 4, sampled=True),
            Bar(curve[h], length=18),
            *(probability(q, 3) for q in ensemble.quantiles(h, (0.05, 0.5, 0.95))),
        ]
        for h in thinned(list(curve.points), _MOST_SIZES)
    ]
    sheet = Sheet([">h", ">mean", ">95% interval", "", ">5%", ">median", ">95%"], rows)
    cut = [cut_sizes(len(rows), len(curve))] * (len(rows) < len(curve))
    remark = "an estimate for the family, and the spread of its networks"
    return Section("Mean P_ret(h)", remark, [sheet, *cut])


def _outlier_section(ensemble: Ensemble, at: int, outliers: Sequence[Member]) -> Section:
    family = ensemble.plan.family
    sizes = sorted({1, at, family.n})
    rows = [
        [
            str(member.seed),
            count(member.attractors) + " found" * (not member.exact),
            *(written(member.estimate(h), 3).brief for h in sizes),
        ]
        for member in outliers
    ]
    sheet = Sheet([">seed", ">attractors", *(f">P_ret({h})" for h in sizes)], rows)
    remake = f"boolmodels generate random {family.flags} --seed {outliers[0].seed}"
    blocks: list[Block] = [sheet, Remark(f"To make one again: {remake}")]
    return Section("Outliers", "the curves furthest from the mean", blocks)


def _drawing(ensemble: Ensemble, *panels: Panel) -> Drawing:
    from boolmodels.report.render.figure import titled_panels

    plan = ensemble.plan
    title = f"{counted(len(ensemble.members), 'random network')}, {plan.family}"
    return titled_panels(title + ", asynchronous" * (plan.update == "asynchronous"), *panels)


def _draw_mean(ensemble: Ensemble, axes: Axes) -> None:
    from boolmodels.report.render.figure import draw_curve, pret_axes

    sizes = list(ensemble.pret.points)
    for tail, shade in ((0.05, "0.92"), (0.25, "0.8")):
        lows, highs = zip(*(ensemble.quantiles(h, (tail, 1 - tail)) for h in sizes), strict=True)
        label = f"middle {1 - 2 * tail:.0%} of networks"
        axes.fill_between(sizes, lows, highs, color=shade, linewidth=0, label=label)
    draw_curve(pret_axes(axes), ensemble.pret, label="mean, with 95% interval")
    axes.legend(loc="lower left")


def _draw_distribution(ensemble: Ensemble, at: int, axes: Axes) -> None:
    from boolmodels.report.render.figure import COLOURS, whole_ticks

    counts = ensemble.histogram(at)
    edges = [edge / len(counts) for edge in range(len(counts) + 1)]
    axes.stairs(counts, edges, fill=True, alpha=0.7)
    axes.axvline(float(ensemble.pret[at]), color=COLOURS[1], linestyle="--", label="mean")
    axes.set(xlabel=rf"$P_\mathrm{{ret}}({at})$", ylabel="networks", xlim=(0, 1))
    whole_ticks(axes.yaxis)
    axes.legend()
