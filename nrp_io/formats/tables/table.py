"""A roster as a table of text: a row for each employee and a column for each day."""

import itertools
from collections.abc import Sequence

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.common.assemble import Assembler, iso_date
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.limits import MAX_DAYS
from nrp_io.formats.tables import days as day_labels
from nrp_io.formats.tables.cells import (
    DAY,
    EMPLOYEE,
    Vocabulary,
    cell_splitter,
    is_total,
    role_of,
)
from nrp_io.roster import Roster

_CORNER = "employee"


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


def is_header(cells: Sequence[str], words: Vocabulary | None = None) -> bool:
    """Tell whether a row heads a roster, by its first word or by the days that follow it.

    With `words`, shifts called 1, 2, 3 or M, T, W are not taken for days.
    """
    filled = list(itertools.islice(filter(None, cells), 8))
    if len(cells) > 1 and filled and filled[0].casefold() == _CORNER:
        return True
    numbers = list(map(day_labels.number, filled))
    if [0, 1, 2] in (numbers[:3], numbers[1:4]) and not (
        words and words.is_employee(cells[0]) and len(cells) > words.num_days
    ):
        return True
    if words and filled and (words.is_employee(cells[0]) or all(map(words.is_cell, cells))):
        return False
    # Three days, as a title may well give two dates.
    for start in range(len(filled) - 2):
        three, first = filled[start : start + 3], numbers[start]
        if first is not None and numbers[start : start + 3] == [first, first + 1, first + 2]:
            return not words or _rises(cells) or any(role_of(c) == EMPLOYEE for c in filled)
        if all(day_labels.is_day(label) and not label[:1].isdigit() for label in three):
            return len(set(three)) > 1 and not (words and all(map(words.is_cell, filled[1:])))
        if all(map(day_labels.is_date, three)):
            return len(set(three)) == 3
    labels = [cell for cell in cells if day_labels.is_day(cell)] if filled else []
    named = any(role_of(cell) == EMPLOYEE for cell in cells)
    few = labels and labels == filled[1:] and not labels[0].isdigit()  # the end of a last week
    return bool(words and named and (few or len(labels) >= words.num_days))


def _rises(cells: Sequence[str]) -> bool:
    """Tell days from counts of staff: they go up by one, but for the end of a month."""
    numbers = [n for n in map(day_labels.number, cells) if n is not None]
    steps = itertools.pairwise(numbers)
    return all(b == a + 1 or (a >= 28 and b == 1) for a, b in steps)


def tidy(rows: Sequence[Row]) -> list[Row]:
    """Return a header and its rows without the columns that are empty."""
    used = {column for _, cells in rows for column, cell in enumerate(cells) if cell}
    return [(line, [c for at, c in enumerate(cells) if at in used]) for line, cells in rows]


def lists_employees(cells: Sequence[str], words: Vocabulary) -> bool:
    """Tell whether a row heads a table that has a column for each employee."""
    count = len(words.assembler.instance.employees)
    filled = [cell for cell in cells if cell]
    if not count <= len(filled) <= count + 3 or count < 2:
        return False
    ids = {cell for cell in filled if words.is_employee(cell)}
    return len(ids) == count and not all(map(words.is_cell, filled[1:]))


def upright(rows: Sequence[Row], words: Vocabulary) -> Sequence[Row]:
    """Turn a table that has a row for each day, and return any other as it is."""
    (top, header), *body = rows
    body = [row for row in body if row[1] and day_labels.is_day(row[1][0])]
    if not lists_employees(header, words) or role_of(header[0]) == EMPLOYEE or not body:
        return rows
    if all(words.is_employee(cells[0]) for _, cells in body) and is_header(header):
        if role_of(header[0]) != DAY or len(body) != len(header) - 1:
            return rows
        cause = "the rows may be employees or days; if they are employees, head them 'employee'"
        raise InputError(cause, words.assembler.file, top)
    for line, cells in body:
        if any(cells[len(header) :]):
            words.assembler.fault("a cell lies beyond the last column of the header", line)
        elif len(cells) < len(header):
            words.assembler.warn("a row that stops early was filled with days off", line)
    columns = itertools.zip_longest(header, *(cells for _, cells in body), fillvalue="")
    (_, *labels), *lines = columns
    kept = [line for line in lines if line[0] and role_of(line[0]) != DAY]
    return [(top, [_CORNER, *labels]), *((top, cells) for cells in kept)]


def day_columns(rows: Sequence[Row], words: Vocabulary) -> list[Row]:
    """Return the employees' IDs and the days, without totals, remarks and other columns."""
    (top, header), *body = rows
    assembler = words.assembler
    if len(header) > 2 * MAX_DAYS:
        raise InputError(f"too many columns: the limit is {MAX_DAYS:,} days", assembler.file, top)
    named = [at for at, label in enumerate(header) if role_of(label) == EMPLOYEE]
    if named and any(map(day_labels.is_day, header[: named[0]])):
        at = named[0]
        moved: list[Row] = [(n, [*c[at : at + 1], *c[:at], *c[at + 1 :]]) for n, c in rows]
        return day_columns(moved, words)
    dated = [at for at, label in enumerate(header) if day_labels.is_day(label)]
    if dated[:1] == [0] and len(dated) == words.num_days:
        if all(len(c) > len(header) for _, c in body if c and words.is_employee(c[0])) and any(
            c and words.is_employee(c[0]) for _, c in body
        ):
            return day_columns([(top, ["", *header]), *body], words)  # R writes no corner
        if day_labels.number(header[0]) == 0 or iso_date(header[0]) == assembler.instance.start:
            raise InputError("the first column must hold the employees' IDs", assembler.file, top)
    dated = [at for at in dated if at]
    ids = _id_column(rows, range(dated[0] if dated else 1), words)
    # A label that is no day is a slip if days are missing, and else heads a column of totals.
    whole = len(dated) >= words.num_days or len(dated) == 7
    last = max((at for at, label in enumerate(header) if label), default=0)
    kept = [ids, *(dated if whole else range(ids + 1, last + 1))]
    found: list[Row] = []
    for line, cells in rows:
        picked = [cells[at] for at in kept if at < len(cells)]
        if picked and (not found or not _is_remark(picked, words)):
            found.append((line, [*picked, *filter(None, cells[last + 1 :])]))
    return found


def _id_column(rows: Sequence[Row], before: range, words: Vocabulary) -> int:
    """Return which of the columns before the days holds the IDs, beside a name or a row number."""
    (top, header), *body = rows
    columns = [[cells[at] if at < len(cells) else "" for _, cells in body] for at in before]
    ranks = [
        (sum(map(words.is_employee, set(column))), role_of(label) == EMPLOYEE)
        for label, column in zip(header, columns, strict=False)
    ]
    best, *others = (at for at, rank in enumerate(ranks) if rank == max(ranks))
    for other in others:
        if ranks[best][0] and columns[other] != columns[best]:
            cause = f"the employees may be in column {best + 1} or {other + 1}; remove one"
            raise InputError(cause, words.assembler.file, top)
    return best


def _is_remark(cells: Sequence[str], words: Vocabulary) -> bool:
    """Tell a row of totals or a note from the row of an employee, known or not."""
    id, *rest = cells
    filled = [cell for cell in rest if cell]
    if words.is_employee(id):
        return False
    if is_total(cells, words):
        return True
    if not filled:
        return not rest or " " in id or ":" in id
    return not any(map(words.is_worked, filled)) and all(
        cell.replace(".", "").replace("/", "").isdigit() for cell in filled
    )


def from_table(rows: Sequence[Row], assembler: Assembler) -> Roster:
    """Build the roster from what `day_columns` returns."""
    (line, (_, *labels)), *body = rows
    days = day_labels.of_header(labels, assembler, line)
    found: set[int | None] = {None}
    for label, day in zip(labels, days, strict=True):
        if day is not None and day in found:
            assembler.fault(f"day {label} has two columns", line)
        found.add(day)
    if absent := [str(day) for day in range(assembler.instance.num_days) if day not in found]:
        assembler.fault(f"no column for day {', '.join(absent)}, counting from 0", line)
    return from_lines(body, days, assembler)


def from_lines(body: Sequence[Row], days: Sequence[int | None], assembler: Assembler) -> Roster:
    """Build the roster from rows that hold an employee's ID and then a cell for each of `days`."""
    instance = assembler.instance
    split = cell_splitter(instance)
    assembler.num_columns = len(days)
    seen: dict[str, int] = {}
    short = []
    for line, (id, *cells) in body:
        employee = assembler.employee(id, line)
        if employee in seen:
            assembler.fault(f"employee {id!r} already has a row, on line {seen[employee]}", line)
            employee = None
        elif employee is not None:
            seen[employee] = line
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
