"""The arguments of `repair`: employees, days and the weight, as people give them."""

import contextlib
import datetime as dt
import difflib
import re
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from numbers import Integral

from nrp_io.errors import InputError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number


def absences(instance: Instance, given: Mapping[str, object] | None) -> dict[str, set[int]]:
    """Return the days of absence of every employee, by ID."""
    if not isinstance(given, Mapping | None):
        raise InputError('pass absent as a dict, such as {"Ben": range(10, 14)}')
    away: dict[str, set[int]] = {employee.id: set() for employee in instance.employees}
    for who, days in (given or {}).items():
        away[_employee(instance, str(who))].update(_days(instance, days))
    return away


def first_day(roster: Roster, away: Mapping[str, Set[int]], given: object) -> int:
    """Return the first day that may change."""
    if given is None:
        return min((day for days in away.values() for day in days), default=0)
    first, date = _day(roster.instance, given), roster.instance.date
    for id, days in away.items():
        if worked := [day for day in days if day < first and roster.lines[id][day]]:
            raise InputError(
                f"{id} is absent on {date(min(worked))} and has a shift then, but no day before "
                f"{date(first)} may change; repair from an earlier day, or shorten the absence"
            )
    return first


def weight(given: object) -> Number:
    """Return the cost of a change, exactly as it was written."""
    with contextlib.suppress(ValueError, ZeroDivisionError):
        if (exact := Fraction(str(given))) >= 0:
            return exact.numerator if exact.denominator == 1 else exact
    raise InputError(f"the change weight must be a number of 0 or more, not {given!r}")


def _employee(instance: Instance, who: str) -> str:
    ids = [employee.id for employee in instance.employees]
    if who in ids:
        return who
    key = who.strip().casefold()
    alike = [
        e.id for e in instance.employees if key in (e.id.casefold(), e.name.casefold() or None)
    ]
    if len(alike) == 1:
        return alike[0]
    if near := alike or difflib.get_close_matches(who, ids, 1):
        hint = f"did you mean {' or '.join(map(repr, near))}?"
    else:
        hint = f"the employees are {', '.join(ids[:20])}{', ...' * (len(ids) > 20)}"
    raise InputError(f"{'ambiguous' if alike else 'unknown'} employee {who!r}; {hint}")


def _days(instance: Instance, given: object) -> list[int]:
    if isinstance(given, str) and "," in given:
        given = given.split(",")
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [day for part in given for day in _days(instance, part)]
    if isinstance(given, str) and ".." in given:
        first, last = (_day(instance, end) for end in given.split("..", 1))
        if last < first:
            raise InputError(f"the days {given!r} end before they start")
        return list(range(first, last + 1))
    return [_day(instance, given)]


def _day(instance: Instance, given: object) -> int:
    when = given
    if isinstance(given, str):
        with contextlib.suppress(ValueError):
            text = given.strip()
            when = int(text) if re.fullmatch(r"-?\d{1,7}", text) else dt.date.fromisoformat(text)
    if isinstance(when, dt.date):
        day = when.toordinal() - instance.start.toordinal()
    elif isinstance(when, Integral) and not isinstance(when, bool):
        day = int(when)
    else:
        raise InputError(
            f"{given!r} is no day; give a date such as {instance.start}, or a number from 0"
        )
    last = instance.num_days - 1
    if not 0 <= day <= last:
        raise InputError(
            f"day {given} is outside the period, which runs from {instance.start} to "
            f"{instance.date(last)}, or from day 0 to day {last}"
        )
    return day
