"""numba's compiler, less the work that kernels do not need.

numba optimises every function and makes machine code for it, then does both again inside each
caller. Here that happens once, for the kernel that Python calls.
"""

import warnings
from functools import cache
from typing import Any, ClassVar

from numba.core import codegen, compiler, typed_passes, types

from nrp_io.collector import collector_paused
from nrp_io.errors import NrpWarning
from nrp_solvers.kernels.compiler.lowering import KernelLowering

OPTIMISATION = 2


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    # Loops over graphs and tables gain nothing from vectorising.
    vectorises = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(
            opt=OPTIMISATION, loop_vectorize=self.vectorises, slp_vectorize=False
        )
        passes.run(self._final_module, builder)


class _VectorLibrary(_KernelLibrary):
    vectorises = True


class _PartLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Typing:
    """numba's typing context, with a memory for the calls of operators and built-ins.

    numba tries dozens of overloads for each `a + b` or `a[i]`, and does so several times over.
    """

    _known: ClassVar[dict[object, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        key = function, tuple(arguments)
        if keywords or isinstance(function, types.Dispatcher):
            return self._context.resolve_function_type(function, arguments, keywords)
        if key not in self._known:
            self._known[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._known[key]


@cache
def _warn_once() -> None:
    message = (
        "our compiler patches failed on a kernel, so stock numba compiles it. The rosters are the "
        "same. NRP_STOCK_NUMBA=1 hides this warning"
    )
    warnings.warn(message, NrpWarning, stacklevel=2)


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._arguments = arguments
        self.state.flags = self.state.flags.copy()

    def compile_extra(self, function: Any) -> Any:
        try:
            return self.compile_patched(function)
        except Exception:
            # If the fault lies in the function or its arguments, this raises it again.
            result = compiler.Compiler(*self._arguments).compile_extra(function)
        _warn_once()
        return result

    def compile_patched(self, function: Any) -> Any:
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _Typing(self.state.typingctx)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (KernelLowering if each is typed_passes.NativeLowering else each, description)
            for each, description in pipeline.passes
            if each is not typed_passes.NopythonRewrites  # which fuses operations on whole arrays
        ]
        return [pipeline]


class KernelCompiler(_Compiler):
    """Makes machine code, in one round of optimisation."""

    library_class = _KernelLibrary

    def compile_patched(self, function: Any) -> Any:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        with collector_paused():
            return super().compile_patched(function)


class VectorCompiler(KernelCompiler):
    """Also vectorises loops."""

    library_class = _VectorLibrary


class PartCompiler(_Compiler):
    """Stops at LLVM's intermediate code, which callers link in."""

    def compile_patched(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = _PartLibrary(state.targetctx.codegen(), function.__qualname__)
        # numba knows a function by its entry from Python, which must be a unique built-in.
        result = super().compile_patched(function)._replace(entry_point=object().__dir__)
        state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result
