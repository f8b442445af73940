"""The section on phenotypes, or on how to get them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from shlex import quote

from boolmodels.compiler.compile import MOST_GUESSED_OUTPUTS
from boolmodels.compiler.network import Network
from boolmodels.report.document import Bar, Block, Cell, Remark, Room, Section, Sheet
from boolmodels.report.formatting import WHOLE, count, counted, listed, percent, written
from boolmodels.report.words import phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.phenotypes import OSCILLATING, Phenotype
from boolmodels.studies.survey import is_fate_name, unread_nodes

_MOST_COLUMNS = 12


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
