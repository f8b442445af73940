"""The report of `simulate`: where a run ends, and its states as a picture in characters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from boolmodels.report.document import (
    Block,
    Caution,
    Drawing,
    Rows,
    Section,
    Span,
    Styled,
    Tone,
    Verbatim,
    Views,
    styled,
)
from boolmodels.report.formatting import WHOLE, count, counted, listed, shortened, text_width
from boolmodels.report.provenance import preamble, setting_lines
from boolmodels.report.words import active_nodes, phenotype_words
from boolmodels.studies.simulation.runs import Run, Simulation

_ALL_ROWS = 30  # with more nodes, those that never change are left out
_MOST_ROWS = 100
_MOST_BANDS = 3
_PAGE_WIDTH = 100
_GAP = 3
_LABEL = "attractor"

# By a node's value, and whether that differs from the unperturbed run.
_CELLS: Mapping[tuple[str, bool], Span] = {
    ("1", False): ("█", "accent"),
    ("0", False): ("·", "quiet"),
    ("1", True): ("▒", "bad"),
    ("0", True): ("○", "bad"),
}


def views(simulation: Simulation) -> Views:
    def sections(width: int) -> Iterator[Section]:
        yield _setting(simulation)
        yield Section("", "", [*timeline(simulation, _PAGE_WIDTH if width == WHOLE else width)])
        yield Section(_verdict(simulation), "", [*_endings(simulation)])

    def trajectory() -> Drawing:
        from boolmodels.report.simulation.figure import trajectory_drawing

        return trajectory_drawing(simulation)

    return Views(
        sections=sections,
        data=lambda: _data(simulation),
        tables={"step": lambda: _rows(simulation)},
        drawings={"trajectory": trajectory},
    )


def moving_rows(simulation: Simulation, steps: int) -> tuple[list[int], list[int]]:
    """The nodes to draw, and those that are left out since they rest in the steps drawn."""
    nodes = range(len(simulation.network.space))
    if len(nodes) <= _ALL_ROWS:
        return list(nodes), []
    states = (run.at(step) for run in simulation.runs for step in range(steps))
    moves = [len(set(history)) > 1 for history in zip(*states, strict=True)]
    return [row for row in nodes if moves[row]], [row for row in nodes if not moves[row]]


def _data(simulation: Simulation) -> dict[str, object]:
    return {
        **preamble(simulation.network),
        "seed": simulation.seed,
        "run": _run(simulation.run),
        "flipped": simulation.flipped,
        "perturbed": _run(simulation.perturbed) if simulation.perturbed else None,
        "distances": simulation.distances,
        "returned": simulation.returned,
        "healed_at": simulation.healed_at,
    }


def _run(run: Run) -> dict[str, object]:
    return {
        "states": run.states,
        "transient": run.transient,
        "cycle_length": run.cycle_length,
        "attractor": run.attractor,
        "attractor_size": run.attractor_size,
        "phenotype": dict(run.phenotype) or None,
    }


def _rows(simulation: Simulation) -> Rows:
    runs = {"unperturbed": simulation.run, "perturbed": simulation.perturbed}
    rows = (
        [label, step, run.transient is not None and step >= run.transient, *map(int, state)]
        for label, run in runs.items()
        if run
        for step, state in enumerate(run.states)
    )
    return Rows(["run", "step", "on_attractor", *simulation.network.space.nodes], rows)


def _setting(simulation: Simulation) -> Section:
    network, space = simulation.network, simulation.network.space
    start = _active(simulation, simulation.run.states[0])
    if simulation.start is not None:
        start = f"{shortened(simulation.start)} ({start})"
    flips = ""
    if simulation.perturbed:
        levels = dict(zip(space.nodes, simulation.perturbed.states[0], strict=True))
        names = [
            f"{node} (to {levels[node]})" if node in network.levels else node
            for node in simulation.flipped
        ]
        flips = f", and again with {listed(names)} flipped"
    blocks = [*setting_lines(network, scheme=False, start=False), f"From {start}{flips}."]
    if network.update == "asynchronous":
        blocks.append(
            f"One random run, with seed {simulation.seed}: each step changes one node. Another "
            "--seed may end elsewhere."
        )
    if simulation.is_drawn:
        blocks.append(f"The first state was drawn from the start, with seed {simulation.seed}.")
    extent = f"{counted(len(space), 'node')}, {network.update} updates"
    return Section(network.name or "Model", extent, blocks)


def _verdict(simulation: Simulation) -> str:
    if not simulation.perturbed:
        return "Outcome"
    verdicts = {True: "Returned", False: "Did not return", None: "Not known whether it returns"}
    return verdicts[simulation.returned]


def _endings(simulation: Simulation) -> Iterator[Block]:
    if not simulation.perturbed:
        yield _ending("The run", simulation.run, simulation)
        return
    yield _ending("The unperturbed run", simulation.run, simulation)
    yield _ending("The perturbed run", simulation.perturbed, simulation)
    spread = f"The runs differ in up to {counted(max(simulation.distances), 'node')}"
    if simulation.healed_at is not None:
        yield f"{spread}, and are the same from step {count(simulation.healed_at)} on."
    elif simulation.returned and simulation.run.cycle_length and simulation.perturbed.cycle_length:
        yield f"{spread}, and stay out of phase on the same cycle."
    else:
        yield f"{spread}."


def _ending(subject: str, run: Run, simulation: Simulation) -> Block:
    if run.attractor_size is None:
        steps = counted(len(run.states) - 1, "step")
        if simulation.network.update == "asynchronous":
            return Caution(
                f"{subject} is not known to be in an attractor after {steps}: it is still on its "
                "way, or in one that is too intricate to prove. A higher --max-steps may tell."
            )
        return Caution(f"{subject} repeats no state within {steps}; raise --max-steps.")
    name = shortened(run.attractor or "")
    called = f" ({name})" if name else ""
    if run.cycle_length is None:
        goal = f"an attractor of {count(run.attractor_size)} states{called}"
    elif run.cycle_length > 1:
        goal = f"a cycle of length {count(run.cycle_length)}{called}"
    else:
        goal = f"the fixed point {name or f'with {_active(simulation, run.states[-1])}'}"
    outputs = f" Outputs: {phenotype_words(run.phenotype)}." if run.phenotype else ""
    if run.transient:
        return f"{subject} reaches {goal} at step {count(run.transient)}.{outputs}"
    return f"{subject} starts on {goal}, and stays there.{outputs}"


def _active(simulation: Simulation, state: str) -> str:
    active = active_nodes(simulation.network, state)
    return f"{listed(active, 100)} on" if active else "all nodes off"


def timeline(simulation: Simulation, width: int) -> Iterator[Block]:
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

    yield ""
    yield _legend(perturbed=len(runs) > 1, levels=bool(simulation.network.levels))
    if steps < simulation.steps or len(rows) < len(moving):
        yield (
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
            yield (f"Left out, {word} throughout: {listed(names, 120)}.")


def _label_width(nodes: Sequence[str]) -> int:
    return max(text_width(shortened(label, 20)) for label in (*nodes, _LABEL)) + 2


def _panel(
    simulation: Simulation, run: Run, rows: Sequence[int], band: range, cell: int
) -> list[Styled]:
    is_perturbed = run is simulation.perturbed
    title = "perturbed" if is_perturbed else "unperturbed" * bool(simulation.perturbed)
    pairs = [(run.at(step), simulation.run.at(step)) for step in band]
    lines = [styled((title, "strong")), styled((_ruler(band, cell), "quiet"))]
    for row in rows:
        spans: list[Span] = []
        has_levels = simulation.network.space.highest[row] > 1
        for (level, differs), same in groupby((a[row], a[row] != b[row]) for a, b in pairs):
            glyph, tone = _CELLS[min(level, "1"), differs]
            if level != "0":
                glyph = level if has_levels else glyph * cell
            spans.append((glyph.ljust(cell) * len([*same]), tone))
        lines.append(Styled(spans))
    entry = band.stop if run.transient is None else run.transient
    arrived = "".join(("─" if step >= entry else " ") * cell for step in band)
    lines.append(styled((arrived, "quiet")))
    if is_perturbed:
        distances = simulation.distances[band.start : band.stop]
        lines.append(styled("".join((str(d) if d < 10 else "+").ljust(cell) for d in distances)))
    return lines


def _ruler(band: range, cell: int) -> str:
    line = ""
    for step in band:
        column = (step - band.start) * cell
        if step % (2 if cell > 1 else 5) == 0 and column + len(str(step)) <= len(band) * cell:
            line = line.ljust(column) + str(step)
    return line


def _side_by_side(labels: Sequence[str], panels: Sequence[list[Styled]], margin: int) -> Verbatim:
    widths = [max(len(line.text) for line in panel) + _GAP for panel in panels]
    lines = []
    for at, label in enumerate(labels[: max(map(len, panels))]):
        tone: Tone = "" if 1 < at < labels.index(_LABEL, -2) else "quiet"
        parts: list[str | Span] = [(label, tone), " " * (margin - text_width(label))]
        for panel, width in zip(panels, widths, strict=True):
            part = panel[at] if at < len(panel) else styled()
            parts += [*part.spans, " " * (width - len(part.text))]
        lines.append(styled(*parts))
    return Verbatim([styled(), *lines] if lines[0].text.strip() else lines)


def _legend(*, perturbed: bool, levels: bool) -> Styled:
    on, off, turned_on, turned_off = _CELLS.values()
    keys: list[str | Span] = [on, " on  ", off, " off"]
    if levels:
        keys += ["  ", ("1 2", "accent"), " levels"]
    if perturbed:
        keys += ["  ", turned_on, " on, ", turned_off, " off only when perturbed"]
    return styled(*keys)
