"""Looks at names without a rule. Most are inputs; some are typos, or formulas in disguise."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping

from boolmodels.model.diagnostics import Diagnostic, Place

_KEYWORDS = "NOT, AND and OR, or !, & and |"
_IF_A_NAME = "if it is one name, put it in double quotes"
_LEVELS = "levels are read from .bn, SBML-qual and GINsim files"
_DELAY = re.compile(r".(\[-.*\]|\(t[-+].*\))$|^time(is|lt|gt)\(", re.I)
_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+")
_LEVEL = re.compile(r"(.+):[0-9]")
_ARGUMENTS = re.compile(r"(.*?)[(\[](.*)[)\]]")
_INDEX = re.compile(r"(.+)\[[^\]]*[-+][^\]]*\]")
_CHARGED = re.compile(
    r"(?:^|[\W_a-z])(?:(?:Ca|Mg|Zn|Fe|Cu|Mn|Cd|Ni|Co|Ba|Al)[\^_]?[23]?|Na|K|H|Li|NH4|NADP?|CD\d+[a-zA-Z]?)\+?$"
)
_NEGATED = re.compile(r"(not)[_.]?(.+)", re.I)
_JOINT = re.compile(r"[_.]?(?=(and|or)[_.]?)", re.I)
_LONGEST_MISSPELT = 40
_LONGEST_NAME = 1000


def suspect_inputs(
    inputs: Mapping[str, Place], defined: Collection[str], spells_operators: bool
) -> Iterator[Diagnostic]:
    """Errors and warnings about these names, given the names that the file does define."""
    if not inputs:
        return
    nodes = {*defined, *inputs}
    spellings = _Spellings(defined)
    for name, place in inputs.items():
        if problem := _disguised_formula(name, nodes) or _lost_space(name, nodes, spells_operators):
            yield Diagnostic("error", problem[0], place, problem[1])
        elif doubt := spellings.resembling(name) or _compound(name, nodes):
            message = f"`{name}` has no rule and was taken as an input; {doubt}"
            hint = "correct it, or give it its own name as its rule to confirm that it is an input"
            yield Diagnostic("warning", message, place, hint)
        spellings.add_input(name)


def _disguised_formula(name: str, nodes: Collection[str]) -> tuple[str, str] | None:
    if len(name) > _LONGEST_NAME:
        return "this is too long for a name", f"use {_KEYWORDS}; {_IF_A_NAME}"
    if _DELAY.search(name) or ((index := _INDEX.fullmatch(name)) and index[1] in nodes):
        return f"time delays are not supported: `{name}`", "add a node for each step of delay"
    if _NUMBER.fullmatch(name):
        return f"`{name}` is not a Boolean value: nodes have two levels, 0 and 1", ""
    if (level := _LEVEL.fullmatch(name)) and level[1] in nodes:
        return f"`{name}` gives `{level[1]}` more than two levels, which this format lacks", _LEVELS
    if (call := _ARGUMENTS.fullmatch(name)) and any(n in nodes for n in call[2].split(",")):
        return f"`{name}` reads like an unspecified function of `{call[2]}`", _IF_A_NAME
    words = name.split()
    loose_sign = any(not any(map(str.isalnum, word)) for word in words)
    has_operator = len(summands(name)) > 1 or any(map(_is_operator, name))
    if loose_sign or has_operator or name[0] in "-+−" or _borders_on(name.split("+"), nodes):
        message = f"`{name}` is not a Boolean formula: it holds an unknown operator"
        return message, f"use {_KEYWORDS}; {_IF_A_NAME}"
    if _borders_on(words, nodes):
        return f"an operator is missing between `{words[0]}` and `{words[-1]}`", _IF_A_NAME
    return None


def summands(name: str) -> list[str]:
    """The parts between plus signs, but for the charge in `Ca2+c` or the mark in `CD4+T`."""
    parts: list[str] = []
    for piece in name.split("+"):
        is_suffix = not piece.strip()[:1].isalnum() or bool(re.fullmatch("[a-z]{1,3}", piece))
        if parts and (_CHARGED.search(parts[-1]) or (is_suffix and not parts[-1].islower())):
            parts[-1] += f"+{piece}"
        else:
            parts.append(piece)
    return parts if all(parts) else [name]


def _is_operator(character: str) -> bool:
    """Any sign of mathematics, such as `∩`, `×` or `→`, that is no charge."""
    if character.isascii() or character in "−⁺⁻±∆":
        return False
    return character in "·•˄˅＆！" or unicodedata.category(character) == "Sm"


def _lost_space(
    name: str, nodes: Collection[str], spells_operators: bool
) -> tuple[str, str] | None:
    """`NOTOut`, in a file that spells its operators. `NOTCH` is a gene, whatever `CH` may be."""
    meant = _with_spaces(name, nodes)
    if meant and meant.replace(" ", "") == name and (spells_operators or "NOT " in meant):
        return f"`{name}` has no rule; did you mean `{meant}`?", _IF_A_NAME
    return None


def _with_spaces(name: str, nodes: Collection[str]) -> str | None:
    negated = None if name.lower().startswith(("notch", "notum")) else _NEGATED.fullmatch(name)
    if negated and negated[2] in nodes:
        return f"{negated[1]} {negated[2]}"
    for joint in _JOINT.finditer(name[:_LONGEST_MISSPELT]):
        left, right = name[: joint.start()], name[joint.end(1) :].lstrip("_.")
        stands_out = joint[0] or not (left[-1:] + joint[1] + right[:2]).isupper()
        if left in nodes and right in nodes and stands_out and not right[0].islower():
            return f"{left} {joint[1]} {right}"
    return None


def _borders_on(parts: list[str], nodes: Collection[str]) -> bool:
    return len(parts) > 1 and all(parts) and (parts[0] in nodes or parts[-1] in nodes)


def _compound(name: str, nodes: Collection[str]) -> str | None:
    if " " in name:
        return "its words were read as one name"
    parts = re.split(r"[-+./]", name)
    if len(parts) == 2 and all(part in nodes for part in parts):
        return f"it was not read as a formula of `{parts[0]}` and `{parts[1]}`"
    if meant := _with_spaces(name, nodes):
        return f"it was not read as `{meant}`"
    if re.match(r"NOT[A-Z][a-z]", name) or re.search(r"[a-z]{2}\d*(?:AND|OR)[A-Z][a-z]", name):
        return "it was read as one name, not as a formula"
    if index := _INDEX.fullmatch(name):
        return f"it was not read as `{index[1]}` at another time"
    if (index := _ARGUMENTS.fullmatch(name)) and index[1] in nodes and index[2].isdigit():
        return f"it was not read as `{index[1]}` at another time"
    return None


class _Spellings:
    """Finds near matches through an index, so the cost does not grow with inputs times nodes."""

    def __init__(self, defined: Collection[str]) -> None:
        self._by_key = {spelling_key(name): name for name in defined}
        self._by_case = {name.casefold(): name for name in defined}
        self._by_shortened = {
            shorter: name for folded, name in self._by_case.items() for shorter in _cuts(folded)
        }
        self._by_mask = {
            mask: name for folded, name in self._by_case.items() for mask in _masks(folded)
        }
        self._by_stem: dict[str, str | None] = {}
        for name in defined:  # `Cdh` for `Cdh1`, unless there is a series of them
            stem = name[:-1] if name[-1:].isdigit() and name[:-1][-3:].isalpha() else ""
            self._by_stem[stem] = None if stem in self._by_stem or len(stem) < 3 else name

    def add_input(self, name: str) -> None:
        self._by_key.setdefault(spelling_key(name), name)

    def resembling(self, name: str) -> str | None:
        folded = name.casefold()
        matches = [
            self._by_key.get(spelling_key(name)),
            *map(self._by_case.get, (*_swaps(folded), *_cuts(folded))),
            self._by_shortened.get(folded),
            *map(self._by_mask.get, _masks(folded)),
            self._by_stem.get(name),
        ]
        return next((f"`{match}` exists" for match in matches if match), None)


def spelling_key(name: str) -> str:
    """A name without what typists vary: letter case, hyphens, O for zero."""
    folded = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(
        r"(?<![0-9])[-_.\s‐-―]|[-_.\s‐-―](?![0-9])|['’′*\u0304\u0305]", "", folded
    ).replace("o", "0")


def _words(name: str, shortest: int) -> Iterator[tuple[int, int]]:
    """Such names differ in digits, in short words and at the ends of words: `IL2`, `IL4`, `IL2R`,
    `ADP`, `ATP`, `pAKT`. So slips are looked for only inside runs of letters."""
    if len(name) <= _LONGEST_MISSPELT:
        yield from (word.span() for word in re.finditer(rf"[^\W\d_]{{{shortest},}}", name))


def _cuts(name: str) -> Iterator[str]:
    for start, end in _words(name, 4):
        whole = end - start > 6 or name[end : end + 1].isdigit()
        yield from (name[:at] + name[at + 1 :] for at in range(start + 1, end - (not whole)))


def _swaps(name: str) -> Iterator[str]:
    for start, end in _words(name, 3):
        yield from (
            name[:at] + name[at + 1] + name[at] + name[at + 2 :] for at in range(start, end - 1)
        )


def _masks(name: str) -> Iterator[str]:
    for start, end in _words(name, 5):
        yield from (f"{name[:at]}\n{name[at + 1 :]}" for at in range(start + 1, end - 1))
