"""What every writer needs: names that the format can hold, and a record of what it cannot."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.plain_logic import loses_form
from boolmodels.model.levels import boolean_coding, obeying_rates
from boolmodels.model.model import Model
from boolmodels.model.rates import Number, Rates, parts, values


@dataclass
class Export:
    """A model in another format, and what the user should know about it."""

    text: str
    renamed: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    settings: str | None = None
    """The `.cfg` file that belongs to a `.bnd` file."""


def safe_names(
    nodes: Collection[str], is_safe: Callable[[str], object], key: Callable[[str], str] = str
) -> dict[str, str]:
    """A distinct name for each node. Safe names are kept, unless `key` confuses two."""
    owners: dict[str, str] = {}
    for node in filter(is_safe, nodes):
        owners.setdefault(key(node), node)
    names = {}
    tried: dict[str, int] = {}
    for node in nodes:
        name = stem = node
        if owners.get(key(node)) != node:
            name = stem = node if is_safe(node) else _identifier(node, is_safe)
            while key(name) in owners:
                tried[stem] = tried.get(stem, 1) + 1
                name = f"{stem}_{tried[stem]}"
            owners[key(name)] = node
        names[node] = name
    return names


def _identifier(name: str, is_safe: Callable[[str], object]) -> str:
    """`IL-2` becomes `IL_2`, `Ca2+` `Ca2_plus`, `NF_κB` `NF_kappaB` and `4EBP1` `n4EBP1`."""
    spelled = "".join(map(_spelling, unicodedata.normalize("NFKD", name)))
    plain = re.sub(r"[^A-Za-z0-9]+", "_", spelled).strip("_")
    plain = plain if plain[:1].isalpha() else f"n{plain}"
    # BoolNet takes these words for its clock even inside a longer name.
    plain = re.sub(r"(?i)(time)(is|lt|gt)", r"\1_\2", plain)
    return plain if is_safe(plain) else f"{plain}_"


def _spelling(character: str) -> str:
    if greek := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, "")):
        letter = greek[2].replace("LAMDA", "LAMBDA")
        return letter.lower() if greek[1] == "SMALL" else letter.title()
    return "" if unicodedata.combining(character) else character.replace("+", "_plus_")


def changed(names: dict[str, str]) -> dict[str, str]:
    return {node: name for node, name in names.items() if name != node}


def remarks(text: str) -> list[str]:
    """Free text as lines that are safe inside a comment of any format."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())
    return [line.rstrip() for line in lines]


def heading(model: Model, skip: str = "") -> Iterator[str]:
    """The front matter and the description, as lines of prose."""
    for key, value in model.metadata.items():
        if key != skip:
            shown = value if isinstance(value, str) else _as_json(value)
            yield from remarks(f"{key}: {shown}")
    yield from remarks(model.description)


def _as_json(value: object) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, default=str)
    except TypeError:  # YAML allows dates as keys
        return str(value)


def losses(model: Model, skip: str = "") -> list[str]:
    """What a format loses that holds nothing but rules and comments."""
    notes = lost_beyond_bn(model, skip)
    if model.start is not None:
        start = f" (`{model.start.text}`)" if model.start.text else ""
        notes.append(f"the model's own start is lost{start}: runs will begin at random")
    if model.starts:
        notes.append(f"named starts are lost: {listed(model.starts)}")
    if timed := [node for node, rates in model.rates.items() if not _are_plain(rates)]:
        notes.append(f"rates are lost, so asynchronous weights will differ: {listed(timed)}")
    if stopped := [
        n for n, rule in obeying_rates(model).rules.items() if rule is not model.rules[n]
    ]:
        notes.append(f"a rate of 0 becomes part of the rule: {listed(stopped)}")
    if model.duration is not None:
        notes.append(f"the length of a time course is lost: {float(model.duration):g}")
    if model.outputs:
        notes.append(f"the declared outputs are lost: {listed(model.outputs)}")
    if model.update:
        notes.append(f"the update scheme is lost: the model asks for {model.update} updates")
    return notes + lost_in_any_format(model)


def _are_plain(rates: Rates) -> bool:
    return all(values(rate).keys() <= {0, 1} for rate in rates)


def lost_beyond_bn(model: Model, skip: str = "") -> list[str]:
    """What only `.bn` can hold."""
    notes = []
    if keys := [str(key) for key in model.metadata if key != skip]:
        notes.append(f"the front matter ({listed(keys)}) is kept only as a comment")
    if model.states:
        notes.append(f"named states are lost: {listed(model.states)}")
    if model.mutants:
        notes.append(f"named mutants are lost: {listed(model.mutants)}")
    if rewritten := listed(node for node, rule in model.rules.items() if loses_form(rule)):
        notes.append(
            f"sums, tables, xor and `let` are written out, with the same meaning: {rewritten}"
        )
    return notes


def as_boolean(model: Model) -> tuple[Model, list[str]]:
    """The model for a format without levels and rates, and all that is lost on the way."""
    coded, bits = boolean_coding(obeying_rates(model), settling=True)
    if not bits:
        return coded, losses(model)
    differ = "weights will differ, since the copy has states that stand for no level"
    return coded, [coding_note(bits, differ), *losses(model)]


def coding_note(bits: Mapping[str, Sequence[str]], consequence: str) -> str:
    node, own = next(iter(bits.items()))
    return (
        f"nodes with levels become one Boolean node for each level above 0, as `{node}` becomes "
        f"{listed(own)}; {consequence}: {listed(bits)}"
    )


def rate_parameters(model: Model) -> dict[str, Fraction]:
    """The parameters that rates are written with, in the order of the model."""
    numbers = (part for rates in model.rates.values() for rate in rates for part in parts(rate))
    found = {n.parameter: n.value for n in numbers if isinstance(n, Number) and n.parameter}
    return {name: found[name] for name in (*model.parameters, *found) if name in found}


def lost_in_any_format(model: Model, kept: Collection[str] = ()) -> list[str]:
    """What no writer keeps. `kept` are the parameters that this one does."""
    notes = []
    telling = sorted(model.parameters.items(), key=lambda item: item[1] == 1)
    lost = [f"{name}={value}" for name, value in telling if name not in kept]
    if lost:
        notes.append(f"parameters are lost: the model is written out for {listed(lost)}")
    if model.loose_comments:
        notes.append(f"comments that belong to no node are lost: {model.loose_comments} in all")
    if model.positions:
        notes.append("the layout is lost: where the author drew each node")
    return notes
