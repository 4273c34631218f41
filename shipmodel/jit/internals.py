"""Optimise a kernel once, as a whole.

numba optimises and assembles every function together with all that it calls, so a routine five calls deep goes
through LLVM six times. Here routines stay unoptimised IR until a kernel links them in. This leans on private
methods of numba's code library, which is why pyproject.toml caps numba's version.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"


class _RoutineLibrary(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        # Left to itself, LLVM copies rare paths into hot ones, which costs registers and compile time.
        for function in module.functions:
            if function.blocks and function.name.startswith("_ZN") and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        # numba stores a pointer in each function's environment variable, so those alone are assembled.
        code: Any = self._final_module  # type: ignore[has-type]
        names = (variable.name for variable in code.global_variables if variable.name.startswith(_ENVIRONMENT))
        self._final_module = llvm.parse_assembly("".join(f'@"{name}" = common global i8* null\n' for name in names))
        super()._finalize_final_module()
        self._assembled, self._final_module = self._final_module, code


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class RoutineCompiler(Compiler):
    library_class: type = _RoutineLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(RoutineCompiler):
    library_class = _KernelLibrary
