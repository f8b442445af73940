"""Machine operations that numba does not offer: wide registers, bit counts, prefetch, atomic or.

A `Plane` is 4,096 bits as one value, with the operators of an integer applied to each of its 64
words. LLVM splits it into the widest registers that the processor has, so the speed of a kernel
does not hang on a loop being vectorised. Nothing here checks bounds.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])

Plane = Any
Planes = NDArray[np.int64]
"""C-contiguous, of shape (planes, WORDS)."""

WORDS = 64
LANES = 64 * WORDS

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_I64, WORDS)


class _PlaneType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Plane")


@extending.register_model(_PlaneType)
class _PlaneModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_PLANE = _PlaneType()


def _operation(result: Any, emit: Callable[..., Any]) -> Callable[[F], F]:
    """Gives a declared function its machine code: `emit(builder, *arguments)`.

    An array arrives as a pointer to its data, and any whole number as 64 bits.
    """

    def declare(function: F) -> F:
        extending.type_callable(function)(lambda context: _typer(function, result))

        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = []
            for kind, value in zip(signature.args, arguments, strict=True):
                if isinstance(kind, types.Array):
                    value = context.make_array(kind)(context, builder, value).data
                elif kind != _PLANE:
                    value = context.cast(builder, value, kind, types.int64)
                values.append(value)
            emitted = emit(builder, *values)
            return context.get_dummy_value() if result == types.none else emitted

        extending.lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return declare


def _typer(function: Callable[..., Any], result: Any) -> Callable[..., Any]:
    @functools.wraps(function)
    def typer(*arguments: Any) -> Any:
        return result

    return typer


def _repeat(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WORDS), ir.Undefined)
    first = builder.insert_element(blank, value, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, WORDS), None))


def _address(builder: Any, data: Any, row: Any) -> Any:
    first = builder.gep(data, [builder.mul(row, _I64(WORDS))])
    return builder.bitcast(first, ir.VectorType(data.type.pointee, WORDS).as_pointer())


def _call(builder: Any, name: str, result: Any, argument: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [argument])


def _match(builder: Any, data: Any, row: Any, value: Any) -> Any:
    values = builder.load(_address(builder, data, row), align=4)
    wanted = _repeat(builder, builder.trunc(value, _I32))
    return builder.bitcast(builder.icmp_unsigned("==", values, wanted), _I64)


@_operation(_PLANE, lambda b, data, row: b.load(_address(b, data, row), align=8))
def read(planes: Planes, index: int) -> Plane:
    """`planes[index]`."""


@_operation(types.none, lambda b, data, row, new: b.store(new, _address(b, data, row), align=8))
def write(planes: Planes, index: int, plane: Plane) -> None:
    """`planes[index] = plane`."""


@_operation(_PLANE, _repeat)
def repeated(word: Any) -> Plane:
    """The plane with this word in every place."""


@_operation(_PLANE, lambda b, plane: _call(b, f"llvm.ctpop.v{WORDS}i64", _VECTOR, plane))
def popcounts(plane: Plane) -> Plane:
    """The number of ones in each word."""


@_operation(
    types.int64, lambda b, plane: _call(b, f"llvm.vector.reduce.or.v{WORDS}i64", _I64, plane)
)
def merged(plane: Plane) -> Any:
    """The or of all words: zero only if the plane is."""


@_operation(types.int64, _match)
def matches(values: NDArray[np.uint32], group: int, wanted: Any) -> Any:
    """A word whose bit i tells whether `values[64 * group + i] == wanted`."""


@_operation(types.int64, lambda b, word: b.ctpop(word))
def popcount(word: Any) -> Any:
    """The number of ones."""


@_operation(types.int64, lambda b, word: b.cttz(word, ir.IntType(1)(0)))
def lowest_one(word: Any) -> Any:
    """The position of the lowest one."""


@_operation(
    types.none,
    lambda b, data, at, bits: b.atomic_rmw("or", b.gep(data, [at]), bits, "monotonic"),
)
def atomic_or(words: NDArray[np.int64], index: Any, bits: Any) -> None:
    """`words[index] |= bits`, safely beside other threads."""


def _prefetch(builder: Any, data: Any, index: Any) -> None:
    pointer = builder.bitcast(builder.gep(data, [index]), cgutils.voidptr_t)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
    hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(hint, [pointer, _I32(0), _I32(3), _I32(1)])  # to read, keep, as data


@_operation(types.none, _prefetch)
def prefetch(values: NDArray[Any], index: Any) -> None:
    """Start loading `values[index]`. An index out of range is harmless."""


def _define(python_operator: Callable[[Any, Any], Any], instruction: str) -> None:
    @extending.type_callable(python_operator)
    def typing(context: Any) -> Any:
        return lambda left, right: _PLANE if left == right == _PLANE else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)

    extending.lower_builtin(python_operator, _PlaneType, _PlaneType)(lower)


for _operator, _instruction in {
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.add: "add",
    operator.lshift: "shl",
    operator.rshift: "lshr",
}.items():
    _define(_operator, _instruction)


def blank_planes(count: int) -> Planes:
    """Zeroed, and aligned so that no register straddles two cache lines."""
    words = np.zeros(count * WORDS + 8, dtype=np.int64)
    skip = -words.ctypes.data % 64 // 8
    return words[skip : skip + count * WORDS].reshape(count, WORDS)
