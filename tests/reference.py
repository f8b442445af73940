"""The definitions, in the plainest Python. Every engine is held to this."""

import operator
from fractions import Fraction
from itertools import product
from math import comb, prod

import numpy as np

from boolmodels.model import expressions as e
from boolmodels.model.rates import Choice, Number, Rates

COMPARISONS = {
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def evaluate(expr, values):
    """The value of a rule, given a dict from node name to level."""
    if isinstance(expr, e.Var):
        return int(values[expr.name] >= 1)
    if isinstance(expr, e.AtLeast):
        return int(values[expr.name] >= expr.level)
    if isinstance(expr, e.Const):
        return int(expr.value)
    terms = [evaluate(operand, values) for operand in expr.operands]
    if isinstance(expr, e.Cases):
        return expr.targets[terms.index(1)] if 1 in terms else expr.otherwise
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


def rate_at(rate, values):
    if isinstance(rate, Number):
        return rate.value
    if isinstance(rate, Choice):
        return rate_at(rate.then if evaluate(rate.condition, values) else rate.otherwise, values)
    return ARITHMETIC[rate.operator](rate_at(rate.left, values), rate_at(rate.right, values))


def level_of(name, expr, values):
    """The target of a node, or the value of an output. A name for itself keeps its level."""
    return values[name] if isinstance(expr, e.Var) and expr.name == name else evaluate(expr, values)


def changes(model, values, allowed):
    """Each node that would change, with its next level and its rate.

    It moves one level toward its target, unless the levels `allowed` or a rate of 0 forbid that.
    """
    for node, levels in allowed.items():
        now, target = values[node], level_of(node, model.rules[node], values)
        level = now + (target > now) - (target < now)
        if level != now and level in levels:
            up, down = model.rates.get(node, Rates())
            if rate := rate_at(up if level > now else down, values):
                yield node, level, rate


def pattern_of(states):
    return "".join(own[0] if len(set(own)) == 1 else "*" for own in zip(*states, strict=True))


class _Definitions:
    """What both update schemes share. States are strings of levels, and attractors sets of them.

    A scheme gives `moves[state][other]`, the rate or the chance of each step;
    `ends[attractor][state]`, the probability of ending there, for the states that lead there;
    and `shares[attractor][state]`, the share of time spent in each of the attractor's states.
    The start and the rates are the model's own. `fix` gives a node one level, or a range as a pair.
    """

    def __init__(self, model, fix=None):
        self.model = model
        spans = {v: at if isinstance(at, tuple) else (at, at) for v, at in (fix or {}).items()}
        self.fix = {node: low for node, (low, high) in spans.items() if low == high}
        self.nodes = [node for node in model.rules if node not in self.fix]
        self.n = len(self.nodes)
        ends = (spans.get(node, (0, model.levels.get(node, 1))) for node in self.nodes)
        self.levels = [range(low, high + 1) for low, high in ends]
        self.highest = [levels[-1] for levels in self.levels]
        self.states = _spelled(self.levels)
        self.changes = {state: self._changes(state) for state in self.states}
        self.successor = {state: _changed(state, self.changes[state]) for state in self.states}
        self.start = {state: chance for state in self.states if (chance := self._chance(state))}
        self.moves = {state: self._moves(state) for state in self.states}
        self.ends, self.shares = self._solved()
        self._known_returns = {}
        self.weights = self._weights(self.start)

    def values(self, state):
        return self.fix | dict(zip(self.nodes, map(int, state), strict=True))

    def _changes(self, state):
        """Each as the node's place, its new level and its rate."""
        found = changes(
            self.model, self.values(state), dict(zip(self.nodes, self.levels, strict=True))
        )
        return [(self.nodes.index(node), level, rate) for node, level, rate in found]

    def _chance(self, state):
        """At the start: a product of independent nodes and mixtures."""
        start = self.model.start
        if start is None:
            return Fraction(1, len(self.states))
        levels = dict(zip(self.nodes, self.levels, strict=True))
        now = self.values(state)

        def of_node(node, chances):
            """A level outside a range becomes the nearest within it, and random stays even."""
            if node in self.fix:
                return 1
            own = levels[node]
            if len(set(chances)) == 1:
                return Fraction(1, len(own))
            nearest = (min(max(level, own[0]), own[-1]) for level in range(len(chances)))
            return sum(p for p, level in zip(chances, nearest, strict=True) if level == now[node])

        def of_nodes(named):
            return prod((of_node(*item) for item in named.items()), start=Fraction(1))

        others = dict.fromkeys(levels.keys() - start.nodes, (1, int(start.others_random)))
        mixed = (sum(w * of_nodes(named) for w, named in shares) for shares in start.mixtures)
        return of_nodes({**others, **start.chances}) * prod(mixed)

    def _weights(self, start):
        """Of the attractors that these states reach."""
        total = sum(start.values())
        return {
            attractor: sum(start[state] * ends[state] for state in ends if state in start) / total
            for attractor, ends in self.ends.items()
            if not start.keys().isdisjoint(ends)
        }

    def plateau(self):
        anywhere = self._weights(dict.fromkeys(self.states, Fraction(1)))
        return sum(weight * anywhere[attractor] for attractor, weight in self.weights.items())

    def phenotype(self, attractor, outputs):
        fates = []
        for name in outputs:
            expr = self.model.outputs.get(name, e.Var(name))
            level, *others = {int(level_of(name, expr, self.values(s))) for s in attractor}
            steady = str(level) if name in self.model.levels else ["off", "on"][level]
            fates.append("oscillating" if others else steady)
        return tuple(fates)

    def phenotypes(self, outputs, inputs=None):
        """The weight of each, among the starts with these values of some inputs."""
        given, weights = (inputs or {}).items(), {}
        start = {s: chance for s, chance in self.start.items() if given <= self.values(s).items()}
        for attractor, weight in self._weights(start).items():
            fates = self.phenotype(attractor, outputs)
            weights[fates] = weights.get(fates, 0) + weight
        return weights

    def activity(self, attractor):
        shares = self.shares[attractor].items()
        return {v: sum(p for s, p in shares if s[i] != "0") for i, v in enumerate(self.nodes)}

    def mean_level(self, attractor):
        shares = self.shares[attractor].items()
        return {v: sum(p * int(s[i]) for s, p in shares) for i, v in enumerate(self.nodes)}

    def _returns(self, attractor, same):
        """By the places of the nodes that are flipped, the probability of a return."""
        key = attractor, tuple(same or ())
        if key in self._known_returns:
            return self._known_returns[key]
        alike, returns = [attractor], self._known_returns.setdefault(key, {})
        if same:
            own = self.phenotype(attractor, same)
            alike = [other for other in self.ends if self.phenotype(other, same) == own]
        for state, share in self.shares[attractor].items():
            for other, chance in (item for goal in alike for item in self.ends[goal].items()):
                flipped = tuple(i for i in range(self.n) if state[i] != other[i])
                ways = prod(len(self.levels[i]) - 1 for i in flipped)
                returns[flipped] = returns.get(flipped, 0) + share * chance / ways
        return returns

    def pret_of(self, attractor, held=False, same=None):
        """With `same`, a list of outputs, any attractor of the same phenotype is a return."""
        never = {i for i, node in enumerate(self.nodes) if held and node in self.model.inputs}
        n = self.n - len(never)
        sums = [Fraction(0)] * (n + 1)
        for flipped, chance in self._returns(attractor, same).items():
            if never.isdisjoint(flipped):
                sums[len(flipped)] += chance
        return [total / comb(n, h) for h, total in enumerate(sums)]

    def pret(self, held=False, same=None):
        curves = [[w * p for p in self.pret_of(a, held, same)] for a, w in self.weights.items()]
        return [sum(column) for column in zip(*curves, strict=True)]

    def fragility(self, same=None):
        return {
            node: sum(w * self._returns(a, same).get((i,), 0) for a, w in self.weights.items())
            for i, node in enumerate(self.nodes)
        }

    def distances(self, sources):
        """The fewest steps to each state that these lead to."""
        found, pending = dict.fromkeys(sources, 0), list(sources)
        for state in pending:
            for other in sorted(self.moves[state].keys() - found.keys()):
                found[other] = found[state] + 1
                pending.append(other)
        return found

    def meeting(self, goal):
        """The probability that a run from the start is ever in one of these states."""
        hopeful = [s for s in self.states if s not in goal and goal & self.distances([s]).keys()]
        rates = [[self.moves[s].get(other, 0) for other in hopeful] for s in hopeful]
        balance = np.diag([sum(self.moves[s].values()) for s in hopeful]) - (rates or 0)
        gains = [sum(self.moves[s].get(other, 0) for other in goal) for s in hopeful]
        solved = np.linalg.solve(balance.astype(float), [*map(float, gains)]) if hopeful else []
        chances = dict.fromkeys(goal, 1) | dict(zip(hopeful, solved, strict=True))
        return sum(weight * chances.get(state, 0) for state, weight in self.start.items())

    def minimal_trap_spaces(self):
        spans = ([own[a:b] for b in range(len(own) + 1) for a in range(b)] for own in self.levels)
        boxes = (frozenset(_spelled(box)) for box in product(*spans))
        traps = [box for box in boxes if all(self.successor[state] in box for state in box)]
        return {box for box in traps if not any(other < box for other in traps)}


def _spelled(levels):
    return ["".join(map(str, state)) for state in product(*levels)]


def _changed(state, changed):
    for at, level, _ in changed:
        state = f"{state[:at]}{level}{state[at + 1 :]}"
    return state


class Reference(_Definitions):
    """Synchronous updates, by brute force and in fractions."""

    def _moves(self, state):
        return {self.successor[state]: Fraction(1)}

    def _solved(self):
        self.basins = {}
        for start in self.states:
            path, state = {}, start
            while state not in path:
                path[state] = len(path)
                state = self.successor[state]
            cycle = frozenset(list(path)[path[state] :])
            self.basins.setdefault(cycle, set()).add(start)
        ends = {cycle: dict.fromkeys(basin, Fraction(1)) for cycle, basin in self.basins.items()}
        return ends, {cycle: dict.fromkeys(cycle, Fraction(1, len(cycle))) for cycle in ends}


class AsynchronousReference(_Definitions):
    """Asynchronous updates, as a dense Markov chain: for a thousand states or so.

    States are taken out one by one, and their moves passed on (Grassmann, Taksar and Heyman 1985).
    Nothing is subtracted, so rates may be as far apart as the floats have room for.
    """

    def _moves(self, state):
        return {_changed(state, [change]): change[2] for change in self.changes[state]}

    def _solved(self):
        states, size = self.states, len(self.states)
        number = {state: at for at, state in enumerate(states)}
        rates = np.zeros((size, size), dtype=np.longdouble)
        for state, moves in self.moves.items():
            rates[number[state], [number[other] for other in moves]] = [*map(float, moves.values())]
        reaches = (rates + np.eye(size)) > 0
        for _ in range(size.bit_length()):
            reaches = (reaches.astype(np.float32) @ reaches) > 0
        is_final = (reaches <= reaches.T).all(axis=1)  # all that it reaches leads back
        attractors = sorted({tuple(np.flatnonzero(row)) for row in reaches[is_final]})
        kept = [members[0] for members in attractors]

        left, removed = np.ones(size, dtype=bool), []
        for at in sorted(set(range(size)) - set(kept)):
            left[at] = False
            before, after = np.flatnonzero(rates[:, at] * left), np.flatnonzero(rates[at] * left)
            leaving = rates[at, after].sum()
            rates[np.ix_(before, after)] += np.outer(rates[before, at], rates[at, after] / leaving)
            removed.append((at, before, after, leaving))
        chances, times = np.eye(size, dtype=rates.dtype)[:, kept], left.astype(rates.dtype)
        for at, before, after, leaving in reversed(removed):
            chances[at] = rates[at, after] / leaving @ chances[after]
            times[at] = times[before] @ rates[before, at] / leaving

        ends, shares = {}, {}
        for members, chance in zip(attractors, chances.T, strict=True):
            attractor, total = frozenset(states[at] for at in members), times[list(members)].sum()
            sources = np.flatnonzero(reaches[:, members[0]])
            ends[attractor] = {states[at]: float(chance[at]) for at in sources}
            shares[attractor] = {states[at]: float(times[at] / total) for at in members}
        return ends, shares


SCHEMES = {"synchronous": Reference, "asynchronous": AsynchronousReference}
