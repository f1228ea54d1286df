"""Re-rostering: mend a roster with few changes, by editing the Instance and solving it."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from typing import Any

from nrp_io.errors import InputError, NrpWarning
from nrp_io.instance import Employee, Instance
from nrp_io.mode import Mode, mode_named
from nrp_io.roster import Roster, changed_cells
from nrp_io.rules import (
    NEVER,
    Cover,
    DayTest,
    EmployeeRule,
    Growth,
    Limit,
    Number,
    Request,
    Sense,
    Workload,
)
from nrp_toolkit.files import as_instance, as_roster
from nrp_toolkit.planning import repair_arguments as arguments
from nrp_toolkit.planning.explain import Explanation, explain
from nrp_toolkit.result import Condition, Result
from nrp_toolkit.run import Changes
from nrp_toolkit.solving.driver import solve
from nrp_validators import Report, validate

_CHANGE, _ABSENCE = "change", "absence"
_EXPLAIN_SECONDS = 30.0


@dataclass(frozen=True, kw_only=True)
class RepairResult(Result, Changes):
    """A repaired roster. `penalty` is the instance's own, without the cost of the changes.

    ``optimal`` says that no repair has a lower sum of the two. `lower_bound` holds for the
    penalty of repairs that change no more cells than this one.

    Attributes
    ----------
    explanation
        What `explain` says if no repair was found, and otherwise None. The roster is then only
        the nearest that the search came.
    """

    explanation: Explanation | None = field(default=None, repr=False)

    def __str__(self) -> str:
        if self.feasible:
            changes = f"changes: {self.changes}, penalty before: {self.penalty_before}"
            return f"{super().__str__()}; {changes}"
        return f"{super().__str__()}\n{self.explanation or ''}".strip()


def repair(
    instance: Instance | str | PathLike[str],
    roster: Roster | Result | str | PathLike[str],
    *,
    absent: Mapping[str, object] | None = None,
    from_day: object = None,
    change_weight: Number | float = 10,
    **options: Any,
) -> RepairResult:
    """Mend a roster, minimising the penalty plus `change_weight` for each changed cell.

    All hard rules hold over the whole period. If the days that may not change already break one,
    there is no repair. If none is found, up to 30 s more go into finding the conflict.

    Parameters
    ----------
    absent
        The days on which each employee is off, even from a pre-assigned shift. Give a day number,
        a date, a text such as ``"2027-03-11..2027-03-14"``, or a list or range of those. To all
        other rules these are plain days off. Emptying their cells counts as no change.
    from_day
        No earlier day changes. By default it is the first absence, or else day 0.
    options
        Those of `solve`. In `target`, `on_progress` and the result's `history`, the penalty
        includes the cost of the changes.

    Raises
    ------
    InputError
        If an employee or day is unknown, or an absence takes away a shift before `from_day`.
    """
    ward = as_instance(instance)
    if not isinstance(ward, Instance):
        raise InputError(f"only a nurse roster can be repaired; {ward.name} is tour scheduling")
    if not isinstance(given := as_roster(roster, ward), Roster):
        raise InputError("repair(instance, roster) takes a roster, its path or a result second")
    if mode_named(options.get("mode", "static")) is not Mode.STATIC:
        raise InputError("a repair sees all weeks at once, so its mode must be static")
    before = Roster(ward, given.lines)
    away = arguments.absences(ward, absent)
    first = arguments.first_day(before, away, from_day)
    weight = arguments.weight(change_weight)

    cleared = {
        id: tuple(() if day in away[id] else cell for day, cell in enumerate(line))
        for id, line in before.lines.items()
    }
    edited = _edited(Roster(ward, cleared), away, first, weight)
    if options.get("start") is None:
        options["start"] = Roster(edited, cleared)
    with warnings.catch_warnings():
        # The result lists every change, and those of the start may not even last.
        warnings.filterwarnings("ignore", "the start was repaired", NrpWarning)
        found = solve(edited, **options)

    result = _in_own_terms(found, before, away, first, weight)
    if found.feasible or found.interrupted:
        return result
    explanation = explain(_edited(before, away, first, 0), time_limit=_EXPLAIN_SECONDS)
    proved = found.proved_infeasible or explanation.feasible is False
    bound = None if proved else result.lower_bound
    return replace(result, explanation=explanation, proved_infeasible=proved, lower_bound=bound)


def _edited(old: Roster, away: Mapping[str, Set[int]], first: int, weight: Number) -> Instance:
    """Return the instance with the past fixed, the absences hard, and a price on each change."""
    instance = old.instance
    working = DayTest(frozenset(shift.id for shift in instance.shifts))
    employees, cover = [], list(instance.cover)
    for employee in instance.employees:
        line, off = old.lines[employee.id], away[employee.id]
        rules = list(employee.rules)
        if days := tuple(sorted(off)):
            rules.append(
                Request(name=_ABSENCE, hard=True, days=days, unwanted=working, subject="is absent")
            )
        if weight:
            cells = {day: line[day] for day in range(first, len(line)) if day not in off}
            rules += _shift_changes(instance, cells, weight)
            cover += _skill_changes(instance, employee, cells, weight)
        fixed = {(day, id) for day, id in employee.preassigned if day >= first and day not in off}
        fixed |= {(day, id) for day in range(first) for id in line[day]}
        frozen = employee.frozen_days.union(range(first))
        employees.append(
            replace(employee, rules=tuple(rules), preassigned=frozenset(fixed), frozen_days=frozen)
        )
    return replace(instance, employees=tuple(employees), cover=tuple(cover))


def _shift_changes(
    instance: Instance, cells: Mapping[int, tuple[str, ...]], weight: Number
) -> Iterator[EmployeeRule]:
    """Yield rules that together cost `weight` on each day whose shifts are not those of `cells`."""
    every, assignments = frozenset(shift.id for shift in instance.shifts), instance.assignments
    days_of = defaultdict(list)
    for day, cell in cells.items():
        days_of[frozenset(assignments[id].shift for id in cell)].append(day)
    for own, days in days_of.items():
        if len(own) > 1:
            # No DayTest asks for two shifts at once. This total is the shifts lost and gained.
            yield Workload(
                name=_CHANGE,
                weight=weight,
                windows=tuple((day,) for day in days),
                values=tuple((id, -1 if id in own else 1) for id in sorted(every)),
                offset=len(own),
                limit=Limit(Sense.MAX, 0, Growth.CONSTANT),
            )
            continue
        # Working another shift and being off exclude each other, so a cell is charged once.
        tests = [DayTest(every - own)] * (own != every) + [DayTest(none_of=every)] * len(own)
        for test in tests:
            yield Request(name=_CHANGE, weight=weight, days=tuple(days), unwanted=test)


def _skill_changes(
    instance: Instance, employee: Employee, cells: Mapping[int, tuple[str, ...]], weight: Number
) -> Iterator[Cover]:
    """Yield a charge for working the same shift in another skill, which only cover can see."""
    assignments = instance.assignments
    held = [id for id, (_, skill) in assignments.items() if skill in employee.skills]
    for day, cell in cells.items():
        shifts = {assignments[id].shift for id in cell}
        others = tuple(
            (day, id) for id in held if id not in cell and assignments[id].shift in shifts
        )
        if others and len(cell) == 1:
            who = frozenset({employee.id})
            yield Cover(
                name=_CHANGE, weight=weight, day=day, cells=others, employees=who, limit=NEVER
            )


def _in_own_terms(
    found: Result, before: Roster, away: Mapping[str, Set[int]], first: int, weight: Number
) -> RepairResult:
    """Restate the result of the edited instance with the original's penalty, and a bound on it."""
    instance = before.instance
    after = Roster(instance, found.roster.lines)
    report = validate(instance, after)
    if not found.feasible:
        unmet = [v for v in found.report.hard_violations if v.rule == _ABSENCE]
        report = Report(tuple(dict.fromkeys((*report.violations, *unmet))))
    cells = changed_cells(before, after)
    changes = tuple(cell for cell in cells if cell.day not in away[cell.employee])

    # The fixed past has a condition of its own.
    has_fixed_cells = (
        instance.assignment_skills
        or any(employee.preassigned or employee.frozen_days for employee in instance.employees)
        or not all(shift.auto_allocate for shift in instance.shifts)
    )
    conditions = [c for c in found.conditions if c != Condition.FIXED_CELLS or has_fixed_cells]
    conditions.append(Condition.PAST_AND_ABSENCES)
    bound = None
    if found.feasible and found.lower_bound is not None:
        # A roster with no more changes pays no more for them, so the rest bounds its penalty.
        bound = max(0, found.lower_bound - weight * len(changes))
        conditions.append(Condition.NO_MORE_CHANGES)
    values = {each.name: getattr(found, each.name) for each in fields(found)}
    values.update(roster=after, report=report, lower_bound=bound, conditions=tuple(conditions))
    return RepairResult(
        **values,
        report_before=validate(instance, before),
        changed_cells=changes,
        vacated_cells=tuple(cell for cell in cells if cell.day in away[cell.employee]),
        absences=frozenset((id, day) for id, days in away.items() for day in days),
        from_day=first,
        change_weight=weight,
    )
