"""What a simulation finds, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import ne

from boolmodels.arguments import require_whole
from boolmodels.compiler.network import Network
from boolmodels.results.display import Result


@dataclass(frozen=True, repr=False)
class Run:
    """A trajectory, as far as it takes to show where it ends.

    Attributes:
        states: One digit for each unfixed node. A synchronous run stops before a state repeats.
            An asynchronous one has a state for each change of one node.
        cycle_length: The attractor is the last so many states. None if the steps ran out first,
            and for an asynchronous attractor that is no fixed point.
        attractor: The name of the attractor, if it holds a named state.
        transient: The step at which the run reaches its attractor. None if that is not known.
        attractor_size: The attractor's number of states, under either scheme.
        phenotype: The fate of each output on the attractor. Empty if that is not known.
    """

    states: tuple[str, ...]
    cycle_length: int | None
    attractor: str | None
    transient: int | None
    attractor_size: int | None
    phenotype: Mapping[str, str]

    def at(self, step: int) -> str:
        """The state at any step: past the end of `states` the cycle repeats.

        Args:
            step: Counted from 0, the start.

        Returns:
            One digit for each unfixed node.

        Raises:
            IndexError: The run ended before this step, and not on a cycle.
            OptionError: `step` is not a whole number.

        Example:
            >>> boolmodels.simulate(boolmodels.loads("A = not A")).run.at(1001)
            '1'
        """
        if not isinstance(step, int):
            require_whole("step", step, -len(self.states))
        if step >= len(self.states) and self.cycle_length:
            step = (step - len(self.states)) % self.cycle_length - self.cycle_length
        return self.states[step]

    def __repr__(self) -> str:
        size = self.attractor_size
        end = {None: "no known attractor", 1: "a fixed point"}.get(size, f"{size} states")
        return f"<Run of {len(self.states) - 1} steps, to {self.attractor or end}>"


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """A run, and perhaps the same run after a perturbation.

    Attributes:
        start: The name of the start if it was given by name, or the items that it was drawn from.
        flipped: The nodes in which the perturbed start differs.
        run: The run from the start.
        perturbed: The run from the perturbed start. None if nothing was flipped.
        returned: Whether both end on one attractor, at any phase. None if that is not known.
        seed: That of what was drawn at random. None if nothing was.
        is_drawn: Whether the start left the first state to chance.
    """

    network: Network
    start: str | None
    flipped: tuple[str, ...]
    run: Run
    perturbed: Run | None
    returned: bool | None
    seed: int | None = None
    is_drawn: bool = False

    _report = "boolmodels.report.simulation"

    @property
    def runs(self) -> tuple[Run, ...]:
        """The run, and the perturbed one if there is one."""
        return (self.run, self.perturbed) if self.perturbed else (self.run,)

    @property
    def steps(self) -> int:
        """How many states it takes to show both runs."""
        return max(len(run.states) for run in self.runs)

    @cached_property
    def distances(self) -> tuple[int, ...]:
        """At each step, the number of nodes in which the two runs differ."""
        if not (perturbed := self.perturbed):
            return ()
        pairs = ((self.run.at(step), perturbed.at(step)) for step in range(self.steps))
        return tuple(sum(map(ne, one, other)) for one, other in pairs)

    @property
    def healed_at(self) -> int | None:
        """The step from which the runs are the same. One that returns out of phase has none."""
        return self.distances.index(0) if 0 in self.distances else None

    def __repr__(self) -> str:
        ending = {True: ", returned", False: ", did not return", None: ""}[self.returned]
        return f"<Simulation of {self.network.name!r}: {self.steps - 1} steps{ending}>"
