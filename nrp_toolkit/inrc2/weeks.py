"""Cutting an Instance into weeks, each of which follows from the roster of those before."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile
from math import floor

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.inrc2.instance import WORKING_WEEKENDS
from nrp_io.instance import READER, Employee, Instance
from nrp_io.roster import Line
from nrp_io.rules import (
    NEVER,
    Cover,
    Days,
    DayTest,
    EmployeeRule,
    Growth,
    Pairing,
    PatternCount,
    Request,
    RequiredSkill,
    Run,
    Sense,
    Succession,
    Workload,
)
from nrp_validators.tour import Tour


def weekly(instance: object) -> Instance:
    """Return the instance, or raise an InputError that names what cannot be cut into weeks."""
    if not isinstance(instance, Instance) or not instance.assignment_skills:
        raise InputError(
            "multi-stage mode needs an instance whose assignments name skills, as in INRC-II's "
            "n035w4_0_1-7-1-8; solve this one in static mode"
        )
    if instance.num_days % 7:
        raise InputError(f"multi-stage mode needs whole weeks, not {instance.num_days} days")
    owned: list[tuple[str, Cover | EmployeeRule]]
    owned = [(f"on {instance.date(rule.day)}", rule) for rule in instance.cover]
    owned += [(f"of employee {e.id}", rule) for e in instance.employees for rule in e.rules]
    for owner, rule in owned:
        if not _can_be_cut(rule, instance.num_days):
            raise UnsupportedError(
                f"multi-stage mode cannot cut the {type(rule).__name__} rule {rule.name!r} "
                f"{owner} into weeks; remove it, or solve the instance in static mode"
            )
    return instance


def _can_be_cut(rule: Cover | EmployeeRule, num_days: int) -> bool:
    """Tell whether the rule's penalties in the weeks add up to its penalty in the whole."""
    match rule:
        case Cover():
            return _in_one_week([rule.day, *(day for day, _ in rule.cells)])
        case Workload() if _is_total(rule):
            return list(map(len, rule.windows)) == [num_days] and not rule.credit
        case PatternCount():
            return all(day % 7 + len(p.tests) <= 7 for p in rule.patterns for day in p.starts)
        case Run(limit=limit):
            by_day = limit.growth is Growth.LINEAR and limit.bound % 1 == 0 and not rule.spare_last
            special = rule.spare_first or rule.neutral or rule.cuts or rule.excused
            daily = len(rule.units) == num_days
            return daily and not special and (limit.sense is Sense.MIN or by_day)
        case Pairing():
            return not any(later for _, later, _ in rule.links)
    return isinstance(rule, Workload | Succession | Request | RequiredSkill)


def _in_one_week(days: Iterable[int]) -> bool:
    return len({day // 7 for day in days}) <= 1


def _is_total(rule: Workload | PatternCount) -> bool:
    """Tell whether the rule limits a sum over several weeks, which is only judged at the end."""
    if isinstance(rule, Workload):
        return not all(map(_in_one_week, rule.windows))
    # INRC-II charges working weekends at the end even where none is allowed.
    each_match_costs = rule.limit == NEVER and not rule.offset and rule.name != WORKING_WEEKENDS
    return not each_match_costs or any(pattern.amount < 0 for pattern in rule.patterns)


def cut(
    instance: Instance, past: Mapping[str, Line], num_weeks: int, *, prorate: bool = False
) -> Instance:
    """Return so many weeks of a `weekly` instance, after those whose roster is `past`.

    Only the first of them keeps its cover, requests and fixed cells. If they stop short of the
    horizon's end, the limits on totals are left out or, with `prorate`, scaled down.
    """
    first = max(map(len, past.values()), default=0)
    window = _Window(first, first + 7 * num_weeks, instance.num_days, prorate)
    employees = tuple(
        window.employee(
            each, Tour(each, past.get(each.id, ()), instance.start, instance.assignments)
        )
        for each in instance.employees
    )
    cover = tuple(
        replace(rule, day=rule.day - first, cells=tuple((d - first, id) for d, id in rule.cells))
        for rule in instance.cover
        if rule.day in window.shown
    )
    return replace(
        instance,
        start=instance.start + dt.timedelta(first),
        num_days=7 * num_weeks,
        employees=employees,
        cover=cover,
        _origin=READER,
    )


class _Window:
    """Restates rules for the days from `first` up to `end`, which it numbers from 0."""

    def __init__(self, first: int, end: int, num_days: int, prorate: bool) -> None:
        self.shown = range(first, first + 7)
        self._first, self._end, self._is_last = first, end, end == num_days
        self._share = Fraction(end - first, num_days - first) if prorate else None
        self._units = tuple((day,) for day in range(end - first))
        # Remainders pass from nurse to nurse, so that rounding leaves the ward's capacity as it is.
        self._remainders: dict[object, Fraction] = defaultdict(lambda: Fraction(1, 2))

    def employee(self, employee: Employee, past: Tour) -> Employee:
        restated = [(rule, self._rule(rule, past)) for rule in employee.rules]
        totals = [new for old, new in restated if isinstance(old, Workload) and _is_total(old)]
        rules = [
            _within_maxima(new, totals) if new in totals and not self._is_last else new
            for _, new in restated
            if new is not None
        ]
        fixed = ((day - self._first, id) for day, id in employee.preassigned if day in self.shown)
        frozen = self._days(tuple(sorted(employee.frozen_days)), self.shown.stop)
        return replace(
            employee,
            rules=tuple(rules),
            preassigned=frozenset(fixed),
            frozen_days=frozenset(frozen),
        )

    def _rule(self, rule: EmployeeRule, past: Tour) -> EmployeeRule | None:
        """Return the rule for these days, or None if it has no bearing on them."""
        match rule:
            case Request():
                if days := self._days(rule.days, self.shown.stop):
                    return replace(rule, days=days, unwanted=self._test(rule.unwanted, 7))
                return None
            case Succession() if past.line:
                return replace(rule, previous=frozenset(past.line[-1] or [None]))
            case Run():
                return self._run(rule, past)
            case Workload():
                windows = tuple(filter(None, map(self._days, rule.windows)))
                credited = frozenset(self._days(tuple(sorted(rule.credit_days))))
                part = replace(rule, windows=windows, credit_days=credited)
                if not _is_total(rule):
                    return part if windows else None
                done = sum(value * past.totals[shift] for shift, value in rule.values)
                return self._total(replace(part, offset=rule.offset + done))
            case PatternCount():
                patterns = tuple(
                    replace(each, tests=tuple(map(self._test, each.tests)), starts=starts)
                    for each in rule.patterns
                    if (starts := self._days(each.starts))
                )
                if not _is_total(rule):
                    return replace(rule, patterns=patterns) if patterns else None
                matched = 0
                for each in rule.patterns:
                    earlier = each.starts[: bisect_left(each.starts, self._first)]
                    matched += each.amount * len(past.matches(replace(each, starts=earlier)))
                return self._total(replace(rule, patterns=patterns, offset=rule.offset + matched))
        return rule

    def _run(self, rule: Run, past: Tour) -> Run | None:
        carry = len(list(takewhile(bool, reversed(past.answers(rule.test)))))
        if carry == self._first:
            carry += rule.carry
        if rule.limit.sense is Sense.MAX:
            if self._first:  # the days by which earlier weeks passed the maximum were charged there
                carry = min(carry, max(floor(rule.limit.bound), 0))
            if carry + len(self._units) <= rule.limit.bound:
                return None
        elif not self._is_last:  # a short run at the end may yet go on
            rule = replace(rule, spare_last=True)
        return replace(rule, test=self._test(rule.test), units=self._units, carry=carry)

    def _total(self, rule: Workload | PatternCount) -> Workload | PatternCount | None:
        if self._is_last:
            return rule
        if self._share is None:
            return None
        key = rule.name, rule.limit.sense
        exact = self._share * max(rule.limit.bound - rule.offset, 0) + self._remainders[key]
        self._remainders[key] = exact % 1
        return replace(rule, offset=0, limit=replace(rule.limit, bound=floor(exact)))

    def _days(self, days: Days, end: int | None = None) -> Days:
        first = self._first
        inside = days[bisect_left(days, first) : bisect_left(days, end or self._end)]
        if isinstance(inside, range):
            return range(inside.start - first, inside.stop - first, inside.step)
        return tuple(day - first for day in inside)

    def _test(self, test: DayTest, num_days: int | None = None) -> DayTest:
        if not (test.true_on or test.false_on):
            return test
        true_on, false_on = (
            frozenset(self._days(tuple(sorted(days)), num_days and self._first + num_days))
            for days in (test.true_on, test.false_on)
        )
        return replace(test, true_on=true_on, false_on=false_on)


def _within_maxima(rule: EmployeeRule, totals: list[EmployeeRule | None]) -> EmployeeRule:
    """Lower a prorated minimum that rounding has put above the maximum of the same sum."""
    if not isinstance(rule, Workload) or rule.limit.sense is Sense.MAX:
        return rule
    limits = [t.limit for t in totals if isinstance(t, Workload) and t.values == rule.values]
    bound = min(each.bound for each in limits if each.sense is Sense.MAX or each == rule.limit)
    return replace(rule, limit=replace(rule.limit, bound=bound))
