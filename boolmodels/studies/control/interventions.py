"""The entry to `control`, and what it finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from boolmodels.arguments import require_callable, require_whole
from boolmodels.compiler.clamping import behind_outputs
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import From, spell_clamps
from boolmodels.engines.base.threads import thread_count
from boolmodels.engines.control.goal import Goal
from boolmodels.engines.control.sieve import Sieve
from boolmodels.errors import OptionError
from boolmodels.model.model import Fix, Model
from boolmodels.results.display import Result
from boolmodels.results.options import Options, Progress, silent
from boolmodels.studies.control.search import Search
from boolmodels.studies.fates import nodes_of, parse_fates
from boolmodels.studies.screen.panel import MutantPanel, Nodes


@dataclass(frozen=True, repr=False)
class Intervention:
    """A set of clamps.

    Attributes:
        fix: By clamped node, its level. `analyze` takes it as `fix`.
    """

    fix: Mapping[str, int]

    @property
    def name(self) -> str:
        """`A=0,B=1`, as `--fix` takes it."""
        return spell_clamps(self.fix)

    @property
    def size(self) -> int:
        """The number of its clamps."""
        return len(self.fix)

    def __repr__(self) -> str:
        return f"<Intervention {self.name or 'without a clamp'}>"


@dataclass(frozen=True, repr=False)
class Control(Result):
    """The minimal sets of clamps under which every attractor shows a target.

    Attributes:
        network: The model with its start, its scheme and the clamps that hold throughout.
        target: By output or node, the fate that is wanted.
        up_to: The most clamps that a set may have.
        clamps: Those that could be chosen, as a node and a level.
        interventions: Each is proved to work, and every part of it to fail. Smallest first. If
            the target needs no clamp, the empty set is the only one.
        complete_up_to: The size up to which none is missing. -1 if not even the model without a
            clamp could be decided.
        undecided: Sets that were tried, and neither proved nor refuted.
        perhaps_minimal: Sets that are proved to work, but have a part that is undecided.
        none_larger: Whether it is proved that there is no other, however many clamps it may have.
        reason: Why the list is not complete. Empty if it is.
        interrupted: Whether Ctrl-C ended the search.
    """

    network: Network
    target: Mapping[str, str]
    up_to: int
    clamps: tuple[tuple[str, int], ...]
    interventions: tuple[Intervention, ...]
    complete_up_to: int
    undecided: tuple[Intervention, ...] = ()
    perhaps_minimal: tuple[Intervention, ...] = ()
    none_larger: bool = False
    reason: str = ""
    interrupted: bool = False

    _report = "boolmodels.report.control"

    @property
    def complete(self) -> bool:
        """Whether the list holds all minimal interventions of up to `up_to` clamps."""
        return self.complete_up_to == self.up_to

    def __repr__(self) -> str:
        count = len(self.interventions)
        found = f"{'at least ' * (not self.complete)}{count:,} intervention{'s' * (count != 1)}"
        return f"<Control of {self.network.name!r}: {found} of size up to {self.up_to}>"


def control(
    model: Model,
    target: str | Mapping[str, str | int],
    *,
    up_to: int = 3,
    nodes: Nodes | None = None,
    exclude: Nodes | None = None,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    effort: int = 1,
    threads: int | None = None,
    progress: Progress = silent,
) -> Control:
    """Find every minimal set of clamps under which every attractor shows a target.

    Nothing is estimated. If the budget of work runs out, or Ctrl-C is pressed, what has been proved
    is returned, and says up to which size it is complete.

    Args:
        model: The model.
        target: The fates of outputs or nodes: `"Death=on,Growth=off"`, or a mapping. A fate is
            `on`, `off`, `oscillating` or a level.
        up_to: The most clamps in a set.
        nodes: Choose only among these nodes or clamps: `"MEK=0,AKT"`, a list of such items, or a
            mapping from a node to a level. By default, among all levels of all unfixed nodes but
            the inputs and the target's own.
        exclude: Leave these out. They are given as `nodes` are.
        start: Only the attractors that this start reaches count. It is given as for `analyze`.
        fix: Clamps that hold throughout, as for `analyze`.
        inputs: `on` and `off` clamp all inputs. Otherwise a set must work under all combinations
            of them that the start allows.
        update: `synchronous` or `asynchronous`. By default, the model's own.
        effort: Times the usual budget, which is about two minutes of one core.
        threads: The cores to use. By default, all. They never change the result.
        progress: Called now and then with what is being done and the share that is finished.

    Returns:
        The interventions, smallest first.

    Raises:
        OptionError: An argument cannot be used.
        TooLargeError: A rule is too intricate to reason about.

    Example:
        >>> model = boolmodels.loads("A = A or B\\nB = B or A\\nC = not C\\nGrowth = A and C")
        >>> boolmodels.control(model, "Growth=on").interventions
        (<Intervention A=1,C=1>, <Intervention B=1,C=1>)
    """
    require_whole("up_to", up_to, 0)
    require_whole("effort", effort, 1)
    require_callable("progress", progress)
    workers = thread_count(Options(threads=threads).threads)
    experiment = Experiment.of(model, start, fix, inputs, update)
    wanted = parse_fates(target, model)
    experiment = replace(experiment, outputs=tuple(wanted))
    network, clamps = experiment.network, _clamps(experiment, nodes, exclude, wanted)
    # Positive rates change no attractor, nor which are reached.
    upstream = behind_outputs(replace(network, rates={}))
    place = upstream.space.index
    useful = sorted((c for c in clamps if c[0] in place), key=lambda c: (place[c[0]], c[1]))
    sieve = Sieve(upstream, Goal.of(upstream, wanted), useful)
    found = Search(sieve, effort, workers, progress).run(int(up_to))

    def named(sets: list[tuple[int, ...]]) -> tuple[Intervention, ...]:
        ordered = sorted(sets, key=lambda own: (len(own), own))
        return tuple(Intervention(dict(useful[clamp] for clamp in own)) for own in ordered)

    undecided, sizes = set(found.undecided), set(map(len, found.undecided))
    doubtful = {
        own for own in found.working for k in sizes if undecided.intersection(combinations(own, k))
    }
    complete_up_to = min([found.searched, *(size - 1 for size in sizes)])
    return Control(
        network,
        wanted,
        int(up_to),
        tuple(clamps),
        named([own for own in found.working if own not in doubtful]),
        complete_up_to,
        undecided=named(found.undecided),
        perhaps_minimal=named(list(doubtful)),
        none_larger=found.exhausted and not undecided,
        reason=found.reason * (complete_up_to < up_to),
        interrupted=found.interrupted,
    )


def _clamps(
    experiment: Experiment, nodes: Nodes | None, exclude: Nodes | None, target: Mapping[str, str]
) -> list[tuple[str, int]]:
    panel = MutantPanel(
        experiment, nodes, exclude, False, nodes_of(target, experiment.model), "clamp"
    )
    clamps = []
    for (candidate,) in panel.singles:
        if candidate.is_named or not isinstance(level := candidate.clamps[0][1], int):
            raise OptionError(
                f"cannot choose `{candidate.name}`: control combines single nodes at single levels;"
                " --fix holds a mutant or a range throughout"
            )
        if nodes is not None or candidate.role is None:
            clamps.append((candidate.clamps[0][0], int(level)))
    return clamps
