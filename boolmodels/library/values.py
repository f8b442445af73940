"""The values under `expect:`: how they are written, and which results they admit."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import cast

from boolmodels.results.estimate import TOLERANCE, Probability

_FRACTION = re.compile(r"([0-9]+)\s*/\s*(0*[1-9][0-9]*)")
_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}

_LONGEST_FRACTION = 10**12
_PLACES = 6
_SHARE_PLACES = 4


@dataclass(frozen=True)
class Rounded:
    """A probability that stands for all that round to its digits."""

    value: Fraction
    places: int
    percent: bool = False


@dataclass(frozen=True)
class Bound:
    """A probability above or below a limit, as in `> 40%`."""

    comparison: str
    limit: Fraction


@dataclass(frozen=True)
class Percentage:
    """A weight that was found, which is shown in percent."""

    value: Probability


Found = bool | int | str | Probability | Percentage
Value = Found | tuple[Found, ...]
"""A result. A text is the fate of an output in every attractor."""

Wanted = bool | int | str | Fraction | Rounded | Bound
Expected = Wanted | tuple[Wanted, ...]


def read_integer(digits: str) -> int:
    return int(Decimal(digits))  # `int` refuses more than 4,300 digits, and basins can have them


def read_probability(text: str) -> Fraction | Rounded | None:
    """`3/32`, `1` or `0.519`, or else None."""
    if ratio := _FRACTION.fullmatch(text):
        value, places = Fraction(read_integer(ratio[1]), read_integer(ratio[2])), 0
    elif _DECIMAL.fullmatch(text):
        value, places = _decimal(text)
    else:
        return None
    return None if value > 1 else Rounded(value, places) if places > 0 else value


def read_share(text: str) -> Fraction | Rounded | Bound | None:
    """`25%` or a probability, perhaps after a comparison, or else None."""
    for comparison in _COMPARISONS:
        if text.startswith(comparison):
            limit = _read_weight(text.removeprefix(comparison).strip())
            exact = limit.value if isinstance(limit, Rounded) else limit
            return None if exact is None else Bound(comparison, exact)
    return _read_weight(text)


def _read_weight(text: str) -> Fraction | Rounded | None:
    if not text.endswith("%"):
        return read_probability(text)
    if not _DECIMAL.fullmatch(number := text[:-1].strip()):
        return None
    value, places = _decimal(number)
    return Rounded(value / 100, max(places, 0) + 2, percent=True) if value <= 100 else None


def _decimal(text: str) -> tuple[Fraction, int]:
    return Fraction(Decimal(text)), -cast(int, Decimal(text).as_tuple().exponent)


def admits(expected: Expected | None, actual: Value) -> bool:
    """A solved value counts as equal to anything within its proved error."""
    if isinstance(expected, tuple) and isinstance(actual, tuple):
        return len(expected) == len(actual) and all(map(admits, expected, actual))
    number = actual.value if isinstance(actual, Percentage) else actual
    if isinstance(expected, int) and isinstance(actual, Percentage):  # a count is no weight
        return False
    if not isinstance(number, Fraction | float) or isinstance(expected, str | tuple | None):
        return expected == actual
    error = Fraction(TOLERANCE if isinstance(number, float) else 0)
    if isinstance(expected, Bound):
        excess = Fraction(number) - expected.limit
        return bool(_COMPARISONS[expected.comparison](excess if abs(excess) > error else 0, 0))
    if isinstance(expected, Rounded):
        error += Fraction(1, 2 * 10**expected.places)
        return abs(Fraction(number) - expected.value) <= error
    return abs(Fraction(number) - expected) <= error


def spell_value(value: Value, like: Expected | None = None) -> str:
    """A value as it is written under `expect:`. A probability takes the style of `like`."""
    if isinstance(value, tuple):
        styles = like if isinstance(like, tuple) else [None] * len(value)
        return f"[{', '.join(map(spell_value, value, styles))}]"
    if isinstance(value, str):
        return value
    if isinstance(value, Percentage):
        if not isinstance(like, Fraction | Rounded):
            return _percent(Fraction(value.value))
        value = value.value
    if isinstance(like, Rounded):
        return _digits(Fraction(value), like.places, like.percent)
    if isinstance(value, float):
        return _digits(Fraction(value), _PLACES)
    if value.denominator == 1:
        return str(Decimal(int(value)))  # `str` refuses more than 4,300 digits
    was_fraction = isinstance(like, Fraction) and like.denominator > 1
    if was_fraction or value.denominator < _LONGEST_FRACTION:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    return _digits(Fraction(value), _PLACES)


def _percent(share: Fraction) -> str:
    """With more digits where it would otherwise pass for all or nothing."""
    places = _SHARE_PLACES
    while places < 8 and 0 < min(share, 1 - share) * 10**places < 1:
        places += 1
    return _digits(share, places, percent=True)


def _digits(value: Fraction, places: int, percent: bool = False) -> str:
    shown = places - 2 if percent else places
    digits = str(Decimal(round(value * 10**places))).zfill(shown + 1)
    return (f"{digits[:-shown]}.{digits[-shown:]}" if shown else digits) + "%" * percent
