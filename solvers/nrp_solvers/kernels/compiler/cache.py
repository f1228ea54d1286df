"""Compiled kernels on disk: a folder for each compiler and CPU, and a file for each key.

No fault of the cache stops a run. A kernel that cannot be loaded is compiled.
"""

import hashlib
import os
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, serialize, sigutils

from nrp_io import atomic
from nrp_io.errors import InputError
from nrp_solvers.kernels import cache_folder
from nrp_solvers.kernels.compiler.cache_key import NoKeyError, compiler_key, kernel_key

_CHECKSUM_SIZE = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Stands in for numba's cache of one kernel."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the kernel as compiled for a signature, or None if there is no sound copy."""
        # numba's own cache first imports all of its compiler, which loading does not need.
        try:
            path = self._path(signature)
            stored = path.read_bytes()
        except (NoKeyError, OSError):
            return None
        checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
        # Damaged machine code can unpickle well and then crash the process.
        if checksum != _checksum(path, content):
            return None
        with suppress(OSError):
            os.utime(path)
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a compiled kernel if that is possible."""
        if compiled.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        try:
            path, content = self._path(signature), serialize.dumps(compiled._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            atomic.write_bytes(path, _checksum(path, content) + content)
        except NoKeyError:
            pass
        except (OSError, InputError) as error:
            cache_folder.write_errors.append(str(error))

    def _path(self, signature: Any) -> Path:
        key = kernel_key(self._kernel, sigutils.normalize_signature(signature)[0])
        return folder() / f"{self._kernel.__name__}-{key}.kernel"


@cache
def folder() -> Path:
    """Return the folder of this compiler and CPU."""
    return cache_folder.root() / compiler_key()


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + content).digest()
