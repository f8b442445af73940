"""Turns a model's rules into lookup tables, with fixed nodes folded in."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Literal, get_args

from boolmodels.arguments import require_choice
from boolmodels.compiler.circuit import Circuit
from boolmodels.compiler.network import Network, Output, RateTable, Table
from boolmodels.errors import OptionError, suggestion
from boolmodels.model.algebra import interpret
from boolmodels.model.expressions import Const, Expr, Not, Var, variables
from boolmodels.model.levels import boolean_coding, obeying_rates
from boolmodels.model.model import Clamp, Model, Update
from boolmodels.model.names import node_list
from boolmodels.model.rates import Rate, values
from boolmodels.model.starts import Chances, Share, Start, even, mixture
from boolmodels.model.truth_tables import MAX_TABULATED, plain_lookup, tabulate
from boolmodels.model.validation import validate

InputMode = Literal["free", "held", "on", "off"]
Scheme = Literal["synchronous", "asynchronous", "sync", "async"]

MOST_GUESSED_OUTPUTS = 8


def compile_model(
    model: Model,
    fix: Mapping[str, Clamp] | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    start: Start | None = None,
) -> Network:
    """The network of a model. `fix` clamps nodes, and wins over `inputs` where both apply.

    `update`, `outputs` and `start` win over the model's own. Without any, outputs are guessed.
    """
    named = validate(model)
    fixed, ranges = _clamps(model, {} if fix is None else fix, inputs)
    chosen = _outputs(model, outputs, named)
    coded, bits = boolean_coding(obeying_rates(model))
    if bits or model.rates:
        named = {node: variables(rule) for node, rule in coded.rules.items()}
    fixed_bits = {
        bit: level > at
        for node, level in fixed.items()
        for at, bit in enumerate(bits.get(node, (node,)))
    }
    for node, (low, high) in ranges.items():
        fixed_bits |= {bit: at < low for at, bit in enumerate(bits[node]) if not low <= at < high}
    nodes = tuple(node for node in coded.rules if node not in fixed_bits)
    index = {node: position for position, node in enumerate(nodes)}
    circuit = Circuit(len(nodes))

    def table(expr: Expr, names: Iterable[str]) -> Table:
        return _compile_rule(expr, names, index, fixed_bits, circuit)

    def output(name: str) -> Output:
        if name in model.rules:
            return Output(name, tuple(table(Var(b), [b]) for b in bits.get(name, (name,))))
        return Output(name, (table(coded.outputs[name], variables(coded.outputs[name])),))

    rules = tuple(table(coded.rules[node], named[node]) for node in nodes)
    scheme = update_scheme(model.update if update is None else update)
    rates = {
        index[node]: (_rate_table(up, table), _rate_table(down, table))
        for node, (up, down) in coded.rates.items()
        if node in index and scheme == "asynchronous"
    }
    start = model.start if start is None else start
    return Network(
        nodes=nodes,
        rules=rules,
        outputs=tuple(map(output, chosen)),
        outputs_guessed=bool(chosen) and outputs is None and not model.outputs,
        wires=circuit.wires,
        name=model.name,
        inputs=tuple(node for node in model.inputs if node not in fixed),
        fixed=fixed,
        states={
            name: sum(1 << index[node] for node in active if node in index)
            for name, active in coded.states.items()
            if all((node in active) == value for node, value in fixed_bits.items())
        },
        levels={
            node: range(own[0], own[-1] + 1)
            for node in bits
            if (own := [index[bit] for bit in bits[node] if bit in index])
        },
        update=scheme,
        held=inputs == "held",
        parameters=model.parameters,
        ranges=ranges,
        start=start and _within(start, ranges).without(fixed),
        start_names=(*model.starts, *model.states),
        rates={node: own for node, own in rates.items() if own != (RateTable(), RateTable())},
    )


def _rate_table(rate: Rate, table: Callable[[Expr, Iterable[str]], Table]) -> RateTable:
    """Where a rate is 0 the rule asks for no change, so any value may stand there."""
    cases = [
        (condition, float(min(value, Fraction(sys.float_info.max))) or sys.float_info.min)
        for value, when in values(rate).items()
        if value and value > 0 and (condition := table(when, variables(when))) != ((), 0)
    ]
    if not cases:
        return RateTable()
    return RateTable(tuple(when for when, _ in cases[:-1]), tuple(value for _, value in cases))


def _within(start: Start, ranges: Mapping[str, tuple[int, int]]) -> Start:
    """A level outside a range becomes the nearest one within it. Random stays even."""

    def clipped(named: Mapping[str, Chances]) -> dict[str, Chances]:
        chances = dict(named)
        for node in ranges.keys() & named.keys():
            (low, high), own = ranges[node], named[node]
            ends = sum(own[: low + 1], Fraction(0)), sum(own[high:], Fraction(0))
            is_even = len(set(own)) == 1
            chances[node] = (
                even(high - low) if is_even else (ends[0], *own[low + 1 : high], ends[1])
            )
        return chances

    result = replace(start, chances=clipped(start.chances), mixtures=())
    for shares in start.mixtures:
        result = result.then(mixture([Share(weight, clipped(named)) for weight, named in shares]))
    return result


def update_scheme(given: Scheme | None) -> Update:
    """The full name of a scheme, which is synchronous unless it is given."""
    if given is not None:
        require_choice("update", given, get_args(Scheme))
    return "asynchronous" if given in ("asynchronous", "async") else "synchronous"


def _outputs(
    model: Model, given: str | Iterable[str] | None, named: Mapping[str, list[str]]
) -> list[str]:
    if given is not None:
        return node_list(given, model, "report on", model.outputs)
    if model.outputs:
        return list(model.outputs)
    read = {name for node, names in named.items() for name in names if name != node}
    read.update(model.inputs)  # an input that nothing reads is no result
    unread = [node for node in model.rules if node not in read]
    return unread if len(unread) <= MOST_GUESSED_OUTPUTS else []


def _clamps(
    model: Model, fix: Mapping[str, Clamp], inputs: InputMode
) -> tuple[dict[str, int], dict[str, tuple[int, int]]]:
    """The nodes at one level, and those within a range. `on` is the highest level of an input."""
    require_choice("inputs", inputs, get_args(InputMode))
    if not isinstance(fix, Mapping):
        raise OptionError(f"fix must map nodes to levels, as in {{'A': 0}}, not {fix!r}")
    clamped = model.inputs if inputs in ("on", "off") else ()
    ends = {node: (model.highest(node) * (inputs == "on"),) * 2 for node in clamped}
    for node, value in fix.items():
        if node not in model.rules:
            hint = suggestion(node, model.rules)
            raise OptionError(f"cannot fix `{node}`: {model.name} has no such node{hint}")
        highest = model.highest(node)
        low, high = value if isinstance(value, tuple) and len(value) == 2 else (value, value)
        known = all(
            not getattr(end, "ndim", 0) and end in range(highest + 1) for end in (low, high)
        )
        if not known or low > high:
            levels = "0 or 1" if highest == 1 else f"a level from 0 to {highest}"
            shown = repr(value) if low is value else f"{low}..{high}"
            raise OptionError(f"`{node}` can be fixed to {levels}, not to {shown}")
        ends[node] = int(low), int(high)
    fixed, ranges = {}, {}
    for node in filter(ends.__contains__, model.rules):
        low, high = ends[node]
        if low == high:
            fixed[node] = low if node in model.levels else bool(low)
        elif high - low < model.highest(node):
            ranges[node] = low, high
    return fixed, ranges


def _compile_rule(
    rule: Expr,
    named: Iterable[str],
    index: Mapping[str, int],
    fixed: Mapping[str, bool],
    circuit: Circuit,
) -> Table:
    # Most rules of a sparse network are constants or copies, and need no general evaluation.
    if isinstance(rule, Const):
        return Table((), int(rule.value))
    read = rule.operands[0] if isinstance(rule, Not) else rule
    if isinstance(read, Var) and read.name in index:
        return Table((index[read.name],), 0b10 if read is rule else 0b01)
    if written := plain_lookup(rule):
        names, bits = written
        table = Table(tuple(index.get(name, -1) for name in names), bits)
        for position in reversed(range(len(names))):
            if names[position] in fixed:
                table = table.holding(position, fixed[names[position]])
        return table.essential()

    names = sorted((name for name in named if name in index), key=index.__getitem__)
    if len(names) <= MAX_TABULATED:
        return Table(tuple(index[name] for name in names), tabulate(rule, names, fixed)).essential()

    def literal(name: str) -> int:
        if name in fixed:
            return circuit.algebra.true if fixed[name] else circuit.algebra.false
        return 2 * index[name]

    return circuit.table(interpret(rule, literal, circuit.algebra))
