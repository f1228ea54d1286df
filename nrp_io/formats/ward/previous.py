"""The roster that precedes a ward's period. Its length and its staff are its own."""

import datetime as dt
from collections.abc import Sequence

from nrp_io.errors import InputError
from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.limits import check_size
from nrp_io.formats.parsing.workbook import read_sheets
from nrp_io.formats.tables import csv, days, table
from nrp_io.formats.ward.entry import Source, date_in
from nrp_io.formats.ward.model import Ward
from nrp_io.instance import READER, Employee, Instance
from nrp_io.roster import Line


def read_previous(file: InputFile, ward: Ward, source: Source) -> dict[str, Line]:
    """Return the lines of those who are still on the staff."""
    rows = _rows(file, ward)
    known = _assembler(ward, 1, list(ward.staff), file)
    headers = [row for row in rows if _is_header(row[1], known)]
    if not headers:
        rows = _headed(rows, ward, known, source)
        headers = rows[:1]
    top, header = max(headers, key=lambda row: sum(map(days.is_day, row[1])))
    columns = [at for at, label in enumerate(header) if at and days.is_day(label)]
    if not columns or columns[-1] - columns[0] >= len(columns):
        raise InputError("the days of the previous roster must stand side by side", file.path, top)
    span = slice(columns[0], columns[-1] + 1)
    blank = _assembler(ward, len(columns), [], file)
    for line, cells in headers:
        _check_days(cells[span], line, blank)
    body: list[Row] = []
    for line, cells in (row for row in rows if row[0] > top and row not in headers):
        if id := next(filter(known.is_employee, cells[: span.start]), None):
            if body and not any(cells[span]) and any(id == row[0] for _, row in body):
                continue
            body.append((line, [id, *cells[span], *[""] * (span.stop - len(cells))]))
        elif cells and cells[0] and any(map(known.is_shift, cells[span])):
            source.note(f"{cells[0]!r:.60} is not on the staff, so this row is not read", line)
    if not body:
        raise InputError("no row of the previous roster names one of the staff", file.path, top)
    present = {known.employee(cells[0], line) for line, cells in body}
    if joined := [id for id in ward.staff if id not in present]:
        message = f"there is no row for {', '.join(joined):.200}, so nothing carries over for them"
        source.note(message, None, warns=True)
    assembler = _assembler(ward, len(columns), [id for id in ward.staff if id in present], file)
    return dict(table.from_lines(body, range(len(columns)), assembler).lines)


def _rows(file: InputFile, ward: Ward) -> list[Row]:
    if not file.is_workbook:
        return csv.read_rows(file.plain_text(), str(file.path), 0)
    known = _assembler(ward, 1, list(ward.staff), file)
    sheets = read_sheets(file.data, str(file.path))
    grids = [sheet for sheet in sheets if any(_is_header(c, known) for _, c in sheet.rows)]
    if not sheets or any(sheet.rows != grids[0].rows for sheet in grids):
        raise InputError("just one visible sheet must hold a roster; hide the others", file.path)
    sheet = (grids or sheets)[0]
    for line, cell in sheet.unsolved[:1]:
        cause = f"cell {cell} holds a formula without a result; open and save the file"
        raise InputError(cause, file.path, line)
    return sheet.rows


def _is_header(cells: Sequence[str], known: Assembler) -> bool:
    """Tell whether a row names days. Rows of counts and of shifts called M or 1 do not."""
    labels = [cell for cell in cells[1:] if days.is_day(cell)]
    if not labels or known.is_employee(cells[0]):
        return False
    if cells[0].casefold() == "employee":
        return True
    if all(map(known.is_shift, labels)):
        return False
    numbers = list(map(days.number, labels))
    if None in numbers:
        return table.is_header(cells) or (len(labels) == len(cells) - 1 and not cells[0])
    return len(set(numbers)) >= min(len(numbers), 28) and table.is_header(cells)


def _headed(rows: list[Row], ward: Ward, known: Assembler, source: Source) -> list[Row]:
    """Give a bare grid a header, and IDs if it has none."""
    rows = [row for row in rows if row[1]]
    if not any(known.is_employee(c[0]) and not known.is_shift(c[0]) for _, c in rows):
        if len(rows) != len(ward.staff) or len({len(cells) for _, cells in rows}) > 1:
            cause = (
                "the previous roster must be a grid with a header such as 'employee,0,1,...'; "
                f"one without IDs needs {len(ward.staff)} rows of equal length, one for each "
                "employee. `nrp convert` writes any roster as CSV"
            )
            raise InputError(cause, source.file, rows[0][0] if rows else None)
        source.note("the rows have no IDs, so they are taken in the order of the staff", None)
        rows = [(line, [id, *cells]) for id, (line, cells) in zip(ward.staff, rows, strict=True)]
    num_days = max(len(cells) for _, cells in rows) - 1
    return [(0, ["employee", *map(str, range(num_days))]), *rows]


def _check_days(labels: Sequence[str], line: int, blank: Assembler) -> None:
    """Refuse a row of days that does not end on the day before the period."""
    instance = blank.instance
    end, stated = instance.date(instance.num_days - 1), date_in(labels[-1]) if labels else None
    try:
        fits = days.of_header(labels, blank, line) == list(range(instance.num_days))
        blank.roster()
    except InputError:
        fits = False
    if not fits:
        cause = f"the previous roster must run day by day up to {end}, the day before start"
        found = f", but its last day is {stated or labels[-1]}" if labels and stated != end else ""
        raise InputError(cause + found, blank.file, line)


def _assembler(ward: Ward, num_days: int, ids: list[str], file: InputFile) -> Assembler:
    check_size(lambda cause: InputError(cause, file.path), days=num_days, employees=len(ids))
    if num_days >= ward.period.start.toordinal():
        raise InputError("the previous roster starts before the year 1", file.path)
    start, staff = ward.period.start - dt.timedelta(num_days), tuple(map(Employee, ids))
    shifts = tuple(ward.shifts.values())
    instance = Instance(start, num_days, shifts, staff, (), "the ward", _origin=READER)
    return Assembler(instance, file.path)
