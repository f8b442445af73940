"""Starts, mutants and rates, in drawn files whose names are the words of the language."""

import itertools
import os
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import prod
from random import Random

import pytest

from boolmodels import ModelError, OptionError, edit, loads
from boolmodels.language.layout import format_bn
from boolmodels.language.lint import lint
from boolmodels.language.reader import read_bn
from boolmodels.language.tokens import OPENING_WORDS
from boolmodels.language.writer import write_bn
from boolmodels.model.expressions import Var
from boolmodels.model.model import Model
from boolmodels.model.rates import Arithmetic, Choice, Number, Rates, applied
from boolmodels.model.start_items import KEYWORDS
from boolmodels.model.starts import Share, Start, certain, even, mixture
from tests.language.slips import mistyped
from tests.reference import evaluate

SEEDS = range(int(os.environ.get("BOOLMODELS_DRAWS", "60")))
WORDS = [*OPENING_WORDS, *KEYWORDS, "up", "down", "on", "if", "else", "A"]


class Drawn:
    """A file, and what it means, worked out one state at a time.

    A list of items is a distribution over what it says of the nodes; `None` stands for `others`.
    """

    def __init__(self, random):
        self.random = random
        *self.nodes, self.k = random.sample(WORDS, 5)
        a, b, c, d = self.nodes
        self.highest = {a: 1, b: 2, c: 1, d: 2}
        self.states = [dict(zip(self.nodes, s, strict=True)) for s in self.product(self.nodes)]
        self.lines = [f"param {self.k} = 0.25", f"input {a}, {b}: 0..2", f"{c} = {a} or {d}"]
        self.lines.append(f"{d}: 0..2 = {b} if {c} else 0")
        state, *starts = random.sample([w for w in WORDS if w not in self.nodes], 3)
        self.keywords = {"off", "random", "inputs", "others"} - {*self.nodes, state, *starts}
        self.lines.append(f"state {state} = {{{c}, {d}=2}}")
        self.named = {state: [(1, {c: 1, d: 2})]}
        self.starts = {}
        for name in (*starts, None):
            text, said = self.items(0)
            self.lines.append(f"start {name} = {{{text}}}" if name else f"from {text}")
            self.starts[name] = self.distribution(said)
            if not any(None in settings for _, settings in said):
                named = {node: 0 for _, settings in said for node in settings}
                self.named[name] = [(p, named | settings) for p, settings in said]
        self.rates = {}
        for node in (c, d):
            (up, rise), (down, fall) = self.rate(2), self.rate(2)
            self.lines.append(f"rate {node}: up {up}, down {down}")
            self.rates[node] = [[rate(s) for s in self.states] for rate in (rise, fall)]
        self.mutant = random.choice(WORDS)
        self.lines += [f"mutant {self.mutant} = {{{a}=0, {d}=1..2}}", f"until {self.k}"]
        random.shuffle(rest := self.lines[4:])
        self.text = "\n".join([*self.lines[:4], *map(self.broken, rest), ""])

    def product(self, nodes):
        return list(itertools.product(*(range(self.highest[node] + 1) for node in nodes)))

    def broken(self, line):
        """With line ends and comments inside the brackets."""
        for mark in "{(":
            line = line.replace(mark, mark + self.random.choice(["", "", " ", "\n", " # why\n"]))
        return line

    def even(self, nodes):
        levels = self.product(nodes)
        return [(Fraction(1, len(levels)), dict(zip(nodes, s, strict=True))) for s in levels]

    def item(self, depth):
        node, name = self.random.choice(self.nodes), self.random.choice(list(self.named))
        top, quarter = self.highest[node], Fraction(1, 4)
        sometimes = [(quarter, {node: 1}), (1 - quarter, {node: 0})]
        choices = [
            (node, [(1, {node: 1})]),
            (f"{node}={top}", [(1, {node: top})]),
            (f"{node}=25%", sometimes),
            (f"{node} = {self.k}", sometimes),
            (f"{node}={{75%: 0, 1/4: {top}}}", [(quarter, {node: top}), sometimes[1]]),
            (name, self.named[name]),
        ]
        if self.k != "random":
            choices.append((f"{node}=random", self.even([node])))
            choices += [("inputs=random", self.even(self.nodes[:2]))] * ("inputs" in self.keywords)
            choices += [("others=random", [(1, {None: 1})])] * (
                "others" in self.keywords and not depth
            )
        choices += [("off", [(1, dict.fromkeys(self.nodes, 0))])] * ("off" in self.keywords)
        if depth > 1 or self.random.random() < 0.75:
            return self.random.choice(choices)
        (first, one), (second, other) = self.items(depth + 1), self.items(depth + 1)
        said = [(p * quarter, s) for p, s in one] + [(p * (1 - quarter), s) for p, s in other]
        return f"{{{self.k}: {{{first}}}, 75%: {{{second}}}}}", said

    def items(self, depth):
        texts, said = [], [(1, {})]
        for _ in range(self.random.randint(1, 3)):
            text, later = self.item(depth)
            texts.append(text)
            merged = Counter()
            for (p, before), (q, after) in itertools.product(said, later):
                merged[frozenset((before | after).items())] += p * q
            said = [(p, dict(settings)) for settings, p in merged.items()]
        return ", ".join(texts), said

    def distribution(self, said):
        chances = Counter()
        for p, settings in said:
            unnamed = [node for node in self.nodes if node not in settings]
            for q, rest in self.even(unnamed if None in settings else []):
                chances[tuple((rest | settings).get(node, 0) for node in self.nodes)] += p * q
        return chances

    def rate(self, depth):
        node = self.random.choice(self.nodes)
        if depth == 0 or self.random.random() < 0.3:
            numbers = {"0": 0, "1": 1, "(1/3)": Fraction(1, 3), "1e30": 10**30, self.k: 0.25}
            text = self.random.choice([*numbers, node, node])
            return text, lambda state: Fraction((numbers | state)[text])
        (x, f), (y, g) = self.rate(depth - 1), self.rate(depth - 1)
        return self.random.choice(
            [
                (f"({x} + {y})", lambda s: f(s) + g(s)),
                (f"{x}*{y}", lambda s: f(s) * g(s)),
                (f"({x}/(1 + {y}))", lambda s: f(s) / (1 + g(s))),
                (f"({x} if not {node} else {y})", lambda s: g(s) if s[node] else f(s)),
                (f"({node} == 1)*{x}", lambda s: (s[node] == 1) * f(s)),
            ]
        )


def chance_of(state, start, model):
    def independent(chances):
        return prod(own[state[node]] for node, own in chances.items())

    chance = independent(start.chances)
    for shares in start.mixtures:
        chance *= sum(weight * independent(chances) for weight, chances in shares)
    for node in set(state) - set(start.nodes):
        chance *= Fraction(1, model.highest(node) + 1) if start.others_random else state[node] == 0
    return chance


def value_of(rate, state):
    if isinstance(rate, Choice):
        return value_of(rate.then if evaluate(rate.condition, state) else rate.otherwise, state)
    if isinstance(rate, Arithmetic):
        return applied(rate.operator, value_of(rate.left, state), value_of(rate.right, state))
    return rate.value


def test_a_file_means_the_same_as_read_as_formatted_and_as_written():
    for seed in SEEDS:
        drawn = Drawn(Random(seed))
        tidy, written = format_bn(drawn.text), write_bn(read_bn(drawn.text))
        assert (format_bn(tidy), format_bn(written)) == (tidy, written), drawn.text
        assert tidy.count("# why") == drawn.text.count("# why")
        for text in (drawn.text, tidy, written):
            model = loads(text)
            for name, wanted in drawn.starts.items():
                start = model.starts[name] if name else model.start
                found = [chance_of(state, start, model) for state in drawn.states]
                assert found == [wanted[tuple(s.values())] for s in drawn.states], (name, text)
            for node, wanted in drawn.rates.items():
                found = [
                    [value_of(rate, state) for state in drawn.states]
                    for rate in model.rates.get(node, ())
                ]
                assert (found or [[1] * len(drawn.states)] * 2) == wanted, text
            assert model.mutants == {drawn.mutant: {drawn.nodes[0]: 0, drawn.nodes[3]: (1, 2)}}
            assert model.duration == Fraction(1, 4)


def test_a_slip_gives_a_located_mistake_or_a_file_that_comes_back():
    for seed in SEEDS:
        drawn = Drawn(random := Random(seed)).text
        for text in (mistyped(drawn, random) for _ in range(3)):
            try:
                model = read_bn(text)
            except ModelError as error:
                assert all(found.place.line and found.hint for found in error.diagnostics), text
                continue
            lint(model, "<text>", is_bn=True)
            tidy, written = format_bn(text), write_bn(model)
            assert format_bn(tidy) == tidy, text
            assert write_bn(read_bn(tidy)) == written, text
            again = read_bn(written)
            assert (again.mutants, again.duration) == (model.mutants, model.duration), text


def test_a_share_may_say_what_the_others_are():
    model = loads("input A, B\nfrom {50%: {A, others=random}, 50%: {50%: B, 50%: {others=random}}}")
    states = [{"A": a, "B": b} for a in (0, 1) for b in (0, 1)]
    assert [16 * chance_of(state, model.start, model) for state in states] == [1, 5, 5, 5]


DISH = """\
param k = 2
input TNF, Dose: 0..2
let stress = TNF or Dose
A = stress
start Dish = {TNF=30%, Dose=random}
from Dish, A
mutant Weak = {Dose=1..2}
rate A: up k if stress else 1
until 5
"""


def test_an_edit_keeps_starts_mutants_and_rates():
    before, after = loads(DISH), edit(loads(DISH), {"A": "not stress", "B": "A"})
    assert (after.starts, after.start) == (before.starts, before.start)
    assert (after.mutants, after.duration) == ({"Weak": {"Dose": (1, 2)}}, 5)
    assert "rate A: up k if stress else 1\n" in write_bn(after)
    wider = edit(before, {"Dose": "Dose", "TNF": "TNF"}, levels={"Dose": 3, "TNF": 2})
    assert "start Dish = {TNF=30%, Dose=random}\n" in write_bn(wider)


def test_an_edit_that_breaks_a_mutant_or_a_rate_is_refused():
    with pytest.raises(OptionError, match="the mutant `Weak`"):
        edit(loads(DISH), {"Dose": "Dose"}, levels={"Dose": 1})
    with pytest.raises(OptionError, match="divides by zero"):
        edit(loads("input B\nA = B\nrate A: up 1/B"), {"A": "not B"})


def test_a_parameter_that_makes_a_rate_negative_is_a_located_mistake():
    with pytest.raises(ModelError, match=r"8:12: error: the rate up of `A` is negative"):
        loads(DISH, parameters={"k": -1})


def test_lint_knows_rates():
    def warnings(text):
        return [found.message for found in lint(read_bn(text), "<text>", is_bn=True)]

    text = "input B\nA = not A\nrate A: up 1 + B\n"
    assert warnings(text + "update asynchronous") == []
    assert warnings(text) == ["`A` has rates, but synchronous updates heed only a rate of 0"]


def test_what_another_format_holds_comes_back_whatever_its_names():
    """There a node, a state, a start, a mutant and a parameter may all have one name."""
    names = [*WORDS[:12], "and", "in", "x[0]", "01", 'a, "b"', "true", "1e5"]
    for seed in SEEDS:
        random = Random(seed)
        nodes = random.sample(names, 4)
        others = [*nodes, *random.sample(names, 3)]

        def start(nodes=nodes, random=random, others_random=seed % 3 == 0):
            def chances(chosen):
                ways = [certain(0, 1), certain(1, 1), even(1), (Fraction(2, 7), Fraction(5, 7))]
                return {node: random.choice(ways) for node in chosen}

            tied = mixture([Share(Fraction(weight), chances(nodes[:2])) for weight in (1, 2)])
            alone = Start(chances(random.sample(nodes, random.randrange(5))))
            return replace(alone.then(random.choice([tied, Start()])), others_random=others_random)

        k = Number(Fraction(1, 3), random.choice(others))
        model = Model(
            "m",
            {node: Var(random.choice(nodes)) for node in nodes},
            states={name: frozenset(random.sample(nodes, 2)) for name in random.sample(others, 2)},
            starts={name: start() for name in random.sample(others, 3)},
            start=start(),
            mutants={name: {random.choice(nodes): 0} for name in random.sample(others, 2)},
            rates={nodes[0]: Rates(k, Choice(Var(nodes[1]), k, Number(Fraction(10**308))))},
        )
        text = write_bn(model)
        again = loads(text)
        assert (format_bn(text), again.mutants, again.states) == (text, model.mutants, model.states)
        for levels in itertools.product((0, 1), repeat=4):
            state = dict(zip(nodes, levels, strict=True))
            old, new = (
                [chance_of(state, start, m) for start in (m.start, *m.starts.values())]
                + [value_of(rate, state) for rate in m.rates[nodes[0]]]
                for m in (model, again)
            )
            assert new == old, text
