"""The kinds of value that flags take, checked before any long work begins."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

import click

from boolmodels.errors import BoolmodelsError, OptionError
from boolmodels.report.document import plot_format

_DECIMAL = r"[+-]?(?:[0-9]{1,18}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:e[+-]?[0-9]{1,3})?"
# A name may itself hold `,` or `=`, so only a complete value ends an assignment.
_ASSIGNMENT = rf"\s*(\S.*?)\s*=\s*({_DECIMAL})\s*(?:,\s*|\Z)"


def parameters(
    ctx: click.Context, param: click.Parameter, given: Sequence[str]
) -> dict[str, int | Fraction]:
    """The values of `--set`. A decimal is kept exact."""
    values: dict[str, Fraction] = {}
    for text in given:
        at = 0
        while at < len(text) or not text:
            match = re.compile(_ASSIGNMENT, re.I | re.A).match(text, at)
            if not match:
                raise click.BadParameter(
                    f"expected a name and a number, as in N=11 or theta=0.5, not {text[at:]!r}"
                )
            name, value = unquoted(match[1]), Fraction(match[2])
            if values.setdefault(name, value) != value:
                raise click.BadParameter(f"{name!r} is given as both {values[name]} and {value}")
            at = match.end()
    return {name: int(value) if value.denominator == 1 else value for name, value in values.items()}


def unquoted(name: str) -> str:
    """A name without the quotes that it may need in a model file."""
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] == '"' else name


def at_least(least: int) -> Callable[[str], int]:
    """The type of a whole number. Unlike `IntRange`, it adds no formula to the help."""

    def integer(given: str) -> int:
        try:
            number = int(given)
        except ValueError:
            raise click.BadParameter(f"{given!r} is not a whole number") from None
        if not least <= number <= sys.maxsize:
            bound = f"at least {least}" if number < least else f"at most {sys.maxsize}"
            raise click.BadParameter(f"it must be {bound}, not {given}")
        return number

    return integer


def top(given: str | int) -> int:
    """The type of `--top K|all`."""
    from boolmodels.results.options import ALL

    if str(given).lower() == "all":
        return ALL
    if not re.fullmatch(r"\s*[+-]?[\d_]+\s*", str(given)):
        raise click.BadParameter(f"{given!r} is not a whole number, nor `all`")
    return at_least(0)(str(given))


class ModelFile(click.Path):
    """A file to which a model can be written: its folder exists and allows it."""

    def __init__(self) -> None:
        super().__init__(dir_okay=False, readable=False, writable=True)

    def convert(
        self,
        value: str | os.PathLike[str],
        param: click.Parameter | None,
        ctx: click.Context | None,
    ) -> Path:
        super().convert(value, param, ctx)
        path = Path(value)
        if not path.name or os.fspath(value).endswith(("/", os.sep)):
            self.fail(f"{value!r} is not the name of a file", param, ctx)
        try:
            folder = path.resolve().parent
            is_device = path.exists() and not path.is_file()
        except (OSError, RuntimeError) as error:
            self.fail(f"cannot write {path}: {getattr(error, 'strerror', error)}", param, ctx)
        if not is_device and not folder.is_dir():
            self.fail(f"cannot write {path}: its folder does not exist", param, ctx)
        if not is_device and not os.access(folder, os.W_OK):
            self.fail(f"cannot write {path}: its folder is read-only", param, ctx)
        return path


class OutputFile(ModelFile):
    """A file to which a table, figure or page can be written: it holds no model."""

    def convert(
        self,
        value: str | os.PathLike[str],
        param: click.Parameter | None,
        ctx: click.Context | None,
    ) -> Path:
        from boolmodels.formats.guard import require_no_model

        path = super().convert(value, param, ctx)
        try:
            require_no_model(path)
        except BoolmodelsError as error:
            self.fail(str(error), param, ctx)
        return path


class PlotFile(OutputFile):
    """A PNG, SVG or PDF file that can be written."""

    def convert(
        self,
        value: str | os.PathLike[str],
        param: click.Parameter | None,
        ctx: click.Context | None,
    ) -> Path:
        try:
            plot_format(value)
        except OptionError as error:
            self.fail(str(error), param, ctx)
        return super().convert(value, param, ctx)
