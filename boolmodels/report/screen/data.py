"""A screen as JSON and as tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from boolmodels.compiler.states import spell_clamps
from boolmodels.errors import OptionError
from boolmodels.model.model import spell_clamp
from boolmodels.report.document import Rows
from boolmodels.report.formatting import count, counted
from boolmodels.report.provenance import phenotypes_data, preamble, with_interval
from boolmodels.results.estimate import Estimate
from boolmodels.studies.screen.mutants import Mutant, Screen

_PLAIN = ("node", "value", "method", "exact", "attractor_count", "lost", "gained")
_ESTIMATES = ("shift", "main_weight", "pret_1", "pret_1_change")


def screen_data(screen: Screen, top: int | None) -> dict[str, object]:
    baseline, options = screen.baseline, screen.baseline.options
    singles = None if screen.singles is None else [_mutant(m, screen) for m in screen.singles[:top]]
    return {
        **preamble(screen.network),
        "options": {key: getattr(options, key) for key in ("method", "samples", "max_steps")},
        "seed": options.seed,
        "outputs": screen.outputs,
        "target": dict(screen.target) or None,
        **({"score": screen.score.text} if screen.score else {}),
        "baseline": {
            "method": baseline.method,
            "exact": baseline.exact,
            "attractor_count": baseline.attractor_count,
            "pret_1": with_interval(baseline.pret.points.get(1) if baseline.pret else None),
            **_outputs(screen.unchanged, screen),
        },
        "mutant_count": len(screen.mutants),
        "mutants": [_mutant(mutant, screen) for mutant in screen.mutants[:top]],
        **({} if singles is None else {"singles": singles}),
    }


def _mutant(mutant: Mutant, screen: Screen) -> dict[str, object]:
    pair = {"alone": list(map(with_interval, mutant.alone)), "synergy": mutant.synergy}
    return {
        **({"name": mutant.name} if mutant.is_named else {}),
        "fix": dict(mutant.fix),
        "role": mutant.role,
        **{key: getattr(mutant, key) for key in _PLAIN},
        **{key: with_interval(getattr(mutant, key)) for key in _ESTIMATES},
        **_outputs(mutant, screen),
        "moves": {output: move.direction for output, move in mutant.moves.items()},
        **(pair if mutant.alone else {}),
    }


def _outputs(mutant: Mutant, screen: Screen) -> dict[str, object]:
    means = {name: with_interval(mean) for name, mean in mutant.mean_level.items()}
    return {
        "outputs": screen.outputs,
        "phenotypes": phenotypes_data(mutant.phenotypes),
        **({"target": with_interval(mutant.target)} if mutant.target else {}),
        **({"score": with_interval(mutant.score), "mean_level": means} if mutant.score else {}),
    }


def mutant_rows(screen: Screen, top: int | None) -> Rows:
    shown, cut = screen.mutants[:top], _cut(screen, top)
    names = _clamp_columns(screen)
    if not screen.has_aim:
        columns = [*names, *_PLAIN[2:], *(column for key in _ESTIMATES for column in _ends(key))]
        return Rows(columns, ([*_clamps(m, names), *_compared(m)] for m in shown), cut)
    columns = [*names, "method", "exact", *_ends("score" if screen.score else "target")]
    if screen.singles is not None:
        columns += [*_ends("alone"), *_ends("alone_2"), "synergy"]
    return Rows(columns, ([*_clamps(mutant, names), *_aimed(mutant)] for mutant in shown), cut)


def output_rows(screen: Screen, top: int | None) -> Rows:
    """For each mutant and output, the weight of each fate that it has there or without a clamp."""
    if not screen.outputs:
        raise OptionError(f"{screen.network.name} has no outputs; name some with --outputs")

    names = _clamp_columns(screen)

    def rows() -> Iterator[list[object]]:
        for mutant in screen.mutants[:top]:
            for output, fates in mutant.fates.items():
                move = mutant.moves.get(output)
                own = [*_clamps(mutant, names), output, move.direction if move else "none"]
                for fate, weight in fates.items():
                    is_sum = fate == "on" and "off" not in fates
                    before = screen.unchanged.fates[output][fate]
                    if (weight.value or before.value) and not is_sum:
                        yield [*own, fate, *_numbers(weight), *_numbers(before)]

    columns = ["output", "move", "fate", *_ends("weight"), *_ends("unchanged")]
    return Rows([*names, *columns], rows(), _cut(screen, top))


def _compared(mutant: Mutant) -> list[object]:
    estimates = (end for key in _ESTIMATES for end in _numbers(getattr(mutant, key)))
    return [*(getattr(mutant, key) for key in _PLAIN[2:]), *estimates]


def _aimed(mutant: Mutant) -> list[object]:
    row = [mutant.method, mutant.exact, *_numbers(mutant.measure)]
    if mutant.alone:
        row += [*(end for weight in mutant.alone for end in _numbers(weight)), mutant.synergy]
    return row


def _clamp_columns(screen: Screen) -> list[str]:
    if any(mutant.is_named for mutant in screen.singles or screen.mutants):
        return ["name", "fix"]
    return ["node", "value"] + ["node_2", "value_2"] * (screen.singles is not None)


def _clamps(mutant: Mutant, columns: Sequence[str]) -> list[object]:
    if "fix" in columns:
        return [mutant.name, spell_clamps(mutant.fix)]
    levels = (at if isinstance(at, int) else spell_clamp(at) for at in mutant.fix.values())
    return [part for clamp in zip(mutant.fix, levels, strict=True) for part in clamp]


def _ends(key: str) -> list[str]:
    return [key, f"{key}_low", f"{key}_high"]


def _numbers(estimate: Estimate | None) -> Sequence[object]:
    return estimate or (None, None, None)


def _cut(screen: Screen, top: int | None) -> str:
    if top is None or top >= len(screen.mutants):
        return ""
    total = counted(len(screen.mutants), "mutant")
    return f"these are the first {count(top)} of {total}; --top all gives every one"
