"""Machine operations that numba does not offer: wide registers, bit counts, prefetch, atomic or.

A `Plane` is 4,096 bits as one value, with the operators of an integer applied to each of its 64
words. LLVM splits it into the widest registers that the processor has, so the speed of a kernel
does not hang on a loop being vectorised. Nothing here checks bounds.

With AVX2 one plane fills all registers, and a formula of several is spilled to memory. The
innermost loops therefore take a `Strip` at a time: an eighth of a plane, with the same operators.

Their machine code is in `intrinsics.py`. Those without a body work only inside kernels.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Plane = Any
Strip = Any
Planes = NDArray[np.int64]
"""C-contiguous, of shape (planes, WORDS)."""

WORDS = 64
LANES = 64 * WORDS
STRIPS = 8

int64: Any = np.int64
uint32: Any = np.uint32


def read(planes: Planes, index: int) -> Plane:
    """`planes[index]`."""


def write(planes: Planes, index: int, plane: Plane) -> None:
    """`planes[index] = plane`."""


def repeated(word: Any) -> Plane:
    """The plane with this word in every place."""


def read_strip(planes: Planes, index: int, strip: int) -> Strip:
    """A part of `planes[index]`. Those from `STRIPS` on lie in the planes after it."""


def write_strip(planes: Planes, index: int, strip: int, value: Strip) -> None:
    """Sets a part of `planes[index]`."""


def strip_of(word: Any) -> Strip:
    """The strip with this word in every place."""


def popcounts(strip: Strip) -> Strip:
    """The number of ones in each word."""


def hadamard(plane: Plane) -> Plane:
    """The Walsh-Hadamard transform of the 64 words."""


def merged(plane: Plane) -> Any:
    """The or of all words: zero only if the plane is."""


def matches(values: NDArray[Any], first: int, wanted: Any) -> Any:
    """A word whose bit i tells whether `values[first + i] == wanted`."""


def popcount(word: Any) -> Any:
    """The number of ones."""


def lowest_one(word: Any) -> Any:
    """The position of the lowest one."""
    return (int(word) & -int(word)).bit_length() - 1


def atomic_or(words: NDArray[np.int64], index: Any, bits: Any) -> None:
    """`words[index] |= bits`, safely beside other threads."""


def prefetch(values: NDArray[Any], index: Any) -> None:
    """Start loading `values[index]`. An index out of range is harmless."""


def blank_planes(count: int) -> Planes:
    """Zeroed, and aligned so that no register straddles two cache lines."""
    words = np.zeros(count * WORDS + 8, dtype=np.int64)
    skip = -words.ctypes.data % 64 // 8
    return words[skip : skip + count * WORDS].reshape(count, WORDS)
