"""The results of `check` as text, JSON, CSV and GitHub annotations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import get_args

from boolmodels.library.expectations import Expectation
from boolmodels.library.findings import Check, FileCheck, Status
from boolmodels.library.values import Percentage, Value, spell_value
from boolmodels.library.verdicts import Verdict
from boolmodels.model.diagnostics import Place
from boolmodels.report.document import Rows, Section, Styled, Tone, Verbatim, Views, styled
from boolmodels.report.formatting import (
    counted,
    printable,
    probability,
    shortened,
    written,
)

_TONES: Mapping[str, Tone] = {
    "error": "bad",
    "failed": "bad",
    "undecided": "caution",
    "updated": "caution",
    "passed": "good",
}
_COLUMNS = (
    "file",
    "line",
    "column",
    "status",
    "case",
    "expectation",
    "expected",
    "actual",
    "message",
)


def views(check: Check) -> Views:
    def sections(width: int) -> Iterator[Section]:
        for file in check.files:
            yield _unwrapped(styled(line) for d in file.diagnostics for line in str(d).split("\n"))
            yield file_section(file)
        yield summary_section(check.files)

    return Views(sections, lambda: _data(check), {"expectation": lambda: _rows(check.files)})


def file_section(check: FileCheck) -> Section:
    """One line for the file, and one for each expectation that did not simply pass."""
    outcomes = Counter(verdict.outcome for verdict in check.verdicts)
    total = counted(len(check.verdicts), "expectation")
    if check.status == "error":
        facts = [counted(sum(d.severity == "error" for d in check.diagnostics), "mistake")]
    elif check.status in ("passed", "read"):
        facts = [total if check.verdicts else "no expectations"]
    else:
        facts = [f"{outcomes[check.status]:,} of {total}"]
    facts += [counted(check.warnings, "warning")] if check.warnings else []
    status = check.status.ljust(10), _TONES.get(check.status, "")
    lines = [styled(status, check.file, (f"  {', '.join(facts)}", "quiet"))]
    for verdict in check.verdicts:
        if verdict.outcome != "passed":
            place = verdict.expectation.entry.place
            where = f"  {place.file}:{place.line}: "
            lines.append(styled((where, "strong"), shortened(sentence(verdict), 400)))
    return _unwrapped(lines)


def summary_section(checks: Sequence[FileCheck]) -> Section:
    counts = Counter(check.status for check in checks)
    words = {"error": "with mistakes", "read": "without expectations"}
    parts = [f"{counts[s]:,} {words.get(s, s)}" for s in get_args(Status) if counts[s]]
    warnings = sum(check.warnings for check in checks)
    tail = f"; {counted(warnings, 'warning')}" if warnings else ""
    return _unwrapped(
        [styled((f"{counted(len(checks), 'file')}: {', '.join(parts)}{tail}", "strong"))]
    )


def _unwrapped(lines: Iterable[Styled]) -> Section:
    """So that `file:line` stays a link, and a line can be searched for."""
    return Section("", "", [Verbatim(list(lines))])


def _data(result: Check) -> dict[str, object]:
    files = [
        {
            "file": check.file,
            "status": check.status,
            "expectations": [_record(verdict) for verdict in check.verdicts],
            "diagnostics": [
                {"severity": d.severity, **_position(d.place), "message": d.message, "hint": d.hint}
                for d in check.diagnostics
            ],
        }
        for check in result.files
    ]
    return {"ok": result.ok, "files": files}


def _rows(checks: Sequence[FileCheck]) -> Rows:
    """A row for each expectation and diagnostic, and one for a file that has neither."""
    rows = []
    for check in checks:
        records = [_record(verdict) for verdict in check.verdicts]
        for found in check.diagnostics:
            records.append(
                {**_position(found.place), "status": found.severity, "message": found.message}
            )
        for record in records or [{"status": check.status}]:
            rows.append([check.file, *(record.get(column) for column in _COLUMNS[1:])])
    return Rows(_COLUMNS, rows)


def github_annotations(check: FileCheck) -> Iterator[str]:
    """Workflow commands, which GitHub Actions shows beside the lines of a pull request."""
    for found in check.diagnostics:
        level = "notice" if found.severity == "note" else found.severity
        yield _annotation(level, check.file, found.place, [found.message, found.hint])
    for verdict in check.verdicts:
        if verdict.outcome != "passed":
            level = "notice" if verdict.outcome == "updated" else "error"
            yield _annotation(
                level, check.file, verdict.expectation.entry.place, [sentence(verdict)]
            )


def _annotation(level: str, file: str, place: Place, lines: list[str]) -> str:
    name = _escaped(file.replace("\\", "/")).replace(":", "%3A").replace(",", "%2C")
    position = {"line": place.line, "col": place.column}
    fields = "".join(f",{key}={number}" for key, number in position.items() if number)
    message = "%0A".join(_escaped(line) for line in lines if line)
    return f"::{level} file={name}{fields},title=boolmodels::{message}\n"


def _escaped(text: str) -> str:
    return printable(text).replace("%", "%25")


def _position(place: Place) -> dict[str, object]:
    return {"line": place.line or None, "column": place.column or None}


def _record(verdict: Verdict) -> dict[str, object]:
    expectation = verdict.expectation
    return {
        **_position(expectation.entry.place),
        "status": verdict.outcome,
        "case": verdict.case.label or None,
        "expectation": expectation.label,
        "expected": _expected(verdict),
        "actual": None if verdict.actual is None else _spelled(verdict.actual, expectation),
        "message": sentence(verdict),
    }


def _spelled(value: Value, expectation: Expectation) -> str:
    if isinstance(value, bool):
        return expectation.kind.truths[value]
    return spell_value(value, expectation.value)


def _expected(verdict: Verdict) -> str | None:
    value, written = verdict.expectation.value, verdict.expectation.entry.content
    if value is None:
        return None
    if isinstance(written, list):
        return f"[{', '.join(str(item.content) or '0' for item in written)}]"
    return _spelled(value, verdict.expectation) if isinstance(value, bool) else str(written)


def sentence(verdict: Verdict) -> str:
    expectation, actual = verdict.expectation, verdict.actual
    subject = expectation.label + (f" with {verdict.case.label}" if verdict.case.label else "")
    if verdict.outcome == "updated":
        return f"{subject}: now {_expected(verdict)}"
    expected = "left blank" if expectation.value is None else f"expected {_expected(verdict)}"
    if actual is None:
        guess = verdict.estimate
        about = f" as {written(guess, 3, sampled=True).words}" if guess else ""
        verb = "not established: " if verdict.outcome == "undecided" else "but "
        return f"{subject}: {expected}, {verb}{verdict.remark}{about}"
    shown = _spelled(actual, expectation)
    if isinstance(actual, Fraction) and "/" in shown:
        shown += f" ({probability(actual)})"
    elif actual == 0 and expectation.quantity in ("basins", "lengths"):
        shown += " (the state lies on no attractor)"
    elif isinstance(actual, Percentage) and isinstance(expectation.value, str):
        shown = f"{verdict.remark} of the weight"
    elif isinstance(actual, Percentage) and isinstance(expectation.value, int):
        shown += " (asynchronous updates and chosen starts give shares, not numbers of states)"
    elif verdict.remark:
        shown += f" ({verdict.remark})"
    return f"{subject}: {expected}, actual {shown}"
