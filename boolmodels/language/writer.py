"""Writes any Model as a `.bn` file, in the layout that `fmt` gives."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

from boolmodels.language.layout import LINE_WIDTH
from boolmodels.language.printer import RATES
from boolmodels.language.printer import Printer as Printer
from boolmodels.language.start_forms import StartForms, braced
from boolmodels.language.tokens import spell, spell_long_number
from boolmodels.language.yaml_text import write_front_matter
from boolmodels.model.model import Model, spell_clamp


def write_bn(model: Model) -> str:
    printer = Printer(model)
    lines = [*_commented(model.description), ""] if model.description.strip() else []
    if model.update:
        lines += [f"update {model.update}", ""]
    for node in model.rules:
        lines += _definition(model, printer, node)
    if model.outputs:
        lines.append("")
    for are_nodes, names in groupby(model.outputs, model.rules.__contains__):
        if are_nodes:
            lines.append("output " + ", ".join(map(spell, names)))
        else:
            lines += [line for name in names for line in _definition(model, printer, name)]
    if model.states:
        lines.append("")
    for name in model.states:
        members = ", ".join(
            printer.spell(node) + (f"={level}" if level > 1 or node in model.levels else "")
            for node, level in model.state(name).items()
        )
        lines.append(f"state {spell(name)} = {{{members}}}")
    if model.starts or model.start or model.mutants or model.rates or model.duration:
        for block in (_starts(model), _mutants(model), *_rates(model, printer), _until(model)):
            lines += ["", *block] if block else []

    metadata = dict(model.metadata)
    if "name" not in metadata and model.name and not model.name.startswith("<"):
        metadata = {"name": model.name, **metadata}
    elif "name" in metadata and str(metadata["name"]).strip() != model.name:
        metadata["name"] = model.name
    return write_front_matter(metadata) + "\n".join(lines) + "\n"


def _starts(model: Model) -> list[str]:
    starts = {}
    for name, start in model.starts.items():
        while name in model.states or name in starts:  # other formats keep the two apart
            name += " start"
        starts[name] = start
    forms = StartForms(replace(model, starts=starts))
    lines = []
    for name, start in starts.items():
        lines += _remarked(model, name, forms.named(name, start))
    return lines + (forms.own(model.start) if model.start else [])


def _mutants(model: Model) -> list[str]:
    lines = []
    for name, clamps in model.mutants.items():
        items = [f"{spell(node)}={spell_clamp(at)}" for node, at in clamps.items()]
        lines += _remarked(model, name, braced(f"mutant {spell(name)} = ", items))
    return lines


def _rates(model: Model, printer: Printer) -> tuple[list[str], list[str]]:
    """The parameters that rates use, and the rates."""
    parameters = []
    order = {name: at for at, name in enumerate(model.parameters)}
    named = printer.rate_forms.parameters
    for given, value in sorted(named, key=lambda key: order.get(key[0], len(order))):
        line = f"param {named[given, value]} = {spell_long_number(value)}"
        parameters += _remarked(model, given, [line])
    statements = (printer.rates(node) for node in model.rules if node in model.rates)
    return parameters, [*printer.lets_before(RATES), *statements]


def _until(model: Model) -> list[str]:
    return [f"until {spell_long_number(model.duration)}"] if model.duration else []


def _remarked(model: Model, name: str, lines: list[str]) -> list[str]:
    """With the comment on that name, unless it is that of a node or an output."""
    is_theirs = name in model.rules or name in model.outputs
    return _with_comment(lines, "" if is_theirs else model.comments.get(name, ""))


def _with_comment(lines: list[str], text: str) -> list[str]:
    comment = _commented(text)
    if len(comment) == len(lines) == 1 and len(lines[0]) + 2 + len(comment[0]) <= LINE_WIDTH:
        return [f"{lines[0]}  {comment[0]}"]
    return [*comment, *lines]


def _definition(model: Model, printer: Printer, name: str) -> list[str]:
    lines = [printer.statement(name)]
    if len(lines[0]) > LINE_WIDTH and name in model.levels:
        first, *others = printer.cases(name)
        if others:
            cases = [f"    {first}", *(f"    else {case}" for case in others)]
            lines = [f"{printer.head(name)} = (", *cases, ")"]
    return [*printer.lets_before(name), *_with_comment(lines, model.comments.get(name, ""))]


def _commented(text: str) -> list[str]:
    return [f"# {line}".rstrip() for line in text.strip("\n").splitlines()] if text.strip() else []
