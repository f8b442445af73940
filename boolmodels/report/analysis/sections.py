"""The order of the report, which is the same in a terminal, on a page and in a notebook, and its
head: the model, the method, and how far the numbers can be trusted.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil

from boolmodels.model.model import Model
from boolmodels.report.analysis.attractors import (
    Listed,
    attractor_section,
    is_plain,
    oscillation_sections,
    pattern_of,
    ranked,
)
from boolmodels.report.analysis.phenotypes import input_sections, missing_outputs, phenotype_section
from boolmodels.report.analysis.response import (
    curve_section,
    fragility_sections,
    spans,
    telling_curve,
)
from boolmodels.report.document import (
    Block,
    Caution,
    Folded,
    Remark,
    Room,
    Section,
    Sheet,
    room_for,
)
from boolmodels.report.formatting import (
    WHOLE,
    count,
    counted,
    percent,
    shortened,
    text_width,
    written,
)
from boolmodels.report.grid import lines_of
from boolmodels.report.provenance import extent, reproduction, setting_lines
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import VARIES

_MOST_COMPARED = 16
_MOST_UNNOTICED = 2


def sections(analysis: Analysis, top: int | None, width: int) -> Iterator[Section]:
    room, shown = room_for(width, top), ranked(analysis, top)
    *before, attractors = _answer(analysis, shown, room)
    oscillations = oscillation_sections(analysis.network, shown, room)
    yield from before
    if room.is_page:
        folded = [Folded(f"{title}: {remark}", blocks) for title, remark, blocks in oscillations]
        yield attractors._replace(blocks=[*attractors.blocks, *folded])
    else:
        yield from (attractors, *oscillations)
    if curve := telling_curve(analysis):
        yield curve_section(analysis, curve, room)
    yield from fragility_sections(analysis, room)


def page_sections(
    analysis: Analysis,
    model: Model,
    command: str,
    structure: Sequence[str] = (),
    top: int | None = None,
) -> list[Section]:
    """With the source, the wiring and the rules. `command` gives this result."""
    from boolmodels.report.model import rules_block, wiring_block

    head, *rest = sections(analysis, top, WHOLE)
    if isinstance(source := model.metadata.get("source"), str):
        head = head._replace(blocks=[f"Source: {source}", *head.blocks])
    if analysis.nodes:
        diagram = wiring_block(model, analysis.network.fixed, analysis.fragility)
        rest.append(Section("Wiring", "", [*structure, diagram]))
    check = f"With --format json added, model.hash must be {analysis.network.digest}."
    return [head, *rest, reproduction(command, check, rules_block(model))]


def _answer(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Iterator[Section]:
    """What the model does: all that comes before the oscillations and the curve."""
    network = analysis.network
    yield _overview(analysis, room.names - 20)
    if analysis.phenotypes:
        yield phenotype_section(analysis, room, _unnoticed(analysis, shown))
        yield from input_sections(analysis, room)
    elif not network.outputs and not is_plain(analysis) and analysis.attractor_count > 1:
        patterns = [pattern_of(attractor, network) for _, attractor in shown[: room.columns]]
        lines = lines_of(network, patterns) if patterns else []
        if len(network.inputs) < len(analysis.nodes):
            yield missing_outputs(network, [line.name for line in lines], room)
    yield attractor_section(analysis, shown, room)


def _unnoticed(analysis: Analysis, shown: Sequence[Listed]) -> list[str]:
    """Where guessed outputs mostly stay off, the few nodes that the attractors have on instead."""
    network, heaviest = analysis.network, analysis.phenotypes[0].values
    if not network.outputs_guessed or set(heaviest.values()) - {"off", "0"}:
        return []
    alike = [a for _, a in shown[:_MOST_COMPARED] if a.phenotype == heaviest]
    lines = lines_of(network, [pattern_of(a, network) for a in alike]) if len(alike) > 1 else []
    on = [n.name for n in lines if n.group == "nodes" and not {"0", VARIES} & set(n.marks)]
    return on if len(on) <= _MOST_UNNOTICED else []


def _overview(analysis: Analysis, room: int) -> Section:
    network = analysis.network
    blocks: list[Block] = [
        *setting_lines(network, room, scheme=False),
        f"{_standing(analysis)}, by the {analysis.method} method: {analysis.reason.rstrip('.')}.",
    ]
    if analysis.sampling:
        blocks += _sampling(analysis.sampling, analysis)
    blocks += (Caution(f"{note[:1].upper()}{note[1:].rstrip('.')}.") for note in analysis.notes)
    return Section(network.name or "Model", extent(network), blocks)


def _standing(analysis: Analysis) -> str:
    if analysis.exact:
        return "Exact" if analysis.update == "synchronous" else "Exact to 1e-9"
    if analysis.weights_exact:
        return "Exact weights and an estimated curve"
    return "All attractors, with estimated weights" if analysis.complete else "Estimated"


def _sampling(sampling: Sampling, analysis: Analysis) -> Iterator[Block]:
    starts = counted(sampling.starts, "random start")
    if 0 < sampling.perturbations < sampling.starts and len(analysis.pret or ()) > 2:
        starts += f" ({count(sampling.perturbations)} perturbed for each h > 1)"
    judged = "P_ret" if analysis.pret else "single attractors' weights"
    yield (
        f"{starts}, {counted(sampling.runs, 'run')} in all, seed {analysis.options.seed}. "
        f"The 95% intervals of {judged} are within ±{ceil(sampling.precision * 1000) / 1000:.3f}."
    )
    if sampling.unfinished:
        yield Caution(
            f"{count(sampling.unfinished)} of the runs "
            f"({percent(sampling.unfinished / sampling.runs)}) reached no attractor within "
            f"{counted(sampling.max_steps, 'step')}. The intervals allow for either outcome of "
            "each; a higher --max-steps narrows them."
        )
    if sampling.target_precision is not None and sampling.precision > sampling.target_precision:
        advice = "" if sampling.unfinished else " Give --samples to go on for longer."
        yield Caution(
            f"The precision aimed at, ±{sampling.target_precision:g}, was missed.{advice}"
        )


def divider(title: str, width: int, *, first: bool) -> Section:
    """A line across the terminal that opens the report on one of several files."""
    line = f"── {shortened(title, max(width - 8, 8))} "
    return Section("", "", [*[""] * (not first), Remark(line + "─" * (width - text_width(line)))])


def comparison_row(analysis: Analysis, file: str) -> list[str]:
    """One model's line in `comparison`. Estimates are given as intervals."""
    curve = analysis.pret
    one = minimum = ""
    if curve and (point := curve.points.get(1)):
        one = written(point, 3, sampled=not curve.exact).brief
        candidates = curve.possible_minima
        undecided = analysis.standings[candidates[0]] in ("undecided", "likely")
        minimum = spans(candidates, curve)
        if len(minimum) > len("minimum at h"):
            minimum = f"in {candidates[0]}-{candidates[-1]}"
        minimum += "?" * undecided
    return [
        shortened(file, 20),
        count(len(analysis.nodes)),
        count(analysis.attractor_count) + ("" if analysis.complete else "+"),
        "yes" if analysis.exact else "partly" if analysis.complete else "no",
        one,
        minimum,
    ]


def comparison(rows: Sequence[Sequence[str]]) -> Section:
    """The table that ends a report on several models."""
    columns = ["file", ">nodes", ">attractors", "exact", ">P_ret(1)", "minimum at h"]
    return Section("All models", "", [Sheet(columns, rows).without_empty_columns()])
