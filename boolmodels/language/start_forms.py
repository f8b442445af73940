"""How a start is written: in few items, which read back as the same start."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from boolmodels.language.layout import INDENT, LINE_WIDTH
from boolmodels.language.tokens import spell, spell_long_number
from boolmodels.model.model import Model
from boolmodels.model.start_items import KEYWORDS, Item, meaning
from boolmodels.model.starts import Chances, Start, even

Entry = str | list[str]
"""An item, or the shares of a mixture."""


class StartForms:
    def __init__(self, model: Model) -> None:
        self._model, self._inputs = model, set(model.inputs)
        self._order = {node: at for at, node in enumerate(model.rules)}
        taken = {*model.rules, *model.states, *model.starts}
        self._keywords = set(KEYWORDS) - taken
        wholes = [w for w in ("off", "random") if w in self._keywords]
        states = [name for name in model.states if name not in model.rules]
        self._bases = {spell(name): meaning(Item(name), model) for name in (*states, *wholes)}

    def named(self, name: str, start: Start) -> list[str]:
        entries = self._entries(start, self._bases)
        only = entries[0] if len(entries) == 1 else ""
        return braced(f"start {spell(name)} = ", [*only] if isinstance(only, list) else entries)

    def own(self, start: Start) -> list[str]:
        starts = self._model.starts
        same = [name for name in starts if starts[name] == start]
        if same:
            return [f"from {spell(start.text if start.text in same else same[0])}"]
        bases = {spell(name): starts[name] for name in starts if name not in self._model.rules}
        entries = self._entries(start, bases | self._bases)
        line = f"from {', '.join(map(_on_one_line, entries))}"
        return [line] if entries and len(line) <= LINE_WIDTH else braced("from ", entries)

    def _entries(self, start: Start, bases: Mapping[str, Start]) -> list[Entry]:
        model, named = self._model, set(start.nodes)
        wanted = {node: start.chances[node] for node in model.rules if node in start.chances}
        if start.others_random and "others" not in self._keywords:
            wanted |= {node: even(model.highest(node)) for node in model.rules if node not in named}
        choices = [self._items(wanted, Start())]
        for name, base in bases.items():
            fits = base.others_random <= start.others_random and not base.mixtures
            if fits and base.chances and named.issuperset(base.chances):
                choices.append([name, *self._items(wanted, base)])
        entries: list[Entry] = [*min(choices, key=len)]
        for shares in start.mixtures:
            sides = (", ".join(self._tied(share.chances)) for share in shares)
            weights = (_chance(share.weight) for share in shares)
            entries.append([f"{w}: {{{side}}}" for w, side in zip(weights, sides, strict=True)])
        if start.others_random and "others" in self._keywords:
            entries.append("others=random")
        # Alone, the name of a node would stand for a state or a start of that name.
        shared = (node for node in wanted if node in model.states or node in model.starts)
        return [f"{entries[0]}=1"] if any(entries == [spell(n)] for n in shared) else entries

    def _tied(self, chances: Mapping[str, Chances]) -> list[str]:
        """In the order of the model, which is the same for all shares."""
        return [_item(node, chances[node]) for node in sorted(chances, key=self._order.__getitem__)]

    def _items(self, wanted: Mapping[str, Chances], base: Start) -> list[str]:
        rest = {node: own for node, own in wanted.items() if base.chances.get(node) != own}
        inputs = self._inputs
        at_random = all(wanted.get(node) == even(self._model.highest(node)) for node in inputs)
        if at_random and "inputs" in self._keywords and len(inputs & rest.keys()) > 1:
            return ["inputs=random", *(_item(n, own) for n, own in rest.items() if n not in inputs)]
        return [_item(node, own) for node, own in rest.items()]


def _item(node: str, chances: Chances) -> str:
    name = spell(node)
    if 1 in chances:
        return name if chances[1:] == (Fraction(1),) else f"{name}={chances.index(1)}"
    if len(set(chances)) == 1:
        return f"{name}=random"
    if not any(chances[2:]):
        return f"{name}={_chance(chances[1])}"
    levels = (f"{_chance(chance)}: {level}" for level, chance in enumerate(chances) if chance)
    return f"{name}={{{', '.join(levels)}}}"


def _chance(chance: Fraction) -> str:
    percent = spell_long_number(100 * chance)
    return spell_long_number(chance) if "/" in percent else f"{percent}%"


def braced(head: str, entries: Sequence[Entry]) -> list[str]:
    """One line if that fits. Otherwise the items fill lines, and each share has its own."""
    line = head + "{" + ", ".join(map(_on_one_line, entries)) + "}"
    if len(line) <= LINE_WIDTH or not entries:
        return [line]
    return [head + "{", *(INDENT + line for line in _filled(entries)), "}"]


def _on_one_line(entry: Entry) -> str:
    return entry if isinstance(entry, str) else "{" + ", ".join(entry) + "}"


def _filled(entries: Sequence[Entry]) -> list[str]:
    lines: list[str] = []
    room = 0
    for entry in entries:
        text = _on_one_line(entry) + ","
        if isinstance(entry, list) and len(INDENT + text) > LINE_WIDTH:
            lines += ["{", *(f"{INDENT}{share}," for share in entry), "},"]
            room = 0
        elif len(text) < room and not text.endswith("},"):
            lines[-1] += " " + text
            room -= len(text) + 1
        else:
            lines.append(text)
            room = 0 if text.endswith("},") else LINE_WIDTH - len(INDENT + text)
    return lines
