"""Writes current results into an `expect:` block, and leaves every other byte as it is."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

from boolmodels.formats.common.decoding import decode
from boolmodels.language.front_matter import FENCE, FrontMatter, YamlValue
from boolmodels.library.expectations import Expectation, Subject
from boolmodels.library.values import Bound, Expected, Value, admits, spell_value
from boolmodels.library.verdicts import RECORDED_ATTRACTORS, CaseStudy


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def current(study: CaseStudy, quantity: str, *, shares: bool) -> str | None:
    """What is recorded of a quantity where the file does not say which part it wants.

    None unless it is known exactly. Of named states and outputs, those that are known.
    """
    network = study.network

    def known(subjects: Iterable[Subject], like: Expected | None = None) -> dict[Subject, Value]:
        answers = {subject: study.answer(quantity, subject, like).actual for subject in subjects}
        return {subject: actual for subject, actual in answers.items() if actual is not None}

    if quantity == "states":
        found = known(network.states)
        names = (_scalar(str(name) if found[name] else f"not {name}") for name in found)
        return f"[{', '.join(names)}]" if found or not network.states else None
    if quantity in ("outputs", "pret"):
        outputs = [output.name for output in network.outputs]
        found = known(outputs if quantity == "outputs" else [min(len(network.flippable), 1)])
        pairs = (f"{_scalar(str(key))}: {spell_value(value)}" for key, value in found.items())
        return f"{{{', '.join(pairs)}}}" if found else None
    like = (Fraction(0) if shares else 0,) * RECORDED_ATTRACTORS
    found = known([None], None if quantity == "attractors" else like)
    return spell_value(found[None]) if found else None


def usual(study: CaseStudy, *, phenotypes: bool) -> dict[str, str | None]:
    """For a case that expects nothing. With `phenotypes`, nothing that a further node changes."""
    states = ["states"] if study.network.states else []
    wanted = ["attractors", *states, "basins", "outputs" if phenotypes else "pret"]
    values = {quantity: current(study, quantity, shares=phenotypes) for quantity in wanted}
    # The named states alone would pass for a record, and say next to nothing.
    return values if values["attractors"] else dict.fromkeys(wanted)


def is_correctable(expected: Expected | None, actual: Value | None) -> bool:
    """A bound such as `> 40%` says what its author knows, and is no record to be renewed."""
    if isinstance(expected, tuple) and isinstance(actual, tuple):
        pairs = zip(expected, actual, strict=False)
        return all(admits(*pair) or is_correctable(*pair) for pair in pairs)
    return actual is not None and not isinstance(expected, Bound)


def replacement(entry: YamlValue, value: str, text: str) -> Edit:
    """Put a value in the place of an entry, in the same quotes."""
    if entry.start == entry.end:  # a blank, directly after its colon
        return Edit(
            entry.start, entry.end, f" {value}" if text[entry.start - 1] in ":-" else f": {value}"
        )
    quote = text[entry.start]
    is_quoted = quote in "\"'" and re.fullmatch(r"[\w./ %]+", value)
    return Edit(entry.start, entry.end, f"{quote}{value}{quote}" if is_quoted else value)


def corrections(expectation: Expectation, actual: Value, text: str) -> Iterator[Edit]:
    entry = expectation.entry
    if isinstance(actual, bool):
        state = _scalar(("" if actual else "not ") + str(expectation.subject))
        yield replacement(entry, state, text)
    elif isinstance(actual, tuple):
        items = cast(list[YamlValue], entry.content)
        assert isinstance(expectation.value, tuple)
        for item, size, like in zip(items, actual, expectation.value, strict=False):
            if not admits(like, size):
                yield replacement(item, spell_value(size, like), text)
        if len(actual) < len(items):
            yield Edit(items[len(actual) - 1].end, items[-1].end, "")
    else:
        yield replacement(entry, spell_value(actual, expectation.value), text)


def addition(front: FrontMatter, case: YamlValue | None, pairs: Sequence[str], text: str) -> Edit:
    """Add results to a case that expects nothing, or to a file with no `expect:` at all."""
    inline = ", ".join(pairs)
    if case is None:
        root = front.root
        if root and not root.plain:
            return _append(root, f"expect: {{{inline}}}")
        indent = _indent(root) if root else ""
        block = f"{indent}expect:\n" + "".join(f"{indent}  {pair}\n" for pair in pairs)
        if not front.lines:
            return Edit(0, 0, f"{FENCE}\n{block}{FENCE}\n")
        fence = sum(len(line) + 1 for line in text.split("\n")[: front.lines[-1] - 1])
        return Edit(fence, fence, block)
    if isinstance(case.content, dict) and not case.plain:
        return _append(case, inline)
    if case.start < case.end and not isinstance(case.content, dict):
        return replacement(case, f"{{{inline}}}", text)
    line = case.place.text
    indent = _indent(case) if case.content else " " * (len(line) - len(line.lstrip()) + 2)
    end = text.index("\n", _last_leaf(case).end - 1)
    return Edit(end, end, "".join(f"\n{indent}{pair}" for pair in pairs))


def edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, done = [], 0
    for edit in sorted(set(edits)):
        pieces += [text[done : edit.start], edit.text]
        done = edit.end
    return "".join(pieces) + text[done:]


def encoded_like(original: bytes, old: str, new: str) -> bytes:
    """`new` in the encoding and line endings of `original`, whose text is `old`."""
    wide = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be") if b"\0" in original else ()
    fitting = (
        c for c in wide if "\0" not in (t := original.decode(c, "replace")) and decode(t, "") == old
    )
    codec = next(fitting, "utf-8")
    raw = original.decode(codec, "surrogateescape")
    mark = "\ufeff" if raw.startswith("\ufeff") else ""
    parts = re.split("(\r\r\n|\r\n|\r|\n)", raw.removeprefix(mark))
    ending = parts[1] if len(parts) > 1 else "\n"
    whole = old.split("\n")[:-1]
    saved: dict[str, list[str]] = {}
    for at in reversed(range(len(whole))):
        saved.setdefault(whole[at], []).append(parts[2 * at] + parts[2 * at + 1])
    lines = [
        saved[line].pop() if saved.get(line) else line + ending for line in new.split("\n")[:-1]
    ]
    return (mark + "".join(lines) + parts[-1]).encode(codec, "surrogateescape")


def _scalar(text: str) -> str:
    plain = re.fullmatch(r"(not )?\w+", text) and text != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)


def _indent(mapping: YamlValue) -> str:
    first_key = next(iter(cast(dict[YamlValue, YamlValue], mapping.content)))
    return " " * (first_key.place.column - 1)


def _append(mapping: YamlValue, pairs: str) -> Edit:
    """Add to a mapping that is written in braces."""
    values = list(cast(dict[YamlValue, YamlValue], mapping.content).values())
    at = values[-1].end if values else mapping.end - 1
    return Edit(at, at, f", {pairs}" if values else pairs)


def _last_leaf(entry: YamlValue) -> YamlValue:
    """YAML ends an indented collection only where the next thing begins, after any comments."""
    while entry.plain and not isinstance(entry.content, str):
        content = entry.content
        entry = content[-1] if isinstance(content, list) else list(content.values())[-1]
    return entry
