"""Find the roster in rows of cells: a grid, or tables with headers, long or wide."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.tables import days, grid, long, table
from nrp_io.formats.tables.cells import EMPLOYEE, Vocabulary, names_week, role_of
from nrp_io.formats.tables.placing import Entry
from nrp_io.roster import Roster

# Beside a roster, a long table with such a column lists requests or violations.
_REPORT_COLUMN = re.compile("weight|penalt|cost|violat|constraint|rule|request", re.IGNORECASE)


class Candidate(NamedTuple):
    """A part of a file that may be the roster. `content` is equal for parts that say the same."""

    place: str
    content: object
    has_shifts: bool
    read: Callable[[], Roster]


def from_rows(rows: Sequence[Row], words: Vocabulary) -> Roster:
    """Read a roster from trimmed cells, with a header or without."""
    assembler = words.assembler
    if not grid.fits(rows, assembler.instance):
        if sections := sections_of(rows, words):
            return from_sections(sections, words)
        if entries := _unlabelled(rows, words):
            return long.from_entries(entries, words)
    return grid.from_rows(rows, assembler)


def is_header(cells: Sequence[str], words: Vocabulary) -> bool:
    """Tell whether a row heads a table of any shape."""
    return (
        long.is_header(cells)
        or table.is_header(cells, words)
        or table.lists_employees(cells, words)
    )


def is_long_table(rows: Sequence[Row], words: Vocabulary) -> bool:
    """Tell whether the rows hold one assignment each."""
    return any(
        long.is_header(cells)
        and all(role_of(name) or names_week(name) or words.names_skill(name) for name in cells)
        for _, cells in rows
    ) or bool(_unlabelled(rows, words))


def _unlabelled(rows: Sequence[Row], words: Vocabulary) -> list[Entry] | None:
    """Return the entries of a long table whose header is missing, or in words unknown to us."""
    filled = table.tidy([row for row in rows if any(row[1])])
    if filled and not any(
        words.is_employee(cell) or words.is_worked(cell) or days.is_day(cell)
        for cell in filled[0][1]
    ):
        filled = filled[1:]
    named = words.num_days == 2 and all(all(map(words.is_cell, c[1:])) for _, c in filled)
    return None if named else long.unlabelled(filled, words)


def sections_of(rows: Sequence[Row], words: Vocabulary) -> list[list[Row]]:
    """Return each header with the rows under it. What stands before the first is a title."""
    sections: list[list[Row]] = []
    in_long = False
    for row in rows:
        cells = row[1]
        if not any(cells):
            continue
        if not sections:
            starts = is_header(cells, words)
        elif cells == sections[-1][0][1] and not words.is_employee(cells[0]):
            starts = True
        elif (in_long and any(map(words.is_employee, cells))) or words.is_employee(cells[0]):
            starts = False
        else:
            starts = is_header(cells, words) or (any(cells[1:]) and role_of(cells[0]) == EMPLOYEE)
        if not starts:
            if sections:
                sections[-1].append(row)
        elif (
            sections
            and len(sections[-1]) == 1
            and day_count(cells) == day_count(sections[-1][0][1]) > 0
        ):
            # Of two rows of days, numbers or dates say more than weekdays.
            if any(cell.isalpha() and days.is_weekday(cell) for cell in sections[-1][0][1]):
                sections[-1] = [row]
        else:
            sections.append([row])
            in_long = long.is_header(cells)
    return [table.tidy(section) for section in sections]


def day_count(cells: Sequence[str]) -> int:
    """Return how many cells name a day."""
    return sum(map(days.is_day, cells))


def from_sections(sections: Sequence[list[Row]], words: Vocabulary) -> Roster:
    """Read the one table that is a roster, after joining those that continue each other."""
    longs: dict[tuple[str, ...], list[Row]] = {}
    wide: list[list[Row]] = []
    weekly: dict[tuple[str, ...], list[Row]] = {}
    if len({week for _, week in words.headings}) == len(words.headings):
        sections = sorted(sections, key=lambda rows: int(words.week_at(rows[0][0]) or 0))
    for rows in sections:
        header = rows[0][1]
        if long.is_header(header) and day_count(header) < 3:
            longs.setdefault(tuple(header), rows[:1]).extend(rows[1:])
        elif long.is_by_week(header, words):
            weekly.setdefault(tuple(header), rows[:1]).extend(rows[1:])
        elif day_count(header) or table.lists_employees(header, words) or len(sections) == 1:
            _add_page(wide, table.day_columns(table.upright(rows, words), words), words)
    candidates = [
        *(_long_candidate(rows, words, beside_wide=bool(wide)) for rows in longs.values()),
        *(_weekly_candidate(rows, words) for rows in weekly.values()),
        *(_wide_candidate(rows, words) for rows in wide),
    ]
    if not candidates:
        cause = "not a roster: no table has a header of days, such as 'employee,0,1,...'"
        raise InputError(cause, words.assembler.file, sections[0][0][0])
    return read_the_one(candidates, words)


def _long_candidate(rows: list[Row], words: Vocabulary, *, beside_wide: bool) -> Candidate:
    is_report = beside_wide and any(map(_REPORT_COLUMN.search, rows[0][1]))
    has_shifts = not is_report and _has_shifts(rows, words, first_column=0)
    return _candidate(rows, has_shifts, functools.partial(long.from_table, rows, words))


def _weekly_candidate(rows: list[Row], words: Vocabulary) -> Candidate:
    has_shifts = any(words.is_worked(cell) for _, cells in rows[1:] for cell in cells[2:])
    return _candidate(rows, has_shifts, lambda: long.from_table(long.by_week(rows, words), words))


def _wide_candidate(rows: list[Row], words: Vocabulary) -> Candidate:
    has_shifts = _has_shifts(rows, words, first_column=1)
    return _candidate(rows, has_shifts, functools.partial(table.from_table, rows, words.assembler))


def _candidate(rows: list[Row], has_shifts: bool, read: Callable[[], Roster]) -> Candidate:
    content = [list(cells) for _, cells in rows]
    return Candidate(f"the table on line {rows[0][0]}", content, has_shifts, read)


def _has_shifts(rows: Sequence[Row], words: Vocabulary, first_column: int) -> bool:
    body = [cells for _, cells in rows[1:]]
    worked = any(words.is_worked(cell) for cells in body for cell in cells[first_column:])
    return worked and any(words.is_employee(cell) for cells in body for cell in cells)


def _add_page(tables: list[list[Row]], page: list[Row], words: Vocabulary) -> None:
    """Add a table, or join it to the last if it goes on with more employees or more days."""
    if not tables:
        tables.append(page)
        return
    last = tables[-1]
    ids, earlier = ([cells[0] for _, cells in rows[1:]] for rows in (page, last))
    counts = not any(map(words.is_employee, ids)) and all(
        cell.isdigit() for _, cells in page[1:] for cell in cells[1:]
    )
    if counts:
        tables.insert(0, page)
    elif page[0][1][1:] == last[0][1][1:] and not set(ids) & set(earlier):
        last += page[1:]
    elif (
        ids == earlier
        and len(last[0][1]) + len(page[0][1]) - 2 <= words.num_days
        and all(len(cells) == len(last[0][1]) for _, cells in last)
    ):
        tables[-1] = [(n, [*a, *b[1:]]) for (n, a), (_, b) in zip(last, page, strict=True)]
    else:
        tables.append(page)


def read_the_one(candidates: Sequence[Candidate], words: Vocabulary) -> Roster:
    """Read the one part that holds shifts, or refuse to choose between several."""
    first, *others = [each for each in candidates if each.has_shifts] or candidates
    if differing := [each.place for each in others if each.content != first.content]:
        places = " or ".join([first.place, *differing[:4]])
        cause = f"the roster may be {places}; keep just one in the file"
        raise InputError(cause, words.assembler.file)
    return first.read()
