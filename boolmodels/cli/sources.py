"""Opens a FILE argument: a path, `-` for stdin, or the name of a bundled model."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from boolmodels.cli.console import note, print_diagnostics
from boolmodels.formats.bundled import bundled_stand_in
from boolmodels.limits import MAX_FILE_BYTES
from boolmodels.model.model import Model, Parameters

STDIN = "<stdin>"


def read_source(file: str) -> tuple[bytes, str]:
    """The content, and its name in messages. No bundled model stands in for a missing file."""
    from boolmodels.formats.common.decoding import check_size, read_bytes

    if file != "-":
        return read_bytes(file), file
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
    check_size(len(data), STDIN)
    return data, STDIN


def open_model(
    file: str,
    parameters: Parameters | None = None,
    input_format: str | None = None,
    config: Sequence[str] = (),
) -> Model:
    """Read a model, and print its warnings and notes to stderr."""
    from boolmodels.formats.reading import read_model

    if stand_in := bundled_stand_in(file):
        note(f"there is no {file} here; using the bundled model {stand_in.name}")
    content, name = read_source(str(stand_in or file))
    model = read_model(content, name, input_format, parameters, config)
    print_diagnostics(model.diagnostics)
    return model
