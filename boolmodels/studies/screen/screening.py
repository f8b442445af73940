"""The entry to a screen, and the screen without an aim, which compares attractors."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from boolmodels.arguments import switch
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.states import From
from boolmodels.engines.choice import analyze_network
from boolmodels.errors import OptionError
from boolmodels.model.model import Fix, Model
from boolmodels.results.estimate import Probability
from boolmodels.results.options import Method, Options, Progress, silent
from boolmodels.studies.batch.runs import Runner
from boolmodels.studies.fates import nodes_of, parse_fates
from boolmodels.studies.screen import comparison
from boolmodels.studies.screen.aiming import EFFORT_OF_ALL_MUTANTS, aimed_screen
from boolmodels.studies.screen.measuring import Cohort, checkpoint_settings
from boolmodels.studies.screen.mutants import Mutant, Screen
from boolmodels.studies.screen.outputs import described, moves
from boolmodels.studies.screen.panel import MutantPanel, Nodes, clamps_of, labelled
from boolmodels.studies.screen.scores import parse_score


def screen(
    model: Model,
    method: Method = "auto",
    *,
    target: str | Mapping[str, str | int] | None = None,
    score: str | Mapping[str, float] | None = None,
    pairs: bool = False,
    nodes: Nodes | None = None,
    exclude: Nodes | None = None,
    mutants: bool = False,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    samples: int | None = None,
    seed: int = 0,
    max_steps: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Screen:
    """Clamp each node at each of its levels in turn, and rank the effects.

    Neither where the work is done nor a checkpoint changes the result.

    Args:
        model: The model.
        method: `auto` is exact where that is affordable for so many mutants, and samples otherwise.
        target: Rank by the weight of these fates of outputs or nodes: `"Death=on,Growth=off"`, or
            a mapping. A fate is `on`, `off`, `oscillating` or a level. Without a target or a
            score, the rank is by the weight that moves to other attractors.
        score: Rank by the long-run mean of a sum of the levels of nodes and outputs, lowest first:
            `"Growth - 2*Death"`, or a mapping from each to its factor.
        pairs: With a target or a score: rank all pairs of clamps.
        nodes: Try only these nodes, clamps or named mutants: `"MEK=0,AKT"`, a list of such items,
            or a mapping from a node to a level. By default, every unfixed node at every level.
        exclude: Leave these out. They are given as `nodes` are.
        mutants: Try the model's named mutants, and no single clamps but those of `nodes`.
        start: Where the runs of every mutant begin, as for `analyze`.
        fix: Clamps that hold throughout, as for `analyze`.
        inputs: `on` and `off` clamp all inputs, and `held` spares them the flips of P_ret(1).
        update: `synchronous` or `asynchronous`. By default, the model's own.
        outputs: What the phenotypes are about. By default, as declared or guessed.
        samples: When sampling: random starts for each mutant.
        seed: When sampling: the same seed gives the same result.
        max_steps: When sampling: the step budget of one run.
        threads: The local cores to use. By default, all.
        scheduler: The address of a Dask cluster to work on instead.
        checkpoint: A file to which each finished mutant is added. Those found there are not
            analysed again.
        progress: Called now and then with what is being done and the share that is finished.

    Returns:
        The ranked mutants, and the unchanged model beside them.

    Raises:
        OptionError: An argument cannot be used, or `pairs` is given with nothing to rank by.
        TooLargeError: The pairs are too many, or the model too large for the method asked for.
        BoolmodelsError: The checkpoint is of another run, or the workers were lost.

    Example:
        >>> model = boolmodels.loads("input A\\ninput B\\nGrowth = A or B")
        >>> best = boolmodels.screen(model, target="Growth=off", pairs=True).mutants[0]
        >>> best, best.synergy
        (<Mutant A=0,B=0: target 1>, True)
    """
    runner = Runner(threads, scheduler, checkpoint, progress)
    options = Options(method, samples=samples, seed=seed, max_steps=max_steps, threads=threads)
    experiment = Experiment.of(model, start, fix, inputs, update, outputs)
    if target is not None and score is not None:
        raise OptionError("a screen ranks by a target or by a score, not by both")
    wanted = {} if target is None else parse_fates(target, model)
    total = None if score is None else parse_score(score, model)
    names = list(total.factors if total else wanted)
    if switch("pairs", pairs) and not names:
        raise OptionError(
            "pairs are ranked by a target or a score: give one, as in --target Apoptosis=on"
        )
    own = nodes_of(names, model)
    panel = MutantPanel(
        experiment.observing(names), nodes, exclude, switch("mutants", mutants), own
    )
    if names:
        result = aimed_screen(panel, total or wanted, bool(pairs), options, runner)
    else:
        result = _compared_screen(panel, options, runner)
    return replace(result, notes=tuple(dict.fromkeys(panel.notes)))


def _compared_screen(panel: MutantPanel, options: Options, runner: Runner) -> Screen:
    network, singles = panel.network, panel.singles
    options = replace(options, top=comparison.MOST_COMPARED, h=(1,) if network.flippable else None)
    baseline = analyze_network(network, options, runner.progress)
    # Where an exact answer was out of reach, trying again for every mutant would take hours.
    options = replace(options, fragility=False)
    if not baseline.exact:
        options = replace(options, method="sampled")
    elif network.update == "asynchronous":
        options = replace(options, effort=min(8 * EFFORT_OF_ALL_MUTANTS / (len(singles) or 1), 1))
    known = comparison.comparable(baseline)

    @lru_cache(maxsize=1)
    def without(nodes: tuple[str, ...]) -> comparison.ReducedBaseline:
        return comparison.ReducedBaseline.without(nodes, baseline, known)

    series = Cohort(panel, network, {}, options, checkpoint_settings(network, {}, options), without)
    found, resumed = series.measure(
        [*map(clamps_of, singles)], runner, baseline.method == "exhaustive"
    )
    unchanged = described(network, baseline.outcomes, baseline.method, {})
    measured = ((found[clamps_of(trial)], trial) for trial in singles)
    mutants = [labelled(own, trial, moves=moves(own, unchanged)) for own, trial in measured]
    ranked = tuple(sorted(mutants, key=_effect, reverse=True))
    return Screen(baseline, ranked, unchanged, samples=options.samples, resumed=resumed)


def _effect(mutant: Mutant) -> tuple[Probability, Probability]:
    assert mutant.shift is not None
    change = mutant.pret_1_change.value if mutant.pret_1_change else Fraction(0)
    # Without rounding, noise would order the many mutants whose shift is about 100%.
    least = mutant.shift.low
    if not mutant.exact or isinstance(least, float):
        least = round(float(least), 8 if mutant.exact else 2)
    return least, max(change, -change)
