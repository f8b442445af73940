"""The files that belong to a model without being one: settings, saved states, further sheets."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath
from typing import NamedTuple

from boolmodels.formats.common.decoding import decode, read_bytes, refusal
from boolmodels.model.diagnostics import Place
from boolmodels.model.model import Model


class FileText(NamedTuple):
    text: str
    file: str

    @classmethod
    def at(cls, path: str) -> FileText:
        return cls(decode(read_bytes(path), path), path)


class Folder:
    """The files beside a model: on disk, in its archive, or as the sheets of its workbook."""

    def __init__(
        self,
        prefix: str = "",
        names: Callable[[], Iterable[str]] = tuple,
        content: Callable[[str], str | bytes] = str,
    ) -> None:
        """`prefix` stands before a name in messages. Most models never ask for the `names`."""
        self._prefix, self._names, self._content = prefix, names, content
        self.opened: set[str] = set()

    @classmethod
    def around(cls, file: str) -> Folder:
        """On disk. It is empty for what is no file, such as stdin."""
        prefix = file.removesuffix(PurePath(file).name)

        def names() -> list[str]:
            try:
                with os.scandir(prefix or ".") as entries:
                    return [e.name for e in entries if e.is_file()] if Path(file).is_file() else []
            except (OSError, ValueError):
                return []

        return cls(prefix, names, lambda name: read_bytes(prefix + name))

    def ending_in(self, suffix: str) -> list[str]:
        found = (name for name in self._names() if name.lower().endswith(suffix))
        return sorted(name for name in found if not name.startswith("."))

    def find(self, name: str) -> FileText | None:
        """The file of this name, or else one that differs from it in letter case alone."""
        found = [own for own in self.ending_in(name.lower()) if len(own) == len(name)]
        return self.open(name if name in found else found[0]) if found else None

    def open(self, name: str) -> FileText:
        self.opened.add(name)
        return FileText(decode(self._content(name), self._prefix + name), self._prefix + name)


Reader = Callable[[str | bytes, str, Folder], Model]
"""Is given the content of a model, its name for messages, and the files beside it."""


def network_for(settings: str, folder: Folder) -> str:
    """The `.bnd` file of a `.cfg`: the longest name that its own begins with, or the only one."""
    networks = folder.ending_in(".bnd")
    if named := _namesake(settings, networks):
        return named
    if len(networks) == 1:
        return networks[0]
    beside = (
        f"it may belong to any of {', '.join(networks)}" if networks else "no .bnd file is here"
    )
    hint = f"name the .bnd file as the model, and add --config {settings}"
    raise refusal(
        f"this holds settings for MaBoSS, but no network: {beside}", Place(settings), hint
    )


def settings_for(network: str, folder: Folder) -> list[str]:
    """The `.cfg` files beside a `.bnd` file, but for those that are named after another."""
    own, networks = PurePath(network).name, folder.ending_in(".bnd")
    return [name for name in folder.ending_in(".cfg") if _namesake(name, networks) in (own, None)]


def _namesake(settings: str, networks: list[str]) -> str | None:
    stem = PurePath(settings).stem
    named = [name for name in networks if stem.lower().startswith(PurePath(name).stem.lower())]
    return max(named, key=lambda name: (len(name), stem.startswith(name[:-4])), default=None)
