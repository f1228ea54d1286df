"""How kernels are compiled."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from nrp_solvers.cores import num_cores
from nrp_solvers.kernels import cache as kernel_cache
from nrp_solvers.kernels.compilers import KernelCompiler, PartCompiler, VectorCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Reals = NDArray[np.float64]

# Kernels allocate nothing, so they can do without reference counts, which cost more than the work
# itself when a tuple of arrays is passed in a hot loop.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function, *, compiler: type = KernelCompiler) -> Function:
    """Compile a function on first use. It releases the GIL and may not allocate."""
    compiled = numba.njit(**_OPTIONS, pipeline_class=compiler)(function)
    compiled._cache = kernel_cache.KernelCache(compiled)
    return cast(Function, compiled)


def kernel_vectorised(function: Function) -> Function:
    """Compile a kernel whose time goes on loops over dense arrays."""
    return kernel(function, compiler=VectorCompiler)


def kernel_part(function: Function, *, inline: bool = False) -> Function:
    """Compile a function that only kernels may call, which takes a fraction of the time."""
    options = {"no_cpython_wrapper": True, "pipeline_class": PartCompiler, "forceinline": inline}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def kernel_inline(function: Function) -> Function:
    """Compile a small part of a hot loop into the kernels that call it."""
    return kernel_part(function, inline=True)


@contextmanager
def watching_compiler(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel has to be compiled rather than loaded."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def compiling_aside(warm_up: Callable[[], None]) -> Iterator[None]:
    """If the block has to compile, have another process run `warm_up` and cache its kernels."""
    children: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not children and num_cores() > 1 and kernel_cache.is_writable():
            # -P keeps the working directory, which is the user's, off the import path.
            program = f"import {warm_up.__module__} as module; module.{warm_up.__name__}()"
            command = [sys.executable, "-P", "-c", program]
            quiet = subprocess.DEVNULL
            with suppress(OSError):
                children.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    try:
        with watching_compiler(start):
            yield
        for child in children:
            child.wait()
    finally:
        for child in children:
            child.kill()
            child.wait()
