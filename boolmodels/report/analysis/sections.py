"""The order of the report, which is the same in a terminal, on a page and in a notebook, and its
head: the model, the method, and how far the numbers can be trusted.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from boolmodels.model.model import Model
from boolmodels.report.analysis.attractors import (
    Listed,
    attractor_section,
    attractor_table,
    has_estimated_activity,
    is_plain,
    oscillation_sections,
    pattern_of,
    ranked,
)
from boolmodels.report.analysis.phenotypes import (
    input_sections,
    missing_outputs,
    phenotype_section,
    survey_section,
)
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
    Verbatim,
    room_for,
    styled,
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
from boolmodels.report.provenance import (
    coding_cautions,
    extent,
    from_start,
    random_start_lines,
    reproduction,
    setting_lines,
)
from boolmodels.report.structure import summary_section
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import VARIES
from boolmodels.results.phenotypes import OSCILLATING
from boolmodels.studies.structure.summary import Structure

_MOST_COMPARED = 16
_MOST_UNNOTICED = 2
_MOST_ESTIMATED = 8
_MOST_WEIGHED = 1000  # attractors, for the weight on cycles
_MUCH_ON_CYCLES = 0.2


class Extras(NamedTuple):
    """What the command adds to a report, and a notebook does without."""

    asynchronous: str = ""
    """The command line of the same experiment under asynchronous updates."""
    survey: Analysis | None = None
    structure: Structure | None = None


def sections(
    analysis: Analysis, top: int | None, width: int, extras: Extras | None = None
) -> Iterator[Section]:
    room, shown, extras = room_for(width, top), ranked(analysis, top), extras or Extras()
    yield _overview(analysis, shown, room, extras)
    if extras.survey:
        yield survey_section(extras.survey, room)
    else:
        yield from _answer(analysis, shown, room)
    attractors = attractor_section(analysis, shown, room)
    oscillations = oscillation_sections(analysis.network, shown, room)
    if room.is_page:
        folded = [Folded(f"{title}: {remark}", blocks) for title, remark, blocks in oscillations]
        yield attractors._replace(blocks=[*attractors.blocks, *folded])
    else:
        yield from (attractors, *oscillations)
    if curve := telling_curve(analysis):
        yield curve_section(analysis, curve, room)
    yield from fragility_sections(analysis, room)
    if extras.structure:
        yield summary_section(extras.structure)


def estimate_section(analysis: Analysis, survey: Analysis | None, width: int) -> Section:
    """The leading table alone, of a sampled analysis that stands in for one still at work."""
    room, network, sampling = room_for(width), analysis.network, analysis.sampling
    if survey:
        what, blocks = "the ends", list(survey_section(survey, room).blocks[:1])
        sampling = survey.sampling
    elif analysis.phenotypes:
        what, blocks = "phenotypes", list(phenotype_section(analysis, room, ()).blocks)
    else:
        shown = ranked(analysis, _MOST_ESTIMATED)
        what, blocks = "attractors", [attractor_table(analysis, shown, room)]
    runs = f" of {counted(sampling.starts, 'run')}" if sampling else ""
    start = from_start(network, 30) or ", from random starts"
    return Section("Estimate so far", f"{what}{runs}{start}", blocks)


def page_sections(
    analysis: Analysis,
    model: Model,
    command: str,
    top: int | None = None,
    extras: Extras | None = None,
) -> list[Section]:
    """With the source, the wiring and the rules. `command` gives this result."""
    from boolmodels.report.graph.wiring import fragility_paint, laid_out, wiring
    from boolmodels.report.model import rules_block

    head, *rest = sections(analysis, top, WHOLE, extras)
    if isinstance(source := model.metadata.get("source"), str):
        head = head._replace(blocks=[f"Source: {source}", *head.blocks])
    if analysis.nodes:
        paint = fragility_paint(analysis.fragility) if analysis.fragility else None
        diagram = laid_out(wiring(model, analysis.network, paint), model.positions)
        rest.append(Section("Wiring", "point at a node to single out its links", [diagram]))
    check = f"With --format json added, model.hash must be {analysis.network.digest}."
    return [head, *rest, reproduction(command, check, rules_block(model))]


def _answer(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Iterator[Section]:
    """What the model does: what comes before its attractors."""
    network = analysis.network
    if analysis.phenotypes:
        yield phenotype_section(analysis, room, _unnoticed(analysis, shown))
        yield from input_sections(analysis, room)
    elif not network.outputs and not is_plain(analysis) and analysis.attractor_count > 1:
        patterns = [pattern_of(attractor, network) for _, attractor in shown[: room.columns]]
        lines = lines_of(network, patterns) if patterns else []
        if len(network.inputs) < len(analysis.nodes):
            yield missing_outputs(network, [line.name for line in lines], room)


def _unnoticed(analysis: Analysis, shown: Sequence[Listed]) -> list[str]:
    """Where guessed outputs mostly stay off, the few nodes that the attractors have on instead."""
    network, heaviest = analysis.network, analysis.phenotypes[0].values
    if not network.outputs_guessed or set(heaviest.values()) - {"off", "0"}:
        return []
    alike = [a for _, a in shown[:_MOST_COMPARED] if a.phenotype == heaviest]
    lines = lines_of(network, [pattern_of(a, network) for a in alike]) if len(alike) > 1 else []
    on = [n.name for n in lines if n.group == "nodes" and not {"0", VARIES} & set(n.marks)]
    return on if len(on) <= _MOST_UNNOTICED else []


def _overview(analysis: Analysis, shown: Sequence[Listed], room: Room, extras: Extras) -> Section:
    network, names = analysis.network, room.names - 20
    standing = _standing(analysis, has_estimated_activity(shown, room), extras.survey)
    if analysis.method != "sampled" or not analysis.weights_exact:
        standing += f", by the {analysis.method} method"
    blocks: list[Block] = [
        *random_start_lines(network, 2 * names),
        *setting_lines(network, names, scheme=False),
        f"{standing}: {analysis.reason.rstrip('.')}.",
    ]
    if analysis.sampling:
        blocks += _sampling(analysis.sampling, analysis)
    blocks += (Caution(f"{note[:1].upper()}{note[1:].rstrip('.')}.") for note in analysis.notes)
    blocks += [*coding_cautions(network, names), *_cycle_caution(analysis, extras.asynchronous)]
    return Section(network.name or "Model", extent(network), blocks)


def _cycle_caution(analysis: Analysis, asynchronous: str) -> Iterator[Block]:
    if analysis.update != "synchronous":
        return
    heaviest = analysis.attractors[:_MOST_WEIGHED]
    weight = max(
        sum(attractor.weight for attractor in heaviest if attractor.length != 1),
        sum(p.weight.value for p in analysis.phenotypes if OSCILLATING in p.values.values()),
    )
    if weight < _MUCH_ON_CYCLES:
        return
    share = percent(min(weight, 1))
    if len(heaviest) < analysis.attractor_count and weight < 0.995:
        share = f"At least {share}" if analysis.weights_exact else f"Some {share} or more"
    elif not analysis.weights_exact:
        share = "Nearly all" if share.startswith(">") else f"About {share}"
    said = f"{share} of the weight is on cycles, which synchronous updates can cause."
    if asynchronous:
        yield from (Caution(said), Verbatim([styled(("Compare: ", "caution"), asynchronous)]))
    else:
        yield Caution(f'{said} Compare update="asynchronous".')


def _standing(analysis: Analysis, estimated_activity: bool, survey: Analysis | None) -> str:
    """Plain `Exact` only where nothing in the report is estimated or undecided."""
    if not analysis.weights_exact:
        return "All attractors, with estimated weights" if analysis.complete else "Estimated"
    curves = [curve for curve in (analysis.pret, analysis.held) if curve]
    rest = ["an estimated curve"] * (not analysis.exact and not all(c.exact for c in curves))
    rest += ["estimated activities"] * estimated_activity
    rest += ["an estimated table of nodes"] * bool(survey and not survey.weights_exact)
    rest += ["undecided named states"] * bool(analysis.undecided_states)
    if rest or not analysis.exact:
        return f"Exact weights, with {' and '.join(rest)}" if rest else "Exact weights"
    return "Exact" if analysis.update == "synchronous" else "Exact to 1e-9"


def _sampling(sampling: Sampling, analysis: Analysis) -> Iterator[Block]:
    starts = counted(sampling.starts, "random start")
    if analysis.network.start:
        starts = f"{counted(sampling.starts, 'run')} from the start"
    if 0 < sampling.perturbations < sampling.starts and len(analysis.pret or ()) > 2:
        starts += f" ({count(sampling.perturbations)} perturbed for each h > 1)"
    if sampling.runs > sampling.starts:
        starts += f", {counted(sampling.runs, 'run')} in all"
    judged = "P_ret" if analysis.pret else "single attractors' weights"
    yield (
        f"{starts}, seed {analysis.options.seed}. "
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
        "yes"
        if analysis.exact and not analysis.undecided_states
        else "partly"
        if analysis.complete
        else "no",
        one,
        minimum,
    ]


def comparison(rows: Sequence[Sequence[str]]) -> Section:
    """The table that ends a report on several models."""
    columns = ["file", ">nodes", ">attractors", "exact", ">P_ret(1)", "minimum at h"]
    return Section("All models", "", [Sheet(columns, rows).without_empty_columns()])
