"""The Roster: who works which shifts on which day."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from nrp_io.display import day_head, html_table, text_grid
from nrp_io.errors import InputError, NrpError
from nrp_io.instance import Instance, assignment_id
from nrp_io.rules import Number

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import ArrayLike, NDArray

Line = tuple[tuple[str, ...], ...]
"""One employee's assignments, day by day; a day off is empty."""

_FAULTS_SHOWN = 8
_DAYS_SHOWN = 56
_EXAMPLE = '{"A": ["D", None, ("D", "N"), ...], ...}'


@dataclass(frozen=True, repr=False)
class Roster:
    """An assignment of an instance's shifts to its employees.

    It prints as a grid, and a notebook shows it as a table.

    Attributes
    ----------
    lines
        A line for every employee ID of the instance. It may be given as a list, and each day as a
        list of shift IDs, one ID, or None for a day off. All are stored as tuples.
        Where assignments name a skill, ``Early/HeadNurse`` stands in place of the ID, and a
        repeat on one day is left to the rules to judge.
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
        _check_instance(self.instance, "Roster(instance, lines)")
        if not isinstance(self.lines, Mapping):
            raise InputError(
                f"pass the lines as a dict such as {_EXAMPLE}, not this {type(self.lines).__name__}"
            )
        object.__setattr__(self, "lines", {id: _line(id, line) for id, line in self.lines.items()})
        employees = {employee.id for employee in self.instance.employees}
        shifts = self.instance.assignments
        faults = [f"unknown employee {id!r}" for id in self.lines if id not in employees]
        faults += [f"no line for employee {id!r}" for id in sorted(employees - set(self.lines))]
        for id, line in self.lines.items():
            if len(line) != self.instance.num_days:
                faults.append(f"{id!r} has {len(line)} days, not {self.instance.num_days}")
            for cell in dict.fromkeys(line):
                faults += [unknown_shift(self.instance, id) for id in cell if id not in shifts]
                if len(set(cell)) < len(cell) and not self.instance.assignment_skills:
                    faults.append(f"{id!r} has the same shift twice on one day")
        if faults:
            faults = list(dict.fromkeys(faults))
            more = len(faults) - _FAULTS_SHOWN
            listed = "; ".join(faults[:_FAULTS_SHOWN]) + (f"; and {more} more" if more > 0 else "")
            raise InputError(f"the roster does not fit {self.instance.name}: {listed}")

    @classmethod
    def from_array(cls, instance: Instance, x: ArrayLike) -> Roster:
        """Return the roster in which employee e has ``instance.values[x[e][day]]``.

        Raises
        ------
        InputError
            Unless `x` holds integers that index ``instance.values``, as (employees, days).
        """
        _check_instance(instance, "Roster.from_array(instance, x)")
        values = instance.values
        rows = zip(instance.employees, checked_array(instance, x).tolist(), strict=True)
        return cls(instance, {e.id: tuple(values[value] for value in row) for e, row in rows})

    def to_array(self) -> NDArray[np.int32]:
        """Return a new array of (employees, days), in which v stands for ``instance.values[v]``.

        Rows are in the order of ``instance.employees``, and 0 is a day off.

        Raises
        ------
        InputError
            If an employee has several shifts on one day.
        """
        import numpy as np

        instance = self.instance
        numbers = {cell: value for value, cell in enumerate(instance.values)}
        x = np.empty((len(instance.employees), instance.num_days), np.int32)
        for index, employee in enumerate(instance.employees):
            line = self.lines[employee.id]
            row = [numbers.get(cell, -1) for cell in line]
            if -1 in row:
                day = row.index(-1)
                raise InputError(
                    f"{employee.id} has {len(line[day])} shifts on {instance.date(day)}, "
                    "and arrays and solvers work with at most one a day"
                )
            x[index] = row
        return x

    def to_pandas(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each employee ID and a column for each date.

        A cell holds a shift ID, several joined by ``+``, or ``""`` for a day off.

        Raises
        ------
        NrpError
            If pandas, which is optional, is not installed.
        """
        try:
            import pandas as pd
        except ImportError as error:
            raise NrpError(
                f"to_pandas() needs pandas, which could not be loaded ({error}); "
                "in your clone of nrp-toolkit, run: python -m pip install '.[pandas]'"
            ) from error
        instance, rows = self.instance, self._rows(off="")
        dates = pd.date_range(instance.start, periods=instance.num_days, name="date", unit="s")
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="employee"), dates)

    def _rows(self, off: str) -> dict[str, list[str]]:
        ids = (employee.id for employee in self.instance.employees)
        return {id: ["+".join(cell) or off for cell in self.lines[id]] for id in ids}

    def _repr_html_(self) -> str:
        instance = self.instance
        shown = min(instance.num_days, _DAYS_SHOWN)
        title = f"Roster for {instance.name}" if instance.name else "Roster"
        title += f", from {instance.start}"
        if shown < instance.num_days:
            title += f": the first {shown} of {instance.num_days} days"
        head = ["Employee", *(day_head(instance.date(day)) for day in range(shown))]
        rows = ([id, *row[:shown]] for id, row in self._rows(off=".").items())
        return html_table(title, head, rows)

    def __str__(self) -> str:
        dates = [self.instance.date(day) for day in range(self.instance.num_days)]
        return text_grid(dates, self._rows(off="."))

    def __repr__(self) -> str:
        count = sum(len(cell) for line in self.lines.values() for cell in line)
        return f"<Roster for {self.instance.name}: {count} shifts>"


class ChangedCell(NamedTuple):
    """A cell in which two rosters differ. The date is YYYY-MM-DD, and the fields are JSON keys."""

    employee: str
    day: int
    date: str
    before: tuple[str, ...]
    after: tuple[str, ...]


def changed_cells(before: Roster, after: Roster) -> list[ChangedCell]:
    """Return the cells that differ, by employee and day."""
    instance = before.instance
    return [
        ChangedCell(id, day, instance.date(day).isoformat(), old, new)
        for id in (employee.id for employee in instance.employees)
        for day, (old, new) in enumerate(zip(before.lines[id], after.lines[id], strict=True))
        if sorted(old) != sorted(new)
    ]


def unknown_shift(instance: Instance, text: str) -> str:
    """Say why a text is none of the instance's assignments."""
    skills = instance.assignment_skills
    for shift in instance.shifts if skills else ():
        if text == shift.id:
            return f"shift {text!r} needs a skill, as in {assignment_id(text, skills[0])!r}"
        if text.startswith(prefix := assignment_id(shift.id, "")):
            return f"unknown skill {text.removeprefix(prefix)[:80]!r} in {text[:80]!r}"
    return f"unknown shift {text[:80]!r}"


def checked_array(instance: Instance, x: ArrayLike) -> NDArray[np.int32]:
    """Return a roster's values as a new array, or raise an InputError that names the fault."""
    import numpy as np

    shape = len(instance.employees), instance.num_days
    wanted = f"pass integers in the shape (employees, days), which is {shape}"
    try:
        array = np.asarray(x)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}; these rows differ in length") from None
    if array.shape == (0,) and not instance.employees:
        array = array.reshape(shape)
    if array.shape != shape:
        found = array.shape if array.ndim else f"this {type(x).__name__}"
        raise InputError(f"{wanted}, not {found}")
    boxed = array.dtype.kind == "O" and all(isinstance(v, int | np.integer) for v in array.flat)
    if array.size and array.dtype.kind not in "iub" and not boxed:
        raise InputError(f"{wanted}, not values of type {array.dtype.name}")
    last = len(instance.values) - 1
    if len(outside := np.argwhere((array < 0) | (array > last))):
        index, day = outside[0]
        raise InputError(
            f"x[{index}, {day}] is {array[index, day]}, for {instance.employees[index].id!r}; "
            f"the values run from 0, the day off, to {last}"
        )
    return array.astype(np.int32, order="C")


def _check_instance(instance: object, usage: str) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"{usage} takes an instance from read_instance() first, "
            f"not this {type(instance).__name__}"
        )


def _line(id: object, line: object) -> Line:
    if not isinstance(id, str):
        raise InputError(f"employee IDs are text: pass {str(id)!r}, not {id!r}")
    if not isinstance(line, Iterable) or isinstance(line, str | bytes | Mapping | Set):
        raise InputError(
            f"pass the line of {id!r} as a list with an item for each day, as in {_EXAMPLE}, "
            f"not this {type(line).__name__}"
        )
    cells = tuple(line)
    # Most lines come from a reader or another roster, and are spared a call for each day.
    if set(map(type, cells)) == {tuple} and set(map(type, chain.from_iterable(cells))) <= {str}:
        return cells
    return tuple(_cell(id, cell) for cell in cells)


def _cell(id: str, cell: object) -> tuple[str, ...]:
    if cell is None or isinstance(cell, str):
        return (str(cell),) if cell else ()
    if isinstance(cell, tuple | list | Set) and all(isinstance(shift, str) for shift in cell):
        return tuple(sorted(cell) if isinstance(cell, Set) else cell)
    raise InputError(
        f"{id!r} has {cell!r:.60} for a day; pass a shift ID as text, a list of them, or None"
    )
