"""Holds expectations against an experiment. Only what is known exactly can pass or fail.

Each question goes to the cheapest source that can answer it, and to the next if that cannot: one
run from a named state, the search for attractors, or the analysis with its weights. None stands
for "not known" throughout, and is never taken for a no.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, cast

from boolmodels.compiler.core import feedback_core
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.targets import parse_target, with_target
from boolmodels.engines.base.updates import follow
from boolmodels.engines.choice import analyze_network
from boolmodels.engines.listing import listing
from boolmodels.engines.timecourse import courses_of, schedule_of
from boolmodels.errors import TooLargeError
from boolmodels.library.expectations import Case, Expectation, Moment, Subject
from boolmodels.library.values import (
    Expected,
    Found,
    Percentage,
    Value,
    Wanted,
    admits,
    spell_value,
)
from boolmodels.results.analysis import Analysis
from boolmodels.results.attractor import MAX_LISTED_STATES, VARIES, Attractor
from boolmodels.results.estimate import Estimate
from boolmodels.results.listing import Listing
from boolmodels.results.options import Options, Progress
from boolmodels.results.phenotypes import OSCILLATING, is_fate, is_on
from boolmodels.results.reach import Reach
from boolmodels.results.timecourse import Courses

Outcome = Literal["passed", "failed", "undecided", "updated"]

RECORDED_ATTRACTORS = 10
"""How many of the heaviest `--record` lists where the file does not say."""

_RUN_BUDGET = 2_000_000
"""Table look-ups for following one named state."""
_QUICK_STATES = {"synchronous": 1 << 22, "asynchronous": 1 << 14}
"""Of the feedback core. The weights of so few take no longer than the search's imports."""
_SEARCHED = 1000
"""Attractors whose outputs are looked at one by one. The analysis sums over any number."""
_MOST_TIED = 1 << 16
"""Attractors that are listed to see a tie whole."""

_LONGEST_WAY = 60
"""Steps of a path that a failed `never` spells out."""

_ESTIMATED = "sampling only estimates it"
_NEVER, _ALWAYS = Percentage(Fraction(0)), Percentage(Fraction(1))


@dataclass(frozen=True)
class Verdict:
    """What became of one expectation.

    Attributes:
        outcome: `passed`, `failed`, `undecided` or `updated`.
        actual: The result. None unless it is known exactly.
        estimate: What sampling found in its place, if anything.
        remark: Why there is no exact value, or which fates an output has in place of one.
    """

    case: Case
    expectation: Expectation
    outcome: Outcome
    actual: Value | None = None
    estimate: Estimate | None = None
    remark: str = ""


class Answer(NamedTuple):
    """What is known of a quantity. See `Verdict`."""

    actual: Value | None = None
    remark: str = ""
    refutes: bool = False
    """Although the value is not known, it is not the one expected."""
    estimate: Estimate | None = None


Source = Callable[[], Answer]


class CaseStudy:
    """Answers the questions of one case, and does each piece of work at most once."""

    def __init__(
        self,
        experiment: Experiment,
        case: Case,
        options: Options,
        progress: Progress,
        *,
        pret: bool,
        recording: bool,
    ) -> None:
        """`pret` asks for the curve even if no expectation does."""
        self.experiment, self.network = experiment, experiment.network
        self._progress, self._recording = progress, recording
        wanted = case.expectations
        curve = [x.subject for x in wanted if x.quantity == "pret"]
        sizes = {1 if h is None else cast(int, h) for h in curve}
        lists = [len(x.value) + 1 for x in wanted if isinstance(x.value, tuple)]
        self._options = replace(
            options,
            pret=bool(curve) or pret,
            fragility=False,
            top=max([RECORDED_ATTRACTORS, *lists]),
            h=tuple(h for h in sorted(sizes | {1}) if h <= len(self.network.flippable)) or None,
        )
        self._moments = [x.subject for x in wanted if isinstance(x.subject, Moment)]
        self._needs_weights = not wanted or any(map(_needs_weights, wanted))

    def verdict(self, case: Case, expectation: Expectation) -> Verdict:
        if expectation.is_open:
            return Verdict(case, expectation, "failed", remark="--record fills this in")
        found = self.answer(expectation.quantity, expectation.subject, expectation.value)
        outcome: Outcome = "failed" if found.refutes else "undecided"
        if found.actual is not None:
            outcome = "passed" if admits(expectation.value, found.actual) else "failed"
        return Verdict(case, expectation, outcome, found.actual, found.estimate, found.remark)

    def answer(self, quantity: str, subject: Subject, like: Expected | None = None) -> Answer:
        """A quantity, in the form that `like` has. Each of `KINDS` has its branch here."""
        if quantity == "attractors":
            return self._first(lambda: self._searched_count(like), lambda: self._count(like))
        if isinstance(subject, Moment):
            return self._at(subject)
        if quantity == "pret":
            return self._pret(cast(int, subject))
        if quantity == "outputs":
            return self._output(str(subject), like)
        if quantity in ("reaches", "never"):
            return self._reached(str(subject), shows_path=not like)
        if subject is None:
            return self._heaviest(quantity, cast(tuple[Wanted, ...], like))
        return self._of_state(quantity, str(subject), like)

    def _reached(self, text: str, *, shows_path: bool) -> Answer:
        from boolmodels.engines.reach import Inquiry

        network, target = with_target(self.experiment, parse_target(text, self.experiment.model))
        inquiry = Inquiry(network, target, self._options, self._progress)
        try:
            reachable = inquiry.decide()
        except TooLargeError as error:
            return Answer(None, str(error))
        if reachable is None:
            return Answer(None, "no random run met it, but there is no proof that none can")
        if not (reachable and shows_path):
            return Answer(reachable)
        inquiry.shorten()
        return Answer(True, _way(inquiry.result(text)))

    def _first(self, by_search: Source, by_analysis: Source) -> Answer:
        """The answer of the cheaper source, or else of the other. `--method` is obeyed."""
        sources = (
            [by_analysis, by_search] if self._weights_are_at_hand else [by_search, by_analysis]
        )
        answers = {}
        for source in sources if self._options.method == "auto" else [by_analysis]:
            answers[source] = found = source()
            if found.actual is not None or (found.refutes and not self._recording):
                return found
        return next((found for found in answers.values() if found.refutes), answers[by_analysis])

    @cached_property
    def _weights_are_at_hand(self) -> bool:
        if self._needs_weights:
            return True
        return feedback_core(self.network).network.space.size <= _QUICK_STATES[self.network.update]

    @cached_property
    def _listing(self) -> Listing:
        return listing(self.network, "attractors", _SEARCHED, self._progress)

    @cached_property
    def _is_listed_whole(self) -> bool:
        return self._listing.complete and len(self._listing.attractors) == self._listing.count

    @cached_property
    def _analysis(self) -> Analysis | Answer:
        """Or why there is none."""
        try:
            return analyze_network(self.network, self._options, self._progress)
        except TooLargeError as error:
            return Answer(remark=str(error))

    def _searched_count(self, like: Expected | None) -> Answer:
        return _counted(self._listing.count, self._listing.complete, like, "the search")

    def _count(self, like: Expected | None) -> Answer:
        if isinstance(analysis := self._analysis, Answer):
            return analysis
        return _counted(analysis.attractor_count, analysis.complete, like, "sampling")

    def _pret(self, h: int) -> Answer:
        if h > (flippable := len(self.network.flippable)):
            return Answer(None, f"only {flippable:,} nodes can be flipped", refutes=True)
        if isinstance(analysis := self._analysis, Answer):
            return analysis
        if analysis.exact and analysis.pret:
            return Answer(analysis.pret[h])
        return Answer(
            None, _ESTIMATED, estimate=analysis.pret.points.get(h) if analysis.pret else None
        )

    @cached_property
    def _times(self) -> list[float]:
        """Synchronous updates have none between their steps."""
        is_stepped = self.network.update == "synchronous"
        return sorted({time for _, time in self._moments if not (is_stepped and time % 1)})

    @cached_property
    def _courses(self) -> Courses | Answer:
        names = tuple(dict.fromkeys(name for name, _ in self._moments))
        schedule = schedule_of(replace(self.experiment, outputs=names).network)
        method = "auto" if self._options.method == "symbolic" else self._options.method
        options = replace(self._options, method=method)
        try:
            return courses_of(schedule, self._times, options, self._progress)[0]
        except TooLargeError as error:
            return Answer(remark=str(error))

    def _at(self, moment: Moment) -> Answer:
        if moment.time not in self._times:
            return Answer(None, "synchronous updates take whole steps", refutes=True)
        if isinstance(found := self._courses, Answer):
            return found
        point = found.courses[moment.name][self._times.index(moment.time)]
        if found.exact:
            return Answer(Percentage(point.value))
        return Answer(
            None, _ESTIMATED if found.runs else "it is not solved to 1e-9", estimate=point
        )

    def _output(self, name: str, like: Expected | None) -> Answer:
        return self._first(
            lambda: self._searched_output(name, like), lambda: self._weighed_output(name, like)
        )

    def _searched_output(self, name: str, like: Expected | None) -> Answer:
        entries = self._listing.attractors
        # An attractor whose states are out of reach may only seem to oscillate.
        shown = [e.phenotype[name] for e in entries if e.proved or e.phenotype[name] != OSCILLATING]
        fates = set(shown)
        if self._is_listed_whole and len(shown) == len(entries):
            if (fate := _one_fate(fates, like)) is not None:
                return Answer(fate)
            if len({*map(is_on, fates)}) == 1 and not isinstance(like, str):
                return Answer(_ALWAYS if is_on(fates.pop()) else _NEVER)
        return _other_fates(fates, like, "the search")

    def _weighed_output(self, name: str, like: Expected | None) -> Answer:
        """Its one fate if that is what was written, or nothing was; otherwise its share."""
        if isinstance(analysis := self._analysis, Answer):
            return analysis
        fates = {phenotype.values[name] for phenotype in analysis.phenotypes}
        if analysis.outcomes.estimate or not (analysis.weights_exact and fates):
            if isinstance(like, str):
                return _other_fates(fates, like, "sampling")
            return Answer(None, _ESTIMATED, estimate=analysis.weight_with(name))
        if (fate := _one_fate(fates, like)) is not None:
            return Answer(fate)
        remark = _fates_by_weight(analysis, name, fates) if isinstance(like, str) else ""
        return Answer(Percentage(analysis.weight_with(name).value), remark)

    def _heaviest(self, quantity: str, like: Sequence[Wanted]) -> Answer:
        if isinstance(analysis := self._analysis, Answer):
            return analysis
        if not analysis.weights_exact:
            return Answer(None, _ESTIMATED)
        if len(analysis.attractors) < min(len(like), analysis.attractor_count):
            return Answer(None, f"only {len(analysis.attractors):,} attractors could be listed")
        if quantity == "basins":
            return Answer(tuple(map(_basin, analysis.attractors, like)))
        found = _lengths(analysis, like)
        if found.actual is None and len(analysis.attractors) < analysis.attractor_count:
            options = replace(self._options, top=_MOST_TIED, pret=False, h=None)
            longer = analyze_network(self.network, options, self._progress)
            return _lengths(longer, like) if longer.weights_exact else found
        return found

    def _of_state(self, quantity: str, name: str, like: Expected | None) -> Answer:
        """A state on no attractor has a basin and a length of 0."""

        def by_length(length: int | None) -> Answer:
            if length is None or (quantity == "basins" and length):
                return Answer()
            if quantity == "basins":
                return Answer(_basin(None, like))
            return Answer(length > 0 if quantity == "states" else length)

        def by_analysis() -> Answer:
            if isinstance(analysis := self._analysis, Answer):
                return analysis
            if (attractor := analysis.named.get(name)) is None:
                if name in analysis.undecided_states:
                    return Answer(None, "the state may or may not lie on an attractor")
                return by_length(0) if analysis.weights_exact else Answer(None, _ESTIMATED)
            if quantity == "states":
                return Answer(True)
            if quantity == "lengths":
                uncounted = "its attractor has too many states to count"
                return Answer(attractor.length, "" if attractor.length else uncounted)
            exact = analysis.weights_exact
            return Answer(_basin(attractor, like)) if exact else Answer(None, _ESTIMATED)

        def by_search() -> Answer:
            length = self._searched_length(name)
            if (
                quantity == "basins"
                and length
                and self._listing.count == 1
                and self._is_listed_whole
            ):
                is_counted = self.network.update == "synchronous" and self.network.starts_uniformly
                as_count = is_counted and isinstance(like, int | None)
                return Answer(self.network.space.size if as_count else _ALWAYS)
            return by_length(length)

        if (found := by_length(self._length_by_running(name))).actual is not None:
            return found
        return self._first(by_search, by_analysis)

    def _length_by_running(self, name: str) -> int | None:
        """One run shows exactly whether a state lies on a cycle, however large the network."""
        network = self.network
        if name not in network.states:  # it disagrees with a clamp
            return 0
        steps = _RUN_BUDGET // (len(network.rules) + len(network.wires) + 1) + 1
        if network.update == "asynchronous":
            steps = 0  # only the fixed points are those of synchronous updates
        run = follow(network, network.states[name], steps)
        if run.cycle and run.transient:
            return 0
        # From a chosen start, a cycle counts only if it is reached.
        return len(run.cycle) if run.cycle and network.starts_uniformly else None

    def _searched_length(self, name: str) -> int | None:
        state = self.network.space.spell(self.network.states[name])
        decided = self._is_listed_whole
        for entry in self._listing.attractors:
            if entry.name == name:
                return entry.length
            if all(own in (level, VARIES) for own, level in zip(entry.pattern, state, strict=True)):
                if entry.length is None or entry.length > MAX_LISTED_STATES:
                    decided = False
                elif state in entry.walk():
                    return entry.length
        return 0 if decided else None


def _way(found: Reach) -> str:
    """`from A on: B on, then C off`."""
    assert found.path
    first = zip(found.nodes, map(int, found.path[0]), strict=True)
    active = ", ".join(found.words({node: level for node, level in first if level}))
    steps = [" and ".join(found.words(step)) for step in found.changes]
    if len(steps) > _LONGEST_WAY:
        steps[_LONGEST_WAY - 10 : -10] = [f"{len(steps) - _LONGEST_WAY:,} more steps"]
    state = f"with {active or 'all nodes off'}"
    return f"from the state {state}: {', then '.join(steps)}" if steps else f"at the start, {state}"


def _needs_weights(expectation: Expectation) -> bool:
    """A share that may be all or nothing can be settled by the fates alone."""
    quantity, value = expectation.quantity, expectation.value
    if quantity == "outputs" and not expectation.is_open:
        return not (isinstance(value, str) or admits(value, _NEVER) or admits(value, _ALWAYS))
    if quantity == "lengths":
        return expectation.subject is None
    return quantity in ("outputs", "basins", "pret")


def _counted(count: int, complete: bool, like: Expected | None, how: str) -> Answer:
    if complete:
        return Answer(count)
    remark = f"{how} found {count:,}, and there may be more"
    return Answer(None, remark, refutes=isinstance(like, int) and count > like)


def _one_fate(fates: set[str], like: Expected | None) -> str | None:
    if isinstance(like, str) and all(is_fate(fate, like) for fate in fates):
        return like
    return min(fates) if len(fates) == 1 and isinstance(like, str | None) else None


def _other_fates(fates: set[str], like: Expected | None, how: str) -> Answer:
    """One attractor with another fate refutes a fate, however many are unknown."""
    others = sorted(fate for fate in fates if isinstance(like, str) and not is_fate(fate, like))
    return Answer(None, f"{how} found {' and '.join(others) or 'no other fate'}", bool(others))


def _fates_by_weight(analysis: Analysis, output: str, fates: Iterable[str]) -> str:
    shares = {fate: Percentage(analysis.weight_with(output, fate).value) for fate in fates}
    ranked = sorted(shares, key=lambda fate: (-round(float(shares[fate].value), 8), fate))
    return ", ".join(f"{fate} with {spell_value(shares[fate])}" for fate in ranked)


def _basin(attractor: Attractor | None, like: Expected | None) -> Found:
    """Asynchronous updates and chosen starts have weights, but no basins to count."""
    as_count = like is None or isinstance(like, int)
    if attractor is None:
        return 0 if as_count else _NEVER
    if as_count and attractor.basin_size is not None:
        return attractor.basin_size
    return Percentage(attractor.weight)


def _lengths(analysis: Analysis, like: Sequence[Wanted]) -> Answer:
    """Attractors of equal weight have no order, so they stand in the one that fits `like` best.

    Those that fit nowhere follow from the shortest up.
    """
    lengths: list[int] = []
    listed = 0
    for tie in _ties(analysis.attractors):
        listed += len(tie)
        wanted = like[len(lengths) : len(lengths) + len(tie)]
        spare = Counter(attractor.length for attractor in tie)
        fitting = []
        for length in cast(Sequence[int], wanted):
            fitting.append(length if spare[length] else None)
            spare[length] -= bool(spare[length])
        if None in fitting and spare[None]:
            return Answer(None, "an attractor has too many states to count")
        if None in fitting and listed == len(analysis.attractors) < analysis.attractor_count:
            return Answer(None, "too many attractors have the same weight")
        rest = iter(sorted(filter(None, spare.elements())))
        lengths += (length or next(rest) for length in fitting)
        if len(lengths) == len(like):
            break
    return Answer(tuple(lengths))


def _ties(attractors: Iterable[Attractor]) -> Iterator[list[Attractor]]:
    """Runs of equal weight, as far as a solved weight can tell."""
    tie: list[Attractor] = []
    for attractor in attractors:
        weight = Estimate.exactly(attractor.weight)
        if tie and weight.differs_from(Estimate.exactly(tie[-1].weight)):
            yield tie
            tie = []
        tie.append(attractor)
    if tie:
        yield tie
