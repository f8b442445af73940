"""The report of `diff`: what changed in the rules, and what that does to the dynamics."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from boolmodels.compiler.network import Network
from boolmodels.library.comparison import Comparison
from boolmodels.library.diff import Declaration, RuleChange, Version
from boolmodels.library.shifts import Change, Dynamics, Shift
from boolmodels.model.model import Clamp, spell_clamp
from boolmodels.report.document import (
    Block,
    Cell,
    Rows,
    Section,
    Sheet,
    Styled,
    Tone,
    Views,
    styled,
)
from boolmodels.report.formatting import (
    assignments,
    count,
    counted,
    listed,
    probability,
    shortened,
    thinned,
    written,
)
from boolmodels.report.provenance import start_name
from boolmodels.report.words import active_nodes, phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import ALL

_LONGEST_RULE = 300
_MOST_RULES = 200
_MOST_SIZES = 13
_CHANGES: dict[Change, Tone] = {"lost": "bad", "gained": "good", "kept": "", "unmatched": "caution"}
_DECLARED = {"rate": "rates", "from": "from", "start": "starts", "mutant": "mutants"}

_COLUMNS = (
    "kind",
    "change",
    "subject",
    "old",
    "new",
    "old_low",
    "old_high",
    "new_low",
    "new_high",
    "example",
)


def views(
    comparison: Comparison,
    files: tuple[str, str] | None = None,
    top: int | None = ALL,
    rules_shown: bool = False,
) -> Views:
    """`rules_shown` leaves out of the text what was printed before the analyses began."""
    old, new = files or (comparison.old.name, comparison.new.name)
    most = 100 if top is None else top

    def sections(width: int) -> Iterator[Section]:
        if not rules_shown:
            yield from _rule_sections(old, new, comparison)
        elif not comparison.same:
            yield Section("", "", [])  # sets the next heading off from what was printed
        if dynamics := comparison.dynamics:
            yield from _dynamics_sections(dynamics, 10 if top is None or not files else top)

    return Views(
        sections,
        lambda: _data(old, new, comparison, most),
        {
            "difference": lambda: _difference_rows(comparison, most),
            "phenotype": lambda: _phenotype_rows(comparison),
        },
    )


def _rule_sections(old: str, new: str, comparison: Comparison) -> Iterator[Section]:
    difference = comparison.rules
    head = [styled((f"--- {old}", "bad")), styled((f"+++ {new}", "good"))]
    yield Section("", "", head + [_remark("Both have the same update function.")] * comparison.same)
    if len(set(comparison.updates)) > 1:
        yield Section("The updates changed", "from {} to {}".format(*comparison.updates), [])
    if renamed := comparison.renamed:
        yield Section(f"{counted(len(renamed), 'node')} renamed", "", [_remark(_pairs(renamed))])
    yield from _nodes(difference.removed, "removed", "-")
    yield from _nodes(difference.added, "added", "+")
    if likely := comparison.likely_renames:
        hint = f"These look renamed, and --rename auto pairs them: {_pairs(likely)}."
        yield Section("", "", [_remark(hint)])
    if levels := difference.levels:
        lines = [
            _statement(sign, f"{node}: 0..{highest}")
            for node, pair in levels.items()
            for sign, highest in zip("-+", pair, strict=True)
        ]
        yield Section(f"The levels of {counted(len(levels), 'node')} changed", "", lines)
    if changed := difference.changed:
        blocks = [block for change in changed[:_MOST_RULES] for block in _rule_change(change)][1:]
        blocks += _more(len(changed) - _MOST_RULES, "--format json")
        yield Section(f"{counted(len(changed), 'rule')} changed", "", blocks)
    for kind, group in groupby(difference.declarations, lambda declaration: declaration.kind):
        yield _declarations(kind, list(group))


def _declarations(kind: str, declarations: Sequence[Declaration]) -> Section:
    lines = [
        _statement(sign, text)
        for one in declarations[:_MOST_RULES]
        for sign, text in (("-", one.old), ("+", one.new))
        if text is not None
    ]
    lines += _more(len(declarations) - _MOST_RULES, "--format json")
    if kind == "from":
        usual = "without `from`, starts are random" * (len(lines) == 1)
        return Section("The model's own start changed", usual, lines)
    if kind == "rate":
        return Section(f"The rates of {counted(len(declarations), 'node')} changed", "", lines)
    changes = Counter(one.change for one in declarations).items()
    return Section(", ".join(f"{counted(n, kind)} {change}" for change, n in changes), "", lines)


def _dynamics_sections(dynamics: Dynamics, top: int) -> Iterator[Section]:
    if shifts := dynamics.phenotypes:
        remark = f"of {listed(dynamics.new.outputs, 50)}: {_tally(shifts)}"
        yield Section("Phenotypes", remark, [*_phenotypes(dynamics, top)])
    tally = _tally(dynamics.shifts) or "none compared"
    remark = f"{_total(dynamics.old)} before, {_total(dynamics.new)} after: {tally}"
    blocks = [*map(_remark, _reservations(dynamics)), *_attractors(dynamics, top)]
    yield Section("Attractors", remark, blocks)
    if dynamics.pret:
        yield _curves(dynamics)


def _reservations(dynamics: Dynamics) -> Iterator[str]:
    old, new = dynamics.old, dynamics.new
    if old.update == new.update == "asynchronous":
        yield "Under asynchronous updates."
    before, after = (shortened(start_name(side.network), 60) for side in (old, new))
    if before != after:
        yield f"From {before or 'random starts'} before, and from {after or 'random starts'} after."
    elif after:
        yield f"From {after}: only the attractors that this start reaches."
    held: list[dict[str, Clamp]] = [
        {**side.network.fixed, **side.network.ranges} for side in (old, new)
    ]
    was, now = (listed([f"{n}={spell_clamp(at)}" for n, at in own.items()]) for own in held)
    if was != now:
        yield f"Fixed: {was or 'nothing'} before, and {now or 'nothing'} after."
    elif now:
        yield f"Fixed: {now}."
    if not dynamics.same_nodes:
        yield "Matched on the nodes that both models have."
    if dynamics.compared != (old.attractor_count, new.attractor_count):
        before, after = map(count, dynamics.compared)
        yield f"Only {before} before and {after} after were compared, the heaviest first."
        if not dynamics.same_nodes:
            yield "The range of a weight allows for those left out."
    if not (old.exact and new.exact):
        yield "Values with a 95% interval are estimates from sampling."


def _attractors(dynamics: Dynamics, top: int) -> Iterator[Block]:
    changes = dynamics.changes
    rows = [
        [
            styled((shift.change, _CHANGES[shift.change])),
            *_weights(shift),
            _described(
                (dynamics.new if shift.new else dynamics.old).network, shift.attractor, shift.name
            ),
        ]
        for shift in changes[:top]
    ]
    if rows:
        yield Sheet(["", ">weight before", ">after", "attractor"], rows)
    elif not changes and dynamics.shifts:
        exact = dynamics.old.weights_exact and dynamics.new.weights_exact
        weighed = dynamics.complete and all(shift.old and shift.new for shift in dynamics.shifts)
        yield _remark(_no_change(exact, "" if weighed else " among those compared"))
    yield from _more(len(changes) - len(rows), "--top")


def _phenotypes(dynamics: Dynamics, top: int) -> Iterator[Block]:
    changes = [shift for shift in dynamics.phenotypes if shift.is_change]
    rows: list[list[Cell]] = [
        [styled((_word(s), _CHANGES[s.change])), *_weights(s), phenotype_words(s.values)]
        for s in changes[:top]
    ]
    if rows:
        yield Sheet(["", ">weight before", ">after", "phenotype"], rows)
    elif not changes:
        yield _remark(
            _no_change(not (dynamics.old.outcomes.estimate or dynamics.new.outcomes.estimate))
        )
    yield from _more(len(changes) - top, "--top")


def _word(shift: Shift) -> str:
    return "shifted" if shift.change == "kept" else shift.change


def _tally(shifts: Sequence[Shift]) -> str:
    tallies = Counter(shift.change for shift in shifts)
    return ", ".join(f"{count(tallies[change])} {change}" for change in _CHANGES if tallies[change])


def _no_change(exact: bool, among: str = "") -> str:
    return f"No weight {'changed' if exact else 'clearly changed'}{among}."


def _pairs(names: Mapping[str, str]) -> str:
    return listed([f"{old} = {new}" for old, new in names.items()], 400)


def _nodes(versions: Mapping[str, Version], what: str, sign: str) -> Iterator[Section]:
    if versions:
        lines = [_statement(sign, one.statements[0]) for one in [*versions.values()][:_MOST_RULES]]
        lines += _more(len(versions) - _MOST_RULES, "--format json")
        yield Section(f"{counted(len(versions), 'node')} {what}", "", lines)


def _rule_change(change: RuleChange) -> Iterator[Block]:
    yield ""
    for sign, version, other in (("-", change.old, change.new), ("+", change.new, change.old)):
        rule, *lets = version.statements
        unchanged = set(other.statements)
        for statement in [rule, *[let for let in lets if let not in unchanged][:5]]:
            yield _statement(sign, statement)
    values = assignments(change.example)
    if len(values) > 12:
        on = [f"{name}={int(value)}" for name, value in change.example.items() if value]
        values = [*on, "all others 0"] if on else ["all nodes 0"]
    when = f"with {', '.join(values)}" if values else "always"
    outcome = f"was {change.old_value}, is now {change.new_value}"
    yield styled(f"{when}: {shortened(change.node)} {outcome}", indent=4)


def _statement(sign: str, statement: str) -> Styled:
    tone: Tone = "good" if sign == "+" else "bad"
    return styled((f"{sign} {shortened(statement, _LONGEST_RULE)}", tone), indent=2)


def _remark(text: str) -> Styled:
    return styled((text, "quiet"), indent=2)


def _more(hidden: int, flag: str) -> Iterator[Styled]:
    if hidden > 0:
        yield _remark(f"and {count(hidden)} more; see {flag}")


def _total(analysis: Analysis) -> str:
    return ("" if analysis.complete else "at least ") + count(analysis.attractor_count)


def _described(network: Network, attractor: Attractor, name: str | None) -> Styled:
    on = active_nodes(network, attractor.pattern)
    parts = [f"on: {listed(on, 50)}"] if on else []
    if (length := attractor.length or 0) > 1:
        kind = f"cycle of {count(length)}" if attractor.is_cycle else counted(length, "state")
        parts.append(f"{kind} in {listed(attractor.oscillating, 50)}")
        if attractor.states_cut and attractor.is_cycle:  # the nodes are known for only part of it
            parts = [kind]
    title = f"{shortened(name)}  " if name else ""
    return styled((title, "strong"), "; ".join(parts) or "all off")


def _weights(shift: Shift) -> list[Styled]:
    """Before and after. One that is absent is `-`, or `?` if it may only have gone unseen."""
    absent = "-" if shift.change in ("lost", "gained") else "?"
    return [_value(weight, absent) for weight in (shift.old, shift.new)]


def _value(estimate: Estimate | None, absent: str = "-") -> Styled:
    if estimate is None:
        return styled((absent, "quiet"))
    value, bounds = written(estimate, 3)
    return styled(value, (f" ({bounds})" if bounds else "", "quiet"))


def _curves(dynamics: Dynamics) -> Section:
    points = dynamics.pret
    if (
        dynamics.old.exact
        and dynamics.new.exact
        and all(old and new and not old.differs_from(new) for _, old, new in points)
    ):
        return Section("Probability of return", "unchanged at every h", [])
    shown = thinned([h for h, _, _ in points if h], _MOST_SIZES)
    rows: list[list[Cell]] = [
        [count(h), _value(old), _value(new), _step(old, new)]
        for h, old, new in points
        if h in shown
    ]
    cut = "; --format json has every h" * (len(shown) < len(points) - 1)
    sheet = Sheet([">h", ">before", ">after", ">change"], rows)
    return Section("Probability of return", f"after flipping h nodes{cut}", [sheet])


def _step(old: Estimate | None, new: Estimate | None) -> Styled:
    if old is None or new is None:
        return styled()
    change = new.value - old.value
    if old.differs_from(new):
        about = "" if old.low == old.high and new.low == new.high else "about "
        return styled(f"{about}{'+' if change > 0 else '-'}{probability(max(change, -change))}")
    return styled(("0" if old.exact and new.exact else "unclear", "quiet"))


def _data(old: str, new: str, comparison: Comparison, top: int) -> dict[str, object]:
    rules, dynamics = comparison.rules, comparison.dynamics
    return {
        "old": old,
        "new": new,
        "same": comparison.same,
        "added": list(rules.added),
        "removed": list(rules.removed),
        "renamed": comparison.renamed,
        "changed": [
            {
                "node": change.node,
                "example": {name: int(value) for name, value in change.example.items()},
                "old": _version(change.old, change.old_value),
                "new": _version(change.new, change.new_value),
            }
            for change in rules.changed
        ],
        "levels": {node: {"old": a, "new": b} for node, (a, b) in rules.levels.items()},
        **{
            key: [
                {"name": one.name, "change": one.change, "old": one.old, "new": one.new}
                for one in rules.declarations
                if one.kind == kind
            ]
            for kind, key in _DECLARED.items()
        },
        "update": dict(zip(("old", "new"), comparison.updates, strict=True)),
        "dynamics": _dynamics(dynamics, top) if dynamics else None,
    }


def _difference_rows(comparison: Comparison, top: int) -> Rows:
    """A row for each difference: of a node, a rule, a phenotype, an attractor or P_ret(h)."""
    rules, dynamics = comparison.rules, comparison.dynamics
    rows: list[list[object]] = []
    if len(set(comparison.updates)) > 1:
        rows.append(["update", "changed", None, *comparison.updates])
    rows += [["node", "renamed", new, old, new] for old, new in comparison.renamed.items()]
    rows += [["node", "removed", n, _text(v)] for n, v in rules.removed.items()]
    rows += [["node", "added", n, None, _text(v)] for n, v in rules.added.items()]
    rows += [["levels", "changed", node, *pair] for node, pair in rules.levels.items()]
    for change in rules.changed:
        texts = _text(change.old), _text(change.new)
        example = " ".join(assignments(change.example))
        rows.append(["rule", "changed", change.node, *texts, *[None] * 4, example])
    rows += [[d.kind, d.change, d.name or None, d.old, d.new] for d in rules.declarations]
    cut = ""
    if dynamics:
        if not dynamics.new.network.outputs_guessed:
            for phenotype in filter(lambda shift: shift.is_change, dynamics.phenotypes):
                values = " ".join(map("=".join, phenotype.values.items()))
                rows.append(
                    ["phenotype", phenotype.change, values, *_numbers(phenotype.old, phenotype.new)]
                )
        changes = dynamics.changes
        for shift in changes[:top]:
            state = next(shift.attractor.walk())
            rows.append(
                ["attractor", shift.change, shift.name, *_numbers(shift.old, shift.new), state]
            )
        rows += [["pret", "changed", h, *_numbers(a, b)] for h, a, b in dynamics.pret if a != b]
        if len(changes) > top:
            cut = f"{top:,} of the {len(changes):,} changed attractors are listed; see --top"
        elif dynamics.compared != (dynamics.old.attractor_count, dynamics.new.attractor_count):
            cut = "only {:,} attractors before and {:,} after were compared".format(
                *dynamics.compared
            )
    return Rows(_COLUMNS, [row + [None] * (len(_COLUMNS) - len(row)) for row in rows], cut)


def _phenotype_rows(comparison: Comparison) -> Rows:
    """A row for each phenotype of either model, changed or not."""
    dynamics = comparison.dynamics
    shifts, outputs = (dynamics.phenotypes, dynamics.new.outputs) if dynamics else ([], ())
    rows = [[s.change, *_numbers(s.old, s.new), *s.values.values()] for s in shifts]
    return Rows(["change", *_COLUMNS[3:-1], *outputs], rows)


def _text(version: Version) -> str:
    return "\n".join(version.statements)


def _version(version: Version, value: int) -> dict[str, object]:
    line = version.place.line if version.place else None
    return {"rule": _text(version), "line": line or None, "value": int(value)}


def _dynamics(dynamics: Dynamics, top: int) -> dict[str, object]:
    return {
        "old": _side(dynamics.old, dynamics.compared[0]),
        "new": _side(dynamics.new, dynamics.compared[1]),
        "complete": dynamics.complete,
        "outputs": dynamics.new.outputs,
        "phenotypes": [
            {
                "change": s.change,
                "values": s.values,
                "old": _estimate(s.old),
                "new": _estimate(s.new),
            }
            for s in dynamics.phenotypes
        ],
        "changed_attractors": len(dynamics.changes),
        "attractors": [
            {
                "change": shift.change,
                "name": shift.name,
                "length": shift.attractor.length,
                "state": next(shift.attractor.walk()),
                "old": _estimate(shift.old),
                "new": _estimate(shift.new),
            }
            for shift in dynamics.changes[:top]
        ],
        "pret": [{"h": h, "old": _estimate(a), "new": _estimate(b)} for h, a, b in dynamics.pret],
    }


def _side(analysis: Analysis, compared: int) -> dict[str, object]:
    return {
        "nodes": analysis.nodes,
        "method": analysis.method,
        "exact": analysis.exact,
        "attractor_count": analysis.attractor_count,
        "compared": compared,
        "fixed": {node: int(value) for node, value in analysis.network.fixed.items()},
        **({"ranges": analysis.network.ranges} if analysis.network.ranges else {}),
        **({"start": start_name(analysis.network)} if analysis.network.start else {}),
    }


def _estimate(estimate: Estimate | None) -> dict[str, float] | None:
    return {key: float(n) for key, n in estimate._asdict().items()} if estimate else None


def _numbers(old: Estimate | None, new: Estimate | None) -> list[object]:
    before, after = (list(map(float, side)) if side else [None] * 3 for side in (old, new))
    return [before[0], after[0], *before[1:], *after[1:]]
