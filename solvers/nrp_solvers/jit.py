"""How kernels are compiled and where they are cached."""

import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Reals = NDArray[np.float64]


_PACKAGE = Path(__file__).parent
_SHARED_KERNELS = (_PACKAGE / "rng.py", _PACKAGE / "chair" / "pool.py")
"""The only kernels outside hourly/ that those inside it may call."""


def _cache_folder(paths: Iterable[Path]) -> str:
    # numba notices changes to a kernel's own file only, not to the kernels that it calls.
    sources = (path.read_bytes() for path in sorted(paths))
    digest = hashlib.sha256(b"".join(text for text in sources if b"\n@kernel" in text))
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("nrp-toolkit")
    return str(Path(base) / "kernels" / digest.hexdigest()[:16])


_HOURLY_FILES = set((_PACKAGE / "hourly").rglob("*.py"))
_HOURLY_FOLDER = _cache_folder([*_HOURLY_FILES, *_SHARED_KERNELS])
_CACHE_FOLDER = _cache_folder(set(_PACKAGE.rglob("*.py")) - _HOURLY_FILES)
# Kernels allocate nothing, so they can do without reference counts, which cost more than the work
# itself when a tuple of arrays is passed in a hot loop.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _compile(function: Function, **options: Any) -> Function:
    options |= _OPTIONS
    hourly = function.__module__.startswith("nrp_solvers.hourly.")
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _HOURLY_FOLDER if hourly else _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the GIL and may not allocate."""
    return _compile(function)


def kernel_part(function: Function) -> Function:
    """Compile a function that only kernels may call. Its entry from Python is slow to compile."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


def kernel_inline(function: Function) -> Function:
    """Compile a small function of a hot loop into the kernels that call it."""
    return _compile(function, forceinline=True)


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
def compiling_aside(module: str) -> Iterator[None]:
    """If the block has to compile, have another process cache a module's kernels meanwhile."""
    children: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not children and (os.cpu_count() or 1) > 1 and os.access(_CACHE_FOLDER, os.W_OK):
            # -P keeps the working directory, which is the user's, off the import path.
            command = [sys.executable, "-P", "-c", f"import {module}; {module}.warm_up()"]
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
