"""Lists attractors, fixed points or minimal trap spaces, under either update scheme."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from math import prod
from typing import Literal, get_args

from boolmodels.arguments import require_choice, require_whole
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import Fix, From
from boolmodels.engines.asynchronous.attractors import search
from boolmodels.engines.asynchronous.attractors.state_set import WORK, StateSet
from boolmodels.engines.solver.found import Found, first_complete
from boolmodels.engines.solver.live_core import LiveCore
from boolmodels.engines.solver.subspaces import Subspace
from boolmodels.errors import OptionError
from boolmodels.model.model import Model
from boolmodels.results.attractor import VARIES
from boolmodels.results.listing import MOST_LISTED, USUAL_TOP, Entry, Kind, Listing
from boolmodels.results.options import ALL, Progress, silent
from boolmodels.results.phenotypes import OSCILLATING

_EFFORT = 2.0
"""Nothing else is waited for, so the search goes on for longer than within an analysis."""
_ALL_SIZES = 5 * WORK
"""For the states of all listed asynchronous attractors together."""


def attractors(
    model: Model,
    kind: Kind = "attractors",
    *,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    top: int | Literal["all"] = USUAL_TOP,
    progress: Progress = silent,
) -> Listing:
    """Find all attractors, fixed points or minimal trap spaces of a model, without their basins.

    This reaches far larger models than an exact `analyze`. A search that would take too much work
    gives up, says so in `complete`, and keeps what it has proved.

    Args:
        model: The model.
        kind: `"attractors"`, `"fixed-points"`, or `"trap-spaces"` for the minimal ones.
        start: Only those that this start reaches. As for `analyze`.
        fix: Clamps, as for `analyze`.
        inputs: `"on"` or `"off"` clamps all inputs. `"free"` and `"held"` take all combinations.
        update: `"synchronous"` or `"asynchronous"`. By default, the model's own scheme.
        outputs: What the phenotypes are about. By default, as declared or guessed.
        top: How many to list, or `"all"`. All are counted in any case.
        progress: Is told now and then what is being done, and what share of that is finished.

    Returns:
        Their number, whether that is complete, and those listed, each with its pattern.

    Raises:
        OptionError: An argument cannot be used.

    Example:
        >>> found = boolmodels.attractors(boolmodels.load("yeast.bn"), update="asynchronous")
        >>> found.count, found.complete
        (7, True)
    """
    require_choice("kind", kind, get_args(Kind))
    if isinstance(top, str) and top == "all":
        top = ALL
    require_whole("top", top, 0)
    if not callable(progress):
        raise OptionError(f"progress must be a function, not {progress!r}")
    network = Experiment.of(model, start, fix, inputs, update, outputs).network
    found = first_complete(partial(_entries, network, kind, int(top), progress))
    shown = min(
        found.count, USUAL_TOP if top == ALL and found.count > MOST_LISTED else int(top), ALL
    )
    entries = []
    for entry in islice(found.listed(), shown):
        entries.append(entry)
        progress("Listing", len(entries) / shown)
    fixed_points = found.fixed_points
    if len(entries) == found.count:
        fixed_points = sum(entry.length == 1 for entry in entries)
    return Listing(network, kind, found.count, entries, fixed_points, found.reason)


def _entries(network: Network, kind: Kind, top: int, progress: Progress) -> Found[Entry]:
    if kind == "attractors" and network.update == "asynchronous":
        sets = search.find_attractors(network, _EFFORT, progress)
        return Found(
            sets.count, lambda: _set_entries(sets.listed()), sets.reason, sets.fixed_points
        )
    live = LiveCore(network)
    if kind == "attractors":
        return _cycle_entries(live, top, progress)
    find = search.find_fixed_points if kind == "fixed-points" else search.find_trap_spaces
    return find(live, _EFFORT, progress).mapped(partial(_subspace_entry, live))


def _cycle_entries(live: LiveCore, top: int, progress: Progress) -> Found[Entry]:
    """Fixed points are far easier to count than cycles, so a search that gave up is topped up."""
    from boolmodels.engines.synchronous.cycles.search import find_cycles

    cycles = find_cycles(live, _EFFORT, progress)
    found = cycles.mapped(lambda orbit: _cycle_entry(live, *orbit))
    if found.complete and not 0 < top < found.count:
        return found
    fixed = search.find_fixed_points(live, _EFFORT / (16 if found.complete else 4), progress)
    if not fixed.complete:
        return found
    if found.complete:
        return replace(found, fixed_points=fixed.count)
    longer = [orbit for orbit in cycles.listed() if orbit.length > 1]

    def listed() -> Iterator[Entry]:
        yield from (_subspace_entry(live, state) for state in fixed.listed())
        yield from (_cycle_entry(live, *orbit) for orbit in longer)

    return Found(fixed.count + len(longer), listed, found.reason, fixed.count)


def _set_entries(sets: Iterable[StateSet]) -> Iterator[Entry]:
    left = _ALL_SIZES
    for states in sets:
        states.effort = max(left, 0) / 2 / WORK
        length = states.length
        left -= states.work
        entry = _entry(states.network, states.hull, length, states.fates, states.holds, states.walk)
        yield entry if states.proved else replace(entry, proved=False)


def _cycle_entry(live: LiveCore, core_state: int, length: int) -> Entry:
    from boolmodels.engines.synchronous.cycle import Cycle
    from boolmodels.engines.synchronous.trajectory import run, whole_cycle_state

    if length == 1:
        return _subspace_entry(live, live.whole_state(core_state))
    network = live.whole.network
    first = whole_cycle_state(network, live.core, core_state, length)
    varying, unmet = 0, set(network.states.values())
    for state in islice(run(network, first), length):
        varying |= state ^ first
        unmet.discard(state)
    cycle, hull = Cycle(network, live.core, core_state, length), Subspace(varying, first & ~varying)
    fates = cycle.phenotype.values()
    return _entry(network, hull, length, fates, lambda state: state not in unmet, cycle.walk)


def _subspace_entry(live: LiveCore, state: int) -> Entry:
    """Of the smallest trap space around a state."""
    network, space = live.whole.network, live.whole.trap_space(state)
    fates = (VARIES if fate == OSCILLATING else fate for fate in live.whole.fates(space))
    length = prod(map(len, space.levels(network))) if space.free else 1
    return _entry(network, space, length, fates, space.holds, partial(_states, network, space))


def _states(network: Network, space: Subspace) -> Iterator[str]:
    return map("".join, product(*space.levels(network)))


def _entry(
    network: Network,
    hull: Subspace,
    length: int | None,
    fates: Iterable[str],
    holds: Callable[[int], object],
    walk: Callable[[], Iterator[str]],
) -> Entry:
    levels = zip(network.space.nodes, hull.levels(network) if network.levels else (), strict=False)
    return Entry(
        pattern=hull.pattern(network),
        ranges={n: (int(v[0]), int(v[-1])) for n, v in levels if n in network.levels and v[1:]},
        length=length,
        phenotype=dict(zip((output.name for output in network.outputs), fates, strict=True)),
        name=next((name for name, state in network.states.items() if holds(state)), None),
        proved=True,
        _walk=walk,
    )
