"""A solver in a file, given as ``file.py:function``, and the user's modules that it imports."""

import ast
import contextlib
import functools
import importlib.machinery
import importlib.util
import re
import symtable
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_toolkit.solving.plugins.contract import Function, load_solver

_OURS = {"nrp_io", "nrp_toolkit", "nrp_solvers", "nrp_validators", "nrp_datasets"}


class Source(NamedTuple):
    """A module's file: the folder that it is imported from, its path in there, and its content."""

    root: Path
    path: str
    content: bytes


class SolverFile(NamedTuple):
    """A function, and its file followed by the user's modules that this imports."""

    function: str
    sources: tuple[Source, ...]

    @property
    def name(self) -> str:
        return f"{self.sources[0].path}:{self.function}"

    def load(self, name: str) -> Function:
        return load_solver(name, lambda: _run_file(self))


def names_a_file(given: str) -> bool:
    """Tell ``file.py:function``, or an attempt at it, from a solver's name."""
    return re.search(r"\.py(:[^/\\]*)?$", given, re.IGNORECASE) is not None


def names_a_module(given: str) -> bool:
    """Tell ``package.module:function`` from a solver's name."""
    return re.fullmatch(r"\w+(\.\w+)*:\w+(\.\w+)*", given) is not None


def read_solver_file(given: str) -> SolverFile:
    """Read ``file.py:function`` and check it, without running any of it."""
    text, _, function = given.rpartition(":")
    if not text.lower().endswith(".py") or not function.isidentifier():
        file = text if text.lower().endswith(".py") else given
        raise InputError(f"name the solver's function after its file, as in {file}:solve")
    path = Path(text).expanduser()
    try:
        content = path.read_bytes()
        table = symtable.symtable(importlib.util.decode_source(content), text, "exec")
    except OSError as error:
        raise InputError(f"cannot read the solver: {error.strerror}", path) from error
    except SyntaxError as error:
        raise InputError(f"not valid Python: {error.msg}", path, error.lineno) from error
    except ValueError as error:
        raise InputError(f"not valid Python: {error}", path) from error
    if function not in table.get_identifiers() and not re.search(rb"import\s*\*", content):
        found = [node.name for node in ast.parse(content).body if isinstance(node, ast.FunctionDef)]
        choice = f"; choose from {', '.join(found)}" if found else ""
        raise InputError(f"there is no function {function!r}{choice}", path)
    path = path.resolve()
    first = Source(path.parent, path.name, content)
    others = user_sources(_imports(content), path.parent)
    return SolverFile(function, (first, *(source for source in others if source != first)))


def is_users(name: str, file: str | None) -> bool:
    """Tell a module that the user wrote from one that is installed, or part of Python."""
    if not file or not file.endswith(".py") or name.partition(".")[0] in _OURS:
        return False
    path = Path(file)
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not installed and not path.is_relative_to(sysconfig.get_path("stdlib"))


def is_installed(name: str) -> bool:
    """Tell whether an imported module has a file that the user did not write."""
    file = getattr(sys.modules.get(name), "__file__", None)
    return bool(file) and name != "__main__" and not is_users(name, file)


def user_sources(names: Iterable[str], folder: Path | None = None) -> list[Source]:
    """Return the user's files that these imports lead to, looking in `folder` first."""
    search = [str(folder), *sys.path] if folder else sys.path
    found: list[Source] = []
    waiting, seen = list(names), {"__main__", *_OURS, *sys.builtin_module_names}
    while waiting:
        if (top := waiting.pop().partition(".")[0]) in seen:
            continue
        seen.add(top)
        spec = importlib.machinery.PathFinder.find_spec(top, search)
        if spec is None or (spec.origin and not is_users(top, spec.origin)):
            continue
        for place in map(Path, spec.submodule_search_locations or [spec.origin or ""]):
            for path in place.rglob("*.py") if place.is_dir() else [place]:
                if is_users(top, str(path)) and path.is_file():
                    inside = path.relative_to(place.parent).as_posix()
                    found.append(Source(place.parent.resolve(), inside, path.read_bytes()))
                    waiting += _imports(found[-1].content)
    return sorted(found, key=lambda source: source.path)


def _imports(content: bytes) -> Iterator[str]:
    with contextlib.suppress(SyntaxError, ValueError):  # reported when the module is imported
        for node in ast.walk(ast.parse(content)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module


class _Imports:
    """A solver's own modules. They are importable only while it runs, so two solvers never mix."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._roots = list(dict.fromkeys(str(source.root) for source in sources))
        tops = {source.path.partition("/")[0].removesuffix(".py") for source in sources}
        self.names = {top for top in tops if not _is_library(top)}
        self.modules: dict[str, ModuleType] = {}

    def _take(self) -> dict[str, ModuleType]:
        own = [name for name in list(sys.modules) if name.partition(".")[0] in self.names]
        return {name: sys.modules.pop(name) for name in own}

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        others, no_bytecode = self._take(), sys.dont_write_bytecode
        sys.modules.update(self.modules)
        sys.path[:0] = self._roots
        # Cached bytecode misses an edit that keeps a file's size within the same second.
        sys.dont_write_bytecode = True
        importlib.invalidate_caches()
        try:
            yield
        finally:
            sys.dont_write_bytecode = no_bytecode
            for root in self._roots:
                with contextlib.suppress(ValueError):
                    sys.path.remove(root)
            self.modules = self._take()
            sys.modules.update(others)


def _is_library(name: str) -> bool:
    return name in {"__main__", *sys.stdlib_module_names} or is_installed(name)


@functools.lru_cache(maxsize=16)  # a second run then reuses the kernels that the first compiled
def _run_file(file: SolverFile) -> Function:
    """Run the file as a module, and return its function."""
    root, path, content = file.sources[0]
    name = Path(path).stem.replace(".", "_")
    name = f"_solver_{name}" if _is_library(name) else name
    imports = _Imports(file.sources)
    imports.names.add(name)
    module = imports.modules[name] = ModuleType(name)
    module.__file__ = str(root / path)
    with imports.active():
        exec(compile(content, module.__file__, "exec"), vars(module))
    function = getattr(module, file.function)
    if not callable(function):
        raise TypeError(f"{file.function} is not a function")

    @functools.wraps(function, updated=())
    def solver(*arguments: object, **keywords: object) -> object:
        with imports.active():
            return function(*arguments, **keywords)

    return solver
