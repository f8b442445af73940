"""Can a run get there, how likely is it, and by which way?"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from boolmodels.arguments import require_callable
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.states import From
from boolmodels.compiler.targets import To, parse_target, with_target
from boolmodels.engines.reach import reach_network
from boolmodels.model.model import Fix, Model
from boolmodels.results.options import Method, Options, Progress, silent
from boolmodels.results.reach import Reach


def reach(
    model: Model,
    to: To,
    *,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = silent,
) -> Reach:
    """Find out whether some run from the start meets a target, if only in passing.

    Args:
        model: The model.
        to: A state's name, an expression over nodes and outputs such as `"A and p53 >= 2"`, or
            levels by node, as `"A=1,B=0"` or `{"A": 1, "B": 0}`.
        start: Where runs begin, as for `analyze`.
        fix: Clamps, as for `analyze`.
        inputs: `"on"` or `"off"` clamps all inputs.
        update: `"synchronous"` or `"asynchronous"`. By default, the model's own scheme.
        outputs: Those that are reported along the path. By default, as declared or guessed.
        method: `auto` takes whatever works. `exhaustive` insists on listing the states reached,
            and `symbolic` on diagrams and the solver. `sampled` makes random runs alone, and so
            never says no.
        samples: When sampling: the number of runs. By default 10,000.
        seed: The same seed gives the same result.
        threads: Cores to use. It never changes a result.
        progress: Called now and then with the name of a stage, and the share of it that is done.

    Returns:
        The verdict, the probability and a path.

    Raises:
        OptionError: An argument cannot be used.
        TooLargeError: The method that was insisted on cannot answer.

    Example:
        >>> found = boolmodels.reach(boolmodels.load("yeast.bn"), "Clb12", start="G1,Cln3")
        >>> found.reachable, found.shortest, found.changes[0]
        (True, True, {'Cln3': 0, 'MBF': 1, 'SBF': 1})
    """
    options = Options(method=method, samples=samples, seed=seed, threads=threads)
    require_callable("progress", progress)
    experiment = Experiment.of(model, start, fix, inputs, update, outputs)
    target = parse_target(to, model)
    network, table = with_target(experiment, target)
    result = reach_network(network, table, target.text, options, progress)
    notes = [*target.warnings, *result.notes, *experiment.notes]
    if target.text in model.states.keys() - network.states.keys() - {*model.rules, *model.outputs}:
        notes.append(f"the state `{target.text}` disagrees with the clamps")
    return replace(result, notes=tuple(notes))
