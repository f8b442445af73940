"""Opens a model in any format: decodes it, detects the format, and calls its reader."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from boolmodels.errors import OptionError
from boolmodels.formats.bundled import bundled_stand_in
from boolmodels.formats.catalog import ARCHIVE_MARKS, READABLE
from boolmodels.formats.common.decoding import (
    check_size,
    decode,
    encoding_is_guessed,
    read_bytes,
    require_path,
)
from boolmodels.formats.common.detection import detect
from boolmodels.formats.common.lookalikes import explain_failure, refuse_document, refuse_lookalike
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.model import Model, Parameters

# Imported on demand, so that no file pays for another format's parser.
_FOLDERS = {
    "bnet": "boolnet",
    "booleannet": "booleannet",
    "equations": "equations",
    "maboss": "maboss",
    "sbml": "sbml",
}


def load(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    parameters: Parameters | None = None,
    config: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
) -> Model:
    """Read a model file in any format.

    Args:
        path: The file. If there is none of this name, a bundled model such as `yeast.bn`.
        format: `bn`, `bnet`, `equations`, `booleannet`, `sbml`, `aeon`, `ginsim`, `cnet`,
            `maboss` or `biolqm`. By default, the content tells it.
        parameters: Values that override those of `param` in a `.bn` file.
        config: MaBoSS's settings for a `.bnd` file: a `.cfg` file, or several.

    Returns:
        The model. Its `diagnostics` hold the warnings and notes about the file.

    Raises:
        ModelError: The file cannot be read, or has mistakes. The error lists them all.
        OptionError: An argument cannot be used, or the model has no such parameter.

    Example:
        >>> len(boolmodels.load("even_loop.bn", parameters={"N": 5}).nodes)
        5
    """
    file = require_path(path)
    if "\n" in file and not os.path.lexists(file):
        raise OptionError("load takes the name of a file; for the text of a model, use loads")
    file = os.fspath(bundled_stand_in(file) or file)
    return read_model(read_bytes(file), file, format, parameters, config)


def read_model(
    data: bytes,
    file: str,
    format: str | None,
    parameters: Parameters | None,
    config: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None,
) -> Model:
    """The content of a file, with the settings that belong to it."""
    model = loads(data, format=format, parameters=parameters, file=file)
    single = isinstance(config, str | os.PathLike) or not isinstance(config, Iterable | None)
    if not (configs := [require_path(path) for path in ([config] if single else config or ())]):  # type: ignore[union-attr]
        return model
    if (format or detect(decode(data, file), file)) != "maboss":
        raise OptionError(f"{configs[0]} holds settings for MaBoSS, but {file} is no .bnd file")
    for path in configs:
        read_bytes(path)
    unread = Diagnostic("warning", "only the update scheme follows this file", Place(configs[0]))
    return replace(model, update="asynchronous", diagnostics=(*model.diagnostics, unread))


def loads(
    text: str | bytes,
    *,
    format: str | None = None,
    parameters: Parameters | None = None,
    file: str = "<text>",
) -> Model:
    """Read a model from text, in any format.

    Args:
        text: The text, or the bytes of a file in any encoding, also of an archive or a workbook.
        format: As for `load`.
        parameters: As for `load`.
        file: What messages call the text. It also gives the model its default name.

    Returns:
        The model. Its `diagnostics` hold the warnings and notes about the text.

    Raises:
        ModelError: The text has mistakes. The error lists them all.
        OptionError: An argument cannot be used, or the model has no such parameter.

    Example:
        >>> boolmodels.loads("targets, factors\\nA, !B & Cue\\nB, A").inputs
        ('Cue',)
    """
    text = bytes(text) if isinstance(text, bytearray | memoryview) else text
    if not isinstance(text, str | bytes):
        hint = "; for a file, use load" if isinstance(text, os.PathLike) else ""
        raise OptionError(f"text must be a str or bytes, not a {type(text).__name__}{hint}")
    if format is not None and (not isinstance(format, str) or format not in READABLE):
        raise OptionError(f"cannot read the format {format!r}: choose from {', '.join(READABLE)}")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise OptionError(f"parameters must be a mapping, as in {{'N': 5}}, not {parameters!r}")
    file = file if isinstance(file, str) else require_path(file)
    check_size(len(text), file)
    if isinstance(text, bytes) and text.startswith(ARCHIVE_MARKS):
        from boolmodels.formats.archives import read_archive

        return read_archive(text, file, lambda data, name: _read(data, name, format, parameters))
    return _read(text, file, format, parameters)


def _read(data: str | bytes, file: str, format: str | None, parameters: Parameters | None) -> Model:
    if isinstance(data, bytes):
        refuse_document(data, file)
    text = decode(data, file)
    if format is not None:
        model = _read_as(format, text, file, parameters)
    else:
        format = detect(text, file)
        refuse_lookalike(text, file, format)
        try:
            model = _read_as(format, text, file, parameters)
        except ModelError:
            explain_failure(text, file, format)
            raise
    return _with_encoding_note(model, data, file) if isinstance(data, bytes) else model


def _read_as(format: str, text: str, file: str, parameters: Parameters | None) -> Model:
    if format == "bn":
        from boolmodels.language.reader import read_bn

        return read_bn(text, file, parameters or {})
    path = f"{_FOLDERS[format]}.reader" if format in _FOLDERS else format
    module = importlib.import_module(f"boolmodels.formats.{path}")
    model: Model = getattr(module, f"read_{format}")(text, file)
    if parameters:
        raise OptionError(f"cannot set `{next(iter(parameters))}`: {file} has no parameters")
    return model


def _with_encoding_note(model: Model, data: bytes, file: str) -> Model:
    name = next((node for node in model.rules if not node.isascii()), None)
    if name is None or not encoding_is_guessed(data):
        return model
    message = f"the file is not in UTF-8, and was read as Windows-1252, which gives `{name}`"
    hint = "if that name looks wrong, save the file as UTF-8"
    note = Diagnostic("note", message, model.places.get(name, Place(file)), hint)
    return replace(model, diagnostics=(*model.diagnostics, note))
