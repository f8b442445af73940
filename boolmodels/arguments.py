"""Checks of the arguments of public functions. NumPy's numbers are as good as Python's."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from boolmodels.errors import OptionError

LATEST_TIME = 1e15  # whole numbers up to here are exact as floats
_TIME = r"(?:[0-9]{1,18}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?"


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def require_callable(name: str, value: object) -> None:
    if not callable(value):
        raise OptionError(f"{name} must be a function, not a {type(value).__name__}")


def require_path(name: str, value: object) -> None:
    if not isinstance(value, str | os.PathLike):
        raise OptionError(f"{name} must be a path, not a {type(value).__name__}")


def switch(name: str, value: object) -> bool:
    """A truth value, which NumPy's are too."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise OptionError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def require_whole(name: str, value: object, least: int, most: int | None = None) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise OptionError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if most is not None and int(value) > most:
        raise OptionError(f"{name} must be at most {most:,}, not {int(value):,}")


def parse_time(given: object, whole: bool) -> float:
    """An int wherever it is whole. Under synchronous updates it must be."""
    text = given.strip() if isinstance(given, str) else ""
    time: Any = float(text) if re.fullmatch(_TIME, text) else given
    is_number = isinstance(time, Real) and not isinstance(time, bool)
    if not (is_number and time >= 0):
        raise OptionError(f"a time is a number of at least 0, not {given!r}")
    if (number := float(min(time, 1e300))) > LATEST_TIME:
        raise OptionError(f"a time can be at most {LATEST_TIME:g}, not {number:g}")
    if whole and not number.is_integer():
        raise OptionError(
            f"synchronous updates take whole steps, so there is no time {number:g}; "
            "--update async runs in continuous time"
        )
    return int(number) if number.is_integer() else number
