"""An analysis as JSON and as tables. Nothing here depends on the clock, the machine or threads.

Every row begins with its model and method, so that the rows of many files make one table.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from boolmodels.errors import OptionError
from boolmodels.report.analysis import require_outputs
from boolmodels.report.analysis.phenotypes import deciding_inputs
from boolmodels.report.document import Rows
from boolmodels.report.formatting import count, counted, fraction, percent
from boolmodels.report.provenance import phenotypes_data, preamble, start_name, with_interval
from boolmodels.results.analysis import Analysis, Sampling
from boolmodels.results.attractor import MAX_LISTED_STATES, Attractor
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate
from boolmodels.results.options import ALL
from boolmodels.results.phenotypes import Condition

_CHARACTERS_PER_CYCLE = 1 << 16
_LONGEST_FRACTION = 1024  # bits

Row = Sequence[object]

_COMMON = ("file", "model", "nodes", "method", "exact", "attractor_count")
_UNKNOWN = (None, None, None)
_LEVELS_IN_A_TABLE = 1 << 24


def analysis_data(analysis: Analysis) -> dict[str, object]:
    options, returns, conditions = analysis.options, analysis.fragility, analysis.conditions
    others = len(analysis.nodes) - len(analysis.network.inputs)
    return {
        **preamble(analysis.network),
        "options": {
            "method": options.method,
            "pret": options.pret,
            "top": "all" if options.top == ALL else options.top,
            "samples": options.samples,
            "max_steps": options.max_steps,
        },
        "seed": options.seed,
        "same": options.same,
        "method": analysis.method,
        "reason": analysis.reason,
        "exact": analysis.exact,
        "weights_exact": analysis.weights_exact,
        "notes": analysis.notes,
        "sampling": _sampling(analysis.sampling) if analysis.sampling else None,
        "outputs": analysis.outputs,
        "outputs_guessed": analysis.network.outputs_guessed,
        "phenotypes": phenotypes_data(analysis.phenotypes),
        "conditions": conditions and [_condition(c, analysis.weights_exact) for c in conditions],
        "influences": {
            name: {output: list(map(with_interval, on)) for output, on in by_output.items()}
            for name, by_output in analysis.influences.items()
        },
        "attractor_count": analysis.attractor_count,
        "complete": analysis.complete,
        "listed_weight": analysis.weight_of_first(options.top),
        "attractors": [_attractor(a, analysis) for a in analysis.attractors[: options.top]],
        **({"undecided_states": analysis.undecided_states} if analysis.undecided_states else {}),
        "plateau": with_interval(analysis.plateau),
        "pret": _curve(analysis, analysis.pret, len(analysis.network.flippable)),
        "held": _curve(analysis, analysis.held, others),
        "fragility": returns and {node: with_interval(p) for node, p in returns.items()},
    }


def _condition(condition: Condition, exact: bool) -> dict[str, object]:
    values, lows, highs = ([weight[end] for weight in condition.weights] for end in range(3))
    bounds = {} if exact else {"weights_low": lows, "weights_high": highs}
    return {"inputs": dict(condition.inputs), "weights": values, **bounds}


def _sampling(sampling: Sampling) -> dict[str, object]:
    return {
        "starts": sampling.starts,
        "perturbations": sampling.perturbations,
        "runs": sampling.runs,
        "unfinished": sampling.unfinished,
        "max_steps": sampling.max_steps,
        "unseen_weight": with_interval(sampling.unseen_weight),
        "target_precision": sampling.target_precision,
        "precision": sampling.precision,
    }


def _attractor(attractor: Attractor, analysis: Analysis) -> dict[str, object]:
    room = min(_CHARACTERS_PER_CYCLE // max(len(analysis.nodes), 1), MAX_LISTED_STATES)
    states = list(islice(attractor.walk(), max(room, 1)))
    curve = None
    if attractor.pret is not None and analysis.pret is not None:
        own = attractor.pret.points
        curve = [own[h].value if h in own else None for h in analysis.pret.points]
    more: dict[str, object] = {}
    if analysis.update == "asynchronous":
        more |= {"pattern": attractor.pattern, **_by_node_data("activity", attractor.activity)}
    if analysis.network.levels:
        more |= _by_node_data("mean_level", attractor.mean_level)
    return {
        "name": attractor.name,
        "length": attractor.length,
        "states": states,
        "states_cut": attractor.length is None or len(states) < attractor.length,
        "basin_size": attractor.basin_size,
        "weight": attractor.weight,
        "weight_low": attractor.weight_interval[0],
        "weight_high": attractor.weight_interval[1],
        "pret": curve,
        **({"phenotype": dict(attractor.phenotype)} if analysis.outputs else {}),
        **more,
    }


def _by_node_data(key: str, values: Mapping[str, Estimate] | None) -> dict[str, object]:
    """With the ends of the intervals under keys of their own, if any value is estimated."""
    keys = [key]
    if values and not all(value.exact for value in values.values()):
        keys += [f"{key}_low", f"{key}_high"]
    return {
        key: values and {node: value[end] for node, value in values.items()}
        for end, key in enumerate(keys)
    }


def _curve(
    analysis: Analysis, curve: Curve | None, flippable: int
) -> list[dict[str, object]] | None:
    if curve is None:
        return None
    minimum = curve.standings(flippable)
    is_counted = analysis.exact and analysis.update == "synchronous"
    return [
        {
            "h": h,
            **point._asdict(),
            "fraction": _fraction(point.value) if is_counted else None,
            "minimum": minimum.get(h),
        }
        for h, point in curve.points.items()
    ]


def _fraction(value: Fraction | float) -> str | None:
    exact = Fraction(value)
    return fraction(exact) if exact.denominator.bit_length() <= _LONGEST_FRACTION else None


def table(kind: str, analysis: Analysis, file: str | None = None) -> Rows:
    model = (file, analysis.network.name, len(analysis.nodes))
    result = (analysis.method, analysis.exact, analysis.attractor_count)
    columns, rows, cut = _TABLES[kind](analysis)
    start = {"start": start_name(analysis.network)} if analysis.network.start else {}
    head = (*model, *result, *start.values())
    return Rows([*_COMMON, *start, *columns], ((*head, *row) for row in rows), cut)


def _by_size(analysis: Analysis) -> Rows:
    _require_curve(analysis, "h")
    minimum, points = analysis.standings, analysis.pret.points if analysis.pret else {}
    rows = ((h, *point, minimum.get(h)) for h, point in points.items())
    return Rows(["h", "pret", "low", "high", "minimum"], rows)


def _by_node(analysis: Analysis) -> Rows:
    _require_curve(analysis, "node")
    columns = ["node", "pret", "low", "high"]
    if analysis.fragility is None:
        cause = "flipping every node often enough costs too much"
        return Rows(columns, [], f"no rows: {cause if analysis.options.fragility else 'not asked'}")
    return Rows(columns, ((node, *point) for node, point in analysis.fragility.items()))


def _by_model(analysis: Analysis) -> Rows:
    curve = analysis.pret
    lowest = next(iter(curve.minima), None) if curve else None
    one, low, high = curve.points.get(1, _UNKNOWN) if curve else _UNKNOWN
    cells = {
        "inputs": len(analysis.network.inputs),
        "fixed": len(analysis.network.fixed),
        "largest_weight": next((attractor.weight for attractor in analysis.attractors[:1]), None),
        "plateau": analysis.plateau and analysis.plateau.value,
        "pret_1": one,
        "pret_1_low": low,
        "pret_1_high": high,
        "lowest_h": lowest,
        "lowest_pret": curve[lowest] if curve and lowest else None,
        "minimum_at_1": analysis.standings.get(1),
        "unfinished": analysis.sampling.unfinished if analysis.sampling else 0,
    }
    return Rows(list(cells), [list(cells.values())])


def _by_attractor(analysis: Analysis) -> Rows:
    def row(rank: int, attractor: Attractor) -> Row:
        one = attractor.pret.points.get(1) if attractor.pret else None
        size = attractor.length, attractor.basin_size
        weight = attractor.weight, *attractor.weight_interval
        return rank, attractor.name, *size, *weight, one and one.value, next(attractor.walk())

    columns = "rank name length basin_size weight weight_low weight_high pret_1 state"
    rows = (row(*ranked) for ranked in enumerate(_listed(analysis), 1))
    return Rows(columns.split(), rows, _coverage(analysis))


def _by_state(analysis: Analysis) -> Rows:
    attractors = _listed(analysis)
    long = [a for a in attractors if a.states_cut]
    most = max(_LEVELS_IN_A_TABLE // max(len(analysis.nodes) * len(long), 1), MAX_LISTED_STATES)

    def rows() -> Iterator[Row]:
        for rank, attractor in enumerate(attractors, 1):
            for step, state in enumerate(islice(attractor.walk(), most)):
                head = rank, attractor.name, attractor.length, attractor.weight
                yield *head, step if attractor.is_cycle else None, *map(int, state)

    notes = [_coverage(analysis)]
    if cut := sum(a.length is None or a.length > most for a in long):
        large = counted(cut, "attractor is", "attractors are")
        notes.append(
            f"{large} too large for all states to be listed: at most {count(most)} of each"
        )
    columns = ["rank", "name", "length", "weight", "step", *analysis.nodes]
    return Rows(columns, rows(), "; ".join(filter(None, notes)))


def _by_phenotype(analysis: Analysis) -> Rows:
    require_outputs(analysis.network)
    phenotypes = enumerate(analysis.phenotypes, 1)
    rows = ((rank, *p.weight, *p.values.values()) for rank, p in phenotypes)
    return Rows(["rank", "weight", "weight_low", "weight_high", *analysis.outputs], rows)


def _by_condition(analysis: Analysis) -> Rows:
    require_outputs(analysis.network)
    conditions = analysis.conditions or ()
    inputs = deciding_inputs(conditions)
    names = [" ".join(map("=".join, p.values.items())) for p in analysis.phenotypes]
    rows = (
        (
            analysis.network.start_chance(condition.inputs),
            *map(condition.inputs.get, inputs),
            *(weight[end] for end in range(3) for weight in condition.weights),
        )
        for condition in conditions
    )
    weights = [name + end for end in ("", " low", " high") for name in names]
    cut = "no rows: the conditions are too many; clamp some inputs, or choose fewer outputs"
    return Rows(["share", *inputs, *weights], rows, "" if conditions else cut)


def _listed(analysis: Analysis) -> Sequence[Attractor]:
    return analysis.attractors[: analysis.options.top]


def _coverage(analysis: Analysis) -> str:
    """What the attractors listed cover, unless they are all."""
    top = analysis.options.top
    listed, total = min(top, len(analysis.attractors)), analysis.attractor_count
    unseen = ""
    if analysis.sampling and not analysis.complete:
        most = percent(analysis.sampling.unseen_weight.high)
        unseen = f"attractors that no start reached are missing, and weigh at most {most} together"
    if listed == total:
        return unseen
    weight = "about " * (not analysis.weights_exact) + percent(analysis.weight_of_first(listed))
    cut = (
        f"the rows cover {count(listed)} of {counted(total, 'attractor')}"
        f"{' found' * (not analysis.complete)}, with {weight} of the weight; "
        + (
            '--top all (top="all") lists the rest'
            if listed == top
            else "the rest are too many to list"
        )
    )
    return "; ".join(filter(None, [cut, unseen]))


def _require_curve(analysis: Analysis, kind: str) -> None:
    if not analysis.options.pret:
        raise OptionError(f"the table by {kind} shows P_ret, which this analysis left out")


_TABLES: Mapping[str, Callable[[Analysis], Rows]] = {
    "h": _by_size,
    "model": _by_model,
    "attractor": _by_attractor,
    "node": _by_node,
    "phenotype": _by_phenotype,
    "condition": _by_condition,
    "state": _by_state,
}
