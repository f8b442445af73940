"""Numbers, estimates and names as people read them.

Counts may have thousands of digits, and weights be 2**-10000. Names come from users' files, so
they may be long, or hold control characters.
"""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from boolmodels.results.estimate import TOLERANCE, Estimate

_LONGEST_COUNT = 10**12
_FIRST_PLACES = 6

WHOLE = 1 << 30
"""As the room for a name or a list: on a page, where nothing is cut."""

# One cell for one cell wherever a glyph is used in a table or a picture.
_STAND_INS = {
    **dict.fromkeys("█▉▊▋▌■", "#"),
    **dict.fromkeys("▍▎▏│", "|"),
    **dict.fromkeys("─━╸╺–—−┄", "-"),
    **dict.fromkeys("┤└┬┌", "+"),
    **dict(zip("·●○□▒░×…✓✗↑↓★▲△◆◇", ".*oo@:x~+x^v*AVXD", strict=True)),
    **dict(zip("±→≈≥≤Σ²", ("+-", "->", "~", ">=", "<=", "sum ", "^2"), strict=True)),
}
GLYPHS = frozenset(_STAND_INS)


def digits(number: int) -> str:
    """All digits of an integer. `str` refuses more than 4,300 of them."""
    return str(Decimal(number))


def fraction(value: Fraction) -> str:
    """`3/32`, or `1` for a whole number."""
    below = "" if value.denominator == 1 else f"/{digits(value.denominator)}"
    return digits(value.numerator) + below


def decimal(value: int | Fraction) -> str:
    """`11` or `0.25`: every digit of a number that was written as a decimal."""
    if value.denominator == 1:
        return digits(int(value))
    return f"{Context(prec=160).divide(value.numerator, value.denominator):f}"


def count(number: int) -> str:
    """`1,764`, or `1.27e30` from a million million on."""
    return f"{number:,}" if abs(number) < _LONGEST_COUNT else _scientific(number, 2)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """`1 node`, `1,764 nodes`."""
    return f"{count(number)} {noun if number == 1 else plural or noun + 's'}"


def probability(value: Fraction | float, places: int = 4) -> str:
    """`0.5189`. Only 0 and 1 are written as 0 and 1: what would round to them says so."""
    text = f"{float(value):.{places}f}"
    if float(text) == 0 and value > 0:
        return _scientific(value, 1)
    if float(text) == 1 and value < 1:
        return ">0." + "9" * places
    return text


def percent(value: Fraction | float) -> str:
    """`86.1%`, and two significant digits for a share below 1%."""
    if value in (0, 1):
        return f"{int(value) * 100}%"
    if value < 1e-5:
        return _scientific(value * 100, 1) + "%"
    text = f"{float(value) * 100:{'.1f' if value >= 0.00995 else '#.2g'}}"
    return ">99.9%" if text == "100.0" and value < 1 else text + "%"


def settled(value: Fraction | float) -> Fraction | float:
    """A solved value that is 0 or 1 to within its error, as just that."""
    near = isinstance(value, float) and min(value, 1 - value) <= TOLERANCE
    return round(value) if near else value


def is_vague(low: Fraction | float, high: Fraction | float) -> bool:
    """Whether an interval is so wide that the value within it would only mislead.

    Unfinished runs count half in a value, so knowing nothing at all reads as 0.5.
    """
    return high - low > 0.5


def interval(low: Fraction | float, high: Fraction | float, places: int = 3) -> str:
    """`0.512-0.526`, rounded outward so that it never looks narrower than it is."""
    scale = 10**places
    # The slack keeps 0.1, which as a float is a little more, from becoming 0.101.
    below, above = floor(low * scale + 1e-9), ceil(high * scale - 1e-9)
    return f"{below / scale:.{places}f}-{max(above, high > 0) / scale:.{places}f}"


def _percent_interval(low: Fraction | float, high: Fraction | float) -> str:
    """`84.9-87.2%`, rounded outward."""
    return interval(low * 100, high * 100, 1 if high >= 0.01 else 2) + "%"


class Written(NamedTuple):
    """An estimate in the two cells of a table."""

    value: str
    """`?` where it would only mislead."""
    bounds: str
    """Empty if it is exact."""

    @property
    def words(self) -> str:
        """`86.1%`, or `86.1% (84.9-87.2%)`."""
        if self.bounds and self.value != "?":
            return f"{self.value} ({self.bounds})"
        return self.brief

    @property
    def brief(self) -> str:
        """`86.1%`, or `84.9-87.2%`."""
        return self.bounds or self.value


def written(estimate: Estimate, places: int | None = None, *, sampled: bool = False) -> Written:
    """As a percentage, or as a probability with so many `places`, and one more if it is exact.

    `sampled` gives it an interval even where the ends meet, to match the rest of its column.
    """
    value, low, high = estimate
    if estimate.exact and not sampled:
        if places is None:  # a weight, which is above 0 however small
            return Written(percent(settled(value) or value), "")
        return Written(probability(settled(value), places + 1), "")
    shown = percent(value) if places is None else probability(value, places)
    bounds = _percent_interval(low, high) if places is None else interval(low, high, places)
    return Written("?" if is_vague(low, high) else shown, bounds)


def thinned(places: Sequence[int], most: int, keep: Iterable[int] = ()) -> list[int]:
    """The rows of a curve that a table has room for: the first few, `keep`, and an even spread.

    `places` are rising values of h, or positions in a list of times.
    """
    if len(places) <= most * 3 // 2:  # not worth thinning
        return list(places)
    parts = (most - _FIRST_PLACES - 1) // 2 * 2  # even, so that the middle is among them
    targets = (places[-1] * part // parts for part in range(1, parts + 1))
    spread = (min(places, key=lambda place: abs(place - target)) for target in targets)
    return sorted({*places[:_FIRST_PLACES], *keep, *spread})


def _scientific(value: Fraction | float, places: int) -> str:
    """Through Decimal, whose exponent reaches where a float overflows or becomes zero."""
    ratio = Fraction(value)
    return f"{Decimal(ratio.numerator) / ratio.denominator:.{places}e}".replace("e+", "e")


def printable(text: str) -> str:
    """The text with control characters spelled out, so that none acts on a terminal."""
    return text if text.isprintable() else "".join(map(_visible, text))


def text_width(text: str) -> int:
    """The cells that printable text takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def shortened(name: str, limit: int = 40) -> str:
    """A printable name, cut in the middle: long names tend to differ at their ends."""
    name = printable(name)
    if len(name) <= limit:
        return name
    tail = (limit - 1) // 2
    return f"{name[: limit - 1 - tail]}…{name[len(name) - tail :]}"


def fitted(name: str, room: int) -> str:
    """A name, shortened unless the room is `WHOLE`, or a good part of that."""
    return printable(name) if room > WHOLE // 16 else shortened(name)


def listed(names: Sequence[str], room: int = 200) -> str:
    """`A, B, C`, or `A, B and 7 more` where all would take more than `room` characters."""
    if not names:
        return ""
    shown = [fitted(name, room) for name in names[:room]]
    if len(shown) == len(names) and len(whole := ", ".join(shown)) <= room:
        return whole
    room -= len(f" and {count(len(names))} more")
    kept, used = 1, len(shown[0])
    while kept < len(shown) and (used := used + 2 + len(shown[kept])) <= room:
        kept += 1
    rest = f" and {count(len(names) - kept)} more" if kept < len(names) else ""
    return ", ".join(shown[:kept]) + rest


def assignments(values: Mapping[str, int | Fraction]) -> list[str]:
    """`A=0`, as `--fix` and `--set` take it."""
    return [f"{name}={decimal(value)}" for name, value in values.items()]


def _visible(character: str) -> str:
    if character.isprintable():
        return character
    return character.encode("unicode_escape").decode()


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(c) or ascii(c)[1:-1] for c in lacking), error.end


def stand_ins() -> str:
    """The name of an encoding error handler that writes stand-ins, and escapes for the rest."""
    codecs.register_error(__name__, _stand_in)
    return __name__
