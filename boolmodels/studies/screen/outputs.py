"""What becomes of the outputs of one mutant, and how that differs from the unchanged model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from boolmodels.compiler.clamping import behind_outputs
from boolmodels.compiler.network import Network, Output
from boolmodels.compiler.propagation import frozen_values, settled
from boolmodels.engines.choice import analyze_network
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Estimate, Probability
from boolmodels.results.options import Options
from boolmodels.results.phenotypes import OSCILLATING, Outcomes, Phenotype, fate, is_fate
from boolmodels.studies.screen.mutants import Move, Mutant, differ
from boolmodels.studies.screen.scores import (
    Portion,
    Score,
    mean_levels,
    mean_of,
    portions_of,
    with_followers,
)

Target = Mapping[str, str]
Aim = Target | Score

MOST_SCORED = 1 << 14
"""Attractors to look into where a score oscillates, if the first few do not cover it."""
FIRST_SCORED = 256
_AS_BY_SAMPLING = 0.03
"""The width of a sampled score's interval, as a share of all that the score can be."""

_ALL, _NONE = Estimate.exactly(Fraction(1)), Estimate.exactly(Fraction(0))


def measured_outputs(network: Network, aim: Aim, options: Options) -> Mutant:
    """Outputs that constants decide need no analysis, and the others only what leads to them."""
    decided = _decided(network)
    undecided = tuple(output for output in network.outputs if output.name not in decided)
    # Without the names of its inputs, no engine spends work on conditions.
    part = behind_outputs(replace(network, outputs=undecided, inputs=(), held=False))

    def described_by(analysis: Analysis | None, target: Target) -> Mutant:
        if analysis is None:
            return described(network, Outcomes((Phenotype({}, _ALL),)), "symbolic", target, decided)
        return described(network, analysis.outcomes, analysis.method, target, decided)

    if not isinstance(aim, Score):
        return described_by(analyze_network(part, options) if undecided else None, aim)
    part = with_followers(part, aim)

    def scored(options: Options) -> Mutant:
        for top in (FIRST_SCORED, MOST_SCORED):
            analysis = analyze_network(part, replace(options, top=top)) if undecided else None
            parts = portions_of(analysis, aim, decided, top)
            count = analysis.attractor_count if analysis else 0
            is_hopeless = count > MOST_SCORED and options.method == "auto"
            if count <= top or is_hopeless or all(len(p.levels) == len(aim.factors) for p in parts):
                break
        return with_score(described_by(analysis, {}), aim, parts, analysis)

    def width(mutant: Mutant) -> Probability:
        _, low, high = aim.scaled(mutant.measure)
        return high - low

    found = scored(options)
    if options.method == "auto" and found.method != "sampled" and width(found) > _AS_BY_SAMPLING:
        # The heaviest of very many attractors may say less than a sample of them all.
        return min(found, scored(replace(options, method="sampled")), key=width)
    return found


def with_score(
    mutant: Mutant, score: Score, parts: Sequence[Portion], analysis: Analysis | None
) -> Mutant:
    starts = analysis.outcomes.starts if analysis and not mutant.exact else 0
    mean, means = mean_of(score, parts, starts), mean_levels(score, parts, starts)
    return replace(mutant, exact=mutant.exact and mean.exact, score=mean, mean_level=means)


def described(
    network: Network,
    outcomes: Outcomes,
    method: str,
    target: Target,
    decided: Mapping[str, str] | None = None,
) -> Mutant:
    """A mutant without its clamps. `decided` gives the fates of outputs that `outcomes` lacks."""
    known = decided or {}

    def weight(wanted: Target) -> Estimate:
        if not all(is_fate(known[name], wanted[name]) for name in wanted if name in known):
            return _NONE
        rest = [(name, value) for name, value in wanted.items() if name not in known]
        if not rest:
            return _ALL
        return outcomes.weight_where(lambda values: all(is_fate(values[n], v) for n, v in rest))

    names = [output.name for output in network.outputs]
    return Mutant(
        fix={},
        method=method,
        exact=outcomes.estimate is None,
        phenotypes=tuple(
            replace(found, values={name: known.get(name) or found.values[name] for name in names})
            for found in outcomes.phenotypes
        ),
        fates={
            output.name: {value: weight({output.name: value}) for value in possible_fates(output)}
            for output in network.outputs
        },
        target=weight(target) if target else None,
    )


def possible_fates(output: Output) -> list[str]:
    """With `on`, which for an output with levels stands for all but the first."""
    highest = len(output.thresholds)
    levels = [fate([level], highest) for level in range(highest + 1)]
    return list(dict.fromkeys([*levels, "on", OSCILLATING]))


def moves(mutant: Mutant, unchanged: Mutant) -> dict[str, Move]:
    found = {name: _move(now, unchanged.fates[name]) for name, now in mutant.fates.items()}
    return {name: move for name, move in found.items() if move}


def _move(now: Mapping[str, Estimate], before: Mapping[str, Estimate]) -> Move | None:
    is_boolean = "off" in now
    levels = [value for value in now if value != OSCILLATING and (is_boolean or value != "on")]
    heights = {value: at / (len(levels) - 1) for at, value in enumerate(levels)}
    heights[OSCILLATING] = 0.5
    if not any(differ(now[value], before[value]) for value in heights):
        return None
    gains = {value: now[value].value - before[value].value for value in heights}
    change = sum(float(gains[value]) * height for value, height in heights.items())
    shown: tuple[str, ...] = (max(gains, key=lambda value: gains[value]),)
    if is_boolean and differ(now["on"], before["on"]):
        change = float(gains["on"])
        shown = ("on", OSCILLATING) if shown == (OSCILLATING,) else ("on",)
    elif is_boolean:
        shown = (OSCILLATING,)
    passed = float(sum(max(gain, 0) for gain in gains.values()))
    return Move("up" if change > 0 else "down" if change < 0 else "sideways", change, shown, passed)


def _decided(network: Network) -> dict[str, str]:
    """The fates that follow from the constants in the rules, under either scheme."""
    values = frozen_values(network)
    if all(value is None for value in values):
        outputs = network.outputs
    else:
        outputs = settled(network, values).outputs
    return {
        name: fate([sum(table.bits for table in thresholds)], len(thresholds))
        for name, thresholds in outputs
        if not any(table.inputs for table in thresholds)
    }
