"""Compiling what somebody else's solver needs before its clock starts."""

import contextlib
import datetime as dt
import functools
import sys
import weakref
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace

from nrp_io.instance import Employee, Instance, Shift

WARM_UP_SECONDS = 0.25
_MOST_CALLS = 5  # a solver that defines its kernels anew in each call never stops compiling
_NOT_SEARCHED = {*sys.stdlib_module_names, "nrp_toolkit", "numba", "numpy", "scipy"} - {"__main__"}
_warmed: weakref.WeakValueDictionary[int, object] = weakref.WeakValueDictionary()


def names_evaluator(solver: object) -> bool:
    """Tell whether a solver's code, or code that it refers to, names the Evaluator."""
    return any(
        value.__name__ == "Evaluator"
        if isinstance(value, type)
        else _is_searched(value) and "Evaluator" in _names(value.__code__)
        for value in _reached(solver)
        if isinstance(value, type | FunctionType)
    )


def is_numba_function(value: object) -> bool:
    """Tell a function or class that numba compiles, without importing numba."""
    marks = "py_func", "_dispatcher", "gufunc_builder", "class_type"
    numbas = str(type(value).__module__).startswith("numba.")
    return numbas and any(hasattr(value, mark) for mark in marks)


def compile_kernels(
    solver: object, call: Callable[[], object], on_compile: Callable[[], None]
) -> None:
    """Make a short `call` of a solver that has numba functions still to compile, once a process.

    numba learns the types of a function's arguments only from a call. One that compiles or loads
    any is repeated, as it may have run out of time before it reached its later kernels.
    """
    cold = {
        id(value): value
        for value in filter(is_numba_function, _reached(solver))
        if id(value) not in _warmed and not getattr(value, "signatures", None)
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
            # It may be unable to work in so short a time. The run itself shows any real fault.
            contextlib.suppress(Exception, SystemExit),
        ):
            call()
        if not compiled and num_ready() == before:
            return


def _reached(solver: object) -> Iterator[object]:
    """Yield a solver and whatever its Python code may use, short of the large libraries."""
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


def load_evaluator(on_compile: Callable[[], None]) -> None:
    """Load or compile the kernels of every move. Those of `best_tour` wait for its first use."""
    from nrp_solvers.kernels.jit import watching_compiler
    from nrp_toolkit.evaluation.evaluator import Evaluator

    instance = Instance(
        name="warm-up",
        start=dt.date(2024, 1, 1),
        num_days=1,
        shifts=(Shift("D"),),
        employees=(Employee("A"), Employee("B")),
        cover=(),
    )
    with watching_compiler(on_compile):
        evaluator = Evaluator(instance)
        evaluator.delta_all()
        evaluator.assign(0, 0, 1)
        evaluator.swap(0, 1, 0)
        evaluator.set_tour(0, [1])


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
    return found
