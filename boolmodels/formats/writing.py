"""Writes a model in any format that we write."""

from __future__ import annotations

import importlib
import os
from pathlib import Path, PurePath

from boolmodels.errors import OptionError, TooLargeError
from boolmodels.formats.catalog import EXTENSIONS, WRITABLE
from boolmodels.formats.common.decoding import require_path
from boolmodels.formats.common.export import Export, lost_in_any_format, rate_parameters
from boolmodels.formats.guard import write_model, write_pair, write_result
from boolmodels.limits import MAX_FILE_BYTES, MEBIBYTE
from boolmodels.model.model import Model
from boolmodels.model.validation import require_model, validate

_MODULES = {
    "bnet": "boolnet.writer",
    "booleannet": "booleannet.writer",
    "sbml": "sbml.writer",
    "dot": "dot",
}


def dumps(model: Model, format: str = "bn") -> str:
    """A model as text.

    Args:
        model: The model to write.
        format: `bn`, `bnet`, `booleannet`, `sbml`, `maboss` or `dot`. Only `bn` holds all of a
            model. In `bnet`, `booleannet` and `maboss`, a node with levels becomes several Boolean
            nodes. `maboss` gives a `.bnd` file alone, which holds no start: `save` writes both.

    Returns:
        What a file of that format would hold.

    Raises:
        OptionError: `model` is no usable model, or the format is unknown.
        TooLargeError: A rule or the text would pass a limit in this format.

    Example:
        >>> print(boolmodels.dumps(boolmodels.loads("A = not B\\nB = A"), "bnet"), end="")
        targets, factors
        A, !B
        B, A
    """
    return export(model, format, alone=True).text


def save(model: Model, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a model to a file, whole or not at all.

    Args:
        model: The model to write.
        path: The file, which is replaced if it exists. A DOT diagram never replaces a model.
            Beside a `.bnd` file, the `.cfg` file of its name is written too.
        format: As for `dumps`. By default, the extension of `path` tells it.

    Returns:
        None.

    Raises:
        OptionError: An argument cannot be used, or the extension tells no format.
        TooLargeError: A rule or the file would pass a limit in this format.
        BoolmodelsError: The file cannot be written.

    Example:
        >>> boolmodels.save(boolmodels.load("yeast.bn"), "yeast.sbml")
        >>> len(boolmodels.load("yeast.sbml").nodes)
        11
    """
    require_model(model)
    file = require_path(path)
    format = format_for(file) if format is None else format
    write_as(format, file, export(model, format, alone=is_stream(file)))


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A pipe or a device, which has no place for a second file."""
    return os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113


def settings_path(path: str | os.PathLike[str]) -> Path:
    """The `.cfg` file of a `.bnd` file."""
    file = Path(path)
    return file.with_name(f"{file.stem if file.suffix.lower() == '.bnd' else file.name}.cfg")


def write_as(format: str, path: str | os.PathLike[str], written: Export) -> Path | None:
    """A diagram holds no rules, so it is guarded like any figure.

    Returns the copy that is kept of a `.cfg` file that stood in the way.
    """
    if written.settings is not None:
        return write_pair(path, written.text, settings_path(path), written.settings)
    (write_result if format == "dot" else write_model)(path, written.text)
    return None


def export(model: Model, format: str, alone: bool = False) -> Export:
    """The text, with what had to be renamed and what is lost. If `alone`, it has no settings."""
    validate(model)
    if not isinstance(format, str) or format not in WRITABLE:
        raise OptionError(f"cannot write the format {format!r}: choose from {', '.join(WRITABLE)}")
    if format == "bn":
        from boolmodels.language.writer import write_bn

        written = Export(write_bn(model), notes=lost_in_any_format(model, rate_parameters(model)))
    elif format == "maboss":
        from boolmodels.formats.maboss.writer import write_maboss

        written = write_maboss(model, alone)
    else:
        module = importlib.import_module(f"boolmodels.formats.{_MODULES[format]}")
        written = getattr(module, f"write_{format}")(model)
    if max(len(written.text), len(written.settings or "")) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // MEBIBYTE
        raise TooLargeError(
            f"as {format}, the model would pass the limit of {limit} MiB for a file"
        )
    return written


def format_for(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for. `model.booleannet.txt` asks for BooleanNet."""
    suffix = PurePath(PurePath(path).name.lower().removesuffix(".txt")).suffix
    if suffix not in EXTENSIONS:
        raise OptionError(
            f"cannot tell which format to write to {os.fspath(path)}: "
            f"end its name in one of {', '.join(EXTENSIONS)}, or name the format"
        )
    return EXTENSIONS[suffix]
