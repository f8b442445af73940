"""Finds the model in a zip (GINsim, Cell Collective, Excel, or one zipped file) or a gzip file."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import IO

from boolmodels.formats.catalog import GINSIM_GRAPHS, MODEL_SUFFIXES, WORKBOOK
from boolmodels.formats.common.decoding import decode, refusal
from boolmodels.formats.common.draft import listed
from boolmodels.formats.common.lines import spans
from boolmodels.formats.common.lookalikes import refuse_packed_document
from boolmodels.formats.companions import Folder, Reader
from boolmodels.limits import MAX_UNPACKED_BYTES, MEBIBYTE
from boolmodels.model.diagnostics import Diagnostic, ModelError, Place
from boolmodels.model.model import Model

_EXPRESSIONS, _EXTERNAL = "expressions.all.txt", "external_components.all.txt"


def read_archive(data: bytes, file: str, read: Reader) -> Model:
    """Nothing touches the disk."""
    if data.startswith(b"\x1f\x8b"):
        with unpacking(file):
            member = _capped(gzip.GzipFile(fileobj=io.BytesIO(data)), file)
        return read(member, file, Folder.around(file))

    with unpacking(file):
        archive = zipfile.ZipFile(io.BytesIO(data))
    refuse_packed_document(archive.namelist(), file)
    if WORKBOOK in archive.namelist():
        from boolmodels.formats.workbook import read_workbook

        _check(archive.infolist(), file)
        return read_workbook(archive, file, read)

    chosen, listing, rest = _choose(archive, file)
    member = _unpack(archive, chosen, file)
    external = _unpack(archive, listing, file) if listing else None
    inner, folder = f"{file}/{chosen.filename}", _folder(archive, file, chosen, rest)
    if external is None:
        model = read(member, inner, folder)
    else:
        model = _read_export(member, external, inner)
    names = (name.replace("\\", "/").rpartition("/")[2] for name in rest)
    rest = [name for name in names if name not in folder.opened]
    unread = Diagnostic(
        "note", f"these files of the archive were not read: {listed(rest)}", Place(file)
    )
    return replace(
        model,
        name=model.metadata.get("name") or PurePath(file).stem,
        diagnostics=(*model.diagnostics, unread) if rest else model.diagnostics,
    )


def _folder(
    archive: zipfile.ZipFile, file: str, model: zipfile.ZipInfo, others: list[str]
) -> Folder:
    """The members that lie beside the model."""
    head = model.filename[: len(model.filename) - len(_name(model))]
    names = [name.removeprefix(head) for name in others if name.startswith(head)]

    def content(name: str) -> bytes:
        return _unpack(archive, archive.getinfo(head + name), file)

    return Folder(f"{file}/{head}", lambda: (name for name in names if "/" not in name), content)


@contextmanager
def unpacking(file: str) -> Iterator[None]:
    damage = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
    try:
        yield
    except (*damage, OverflowError) as error:
        raise refusal(f"the archive cannot be unpacked: {error}", Place(file)) from None


def _choose(
    archive: zipfile.ZipFile, file: str
) -> tuple[zipfile.ZipInfo, zipfile.ZipInfo | None, list[str]]:
    """The model, Cell Collective's list of inputs, and the names of what is left unread."""
    members = [
        member
        for member in archive.infolist()
        if member.filename and not member.is_dir() and not _name(member).startswith(".")
    ]
    kinds: tuple[Callable[[str], bool], ...] = (
        lambda name: name in GINSIM_GRAPHS,
        lambda name: name == _EXPRESSIONS,
        lambda name: name.endswith("transitions.csv"),
        lambda name: name.endswith(MODEL_SUFFIXES) and not name.endswith(".zginml"),
        lambda name: name.endswith(".xml") and name != "manifest.xml",
        lambda name: len(members) == 1,
    )
    for fits in kinds:
        found = [member for member in members if fits(_name(member))]
        if len(found) > 1:
            message = f"the archive holds several models: {listed(m.filename for m in found)}"
            raise refusal(message, Place(file), "unpack it, and name one")
        if found and _name(found[0]) == _EXPRESSIONS:  # the other files repeat these rules
            beside = found[0].filename.lower().removesuffix(_EXPRESSIONS) + _EXTERNAL
            return found[0], next((m for m in members if m.filename.lower() == beside), None), []
        if found:
            rest = [m.filename for m in members if m is not found[0]]
            return found[0], None, rest
    hint = "from Cell Collective, download the Boolean expressions or the SBML"
    raise refusal("the archive holds no model that can be read", Place(file), hint)


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/").rpartition("/")[2].lower()


def _check(members: list[zipfile.ZipInfo], file: str) -> None:
    # zipfile unpacks the other methods a whole block at a time, however large that turns out.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise refusal("the archive is packed by an unusual method", Place(file), "unpack it first")
    if any(member.flag_bits & 1 for member in members):
        raise refusal("the archive has a password", Place(file), "unpack it first")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise _too_large(file)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    _check([member], file)
    with unpacking(file), archive.open(member) as stream:
        return _capped(stream, file)


def _capped(stream: IO[bytes] | gzip.GzipFile, file: str) -> bytes:
    data = stream.read(MAX_UNPACKED_BYTES + 1)
    if len(data) > MAX_UNPACKED_BYTES:
        raise _too_large(file)
    return data


def _too_large(file: str) -> ModelError:
    limit = MAX_UNPACKED_BYTES // MEBIBYTE
    return refusal(f"the archive unpacks to more than the limit of {limit} MiB", Place(file))


def _read_export(expressions: bytes, external: bytes, file: str) -> Model:
    from boolmodels.formats.equations.reader import read_equations

    listing = file[: -len(_EXPRESSIONS)] + "external_components.ALL.txt"
    lines = (span.between(0, span.end) for span in spans(decode(external, listing), listing))
    inputs = {line.text: line.place for line in lines if line.text}
    return read_equations(decode(expressions, file), file, inputs)
