"""Hypothesis strategies for expressions and models, and whole experiments drawn from a seed."""

import random
from dataclasses import replace
from fractions import Fraction
from math import prod

import numpy as np
from hypothesis import strategies as st

from boolmodels.model import expressions as e
from boolmodels.model.model import Model
from boolmodels.model.rates import Choice, Number, Rates
from boolmodels.model.starts import Share, Start, mixture

weights = st.integers(-30, 30).map(lambda tenths: Fraction(tenths, 10)) | st.integers(-2, 2).map(
    Fraction
)


@st.composite
def lookups(draw, terms, max_size=3):
    chosen = draw(st.lists(terms, min_size=1, max_size=max_size))
    rows = 2 ** len(chosen)
    return e.Lookup(tuple(chosen), format(draw(st.integers(0, 2**rows - 1)), f"0{rows}b"))


@st.composite
def sums(draw, terms, node):
    chosen = tuple(draw(st.lists(terms, min_size=1, max_size=4)))
    factors = tuple(draw(weights) for _ in chosen)
    comparison = draw(st.sampled_from([">", ">=", "<", "<=", "==", "!=", "sign"]))
    if comparison == "sign":
        return e.Sign(chosen, factors, draw(weights), e.Var(node))
    return e.Threshold(chosen, factors, comparison, draw(weights))


def rules(names, node):
    """Any rule for `node` over these names."""
    nodes = st.sampled_from(names).map(e.Var)

    def compound(terms):
        several = st.lists(terms, min_size=2, max_size=3).map(tuple)
        connectives = [several.map(kind) for kind in (e.And, e.Or, e.Xor)]
        return st.one_of(terms.map(e.Not), *connectives, lookups(terms), sums(terms, node))

    leaves = st.one_of(nodes, nodes.map(e.Not), st.sampled_from([e.FALSE, e.TRUE]))
    return st.one_of(nodes, lookups(nodes), st.recursive(leaves, compound, max_leaves=6))


@st.composite
def models(draw, max_nodes=7, names=None):
    """Small models. `names` is a strategy for node names; by default they are x0, x1, ..."""
    count = draw(st.integers(1, max_nodes))
    if names is None:
        nodes = [f"x{i}" for i in range(count)]
    else:
        nodes = draw(st.lists(names, min_size=count, max_size=count, unique=True))
    return Model("random", {node: draw(rules(nodes, node)) for node in nodes})


@st.composite
def rich_models(draw, max_nodes=5, levels=True):
    """Small models with inputs and outputs, and unless `levels` is false, with levels."""
    nodes = [f"x{i}" for i in range(draw(st.integers(1, max_nodes)))]
    highest = {node: draw(st.sampled_from([1, 1, 2, 3] if levels else [1])) for node in nodes}

    def condition(node):
        rule = draw(rules(nodes, node))
        return e.substitute(rule, lambda v, _: e.at_least(v, draw(st.integers(1, highest[v]))))

    def target(node):
        if draw(st.integers(0, 3)) == 0:
            return e.Var(node)
        if highest[node] == 1:
            return condition(node)
        *targets, otherwise = draw(st.lists(st.integers(0, highest[node]), min_size=2, max_size=4))
        return e.Cases(tuple(condition(node) for _ in targets), tuple(targets), otherwise)

    chosen = draw(st.lists(st.sampled_from(nodes), min_size=1, max_size=3, unique=True))
    outputs = {node: e.Var(node) for node in chosen}
    if draw(st.booleans()):
        outputs["Both"] = condition(nodes[0])
    return Model(
        "random",
        {node: target(node) for node in nodes},
        levels={node: top for node, top in highest.items() if top > 1},
        outputs=outputs,
    )


@st.composite
def conditions(draw, model):
    """Any Boolean expression over the levels of a model's nodes."""
    rule = draw(rules(list(model.rules), "x0"))
    return e.substitute(rule, lambda v, _: e.at_least(v, draw(st.integers(1, model.highest(v)))))


@st.composite
def chances(draw, highest):
    """For each level of a node. Most are certain of one."""
    weights = [draw(st.sampled_from([0, 0, 0, 1, 2])) for _ in range(highest + 1)]
    weights[draw(st.integers(0, highest))] += 1
    return tuple(Fraction(weight, sum(weights)) for weight in weights)


@st.composite
def rates(draw, model, most=2):
    """For some of a model's nodes. They may be 0, and may depend on the state."""
    numbers = st.sampled_from([1, 1.5, 3, 10, 0.125, 0]).map(Fraction).map(Number)
    rate = numbers | st.builds(Choice, conditions(model), numbers, numbers)
    rated = draw(st.lists(st.sampled_from(model.nodes), max_size=most, unique=True))
    return {node: Rates(draw(rate), draw(rate)) for node in rated if node not in model.inputs}


@st.composite
def experiments(draw):
    """A small model with a start, rates and a scheme; and clamps."""
    model = draw(rich_models(max_nodes=4))

    def some(nodes):
        return {node: draw(chances(model.highest(node))) for node in nodes}

    tied = draw(st.lists(st.sampled_from(model.nodes), unique=True))
    start = Start(some(model.nodes)).then(mixture([Share(Fraction(w), some(tied)) for w in (1, 2)]))
    update = draw(st.sampled_from(["asynchronous", "synchronous"]))
    fix = {model.nodes[-1]: draw(st.integers(0, 1))} if draw(st.integers(0, 4)) == 4 else {}
    return replace(model, start=start, rates=draw(rates(model)), update=update), fix


PLAIN_RATES = ["1", "2", "3", "1/4", "0"]
STIFF_RATES = [*PLAIN_RATES, "1e5", "1e-5"]
# Chances of 1e-616 arise, for which the reference needs floats that not every processor has.
AT_ONCE = "1e308" if np.finfo(np.longdouble).maxexp > 1024 else "1e20"
INSTANT_RATES = [*STIFF_RATES, *[AT_ONCE] * 3]


class Sketch:
    """A model in the parts of its text, with clamps, such as a person might write.

    Hypothesis favours the simplest rules, under which nearly every model has one fixed point. These
    have switches, oscillators, followers, constants and inputs, and so attractors that compete.
    """

    def __init__(self, seed, most_states=300):
        self.random = rng = random.Random(seed)
        self.update = rng.choice(["synchronous", "asynchronous", "asynchronous"])
        tops = rng.choice([[1], [1, 1, 1, 2], [1, 1, 2, 3, 4], [1, 1, 1, 1, *range(2, 10)]])
        self.highest = {}
        for node in "ABCDEFGH"[: rng.choice([1, 2, 3, 4, 5, 5, 6, 6, 7, 7, 8, 8])]:
            top = rng.choice(tops)
            if (top + 1) * prod(m + 1 for m in self.highest.values()) <= most_states:
                self.highest[node] = top
        self.nodes = nodes = list(self.highest)
        self._looped = nodes[: max(len(nodes) - rng.choice([0, 0, 1, 2, 3]), 1)]
        self.rules = {node: self.rule(node) for node in nodes}
        self.outputs = rng.sample(nodes, min(rng.choice([0, 1, 1, 2, 3]), len(nodes)))
        self.outputs += [f"Both = {self.condition(nodes, 3)}"] * (rng.random() < 0.4)
        self.start = self._start() if rng.random() < 0.65 else None
        numbers = rng.choice([[], [], PLAIN_RATES, PLAIN_RATES, STIFF_RATES, INSTANT_RATES])
        moving = [node for node in nodes if not self.rules[node].startswith("input")]
        self.rates = {
            node: f"up {self._rate(numbers)}, down {self._rate(numbers)}"
            for node in moving
            if numbers and rng.random() < 0.5
        }
        self.is_stiff = self.update == "asynchronous" and "1e" in "".join(self.rates.values())
        self.states = {}
        clamped = rng.sample(nodes, min(rng.choice([0, 0, 0, 1, 1, 2]), len(nodes)))
        self.fix = {node: self.clamp(node) for node in clamped}

    def text(self):
        """With the rules in a new order each time."""
        lines = [
            f"update {self.update}",
            *self.random.sample([*self.rules.values()], len(self.rules)),
        ]
        lines += (f"output {output}" for output in self.outputs)
        lines += (f"rate {node}: {both}" for node, both in self.rates.items())
        lines += (f"state {name} = {{{items}}}" for name, items in self.states.items())
        return "\n".join([*lines, *[f"from {self.start}"] * bool(self.start), ""])

    def condition(self, nodes, size):
        rng = self.random
        if size > 1:
            left = rng.randrange(1, size)
            word = rng.choice(["and", "and", "or", "or", "xor"])
            return f"({self.condition(nodes, left)} {word} {self.condition(nodes, size - left)})"
        node = rng.choice(nodes)
        if (top := self.highest[node]) == 1:
            return rng.choice([node, node, f"(not {node})"])
        return f"({node} {rng.choice(['>=', '>=', '<', '==', '!='])} {rng.randint(1, top)})"

    def rule(self, node):
        rng, top, read = self.random, self.highest[node], self._looped
        kind = rng.choice(
            ["input"] * 3 + ["switch"] * 5 + ["clock"] * 2 + ["any"] * 7 + ["constant"]
        )
        if node not in read:
            kind, read = "follower", self.nodes[: self.nodes.index(node)]
        head = f"{node}: 0..{top}" if top > 1 else node
        if kind == "input":
            return f"input {head}"
        if kind == "constant":
            return f"{head} = {rng.randint(0, top)}"
        first, second = (self.condition(read, rng.choice([1, 1, 2, 2, 3, 4])) for _ in range(2))
        own = f"({node} >= {rng.randint(1, top)})" if top > 1 else node
        if kind == "switch":
            first = rng.choice([f"{own} or ({first} and {second})", f"{own} and {first}"])
        elif kind == "clock":
            first = f"not {own} and {first}"
        if top == 1:
            return f"{head} = {first}"
        high, middle, low = rng.choice([top, rng.randint(1, top)]), rng.randint(0, top), 0
        return f"{head} = {high} if {first} else {middle} if {second} else {low}"

    def clamp(self, node):
        low, high = sorted(self.random.randint(0, self.highest[node]) for _ in range(2))
        return low if low == high or self.highest[node] == 1 else (low, high)

    def _rate(self, numbers):
        rng = self.random
        first, second, node = rng.choice(numbers), rng.choice(numbers), rng.choice(self.nodes)
        chosen = f"{first} if {self.condition(self.nodes, rng.choice([1, 2]))} else {second}"
        return rng.choice([first, first, first, chosen, chosen, f"{first}*{node}/(1 + {node})"])

    def _start(self):
        rng = self.random

        def items(nodes):
            for node in nodes:
                top = self.highest[node]
                levels = rng.sample(range(top + 1), 2)
                uneven = f"{{30%: {levels[0]}, 70%: {levels[1]}}}"
                yield f"{node}={rng.choice([*levels, *levels, 'random', uneven])}"

        start = [*rng.choice([["off"], ["off", "inputs=random"], ["others=random"]])]
        if not any(rule.startswith("input") for rule in self.rules.values()):
            start = start[:1]
        start += items(rng.sample(self.nodes, rng.randint(0, len(self.nodes))))
        if len(self.nodes) > 1 and rng.random() < 0.3:
            tied = rng.sample(self.nodes, rng.randint(2, min(len(self.nodes), 3)))
            shares = (f"{share}%: {{{', '.join(items(tied))}}}" for share in (23, 77))
            start.append(f"{{{', '.join(shares)}}}")
        return ", ".join(start)
