"""Writes SBML-qual that libSBML validates and that BoolNet loads."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from html import escape
from typing import NamedTuple

from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.export import (
    Export,
    changed,
    heading,
    losses,
    remarks,
    safe_names,
)
from boolmodels.formats.common.plain_logic import plain_logic
from boolmodels.formats.common.sums import SumAtLeast
from boolmodels.model.connectives import all_of, any_of, negation
from boolmodels.model.expressions import (
    Cases,
    Const,
    Expr,
    Not,
    Threshold,
    Var,
    substitute,
    variables,
    walk,
)
from boolmodels.model.levels import obeying_rates
from boolmodels.model.model import Model
from boolmodels.model.signs import regulators

_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">"""
_COMPARTMENT = "cell_compartment"
_ID = re.compile(rf"(?!{_COMPARTMENT}$)[A-Za-z_][A-Za-z0-9_]*")
# BoolNet stumbles over these names. It turns a leading space into `_`; other readers drop it.
_TRIPS_BOOLNET = re.compile(r"\d.*|true|false|all|any|maj|(sum|time)(gt|lt|is)", re.I)
_SIGNS = {"activates": "positive", "inhibits": "negative", "both": "dual"}
_LONGEST_PLAIN_SUM = 50_000
_WIDEST_PLAIN_XOR = 32
"""BoolNet misreads MathML's xor, but it cannot tabulate a rule wider than this anyway."""
_LARGEST_INTEGER = 2**31 - 1


class _Terms(NamedTuple):
    """A rule as SBML-qual has it. Conditions exclude each other."""

    conditions: dict[int, Expr]
    default: int


def write_sbml(model: Model) -> Export:
    notes, model = losses(model, skip="name"), obeying_rates(model)
    ids = safe_names(model.rules, _ID.fullmatch)
    labels = safe_names(
        model.rules, lambda name: name.isprintable() and " ".join(name.split()) == name
    )
    # BoolNet wants at least one transition.
    inputs = set(model.inputs) if len(model.inputs) < len(model.rules) else set()
    rules = {node: _terms(model, node) for node in model.rules if node not in inputs}
    title = " ".join(remarks(model.name))
    lines = [
        _OPENING,
        "  <model>" if title.startswith("<") else f'  <model name="{escape(title)}">',
        *_indented(4, _notes(heading(model, skip="name"))),
        "    <listOfCompartments>",
        f'      <compartment id="{_COMPARTMENT}" size="1" units="litre" constant="true"/>',
        "    </listOfCompartments>",
        "    <qual:listOfQualitativeSpecies>",
    ]
    for node in model.rules:
        comment = model.comments.get(node, "")
        species = _species(ids[node], labels[node], model.highest(node), node in inputs, comment)
        lines += _indented(6, species)
    lines += ["    </qual:listOfQualitativeSpecies>", "    <qual:listOfTransitions>"]
    for node, terms in rules.items():
        lines += _indented(6, _transition(model, node, terms, ids))
    lines += ["    </qual:listOfTransitions>", "  </model>", "</sbml>", ""]

    if summed := [node for node, terms in rules.items() if _has_sums(terms)]:
        notes.append(f"wide sums use arithmetic, which many tools misread: {listed(summed)}")
    return Export("\n".join(lines), changed(labels), notes)


def _terms(model: Model, node: str) -> _Terms:
    """In the conditions, `X >= 2` is a `Var` called `2X`, and a Boolean `X` is `0X`."""
    rule = substitute(
        model.target(node), lambda name, level: Var(f"{level * (name in model.levels)}{name}")
    )
    if not isinstance(rule, Cases):
        rule = Cases((rule,), (1,), 0)
    conditions, default = {}, rule.otherwise
    for level in sorted({*rule.targets} - {rule.otherwise}):
        exactly: Expr = Const(False)
        for condition, target in zip(rule.terms[::-1], rule.targets[::-1], strict=True):
            join, term = (any_of, condition) if target == level else (all_of, negation(condition))
            exactly = join([term, exactly])
        plain = plain_logic(node, exactly, _arithmetic, _WIDEST_PLAIN_XOR)
        if not isinstance(plain, Const):
            conditions[level] = plain
        elif plain.value:
            default = level
    return _Terms(conditions, default)


def _has_sums(terms: _Terms) -> bool:
    return any(Threshold in map(type, walk(formula)) for formula in terms.conditions.values())


def _indented(width: int, lines: Iterable[str]) -> list[str]:
    return [" " * width + line for line in lines]


def _notes(lines: Iterable[str]) -> list[str]:
    paragraphs = [f"    <p>{escape(line, quote=False)}</p>" for line in lines if line]
    opening = ["<notes>", '  <body xmlns="http://www.w3.org/1999/xhtml">']
    return [*opening, *paragraphs, "  </body>", "</notes>"] if paragraphs else []


def _species(identifier: str, label: str, highest: int, is_input: bool, comment: str) -> list[str]:
    name = f" {label}" if _TRIPS_BOOLNET.fullmatch(label) else label
    tag = (
        f'<qual:qualitativeSpecies qual:id="{identifier}" qual:name="{escape(name)}" '
        f'qual:compartment="{_COMPARTMENT}" qual:maxLevel="{highest}" '
        f'qual:constant="{str(is_input).lower()}"'
    )
    notes = _indented(2, _notes(remarks(comment)))
    return [f"{tag}>", *notes, "</qual:qualitativeSpecies>"] if notes else [f"{tag}/>"]


def _transition(model: Model, node: str, terms: _Terms, ids: dict[str, str]) -> Iterator[str]:
    yield "<qual:transition>"
    named = (name[1:] for formula in terms.conditions.values() for name in variables(formula))
    if sources := dict.fromkeys(named):
        signs = regulators(model.target(node))
        yield "  <qual:listOfInputs>"
        for regulator in sources:
            yield (
                f'    <qual:input qual:qualitativeSpecies="{ids[regulator]}" '
                f'qual:sign="{_SIGNS.get(signs.get(regulator, ""), "unknown")}" '
                'qual:transitionEffect="none"/>'
            )
        yield "  </qual:listOfInputs>"
    yield "  <qual:listOfOutputs>"
    effect = 'qual:transitionEffect="assignmentLevel"'
    yield f'    <qual:output qual:qualitativeSpecies="{ids[node]}" {effect}/>'
    yield "  </qual:listOfOutputs>"
    yield "  <qual:listOfFunctionTerms>"
    yield f'    <qual:defaultTerm qual:resultLevel="{terms.default}"/>'
    for level, formula in terms.conditions.items():
        yield f'    <qual:functionTerm qual:resultLevel="{level}">'
        yield '      <math xmlns="http://www.w3.org/1998/Math/MathML">'
        yield f"        {_mathml(formula, ids)}"
        yield "      </math>"
        yield "    </qual:functionTerm>"
    yield "  </qual:listOfFunctionTerms>"
    yield "</qual:transition>"


def _arithmetic(condition: SumAtLeast, plain_length: int) -> Expr | None:
    """A last resort: BoolNet reads `plus` as OR, and other tools refuse it."""
    if plain_length <= _LONGEST_PLAIN_SUM or not condition.counts_nodes:
        return None
    has_levels = any(variables(term)[0][0] != "0" for term in condition.terms)
    if has_levels or sum(condition.weights) > _LARGEST_INTEGER:
        return None
    weights = tuple(map(Fraction, condition.weights))
    return Threshold(tuple(condition.terms), weights, ">=", Fraction(condition.bound))


def _mathml(formula: Expr, ids: dict[str, str]) -> str:
    text = []
    pending: list[tuple[Expr | str, type | None]] = [(formula, None)]
    while pending:
        part, outer = pending.pop()
        bare = part.operand if isinstance(part, Not) else part
        if isinstance(part, str):
            text.append(part)
        elif isinstance(bare, Var):
            level, is_on = int(bare.name[0]), bare is part
            relation = "eq" if not level else "geq" if is_on else "lt"
            species = f"<ci>{ids[bare.name[1:]]}</ci>"
            text.append(f"<apply><{relation}/>{species}{_integer(level or is_on)}</apply>")
        elif isinstance(part, Threshold):
            text.append(_sum(part, ids))
        else:
            if type(part) is not outer:  # XML parsers allow little depth, so chains are flat
                text.append(f"<apply><{type(part).__name__.lower()}/>")
                pending.append(("</apply>", None))
            pending += ((term, type(part)) for term in reversed(part.operands))
    return "".join(text)


def _sum(condition: Threshold, ids: dict[str, str]) -> str:
    bound, products = condition.bound, []
    for weight, term in zip(condition.weights, condition.terms, strict=True):
        if isinstance(term, Not):
            bound, weight = bound - weight, -weight
        products.append(
            f"<apply><times/>{_integer(weight)}<ci>{ids[variables(term)[0][1:]]}</ci></apply>"
        )
    return f"<apply><geq/><apply><plus/>{''.join(products)}</apply>{_integer(bound)}</apply>"


def _integer(value: Fraction | int) -> str:
    return f'<cn type="integer">{int(value)}</cn>'
