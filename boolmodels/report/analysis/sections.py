"""The order of a report, which is the same in a terminal, on a page and in a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil

from boolmodels.report.analysis.attractors import Listed, attractor_section, is_plain, pattern_of
from boolmodels.report.analysis.phenotypes import input_sections, missing_outputs, phenotype_section
from boolmodels.report.document import Block, Caution, Room, Section
from boolmodels.report.formatting import count, counted, percent
from boolmodels.report.grid import lines_of
from boolmodels.report.provenance import extent, setting_lines
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import VARIES

_MOST_COMPARED = 16
_MOST_UNNOTICED = 2


def answer(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Iterator[Section]:
    """What the model does: all that comes before the oscillations and the curve."""
    network = analysis.network
    yield overview(analysis, room.names - 20)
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


def overview(analysis: Analysis, room: int) -> Section:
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
