"""Repairing a start whose cells the instance no longer permits."""

import warnings
from collections import defaultdict

from nrp_io.errors import NrpWarning
from nrp_io.instance import Employee, Instance
from nrp_io.roster import Roster
from nrp_io.rules import Request
from nrp_validators import validate
from nrp_validators.tour import Tour

Cell = tuple[str, ...]

_MOST_LISTED = 20


def repaired(start: Roster, *, one_a_day: bool) -> Roster:
    """Return the start with every forbidden cell replaced, and warn of the changes.

    Other rules that this breaks are left to the search. With `one_a_day`, as for our own solvers,
    a cell keeps at most one shift, which must be one that solvers allocate, and a skill that the
    employee lacks is exchanged for one that is held. The exception is a feasible start whose
    doubles are its only fault: it stays as it is if it would be worse without them.
    """
    instance = start.instance
    assignments = instance.assignments
    allocated = {shift.id for shift in instance.shifts if shift.auto_allocate}
    lines, changes = {}, []
    for employee in instance.employees:
        held = {None, *employee.skills}
        free = [
            id for id, (shift, skill) in assignments.items() if shift in allocated and skill in held
        ]
        requests = defaultdict(list)
        for rule in employee.rules:
            if isinstance(rule, Request) and rule.hard:
                for day in rule.days:
                    requests[day].append(rule)
        line = list(start.lines[employee.id])
        for day, old in enumerate(line):
            line[day], reason = _cell(instance, free, employee, day, old, requests[day], one_a_day)
            if sorted(line[day]) != sorted(old):
                change = f"{_shown(old)} to {_shown(line[day])}"
                changes.append(f"{employee.id} on {instance.date(day)}, {change} ({reason})")
        lines[employee.id] = tuple(line)
    if not changes:
        return start
    trimmed = Roster(instance, lines)
    if one_a_day and _doubles_pay(start, trimmed):
        return start
    count = "1 cell" if len(changes) == 1 else f"{len(changes)} cells"
    listed = "; ".join(changes[:_MOST_LISTED])
    if len(changes) > _MOST_LISTED:
        listed += f"; and {len(changes) - _MOST_LISTED} more"
    warnings.warn(f"the start was repaired by changing {count}: {listed}", NrpWarning, stacklevel=4)
    return trimmed


def _doubles_pay(start: Roster, trimmed: Roster) -> bool:
    """Tell whether trimming only removed second shifts of a day, and made the start worse."""
    instance = start.instance
    allocated = {shift.id for shift in instance.shifts if shift.auto_allocate}
    for employee in instance.employees:
        cells = zip(start.lines[employee.id], trimmed.lines[employee.id], strict=True)
        for day, (old, new) in enumerate(cells):
            added = new and set(new) < set(old) <= allocated.union(new)
            if sorted(old) != sorted(new) and (not added or day in employee.frozen_days):
                return False
    with_them, without = validate(instance, start), validate(instance, trimmed)
    return with_them.feasible and (not without.feasible or with_them.penalty < without.penalty)


def _cell(
    instance: Instance,
    free: list[str],
    employee: Employee,
    day: int,
    old: Cell,
    requests: list[Request],
    one_a_day: bool,
) -> tuple[Cell, str]:
    """Return the permitted cell that is nearest to the old one, and why it would differ."""
    fixed = tuple(sorted(shift for when, shift in employee.preassigned if when == day))
    if fixed and (one_a_day or day in employee.frozen_days or not set(fixed) <= set(old)):
        return fixed, "pre-assigned"
    if fixed:
        return old, ""
    if day in employee.frozen_days:
        return (), "a fixed day off"

    kept, reason, assignments = old, "", instance.assignments
    if one_a_day:
        kept = tuple(shift for shift in old if shift in free)
        reason = "at most one shift a day" if kept[1:] else "not a shift that solvers allocate"
        if old and not kept:
            shifts = {assignments[id].shift for id in old}
            if kept := tuple(id for id in free if assignments[id].shift in shifts):
                reason = "a skill that the employee lacks"
    choices = [kept[:1] if one_a_day else kept, *((shift,) for shift in kept), ()]
    choices += [(shift,) for shift in free]

    def broken(cell: Cell) -> list[str]:
        if not requests:
            return []
        tour = Tour(employee, (cell,) * (day + 1), instance.start, assignments)
        return [rule.name for rule in requests if tour.passes(rule.unwanted, day)]

    if names := broken(choices[0]):
        reason = f"the hard rule {names[0]}"
    return next((cell for cell in choices if not broken(cell)), choices[0]), reason


def _shown(cell: Cell) -> str:
    return "+".join(cell) or "off"
