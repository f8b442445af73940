"""The bytes behind a FILE argument, for commands that need more of a file than its model."""

from __future__ import annotations

import sys

from boolmodels.cli.sources import STDIN
from boolmodels.formats.limits import MAX_FILE_BYTES


def read_source(file: str) -> tuple[bytes, str]:
    """The content, and its name in messages. No bundled model stands in for a missing file."""
    from boolmodels.formats.decoding import check_size, read_bytes

    if file != "-":
        return read_bytes(file), file
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
    check_size(len(data), STDIN)
    return data, STDIN
