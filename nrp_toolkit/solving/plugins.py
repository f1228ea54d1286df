"""Other people's solvers: functions, passed as they are, in a file or as entry points.

The contract is in docs/guides/bench.md. Only the rosters of such a solver are believed.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import inspect
import os
import pkgutil
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from nrp_io.errors import InputError, NrpError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit.solving import warm_up
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options
from nrp_toolkit.solving.interrupts import catching
from nrp_validators import Report, validate

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from nrp_toolkit.solving.sources import SolverFile

GROUP = "nrp_toolkit.solvers"
SIGNATURE = "function(instance, *, time_limit, seed, threads)"
_CALLERS = "nrp_toolkit.solving", "nrp_toolkit.bench", "importlib"


class PluginError(NrpError):
    """Somebody else's solver cannot be loaded, has failed, or has broken the contract.

    Attributes
    ----------
    traceback
        The solver's own traceback as Python prints it, or None if it raised nothing.
    """

    def __init__(self, message: str, traceback: str | None = None) -> None:
        super().__init__(message)
        self.traceback = traceback


def _crash(what: str, error: BaseException) -> PluginError:
    """Return the error for a solver's exception, without the frames that led into its code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith(_CALLERS):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames)
    return PluginError(f"{what}: {type(error).__name__}: {error}", "".join(lines))


class _TargetReached(BaseException):
    """Unwinds a solver from inside `report`, past any ``except Exception`` of its own."""


def registered() -> dict[str, EntryPoint]:
    """Return the entry points by name, in lower case. No solver's code is imported."""
    found: dict[str, EntryPoint] = {}
    for folder in _declaring_folders():
        # Imported only now, because every start of `nrp` asks for the names.
        from importlib.metadata import Distribution

        with contextlib.suppress(TypeError, ValueError):  # one package's faulty metadata
            for point in Distribution.at(folder).entry_points.select(group=GROUP):
                found.setdefault(point.name.lower(), point)
    return dict(sorted(found.items()))


def _declaring_folders() -> list[str]:
    """Return the metadata folders that mention our group, far faster than importlib can."""
    folders = []
    for root in sys.path:
        with contextlib.suppress(OSError), os.scandir(root or ".") as entries:
            for entry in entries:
                if entry.name.endswith((".dist-info", ".egg-info")):
                    path = f"{entry.path}/entry_points.txt"
                    with contextlib.suppress(OSError), open(path, "rb") as file:  # noqa: PTH123
                        if GROUP.encode() in file.read():
                            folders.append(entry.path)
    return folders


def load(name: str) -> Callable[..., object]:
    """Import a registered solver."""
    point = registered()[name]
    function = _imported(point.load, f"solver {name} cannot be loaded from {point.value}")
    if not callable(function):
        raise PluginError(f"solver {name} is registered as {point.value}, which is not a function")
    return function


def from_module(given: str) -> PlugIn:
    """Import the solver that ``module:function`` names."""
    package = given.partition(":")[0].partition(".")[0]
    if package not in sys.modules and importlib.util.find_spec(package) is None:
        raise InputError(
            f"solver {given} is not in a module that Python can import. "
            "Give a solver in a file as FILE.py:FUNCTION"
        )
    function = _imported(lambda: pkgutil.resolve_name(given), f"solver {given} cannot be loaded")
    if not callable(function) or not has_solver_signature(function):
        raise PluginError(f"solver {given} must be a {SIGNATURE}")
    return PlugIn(given, function)


def _imported(loader: Callable[[], Callable[..., object]], fault: str) -> Callable[..., object]:
    try:
        with catching() as interrupts, contextlib.redirect_stdout(sys.stderr):
            interrupts.release()  # an import has no kernels to stop between
            return loader()
    except (Exception, SystemExit) as error:
        raise _crash(fault, error) from error


def name_of(function: object) -> str:
    """Return what to call a function in results. A partial one shows its plain settings."""
    if hasattr(function, "__name__") or not isinstance(function, functools.partial):
        return str(getattr(function, "__name__", type(function).__name__))
    plain = [f"{k}={v}" for k, v in function.keywords.items() if isinstance(v, int | float | str)]
    return name_of(function.func) + (f"({', '.join(plain)})" if plain else "")


def has_solver_signature(function: Callable[..., object]) -> bool:
    """Tell whether a function takes the arguments that every solver is given."""
    try:
        optional = {"report": None} if _takes(function, "report") else {}
        inspect.signature(function).bind(None, time_limit=1, seed=0, threads=1, **optional)
    except TypeError:
        return False
    except ValueError:  # a compiled function need not have a signature
        pass
    return True


@dataclass
class PlugIn:
    """The registry's entry for a function, what loads one, or the entry point of that name."""

    name: str
    function: Callable[..., object] | None = None
    built_in: bool = False
    loader: Callable[[], Callable[..., object]] | None = None
    file: SolverFile | None = None
    _instance: Instance | None = field(default=None, init=False, repr=False)

    def import_libraries(self) -> None:
        """Do nothing: the solver's own imports are part of `load`."""

    def adapter(self, instance: Instance, start: Roster | None) -> Adapter:
        self._instance = instance
        return _FunctionAdapter(self, instance, start)

    def load(self, on_compile: Callable[[], None]) -> None:
        if self.function is None and self.loader is not None:
            self.function = _imported(self.loader, f"solver {self.name} cannot be loaded")
            if not has_solver_signature(self.function):
                raise PluginError(f"solver {self.name} must be a {SIGNATURE}")
        elif self.function is None:
            self.function = load(self.name)
        if warm_up.names_evaluator(self.function):
            warm_up.load_evaluator(on_compile)
        if self._instance is not None:
            warm_up.compile_kernels(self.function, self._call_briefly, on_compile)

    def _call_briefly(self) -> None:
        """Call the function and discard its rosters. `report` stops one that ignores the limit."""
        assert self.function is not None
        deadline, caller = time.monotonic() + 4 * warm_up.WARM_UP_SECONDS, threading.get_ident()

        def report(_: object) -> None:
            if time.monotonic() > deadline and threading.get_ident() == caller:
                raise _TargetReached

        optional = {"report": report} if _takes(self.function, "report") else {}
        with (
            catching() as interrupts,
            contextlib.redirect_stdout(sys.stderr),
            contextlib.suppress(_TargetReached),
        ):
            interrupts.release()
            limit = warm_up.WARM_UP_SECONDS
            self.function(self._instance, time_limit=limit, seed=0, threads=1, **optional)


class _FunctionAdapter(Adapter):
    """Keeps the best roster that a function hands over, by the validator's score. Has no bound."""

    stoppable = False

    def __init__(self, solver: PlugIn, instance: Instance, start: Roster | None) -> None:
        self._solver, self._name = solver, solver.name
        self._instance, self._start = instance, start
        self._best: tuple[Roster, Report] | None = None
        self._lock, self._caller = threading.Lock(), threading.get_ident()
        self._target_reached = False

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        assert self._solver.function is not None
        self._function, self._on_change = self._solver.function, on_change
        given = {**options._asdict(), "start": self._start}
        self._keywords = {keyword: value for keyword, value in given.items() if value is not None}
        for keyword in ("max_iterations", "start"):
            if keyword in self._keywords and not _takes(self._function, keyword):
                raise InputError(f"solver {self._name} does not take {keyword}")
        if _takes(self._function, "report"):
            self._keywords["report"] = self._report

    def run(self) -> None:
        try:
            if self._start is not None:
                self._report(self._start)
            # Stdout is for our results, which may be JSON.
            with catching() as interrupts, contextlib.redirect_stdout(sys.stderr):
                returned = self._function(self._instance, **self._keywords)
                interrupts.hold()  # so that no signal costs the roster while it is scored
            self._offer(returned)
        except _TargetReached:
            pass
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise _crash(f"solver {self._name} failed", error) from error

    def stop(self) -> None:
        """Do nothing: a function cannot be asked to return."""

    def claim(self) -> Claim:
        if self._best is None:  # it was interrupted before its first roster
            raise KeyboardInterrupt
        roster, report = self._best
        self._announce(report)  # in case an interrupt came between keeping and announcing it
        return Claim(roster, report.penalty, report.feasible)

    def _report(self, roster: object) -> None:
        self._offer(roster)
        if self._target_reached and threading.get_ident() == self._caller:
            raise _TargetReached

    def _offer(self, given: object) -> None:
        roster = self._copy(given)
        report = validate(self._instance, roster)
        with self._lock:
            if self._best is None or _rank(report) < _rank(self._best[1]):
                self._best = roster, report
                self._announce(report)

    def _announce(self, report: Report) -> None:
        penalty = report.penalty if report.feasible else None
        self._target_reached = self._on_change(_rank(report), penalty, None)

    def _copy(self, given: object) -> Roster:
        """Rebuild a roster on our own instance, out of the solver's reach."""
        if isinstance(given, list | tuple) or hasattr(given, "__array__"):
            try:
                given = Roster.from_array(self._instance, cast(Any, given))
            except InputError as error:
                raise PluginError(f"solver {self._name} gave a faulty array: {error}") from error
        if not isinstance(given, Roster):
            kind = "None" if given is None else f"this {type(given).__name__}"
            hint = {"None": "; is a `return` missing?", "this Evaluator": "; give its roster()"}
            raise PluginError(
                f"solver {self._name} gave {kind}, not a Roster or an array{hint.get(kind, '')}"
            )
        lines = {id: tuple(map(tuple, line)) for id, line in given.lines.items()}
        roster = Roster(self._instance, lines)
        # The validator does not score these, so a solver could gain by ignoring them.
        for employee in self._instance.employees:
            line, fixed = lines[employee.id], employee.preassigned
            frozen = {(day, shift) for day in employee.frozen_days for shift in line[day]}
            if frozen - fixed or any(shift not in line[day] for day, shift in fixed):
                raise PluginError(
                    f"solver {self._name} changed a pre-assigned shift or a frozen day of "
                    f"employee {employee.id!r}"
                )
        return roster


def _rank(report: Report) -> tuple[int, Number]:
    return len(report.hard_violations), report.penalty


def _takes(function: Callable[..., object], keyword: str) -> bool:
    try:
        return keyword in inspect.signature(function).parameters
    except ValueError:  # a compiled function need not have a signature
        return False
