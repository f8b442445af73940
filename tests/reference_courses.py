"""Probabilities over time in the plainest Python, over all states of all nodes."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import factorial, prod

import numpy as np

from boolmodels.model import expressions as e
from tests.reference import changes, level_of


def exponential(matrix):
    small = matrix / 2**12
    whole = sum(np.linalg.matrix_power(small, k) / factorial(k) for k in range(12))
    return np.linalg.matrix_power(whole, 2**12)


class CourseReference:
    """`start` gives each node's chance of each level. `events` maps a time to nodes, and those to
    their lowest and highest level from then on."""

    def __init__(self, model, update, start, events):
        self.model, self.update, self.events = model, update, events
        self.nodes = list(model.rules)
        self.states = list(product(*(range(model.highest(node) + 1) for node in self.nodes)))
        self.start = {
            state: prod(start[node][level] for node, level in self.values(state).items())
            for state in self.states
        }

    def values(self, state):
        return dict(zip(self.nodes, state, strict=True))

    def moves(self, state, bounds):
        ends = {node: bounds.get(node, (0, 9)) for node in self.nodes}
        allowed = {node: range(low, high + 1) for node, (low, high) in ends.items()}
        return changes(self.model, self.values(state), allowed)

    def later(self, chances, bounds, time):
        if self.update == "synchronous":
            for _ in range(time):
                following = Counter()
                for state, chance in chances.items():
                    changed = {node: level for node, level, _ in self.moves(state, bounds)}
                    following[tuple((self.values(state) | changed).values())] += chance
                chances = following
            return chances
        number = {state: at for at, state in enumerate(self.states)}
        generator = np.zeros((len(number), len(number)))
        for state, at in number.items():
            for node, level, rate in self.moves(state, bounds):
                generator[at, number[tuple((self.values(state) | {node: level}).values())]] += rate
                generator[at, at] -= rate
        row = np.array([float(chances.get(state, 0)) for state in self.states])
        return dict(zip(self.states, row @ exponential(generator * time), strict=True))

    def at(self, time):
        """The chance of each state."""
        chances, bounds, now = self.start, {}, 0
        for moment in sorted(moment for moment in self.events if moment <= time):
            chances, now = self.later(chances, bounds, moment - now), moment
            bounds |= self.events[moment]
            clamped = Counter()
            for state, chance in chances.items():
                ends = [bounds.get(node, (0, 9)) for node in self.nodes]
                pairs = zip(state, ends, strict=True)
                clamped[tuple(min(max(at, low), high) for at, (low, high) in pairs)] += chance
            chances = clamped
        return self.later(chances, bounds, time - now)

    def levels(self, time, names):
        """The chance of each combination of the levels of these outputs or nodes."""
        found = Counter()
        for state, chance in self.at(time).items():
            values = self.values(state)
            exprs = ((name, self.model.outputs.get(name, e.Var(name))) for name in names)
            found[tuple(level_of(*pair, values) for pair in exprs)] += chance + Fraction(0)
        return found
