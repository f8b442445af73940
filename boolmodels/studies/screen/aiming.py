"""The screen with a target or a score. Only the outputs are studied, so pairs are affordable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from boolmodels.compiler.clamping import behind_outputs, clamped, upstream_of_outputs
from boolmodels.compiler.network import Network
from boolmodels.engines.choice import analyze_network
from boolmodels.results.analysis import Analysis
from boolmodels.results.estimate import Probability
from boolmodels.results.options import Options
from boolmodels.studies.batch.runs import Runner
from boolmodels.studies.screen.measuring import Cohort, checkpoint_settings
from boolmodels.studies.screen.mutants import Mutant, Screen, is_better
from boolmodels.studies.screen.outputs import (
    FIRST_SCORED,
    MOST_SCORED,
    Aim,
    described,
    measured_outputs,
    moves,
    with_score,
)
from boolmodels.studies.screen.panel import Clamps, MutantPanel, Trial, clamps_of, joined, labelled
from boolmodels.studies.screen.scores import Score, portions_of

# Exact attempts, as multiples of what one analysis may spend on them.
EFFORT_OF_ALL_MUTANTS = 2.0
_EFFORT_OF_THE_BEST = 0.5
_EFFORT_OF_THE_BASELINE = 0.15
_LEAST_EFFORT = 0.0005
_BEST = 20
"""So many of the first are tried again with more effort, if they were sampled."""

_STEPS_OF_ALL_MUTANTS = 4_000_000
_LONGEST_RUN, _SHORTEST_RUN = 200_000, 2000
_MANY = 500


class _Samples(NamedTuple):
    unchanged: int
    each_of_few: int
    each_of_many: int


_SAMPLES = {
    "synchronous": _Samples(100_000, 10_000, 4096),
    "asynchronous": _Samples(10_000, 2500, 1000),
}


def aimed_screen(
    panel: MutantPanel, aim: Aim, pairs: bool, options: Options, runner: Runner
) -> Screen:
    network, singles, doubles = panel.network, panel.singles, panel.pairs() if pairs else []
    score, target = (aim, {}) if isinstance(aim, Score) else (None, aim)
    part = behind_outputs(network)
    acting = _acting_clamps(panel, part, doubles)
    needed = [clamps for clamps in dict.fromkeys(acting.values()) if clamps]
    options = replace(options, pret=False, fragility=False, top=0)
    effort = min(EFFORT_OF_ALL_MUTANTS / max(len(needed), 1), 1.0)

    first = replace(options, effort=max(effort, _EFFORT_OF_THE_BASELINE))
    baseline = analyze_network(network, replace(first, top=1), runner.progress)
    unchanged = described(network, baseline.outcomes, baseline.method, target)
    if score:
        unchanged = with_score(
            unchanged, score, portions_of(baseline, score, {}, FIRST_SCORED), baseline
        )
    if not unchanged.exact:
        # Every mutant is held against it, so it gets more samples.
        many = _SAMPLES[network.update].unchanged
        sharper = replace(
            first, samples=options.samples or (min(many, MOST_SCORED) if score else many)
        )
        if len(part) == len(network) and baseline.outcomes.estimate:
            sharper = replace(sharper, method="sampled")
        unchanged = measured_outputs(part, aim, sharper)
    # Where the model itself is far out of reach, most attempts on its mutants would be in vain.
    effort = max(effort if unchanged.exact else effort / 8, _LEAST_EFFORT)
    usual = _SAMPLES[network.update]
    samples = options.samples or (usual.each_of_many if len(needed) > _MANY else usual.each_of_few)
    steps = options.max_steps or _steps(baseline, len(needed))
    options = replace(options, effort=effort, samples=samples, max_steps=steps)

    series = Cohort(panel, part, aim, options, checkpoint_settings(part, aim, options))
    found, resumed = series.measure(needed, runner)
    found[()] = unchanged
    if options.method == "auto" and 2 * effort < (more := _EFFORT_OF_THE_BEST / _BEST):
        best = _best(_ranked(doubles or singles, acting, found, aim), acting, found)
        again = replace(series, options=replace(options, effort=more), mark="best ")
        closer, known = again.measure(best, runner)
        found, resumed = found | closer, resumed + known
    alone = tuple(_ranked(singles, acting, found, aim).values())
    mutants = tuple(_ranked(doubles, acting, found, aim).values()) if pairs else alone
    return Screen(
        baseline, mutants, unchanged, target, alone if pairs else None, samples, resumed, score
    )


def _steps(baseline: Analysis, mutants: int) -> int | None:
    """A run that never ends takes the whole step budget, so many mutants share one."""
    if baseline.update == "asynchronous" or mutants * _LONGEST_RUN <= _STEPS_OF_ALL_MUTANTS:
        return None
    steps = max(_STEPS_OF_ALL_MUTANTS // mutants, _SHORTEST_RUN, 4 * len(baseline.network))
    return min(steps, baseline.sampling.max_steps) if baseline.sampling else steps


def _acting_clamps(
    panel: MutantPanel, part: Network, doubles: Sequence[Trial]
) -> dict[Trial, Clamps]:
    """Of each mutant, the clamps from which a path still leads to an output."""
    acting = {}
    upstream: dict[Clamps, set[str]] = {(): set(part.space.nodes)}
    for trial in panel.singles:
        acting[trial] = own = clamps_of(trial)
        if panel.is_plain(own):
            acting[trial] = own = tuple(clamp for clamp in own if clamp[0] in upstream[()])
            if doubles and own not in upstream:
                fix = cast(dict[str, int], dict(own))
                upstream[own] = set(upstream_of_outputs(clamped(part, fix)))

    def is_idle(clamps: Clamps, beside: Clamps) -> bool:
        return upstream[beside].isdisjoint(node for node, _ in clamps)

    for pair in doubles:
        one, other = acting[pair[:1]], acting[pair[1:]]
        if one not in upstream or other not in upstream:  # it may open new paths
            acting[pair] = clamps_of(pair)
        elif is_idle(other, one):
            acting[pair] = one
        else:
            acting[pair] = other if is_idle(one, other) else joined(one, other)
    return acting


def _ranked(
    trials: Sequence[Trial],
    acting: Mapping[Trial, Clamps],
    found: Mapping[Clamps, Mutant],
    aim: Aim,
) -> dict[Trial, Mutant]:
    """Of equals, synergy and then knock-outs lead, and a clamp of the target is last."""
    unchanged, score = found[()], aim if isinstance(aim, Score) else None
    aimed_at = set(aim.factors if isinstance(aim, Score) else aim)
    moved = {own: moves(found[own], unchanged) for own in {acting[trial] for trial in trials}}

    def mutant(trial: Trial) -> Mutant:
        own = found[acting[trial]]
        alone = tuple(found[acting[(part,)]].measure for part in trial if trial[1:])
        rivals = alone if score else (*alone, unchanged.measure)
        synergy = bool(alone) and all(is_better(own.measure, rival, score) for rival in rivals)
        return labelled(own, trial, moves=moved[acting[trial]], alone=alone, synergy=synergy)

    def rank(mutant: Mutant) -> tuple[Probability, ...]:
        value = score.scaled(mutant.measure).value if score else -mutant.measure.value
        itself = not aimed_at.isdisjoint(mutant.fix)
        forced = sum(map(bool, mutant.fix.values()))
        # A solved value and a counted one that are equal must stay so.
        return round(float(value), 9) if are_solved else value, not mutant.synergy, itself, forced

    are_solved = any(isinstance(found[own].measure.value, float) for own in moved)
    mutants = {trial: mutant(trial) for trial in trials}
    return dict(sorted(mutants.items(), key=lambda item: rank(item[1])))


def _best(
    ranked: Mapping[Trial, Mutant], acting: Mapping[Trial, Clamps], found: Mapping[Clamps, Mutant]
) -> list[Clamps]:
    """The sampled ones among those that a report leads with: real hits, and synergies first."""
    order = sorted(ranked, key=lambda t: (bool(ranked[t].role), not ranked[t].synergy))
    clamps = dict.fromkeys(acting[trial] for trial in order[:_BEST])
    return [own for own in clamps if own and not found[own].exact]
