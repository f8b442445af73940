"""Attractors, fixed points or minimal trap spaces without basins: a list and a grid."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from boolmodels.report.document import Block, Caution, Remark, Rows, Section, Sheet, Views
from boolmodels.report.formatting import WHOLE, count, counted, listed
from boolmodels.report.grid import node_grid
from boolmodels.report.provenance import coding_cautions, extent, preamble, setting_lines
from boolmodels.report.words import active_nodes, phenotype_words
from boolmodels.results.attractor import MAX_LISTED_STATES, VARIES
from boolmodels.results.listing import MOST_LISTED, NOUNS, Entry, Listing
from boolmodels.results.phenotypes import OSCILLATING

SHOWN = 20
"""In a terminal or a notebook, unless another number is asked for."""

_MOST_COLUMNS = 48
_TRAP_SPACES = "Each holds one attractor or more, and other attractors may lie outside them all."


def views(result: Listing, top: int = SHOWN) -> Views:
    return Views(
        lambda width: _sections(result, top, WHOLE if width == WHOLE else 80),
        partial(_data, result),
        {"attractor": partial(_rows, result)},
    )


def _data(result: Listing) -> dict[str, object]:
    def data(entry: Entry) -> dict[str, object]:
        in_order = _is_cyclic(result) and (entry.length or 0) <= MAX_LISTED_STATES
        return {
            "name": entry.name,
            "pattern": entry.pattern,
            **({"ranges": entry.ranges} if result.network.levels else {}),
            "length": entry.length,
            "phenotype": entry.phenotype,
            "proved": entry.proved,
            **({"states": list(entry.walk())} if in_order else {}),
        }

    return {
        **preamble(result.network),
        "kind": result.kind,
        "count": result.count,
        "complete": result.complete,
        "reason": result.reason or None,
        "fixed_points": result.fixed_points,
        "listed": len(result.attractors),
        "outputs": [output.name for output in result.network.outputs],
        "attractors": list(map(data, result.attractors)),
    }


def _rows(result: Listing) -> Rows:
    """A column for each node, and for each output that is no node."""
    own = [out.name for out in result.network.outputs if out.name not in result.nodes]
    titles = ["number", "name", "length", "proved", "pattern"]
    # Released so, unlike the other tables, in which it is the node that gets a `_`.
    while not {*result.nodes, *own}.isdisjoint(titles):
        titles = [f"_{title}" for title in titles]
    rows = (
        [
            *(number, entry.name, entry.length, entry.proved, entry.pattern),
            *(VARIES if mark == VARIES else int(mark) for mark in entry.pattern),
            *(entry.phenotype[name] for name in own),
        ]
        for number, entry in enumerate(result.attractors, 1)
    )
    remarks = (_gave_up(result), _cut(result, len(result.attractors)))
    return Rows([*titles, *result.nodes, *own], rows, " ".join(filter(None, remarks)))


def _sections(result: Listing, top: int, room: int) -> list[Section]:
    network, entries = result.network, result.attractors[:top]
    noun = NOUNS[result.kind]
    found = counted(result.count, noun) if result.count else f"No {noun}"
    if not result.complete:
        found = f"At least {found}" if result.count else f"{found} found"
    found += " that the start reaches" * bool(network.start)
    blocks: list[Block] = [Caution(_gave_up(result))] if result.reason else []
    if entries:
        blocks.append(_sheet(result, entries, room))
    if cut := _cut(result, len(entries)):
        blocks.append(Remark(cut))
    if doubtful := [f"#{at}" for at, entry in enumerate(entries, 1) if not entry.proved]:
        blocks.append(Caution(f"In {listed(doubtful)}, some nodes marked as oscillating may not."))
    if result.kind == "trap-spaces" and result.fixed_points != result.count:
        blocks.append(Remark(_TRAP_SPACES))
    head: list[Block] = [
        *setting_lines(network, 2 * room, scheme=False),
        *coding_cautions(network, room),
    ]
    sections = [
        Section(network.name or "Model", extent(network), head),
        Section(found, _kinds(result), blocks),
    ]
    if drawn := entries[:_MOST_COLUMNS]:
        grid = node_grid(
            network,
            [entry.pattern for entry in drawn],
            [str(number) for number in range(1, len(drawn) + 1)],
            [entry.phenotype for entry in drawn],
            room=room,
            varying=_varying(result),
        )
        which = f"in the first {len(drawn)}" if len(drawn) < result.count else ""
        sections.append(Section("Nodes", which, grid))
    return sections


def _sheet(result: Listing, entries: Sequence[Entry], room: int) -> Sheet:
    def words(entry: Entry) -> str:
        if not entry.phenotype:
            return listed(active_nodes(result.network, entry.pattern), room) or "none"
        fates = {o: OSCILLATING if v == VARIES else v for o, v in entry.phenotype.items()}
        parts = phenotype_words(fates, room)
        is_moving = OSCILLATING in fates.values()
        return parts.removesuffix(OSCILLATING) + _varying(result) if is_moving else parts

    def ranges(entry: Entry) -> str:
        spans = [f"{node} {low}..{high}" for node, (low, high) in entry.ranges.items()]
        return listed(spans, room // 3) if spans else ""

    rows = [
        [str(number), entry.name or "", _size(result, entry), ranges(entry), words(entry)]
        for number, entry in enumerate(entries, 1)
    ]
    last = "outputs" if result.network.outputs else "steadily on"
    return Sheet([">#", "name", "what", "levels", last], rows).without_empty_columns()


def _size(result: Listing, entry: Entry) -> str:
    if entry.length == 1:
        return "fixed point"
    if result.kind == "trap-spaces":
        return counted(entry.pattern.count(VARIES), "free node")
    size = "uncounted" if entry.length is None else count(entry.length)
    return f"{'cycle' if _is_cyclic(result) else 'set'} of {size} states"


def _is_cyclic(result: Listing) -> bool:
    return result.kind == "attractors" and result.update == "synchronous"


def _varying(result: Listing) -> str:
    return "free" if result.kind == "trap-spaces" else OSCILLATING


def _kinds(result: Listing) -> str:
    """`2 fixed points, 1 cycle`."""
    if result.kind == "fixed-points" or result.fixed_points is None or result.count < 2:
        return ""
    others = result.count - result.fixed_points
    if not others:
        return "all fixed points"
    word = "larger" if result.kind == "trap-spaces" else OSCILLATING
    rest = counted(others, "cycle") if _is_cyclic(result) else f"{count(others)} {word}"
    return f"{counted(result.fixed_points, 'fixed point')}, {rest}"


def _gave_up(result: Listing) -> str:
    if result.complete:
        return ""
    if result.reason.endswith("is not installed"):
        return f"There may be more, because {result.reason}."
    hint = (
        "Clamp the inputs (--inputs off) or some nodes"
        if result.network.random_inputs
        else "Clamp nodes"
    )
    return f"The search gave up, so there may be more: {result.reason}. {hint} (--fix) to go on."


def _cut(result: Listing, shown: int) -> str:
    if shown == result.count:
        return ""
    more = "--top all lists them all" if result.count <= MOST_LISTED else "--top K lists more"
    return f"{count(shown)} of {count(result.count)} listed, in no order of weight; {more}."
