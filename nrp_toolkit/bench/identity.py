"""What identifies a solver's code, which a version number alone does not."""

import contextlib
import functools
import hashlib
import importlib.metadata
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from nrp_toolkit.solving.plugins import PlugIn
from nrp_toolkit.solving.plugins.entry_points import Registered
from nrp_toolkit.solving.registry import Solver
from nrp_toolkit.solving.sources import is_installed, user_sources
from nrp_toolkit.version import __version__

_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dll", ".dylib")
# The search, and the code that poses its problem and drives it.
_BUILT_IN = {
    "nrp_solvers": ("",),
    "nrp_io": ("problem", "translate", "hourly"),
    "nrp_toolkit": ("kinds", "solving", "inrc2"),
}
_LIBRARIES = {"highs": "highspy", "cpsat": "ortools"}


def solver_code(solver: Solver, own_digest: str | None) -> str:
    """Return a digest of a loaded solver's code, which is the same on any machine and path.

    `own_digest` covers the user's function or file, if the solver was given as one.
    """
    parts: list[object] = [own_digest]
    if not isinstance(solver, PlugIn):
        library = _LIBRARIES.get(solver.name)
        parts += [__version__, library and importlib.metadata.version(library)]
        for package, folders in _BUILT_IN.items():
            parts += _digests(item for item in _package(package) if item[0].startswith(folders))
    elif isinstance(solver.origin, Registered):
        point = solver.origin.point
        parts += [point.value, *_digests(_package(point.module))]
        parts += _digests(source[1:] for source in user_sources([point.module]))
        with contextlib.suppress(OSError):
            files = (point.dist and point.dist.files) or ()
            code = (file for file in files if file.suffix in _CODE_SUFFIXES)
            parts += _digests((file.as_posix(), file.read_binary()) for file in code)
    elif module := _installed_module(solver.function):
        parts += _digests(_package(module))
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _installed_module(function: object) -> str | None:
    """Return the module that defines a function if it is installed, and so not in its digest."""
    while isinstance(function, functools.partial):
        function = function.func
    name = str(getattr(function, "__module__", None))
    return name if is_installed(name) else None


def _package(module: str) -> Iterator[tuple[str, bytes]]:
    """Yield the path and content of each file of code in an imported module's top package."""
    top = sys.modules.get(module.partition(".")[0])
    folders = getattr(top, "__path__", ())
    for folder in map(Path, folders):
        for path in folder.rglob("*"):
            if path.suffix in _CODE_SUFFIXES and path.is_file():
                yield path.relative_to(folder).as_posix(), path.read_bytes()
    if not folders and (path := Path(getattr(top, "__file__", None) or "")).is_file():
        yield path.name, path.read_bytes()


def _digests(files: Iterable[tuple[str, bytes]]) -> list[tuple[str, str]]:
    # A checkout on Windows may have other line ends.
    return sorted(
        (path, hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest())
        for path, content in files
    )
