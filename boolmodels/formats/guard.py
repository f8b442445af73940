"""The one guard behind every output path, so that no model is lost by a slip of the hand."""

from __future__ import annotations

import itertools
import os
from pathlib import Path

from boolmodels.errors import BoolmodelsError
from boolmodels.files import require_writable, write_whole
from boolmodels.formats.catalog import ARCHIVE_MARKS, MODEL_SUFFIXES

_EXAMINED_BYTES = 1 << 16


def require_no_model(path: str | os.PathLike[str]) -> None:
    """Refuse a path at which a table or a figure would take the place of a model."""
    if holds_model(Path(path)):
        raise BoolmodelsError(
            f"{os.fspath(path)} holds a model, which would be overwritten; name another file"
        )


def write_result(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write a table, figure, page or checkpoint. It may replace anything but a model."""
    require_no_model(path)
    write_whole(path, content)


def write_model(
    path: str | os.PathLike[str], text: str, source: str | os.PathLike[str] | None = None
) -> Path | None:
    """Write a model. If that changes `source`, the command's input, a copy is kept and returned."""
    copy = None
    if source is not None and is_same_file(path, source):
        try:
            original = Path(path).read_bytes()
        except OSError as error:
            raise BoolmodelsError(f"cannot read {os.fspath(path)}: {error.strerror}") from error
        if original != text.encode():
            copy = _unused_name(Path(path))
            write_whole(copy, original)
    write_whole(path, text)
    return copy


def write_pair(path: str | os.PathLike[str], text: str, beside: Path, settings: str) -> Path | None:
    """Write a model and its settings, both or neither.

    Nobody has named the second file, so a copy is kept of one that differs, and returned.
    """
    require_writable(path)
    require_writable(beside)
    existed = beside.exists()
    copy = write_model(beside, settings, source=beside)
    try:
        write_model(path, text)
    except BaseException:
        if copy:
            copy.replace(beside.resolve())
        elif not existed:
            beside.unlink(missing_ok=True)
        raise
    return copy


def is_same_file(path: str | os.PathLike[str], source: str | os.PathLike[str]) -> bool:
    """Through any link. The source `-` is the file that stdin was redirected from."""
    try:
        read = os.fstat(0) if source == "-" else Path(source).stat()
        return Path(path).is_file() and os.path.samestat(Path(path).stat(), read)
    except (OSError, ValueError):
        return False


def holds_model(path: Path) -> bool:
    """Whether a file is a model, even one with mistakes or in a format that we do not read."""
    try:
        if not path.is_file() or not path.stat().st_size:
            return False
        if {path.suffix.lower(), path.resolve().suffix.lower()}.intersection(MODEL_SUFFIXES):
            return True
        with path.open("rb") as stream:
            head = stream.read(_EXAMINED_BYTES)
    except PermissionError as error:
        raise BoolmodelsError(f"cannot tell what {path} holds: {error.strerror}") from error
    except (OSError, ValueError):
        return False
    # No result is an archive, so a workbook or a zip need not be opened to be spared.
    return head.startswith(ARCHIVE_MARKS) or _is_model(head, path.name)


def _is_model(head: bytes, file: str) -> bool:
    from boolmodels.formats.common.decoding import decode
    from boolmodels.formats.common.detection import holds_settings, resembles_model
    from boolmodels.formats.reading import loads

    try:
        text = decode(head, file)
        if len(head) == _EXAMINED_BYTES:
            text = text.rpartition("\n")[0] or text
        return resembles_model(text) or holds_settings(text, file) or bool(loads(text, file=file))
    except BoolmodelsError:
        return False


def _unused_name(path: Path) -> Path:
    """`m.original.bn`, `m.original-2.bn`, ...: the extension stays, so it opens as before."""
    marks = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.original{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
