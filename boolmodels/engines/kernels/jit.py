"""How kernels are compiled and cached."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

# numba notices a change to a kernel's own file, but not to the subroutines and types that it uses.
_FOLDER = Path(__file__).parent
_FILES = [*sorted(_FOLDER.glob("*.py")), _FOLDER.parents[1] / "compiler" / "program.py"]
_SOURCES = zlib.crc32(b"".join(file.read_bytes() for file in _FILES))

# Kernels allocate nothing. Without reference counts, threads do not contend for shared arrays.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Skips numba's import of its whole compiler: half a second, which no kernel needs."""
        load = getattr(self, "_load_overload", super().load_overload)
        with suppress(OSError, EOFError, UnpicklingError):  # a damaged file is compiled anew
            return load(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):  # a full disk costs only time
            super().save_overload(sig, data)


def kernel(function: F) -> F:
    """Compile on first use, and keep the code beside the source or in the user's cache folder."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither can be written
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def stage_name(stage: str, first_kernel: Any) -> str:
    """For the progress bar, which would otherwise seem stuck for some seconds after installing."""
    return stage if first_kernel.signatures else f"{stage} (compiles on first use)"


def subroutine(function: F) -> F:
    """Compile as a part of the kernels that call it."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))
