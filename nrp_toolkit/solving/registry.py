"""Every solver that `solve` can run, behind one protocol."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any, Protocol, runtime_checkable

import nrp_solvers
from nrp_io.errors import InputError
from nrp_toolkit.kinds import KINDS, AnyKind
from nrp_toolkit.solving import arguments, plugins, sources
from nrp_toolkit.solving.adapter import Adapter
from nrp_toolkit.solving.by_kind import adapter_type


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


def solvers(kind: AnyKind) -> dict[str, Solver]:
    """Return a kind's solvers by name: ours, then those that other packages register."""
    found: dict[str, Solver] = {n: _BuiltIn(n, kind) for n in nrp_solvers.BUILT_IN[kind.name]}
    if kind.takes_plug_ins:
        for name in plugins.registered():
            found.setdefault(name, plugins.PlugIn(name))
    return found


def solver_names() -> list[str]:
    """Return the names of the solvers of all kinds."""
    return list(dict.fromkeys(name for kind in KINDS.values() for name in solvers(kind)))


def find_solver(given: object, kind: AnyKind) -> Solver:
    """Return the solver that a name in any letter case, a function, its file or None stands for.

    Raises
    ------
    InputError
        If there is no such solver for this kind of instance.
    """
    fault = f"a function cannot solve {kind.name} instances"
    if isinstance(given, Solver):
        return given
    if callable(given) and plugins.has_solver_signature(given):
        if kind.takes_plug_ins:
            return plugins.PlugIn(plugins.name_of(given), given)
    elif isinstance(given, str | PathLike) and sources.names_a_file(str(given)):
        if kind.takes_plug_ins:
            file = sources.read_solver_file(str(given))
            return plugins.PlugIn(
                file.name, loader=lambda: sources.load_solver_file(file), file=file
            )
    elif (
        isinstance(given, str)
        and sources.names_a_module(given)
        and given.lower() not in plugins.registered()
    ):
        if kind.takes_plug_ins:
            return plugins.from_module(given)
    elif isinstance(given, str | None):
        name = kind.default_solver if given is None else given.lower()
        if solver := solvers(kind).get(name):
            return solver
        fault = f"unknown solver {name!r}"
        if name in solver_names():
            fault = f"solver {name} does not solve {kind.name} instances"
    else:
        wanted = f"a solver's name, such as 'chair', or a {plugins.SIGNATURE}"
        if callable(given):
            name = plugins.name_of(given)
            raise InputError(f"solver must be {wanted}; {name} takes other arguments")
        raise arguments.wrong("solver", given, wanted)
    raise InputError(f"{fault}; choose from {', '.join(solvers(kind))}")
