"""Mutants as plain data for a checkpoint. Fractions stay exact."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from boolmodels.results.estimate import Estimate, Probability
from boolmodels.results.phenotypes import Phenotype
from boolmodels.studies.screen.mutants import Mutant

_PLAIN = ("method", "exact", "attractor_count", "lost", "gained")
_ESTIMATES = ("target", "score", "shift", "main_weight", "pret_1", "pret_1_change")


def packed(mutant: Mutant) -> dict[str, Any]:
    """What was measured. Its clamps are in the key, and the rest follows from other mutants."""
    means = {name: _ends(mean) for name, mean in mutant.mean_level.items()}
    return {
        **{name: getattr(mutant, name) for name in _PLAIN},
        **{name: _ends(found) for name in _ESTIMATES if (found := getattr(mutant, name))},
        **({"mean_level": means} if means else {}),
        "phenotypes": [[list(p.values.values()), _ends(p.weight)] for p in mutant.phenotypes],
        "fates": {
            output: {fate: _ends(weight) for fate, weight in weights.items()}
            for output, weights in mutant.fates.items()
        },
    }


def unpacked(record: Mapping[str, Any]) -> Mutant:
    measured = {name: record[name] for name in _PLAIN}
    measured |= {name: _estimate(record[name]) for name in _ESTIMATES if name in record}
    return Mutant(
        fix={},
        mean_level={name: _estimate(ends) for name, ends in record.get("mean_level", {}).items()},
        phenotypes=tuple(
            Phenotype(dict(zip(record["fates"], values, strict=True)), _estimate(ends))
            for values, ends in record["phenotypes"]
        ),
        fates={
            output: {fate: _estimate(ends) for fate, ends in weights.items()}
            for output, weights in record["fates"].items()
        },
        **measured,
    )


def _ends(estimate: Estimate) -> list[str | float]:
    """In hexadecimal, since Python limits the decimal digits of an integer."""
    return [
        f"{end.numerator:x}/{end.denominator:x}" if isinstance(end, Fraction) else float(end)
        for end in (estimate[:1] if estimate.count(estimate.value) == 3 else estimate)
    ]


def _estimate(ends: list[str | float]) -> Estimate:
    numbers: list[Probability] = [
        Fraction(*(int(part, 16) for part in end.split("/"))) if isinstance(end, str) else end
        for end in ends
    ]
    return Estimate(*numbers) if numbers[1:] else Estimate.exactly(numbers[0])
