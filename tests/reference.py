"""The definitions, in the plainest Python. Every engine is held to this."""

import operator
from fractions import Fraction
from math import comb

from boolmodels.model import expressions as e

COMPARISONS = {
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}


def evaluate(expr, values):
    """The value of a rule, given a dict from node name to 0 or 1."""
    if isinstance(expr, e.Var):
        return int(values[expr.name])
    if isinstance(expr, e.Const):
        return int(expr.value)
    terms = [evaluate(operand, values) for operand in expr.operands]
    if isinstance(expr, e.Sign):
        total = sum(map(operator.mul, expr.weights, terms)) + expr.offset
        return terms[-1] if total == 0 else int(total > 0)
    if isinstance(expr, e.Threshold):
        total = sum(map(operator.mul, expr.weights, terms))
        return int(COMPARISONS[expr.comparison](total, expr.bound))
    if isinstance(expr, e.Lookup):
        return int(expr.rows[int("0" + "".join(map(str, terms)), 2)])
    meanings = {e.Let: all, e.And: all, e.Or: any, e.Not: lambda t: not t[0]}
    return sum(terms) % 2 if isinstance(expr, e.Xor) else int(meanings[type(expr)](terms))


class Reference:
    """A model analysed by brute force. States are strings, and a cycle is a set of them."""

    def __init__(self, model, fix=None):
        fix = fix or {}
        self.nodes = [node for node in model.rules if node not in fix]
        self.n = n = len(self.nodes)
        states = [format(number, f"0{n}b")[:n] for number in range(2**n)]

        self.successor = {}
        for state in states:
            values = fix | dict(zip(self.nodes, map(int, state), strict=True))
            self.successor[state] = "".join(
                str(evaluate(model.rules[node], values)) for node in self.nodes
            )

        self.basins = {}
        for start in states:
            path, state = {}, start
            while state not in path:
                path[state] = len(path)
                state = self.successor[state]
            cycle = frozenset(list(path)[path[state] :])
            self.basins.setdefault(cycle, set()).add(start)
        self.weights = {cycle: Fraction(len(basin), 2**n) for cycle, basin in self.basins.items()}

    def pret_of(self, cycle):
        pairs = [0] * (self.n + 1)
        for state in cycle:
            for other in self.basins[cycle]:
                pairs[sum(map(operator.ne, state, other))] += 1
        return [Fraction(count, len(cycle) * comb(self.n, h)) for h, count in enumerate(pairs)]

    def pret(self):
        curves = [[w * p for p in self.pret_of(cycle)] for cycle, w in self.weights.items()]
        return [sum(column) for column in zip(*curves, strict=True)]

    def fragility(self):
        return {
            node: sum(
                weight / len(cycle)
                for cycle, weight in self.weights.items()
                for s in cycle
                if s[:i] + "10"[int(s[i])] + s[i + 1 :] in self.basins[cycle]
            )
            for i, node in enumerate(self.nodes)
        }
