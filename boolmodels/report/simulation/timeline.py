"""Runs as a picture in the terminal: a row for each node, a column for each step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.text import Text

from boolmodels.report.formatting import count, counted, listed, shortened
from boolmodels.report.render.terminal import ACCENT, BAD, QUIET, plain
from boolmodels.report.simulation import moving_rows
from boolmodels.studies.simulation.runs import Run, Simulation

_MOST_ROWS = 100
_MOST_BANDS = 3
_GAP = 3
_LABEL = "attractor"

# By a node's value, and whether that differs from the unperturbed run.
_CELLS = {
    ("1", False): ("█", ACCENT),
    ("0", False): ("·", QUIET),
    ("1", True): ("▒", BAD),
    ("0", True): ("○", BAD),
}


def timeline(simulation: Simulation, width: int) -> Iterator[Text]:
    nodes, runs = simulation.network.space.nodes, simulation.runs
    room = max(width - _label_width(nodes), 10)
    steps = min(simulation.steps, room * _MOST_BANDS)
    moving, resting = moving_rows(simulation, steps)
    rows = moving[:_MOST_ROWS]

    labels = ["", "step", *(shortened(nodes[row], 20) for row in rows), _LABEL]
    if simulation.perturbed:
        labels.append("distance")
    beside = len(runs) * (max(steps, len("unperturbed")) + _GAP) - _GAP <= room
    across = len(runs) if beside else 1
    cell = 2 if across * (2 * steps + _GAP) - _GAP <= room else 1
    for first in range(0, steps, room):
        band = range(first, min(first + room, steps))
        panels = [_panel(simulation, run, rows, band, cell) for run in runs]
        for group in [panels] if beside else [[panel] for panel in panels]:
            yield _side_by_side(labels, group, _label_width(nodes))

    yield _legend(perturbed=len(runs) > 1, levels=bool(simulation.network.levels))
    if steps < simulation.steps or len(rows) < len(moving):
        yield plain(
            f"Shown: {counted(len(rows), 'node')} over the first {count(steps)} of "
            f"{counted(simulation.steps, 'state')}. --format csv gives everything."
        )
    start = runs[0].states[0]
    levels = simulation.network.levels
    on = [
        f"{nodes[row]}={start[row]}" if nodes[row] in levels else nodes[row]
        for row in resting
        if start[row] != "0"
    ]
    for word, names in (("on", on), ("off", [nodes[row] for row in resting if start[row] == "0"])):
        if names:
            yield plain(f"Left out, {word} throughout: {listed(names, 120)}.")


def _label_width(nodes: Sequence[str]) -> int:
    return max(cell_len(shortened(label, 20)) for label in (*nodes, _LABEL)) + 2


def _panel(
    simulation: Simulation, run: Run, rows: Sequence[int], band: range, cell: int
) -> list[Text]:
    is_perturbed = run is simulation.perturbed
    title = "perturbed" if is_perturbed else "unperturbed" * bool(simulation.perturbed)
    pairs = [(run.at(step), simulation.run.at(step)) for step in band]
    lines = [Text(title, "bold"), Text(_ruler(band, cell), QUIET)]
    for row in rows:
        line, has_levels = Text(), simulation.network.space.highest[row] > 1
        for (level, differs), same in groupby((a[row], a[row] != b[row]) for a, b in pairs):
            glyph, style = _CELLS[min(level, "1"), differs]
            if level != "0":
                glyph = level if has_levels else glyph * cell
            line.append(glyph.ljust(cell) * len([*same]), style)
        lines.append(line)
    entry = band.stop if run.transient is None else run.transient
    lines.append(Text("".join(("─" if step >= entry else " ") * cell for step in band), QUIET))
    if is_perturbed:
        distances = simulation.distances[band.start : band.stop]
        lines.append(Text("".join((str(d) if d < 10 else "+").ljust(cell) for d in distances)))
    return lines


def _ruler(band: range, cell: int) -> str:
    line = ""
    for step in band:
        column = (step - band.start) * cell
        if step % (2 if cell > 1 else 5) == 0 and column + len(str(step)) <= len(band) * cell:
            line = line.ljust(column) + str(step)
    return line


def _side_by_side(labels: Sequence[str], panels: Sequence[list[Text]], margin: int) -> Text:
    widths = [max(map(len, panel)) + _GAP for panel in panels]
    lines = []
    for at, label in enumerate(labels[: max(map(len, panels))]):
        is_node = 1 < at < labels.index(_LABEL, -2)
        line = Text.assemble((label, "" if is_node else QUIET), " " * (margin - cell_len(label)))
        for panel, width in zip(panels, widths, strict=True):
            part = panel[at] if at < len(panel) else Text()
            line.append_text(part).append(" " * (width - len(part)))
        line.rstrip()
        lines.append(line)
    return Text("\n", no_wrap=True).join([Text(), *lines] if lines[0].plain.strip() else lines)


def _legend(*, perturbed: bool, levels: bool) -> Text:
    on, off, turned_on, turned_off = _CELLS.values()
    legend = Text.assemble("\n", on, " on  ", off, " off")
    if levels:
        legend += Text.assemble("  ", ("1 2", ACCENT), " levels")
    if perturbed:
        legend += Text.assemble("  ", turned_on, " on, ", turned_off, " off only when perturbed")
    return legend
