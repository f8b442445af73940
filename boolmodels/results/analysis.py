"""The one result type of all engines, under both update schemes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from boolmodels.arguments import require_choice
from boolmodels.compiler.network import Network
from boolmodels.model.model import Update
from boolmodels.results.attractor import Attractor
from boolmodels.results.curve import Curve, Standing
from boolmodels.results.display import Result
from boolmodels.results.estimate import Estimate, Probability
from boolmodels.results.options import Options
from boolmodels.results.phenotypes import OSCILLATING, Condition, Outcomes, Phenotype, is_fate


@dataclass(frozen=True)
class Sampling:
    """How an estimate was made."""

    starts: int
    """Runs from the start. They give the weights, and each is perturbed once for P_ret(1)."""
    perturbations: int
    """Starts perturbed for each other h: all, unless the budget of work ran out."""
    runs: int
    """All trajectories, from starts and from perturbations."""
    unfinished: int
    """Runs that exceeded `max_steps`. Each widens the intervals that it could have entered."""
    max_steps: int
    unseen_weight: Estimate
    """The total weight of the attractors that no start reached."""
    target_precision: float | None
    """The half-width aimed at, or None if the number of samples was given."""
    precision: float
    """The largest half-width reached: of P_ret(h), or of a weight if there is no curve."""
    undecided_states: tuple[str, ...] = ()
    """As in the analysis itself."""


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """Phenotypes, attractors, their weights and P_ret(h) of one network.

    Attributes:
        method: `exhaustive`, `symbolic` or `sampled`.
        reason: Why this method was used, as a phrase for the report.
        attractor_count: The number of all attractors if `complete`, and otherwise of those found.
        attractors: Heaviest first. They may be fewer than are counted: see `listed_weight`.
        named: The attractor that holds each named state. A state on no attractor that the
            start reaches is absent.
        undecided_states: The named states of which that is not known. They are absent too.
        plateau: What P_ret comes to when a flip is as good as a new random start: the sum of
            each weight times the weight from random states. From a chosen start it needs `pret`.
        pret: The curve that was asked for, by `inputs` and `same`.
        fragility: By node, the probability of return after flipping that node alone. So 0 is the
            most fragile, and 1 the least.
        sampling: How the estimates were made. None if there are none.
        held: Beside a curve with free inputs, the same curve with the inputs never flipped.
        notes: What the user should know about how the answer was reached.
    """

    network: Network
    options: Options
    method: Literal["exhaustive", "symbolic", "sampled"]
    reason: str
    attractor_count: int
    attractors: Sequence[Attractor]
    named: Mapping[str, Attractor]
    plateau: Estimate | None
    pret: Curve | None
    fragility: Mapping[str, Estimate] | None
    sampling: Sampling | None = None
    held: Curve | None = None
    outcomes: Outcomes = field(default_factory=Outcomes)
    count_proved: bool = False
    """Although something is sampled, all attractors are counted."""
    notes: tuple[str, ...] = ()
    undecided_states: tuple[str, ...] = ()
    weights_proved: bool = False
    """Although something is sampled, the weights are not."""

    _report = "boolmodels.report.analysis"

    @property
    def exact(self) -> bool:
        """Whether every value is a counted fraction, or is solved to within 1e-9."""
        return self.sampling is None

    @property
    def weights_exact(self) -> bool:
        """Whether the weights are exact, as they can be beside a sampled curve."""
        if self.plateau and self.network.starts_uniformly:  # it is then the sum of their squares
            return self.exact or (self.complete and self.plateau.exact)
        return self.exact or self.weights_proved

    @property
    def complete(self) -> bool:
        """Whether `attractor_count` is proved to be the number of all attractors."""
        return self.exact or self.count_proved

    @property
    def update(self) -> Update:
        """`synchronous` or `asynchronous`."""
        return self.network.update

    @property
    def nodes(self) -> tuple[str, ...]:
        """The unfixed nodes, in the order of the digits of a state."""
        return self.network.space.nodes

    @property
    def outputs(self) -> tuple[str, ...]:
        """The outputs that were given, declared or guessed."""
        return tuple(output.name for output in self.network.outputs)

    @property
    def phenotypes(self) -> tuple[Phenotype, ...]:
        """Heaviest first. Their weights cover all attractors, listed or not."""
        return self.outcomes.phenotypes

    @property
    def conditions(self) -> tuple[Condition, ...] | None:
        """Which inputs lead to which phenotypes. None if they are too many, or without outputs."""
        return self.outcomes.conditions

    @property
    def influences(self) -> Mapping[str, Mapping[str, tuple[Estimate, ...]]]:
        """By input and output: the weight with the output on, at each level of the input."""
        return self.outcomes.influences

    def weight_with(self, output: str, fate: str = "on") -> Estimate:
        """The weight of the attractors on which an output is `on`, `off`, `oscillating` or at a
        level such as `"2"`. For an output with levels, `on` is any steady level above 0."""
        require_choice("output", output, self.outputs)
        require_choice("fate", fate := str(fate), ("on", "off", OSCILLATING, *"0123456789"))
        return self.outcomes.weight_where(lambda values: is_fate(values[output], fate))

    @property
    def standings(self) -> dict[int, Standing]:
        """For each h >= 1, whether the minimum of `pret` lies there."""
        return self.pret.standings(len(self.network.flippable)) if self.pret else {}

    @property
    def listed_weight(self) -> Probability:
        """The weight of `attractors`. Below 1, the list is cut."""
        return self.weight_of_first(len(self.attractors))

    def weight_of_first(self, count: int) -> Probability:
        """The weight of the `count` heaviest attractors."""
        if self.weights_exact and min(count, len(self.attractors)) == self.attractor_count:
            return Fraction(1) if self.update == "synchronous" else 1.0
        return min(sum((a.weight for a in self.attractors[:count]), Fraction(0)), Fraction(1))

    def __repr__(self) -> str:
        found = f"{self.attractor_count} attractors" + ("" if self.complete else " found")
        cut = len(self.attractors) < self.attractor_count
        listed = f" ({len(self.attractors)} listed)" if cut else ""
        scheme = ", asynchronous" if self.update == "asynchronous" else ""
        size = f"{len(self.nodes)} nodes"
        return (
            f"<Analysis of {self.network.name!r}: {size}, {found}{listed}, {self.method}{scheme}>"
        )
