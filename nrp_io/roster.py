"""The Roster: who works which shifts on which day."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nrp_io.errors import InputError
from nrp_io.instance import Instance
from nrp_io.rules import Number

Line = tuple[tuple[str, ...], ...]
"""One employee's shift IDs, day by day; a day off is empty."""


@dataclass(frozen=True, repr=False)
class Roster:
    """An assignment of an instance's shifts to its employees.

    Attributes
    ----------
    lines
        A line for every employee ID of the instance.
    claimed_penalty
        The penalty that the roster's file states, if it does. A claim to check, not to trust.

    Raises
    ------
    InputError
        If the lines do not fit the instance.
    """

    instance: Instance = field(compare=False)
    lines: Mapping[str, Line]
    claimed_penalty: Number | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        employees = {employee.id for employee in self.instance.employees}
        shifts = {shift.id for shift in self.instance.shifts}
        faults = [f"unknown employee {id!r}" for id in self.lines if id not in employees]
        faults += [f"no line for employee {id!r}" for id in sorted(employees - set(self.lines))]
        for id, line in self.lines.items():
            if len(line) != self.instance.num_days:
                faults.append(f"{id!r} has {len(line)} days, not {self.instance.num_days}")
            for cell in dict.fromkeys(line):
                if isinstance(cell, str):
                    faults.append(f"{id!r} has the text {cell!r} in place of a tuple of shifts")
                    continue
                faults += [f"unknown shift {shift!r}" for shift in cell if shift not in shifts]
                if len(set(cell)) < len(cell):
                    faults.append(f"{id!r} has the same shift twice on one day")
        if faults:
            listed = "; ".join(dict.fromkeys(faults))
            raise InputError(f"the roster does not fit {self.instance.name}: {listed}")

    def __repr__(self) -> str:
        count = sum(len(cell) for line in self.lines.values() for cell in line)
        return f"<Roster for {self.instance.name}: {count} shifts>"
