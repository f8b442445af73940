"""Where bundled and cached data live, and how files are written whole or not at all."""

from __future__ import annotations

import os
import stat
from pathlib import Path

from boolmodels.errors import BoolmodelsError


def bundled(folder: str) -> Path:
    """The folder `grammars` or `models`: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).parent
    packaged = package / "data" / folder
    return packaged if packaged.is_dir() else package.parent / folder


def cache_folder() -> Path | None:
    """A folder of the user's own for what can be made again, or None if there can be none."""
    try:
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(home or Path.home() / ".cache") / "boolmodels"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file atomically, keeping its permissions and any link that points to it."""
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
