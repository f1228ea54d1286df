"""Score the rules on runs of days or weekends."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from nrp_io.rules import Days, Run, RunLengths
from nrp_validators import words
from nrp_validators.breach import Breach, cost, deviation
from nrp_validators.tour import Tour


@dataclass
class _Stretch:
    """One run: how many units it carries in, and its units inside the horizon."""

    carry: int = 0
    units: list[Days] = field(default_factory=list)
    is_open: bool = False


def run(rule: Run, tour: Tour) -> Iterator[Breach]:
    """Yield each run that is too long or too short."""
    for stretch in _stretches(rule, tour):
        starts = [unit[0] for unit in stretch.units]
        length = stretch.carry + sum(start not in rule.neutral for start in starts)
        amount = deviation(rule.limit, length)
        if not length or not amount:
            continue
        if rule.spare_last and stretch.is_open:
            continue
        if rule.spare_first and starts and starts[0] == rule.units[0][0]:
            continue
        if rule.excused.issuperset([-1, *starts] if stretch.carry else starts):
            continue
        days = [day for unit in stretch.units for day in unit]
        what = _in_a_row(tour, length, rule.subject, days, stretch.carry)
        unit = "" if length > 1 else " in a row"
        message = f"{tour.name} has {what}; {words.bound(rule.limit)}{unit}."
        yield Breach(days, amount, cost(rule.weight, rule.limit, amount), message)


def _stretches(rule: Run, tour: Tour) -> Iterator[_Stretch]:
    answers = tour.answers(rule.test)
    combine = all if rule.whole else any
    stretch = _Stretch(rule.carry)
    for unit in rule.units:
        passes = answers[unit[0]] if len(unit) == 1 else combine(answers[day] for day in unit)
        if passes:
            stretch.units.append(unit)
        if (not passes or unit[0] in rule.cuts) and (stretch.units or stretch.carry):
            yield stretch
            stretch = _Stretch()
    stretch.is_open = True
    yield stretch


def run_lengths(rule: RunLengths, tour: Tour) -> Iterator[Breach]:
    """Yield each finished run whose length is not permitted."""
    first, carry = 0, rule.carry
    length, holidays = rule.carry, rule.carry_holidays
    for day, shifts in enumerate(tour.line):
        if not rule.shifts.isdisjoint(shifts):
            length += 1
        elif not shifts and day in rule.holidays:
            holidays += 1
        else:
            if length and not any(length <= n <= length + holidays for n in rule.lengths):
                days = [day for day in range(first, day) if tour.line[day]]
                what = _in_a_row(tour, length, rule.subject, days, carry)
                yield Breach(days, 1, rule.weight, f"{tour.name} has {what}; {_permitted(rule)}.")
            first, carry, length, holidays = day + 1, 0, 0, 0


def _permitted(rule: RunLengths) -> str:
    if not rule.lengths:
        return "the contract permits no run of these"
    return f"the contract permits runs of {words.listed(map(str, sorted(rule.lengths)), 'or')}"


def _in_a_row(tour: Tour, length: int, plural: str, days: list[int], carry: int) -> str:
    what = words.counted(length, plural) + (" in a row" if length > 1 else "")
    earlier = f", counting {carry} before the period" if carry and days else ""
    return f"{what} {tour.when(days)}{earlier}"
