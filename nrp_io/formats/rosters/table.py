"""A roster as a table of text: a row for each employee and a column for each day."""

import datetime as dt
import functools
import re
from collections.abc import Callable, Sequence

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.limits import MAX_DAYS
from nrp_io.formats.rosters.assemble import Assembler, iso_date
from nrp_io.instance import Instance
from nrp_io.roster import Roster

Row = tuple[int, Sequence[str]]
"""A line number and the cells on it."""

_CORNER = "employee"
_DAY_OFF = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "off")
_DAY_NUMBER = re.compile(r"(-?[0-9]{1,9})(?:[.,]0+)?")
_DATE_LIKE = re.compile(r"[0-9]{1,4}[/.-]\w{1,3}[/.-][0-9]{1,4}")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)$")
_LOCAL_DATES = [
    separator.join(parts)
    for year in (("%Y",), ("%y",), ())
    for separator in ("/", ".", "-", " ", "")
    for month in ("%m", "%b", "%B")
    for parts in (("%d", month, *year), (month, "%d", *year), (*year, month, "%d"))
]
SERIAL_ZERO = dt.date(1899, 12, 30)
"""The date from which spreadsheets count days."""


def to_rows(roster: Roster) -> list[list[str]]:
    """Return the header and a row for each employee."""
    instance = roster.instance
    split = cell_splitter(instance)
    rows = [[_CORNER, *map(str, range(instance.num_days))]]
    for employee in instance.employees:
        line = roster.lines[employee.id]
        for cell in set(line):
            if split("+".join(cell)) != cell:
                raise UnsupportedError(
                    f"a table cannot hold the shifts {cell!r} in one cell unambiguously; "
                    "write the roster as XML"
                )
        rows.append([employee.id, *("+".join(cell) for cell in line)])
    return rows


def is_header(cells: Sequence[str]) -> bool:
    """Tell whether a row heads a roster, by its first word or by the days that follow it."""
    filled = [cell for cell in cells if cell]
    if len(cells) > 1 and filled and filled[0].casefold() == _CORNER:
        return True
    # Three days, as a title may well give two dates.
    triples = (days for days in (filled[:3], filled[1:4]) if len(days) == 3)
    return any(
        list(map(_day_number, days)) == [0, 1, 2] or all(map(_DATE_LIKE.match, days))
        for days in triples
    )


def _day_number(label: str) -> int | None:
    number = _DAY_NUMBER.fullmatch(label)
    return int(number[1]) if number else None


def trim(cell: str) -> str:
    """Return a cell without the spaces around it, the invisible ones included."""
    return cell.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()


def from_rows(rows: Sequence[Row], assembler: Assembler) -> Roster:
    """Build the roster from trimmed cells, skipping empty rows and columns, and a title."""
    rows = [(line, cells) for line, cells in rows if any(cells)]
    top = next((index for index, (_, cells) in enumerate(rows) if is_header(cells)), None)
    if top is None:
        cause = f"not a roster: no row starts with the header '{_CORNER},0,1,...'"
        raise InputError(cause, assembler.file, rows[0][0] if rows else None)
    used = {column for _, cells in rows[top:] for column, cell in enumerate(cells) if cell}
    header, *body = (
        (line, [cell for column, cell in enumerate(cells) if column in used])
        for line, cells in rows[top:]
    )
    corner, *labels = header[1]
    first_day = _day_number(corner) == 0 or iso_date(corner) == assembler.instance.start
    if first_day and len(labels) == assembler.instance.num_days - 1:
        raise InputError("the first column must hold the employees' IDs", assembler.file, header[0])
    days = _read_header(header, assembler)
    # Long tables repeat their header on each printed page.
    body = [row for row in body if row[1] != header[1] or assembler.is_employee(row[1][0])]
    return from_lines(body, days, assembler)


def from_lines(body: Sequence[Row], days: Sequence[int | None], assembler: Assembler) -> Roster:
    """Build the roster from rows that hold an employee's ID and then a cell for each of `days`."""
    instance = assembler.instance
    split = cell_splitter(instance)
    seen: dict[str, int] = {}
    short = []
    for line, (id, *cells) in body:
        employee = assembler.employee(id, line)
        if employee is not None and seen.setdefault(employee, line) != line:
            assembler.fault(f"employee {id!r} already has a row, on line {seen[employee]}", line)
            employee = None
        if any(cells[len(days) :]):
            assembler.fault("a cell lies beyond the last column of the header", line)
        if len(cells) < len(days):
            short.append(line)
        for day, cell in zip(days, cells, strict=False):
            for shift in split(cell):
                assembler.assign(employee, day, assembler.shift(shift, line), line)
    if absent := [repr(e.id) for e in instance.employees if e.id not in seen]:
        assembler.fault(f"no row for employee {', '.join(absent)}", None)
    if short:
        # Some spreadsheets drop empty cells at the end of a row, but so does a cut-off file.
        assembler.warn(
            f"rows that stop before the last day ({len(short)}) were filled with days off", short[0]
        )
    return assembler.roster()


def _read_header(header: Row, assembler: Assembler) -> list[int | None]:
    line, (_, *labels) = header
    if len(labels) > 2 * MAX_DAYS:
        raise InputError(f"too many columns: the limit is {MAX_DAYS:,} days", assembler.file, line)
    while labels and not labels[-1]:
        labels.pop()
    local = _local_dates(labels, assembler.instance)
    days: list[int | None] = []
    for label in labels:
        when = local.get(label) or iso_date(label) or _day_number(label)
        if when is None:
            assembler.fault(
                f"unknown day {label[:80]!r}: give a number from 0, or YYYY-MM-DD", line
            )
        days.append(None if when is None else assembler.day(when, line))
    found: set[int | None] = {None}
    for label, day in zip(labels, days, strict=True):
        if day is not None and day in found:
            assembler.fault(f"day {label} has two columns", line)
        found.add(day)
    if absent := [str(day) for day in range(assembler.instance.num_days) if day not in found]:
        assembler.fault(f"no column for day {', '.join(absent)}, counting from 0", line)
    return days


def _local_dates(labels: Sequence[str], instance: Instance) -> dict[str, dt.date]:
    """Read dates that a spreadsheet respelled, in the order that makes them spell the horizon."""
    numbers = list(map(_day_number, labels))
    if len(labels) != instance.num_days or 0 in numbers:
        return {}
    horizon = [instance.date(day) for day in range(instance.num_days)]
    plain = [_MIDNIGHT.sub("", label).replace(",", "") for label in labels]
    if numbers == [(date - SERIAL_ZERO).days for date in horizon] or any(
        all(
            _spells(label, prefix + spelling, date)
            for label, date in zip(plain, horizon, strict=True)
        )
        for spelling in _LOCAL_DATES
        for prefix in ("", "%a ", "%A ")
        if "%Y" in spelling or numbers[0] is None
    ):
        return dict(zip(labels, horizon, strict=True))
    return {}


def _spells(label: str, spelling: str, date: dt.date) -> bool:
    if "%y" not in spelling.lower():
        label, spelling = f"{label}|{date.year:04}", f"{spelling}|%Y"
    try:
        return dt.datetime.strptime(label, spelling).date() == date
    except ValueError:
        return False


def cell_splitter(instance: Instance) -> Callable[[str], tuple[str, ...]]:
    """Return a function that splits a cell at each "+" that is not part of a shift's ID."""
    shifts = {shift.id for shift in instance.shifts}
    # Beside a shift called OFF, "off" could mean either.
    day_off = set(_DAY_OFF) - {shift.casefold() for shift in shifts}
    widest = 1 + max((shift.count("+") for shift in shifts), default=0)

    @functools.cache
    def split(cell: str) -> tuple[str, ...]:
        if cell in shifts:
            return (cell,)
        if cell.casefold() in day_off:
            return ()
        pieces = cell.split("+")
        found = []
        start = 0
        while start < len(pieces):
            joined = ("+".join(pieces[start : start + n]).strip() for n in range(widest, 0, -1))
            shift = next((id for id in joined if id in shifts), pieces[start].strip())
            found.append(shift)
            start += 1 + shift.count("+")
        return tuple(found)

    return split
