"""Collecting a file's assignments into a Roster, with all its faults in one error."""

import contextlib
import datetime as dt
import warnings
from os import PathLike

from nrp_io.errors import InputError, NrpWarning
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number

_LINES_SHOWN = 5


class Assembler:
    """What a roster reader has found so far.

    A look-up that fails notes a fault and returns None, so that reading can go on to the end.
    """

    def __init__(self, instance: Instance, file: str | PathLike[str] | None) -> None:
        self.instance = instance
        self.file = file
        self._shift_order = {shift.id: index for index, shift in enumerate(instance.shifts)}
        self._cells: dict[str, list[set[str]]] = {
            employee.id: [set() for _ in range(instance.num_days)]
            for employee in instance.employees
        }
        self._faults: dict[str, list[int | None]] = {}

    def fault(self, cause: str, line: int | None) -> None:
        """Note a fault. One cause is listed once, with the lines on which it occurs."""
        self._faults.setdefault(cause, []).append(line)

    def employee(self, id: str, line: int | None) -> str | None:
        """Return the ID if the instance has such an employee."""
        if id in self._cells:
            return id
        self.fault(f"unknown employee {id!r}", line)
        return None

    def shift(self, id: str, line: int | None) -> str | None:
        """Return the ID if the instance has such a shift."""
        if id in self._shift_order:
            return id
        self.fault(f"unknown shift {id!r}", line)
        return None

    def day(self, when: int | dt.date, line: int | None) -> int | None:
        """Return the day for a day number or a date, if it lies in the horizon."""
        instance = self.instance
        last = instance.num_days - 1
        day = when if isinstance(when, int) else (when - instance.start).days
        if 0 <= day <= last:
            return day
        span = (
            f"0 to {last}"
            if isinstance(when, int)
            else f"{instance.start} to {instance.date(last)}"
        )
        self.fault(f"day {when} is outside the horizon, {span}", line)
        return None

    def assign(self, employee: str | None, day: int | None, shift: str | None) -> None:
        """Add an assignment, unless one of its look-ups failed. A repeat counts once."""
        if employee is not None and day is not None and shift is not None:
            self._cells[employee][day].add(shift)

    def warn(self, cause: str, line: int | None = None) -> None:
        """Warn of an assumption, unless the file is going to be refused anyway."""
        if not self._faults:
            warnings.warn(str(InputError(cause, self.file, line)), NrpWarning, stacklevel=2)

    def add_preassigned(self) -> None:
        """Add the instance's pre-assignments, with a warning if the file left any out."""
        missing = [
            (employee.id, day, shift)
            for employee in self.instance.employees
            for day, shift in employee.preassigned
            if shift not in self._cells[employee.id][day]
        ]
        for assignment in missing:
            self.assign(*assignment)
        if missing:
            self.warn(
                f"the file leaves out {len(missing)} of the pre-assigned shifts of "
                f"{self.instance.name}; they were added, as this format demands"
            )

    def roster(self, claimed_penalty: Number | None = None) -> Roster:
        """Return the roster, or raise an InputError that lists every fault."""
        if self._faults:
            raise self._error()
        order = self._shift_order.__getitem__
        lines = {
            id: tuple(tuple(sorted(cell, key=order)) for cell in cells)
            for id, cells in self._cells.items()
        }
        return Roster(self.instance, lines, claimed_penalty)

    def _error(self) -> InputError:
        listed = []
        # Sorting the sentences brings faults of one kind together.
        for cause, places in sorted(self._faults.items()):
            lines = [str(line) for line in dict.fromkeys(places) if line]
            where = ("lines " if len(lines) > 1 else "line ") + ", ".join(lines[:_LINES_SHOWN])
            if len(lines) > _LINES_SHOWN:
                where += f" and {len(lines) - _LINES_SHOWN} more"
            listed.append(f"\n  {cause} ({where})" if lines else f"\n  {cause}")
        first = next(iter(self._faults.values()))[0]
        cause = f"the roster does not fit {self.instance.name}:{''.join(listed)}"
        return InputError(cause, self.file, first)


def iso_date(text: str) -> dt.date | None:
    """Return the date in ``2027-03-01``, with or without a time or zone after it."""
    if len(text) >= 10 and text[4] == "-" and text[10:11] in ("", "T", " ", "Z", "+", "-"):
        with contextlib.suppress(ValueError):
            return dt.date.fromisoformat(text[:10])
    return None
