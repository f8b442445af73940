"""What a screen finds, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from boolmodels.compiler.network import Network
from boolmodels.compiler.states import spell_clamps
from boolmodels.model.model import Clamp
from boolmodels.results.analysis import Analysis
from boolmodels.results.display import Result
from boolmodels.results.estimate import Estimate
from boolmodels.results.phenotypes import Phenotype
from boolmodels.studies.screen.scores import Score

Role = Literal["input", "target"]


def differ(one: Estimate, other: Estimate) -> bool:
    """Whether two weights lie about three standard errors apart.

    Equal intervals that do not meet do. Beside a narrower one, a single interval that misses by
    chance would set the unchanged model apart from all its mutants, so some room is added.
    """
    if one.exact and other.exact and type(one.value) is type(other.value) is Fraction:
        return one.value != other.value  # arithmetic on fractions was a tenth of a small screen
    room = abs(float(one.high - one.low) - float(other.high - other.low)) / 4
    gap = max(other.low - one.high, one.low - other.high)
    return one.differs_from(other) and gap > room


def exceeds(one: Estimate, other: Estimate) -> bool:
    """Whether a weight is the larger of two, beyond their errors."""
    return one.value > other.value and differ(one, other)


def is_better(one: Estimate, other: Estimate, score: Score | None) -> bool:
    """Whether a score is the lower of two, or a target's weight the larger, beyond their errors."""
    return exceeds(score.scaled(other), score.scaled(one)) if score else exceeds(one, other)


class Move(NamedTuple):
    """How a clamp changes one output, beyond the error of the weights.

    Attributes:
        direction: The sign of `change`, or `sideways` if rises and falls cancel.
        change: In the weight with a Boolean output on. Where that stays, and for an output with
            levels, in the mean level as a share of the highest, with oscillation halfway.
        fates: Those that show the move best.
        weight: The share that passes from some fates to others.
    """

    direction: Literal["up", "down", "sideways"]
    change: float
    fates: tuple[str, ...]
    weight: float


@dataclass(frozen=True, repr=False)
class Mutant:
    """The model with one clamp or named mutant, or with a pair of those.

    With a target or a score only the outputs are studied, and the attributes from
    `attractor_count` on are None.

    Attributes:
        fix: By clamped node, its level or its range.
        node: The clamped node. None if there are several.
        value: Its level or its range. None if there are several.
        parts: The clamp, such as `A=0`, or the name of the mutant. Of a pair, both.
        role: `target` if it clamps a node that the target or the score is made of, `input` if
            it clamps an input, and None for any other: a real hit, if it has an effect.
        method: `exhaustive`, `symbolic` or `sampled`.
        exact: Whether nothing was sampled. Without a target, also that all attractors were
            compared with those of the unchanged model.
        phenotypes: Heaviest first.
        fates: By output and fate, the weight. `on` is there for an output with levels too.
        moves: By output, how the clamp changes it. An output that does not move is absent.
        target: The weight of the target, if there is one.
        score: The long-run mean of the score, if there is one.
        mean_level: That of each node and output in the score.
        alone: For a pair, the target or the score under each of its clamps alone.
        synergy: Whether a pair gives the target more weight than either clamp alone and than
            no clamp, or a lower score than either clamp alone, beyond their errors.
        attractor_count: When sampled, the number found.
        shift: The share of the weight that moves to other attractors: the total variation
            distance. It is a range when sampled, and when not all attractors could be compared.
        lost: Attractors that only the unchanged model has. None unless `exact`.
        gained: Those that only the mutant has. None unless `exact`.
        main_weight: The mutant's weight on the unchanged model's heaviest attractor.
        pret_1: The mutant's P_ret(1).
        pret_1_change: That, minus the unchanged model's return after a flip of another node.
    """

    fix: Mapping[str, Clamp]
    node: str | None = field(init=False)
    value: Clamp | None = field(init=False)
    method: str
    exact: bool
    phenotypes: tuple[Phenotype, ...]
    fates: Mapping[str, Mapping[str, Estimate]]
    moves: Mapping[str, Move] = field(default_factory=dict)
    target: Estimate | None = None
    alone: tuple[Estimate, ...] = ()
    synergy: bool = False
    attractor_count: int | None = None
    shift: Estimate | None = None
    lost: int | None = None
    gained: int | None = None
    main_weight: Estimate | None = None
    pret_1: Estimate | None = None
    pret_1_change: Estimate | None = None
    score: Estimate | None = None
    mean_level: Mapping[str, Estimate] = field(default_factory=dict)
    parts: tuple[str, ...] = ()
    is_named: bool = False
    role: Role | None = None

    def __post_init__(self) -> None:
        node, value = next(iter(self.fix.items())) if len(self.fix) == 1 else (None, None)
        object.__setattr__(self, "node", node)
        object.__setattr__(self, "value", value)

    @property
    def name(self) -> str:
        """`A=0,B=1`, or the name of a mutant, as `--fix` takes it."""
        return ",".join(self.parts) if self.is_named else spell_clamps(self.fix)

    @property
    def measure(self) -> Estimate:
        """What it is ranked by: its `score`, its `target`, or else its `shift`."""
        return self.score or self.target or self.shift or Estimate.exactly(Fraction(0))

    def __repr__(self) -> str:
        kind = "score" if self.score else "target" if self.target else "shift"
        weight = self.score or self.target or self.shift
        about = "about " * bool(weight and not weight.exact)
        effect = f": {kind} {about}{float(weight.value):.4g}" if weight else ""
        return f"<Mutant {self.name or 'without a clamp'}{effect}>"


@dataclass(frozen=True, repr=False)
class Screen(Result):
    """All mutants of a model, ranked.

    Attributes:
        baseline: The analysis of the unchanged model. With a target or a score it has no curve.
        mutants: By the weight of the target, or by the score, lowest first. Without either, by
            the lower end of the shift, and then by the size of the change in P_ret(1).
        unchanged: The outputs without any clamp, in the form of a mutant.
        target: By output, the fate that is wanted. Empty without a target.
        singles: In a screen of pairs, the single clamps, ranked too. Otherwise None.
        samples: The random starts of each mutant that was sampled, if they were set.
        resumed: How many analyses came from a checkpoint.
        score: The sum that the mutants are ranked by, with its `text` and its `factors`, or None.
        notes: What the user should know about how the mutants were made.
    """

    baseline: Analysis
    mutants: tuple[Mutant, ...]
    unchanged: Mutant
    target: Mapping[str, str] = field(default_factory=dict)
    singles: tuple[Mutant, ...] | None = None
    samples: int | None = None
    resumed: int = 0
    score: Score | None = None
    notes: tuple[str, ...] = ()

    _report = "boolmodels.report.screen"

    @property
    def network(self) -> Network:
        """That of the unchanged model."""
        return self.baseline.network

    @property
    def outputs(self) -> tuple[str, ...]:
        """Those that were given, declared or guessed, and those of the target or the score."""
        return self.baseline.outputs

    @property
    def has_aim(self) -> bool:
        """Whether it has a target or a score."""
        return bool(self.target or self.score)

    def __repr__(self) -> str:
        kind = "mutants" if self.singles is None else "pairs"
        first = f", first {self.mutants[0].name}" if self.mutants else ""
        return f"<Screen of {self.network.name!r}: {len(self.mutants):,} {kind}{first}>"
