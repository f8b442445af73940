"""The public functions that span several layers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, get_args

from boolmodels.arguments import require_callable, require_choice, require_whole
from boolmodels.compiler.compile import InputMode, Scheme
from boolmodels.compiler.experiment import Experiment
from boolmodels.compiler.states import From
from boolmodels.engines.choice import analyze_network
from boolmodels.errors import OptionError
from boolmodels.model.model import Fix, Model
from boolmodels.results.analysis import Analysis
from boolmodels.results.display import Result
from boolmodels.results.listing import USUAL_TOP, Kind, Listing
from boolmodels.results.options import ALL, Method, Options, Progress, Same, silent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from boolmodels.report.document import Drawing


def analyze(
    model: Model,
    method: Method = "auto",
    *,
    start: From | None = None,
    fix: Fix | None = None,
    inputs: InputMode = "free",
    update: Scheme | None = None,
    outputs: str | Iterable[str] | None = None,
    same: Same = "attractor",
    pret: bool = True,
    fragility: bool = True,
    top: int | Literal["all"] = 100,
    samples: int | None = None,
    seed: int = 0,
    h: Iterable[int] | None = None,
    max_steps: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Analysis:
    """Find the phenotypes and attractors of a model, their weights, and P_ret(h).

    Args:
        model: From `load`, `loads`, `from_rules` or the like.
        method: `auto` is exact where that is affordable, and samples otherwise. `exhaustive`,
            `symbolic` and `sampled` insist on one way.
        start: Where runs begin: a text as for `--from`, such as `"Resting,TNF,FASL=30%"`, or a
            mapping from a node to a level or a chance, such as `{"TNF": 1, "FASL": 0.3}`. Nodes
            that it does not name are off. By default the model's own, or else random states.
        fix: Clamps, which win over the start: a mapping from a node to a level or a range, such as
            `{"A": 0, "p53": (0, 1)}`, the name of a mutant, or a text such as `"A=0,p53=0..1"`.
        inputs: `free`; `held`, to take all combinations but never flip an input; or `on` or `off`
            to clamp them all.
        update: `synchronous` or `asynchronous`. By default the model's own, or else synchronous.
        outputs: The nodes or named outputs that phenotypes are about. By default the declared
            ones, or else the nodes that no other rule reads, if there are 1 to 8.
        same: What counts as a return: the same `attractor`, or any of the same `phenotype`.
        pret: False finds attractors and weights alone.
        fragility: False leaves out the probability of return after each single flip.
        top: The fewest attractors to list where all cannot be listed cheaply, or `"all"`.
        samples: When sampling: the random starts. By default, as many as a set precision needs.
        seed: When sampling: the same seed gives the same result.
        h: When sampling: the sizes of perturbation to measure.
        max_steps: When sampling: the step budget of one run.
        threads: Cores to use: by default `BOOLMODELS_THREADS`, or all. It never changes a result.
        progress: Called now and then with the name of a stage, and the share of it that is done.

    Returns:
        An `Analysis`.

    Raises:
        OptionError: An argument cannot be used, or the model is not sound.
        TooLargeError: The method that was insisted on cannot answer.

    Example:
        >>> result = boolmodels.analyze(boolmodels.load("yeast.bn"))
        >>> result.named["G1"].basin_size, result.pret[1]
        (1764, Fraction(11689, 22528))
    """
    if h is not None and not isinstance(h, Iterable):
        raise OptionError(f"h must be a list of sizes, such as [1, 2], not {h!r}")
    options = Options(
        method=method,
        pret=bool(pret),
        fragility=bool(fragility),
        top=ALL if isinstance(top, str) and top == "all" else top,
        same=same,
        samples=samples,
        seed=seed,
        h=None if h is None else tuple(h),
        max_steps=max_steps,
        threads=threads,
    )
    experiment = Experiment.of(model, start, fix, inputs, update, outputs)
    analysis = analyze_network(experiment.network, options, progress)
    return replace(analysis, notes=(*analysis.notes, *experiment.notes))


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
    require_callable("progress", progress)
    from boolmodels.engines.listing import listing

    network = Experiment.of(model, start, fix, inputs, update, outputs).network
    return listing(network, kind, int(top), progress)


def plot(
    result: Result | Sequence[Analysis],
    path: str | os.PathLike[str] | None = None,
    kind: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the figure of a result: into a file, on your own axes, or on a new figure.

    Args:
        result: Any that has a figure; `result.plot(...)` does the same. Several analyses share
            one plot of their curves.
        path: A PNG, SVG or PDF file to save the figure to.
        kind: For an analysis: `curve`, `phenotypes`, `influences` or `attractors`.
        ax: matplotlib axes to draw on, in your style. With `path`, their whole figure is saved.

    Returns:
        The axes that were drawn on.

    Raises:
        OptionError: The result has no such figure, or another argument cannot be used.
        BoolmodelsError: The file cannot be written, or is a model.

    Example:
        >>> result = boolmodels.analyze(boolmodels.load("yeast.bn"))
        >>> axes = boolmodels.plot(result, "attractors.svg", kind="attractors")
        >>> from matplotlib.figure import Figure
        >>> axes = Figure().subplots()
        >>> boolmodels.plot(result, ax=axes) is axes
        True
    """
    from boolmodels.report.render.figure import place_drawing

    return place_drawing(_drawing(result, kind), path, ax)


def _drawing(result: object, kind: str | None) -> Drawing:
    from boolmodels.report.analysis.figures import curves_drawing
    from boolmodels.report.render.notebook import views_of

    if isinstance(result, Result):
        return views_of(result).drawing(kind)
    analyses = list(result) if isinstance(result, Sequence) else []
    if not analyses or not all(isinstance(a, Analysis) and a.pret for a in analyses):
        raise OptionError("plot takes a result, or a list of analyses that have a curve")
    require_choice("kind", "curve" if kind is None else kind, ["curve"])
    return curves_drawing(analyses)
