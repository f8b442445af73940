"""A screen as sections: the clamps that reach an aim, move an output, or move the attractors."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import ceil, floor

from boolmodels.model.model import spell_clamp
from boolmodels.report.document import Bar, Block, Caution, Cell, Remark, Section, Sheet
from boolmodels.report.formatting import (
    WHOLE,
    Written,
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
from boolmodels.report.words import target_words
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import ALL
from boolmodels.results.phenotypes import OSCILLATING
from boolmodels.studies.screen.comparison import MOST_COMPARED
from boolmodels.studies.screen.mutants import Move, Mutant, Screen, is_better

_SYNERGY = "★"
_ROOM = 120
_LONGEST_NAME = 24
_BESIDE_ANOTHER = 10
"""The rows of a table that is not the main one, unless more were asked for."""
TOP = 30

_ARROWS = {"up": "↑", "down": "↓", "sideways": "~"}
_STILL = "·"
_NAMES = 200
_MOST_TERMS = 6
"""Of a score, that get a column each."""

SLIGHT = "half a percentage point"
_SLIGHT = 0.005


def sections(screen: Screen, top: int, width: int = WHOLE) -> list[Section]:
    """For a terminal of this width, or for a page."""
    room = WHOLE if width == WHOLE else _ROOM
    fewer = _few(top)
    if screen.singles is not None:
        body = [*_pairs(screen, top, width), *_singles(screen, screen.singles, fewer, width)]
    elif screen.has_aim:
        body = [*_singles(screen, screen.mutants, top, width)]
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
    named = [mutant for mutant in screen.singles or screen.mutants if mutant.is_named]
    if len(named) > _BESIDE_ANOTHER:
        blocks.append(Remark("--format csv gives the clamps of each named mutant."))
    elif named:
        meanings = (f"{mutant.name} ({_fix_words(mutant, room) or 'none'})" for mutant in named)
        blocks.append(f"Mutants: {'; '.join(meanings)}.")
    if not screen.outputs:
        blocks.append(unchanged_attractors(screen, room))
    return Section(network.name or "Model", extent(network), blocks)


def _method(screen: Screen) -> Iterator[Block]:
    mutants = (*screen.mutants, *(screen.singles or ()))
    sampled = sum(not m.exact and (m.method == "sampled" or bool(m.target)) for m in mutants)
    ranged = sum(not m.exact and m.method != "sampled" for m in mutants if screen.score)
    if not sampled:
        claim = "Exact" if all(mutant.exact for mutant in mutants) else "Exact weights"
        yield f"{claim} for {'all ' * (len(mutants) > 1)}{counted(len(mutants), 'mutant')}."
    else:
        exact = len(mutants) - sampled
        claim = "Exact weights" if ranged else "Exact"
        start = "random start" if screen.network.starts_uniformly else "run"
        how = f"{counted(screen.samples, start)} each" if screen.samples else "samples"
        yield (
            f"{claim} for {count(exact)} of {counted(len(mutants), 'mutant')}. " * bool(exact)
            + f"Estimated for {'the others' if exact else counted(sampled, 'mutant')}, from "
            + f"{how}, with seed {screen.baseline.options.seed}."
        )
    if ranged:
        yield (
            f"The score of {counted(ranged, 'mutant')} has an interval all the same, since a mean "
            "level within an attractor could only be estimated."
        )
    aims = (_share(screen, mutant.measure) for mutant in mutants if screen.has_aim)
    if vague := sum(aim.high - aim.low > 0.2 for aim in aims):
        yield Caution(
            f"The {_aim(screen)} is known only roughly for {counted(vague, 'mutant')}, whose rank "
            "may be too low. A higher --max-steps or --samples narrows the intervals."
        )


def _meaning(screen: Screen) -> str:
    if all(mutant.is_named for mutant in screen.singles or screen.mutants):
        return ""
    if screen.network.levels:
        return "=0 is a knock-out, and each higher level a clamp of its own"
    return "=0 is a knock-out, =1 an over-expression"


def _outputs(screen: Screen, top: int, width: int) -> Section:
    moving, outputs, noun = by_moves(screen), screen.outputs, _noun(screen)
    names = {mutant.name for mutant in moving}
    shown = [*moving, *(m for m in screen.mutants if m.is_named and m.name not in names)][:top]
    clamps = Sheet([noun], [["none"], *([_clamps(mutant, width)] for mutant in shown)])
    found = _first(top, len(moving), noun, "that move an output")
    if rest := len(screen.mutants) - len(moving):
        who = f"{count(rest)} move" if rest > 1 else "one moves"
        own = "their own node" if rest > 1 else "its own node"
        found += f" The other {who} none by {SLIGHT}, or only {own}."
    blocks: list[Block] = [with_moves(clamps, screen, shown, outputs, width), found]
    blocks += [
        _legend(screen),
        Remark(f"--target {outputs[0]}=on ranks the {noun}s by one output."),
    ]
    return Section("What moves the outputs", _meaning(screen), blocks)


def _singles(screen: Screen, mutants: Sequence[Mutant], top: int, width: int) -> Iterator[Section]:
    better, noun = improving(screen, mutants), _noun(screen)
    names = {mutant.name for mutant in better}
    every = top == ALL or bool(screen.score)
    hits, others = _apart([m for m in mutants if every or m.is_named or m.name in names])
    aimed_at = screen.score.factors if screen.score else screen.target
    terms = [*aimed_at] if screen.score and 1 < len(aimed_at) <= _MOST_TERMS else []

    def outputs_in(shown: Sequence[Mutant]) -> list[str]:
        moved = {output for mutant in shown for output in notable(mutant)}
        return [name for name in screen.outputs if name in moved and name not in aimed_at]

    def sheet(shown: Sequence[Mutant]) -> Sheet:
        rows = [
            [
                _clamps(mutant, width) or "none",
                *_aim_cells(screen, mutant),
                *(_brief(screen, mutant.mean_level[term]) for term in terms),
            ]
            for mutant in (screen.unchanged, *shown)
        ]
        columns = [noun, f">{_aim(screen)}", ">95% interval", "", *(f">{term}" for term in terms)]
        own = Sheet(columns, rows).without_empty_columns()
        return with_moves(own, screen, shown, outputs_in(shown), width)

    which = "that lower the score" if screen.score else "that raise the target"
    real, apart = map(len, _apart(better))
    found = _first(top, real, noun, which, apart)
    if rest := len(mutants) - len(better):
        found += f" {_not_improving(screen, mutants, rest)}"
    blocks: list[Block] = [sheet(hits[:top]), found]
    if terms and screen.score:
        least, most = (f"{float(end):g}" for end in screen.score.bounds)
        means = "The score and its terms are means over time and over attractors."
        blocks.append(Remark(f"{means} Bars run from {least} to {most}."))
    if len(hits[:top]) + len(others[: _few(top)]) < len(mutants):
        blocks.append(Remark(f"--top all lists every {noun}."))
    if outputs_in([*hits[:top], *others[: _few(top)]]):
        blocks.append(_legend(screen))
    title = f"{noun.capitalize()}s" if screen.singles is None else f"Single {noun}s"
    yield Section(f"{title} {_aim_words(screen)}", _meaning(screen), blocks)
    yield from _set_apart(screen, others, top, noun, sheet)


def _pairs(screen: Screen, top: int, width: int) -> Iterator[Section]:
    mutants = screen.mutants
    every = top == ALL or (bool(screen.score) and len(mutants) <= top)
    hits, others = _apart([mutant for mutant in mutants if every or mutant.synergy])

    def sheet(shown: Sequence[Mutant]) -> Sheet:
        rows = [
            [
                _SYNERGY * mutant.synergy,
                _clamps(mutant, width),
                *_aim_cells(screen, mutant),
                *(_brief(screen, alone) for alone in mutant.alone),
            ]
            for mutant in shown
        ]
        columns = ["", "pair", f">{_aim(screen)}", ">95% interval", ""]
        return Sheet([*columns, ">first alone", ">second alone"], rows).without_empty_columns()

    blocks: list[Block] = [f"Without a clamp: {_written(screen, screen.unchanged.measure).words}."]
    blocks += [sheet(hits[:top])] if hits[:top] else []
    which = f"that do what neither {_noun(screen)} does alone ({_SYNERGY})"
    real, apart = (sum(mutant.synergy for mutant in group) for group in (hits, others))
    found = _first(top, real, "pair", which, apart)
    marked, exact = sum(m.synergy for m in mutants), all(mutant.exact for mutant in mutants)
    if marked and (rest := len(mutants) - marked):
        rivals = "one of their parts" if screen.score else "one clamp or none"
        doubt = ", within their errors" * (not exact)
        who = f"{count(rest)} do" if rest > 1 else "one does"
        rivals = rivals if rest > 1 else rivals.replace("their", "its")
        found += f" The other {who} no better than {rivals}{doubt}."
    elif not marked and not exact:
        found += " Gains within the sampling errors would not show."
    blocks.append(found)
    if len(hits[:top]) + len(others[: _few(top)]) < len(mutants):
        blocks.append(Remark("--top all lists every pair, and so does --format csv."))
    yield Section(f"Pairs {_aim_words(screen)}", "", blocks)
    yield from _set_apart(screen, others, top, "pair", sheet)


def _apart(mutants: Sequence[Mutant]) -> tuple[list[Mutant], list[Mutant]]:
    """The real hits, and those that change the question instead of answering it."""
    return [m for m in mutants if not m.role], [m for m in mutants if m.role]


def _set_apart(
    screen: Screen,
    mutants: Sequence[Mutant],
    top: int,
    noun: str,
    sheet: Callable[[Sequence[Mutant]], Sheet],
) -> Iterator[Section]:
    if shown := mutants[: _few(top)]:
        words = {"input": "inputs", "target": f"the {_aim(screen)}'s own nodes"}
        roles = " or ".join(words[role] for role in words if any(m.role == role for m in mutants))
        blocks: list[Block] = [sheet(shown)]
        if len(shown) < len(mutants):
            blocks.append(f"These are the first {count(len(shown))} of {count(len(mutants))}.")
        kind = "Clamps of" if noun == "clamp" else f"{noun.capitalize()}s that clamp"
        yield Section(f"{kind} {roles}", "set apart", blocks)


def _few(top: int) -> int:
    return _BESIDE_ANOTHER if top == TOP else top


def _noun(screen: Screen) -> str:
    return "mutant" if any(m.is_named for m in screen.singles or screen.mutants) else "clamp"


def _aim(screen: Screen) -> str:
    return "score" if screen.score else "target"


def _aim_words(screen: Screen) -> str:
    if screen.score:
        return f"by {screen.score.text}, lowest first"
    return f"that give {target_words(screen.target)}"


def _first(top: int, found: int, noun: str, which: str, apart: int = 0) -> str:
    """What a list covers. `apart` are not among those `found`."""
    below = f", besides {count(apart)} set apart below" * bool(apart)
    if not found:
        return f"There are no {noun}s {which}{below}."
    if top < found:
        return f"These are the first {count(top)} of the {count(found)} {noun}s {which}{below}."
    return f"{noun.capitalize()}s {which}: {count(found)}, all listed{below}."


def _not_improving(screen: Screen, mutants: Sequence[Mutant], rest: int) -> str:
    before, worse = screen.unchanged.measure, "raised" if screen.score else "lowered"
    number = sum(is_better(before, mutant.measure, screen.score) for mutant in mutants)
    sampled = not (before.exact and all(mutant.measure.exact for mutant in mutants))
    doubt = ", within their errors" * sampled
    if 0 < number < rest:
        same = f"left as it is by {count(rest - number)}{doubt}"
        return f"It is {worse} by {count(number)} of the others, and {same}."
    if number:
        return f"It is {worse} by the other {count(rest)}."
    return f"It is left as it is by the other {count(rest)}{doubt}."


def _clamps(mutant: Mutant, width: int) -> str:
    room = 2 * _LONGEST_NAME // len(mutant.parts) if mutant.is_named else _LONGEST_NAME
    return clamp_words(mutant, WHOLE if width == WHOLE else room)


def _share(screen: Screen, measure: Estimate) -> Estimate:
    return screen.score.scaled(measure) if screen.score else measure


def _aim_cells(screen: Screen, mutant: Mutant) -> list[Cell]:
    return [*_written(screen, mutant.measure), Bar(_share(screen, mutant.measure).value)]


def _written(screen: Screen, measure: Estimate) -> Written:
    if not screen.score:
        return written(measure)
    value, low, high = measure
    if measure.exact:
        return Written(f"{float(value):.3f}", "")
    bounds = f"{floor(low * 100) / 100:.2f} to {ceil(high * 100) / 100:.2f}"
    return Written("?" if is_vague(*_share(screen, measure)[1:]) else f"{float(value):.2f}", bounds)


def _brief(screen: Screen, measure: Estimate) -> str:
    if not screen.score:
        return fate_words("on", measure)
    return "≈" * (not measure.exact) + _written(screen, measure).value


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
        yield Sheet(
            [_noun(screen), *(f">{title}" for title in titles)], rows
        ).without_empty_columns()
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
    """`A=0, B=1`, or the names of mutants. `room` is for one name."""
    if mutant.is_named:
        return " + ".join(_name(part, room) for part in mutant.parts)
    return _fix_words(mutant, room)


def _fix_words(mutant: Mutant, room: int) -> str:
    return ", ".join(f"{_name(node, room)}={spell_clamp(at)}" for node, at in mutant.fix.items())


def _name(name: str, room: int) -> str:
    return printable(name) if room == WHOLE else shortened(name, room)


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


def improving(screen: Screen, mutants: Sequence[Mutant]) -> list[Mutant]:
    """Those that raise the target, or lower the score."""
    before = screen.unchanged.measure
    return [m for m in mutants if screen.has_aim and is_better(m.measure, before, screen.score)]


def by_moves(screen: Screen) -> list[Mutant]:
    """The mutants that move an output other than a node they clamp, the largest moves first."""

    def size(mutant: Mutant) -> float:
        others = (move for output, move in notable(mutant).items() if output not in mutant.fix)
        return round(sum(move.weight for move in others), 9)

    moving = filter(size, screen.mutants)
    index = screen.network.space.index
    return sorted(moving, key=lambda m: (-size(m), [index.get(n, -1) for n in m.fix], m.name))
