"""Turn the rows into typed tables, collecting every fault with its line."""

import re
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from nrp_io.errors import InputError
from nrp_io.formats.curtois_qu.sections import SectionLine, split_sections
from nrp_io.formats.parsing.findings import Finding, Severity
from nrp_io.formats.parsing.limits import MAX_HINTS, check_size
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.parsing.xml import hint

# Published files hold "-0", and a spreadsheet may write "5.0" or "5E+00". Three decimals are
# refused, since "4.000" is four thousand in much of Europe.
_NUMBER = re.compile(r"[+-]?\d{1,15}([.,]\d{0,2}|([.,]\d{0,15})?[eE]\+?0?\d)?", re.ASCII)
_STAFF_LIMITS = (
    "MaxTotalMinutes",
    "MinTotalMinutes",
    "MaxConsecutiveShifts",
    "MinConsecutiveShifts",
    "MinConsecutiveDaysOff",
    "MaxWeekends",
)


class ShiftRow(NamedTuple):
    """A shift type, and the shifts that may not be worked on the day after it."""

    line: int
    minutes: int
    not_before: list[str]


class StaffRow(NamedTuple):
    """An employee's contract. `limits` goes by the format's column names."""

    line: int
    max_shifts: dict[str, int]
    limits: dict[str, int]


class DaysOffRow(NamedTuple):
    """Days on which an employee may not work."""

    line: int
    employee: str
    days: list[int]


class RequestRow(NamedTuple):
    """A wish to work a shift, or not to."""

    line: int
    wanted: bool
    employee: str
    day: int
    shift: str
    weight: int


class CoverRow(NamedTuple):
    """How many should work a shift, and the weights for each one under and over."""

    line: int
    day: int
    shift: str
    requirement: int
    under: int
    over: int


@dataclass(slots=True)
class Tables:
    """The content of a file. It is complete only if no finding is an error."""

    num_days: int = 0
    shifts: dict[str, ShiftRow] = field(default_factory=dict)
    staff: dict[str, StaffRow] = field(default_factory=dict)
    days_off: list[DaysOffRow] = field(default_factory=list)
    requests: list[RequestRow] = field(default_factory=list)
    cover: list[CoverRow] = field(default_factory=list)


def parse(text: str, path: StrPath) -> tuple[Tables, list[Finding]]:
    """Return a file's tables, and all errors and notes in line order.

    Raises
    ------
    InputError
        If the instance is too large.
    """
    sections, findings = split_sections(text, path)
    if findings:
        return Tables(), findings
    parser = _Parser(sections, path)
    return parser.tables, sorted(parser.findings, key=lambda finding: finding.line or 0)


class _Parser:
    """Reads on after a faulty cell, with a stand-in for its value."""

    def __init__(self, sections: dict[str, list[SectionLine]], path: StrPath) -> None:
        self.tables = Tables()
        self.findings: list[Finding] = []
        self._line = 0
        self._first_lines: dict[Hashable, int] = {}
        shifts, staff = sections["SECTION_SHIFTS"], sections["SECTION_STAFF"]
        self._shifts = {row.cells[0] for row in shifts}
        self._employees = {row.cells[0] for row in staff}

        horizon, *surplus = sections["SECTION_HORIZON"]
        self._each([horizon], self._horizon, ("days",))
        self.findings += [Finding(row.line, "SECTION_HORIZON takes one row") for row in surplus]
        days = self.tables.num_days
        check_size(partial(InputError, file=path, line=horizon.line), days=days)
        check_size(
            partial(InputError, file=path), days=days, employees=len(staff), shifts=len(shifts)
        )

        for row in shifts:
            if len(row.cells) == 2:
                row.cells.append("")
        request = ("employee", "day", "shift", "weight")
        cover = ("day", "shift", "requirement", "weight for under", "weight for over")
        self._each(shifts, self._shift, ("ID", "minutes", "shifts that cannot follow"))
        self._each(staff, self._staff, ("ID", "MaxShifts", *_STAFF_LIMITS))
        self._each(sections["SECTION_DAYS_OFF"], self._days_off)
        self._each(sections["SECTION_SHIFT_ON_REQUESTS"], lambda c: self._request(c, True), request)
        self._each(
            sections["SECTION_SHIFT_OFF_REQUESTS"], lambda c: self._request(c, False), request
        )
        self._each(sections["SECTION_COVER"], self._cover, cover)
        if all(finding.severity is Severity.NOTE for finding in self.findings):
            self._missing_cover()

    def _each(
        self,
        rows: list[SectionLine],
        read: Callable[[list[str]], None],
        columns: tuple[str, ...] = (),
    ) -> None:
        for self._line, cells in rows:
            if columns and len(cells) != len(columns):
                expected = f"{len(columns)} ({', '.join(columns)})"
                self._error(f"the number of values must be {expected}, not {len(cells)}")
            else:
                read(cells)

    def _horizon(self, cells: list[str]) -> None:
        self.tables.num_days = self._whole(cells[0], "the number of days", minimum=1)

    def _shift(self, cells: list[str]) -> None:
        id, minutes, followers = cells
        self._define("shift", id)
        self.tables.shifts[id] = ShiftRow(
            self._line,
            self._whole(minutes, "the length in minutes"),
            [self._known("shift", shift, self._shifts) for shift in _items(followers)],
        )

    def _staff(self, cells: list[str]) -> None:
        id, maxima, *numbers = cells
        self._define("employee", id)
        faults = len(self.findings)
        max_shifts: dict[str, int] = {}
        for item in _items(maxima):
            shift, equals, count = (part.strip() for part in item.rpartition("="))
            if not equals:
                self._error(f"MaxShifts must look like E=14|L=0, not {item[:60]!r}")
            elif shift in max_shifts:
                self._error(f"MaxShifts names shift {shift!r} twice")
            else:
                self._known("shift", shift, self._shifts)
                max_shifts[shift] = self._whole(count, f"MaxShifts of {shift}")
        limits = {n: self._whole(text, n) for n, text in zip(_STAFF_LIMITS, numbers, strict=True)}
        self.tables.staff[id] = StaffRow(self._line, max_shifts, limits)
        if len(self.findings) > faults:
            return
        if unnamed := sorted(self._shifts - set(max_shifts)):
            self._warn(f"MaxShifts leaves out {', '.join(unnamed)}, taken to have no maximum")
        if limits["MinTotalMinutes"] > limits["MaxTotalMinutes"]:
            self._warn("no roster is feasible: MaxTotalMinutes, which comes first, is the smaller")

    def _days_off(self, cells: list[str]) -> None:
        employee = self._known("employee", cells[0], self._employees)
        days = [self._day(cell) for cell in cells[1:]]
        self.tables.days_off.append(DaysOffRow(self._line, employee, days))

    def _request(self, cells: list[str], wanted: bool) -> None:
        faults = len(self.findings)
        employee = self._known("employee", cells[0], self._employees)
        day, shift = self._day(cells[1]), self._known("shift", cells[2], self._shifts)
        weight = self._whole(cells[3], "the weight")
        self.tables.requests.append(RequestRow(self._line, wanted, employee, day, shift, weight))
        if len(self.findings) == faults:
            self._once("request", (wanted, employee, day, shift))

    def _cover(self, cells: list[str]) -> None:
        faults = len(self.findings)
        day, shift = self._day(cells[0]), self._known("shift", cells[1], self._shifts)
        requirement = self._whole(cells[2], "the requirement")
        under = self._whole(cells[3], "the weight for under")
        over = self._whole(cells[4], "the weight for over")
        self.tables.cover.append(CoverRow(self._line, day, shift, requirement, under, over))
        if len(self.findings) == faults:
            self._once("cover row", (day, shift))

    def _missing_cover(self) -> None:
        stated = {(row.day, row.shift) for row in self.tables.cover}
        cells = ((day, id) for day in range(self.tables.num_days) for id in self.tables.shifts)
        if missing := [cell for cell in cells if cell not in stated]:
            day, shift = missing[0]
            more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            self._warn(
                f"no cover row for shift {shift} on day {day}{more}, so any number may work then; "
                "is the file cut short?"
            )

    def _whole(self, text: str, what: str, minimum: int = 0) -> int:
        if match := _NUMBER.fullmatch(text):
            value = Fraction(text.replace(",", ".")) if match[1] else int(text)
            if value.denominator == 1 and value >= minimum:
                return value.numerator
        self._error(f"{what} must be a whole number of at least {minimum}, not {text[:60]!r}")
        return 0

    def _day(self, text: str) -> int:
        day = self._whole(text, "the day")
        if 0 < self.tables.num_days <= day:
            self._error(f"day {day} lies outside the horizon, days 0 to {self.tables.num_days - 1}")
        return day

    def _known(self, kind: str, id: str, known: Collection[str]) -> str:
        if id not in known:
            advice = hint(id, known) if len(self.findings) < MAX_HINTS else ""
            self._error(f"unknown {kind} {id[:60]!r}{advice}")
        return id

    def _define(self, kind: str, id: str) -> None:
        first = self._first_lines.setdefault((kind, id), self._line)
        if not id:
            self._error(f"the {kind} has no ID")
        elif first != self._line:
            self._error(f"{kind} {id!r} is already defined on line {first}")

    def _once(self, kind: str, key: Hashable) -> None:
        first = self._first_lines.setdefault(key, self._line)
        if first != self._line:
            self._warn(f"this {kind} repeats the one on line {first}, and both are charged")

    def _error(self, cause: str) -> None:
        self.findings.append(Finding(self._line, cause))

    def _warn(self, message: str) -> None:
        self.findings.append(Finding(self._line, message, Severity.NOTE, warns=True))


def _items(text: str) -> list[str]:
    return [item for part in text.split("|") if (item := part.strip())]
