"""The one reader of starts, states and clamps as users give them, in a text or from Python."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from itertools import product
from numbers import Rational, Real
from typing import Any

from boolmodels.compiler.state_space import StateSpace
from boolmodels.errors import OptionError, suggestion
from boolmodels.model.model import Clamp, Fix, Model, spell_clamp
from boolmodels.model.names import split_names
from boolmodels.model.start_items import Item, ItemError, Percent, Setting, start_of
from boolmodels.model.starts import Start

State = str | Mapping[str, int] | Iterable[int] | Iterable[str]
"""A name, digits, `G0,CycD=1`, levels by node, a level for each unfixed node, or active nodes."""

From = State | Mapping[str, int | float | Fraction | str] | Start
"""A state, or items with chances: `Resting,FASL=30%`, or `{"TNF": 1, "FASL": 0.3}`."""

Settings = dict[str, int | None]
"""By node, the level that was given, or None where it was only named."""

_WORDS = {"off": 0, "false": 0, "on": 1, "true": 1}
_DECIMAL = r"(?:[0-9]{1,18}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:e-?[0-9]{1,2})?"
_NUMBER = rf"-?(?:{_DECIMAL}|[0-9]{{1,18}}/[1-9][0-9]{{0,17}})\s*%?"
_ONLY_NAMED = object()
_FORMS = "give a state's name, its digits, nodes as 'A,B=1', a mapping, or a level for each node"


def parse_start(
    given: From, model: Model, space: Callable[[], StateSpace], states_first: bool = False
) -> Start:
    """`space` gives the unfixed nodes, and is called only for digits.

    Later items win. But with `states_first`, where the items spell out one state, a node's level
    wins over a named state's in any order.
    """
    if isinstance(given, Start):
        return given
    items = _items(given, model, space)
    text = given.strip() if isinstance(given, str) else ",".join(map(_spelled, items))
    if states_first and all(_is_certain(item, model) for item in items):
        items.sort(key=lambda item: item.name in model.rules)
    return start_of(items, model, text or "off")


def _items(given: object, model: Model, space: Callable[[], StateSpace]) -> list[Item]:
    if isinstance(given, bytes) or not isinstance(given, Iterable) or not getattr(given, "ndim", 1):
        raise OptionError(f"cannot start from {given!r}: {_FORMS}")
    named = {*model.states, *model.starts}
    text = given if isinstance(given, str) and given not in named else ""
    is_digits = re.fullmatch("[0-9]+", text.strip())
    if is_digits and (text not in model.rules or _spells_a_state(text, space())):
        given = [int(digit) for digit in text.strip()]
    if _is_mapping(given):
        pairs = list(given.items())  # type: ignore[union-attr]
    elif isinstance(given, str):
        pairs = named_values(given, {*model.rules, *named}, _ONLY_NAMED)
    elif all(map(_is_text, words := list(given))):
        pairs = named_values(words, {*model.rules, *named}, _ONLY_NAMED)
    elif isinstance(given, set | frozenset) or not all(map(_is_number, words)):
        raise OptionError(f"cannot start from this {type(given).__name__}: {_FORMS}")
    elif len(words) != len(nodes := space().nodes):
        raise OptionError(
            f"cannot start from this state: a state has {len(nodes)} digits, one for each "
            f"unfixed node, and this has {len(words)}"
        )
    else:
        pairs = [
            (n, _level(at, n, model, "start from")) for n, at in zip(nodes, words, strict=True)
        ]
    for name, _ in pairs:
        if not isinstance(name, str):
            raise OptionError(f"cannot start from {name!r}: a name is a text")
    return [Item(str(name), _setting(str(name), value)) for name, value in pairs]


def _setting(name: str, value: Any) -> Setting:
    if value is _ONLY_NAMED:
        return None
    if isinstance(value, str):
        word = value.strip().lower()
        if not re.fullmatch(_NUMBER, word):
            return {"true": "on", "false": "off"}.get(word, word)
        return Percent(Fraction(word[:-1])) if word.endswith("%") else Fraction(word)
    if isinstance(value, Mapping) and all(isinstance(level, int) for level in value):
        return {level: _exactly(name, chance) for level, chance in value.items()}
    return _exactly(name, value)


def _exactly(name: str, value: Any) -> Fraction:
    """A float stands for the decimal that was typed: 0.3 is 3/10."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not _is_number(value) or not math.isfinite(value):
        hint = "give a level, a chance such as 0.3, or 'random'"
        raise ItemError(Item(name), f"{value!r} is no level and no chance", hint)
    return Fraction(repr(float(value)))


def _spelled(item: Item) -> str:
    name, setting = item
    if isinstance(setting, Fraction) and setting.denominator > 1:
        setting = Percent(100 * setting)
    if isinstance(setting, Percent):
        return f"{name}={float(setting.value):.10g}%"
    if isinstance(setting, Mapping):
        shares = (f"{float(100 * chance):.10g}%: {level}" for level, chance in setting.items())
        return f"{name}={{{', '.join(shares)}}}"
    return name if setting is None else f"{name}={setting}"


def parse_state(state: State, model: Model, space: StateSpace, verb: str = "start from") -> int:
    """The bits of one state. Nodes that it does not mention are off, and fixed nodes win."""
    try:
        start = parse_start(state, model, lambda: space, states_first=True)
    except OptionError as error:
        raise OptionError(str(error).replace("start from", verb, 1)) from None
    levels = []
    for node in space.nodes:
        chances = start.chances.get(node)
        if (1 not in chances) if chances else (start.others_random or node in start.nodes):
            raise OptionError(f"cannot {verb} more than one state: `{node}` is left to chance")
        levels.append(chances.index(1) if chances else 0)
    return space.encode(levels)


def _is_certain(item: Item, model: Model) -> bool:
    if item.name not in model.rules:
        return item.name in model.states
    return item.setting in (None, "on", "off", *range(model.highest(item.name) + 1))


def parse_clamps(given: Fix, model: Model) -> dict[str, Clamp]:
    """A clamp that is spelled out wins over a mutant's. Any other two must agree."""
    if _is_mapping(given):
        pairs = list(given.items())  # type: ignore[union-attr]
    elif isinstance(given, str) and not given.strip(", "):
        raise OptionError("there is nothing to fix: write NODE=0, NODE=1 or the name of a mutant")
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        pairs = named_values(given, {*model.rules, *model.mutants}, _ONLY_NAMED)
    else:
        raise OptionError(
            f"fix must map nodes to levels, as in {{'A': 0}}, or name a mutant, not {given!r}"
        )
    spelled = [(name, value) for name, value in pairs if value is not _ONLY_NAMED]
    clamps = _agreeing((name, parse_clamp(name, value, model)) for name, value in spelled)
    mutants = [mutant_named(name, model) for name, value in pairs if value is _ONLY_NAMED]
    others = (pair for mutant in mutants for pair in mutant.items() if pair[0] not in clamps)
    return _agreeing(others) | clamps


def _agreeing(pairs: Iterable[tuple[Any, Clamp]]) -> dict[str, Clamp]:
    clamps: dict[str, Clamp] = {}
    for node, clamp in pairs:
        if clamps.setdefault(str(node), clamp) != clamp:
            both = f"{spell_clamp(clamps[node])} and {spell_clamp(clamp)}"
            raise OptionError(f"cannot fix `{node}`: it is given as both {both}")
    return clamps


def mutant_named(name: object, model: Model) -> Mapping[str, Clamp]:
    if isinstance(name, str) and name in model.mutants:
        return model.mutants[name]
    if isinstance(name, str) and name in model.rules:
        raise OptionError(f"cannot fix `{name}` without a level: write {name}=0 or {name}=1")
    if isinstance(name, str) and name in {*model.states, *model.starts}:
        raise OptionError(f"cannot fix `{name}`: it is no mutant; --from {name} starts from it")
    hint = suggestion(name, model.mutants)
    if not hint and 0 < len(model.mutants) <= 12:
        hint = f"; it has {', '.join(f'`{known}`' for known in model.mutants)}"
    raise OptionError(
        f"cannot fix `{name}`: {model.name} has no such mutant"
        + (hint or "; to clamp a node, write NODE=0, NODE=1 or a level")
    )


def parse_clamp(node: object, value: Any, model: Model, verb: str = "fix") -> Clamp:
    """A level, or a range as `0..1`, `(0, 1)` or `range(2)`."""
    if not isinstance(node, str) or node not in model.rules:
        if isinstance(node, str) and node in model.mutants:
            raise OptionError(f"cannot {verb} `{node}={value}`: it is a mutant, and takes no level")
        hint = suggestion(node, model.rules)
        raise OptionError(f"cannot {verb} `{node}`: {model.name} has no such node{hint}")
    ends = [value]
    if isinstance(value, str):
        ends = [end.strip() for end in value.split("..", 1)]
    elif isinstance(value, tuple | list) and len(value) == 2:
        ends = list(value)
    elif isinstance(value, range) and value and value.step == 1:
        ends = [value[0], value[-1]]
    highest = model.highest(node)
    low, high = _known_level(ends[0], highest), _known_level(ends[-1], highest)
    if low is None or high is None or low > high:
        levels = f"a level from 0 to {highest}, or a range such as 0..1"
        shown = "..".join(map(str, ends)) if ends[1:] or isinstance(value, str) else repr(value)
        raise OptionError(
            f"`{node}` can be fixed to {'0 or 1' if highest == 1 else levels}, "
            f"not to {shown or 'nothing'}"
        )
    return low if low == high else (low, high)


def spell_clamps(clamps: Mapping[str, Clamp]) -> str:
    """As `--fix` takes them."""
    return ",".join(f"{node}={spell_clamp(clamp)}" for node, clamp in clamps.items())


def parse_settings(given: object, model: Model, verb: str) -> Settings:
    """Reads `A,B=2`, a list of such items, or a mapping."""
    if _is_mapping(given):
        pairs = list(given.items())  # type: ignore[attr-defined]
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        pairs = named_values(given, model.rules, _ONLY_NAMED)
    else:
        raise OptionError(f"cannot {verb} {given!r}: give names, as in 'A,B' or ['A', 'B']")
    settings: Settings = {}
    for name, value in pairs:
        if not isinstance(name, str) or name not in model.rules:
            hint = suggestion(name, model.rules)
            raise OptionError(f"cannot {verb} `{name}`: {model.name} has no such node{hint}")
        level = None if value is _ONLY_NAMED else _level(value, name, model, verb)
        if settings.setdefault(str(name), level) != level:
            raise OptionError(f"cannot {verb} `{name}` at two levels")
    return settings


def named_values(
    given: Iterable[object], known: Collection[str], default: object
) -> list[tuple[object, object]]:
    """The names and values in `A,B=2`, or in a list of such items. A name may hold `,` or `=`."""
    if isinstance(given, str):
        values = {match[1] for match in re.finditer(r"(\s*=\s*[\w.%/]+)", given)}
        with_commas = [form for name in known if "," in name for form in (name, f'"{name}"')]
        given = split_names(given, {*known, *map("".join, product(with_commas, values))})

    def pair(word: object) -> tuple[object, object]:
        if not isinstance(word, str) or word in known or "=" not in word:
            return word, default
        name, _, value = (part.strip() for part in word.rpartition("="))
        return name if name in known else name.strip('"'), value

    return list(map(pair, given))


def _spells_a_state(digits: str, space: StateSpace) -> bool:
    """For a text that is also the name of a node."""
    highest = space.highest
    return len(digits) == len(highest) and all(map(int.__le__, map(int, digits), highest))


def _is_mapping(given: Any) -> bool:
    """A row of a data frame is one too, if its labels are names."""
    if isinstance(given, Mapping):
        return True
    return hasattr(given, "items") and any(isinstance(key, str) for key, _ in given.items())


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_number(value: object) -> bool:
    numpy = sys.modules.get("numpy")  # without it there can be none of its truth values
    return isinstance(value, Real) or (numpy is not None and isinstance(value, numpy.bool_))


def _known_level(value: Any, highest: int) -> int | None:
    if isinstance(value, str):
        value = int(value) if re.fullmatch("[0-9]{1,9}", value) else _WORDS.get(value.lower())
    return int(value) if _is_number(value) and value in range(highest + 1) else None


def _level(value: Any, node: str, model: Model, verb: str) -> int:
    highest = model.highest(node)
    if (level := _known_level(value, highest)) is None:
        levels = "0 or 1" if highest == 1 else f"from 0 to {highest}"
        raise OptionError(f"cannot {verb} `{node}` at {value}: its level must be {levels}")
    return level
