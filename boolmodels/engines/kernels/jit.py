"""Marks functions as kernels, and calls their machine code.

Importing numba takes longer than most analyses, so a kernel that has been compiled once is called
without it. Arguments are whole numbers, arrays and named tuples of those.
"""

from __future__ import annotations

import ctypes
import gc
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from boolmodels import memory
from boolmodels.errors import TooLargeError

F = TypeVar("F", bound=Callable[..., Any])

T = TypeVar("T")
_RETURNED = (0, -2)  # numba's status for a value, and for None
_ROOM = {"llvmlite.binding": 300 << 20, "numba": 350 << 20}  # of address space, with some for work
_ROOM_ONCE_LOADED = 40 << 20
_BYTES = ctypes.c_char * 0
_preparing = threading.Lock()
_may_compile = ContextVar("may_compile", default=True)
_loaded: set[str] = set()
_subroutines: list[Callable[..., Any]] = []


class KernelsUnusableError(TooLargeError):
    """numba or llvmlite does not work here. Its text says why, as a phrase."""


class _NotCompiledError(KernelsUnusableError):
    pass


@contextmanager
def without_compiling() -> Iterator[None]:
    """For a little work in this thread, which Python does sooner than a kernel is compiled."""
    before = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(before)


def note_on(failure: TooLargeError) -> str:
    """For a result that was reached without the kernels."""
    return f"{failure}, so slower methods were used"


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = self.plain = function
        self.entries: dict[tuple[object, ...], Callable[..., int]] = {}
        """By the layout of the arguments."""
        self._failure: str | None = None

    def __call__(self, *arguments: Any) -> int:
        return self.call((), (), [], *arguments)

    def call(
        self, first: tuple[Any, ...], layout: tuple[object, ...], words: list[int], *rest: Any
    ) -> int:
        """`layout` and `words` are those of the `first` arguments."""
        words = words.copy()
        layout += _flatten(rest, words)
        entry = self.entries.get(layout) or self.prepare(layout, first + rest, len(words))
        return self.run(entry, _frame(words))

    def run(self, entry: Callable[..., int], frame: ctypes.Array[ctypes.c_int64]) -> int:
        if entry(frame) not in _RETURNED:
            raise RuntimeError(f"the kernel {self._function.__name__} failed")
        result: int = frame[0]
        return result

    def prepare(
        self, layout: tuple[object, ...], arguments: tuple[Any, ...], words: int
    ) -> Callable[..., int]:
        def translate() -> tuple[Any, str]:
            if not _may_compile.get():
                raise _NotCompiledError("the kernels are not compiled yet")
            _require_room("numba")
            collecting = gc.isenabled()
            gc.disable()  # numba makes millions of objects and little garbage
            try:
                from boolmodels.engines.kernels.translation import to_llvm

                return to_llvm(self._function, _subroutines, arguments, words)
            finally:
                if collecting:
                    gc.enable()

        with _preparing:
            if self._failure is None and layout not in self.entries:
                try:
                    _require_room("llvmlite.binding")
                    from boolmodels.engines.kernels import machine_code

                    address = machine_code.load(self._function, repr(layout), translate)
                except _NotCompiledError:
                    raise
                except Exception as error:  # a later numba may fail in any way
                    self._failure = _explained(error)
                    raise KernelsUnusableError(self._failure) from error
                # A call through ctypes releases the interpreter lock.
                self.entries[layout] = ctypes.CFUNCTYPE(ctypes.c_int32)(address)
                _loaded.add(self._function.__module__.rpartition(".")[2])
        if layout not in self.entries:
            raise KernelsUnusableError(self._failure)
        return self.entries[layout]


def _frame(words: list[int]) -> ctypes.Array[ctypes.c_int64]:
    """Room for the result and for numba's error, and then the arguments."""
    return (ctypes.c_int64 * (2 + len(words)))(0, 0, *words)


def _require_room(library: str) -> None:
    """Out of memory, LLVM raises nothing: it ends the process."""
    left = memory.address_space_left()
    if left is not None and left < (
        _ROOM_ONCE_LOADED if library in sys.modules else _ROOM[library]
    ):
        raise MemoryError("the limit on memory leaves no room for them")


def _explained(error: Exception) -> str:
    cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
    return f"the compiled kernels cannot be used ({cause})"


def _flatten(values: Iterable[Any], words: list[int]) -> tuple[object, ...]:
    """Appends the values as numba passes them, and returns what the machine code depends on."""
    layout: list[object] = []
    for value in values:
        if isinstance(value, np.ndarray):
            # The two zeros are for reference counting, which kernels do without.
            words += 0, 0, value.size, value.itemsize, _address(value), *value.shape, *value.strides
            layout.append((value.dtype, value.ndim, value.flags.c_contiguous))
        elif isinstance(value, tuple):
            layout.append(_flatten(value, words))
        else:
            words.append(value)
            layout.append(int)
    return tuple(layout)


def _address(array: Any) -> int:
    """`array.ctypes.data` is three times slower, which shows in the analysis of a small network."""
    try:
        return ctypes.addressof(_BYTES.from_buffer(array))
    except (TypeError, ValueError):  # read-only, or not contiguous
        return int(array.ctypes.data)


def kernel(function: F) -> F:
    """Compile on first use, and keep the code for later runs. May raise `KernelsUnusableError`."""
    return cast(F, _Kernel(function))


def either(function: F, compiled: bool) -> F:
    """A kernel, or the Python that it is written in."""
    return function if compiled else cast(F, cast(_Kernel, function).plain)


def by_any_means(work: Callable[[bool], T]) -> tuple[T, tuple[str, ...]]:
    """`work(compiled)`, and a note if it had to be done again without the kernels."""
    try:
        return work(True), ()
    except KernelsUnusableError as error:
        note = note_on(error)
    return work(False), (note,)


def with_first(function: Any, *first: Any) -> Callable[..., int]:
    """A kernel with its first arguments given, so that many short calls unpack them only once."""
    words: list[int] = []
    return partial(function.call, first, _flatten(first, words), words)


def with_all_but(numbers: int, function: Any, *first: Any) -> Callable[..., int]:
    """The same for one thread and a microsecond a call, where only so many numbers are to come."""
    words: list[int] = []
    arguments = (*first, *[0] * numbers)
    layout = _flatten(arguments, words)
    entry = function.entries.get(layout) or function.prepare(layout, arguments, len(words))
    frame, last = _frame(words), slice(-numbers, None)
    frame.arguments = arguments  # type: ignore[attr-defined]  # which must outlive their addresses

    def call(*values: int) -> int:
        frame[last] = values  # type: ignore[call-overload]  # ctypes takes any sequence
        result: int = function.run(entry, frame)
        return result

    return call


def subroutine(function: F) -> F:
    """Compile as a part of the kernels that call it."""
    _subroutines.append(function)
    return function


def is_loaded(module: str) -> bool:
    """Whether a module of kernels is in use already, so that calling it costs no wait."""
    return module in _loaded


def stage_name(stage: str, first_kernel: Any) -> str:
    """For the progress bar, which would otherwise seem stuck for some seconds after installing."""
    return stage if first_kernel.entries else f"{stage} (compiles on first use)"
