"""A user's own solver, packed for a worker process on any machine."""

import contextlib
import functools
import hashlib
import io
import pickle
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Self

from nrp_io.errors import InputError
from nrp_toolkit.bench.function_digest import CACHED, FunctionDigest
from nrp_toolkit.solving.plugins import InMemory, PlugIn
from nrp_toolkit.solving.plugins.contract import Function, load_solver
from nrp_toolkit.solving.sources import SolverFile, Source, is_installed, user_sources
from nrp_toolkit.solving.warm_up import is_numba_function


class Code(NamedTuple):
    """A solver that is not installed.

    Attributes
    ----------
    digest
        Changes with the code, and so keeps a stored run from standing for an edited solver.
    function
        The function's name in the first of `sources`, or its pickle.
    """

    digest: str
    function: str | bytes
    sources: tuple[Source, ...]

    def placed(self, scratch: Path) -> Self:
        """Return the code with its files in `scratch`, unless this machine has them unchanged."""
        if all(map(_is_here, self.sources)):
            return self
        for _, path, content in self.sources:
            (scratch / path).parent.mkdir(parents=True, exist_ok=True)
            (scratch / path).write_bytes(content)
        return self._replace(sources=tuple(s._replace(root=scratch) for s in self.sources))

    def load(self, name: str) -> Function:
        if isinstance(self.function, str):
            return SolverFile(self.function, self.sources).load(name)
        sys.path[:0] = dict.fromkeys(str(source.root) for source in self.sources)
        return load_solver(name, functools.partial(_unpickled, self.function))


def _is_here(source: Source) -> bool:
    try:
        return (source.root / source.path).read_bytes() == source.content
    except OSError:
        return False


def code_of(solver: PlugIn) -> Code | None:
    """Pack a solver, or return None for a registered one, which workers look up by name."""
    function: str | bytes
    if isinstance(solver.origin, SolverFile):
        what, function, sources = solver.origin.function, *solver.origin
    elif isinstance(solver.origin, InMemory):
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
    found = is_installed(home) and getattr(sys.modules[home], name, None) is value
    return f"{home}:{name}" if found else None


def _signatures(kernel: object) -> list[bytes]:
    """Return the types that a numba function has been compiled for, which its pickle omits."""
    found = []
    for signature in getattr(kernel, "signatures", ()):
        with contextlib.suppress(Exception):  # the worker's warm-up call compiles the rest
            found.append(pickle.dumps(signature))
    return found


def _unpickled(content: bytes) -> Function:
    """Undo `_pickled`, and compile again whatever numba had compiled."""
    unpickler = pickle.Unpickler(io.BytesIO(content))
    function: Function = unpickler.load()
    for kernel, signatures in unpickler.load():
        for signature in signatures:
            with contextlib.suppress(Exception):  # a call that needs it will say what is wrong
                kernel.compile(pickle.loads(signature))
    return function


def _pickled(function: object, walk: FunctionDigest) -> bytes:
    """Pickle a function, with the user's modules by value or, if that fails, by name."""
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
