"""The report of `control`: the minimal interventions, in groups that can be read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from boolmodels.report.control.groups import Group, grouped, members, set_count
from boolmodels.report.document import (
    Block,
    Caution,
    Cell,
    Drawing,
    Picture,
    Remark,
    Rows,
    Section,
    Sheet,
    Span,
    Stanza,
    Styled,
    Views,
    styled,
)
from boolmodels.report.formatting import WHOLE, count, counted, fitted, listed
from boolmodels.report.provenance import coding_cautions, extent, preamble, setting_lines
from boolmodels.report.words import target_words
from boolmodels.studies.control import Control, Intervention

SHOWN = 40
"""Groups in a terminal or a notebook, unless another number is asked for."""


def views(result: Control, top: int | None = None) -> Views:
    """`top` cuts the groups that people read. JSON and CSV are always whole."""
    return Views(
        lambda width: _sections(result, SHOWN if top is None else top, width),
        partial(_data, result),
        {"intervention": partial(_rows, result)},
        {"clamps": partial(_drawing, result)},
        page=partial(_page, result, WHOLE if top is None else top),
    )


def _data(result: Control) -> dict[str, object]:
    def sets(interventions: Sequence[Intervention]) -> list[dict[str, object]]:
        return [{"fix": dict(own.fix)} for own in interventions]

    return {
        **preamble(result.network),
        "target": result.target,
        "up_to": result.up_to,
        "complete": result.complete,
        "complete_up_to": result.complete_up_to,
        "none_larger": result.none_larger,
        "reason": result.reason or None,
        "interventions": sets(result.interventions),
        "perhaps_minimal": sets(result.perhaps_minimal),
        "undecided": sets(result.undecided),
    }


def _rows(result: Control) -> Rows:
    """A column for each node that some set clamps."""
    used = {node for own in result.interventions for node in own.fix}
    nodes = [node for node in result.network.space.nodes if node in used]
    groups = enumerate(grouped(result), 1)
    number = {clamps: at for at, group in groups for clamps in members(group)}
    rows = (
        [own.name, own.size, number[frozenset(own.fix.items())], *map(own.fix.get, nodes)]
        for own in result.interventions
    )
    return Rows(["fix", "size", "group", *nodes], rows, _shortfall(result))


def _drawing(result: Control) -> Drawing:
    from boolmodels.report.control.figure import clamps_drawing

    return clamps_drawing(result)


def _page(result: Control, top: int) -> list[Section]:
    sections = _sections(result, top, WHOLE)
    if any(own.fix for own in result.interventions):
        picture = Picture(_drawing(result), "The number of sets that each clamp is in")
        sections.append(Section("The clamps", "", [picture]))
    return sections


def _sections(result: Control, top: int, width: int) -> list[Section]:
    network, groups = result.network, grouped(result)
    room = WHOLE if width == WHOLE else 2 * width
    head: list[Block] = [
        *setting_lines(network, room, scheme=False),
        *coding_cautions(network, room),
    ]
    sections = [
        Section(network.name or "Model", extent(network), head),
        Section(_headline(result), "", list(_summary(result, room))),
    ]
    for size, own in groupby(groups[:top], len):
        if size:
            rows: list[list[Cell]] = [
                [count(set_count(group)), _spelled(group, room)] for group in own
            ]
            total = sum(other.size == size for other in result.interventions)
            found = "at least " * (size > result.complete_up_to) + counted(total, "set")
            sections.append(Section(counted(size, "clamp"), found, [Sheet([">sets", ""], rows)]))
    if rest := sum(map(set_count, groups[top:])):
        more = f"Not shown: {counted(rest, 'more set')}; --top all or --format csv gives all."
        sections.append(Section("", "", [Remark(more)]))
    doubts: list[Block] = [
        f"{title}: {listed([f'{{{own.name}}}' for own in sets], room)}."
        for title, sets in (
            ("Neither proved nor refuted", result.undecided),
            ("These work, but a part of each might do too", result.perhaps_minimal),
        )
        if sets
    ]
    return sections + [Section("Undecided", "", doubts)] * bool(doubts)


def _headline(result: Control) -> str:
    found, target = result.interventions, target_words(result.target)
    if found and not found[0].fix:
        return f"No clamp is needed for {target}"
    if not found:
        return f"No intervention{' found' * (not result.complete)} for {target}"
    return (
        f"{'At least ' * (not result.complete)}{counted(len(found), 'intervention')} for {target}"
    )


def _summary(result: Control, room: int) -> Iterator[Block]:
    network, found = result.network, result.interventions
    every = "every attractor" + " that the start reaches" * bool(network.start)
    every += ", whatever the inputs" * bool(network.inputs and not network.start)
    if found and not found[0].fix:
        yield f"The target is already shown by {every}."
        return
    nodes = {node for node, _ in result.clamps}
    choice = f"{counted(len(result.clamps), 'clamp')} of {counted(len(nodes), 'node')}"
    if found:
        yield f"Under each set of clamps, and under no part of it, the target is shown by {every}."
    sizes = "of any size" if result.none_larger else f"of up to {counted(result.up_to, 'clamp')}"
    if not result.complete:
        yield Caution(_shortfall(result))
    elif found:
        yield f"These are all such sets {sizes}, chosen from {choice}."
    else:
        yield f"No set {sizes}, chosen from {choice}, puts the target in {every}."
        if not result.none_larger:
            yield Remark(f"--up-to {result.up_to + 1} tries larger sets.")
        if network.random_inputs:
            yield Remark("--inputs off, --inputs on or --fix asks about one condition only.")
    spared = [node for node in network.space.nodes if node not in nodes]
    if spared and len(spared) <= len(nodes):
        yield Remark(f"Left alone: {listed(spared, room // 2)}. --nodes names what may be clamped.")


def _shortfall(result: Control) -> str:
    if result.complete:
        return ""
    size = result.complete_up_to
    known = (
        f"The list is complete up to {counted(size, 'clamp')}, and larger sets may be missing"
        if size > 0
        else "Sets of any size may be missing"
    )
    advice = "--effort 10 works ten times as long, and --nodes or --fix leave less to do."
    return f"{known}: {result.reason}." + f" {advice}" * (not result.interrupted)


def _spelled(group: Group, room: int) -> Stanza:
    """What all its sets share, and then a line for each choice."""

    def clamps(own: Sequence[tuple[str, int]], word: str) -> list[Span]:
        spans: list[Span] = []
        for node, level in own:
            spans += [(f" {word} ", "quiet"), (f"{fitted(node, room)}={level}", "")]
        return spans[1:]

    shared = [slot[0] for slot in group if len(slot) == 1]
    lines = [Styled(clamps(shared, "and"))] * bool(shared)
    for slot in group[len(shared) :]:
        lead = "and one of " if lines else "one of "
        names = ", ".join(f"{fitted(node, room)}={level}" for node, level in slot)
        lines.append(styled((lead, "quiet"), names))
    return Stanza(lines)
