"""The forms in which a comparison can be shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rich.console import RenderableType
from rich.padding import Padding
from rich.text import Text

from boolmodels.compiler.network import Network
from boolmodels.library.comparison import Comparison
from boolmodels.library.diff import RuleChange, Version
from boolmodels.library.shifts import Change, Dynamics, Shift
from boolmodels.report.document import Rows, Views
from boolmodels.report.formatting import (
    assignments,
    count,
    counted,
    interval,
    listed,
    probability,
    shortened,
)
from boolmodels.report.render.terminal import BAD, CAUTION, GOOD, QUIET, heading, plain, table
from boolmodels.report.words import active_nodes, phenotype_words
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import ALL

if TYPE_CHECKING:
    from rich.console import RenderableType

_LONGEST_RULE = 300
_MOST_RULES = 200
_MOST_SIZES = 16
_CHANGES: dict[Change, str] = {"lost": BAD, "gained": GOOD, "kept": "", "unmatched": CAUTION}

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
    listed = 100 if top is None else top

    def text(width: int) -> Iterator[RenderableType]:

        if not rules_shown:
            yield from rules_report(old, new, comparison)
        if comparison.dynamics:
            yield from dynamics_report(comparison.dynamics, 10 if top is None or not files else top)

    return Views(
        text,
        lambda: diff_document(old, new, comparison, listed),
        {
            "difference": lambda: difference_rows(comparison, listed),
            "phenotype": lambda: phenotype_rows(comparison),
        },
    )


def rules_report(old: str, new: str, comparison: Comparison) -> Iterator[RenderableType]:
    difference = comparison.rules
    yield plain(f"--- {old}", BAD)
    yield plain(f"+++ {new}", GOOD)
    if comparison.same:
        yield _remark("Both have the same update function.")
    if len(set(comparison.updates)) > 1:
        yield heading("The updates changed", "from {} to {}".format(*comparison.updates))
    if comparison.renamed:
        yield heading(f"{counted(len(comparison.renamed), 'node')} renamed")
        yield _remark(_pairs(comparison.renamed))
    yield from _nodes(difference.removed, "removed", "-")
    yield from _nodes(difference.added, "added", "+")
    if likely := comparison.likely_renames:
        yield _remark(f"These look renamed, and --rename auto pairs them: {_pairs(likely)}.")
    if difference.levels:
        yield heading(f"The levels of {counted(len(difference.levels), 'node')} changed")
    for node, (before, after) in difference.levels.items():
        yield _statement("-", f"{node}: 0..{before}")
        yield _statement("+", f"{node}: 0..{after}")
    if difference.changed:
        yield heading(f"{counted(len(difference.changed), 'rule')} changed")
    for position, change in enumerate(difference.changed[:_MOST_RULES]):
        yield from [Text()] if position else []
        yield from _rule_change(change)
    yield from _more(len(difference.changed) - _MOST_RULES, "--format json")


def dynamics_report(dynamics: Dynamics, top: int) -> Iterator[RenderableType]:
    old, new = dynamics.old, dynamics.new
    changes = dynamics.changes
    if dynamics.phenotypes:
        yield from _phenotypes(dynamics, top)
    tally = _tally(dynamics.shifts) or "none compared"
    yield heading("Attractors", f"{_total(old)} before, {_total(new)} after: {tally}")
    if old.update == new.update == "asynchronous":
        yield _remark("Under asynchronous updates.")
    if fixed := assignments({**old.network.fixed, **new.network.fixed}):
        yield _remark(f"Fixed: {listed(fixed)}.")
    if not dynamics.same_nodes:
        yield _remark("Matched on the nodes that both models have.")
    if dynamics.compared != (old.attractor_count, new.attractor_count):
        before, after = map(count, dynamics.compared)
        yield _remark(f"Only {before} before and {after} after were compared, the heaviest first.")
        if not dynamics.same_nodes:
            yield _remark("The range of a weight allows for those left out.")
    if not (old.exact and new.exact):
        yield _remark("Values with a 95% interval are estimates from sampling.")
    shown = changes[:top]
    if shown:
        rows = table("", ">weight before", ">after", "attractor")
        for shift in shown:
            weights = (_weight_cell(shift, weight) for weight in (shift.old, shift.new))
            rows.add_row(
                plain(shift.change, _CHANGES[shift.change]),
                *weights,
                _described((new if shift.new else old).network, shift.attractor, shift.name),
            )
        yield rows
    elif not changes and dynamics.shifts:
        yield _remark(_no_change(dynamics))
    yield from _more(len(changes) - len(shown), "--top")
    if dynamics.pret:
        yield from _curves(dynamics)


def _phenotypes(dynamics: Dynamics, top: int) -> Iterator[RenderableType]:
    shifts = dynamics.phenotypes
    changes = [shift for shift in shifts if shift.is_change]
    yield heading("Phenotypes", f"of {listed(dynamics.new.outputs, 50)}: {_tally(shifts)}")
    if not changes:
        yield _remark(_no_change(dynamics))
    elif top:
        rows = table("", ">weight before", ">after", "phenotype")
        for shift in changes[:top]:
            rows.add_row(
                plain(_word(shift), _CHANGES[shift.change]),
                *(_weight_cell(shift, weight) for weight in (shift.old, shift.new)),
                plain(phenotype_words(shift.values)),
            )
        yield rows
    yield from _more(len(changes) - top, "--top")


def _word(shift: Shift) -> str:
    return "shifted" if shift.change == "kept" else shift.change


def _tally(shifts: Sequence[Shift]) -> str:
    tallies = Counter(shift.change for shift in shifts)
    return ", ".join(f"{count(tallies[change])} {change}" for change in _CHANGES if tallies[change])


def _no_change(dynamics: Dynamics) -> str:
    exact = dynamics.old.weights_exact and dynamics.new.weights_exact
    return "No weight changed." if exact else "No weight clearly changed."


def _pairs(names: Mapping[str, str]) -> str:
    return listed([f"{old} = {new}" for old, new in names.items()], 400)


def _nodes(versions: Mapping[str, Version], what: str, sign: str) -> Iterator[RenderableType]:
    if versions:
        yield heading(f"{counted(len(versions), 'node')} {what}")
    for version in list(versions.values())[:_MOST_RULES]:
        yield _statement(sign, version.statements[0])
    yield from _more(len(versions) - _MOST_RULES, "--format json")


def _rule_change(change: RuleChange) -> Iterator[RenderableType]:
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
    yield Padding(plain(f"{when}: {shortened(change.node)} {outcome}"), (0, 0, 0, 4))


def _statement(sign: str, statement: str) -> RenderableType:
    line = plain(f"{sign} {shortened(statement, _LONGEST_RULE)}", GOOD if sign == "+" else BAD)
    return Padding(line, (0, 0, 0, 2), expand=False)


def _remark(text: str) -> RenderableType:
    return Padding(plain(text, QUIET), (0, 0, 0, 2), expand=False)


def _more(hidden: int, flag: str) -> Iterator[RenderableType]:
    if hidden > 0:
        yield _remark(f"and {count(hidden)} more; see {flag}")


def _total(analysis: Analysis) -> str:
    return ("" if analysis.complete else "at least ") + count(analysis.attractor_count)


def _described(network: Network, attractor: Attractor, name: str | None) -> Text:
    on = active_nodes(network, attractor.pattern)
    parts = [f"on: {listed(on, 50)}"] if on else []
    if (length := attractor.length or 0) > 1:
        kind = f"cycle of {count(length)}" if attractor.is_cycle else counted(length, "state")
        parts.append(f"{kind} in {listed(attractor.oscillating, 50)}")
        if attractor.states_cut and attractor.is_cycle:  # the nodes are known for only part of it
            parts = [kind]
    title = plain(f"{shortened(name)}  ", "bold") if name else Text()
    return Text.assemble(title, plain("; ".join(parts) or "all off"))


def _weight_cell(shift: Shift, weight: Estimate | None) -> Text:
    return _value(weight) if weight or shift.change in ("lost", "gained") else plain("?", QUIET)


def _value(estimate: Estimate | None) -> Text:
    if estimate is None:
        return plain("-", QUIET)
    text = plain(probability(estimate.value))
    if estimate.low != estimate.high:
        text.append(f" ({interval(estimate.low, estimate.high)})", QUIET)
    return text


def _curves(dynamics: Dynamics) -> Iterator[RenderableType]:
    points = dynamics.pret
    if (
        dynamics.old.exact
        and dynamics.new.exact
        and all(old and new and not old.differs_from(new) for _, old, new in points)
    ):
        yield heading("Probability of return", "unchanged at every h")
        return
    shown = _thinned([h for h, _, _ in points if h])
    remark = "after flipping h nodes" + (
        "; --format json has every h" if len(shown) < len(points) - 1 else ""
    )
    yield heading("Probability of return", remark)
    rows = table(">h", ">before", ">after", ">change")
    for h, old, new in points:
        if h in shown:
            rows.add_row(plain(count(h)), _value(old), _value(new), _step(old, new))
    yield rows


def _thinned(sizes: Sequence[int]) -> set[int]:
    if len(sizes) <= _MOST_SIZES:
        return set(sizes)
    return {*sizes[:4], *(sizes[(len(sizes) - 1) * eighth // 8] for eighth in range(1, 9))}


def _step(old: Estimate | None, new: Estimate | None) -> Text:
    if old is None or new is None:
        return Text()
    change = new.value - old.value
    if old.differs_from(new):
        about = "" if old.low == old.high and new.low == new.high else "about "
        return plain(f"{about}{'+' if change > 0 else '-'}{probability(max(change, -change))}")
    return plain("0" if old.exact and new.exact else "unclear", QUIET)


def diff_document(old: str, new: str, comparison: Comparison, top: int) -> dict[str, object]:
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
        "update": dict(zip(("old", "new"), comparison.updates, strict=True)),
        "dynamics": _dynamics(dynamics, top) if dynamics else None,
    }


def difference_rows(comparison: Comparison, top: int) -> Rows:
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


def phenotype_rows(comparison: Comparison) -> Rows:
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
    }


def _estimate(estimate: Estimate | None) -> dict[str, float] | None:
    return {key: float(n) for key, n in estimate._asdict().items()} if estimate else None


def _numbers(old: Estimate | None, new: Estimate | None) -> list[object]:
    before, after = (list(map(float, side)) if side else [None] * 3 for side in (old, new))
    return [before[0], after[0], *before[1:], *after[1:]]
