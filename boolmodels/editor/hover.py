"""What is shown about a name: its definition and comment, and the regulations on both sides."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from boolmodels.editor.buffer import Buffer
from boolmodels.language.comments import comments_by_statement
from boolmodels.language.definitions import NODES
from boolmodels.language.symbols import Mention, mentions_on
from boolmodels.language.tokens import spell, spell_long_number
from boolmodels.model.expressions import variables
from boolmodels.model.model import Model, spell_clamp
from boolmodels.model.signs import Sign, regulators

_MAX_LISTED = 40
_MAX_SHOWN = 2000
_MARKS: dict[Sign, str] = {"activates": "+", "inhibits": "−", "both": "±", "unknown": "?"}


def hover(buffer: Buffer, mention: Mention) -> str | None:
    """As Markdown."""
    found = buffer.definition(mention)
    if found is None:
        return None
    name, definition = found
    lines = [definition.line, *_rate_lines(buffer, mention)]
    parts = [_fenced("\n".join(statement_text(buffer, line) for line in lines))]
    if comment := comments_by_statement(buffer.document).get(definition.line):
        parts.append("  \n".join(map(_escaped, comment[:_MAX_SHOWN].split("\n"))))
    model = buffer.model
    if mention.symbol.space != "name":
        return "\n\n".join([*parts, *_about_experiment(model, name, definition.kind)])
    if mention.symbol.indexed:
        parts.append(f"For {_escaped(spell(name))}:")
    if name in model.parameters:
        parts.append(f"Value: {spell_long_number(model.parameters[name])}")
    if definition.kind == "input":
        parts.append("An input: it keeps its value.")
    elif name in model.rules:
        parts.append(f"**Regulated by** {_listed(regulators(model.rules[name]))}")
    elif name in model.outputs:
        parts.append(f"**Depends on** {_listed(regulators(model.outputs[name]))}")
    if definition.kind in (*NODES, "broken"):
        readers = {
            node: regulators(rule).get(name)
            for node, rule in model.rules.items()
            if name in variables(rule) and not (node == name and definition.kind == "input")
        }
        parts.append(f"**Regulates** {_listed({n: s for n, s in readers.items() if s})}")
    if name in model.outputs and name in model.rules:
        parts.append("An output.")
    return "\n\n".join(parts)


def _rate_lines(buffer: Buffer, mention: Mention) -> list[int]:
    document = buffer.document
    lines = (s.lines.start for s in document.statements if s.tokens[0].type == "RATE")
    return [
        line
        for line in lines
        if any(first.symbol == mention.symbol for first in mentions_on(document, line)[:1])
    ][:_MAX_LISTED]


def _about_experiment(model: Model, name: str, kind: str) -> Iterator[str]:
    """What a start or a mutant comes to, with the others that it names."""
    if kind == "start" and (start := model.starts.get(name)) is not None:
        certain = {node: own.index(1) for node, own in start.chances.items() if 1 in own}
        active = [n if at == 1 else f"{n}={at}" for n, at in certain.items() if at]
        yield f"**On** {_joined(active)}"
        if drawn := [node for node in start.nodes if node not in certain]:
            yield f"**By chance** {_joined(drawn)}"
        yield f"Nodes that it does not name are {'random' if start.others_random else 'off'}."
    elif kind == "mutant" and name in model.mutants:
        clamps = [f"{node}={spell_clamp(at)}" for node, at in model.mutants[name].items()]
        yield f"**Clamps** {_joined(clamps)}"


def statement_text(buffer: Buffer, line: int) -> str:
    """As it is written, without comments."""
    document = buffer.document
    lines = []
    for number in document.statement_at(line).lines:
        text = document.source.lines[number - 1].rstrip()
        if code := text.removesuffix(document.comments.get(number, "")).rstrip():
            lines.append(code)
    text = "\n".join(lines)
    return text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + " …"


def _listed(signs: Mapping[str, Sign]) -> str:
    return _joined([f"{name} ({_MARKS[sign]})" for name, sign in signs.items()])


def _joined(items: list[str]) -> str:
    shown = [_escaped(item) for item in items[:_MAX_LISTED]]
    rest = f" and {len(items) - len(shown):,} more" if len(items) > len(shown) else ""
    return (", ".join(shown) or "no node") + rest


def _fenced(code: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return f"{fence}bn\n{code}\n{fence}"


def _escaped(text: str) -> str:
    """As one line of plain text. An underscore within a word marks nothing, and is left alone."""
    words = re.sub(r"[\r\n]", " ", text).lstrip(" \t")
    indent = "&nbsp;" * len(text[: len(text) - len(words)].expandtabs(4))
    words = re.sub(r"[\\`*\[\]<>&~|$]|(?<![^\W_])_|_(?![^\W_])|^[-+#=]", r"\\\g<0>", words)
    return indent + re.sub(r"^([0-9]+)([.)])(?!\S)", r"\1\\\2", words)
