"""Turns a model's rules into lookup tables, with fixed nodes folded in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from boolmodels.compiler.circuit import Circuit
from boolmodels.compiler.network import Network, Table
from boolmodels.errors import OptionError, did_you_mean
from boolmodels.model.algebra import interpret
from boolmodels.model.expressions import Expr, variables
from boolmodels.model.model import Model
from boolmodels.model.truth_tables import MAX_TABULATED, plain_lookup, tabulate

InputMode = Literal["free", "on", "off"]


def compile_model(
    model: Model, fix: Mapping[str, int] | None = None, inputs: InputMode = "free"
) -> Network:
    """The network of a model. `fix` clamps nodes, and wins over `inputs` where both apply."""
    fixed = _fixed_nodes(model, fix or {}, inputs)
    nodes = tuple(node for node in model.rules if node not in fixed)
    index = {node: position for position, node in enumerate(nodes)}
    circuit = Circuit(len(nodes))
    rules = tuple(_compile_rule(model.rules[node], index, fixed, circuit) for node in nodes)
    return Network(
        nodes=nodes,
        rules=rules,
        wires=circuit.wires,
        name=model.name,
        inputs=tuple(node for node in model.inputs if node in index),
        fixed=fixed,
        states={
            name: sum(1 << index[node] for node in active if node in index)
            for name, active in model.states.items()
            if all((node in active) == value for node, value in fixed.items())
        },
    )


def _fixed_nodes(model: Model, fix: Mapping[str, int], inputs: InputMode) -> dict[str, bool]:
    if inputs not in ("free", "on", "off"):
        raise OptionError(f"inputs must be free, on or off, not {inputs!r}")
    values = {} if inputs == "free" else dict.fromkeys(model.inputs, inputs == "on")
    for node, value in fix.items():
        if node not in model.rules:
            close = did_you_mean(node, model.rules)
            hint = f"; did you mean `{close}`?" if close else ""
            raise OptionError(f"cannot fix `{node}`: {model.name} has no such node{hint}")
        if value not in (0, 1):
            raise OptionError(f"`{node}` can be fixed to 0 or 1, not to {value!r}")
        values[node] = bool(value)
    return {node: values[node] for node in model.rules if node in values}


def _compile_rule(
    rule: Expr, index: Mapping[str, int], fixed: Mapping[str, bool], circuit: Circuit
) -> Table:
    if written := plain_lookup(rule):
        names, bits = written
        table = Table(tuple(index.get(name, -1) for name in names), bits)
        for position in reversed(range(len(names))):
            if names[position] in fixed:
                table = table.holding(position, fixed[names[position]])
        return table.essential()

    names = sorted((name for name in variables(rule) if name in index), key=index.__getitem__)
    if len(names) <= MAX_TABULATED:
        return Table(tuple(index[name] for name in names), tabulate(rule, names, fixed)).essential()

    def literal(name: str) -> int:
        if name in fixed:
            return circuit.algebra.true if fixed[name] else circuit.algebra.false
        return 2 * index[name]

    return circuit.table(interpret(rule, literal, circuit.algebra))
