"""Every solver that `solve` can run, behind one protocol."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any, Protocol, runtime_checkable

import nrp_solvers
from nrp_io.errors import InputError
from nrp_toolkit.kinds import KINDS, AnyKind
from nrp_toolkit.solving import arguments, sources
from nrp_toolkit.solving.adapter import Adapter
from nrp_toolkit.solving.by_kind import adapter_type
from nrp_toolkit.solving.plugins import InMemory, PlugIn, from_module
from nrp_toolkit.solving.plugins.contract import SIGNATURE, has_solver_signature, name_of
from nrp_toolkit.solving.plugins.entry_points import registered


@runtime_checkable
class Solver(Protocol):
    """An entry of the registry. A built-in one sees only arrays."""

    name: str
    built_in: bool

    def import_libraries(self) -> None:
        """Import what `adapter` needs, so that the run's clock need not count it."""

    def adapter(self, instance: Any, start: Any) -> Adapter:
        """Set up a run. This comes before `load`, so that bad input never waits for a compiler."""

    def load(self, on_compile: Callable[[], None]) -> None:
        """Make the solver ready to run, calling `on_compile` before each kernel is compiled."""


@dataclass
class _BuiltIn:
    name: str
    kind: AnyKind
    built_in: bool = True

    def import_libraries(self) -> None:
        adapter_type(self.kind)

    def adapter(self, instance: Any, start: Any) -> Adapter:
        return adapter_type(self.kind)(instance, start, lambda *given: self._solve(*given))

    def load(self, on_compile: Callable[[], None]) -> None:
        self.import_libraries()
        self._solve = nrp_solvers.load(self.name, on_compile, self.kind.name)


def solver_names() -> list[str]:
    """Return the names of the solvers of all kinds."""
    return list(dict.fromkeys(name for kind in KINDS.values() for name in _names(kind)))


def _names(kind: AnyKind) -> list[str]:
    """Return the names of a kind's solvers: ours, then those that other packages register."""
    theirs = registered() if kind.takes_plug_ins else {}
    return list(dict.fromkeys([*nrp_solvers.BUILT_IN[kind.name], *theirs]))


def find_solver(given: object, kind: AnyKind) -> Solver:
    """Return the solver that a name in any letter case, a function, its file or None stands for.

    Raises
    ------
    InputError
        If there is no such solver for this kind of instance.
    """
    if isinstance(given, Solver):
        return given
    if callable(given) and has_solver_signature(given):
        _check_takes_functions(kind)
        return PlugIn(name_of(given), InMemory(given))
    if isinstance(given, str | PathLike) and sources.names_a_file(str(given)):
        _check_takes_functions(kind)
        file = sources.read_solver_file(str(given))
        return PlugIn(file.name, file)
    if isinstance(given, str | None):
        return _named(kind.default_solver if given is None else given, kind)
    wanted = f"a solver's name, such as 'chair', or a {SIGNATURE}"
    if callable(given):
        raise InputError(f"solver must be {wanted}; {name_of(given)} takes other arguments")
    raise arguments.wrong("solver", given, wanted)


def _named(given: str, kind: AnyKind) -> Solver:
    name = given.lower()
    # Ours come first, so that they never wait for a search of the installed packages.
    if name in nrp_solvers.BUILT_IN[kind.name]:
        return _BuiltIn(name, kind)
    if kind.takes_plug_ins and (origin := registered().get(name)):
        return PlugIn(name, origin)
    if name in solver_names():
        raise _refusal(f"solver {name} does not solve {kind.name} instances", kind)
    if sources.names_a_module(given):
        _check_takes_functions(kind)
        return from_module(given)
    raise _refusal(f"unknown solver {name!r}", kind)


def _check_takes_functions(kind: AnyKind) -> None:
    if not kind.takes_plug_ins:
        raise _refusal(f"a function cannot solve {kind.name} instances", kind)


def _refusal(fault: str, kind: AnyKind) -> InputError:
    return InputError(f"{fault}; choose from {', '.join(_names(kind))}")
