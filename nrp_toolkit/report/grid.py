"""The roster as rows of cells, each knowing the violations that fall on it."""

import datetime as dt
import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from nrp_io.formats.common.colours import shift_colours
from nrp_io.formats.common.cover import Demand, cover_rows
from nrp_io.formats.common.hand_out import describe, leave_days
from nrp_io.formats.common.symbols import skill_symbols
from nrp_io.instance import Employee
from nrp_io.roster import Roster
from nrp_io.rules import NEVER, Cover, Number, PatternCount, Ratio, Sense, Workload
from nrp_toolkit.run import Changes
from nrp_validators import Report, Violation
from nrp_validators.words import date

_MOST_DAYS_UNCUT = 42
_DAYS_IN_BLOCK = 28


class Cell(NamedTuple):
    """A cell. `violations` are places in the report's list; `mark` is soft, hard or empty."""

    text: str
    classes: str = ""
    violations: Sequence[int] = ()
    mark: str = ""
    detail: str = ""


class Row(NamedTuple):
    """An employee or a row of cover, with a cell for each day."""

    head: Cell
    cells: list[Cell]
    penalty: Number


class Grid:
    """All that ``grid.html`` draws.

    Attributes
    ----------
    blocks
        The title and days of each table. A long horizon is cut up, to fit a screen and a page.
    scope
        A class for the colours, so that two instances in one notebook keep their own.
    """

    def __init__(self, roster: Roster, report: Report, repair: Changes | None = None) -> None:
        instance = roster.instance
        self.changed = sorted((*repair.vacated_cells, *repair.changed_cells)) if repair else []
        self._before = {(cell.employee, cell.day): cell.before for cell in self.changed}
        self._absences = repair.absences if repair else frozenset()
        self._leave = {each.id: leave_days(instance, each) for each in instance.employees}
        self.has_leave = any(self._leave.values())
        self.violations = report.violations
        self.shifts = [(shift.id, describe(shift)) for shift in instance.shifts]
        self.skills = skill_symbols(instance)
        self.colours = [_pale(colour) for colour in shift_colours(instance).values()]
        self.scope = f"nrp-{zlib.crc32(''.join(self.colours).encode()):x}"
        self.dates = [instance.date(day) for day in range(instance.num_days)]
        days = range(instance.num_days)
        size = len(days) if len(days) <= _MOST_DAYS_UNCUT else _DAYS_IN_BLOCK
        self.blocks = [
            (f"{date(instance.start, part[0])[4:]} to {date(instance.start, part[-1])[4:]}", part)
            for part in (days[first : first + size] for first in days[:: max(1, size)])
        ]

        self._day_classes = [_day_class(when) for when in self.dates]
        self._shift_classes = {shift.id: f"s{n}" for n, shift in enumerate(instance.shifts)}
        self._assignments = instance.assignments
        self._of_employee: defaultdict[str | None, list[int]] = defaultdict(list)
        self._of_rule: defaultdict[int, list[int]] = defaultdict(list)
        for number, violation in enumerate(report.violations):
            self._of_employee[violation.employee].append(number)
            self._of_rule[id(violation.source)].append(number)
        self.heads = [
            Cell(str(when.day), classes, detail=date(when, 0)[:2])
            for when, classes in zip(self.dates, self._day_classes, strict=True)
        ]
        self.staff = [self._line(each, roster) for each in instance.employees]
        self.cover = [self._cover(label, demands) for label, demands in cover_rows(roster)]

    def _line(self, employee: Employee, roster: Roster) -> Row:
        charged = self._of_employee[employee.id]
        totals = [n for n in charged if _is_total(self.violations[n])]
        on_day = defaultdict(list)
        for number in charged:
            for day in self.violations[number].days:
                on_day[day].append(number)
        cells = []
        for day, cell in enumerate(roster.lines[employee.id]):
            worked = [self._assignments[id] for id in cell]
            shifts = [each.shift for each in worked]
            text = "+".join(shifts)
            detail = "+".join(self.skills[each.skill] for each in worked if each.skill)
            classes = [self._shift_classes[shifts[0]]] if shifts else []
            if shifts[1:]:
                classes.append(f"double then-{self._shift_classes[shifts[-1]]}")
            if not shifts and (employee.id, day) in self._absences:
                text, classes = "absent", ["leave"]
            elif not shifts and day in self._leave[employee.id]:
                text, classes = "leave", ["leave"]
            if (before := self._before.get((employee.id, day))) is not None:
                classes.append("changed")
                detail = f"{detail} was {'+'.join(before) or 'off'}".strip()
            mark = self._mark([n for n in on_day[day] if n not in totals])
            classes.append(self._day_classes[day])
            cells.append(Cell(text, " ".join(classes), on_day[day], mark, detail))
        name = employee.name or employee.id
        head = Cell(
            name, "", totals, self._mark(totals), "" if name == employee.id else employee.id
        )
        return Row(head, cells, sum(self.violations[n].penalty for n in charged))

    def _cover(self, label: str, demands: dict[int, Demand]) -> Row:
        cells = [Cell("", classes) for classes in self._day_classes]
        penalty: Number = 0
        for day, demand in demands.items():
            found = [n for rule in demand.rules for n in self._of_rule.get(id(rule), ())]
            found = list(dict.fromkeys(found))
            broken = [self.violations[n].source for n in found]
            short = any(isinstance(r, Cover) and r.limit.sense is Sense.MIN for r in broken)
            text = str(demand.supply) + ("▾" if short else "▴" if found else "")
            cells[day] = Cell(text, cells[day].classes, found, self._mark(found), demand.wanted)
            penalty += sum(self.violations[n].penalty for n in found)
        return Row(Cell(label), cells, penalty)

    def _mark(self, numbers: Sequence[int]) -> str:
        if not numbers:
            return ""
        return "hard" if any(self.violations[n].hard for n in numbers) else "soft"


def _is_total(violation: Violation) -> bool:
    """Tell a violation that is marked on the name, as marking its days would fill the line."""
    rule = violation.source
    counts = isinstance(rule, Workload | Ratio) or (
        isinstance(rule, PatternCount) and rule.limit != NEVER
    )
    return not violation.days or (counts and len(violation.days) > 7)


def _day_class(when: dt.date) -> str:
    return {0: "mon", 5: "we", 6: "we"}.get(when.weekday(), "")


def _pale(colour: str) -> str:
    """Mix a colour with white, a strong one the most, so that letters and marks stand out."""
    parts = bytes.fromhex(colour)
    strength = min(1, 100 / max(1, 255 - min(parts)))
    return bytes(round(255 - strength * (255 - part)) for part in parts).hex()
