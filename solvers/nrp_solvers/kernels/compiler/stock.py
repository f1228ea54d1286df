"""Compiling with numba as it comes, and with its own cache."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

import nrp_io.problem
import nrp_solvers
from nrp_solvers.kernels import cache_folder

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Callable[..., Any], vectorised: bool) -> Any:
    """Compile and cache a function. numba decides by itself which loops to vectorise."""
    writable = cache_folder.is_writable(folder())
    if not writable:
        cache_folder.write_errors.append(f"cannot write to {folder()}")
    usual = numba.config.CACHE_DIR
    # numba reads the setting when it is given the function, so users' functions are not affected.
    numba.config.CACHE_DIR = str(folder())
    try:
        return numba.njit(**_OPTIONS, cache=writable)(function)
    finally:
        numba.config.CACHE_DIR = usual


def part(function: Callable[..., Any], inline: bool) -> Any:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return numba.njit(**_OPTIONS, forceinline=inline)(function)


def address_of(kernel: Any, *arguments: object) -> int:
    """Return 0, since `call_at` calls the kernel by name."""
    return 0


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def call_at(kernel: Any, address: int, like: Any, struct: object, index: int) -> Any:
    """Return ``kernel(struct, index)``."""
    return kernel(struct, index)


@cache
def folder() -> Path:
    """Return a folder named after all the source that a kernel can reach.

    numba watches only a kernel's own file, so it would miss an edit to what the kernel calls.
    """
    facts = sys.hexversion, numba.__version__, np.__version__, numba.config.BOUNDSCHECK
    digest = hashlib.sha256(repr(facts).encode())
    sources = sorted(Path(nrp_solvers.__file__).parent.rglob("*.py"))
    for path in (*sources, Path(nrp_io.problem.__file__)):
        digest.update(path.read_bytes())
    return cache_folder.root() / digest.hexdigest()[:16]
