"""Teaches numba the operations of `simd.py`, in LLVM's instructions."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from boolmodels.engines.kernels import simd
from boolmodels.engines.kernels.simd import STRIPS, WORDS

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):
    def __init__(self, words: int) -> None:
        super().__init__(name=f"Vector{words}")
        self.words = words


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.VectorType(_I64, numba_type.words))


_PLANE, _STRIP = _VectorType(WORDS), _VectorType(WORDS // STRIPS)


def _operation(function: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> None:
    """Gives a declared function its code: `emit(builder, *arguments)`.

    An array arrives as a pointer to its data, and any whole number as 64 bits.
    """

    @functools.wraps(function)
    def typer(*arguments: Any) -> Any:
        return result

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, types.Array):
                value = context.make_array(kind)(context, builder, value).data
            elif kind not in (_PLANE, _STRIP):
                value = context.cast(builder, value, kind, types.int64)
            values.append(value)
        emitted = emit(builder, *values)
        return context.get_dummy_value() if result == types.none else emitted

    extending.type_callable(function)(lambda context: typer)
    extending.lower_builtin(function, types.VarArg(types.Any))(lower)


def _operator(python_operator: Callable[[Any, Any], Any], instruction: str) -> None:
    @extending.type_callable(python_operator)
    def typing(context: Any) -> Any:
        return lambda left, right: left if left == right and left in (_PLANE, _STRIP) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)

    extending.lower_builtin(python_operator, _VectorType, _VectorType)(lower)


def _repeat(builder: Any, value: Any, words: int = WORDS) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, words), ir.Undefined)
    first = builder.insert_element(blank, value, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, words), None))


def _address(builder: Any, data: Any, row: Any) -> Any:
    first = builder.gep(data, [builder.mul(row, _I64(WORDS))])
    return builder.bitcast(first, ir.VectorType(data.type.pointee, WORDS).as_pointer())


def _strip_address(builder: Any, data: Any, row: Any, strip: Any) -> Any:
    pointer = ir.VectorType(_I64, _STRIP.words).as_pointer()
    return builder.gep(builder.bitcast(_address(builder, data, row), pointer), [strip])


def _write_strip(builder: Any, data: Any, row: Any, strip: Any, value: Any) -> None:
    builder.store(value, _strip_address(builder, data, row, strip), align=8)


def _call(builder: Any, name: str, result: Any, argument: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [argument])


def _match(builder: Any, data: Any, first: Any, value: Any) -> Any:
    values = builder.load(_address(builder, builder.gep(data, [first]), _I64(0)), align=1)
    wanted = _repeat(builder, builder.trunc(value, data.type.pointee))
    return builder.bitcast(builder.icmp_unsigned("==", values, wanted), _I64)


def _hadamard(builder: Any, plane: Any) -> Any:
    def picked(first: Any, second: Any, places: list[int]) -> Any:
        return builder.shuffle_vector(
            first, second, ir.Constant(ir.VectorType(_I32, WORDS), places)
        )

    for span in (1, 2, 4, 8, 16, 32):
        other = picked(plane, plane, [at ^ span for at in range(WORDS)])
        sums, differences = builder.add(other, plane), builder.sub(other, plane)
        plane = picked(sums, differences, [at + WORDS * bool(at & span) for at in range(WORDS)])
    return plane


def _prefetch(builder: Any, data: Any, index: Any) -> None:
    pointer = builder.bitcast(builder.gep(data, [index]), cgutils.voidptr_t)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
    hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(hint, [pointer, _I32(0), _I32(3), _I32(1)])  # to read, keep, as data


def _atomic_or(builder: Any, data: Any, index: Any, bits: Any) -> None:
    builder.atomic_rmw("or", builder.gep(data, [index]), bits, "monotonic")


_COUNT, _MERGE = f"llvm.ctpop.v{_STRIP.words}i64", f"llvm.vector.reduce.or.v{WORDS}i64"

_operation(simd.read, _PLANE, lambda b, data, row: b.load(_address(b, data, row), align=8))
_operation(
    simd.write, types.none, lambda b, data, row, new: b.store(new, _address(b, data, row), align=8)
)
_operation(simd.repeated, _PLANE, _repeat)
_operation(simd.read_strip, _STRIP, lambda b, *place: b.load(_strip_address(b, *place), align=8))
_operation(simd.write_strip, types.none, _write_strip)
_operation(simd.strip_of, _STRIP, lambda b, word: _repeat(b, word, _STRIP.words))
_operation(simd.popcounts, _STRIP, lambda b, strip: _call(b, _COUNT, strip.type, strip))
_operation(simd.hadamard, _PLANE, _hadamard)
_operation(simd.merged, types.int64, lambda b, plane: _call(b, _MERGE, _I64, plane))
_operation(simd.matches, types.int64, _match)
_operation(simd.popcount, types.int64, lambda b, word: b.ctpop(word))
_operation(simd.lowest_one, types.int64, lambda b, word: b.cttz(word, ir.IntType(1)(0)))
_operation(simd.atomic_or, types.none, _atomic_or)
_operation(simd.prefetch, types.none, _prefetch)

_operator(operator.and_, "and_")
_operator(operator.or_, "or_")
_operator(operator.xor, "xor")
_operator(operator.add, "add")
_operator(operator.sub, "sub")
_operator(operator.mul, "mul")
_operator(operator.lshift, "shl")
_operator(operator.rshift, "lshr")
