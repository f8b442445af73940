"""Where bundled and cached data live, and how files are written whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from pathlib import Path

from boolmodels.errors import BoolmodelsError

_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


def bundled(folder: str) -> Path:
    """The folder `grammars` or `models`: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).parent
    packaged = package / "data" / folder
    return packaged if packaged.is_dir() else package.parent / folder


def cache_folder() -> Path | None:
    """A folder for what can be made again, or None if there is none that is safe.

    Machine code and pickles are loaded from it, so nobody else may be able to put them there.
    """
    named = (os.environ.get(variable, "") for variable in ("XDG_CACHE_HOME", "LOCALAPPDATA"))
    try:
        home = Path(next(filter(os.path.isabs, named), None) or Path.home() / ".cache")
        if not home.is_absolute():
            return None
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = private_folder(home / "boolmodels", mode=0o700)
        if folder is None:
            return None
        folder = folder.resolve()  # so that a link cannot be bent after the check
        return None if any(map(_lets_others_replace, folder.parents)) else folder
    except (OSError, RuntimeError):
        return None


def private_folder(folder: Path, owner: int | None = None, mode: int = 0o755) -> Path | None:
    """The folder, made if need be, or None unless it `is_private`."""
    try:
        folder.mkdir(mode=mode, exist_ok=True)
        return folder if is_private(folder, owner) else None
    except OSError:
        return None


def is_private(path: Path, owner: int | None = None) -> bool:
    """Whether it is the user's or `owner`'s, and nobody else may write to it."""
    status = path.stat()
    if sys.platform == "win32":  # its modes say nothing, and a user's folders are private
        return True
    return status.st_uid in (os.geteuid(), owner) and not status.st_mode & _OTHERS_WRITE


def _lets_others_replace(parent: Path) -> bool:
    """A sticky folder, such as /tmp, does not. Many systems give each user a group of one."""
    if sys.platform == "win32":
        return False
    status = parent.stat()
    own_group = status.st_gid == os.getegid() == os.geteuid()
    writable = status.st_mode & (stat.S_IWOTH if own_group else _OTHERS_WRITE)
    foreign = status.st_uid not in (0, os.geteuid())
    return foreign or bool(writable and not status.st_mode & stat.S_ISVTX)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Replacing a file asks only its folder for leave, so the file itself is asked here."""
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return
    if stat.S_ISREG(mode) and not (
        mode & (stat.S_IWUSR | _OTHERS_WRITE) and os.access(path, os.W_OK)
    ):
        raise BoolmodelsError(f"cannot write {path}: the file is read-only")


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file atomically, keeping its permissions and any link that points to it."""
    require_writable(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else None
        raise BoolmodelsError(f"cannot write {path}: {cause or error.strerror}") from error


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".boolmodels-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
