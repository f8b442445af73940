"""The YAML between the two `---` lines, with the place of every key and value.

YAML's guesses are not taken: `NO` stays a node's name, and `0.50` keeps its two digits.
"""

from __future__ import annotations

import re
from typing import Any

from boolmodels.language.source import Source
from boolmodels.limits import MAX_DIGITS
from boolmodels.model.diagnostics import Place
from boolmodels.records import dataclass

FENCE = "---"

_WORDS = {"true": True, "false": False, "null": None, "": None}
_WHOLE = re.compile(rf"0|-?[1-9][0-9]{{0,{MAX_DIGITS}}}")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+(e[-+][0-9]+)?")


@dataclass(frozen=True, eq=False)
class YamlValue:
    """A value as written: text, a list of entries, or a mapping from entry to entry."""

    content: str | list[YamlValue] | dict[YamlValue, YamlValue]
    plain: bool
    """Text without quotes, or a collection without brackets."""
    place: Place
    start: int
    end: int
    """Offsets in the text of the file."""

    def data(self) -> Any:
        """Plain Python values. Text becomes a number only where no digit is lost by it."""
        content = self.content
        if isinstance(content, list):
            return [item.data() for item in content]
        if isinstance(content, dict):
            return {key.data(): value.data() for key, value in content.items()}
        if not self.plain:
            return content
        if _WHOLE.fullmatch(content):
            return int(content)
        if _DECIMAL.fullmatch(content) and repr(float(content)) == content:
            return float(content)
        return _WORDS.get(content, content)

    def get(self, name: str) -> YamlValue | None:
        entries = self.content.items() if isinstance(self.content, dict) else ()
        return next((value for key, value in entries if key.content == name), None)


@dataclass(frozen=True)
class FrontMatter:
    lines: range
    """The numbers of its lines, with both fences. Empty if the file has none."""
    root: YamlValue | None = None


def read_front_matter(source: Source) -> FrontMatter:
    lines = source.lines
    first = next((at for at, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), 0)
    if lines[first].strip() != FENCE:
        return FrontMatter(range(0))
    indent = lines[first].index(FENCE)
    fences = (at for at in range(first + 1, len(lines)) if lines[at].rstrip()[indent:] == FENCE)
    last = next(fences, None)
    if last is None:
        last = first
        while last + 1 < len(lines) and not re.match(r"[^:#]*=|input\s", lines[last + 1]):
            last += 1
        hint = "end it with a line that holds only `---`, above the first rule"
        source.error(source.place(first + 1, 1, 3), "the front matter is never closed", hint)
        return FrontMatter(range(first + 1, last + 2))
    from boolmodels.language.yaml_text import YamlReader

    return FrontMatter(range(first + 1, last + 2), YamlReader(source, first + 1, last).read())
