"""Opens a model in any format: decodes it, detects the format, and calls its reader."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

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
from boolmodels.formats.common.detection import detect, holds_settings
from boolmodels.formats.common.lookalikes import explain_failure, refuse_document, refuse_lookalike
from boolmodels.formats.companions import FileText, Folder, network_for, settings_for
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.model import Model, Parameters
from boolmodels.records import dataclass

# Imported on demand, so that no file pays for another format's parser.
_FOLDERS = {
    "bnet": "boolnet",
    "booleannet": "booleannet",
    "equations": "equations",
    "ginsim": "ginsim",
    "sbml": "sbml",
}
_OF_SEVERAL_FILES = ("ginsim", "tabularqual")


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
            MaBoSS's `.cfg` file stands for itself and the `.bnd` file beside it.
        format: `bn`, `bnet`, `equations`, `booleannet`, `sbml`, `aeon`, `ginsim`, `cnet`,
            `maboss`, `biolqm`, `boolsim` or `tabularqual`. By default, the content tells it.
        parameters: Values that override those of `param` in a `.bn` file, or of a `.cfg` file.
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
    given: Any = () if config is None else config
    several = isinstance(given, Iterable) and getattr(given, "ndim", 1) != 0
    paths = map(require_path, given if several and not isinstance(given, str | bytes) else [given])
    request = _Request.of(format, parameters, tuple(map(FileText.at, paths)))
    return request.open(data, file, Folder.around(file))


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
    request = _Request.of(format, parameters, ())
    return request.open(text, file if isinstance(file, str) else require_path(file), Folder())


@dataclass(frozen=True)
class _Request:
    """How the caller wants a file to be read."""

    format: str | None
    parameters: Parameters
    configs: tuple[FileText, ...]

    @classmethod
    def of(
        cls, format: str | None, parameters: Parameters | None, configs: tuple[FileText, ...]
    ) -> _Request:
        if format is not None and (not isinstance(format, str) or format not in READABLE):
            choices = ", ".join(READABLE)
            raise OptionError(f"cannot read the format {format!r}: choose from {choices}")
        if parameters is not None and not isinstance(parameters, Mapping):
            raise OptionError(f"parameters must be a mapping, as in {{'N': 5}}, not {parameters!r}")
        return cls(format, parameters or {}, configs)

    def open(self, data: str | bytes, file: str, folder: Folder) -> Model:
        check_size(len(data), file)
        if isinstance(data, bytes) and data.startswith(ARCHIVE_MARKS):
            from boolmodels.formats.archives import read_archive

            return read_archive(data, file, self._read)
        return self._read(data, file, folder)

    def _read(self, data: str | bytes, file: str, folder: Folder) -> Model:
        if isinstance(data, bytes):
            refuse_document(data, file)
        text = decode(data, file)
        if self.format in (None, "maboss") and holds_settings(text, file):
            network = folder.open(network_for(file, folder))
            paired = replace(self, configs=(FileText(text, file), *self.configs))
            return paired._read_as("maboss", *network, folder)
        if self.format is None:
            model = self._read_detected(text, file, folder)
        else:
            model = self._read_as(self.format, text, file, folder)
        return _with_encoding_note(model, data, file) if isinstance(data, bytes) else model

    def _read_detected(self, text: str, file: str, folder: Folder) -> Model:
        format = detect(text, file)
        # MaBoSS's short form looks like other lists of rules.
        if format != "maboss" and file.lower().removesuffix(".gz").endswith(".bnd"):
            if self.configs:
                return self._read_as("maboss", text, file, folder)
            with suppress(ModelError):
                return self._read_as("maboss", text, file, folder)
        elif format in ("bnet", "biolqm") and self.configs:
            format = "maboss"
        refuse_lookalike(text, file, format)
        try:
            return self._read_as(format, text, file, folder)
        except ModelError:
            explain_failure(text, file, format)
            raise

    def _read_as(self, format: str, text: str, file: str, folder: Folder) -> Model:
        if format == "maboss":
            from boolmodels.formats.maboss.reader import read_maboss

            unread = () if self.configs else settings_for(file, folder)
            read = read_maboss(text, file, self.parameters, self.configs, unread)
            return replace(read, can_name_experiments=False)
        if self.configs:
            settings = self.configs[0].file
            raise OptionError(f"{settings} holds settings for MaBoSS, but {file} is no .bnd file")
        if format == "bn":
            from boolmodels.language.reader import read_bn

            return read_bn(text, file, self.parameters)
        path = f"{_FOLDERS[format]}.reader" if format in _FOLDERS else format
        module = importlib.import_module(f"boolmodels.formats.{path}")
        beside = (folder,) if format in _OF_SEVERAL_FILES else ()
        model: Model = getattr(module, f"read_{format}")(text, file, *beside)
        if self.parameters:
            name = next(iter(self.parameters))
            raise OptionError(f"cannot set `{name}`: {file} has no parameters")
        return replace(model, can_name_experiments=format == "ginsim")


def _with_encoding_note(model: Model, data: bytes, file: str) -> Model:
    name = next((node for node in model.rules if not node.isascii()), None)
    if name is None or not encoding_is_guessed(data):
        return model
    message = f"the file is not in UTF-8, and was read as Windows-1252, which gives `{name}`"
    hint = "if that name looks wrong, save the file as UTF-8"
    note = Diagnostic("note", message, model.places.get(name, Place(file)), hint)
    return replace(model, diagnostics=(*model.diagnostics, note))
