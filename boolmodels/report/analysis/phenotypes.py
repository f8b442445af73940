"""The sections on outputs: the phenotypes, the conditions that lead to each, and how much each
input moves each output. Where there are no outputs, how to name some.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from shlex import quote
from typing import NamedTuple

from boolmodels.compiler.compile import MOST_GUESSED_OUTPUTS
from boolmodels.compiler.network import Network
from boolmodels.report.document import Bar, Block, Cell, Folded, Remark, Room, Section, Sheet, Stack
from boolmodels.report.formatting import WHOLE, count, counted, fitted, listed, percent, written
from boolmodels.report.words import level_word, phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, Condition, Phenotype

_MOST_COLUMNS = 12
_FATES = re.compile("phenotype|apopto|prolif|surviv|arrest|death|necro|senesc|migrat", re.I)
"""Nodes with such names are suggested first as outputs."""

_MOST_OF_A_CONDITION = 3
_MOST_MOVERS = 4
_NARROWEST_MOVERS = 24


def label(rank: int) -> str:
    """What the report calls a phenotype, counted from 0."""
    return f"P{rank + 1}"


def labels(analysis: Analysis) -> dict[tuple[str, ...], str]:
    """By the fates of the outputs."""
    return {tuple(p.values.values()): label(at) for at, p in enumerate(analysis.phenotypes)}


def phenotype_section(analysis: Analysis, room: Room, unnoticed: Sequence[str]) -> Section:
    """`unnoticed` are nodes that would make better outputs than those guessed."""
    phenotypes = analysis.phenotypes
    shown = phenotypes[: room.phenotypes if len(phenotypes) > room.phenotypes + 2 else None]
    blocks = [*_table(shown, room)]
    if rest := phenotypes[len(shown) :]:
        weight = percent(sum(phenotype.weight.value for phenotype in rest))
        blocks.append(
            f"{count(len(rest))} more, with {'about ' * (not analysis.weights_exact)}{weight} of "
            "the weight; --format csv --rows phenotype lists all."
        )
    if analysis.network.outputs_guessed:
        blocks.append(
            Remark("Outputs guessed as the nodes that no rule reads; --outputs sets others.")
        )
    if unnoticed:
        blocks.append(
            f"The listed attractors of P1 all have {listed(unnoticed, room.names)} on; "
            f"try --outputs {quote(','.join(unnoticed))}"
        )
    title = counted(len(phenotypes), "phenotype") + " found" * (not analysis.weights_exact)
    return Section(title, f"of {listed(analysis.outputs, 2 * room.names)}", blocks)


def _table(shown: Sequence[Phenotype], room: Room) -> Iterator[Block]:
    """In words where most fit a line, and otherwise with a column for each output that varies."""
    weights: list[Sequence[Cell]] = [
        (*written(p.weight), Bar(p.weight.value, at)) for at, p in enumerate(shown)
    ]
    line = room.width - (28 if shown[0].weight.exact else 42)
    titles = [">weight", ">95% interval", ""]
    words = [phenotype_words(phenotype.values, WHOLE) for phenotype in shown]
    varying = [name for name in shown[0].values if len({p.values[name] for p in shown}) > 1]
    lines = sum(len(text) // line + 1 for text in words)
    if lines <= 1.5 * len(words) or not 0 < len(varying) <= _MOST_COLUMNS:
        words = [phenotype_words(phenotype.values, 2 * room.names) for phenotype in shown]
        rows: list[list[Cell]] = [[label(at), *weights[at], words[at]] for at in range(len(shown))]
        yield Sheet(["", *titles, ""], rows).without_empty_columns()
        return
    rows = [
        [label(at), *(p.values[name].replace(OSCILLATING, "osc") for name in varying), *weights[at]]
        for at, p in enumerate(shown)
    ]
    yield Sheet(["", *(f"^{name}" for name in varying), *titles], rows).without_empty_columns()
    if steady := {name: fate for name, fate in shown[0].values.items() if name not in varying}:
        yield f"In all of these: {_by_fate(steady, room.names)}."


def _by_fate(values: Mapping[str, str], room: int) -> str:
    names: dict[str, list[str]] = {}
    for name, fate in values.items():
        names.setdefault(f"at level {fate}" if fate.isdigit() else fate, []).append(name)
    return "; ".join(f"{listed(alike, room)} {fate}" for fate, alike in names.items())


def missing_outputs(network: Network, telling: Sequence[str], room: Room) -> Section:
    """`telling` are the nodes that tell the heaviest attractors apart, best first."""
    space = network.space
    owner = [node for node, bits in zip(space.nodes, space.bits, strict=True) for _ in bits]
    read = {
        owner[source]
        for bit, sources in enumerate(network.regulators)
        for source in sources
        if owner[source] != owner[bit]
    }
    others = set(space.nodes) - set(network.inputs)
    ranked = [node for node in dict.fromkeys([*telling, *space.nodes]) if node in others]
    ranked.sort(key=lambda node: not _FATES.search(node))
    unread = [node for node in ranked if node not in read]
    blocks: list[Block] = []
    if len(unread) > MOST_GUESSED_OUTPUTS:
        blocks.append(
            f"No rule reads these {count(len(unread))} nodes, which are too many to guess from: "
            f"{listed(unread, 2 * room.names)}."
        )
    example = [*filter(_FATES.search, ranked)][:4] or (unread or ranked)[:2]
    while len(example) > 1 and len(",".join(example)) > room.width - 14:  # one line, to be copied
        example.pop()
    blocks.append("To see phenotypes and the inputs that lead to them, name what you care about:")
    blocks.append(f"  --outputs {quote(','.join(example))}")
    return Section("No outputs", "none are declared", blocks)


def input_sections(analysis: Analysis, room: Room) -> Iterator[Section]:
    """The conditions where they are few. Otherwise, and beside many phenotypes, each output."""
    conditions = analysis.conditions or ()
    has_inputs = bool(analysis.network.inputs)
    few_phenotypes = len(analysis.phenotypes) <= room.phenotypes + 2
    tabled = has_inputs and 0 < len(conditions) <= room.conditions
    if not few_phenotypes or (has_inputs and not tabled):
        yield _output_section(analysis, room, mention_conditions=not tabled)
    if tabled:
        yield _condition_section(analysis, conditions, room)


def deciding_inputs(conditions: Sequence[Condition]) -> list[str]:
    """Those that most conditions name come first, so that the table reads as a tree."""
    return [name for name, _ in Counter(n for c in conditions for n in c.inputs).most_common()]


def _condition_section(analysis: Analysis, conditions: Sequence[Condition], room: Room) -> Section:
    network, inputs = analysis.network, deciding_inputs(conditions)
    if not inputs:
        return Section("Conditions", "no input makes a difference to the phenotypes", [])
    lines = sum(min(len(_reached(c)), _MOST_OF_A_CONDITION) for c in conditions)
    line = room.width - (30 if room.is_page else 4 + 5 * len(inputs))
    texts = [_leads_to(analysis, condition, line) for condition in conditions]
    if lines > 3 * room.conditions // 2:
        texts = [_leads_to(analysis, condition, 0) for condition in conditions]
    rows: list[list[Cell]] = [
        [
            *(level_word(network, n, c.inputs[n]) if n in c.inputs else "any" for n in inputs),
            Stack([weight.value for weight in c.weights]),
            text,
        ]
        for c, text in zip(conditions, texts, strict=True)
    ]
    blocks: list[Block] = [Sheet([*(f"^{name}" for name in inputs), "", ""], rows)]
    if idle := [name for name in network.inputs if name not in inputs]:
        blocks.append(f"Without effect on the phenotypes: {listed(idle, room.names // 2)}.")
    return Section(counted(len(conditions), "condition"), "which inputs lead where", blocks)


def _reached(condition: Condition) -> list[tuple[int, Estimate]]:
    weights = [(rank, weight) for rank, weight in enumerate(condition.weights) if weight.value]
    return sorted(weights, key=lambda pair: -pair[1].value)


def _leads_to(analysis: Analysis, condition: Condition, line: int) -> str:
    """A line for each phenotype, with its words if they fit. Where none do, one line of labels."""
    reached = _reached(condition)
    shown = reached[:_MOST_OF_A_CONDITION]
    if not shown:
        return "not known: no run ended"
    heads = [
        label(rank) + ("" if written(weight).words == "100%" else f" {written(weight).words:>5}")
        for rank, weight in shown
    ]
    words = [phenotype_words(analysis.phenotypes[rank].values, WHOLE) for rank, _ in shown]
    more = f" and {count(len(reached) - len(shown))} more" * (len(shown) < len(reached))
    room = line * (2 if len(shown) == 1 else 1)
    lines = [
        f"{head}  {text}" if len(head + text) + 2 <= room else head
        for head, text in zip(heads, words, strict=True)
    ]
    if lines == heads:
        return ", ".join(" ".join(head.split()) for head in heads) + more
    return "\n".join([*lines, more.strip()]).strip()


class Move(NamedTuple):
    """How the weight with an output on changes, as an input leaves level 0."""

    input: str
    level: int
    """Of those above 0, the one that changes it most."""
    change: float
    established: bool
    """Exact, or with intervals that do not overlap."""


def moves(analysis: Analysis, output: str) -> list[Move]:
    """The largest first."""
    found = []
    for name, by_output in analysis.influences.items():
        off, *others = by_output[output]
        level, on = max(enumerate(others, 1), key=lambda at: abs(float(at[1].value - off.value)))
        found.append(Move(name, level, float(on.value - off.value), on.differs_from(off)))
    return sorted(found, key=lambda move: -round(abs(move.change), 9))


def movers(analysis: Analysis) -> list[str]:
    """The inputs that are known to move some output, by their largest change."""
    known = [m for output in analysis.outputs for m in moves(analysis, output) if m.established]
    return list(dict.fromkeys(m.input for m in sorted(known, key=lambda m: -abs(m.change))))


def points(change: float) -> str:
    """`+44`, `-0.3`: in percentage points."""
    size = abs(change) * 100
    if size < 0.05:
        return f"{'+' if change > 0 else '-'}<0.1"
    return f"{change * 100:+.{0 if size >= 0.95 else 1}f}"


def _output_section(analysis: Analysis, room: Room, *, mention_conditions: bool) -> Section:
    rows: list[list[Cell]] = []
    for output in analysis.outputs:
        on, moving = (analysis.weight_with(output, fate) for fate in ("on", OSCILLATING))
        bar = Bar(on.value) if room.is_page or not analysis.influences else ""
        oscillating = written(moving).words if moving.value else ""
        rows.append([fitted(output, room.names), written(on).words, bar, oscillating])
    shares = Sheet(["output", ">on", "", ">oscillating"], rows).without_empty_columns()
    line = room.width - shares.width - 2
    if line < _NARROWEST_MOVERS:  # they then stand below their rows
        line = room.width - 5
    moved = [
        [*row, _moved_by(analysis, output, room, line)]
        for row, output in zip(shares.rows, analysis.outputs, strict=True)
    ]
    blocks: list[Block] = [Sheet([*shares.columns, "moved most by"], moved).without_empty_columns()]
    if analysis.influences:
        blocks += _influence_notes(analysis, room)
    if mention_conditions and (conditions := analysis.conditions) and analysis.network.inputs:
        blocks.append(f"--format csv --rows condition lists all {len(conditions)} conditions.")
    return Section("Outputs", "the weight with each on, or oscillating", blocks)


def _moved_by(analysis: Analysis, output: str, room: Room, line: int) -> str:
    """In two lines at most, which break between inputs."""
    known = [move for move in moves(analysis, output) if move.established]
    lines: list[list[str]] = [[]]
    for name, level, change, _ in known[:_MOST_MOVERS]:
        at = f"={level}" if name in analysis.network.levels else ""
        text = f"{fitted(name, room.names)}{at} {points(change)}"
        if not lines[-1] or len(", ".join([*lines[-1], text])) < line - 13 * (len(lines) > 1):
            lines[-1].append(text)
        elif len(lines) < 2:
            lines.append([text])
        else:
            break
    rest = len(known) - sum(map(len, lines))
    return ",\n".join(map(", ".join, lines)) + f" and {count(rest)} more" * bool(rest)


def _influence_notes(analysis: Analysis, room: Room) -> Iterator[Block]:
    inputs = movers(analysis)
    if not inputs:
        surely = "" if analysis.weights_exact else " by more than the sampling error"
        yield f"No input alone changes the weight with an output on{surely}."
        return
    sampled = " Estimates, shown where the 95% intervals lie apart." * (not analysis.weights_exact)
    yield Remark(
        f"X +10: with X on, the output is on 10 percentage points more often than without.{sampled}"
    )
    by_output = [{m.input: m for m in moves(analysis, output)} for output in analysis.outputs]
    rows = [
        [name, *(points(m[name].change) if m[name].established else "" for m in by_output)]
        for name in (inputs if room.is_page else ())
    ]
    sheet = Sheet(["input", *(f">{output}" for output in analysis.outputs)], rows)
    yield Folded(f"How much each of {counted(len(inputs), 'input')} moves each output", [sheet])
