"""How kernels are compiled."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from nrp_solvers.cores import num_cores
from nrp_solvers.kernels import cache_folder, compiler

Function = TypeVar("Function", bound=Callable[..., Any])
Reals = NDArray[np.float64]

address_of: Callable[..., int] = compiler.chosen.address_of
call_at: Callable[..., Any] = compiler.chosen.call_at


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the GIL and may not allocate."""
    return cast(Function, compiler.chosen.kernel(function, vectorised=False))


def kernel_vectorised(function: Function) -> Function:
    """Compile a kernel whose time goes on loops over dense arrays."""
    return cast(Function, compiler.chosen.kernel(function, vectorised=True))


def kernel_part(function: Function) -> Function:
    """Compile a function that only kernels may call, which takes a fraction of the time."""
    return cast(Function, compiler.chosen.part(function, inline=False))


def kernel_inline(function: Function) -> Function:
    """Compile a small part of a hot loop into the kernels that call it."""
    return cast(Function, compiler.chosen.part(function, inline=True))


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
        if not children and num_cores() > 1 and cache_folder.is_writable(compiler.chosen.folder()):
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
