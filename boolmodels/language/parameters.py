"""The values that a caller gives to the parameters of a file."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from boolmodels.errors import OptionError, did_you_mean
from boolmodels.language.values import has_at_most
from boolmodels.limits import MAX_DIGITS

Overrides = Mapping[str, int | float | Fraction]


def exact_number(value: Any, subject: str, digits: int = MAX_DIGITS) -> int | Fraction:
    """A number of Python or NumPy. A float is taken as it is spelled, so 0.1 is one tenth."""
    if getattr(value, "shape", None) == () and value.dtype.kind in "biuf":
        value = int(value) if value.dtype.kind == "b" else value[()]
    too_long = OptionError(f"{subject} has more than the limit of {digits} digits")
    if isinstance(value, Fraction):
        number = value
    elif isinstance(value, Integral):
        number = Fraction(int(value))
    elif isinstance(value, Real | Decimal) and (decimal := Decimal(str(value))).is_finite():
        if decimal and abs(decimal.adjusted()) > digits:
            raise too_long
        number = Fraction(decimal)
    else:
        raise OptionError(f"{subject} must be a finite number, not {value!r}")
    if not has_at_most(digits, number):
        raise too_long
    if abs(number) > sys.float_info.max:
        raise OptionError(f"{subject} must be below 1.8e308")
    return int(number) if number.denominator == 1 else number


def check_known(given: Iterable[str], parameters: Collection[str], file: str) -> None:
    for name in given:
        if name not in parameters:
            close = did_you_mean(str(name), parameters)
            known = f"it has {', '.join(parameters)}" if parameters else "it has none"
            advice = f"did you mean `{close}`?" if close else known
            raise OptionError(f"{file} has no parameter `{name}`; {advice}")
