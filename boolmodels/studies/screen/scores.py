"""A score: a sum of levels, such as `Growth - 2*Death`, and its mean over time and attractors.

Where the terms are steady, the weights of the phenotypes give the mean, however many attractors
there are. Only where one oscillates are the attractors looked into. Whatever is not known, such as
a run that did not end, may have any level, and so widens the interval.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from numbers import Real
from typing import NamedTuple

import numpy as np

from boolmodels.compiler.network import Network
from boolmodels.compiler.program import lower
from boolmodels.engines.base.encodings import unpacked
from boolmodels.engines.base.intervals import Z
from boolmodels.engines.base.stepper import Stepper
from boolmodels.errors import OptionError, suggestion
from boolmodels.model.model import Model
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import Attractor
from boolmodels.results.estimate import TOLERANCE, Estimate, Probability
from boolmodels.results.phenotypes import OSCILLATING

_NUMBER = r"(?:[0-9]{1,12}(?:\.[0-9]{0,12})?|\.[0-9]{1,12})(?:/[1-9][0-9]{0,11})?"
_LARGEST_FACTOR = 10**12
_CYCLE_WORK = 20_000_000
"""Instructions for going around the cycles of one mutant: a few seconds."""
_FORM = "a score is a sum of nodes and outputs, as in 'Growth - 2*Death'"


@dataclass(frozen=True)
class Score:
    """A sum of levels, as a screen was asked to rank by.

    Attributes:
        text: As it was given.
        factors: By node or output.
        constant: What is added to the sum.
    """

    text: str
    factors: Mapping[str, Fraction]
    constant: Fraction
    highest: Mapping[str, int]

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        """The least and the most that it can be."""
        reach = [factor * self.highest[name] for name, factor in self.factors.items()]
        return (
            sum((min(each, Fraction(0)) for each in reach), self.constant),
            sum((max(each, Fraction(0)) for each in reach), self.constant),
        )

    def scaled(self, estimate: Estimate) -> Estimate:
        """From 0 at its least to 1 at its most, so that its errors are those of a weight."""
        least, most = self.bounds
        return Estimate(*((end - least) / (most - least) for end in estimate))


def parse_score(given: str | Mapping[str, float], model: Model) -> Score:
    """A text, or a mapping from a node or an output to its factor."""
    known = {*model.outputs, *model.rules}
    terms: Iterable[tuple[str | None, Fraction]]
    if isinstance(given, str):
        terms = _terms(given, known)
    elif isinstance(given, Mapping):
        terms = [(str(name), _factor(name, factor)) for name, factor in given.items()]
    else:
        raise OptionError(f"{_FORM}, not {given!r}")
    sums: dict[str | None, Fraction] = {}
    for name, factor in terms:
        if name is not None and name not in known:
            raise OptionError(
                f"cannot score `{name}`: {model.name} has no such output or node"
                + suggestion(name, [*model.outputs, *model.rules])
            )
        sums[name] = sums.get(name, Fraction(0)) + factor
    factors = {name: factor for name, factor in sums.items() if name is not None and factor}
    if not factors:
        raise OptionError(f"{_FORM}, and {given!r} depends on none")
    text = given.strip() if isinstance(given, str) else _spelled(factors)
    highest = {name: model.highest(name) for name in factors}
    return Score(text, factors, sums.get(None, Fraction(0)), highest)


def _factor(name: object, factor: object) -> Fraction:
    if not isinstance(factor, Real) or not abs(float(factor)) <= _LARGEST_FACTOR:
        raise OptionError(f"the factor of `{name}` in a score must be a number, not {factor!r}")
    return factor if isinstance(factor, Fraction) else Fraction(repr(float(factor)))


def _spelled(factors: Mapping[str, Fraction]) -> str:
    terms = (
        f" {'+' if f > 0 else '-'} {f'{abs(float(f)):g}*' * (abs(f) != 1)}{name}"
        for name, f in factors.items()
    )
    return "".join(terms).removeprefix(" + ").strip()


def _terms(text: str, known: Iterable[str]) -> Iterator[tuple[str | None, Fraction]]:
    """Each name with its factor, and None with a number. A name may hold a sign: `NF-kB`."""
    odd = sorted((name for name in known if name in text), key=len, reverse=True)
    end = r"(?=\s*(?:[-+*)]|\Z))"
    name = "|".join([*(re.escape(each) + end for each in odd), rf'"[^"]+"{end}'])
    other = rf'(?!{_NUMBER}{end})[^-+*/()\s"]+{end}'
    term = re.compile(
        rf"\s*(?P<sign>[-+])?\s*(?:(?P<factor>{_NUMBER})\s*\*\s*)?"
        rf"(?:(?P<name>{name}|{other})(?:\s*\*\s*(?P<after>{_NUMBER}))?"
        rf"|(?P<number>{_NUMBER})|(?P<open>\())(?P<close>(?:\s*\))*)\s*"
    )
    text, at, is_first, scales = text.replace("−", "-"), 0, True, [Fraction(1)]
    while at < len(text) or is_first or len(scales) > 1:
        match = term.match(text, at)
        closed = match["close"].count(")") if match else 0
        if (
            not match
            or not (match["sign"] or is_first)
            or closed >= len(scales)
            or (closed and match["open"])
        ):
            where = f"at {text[at:].strip()!r}" if text[at:].strip() else "at its end"
            raise OptionError(f"cannot read the score {text!r} {where}: {_FORM}")
        factor = -scales[-1] if match["sign"] == "-" else scales[-1]
        for number in filter(None, match.group("factor", "after", "number")):
            above, _, below = number.partition("/")
            factor *= Fraction(above) / int(below or 1)
        if is_first := bool(match["open"]):
            scales.append(factor)
        else:
            word = match["name"]
            yield word if word in odd or word is None else word.strip('"'), factor
        del scales[len(scales) - closed :]
        at = match.end()


def with_followers(network: Network, score: Score) -> Network:
    """With a node for each scored output that is none: it is on as much as the output is."""
    nodes = network.space.index
    outputs = [o for o in network.outputs if o.name in score.factors and o.name not in nodes]
    return network.with_followers({output.name: output.thresholds[0] for output in outputs})


class Portion(NamedTuple):
    """A share of the weight, and the mean level there of each term for which that is known."""

    weight: Probability
    levels: Mapping[str, Estimate]


def portions_of(
    analysis: Analysis | None, score: Score, decided: Mapping[str, str], most: int
) -> list[Portion]:
    """`decided` gives the fates of the outputs that the analysis lacks, and None lacks them all.

    At `most` so many attractors are looked into.
    """

    def steady(fates: Mapping[str, str]) -> dict[str, Estimate]:
        return {
            name: Estimate.exactly(Fraction({"off": "0", "on": "1"}.get(fate, fate)))
            for name, fate in {**decided, **fates}.items()
            if name in score.factors and fate != OSCILLATING
        }

    if analysis is None:
        return [Portion(Fraction(1), steady({}))]
    parts, unlisted = [], dict[tuple[str, ...], Probability]()
    for values, weight in ((p.values, p.weight.value) for p in analysis.phenotypes):
        if len(levels := steady(values)) == len(score.factors):
            parts.append(Portion(weight, levels))
        else:
            unlisted[tuple(values[name] for name in analysis.outputs)] = weight
    are_alike = analysis.weights_exact or analysis.outcomes.estimate
    listed = analysis.attractors[:most] if unlisted and are_alike else ()
    fates = {one: tuple(map(one.phenotype.__getitem__, analysis.outputs)) for one in listed}
    moving = [attractor for attractor in fates if fates[attractor] in unlisted]
    for attractor, means in _attractor_means(analysis.network, moving, score):
        weight = min(attractor.weight, unlisted[fates[attractor]])
        unlisted[fates[attractor]] -= weight
        parts.append(Portion(weight, means | steady(attractor.phenotype)))
    rest = [
        Portion(w, steady(dict(zip(analysis.outputs, f, strict=True)))) for f, w in unlisted.items()
    ]
    rest.append(Portion(1 - sum(p.weight.value for p in analysis.phenotypes), steady({})))
    return _merged(parts) + [
        p for p in rest if p.weight > (TOLERANCE if isinstance(p.weight, float) else 0)
    ]


def _attractor_means(
    network: Network, attractors: Sequence[Attractor], score: Score
) -> Iterator[tuple[Attractor, dict[str, Estimate]]]:
    """Where they can be had. Cycles may be thousands, so those of one length are run together."""
    space = network.space
    names = [name for name in score.factors if name in space.index]
    if network.update == "asynchronous":
        for attractor in attractors:
            if known := attractor.mean_level:
                yield attractor, {name: known[name] for name in names}
        return
    program = lower(network)
    step, steps = Stepper(program), _CYCLE_WORK // (program.cost + 50 * len(names) + 1)
    for length, alike in groupby(sorted(attractors, key=_length), _length):
        if (steps := steps - length) < 0:
            return
        cycles = list(alike)
        firsts = (network.spell(space.encode(next(cycle.walk()))) for cycle in cycles)
        rows = [int("".join(row)[::-1], 2) for row in zip(*firsts, strict=True)]
        sums = np.zeros((len(names), len(cycles)), dtype=np.int64)
        for _ in range(length):
            for total, name in zip(sums, names, strict=True):
                for bit in space.bits[space.index[name]]:
                    total += unpacked([rows[bit]], len(cycles))[0]
            rows = step(rows, len(cycles))
        for cycle, totals in zip(cycles, sums.T.tolist(), strict=True):
            pairs = zip(names, totals, strict=True)
            means = ((name, space.lowest.get(name, 0) + Fraction(n, length)) for name, n in pairs)
            yield cycle, {name: Estimate.exactly(mean) for name, mean in means}


def _length(attractor: Attractor) -> int:
    return attractor.length or 0


def mean_of(score: Score, parts: Sequence[Portion], starts: int) -> Estimate:
    """`starts` is their number if the weights were sampled, and otherwise 0."""
    total = sum(part.weight for part in parts)
    weights = [part.weight / total for part in parts]
    columns = list(zip(*(_sum(score, part.levels) for part in parts), strict=True))
    value, low, high = (sum(w * x for w, x in zip(weights, own, strict=True)) for own in columns)
    if starts:
        low = min(_sampled_ends(weights, columns[1], score.bounds, starts)[0], low)
        high = max(_sampled_ends(weights, columns[2], score.bounds, starts)[1], high)
    # Adding zero turns -0.0 into 0.0.
    return Estimate(*(round(x, 11) + 0 if isinstance(x, float) else x for x in (value, low, high)))


def _merged(parts: Iterable[Portion]) -> list[Portion]:
    weights: dict[tuple[tuple[str, Estimate], ...], Probability] = {}
    for weight, levels in parts:
        key = tuple(levels.items())
        weights[key] = weights.get(key, 0) + weight
    return [Portion(weight, dict(key)) for key, weight in weights.items()]


def mean_levels(score: Score, parts: Sequence[Portion], starts: int) -> dict[str, Estimate]:
    def alone(name: str) -> Score:
        return replace(score, factors={name: Fraction(1)}, constant=Fraction(0))

    return {name: mean_of(alone(name), parts, starts) for name in score.factors}


def _sum(score: Score, levels: Mapping[str, Estimate]) -> Estimate:
    total = Estimate.exactly(score.constant)
    for name, factor in score.factors.items():
        top = Fraction(score.highest[name])
        value, *ends = (factor * x for x in levels.get(name, (top / 2, Fraction(0), top)))
        total = Estimate(total.value + value, total.low + min(ends), total.high + max(ends))
    return total


def _sampled_ends(
    shares: Sequence[Probability],
    values: Sequence[Probability],
    bounds: tuple[Fraction, Fraction],
    starts: int,
) -> tuple[float, float]:
    """Agresti and Coull's interval, for any values between two bounds.

    About two starts are added at each bound, for the extremes that sampling may have missed.
    """
    counts = [*(float(share) * starts for share in shares), Z**2 / 2, Z**2 / 2]
    seen = list(zip(counts, map(float, [*values, *bounds]), strict=True))
    number = sum(counts)
    mean = sum(count * value for count, value in seen) / number
    error = Z * math.sqrt(sum(count * (value - mean) ** 2 for count, value in seen)) / number
    return max(mean - error, float(bounds[0])), min(mean + error, float(bounds[1]))
