"""What staff look for in a roster: their leave, the times of shifts, and their own totals."""

from fractions import Fraction
from typing import NamedTuple

from nrp_io.instance import Employee, Instance, Shift
from nrp_io.roster import Roster
from nrp_io.rules import Number, Request, Workload

_DAY = 24 * 60
_DEAD_OF_NIGHT = 3 * 60


class Totals(NamedTuple):
    """What one employee works. `hours` is None if the length of a worked shift is unknown."""

    hours: Number | None
    nights: int
    weekends: int


def leave_days(instance: Instance, employee: Employee) -> set[int]:
    """Return the days on which a hard request forbids the employee every shift."""
    shifts = {shift.id for shift in instance.shifts}
    days: set[int] = set()
    for rule in employee.rules:
        if isinstance(rule, Request) and rule.hard:
            test = rule.unwanted
            if test.any_of is not None and shifts <= test.any_of - test.none_of:
                days |= set(rule.days) - test.false_on - test.true_on
    return days


def span(shift: Shift) -> tuple[int, int] | None:
    """Return the start and end in minutes. A night's end lies beyond the next midnight."""
    if shift.start is None or shift.end is None:
        return None
    return shift.start, shift.end + _DAY * (shift.end <= shift.start)


def describe(shift: Shift) -> str:
    """Return a shift's name and times, for a key."""
    name = "" if shift.name == shift.id else shift.name
    times = "\N{EN DASH}".join(f"{t // 60 % 24:02}:{t % 60:02}" for t in span(shift) or ())
    return f"{name} {times}".strip()


def shift_hours(instance: Instance) -> dict[str, Number]:
    """Return each shift's hours as the rules count them, or else from its start to its end."""
    spans = {shift.id: times for shift in instance.shifts if (times := span(shift))}
    hours: dict[str, Number] = {id: Fraction(end - start, 60) for id, (start, end) in spans.items()}
    for rule in instance.rules():
        if isinstance(rule, Workload) and rule.subject in ("hours", "minutes"):
            per_hour = 1 if rule.subject == "hours" else 60
            counted = {id: Fraction(value) / per_hour for id, value in rule.values}
            return dict.fromkeys(hours, 0) | counted
    return hours


def totals(roster: Roster) -> dict[str, Totals]:
    """Return each employee's totals. A weekend counts if its Saturday or Sunday is worked."""
    instance = roster.instance
    assignments, hours = instance.assignments, shift_hours(instance)
    nights = {shift.id for shift in instance.shifts if _is_night(shift)}
    saturdays = [day for day in range(instance.num_days - 1) if instance.date(day).weekday() == 5]
    found = {}
    for employee, line in roster.lines.items():
        worked = [assignments[id].shift for cell in line for id in cell]
        found[employee] = Totals(
            sum(hours[id] for id in worked) if hours and hours.keys() >= set(worked) else None,
            sum(id in nights for id in worked),
            sum(bool(line[day] or line[day + 1]) for day in saturdays),
        )
    return found


def _is_night(shift: Shift) -> bool:
    if times := span(shift):
        return (_DEAD_OF_NIGHT - times[0]) % _DAY < times[1] - times[0]
    return shift.id == "N" or "night" in f"{shift.id} {shift.name}".casefold()
