"""A screen as sections: the clamps that give a target, move an output, or move the attractors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from boolmodels.report.document import Bar, Block, Caution, Cell, Remark, Section, Sheet
from boolmodels.report.formatting import (
    WHOLE,
    count,
    counted,
    is_vague,
    listed,
    percent,
    printable,
    probability,
    shortened,
    written,
)
from boolmodels.report.provenance import extent, setting_lines
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import ALL
from boolmodels.results.phenotypes import OSCILLATING
from boolmodels.studies.screen.comparison import MOST_COMPARED
from boolmodels.studies.screen.mutants import Move, Mutant, Screen, exceeds

_SYNERGY = "★"
_ROOM = 120
_LONGEST_NAME = 24
_BESIDE_ANOTHER = 10
"""The rows of a table that is not the main one, unless more were asked for."""
TOP = 30

_ARROWS = {"up": "↑", "down": "↓", "sideways": "~"}
_STILL = "·"
_NAMES = 200

SLIGHT = "half a percentage point"
_SLIGHT = 0.005


def sections(screen: Screen, top: int, width: int = WHOLE) -> list[Section]:
    """For a terminal of this width, or for a page."""
    room = WHOLE if width == WHOLE else _ROOM
    fewer = _BESIDE_ANOTHER if top == TOP else top
    if screen.singles is not None:
        body = [_pairs(screen, top, width), _singles(screen, screen.singles, fewer, width)]
    elif screen.target:
        body = [_singles(screen, screen.mutants, top, width)]
    elif screen.outputs:
        attractors = [unchanged_attractors(screen, room), *attractor_blocks(screen, fewer, room)]
        body = [_outputs(screen, top, width), Section("What moves the attractors", "", attractors)]
    else:
        blocks = [*attractor_blocks(screen, top, room)] if screen.mutants else []
        body = [Section(counted(len(screen.mutants), "mutant"), _meaning(screen), blocks)]
    return [_head(screen, room), *body]


def _head(screen: Screen, room: int) -> Section:
    network = screen.network
    blocks: list[Block] = [*setting_lines(network, room, scheme=False)]
    if network.outputs_guessed:
        blocks.append(f"Outputs, guessed since no rule reads them: {listed(screen.outputs, room)}.")
    blocks += _method(screen)
    if not screen.outputs:
        blocks.append(unchanged_attractors(screen, room))
    return Section(network.name or "Model", extent(network), blocks)


def _method(screen: Screen) -> Iterator[Block]:
    mutants = (*screen.mutants, *(screen.singles or ()))
    sampled = sum(not m.exact and (m.method == "sampled" or bool(m.target)) for m in mutants)
    if not sampled:
        claim = "Exact" if all(mutant.exact for mutant in mutants) else "Exact weights"
        yield f"{claim} for {'all ' * (len(mutants) > 1)}{counted(len(mutants), 'mutant')}."
    else:
        exact = len(mutants) - sampled
        how = f"{counted(screen.samples, 'random start')} each" if screen.samples else "samples"
        yield (
            f"Exact for {count(exact)} of {counted(len(mutants), 'mutant')}. " * bool(exact)
            + f"Estimated for {'the others' if exact else counted(sampled, 'mutant')}, from "
            + f"{how}, with seed {screen.baseline.options.seed}."
        )
    weights = (weight for mutant in mutants if (weight := mutant.target))
    if vague := sum(weight.high - weight.low > 0.2 for weight in weights):
        yield Caution(
            f"The target is known only roughly for {counted(vague, 'mutant')}, whose rank may be "
            "too low. A higher --max-steps or --samples narrows the intervals."
        )


def _meaning(screen: Screen) -> str:
    if screen.network.levels:
        return "=0 is a knock-out, and each higher level a clamp of its own"
    return "=0 is a knock-out, =1 an over-expression"


def _outputs(screen: Screen, top: int, width: int) -> Section:
    moving, outputs = by_moves(screen), screen.outputs
    clamps = Sheet(["clamp"], [["none"], *([_clamps(mutant, width)] for mutant in moving[:top])])
    blocks: list[Block] = [with_moves(clamps, screen, moving[:top], outputs, width)]
    shown = _first(top, len(moving), "clamp", "that move an output")
    if rest := len(screen.mutants) - len(moving):
        shown += f" The other {count(rest)} move none by {SLIGHT}, or only their own node."
    blocks.append(shown)
    blocks += [_legend(screen), Remark(f"--target {outputs[0]}=on ranks the clamps by one output.")]
    return Section("What moves the outputs", _meaning(screen), blocks)


def _singles(screen: Screen, mutants: tuple[Mutant, ...], top: int, width: int) -> Section:
    raisers = raising(screen, mutants)
    shown = mutants if top == ALL else raisers[:top]
    others = [output for output in screen.outputs if output not in screen.target]
    others = [output for output in others if any(output in notable(mutant) for mutant in shown)]
    rows = [["none", *_target_cells(screen.unchanged)]]
    rows += [[_clamps(mutant, width), *_target_cells(mutant)] for mutant in shown]
    sheet = Sheet(["clamp", ">target", ">95% interval", ""], rows).without_empty_columns()
    blocks: list[Block] = [with_moves(sheet, screen, shown, others, width)]
    blocks.append(_first(top, len(raisers), "clamp", "that raise the target"))
    if rest := len(mutants) - len(raisers):
        blocks[-1] = f"{blocks[-1]} {_not_raising(screen, mutants, rest)}"
    if len(shown) < len(mutants):
        blocks.append(Remark("--top all lists every clamp."))
    if others:
        blocks.append(_legend(screen))
    title = "Clamps" if screen.singles is None else "Single clamps"
    return Section(f"{title} that give {target_words(screen)}", _meaning(screen), blocks)


def _pairs(screen: Screen, top: int, width: int) -> Section:
    marked = [mutant for mutant in screen.mutants if mutant.synergy]
    shown = screen.mutants if top == ALL else marked[:top]
    rows = [
        [
            _SYNERGY * mutant.synergy,
            _clamps(mutant, width),
            *_target_cells(mutant),
            *(fate_words("on", weight) for weight in mutant.alone),
        ]
        for mutant in shown
    ]
    columns = ["", "pair", ">target", ">95% interval", "", ">first alone", ">second alone"]
    blocks: list[Block] = [f"Without a clamp: {written(_target(screen.unchanged)).words}."]
    blocks += [Sheet(columns, rows).without_empty_columns()] if rows else []
    found = _first(top, len(marked), "pair", f"that do what neither clamp does alone ({_SYNERGY})")
    if marked and (rest := len(screen.mutants) - len(marked)):
        doubt = "" if all(mutant.exact for mutant in screen.mutants) else ", within their errors"
        found += f" The other {count(rest)} do no better than one clamp or none{doubt}."
    elif not marked and not all(mutant.exact for mutant in screen.mutants):
        found += " Gains within the sampling errors would not show."
    blocks.append(found)
    if len(shown) < len(screen.mutants):
        blocks.append(Remark("--top all lists every pair, and so does --format csv."))
    return Section(f"Pairs that give {target_words(screen)}", "", blocks)


def _first(top: int, found: int, noun: str, which: str) -> str:
    """What a list covers."""
    if not found:
        return f"There are no {noun}s {which}."
    if top < found:
        return f"These are the first {count(top)} of the {count(found)} {noun}s {which}."
    return f"{noun.capitalize()}s {which}: {count(found)}, all listed."


def _not_raising(screen: Screen, mutants: Sequence[Mutant], rest: int) -> str:
    before = _target(screen.unchanged)
    lower = sum(exceeds(before, _target(mutant)) for mutant in mutants)
    sampled = not (before.exact and all(_target(mutant).exact for mutant in mutants))
    doubt = ", within their errors" * sampled
    if 0 < lower < rest:
        same = f"left as it is by {count(rest - lower)}{doubt}"
        return f"It is lowered by {count(lower)} of the others, and {same}."
    if lower:
        return f"It is lowered by the other {count(rest)}."
    return f"It is left as it is by the other {count(rest)}{doubt}."


def _clamps(mutant: Mutant, width: int) -> str:
    return clamp_words(mutant, WHOLE if width == WHOLE else _LONGEST_NAME)


def _target(mutant: Mutant) -> Estimate:
    assert mutant.target is not None
    return mutant.target


def _target_cells(mutant: Mutant) -> list[Cell]:
    weight = _target(mutant)
    return [*written(weight), Bar(weight.value)]


def unchanged_attractors(screen: Screen, room: int) -> str:
    baseline = screen.baseline
    facts = [counted(baseline.attractor_count, "attractor") + " found" * (not baseline.complete)]
    for heaviest in baseline.attractors[:1]:
        weight = written(Estimate(heaviest.weight, *heaviest.weight_interval)).brief
        facts.append(f"the heaviest ({_main(screen, room)}) with weight {weight}")
    if pret := baseline.pret and baseline.pret.points.get(1):
        facts.append(f"P_ret(1) = {written(pret, 2).brief}")
    return f"Unchanged: {'; '.join(facts)}."


def attractor_blocks(screen: Screen, top: int, room: int) -> Iterator[Block]:
    shown, main = screen.mutants[:top], _main(screen, room)
    # Ranges take the room of the counts, which are known only where there are no ranges.
    exact = all(mutant.exact for mutant in shown)
    titles = ["shift", "attractors", "lost", "new", main, "P_ret(1)", "change"]
    rows = [
        [
            clamp_words(mutant, room if room == WHOLE else 18 if exact else 14),
            written(mutant.shift).brief if mutant.shift else "",
            count(mutant.attractor_count or 0) + "+" * (mutant.method == "sampled"),
            count(mutant.lost or 0) if exact else "",
            count(mutant.gained or 0) if exact else "",
            written(mutant.main_weight).brief if mutant.main_weight else "",
            written(mutant.pret_1, 2).brief if mutant.pret_1 else "",
            _change(mutant.pret_1_change) if mutant.pret_1_change else "",
        ]
        for mutant in shown
    ]
    if rows:
        yield Sheet(["clamp", *(f">{title}" for title in titles)], rows).without_empty_columns()
    if len(shown) < len(screen.mutants):
        total = counted(len(screen.mutants), "mutant")
        yield f"These are the first {count(len(shown))} of {total}; --top all lists every one."
    yield Remark("A mutant is compared with the unchanged model on the other nodes only.")
    yield Remark("shift: the share of the basin weight that moves to other attractors.")
    if main:
        yield Remark(f"{main}: the mutant's weight on the unchanged model's heaviest attractor.")
    yield Remark("change: in the probability of return after one of the other nodes is flipped.")
    if not exact:
        yield Caution(
            "A range allows for sampling error (95% for each weight and P_ret) and for attractors "
            f"beyond the {MOST_COMPARED} heaviest, or too large to compare. The order is by the "
            "lower end of the shift, so mutants whose ranges overlap may be out of order. A "
            "change in brackets could be zero."
        )
        if screen.network.inputs and screen.baseline.attractor_count > MOST_COMPARED:
            yield "Clamping the inputs with --inputs leaves fewer attractors, and narrower ranges."


def _main(screen: Screen, room: int) -> str:
    for heaviest in screen.baseline.attractors[:1]:
        name = heaviest.name or "main"
        return printable(name) if room == WHOLE else shortened(name, 10)
    return ""


def _change(change: Estimate) -> str:
    if change.low == change.high:
        sign = "+" if change.value > 0 else "-"
        return sign + probability(max(change.value, -change.value), 3) if change.value else "0"
    text = f"~{float(change.value):+.2f}"
    return f"({text})" if change.low <= 0 <= change.high else text


def with_moves(
    sheet: Sheet, screen: Screen, mutants: Sequence[Mutant], outputs: Sequence[str], width: int
) -> Sheet:
    """The sheet has a row for the unchanged model, and then one for each mutant.

    Each output gets a column if the width allows it. Otherwise those that move are named.
    """
    cells = [[unchanged_words(screen, output) for output in outputs]]
    cells += ([_move_cell(mutant, output) for output in outputs] for mutant in mutants)
    titles = [f"^{output}" for output in outputs]
    wide = _joined(sheet, titles, cells)
    if not outputs or wide.width <= width:
        return wide
    return _joined(sheet, ["outputs"], [[_named(outputs, row)] for row in cells])


def _legend(screen: Screen) -> Remark:
    levels = " =2 is at level 2," * any(name in screen.network.levels for name in screen.outputs)
    return Remark(
        "For an output: the weight with it on, and whether the clamp raises (↑) or lowers (↓) it. "
        f"osc is oscillating,{levels} and ≈ an estimate. A change below {SLIGHT} is not shown."
    )


def _move_cell(mutant: Mutant, output: str) -> str:
    move = notable(mutant).get(output)
    return f"{_ARROWS[move.direction]} {move_words(mutant, output)}" if move else _STILL


def _named(outputs: Sequence[str], cells: Sequence[str]) -> str:
    alike: dict[str, list[str]] = {}
    for output, cell in zip(outputs, cells, strict=True):
        if cell != _STILL:
            alike.setdefault(cell, []).append(output)
    return "; ".join(f"{listed(names, _NAMES)} {cell}" for cell, names in alike.items()) or _STILL


def _joined(sheet: Sheet, titles: Sequence[str], cells: Sequence[Sequence[str]]) -> Sheet:
    rows = [[*row, *more] for row, more in zip(sheet.rows, cells, strict=True)]
    return Sheet([*sheet.columns, *titles], rows)


def notable(mutant: Mutant) -> dict[str, Move]:
    """The moves that a table for people has room for."""
    return {output: move for output, move in mutant.moves.items() if move.weight >= _SLIGHT}


def clamp_words(mutant: Mutant, room: int) -> str:
    """`A=0, B=1`. `room` is for one name."""
    return ", ".join(
        f"{printable(node) if room == WHOLE else shortened(node, room)}={level}"
        for node, level in mutant.fix.items()
    )


def target_words(screen: Screen) -> str:
    """`Death on and p53 at 2`."""
    return " and ".join(
        f"{name} {'at ' * fate.isdigit()}{fate}" for name, fate in screen.target.items()
    )


def fate_words(fate: str, weight: Estimate) -> str:
    """`75%` for `on`, and otherwise `osc 75%` or `=2 75%`. An estimate is `≈75%`."""
    share = percent(weight.value)
    if not weight.exact:
        places = 1 if 0 < min(weight.value, 1 - weight.value) < 0.01 else 0
        share = "?" if is_vague(weight.low, weight.high) else f"≈{float(weight.value):.{places}%}"
    name = {"on": "", OSCILLATING: "osc "}.get(fate, f"={fate} " if fate.isdigit() else f"{fate} ")
    return name + share


def unchanged_words(screen: Screen, output: str) -> str:
    """`50%, osc 25%`: each fate that an output has without a clamp, but for being off."""
    fates = screen.unchanged.fates[output]
    steady = ["on"] if "off" in fates else [fate for fate in fates if fate.isdigit()][1:]
    shown = [fate for fate in (*steady, OSCILLATING) if fates[fate].value] or ["on"]
    return ", ".join(fate_words(fate, fates[fate]) for fate in shown)


def move_words(mutant: Mutant, output: str) -> str:
    """`0%, osc 100%`: the new weights of an output that moves."""
    weights = mutant.fates[output]
    return ", ".join(fate_words(fate, weights[fate]) for fate in mutant.moves[output].fates)


def raising(screen: Screen, mutants: tuple[Mutant, ...]) -> list[Mutant]:
    """Those that give the target more weight than it has without them."""
    before = screen.unchanged.target
    return [
        mutant for mutant in mutants if mutant.target and before and exceeds(mutant.target, before)
    ]


def by_moves(screen: Screen) -> list[Mutant]:
    """The mutants that move an output other than a node they clamp, the largest moves first."""

    def size(mutant: Mutant) -> float:
        others = (move for output, move in notable(mutant).items() if output not in mutant.fix)
        return round(sum(move.weight for move in others), 9)

    moving = filter(size, screen.mutants)
    index = screen.network.space.index
    return sorted(moving, key=lambda m: (-size(m), [(index[n], v) for n, v in m.fix.items()]))
