"""The sections on the response to perturbations: P_ret(h), its minimum, and the fragile nodes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from itertools import groupby

from boolmodels.report.document import (
    Bar,
    Beside,
    Block,
    Cell,
    Chart,
    Picture,
    Room,
    Section,
    Sheet,
    Trace,
)
from boolmodels.report.formatting import (
    count,
    counted,
    fitted,
    is_vague,
    listed,
    percent,
    probability,
    settled,
    thinned,
    written,
)
from boolmodels.results.analysis import Analysis
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate, Probability


def small_h_law(curve: Curve) -> dict[int, float]:
    """P_ret(1)^h: what the curve would be if flips acted independently."""
    one = curve.points.get(1)
    if one is None or is_vague(one.low, one.high):
        return {}
    return {h: float(one.value) ** h for h in curve.points}


def telling_curve(analysis: Analysis) -> Curve | None:
    """The curve, unless there is no node to flip or no attractor to return to."""
    return analysis.pret if analysis.network.flippable and analysis.attractor_count else None


def telling_plateau(analysis: Analysis) -> Estimate | None:
    """The plateau, where it is what the curve comes to when a flip is as good as a new start."""
    network = analysis.network
    held = network.held and network.inputs
    return None if held or analysis.options.same == "phenotype" else analysis.plateau


def curve_section(analysis: Analysis, curve: Curve, room: Room) -> Section:
    held = analysis.held
    law = {} if held else small_h_law(curve)
    sizes = thinned(list(curve.points), room.sizes, curve.minima[:1])
    rows = [
        [
            count(h),
            *written(curve.points[h], 3, sampled=not curve.exact),
            *(
                written(held.points[h], 3, sampled=not held.exact)
                if held and h in held.points
                else ("", "")
            ),
            f"{law[h]:.3f}" if law else "",
        ]
        for h in sizes
    ]
    titles = [">h", ">P_ret(h)", ">95% interval", ">inputs held", ">95% interval", ">P_ret(1)^h"]
    blocks: list[Block] = [
        Beside(Sheet(titles, rows).without_empty_columns(), _view(analysis, curve, room))
    ]
    blocks.append(minimum_sentence(curve, len(analysis.network.flippable)))
    if held:
        sentence = minimum_sentence(held, len(analysis.nodes) - len(analysis.network.inputs))
        blocks.append(sentence and f"With inputs held, {sentence[0].lower()}{sentence[1:]}")
    if plateau := telling_plateau(analysis):
        value, bounds = written(plateau, 3, sampled=not analysis.weights_exact)
        amount = f"lies in {bounds}" if bounds else f"is {value}"
        meaning = " Σw², the chance that two random starts end alike"
        if not analysis.network.starts_uniformly:
            meaning = ", the chance that a random state ends where the start does"
        blocks.append(f"The plateau{meaning}, {amount}.")
    if len(sizes) < len(curve):
        blocks.append(f"--format csv gives all {count(len(curve))} values.")
    flips = "flips, with inputs held" if analysis.network.held else "nodes are flipped"
    remark = f"to the same {analysis.options.same}, after h {flips}"
    return Section("Probability of return", remark, [block for block in blocks if block])


def _view(analysis: Analysis, curve: Curve, room: Room) -> Chart | Picture:
    if room.is_page:
        from boolmodels.report.analysis.figures import curve_drawing

        return Picture(curve_drawing(analysis, titled=False), "P_ret against the nodes flipped")
    law = {h: Estimate.exactly(value) for h, value in small_h_law(curve).items()}
    traces = [Trace("P_ret", curve.points), Trace("P_ret(1)^h", law, "theory")]
    if analysis.held:
        traces = [Trace("free", curve.points), Trace("held", analysis.held.points)]
    plateau = telling_plateau(analysis)
    return Chart("h", traces, plateau and ("plateau", plateau))


def fragility_sections(analysis: Analysis, room: Room) -> list[Section]:
    """One section, or none where there is nothing to say."""
    if not (telling_curve(analysis) and analysis.options.fragility):
        return []
    title, returns = "Fragile nodes", analysis.fragility
    if returns is None:
        return [Section(title, "not measured: flipping every node often enough costs too much", [])]
    exact = all(point.exact for point in returns.values())
    lost = [n for n in analysis.network.inputs if n in returns and not settled(returns[n].value)]
    others = sorted(returns.keys() - lost, key=_lowest_first(returns))
    robust = [node for node in others if settled(returns[node].value) == 1]
    fragile = others[: len(others) - len(robust)]
    blocks: list[Block] = []
    ends = [written(returns[node], 3, sampled=not exact) for node in fragile[:1] + fragile[-1:]]
    if exact and len(fragile) > 1 and ends[0] == ends[1]:
        blocks.append(f"Return with probability {ends[0][0]}: {listed(fragile, room.names)}.")
    elif fragile:
        rows = [_row(fitted(n, room.names), returns[n], exact) for n in fragile[: room.nodes]]
        blocks.append(
            Sheet(["node", ">returns", ">95% interval", ""], rows).without_empty_columns()
        )
        if rest := len(fragile) - len(rows):
            blocks.append(f"{count(rest)} more; --format csv --rows node lists all.")
    if robust:
        verdict = "Always return" if exact else "Returned in every sample"
        blocks.append(f"{verdict}: {listed(robust, room.names)}.")
    if lost:
        verdict = "No return" if exact else "No return in any sample"
        verdict = "Inputs never return" if analysis.options.same == "attractor" else verdict
        blocks.append(f"{verdict}: {listed(lost, room.names // 2)}.")
    if exact and fragile:
        blocks.append(_blame(returns))
    return [Section(title, "the probability of return after flipping one alone", blocks)]


def _lowest_first(returns: Mapping[str, Estimate]) -> Callable[[str], tuple[Probability, int]]:
    places = {node: at for at, node in enumerate(returns)}
    return lambda node: (settled(returns[node].value), places[node])


def _row(name: str, point: Estimate, exact: bool) -> list[Cell]:
    bar = "" if is_vague(point.low, point.high) else Bar(settled(point.value))
    return [name, *written(point, 3, sampled=not exact), bar]


def _blame(returns: Mapping[str, Estimate]) -> str:
    """How few nodes account for most of 1 - P_ret(1)."""
    losses = sorted((1 - point.value for point in returns.values()), reverse=True)
    total, nodes, lost = sum(losses), 1, losses[0]
    # Nodes that do equal harm are blamed together.
    while 4 * lost < 3 * total or (nodes < len(losses) and losses[nodes] == losses[nodes - 1]):
        nodes, lost = nodes + 1, lost + losses[nodes]
    sentence = "P_ret(1) is the mean over all nodes"
    if 2 * nodes > len(losses):
        return sentence + "."
    culprits = counted(nodes, "node causes", "nodes cause")
    return f"{sentence}; {culprits} {percent(settled(lost / total))} of the failures."


def minimum_sentence(curve: Curve, flippable: int) -> str:
    """Empty if there is no P_ret(h) beyond h = 0."""
    if not (lowest := curve.minima):
        return ""
    candidates = curve.possible_minima
    known, where = all(curve.points[h].exact for h in candidates), spans(candidates, curve)
    if len(candidates) > 1 and not known:
        one = "" if 1 in candidates or 1 not in curve.points else ", but not h = 1"
        return f"The intervals do not settle the minimum: h = {where} are all possible{one}."
    value = settled(curve[lowest[0]])
    amount = f"= {probability(value)}" if known else f"is about {probability(value, 3)}"
    if len(lowest) == flippable > 1:
        return f"The curve has no minimum: P_ret {amount} for every h from 1 on."
    among = "The" if curve.covers(flippable) else "Among the h measured, the"
    verb = "lies at" if len(lowest) == 1 else "is shared by"
    return f"{among} minimum {verb} h = {where}, where P_ret {amount}."


def spans(sizes: Collection[int], curve: Curve, room: int = 40) -> str:
    """`1, 3, 7-11`: three or more neighbours among the measured h make a range."""
    chosen = set(sizes)
    parts = []
    for is_chosen, group in groupby(curve.points, chosen.__contains__):
        if is_chosen:
            run = list(group)
            parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else list(map(str, run))
    return listed(parts, room)
