"""Compiling with our own pipelines, lowering and cache, which override private parts of numba."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np

from nrp_io.errors import NrpWarning
from nrp_solvers.kernels.compiler.addresses import address_of, call_at
from nrp_solvers.kernels.compiler.cache import KernelCache, folder
from nrp_solvers.kernels.compiler.pipelines import KernelCompiler, PartCompiler, VectorCompiler

__all__ = ["address_of", "call_at", "folder", "kernel", "part", "try_out"]

# Kernels allocate nothing, so they can do without reference counts, which cost more than the work
# itself when a tuple of arrays is passed in a hot loop.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any], vectorised: bool) -> Any:
    """Compile a function to machine code, and cache it."""
    pipeline = VectorCompiler if vectorised else KernelCompiler
    compiled = numba.njit(**_OPTIONS, pipeline_class=pipeline)(function)
    compiled._cache = KernelCache(compiled)
    return compiled


def part(function: Callable[..., Any], inline: bool) -> Any:
    """Compile a function only as far as the kernels that call it need."""
    options = {"no_cpython_wrapper": True, "pipeline_class": PartCompiler, "forceinline": inline}
    return numba.njit(**_OPTIONS, **options)(function)


def try_out() -> None:
    """Run a tiny kernel that uses every patch, and raise if anything goes wrong."""
    numbers = np.array([1, 5])
    # Where the first round has to compile, the second shows that the result can be loaded.
    with warnings.catch_warnings():
        warnings.simplefilter("error", NrpWarning)  # or a failed pipeline would only warn
        for _ in range(2):
            kernel(_trial, False)(numbers, address_of(_step, numbers, 0))
    if numbers.tolist() != [1, 7]:
        raise RuntimeError(f"a trial kernel gave {numbers}")


def _trial(numbers: Any, address: int) -> None:
    numbers[1] = call_at(_step, address, 0, numbers, 1)


@partial(kernel, vectorised=True)
def _step(numbers: Any, index: int) -> Any:
    return _add(numbers[index], numbers[0])


@partial(part, inline=True)
def _add(first: int, second: int) -> int:
    return first + second
