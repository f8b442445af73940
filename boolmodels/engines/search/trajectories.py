"""Takes batches of synchronous runs to their cycles, 4,096 side by side.

Cycles are recognised by Brent's method (1980), in rounds that double, so a run needs no memory of
its past. Its end is certain, or it is reported as unfinished.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolmodels import memory
from boolmodels.compiler.core import FeedbackCore
from boolmodels.compiler.network import Network
from boolmodels.compiler.program import WORD, Program, lower
from boolmodels.engines.base import tuning
from boolmodels.engines.base.cycle import Cycle
from boolmodels.engines.base.encodings import Words, state_of, words_of
from boolmodels.engines.base.findings import BACK, LOST, UNKNOWN
from boolmodels.engines.base.outputs import (
    Codes,
    codes_over,
    fates_of,
    nodes_behind,
    observed_network,
    thresholds_of,
)
from boolmodels.engines.base.threads import share_out
from boolmodels.engines.kernels import plain_runs, runs
from boolmodels.engines.kernels.runs import RETURNED, STREAM_STEP, Batch, Int64s, uniform
from boolmodels.engines.kernels.simd import LANES
from boolmodels.engines.kernels.stepping import Workspace, new_workspace

Report = Callable[[float], None]
_LONGEST_ROUND = 1 << 31  # steps; delays on a cycle are 32-bit numbers


def unwatched(share: float) -> None:
    """A few runs need no progress bar."""


class Tour(NamedTuple):
    smallest: Batch
    """The smallest state of each run's cycle, which identifies it."""
    stops: Batch
    """A uniformly random state of it."""


class Trajectories:
    """Work is counted in instructions on 4,096 runs. Threads change neither it nor any result."""

    def __init__(
        self, program: Program, max_steps: int | None, threads: int, compiled: bool
    ) -> None:
        self._program, self._threads, self._compiled = program, threads if compiled else 1, compiled
        self._kernels: Any = runs if compiled else plain_runs
        self._planes = program.planes + runs.extra_planes(program)
        self._workspaces: dict[int, Workspace] = {}
        # Past a megabyte the planes leave the cache. Steps then take up to six times as long, and
        # a run is given three times the work, because such networks also need more steps.
        slowdown, patience = (6, 3) if self._planes > 2048 else (1, 1)
        slowdown = slowdown if compiled else tuning.UNCOMPILED_TRAJECTORY_COST
        self._step_work = (program.cost + program.nodes + 8) * slowdown
        affordable = max(patience * tuning.LONGEST_TRAJECTORY_WORK / self._step_work, 1e3)
        self.max_steps = max_steps or int(float(f"{affordable:.0e}"))
        self.words = program.bank // WORD
        self.work = self.runs = self.unfinished = 0

    def for_program(self, program: Program) -> Trajectories:
        """One like this, which counts its own work."""
        return Trajectories(program, self.max_steps, self._threads, self._compiled)

    def batch(self, states: Words) -> Batch:
        return states.view(np.uint32)[:, : self.words].T.copy()

    def pack(self, states: Iterable[int]) -> Batch:
        return self.batch(words_of(states, self.words // 2 + 1))

    def follow(
        self, states: Batch, homes: Batch | None, report: Report, moves: bool = False
    ) -> Int64s:
        """For each run: RETURNED to its home, the length of another cycle, or 0 if unfinished.

        Without homes, or with `moves`, `states` end on their cycles. Between rounds, which double
        in length, the runs that go on are packed together, so that a few do not hold up the rest.
        """
        outcomes = np.zeros(states.shape[1], dtype=np.int64)
        pending = np.arange(states.shape[1])
        moving, targets = states, states[:0] if homes is None else homes
        for horizon in _horizons(self.max_steps):
            if not len(pending):
                break
            report(1 - len(pending) / len(outcomes))
            found = self._round(moving, targets, horizon)
            outcomes[pending] = found
            if (homes is None or moves) and moving is not states:
                states[:, pending] = moving
            if len(still := np.flatnonzero(found == 0)) < len(pending):
                pending = pending[still]
                moving, targets = moving.take(still, axis=1), targets.take(still, axis=1)
        self.runs += len(outcomes)
        self.unfinished += len(pending)
        return outcomes

    def tour(self, states: Batch, lengths: Int64s, draws: NDArray[np.uint64]) -> Tour:
        """Go once round the cycle of each state. `draws` are random numbers, one for each."""
        return Tour(*self._tour(states, lengths, draws % lengths.astype(np.uint64), False))

    def advance(self, states: Batch, steps: int) -> Batch:
        count = states.shape[1]
        return self._tour(states, np.full(count, steps + 1), np.full(count, steps), False)[1]

    def changing(self, states: Batch, lengths: Int64s) -> Batch:
        """For each state, the nodes that change on its cycle."""
        return self._tour(states, lengths, np.zeros_like(lengths), True)[0]

    def flip(
        self, states: Batch, seeds: NDArray[np.uint64], bits: Sequence[int], sizes: Sequence[int]
    ) -> None:
        """As `runs.flip_nodes`."""
        nodes, counts = np.array(bits, dtype=np.int64), np.array(sizes, dtype=np.int64)
        order = nodes.copy()
        for part in _parts(len(seeds), tuning.MOST_SHUFFLED // max(len(nodes), 1)):
            self._kernels.flip_nodes(states, seeds, nodes, counts, order, *part)

    def _tour(
        self, states: Batch, lengths: Int64s, delays: NDArray[Any], changes: bool
    ) -> tuple[Batch, Batch]:
        order = np.argsort(lengths, kind="stable")  # so that runs side by side end together
        stops, lengths = states.take(order, axis=1), lengths[order]
        delays = delays[order].astype(np.uint32)[None]
        found = np.empty_like(stops)
        steps = np.maximum.reduceat(lengths, np.arange(0, len(lengths), LANES)).tolist()

        def task(worker: int, row: int) -> Iterator[None]:
            given = row * LANES, stops, delays, steps[row], found, int(changes)
            for part in self._calls(steps[row]):
                yield self._kernels.tour_cycles(
                    self._program, self._workspace(worker), *given, *part
                )

        self._share(task, len(steps), sum(steps))
        self.work += sum(steps) * self._step_work
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return found.take(back, axis=1), stops.take(back, axis=1)

    def _round(self, states: Batch, homes: Batch, horizon: int) -> Int64s:
        found = np.zeros(states.shape[1], dtype=np.int64)
        steps = [0] * -(-len(found) // LANES)

        def task(worker: int, row: int) -> Iterator[None]:
            given = self._program, self._workspace(worker), row * LANES, states, homes, horizon
            for begin, end in self._calls(horizon):
                steps[row] = self._kernels.run_until_repeat(*given, found, begin, end)
                if steps[row] < end:
                    break
                yield

        self._share(task, len(steps), len(steps) * horizon)
        self.work += sum(steps) * self._step_work
        return found

    def _calls(self, steps: int) -> Iterator[tuple[int, int]]:
        at_once = tuning.TRAJECTORY_WORK_AT_ONCE // self._step_work if self._compiled else steps
        return _parts(steps, at_once)

    def _share(self, task: Callable[[int, int], object], rows: int, steps: int) -> None:
        worth_a_thread = steps * self._step_work > 100_000
        share_out(task, rows, self._threads if worth_a_thread else 1)

    def _workspace(self, worker: int) -> Workspace:
        if worker not in self._workspaces:
            memory.require(self._planes * LANES // 8, "following trajectories")
            self._workspaces[worker] = new_workspace(self._planes)
        return self._workspaces[worker]


def _parts(count: int, at_once: int) -> Iterator[tuple[int, int]]:
    at_once = max(at_once, 1)
    return ((begin, min(begin + at_once, count)) for begin in range(0, count, at_once))


def _horizons(max_steps: int) -> list[int]:
    """Rounds that add up to the budget. The last is half of it: the longest cycle recognised."""
    rounds = []
    while max_steps > 24:
        rounds.append(min(max_steps - max_steps // 2, _LONGEST_ROUND))
        max_steps //= 2
    return [max_steps, *reversed(rounds)]


def bit_in_batch(states: Batch, bit: int) -> NDArray[np.bool_]:
    values: NDArray[np.bool_] = states[bit // WORD] & np.uint32(1 << bit % WORD) != 0
    return values


def level_of(states: Batch, bits: range) -> NDArray[np.uint8]:
    levels: NDArray[np.uint8] = np.sum(
        [bit_in_batch(states, b) for b in bits], axis=0, dtype=np.uint8
    )
    return levels


def set_level(states: Batch, bits: range, levels: NDArray[Any]) -> None:
    for below, bit in enumerate(bits):
        states[bit // WORD] ^= (bit_in_batch(states, bit) != (levels > below)) * np.uint32(
            1 << bit % WORD
        )


def move_to_other_level(
    states: Batch, homes: Batch, bits: range, seeds: NDArray[np.uint64]
) -> None:
    """Where the first bit was flipped, the node goes from its level at home to a random other.

    There is a seed for each run of equally many neighbouring columns.
    """
    # Which nodes to flip is drawn from the steps after the seed, so these are taken before it.
    draws = uniform(seeds - np.uint64((bits.start + 1) * int(STREAM_STEP) % 2**64))
    shifts = (1 + draws * len(bits)).astype(np.uint8).repeat(states.shape[1] // max(len(seeds), 1))
    shifts *= bit_in_batch(states, bits.start) != bit_in_batch(homes, bits.start)
    set_level(states, bits, (level_of(homes, bits) + shifts) % (len(bits) + 1))


def as_words(states: Batch) -> Words:
    words = np.zeros((states.shape[1], max(-(-len(states) // 2), 1)), dtype=np.uint64)
    words.view(np.uint32)[:, : len(states)] = states.T
    return words


class CycleWatcher:
    """Runs the core together with the followers that outputs read, and a node for each output."""

    def __init__(self, network: Network, core: FeedbackCore, runner: Trajectories) -> None:
        self._network = network
        watched, self._delay = _watched_network(network, core)
        self._bits = range(len(watched) - len(thresholds_of(network)), len(watched))
        self.runner = runner.for_program(lower(watched))

    def codes(self, states: Batch, lengths: Int64s) -> Codes:
        """For states of the core, on cycles of these lengths."""
        whole = np.zeros((self.runner.words, states.shape[1]), dtype=np.uint32)
        whole[: len(states)] = states
        whole = self.runner.advance(whole, self._delay)
        changing = self.runner.changing(whole, lengths)
        now, varies = (
            np.array([bit_in_batch(own, bit) for bit in self._bits]) for own in (whole, changing)
        )
        return codes_over(self._network, ever=now | varies, always=now & ~varies)


@dataclass(frozen=True)
class Cycles:
    """Some cycles, by the smallest states of their cores."""

    network: Network
    core: FeedbackCore
    smallest: Words
    lengths: Int64s
    codes: Codes

    def key(self, rank: int) -> int:
        return state_of(self.smallest[rank])

    def states(self, rank: int) -> Cycle:
        fates = fates_of(self.network, self.codes[rank].tolist())
        return Cycle(self.network, self.core, self.key(rank), int(self.lengths[rank]), fates)


def watched_cycles(
    network: Network, core: FeedbackCore, runner: Trajectories, smallest: Words, lengths: Int64s
) -> Cycles:
    codes = np.zeros((len(lengths), 0), dtype=np.uint8)
    if network.outputs:
        codes = CycleWatcher(network, core, runner).codes(runner.batch(smallest), lengths)
    return Cycles(network, core, smallest, lengths, codes)


def returned(
    runner: Trajectories,
    states: Batch,
    homes: Batch,
    report: Report,
    alike: tuple[CycleWatcher, Codes] | None = None,
) -> NDArray[np.int8]:
    """For each run: `BACK` on the cycle of its home, `LOST`, or `UNKNOWN`.

    With a watcher, and for each run the phenotype that it left, that phenotype is enough.
    """
    found = runner.follow(states, homes, report, moves=alike is not None)
    outcomes = np.where(found > 0, np.int8(LOST), np.int8(UNKNOWN))
    outcomes[found == RETURNED] = BACK
    if alike:
        (watcher, left), lost = alike, np.flatnonzero(found > 0)
        codes = watcher.codes(states.take(lost, axis=1), found[lost])
        outcomes[lost[(codes == left[lost]).all(axis=1)]] = BACK
    return outcomes


def _watched_network(network: Network, core: FeedbackCore) -> tuple[Network, int]:
    """With the nodes of the core first. Also the steps after which all others are in step."""
    thresholds = thresholds_of(network)
    depth = dict.fromkeys(nodes_behind(network, thresholds), 1)
    for node in reversed(core.followers):
        if node in depth:
            for regulator in network.regulators[node]:
                depth[regulator] = max(depth.get(regulator, 0), depth[node] + 1)
    followers = [node for node in core.followers if node in depth]
    watched = observed_network(network, [*core.members, *followers])
    return watched, 1 + max((depth[node] for node in followers), default=0)
