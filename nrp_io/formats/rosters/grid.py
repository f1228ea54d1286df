"""A roster as a table of text: a row for each employee and a column for each day."""

import datetime as dt
import re
from collections.abc import Collection, Sequence

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.rosters.assemble import Assembler, iso_date
from nrp_io.instance import Instance
from nrp_io.roster import Roster

Row = tuple[int, Sequence[str]]
"""A line number and the cells on it."""

_CORNER = "employee"
_DAY_OFF = ("", "-", "off")
_DAY_NUMBER = re.compile(r"(-?[0-9]{1,9})(?:[.,]0+)?")
_LOCAL_DATES = [
    separator.join(parts)
    for year in ("%Y", "%y")
    for separator in "/.-"
    for parts in (("%d", "%m", year), ("%m", "%d", year), (year, "%m", "%d"), ("%d", "%b", year))
]


def to_rows(roster: Roster) -> list[list[str]]:
    """Return the header and a row for each employee."""
    instance = roster.instance
    shifts = {shift.id for shift in instance.shifts}
    rows = [[_CORNER, *map(str, range(instance.num_days))]]
    for employee in instance.employees:
        line = roster.lines[employee.id]
        for cell in set(line):
            if _split_cell("+".join(cell), shifts) != list(cell):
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
    return any(days == ["0", "1", "2"] or all(map(iso_date, days)) for days in triples)


def from_rows(rows: Sequence[Row], assembler: Assembler) -> Roster:
    """Build the roster from trimmed cells, skipping empty rows and columns, and a title."""
    instance = assembler.instance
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
    days = _read_header(header, assembler)

    shifts = {shift.id for shift in instance.shifts}
    seen: dict[str, int] = {}
    short = []
    for line, (id, *cells) in body:
        employee = assembler.employee(id, line)
        if employee is not None and seen.setdefault(id, line) != line:
            assembler.fault(f"employee {id!r} already has a row, on line {seen[id]}", line)
        if any(cells[len(days) :]):
            assembler.fault("a cell lies beyond the last column of the header", line)
        if len(cells) < len(days):
            short.append(line)
        for day, cell in zip(days, cells, strict=False):
            for shift in _split_cell(cell, shifts):
                assembler.assign(employee, day, assembler.shift(shift, line))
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
    while labels and not labels[-1]:
        labels.pop()
    local = _local_dates(labels, assembler.instance)
    days: list[int | None] = []
    for label in labels:
        number = _DAY_NUMBER.fullmatch(label)
        when = int(number[1]) if number else iso_date(label) or local.get(label)
        if when is None:
            assembler.fault(f"unknown day {label!r}: give a number from 0, or YYYY-MM-DD", line)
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
    if len(labels) != instance.num_days or any(map(_DAY_NUMBER.fullmatch, labels)):
        return {}
    horizon = [instance.date(day) for day in range(instance.num_days)]
    for spelling in _LOCAL_DATES:
        try:
            dates = [dt.datetime.strptime(label, spelling).date() for label in labels]
        except ValueError:
            continue
        if dates == horizon:
            return dict(zip(labels, dates, strict=True))
    return {}


def _split_cell(cell: str, shifts: Collection[str]) -> list[str]:
    """Split a cell at each "+" that is not part of a shift's ID."""
    if cell in shifts:
        return [cell]
    if cell.casefold() in _DAY_OFF:
        return []
    pieces = cell.split("+")
    widest = 1 + max((shift.count("+") for shift in shifts), default=0)
    found = []
    start = 0
    while start < len(pieces):
        joined = ("+".join(pieces[start : start + n]).strip() for n in range(widest, 0, -1))
        shift = next((id for id in joined if id in shifts), pieces[start].strip())
        found.append(shift)
        start += 1 + shift.count("+")
    return found
