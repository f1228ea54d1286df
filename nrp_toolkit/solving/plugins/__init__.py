"""Other people's solvers: functions, given directly, in a file, in a module or as entry points.

The contract is in docs/guides/solver-authors.md.
"""

import contextlib
import functools
import importlib.util
import pkgutil
import sys
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from nrp_io.errors import InputError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_toolkit.solving.adapter import Adapter
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.solving.plugins.adapter import FunctionAdapter, StopSolver
from nrp_toolkit.solving.plugins.contract import Function, PluginError, load_solver, takes
from nrp_toolkit.solving.warm_up import WARM_UP_SECONDS, warm_up

__all__ = ["InMemory", "PlugIn", "PluginError", "from_module"]


class Origin(Protocol):
    """Where a solver's function comes from."""

    def load(self, name: str) -> Function:
        """Return the function, or raise a PluginError that calls the solver `name`."""


class InMemory(NamedTuple):
    """A function that is loaded already."""

    function: Function

    def load(self, name: str) -> Function:
        return self.function


class PlugIn:
    """The registry's entry for somebody else's solver: a name, and the origin of its function."""

    built_in = False

    def __init__(self, name: str, origin: Origin) -> None:
        self.name, self.origin = name, origin
        self._instance: Instance | None = None

    @functools.cached_property
    def function(self) -> Function:
        return self.origin.load(self.name)

    def import_libraries(self) -> None:
        """Do nothing: the solver's own imports are part of `load`."""

    def adapter(self, instance: Instance, start: Roster | None) -> Adapter:
        self._instance = instance
        return FunctionAdapter(self.name, lambda: self.function, instance, start)

    def load(self, on_compile: Callable[[], None]) -> None:
        warm_up(self.function, None if self._instance is None else self._call_briefly, on_compile)

    def _call_briefly(self) -> None:
        """Call the function and discard its rosters. `report` stops one that ignores the limit."""
        deadline, caller = time.monotonic() + 4 * WARM_UP_SECONDS, threading.get_ident()

        def report(_: object) -> None:
            if time.monotonic() > deadline and threading.get_ident() == caller:
                raise StopSolver

        optional = {"report": report} if takes(self.function, "report") else {}
        with (
            catching() as interrupts,
            contextlib.redirect_stdout(sys.stderr),
            contextlib.suppress(StopSolver),
        ):
            interrupts.release()
            self.function(self._instance, time_limit=WARM_UP_SECONDS, seed=0, threads=1, **optional)


def from_module(given: str) -> PlugIn:
    """Import the solver that ``module:function`` names."""
    package = given.partition(":")[0].partition(".")[0]
    if package not in sys.modules and importlib.util.find_spec(package) is None:
        raise InputError(
            f"solver {given} is not in a module that Python can import. "
            "Give a solver in a file as FILE.py:FUNCTION"
        )
    return PlugIn(given, InMemory(load_solver(given, lambda: pkgutil.resolve_name(given))))
