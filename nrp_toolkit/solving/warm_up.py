"""Compiling what somebody else's solver needs before its clock starts."""

import contextlib
import functools
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace

WARM_UP_SECONDS = 0.25
_MOST_CALLS = 5  # a solver that defines its kernels anew in each call never stops compiling
_NOT_SEARCHED = {*sys.stdlib_module_names, "nrp_toolkit", "numba", "numpy", "scipy"} - {"__main__"}
_warmed: weakref.WeakValueDictionary[int, object] = weakref.WeakValueDictionary()


def is_numba_function(value: object) -> bool:
    """Tell a function or class that numba compiles, without importing numba."""
    marks = "py_func", "_dispatcher", "gufunc_builder", "class_type"
    numbas = str(type(value).__module__).startswith("numba.")
    return numbas and any(hasattr(value, mark) for mark in marks)


def warm_up(
    solver: object, call: Callable[[], object] | None, on_compile: Callable[[], None]
) -> None:
    """Compile what a solver refers to: the Evaluator, and by a short `call` its numba functions."""
    reached = list(_reached(solver))
    # A solver that refers to the Evaluator has imported it by now. No other should wait for numba.
    module = sys.modules.get("nrp_toolkit.evaluation.evaluator")
    if module and any(value is module.Evaluator for value in reached):
        module.load_kernels(on_compile)
    if call is not None:
        _compile(filter(is_numba_function, reached), call, on_compile)


def _compile(
    kernels: Iterable[object], call: Callable[[], object], on_compile: Callable[[], None]
) -> None:
    """Make the `call` if any kernel is not compiled, and no earlier call in this process tried.

    numba learns the types of a function's arguments only from a call. A call that compiles or loads
    a kernel is repeated, as it may have run out of time before it reached the later ones.
    """
    cold = {
        id(kernel): kernel
        for kernel in kernels
        if id(kernel) not in _warmed and not getattr(kernel, "signatures", None)
    }
    if not cold:
        return
    from nrp_solvers.kernels.jit import watching_compiler

    def num_ready() -> int:
        return sum(len(getattr(value, "signatures", ())) for value in cold.values())

    _warmed.update(cold)
    for _ in range(_MOST_CALLS):
        compiled: list[None] = []
        before = num_ready()
        with (
            watching_compiler(on_compile),
            watching_compiler(functools.partial(compiled.append, None)),
            # A solver may fail for lack of time. The run itself will show any real fault.
            contextlib.suppress(Exception, SystemExit),
        ):
            call()
        if not compiled and num_ready() == before:
            return


def _reached(solver: object) -> Iterator[object]:
    """Yield a solver and every value that its code may use, without entering large libraries."""
    seen, waiting = {}, [solver]
    while waiting:
        value = waiting.pop()
        if id(value) in seen:
            continue
        seen[id(value)] = value
        yield value
        if isinstance(value, functools.partial):
            waiting += [value.func, *value.args, *value.keywords.values()]
        elif isinstance(value, MethodType):
            waiting += [value.__func__, value.__self__]
        elif isinstance(value, staticmethod | classmethod):
            waiting.append(value.__func__)
        elif isinstance(value, dict | list | tuple):
            items = value.values() if isinstance(value, dict) else value
            waiting += filter(callable, items)
        elif isinstance(value, type):
            if _is_searched(value):
                waiting += [*vars(value).values(), *value.__bases__]
        elif isinstance(value, FunctionType):
            waiting.append(vars(value).get("__wrapped__"))
            if _is_searched(value):
                waiting += [value.__defaults__, value.__kwdefaults__]
                waiting += _referred_to(value, set(_names(value.__code__)))
        else:
            waiting.append(type(value))
            if _is_searched(type(value)) or isinstance(value, SimpleNamespace):
                waiting += getattr(value, "__dict__", {}).values()


def _is_searched(value: type | FunctionType) -> bool:
    return str(value.__module__).partition(".")[0] not in _NOT_SEARCHED


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _referred_to(function: FunctionType, names: set[str]) -> list[object]:
    """Return the globals, modules' attributes and enclosed variables that a function may use."""
    found = [function.__globals__.get(name) for name in names]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # not assigned yet
            found.append(cell.cell_contents)
    found += [sys.modules.get(name) for name in names]  # it may import them when it runs
    modules = set()
    for value in found:  # the list grows, so that package.module.function is followed
        if isinstance(value, ModuleType) and value not in modules:
            modules.add(value)
            found += [vars(value).get(name) for name in names]
            if value.__name__ == "nrp_toolkit":  # which imports its exports on first use
                found += [getattr(value, name) for name in names.intersection(value.__all__)]
    return found
