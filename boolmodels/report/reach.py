"""The report of `reach`: the verdict, the probability, and the path step by step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from boolmodels.model.algebra import bit_vectors
from boolmodels.report.document import (
    INK,
    OFF,
    ON,
    PALETTE,
    Block,
    Caution,
    Drawing,
    Picture,
    Remark,
    Rows,
    Section,
    Sheet,
    Views,
)
from boolmodels.report.formatting import WHOLE, count, counted, listed, shortened, written
from boolmodels.report.provenance import (
    coding_cautions,
    extent,
    figure_title,
    preamble,
    random_start_lines,
    setting_lines,
    with_interval,
)
from boolmodels.report.words import active_nodes
from boolmodels.results.reach import Proof, Reach

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS_SHOWN = {False: 60, True: 400}  # in a terminal, and on a page
_STEPS_DRAWN, _NODES_DRAWN = 120, 80
_PROOFS: Mapping[Proof, str] = {
    "trap space": "nodes that never leave their values at the start, or the clamps, rule it out",
    "listing": "all that the start reaches was visited",
    "invariant": "the start lies in a set of states that no step leaves, and the target outside",
    "diagram": "all that the start reaches was covered by a decision diagram",
}


def views(result: Reach) -> Views:
    return Views(
        partial(_sections, result),
        partial(_data, result),
        {"step": partial(_rows, result)},
        {"path": partial(_drawing, result)},
    )


def _data(result: Reach) -> dict[str, object]:
    return {
        **preamble(result.network),
        "target": result.target,
        "reachable": result.reachable,
        "probability": with_interval(result.probability),
        "exact": result.probability.exact,
        "path": result.path,
        "changes": result.path and result.changes,
        "shortest": result.shortest,
        "proof": result.proof,
        "runs": result.runs and result.runs._asdict(),
        "reason": result.reason or None,
        "notes": result.notes,
    }


def _rows(result: Reach) -> Rows:
    """A row for each state of the path, or one without a state. Each repeats the answer."""
    answer = [result.reachable, *result.probability, result.shortest]
    outputs = {name: own for name, own in _outputs(result).items() if name not in result.nodes}
    titles = ["reachable", "probability", "low", "high", "shortest", "step", "changes"]
    changes = ["", *(", ".join(result.words(step)) for step in result.changes)]
    rows: list[list[object]] = [
        [*answer, step, changes[step], *map(int, state), *(own[step] for own in outputs.values())]
        for step, state in enumerate(result.path or ())
    ]
    columns = [*titles, *result.nodes, *outputs]
    return Rows(columns, rows or [[*answer, *[None] * (len(columns) - len(answer))]])


def _outputs(result: Reach) -> dict[str, list[int]]:
    """The level of each output in each state of the path, counted from its lowest."""
    network, path = result.network, result.path
    if not path:
        return {output.name: [] for output in network.outputs}
    spelled = (network.spell(network.space.encode(state)) for state in path)
    columns = [int("".join(bits)[::-1], 2) for bits in zip(*spelled, strict=True)]
    levels = {}
    for name, thresholds in network.outputs:
        reached = network.evaluate(thresholds, columns, bit_vectors(len(path)))
        rows = (format(row, f"0{len(path)}b")[::-1] for row in reached)
        levels[name] = [marks.count("1") for marks in zip(*rows, strict=True)]
    return levels


def _sections(result: Reach, width: int) -> Iterator[Section]:
    network, room = result.network, WHOLE if width == WHOLE else 160
    head: list[Block] = [
        *setting_lines(network, room, scheme=False),
        *random_start_lines(network, room),
        *coding_cautions(network, room),
    ]
    yield Section(network.name or "Model", extent(network), head)
    yield Section(_verdict(result, min(room, 400) // 2), "", [*_answer(result)])
    if result.path and result.changes:
        steps = counted(len(result.changes), "step")
        if result.shortest:
            yield Section("A shortest path", steps, [*_path(result, room)])
        else:
            yield Section("A path", f"{steps}; there may be a shorter one", [*_path(result, room)])


def _verdict(result: Reach, room: int) -> str:
    words = {True: "Yes, {} can be reached", False: "No, {} is never reached"}
    text = shortened(result.target, room)
    target = f"`{text}`" if " " in text else text
    if result.reachable is None:
        return f"Undecided whether {target} can be reached"
    return words[result.reachable].format(target)


def _answer(result: Reach) -> Iterator[Block]:
    chance, runs = written(result.probability), result.runs
    if result.proof:
        yield f"Not even in passing. This is proved: {_PROOFS[result.proof]}."
    elif not runs:
        yield f"A run meets it with a probability of {chance.value}, for good or in passing."
    elif runs.met:
        # An unfinished run is not counted in the value, which is then too low.
        is_firm = chance.value != "?" and runs.unfinished < runs.total / 200
        words = f"about {chance.words}" if is_firm else chance.bounds
        yield f"A run meets it with a probability of {words}, for good or in passing."
    elif result.reachable:
        yield f"No random run met it, so its probability lies within {chance.bounds}."
    else:
        why = f"No proof was found: {result.reason}" if result.reason else "No proof was sought"
        yield Caution(f"No random run met it, which does not show that none can. {why}.")
        yield f"Its probability lies within {chance.bounds}."
    if runs:
        yield Remark(
            f"Sampled: {count(runs.met)} of {counted(runs.total, 'run')} met it, with seed "
            f"{runs.seed}. The interval is at 95%."
        )
    if runs and runs.unfinished:
        yield Caution(
            f"{counted(runs.unfinished, 'run')} had neither met it nor lost the chance when the "
            "work ran out. The interval allows for both."
        )
    if result.path and not result.changes:
        sure = result.network.start and not _drawn(result)
        yield "The start meets it already." if sure else "Some states of the start meet it already."


def _drawn(result: Reach) -> list[str]:
    """The nodes that the start leaves to chance."""
    return [node for node in result.nodes if 1 not in result.network.start_chances(node)]


def _path(result: Reach, room: int) -> Iterator[Block]:
    network, changes, outputs = result.network, result.changes, _outputs(result)
    assert result.path
    active = active_nodes(network, result.path[0])
    begin = f"{listed(active, room)} on" if active else "all nodes off"
    which = ", which is one of the states of the start" * bool(_drawn(result))
    yield f"It begins with {begin}{which}."

    def shown(step: int) -> list[str]:
        moved = (n for n, own in outputs.items() if own[step] != own[step - 1])
        named = {name: outputs[name][step] for name in moved if name not in result.nodes}
        words = (listed(result.words(part), room) for part in (changes[step - 1], named))
        return [count(step), *words]

    most, last = _STEPS_SHOWN[room == WHOLE], len(changes)
    if last <= most:
        rows = [shown(step) for step in range(1, last + 1)]
    else:
        rows = [shown(step) for step in (*range(1, most - 9), *range(last - 9, last + 1))]
        rows.insert(most - 10, ["…", "", ""])
    yield Sheet([">step", "changes", "outputs"], rows).without_empty_columns()
    if last > most:
        yield Remark(f"Shown: {most} of {count(last)} steps; --format csv gives all.")
    if room == WHOLE:
        yield Picture(_drawing(result), "The levels of the nodes that change along the path")


def _drawing(result: Reach) -> Drawing:
    """A row for each node that changes, in the order of their first changes."""
    steps = min(len(result.changes), _STEPS_DRAWN)
    moving = [*dict.fromkeys(node for step in result.changes[:steps] for node in step)]
    nodes = moving[:_NODES_DRAWN]
    margin = 0.4 + 0.07 * max((len(shortened(node)) for node in nodes), default=0)
    size = margin + min(max(0.25 * steps, 5), 9), 1.5 + 0.2 * max(len(nodes), 2)
    return Drawing(partial(_draw, result, nodes, len(moving), steps), size)


def _draw(result: Reach, nodes: list[str], moving: int, steps: int, axes: Axes) -> None:
    import numpy as np
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    from boolmodels.report.render.figure import legend_in_line, literal

    network, space = result.network, result.network.space
    chance = f": {written(result.probability).words} of runs" * bool(result.reachable)
    title = figure_title(network), _verdict(result, 30) + chance
    axes.set_title("\n".join(literal(line, 90) for line in title), loc="left", fontsize=10)
    if not (result.path and nodes):
        words = "The start meets it already." if result.path else "There is no path to show."
        axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    rows = [space.index[node] for node in nodes]
    levels = np.array([[int(state[row]) for state in result.path[: steps + 1]] for row in rows])
    highest = np.array([[space.levels[row][-1]] for row in rows])
    shades = LinearSegmentedColormap.from_list("level", [OFF, ON])
    edges = np.arange(steps + 2) - 0.5, np.arange(len(rows) + 1) - 0.5
    axes.pcolormesh(*edges, levels / highest, cmap=shades, vmin=0, vmax=1, ec="w", lw=0.5)
    row, step = np.nonzero(np.diff(levels))
    axes.plot(step + 0.7, row, "o", color=PALETTE[4], markersize=3.5)
    for row, step in np.argwhere((highest > 1) & (levels > 0)) if steps <= 40 else ():
        ink = "white" if 2 * levels[row, step] > highest[row, 0] else INK
        axes.text(step, row, str(levels[row, step]), ha="center", va="center", size=7, color=ink)
    axes.set_yticks(range(len(rows)), map(literal, nodes), fontsize=8)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    axes.set(xlim=(-0.5, steps + 0.5), ylim=(len(rows) - 0.5, -0.5))
    cuts = [f"{len(nodes)} of {moving} nodes"] * (len(nodes) < moving)
    cuts += [f"the first {steps} of {count(len(result.changes))}"] * (steps < len(result.changes))
    caption = f"step of a {'shortest ' * bool(result.shortest)}path"
    axes.set_xlabel(caption + (f" ({'; '.join(cuts)})" if cuts else ""))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    on = Patch(color=ON, label="on, or highest level" if network.levels else "on")
    dot = Line2D([], [], color=PALETTE[4], marker="o", linestyle="", label="changes")
    legend_in_line(axes, [on, Patch(color=OFF, label="off"), dot])
