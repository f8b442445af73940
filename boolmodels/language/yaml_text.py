"""Reads and writes front matter with PyYAML, which a file without any need not load."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import yaml

from boolmodels.language.front_matter import FENCE, YamlValue
from boolmodels.language.source import Source
from boolmodels.limits import MAX_FRONT_MATTER, MAX_YAML_DEPTH
from boolmodels.model.diagnostics import Place

_YAML_HINT = 'each entry is `key: value`; put a value that holds `: ` or `#` in "quotes"'
_SURROGATE = "[\ud800-\udfff]"


class _Refusal(yaml.MarkedYAMLError):
    """Valid YAML that front matter may not hold. `note` says what to do."""

    def __init__(self, mark: Any, problem: str, note: str) -> None:
        super().__init__(None, None, problem, mark, note)


def _too_deep(mark: Any) -> _Refusal:
    problem = f"the front matter nests deeper than the limit of {MAX_YAML_DEPTH} levels"
    return _Refusal(mark, problem, "flatten it, and let no alias point to itself")


class _Composer(yaml.SafeLoader):
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if getattr(event, "tag", None):
            hint = 'put text that begins with `!` in "quotes"'
            raise _Refusal(event.start_mark, "YAML tags are not read", hint)
        if self.depth > MAX_YAML_DEPTH:
            raise _too_deep(event.start_mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class YamlReader:
    def __init__(self, source: Source, start: int, stop: int) -> None:
        self._source = source
        self._first_line = start + 1
        self._offset = sum(len(line) + 1 for line in source.lines[:start])
        # Word processors leave non-breaking spaces, which YAML would take for part of a key.
        self._text = "".join(line + "\n" for line in source.lines[start:stop]).replace("\xa0", " ")
        self._line_starts = [0, *accumulate(len(line) + 1 for line in source.lines[start:stop])]
        self._room = MAX_FRONT_MATTER

    def read(self) -> YamlValue | None:
        try:
            self._reserve(len(self._text), None)
            self._room = MAX_FRONT_MATTER
            node = yaml.compose(self._text, _Composer)
            root = self._entry(node, 0) if node else None
        except yaml.MarkedYAMLError as error:
            self._report(error)
            return None
        except yaml.reader.ReaderError as error:
            message = f"YAML does not allow the character U+{error.character:04X}"
            self._source.error(self._place(error.position), message, "delete it")
            return None
        except (ValueError, OverflowError):  # PyYAML's own answer to an escape such as \UFFFFFFFF
            self._source.error(self._place(0), "the front matter is not valid YAML", _YAML_HINT)
            return None
        if root and not isinstance(root.content, dict):
            message = "the front matter must be `key: value` lines"
            self._source.error(root.place, message, "for instance `name: Cell cycle`")
            return None
        name = root.get("name") if root else None
        if name and not isinstance(name.content, str):
            self._source.error(name.place, "`name` must be text", 'put it in "quotes"')
        return root

    def _report(self, error: yaml.MarkedYAMLError) -> None:
        problem, mark = error.problem or "", error.problem_mark
        if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
            mark = error.context_mark  # the thing left open, not the line that shows it
        place = self._place(mark.index if mark else 0)
        if isinstance(error, _Refusal):
            self._source.error(place, problem, error.note or "")
        elif r"'\t'" in problem:
            self._source.error(place, "YAML does not allow a tab here", "use spaces")
        else:
            self._source.error(place, f"the front matter is not valid YAML: {problem}", _YAML_HINT)

    def _reserve(self, characters: int, mark: Any) -> None:
        self._room -= characters
        if self._room < 0:
            problem = (
                f"the front matter is longer than the limit of {MAX_FRONT_MATTER:,} characters"
            )
            raise _Refusal(mark, problem, "each alias counts as the value that it stands for")

    def _entry(self, node: yaml.Node, depth: int) -> YamlValue:
        """Recursion is safe here: the depth is limited, through aliases too."""
        if depth > MAX_YAML_DEPTH:
            raise _too_deep(node.start_mark)
        start, end = node.start_mark.index, node.end_mark.index
        self._reserve(len(node.value) or 1, node.start_mark)
        content: str | list[YamlValue] | dict[YamlValue, YamlValue]
        if isinstance(node, yaml.ScalarNode):
            content = (
                node.value if node.value.isascii() else re.sub(_SURROGATE, "\ufffd", node.value)
            )
            plain = node.style is None
        else:
            assert isinstance(node, yaml.CollectionNode)
            plain = not node.flow_style
            if isinstance(node, yaml.SequenceNode):
                content = [self._entry(item, depth + 1) for item in node.value]
            else:
                content = self._mapping(node, depth + 1)
        place = self._place(start, end - start)
        return YamlValue(content, plain, place, self._offset + start, self._offset + end)

    def _mapping(self, node: yaml.Node, depth: int) -> dict[YamlValue, YamlValue]:
        entries: dict[YamlValue, YamlValue] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            key = self._entry(key_node, depth)
            if not isinstance(key.content, str):
                raise _Refusal(key_node.start_mark, "a key must be text", 'put it in "quotes"')
            if key.content in lines:
                message = (
                    f"`{key.content}` is given twice; the first is on line {lines[key.content]}"
                )
                self._source.error(key.place, message, "keep one of them")
            lines.setdefault(key.content, key.place.line)
            entries[key] = self._entry(value_node, depth)
        return entries

    def _place(self, index: int, length: int = 1) -> Place:
        above = bisect_right(self._line_starts, index) - 1
        column = index - self._line_starts[above] + 1
        return self._source.place(self._first_line + above, column, length)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def represent_str(self, data: str) -> yaml.ScalarNode:
        # Only double quotes keep odd spaces, odd line ends and empty lines at the end.
        delicate = re.search("[\x85\xa0\u2028\u2029]|(^|\n)\n$", data)
        style = '"' if delicate else "|" if "\n" in data else None
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)
_Dumper.add_multi_representer(object, lambda dumper, data: dumper.represent_str(str(data)))


def write_front_matter(metadata: Mapping[str, Any]) -> str:
    """One key a line at the top, and the innermost lists and mappings in brackets."""
    if not metadata:
        return ""
    document = dict(metadata)
    nested = any(isinstance(value, dict | list | tuple | set) for value in document.values())
    text = yaml.dump(
        document,
        Dumper=_Dumper,
        default_flow_style=None if nested else False,
        sort_keys=False,
        allow_unicode=True,
        width=MAX_FRONT_MATTER,
    )
    return f"{FENCE}\n{text}{FENCE}\n".replace("\xa0", "\\_")
