"""Reads the `expect:` block of a model: what its author says must be true of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, cast, get_args

from boolmodels.arguments import parse_time
from boolmodels.compiler.compile import InputMode, Scheme, update_scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.states import parse_clamps
from boolmodels.compiler.targets import parse_target
from boolmodels.errors import OptionError, did_you_mean
from boolmodels.language.front_matter import YamlValue
from boolmodels.library.values import Expected, Wanted, read_integer, read_probability, read_share
from boolmodels.model.diagnostics import Diagnostic, ModelError
from boolmodels.model.model import Clamp, Model, Update, spell_clamp
from boolmodels.results.phenotypes import OSCILLATING

CONDITIONS = ("name", "from", "fix", "inputs", "set", "update")

_MISPLACED = ("attractors", "basins", "lengths", "pret", "cases")
"""Keys that nobody would use for metadata."""


class Moment(NamedTuple):
    """An output or a node at a time."""

    name: str
    time: float

    def __str__(self) -> str:
        return f"{self.name} at {self.time:.10g}"


Subject = str | int | Moment | None

_WHOLE = re.compile("[0-9]+")
_NUMBER = re.compile(r"-?(?:[0-9]{1,18}\.?[0-9]{0,18}|\.[0-9]{1,18})(?:[eE][-+]?[0-9]{1,3})?")
_FIX_HINT = "write `fix: {A: 0}`, `fix: {p53: 0..1}`, or the name of a mutant"
_FROM_HINT = "write `from: Resting, TNF, FASL=30%`"
_LEVELS = {"off": 0, "false": 0, "on": 1, "true": 1} | {str(n): n for n in range(10)}
_CERTAIN = {"off": "0", "false": "0", "on": "1", "true": "1"}
_FATES = {"true": "on", "false": "off"} | {fate: fate for fate in ("on", "off", OSCILLATING)}


@dataclass(frozen=True)
class Expectation:
    quantity: str
    """A key of `KINDS`."""
    subject: Subject
    """A named state, an output, or h. None for the whole model, or its heaviest attractors."""
    value: Expected | None
    """None where the value is left blank, for `--record` to fill."""
    entry: YamlValue

    @property
    def is_open(self) -> bool:
        """Whether it is a bare key, such as `pret:`, that does not even say which values."""
        return self.value is None and self.subject is None and self.quantity != "attractors"

    @property
    def label(self) -> str:
        return self.quantity if self.subject is None else self.kind.label.format(self.subject)

    @property
    def kind(self) -> Expectable:
        return KINDS[self.quantity]


@dataclass
class Case:
    """Expectations under one set of conditions. The first case of a file has no conditions."""

    entry: YamlValue | None = None
    name: str = ""
    start: str | list[str] | None = None
    fix: dict[str, Clamp] = field(default_factory=dict)
    mutant: str | list[str] | None = None
    """What `fix:` says, where it is no mapping."""
    inputs: InputMode = "free"
    parameters: dict[str, int | Fraction] = field(default_factory=dict)
    update: Update | None = None
    expectations: list[Expectation] = field(default_factory=list)

    @property
    def label(self) -> str:
        given = self.parameters.items()
        conditions = [f"{name}={v if v.denominator == 1 else float(v)}" for name, v in given]
        conditions += [f"{node}={spell_clamp(clamp)}" for node, clamp in self.fix.items()]
        conditions += _words(self.mutant)
        conditions += [f"from {','.join(_words(self.start))}"] if self.start else []
        conditions += [] if self.inputs == "free" else [f"inputs {self.inputs}"]
        conditions += [self.update] if self.update else []
        listed = ", ".join(conditions)
        return f"{self.name} ({listed})" if self.name and listed else self.name or listed


def _words(given: str | list[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else given or []


def read_cases(root: YamlValue | None, model: Model) -> list[Case]:
    """Raises `ModelError` with every key and value that cannot be used."""
    reader = _Reader(model)
    block = root.get("expect") if root else None
    cases = reader.cases(block, (*KINDS, "cases")) if block else [Case()]
    for key in root.content if root and isinstance(root.content, dict) else ():
        # Anything else is metadata, where these would be ignored and the check would pass.
        name = str(key.content)
        if name in _MISPLACED:
            reader.fail(key, f"`{name}` stands outside `expect:`", "indent it under `expect:`")
        elif not block and re.fullmatch(
            "expects?|expected|expectations?|exepct|expcet", name, re.I
        ):
            reader.fail(key, f"`{name}` is not checked; did you mean `expect`?", "write `expect:`")
    if reader.errors:
        raise ModelError(reader.errors)
    return cases


def _is_blank(entry: YamlValue) -> bool:
    return not entry.content or (entry.plain and entry.content in ("null", "~"))


class _Reader:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.errors: list[Diagnostic] = []

    def fail(self, entry: YamlValue, message: str, hint: str) -> None:
        self.errors.append(Diagnostic("error", message, entry.place, hint))

    def cases(self, block: YamlValue, keys: Collection[str]) -> list[Case]:
        case = Case(block)
        cases = [case]
        for key, value in self._mapping(block, "`attractors: 3`"):
            name = str(key.content)
            if name in CONDITIONS and name not in keys:
                hint = f"write `cases:`, and under it `- {name}: ...` with its own expectations"
                self.fail(key, f"`{name}` belongs to an item of `cases:`", hint)
            elif not self._known(key, keys, "key under `expect:`"):
                continue
            elif name == "cases":
                if not isinstance(value.content, list):
                    self.fail(value, "`cases` is a list", "begin each case with `- fix: {A: 0}`")
                    continue
                for item in value.content:
                    cases += self.cases(item, (*CONDITIONS, *KINDS))
            elif name in CONDITIONS:
                self._condition(name, value, case)
            else:
                case.expectations += KINDS[name].read(self, name, value)
        return cases

    def _condition(self, key: str, entry: YamlValue, case: Case) -> None:
        if key == "name":
            case.name = self._text(entry)
        elif key == "inputs":
            if self._known(entry, get_args(InputMode), "choice for `inputs`"):
                case.inputs = cast(InputMode, entry.content)
        elif key == "update":
            if self._known(entry, get_args(Scheme), "update scheme"):
                case.update = update_scheme(cast(Scheme, entry.content))
        elif key == "from":
            # Which nodes exist depends on the parameters, so `experiment_of` looks up the names.
            case.start = self._items(entry, _FROM_HINT)
        elif key == "fix" and not (isinstance(entry.content, dict) or _is_blank(entry)):
            case.mutant = self._items(entry, _FIX_HINT)
        elif key == "fix":
            for node, value in self._mapping(entry, "`fix: {A: 0}`"):
                ends = [
                    _LEVELS.get(end.strip()) for end in self._text(value).lower().split("..", 1)
                ]
                low, high = ends[0], ends[-1]
                if low is None or high is None or low > high:
                    self.fail(value, "a node is fixed to 0 or 1, a level or a range", _FIX_HINT)
                else:
                    case.fix[str(node.content)] = low if low == high else (low, high)
        else:
            for name, value in self._mapping(entry, "`set: {N: 5}`"):
                if not _NUMBER.fullmatch(self._text(value)):
                    self.fail(value, "a parameter is a number", "write `set: {N: 5}`")
                elif self._known(name, self._model.parameters, "parameter"):
                    number = Fraction(self._text(value))
                    whole = number.denominator == 1
                    case.parameters[str(name.content)] = int(number) if whole else number

    def _items(self, entry: YamlValue, hint: str) -> str | list[str] | None:
        """As a flag takes them. YAML makes a list of `[A, B=2]`, and a mapping of `{A, B: 2}`."""
        content = entry.content
        if _is_blank(entry):
            self.fail(entry, "a value is needed here", hint)
            return None
        if isinstance(content, str):
            return content
        pairs = content.items() if isinstance(content, dict) else [(item, None) for item in content]
        items = []
        for key, value in pairs:
            if any(part and not isinstance(part.content, str) for part in (key, value)):
                self.fail(value or key, "a name or a value is needed here", hint)
            setting = "" if value is None or _is_blank(value) else f"={self._text(value)}"
            items.append(self._text(key) + setting)
        return items

    def count(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        yield Expectation(key, None, self._count(entry), entry)

    def states(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        if _is_blank(entry):
            yield from [Expectation(key, None, None, entry)] if self._model.states else []
            return
        for item in entry.content if isinstance(entry.content, list) else [entry]:
            name = self._text(item)
            denied = name.startswith("not ") and name not in self._model.states
            name = name[4:].strip() if denied else name
            if not name:
                self.fail(item, "`states` lists names", "write `states: [Rest, not Dead]`")
            elif self._known(item, self._model.states, "state", name):
                yield Expectation(key, name, not denied, item)

    def sizes(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        size = self._basin if key == "basins" else self._count
        if _is_blank(entry):
            yield Expectation(key, None, None, entry)
        elif isinstance(entry.content, list):
            yield Expectation(key, None, tuple(size(item) or 0 for item in entry.content), entry)
        else:
            for name, item in self._mapping(entry, f"`{key}: {{Rest: 4}}`, or a list `[4, 3]`"):
                if self._known(name, self._model.states, "state"):
                    yield Expectation(key, str(name.content), size(item), item)

    def outputs(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        if _is_blank(entry):
            yield Expectation(key, None, None, entry)
        for name, item in self._mapping(entry, "`outputs: {Death: 25%}`"):
            yield Expectation(key, str(name.content), self._fate(item), item)

    def curve(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        if _is_blank(entry):
            yield Expectation(key, None, None, entry)
        elif isinstance(entry.content, list):
            for h, item in enumerate(entry.content):
                yield Expectation(key, h, self._probability(item), item)
        else:
            for size, item in self._mapping(entry, "`pret: {1: 0.519}`"):
                if re.fullmatch("[0-9]{1,9}", self._text(size)):
                    yield Expectation(key, int(self._text(size)), self._probability(item), item)
                else:
                    self.fail(size, "h is a number of nodes", "write `pret: {1: 0.519}`")

    def targets(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        """Which names exist depends on the parameters, so `unknown_names` looks them up."""
        for item in entry.content or [entry] if isinstance(entry.content, list) else [entry]:
            if _is_blank(item) or not self._text(item).strip():
                hint = f"write `{key}: [Death, A and not B]`"
                self.fail(item, "a state's name or an expression is needed here", hint)
            else:
                yield Expectation(key, self._text(item), key == "reaches", item)

    def moments(self, key: str, entry: YamlValue) -> Iterator[Expectation]:
        example = '`at: {5: {Death: "> 10%"}}`'
        if _is_blank(entry):
            self.fail(entry, "a time is needed here", f"for instance {example}")
        for when, values in self._mapping(entry, example):
            try:
                time = parse_time(self._text(when), whole=False)
            except OptionError as error:
                self.fail(when, str(error), f"for instance {example}")
                continue
            if _is_blank(values):
                self.fail(values, "an output or a node is needed here", f"for instance {example}")
            for name, item in self._mapping(values, example):
                text = self._text(item).strip().lower()
                if (share := read_share(_CERTAIN.get(text, text))) is None:
                    need = "on, off or the probability of being on is needed here"
                    self.fail(item, need, 'write `on`, `25%` or `"> 40%"`')
                else:
                    yield Expectation(key, Moment(str(name.content), time), share, item)

    def _mapping(self, entry: YamlValue, example: str) -> list[tuple[YamlValue, YamlValue]]:
        if isinstance(entry.content, dict):
            return list(entry.content.items())
        if not _is_blank(entry):
            self.fail(entry, "`key: value` is needed here, with a space", f"for instance {example}")
        return []

    def _known(self, entry: YamlValue, known: Collection[str], what: str, name: str = "") -> bool:
        name = name or self._text(entry)
        if name not in known:
            self.errors.append(unknown(entry, name, known, what))
        return name in known

    def _text(self, entry: YamlValue) -> str:
        return entry.content if isinstance(entry.content, str) else ""

    def _count(self, entry: YamlValue) -> int | None:
        if _WHOLE.fullmatch(self._text(entry)):
            return read_integer(self._text(entry))
        if not _is_blank(entry):
            self.fail(entry, "a whole number is needed here", "write it in plain digits: `1764`")
        return None

    def _basin(self, entry: YamlValue) -> Wanted | None:
        text = self._text(entry).strip()
        if _WHOLE.fullmatch(text):
            return read_integer(text)
        need = "a whole number of states, or a share, is needed here"
        return self._value(entry, read_share(text), need, 'write `1764`, `86%` or `"> 50%"`')

    def _fate(self, entry: YamlValue) -> Wanted | None:
        text = self._text(entry).strip().lower()
        if text in _FATES or text in _LEVELS:
            return _FATES.get(text, text)
        need = "on, off, oscillating, a level or a share is needed here"
        return self._value(entry, read_share(text), need, 'write `on`, `25%` or `"> 40%"`')

    def _probability(self, entry: YamlValue) -> Wanted | None:
        hint = "write a decimal such as `0.519`, or a fraction such as `3/32`"
        value = read_probability(self._text(entry).strip())
        return self._value(entry, value, "a probability from 0 to 1 is needed here", hint)

    def _value(self, entry: YamlValue, value: Wanted | None, need: str, hint: str) -> Wanted | None:
        if value is None and not _is_blank(entry):
            self.fail(entry, need, hint)
        return value


class Expectable(NamedTuple):
    """A key under `expect:`. `CaseStudy.answer` finds its actual value."""

    read: Callable[[_Reader, str, YamlValue], Iterator[Expectation]]
    label: str = ""
    """What a report calls it, with `{}` for the subject."""
    truths: tuple[str, str] = ("no", "yes")
    """What it calls the values False and True."""
    is_recorded: bool = True
    """Whether `--record` may overwrite it."""


_REACHED = ("never reached", "reached")
KINDS = {
    "attractors": Expectable(_Reader.count),
    "states": Expectable(_Reader.states, "state {}", ("no attractor", "an attractor")),
    "basins": Expectable(_Reader.sizes, "basin of {}"),
    "lengths": Expectable(_Reader.sizes, "length of {}"),
    "outputs": Expectable(_Reader.outputs, "output {}"),
    "pret": Expectable(_Reader.curve, "P_ret({})"),
    "at": Expectable(_Reader.moments, "{}", is_recorded=False),
    "reaches": Expectable(_Reader.targets, "reaches {}", _REACHED, is_recorded=False),
    "never": Expectable(_Reader.targets, "never {}", _REACHED, is_recorded=False),
}
QUANTITIES = tuple(KINDS)


def experiment_of(case: Case, model: Model, scheme: Scheme | None) -> Experiment:
    """`scheme` stands in where the case names none. Raises `ModelError` for unknown names."""
    if errors := list(unknown_names(case, model)):
        raise ModelError(errors)
    key, hint = "fix", _FIX_HINT
    try:
        fix = parse_clamps(case.mutant or case.fix, model)
        key, hint = "from", _FROM_HINT
        return Experiment.of(model, case.start, fix, case.inputs, case.update or scheme)
    except OptionError as error:
        if not (entry := case.entry and case.entry.get(key)):
            raise
        raise ModelError([Diagnostic("error", str(error), entry.place, hint)]) from None


def unknown_names(case: Case, model: Model) -> Iterator[Diagnostic]:
    """An error for each node, output and level of a case that the model does not have."""
    for wanted in (x for x in case.expectations if x.kind.read is _Reader.targets):
        try:
            parse_target(str(wanted.subject), model)
        except OptionError as error:
            yield Diagnostic("error", str(error), wanted.entry.place)
    times = case.entry.get("at") if case.entry else None
    for values in times.content.values() if times and isinstance(times.content, dict) else ():
        for name in values.content if isinstance(values.content, dict) else ():
            if (node := str(name.content)) not in (names := {**model.outputs, **model.rules}):
                yield unknown(name, node, names, "output or node")
    for key, known, what in (
        ("fix", model.rules, "node"),
        ("outputs", {**model.outputs, **model.rules}, "output or node"),
    ):
        mapping = case.entry.get(key) if case.entry else None
        pairs = mapping.content.items() if mapping and isinstance(mapping.content, dict) else ()
        for name, value in pairs:
            node, highest = str(name.content), model.highest(str(name.content))
            if node not in known:
                yield unknown(name, node, known, what)
            elif _LEVELS.get(str(value.content).rpartition("..")[2].strip(), 0) > highest:
                levels = "0 or 1" if highest == 1 else f"at a level from 0 to {highest}"
                hint = _FIX_HINT if key == "fix" else "a share needs its sign: `25%`"
                yield Diagnostic("error", f"`{node}` can only be {levels}", value.place, hint)


def unknown(entry: YamlValue, name: str, known: Collection[str], what: str) -> Diagnostic:
    message = f"`{name}` is not a known {what}"
    if close := did_you_mean(name, known):
        message += f"; did you mean `{close}`?"
    hint = f"choose from {', '.join(known)}" if 0 < len(known) <= 12 else f"define the {what} first"
    if re.search(r":\S", name):
        hint = "YAML needs a space after the colon"
    return Diagnostic("error", message, entry.place, hint)
