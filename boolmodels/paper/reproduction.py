"""Fills a folder with the figures of the paper, their data and models, and the summary."""

from __future__ import annotations

import os
from collections.abc import Sequence

from boolmodels.arguments import require_path
from boolmodels.files import write_whole
from boolmodels.formats.guard import require_no_model, write_result
from boolmodels.formats.writing import save
from boolmodels.paper.figures import figure_csv, plot_figure
from boolmodels.paper.findings import Evidence
from boolmodels.paper.folders import make_folder
from boolmodels.paper.summary import TITLE, summary_data, summary_markdown, summary_rows
from boolmodels.paper.topics import measure_paper
from boolmodels.report.document import plot_format
from boolmodels.report.render.data import to_csv, to_json
from boolmodels.results.options import Progress, silent


def reproduce(
    out: str | os.PathLike[str],
    *,
    quick: bool = False,
    only: Sequence[str] = (),
    images: str = "png",
    threads: int | None = None,
    progress: Progress = silent,
) -> list[Evidence]:
    """Measure again all that Fretter and Drossel report, and judge each claim.

    Args:
        out: The folder for the figures, their data, the models and the summary. Each topic is
            written as soon as it is done.
        quick: Fewer networks and samples: under a minute, in place of a quarter of an hour.
        only: The topics to measure. By default, all.
        images: `png`, `svg` or `pdf`.
        threads: Cores to use. It never changes a result.
        progress: As for `analyze`.

    Returns:
        For each topic, its `figures`, `claims` and `models`.

    Raises:
        OptionError: An argument cannot be used.
        BoolmodelsError: The folder cannot be written.

    Example:
        >>> [topic] = boolmodels.reproduce("paper", quick=True, only=["independent"])
        >>> topic.figures[0].name
        '01-independent'
    """
    require_path("out", out)
    extension = plot_format(f"figure.{images}")
    folder = make_folder(out)
    summary = folder / "summary.md"
    # Our own summary is so full of formulas that the guard would take it for a model.
    if not (summary.is_file() and summary.read_bytes().startswith(f"# {TITLE}".encode())):
        require_no_model(summary)
    topics = []
    for topic in measure_paper(quick, only, threads, progress):
        topics.append(topic)
        for figure in topic.figures:
            write_result(folder / f"{figure.name}.csv", figure_csv(figure))
            plot_figure(figure, folder / f"{figure.name}.{extension}")
        for name, model in topic.models.items():
            save(model, make_folder(folder / "models") / f"{name}.bn")
        write_whole(summary, summary_markdown(topics, quick, extension))
        write_result(folder / "summary.json", to_json(summary_data(topics, quick)))
        write_result(folder / "summary.csv", to_csv(*summary_rows(topics)[:2]))
    return topics
