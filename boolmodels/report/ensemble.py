"""An ensemble as a terminal report, as JSON, and as CSV with one row for each network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from boolmodels.report.document import Drawing, Rows, Views
from boolmodels.report.formatting import count, counted, interval, probability
from boolmodels.report.render.data import curve_data, cut_sizes, thinned
from boolmodels.studies.random.ensemble import Ensemble
from boolmodels.studies.random.means import standard_error
from boolmodels.studies.random.members import Member

if TYPE_CHECKING:
    from rich.console import RenderableType

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def views(ensemble: Ensemble, at: int | None = None, outliers: int = 5) -> Views:
    """The distribution shown is that of P_ret(`at`)."""
    h = shown_size(ensemble, at)

    def drawing(*panels: str) -> Drawing:
        from boolmodels.report.study_plots import ensemble_drawing

        return ensemble_drawing(ensemble, h, *panels)

    return Views(
        text=lambda width: _text(ensemble, h, ensemble.outliers(outliers)),
        document=lambda: _document(ensemble, h, ensemble.outliers(outliers)),
        tables={"network": lambda: _rows(ensemble)},
        drawings={
            "curve": lambda: drawing("curve", "distribution"),
            "distribution": lambda: drawing("distribution"),
        },
    )


def shown_size(ensemble: Ensemble, wanted: int | None) -> int:
    """The measured h nearest to the one wanted, which by default is N/2."""
    near = wanted or max(ensemble.plan.family.n // 2, 1)
    return min(ensemble.members[0].h, key=lambda h: (abs(h - near), -h))


def _document(ensemble: Ensemble, at: int, outliers: Sequence[Member]) -> dict[str, Any]:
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


def _text(ensemble: Ensemble, at: int, outliers: Sequence[Member]) -> Iterator[RenderableType]:
    from boolmodels.report.render.terminal import QUIET, bar, heading, plain, table

    plan, members = ensemble.plan, ensemble.members
    options = plan.options(0)
    yield plain(f"{counted(len(members), 'random network')}: {plan.family}", "bold")
    how = f"from {count(options.samples)} samples" if options.samples else "exactly"
    scheme = ", under asynchronous updates" * (plan.update == "asynchronous")
    yield plain(f"Each was analysed {how} ({options.method}){scheme}. Seed {plan.seed}.")
    if doubtful := sum(member.unfinished > 0 for member in members):
        yield plain(
            f"In {counted(doubtful, 'network')} some runs exceeded their steps, which widens the "
            "intervals. Raise --max-steps to narrow them."
        )

    yield heading("Mean P_ret(h)", "an estimate for the family, and the spread of its networks")
    rows = table(">h", ">mean", ">95% interval", "", ">5%", ">median", ">95%")
    shown = thinned(list(ensemble.pret.points), 25)
    for h in shown:
        value, low, high = ensemble.pret.points[h]
        spread = (probability(q, 3) for q in ensemble.quantiles(h, (0.05, 0.5, 0.95)))
        rows.add_row(str(h), probability(value), interval(low, high, 4), bar(value, 18), *spread)
    yield rows
    if len(shown) < len(ensemble.pret):
        yield plain(cut_sizes(len(shown), len(ensemble.pret)), QUIET)

    yield heading(f"Distribution of P_ret({at})")
    rows, counts = table(f">P_ret({at})", ">networks", ""), ensemble.histogram(at, 10)
    for tenth, number in enumerate(counts):
        label = interval(tenth / 10, (tenth + 1) / 10, 1)
        rows.add_row(label, count(number), bar(number / max(counts), 36))
    yield rows

    if outliers:
        yield heading("Outliers", "the curves furthest from the mean")
        sizes = sorted({1, at, plan.family.n})
        rows = table(">seed", ">attractors", *(f">P_ret({h})" for h in sizes))
        for member in outliers:
            found = count(member.attractors) + " found" * (not member.exact)
            rows.add_row(str(member.seed), found, *(probability(member.pret[h]) for h in sizes))
        yield rows
        remake = f"boolmodels generate random {plan.family.flags} --seed {outliers[0].seed}"
        yield plain(f"To make one again: {remake}", QUIET)
