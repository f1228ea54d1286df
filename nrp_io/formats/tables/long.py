"""A roster as a long table: a row for each assignment."""

import itertools
from collections.abc import Sequence

from nrp_io.errors import InputError
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.tables import days
from nrp_io.formats.tables.cells import (
    DAY,
    EMPLOYEE,
    ROLES,
    SHIFT,
    Vocabulary,
    is_total,
    names_week,
    plain,
    role_of,
)
from nrp_io.formats.tables.placing import FLAGS, Entry, best_day, days_of
from nrp_io.roster import Roster

_FLAG_NAMES = ("assigned", "isassigned", "value", "val", "x", "works", "working", "selected")


def is_header(cells: Sequence[str]) -> bool:
    """Tell whether a row names columns of employees, days and shifts."""
    return len(cells) >= len(ROLES) and set(ROLES) <= set(map(role_of, cells[:40]))


def from_table(rows: Sequence[Row], words: Vocabulary) -> Roster:
    """Build the roster from a header and its rows."""
    assembler = words.assembler
    (top, header), *rest = rows
    body = []
    for line, cells in rest:
        if any(cells[len(header) :]):
            assembler.fault("a cell lies beyond the last column of the header", line)
        elif is_total(cells, words):
            continue
        elif sum(map(bool, cells)) > 1 or any(map(words.is_employee, cells)):  # else a remark
            body.append((line, [*cells, *[""] * (len(header) - len(cells))]))
            if any(map(role_of, header[len(cells) :])):
                assembler.warn("a row that stops early was read as a day off", line)
    if not body:
        raise InputError("not a roster: no assignment follows the header", assembler.file, top)
    columns = [[cells[index] for _, cells in body] for index in range(len(header))]
    named = list(zip(header, columns, strict=True))
    employees, shifts = (_column(role, named, words, top) for role in (EMPLOYEE, SHIFT))
    # Columns may share a name, or have none.
    titles = [
        name if header.index(name) == at or role_of(name) else f"{name} (column {at + 1})"
        for at, name in enumerate(header)
    ]
    dated = [(name, column) for name, column in named if role_of(name) == DAY]
    if any(name == other and a != b for name, a in dated for other, b in dated):
        raise InputError("two columns of days have one name; remove one", assembler.file, top)
    beside = [tuple(zip(titles, cells, strict=False)) for _, cells in body]
    labels = [best_day(each for each in row if role_of(each[0]) == DAY) for row in beside]
    skills = [(name, column) for name, column in named if words.names_skill(name)]
    if skills:
        (name, column), *others = skills
        if rival := next((other for other, texts in others if texts != column), None):
            cause = f"the skills may be in column {name!r} or {rival!r}; remove one"
            raise InputError(cause, assembler.file, top)
        shifts = list(map(words.in_skill, shifts, column))
    entries = list(map(Entry, (line for line, _ in body), employees, labels, shifts, beside))
    for name, column in named:
        flags = [FLAGS.get(text.lower()) for text in column]
        if plain(name) in _FLAG_NAMES:
            if None in flags:
                assembler.fault(f"column {name!r} must hold 0 or 1", body[flags.index(None)][0])
            entries = [e for e, flag in zip(entries, flags, strict=False) if flag]
            break
    return from_entries(entries, words)


def is_by_week(header: Sequence[str], words: Vocabulary) -> bool:
    """Tell whether a table has a column of weeks, and one for each weekday or each employee."""
    roles = set(map(role_of, header))
    if not any(names_week(name) and not words.is_employee(name) for name in header):
        return False
    if EMPLOYEE in roles:
        return sum(map(days.is_day, header)) == 7 < words.num_days
    return DAY in roles and any(map(words.is_employee, header))


def by_week(rows: Sequence[Row], words: Vocabulary) -> list[Row]:
    """Return a table that `is_by_week` as a long table."""
    (top, header), *body = rows
    if EMPLOYEE in map(role_of, header):
        role, spread = DAY, [at for at, name in enumerate(header) if days.is_day(name)]
        wanted = len(words.assembler.instance.employees) * -(-words.num_days // 7)
    else:
        role, wanted = EMPLOYEE, words.num_days
        spread = [at for at, c in enumerate(header) if c and not (role_of(c) or names_week(c))]
    body = [row for row in body if sum(map(bool, row[1])) > 1 and not is_total(row[1], words)]
    if len(body) < wanted:
        words.assembler.fault(f"the table by weeks has {len(body)} rows, not {wanted}", top)
    kept = [at for at in range(len(header)) if at not in spread]
    found: list[Row] = [(top, [role, SHIFT, *(header[at] for at in kept)])]
    for line, row in body:
        cells = [*row, *[""] * (len(header) - len(row))]
        rest = [*(cells[at] for at in kept), *cells[len(header) :]]
        found += ((line, [header[at], cells[at], *rest]) for at in spread)
    return found


def _column(
    role: str, named: Sequence[tuple[str, list[str]]], words: Vocabulary, line: int
) -> list[str]:
    """Return the column that fits a role best, as an ID beside a name does."""
    shares = [(words.share(role, c), name, c) for name, c in named if role_of(name) == role]
    most = max(share for share, _, _ in shares)
    best = [(name, column) for share, name, column in shares if share == most]
    if role == EMPLOYEE:
        best = [each for each in best if plain(each[0]) != "id"] or best
    (name, column), *others = best
    for other, texts in others if most else ():
        if texts != column:
            cause = f"the {role}s may be in column {name!r} or {other!r}; remove one"
            raise InputError(cause, words.assembler.file, line)
    return column


def unlabelled(
    rows: Sequence[Row], words: Vocabulary, *, employee_first: bool = False
) -> list[Entry] | None:
    """Return the entries of rows of three cells, if the content tells which column is which."""
    if not rows or any(len(cells) != len(ROLES) for _, cells in rows):
        return None
    columns = list(zip(*(cells for _, cells in rows), strict=True))
    shares = {
        order: [words.share(role, columns[at]) for role, at in zip(ROLES, order, strict=True)]
        for order in itertools.permutations(range(len(ROLES)))
        if order[0] == 0 or not employee_first
    }
    most = max(map(sum, shares.values()))
    best = [order for order in shares if sum(shares[order]) == most]
    if not employee_first and min(shares[best[0]]) < 0.5:
        return None
    if len(best) > 1 and min(shares[best[0]]) == 1:
        either = " or as ".join(
            ", ".join(ROLES[order.index(at)] for at in range(len(ROLES))) for order in best
        )
        cause = f"this can be read as {either}; save it as CSV with a header that names the columns"
        raise InputError(cause, words.assembler.file, rows[0][0])
    employee, day, shift = best[0]
    return [Entry(line, cells[employee], cells[day], cells[shift]) for line, cells in rows]


def from_entries(entries: Sequence[Entry], words: Vocabulary) -> Roster:
    """Build the roster. A day that has no entry is a day off."""
    assembler, instance = words.assembler, words.assembler.instance
    if len(words.headings) > 1:
        entries = [e._replace(beside=(("Week", words.week_at(e.line)), *e.beside)) for e in entries]
    working: dict[tuple[str | None, int | None], bool] = {}
    for (line, id, label, cell, _), day in zip(entries, days_of(entries, assembler), strict=True):
        employee, shifts = assembler.employee(id, line), words.split(cell)
        works = working.setdefault((employee, day), bool(shifts))
        if works != bool(shifts) and employee is not None and day is not None:
            assembler.fault(f"employee {id!r} both works and is off on day {label}", line)
        for shift in shifts:
            assembler.assign(employee, day, assembler.shift(shift, line), line)
    last = max((day for _, day in working if day is not None), default=0)
    if instance.num_days - last > 7:
        assembler.warn(f"the file ends with day {last}; it may be cut off, or for another instance")
    listed = {employee for employee, _ in working}
    if absent := [repr(e.id) for e in instance.employees if e.id not in listed]:
        assembler.warn(f"the file gives no shift to {', '.join(absent)}")
    return assembler.roster()
