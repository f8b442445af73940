"""An analysis as a page to send, or as a notebook's output. Both lead with the answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from boolmodels.language.writer import write_bn
from boolmodels.model.model import Model
from boolmodels.report.analysis.attractors import oscillation_sections, ranked
from boolmodels.report.analysis.figures import curve_drawing
from boolmodels.report.analysis.response import curve_section, fragility_sections, telling_curve
from boolmodels.report.analysis.sections import answer
from boolmodels.report.document import PAGE, Block, Code, Group, Markup, Picture, Section
from boolmodels.report.graph.wiring import wiring_diagram
from boolmodels.report.render.html import article, notebook_html
from boolmodels.results.analysis import Analysis
from boolmodels.version import __version__

_LONGEST_LISTING = 200_000


def notebook_view(analysis: Analysis) -> str:
    """What Jupyter shows: the report without its diagram."""
    return notebook_html(_results(analysis, None))


def analysis_article(
    analysis: Analysis,
    model: Model,
    command: str,
    structure: Sequence[str] = (),
    top: int | None = None,
) -> str:
    """One model's part of a page. `command` is the command line that gives this result."""
    head, *sections = _results(analysis, top)
    if isinstance(source := model.metadata.get("source"), str):
        head = head._replace(blocks=[f"Source: {source}", *head.blocks])
    if analysis.nodes:
        diagram = wiring_diagram(model, analysis.network.fixed, analysis.fragility)
        sections.append(Section("Wiring", "", [*structure, Markup(diagram)]))
    return article([head, *sections, _reproduction(analysis, model, command)])


def _results(analysis: Analysis, top: int | None) -> Iterator[Section]:
    shown = ranked(analysis, top)
    *before, attractors = answer(analysis, shown, PAGE)
    folded = [
        Group(blocks, f"{title}: {remark}")
        for title, remark, blocks in oscillation_sections(analysis.network, shown, PAGE)
    ]
    yield from before
    yield attractors._replace(blocks=[*attractors.blocks, *folded])
    if curve := telling_curve(analysis):
        title, remark, (table, *rest) = curve_section(analysis, curve, PAGE.sizes)
        plot = Picture(curve_drawing(analysis, titled=False), "P_ret against the nodes flipped")
        yield Section(title, remark, [Group([plot, table]), *rest])
    yield from fragility_sections(analysis, PAGE)


def _reproduction(analysis: Analysis, model: Model, command: str) -> Section:
    blocks: list[Block] = [
        f"With boolmodels {__version__}:",
        Code(command),
        f"With --format json added, model.hash must be {analysis.network.digest}.",
    ]
    if len(listing := write_bn(model)) <= _LONGEST_LISTING:
        blocks.append(Group([Code(listing)], "The rules"))
    return Section("To reproduce", "", blocks)
