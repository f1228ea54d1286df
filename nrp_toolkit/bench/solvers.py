"""The solvers of a campaign, and the user's own code packed for a process on any machine."""

import contextlib
import functools
import hashlib
import io
import os
import pickle
import pkgutil
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from nrp_io.errors import InputError
from nrp_toolkit.bench.function_digest import CACHED, FunctionDigest
from nrp_toolkit.kinds import AnyKind
from nrp_toolkit.solving.plugins import PlugIn
from nrp_toolkit.solving.registry import Solver, find_solver
from nrp_toolkit.solving.sources import (
    SolverFile,
    Source,
    is_users,
    load_solver_file,
    names_a_file,
    user_sources,
)
from nrp_toolkit.solving.warm_up import is_numba_function


class Code(NamedTuple):
    """A solver that is not installed.

    Attributes
    ----------
    digest
        Changes with the code, and so keeps a stored run from standing for an edited solver.
    function
        Its name in the first of `sources`, or what `_pickled` makes of it.
    """

    digest: str
    function: str | bytes
    sources: tuple[Source, ...]

    def solver(self, name: str, scratch: Path) -> Solver:
        """Return the solver, from the user's files if this machine has them as they were."""
        sources = self.sources
        if not all(map(_is_here, sources)):
            sources = tuple(source._replace(root=scratch) for source in sources)
            for _, path, content in sources:
                (scratch / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / path).write_bytes(content)

        def load() -> Any:
            if isinstance(self.function, str):
                return load_solver_file(SolverFile(self.function, sources))
            sys.path[:0] = dict.fromkeys(str(source.root) for source in sources)
            return _unpickled(self.function)

        return PlugIn(name, loader=load)


def _is_here(source: Source) -> bool:
    try:
        return (source.root / source.path).read_bytes() == source.content
    except OSError:
        return False


def load_solvers(
    asked: Iterable[object] | Mapping[str, object], kind: AnyKind
) -> tuple[dict[str, str], dict[str, Code | None]]:
    """Return each solver's name by its label, and its code by that name, without repeats.

    Runs are stored under the name, so that another label makes no run again.
    """
    found: dict[tuple[str, str | None], Code | None] = {}
    wanted = []
    pairs = asked.items() if isinstance(asked, Mapping) else map(_split_label, asked)
    for label, given in pairs:
        if label is not None and not (isinstance(label, str) and label.strip()):
            raise InputError(f"a solver's label must be some text, not {label!r}")
        solver = find_solver(given, kind)
        code = _code(solver) if isinstance(solver, PlugIn) else None
        found.setdefault(key := (solver.name, code and code.digest), code)
        wanted.append((label, key))
    names = {key: key[0] for key, code in found.items() if code is None}
    for key in found:
        names.setdefault(key, unused(key[0], names.values()))
    labels: dict[str, str] = {}
    for label, key in wanted:
        shown = label.strip() if label else names[key]
        if labels.setdefault(shown, names[key]) != names[key]:
            raise InputError(f"{labels[shown]} and {names[key]} are both labelled {shown!r}")
    return labels, {names[key]: code for key, code in found.items()}


def _split_label(given: object) -> tuple[str | None, object]:
    """Split ``LABEL=SOLVER``. Both a label and the path of a solver's file may hold a ``=``."""
    if not isinstance(given, str) or "=" not in given:
        return None, given
    starts = [0, *(index + 1 for index, letter in enumerate(given) if letter == "=")]
    paths = {start: given[start:].rpartition(":")[0] for start in starts if names_a_file(given)}
    files = (start for start, path in paths.items() if os.path.isfile(os.path.expanduser(path)))  # noqa: PTH111, PTH113
    start = next(files, starts[-1])
    return given[: start - 1] if start else None, given[start:]


def unused(name: str, taken: Iterable[str]) -> str:
    """Return `name`, or failing that ``name (2)`` and so on."""
    names, label, number = set(taken), name, 1
    while label in names:
        number += 1
        label = f"{name} ({number})"
    return label


def _code(solver: PlugIn) -> Code | None:
    function: str | bytes
    if solver.file is not None:
        what, function, sources = solver.file.function, *solver.file
    elif solver.function is not None:
        try:
            walk = FunctionDigest(solver.function)
            function = _pickled(solver.function, walk)
        except Exception as error:
            raise InputError(
                f"solver {solver.name} cannot be sent to another process ({error}); create such "
                "objects inside the function, or give it as file.py:function"
            ) from error
        what, sources = walk.text, tuple(user_sources([*walk.modules, *walk.imports]))
    else:
        return None
    digest = hashlib.sha256(repr([what, *(source[1:] for source in sources)]).encode())
    return Code(digest.hexdigest(), function, sources)


def _cached(function: Callable[..., object], options: dict[str, Any]) -> object:
    return functools.lru_cache(**options)(function)


def _library_name(value: object) -> str | None:
    """Return ``module:name`` for what an installed module defines."""
    home, name = getattr(value, "__module__", ""), getattr(value, "__name__", "")
    module = sys.modules.get(home)
    file = getattr(module, "__file__", None)
    installed = file and home != "__main__" and not is_users(home, file)
    return f"{home}:{name}" if installed and getattr(module, name, None) is value else None


def _signatures(kernel: object) -> list[bytes]:
    """Return the types that a numba function has been compiled for, which its pickle omits."""
    found = []
    for signature in getattr(kernel, "signatures", ()):
        with contextlib.suppress(Exception):  # the worker's warm-up call compiles the rest
            found.append(pickle.dumps(signature))
    return found


def _unpickled(content: bytes) -> object:
    """Undo `_pickled`, and compile again whatever numba had compiled."""
    unpickler = pickle.Unpickler(io.BytesIO(content))
    function = unpickler.load()
    for kernel, signatures in unpickler.load():
        for signature in signatures:
            with contextlib.suppress(Exception):  # a call that needs it will say what is wrong
                kernel.compile(pickle.loads(signature))
    return function


def _pickled(function: object, walk: FunctionDigest) -> bytes:
    """Pickle the user's code as it is in memory, or where that fails by the names of its files."""
    import cloudpickle

    kernels: list[object] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if is_numba_function(value):
                # numba would send a copy, without its compiler's settings and its cache.
                if name := _library_name(value):
                    return pkgutil.resolve_name, (name,)
                kernels.append(value)
            # Pickle would look for it by name, in the worker's own __main__.
            if isinstance(value, CACHED) and value.__module__ == "__main__":
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    def dump() -> bytes:
        kernels.clear()
        stream = io.BytesIO()
        pickler = Pickler(stream)
        pickler.dump(function)
        pickler.dump([(kernel, _signatures(kernel)) for kernel in kernels])
        return stream.getvalue()

    theirs = cloudpickle.list_registry_pickle_by_value()
    modules = [module for name, module in walk.modules.items() if name not in theirs]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return dump()
    except (TypeError, ValueError, pickle.PicklingError):
        pass
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return dump()
