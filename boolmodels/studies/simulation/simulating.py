"""The entry to a simulation, and to a single step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from boolmodels.arguments import require_whole
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.network import Network
from boolmodels.compiler.states import From, State, parse_settings, parse_start, parse_state
from boolmodels.engines.base.encodings import state_of
from boolmodels.engines.base.starts import Starts, seeds_of
from boolmodels.engines.base.updates import successor
from boolmodels.errors import OptionError
from boolmodels.model.model import Fix, Model
from boolmodels.results.options import Options
from boolmodels.studies.random.draws import Draws
from boolmodels.studies.simulation.following import Path, asynchronous_path, synchronous_path
from boolmodels.studies.simulation.runs import Run, Simulation

_MOST_STEPS = 10_000
_MOST_NODE_UPDATES = 3_000_000  # a second or two
_STEPS_IN_A_SET = 30
"""How far an asynchronous run goes on in an attractor that it never leaves, unless told."""


def step(
    model: Model,
    state: State,
    *,
    fix: Fix | None = None,
    update: Scheme | None = None,
) -> str:
    """The next state, when all nodes are updated at once. One with levels moves one level.

    Args:
        model: The model.
        state: A named state, digits, a mapping from nodes to levels, a level for each unfixed
            node, or the active nodes. Nodes that it does not mention are off.
        fix: Clamps, as for `analyze`. Fixed nodes have no digit.
        update: `synchronous` sets aside a model's own asynchronous scheme, which is refused.

    Returns:
        One digit for each unfixed node.

    Raises:
        OptionError: It is not one single state of this model, or the updates are asynchronous.

    Example:
        >>> boolmodels.step(boolmodels.loads("A = B\\nB = A"), {"A": 1, "B": 0})
        '01'
    """
    network = Experiment.of(model, None, fix, update=update, outputs=()).network
    if network.update == "asynchronous":
        raise OptionError(
            "under asynchronous updates a state has no single next state: use simulate for a "
            "random run, or give update='synchronous'"
        )
    space = network.space
    return space.spell(successor(network, parse_state(state, model, space, "step from")))


def simulate(
    model: Model,
    start: From | None = None,
    flip: str | Iterable[str] | Mapping[str, int] = (),
    *,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    seed: int = 0,
    max_steps: int | None = None,
) -> Simulation:
    """Follow a model to its attractor, and with `flip` also from a perturbed start.

    Args:
        model: The model.
        start: A named state, digits, a mapping from nodes to levels, a level for each unfixed
            node, the active nodes, or a text such as `"G1,Cln3,Sic1=0"`. Nodes that it does not
            mention are off. Where it has chances, as for `analyze`, one state is drawn. By default
            the model's own start, or its first named state, or else all nodes off.
        flip: Nodes to flip at the start. One with levels goes to another at random, unless it is
            given one, as in `"Cro=2"` or `{"Cro": 2}`.
        fix: Clamps, as for `analyze`. They win over the start.
        inputs: `on` and `off` clamp all inputs, and `held` forbids flipping them.
        update: `synchronous` or `asynchronous`. By default, the model's own.
        outputs: What the phenotypes are about. By default, as declared or guessed.
        seed: Chooses a state of the start, an asynchronous run, and the level after a flip.
        max_steps: Give up after so many steps. By default 10,000, and fewer for large models.

    Returns:
        The runs, and whether they end on the same attractor.

    Raises:
        OptionError: The start is no state of this model, or another argument cannot be used.

    Example:
        >>> result = boolmodels.simulate(boolmodels.load("yeast.bn"), "G1", flip="Cln3")
        >>> result.returned, result.healed_at
        (True, 12)
    """
    experiment = Experiment.of(model, None, fix, inputs, update, outputs)
    if start is None:
        start = model.start or next(iter(model.states), "")
    chosen = parse_start(start, model, lambda: experiment.network.space, states_first=True)
    network = replace(experiment, start=chosen).network
    require_whole("seed", seed, 0)
    affordable = min(max(_MOST_NODE_UPDATES // max(len(network), 1), 100), _MOST_STEPS)
    budget = Options(max_steps=max_steps).max_steps or affordable
    possible = Starts(network)
    first, by_chance = state_of(possible.drawn(seeds_of(int(seed), 1))[0]), possible.size > 1
    is_named = isinstance(start, str) and (start in model.states or start in model.starts)
    name = chosen.text if is_named or by_chance or chosen is model.start else None
    starts = [first]
    flips = parse_settings(flip, model, "flip")
    if flips:
        starts.append(_flipped(network, starts[0], flips, seed))
    if network.update == "synchronous":
        paths = [synchronous_path(network, state, budget) for state in starts]
    else:
        paths = [asynchronous_path(network, state, budget, seed) for state in starts]
    runs = [path.run(network) for path in paths]
    if network.update == "asynchronous" and max_steps is None:
        runs = _shortened(runs)
    drawn = (
        by_chance
        or network.update == "asynchronous"
        or any(level is None and node in network.levels for node, level in flips.items())
    )
    return Simulation(
        network,
        name,
        tuple(flips),
        runs[0],
        runs[1] if flips else None,
        returned=_returned(network, *paths) if flips else None,
        seed=int(seed) if drawn else None,
        is_drawn=by_chance,
    )


def _flipped(network: Network, start: int, flips: Mapping[str, int | None], seed: int) -> int:
    space, draws = network.space, Draws(seed, purpose=3)
    levels = list(map(int, space.spell(start)))
    for node, level in flips.items():
        if node not in network.flippable:
            reason = "fixed" if node in network.fixed else "a held input"
            raise OptionError(f"cannot flip `{node}`: it is {reason}")
        at = space.index[node]
        others = [other for other in space.levels[at] if other != levels[at]]
        if level is not None and level not in space.levels[at]:
            held = f"{space.levels[at][0]}..{space.levels[at][-1]}"
            raise OptionError(f"cannot flip `{node}` to {level}: it is held within {held}")
        if level == levels[at]:
            raise OptionError(f"cannot flip `{node}` to {level}: it starts there")
        levels[at] = draws.pick(others) if level is None else level
    return space.encode(levels)


def _shortened(runs: Sequence[Run]) -> list[Run]:
    """An asynchronous run never repeats itself, so it is cut soon after all ends are known."""
    if not all(run.attractor_size for run in runs):
        return list(runs)
    end = max(run.transient or 0 for run in runs) + _STEPS_IN_A_SET + 1
    return [replace(run, states=run.states[:end]) for run in runs]


def _returned(network: Network, one: Path, other: Path) -> bool | None:
    if one.size and other.size:
        return bool(one.holds(other.states[-1]))
    if network.update == "synchronous":
        return True if set(one.states) & set(other.states) else None
    # Asynchronous runs that merely cross may still part.
    together = len(one.states) == len(other.states) and one.states[-1] == other.states[-1]
    return together or None
