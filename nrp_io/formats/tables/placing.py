"""The day of each entry of a long table or of JSON, given its week and all else beside it."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from nrp_io.formats.common.assemble import Assembler, iso_date
from nrp_io.formats.tables import days
from nrp_io.formats.tables.cells import DAY, names_week, names_weekday, plain, role_of
from nrp_io.instance import Instance

Beside = tuple[tuple[str, str], ...]
Columns = dict[str, list[str]]

PLACE = "place in the file"
"""The name under which an entry carries the number of the JSON list or object that holds it."""
FLAGS = dict.fromkeys(("1", "1.0", "true", "yes"), True) | dict.fromkeys(
    ("0", "0.0", "-0.0", "false", "no"), False
)
_PLACES = re.compile(
    "(?:month|year|fortnight|period|block|cycle|phase|rotation|(?:day|week)?offset|length|repeats?"
    "|(?:is)?(?:active|cancell?ed|deleted))(?:id|no|nr|num|number|index|idx|name)?"
    "|(?:n|num|numberof|duration|durationin)days"
)
_SPAN = re.compile("(?:start|from|first|end|to|last)(?:day|date)|until|through")
_HARMLESS = re.compile(
    "name$|comment|note|remark|descr|reason|hour|minute|skill|qualif|role|cost|penalt|weight|pref"
)


class Entry(NamedTuple):
    """What one employee does on one day, as the file spells it.

    `beside` holds the name and text of the row's other columns, and of all that name its day.
    """

    line: int | None
    employee: str
    day: str
    cell: str
    beside: Beside = ()


def week_of(entry: Entry) -> str:
    """Return the week that stands beside an entry, or nothing."""
    return next((text for name, text in reversed(entry.beside) if names_week(name)), "")


def best_day(fields: Iterable[tuple[str, str]]) -> str:
    """Return the text that says most of a row's day: a date, or else the largest number."""

    def rank(field: tuple[str, str]) -> tuple[bool, bool, bool, int]:
        name, text = field
        number = days.number(text)
        return days.is_date(text), number is not None, not names_weekday(name), number or 0

    return max(fields, key=rank)[1]


def days_of(entries: Sequence[Entry], assembler: Assembler) -> list[int | None]:
    """Return each entry's day. A column that is not read, but may change a day, is a fault."""
    instance = assembler.instance
    rows = [dict(entry.beside) for entry in entries]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name, "") for row in rows] for name in names}
    lines = {entry.day: entry.line for entry in reversed(entries)}
    if weekly := _weeks(entries, columns, instance.num_days):
        found = _by_week(entries, *weekly, columns, assembler)
        columns.pop(weekly[0], None)
    else:
        places = {(entry.employee, entry.day) for entry in entries}
        complete = len(places) == len(instance.employees) * instance.num_days
        day_of = days.of_labels(lines, assembler, complete=complete)
        found = [day_of[entry.day] for entry in entries]
    for name, column in columns.items():
        if role_of(name) == DAY:
            if None not in found and not _in_step(name, column, entries, found, assembler):
                rivals = (key for key in columns if role_of(key) == DAY and key != name)
                either = " or ".join(sorted(map(repr, (name, next(rivals, PLACE)))))
                assembler.fault(f"the days may be in {either}; remove one", entries[0].line)
        elif cause := _doubt(name, column, entries, found, instance):
            assembler.fault(cause, entries[0].line)
    return found


def _follows(column: Iterable[str], keys: Sequence[Hashable]) -> bool:
    """Tell whether rows with the same key have the same text in a column."""
    return len(set(zip(column, keys, strict=True))) == len(set(keys))


def _weeks(
    entries: Sequence[Entry], columns: Columns, num_days: int
) -> tuple[str, list[str]] | None:
    """Return the name and texts of the weeks, if the days are told only within their week."""
    labels = {entry.day for entry in entries}
    numbers = {n for label in labels if (n := days.number(label)) is not None}
    if not all(days.is_weekday(label) or days.number(label) is not None for label in labels):
        return None
    if not labels or (numbers and (num_days <= 7 or max(numbers) > 7 or {0, 7} <= numbers)):
        return None
    if not numbers and all(map(days.week_in, labels)):
        return "week", [days.week_in(entry.day) for entry in entries]
    # In JSON the innermost key comes last, and says more than the place in a list around it.
    if named := [name for name, column in columns.items() if names_week(name) and any(column)]:
        name = max(reversed(named), key=lambda name: len(set(columns[name])))
        if num_days > 7 or len(set(columns[name])) > 1:
            return name, columns[name]
    if num_days <= 7:
        return "week", ["0"] * len(entries)
    places = columns.get(PLACE, [])
    if len(set(places)) != -(-num_days // 7) or _follows(places, [e.employee for e in entries]):
        return None
    # A key of unknown meaning that changes with the place may give the parts another order.
    rivals = (c for name, c in columns.items() if name != PLACE and not _is_harmless(name))
    return None if any(len(set(c)) > 1 and _follows(c, places) for c in rivals) else (PLACE, places)


def _by_week(
    entries: Sequence[Entry], name: str, weeks: list[str], columns: Columns, assembler: Assembler
) -> list[int | None]:
    """Return the days under the one way of counting that puts them all in the horizon."""
    instance, labels = assembler.instance, [entry.day for entry in entries]
    told = {key: column for key, column in columns.items() if role_of(key) == DAY}
    labels = next((c for c in told.values() if all(map(days.is_weekday_name, c))), labels)
    pairs = list(zip(weeks, labels, strict=True))
    different = list(dict.fromkeys(pairs))
    lead = instance.start.weekday()
    as_weekday = bool(told) and all(map(names_weekday, told))
    readings = set()
    # In a horizon that starts in midweek, weeks may start on its weekday or on Mondays.
    for first_week, first_day, early in itertools.product((0, 1, None), (0, 1), {0, lead}):
        calendar = {
            instance.date(day).isocalendar().week: (day + early) // 7 * 7 - early
            for day in range(instance.num_days if early == lead else 0)
        }
        reading = []
        for week, label in different:
            number, within = days.week_number(week), days.number(label)
            if date := iso_date(week):
                start = (date - instance.start).days
            elif number is None or (first_week is None and number not in calendar):
                break
            else:
                start = (
                    calendar[number] if first_week is None else 7 * (number - first_week) - early
                )
            weekday = days.weekday(label) if within is None else within - first_day
            if weekday is None or not 0 <= weekday < 7:
                break
            turned = within is None or as_weekday
            reading.append(start + ((weekday - lead - start) % 7 if turned else weekday))
        else:
            if all(0 <= day < instance.num_days for day in reading):
                readings.add(tuple(reading))
    if len(readings) == 1:
        day_of = dict(zip(different, readings.pop(), strict=True))
        return [day_of[pair] for pair in pairs]
    if readings:
        (week, label), *options = next(
            each for each in zip(different, *readings, strict=True) if len(set(each[1:])) > 1
        )
        either = " or ".join(map(str, sorted(set(options))))
        cause = f"day {label!r} of {name!r} {week} may be day {either}, counting from 0"
    else:
        shown = ", ".join(repr(week[:20]) for week in list(dict.fromkeys(weeks))[:10])
        cause = f"{name!r} holds {shown}, which with the days do not fit {instance.num_days} days"
    assembler.fault(f"{cause}; give dates, or number the days through from 0", entries[0].line)
    return [None] * len(entries)


def _in_step(
    name: str,
    column: Sequence[str],
    entries: Sequence[Entry],
    found: Sequence[int | None],
    assembler: Assembler,
) -> bool:
    """Tell whether a column of days agrees with the days that were read."""
    rows = {(t, e.day, d or 0) for t, e, d in zip(column, entries, found, strict=True) if t}
    if all(text == label for text, label, _ in rows):
        return True
    date = assembler.instance.date
    gaps = set()
    for text, label, day in rows:
        number, read = days.number(text), days.number(label)
        if number is None and days.is_weekday_name(text):
            gaps.add((date(day).weekday() - (days.weekday(text) or 0)) % 7)
            # The writer may take any day 0 for a Monday. Without a day 0, it may count from 1.
            if gaps != {0} and read is not None and 0 not in found:
                return False
        elif number is not None and days.is_date(label):
            gaps.add((day - number) % 7)
        elif number is not None:
            gaps.add((day - number) % 7)
            if read is not None and not names_weekday(name) and (read - number) % 7:
                return False
    of_month = all(
        days.is_date(label) and days.number(text) == (iso_date(label) or date(day)).day
        for text, label, day in rows
    )
    once = len({(text, day) for text, _, day in rows}) == len({day for *_, day in rows})
    return once and (len(gaps) <= 1 or of_month)


def _is_harmless(name: str) -> bool:
    return bool(_HARMLESS.search(plain(name)) or role_of(name)) and not _places(name)


def _doubt(
    name: str,
    column: Sequence[str],
    entries: Sequence[Entry],
    found: Sequence[int | None],
    instance: Instance,
) -> str | None:
    """Return why a column that was not read cannot be passed over, if it cannot."""
    values = set(column)
    if len(values) < 2 or _is_harmless(name):
        return None
    when = [e.day if day is None else day for e, day in zip(entries, found, strict=True)]
    cells, employees = [e.cell for e in entries], [e.employee for e in entries]
    slots = list(zip(employees, when, strict=True))
    by_shift, by_employee = _follows(column, cells), _follows(column, employees)
    dated = all(map(days.is_date, {entry.day for entry in entries}))
    last = max((day for day in found if day is not None), default=0)
    # Days that stop long before the horizon does may start again with each value of the column.
    stop_early = not dated and (instance.num_days - last >= 7 or last < 7 < instance.num_days)
    if _SPAN.fullmatch(plain(name)):
        safe = by_employee or _follows(column, list(zip(when, cells, strict=True)))
    elif names_week(name):
        # Weeks start with the horizon, on Mondays or on Sundays.
        lead = instance.start.weekday()
        safe = None in found or any(
            _follows(column, [((day or 0) + early) // 7 for day in found])
            for early in (0, lead, lead + 1)
        )
        safe = safe and _follows(column, when)
    elif _places(name):
        by_day = _follows(column, when) and (dated or _rises(column, found))
        safe = not stop_early and (by_day or by_employee or by_shift)
    elif all(text.lower() in FLAGS for text in values) and not _follows(column, slots):
        # In a few rows, any column follows the shift by chance.
        safe = by_shift and len(entries) > 2 * len(set(cells))
    else:
        doubled = sum(count for count in Counter(slots).values() if count > 1)
        parted = len(set(zip(slots, column, strict=True))) == len(slots)
        explained = by_shift or by_employee or _follows(column, when) or len(values) == len(column)
        safe = explained or not (stop_early or (parted and 2 * doubled > len(slots)))
    if safe:
        return None
    return (
        f"{name!r} varies, and may say which rows count or on what day; remove it, call it "
        "'assigned' or 'week' if it is that, or give one roster with dates"
    )


def _places(name: str) -> bool:
    return names_week(name) or bool(_PLACES.fullmatch(plain(name)))


def _rises(column: Sequence[str], found: Sequence[int | None]) -> bool:
    """Tell whether a column's numbers rise with the days, as months do but for the new year."""
    dated = sorted({(day or 0, text) for day, text in zip(found, column, strict=True)})
    numbers = [n for _, text in dated if (n := days.number(text)) is not None]
    return all(a <= b or (a, b) == (12, 1) for a, b in itertools.pairwise(numbers))
