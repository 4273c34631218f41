"""All use of numba's private parts. It is imported only with the versions that it was tested on.

It buys four things. Kernels are linked and optimised once, as a whole: left to itself, numba does
that for every function with all that it calls, so a routine five calls deep goes through LLVM six
times. Reference counting is switched off: kernels allocate nothing, and it would dominate their
small functions. A damaged cache file is noticed, where numba would crash on it. And a cached kernel
loads without numba's library of implementations, which only compiling needs.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_TYPES = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_ENVIRONMENT = "_ZN08NumbaEnv"


def tuned_kernel(function: Callable[..., Any], cache: bool, **options: Any) -> Any:
    """As `numba.njit`, for a function that Python calls."""
    compiled = numba.njit(cache=cache, pipeline_class=_KernelCompiler, **options, **_OPTIONS)(
        function
    )
    if cache:
        compiled._cache.__class__ = _QuickCache
        compiled._cache._cache_file.__class__ = _CheckedFiles
    return compiled


def tuned_routine(function: Callable[..., Any], **options: Any) -> Any:
    """As `numba.njit`, for a function that only kernels call.

    Numbers take the type of their annotation, or numba would compile anew for each constant.
    """
    tuning = {"no_cpython_wrapper": True, "pipeline_class": _RoutineCompiler, **_OPTIONS}
    compiled = numba.njit(**options, **tuning)(function)
    parameters = inspect.signature(function).parameters.values()
    declared = [_TYPES.get(parameter.annotation) for parameter in parameters]
    usual_template = compiled.get_call_template

    def template(given: Any, keywords: Any) -> Any:
        types = tuple(own or other for own, other in zip(declared, given, strict=True))
        return usual_template(types, keywords)

    compiled.get_call_template = template
    return compiled


class _RoutineLibrary(JITCodeLibrary):
    """A routine stays unoptimised IR, apart from its `callees`, until a kernel links it in."""

    def finalize(self) -> None:
        self.callees: list[Any] = list(dict.fromkeys(self._linking_libraries))
        self._linking_libraries.clear()
        super().finalize()

    def add_ir_module(self, module: Any) -> None:
        # Left to itself, LLVM copies rare paths into hot ones, which costs registers and compile
        # time.
        for function in module.functions:
            if (
                function.blocks
                and function.name.startswith("_ZN")
                and "alwaysinline" not in function.attributes
            ):
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        # numba stores a pointer in each function's environment variable, so those alone are
        # assembled.
        code: Any = self._final_module  # type: ignore[has-type]
        names = (
            variable.name
            for variable in code.global_variables
            if variable.name.startswith(_ENVIRONMENT)
        )
        self._final_module = llvm.parse_assembly(
            "".join(f'@"{name}" = common global i8* null\n' for name in names)
        )
        super()._finalize_final_module()
        self._assembled = self._final_module
        self._final_module = code


class _KernelLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        """Callers are linked before their callees, as LLVM drops what nothing calls yet."""
        callees_first: dict[Any, None] = {}

        def add(library: Any) -> None:
            if library not in callees_first:
                for callee in getattr(library, "callees", ()):
                    add(callee)
                callees_first[library] = None

        for library in self._linking_libraries:
            add(library)
        self._linking_libraries[:] = reversed(callees_first)
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class _RoutineCompiler(Compiler):
    library_class: type = _RoutineLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(
            self.state.targetctx.codegen(), function.__qualname__
        )
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _KernelCompiler(_RoutineCompiler):
    library_class = _KernelLibrary


class _QuickCache(FunctionCache):
    def load_overload(self, signature: Any, target_context: Any) -> Any:
        with suppress(OSError):
            return self._load_overload(signature, target_context)


class _CheckedFiles(IndexDataCacheFile):
    """What cannot be read counts as not cached, so it is compiled anew and written again."""

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # unpickling damaged bytes can raise anything
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def _load_data(self, name: str) -> Any:
        with open(self._data_path(name), "rb") as file:
            checksum = file.read(hashlib.sha256().digest_size)
            content = file.read()
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # the code is in memory; it only has to be compiled again next time
            super().save(key, data)
