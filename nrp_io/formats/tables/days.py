"""The ways in which tables name a day: numbers, dates and weekdays."""

import datetime as dt
import functools
import re
from collections.abc import Sequence

from nrp_io.formats import INSTANCE_FORMATS
from nrp_io.formats.common.assemble import Assembler, iso_date
from nrp_io.formats.parsing.cells import SERIAL_ZERO
from nrp_io.formats.parsing.xml import WEEKDAYS
from nrp_io.instance import Instance

_NAMES = [name.lower() for name in WEEKDAYS]
_SHORT = {name[:length] for name in _NAMES for length in (2, 3, 4, 5, 9)}
_WEEKDAY = re.compile(rf"(?<![a-z])({'|'.join(sorted(_SHORT))}|^[mtwfs]$)(?![a-z])", re.IGNORECASE)
_WEEK = re.compile(r"(?:week|wk|stage|(?:[0-9]{4}-)?w)?[ _#-]?([0-9]{1,3})(?:\.0+)?", re.IGNORECASE)
_NUMBER = re.compile(
    r"(?:(?:d|day|t|j|jour|tag|dag|d[ií]a|giorno)[ _#.-]{0,2})?(-?[0-9]{1,9})(?:[.,]0+)?",
    re.IGNORECASE,
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_LIKE = re.compile(
    rf"[0-9]{{1,4}}[/.-]\w{{1,3}}[/.-][0-9]{{1,4}}|[0-9]{{1,2}}[/-][0-9]{{1,2}}$"
    r"|[0-9]{2}\.(?:0[1-9]|1[0-2])\.?$"
    rf"|[0-9]{{1,2}}[ /.-]?{_MONTH}|{_MONTH}[ /.-]?[0-9]",
    re.IGNORECASE,
)
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)$")
_SPELLINGS = [
    separator.join(parts)
    for year in (("%Y",), ("%y",), ())
    for separator in ("/", ".", "-", " ", "")
    for month in ("%m", "%b", "%B")
    for parts in (("%d", month, *year), (month, "%d", *year), (*year, month, "%d"))
]


@functools.lru_cache(maxsize=4096)
def _parts(label: str) -> tuple[str, str]:
    """Return the weekday in a label, in lower case, and the rest."""
    label = _MIDNIGHT.sub("", " ".join(label[:80].replace("<br>", " ").split()))
    found = _WEEKDAY.search(label)
    if found is None:
        return "", label
    return found[1].lower(), (label[: found.start()] + label[found.end() :]).strip(" _-.,:/()[]")


def number(label: str) -> int | None:
    """Return the number in ``3``, ``D03``, ``Day 3`` or ``Thu 3``."""
    found = _NUMBER.fullmatch(_parts(label)[1])
    return int(found[1]) if found else None


def is_date(label: str) -> bool:
    """Tell whether a label looks like a date, in any spelling."""
    return bool(_DATE_LIKE.match(_parts(label)[1]))


def is_weekday(label: str) -> bool:
    """Tell whether a label is a weekday, alone or with the number of its week."""
    weekday, rest = _parts(label)
    return bool(weekday) and (not rest or bool(_WEEK.fullmatch(rest)))


def is_weekday_name(label: str) -> bool:
    """Tell whether a label is one weekday and nothing else."""
    return weekday(label) is not None and not _parts(label)[1]


def weekday(label: str) -> int | None:
    """Return the weekday in a label, from 0 for Monday, unless it is missing or unclear."""
    found = [at for at, name in enumerate(_NAMES) if name.startswith(_parts(label)[0])]
    return found[0] if len(found) == 1 else None


def week_in(label: str) -> str:
    """Return the week in ``W2 Mon``, or nothing."""
    return _parts(label)[1] if is_weekday(label) else ""


def week_number(label: str) -> int | None:
    """Return the number in ``2``, ``W2``, ``Week 2`` or ``2027-W02``."""
    found = _WEEK.fullmatch(label)
    return int(found[1]) if found else None


def is_day(label: str) -> bool:
    """Tell whether a label may name a day."""
    return number(label) is not None or is_date(label) or is_weekday(label)


def of_header(labels: Sequence[str], assembler: Assembler, line: int | None) -> list[int | None]:
    """Return the day of each column. Labels that spell the horizon in order need no more."""
    if _spell_horizon(labels, assembler.instance):
        return list(range(len(labels)))
    days = of_labels(dict.fromkeys(labels, line), assembler, complete=True)
    return [days[label] for label in labels]


def of_labels(
    lines: dict[str, int | None], assembler: Assembler, *, complete: bool
) -> dict[str, int | None]:
    """Return the day of each label, which is given with its first line.

    Numbers count from 0, unless they run from 1 to the number of days and are `complete`: every
    employee has an entry for each.
    """
    instance = assembler.instance
    numbers = {label: n for label in lines if (n := number(label)) is not None}
    dates = {label: date for label in lines if (date := iso_date(_parts(label)[1]))}
    zero = (instance.start - SERIAL_ZERO).days
    if numbers and all(
        instance.num_days < zero <= n < zero + instance.num_days for n in numbers.values()
    ):
        dates |= {label: instance.date(n - zero) for label, n in numbers.items()}
        numbers = {}
    local = [label for label in lines if label not in dates and is_date(label)]
    if local:
        dates |= _local_dates(local, assembler, lines[local[0]])
    used = set(numbers.values())
    first = int(complete and used == set(range(1, instance.num_days + 1)))
    if used and min(used) > 0 and not complete:
        line = lines[next(iter(numbers))]
        if max(used) == instance.num_days:
            assembler.fault("the days seem to count from 1; number them from 0 or give dates", line)
        assembler.warn("day numbers were counted from 0, though nobody works on day 0", line)
    # Where the instance's files have no dates, people choose their own Monday.
    undated = any(each.name == instance.format and not each.has_dates for each in INSTANCE_FORMATS)
    start = assembler.other_start(list(dates.values())) if undated else None
    days: dict[str, int | None] = {}
    for label, line in lines.items():
        day = None
        if label in dates:
            day = assembler.day((dates[label] - start).days if start else dates[label], line)
        elif label in numbers:
            day = assembler.day(numbers[label] - first, line)
        else:
            assembler.fault(
                f"unknown day {label[:80]!r}: give a number from 0, or YYYY-MM-DD", line
            )
        if day is not None and not _weekday_fits(label, instance.date(day)):
            weekday = WEEKDAYS[instance.date(day).weekday()]
            assembler.fault(f"day {label!r} is a {weekday} in {instance.name}", line)
        days[label] = day
    return days


def _weekday_fits(label: str, date: dt.date) -> bool:
    return _NAMES[date.weekday()].startswith(_parts(label)[0])


def _spell_horizon(labels: Sequence[str], instance: Instance) -> bool:
    if len(labels) != instance.num_days:
        return False
    horizon = [instance.date(day) for day in range(instance.num_days)]
    if not all(map(_weekday_fits, labels, horizon)):
        return False
    if all(map(is_weekday, labels)):
        weeks = [int(w[1]) if (w := _WEEK.fullmatch(_parts(each)[1])) else 0 for each in labels]
        if not any(weeks) or (
            weeks[0] < 2 and weeks == [weeks[0] + d // 7 for d in range(len(weeks))]
        ):
            return True
    numbers = list(map(number, labels))
    plain = [_parts(label)[1] for label in labels]
    return (
        numbers == [(date - SERIAL_ZERO).days for date in horizon]
        or (numbers == [date.day for date in horizon] and all(map(str.isdigit, plain)))
        or any(
            all(_date(text, spelling, d.year) == d for text, d in zip(plain, horizon, strict=True))
            for spelling in _SPELLINGS
            if numbers[0] is None or ("%Y" in spelling and numbers[0] > 9999)
        )
    )


def _local_dates(labels: list[str], assembler: Assembler, line: int | None) -> dict[str, dt.date]:
    """Read dates in the one spelling that puts them all in the horizon."""
    instance = assembler.instance
    first, last = instance.start, instance.date(instance.num_days - 1)
    readings = set()
    for spelling in _SPELLINGS:
        dates = []
        for label in labels:
            tried = (_date(_parts(label)[1], spelling, year) for year in {first.year, last.year})
            inside = {date for date in tried if date and first <= date <= last}
            if len(inside) != 1:
                break
            dates.append(inside.pop())
        else:
            readings.add(tuple(dates))
    if len(readings) > 1:
        label, options = next(
            (label, options)
            for label, *options in zip(labels, *readings, strict=True)
            if len(set(options)) > 1
        )
        either = " or ".join(sorted(set(map(str, options))))
        assembler.fault(f"day {label!r} may be {either}; write dates as YYYY-MM-DD", line)
    return dict(zip(labels, min(readings), strict=True)) if readings else {}


def _date(text: str, spelling: str, year: int) -> dt.date | None:
    # Each new spelling costs strptime a compilation, so those that cannot match are left untried.
    if spelling[2] not in text + "%" or ("%m" in spelling) == any(map(str.isalpha, text)):
        return None
    if "%y" not in spelling.lower():
        text, spelling = f"{text}|{year:04}", f"{spelling}|%Y"
    try:
        return dt.datetime.strptime(text.replace(",", "").replace(".|", "|"), spelling).date()
    except ValueError:
        return None
