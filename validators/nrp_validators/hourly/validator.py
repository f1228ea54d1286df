"""The rules on periods (V) and on the number of tours (H1), and the whole score."""

import math
from collections import Counter
from collections.abc import Iterator

from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.rules import RuleClass
from nrp_validators.hourly.report import TourReport, TourViolation
from nrp_validators.hourly.tours import TourCheck
from nrp_validators.words import counted, figure

# Shares of a break, such as thirds, do not add up exactly.
_ROUNDING = 1e-9


def validate_schedule(instance: TourInstance, schedule: Schedule) -> TourReport:
    """Score a schedule, or raise an InputError if its tours do not fit the instance."""
    if schedule.instance is not instance:
        schedule = Schedule(instance, schedule.tours)
    supply = _supply(instance, schedule)
    violations = [*_periods(instance, supply), *_counts(instance, schedule)]
    kinds = {kind.id: kind for kind in instance.tour_types}
    for number, tour in enumerate(schedule.tours, 1):
        violations += TourCheck(instance, kinds[tour.type], number, tour.starts).violations()
    return TourReport(tuple(violations), supply)


def _supply(instance: TourInstance, schedule: Schedule) -> tuple[float, ...]:
    shifts = Counter(
        (tour.type, day * instance.periods_per_day + start)
        for tour in schedule.tours
        for day, start in enumerate(tour.starts)
        if start is not None
    )
    kinds = {kind.id: kind for kind in instance.tour_types}
    shares: list[list[float]] = [[] for _ in range(instance.num_periods)]
    for (id, first), count in shifts.items():
        kind = kinds[id]
        for offset in range(kind.shift_periods):
            window = kind.break_window
            away = kind.break_periods / len(window) if offset in window else 0
            shares[(first + offset) % instance.num_periods].append(count * (1 - away))
    return tuple(map(math.fsum, shares))


def _periods(instance: TourInstance, supply: tuple[float, ...]) -> Iterator[TourViolation]:
    for period, (level, demand) in enumerate(zip(supply, instance.demand, strict=True)):
        under, over, capacity = instance.undercoverage, instance.overcoverage, instance.capacity
        checks = [
            ("undercoverage", demand, -1, under.weight, under.exponent, "below the demand"),
            ("overcoverage", demand, 1, over.weight, over.exponent, "above the demand"),
        ]
        if capacity:
            limit = capacity.limits[period]
            checks.append(("capacity", limit, 1, capacity.weight, 1, "above the capacity"))
        day = period // instance.periods_per_day
        for rule, target, sign, weight, exponent, side in checks:
            if weight and (gap := sign * (level - target)) > _ROUNDING:
                message = (
                    f"On day {day} at {instance.clock(period)} the supply is {figure(level)}, "
                    f"which is {figure(gap)} {side} of {figure(target)}."
                )
                penalty = weight * gap**exponent
                yield TourViolation(rule, RuleClass.V, None, (day,), gap, penalty, message)


def _counts(instance: TourInstance, schedule: Schedule) -> Iterator[TourViolation]:
    by_type = Counter(tour.type for tour in schedule.tours)
    checks = [("budget", instance.budget, len(schedule.tours), "")]
    checks += [
        ("max_tours", kind.max_tours, by_type[kind.id], f" of type {kind.id}")
        for kind in instance.tour_types
    ]
    for name, rule, count, which in checks:
        if rule and rule.weight and (excess := count - rule.limit) > 0:
            tours = counted(count, "tours")
            message = f"The schedule has {tours}{which}; the maximum is {rule.limit}."
            yield TourViolation(name, RuleClass.H1, None, (), excess, excess * rule.weight, message)
