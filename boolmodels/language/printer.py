"""Spells the statements of one model, and gives each `let` a name that nothing else has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import count
from typing import TYPE_CHECKING

from boolmodels.language.forms import LOGIC, VALUE, Forms, Piece, threshold_of
from boolmodels.language.tokens import spell
from boolmodels.model import expressions as e
from boolmodels.model.model import Model
from boolmodels.model.rates import Rates, conditions

if TYPE_CHECKING:
    from boolmodels.language.rate_forms import RateForms

_MAX_REPEATED = 30
"""A shared part with more subexpressions than this becomes a `let`, or text could grow as 2^n."""

RATES = ""
"""Stands for all rates, where the name of a node is asked for. No node has this one."""


class Printer:
    """Its methods take the name of a node, or of an output that is no node."""

    def __init__(self, model: Model) -> None:
        self._model = model
        named = {name: expr for name, expr in model.outputs.items() if name not in model.rules}
        self._rules = {**model.rules, **named}
        self.spell = cache(spell)
        self._forms = Forms(model.levels, self.spell)
        self._lets: dict[e.Expr, str] = {}
        self._first_used: dict[str, list[e.Expr]] = {name: [] for name in (*self._rules, RATES)}

        owners: dict[e.Expr, str] = {}
        roots = [*self._rules.items()]
        for rates in model.rates.values():
            roots += [(RATES, condition) for rate in rates for condition in conditions(rate)]
        uses = Counter(rule for _, rule in roots)
        for node, rule in roots:
            for expr in _unseen(rule, owners):
                owners[expr] = node
                uses.update(expr.operands)
        # A rule that reads an output names it, and needs no `let`.
        by_name = {(name, expr): name for name, expr in named.items()}
        uses.subtract(
            x.body for x in owners if isinstance(x, e.Let) and (x.name, x.body) in by_name
        )
        taken = set(self._rules)
        sizes: dict[e.Expr, int] = {}
        serial = count(2)
        for expr, node in owners.items():
            sizes[expr] = 1 + sum(sizes.get(operand, 1) for operand in expr.operands)
            if isinstance(expr, e.Let):
                if (expr.name, expr.body) in by_name:
                    self._lets[expr], sizes[expr] = by_name[expr.name, expr.body], 1
                    continue
                stem = name = expr.name
            elif uses[expr] > 1 and sizes[expr] > _MAX_REPEATED and not isinstance(expr, e.Cases):
                stem = name = "part"
            else:
                continue
            while name in taken:
                name = f"{stem}_{next(serial)}"
            taken.add(name)
            self._lets[expr], sizes[expr] = name, 1
            self._first_used[node].append(expr)
            if isinstance(expr, e.Let):
                by_name[expr.name, expr.body] = name
        self._taken = taken

    @cached_property
    def rate_forms(self) -> RateForms:
        from boolmodels.language.rate_forms import RateForms

        rates = (rate for pair in self._model.rates.values() for rate in pair)
        return RateForms(
            rates, self._model.levels, lambda x, at: self._text(x, None, at), self._taken
        )

    def rates(self, node: str) -> str:
        """The statement of a node's rates. A rate of 1 is left out, unless both are."""
        pair = self._model.rates.get(node, Rates())
        texts = dict(zip(pair._fields, map(self.rate_forms.text, pair), strict=True))
        speeds = [f"{direction} {text}" for direction, text in texts.items() if text != "1"]
        return f"rate {self.spell(node)}: {', '.join(speeds) or 'up 1, down 1'}"

    def head(self, name: str) -> str:
        """What stands before the `=`."""
        if name not in self._model.rules:
            return f"output {self.spell(name)}"
        highest = self._model.levels.get(name)
        return self.spell(name) + (f": 0..{highest}" if highest else "")

    def statement(self, name: str) -> str:
        """On one line."""
        rule = self._rules[name]
        if isinstance(rule, e.Var) and rule.name == name:
            return f"input {self.head(name)}"
        if name in self._model.levels:
            return f"{self.head(name)} = {' else '.join(self.cases(name))}"
        return (
            f"{self.head(name)} = {self._text(rule, name if name in self._model.rules else None)}"
        )

    def cases(self, node: str) -> list[str]:
        """The rule of a node with levels: the parts that `else` joins."""
        rule = self._model.target(node)
        if isinstance(rule, e.Const):
            return [str(int(rule.value))]
        if not isinstance(rule, e.Cases):
            rule = e.Cases((rule,), (1,), 0)
        steps = [*zip(rule.terms, rule.targets, strict=True), (e.TRUE, rule.otherwise)]
        parts = []
        at = 0
        while at < len(steps):
            condition, target = steps[at]
            end = at + target
            copied = self._copied(steps[at : end + 1]) if target > 1 else None
            # A node that is nothing but its own copy would be read back as an input.
            if copied is None or (copied == node and at == 0 and end == len(steps) - 1):
                value, end = str(target), at
            else:
                value, condition = self.spell(copied), steps[end][0]
            at = end + 1
            parts.append(value if at == len(steps) else f"{value} if {self._text(condition)}")
        return parts

    def lets_before(self, name: str) -> list[str]:
        """The definitions that this rule is the first to need."""
        return [self._let(expr) for expr in self._first_used[name]]

    def lets_in(self, name: str) -> list[str]:
        """All the definitions that it needs."""
        used = (expr for expr in e.walk(self._rules[name]) if expr in self._lets)
        return list(dict.fromkeys(map(self._let, used)))

    def _copied(self, steps: Sequence[tuple[e.Expr, int]]) -> str | None:
        """The node whose level these cases give, from its highest down, where the last holds."""
        *above, (condition, lowest) = steps
        found = []
        for term, target in above:
            if condition is not e.TRUE:
                if not (isinstance(term, e.And) and term.terms[:-1] == (condition,)):
                    return None
                term = term.terms[-1]
            found.append((threshold_of(term), target))
        first = found[0][0] if found else None
        if first is None or lowest:
            return None
        levels = range(self._model.highest(first[0]), 0, -1)
        return first[0] if found == [((first[0], k), k) for k in levels] else None

    def _let(self, expr: e.Expr) -> str:
        name = self._lets[expr]
        if name in self._rules:
            return self.statement(name)
        body = expr.body if isinstance(expr, e.Let) else expr
        return f"let {self.spell(name)} = {self._text(body, None, VALUE, body is not expr)}"

    def _text(
        self, root: e.Expr, node: str | None = None, needed: int = LOGIC, named: bool = True
    ) -> str:
        """From the top down, so that the time is linear however deep the rule."""
        written = []
        pending: list[Piece] = [(root, needed)]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str):
                written.append(piece)
                continue
            expr, needed = piece
            if expr in self._lets and (named or expr is not root):
                written.append(self.spell(self._lets[expr]))
            else:
                pending += reversed(self._forms.pieces(expr, node, needed))
        return "".join(written)


def _unseen(root: e.Expr, seen: dict[e.Expr, str]) -> Iterator[e.Expr]:
    """The compound parts of a rule that the caller has not yet put in `seen`, operands first."""
    pending = [(root, False)]
    while pending:
        expr, ready = pending.pop()
        if ready:
            yield expr
        elif expr not in seen and expr.operands:
            pending.append((expr, True))
            pending += [(operand, False) for operand in reversed(expr.operands)]
