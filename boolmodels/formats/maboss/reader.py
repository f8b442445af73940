"""Reads a MaBoSS network with its settings.

In MaBoSS the rates decide: a node rises wherever `rate_up` is not zero, and falls wherever
`rate_down` is not. `logic` counts only where they use it, or are missing. The rule here says when
a node changes, and its rates how fast.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from pathlib import PurePath
from typing import Literal, cast

from lark import Token

from boolmodels.errors import OptionError, suggestion
from boolmodels.formats.common.covers import formula_of
from boolmodels.formats.common.draft import Draft, listed
from boolmodels.formats.common.plain_logic import length
from boolmodels.formats.companions import FileText
from boolmodels.formats.maboss.evaluation import (
    CONSTANTS,
    Amount,
    FormulaError,
    amount,
    either,
    evaluate,
    number,
    truth,
)
from boolmodels.formats.maboss.settings import Configuration
from boolmodels.formats.maboss.syntax import Node, Term, Text
from boolmodels.language.parameters import check_known, exact_number
from boolmodels.model.connectives import negation
from boolmodels.model.diagnostics import Place
from boolmodels.model.expressions import FALSE, TRUE, Expr, Var, variables, walk
from boolmodels.model.logic import counterexample
from boolmodels.model.model import Model, Parameters
from boolmodels.model.rate_faults import rate_faults
from boolmodels.model.rates import ONE, Rate, Rates, values
from boolmodels.model.truth_tables import tabulate

_RATES = ("rate_up", "rate_down")
_TESTS = ("conjunction", "disjunction", "parity", "negation", "comparison")
_WIDEST_SHORTENED = 10
"""Nodes in a rule that is made from rates, and then shortened through its truth table."""

_MOST_FILES = 20

_Formulas = dict[str, Term]
"""Those attributes of a node that decide how it moves, each after those that it reads."""


def read_maboss(
    text: str,
    file: str,
    parameters: Parameters,
    configs: Sequence[FileText],
    unread: Sequence[str] = (),
) -> Model:
    """`unread` names the `.cfg` files that lie beside a network that is read without any."""
    return _Reader(Text(text, file), parameters).read(configs, unread)


class _Reader:
    def __init__(self, text: Text, parameters: Parameters) -> None:
        self._text, self._draft = text, Draft(text.file)
        self._nodes = self._parse()
        self._given = {
            str(name).removeprefix("$"): Fraction(exact_number(value, f"the parameter `{name}`"))
            for name, value in parameters.items()
        }
        names = dict.fromkeys(str(node.name) for node in self._nodes)
        self._draft.declared.update(names)
        self._places: dict[str, Place] = {}
        """Where each parameter is first read."""
        self._formulas = [self._deciding(node) for node in self._nodes]
        self._settings = Configuration(self._draft, {**names, **self._draft.mentions}, self._given)
        self._assumed: dict[str, Literal[0, 1, "input"]] = {}
        self._unknown_nodes: list[str] = []
        self._rates: dict[str, Rates] = {}

    def read(self, configs: Sequence[FileText], unread: Sequence[str]) -> Model:
        draft, settings = self._draft, self._settings
        for config in configs:
            settings.read(Text(*config))
        settings.finish()
        draft.stop_on_errors()
        check_known(
            self._given, dict.fromkeys([*self._places, *sorted(settings.named)]), draft.file
        )
        self._assume_parameters()
        for node, formulas, comment in zip(
            self._nodes, self._formulas, self._comments(), strict=True
        ):
            self._define(node, formulas, comment)
        self._warn_of_assumptions(bool(configs), unread)
        model = draft.finish()
        numbers = {name: int(v) if v.denominator == 1 else v for name, v in settings.values.items()}
        model = replace(model, rates=self._rates, parameters=numbers)
        self._check_rates(model)
        if not configs:
            return model
        comments = {k: text for k, text in settings.comments.items() if k not in model.rules}
        return replace(
            model,
            update="asynchronous",
            start=settings.start(model.rules, ",".join(PurePath(c.file).name for c in configs)),
            outputs={node: Var(node) for node in settings.outputs()},
            duration=settings.duration,
            comments={**model.comments, **comments},
            loose_comments=settings.loose_comments,
        )

    def _check_rates(self, model: Model) -> None:
        keys = {
            (str(node.name), str(key)): key for node in self._nodes for key, _ in node.attributes
        }
        for node, direction, message, hint in rate_faults(model):
            key = keys.get((node, f"rate_{direction}"))
            message = message.replace("divides by zero", "divides by zero, or is no finite number")
            self._draft.error(message, self._text.place(key) if key else model.places[node], hint)
        self._draft.stop_on_errors()

    def _parse(self) -> list[Node]:
        statements = self._text.statements("network")
        if passed := next((s for s in statements if isinstance(s, Token)), None):
            message = "the division and death of cells are not followed: here a run is one cell"
            self._draft.note(message, self._text.place(passed))
        nodes = [statement for statement in statements if isinstance(statement, Node)]
        has_header = nodes and nodes[0].name == "targets" and nodes[0].end is None
        return nodes[1:] if has_header else nodes

    def _comments(self) -> list[str]:
        """By node. Those above the first node and below the last describe the model."""
        text, nodes = self._text.text, self._nodes
        starts = [node.name.start_pos or 0 for node in nodes]
        found: list[list[str]] = [[] for _ in range(len(nodes) + 1)]
        for position, lines in self._text.comments():
            at = bisect_right(starts, position) - 1
            is_below = at >= 0 and text.find("\n", nodes[at].end or starts[at], position) >= 0
            found[at + is_below] += lines
        self._draft.description = "\n".join(found[-1])
        for node, lines in zip(nodes, found, strict=False):
            texts = ((key, v) for key, v in node.attributes if isinstance(v, Token) and v != '""')
            lines[:0] = (v[1:-1] if k == "description" else f"{k}: {v[1:-1]}" for k, v in texts)
        return ["\n".join(lines) for lines in found[:-1]]

    def _deciding(self, node: Node) -> _Formulas:
        """Reports the names in them that stand for nothing."""
        draft, place = self._draft, self._text.place
        written: dict[str, Term | Token] = {}
        for key, value in node.attributes:
            if key in written:
                draft.warn(f"`{node.name}` has `{key}` twice; the last one counts", place(key))
            elif key.lower() in ("logic", *_RATES) and (
                key != key.lower() or isinstance(value, Token)
            ):
                message = f"this is not the `{key.lower()}` of `{node.name}`, as MaBoSS reads it"
                draft.warn(message, place(key), "write it in lower case, and without quotes")
            written[str(key)] = value
        formulas = {key: value for key, value in written.items() if isinstance(value, Term)}
        reads: dict[str, list[str]] = {}
        pending = [key for key in reversed(("logic", *_RATES)) if key in formulas]
        while pending:
            if (own := pending.pop()) in reads:
                continue
            reads[own] = []
            for token in (term.tokens[0] for term in _terms(formulas[own]) if not term.terms):
                if token.type == "PARAMETER":
                    self._places.setdefault(token[1:], place(token))
                elif token.type == "ALIAS" and _attribute(token) in formulas:
                    reads[own].append(_attribute(token))
                elif token.type != "NUMBER":
                    self._check_name(node, token)
            pending += reads[own]
        try:
            return {key: formulas[key] for key in TopologicalSorter(reads).static_order()}
        except CycleError as error:
            draft.error(f"`@{error.args[1][0]}` of `{node.name}` reads itself", place(node.name))
            return {}

    def _check_name(self, node: Node, token: Token) -> None:
        """In the short form, as in other lists of rules, a name without a rule is an input."""
        draft = self._draft
        if token in draft.declared or token.lower() in CONSTANTS:
            return
        if node.end is None and token.type == "NAME":
            draft.mentions.setdefault(str(token), self._text.place(token))
        else:
            hint = suggestion(token, draft.declared) if token.type == "NAME" else ""
            message = f"`{node.name}` reads `{token}`, which is not defined{hint}"
            draft.error(message, self._text.place(token))

    def _assume_parameters(self) -> None:
        """A rate is 1. A switch is off in the rates of a node with a logic, and else an input."""
        if not (missing := self._places.keys() - self._settings.values.keys()):
            return
        roles: dict[str, set[Literal[0, 1, "input"]]] = {name: set() for name in missing}
        for formulas in self._formulas:
            for key, formula in formulas.items():
                decides = key == "logic" or "logic" not in formulas
                for name, role in _parameter_roles(formula, key == "logic"):
                    if name in missing:
                        is_input = role == "test" and decides
                        roles[name].add("input" if is_input else 1 if role == "rate" else 0)
        for name in filter(roles.get, self._places):
            self._assumed[name] = (
                1 if 1 in roles[name] else "input" if "input" in roles[name] else 0
            )
            if self._assumed[name] == "input":
                self._draft.declared.add(f"${name}")
                self._draft.mentions[f"${name}"] = self._places[name]
            else:
                self._settings.values[name] = Fraction(self._assumed[name])

    def _warn_of_assumptions(self, has_settings: bool, unread: Sequence[str]) -> None:
        said = []
        if unread:
            said.append(
                f"the settings beside this file were not read: {listed(unread, _MOST_FILES)}"
            )
        for role, words in ((1, "taken as 1"), (0, "taken as 0"), ("input", "read as inputs")):
            if names := [f"${name}" for name, own in self._assumed.items() if own == role]:
                said.append(f"parameters without a value were {words}: {listed(names, len(names))}")
        if nodes := self._unknown_nodes:
            said.append(f"nodes with nothing but such rates were read as inputs: {listed(nodes)}")
        if said:
            place = next(map(self._places.get, self._assumed), None) or Place(self._draft.file)
            hint = "for MaBoSS's results, open the .cfg file instead, or name it with --config"
            hint = "give them values in the .cfg file, or with --set" if has_settings else hint
            self._draft.warn("; ".join(said), place, hint)

    def _define(self, node: Node, formulas: _Formulas, comment: str) -> None:
        name, draft = str(node.name), self._draft
        known: dict[str, Expr | Amount] = {}

        def meaning(token: Token) -> Expr | Amount:
            if token.type == "ALIAS":
                return known[_attribute(token)]
            if token.type == "PARAMETER" and token[1:] in self._settings.values:
                return self._settings.parameter(token[1:])
            is_constant = token not in draft.declared and token.lower() in CONSTANTS
            return CONSTANTS[token.lower()] if is_constant else Var(str(token))

        places = {str(key): key for key, _ in node.attributes}
        at = node.name
        try:
            for key, formula in formulas.items():
                at = places[key]
                known[key] = evaluate(formula, meaning)
            at = node.name
            rule, rates = self._movement(name, known, formulas)
        except (FormulaError, OptionError) as error:
            draft.error(str(error), self._text.place(getattr(error, "token", None) or at))
            return
        if name in draft.rules and (name in self._rates or rates != Rates()):
            message = f"`{name}` is already defined on line {draft.places[name].line}"
            draft.error(message, self._text.place(node.name))
        draft.define(name, rule, self._text.place(node.name), comment)
        if rates != Rates():
            self._rates[name] = rates

    def _movement(
        self,
        name: str,
        known: Mapping[str, Expr | Amount],
        formulas: _Formulas,
    ) -> tuple[Expr, Rates]:
        itself = Var(name)
        logic = truth(known["logic"]) if "logic" in known else None
        if known.keys().isdisjoint(_RATES):
            return logic or itself, Rates()
        usual = (logic, negation(logic)) if logic else (FALSE, FALSE)
        written = [amount(known.get(key, own)) for key, own in zip(_RATES, usual, strict=True)]
        up, down = map(_without_zeros, written)
        if logic and _same(either(itself, negation(down.condition), up.condition), logic):
            rule = logic
        elif up.condition is down.condition is TRUE and self._is_assumed(formulas):
            # Such rates are mostly 0, and with 1 the node would flicker.
            self._unknown_nodes += [] if logic else [name]
            return logic or itself, Rates()
        else:
            up, down = (amount(FALSE) if rate.constant == 0 else rate for rate in (up, down))
            rule = _rule(itself, up.condition, negation(down.condition))
        rates = Rates(_speed(up), _speed(down))
        return rule, Rates() if isinstance(rule, Var) and rule.name == name else rates

    def _is_assumed(self, formulas: _Formulas) -> bool:
        """Whether the rates read no node, and some parameter whose value is unknown."""
        rates = (formula for key, formula in formulas.items() if key != "logic")
        atoms = [term.tokens[0] for rate in rates for term in _terms(rate) if not term.terms]
        reads_nodes = any(token.type == "NAME" or _attribute(token) == "logic" for token in atoms)
        return not reads_nodes and any(t[0] == "$" and t[1:] in self._assumed for t in atoms)


def _terms(formula: Term) -> Iterator[Term]:
    return cast(Iterator[Term], walk(formula))


def _attribute(alias: Token) -> str:
    return alias[1:].strip()


def _parameter_roles(formula: Term, is_test: bool) -> Iterator[tuple[str, str]]:
    """Each is a `test`, an `extra` as in `... + 1000 * $knock_out` and `1 - $p`, or a `rate`."""
    pending = [(formula, "test" if is_test else "rate")]
    while pending:
        term, role = pending.pop()
        if term.kind == "PARAMETER":
            yield term.tokens[0][1:], role
        for at, operand in enumerate(term.terms):
            if term.kind in _TESTS or (term.kind == "choice" and not at):
                own = "test"
            elif term.kind == "sum":
                is_extra = at and (term.tokens[at - 1] == "-" or operand.kind != "PARAMETER")
                own = "extra" if is_extra and operand.kind != "choice" else role
            else:
                is_factor = term.kind == "product" and not (at and term.tokens[0] == "/")
                own = role if is_factor else "rate"
            pending.append((operand, own))


def _same(first: Expr, second: Expr) -> bool:
    return counterexample(first, second) is None


def _without_zeros(rate: Amount) -> Amount:
    """With the states in which it is zero moved to its condition, as for `1 - A`."""
    if rate.constant is not None or Fraction(0) not in (cases := values(rate.speed)):
        return rate
    if len(cases) == 2 and (other := next(filter(None, cases), None)):
        return number(other)._replace(condition=truth(rate), whole=rate.whole)
    return rate._replace(condition=truth(rate))


def _rule(node: Var, rises: Expr, stays: Expr) -> Expr:
    """A short way to say that the node turns on where `rises`, and stays on where `stays`."""
    exact = either(node, stays, rises)
    forms = [form for form in (node, rises, stays, TRUE, FALSE) if _same(form, exact)]
    if not forms and len(names := variables(exact)) <= _WIDEST_SHORTENED:
        forms = [exact, formula_of(tabulate(exact, names), [Var(name) for name in names])]
    return min(forms or [exact], key=length)


def _speed(rate: Amount) -> Rate:
    return ONE if rate.condition is FALSE or rate.constant == 1 else rate.speed
