"""Writes a network for MaBoSS and PhysiBoSS, with its settings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from boolmodels.errors import TooLargeError
from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.export import (
    Export,
    changed,
    coding_note,
    lost_beyond_bn,
    lost_in_any_format,
    rate_parameters,
    remarks,
    safe_names,
)
from boolmodels.formats.common.plain_logic import plain_logic
from boolmodels.formats.common.spelling import KEYWORDS, Spelling, about_model, about_node, spell
from boolmodels.limits import MAX_EXPANSION, MAX_SHARES
from boolmodels.model.expressions import Var, variables
from boolmodels.model.levels import boolean_coding
from boolmodels.model.model import Model
from boolmodels.model.rates import ONE, Arithmetic, Number, Rate
from boolmodels.model.starts import Mixture, Share, Start, certain, even

_RESERVED = f"{KEYWORDS}|node|single_expression|pop_istate|custom_pop_output|schedule"
_NAME = re.compile(rf"(?!({_RESERVED})$)[a-z_]\w*", re.I | re.A)
_PARAMETER = re.compile(r"[a-z_]\w*", re.I | re.A)
_SIGNS = Spelling("!", " & ", " | ", ("0", "1"))
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2}
_TIGHTEST = 3
_LARGEST_WHOLE = 1 << 53
"""MaBoSS holds every number as a double."""
_DURATION = Fraction(50)
_TICKS = 100
_RUNS = 10_000
_MOST_SHOWN = 15
"""MaBoSS tabulates every combination of the nodes that it shows."""


def write_maboss(model: Model, alone: bool) -> Export:
    """A `.bnd` file that is `alone` has numbers in the place of its parameters."""
    writer = _Writer(model, alone)
    settings = None if alone else "\n".join(writer.settings()) + "\n"
    return Export("\n".join(writer.network()), changed(writer.names), writer.notes(), settings)


class _Writer:
    def __init__(self, model: Model, alone: bool) -> None:
        self._model, self._alone = model, alone
        self._coded, self._bits = boolean_coding(model, settling=True)
        self.names = safe_names(self._coded.rules, _NAME.fullmatch)
        self._values = {} if alone else rate_parameters(model)
        self._parameters = safe_names(self._values, _PARAMETER.fullmatch)

    def network(self) -> Iterator[str]:
        coded = self._coded
        yield from about_model(coded, "//")
        for node, rule in coded.rules.items():
            yield from about_node(coded, node, self.names[node], "//")
            yield f"Node {self.names[node]} {{"
            yield f"  logic = {spell(plain_logic(node, rule), self.names, _SIGNS)};"
            up, down = (self._rate(node, rate) for rate in coded.rates.get(node, (ONE, ONE)))
            yield f"  rate_up = @logic ? {up} : 0;"
            yield f"  rate_down = @logic ? 0 : {down};"
            yield "}\n"

    def _rate(self, node: str, root: Rate) -> str:
        """Each part waits with the binding below which it needs brackets."""
        text = []
        pending: list[tuple[Rate, int] | str] = [(root, 1)]
        while pending:
            if isinstance(part := pending.pop(), str):
                text.append(part)
                continue
            if len(text) > MAX_EXPANSION:
                raise TooLargeError(f"a rate of `{node}` is too long to be written out")
            pieces, binding = self._pieces(node, part[0])
            pending += reversed(pieces if binding >= part[1] else ["(", *pieces, ")"])
        return "".join(text)

    def _pieces(self, node: str, rate: Rate) -> tuple[list[tuple[Rate, int] | str], int]:
        if isinstance(rate, Number):
            if rate.parameter in self._parameters:
                return [f"${self._parameters[rate.parameter]}"], _TIGHTEST
            text = _number(rate.value)
            return [text], 0 if rate.value < 0 else _BINDING["/"] if "/" in text else _TIGHTEST
        if isinstance(rate, Arithmetic):
            own = _BINDING[rate.operator]
            return [(rate.left, own), f" {rate.operator} ", (rate.right, own + 1)], own
        condition = plain_logic(node, rate.condition)
        test = spell(condition, self.names, _SIGNS)
        test = f"({test})" if len(condition.operands) > 1 else test
        return [f"{test} ? ", (rate.then, 1), " : ", (rate.otherwise, 1)], 0

    def settings(self) -> Iterator[str]:
        for name, value in self._values.items():
            comment = " ".join(remarks(self._model.comments.get(name, "")))
            yield f"${self._parameters[name]} = {_number(value)};" + (comment and f"  // {comment}")
        if self._values:
            yield ""
        yield from map(self._istate, self._draws())
        yield ""
        if shown := self._shown():
            yield from (
                f"{name}.is_internal = {int(n not in shown)};" for n, name in self.names.items()
            )
            yield ""
        duration = self._model.duration or _DURATION
        yield f"max_time = {_number(duration)};"
        yield f"time_tick = {_number(duration / _TICKS)};"
        yield f"sample_count = {_RUNS};"
        yield "discrete_time = 0;"
        yield "use_physrandgen = 0;"
        yield "seed_pseudorandom = 1;"
        yield "thread_count = 1;"

    def _draws(self) -> Iterator[Mixture]:
        """Every node is named, since one that is not would start at random."""
        model = self._model
        start = model.start or Start(others_random=True)
        tied = {node for shares in start.mixtures for node in shares[0].chances}
        for node in (node for node in model.rules if node not in tied):
            highest = model.highest(node)
            other = even(highest) if start.others_random else certain(0, highest)
            yield (Share(Fraction(1), {node: start.chances.get(node, other)}),)
        yield from start.mixtures

    def _istate(self, shares: Mixture) -> str:
        nodes = list(shares[0].chances)
        names = [self.names[bit] for node in nodes for bit in self._own(node)]
        weights: dict[tuple[int, ...], Fraction] = {}
        for weight, named in shares:
            options = [[(at, p) for at, p in enumerate(named[node]) if p] for node in nodes]
            if len(weights) + prod(map(len, options)) > MAX_SHARES:
                raise TooLargeError(
                    f"MaBoSS lists each state of {listed(nodes)}, which the start ties together, "
                    f"and they are more than the limit of {MAX_SHARES:,}"
                )
            for chosen in product(*options):
                levels = zip(nodes, (level for level, _ in chosen), strict=True)
                state = tuple(int(at < lv) for n, lv in levels for at in range(len(self._own(n))))
                weights[state] = weights.get(state, 0) + weight * prod(p for _, p in chosen)
        if len(weights) == 1:
            return "\n".join(f"{n}.istate = {on};" for n, on in zip(names, *weights, strict=True))
        states = (f"{_weight(w)} [{', '.join(map(str, state))}]" for state, w in weights.items())
        return f"[{', '.join(names)}].istate = {', '.join(states)};"

    def _own(self, node: str) -> Sequence[str]:
        return self._bits.get(node, (node,))

    def _shown(self) -> set[str]:
        outputs = self._model.outputs.values()
        return {bit for output in outputs for n in variables(output) for bit in self._own(n)}

    def notes(self) -> list[str]:
        model, notes = self._model, list[str]()
        if self._bits:
            valid = "weights will differ" if self._alone else "each starts at one of its levels"
            notes.append(coding_note(self._bits, valid))
        if model.update != "asynchronous":
            notes.append("MaBoSS updates asynchronously: compare it with --update async")
        notes += lost_beyond_bn(model)
        if starts := [name for name, start in model.starts.items() if start != model.start]:
            notes.append(f"named starts are lost, as a .cfg file holds one: {listed(starts)}")
        notes += _lost_without_settings(model) if self._alone else self._notes_on_outputs()
        if renamed := changed(self._parameters):
            notes.append(f"parameters are renamed: {listed(map(' -> '.join, renamed.items()))}")
        return notes + lost_in_any_format(model, self._values)

    def _notes_on_outputs(self) -> list[str]:
        outputs: Mapping[str, object] = self._model.outputs
        if formulas := [n for n, e in outputs.items() if not (isinstance(e, Var) and e.name == n)]:
            return [f"of outputs that are expressions, MaBoSS shows the nodes: {listed(formulas)}"]
        if not outputs and len(self.names) > _MOST_SHOWN:
            return ["MaBoSS will show all nodes, which is slow: declare outputs to hide the others"]
        return []


def _lost_without_settings(model: Model) -> list[str]:
    parts = {
        "start": model.start,
        "outputs": model.outputs,
        "length of a time course": model.duration,
    }
    lost = ", the ".join(name for name, part in parts.items() if part)
    return [f"only a .cfg file holds the {lost}: convert to a .bnd file to get one"] if lost else []


def _number(value: Fraction) -> str:
    """Exact where MaBoSS's numbers allow it."""
    if max(abs(value.numerator), value.denominator) > _LARGEST_WHOLE:
        return repr(float(value))
    if value.denominator > 1 and Fraction(decimal := repr(float(value))) == value:
        return decimal
    return str(value)


def _weight(value: Fraction) -> str:
    """MaBoSS takes a quotient here only in brackets."""
    text = _number(value)
    return f"({text})" if "/" in text else text
