"""XML as a tree that knows its lines. No entity is expanded, and no other file is opened."""

from __future__ import annotations

import html
import re
import sys
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import IO, NoReturn
from xml.parsers import expat

from boolmodels.formats.common.decoding import refusal
from boolmodels.limits import MAX_NESTING
from boolmodels.model.diagnostics import Place

_CHUNK = 1 << 14
_LARGEST_RECORD = 2 * MAX_NESTING
"""Elements. A row of Excel has 16,384 cells."""
_BLOCKS = frozenset(["p", "div", "br", "li", "tr", "h1", "h2", "h3", "h4", "pre", "body"])
_ESCAPED_TAG = re.compile(
    r"</?(?:span|p|div|br|font|a|b|i|u|em|strong|su[bp])(?:\s[^<>]*)?/?>" r"|&nbsp;|\\r\\n"
)


@dataclass(slots=True, eq=False, repr=False)
class Element:
    """Names have no prefix: tools disagree on the prefixes, and some forget to declare them."""

    tag: str
    attributes: dict[str, str]
    line: int
    column: int
    content: list[Element | str]

    @property
    def children(self) -> list[Element]:
        return [part for part in self.content if isinstance(part, Element)]

    @property
    def text(self) -> str:
        return "".join(part for part in self.content if isinstance(part, str)).strip()

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default).strip()

    def find_all(self, *path: str) -> list[Element]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def descend(self) -> Iterator[Element | str]:
        """All that lies within, in document order."""
        pending = self.content[::-1]
        while pending:
            part = pending.pop()
            yield part
            if isinstance(part, Element):
                pending += part.content[::-1]


def prose(elements: list[Element], links: Iterable[str] = ()) -> str:
    """Notes as plain lines of a width that suits a comment, and then their links."""
    parts = []
    for element in elements:
        for part in element.descend():
            if isinstance(part, Element):
                parts.append("\n\n" if part.tag in _BLOCKS else "")
            else:  # Cell Collective escapes HTML once more
                plain, tags = _ESCAPED_TAG.subn(" ", part)
                parts.append(html.unescape(plain) if tags else plain)
        parts.append("\n\n")
    parts.append(" ".join(dict.fromkeys(links)))
    paragraphs = (" ".join(text.split()) for text in re.split(r"\n[ \t]*\n", "".join(parts)))
    wrapper = textwrap.TextWrapper(96, break_long_words=False, break_on_hyphens=False)
    return "\n".join(wrapper.fill(text) for text in paragraphs if text)


@lru_cache(maxsize=64)  # MathML repeats the same few, and sharing them saves much memory
def _local_attributes(*attributes: tuple[str, str]) -> dict[str, str]:
    return {name.rpartition(":")[2]: value for name, value in attributes}


class XmlFile:
    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._text = text.lstrip()  # XML allows nothing before its declaration; editors add it
        self._skipped = text.count("\n", 0, len(text) - len(self._text))
        self.root = self._parse()

    def place(self, element: Element) -> Place:
        return self._place(element.line, element.column)

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\n")

    def _place(self, line: int, column: int) -> Place:
        text = self._lines[min(line, len(self._lines)) - 1]
        return Place(self._file, line + self._skipped, column + 1, 1, text)

    def _parse(self) -> Element:
        parser = _Parser(self._place)
        parser.feed(self._text.encode(errors="replace").decode(), is_last=True)
        return parser.top.children[0]


def records(stream: IO[bytes], tags: Collection[str], file: str) -> Iterator[Element]:
    """The outermost elements with these tags, one by one. Nothing else is kept."""
    parser, size = _Parser(lambda line, column: Place(file), tags), _CHUNK
    while size:
        data = stream.read(size)
        parser.feed(data, is_last=not data)
        found, parser.records = parser.records, []
        yield from found
        # expat scans an unfinished tag anew for each piece, so a long one needs growing pieces.
        size = len(data) and (_CHUNK if found else 2 * size)


class _Parser:
    """expat fetches nothing unless it is given a handler that does, so a DTD stays a name."""

    def __init__(self, place: Callable[[int, int], Place], tags: Collection[str] = ()) -> None:
        """With `tags`, those elements go to `records`. Without, all go below `top`."""
        self._place = place
        self.top, self.records = Element("", {}, 0, 0, []), list[Element]()
        self._expat = parser = expat.ParserCreate()
        parser.buffer_text = parser.specified_attributes = True
        stack = [] if tags else [self.top]
        local: dict[str, str] = {}
        depth = held = 0

        def refuse(message: str) -> NoReturn:
            raise refusal(message, place(parser.CurrentLineNumber, parser.CurrentColumnNumber))

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal depth, held
            if (depth := depth + 1) > MAX_NESTING:
                refuse(f"elements nest deeper than the limit of {MAX_NESTING:,}")
            tag = local.get(name) or local.setdefault(name, name.rpartition(":")[2])
            if not stack and tag not in tags:
                return
            named = _local_attributes(*attributes.items())
            element = Element(tag, named, parser.CurrentLineNumber, parser.CurrentColumnNumber, [])
            if stack:
                stack[-1].content.append(element)
            held = held + 1 if stack else 0
            if tags and held > _LARGEST_RECORD:
                refuse(f"one `{stack[0].tag}` holds more than {_LARGEST_RECORD:,} elements")
            stack.append(element)

        def end(_: str) -> None:
            nonlocal depth
            depth -= 1
            if stack:
                element = stack.pop()
                if not stack:
                    self.records.append(element)

        def text(data: str) -> None:
            if stack:
                stack[-1].content.append(" " if data.isspace() else sys.intern(data))

        def entity(name: str, *_: object) -> None:
            refuse(f"XML entities such as `{name}` are not expanded")

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = entity

    def feed(self, data: str | bytes, is_last: bool) -> None:
        try:
            self._expat.Parse(data, is_last)
        except expat.ExpatError as error:
            message = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
            raise refusal(message, self._place(error.lineno, error.offset)) from None
        except (LookupError, ValueError):
            raise refusal("this XML has an unknown encoding", self._place(1, 0)) from None
