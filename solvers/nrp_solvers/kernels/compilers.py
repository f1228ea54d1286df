"""numba's compiler, less the work that kernels do not need.

numba optimises every function and makes machine code for it, then does both again inside each
caller. Here that happens once, for the kernel that Python calls.
"""

from typing import Any, ClassVar

from numba.core import codegen, compiler, typed_passes, types

from nrp_io.collector import collector_paused
from nrp_solvers.kernels.lowering import KernelLowering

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


class _Compiler(compiler.Compiler):  # type: ignore[misc]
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

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        with collector_paused():
            return super().compile_extra(function)


class VectorCompiler(KernelCompiler):
    """Also vectorises loops."""

    library_class = _VectorLibrary


class PartCompiler(_Compiler):
    """Stops at LLVM's intermediate code, which callers link in."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = _PartLibrary(state.targetctx.codegen(), function.__qualname__)
        # numba knows a function by its entry from Python, which must be a unique built-in.
        result = super().compile_extra(function)._replace(entry_point=object().__dir__)
        state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result
