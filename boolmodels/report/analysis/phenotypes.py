"""The sections on what a model does: its phenotypes, which inputs lead to them, and how much each
input moves each output. Without outputs: where some nodes end, and how to get phenotypes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from shlex import quote
from textwrap import fill
from typing import NamedTuple

from boolmodels.compiler.compile import MOST_GUESSED_OUTPUTS
from boolmodels.compiler.network import Network
from boolmodels.report.document import Bar, Block, Cell, Folded, Remark, Room, Section, Sheet, Stack
from boolmodels.report.formatting import WHOLE, count, counted, fitted, listed, percent, written
from boolmodels.report.words import level_word, phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import OSCILLATING, Condition, Phenotype
from boolmodels.studies.survey import is_fate_name, unread_nodes

_MOST_COLUMNS = 12
_MOST_OF_A_CONDITION = 3
_MOST_MOVERS = 4
_NARROWEST_MOVERS = 24
_MOST_SURVEYED = 10
_WIDEST_CONDITION = 34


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
            f"try --outputs {quote(','.join(unnoticed))} instead."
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
    unread = unread_nodes(network)
    blocks: list[Block] = []
    if len(unread) > MOST_GUESSED_OUTPUTS:
        blocks.append(
            f"No rule reads these {count(len(unread))} nodes, which are too many to guess from: "
            f"{listed(unread, 2 * room.names)}."
        )
    others, ends = set(network.space.nodes) - set(network.inputs), set(unread)
    ranked = [node for node in dict.fromkeys([*telling, *network.space.nodes]) if node in others]
    ranked.sort(key=lambda node: node not in ends)
    return Section("No outputs", "none are declared", [*blocks, *outputs_hint(ranked, room)])


def outputs_hint(nodes: Sequence[str], room: Room) -> list[Block]:
    """With the first few of these as an example."""
    example = [*filter(is_fate_name, nodes)][:4] or [*nodes[:2]]
    while len(example) > 1 and len(",".join(example)) > room.width - 14:  # one line, to be copied
        example.pop()
    return [
        "To see phenotypes and the inputs that lead to them, name what you care about:",
        f"  --outputs {quote(','.join(example))}",
    ]


class ConditionRow(NamedTuple):
    """A row of the table: a condition, or several that lead to the same."""

    inputs: Mapping[str, int]
    any_of: Mapping[str, int]
    """If there are such: at least one of these inputs is at this level."""
    condition: Condition
    """One of those that it stands for."""


def input_sections(analysis: Analysis, room: Room) -> Iterator[Section]:
    """The conditions where they are few. Otherwise, and beside many phenotypes, each output."""
    cases = _cases(analysis)
    has_inputs = bool(analysis.network.random_inputs)
    few_phenotypes = len(analysis.phenotypes) <= room.phenotypes + 2
    tabled = has_inputs and 0 < len(cases) <= room.conditions
    few_conditions = 0 < len(analysis.conditions or ()) <= room.conditions
    if not few_phenotypes or (has_inputs and not (few_conditions if room.is_page else tabled)):
        blocks = _output_blocks(analysis, analysis.outputs, room)
        if has_inputs and cases and not tabled:
            total = len(analysis.conditions or ())
            blocks.append(f"--format csv --rows condition lists all {total} conditions.")
        yield Section("Outputs", "the weight with each on, or oscillating", blocks)
    if tabled:
        yield _condition_section(analysis, cases, room)


def survey_section(survey: Analysis, room: Room) -> Section:
    """In place of phenotypes: what some nodes do, by an analysis that took them for outputs."""
    fates = {
        node: {fate: survey.weight_with(node, fate) for fate in ("on", "off", OSCILLATING)}
        for node in survey.outputs
    }

    def certainty(node: str) -> float:
        return round(max(float(weight.value) for weight in fates[node].values()), 6)

    varying = [node for node in survey.outputs if certainty(node) < 1]
    varying.sort(key=lambda node: (not is_fate_name(node), certainty(node)))
    shown = varying[: 2 * _MOST_SURVEYED if room.is_page else _MOST_SURVEYED]
    blocks = _output_blocks(survey, shown, room, "node") if shown else []
    for fate in ("on", OSCILLATING, "off"):
        if steady := [n for n in fates if n not in varying and fates[n][fate].value > 0.5]:
            always = "Always" if survey.weights_exact else "In every sample"
            blocks.append(f"{always} {fate}: {listed(steady, room.names)}.")
    if rest := varying[len(shown) :]:
        blocks.append(f"These vary too: {listed(rest, room.names)}.")
    blocks += outputs_hint(shown or survey.outputs, room)
    how = "weight" if survey.weights_exact else "estimated weight"
    return Section("Where nodes end", f"the {how} with each on, or oscillating", blocks)


def _cases(analysis: Analysis) -> list[ConditionRow]:
    """`A on`, `A off, B on` and `A off, B off, C on` become `any one of A, B, C`.

    Only exact weights are known to be equal.
    """
    cases = [
        ConditionRow(condition.inputs, {}, condition) for condition in analysis.conditions or ()
    ]
    if not analysis.weights_exact:
        return cases
    alike: dict[tuple[float, ...], list[ConditionRow]] = {}
    for case in sorted(cases, key=lambda case: len(case.inputs)):
        group = alike.setdefault(
            tuple(round(float(w.value), 8) for w in case.condition.weights), []
        )
        for at, earlier in enumerate(group):
            if joined := _joined(earlier, case.inputs, analysis.network):
                group[at] = joined
                break
        else:
            group.append(case)
    places = {id(case.condition): at for at, case in enumerate(cases)}
    return sorted(chain(*alike.values()), key=lambda case: places[id(case.condition)])


def _joined(case: ConditionRow, other: Mapping[str, int], network: Network) -> ConditionRow | None:
    """If `other` holds just where all choices of the case fail and one more input steps in."""
    choices = dict(case.any_of) or {n: at for n, at in case.inputs.items() if other.get(n) != at}
    common = {name: at for name, at in case.inputs.items() if name not in choices}
    failed = {name: 1 - at for name, at in choices.items()}
    more = {name: at for name, at in other.items() if name not in common and name not in choices}
    is_next = len(more) == 1 and other == common | failed | more
    if (
        is_next
        and (case.any_of or len(choices) == 1)
        and not network.levels.keys() & (choices | more)
    ):
        return ConditionRow(common, choices | more, case.condition)
    return None


def _case_words(case: ConditionRow, network: Network, room: Room) -> str:
    """`A on; B, C off; any one of D, E, not F`."""
    by_level: dict[str, list[str]] = {"on": [], "off": []}
    for name, level in case.inputs.items():
        word = level_word(network, name, level)
        by_level.setdefault(f"at {word}" if word.isdigit() else word, []).append(name)
    parts = [f"{listed(names, WHOLE)} {word}" for word, names in by_level.items() if names]
    if any(case.any_of.values()):
        names = ["not " * (not level) + name for name, level in case.any_of.items()]
        parts.append(f"any one of {listed(names, WHOLE)}")
    elif case.any_of:
        parts.append(f"any one of {listed(list(case.any_of), WHOLE)} off")
    text = "; ".join(parts)
    return text if room.is_page else fill(text, _WIDEST_CONDITION, subsequent_indent="  ")


def deciding_inputs(conditions: Sequence[Condition]) -> list[str]:
    """Those that most conditions name come first, so that the table reads as a tree."""
    return [name for name, _ in Counter(n for c in conditions for n in c.inputs).most_common()]


def _condition_section(analysis: Analysis, cases: Sequence[ConditionRow], room: Room) -> Section:
    """A column for each input, unless some row says `any one of`."""
    network, inputs = analysis.network, deciding_inputs(analysis.conditions or ())
    if not inputs:
        return Section("Conditions", "no input makes a difference to the phenotypes", [])
    if any(case.any_of for case in cases):
        titles, heads = ["inputs"], [[_case_words(case, network, room)] for case in cases]
        used = Sheet(titles, heads).width + 2
    else:
        titles, used = [f"^{name}" for name in inputs], 4 + 5 * len(inputs)
        heads = [
            [level_word(network, n, case.inputs[n]) if n in case.inputs else "any" for n in inputs]
            for case in cases
        ]
    conditions = [case.condition for case in cases]
    lines = sum(min(len(_reached(c)), _MOST_OF_A_CONDITION) for c in conditions)
    line = 0 if lines > 3 * room.conditions // 2 else room.width - (30 if room.is_page else used)
    rows: list[list[Cell]] = [
        [*head, Stack([weight.value for weight in c.weights]), _leads_to(analysis, c, line)]
        for head, c in zip(heads, conditions, strict=True)
    ]
    blocks: list[Block] = [Sheet([*titles, "", ""], rows)]
    if idle := [name for name in network.random_inputs if name not in inputs]:
        blocks.append(f"Without effect on the phenotypes: {listed(idle, room.names // 2)}.")
    return Section(counted(len(cases), "condition"), "which inputs lead where", blocks)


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


class InputEffect(NamedTuple):
    """How the weight with an output on changes, as an input leaves its lowest level."""

    input: str
    level: int
    """Of the higher ones, the one that changes it most."""
    change: float
    established: bool
    """Exact, or with intervals that do not overlap."""


def moves(analysis: Analysis, output: str) -> list[InputEffect]:
    """The largest first."""
    found, space = [], analysis.network.space
    for name, by_output in analysis.influences.items():
        # Nothing is known of a level that the start never gives the input.
        levels = zip(space.levels[space.index[name]], by_output[output], strict=True)
        known = [(level, on) for level, on in levels if on.high - on.low < 1]
        if len(known) < 2:
            found.append(InputEffect(name, 1, 0, False))
            continue
        (_, off), *others = known
        level, on = max(others, key=lambda at: abs(float(at[1].value - off.value)))
        found.append(InputEffect(name, level, float(on.value - off.value), on.differs_from(off)))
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


def _output_blocks(
    analysis: Analysis, outputs: Sequence[str], room: Room, title: str = "output"
) -> list[Block]:
    rows: list[list[Cell]] = []
    for output in outputs:
        on, moving = (analysis.weight_with(output, fate) for fate in ("on", OSCILLATING))
        bar = Bar(on.value) if room.is_page or not analysis.influences else ""
        oscillating = written(moving).words if moving.value else ""
        rows.append([fitted(output, room.names), written(on).words, bar, oscillating])
    shares = Sheet([title, ">on", "", ">oscillating"], rows).without_empty_columns()
    line = room.width - shares.width - 2
    if line < _NARROWEST_MOVERS:  # they then stand below their rows
        line = room.width - 5
    moved = [
        [*row, _moved_by(analysis, output, room, line)]
        for row, output in zip(shares.rows, outputs, strict=True)
    ]
    blocks: list[Block] = [Sheet([*shares.columns, "moved most by"], moved).without_empty_columns()]
    if analysis.influences:
        blocks += _influence_notes(analysis, outputs, room)
    return blocks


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


def _influence_notes(analysis: Analysis, outputs: Sequence[str], room: Room) -> Iterator[Block]:
    inputs = movers(analysis)
    if not inputs:
        surely = "" if analysis.weights_exact else " by more than the sampling error"
        yield f"No input alone changes the weight with an output on{surely}."
        return
    sampled = " Estimates, shown where the 95% intervals lie apart." * (not analysis.weights_exact)
    yield Remark(
        f"X +10: with X on, the output is on 10 percentage points more often than without.{sampled}"
    )
    by_output = [{m.input: m for m in moves(analysis, output)} for output in outputs]
    rows = [
        [name, *(points(m[name].change) if m[name].established else "" for m in by_output)]
        for name in (inputs if room.is_page else ())
    ]
    sheet = Sheet(["input", *(f">{output}" for output in outputs)], rows)
    yield Folded(f"How much each of {counted(len(inputs), 'input')} moves each output", [sheet])
