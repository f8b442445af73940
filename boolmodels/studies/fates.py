"""The target of `screen` and `control`: the fates that some outputs should have in the end."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from boolmodels.compiler.states import named_values
from boolmodels.errors import OptionError, suggestion
from boolmodels.model.expressions import variables
from boolmodels.model.model import Model
from boolmodels.results.phenotypes import OSCILLATING

_RULE = re.compile(r"\b(?:and|or|not)\b|[&|!<>]")
_FORM = "; name outputs or nodes with their fates, as in 'Death=on,Growth=off'"
_SYNONYMS = {"true": "on", "false": "off"}


def parse_fates(given: str | Mapping[str, str | int], model: Model) -> dict[str, str]:
    """`Death=on,Growth=off`, or a mapping. A name alone means `on`. Any node may be named."""
    known = [*model.outputs, *model.rules]
    if isinstance(given, str):
        pairs = named_values(given, known, "on")
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = []
    if not pairs:
        raise OptionError(f"a target is an output and its fate, as in 'Death=on', not {given!r}")
    target: dict[str, str] = {}
    for name, value in pairs:
        if not isinstance(name, str) or name not in known:
            is_for_reach = isinstance(name, str) and (name in model.states or _RULE.search(name))
            hint = _FORM if is_for_reach else suggestion(name, known)
            raise OptionError(
                f"cannot aim at `{name}`: {model.name} has no such output or node{hint}"
            )
        wanted = _fate(name, value, model.highest(name))
        if target.setdefault(str(name), wanted) != wanted:
            raise OptionError(f"cannot aim at `{name}` both {target[name]} and {wanted}")
    return target


def nodes_of(names: Iterable[str], model: Model) -> list[str]:
    """The nodes that some nodes and named outputs are made of."""
    own = ([name] if name in model.rules else variables(model.outputs[name]) for name in names)
    return [node for nodes in own for node in nodes]


def _fate(name: str, value: object, highest: int) -> str:
    word = str(value).lower()
    word = _SYNONYMS.get(word, word)
    levels = [str(level) for level in range(highest + 1)]
    if word not in (*levels, "on", "off", OSCILLATING):
        level = f", or a level from 0 to {highest}" * (highest > 1)
        raise OptionError(f"`{name}` can be on, off or oscillating{level}, not {value!r}")
    return word if highest > 1 else {"0": "off", "1": "on"}.get(word, word)
