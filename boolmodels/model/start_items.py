"""What the items of a start mean, as in `Resting, TNF, FASL=30%`: in a file and on a command line.

Items apply from left to right, and each replaces what earlier ones said of the nodes that it names.
`others` covers the nodes that no item names. A model's own name wins over a keyword.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from itertools import chain, product
from math import prod
from typing import NamedTuple

from boolmodels.errors import OptionError, suggestion
from boolmodels.limits import MAX_LONG_DIGITS, MAX_MIXTURE, MAX_SHARES
from boolmodels.model.model import Model
from boolmodels.model.starts import Chances, Share, Start, certain, even, mixture
from boolmodels.records import dataclass

KEYWORDS = ("off", "random", "inputs", "others")
WORDS = ("random", "on", "off")
"""What may follow `=` in place of a number."""

_FINEST = 10**MAX_LONG_DIGITS


@dataclass(frozen=True)
class Percent:
    """`A=30%`. Unlike a bare number, it is never taken for a level."""

    value: Fraction


Setting = int | Fraction | Percent | str | Mapping[int, Fraction] | None
"""What follows `=`: a level, if it is whole; else the chance of level 1; one of `WORDS`; or a
chance for each of some levels. None, where the name stands alone."""


class Item(NamedTuple):
    name: str
    """A node, a state, a start, or one of `KEYWORDS`."""
    setting: Setting = None


class Draw(NamedTuple):
    """One of several lists of items, by chance. What the list does not name stays as it was.

    Afterwards a node counts as named if any of the lists names it.
    """

    shares: Sequence[tuple[Fraction, Sequence[Item | Draw]]]


class ItemError(OptionError):
    """An item that means nothing in this model. A reader of files puts the parts at its place."""

    def __init__(self, item: Item | Draw, cause: str, hint: str = "") -> None:
        subject = f"`{item.name}`" if isinstance(item, Item) else "this mixture"
        super().__init__(f"cannot start from {subject}: {cause}" + (hint and f"; {hint}"))
        self.item, self.cause, self.hint = item, cause, hint


def start_of(items: Sequence[Item | Draw], model: Model, text: str = "") -> Start:
    """Raises ItemError for the first item that is wrong."""
    others_random = _others_random(items, model, False)
    start = _applied(Start(), items, model, others_random)
    return replace(start, others_random=others_random, text=text)


def _applied(
    start: Start, items: Sequence[Item | Draw], model: Model, others_random: bool
) -> Start:
    pending: dict[str, Chances] = {}
    for item in items:
        if isinstance(item, Draw):
            start, pending = _drawn(start.then(Start(pending)), item, model, others_random), {}
            continue
        named = meaning(item, model, alone=len(items) == 1)
        if named.mixtures:
            start, pending = start.then(Start(pending)).then(named), {}
        else:
            pending.update(named.chances)  # `then` for each would take quadratic time
    return start.then(Start(pending))


def meaning(item: Item, model: Model, alone: bool = False) -> Start:
    """Of one item, which may be `alone` in its list."""
    name, setting = item
    is_named = name in model.starts or name in model.states
    if not names_no_node(item, model, alone):
        return Start({name: _chances(item, name, model.highest(name))})
    if is_named and setting is not None:
        kind = "start" if name in model.starts else "state"
        raise ItemError(item, f"`{name}` is a {kind}, not a node", "write its name without `=`")
    if name in model.starts:
        return model.starts[name]
    if name in model.states:
        return Start({n: certain(at, model.highest(n)) for n, at in model.state(name).items()})
    if name in ("off", "random"):
        if setting is not None:
            raise ItemError(item, f"`{name}` takes no value", f"write just `{name}`")
        return _all(Item(name, name), model.rules, model)
    if name == "inputs":
        if setting is None:
            raise ItemError(item, "`inputs` needs a value", "write `inputs=random`")
        return _all(item, model.inputs, model)
    if name == "others":
        if setting not in ("random", "off", 0):
            raise ItemError(item, "`others` is either `random` or `off`", "write `others=random`")
        return Start()
    if name in model.mutants:
        raise ItemError(item, f"`{name}` is a mutant", "`--fix` or `fix:` applies it")
    if name in model.outputs:
        raise ItemError(item, f"`{name}` is an output", "name the nodes that it is made of")
    kind = "start, state or node" if model.starts else "state or node" if model.states else "node"
    close = suggestion(name, [*KEYWORDS, *model.rules, *model.states, *model.starts])
    raise ItemError(item, f"{model.name} has no such {kind}{close}")


def names_no_node(item: Item, model: Model, alone: bool) -> bool:
    """A name of both a node and a state or start is the node's, unless it stands alone."""
    is_named = item.name in model.starts or item.name in model.states
    return item.name not in model.rules or (is_named and alone and item.setting is None)


def _others_random(items: Sequence[Item | Draw], model: Model, random: bool) -> bool:
    """`random` is what holds if the items do not say."""
    for item in items:
        if isinstance(item, Draw) or not names_no_node(item, model, len(items) == 1):
            continue
        if item.name in model.starts:
            random |= model.starts[item.name].others_random
        elif item.name == "others" and "others" not in model.states and item.setting is not None:
            random = item.setting == "random"
    return random


def _all(item: Item, nodes: Iterable[str], model: Model) -> Start:
    """`inputs=on` is the highest level of each, as `--inputs on` is."""
    if item.setting == "on":
        return Start({node: certain(model.highest(node), model.highest(node)) for node in nodes})
    return Start({node: _chances(item, node, model.highest(node)) for node in nodes})


def _chances(item: Item, node: str, highest: int) -> Chances:
    setting = 1 if item.setting is None else item.setting
    if isinstance(setting, str):
        if setting not in WORDS:
            hint = "write a level, a chance such as `30%`, or `random`"
            raise ItemError(item, f"`{setting}` is no level and no chance", hint)
        return even(highest) if setting == "random" else certain(int(setting == "on"), highest)
    if isinstance(setting, Percent):
        setting = {1: setting.value / 100, 0: 1 - setting.value / 100}
    elif not isinstance(setting, Mapping):
        setting = Fraction(setting)
        if setting.denominator == 1:
            setting = {int(setting): Fraction(1)}
        elif 0 < setting < 1:
            setting = {1: setting, 0: 1 - setting}
        else:
            hint = "a level is whole, and a chance lies between 0 and 1"
            raise ItemError(item, f"{_rounded(setting)} is no level and no chance", hint)
    for level in setting:
        if not 0 <= level <= highest:
            raise ItemError(item, f"`{node}` has no level {level}", f"its levels are 0..{highest}")
    _require_distribution(item, setting.values())
    return tuple(Fraction(setting.get(level, 0)) for level in range(highest + 1))


def _require_distribution(item: Item | Draw, chances: Collection[Fraction]) -> None:
    for chance in chances:
        if not 0 <= chance <= 1:
            cause = f"{_rounded(100 * chance)}% is no chance"
            raise ItemError(item, cause, "a chance is from 0% to 100%")
    if (total := sum(chances)) != 1:
        cause = f"the chances add up to {_rounded(100 * total)}%, not to 100%"
        nearly = 0.98 <= total <= 1.02
        raise ItemError(item, cause, "a third is written `1/3`" if nearly else "make them add up")


def _rounded(number: int | Fraction) -> str:
    """Also one that no float can hold."""
    digits = Context(prec=15).divide(number.numerator, number.denominator).normalize()
    return f"{digits:f}" if -7 < digits.adjusted() < 15 else f"{digits:g}"


def _drawn(before: Start, draw: Draw, model: Model, others_random: bool) -> Start:
    """The mixture, over the shares, of `before` followed by each."""
    _require_distribution(draw, [weight for weight, _ in draw.shares])
    nodes = dict.fromkeys(_named(draw, model, others_random))
    always = (
        {
            n
            for item in items
            if isinstance(item, Item)
            for n in meaning(item, model, len(items) == 1).nodes
        }
        for _, items in draw.shares
    )
    kept = set(nodes) - set.intersection(*always)
    # A node that may stay as it was keeps its ties.
    ties = tuple(shares for shares in before.mixtures if not kept.isdisjoint(shares[0].chances))
    nodes.update(dict.fromkeys(Start({}, ties).nodes))
    earlier = Start({node: before.chances[node] for node in nodes if node in before.chances}, ties)
    most = min(MAX_SHARES, MAX_MIXTURE // max(len(nodes), 1))
    flat: list[Share] = []
    for weight, items in draw.shares:
        random = _others_random(items, model, others_random)
        side = _applied(earlier, items, model, random)
        whole = _unnamed(nodes.keys() - side.nodes, model, random).then(side)
        if len(flat) + prod(map(len, whole.mixtures)) > most:
            cause = f"it has more than the limit of {most:,} alternatives for {len(nodes):,} nodes"
            raise ItemError(draw, cause, "draw independent nodes in mixtures of their own")
        for chosen in product(*whole.mixtures):
            tied = {node: own for share in chosen for node, own in share.chances.items()}
            named = {node: tied.get(node) or whole.chances[node] for node in nodes}
            flat.append(Share(weight * prod(share.weight for share in chosen), named))
    drawn = mixture(flat)
    weights = (share.weight for shares in drawn.mixtures for share in shares)
    if any(p.denominator >= _FINEST for p in chain(weights, *drawn.chances.values())):
        cause = f"its chances have more than the limit of {MAX_LONG_DIGITS} digits"
        raise ItemError(draw, cause, "round them")
    return before.then(drawn)


def _named(draw: Draw, model: Model, others_random: bool) -> Iterator[str]:
    """The nodes that any share names. One with an `others` of its own names them all."""
    for _, items in draw.shares:
        if _others_random(items, model, others_random) != others_random:
            yield from model.rules
        for item in items:
            if isinstance(item, Draw):
                yield from _named(item, model, others_random)
            else:
                yield from meaning(item, model, len(items) == 1).nodes


def _unnamed(nodes: Iterable[str], model: Model, random: bool) -> Start:
    return _all(Item("others", "random" if random else "off"), nodes, model)
