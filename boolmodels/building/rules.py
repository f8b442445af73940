"""Models from rules given as text, in the `.bn` language."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from boolmodels.building.arguments import by_name, highest_levels, require_nodes, text
from boolmodels.errors import OptionError
from boolmodels.language.definitions import node_value
from boolmodels.language.parameters import Overrides, exact_number
from boolmodels.language.reader import Resolution
from boolmodels.language.syntax import parse
from boolmodels.language.tokens import scan, spell, spell_number
from boolmodels.language.values import Value
from boolmodels.model.diagnostics import Diagnostic, ModelError
from boolmodels.model.expressions import Let, walk
from boolmodels.model.model import Model
from boolmodels.model.rates import conditions
from boolmodels.model.starts import Chances, Share, Start, even
from boolmodels.model.validation import validate

_EXAMPLE = '{"A": "not B", "B": "A"}'


def from_rules(
    rules: Mapping[str, str | int],
    *,
    levels: Mapping[str, int] | None = None,
    parameters: Overrides | None = None,
    name: str = "model",
) -> Model:
    """Build a model from the text of each node's rule.

    Args:
        rules: For each node, in order, what follows the `=` in a `.bn` file, or a constant. An
            input is its own rule: `"A": "A"`. A key is any text, but within a rule an odd name
            needs its quotes: `'not "IL-2"'`.
        levels: The highest level of each node that has more than two.
        parameters: Numbers that the rules may use by name. A float is taken as it is spelled.
        name: The title in reports.

    Returns:
        The model.

    Raises:
        ModelError: The rules have mistakes. It lists them all.
        OptionError: An argument is of the wrong kind.

    Example:
        >>> model = boolmodels.from_rules({"A": "not B", "B": "A"})
        >>> [attractor.length for attractor in boolmodels.analyze(model).attractors]
        [4]
        >>> rules = {"S": "S", "X": "2 if S + X > K else 0"}
        >>> boolmodels.from_rules(rules, levels={"X": 2}, parameters={"K": 1.5}).inputs
        ('S',)
    """
    texts = by_name(rules, "rules", _EXAMPLE)
    require_nodes(texts)
    given = {} if parameters is None else by_name(parameters, "parameters", '{"K": 1.5}')
    numbers = {key: exact_number(value, f"the parameter `{key}`") for key, value in given.items()}
    for key in numbers:
        if key in texts:
            raise OptionError(f"`{key}` is both a node and a parameter")
    model = _read(texts, highest_levels(levels, texts), numbers)
    return replace(model, name=text(name, "name"), parameters=numbers)


def edit(
    model: Model, rules: Mapping[str, str | int], *, levels: Mapping[str, int] | None = None
) -> Model:
    """Make a new model, with some rules replaced or added. The given one stays as it is.

    Named states, starts, mutants, rates, outputs, the update scheme and metadata are kept, but for
    `expect:`, which describes the model before the change. A start that does not name a new node
    treats it as it treats all others.

    Args:
        model: The model to start from.
        rules: As in `from_rules`. A node keeps its place, and a new one goes to the end. The rules
            may use the model's parameters, its outputs, and the logic that it names with `let`.
        levels: The highest level of nodes in `rules`. By default a node keeps its levels, and a
            new one is Boolean. The other rules keep their meaning.

    Returns:
        The new model.

    Raises:
        ModelError: The rules have mistakes. It lists them all.
        OptionError: An argument is of the wrong kind, or a level that is still in use is removed.

    Example:
        >>> yeast = boolmodels.load("yeast.bn")
        >>> mutant = boolmodels.edit(yeast, {"Cdc20": 0, "Mitosis": "Clb12 and not Sic1"})
        >>> len(yeast.nodes), len(mutant.nodes)
        (11, 12)
    """
    validate(model)
    texts = by_name(rules, "rules", _EXAMPLE)
    highest = {**model.levels, **highest_levels(levels, texts)}
    if not texts:
        return replace(model, rules=dict(model.rules))
    tests = (test for pair in model.rates.values() for rate in pair for test in conditions(rate))
    parts = (p for x in (*model.rules.values(), *model.outputs.values(), *tests) for p in walk(x))
    known: dict[str, Value] = {part.name: part for part in parts if isinstance(part, Let)}
    known |= {key: Let(key, expr) for key, expr in model.outputs.items()}
    known |= model.parameters
    for key in texts:
        if key in known and key not in model.rules:
            kind = "a parameter" if key in model.parameters else "a named expression"
            raise OptionError(f"cannot give `{key}` a rule: it is {kind}, not a node")
    known |= {node: node_value(node, model.highest(node)) for node in model.rules}
    new = _read(texts, highest, known)
    edited = replace(
        model,
        rules={**model.rules, **new.rules},
        levels={node: top for node, top in highest.items() if top > 1},
        metadata={key: value for key, value in model.metadata.items() if key != "expect"},
        comments={n: c for n, c in model.comments.items() if n not in texts} | dict(new.comments),
        places={node: place for node, place in model.places.items() if node not in texts},
        diagnostics=new.diagnostics,
        starts={name: _with_levels(start, highest) for name, start in model.starts.items()},
        start=model.start and _with_levels(model.start, highest),
    )
    validate(edited)
    return edited


def _with_levels(start: Start, highest: Mapping[str, int]) -> Start:
    """A random node stays random. A level that is gone and had a chance is left for `validate`."""

    def resized(node: str, own: Chances) -> Chances:
        top = highest.get(node, 1)
        if len(set(own)) == 1:
            return even(top)
        return own if any(own[top + 1 :]) else (*own, *(Fraction(0),) * top)[: top + 1]

    def changed(named: Mapping[str, Chances]) -> dict[str, Chances]:
        return {node: resized(node, own) for node, own in named.items()}

    mixtures = (tuple(Share(w, changed(named)) for w, named in shares) for shares in start.mixtures)
    return replace(start, chances=changed(start.chances), mixtures=tuple(mixtures))


def _read(
    texts: Mapping[str, object], levels: Mapping[str, int], known: Mapping[str, Value]
) -> Model:
    """The rules become a file of one line each, which mistakes then show."""
    lines = (
        f"{spell(node)}{f': 0..{levels[node]}' if node in levels else ''} = {_one_line(node, rule)}"
        for node, rule in texts.items()
    )
    try:
        resolution = Resolution(parse("\n".join(lines), "<rules>"), {}, known)
        resolution.run()
        return resolution.model()
    except ModelError as error:
        raise ModelError(map(_for_python, error.diagnostics)) from None


def _one_line(node: str, rule: object) -> str:
    if not isinstance(rule, str):
        try:
            return spell_number(exact_number(rule, ""))
        except OptionError:
            found = type(rule).__name__
            message = (
                f'the rule of `{node}` must be a text such as "B or C", or a level, not a {found}'
            )
            raise OptionError(message) from None
    code, comments = [], []
    for line in re.split(r"[\r\n]+", rule):
        tokens = scan(line, 1)
        comment = tokens[-1] if tokens and tokens[-1].type == "COMMENT" else ""
        code.append(line.removesuffix(comment).strip())
        comments.append(comment)
    return " ".join(part for part in (*code, *comments) if part)


def _for_python(found: Diagnostic) -> Diagnostic:
    """Advice on what to write in a file becomes advice on what to pass."""
    hint = re.sub(r", or declare it with `input (.*)`", r"; that of an input is `\1`", found.hint)
    hint = re.sub(r"define it with `param .*", "pass it in `parameters`", hint)
    if re.search(r": 0\.\.\d", hint):
        hint += "; here, levels are passed as `levels={name: highest}`"
    return replace(found, hint=hint)
