"""How kernels are compiled and cached."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# numba notices a change to a kernel's own file, but not to a file of a kernel that it calls.
_SOURCES = zlib.crc32(b"".join(p.read_bytes() for p in sorted(Path(__file__).parent.glob("*.py"))))

# Kernels allocate nothing. Without reference counts, threads do not contend for shared arrays.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile on first use, and keep the code beside the source or in the user's cache folder."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither can be written
        return cast(F, numba.njit(**_OPTIONS)(function))


def subroutine(function: F) -> F:
    """Compile as a part of the kernels that call it."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
