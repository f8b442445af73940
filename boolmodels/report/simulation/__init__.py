"""A simulation in words, as JSON and as CSV. Its pictures are in `timeline` and `figure`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from boolmodels.report.document import Block, Caution, Drawing, Rows, Section, Views
from boolmodels.report.formatting import count, counted, listed, shortened
from boolmodels.report.provenance import preamble, setting_lines
from boolmodels.report.words import active_nodes, phenotype_words
from boolmodels.studies.simulation.runs import Run, Simulation

if TYPE_CHECKING:
    from rich.console import RenderableType

_ALL_ROWS = 30  # with more nodes, those that never change are left out


def views(simulation: Simulation) -> Views:
    def text(width: int) -> Iterator[RenderableType]:
        from boolmodels.report.render.terminal import rendered
        from boolmodels.report.simulation.timeline import timeline

        yield from rendered(_setting(simulation), first=True)
        yield from timeline(simulation, width)
        yield from rendered(Section(_verdict(simulation), "", [*_endings(simulation)]))

    def trajectory() -> Drawing:
        from boolmodels.report.simulation.figure import trajectory_drawing

        return trajectory_drawing(simulation)

    return Views(
        text=text,
        document=lambda: _document(simulation),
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


def _document(simulation: Simulation) -> dict[str, object]:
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
    blocks = [*setting_lines(network, scheme=False), f"From {start}{flips}."]
    if network.update == "asynchronous":
        blocks.append(
            f"One random run, with seed {simulation.seed}: each step changes one node. Another "
            "--seed may end elsewhere."
        )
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
