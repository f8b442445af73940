"""Each claim of the paper beside our measurement: for the terminal, as Markdown, JSON and CSV."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from boolmodels.paper.findings import Claim, Evidence
from boolmodels.report.document import Cell, Rows, Section, Sheet, Stanza, Tone, Views, styled
from boolmodels.version import __version__

_TONES: Mapping[str, Tone] = {"agrees": "good", "found": "good", "disagrees": "bad"}
TITLE = 'Fretter and Drossel, "Response of Boolean networks to perturbations"'
_ERRORS = (
    "± is one standard error, widened where sampled runs did not finish. A measurement within two "
    "of them of the edge of its criterion is inconclusive."
)


def views(topics: Sequence[Evidence], quick: bool) -> Views:
    return Views(
        lambda width: _sections(topics, quick),
        lambda: summary_data(topics, quick),
        {"claim": lambda: summary_rows(topics)},
    )


def summary_data(topics: Sequence[Evidence], quick: bool) -> dict[str, Any]:
    return {
        "format": 1,
        "version": __version__,
        "quick": quick,
        "figures": [
            {"name": figure.name, "title": figure.title} for t in topics for figure in t.figures
        ],
        "claims": [{"topic": t.topic, **claim._asdict()} for t in topics for claim in t.claims],
    }


def summary_rows(topics: Sequence[Evidence]) -> Rows:
    rows = [[topic.topic, *claim] for topic in topics for claim in topic.claims]
    return Rows(["topic", *Claim._fields], rows)


def summary_markdown(topics: Sequence[Evidence], quick: bool, extension: str) -> str:
    lines = [f"# {TITLE}, measured again", "", _tally(topics, quick), _ERRORS]
    for topic in topics:
        lines += ["", f"## {topic.topic}", ""]
        for figure in topic.figures:
            lines.append(f"{'!' * (extension != 'pdf')}[{figure.title}]({figure.name}.{extension})")
        lines += ["", "| the paper | measured | criterion | verdict |", "|---|---|---|---|"]
        for *cells, verdict in topic.claims:
            shown = verdict if _TONES.get(verdict) == "good" else f"**{verdict}**"
            lines.append("| " + " | ".join([*cells, shown]) + " |")
    return "\n".join(lines) + "\n"


def _sections(topics: Sequence[Evidence], quick: bool) -> Iterator[Section]:
    yield Section(TITLE, "", [])
    for topic in topics:
        rows: list[list[Cell]] = [
            [
                styled((verdict.ljust(len("inconclusive")), _TONES.get(verdict, "caution"))),
                Stanza(
                    [
                        styled(claim),
                        styled(f"measured: {measured}"),
                        styled((f"criterion: {criterion}", "quiet")),
                    ]
                ),
            ]
            for claim, measured, criterion, verdict in topic.claims
        ]
        figures = ", ".join(figure.name for figure in topic.figures)
        yield Section(topic.topic, figures, [Sheet(["", ""], rows)] if rows else [])
    yield Section("", "", ["", f"{_tally(topics, quick)} {_ERRORS}"])


def _tally(topics: Sequence[Evidence], quick: bool) -> str:
    verdicts = Counter(claim.verdict for topic in topics for claim in topic.claims)
    counts = ", ".join(f"{number} × {verdict}" for verdict, number in verdicts.most_common())
    run = (
        "a quick run, whose few networks can miss a disagreement" if quick else "a run at full size"
    )
    return f"Verdicts on {verdicts.total()} claims, from {run}: {counts}."
