"""Each claim of the paper beside our measurement: for the terminal, as Markdown, JSON and CSV."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from boolmodels.paper.findings import Claim, Findings
from boolmodels.report.document import Rows, Views
from boolmodels.report.render.terminal import BAD, CAUTION, GOOD, QUIET, heading, plain, table
from boolmodels.version import __version__

_STYLES = {"agrees": GOOD, "found": GOOD, "disagrees": BAD}
TITLE = 'Fretter and Drossel, "Response of Boolean networks to perturbations"'
_ERRORS = (
    "± is one standard error, widened where sampled runs did not finish. A measurement within two "
    "of them of the edge of its criterion is inconclusive."
)


def views(topics: Sequence[Findings], quick: bool) -> Views:
    return Views(
        lambda width: summary_text(topics, quick),
        lambda: summary_data(topics, quick),
        {"claim": lambda: summary_rows(topics)},
    )


def summary_data(topics: Sequence[Findings], quick: bool) -> dict[str, Any]:
    return {
        "format": 1,
        "version": __version__,
        "quick": quick,
        "figures": [
            {"name": figure.name, "title": figure.title} for t in topics for figure in t.figures
        ],
        "claims": [{"topic": t.topic, **claim._asdict()} for t in topics for claim in t.claims],
    }


def summary_rows(topics: Sequence[Findings]) -> Rows:
    rows = [[topic.topic, *claim] for topic in topics for claim in topic.claims]
    return Rows(["topic", *Claim._fields], rows)


def summary_markdown(topics: Sequence[Findings], quick: bool, extension: str) -> str:
    lines = [f"# {TITLE}, measured again", "", _tally(topics, quick), _ERRORS]
    for topic in topics:
        lines += ["", f"## {topic.topic}", ""]
        for figure in topic.figures:
            lines.append(f"{'!' * (extension != 'pdf')}[{figure.title}]({figure.name}.{extension})")
        lines += ["", "| the paper | measured | criterion | verdict |", "|---|---|---|---|"]
        for *cells, verdict in topic.claims:
            shown = verdict if _STYLES.get(verdict) == GOOD else f"**{verdict}**"
            lines.append("| " + " | ".join([*cells, shown]) + " |")
    return "\n".join(lines) + "\n"


def summary_text(topics: Sequence[Findings], quick: bool) -> Iterator[RenderableType]:
    yield plain(TITLE, "bold")
    for topic in topics:
        yield heading(topic.topic, ", ".join(figure.name for figure in topic.figures))
        rows = table("", "")
        rows.columns[0].width = len("inconclusive")
        for claim, measured, criterion, verdict in topic.claims:
            parts = [plain(claim), plain(f"measured: {measured}")]
            parts.append(plain(f"criterion: {criterion}", QUIET))
            rows.add_row(plain(verdict, _STYLES.get(verdict, CAUTION)), Text("\n").join(parts))
        yield rows
    yield plain("")
    yield plain(f"{_tally(topics, quick)} {_ERRORS}")


def _tally(topics: Sequence[Findings], quick: bool) -> str:
    verdicts = Counter(claim.verdict for topic in topics for claim in topic.claims)
    counts = ", ".join(f"{number} × {verdict}" for verdict, number in verdicts.most_common())
    run = (
        "a quick run, whose few networks can miss a disagreement" if quick else "a run at full size"
    )
    return f"Verdicts on {verdicts.total()} claims, from {run}: {counts}."
