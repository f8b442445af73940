"""Has numba translate a kernel into LLVM's language.

Left to itself, numba optimises every subroutine and makes machine code of it, and does both again
for each caller. Here it only translates, and `machine_code` optimises the whole kernel once. So
numba's own settings, such as NUMBA_OPT, do not reach the code that is kept.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from numba import extending, types
from numba.core import codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

import boolmodels.engines.kernels.intrinsics  # noqa: F401
from boolmodels.errors import BoolmodelsError

_ENTRY = "from_frame"
# These serve closures, `with`, literal arguments and array expressions, which no kernel has.
_NEEDLESS_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "DeadBranchPrune",
    "RewriteSemanticConstants",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
}


def to_llvm(
    function: Callable[..., Any],
    subroutines: Iterable[Callable[..., Any]],
    arguments: tuple[Any, ...],
    words: int,
) -> tuple[Any, str]:
    """The module, and the name of the function in it that takes a frame of `words` arguments."""
    if vars(numba.config)["DISABLE_JIT"]:
        raise BoolmodelsError("NUMBA_DISABLE_JIT is set")
    with global_compiler_lock:
        for subroutine in subroutines:
            _register(subroutine)
        translated = _translate(function, tuple(map(_type_of, arguments)))
        module = llvm.parse_assembly(translated.library.get_llvm_str())
    module.link_in(_entry_to(module.get_function(translated.fndesc.mangled_name), words))
    return module, _ENTRY


class _Library(codegen.JITCodeLibrary):
    """Links the translations together, and does no more."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [p for p in manager.passes if p[0].__name__ not in _NEEDLESS_PASSES]
        return [manager]


@functools.cache
def _translate(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    # Kernels allocate nothing, so they need none of numba's runtime, and no way in from Python.
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _Library(contexts[1].codegen(), function.__name__)
    translated = compiler.compile_extra(
        *contexts, function, signature, None, flags, {}, library, _Pipeline
    )
    library.finalize()
    return translated


@functools.cache
def _register(subroutine: Callable[..., Any]) -> None:
    @functools.wraps(subroutine)
    def typer(*arguments: Any) -> Any:
        return _translate(subroutine, tuple(map(types.unliteral, arguments))).signature

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        translated = _translate(subroutine, signature.args)
        context.add_linking_libs([translated.library])
        return context.call_internal(builder, translated.fndesc, signature, arguments)

    extending.type_callable(subroutine)(lambda context: typer)
    extending.lower_builtin(subroutine, types.VarArg(types.Any))(lower)


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        element = numba.from_dtype(value.dtype)
        return types.Array(element, value.ndim, "C" if value.flags.c_contiguous else "A")
    if isinstance(value, tuple):
        return types.NamedTuple([_type_of(part) for part in value], type(value))
    return types.int64


def _entry_to(function: Any, words: int) -> Any:
    """Calls it with the words of one array, since ctypes converts each argument slowly."""
    kinds = [str(argument.type) for argument in function.arguments]
    # A numba that passed arguments otherwise would crash the process.
    if len(kinds) != 2 + words or not all(k in ("i64", "ptr") or k.endswith("*") for k in kinds):
        raise BoolmodelsError(f"numba {numba.__version__} calls functions in an unknown way")
    lines = []
    for at, kind in enumerate(kinds):
        lines.append(f"%place{at} = getelementptr i64, i64* %frame, i64 {at}")
        if at < 2:
            lines.append(f"%value{at} = bitcast i64* %place{at} to {kind}")
        else:
            lines.append(f"%word{at} = load i64, i64* %place{at}")
            cast = "bitcast" if kind == "i64" else "inttoptr"
            lines.append(f"%value{at} = {cast} i64 %word{at} to {kind}")
    values = ", ".join(f"{kind} %value{at}" for at, kind in enumerate(kinds))
    lines += [f'%status = call i32 @"{function.name}"({values}) noinline', "ret i32 %status"]
    return llvm.parse_assembly(
        f'declare i32 @"{function.name}"({", ".join(kinds)})\n'
        + "\n".join([f"define i32 @{_ENTRY}(i64* %frame) {{", *lines, "}"])
    )
