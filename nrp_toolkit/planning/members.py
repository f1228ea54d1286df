"""An instance's hard rules and fixed cells, as the members that a conflict may have."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from nrp_io.instance import Instance
from nrp_io.rules import NEVER, Cover, PatternCount, Request, Rule, Run, Workload

FROZEN, PREASSIGNED = "frozen day", "pre-assignment"


@dataclass(frozen=True, slots=True, kw_only=True)
class FixedCell(Rule):
    """The shifts that an employee is given on a day. A frozen day takes no others.

    It is one member with them, as a frozen day that lost its shifts would demand a day off.
    """

    day: int
    shifts: tuple[str, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Member:
    """A rule as it binds one employee, or a cover rule."""

    rule: Rule
    employee: str | None

    def entry(self) -> Hashable:
        """Return what it shares with the other members from one entry of the file."""
        return self.rule.name, self.rule.line

    def entry_and_owner(self) -> Hashable:
        """Return what it shares with the entry's other days, for its employee or cover row."""
        return self.entry(), self.employee or self.rule.subject

    def by_day(self) -> list["Member"]:
        """Return members for single days or windows that together ask the same as this one."""
        parts: list[Rule]
        match rule := self.rule:
            case Request():
                parts = [replace(rule, days=(day,)) for day in rule.days]
            case Workload():
                parts = [replace(rule, windows=(window,)) for window in rule.windows]
            case PatternCount() if is_ban(rule):
                parts = [
                    replace(
                        rule,
                        patterns=tuple(
                            replace(p, starts=(day,)) for p in rule.patterns if day in p.starts
                        ),
                    )
                    for day in sorted({day for p in rule.patterns for day in p.starts})
                ]
            case _:
                return [self]
        return [Member(part, self.employee) for part in parts]

    def days(self, num_days: int) -> tuple[int, ...]:
        """Return the days that the rule looks at."""
        match rule := self.rule:
            case Cover() | FixedCell():
                days = {rule.day}
            case Request():
                days = set(rule.days)
            case Workload():
                days = set().union(*rule.windows)
            case Run():
                days = set().union(*rule.units)
            case PatternCount():
                days = {d + n for p in rule.patterns for d in p.starts for n in range(len(p.tests))}
            case _:
                days = set(range(num_days))
        return tuple(sorted(days))


def is_ban(rule: PatternCount) -> bool:
    """Tell whether each match breaks the rule by itself."""
    return rule.limit == NEVER and not rule.offset


def members_of(instance: Instance) -> Iterator[Member]:
    """Yield the hard cover, then each employee's fixed cells and hard rules."""
    yield from (Member(rule, None) for rule in instance.cover if rule.hard)
    for employee in instance.employees:
        for day in sorted({*employee.frozen_days, *(day for day, _ in employee.preassigned)}):
            name = FROZEN if day in employee.frozen_days else PREASSIGNED
            shifts = tuple(sorted(id for when, id in employee.preassigned if when == day))
            yield Member(FixedCell(name=name, hard=True, day=day, shifts=shifts), employee.id)
        yield from (Member(rule, employee.id) for rule in employee.rules if rule.hard)
