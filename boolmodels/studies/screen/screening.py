"""The entry to a screen, and the screen without a target, which compares attractors."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import Fix, From
from boolmodels.engines.choice import analyze_network
from boolmodels.errors import OptionError
from boolmodels.model.model import Model
from boolmodels.model.names import node_list
from boolmodels.results.estimate import Probability
from boolmodels.results.options import Method, Options, Progress, silent
from boolmodels.studies.arguments import switch
from boolmodels.studies.batch.runs import Runner
from boolmodels.studies.screen import comparison
from boolmodels.studies.screen.aiming import EFFORT_OF_ALL_MUTANTS, aimed_screen
from boolmodels.studies.screen.measuring import Clamps, Series, checkpoint_settings
from boolmodels.studies.screen.mutants import Mutant, Screen
from boolmodels.studies.screen.outputs import described, moves
from boolmodels.studies.screen.targets import parse_target


def screen(
    model: Model,
    method: Method = "auto",
    *,
    target: str | Mapping[str, str | int] | None = None,
    pairs: bool = False,
    nodes: str | Iterable[str] | None = None,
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
            a mapping. A fate is `on`, `off`, `oscillating` or a level. Without a target, the rank
            is by the weight that moves to other attractors.
        pairs: With a target: rank all pairs of clamps.
        nodes: Clamp only these. By default, every unfixed node.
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
        OptionError: An argument cannot be used, or `pairs` is given without a target.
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
    wanted = {} if target is None else parse_target(target, model)
    if switch("pairs", pairs) and not wanted:
        raise OptionError("pairs are ranked by a target: give one, as in --target Apoptosis=on")
    network = experiment.observing(wanted).network
    chosen = network.space.nodes if nodes is None else node_list(nodes, model, "screen")
    for node in chosen:
        if node in network.fixed:
            raise OptionError(f"cannot screen `{node}`: it is fixed")
    if pairs and len(chosen) < 2:
        raise OptionError("pairs take at least two nodes to clamp")
    singles: list[Clamps] = [
        ((node, level),) for node in chosen for level in range(model.highest(node) + 1)
    ]
    if wanted:
        return aimed_screen(network, singles, wanted, bool(pairs), options, runner)
    return _compared_screen(network, singles, options, runner)


def _compared_screen(
    network: Network, singles: Sequence[Clamps], options: Options, runner: Runner
) -> Screen:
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
    def without(node: str) -> comparison.Comparison:
        return comparison.Comparison.without(node, baseline, known)

    series = Series(network, {}, options, checkpoint_settings(network, {}, options), without)
    found, resumed = series.measure(singles, runner, baseline.method == "exhaustive")
    unchanged = described(network, baseline.outcomes, baseline.method, {})
    mutants = [replace(mutant, moves=moves(mutant, unchanged)) for mutant in found.values()]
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
