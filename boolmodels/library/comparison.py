"""What a change does to a model: to its rules, and then to its phenotypes and attractors."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from boolmodels.compiler.compile import Scheme, compile_model, update_scheme
from boolmodels.compiler.experiment import Experiment, Setup
from boolmodels.compiler.states import parse_start
from boolmodels.engines.choice import analyze_network
from boolmodels.errors import OptionError, TooLargeError, suggestion
from boolmodels.library.diff import Difference, compare_rules, likely_renames, meaning
from boolmodels.library.renaming import renamed, require_pairs
from boolmodels.library.shifts import Dynamics, compare_dynamics
from boolmodels.model.expressions import variables
from boolmodels.model.model import Model, Update
from boolmodels.model.names import node_list
from boolmodels.model.validation import validate
from boolmodels.results.display import Result
from boolmodels.results.options import Options, Progress

Renames = Mapping[str, str] | Literal["auto"] | None


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """What `diff` found.

    Attributes:
        rules: The nodes `added` and `removed`, the rules `changed`, the changed `levels`, and the
            rates, starts and mutants that differ (`declarations`).
        renamed: The pairs of an old and a new name that were taken for one node.
        updates: The old and the new update scheme.
        dynamics: The `old` and the `new` analysis, and the `phenotypes` and attractors (`changes`)
            that were `lost`, `gained` or `kept` with another weight. None if nothing was analysed.
        obstacle: Why the models could not be analysed, if so.
    """

    old: Model
    new: Model
    rules: Difference
    renamed: Mapping[str, str]
    updates: tuple[Update, Update]
    dynamics: Dynamics | None = None
    obstacle: str = ""

    _report = "boolmodels.report.diff"

    @property
    def same(self) -> bool:
        """Whether both have the same nodes, functions, rates, starts, mutants and scheme."""
        return not self.rules and self.updates[0] == self.updates[1]

    @property
    def likely_renames(self) -> dict[str, str]:
        """Among the nodes removed and added, those that `rename="auto"` would pair."""
        return likely_renames(self.old, self.new)

    def __repr__(self) -> str:
        rules = self.rules
        parts = {"added": rules.added, "removed": rules.removed, "changed": rules.changed}
        facts = [f"{len(nodes)} {what}" for what, nodes in parts.items() if nodes]
        kinds = dict.fromkeys(declaration.kind for declaration in rules.declarations)
        facts += [f"other {'own start' if kind == 'from' else kind + 's'}" for kind in kinds]
        other = "the same" if self.same else "other levels or updates"
        return (
            f"<Comparison of {self.old.name!r} and {self.new.name!r}: {', '.join(facts) or other}>"
        )


def compare(old: Model, new: Model, rename: Renames, update: Scheme | None) -> Comparison:
    """Of the rules alone. From here on, the old model goes by the new names."""
    validate(old)
    validate(new)
    if not isinstance(rename, Mapping | None) and str(rename) != "auto":
        raise OptionError(f"rename maps old names to new ones, or is 'auto', not {rename!r}")
    names = likely_renames(old, new) if rename == "auto" else dict(rename or {})
    require_pairs(names, old, new)
    old = renamed(old, names)
    before, after = (
        update_scheme(side.update if update is None else update) for side in (old, new)
    )
    if not (old.rules and new.rules):  # a file that is absent has no scheme
        before = after
    return Comparison(old, new, compare_rules(old, new), names, (before, after))


def require_known(names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise OptionError(f"neither model has a {what} `{name}`{suggestion(name, known)}")


def under(comparison: Comparison, experiments: tuple[Experiment, Experiment]) -> Comparison:
    """A named state makes no difference, unless the start that was given is made of it."""
    before, after = experiments
    if not comparison.same or _same_start(before, after):
        return comparison
    bare = (replace(side.model, start=side.start) for side in experiments)
    return replace(comparison, rules=compare_rules(*bare))


def is_worth_analysing(comparison: Comparison, experiments: tuple[Experiment, Experiment]) -> bool:
    """Not if the models differ only in starts and mutants that the experiment does not use."""
    before, after = experiments
    is_same = before.update == after.update and before.clamps == after.clamps
    differs = comparison.rules.moves_runs or not (is_same and _same_start(before, after))
    return differs and bool(before.model.rules and after.model.rules)


def _same_start(one: Experiment, other: Experiment) -> bool:
    return meaning(one.start, one.model, other.model.rules) == meaning(
        other.start, other.model, one.model.rules
    )


def with_dynamics(
    comparison: Comparison,
    experiments: tuple[Experiment, Experiment],
    options: Options,
    progress: Progress,
) -> Comparison:
    """With both models analysed, unless that could show nothing."""
    old, new = comparison.old, comparison.new
    if not is_worth_analysing(comparison, experiments):
        return comparison
    given = experiments[0].outputs
    old, new = _with_outputs_of(old, new), _with_outputs_of(new, old)
    chosen = tuple(_shared_outputs(old, new, given))
    analyses = []
    for model, experiment in zip((old, new), experiments, strict=True):
        try:
            network = replace(experiment, model=model, outputs=chosen).network
            network = replace(network, outputs_guessed=given is None and not new.outputs)
            analyses.append(analyze_network(network, options, progress))
        except TooLargeError as error:
            return replace(comparison, obstacle=f"the attractors were not compared: {error}")
    return replace(comparison, dynamics=compare_dynamics(*analyses))


def experiments_on(comparison: Comparison, setup: Setup) -> tuple[Experiment, Experiment]:
    """One experiment on both models. A name means in each what it does there, or else what it
    does in the other, and each takes the nodes that it has."""
    old, new = comparison.old, comparison.new
    return (
        _experiment(old, new, setup, comparison.updates[0]),
        _experiment(new, old, setup, comparison.updates[1]),
    )


def _experiment(model: Model, other: Model, setup: Setup, update: Update) -> Experiment:
    foreign = {node: rule for node, rule in other.rules.items() if node not in model.rules}
    differing = {node for node in other.rules if model.highest(node) != other.highest(node)}
    differing -= foreign.keys()
    both = Model(
        "neither model",
        {**model.rules, **foreign},
        levels={**{n: other.levels[n] for n in foreign if n in other.levels}, **model.levels},
        outputs={**other.outputs, **model.outputs},
        states={**other.states, **model.states},
        state_levels={
            name: (model if name in model.states else other).state_levels.get(name, {})
            for name in {*model.states, *other.states}
        },
        starts={
            **{name: s for name, s in other.starts.items() if differing.isdisjoint(s.nodes)},
            **model.starts,
        },
        mutants={**other.mutants, **model.mutants},
    )
    try:
        given = Experiment.of(both, None, setup.get("fix"), setup.get("inputs", "free"), update)
        clamps = {node: clamp for node, clamp in given.clamps.items() if node not in foreign}
        own = replace(given, model=model, start=model.start, clamps=clamps)
        if (names := setup.get("outputs")) is not None:
            own = replace(own, outputs=tuple(node_list(names, both, "report on", both.outputs)))
        if (start := setup.get("start")) is None:
            return own
        found = parse_start(start, both, lambda: replace(own, outputs=()).network.space)
    except OptionError as error:
        raise OptionError(str(error).replace("model has no such", "model has such a")) from None
    return replace(own, start=found.without(foreign))


def _with_outputs_of(model: Model, other: Model) -> Model:
    """An output that only one model declares can still be read off the other."""
    borrowed = {
        name: expr
        for name, expr in other.outputs.items()
        if (name in model.rules) == (name in other.rules)
        and all(n in model.rules and model.highest(n) >= other.highest(n) for n in variables(expr))
    }
    return replace(model, outputs=borrowed | dict(model.outputs))


def _shared_outputs(old: Model, new: Model, given: str | Iterable[str] | None) -> list[str]:
    if given is not None:
        names = node_list(given, new, "report on", new.outputs)
        return node_list(names, old, "report on", old.outputs)
    own = (output.name for side in (new, old) for output in compile_model(side).outputs)
    return [
        name
        for name in dict.fromkeys(own)
        if all(name in side.rules or name in side.outputs for side in (old, new))
    ]
