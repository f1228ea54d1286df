"""A digest of all that a kernel's machine code depends on.

numba freezes into a kernel the constants that it reads and the kernels that it calls, from
whatever module, yet watches only the kernel's own file. This follows the bytecode instead, so the
key knows nothing of paths, dates, comments or code that the kernel cannot reach.
"""

import dis
import hashlib
import sys
from collections.abc import Iterable
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.registry import cpu_target
from numba.core.types.containers import BaseTuple
from numba.extending import is_jitted

from nrp_solvers.kernels.compiler.addresses import call_at

_LIBRARIES = ("llvmlite", "numba", "numpy")
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_COMPILING = ("addresses.py", "lowering.py", "pipelines.py", "../struct.py")
_LITERALS = (type(None), type(...), bool, int, float, complex, str, bytes)

_first_descriptions: dict[object, str] = {}


class NoKeyError(Exception):
    """The kernel depends on something whose changes a key would miss."""


def compiler_key() -> str:
    """Digest the versions of Python and the libraries, the way of compiling, and the CPU."""
    versions = [import_module(name).__version__ for name in _LIBRARIES]
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    cpu = cpu_target.target_context.codegen().magic_tuple()
    ours = [(Path(__file__).parent / name).read_bytes() for name in _COMPILING]
    return _digest([sys.implementation.cache_tag, sys.hexversion, versions, settings, cpu, ours])


def kernel_key(kernel: Any, argument_types: Iterable[Any]) -> str:
    """Digest a kernel, its argument types, and every kernel and constant that it reaches."""
    reached = [kernel]
    parts: list[object] = [_describe(each, (), reached) for each in argument_types]
    for each in reached:  # grows as callees are found
        description = _describe_kernel(each, reached)
        # A callee that is compiled already keeps the constant's old value.
        if _first_descriptions.setdefault(each, description) != description:
            raise NoKeyError(f"a constant of {_name(each.py_func)} has changed in this process")
        parts.append(description)
    return _digest(parts)


def _describe_kernel(kernel: Any, reached: list[Any]) -> str:
    function = kernel.py_func
    code, global_names, names = _read_code(function.__code__)
    values = (
        tuple((name, function.__globals__.get(name)) for name in global_names),
        tuple(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
        kernel.targetoptions,
        kernel.locals,
    )
    pipeline = _name(kernel._compiler.pipeline_class)
    return _digest([_name(function), code, pipeline, _describe(values, names, reached)])


@cache
def _read_code(code: CodeType) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """Return a digest of the code, the globals that it reads, and all names that it uses."""
    global_names = {op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"}
    names = set(code.co_names)
    parts: list[object] = [code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            digest, inner_globals, inner_names = _read_code(constant)
            parts.append(digest)
            global_names.update(inner_globals)
            names.update(inner_names)
        else:
            parts.append(_describe(constant, (), []))
    return _digest(parts), tuple(sorted(global_names)), tuple(sorted(names))


def _describe(value: Any, names: tuple[str, ...], reached: list[Any]) -> object:
    """Reduce a value to literals, adding kernels to `reached`. Of a module, only `names` count."""

    def each(values: Iterable[Any]) -> list[object]:
        return [_describe(item, names, reached) for item in values]

    if type(value) in _LITERALS:
        return value
    if is_jitted(value):
        if value not in reached:
            reached.append(value)
        return _name(value.py_func)
    if isinstance(value, types.Dispatcher):
        return each([value.dispatcher])
    if isinstance(value, BaseTuple):
        return each([getattr(value, "instance_class", None), *value.types])
    if isinstance(value, types.Type | np.dtype):
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, Enum):
        return _name(type(value)), each([value.value])
    if isinstance(value, tuple):
        return each([type(value), *value])
    if isinstance(value, dict):
        return each(sorted(value.items()))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, each(value)))
    if isinstance(value, ModuleType):
        if _is_versioned(value.__name__):
            return value.__name__
        # Each name is followed once, as modules may import each other.
        return [
            (name, _describe(getattr(value, name), tuple(n for n in names if n != name), reached))
            for name in names
            if hasattr(value, name)
        ]
    if isinstance(value, type) and issubclass(value, Enum):
        return each(value.__members__.items())
    if isinstance(value, type) and hasattr(value, "_fields"):
        return _name(value), each(getattr(value, name) for name in ("_fields", "_field_defaults"))
    if isinstance(value, np.ufunc) or value is call_at:
        return value.__name__
    if hasattr(value, "__qualname__") and _is_versioned(value.__module__ or ""):
        return _name(value)
    raise NoKeyError(f"cannot tell when {value!r} changes")


def _is_versioned(module: str) -> bool:
    package = module.partition(".")[0]
    return package in _LIBRARIES or package in sys.stdlib_module_names


def _name(value: Any) -> str:
    return f"{value.__module__}.{value.__qualname__}"


def _digest(parts: list[object]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
