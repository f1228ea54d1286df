"""The folder that holds compiled kernels: where it is, and keeping it small."""

import atexit
import os
import re
import time
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from nrp_io.errors import NrpWarning

UNUSED_SECONDS = 30 * 24 * 3600

_OUR_FOLDER = re.compile(r"[0-9a-f]{16}")
# Kernels and unfinished writes, in our format or in numba's.
_OUR_FILE = re.compile(r".+\.(kernel|nb[ic](\.tmp\.\w+)?)|\.nrp-\w+\.part")

write_errors: list[str] = []
"""Why kernels could not be stored, until `warn_if_not_stored` reports it."""


@cache
def root() -> Path:
    """Return the folder that has a folder for each way of compiling."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("nrp-toolkit")
    folder = Path(base, "kernels").absolute()
    # At exit, so that whatever this run loads counts as used.
    atexit.register(remove_unused, folder)
    return folder


def is_writable(folder: Path) -> bool:
    """Tell whether kernels can be stored in a folder, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def warn_if_not_stored() -> None:
    """Say why kernels compiled since the last call could not be stored."""
    if write_errors:
        message = (
            f"compiled kernels could not be cached ({write_errors[0]}), so the next run compiles "
            "them again; set NUMBA_CACHE_DIR to a folder that can be written"
        )
        write_errors.clear()
        warnings.warn(message, NrpWarning, stacklevel=2)


def remove_unused(root: Path) -> None:
    """Remove kernels that nobody has loaded for `UNUSED_SECONDS`, and the folders left empty."""
    cutoff = time.time() - UNUSED_SECONDS
    with suppress(OSError):
        for folder in list(root.iterdir()):
            if _OUR_FOLDER.fullmatch(folder.name):
                _remove_if_unused(folder, cutoff)


def _remove_if_unused(path: Path, cutoff: float) -> None:
    with suppress(OSError):  # gone already, somebody else's, or a folder that is not empty
        if path.is_symlink():
            return
        status = path.stat()
        if path.is_dir():
            for child in list(path.iterdir()):
                _remove_if_unused(child, cutoff)
            if status.st_mtime < cutoff:
                path.rmdir()
        elif _OUR_FILE.fullmatch(path.name) and max(status.st_atime, status.st_mtime) < cutoff:
            path.unlink()
