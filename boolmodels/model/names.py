"""Lists of names as users give them: `A,B`, or any collection."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable

from boolmodels.errors import OptionError, suggestion
from boolmodels.model.model import Model


def node_list(
    given: str | Iterable[str], model: Model, verb: str, others: Collection[str] = ()
) -> list[str]:
    """The distinct nodes, or `others`, that `A,B` or a list of names stands for."""
    known = {*model.rules, *others}
    if not isinstance(given, Iterable):
        raise OptionError(f"cannot {verb} {given!r}: give names, as in 'A,B' or ['A', 'B']")
    names = split_names(given, known) if isinstance(given, str) else list(given)
    for name in names:
        if not isinstance(name, str) or name not in known:
            hint = suggestion(name, [*model.rules, *others])
            raise OptionError(f"cannot {verb} `{name}`: {model.name} has no such node{hint}")
    return list(dict.fromkeys(map(str, names)))


def split_names(text: str, known: Collection[str]) -> list[str]:
    """Split at commas, but not at those within a node's name."""
    text = text.strip()
    if text not in known and text.startswith("{") and text.endswith("}"):
        text = text[1:-1]
    pieces = text.split(",")
    most = 1 + max((name.count(",") for name in known), default=0)
    names, at = [], 0
    while at < len(pieces):
        for taken in range(most, 0, -1):
            name = ",".join(pieces[at : at + taken]).strip()
            if name in known or (name := name.strip('"')) in known:
                break
        names.append(name)
        at += taken
    return [name for name in names if name]


def unused_name(name: str, *taken: Container[str]) -> str:
    """With as many `_` added as set it apart."""
    while any(name in names for names in taken):
        name += "_"
    return name
