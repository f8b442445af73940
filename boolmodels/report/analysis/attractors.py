"""The sections on attractors: the heaviest in a table and a grid, what is known of the rest, and
then a cycle state by state, or a set of states by its activity.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from math import ceil
from typing import NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.report.analysis.phenotypes import labels
from boolmodels.report.document import Bar, Block, Caution, Cell, Remark, Room, Section, Sheet
from boolmodels.report.formatting import (
    WHOLE,
    count,
    counted,
    fitted,
    is_vague,
    listed,
    percent,
    written,
)
from boolmodels.report.grid import cycle_grid, node_grid
from boolmodels.report.words import active_nodes, mean_words, oscillating_nodes, phenotype_words
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import MAX_LISTED_STATES, VARIES, Attractor
from boolmodels.results.estimate import Estimate

_TOP = 10
_FEW = 16  # so few attractors are listed whole
_MOST_ROWS = 10_000
_FEW_NODES = 12  # so few are named in a line, and need no grid
_NODE_UPDATES_PER_CYCLE = 1 << 17  # about a twentieth of a second
_MOST_SURVEYED = 200
_LARGEST_BASIN_SPELLED = 10**12


class Listed(NamedTuple):
    """An attractor that the report shows."""

    rank: str
    """Empty for a light one that is there for its name."""
    attractor: Attractor

    @property
    def label(self) -> str:
        return self.rank or self.attractor.name or ""


def ranked(analysis: Analysis, top: int | None) -> list[Listed]:
    """The heaviest attractors by their rank, then any lighter ones that have a name."""
    if top is None:
        top = _FEW if analysis.attractor_count <= _FEW else _TOP
    heaviest = analysis.attractors[: min(top, _MOST_ROWS)]
    names = {attractor.name for attractor in heaviest}
    others = {a.name: a for a in analysis.named.values() if a.name not in names}
    numbered = [Listed(str(rank), attractor) for rank, attractor in enumerate(heaviest, 1)]
    return numbered + [
        Listed("", attractor) for attractor in islice(others.values(), min(top, _MOST_ROWS))
    ]


def steps_seen(network: Network) -> int:
    """How far a cycle is followed to see which nodes move, so that any network is quick."""
    steps = _NODE_UPDATES_PER_CYCLE // (len(network) + len(network.wires) + 1)
    return min(max(steps, 2), MAX_LISTED_STATES)


def pattern_of(attractor: Attractor, network: Network) -> str:
    if not _is_partly_seen(attractor, network):
        return attractor.pattern
    histories = zip(*islice(attractor.walk(), steps_seen(network)), strict=True)
    return "".join(VARIES if len(set(history)) > 1 else history[0] for history in histories)


def is_plain(analysis: Analysis) -> bool:
    """Whether the active nodes of a few attractors say all that there is to say."""
    network = analysis.network
    few = len(analysis.nodes) <= _FEW_NODES
    return few and not network.inputs and not network.outputs


def attractor_section(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Section:
    if not analysis.attractor_count:
        return Section("No attractor was reached", "so nothing is known of weights or returns", [])
    blocks: list[Block] = [attractor_table(analysis, shown, room)] if shown else []
    if len(shown) < analysis.attractor_count:
        blocks.append(_rest(analysis, shown))
    if analysis.sampling and not analysis.complete:
        blocks.append(_unseen(analysis, analysis.sampling))
    if shown and not is_plain(analysis):
        blocks += _grid(analysis, shown, room)
    if any(_is_partly_seen(attractor, analysis.network) for _, attractor in shown):
        steps = count(steps_seen(analysis.network))
        blocks.append(Remark(f"A long cycle is described by its first {steps} states."))
    undecided = analysis.undecided_states
    placed = {*analysis.named, *undecided}
    reached = " that the start reaches" * bool(analysis.network.start)
    if strays := [name for name in analysis.network.states if name not in placed]:
        blocks.append(f"Named, but on no attractor{reached}: {listed(strays, room.names)}.")
    if undecided:
        names = listed(undecided, room.names)
        blocks.append(f"Named, and undecided whether on an attractor{reached}: {names}.")
    verb = " reached" * bool(analysis.network.start) if analysis.complete else " found"
    title = counted(analysis.attractor_count, "attractor") + verb
    return Section(title, _kinds(analysis), blocks)


def _is_partly_seen(attractor: Attractor, network: Network) -> bool:
    return attractor.is_cycle and (attractor.length or 0) > steps_seen(network)


def attractor_table(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Sheet:
    phenotypes = labels(analysis)
    ranks = {label: rank for rank, label in enumerate(phenotypes.values())}
    with_basins = analysis.network.space.size < _LARGEST_BASIN_SPELLED
    texts = _descriptions(analysis.network, shown) if is_plain(analysis) else [""] * len(shown)
    rows: list[list[Cell]] = []
    for (rank, attractor), text in zip(shown, texts, strict=True):
        phenotype = phenotypes.get(tuple(attractor.phenotype.values()), "") if phenotypes else ""
        basin = attractor.basin_size
        rows.append(
            [
                rank,
                fitted(attractor.name or "", room.names),
                "?" if attractor.length is None else count(attractor.length),
                count(basin) if basin and with_basins else "",
                *written(Estimate(attractor.weight, *attractor.weight_interval)),
                Bar(attractor.weight, ranks.get(phenotype, 0)),
                phenotype,
                text,
            ]
        )
    size = ">length" if analysis.update == "synchronous" else ">states"
    columns = [">", "name", size, ">basin", ">weight", ">95% interval", "", "phenotype"]
    bare = Sheet([*columns, "active nodes"], rows).without_empty_columns()
    if not phenotypes:
        return bare
    words = [
        [*row, phenotype_words(one.attractor.phenotype, WHOLE)]
        for row, one in zip(bare.rows, shown, strict=True)
    ]
    worded = Sheet([*bare.columns[:-1], "", "phenotype"], words)
    return worded if worded.width <= room.width else bare


def _descriptions(network: Network, shown: Sequence[Listed]) -> list[str]:
    texts = []
    for _, attractor in shown:
        pattern = pattern_of(attractor, network)
        active = listed(active_nodes(network, pattern))
        moving = list(oscillating_nodes(network, attractor, pattern).values())
        lines = [f"oscillating: {listed(moving)}", *[f"on: {active}"] * bool(active)]
        texts.append("\n".join(lines) if moving else active or "(none)")
    # Cycles in which the same nodes oscillate are told apart by one of their states.
    uses = Counter(texts)
    return [
        text if uses[text] == 1 else f"{text}\nstate: {next(attractor.walk())}"
        for text, (_, attractor) in zip(texts, shown, strict=True)
    ]


def _grid(analysis: Analysis, shown: Sequence[Listed], room: Room) -> Iterator[Block]:
    network, drawn = analysis.network, shown[: room.columns]
    yield ""
    yield from node_grid(
        network,
        [pattern_of(attractor, network) for _, attractor in drawn],
        [one.label for one in drawn],
        [attractor.phenotype for _, attractor in drawn] if network.outputs else (),
        most=room.nodes,
        room=room.names if room.is_page else room.names * 3 // 4,
    )
    if len(drawn) < len(shown):
        yield f"This describes the first {len(drawn)}; --format csv --rows state gives all."


def _rest(analysis: Analysis, shown: Sequence[Listed]) -> str:
    more = f"{count(analysis.attractor_count - len(shown))} {'more' if shown else 'not shown'}"
    listed_weight = sum(attractor.weight for _, attractor in shown)
    if analysis.weights_exact:
        more += f", with {percent(max(1 - listed_weight, 0))} of the weight"
    elif shown:
        more += f"; those above drew {percent(min(listed_weight, 1))} of the starts"
    at_end = len(analysis.attractors) <= len(shown) < analysis.options.top
    if not at_end and len(shown) >= _MOST_ROWS:
        return f"{more}; --format csv --rows attractor lists more."
    return f"{more}; {'they are too many to list' if at_end else '--top lists more'}."


def _unseen(analysis: Analysis, sampling: Sampling) -> Block:
    unseen = sampling.unseen_weight
    missed = f"Attractors that no {'run' if analysis.network.start else 'start'} reached"
    if unseen.value == 0:
        return f"{missed} weigh at most {percent(unseen.high)} together."
    sentence = (
        f"{missed} weigh about {percent(unseen.value)} together "
        f"({written(unseen, sampled=True).bounds})."
    )
    if unseen.value < 0.5:
        return sentence
    advice = " Clamping the inputs with --inputs leaves fewer." * bool(
        analysis.network.random_inputs
    )
    whole = ["The phenotypes"] * bool(analysis.phenotypes) + ["P_ret"] * bool(analysis.pret)
    verb = "does" if whole == ["P_ret"] else "do"
    unaffected = f" {' and '.join(whole)} {verb} not depend on having seen them all." * bool(whole)
    return Caution(
        f"{sentence} Most starts found an attractor of their own, so those listed are examples "
        f"rather than the heaviest, and the count is far too low.{unaffected}{advice}"
    )


def _kinds(analysis: Analysis) -> str:
    """`12 fixed points, 1 cycle of length 3`, as far as the attractors can be looked at."""
    attractors, synchronous = analysis.attractors, analysis.update == "synchronous"
    if synchronous and not analysis.complete and len(attractors) > _MOST_SURVEYED:
        spread = attractors[:: ceil(len(attractors) / (_MOST_SURVEYED // 2))]
        return f"of typical length {count(sorted(a.length or 0 for a in spread)[len(spread) // 2])}"
    if not len(attractors) == analysis.attractor_count <= _MOST_SURVEYED:
        return ""
    lengths = [attractor.length for attractor in attractors]
    parts = [counted(lengths.count(1), "fixed point")] if 1 in lengths else []
    if known := [length for length in lengths if length and length > 1]:
        span = " to ".join(map(count, sorted({min(known), max(known)})))
        noun, size = ("cycle", f"length {span}") if synchronous else ("set", f"{span} states")
        parts.append(f"{counted(len(known), noun)} of {size}")
    if None in lengths:
        parts.append(f"{counted(lengths.count(None), 'set')} of uncounted states")
    return ", ".join(parts)


def oscillation_sections(
    network: Network, shown: Sequence[Listed], room: Room
) -> Iterator[Section]:
    """For the first few that are no fixed points."""
    for one in _moving(shown, room):
        attractor = one.attractor
        if attractor.is_cycle:
            yield Section(f"Cycle {one.label}", "state by state", _steps(network, attractor, room))
        elif attractor.activity:
            remark = "the share of time that each oscillating node is on"
            remark += ", estimated" * _has_estimates(attractor)
            yield Section(f"Attractor {one.label}", remark, _activity(network, attractor, room))


def has_estimated_activity(shown: Sequence[Listed], room: Room) -> bool:
    """Of the attractors that are shown from within."""
    return any(_has_estimates(one.attractor) for one in _moving(shown, room))


def _moving(shown: Sequence[Listed], room: Room) -> Iterator[Listed]:
    return islice((one for one in shown if one.attractor.length != 1), room.cycles)


def _has_estimates(attractor: Attractor) -> bool:
    means = None if attractor.is_cycle else attractor.mean_level
    return any(not mean.exact for mean in (means or {}).values())


def _steps(network: Network, cycle: Attractor, room: Room) -> list[Block]:
    states = list(islice(cycle.walk(), room.columns))
    blocks = cycle_grid(network, states, most=2 * room.nodes, room=room.names * 3 // 4)
    if cycle.length and len(states) < cycle.length:
        blocks.append(
            f"These are the first {len(states)} of {count(cycle.length)} states; "
            "--format csv --rows state gives more."
        )
    return blocks


def _activity(network: Network, attractor: Attractor, room: Room) -> list[Block]:
    activity = attractor.activity or {}
    outputs = {output.name for output in network.outputs}
    names = oscillating_nodes(network, attractor, attractor.pattern)
    nodes = sorted(
        (node for node in names if node in activity),
        key=lambda node: (node not in outputs, -activity[node].value),
    )
    unknown = [node for node in nodes if is_vague(*activity[node][1:])]
    nodes = [node for node in nodes if not is_vague(*activity[node][1:])]
    means = {n: mean for n, mean in (attractor.mean_level or {}).items() if n in network.levels}
    rows: list[list[Cell]] = [
        [
            fitted(names[node], room.names),
            *written(activity[node]),
            mean_words(means[node]) if node in means else "",
            Bar(activity[node].value),
        ]
        for node in nodes[: room.nodes]
    ]
    sheet = Sheet(["node", ">activity", ">95% interval", ">mean level", ""], rows)
    blocks: list[Block] = [sheet.without_empty_columns()] if rows else []
    if rest := nodes[room.nodes :]:
        blocks.append(f"Also oscillating: {listed(rest, room.names)}; --format json has all.")
    if unknown:
        blocks.append(
            Caution(
                "The runs did not mix: they stayed too long in one part of this attractor to "
                f"tell the share of time for {listed(unknown, room.names)}. It may be anything."
            )
        )
    return blocks
