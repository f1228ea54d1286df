"""One run of a solver's function. Only its rosters are believed, and the validator scores them."""

import contextlib
import sys
import threading
from collections.abc import Callable
from typing import Any, cast

from nrp_io.errors import InputError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.solving.plugins.contract import Function, PluginError, crash, takes
from nrp_validators import Report, validate


class StopSolver(BaseException):
    """Unwinds a solver from inside `report`, past any ``except Exception`` of its own."""


class FunctionAdapter(Adapter):
    """Keeps the best roster that a function reports or returns. It proves no bound."""

    stoppable = False

    def __init__(
        self,
        name: str,
        get_function: Callable[[], Function],
        instance: Instance,
        start: Roster | None,
    ) -> None:
        self._name, self._get_function = name, get_function
        self._instance, self._start = instance, start
        self._best: tuple[Roster, Report] | None = None
        self._lock, self._caller = threading.Lock(), threading.get_ident()
        self._target_reached = False

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        self._function, self._on_change = self._get_function(), on_change
        given = {**options._asdict(), "start": self._start}
        self._keywords = {keyword: value for keyword, value in given.items() if value is not None}
        for keyword in ("max_iterations", "start"):
            if keyword in self._keywords and not takes(self._function, keyword):
                raise InputError(f"solver {self._name} does not take {keyword}")
        if takes(self._function, "report"):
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
        except StopSolver:
            pass
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise crash(f"solver {self._name} failed", error) from error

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
            raise StopSolver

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
